"""An upper bound on the total rate in a window of time, by interval arithmetic.

Looking at the rates at a few times would miss a brief pulse. This cannot.
"""

from collections.abc import Callable
from functools import lru_cache, partial, reduce
from typing import Any

import numpy as np
import sympy as sp

from ..core.parsing import TIME
from ..core.system import Array
from .events import Events, Parameters

Interval = tuple[Any, Any]  # the least and the greatest value, in each run
Known = dict[sp.Expr, Interval]


def _monotone(increasing: np.ufunc, *intervals: Interval) -> Interval:
    lows, highs = zip(*intervals, strict=True)
    return reduce(increasing, lows), reduce(increasing, highs)


def _hull(*values: Any) -> Interval:
    return reduce(np.fmin, values), reduce(np.fmax, values)


def _product(a: Interval, b: Interval) -> Interval:
    low, high = _hull(*(x * y for x in (a[:1] if a[0] is a[1] else a) for y in b))
    if (undefined := np.isnan(high)).any():  # 0 times infinity is no flow
        return np.where(undefined, 0.0, low), np.where(undefined, 0.0, high)
    return low, high


def _products(*factors: Interval) -> Interval:
    return reduce(_product, factors)


def _power(base: Interval, exponent: Interval) -> Interval:
    if exponent[0] is not exponent[1]:
        return _exp(_product(exponent, _log(base)))
    nearest_zero = np.clip(0.0, *base) + 0.0
    low, high = _hull(*(np.power(x, exponent[0]) for x in (*base, nearest_zero)))
    pole = (base[0] < 0) & (base[1] >= 0) & (exponent[0] < 0)
    return np.where(pole, -np.inf, low), high


def _exp(x: Interval) -> Interval:
    return np.exp(x[0]), np.exp(x[1])


def _log(x: Interval) -> Interval:
    return np.log(np.maximum(x[0], 0.0)), np.log(x[1])


def _cos(x: Interval) -> Interval:
    def passes(turn: float) -> Any:
        return np.ceil(x[0] / (2 * np.pi) - turn) <= x[1] / (2 * np.pi) - turn

    low, high = _hull(np.cos(x[0]), np.cos(x[1]))
    return np.where(passes(0.5), -1.0, low), np.where(passes(0.0), 1.0, high)


_RULES: dict[Any, Callable[..., Interval]] = {
    sp.Add: partial(_monotone, np.add),
    sp.Mul: _products,
    sp.Pow: _power,
    sp.exp: _exp,
    sp.log: _log,
    sp.cos: _cos,
    sp.sin: lambda x: _cos((x[0] - np.pi / 2, x[1] - np.pi / 2)),
    sp.tanh: lambda x: (np.tanh(x[0]), np.tanh(x[1])),
    sp.Min: partial(_monotone, np.minimum),
    sp.Max: partial(_monotone, np.maximum),
}


class RateBound:
    def __init__(self, events: Events) -> None:
        self.events = events
        self.autonomous: list[sp.Expr] = []
        # Each part that holds the time, with its arguments, in an order fit for computing them.
        self.of_time: dict[sp.Expr, tuple[sp.Expr, ...]] = {}
        self.of_time_and_state: dict[sp.Expr, tuple[sp.Expr, ...]] = {}
        for rate in events.formulas:
            self._take_apart(rate)
        self.function = events.system.compile(self.autonomous, "numpy")

    def _take_apart(self, part: sp.Expr) -> None:
        if not part.has(TIME):
            self.autonomous.append(part)
        elif part != TIME:
            arguments = part.args
            if part.is_Add or part.is_Mul:
                steady, varying = part.as_independent(TIME)
                arguments = (steady, *part.func.make_args(varying))
            for argument in arguments:
                self._take_apart(argument)
            with_state = part.has(*self.events.system.states)
            (self.of_time_and_state if with_state else self.of_time)[part] = arguments

    def over(self, begin: Array, end: Array, y: Array, p: Parameters) -> Callable[[Array], Array]:
        """The bound in these windows, one for each run, as a function of the state."""

        def intervals(known: Known, y: Array, parts: dict[sp.Expr, Any]) -> Known:
            values = self.function(begin, y, p)
            known = known | {part: (x, x) for part, x in zip(self.autonomous, values, strict=True)}
            for part, arguments in parts.items():
                known[part] = _RULES[part.func](*(known[argument] for argument in arguments))
            return known

        def total(y: Array) -> Array:
            with np.errstate(all="ignore"):
                known = intervals(seasons, y, self.of_time_and_state)
            bounds = (np.fmax(known[rate][1], 0.0) for rate in self.events.formulas)
            return sum(bounds, np.zeros(len(begin)))

        with np.errstate(all="ignore"):
            seasons = intervals({TIME: (begin, end)}, y, self.of_time)
        return total


@lru_cache(maxsize=16)
def rate_bound_of(events: Events) -> RateBound:
    return RateBound(events)
