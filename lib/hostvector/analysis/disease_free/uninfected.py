"""The equations of a model in which no one is infected, for many sets of values at once."""

from functools import cached_property, lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from ...core.system import Array, Compiled, System
from ..batches import evaluated, same_or_split
from ..tolerances import EXACT
from .roles import TINY, roles_of

_PROBE_SIZES = np.array([1e-3, 1.0, 1e6, 1e12])
_NEGLIGIBLE = 1e-70  # what a rate may gain where TINY stands for 0

Mask = NDArray[np.bool_]


class Uninfected:
    """A state has a row for every compartment of the system, and the sets on its last axis."""

    def __init__(self, system: System) -> None:
        self.system, roles = system, roles_of(system)
        self.size, self.naive = len(system.states), roles.naive
        self.terms = {i: roles.terms(i, self.naive) for i in self.naive}
        self.rhs = {i: sp.Add(*terms) for i, terms in self.terms.items()}
        self.slopes = {
            (i, j): rhs.diff(system.states[j])
            for i, rhs in self.rhs.items()
            for used in [rhs.free_symbols]
            for j in self.naive
            if system.states[j] in used
        }
        self.linear = all(s.free_symbols.isdisjoint(system.states) for s in self.slopes.values())
        self.depends = np.zeros((self.size, self.size), dtype=bool)  # [i, j]: i on j
        for place in self.slopes:
            self.depends[place] = True
        # Labels, shared within a population. Neighbours act on each other, and rivals both ways.
        graph = self.depends.copy()
        for members in roles.populations:
            graph[np.ix_(members, members)] = True
        self.neighbours = connected_components(graph, connection="weak")[1]
        self.rivals = connected_components(graph, connection="strong")[1]

    def _compiled(self, expressions: list[sp.Expr]) -> Compiled:
        return self.system.compile([x.xreplace({sp.zoo: sp.nan}) for x in expressions], "numpy")

    @cached_property
    def _change(self) -> Compiled:
        return self._compiled([self.rhs.get(i, sp.S.Zero) for i in range(self.size)])

    @cached_property
    def _turnover(self) -> Compiled:
        sizes = (
            (sp.Abs(term, evaluate=False) for term in self.terms.get(i, ()))
            for i in range(self.size)
        )
        return self._compiled([sp.Add(*row, evaluate=False) for row in sizes])

    @cached_property
    def _jacobian(self) -> Compiled:
        return self._compiled(list(self.slopes.values()))

    def change(self, y: Array, p: Array, t: float = 0.0) -> Array:
        return _limit(self._change, y, p, t)

    def turnover(self, y: Array, p: Array) -> Array:
        """The sum of the sizes of each equation's terms."""
        return _limit(self._turnover, y, p)

    def jacobian(self, y: Array, p: Array, present: list[int]) -> Array:
        """One matrix for each set, among the compartments `present`, just above any at 0."""
        y = y.copy()
        y[present] = np.where(y[present] == 0, TINY**0.5, y[present])
        place = {i: k for k, i in enumerate(present)}
        matrices = np.zeros((y.shape[-1], len(present), len(present)))
        for (i, j), slope in zip(self.slopes, _limit(self._jacobian, y, p), strict=True):
            if i in place and j in place:
                matrices[:, place[i], place[j]] = slope
        return matrices

    def probe(self, filled: Mask, sets: int) -> Array:
        states = probe_states(filled)
        return np.broadcast_to(states[..., None], (*states.shape, sets))

    def reached(self, filled: Mask, p: Array) -> Mask:
        """These compartments, and all that fill from them or from outside."""
        while not filled[self.naive].all():
            probe = self.probe(filled, p.shape[-1])
            moving = np.abs(self.change(probe, p)) > EXACT * self.turnover(probe, p)
            more = same_or_split(moving.any(axis=1) | filled[:, None])
            if (more == filled).all():
                break
            filled = more
        return filled


@lru_cache(maxsize=64)
def uninfected(system: System) -> Uninfected:
    return Uninfected(system)


@lru_cache(maxsize=64)
def _scatter(size: int) -> Array:
    return np.random.default_rng(0).uniform(0.2, 1, (size, len(_PROBE_SIZES))) * _PROBE_SIZES


def probe_states(filled: Mask) -> Array:
    """A few states of different sizes, in which only these compartments are filled."""
    return _scatter(len(filled)) * filled[:, None]


def _limit(function: Compiled, y: Array, p: Array, t: float = 0.0) -> Array:
    """A function's values, with 0/0 in an empty population read as its limit."""
    values = evaluated(function, y, p, t)
    if np.isfinite(values).all():
        return values
    beside = evaluated(function, np.maximum(y, TINY), p, t)
    return np.where(
        np.isfinite(values), values, np.where(np.abs(beside) < _NEGLIGIBLE, 0.0, beside)
    )
