"""A value that changes in steps."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .errors import ModelError
from .inputs import Values, number
from .numerals import numeral

MAX_STEPS = 1_000_000


@dataclass(frozen=True, init=False, repr=False)
class Schedule:
    """`Schedule({0: 0.0, 30: 4.0, 30.25: 0.0})`: each value holds from its time to the next.

    With `period`, the steps are those of one period, counted from time 0, and repeat for ever:
    `Schedule({0: 4.0, 0.25: 0.0}, period=7)`. The last value holds until the first step returns.
    """

    times: tuple[float, ...]
    values: tuple[float, ...]
    period: float | None = None

    def __init__(self, steps: Mapping[Any, Any], period: float | None = None) -> None:
        if not hasattr(steps, "items") or not len(steps) or isinstance(period, Iterable):
            raise ModelError(
                "A Schedule maps times to values, as in Schedule({0: 0.0, 30: 4.0}). "
                "From two lists, write Schedule(dict(zip(times, values)))."
            )
        pairs = sorted(
            (number(time, "A time in a Schedule"), number(value, f"The value at time {time}"))
            for time, value in steps.items()
        )
        if period is not None:
            period = number(period, "The period of a Schedule")
            if period <= 0:
                raise ModelError(f"The period of a Schedule must be above 0; got {period:g}.")
            if outside := [time for time, _ in pairs if not 0 <= time < period]:
                raise ModelError(
                    f"A Schedule that repeats takes the steps of one period, at times from 0 to "
                    f"just below {period:g}; got {outside[0]:g}. For a campaign with a beginning "
                    "or an end, list every step and give no period."
                )
        object.__setattr__(self, "times", tuple(time for time, _ in pairs))
        object.__setattr__(self, "values", tuple(value for _, value in pairs))
        object.__setattr__(self, "period", period)

    def __call__(self, time: float) -> float:
        """The value that holds at `time`."""
        if self.period is not None:
            time = (time + _rounding(time, self.period)) % self.period
        elif time < self.times[0]:
            raise ModelError(
                f"The Schedule starts at time {self.times[0]:g}, and has no value for {time:g}."
            )
        return self.values[bisect_right(self.times, time) - 1]

    def __repr__(self) -> str:
        period = "" if self.period is None else f", period={self.period}"
        return f"Schedule({dict(zip(self.times, self.values, strict=True))}{period})"


def schedules_in(values: Values) -> dict[str, Schedule]:
    return {name: value for name, value in values.items() if isinstance(value, Schedule)}


def steps_between(schedules: Iterable[Schedule], first: float, last: float) -> list[float]:
    """The times strictly inside a run at which any of the schedules steps, in order.

    Times that differ only by rounding, as 3 × 0.1 and 0.3 do, count as one.
    """
    steps = [first]
    for time in sorted(t for schedule in schedules for t in _steps(schedule, first, last)):
        if steps[-1] + _rounding(time) < time < last - _rounding(time):
            steps.append(time)
    return steps[1:]


def pieces(
    values: Values, first: float, last: float
) -> Iterator[tuple[float, float, dict[str, Any]]]:
    """(begin, end, values) for each stretch of a run over which no Schedule steps."""
    schedules = schedules_in(values)
    for name, schedule in schedules.items():
        if schedule.period is None and schedule.times[0] > first:
            raise ModelError(
                f"The Schedule for {name!r} starts at time {schedule.times[0]:g}, after the run "
                f"does. Give it a value for time {first:g}."
            )
    for begin, end in pairwise([first, *steps_between(schedules.values(), first, last), last]):
        # Read in the middle, where rounding cannot put us on the wrong side of a step.
        now = {name: schedule((begin + end) / 2) for name, schedule in schedules.items()}
        yield begin, end, {**values, **now}


def _steps(schedule: Schedule, first: float, last: float) -> Iterable[float]:
    if (period := schedule.period) is None:
        return schedule.times
    if len(schedule.times) * (last - first) / period > MAX_STEPS:
        raise ModelError(
            f"A Schedule with the period {period:g} steps more than {numeral(MAX_STEPS)} times "
            "in this run. Give the period in the unit of `times`, or shorten the run."
        )
    starts = period * np.arange(math.floor(first / period), math.floor(last / period) + 1)
    return np.add.outer(starts, schedule.times).ravel().tolist()


def _rounding(*times: float) -> float:
    return 4 * math.ulp(max(map(abs, times)))
