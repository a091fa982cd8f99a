"""The probability that a few infected individuals start no large outbreak.

While they are few, each acts independently of the rest: a branching process with a type for each
infected compartment. With F for the offspring of one individual, and V for its own transitions and
removal, the probabilities s that its line survives are the largest solution of

    (1 - s) * (Fᵀ s) = Vᵀ s.
"""

import warnings
from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import shortest_path

from ..analysis.disease_free.initial_condition import given_state
from ..analysis.disease_free.roles import roles_of
from ..analysis.disease_free.state import SLOW, DiseaseFree
from ..analysis.disease_free.zero_flows import without_zero_flows
from ..analysis.r0.next_generation import checked_matrices
from ..core.errors import ModelError
from ..core.flows import Flow, Infection
from ..core.inputs import Values, by_name, parameter_list
from ..core.schedule import schedules_in
from ..core.system import Array, System
from .individuals import RESCALE, whole

NOTABLE = 0.02  # a difference in the probability that deserves a warning


def extinction(system: System, values: Values, initial: Values) -> float:
    if system.uses_time or schedules_in(by_name(values, "values")):
        raise ModelError(
            "The probability of extinction needs constant rates, with no 't' and no Schedule. "
            "Count the runs of `sample` that die out instead."
        )
    system.require_flows("The probability of extinction")
    if not system.infected:
        raise ModelError("The model lists no compartment as `infected`, so nothing can die out.")
    p, given = parameter_list(system, values), given_state(system, initial)
    infected = np.nan_to_num(given[system.infected_indices])
    counts = list(whole(dict(zip(system.infected, infected, strict=True))).values())

    def probability(state: Array) -> float:
        return float(np.prod((1 - _survival(*_rates(system, p, state))) ** counts))

    equilibrium = DiseaseFree(system, p, given).state
    if 0 < equilibrium.max() <= 2:
        raise ModelError(
            f"Without infection no compartment holds more than {equilibrium.max():.3g}, which is "
            f"too few for a large outbreak. {RESCALE}"
        )
    result = probability(_with_the_immune(system, p, equilibrium, np.nan_to_num(given)))
    as_given = np.where(np.isnan(given), equilibrium, given)
    as_given[system.infected_indices] = 0.0
    with suppress(ModelError):  # as when everyone given is infected
        if abs((other := probability(as_given)) - result) > NOTABLE:
            warnings.warn(  # released notebooks filter on the first five words
                f"The chance of extinction is {result:.3f} at the disease-free equilibrium, but "
                f"would be {other:.3f} if the uninfected compartments stayed as in `initial`. "
                "Start from `disease_free`, or use `sample`, which follows them as they change.",
                stacklevel=3,
            )
    return result


@lru_cache(maxsize=64)
def _by_individuals(system: System) -> System:
    """The model in which an Infection is whatever adds an infected individual.

    R0 leaves it to the reader whether an infected birth or a relapse is a new infection. A
    branching process does not: a birth makes two of one, and a relapse only moves one.
    """

    def relabelled(flow: Flow) -> Flow:
        adds = flow.target in system.infected and flow.source not in system.infected
        return (Infection if adds else Flow)(flow.source, flow.target, flow.rate)

    flows = tuple(map(relabelled, system.flows))
    return system if flows == system.flows else System(flows, *system.definition[1:])


def _rates(system: System, p: list[float], state: Array) -> tuple[Array, Array]:
    (F,), (V,) = checked_matrices(_by_individuals(system), np.array(p)[:, None], state[:, None])
    moves = np.diag(V.diagonal()) - V
    if (faults := np.vstack([moves, V.sum(axis=0)]) < -1e-12 * V.max()).any():
        raise ModelError(
            f"Those in {system.infected[faults.any(axis=0).argmax()]!r} move other infected "
            "individuals, so the lines of infection are not independent. Each flow out of an "
            "infected compartment must be in proportion to that compartment."
        )
    return F, V


def _with_the_immune(system: System, p: list[float], equilibrium: Array, given: Array) -> Array:
    """The disease-free equilibrium, but with the given share of each population still recovered.

    That is so for the compartments that empty slowly, compared with the infected ones.
    """
    slow = SLOW * _rates(system, p, equilibrium)[1].diagonal().min()
    losses = system.gains_and_losses(given, p, nan=0.0)[1]
    roles = roles_of(without_zero_flows(system, np.array(p)[:, None]))
    state = equilibrium.copy()
    for members in system.populations:
        alive = [i for i in members if i in roles.naive or i in roles.origins]
        immune = [
            i
            for i in alive
            if i not in (*roles.naive, *system.infected_indices) and losses[i] < slow * given[i]
        ]
        if immune:
            shares = given[immune] / given[alive].sum()
            state[alive] *= 1 - shares.sum()
            state[immune] = shares * equilibrium[alive].sum()
    return state


def _survival(F: Array, V: Array) -> Array:
    """Newton's method from s = 1 falls steadily to the largest solution, however close R0 is to 1.

    It needs the types whose lines are sure to end to be set aside first.
    """
    leads_to = np.isfinite(shortest_path(((F != 0) | (V != 0)).T.copy(), unweighted=True))
    alive = np.zeros(len(F), dtype=bool)
    for group in np.unique(leads_to & leads_to.T, axis=0):
        block = np.ix_(group, group)
        if np.abs(np.linalg.eigvals(np.linalg.solve(V[block], F[block]))).max() > 1 + 1e-13:
            alive |= leads_to[:, group].any(axis=1)
    adds, leaves = F[np.ix_(alive, alive)].T, V[np.ix_(alive, alive)].T
    s = np.ones(len(adds))
    for _ in range(200):
        jacobian = (1 - s)[:, None] * adds - np.diag(adds @ s) - leaves
        step = np.linalg.solve(jacobian, (1 - s) * (adds @ s) - leaves @ s)
        s = np.clip(s - step, 0.0, 1.0)
        if step.max(initial=0.0) < 1e-15:
            break
    survival = np.zeros(len(F))
    survival[alive] = s
    return survival
