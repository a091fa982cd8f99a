"""Search from several starts for the course of controls that costs least."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from ..core.errors import ModelError
from ..core.inputs import Values, by_name, state_array, time_array
from ..core.schedule import Schedule
from ..core.system import Array, System
from ..ode.progress import Progress
from ..ode.run import Run, simulate
from .problem import control_bounds, with_cost
from .runge_kutta import Steps, TooCoarse

MOST_UNKNOWNS = 5_000
MOST_STEPS, MOST_NUMBERS = 20_000, 10_000_000  # in one pass, and in the slopes of its steps
MOST_ITERATIONS = 2_000
GAIN = 1e-4  # of the cost: what the gradient may still promise at an optimum
SAME = 1e-5  # of the cost: the gap within which two optima may be one


@dataclass(frozen=True, repr=False)
class Optimum:
    """`others` has the other local optima that were met, the cheapest first.

    `unfinished` counts the starts that did not converge. None of them got below `cost`.
    """

    controls: dict[str, Schedule]
    cost: float
    run: Run
    others: tuple["Optimum", ...] = ()
    unfinished: int = 0

    def __repr__(self) -> str:
        text = f"<Optimum of {', '.join(self.controls)}, at a cost of {self.cost:.7g}"
        if self.others:
            text += "; other local optima at " + ", ".join(f"{x.cost:.7g}" for x in self.others)
        return text + (f"; {self.unfinished} starts did not converge>" if self.unfinished else ">")


def optimal_control(
    system: System, values: Values, initial: Values, times: Any, controls: Any, cost: Any
) -> Optimum:
    search = _Search(system, values, initial, time_array(times), controls, cost)
    found: list[tuple[Optimum, Array]] = []
    unfinished = []
    starts = search.starts()
    with Progress("Optimal control", len(starts)) as progress:
        for start in starts:
            optimum, shares, converged = search.from_(start)
            if not converged:
                unfinished.append(optimum.cost)
            else:
                found.append((optimum, shares))
            progress.add()
    found.sort(key=lambda pair: pair[0].cost)
    least = min(unfinished, default=np.inf)
    if not found or least < found[0][0].cost - SAME * search.scale(least):
        raise ModelError(
            f"The search did not converge: its cheapest run, at a cost of {least:.7g}, is no "
            "optimum. Use fewer `times`, or a cost without kinks that has a term such as u^2."
        )
    distinct: list[tuple[Optimum, Array]] = []
    for optimum, shares in found:
        if not any(
            optimum.cost - other.cost <= SAME * search.scale(other.cost)
            and np.abs(shares - theirs).mean() < 0.2
            for other, theirs in distinct
        ):
            distinct.append((optimum, shares))
    best, *others = (optimum for optimum, _ in distinct)
    return replace(best, others=tuple(others), unfinished=len(unfinished))


class _Search:
    """The unknowns are `shares`: each control's place between its bounds, in each interval."""

    def __init__(
        self, system: System, values: Any, initial: Values, times: Array, controls: Any, cost: Any
    ) -> None:
        self.system, self.costed, self.times = system, with_cost(system, cost), times
        bounds = control_bounds(system, controls)
        self.names, self.shape = list(bounds), (len(bounds), len(times) - 1)
        self.low, self.high = np.array(list(bounds.values())).T[..., None]
        self.values, self.initial = by_name(values, "values", self.costed.names), initial
        if len(times) < 2:
            raise ModelError("`times` needs a first and a last time, as np.linspace(0, 100, 101).")
        if np.prod(self.shape) > MOST_UNKNOWNS:
            raise ModelError(
                f"{len(bounds)} controls in {len(times) - 1:,} intervals are past the size limit "
                f"of {MOST_UNKNOWNS:,} unknowns. Give fewer `times`."
            )
        self.start = np.append(state_array(system, initial), 0.0)
        # Enough steps to notice a season.
        self.steps = self._steps(np.ptp(times) / (400 if self.costed.uses_time else 100))
        self.dearest = 0.0

    def starts(self) -> list[Array]:
        """None, all, half, early, late, and each control alone."""
        early = self.times[:-1] - self.times[0] < np.ptp(self.times) / 2
        alone: Any = np.eye(len(self.names))[..., None] if len(self.names) > 1 else []
        # A little noise, lest a start sit on a top or a saddle.
        noise = np.random.default_rng(0).uniform(0, 1e-3, self.shape)
        return [np.abs(start - noise) for start in [0.0, 1.0, 0.5, early, ~early, *alone]]

    def scale(self, cost: float) -> float:
        return max(abs(cost), 1e-4 * self.dearest, 1e-300)

    def from_(self, shares: Array) -> tuple[Optimum, Array, bool]:
        """Descend, with shorter steps until the cost and the curves at the end can be trusted."""
        while True:
            try:
                shares, converged = self._descend(shares)
                return self._confirmed(shares), shares, converged
            except TooCoarse:
                shares = self.reached
                if not self.steps.may_overdraw:
                    self._run(shares)  # says so, if the fault is the model's
                self.steps = self._steps(self.steps.h.max() / 2)

    def _steps(self, longest: float) -> Steps:
        count = np.ptp(self.times) / longest
        if count > min(MOST_STEPS, MOST_NUMBERS / (len(self.start) + len(self.names)) ** 2):
            raise ModelError(
                "The cost cannot be followed with fixed steps. Either a rate or the cost is "
                "undefined or negative somewhere within the bounds, or the model is too stiff for "
                "so long a run. Narrow the bounds, or shorten `times`."
            )
        return Steps(self.costed, self.values, self.names, self.start, self.times, longest)

    def _controls(self, shares: Array) -> Array:
        return np.clip(self.low + shares * (self.high - self.low), self.low, self.high)

    def _descend(self, shares: Array) -> tuple[Array, bool]:
        self.reached = shares
        cost = self.steps.states(self._controls(shares))[-1, -1]
        self.dearest = max(self.dearest, abs(cost))
        # In these units a long interval weighs as much as a short one, and slopes are near 1.
        lengths = np.diff(self.times)
        stretch = np.broadcast_to(np.sqrt(lengths / lengths.mean()), self.shape).ravel()
        unit = self.scale(cost) / len(lengths)

        def objective(x: Array) -> tuple[float, Array]:
            controls = self._controls((x / stretch).reshape(self.shape))
            cost, gradient = self.steps.cost_and_gradient(controls)
            return cost / unit, (gradient * (self.high - self.low)).ravel() / stretch / unit

        def remember(x: Array) -> None:
            self.reached = np.clip(x / stretch, 0, 1).reshape(self.shape)

        options = {"maxiter": MOST_ITERATIONS, "ftol": 1e-11, "gtol": 1e-9, "maxcor": 30}
        x = shares.ravel() * stretch
        for _ in range(3):  # a fresh start often gets past a stall
            result = minimize(
                objective,
                x,
                jac=True,
                method="L-BFGS-B",
                bounds=Bounds(0, stretch),
                callback=remember,
                options=options,
            )
            remember(x := result.x)
            cost, slopes = objective(x)
            gain = np.abs(slopes) @ np.where(slopes > 0, x, stretch - x)
            if gain * unit <= GAIN * self.scale(cost * unit):
                return self.reached, True
            if result.nit >= MOST_ITERATIONS:
                break
        return self.reached, False

    def _run(self, shares: Array) -> tuple[dict[str, Schedule], Run]:
        schedules = {
            name: Schedule(dict(zip(self.times[:-1].tolist(), row, strict=True)))
            for name, row in zip(self.names, self._controls(shares).tolist(), strict=True)
        }
        values = {k: v for k, v in self.values.items() if k in self.system.parameters}
        return schedules, simulate(self.system, values | schedules, self.initial, self.times)

    def _confirmed(self, shares: Array) -> Optimum:
        """The result, if steps of half the length and the solver of `simulate` bear it out."""
        controls, finer = self._controls(shares), self._steps(self.steps.h.max() / 2)
        coarse, states = self.steps.states(controls)[-1, -1], finer.states(controls)
        cost = states[-1, -1]
        if abs(cost - coarse) > 1e-5 * self.scale(cost):
            raise TooCoarse
        schedules, run = self._run(shares)
        curves = np.array(list(run.values())).T
        if (
            np.abs(states[finer.nodes, :-1] - curves) > 1e-3 * states.max(axis=0)[:-1] + 1e-12
        ).any():
            raise TooCoarse
        return Optimum(schedules, float(cost + (cost - coarse) / 15), run)  # Richardson's rule
