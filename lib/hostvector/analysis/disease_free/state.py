"""The state at which R0 is taken: the equilibrium that the model reaches without infection."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.errors import ModelError, quoted
from ...core.system import Array, System
from ..batches import same_or_split
from ..r0.next_generation import matrices, radius, require_no_imports
from ..tolerances import ACCURACY, DISTINCT, NEUTRAL
from .convergence import Convergence
from .initial_condition import LARGE_POPULATION, InitialCondition
from .roles import roles_of
from .uninfected import uninfected
from .zero_flows import without_zero_flows

SLOW = 0.1  # a decline this much slower than the infection leaves time for an outbreak
RESCALING = 1000  # of a population, to see whether R0 depends on its size


class TotalNeeded(ModelError):
    """The answer depends on the size of a closed population."""

    def __init__(self, names: Sequence[str] | str) -> None:
        super().__init__(
            names  # already a message, as when the error comes back from another process
            if isinstance(names, str)
            else f"The population of {quoted(names)} is closed, so the equations do not fix its "
            f"total. Give the total in `initial`, as in initial={{{names[0]!r}: 1000}}."
        )


class DiseaseFreeBatch:
    """The disease-free equilibria of a batch: `p`, `given` and `state` have a column a set.

    Where the initial condition can be read in ways that lead to different equilibria, this is an
    error, unless `any_will_do`.
    """

    def __init__(self, system: System, p: Array, given: Array, any_will_do: bool = False) -> None:
        system = without_zero_flows(system, p)
        self.system, self.p = system, p
        self.dying_out: list[int] = []
        self.start = start = InitialCondition(system, given)
        require_no_imports(system, p, start.state)
        self.path = Convergence(system, p, start.state)
        for law in self.path.laws:
            members = np.compress(law != 0, self.path.present)
            if start.filled_in[members].any():
                raise TotalNeeded([system.compartments[i] for i in members])
        self.state = self.path.state()
        self.dying_out = [i for group in self.path.drifting if self._fades(group) for i in group]
        if self.dying_out:
            self.path = Convergence(system, p, start.state, self.dying_out)
            self.state = self.path.state()
        for other, advice in [] if any_will_do else [*self._readings(), *self._rivals()]:
            gap = np.abs(other - self.state) > DISTINCT * (other + self.state)
            if same_or_split(gap.any(axis=0)):
                raise ModelError(f"The disease-free equilibrium depends {advice}.")

    def _fades(self, members: list[int]) -> bool:
        """Whether a population that does not balance is better taken as gone.

        If not, it keeps its size, which is only right if R0 is the same at any size.
        """
        larger = self.start.state.copy()
        larger[members] *= RESCALING
        F, V, _ = matrices(self.system, self.p, self.state)
        other_F, other_V, _ = matrices(self.system, self.p, self._from(larger))
        if same_or_split(np.linalg.det(V) * np.linalg.det(other_V) == 0):
            return False  # R0 is infinite, and will say so
        if same_or_split(np.isclose(radius(F, V), radius(other_F, other_V), ACCURACY, 0)):
            return False
        growth = self.path.growth(self.state, members)
        quick = -growth > SLOW * V.diagonal(axis1=1, axis2=2).min(axis=1)
        if same_or_split(quick | (growth < 0) & self.start.filled_in[members].all()):
            return True
        names = quoted(self.system.compartments[i] for i in members)
        fate = "grows without bound" if growth[0] > 0 else "slowly dies out"
        raise ModelError(
            f"Births and deaths do not balance: without infection the population of {names} "
            f"{fate}, at the rate {abs(growth[0]):.3g}, and R0 depends on its size. If they are "
            "meant to balance, give both rates one name."
        )

    def _from(self, start: Array) -> Array:
        return Convergence(self.system, self.p, start, self.dying_out).state()

    def _readings(self) -> Iterator[tuple[Array, str]]:
        return ((self._from(start), advice) for start, advice in self.start.doubts)

    def _rivals(self) -> Iterator[tuple[Array, str]]:
        """Other stable equilibria, among populations that were filled in and that compete."""
        equations, filled_in = uninfected(self.system), self.start.filled_in
        for label in [] if equations.linear else np.unique(equations.neighbours[filled_in]):
            group = filled_in & (equations.neighbours == label)
            names = quoted(np.compress(group, self.system.compartments).tolist())
            for seed in self._seeds(group):
                start = np.where(group[:, None], LARGE_POPULATION * seed[:, None], self.start.state)
                try:
                    other = self._from(start)
                except ModelError:
                    continue
                slopes = equations.jacobian(other, self.p, equations.naive)
                growth = np.linalg.eigvals(np.nan_to_num(slopes)).real.max(axis=1)
                attracts = growth <= NEUTRAL * np.abs(slopes).max(axis=(1, 2))
                if same_or_split(attracts & other[seed].any(axis=0)):
                    advice = (
                        f"on where {names} start. Give their sizes in `initial`, with 0 for a "
                        "compartment that is absent"
                    )
                    yield other, advice

    def _seeds(self, group: np.ndarray) -> list[np.ndarray]:
        """The parts of a group that could be there first: its populations, and its lineages."""
        everyone = np.arange(len(group))
        parts = [
            group & np.isin(everyone, members) for members in roles_of(self.system).populations
        ]
        parts = [part for part in parts if part.any()]
        lineages = {
            uninfected(self.system).reached(everyone == i, self.p).tobytes(): everyone == i
            for i in np.flatnonzero(group)
        }
        return parts * (len(parts) > 1) + list(lineages.values()) * (len(lineages) > 1)


class DiseaseFree(DiseaseFreeBatch):
    """The equilibrium of one set of values, as the 1-D array `state`."""

    def __init__(
        self, system: System, p: Sequence[float], initial: Array | None, any_will_do: bool = False
    ) -> None:
        super().__init__(system, *columns(system, p, initial), any_will_do)
        self.state = self.state[:, 0]


def columns(system: System, p: Sequence[float], initial: Array | None) -> tuple[Array, Array]:
    """One set as a batch."""
    given = np.full(len(system.states), np.nan) if initial is None else initial
    return np.array(p, dtype=float)[:, None], given[:, None]
