"""A model's flows as events: what each does to the compartments, and how often it happens."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ..core.errors import ModelError
from ..core.flows import Infection
from ..core.summands import split
from ..core.system import Array, System

ROUNDING = 1e-12  # a rate that is this close to zero, relative to the total, may be zero
NEARLY_EMPTY = 1e-100

Mask = NDArray[np.bool_]
Parameters = Sequence[Any]  # for each parameter a number, or an array over the runs


def of_runs(p: Parameters, which: Any) -> Parameters:
    return [value[which] if value.ndim else value for value in p]


class Events:
    """States have a row for each compartment, rates one for each event. A column is a run.

    A flow that only counts other flows, as a tally of cases does, is no event of its own. It
    happens when they do, or else the tally would count an epidemic of its own.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        place = {name: i for i, name in enumerate(system.compartments)}
        changes = np.zeros((len(place), len(system.flows)))
        for k, flow in enumerate(system.flows):
            for end, change in ((flow.source, -1), (flow.target, 1)):
                if end is not None:
                    changes[place[end], k] = change
        used = set().union(*(rate.free_symbols for rate in system.rates))
        # The compartments whose size has any bearing on what happens next.
        self.active = np.array([y in used for y in system.states]) | (changes < 0).any(axis=1)

        tallies = [k for k, column in enumerate(changes.T) if not column[self.active].any()]
        counted = {k: found for k in tallies if (found := self._counted_by(k))}
        for k, found in counted.items():
            changes[:, found] += changes[:, [k]]
        kept = [k for k in range(len(system.flows)) if k not in counted]
        self.flows = [system.flows[k] for k in kept]
        self.formulas = [system.rates[k] for k in kept]
        self.changes = changes[:, kept]
        self.function = system.compile(self.formulas, "numpy")
        # The events that might take from an empty compartment, each with that compartment.
        self.unguarded = [
            (k, place[flow.source])
            for k, (flow, rate) in enumerate(zip(self.flows, self.formulas, strict=True))
            if flow.source is not None and rate.xreplace({sp.Symbol(flow.source): sp.S.Zero}) != 0
        ]

    @cached_property
    def _terms(self) -> list[set[sp.Expr]]:
        return [set(split(rate)) for rate in self.system.rates]

    def _counted_by(self, tally: int) -> list[int]:
        """The flows whose rates add up to that of the flow `tally`, if there are such."""
        left, found = set(self._terms[tally]), []
        flows = self.system.flows
        for k in sorted(range(len(flows)), key=lambda k: not isinstance(flows[k], Infection)):
            countable = flows[k].source is not None or isinstance(flows[k], Infection)
            if k != tally and countable and self._terms[k] and self._terms[k] <= left:
                left -= self._terms[k]
                found.append(k)
        return [] if left else found

    def of_either_sign(self, p: Parameters) -> tuple[int, ...]:
        """The events whose rates might be negative, for all that their formulas show."""
        return _of_either_sign(self, tuple(bool((value >= 0).all()) for value in p))

    def _table(self, t: Array, y: Array, p: Parameters) -> Array:
        rates = np.empty((len(self.flows), y.shape[1]))
        with np.errstate(all="ignore"):
            for k, rate in enumerate(self.function(t, y, p)):
                rates[k] = rate
        return rates

    def rates(self, t: Array, y: Array, p: Parameters) -> tuple[Array, Mask]:
        """The rates, and which of them make no sense. Those are given as 0."""
        rates = self._table(t, y, p)
        faults = np.zeros(rates.shape, dtype=bool)
        if not (rates.min() >= 0 and rates.max() < np.inf):
            if (undefined := np.isnan(rates)).any():
                # 0/0, in a population that is empty, is no flow. It has a value close by.
                faults = undefined & np.isnan(self._table(t, np.maximum(y, NEARLY_EMPTY), p))
            faults |= np.isinf(rates)
            rates[faults | undefined] = 0.0
            faults |= rates < -ROUNDING * (1 + np.abs(rates).sum(axis=0))
            np.maximum(rates, 0.0, out=rates)
        for k, source in self.unguarded:
            empty = y[source] <= 0
            faults[k] |= empty & (rates[k] > ROUNDING)
            rates[k, empty] = 0.0
        return rates, faults

    def checked_rates(self, t: Array, y: Array, p: Parameters, end: float) -> Array:
        """The rates, which must make sense in every run that has not reached `end`."""
        rates, faults = self.rates(t, y, p)
        if not faults.any() or not (faults := faults & (t < end)).any():
            return rates
        k, run = np.argwhere(faults)[0]
        flow, rate = self.flows[k], self._table(t, y, p)[k, run]
        state = ", ".join(
            f"{name} = {y[i, run]:.0f}"
            for i, name in enumerate(self.system.states)
            if self.formulas[k].has(name) or name.name == flow.source
        )
        where = f"at time {t[run]:.6g} of a run" + (f", with {state}" if state else "")
        if not np.isfinite(rate):
            raise ModelError(
                f"The rate {flow.rate!r} is undefined {where}. Look for a division by zero, or "
                "a root or logarithm of a negative number."
            )
        if rate < 0:
            raise ModelError(
                f"The rate {flow.rate!r} is negative {where}, so it cannot be the rate of an "
                "event. Write what it adds and what it takes away as two flows, or use max(..., 0)."
            )
        raise ModelError(
            f"The flow {flow.rate!r} takes from an empty compartment {where}. Every flow out of "
            f"{flow.source!r} must fall to zero as {flow.source!r} does."
        )


@lru_cache(maxsize=16)
def events_of(system: System) -> Events:
    return Events(system)


@lru_cache(maxsize=64)
def _of_either_sign(events: Events, not_negative: tuple[bool, ...]) -> tuple[int, ...]:
    system = events.system
    known = [c for c, sure in zip(system.constants, not_negative, strict=True) if sure]
    signed = {name: sp.Dummy(positive=True) for name in [*system.states, *known]}
    return tuple(
        k for k, rate in enumerate(events.formulas) if not rate.xreplace(signed).is_nonnegative
    )
