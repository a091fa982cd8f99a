"""A reader's initial condition with the infection removed.

In the arrays of this package, NaN stands for a compartment of which `initial` says nothing.
"""

import numpy as np

from ...core.errors import quoted
from ...core.inputs import Values, by_name, state_array
from ...core.system import Array, System
from ..batches import same_or_split
from .roles import roles_of
from .uninfected import uninfected

# From far above, a population that can persist is not mistaken for one that dies out.
LARGE_POPULATION = 1e9
MINOR_SHARE = 0.05  # of a population: so few are placed by convention, and raise no doubt


def given_state(system: System, initial: Values | None) -> Array:
    named = by_name({} if initial is None else initial, "initial", system.names)
    mentioned = [name in named for name in system.compartments]
    return np.where(mentioned, state_array(system, named), np.nan)


class InitialCondition:
    """`state` is the initial condition, and `filled_in` marks the sizes that were not given.

    `doubts` lists other initial conditions that are as plausible, each with what to give instead.
    """

    def __init__(self, system: System, given: Array) -> None:
        self.system, self.roles = system, roles_of(system)
        mentioned = same_or_split(~np.isnan(given))
        given = np.nan_to_num(given)
        naive = np.isin(np.arange(len(given)), self.roles.naive)
        kept = given * naive[:, None]
        shares = {i: self._shares(i, kept) for i in self.roles.origins if given[i].any()}
        cured = kept + sum(given[i] * share for i, share in shares.items())
        self.filled_in = naive & self._unmentioned(mentioned | same_or_split(cured > 0))
        self.state = np.where(self.filled_in[:, None], LARGE_POPULATION, cured)
        self.doubts: list[tuple[Array, str]] = []

        for i, share in shares.items():
            homes = np.flatnonzero(
                share.any(axis=1) | self.roles.direct[:, i] & same_or_split(kept > 0)
            )
            unsure = not self.roles.recovered_tallies.get(i, True)
            if (unsure or len(homes) > 1) and same_or_split(
                given[i] > MINOR_SHARE * cured[homes].sum(axis=0)
            ):
                self._doubt(i, given[i], share, homes.tolist(), unsure)

    def _shares(self, i: int, kept: Array) -> Array:
        """How the members of `i` are shared among the compartments from which they came."""
        tiers = (tier for tier in self.roles.origins[i] if same_or_split(kept[tier].any(axis=0)))
        shares = np.zeros_like(kept)
        if tier := next(tiers, None):
            shares[tier] = kept[tier]
        else:
            shares[self.roles.first_origins(i)] = 1.0
        return shares / shares.sum(axis=0)

    def _unmentioned(self, mentioned: np.ndarray) -> np.ndarray:
        """The populations to fill in. A rival of one that is given, or its enemy, is not."""
        equations, result = uninfected(self.system), np.zeros_like(mentioned)
        known = np.isin(equations.rivals, equations.rivals[mentioned])
        for members in self.roles.populations:
            bystander = members[0] in self.roles.bystanders
            acts = equations.depends[known][:, members].any()
            result[members] = not known[members].any() and not (bystander and acts)
        return result

    def _doubt(self, i: int, moved: Array, share: Array, homes: list[int], unsure: bool) -> None:
        names, without = self.system.compartments, self.state - moved * share
        places = quoted(names[j] for j in homes)
        if unsure:
            advice = (
                f"on whether {names[i]!r} holds the recovered, who count as susceptible, or the "
                f"dead. Start it at 0, and add those who count to {places}"
            )
            self.doubts.append((without, advice))
        advice = (
            f"on how those in {names[i]!r} are shared among {places}. Give `initial` as it was "
            "before the infection came"
        )
        for j in homes if len(homes) > 1 else ():
            self.doubts.append((without + moved * (np.arange(len(names)) == j)[:, None], advice))
