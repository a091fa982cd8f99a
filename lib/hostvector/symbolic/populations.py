"""The groups of compartments whose totals obey equations of their own."""

import numpy as np
import sympy as sp
from scipy.sparse.csgraph import connected_components

from ..analysis.disease_free.roles import roles_of
from ..analysis.r0.formula import vanishes
from ..core.system import System

Group = tuple[sp.Symbol, ...]


def groups_of(system: System) -> list[Group]:
    """The populations without their tallies. A stage before those at risk, as larvae, is alone."""
    roles = roles_of(system)
    reached = np.isfinite(roles.distance[[*roles.at_risk, *system.infected_indices]]).any(axis=0)
    joined = reached & np.isin(np.arange(len(reached)), roles.living)
    _, labels = connected_components(system.links & np.outer(joined, joined), directed=False)
    groups: dict[int, list[sp.Symbol]] = {}
    for i in roles.living:
        groups.setdefault(labels[i], []).append(system.states[i])
    return [tuple(group) for group in groups.values()]


def growth(system: System, group: Group) -> sp.Expr:
    """The derivative of a group's total."""
    return sp.Add(*(system.rhs[system.states.index(y)] for y in group))


def independent_groups(system: System) -> list[Group]:
    """The groups whose totals change in the same way with and without infection."""
    infected = {system.states[i] for i in system.infected_indices}
    groups = [group for group in groups_of(system) if not infected.issuperset(group)]
    while True:
        # Moving everyone to the first compartment of their group must change no such total.
        moved = dict.fromkeys(system.states, sp.S.One)
        for first, *others in groups:
            moved |= {first: sp.Add(first, *others)} | dict.fromkeys(others, sp.S.Zero)
        changes = [growth(system, group) for group in groups]
        kept = [g for g, x in zip(groups, changes, strict=True) if vanishes(x - x.xreplace(moved))]
        if kept == groups:
            return groups
        groups = kept


def total_name(system: System, group: Group) -> str | None:
    """The entry of the model's `where` that is this group's total."""
    return next((name for name, x in system.definitions.items() if x == sp.Add(*group)), None)


def subscripts(symbols: list[sp.Symbol]) -> list[str]:
    """What tells some compartments apart: h and v for S_h and S_v, or M and B for M_u and B_u."""
    names = [symbol.name for symbol in symbols]
    for labels in ([x.partition("_")[2] for x in names], [x.partition("_")[0] for x in names]):
        if all(labels) and len(set(labels)) == len(labels):
            return labels
    return [str(i + 1) for i in range(len(names))]
