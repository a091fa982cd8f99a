"""Turn expressions into numerical functions that outlast an overflow on the way to their value.

A switch such as 1/(1 + exp(-2*(t - 365))) is harmless, but far from day 365 its exp is too large
for a float. Such a value is worked out again by mpmath, whose exponents have no bound.
"""

import cmath
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from .parsing import TIME

Compiled = Callable[[Any, Any, Any], Any]  # (time, state, parameter values)

MILD_EXPONENT = 8  # no compartment is so large that this power of it overflows
HUGE = 1e15  # exp of more than this would take mpmath for ever


def compiled(
    expressions: Sequence[sp.Expr],
    states: Sequence[sp.Symbol],
    constants: Sequence[sp.Symbol],
    module: str,
) -> Compiled:
    """A function of (t, y, p) that returns a list. No name of the reader's reaches its code."""
    y, p = sp.symbols(f"y:{len(states)}"), sp.symbols(f"p:{len(constants)}")
    safe = dict(zip([*states, *constants], [*y, *p], strict=True))
    body = [expression.xreplace(safe) for expression in expressions]

    @cache
    def written_for(library: str) -> Compiled:
        modules = [{"exp": _wide_exp}, library] if library == "mpmath" else library
        return sp.lambdify((TIME, y, p), body, modules, cse=_shared_parts, docstring_limit=0)

    def wide(t: float, y: Sequence[float], p: Sequence[float]) -> list[float]:
        numbers = ([mpmath.mpf(float(x)) for x in part] for part in (y, p))
        values = [float(x) for x in written_for("mpmath")(mpmath.mpf(float(t)), *numbers)]
        if not cmath.isfinite(sum(values)):
            raise OverflowError("math range error")
        return values

    plain = written_for(module)
    if not any(map(_may_overflow, body)):
        return plain
    return (_for_arrays if module == "numpy" else _for_numbers)(plain, wide)


def _shared_parts(body: list[sp.Expr]) -> Any:
    return sp.cse(body, order="none", list=False)


def _may_overflow(expression: sp.Expr) -> bool:
    powers = (power.exp for power in expression.atoms(sp.Pow))
    return expression.has(sp.exp) or any(not n.is_Number or abs(n) > MILD_EXPONENT for n in powers)


def _wide_exp(x: Any) -> Any:
    if x > HUGE:
        raise OverflowError("math range error")
    return mpmath.exp(max(x, -HUGE))


def _for_numbers(plain: Compiled, wide: Compiled) -> Compiled:
    def function(t: float, y: Sequence[float], p: Sequence[float]) -> Any:
        try:
            values = plain(t, y, p)
        except (OverflowError, ZeroDivisionError):  # the second where two exps both underflow
            return wide(t, y, p)
        return values if cmath.isfinite(sum(values)) else wide(t, y, p)

    return function


def _for_arrays(plain: Compiled, wide: Compiled) -> Compiled:
    def function(t: Any, y: Any, p: Any) -> Any:
        with suppress(FloatingPointError, OverflowError), np.errstate(over="raise", under="raise"):
            return plain(t, y, p)
        with np.errstate(all="ignore"):
            found = plain(t, y, p)
        if all(np.isfinite(value).all() for value in found):
            return found
        t, *given = np.broadcast_arrays(t, *y, *p)
        y, p = given[: len(y)], given[len(y) :]
        values = np.array([value + np.zeros(t.shape) for value in found])
        lost = ~np.isfinite(values).all(axis=0) & np.isfinite([t, *given]).all(axis=0)
        for at in map(tuple, np.argwhere(lost & np.isrealobj(values))):
            with suppress(ArithmeticError, TypeError, ValueError):  # then it is truly undefined
                values[:, *at] = wide(t[at], [x[at] for x in y], [x[at] for x in p])
        return list(values)

    return function
