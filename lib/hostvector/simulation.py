"""One run of a model, from checked input to named curves."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from .errors import ModelError, suggestion
from .inputs import Values, by_name, parameter_list, state_array, time_array
from .schedule import Schedule, steps_between
from .solver import solve
from .system import Array, System


class _NoSuchClass(ModelError, KeyError):
    __str__ = ModelError.__str__


class Run(Mapping[str, Array]):
    """Curves by class: `run["I_h"]` is an array whose last axis goes with `run.times`."""

    def __init__(self, times: Array, names: Sequence[str], curves: Array) -> None:
        self.times = times
        self._curves = dict(zip(names, curves, strict=True))

    def __getitem__(self, name: str) -> Array:
        if name not in self._curves:
            raise _NoSuchClass(f"The run has no class {name!r}. {suggestion(name, self._curves)}")
        return self._curves[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._curves)

    def __len__(self) -> int:
        return len(self._curves)

    @property
    def final(self) -> dict[str, Any]:
        """The state at the last time, fit to be the start of another run."""
        return {
            name: curve[:, -1].copy() if curve.ndim > 1 else float(curve[-1])
            for name, curve in self._curves.items()
        }

    def __repr__(self) -> str:
        span = f"{len(self.times)} times from {self.times[0]:g} to {self.times[-1]:g}"
        return f"<Run of {', '.join(self)} at {span}>"


def simulate(system: System, values: Values, initial: Values, times: Any) -> Run:
    values, times = by_name(values, "values"), time_array(times)
    schedules = {name: value for name, value in values.items() if isinstance(value, Schedule)}
    for name, schedule in schedules.items():
        if schedule.times[0] > times[0]:
            raise ModelError(
                f"The Schedule for {name!r} starts at time {schedule.times[0]:g}, after the run "
                f"does. Give it a value for time {times[0]:g}."
            )
    # The solver starts afresh at every step of a schedule, so it cannot stride over one.
    edges = [times[0], *steps_between(schedules.values(), times[0], times[-1]), times[-1]]
    grid = np.union1d(times, edges) if schedules else times
    states = np.empty((len(grid), len(system.compartments)))
    states[0] = state_array(system, initial)
    for first, last in pairwise(np.searchsorted(grid, edges)):
        now = {name: schedule(grid[first]) for name, schedule in schedules.items()}
        p, part = parameter_list(system, values | now), slice(first, last + 1)
        states[part] = solve(system, p, states[first], grid[part])
    if schedules:
        states = states[np.searchsorted(grid, times)]
    return Run(times, system.compartments, states.T.copy())
