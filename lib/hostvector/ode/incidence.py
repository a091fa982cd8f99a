"""Count how many pass along a flow between successive times."""

from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ..core.errors import ModelError
from ..core.inputs import Values
from ..core.parsing import TIME
from ..core.sets import read_sets
from ..core.system import Array, System
from .simulation import curves_of
from .sweep import sweep_curves

LEAST_SHARE = 1e-3  # of the count so far; a smaller difference of two counts has lost digits


def incidence(
    system: System,
    source: str | None,
    target: str | None,
    values: Values,
    initial: Values,
    times: Array,
) -> Array:
    """The count for each interval, on the last axis. With arrays in the input, for each set."""
    rate = system.rate_between(source, target)
    try:
        return _count(_with_counters(system, rate), values, initial, times)[0]
    except ModelError:  # a counter cannot go below zero, as that of logistic births may have to
        counted = _with_counters(system, sp.Max(rate, 0), sp.Max(-rate, 0))
        forth, back = _count(counted, values, initial, times)
        return forth - back


def counting(system: System, source: str | None, target: str | None) -> System:
    """The system with one more compartment, the last, that counts the flow."""
    return _with_counters(system, system.rate_between(source, target))


class _Counted(System):
    """A system with more compartments, which each add up a rate and take part in no flow."""

    def __init__(self, plain: System, rates: tuple[sp.Expr, ...]) -> None:
        super().__init__(*plain.definition)
        self.made_from = plain, *rates
        self.counters = [f"counter {i}" for i in range(len(rates))]
        self.compartments = (*plain.compartments, *self.counters)
        self.states = [*plain.states, *map(sp.Symbol, self.counters)]
        self.rhs = [*plain.rhs, *rates]
        self.uses_time |= any(rate.has(TIME) for rate in rates)

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_counters, self.made_from


@lru_cache(maxsize=16)
def _with_counters(system: System, *rates: sp.Expr) -> _Counted:
    return _Counted(system, rates)


def _count(counted: _Counted, values: Values, state: Values, times: Array) -> Array:
    """The counters start again from zero wherever the next count would be lost in their total."""
    shape = np.broadcast_shapes(*map(np.shape, [*values.values(), *state.values()]))
    counters = counted.counters
    counts = np.empty((len(counters), *shape, len(times) - 1))
    done, ahead = 0, len(times)
    while done < len(times) - 1:
        part = times[done : done + ahead + 1]
        if shape:
            curves = sweep_curves(counted, read_sets(counted, values, state, len(part)), part)
        else:
            curves = curves_of(counted, values, state, part)
        run = dict(zip(counted.compartments, curves, strict=True))
        totals = np.array([run[name] for name in counters])
        new = np.diff(totals)
        lost = np.abs(new) < LEAST_SHARE * totals[..., 1:]
        good = int(np.append(lost.reshape(-1, new.shape[-1]).any(axis=0), True).argmax())
        counts[..., done : done + good] = new[..., :good]
        state = {name: curve[..., good] for name, curve in run.items() if name not in counters}
        done, ahead = done + good, 2 * good
    return counts
