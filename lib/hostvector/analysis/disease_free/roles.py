"""The part that each compartment plays once the infection is gone, read from the model's structure.

Nothing here depends on the names of the compartments, or on the order of the flows.
"""

from collections.abc import Collection
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp
from scipy.sparse.csgraph import connected_components, shortest_path

from ...core.flows import Infection
from ...core.system import System
from ..conservation import conserved

TINY = 1e-150  # a size in place of 0


class Roles:
    """Compartments, by their index in the system.

    `tallies` only count, as cumulative cases and the dead do: no other compartment depends on them.
    `at_risk` are the uninfected compartments that an infection draws on.
    `naive` can hold someone in an immunologically naive population. That leaves out the
    infected, the tallies, and those that only infection fills, such as the recovered.
    `bystanders` belong to a population in which nobody is at risk.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.living = _living(system)
        self.tallies = sorted(set(range(len(system.states))) - set(self.living))
        well = [i for i in self.living if i not in system.infected_indices]
        # The loss that an infection causes may be written as a flow of its own.
        sources = {
            flow.source
            for flow, rate in zip(system.flows, system.rates, strict=True)
            if isinstance(flow, Infection) or self.without_infection(rate) == 0
        }
        self.at_risk = [i for i in well if system.compartments[i] in sources]
        self.distance = shortest_path(system.links.copy(), unweighted=True)
        self.after = np.isfinite(self.distance[system.infected_indices]).any(axis=0)

        naive = {*self.at_risk, *(i for i in well if not self.after[i])}
        while filled := {i for i in well if i not in naive and self.terms(i, naive)}:
            naive |= filled
        self.naive = sorted(naive)

        among = system.links[self.living][:, self.living]
        count, labels = connected_components(among, directed=False)
        self.populations = [np.compress(labels == k, self.living).tolist() for k in range(count)]
        self.bystanders = {
            i for group in self.populations if {*group}.isdisjoint(self.at_risk) for i in group
        }

    def without_infection(self, rate: sp.Expr) -> sp.Expr:
        return emptied(rate, dict.fromkeys(map(sp.Symbol, self.system.infected), sp.S.Zero))

    def terms(self, i: int, present: Collection[int]) -> list[sp.Expr]:
        """The terms of one equation while only the compartments `present` are filled."""
        states = self.system.states
        empty = {y: sp.S.Zero for j, y in enumerate(states) if j not in present}
        rhs = self.system.rhs[i]
        # 0/0 is the share of a population that is empty, and moves nobody.
        parts = [emptied(term, empty) for term in sp.Add.make_args(rhs)]
        rhs = sp.Add(*(part for part in parts if part is not sp.nan))
        if i not in self.system.infected_indices:  # the I^p of an infection
            rhs = rhs.xreplace({x: sp.S.Zero for x in rhs.atoms(sp.Pow) if x.base == 0})
        return self.system.summands(rhs)

    @cached_property
    def recovered_tallies(self) -> dict[int, bool]:
        """Tallies that hold the recovered, as R does in SIR, each with whether that is sure.

        Its infected go to no other living compartment. With another way out, it may be the dead.
        Where the uninfected die, the recovered would too, so a tally does not hold them.
        """
        links, infected = self.system.links, self.system.infected_indices
        well = [i for i in self.living if i not in infected]
        pairs = zip(self.system.flows, self.system.rates, strict=True)
        index = self.system.compartments.index
        exits = [(index(f.source), rate) for f, rate in pairs if f.source and not f.target]
        mortal = [i for i, rate in exits if i in well and self.without_infection(rate) != 0]
        found = {}
        for z in self.tallies:
            feeders = [i for i in infected if np.isfinite(self.distance[i, z])]
            for_all = links[well, z].any() or np.isfinite(self.distance[mortal, z]).any()
            if feeders and not for_all and not links[feeders][:, well].any():
                ends = links[feeders][:, self.tallies].any(axis=0).sum()
                found[z] = bool(ends == 1 and all(i not in feeders for i, _ in exits))
        return found

    @cached_property
    def origins(self) -> dict[int, list[list[int]]]:
        """For each compartment that infection fills, where its members came from, nearest first."""
        origins = {}
        for i in {*self.living, *self.recovered_tallies} - {*self.naive}:
            steps = self.distance[self.at_risk, i]
            origins[i] = [
                np.compress(steps == step, self.at_risk).tolist()
                for step in np.unique(steps[np.isfinite(steps)])
            ] or self.sharing_a_total(i)
        return {i: tiers for i, tiers in sorted(origins.items()) if tiers}

    @cached_property
    def direct(self) -> np.ndarray:
        """[j, i]: whether the course of one infection leads from compartment j to i."""
        links = self.system.links
        onward = links & ~links.T  # travel goes both ways
        onward[self.naive] = False
        onward[self.at_risk] = links[self.at_risk]
        onward[:, self.naive] = False
        return np.isfinite(shortest_path(onward))

    def sharing_a_total(self, i: int) -> list[list[int]]:
        """Where no arrow shows it, a conserved total tells which compartments belong together."""
        if not self.naive:
            return []
        shared = [law for law in self._generic_laws if law[i] > 0 and law.min() >= 0]
        members = [j for j in self.naive if any(law[j] > 0 for law in shared)]
        return [members] if members else []

    @cached_property
    def _generic_laws(self) -> np.ndarray:
        p = np.random.default_rng(0).uniform(0.1, 0.9, len(self.system.parameters))
        return conserved(self.system, p.tolist(), range(len(self.system.states)))

    def first_origins(self, i: int) -> list[int]:
        """Where to put those of compartment `i` when all their origins are empty."""
        everyone = [j for tier in self.origins[i] for j in tier]
        return [j for j in everyone if not self.after[j]] or self.origins[i][0]


def emptied(expression: sp.Expr, empty: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """With these compartments at 0. A capacity, as in min(r*I, beds), is not negative."""
    try:
        caps = (x for x in expression.atoms(sp.Min, sp.Max) if not x.free_symbols.isdisjoint(empty))
        idle = {x: sp.S.Zero for x in caps if sp.posify(x.xreplace(empty))[0] == 0}
        return expression.xreplace(idle).xreplace(empty)
    except ValueError:  # a division by zero inside a min or max
        return expression.xreplace(dict.fromkeys(empty, sp.Float(TINY)))


@lru_cache(maxsize=64)
def roles_of(system: System) -> Roles:
    return Roles(system)


def _living(system: System) -> list[int]:
    symbols = [rhs.free_symbols for rhs in system.rhs]
    living = list(range(len(symbols)))
    while True:
        used = set().union(*(symbols[i] for i in living))
        fewer = [i for i in living if system.states[i] in used or i in system.infected_indices]
        if fewer == living:
            return living
        living = fewer
