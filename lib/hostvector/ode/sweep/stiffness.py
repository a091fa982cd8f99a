"""Detect the sets of a batch that the stiff solver would finish sooner."""

from typing import Any

import numpy as np

from ...core.system import Array
from ..solver import FLOOR

WINDOW = 16  # steps between two tests
STIFF_CHANGE = 0.04  # a step that changes no compartment by this share is limited by stability
MAX_STEPS_LEFT = 1e9
# Costs, in steps of one set: the least for a run of the stiff solver, more for each e-fold
# change of a compartment in that run, and NumPy's overhead for a step of any number of sets.
SOLVER_START, SOLVER_CHANGE, OVERHEAD = 4000, 100, 400
STEP_WORTH = 10  # a step of a series does the work of about this many of the stiff solver's


class StiffnessDetector:
    def __init__(self, count: int, span: float, solver_steps: int) -> None:
        self.span, self.steps, self.max_steps = span, 0, solver_steps // STEP_WORTH
        self.last_test = np.zeros(count)  # the time that each set had then reached
        self.last_gain = np.zeros(count)  # the time that it gained in the window before
        self.change = np.zeros(count)  # the largest relative change in a step since
        self.moved = np.zeros(count)  # the sum of such changes over the run

    def note(self, sets: Any, before: Array, after: Array) -> None:
        change = (np.abs(after - before) / (after + before + FLOOR)).max(axis=0)
        self.change[sets] = np.maximum(self.change[sets], change)
        self.steps += 1

    def too_slow(self, sets: Any, t: Array, at_max_step: Any, active: Any) -> Any:
        """Which sets are stuck or stiff. Those `at_max_step` are not stiff."""
        change, gain = np.where(at_max_step, 1.0, self.change[sets]), t - self.last_test[sets]
        self.moved[sets] += WINDOW * change
        steps_left = WINDOW * (self.span - t) / gain
        # The stiff solver starts again, and its work grows with the changes, past and to come.
        solver_cost = SOLVER_START + SOLVER_CHANGE * (2 * self.moved[sets] + change * steps_left)
        cost = steps_left * (1 + OVERHEAD / active.sum())
        stiff = (change < STIFF_CHANGE) & (cost > solver_cost) & (gain <= 2 * self.last_gain[sets])
        stuck = (steps_left > MAX_STEPS_LEFT) & (gain <= self.last_gain[sets])
        self.last_test[sets], self.last_gain[sets], self.change[sets] = t, gain, 0.0
        return stiff | stuck | (self.steps > self.max_steps)
