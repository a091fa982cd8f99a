"""Gather every non-negative equilibrium, and classify its stability."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...core.errors import ModelError
from ...core.language import term
from ...core.system import Array, System
from ...ode.solver import UNDEFINED
from ..conservation import conserved, within_laws
from ..disease_free.roles import roles_of
from ..disease_free.state import DiseaseFree, TotalNeeded
from ..disease_free.uninfected import probe_states
from ..disease_free.zero_flows import without_zero_flows
from ..r0.next_generation import TRACES
from ..tolerances import ACCURACY, DISTINCT, ROUNDING
from .equilibrium_search import STEP, Search

MOST_SEARCHED = 60
MAX_PATTERNS = 1024
MULTIPLE_ROOT = 1e-4  # the relative accuracy of such a root
TOTALS_ACCURACY = 1e-8


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """An equilibrium. A tally, such as the cumulative cases, is 0 in it.

    `eigenvalues` leaves out the zero that each tally and each conserved total brings.
    """

    state: dict[str, float]
    eigenvalues: NDArray[np.complex128]
    endemic: bool
    stability: Literal["stable", "unstable", "marginal"]


def equilibria(system: System, p: Sequence[float], given: Array) -> list[Equilibrium]:
    """Where equilibria form a continuum, as in SIR without births, one stands for them all."""
    _require_searchable(system, p)
    system = without_zero_flows(system, np.array(p, dtype=float)[:, None])
    roles, initial = roles_of(system), np.nan_to_num(given)
    laws = _laws(system, p, roles.living)
    free = _disease_free(system, p, given, laws)
    # The disease-free equilibrium has taken back those that a tally holds as recovered.
    recovered = initial[list(roles.recovered_tallies)].any()
    totals = laws @ (free if free is not None and recovered else initial)

    # A total such as d*R - g*D records the past, which the disease-free equilibrium has undone.
    states = [free] if free is not None and _is_equilibrium(system, p, free, nan=0) else []
    for state, simple in _candidates(system, p, initial, free, laws, totals):
        tolerance = DISTINCT if simple else MULTIPLE_ROOT
        if (
            np.allclose(laws @ state, totals, TOTALS_ACCURACY, ROUNDING * state.max())
            and not any(np.allclose(state, old, tolerance, 0) for old in states)
            and (free is None or not _is_after_outbreak(system, p, state, laws, free))
            and _is_equilibrium(system, p, state)
        ):
            states.append(state)
    states.sort(key=lambda y: (y is not free, y[system.infected_indices].sum(), -y.sum()))
    return [_classified(system, p, state, laws) for state in states]


def _require_searchable(system: System, p: Sequence[float]) -> None:
    size = len(system.states)
    if system.uses_time:
        raise ModelError("A rate depends on the time 't', so the model has no equilibria.")
    if size > MOST_SEARCHED:
        raise ModelError(f"`equilibria` has a size limit of {MOST_SEARCHED} compartments.")
    defined = np.isfinite(system.gains_and_losses(_probe(system, range(size)), p))
    if not defined.all(axis=(0, 1)).any():
        raise ModelError("A rate is undefined at these values. Look for a division by zero.")


def _disease_free(system: System, p: Sequence[float], given: Array, laws: Array) -> Array | None:
    """The disease-free equilibrium, if there is one. Each conserved total must be given."""
    for law in laws:
        members = [i for group in system.populations if law[group].any() for i in group]
        if np.isnan(given[np.intersect1d(members, roles_of(system).living)]).all():
            raise TotalNeeded([system.compartments[i] for i in np.flatnonzero(law)])
    try:
        return DiseaseFree(system, p, given, any_will_do=True).state
    except TotalNeeded:
        raise
    except ModelError:
        return None


def _candidates(
    system: System, p: Sequence[float], initial: Array, free: Array | None, *totals: Array
) -> Iterator[tuple[Array, bool]]:
    """For each pattern of empty compartments, the simple roots and one of the others."""
    roles, typical = roles_of(system), initial if free is None else free
    sizes = np.ones(len(initial))
    for group in roles.populations:
        sizes[group] = typical[group].sum() or initial[group].sum() or typical.max() or 1.0
    closed = _laws(system, p, roles.naive)
    for present in _patterns(system, p):
        uninfected = free is not None and set(present) <= set(roles.naive)
        constraints = (closed, closed @ typical) if uninfected else totals
        roots = Search(system, p, present, *constraints).roots(sizes)
        yield from [root for root in roots if root[1]]
        yield from [root for root in roots if not root[1]][:1]


def _laws(system: System, p: Sequence[float], among: list[int]) -> Array:
    """The conserved totals of some compartments, with a column for every compartment."""
    return conserved(system, p, among) @ np.eye(len(system.states))[among]


def _probe(system: System, present: Iterable[int]) -> Array:
    return probe_states(np.isin(np.arange(len(system.states)), list(present)))[:, :-1]


def _patterns(system: System, p: Sequence[float]) -> list[list[int]]:
    """Each set of compartments that can be filled while all the others stay empty."""
    everyone = frozenset(roles_of(system).living)
    uninfected = everyone - set(system.infected_indices)

    def closure(present: frozenset[int], allowed: frozenset[int]) -> frozenset[int]:
        while True:
            gains, losses = system.gains_and_losses(_probe(system, present), p, nan=0)
            moving = ~np.any(np.isclose(gains, losses, ROUNDING, 0), axis=1)
            more = present | (allowed & set(np.flatnonzero(moving).tolist()))
            if more == present:
                return present
            present = more

    # The recovered drain away unless infection feeds them, so they start no pattern.
    gains, losses = system.gains_and_losses(_probe(system, uninfected), p, nan=0).max(axis=2)
    drained = [i for i in uninfected if losses[i] > 0 == gains[i]]
    seeds = everyone - {i for i in drained if i in closure(everyone - {i}, everyone)}
    patterns: set[frozenset[int]] = set()
    for allowed in (everyone, uninfected):
        queue = [closure(frozenset(), allowed)]
        for present in queue:
            larger = {closure(present | {i}, allowed) for i in (seeds & allowed) - present}
            queue += larger.difference(queue)
            if len(queue) > MAX_PATTERNS:
                raise ModelError(
                    f"The model has more than {MAX_PATTERNS} patterns of empty compartments, the "
                    "size limit of `equilibria`. Study its independent parts one at a time."
                )
        patterns.update(queue)
    return sorted(sorted(present) for present in patterns)


def _jacobian(system: System, p: Sequence[float], state: Array) -> Array:
    """Just beside an empty compartment, so that a kink has its derivative from above."""
    slopes = system.jacobian_at(0.0, np.where(state > 0, state, TRACES[-1]).tolist(), p)
    return np.where(np.abs(slopes) < TRACES[0], 0.0, slopes)


def _is_equilibrium(system: System, p: Sequence[float], state: Array, nan: float = np.nan) -> bool:
    gains, losses = system.gains_and_losses(state, p, nan)
    try:
        scale = gains + losses + np.abs(_jacobian(system, p, state)) @ state
    except UNDEFINED:
        return False
    return bool((np.abs(gains - losses) <= ACCURACY * scale)[roles_of(system).living].all())


def _negligible(system: System, p: Sequence[float], state: Array) -> float:
    """The size below which an eigenvalue is rounding error, beside the rates that it sums."""
    nudged = state[:, None] + 1j * STEP * np.eye(len(state))
    slopes = np.abs(system.gains_and_losses(nudged, p).imag).sum(axis=0).diagonal() / STEP
    return ROUNDING * float(np.nan_to_num(slopes[roles_of(system).living]).max())


def _is_after_outbreak(
    system: System, p: Sequence[float], state: Array, laws: Array, before: Array
) -> bool:
    """Whether this is one of the countless states that a past outbreak can leave behind."""
    roles = roles_of(system)
    if state[system.infected_indices].any():
        return False
    closed = _laws(system, p, roles.naive)
    if not np.delete(state, roles.naive).any() and np.allclose(closed @ state, closed @ before):
        return False
    well = np.setdiff1d(roles.living, system.infected_indices)
    matrix = np.vstack([_jacobian(system, p, state)[well], laws])[:, well]
    return bool(np.linalg.matrix_rank(matrix) < len(well))


def _classified(system: System, p: Sequence[float], state: Array, laws: Array) -> Equilibrium:
    living = roles_of(system).living
    jacobian = within_laws(_jacobian(system, p, state)[living][:, living], laws[:, living])
    eigenvalues = np.sort(np.linalg.eigvals(jacobian).astype(np.complex128))[::-1]
    growth, zero = eigenvalues.real.max(initial=-np.inf), _negligible(system, p, state)
    return Equilibrium(
        state=dict(zip(system.compartments, state.tolist(), strict=True)),
        eigenvalues=eigenvalues,
        endemic=bool(state[system.infected_indices].any()),
        stability=term("unstable")
        if growth > zero
        else term("stable")
        if growth < -zero
        else term("marginal"),
    )
