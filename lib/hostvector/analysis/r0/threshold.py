"""The value of one parameter at which R0 is 1."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ...core.errors import ModelError
from ...core.inputs import Values, by_name, check_parameter
from ...core.parsing import spelt_as
from ...core.system import System
from ..disease_free.convergence import NoConvergence
from ..disease_free.state import TotalNeeded
from ..tolerances import ACCURACY, DISTINCT, EPSILON, ROUNDING
from .next_generation import require_r0
from .reproduction import numbers, r0

# Steps of 1% beside the given value, and of a factor of 7 far from it.
_FACTORS = np.exp(np.r_[0, np.minimum(0.01 * 1.25 ** np.arange(42), 2).cumsum()]).tolist()
FAR = 1e6  # beyond this factor from the given value, rounding is the likely cause of a failure
MARGIN = 0.05  # the search stays this far from a value at which the model does not converge
BISECTIONS = 45
EXTREMUM_ACCURACY = 1e-7  # as a share of the step


def with_parameter(system: System, name: str, values: Values) -> tuple[str, dict[str, Any]]:
    """The checked name, and `values` with the parameter at 1 if it was left out."""
    name = spelt_as(name, system.names)
    check_parameter(name, system.parameters)
    return name, {name: 1.0} | by_name(values, "values", system.names)


def threshold(system: System, name: str, values: Values, initial: Values | None) -> float:
    name, values = with_parameter(system, name, values)
    p, given = numbers(system, values, initial)
    require_r0(system)
    i = system.parameters.index(name)
    return nearest_threshold(lambda x: r0(system, [*p[:i], x, *p[i + 1 :]], given), name, p[i])


class _Excess:
    """R0 - 1 as a function of the parameter, or NaN where there is no R0. It keeps its results."""

    def __init__(self, r0_at: Callable[[float], float], own: float) -> None:
        self.r0_at, self.own, self.centre = r0_at, own, own or 1.0
        self.seen: dict[float, float] = {}
        self.errors: list[ModelError] = []
        self._limits = [-np.inf, np.inf]  # as multiples of the centre

    def __call__(self, value: float) -> float:
        if value not in self.seen and self._limits[0] <= value / self.centre <= self._limits[1]:
            try:
                self.seen[value] = self.r0_at(value) - 1
            except ModelError as error:
                if isinstance(error, TotalNeeded) and not self.seen:
                    raise
                self._record(value, error)
        return self.seen.get(value, np.nan)

    def _record(self, value: float, error: ModelError) -> None:
        self.seen[value], factor = np.nan, value / self.centre
        if not self.is_far(value):
            self.errors.append(error)
        # Such a failure is slow, so the search ends a little short of it.
        if isinstance(error, NoConvergence) and self.own and factor != 1:
            self._limits[int(factor > 1)] = factor * (1 - MARGIN if factor > 1 else 1 + MARGIN)

    def is_far(self, value: float) -> bool:
        return value != 0 and not 1 / FAR < value / self.centre < FAR


def nearest_threshold(r0_at: Callable[[float], float], name: str, own: float) -> float:
    """Search outwards from the value `own`, and return the nearest at which R0 is 1."""
    excess = _Excess(r0_at, own)
    centre = excess.centre
    up, down = [centre * f for f in _FACTORS], [*(centre / f for f in _FACTORS), 0.0]
    # Each path is walked with the point before it in view, so that an extremum is seen.
    paths = [[down[1], *up], [up[1], *down]] if own else [[0.0, *down[:0:-1], *up]]
    for k in range(max(map(len, paths)) - 2):
        steps = [path[k : k + 3] for path in paths if k + 3 <= len(path)]
        roots = [root for step in steps if (root := _in_step(excess, *step)) is not None]
        if roots:
            return min(roots, key=lambda x: max(x / centre, centre / x) if x else np.inf)
    raise _no_threshold(excess, name)


def _no_threshold(excess: _Excess, name: str) -> ModelError:
    known = sorted((x, value + 1) for x, value in excess.seen.items() if not np.isnan(value))
    if not known:
        return excess.errors[0]
    gaps = f" At some values there is no R0. {excess.errors[0]}" if excess.errors else ""
    for (a, left), (b, right) in pairwise(known):
        if (left - 1) * (right - 1) < 0:
            place = f"at {a:.6g}" if f"{a:.6g}" == f"{b:.6g}" else f"between {a:.6g} and {b:.6g}"
            return ModelError(
                f"No value of {name!r} was found that brings R0 to 1: it jumps past 1 {place}, "
                f"from {left:.4g} to {right:.4g}, as when a population collapses.{gaps}"
            )
    low, high = min(r for _, r in known), max(r for _, r in known)
    found = (
        f"stays from {low:.6g} to {high:.6g}" if high - low > ACCURACY else f"is always {low:.6g}"
    )
    sign = "positive" if excess.centre > 0 else "negative"
    return ModelError(
        f"No {sign} value of {name!r} was found that brings R0 to 1: at those tried, "
        f"R0 {found}.{gaps}"
    )


def _in_step(excess: _Excess, before: float, a: float, b: float) -> float | None:
    """A root between a and b, or beside an extremum that the three points enclose."""
    if np.isnan(excess(a)):
        edge = _edge(excess, b, a)
        return None if edge is None else _in_span(excess, edge, b)
    if np.isnan(excess(b)):
        if excess.is_far(a) and abs(excess(a) - excess(before)) < ACCURACY:
            return None  # R0 no longer depends on the parameter
        edge = _edge(excess, a, b)
        return None if edge is None else _in_span(excess, a, edge)
    if excess(a) * excess(b) <= 0:
        return _root(excess, a, b)
    margin = ROUNDING * (1 + abs(excess(a))) + abs(excess(a))
    if abs(excess(b)) > margin and not abs(excess(before)) < margin:
        return _in_span(excess, a if np.isnan(excess(before)) else before, b, through=a)
    return None


def _edge(excess: _Excess, good: float, bad: float) -> float | None:
    """The last value with an R0. It may reach 1 just there, as when a fraction nears 1."""
    if np.isnan(first := excess(good)):
        return None
    for _ in range(BISECTIONS):
        middle = (good + bad) / 2
        good, bad = (good, middle) if np.isnan(excess(middle)) else (middle, bad)
        if excess(good) * first <= 0:
            break
    return good


def _in_span(excess: _Excess, a: float, b: float, through: float | None = None) -> float | None:
    """The first root on the way from a to b, even if R0 crosses 1 and comes back."""
    if excess(a) * excess(b) > 0 and a != b:
        side = np.sign(excess(a))
        turn = minimize_scalar(
            lambda x: side * np.nan_to_num(excess(x), nan=excess(a)),
            bounds=sorted((a, b)),
            options={"xatol": EXTREMUM_ACCURACY * abs(b - a)},
        ).x
        a, b = a if through is None or (through - a) * (turn - through) < 0 else through, turn
    return _root(excess, a, b)


def _root(excess: _Excess, a: float, b: float) -> float | None:
    if excess(a) * excess(b) <= 0:
        with suppress(ValueError, RuntimeError):
            root = float(brentq(excess, a, b, xtol=np.finfo(float).tiny, rtol=EPSILON))
            return root if abs(excess(root)) < DISTINCT else None  # a jump is no crossing
    return None
