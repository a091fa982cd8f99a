"""Solve a model for one set of parameters, across the steps of its schedules."""

import numpy as np

from ..core.inputs import Values, parameter_list, state_array
from ..core.schedule import pieces
from ..core.system import Array, System
from .solver import FULL_ACCURACY, Accuracy, solve


def curves_of(
    system: System,
    values: Values,
    initial: Values,
    times: Array,
    accuracy: Accuracy = FULL_ACCURACY,
) -> Array:
    """A row for each compartment."""
    curves = np.empty((len(system.compartments), len(times)))
    curves[:, 0] = state = state_array(system, initial)
    # The solver starts afresh at every step of a schedule, so it cannot step over one.
    for begin, end, now in pieces(values, times[0], times[-1]):
        part = slice(*times.searchsorted([begin, end], side="right"))
        grid = np.unique(np.r_[begin, times[part], end])
        states = solve(system, parameter_list(system, now), state, grid, accuracy)
        curves[:, part], state = states[1 : 1 + len(times[part])].T, states[-1]
    return curves
