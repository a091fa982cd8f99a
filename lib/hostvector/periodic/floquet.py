"""The r at which the largest Floquet multiplier is 1, with new infections divided by r."""

import warnings
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.csgraph import connected_components

from ..analysis.batches import in_batches
from ..analysis.disease_free.initial_condition import given_state
from ..analysis.disease_free.roles import roles_of
from ..analysis.disease_free.state import SLOW
from ..analysis.r0.next_generation import require_infection, sound_matrices
from ..analysis.r0.reproduction import why_zero
from ..core.errors import ModelError, quoted
from ..core.inputs import Values
from ..core.system import Array, System
from .cycle import Cycle
from .period import Mesh, Period

TOLERANCE = 1e-7  # between two meshes; the finer is about 15 times closer
MOST_TIMES, MOST_NUMBERS = 100_000, 10_000_000  # in a mesh, and in F on it
LOG_TOLERANCE, LEAST_LOG = 1e-12, -300  # of the logarithms of r and of a multiplier


def periodic_r0(
    system: System, values: Values, initial: Values | None, period: float, quiet: bool = False
) -> float:
    """`quiet` leaves out the warning of an R0 that is 0, for a search that only passes by."""
    require_infection(system)
    cycle = Cycle(span := Period(system, values, period), given_state(system, initial))
    _refuse_slow_decline(cycle)
    fineness, last = 1, np.nan
    while True:
        mesh = Mesh(span, fineness)
        states = cycle.on(mesh)
        F, V = _matrices(system, mesh, states)
        # Strains, and compartments that infect no one, each have a threshold of their own.
        count, labels = connected_components((F != 0).any(0) | (V != 0).any(0), connection="strong")
        groups = [np.flatnonzero(labels == label).tolist() for label in range(count)]
        r0 = max(_threshold(system, mesh, F, V, group, last) for group in groups)
        finest = 2 * len(F) > MOST_TIMES or (2 * F.size > MOST_NUMBERS and fineness > 1)
        if abs(r0 - last) <= (100 * TOLERANCE if finest else TOLERANCE) * r0:
            names, at_risk = system.compartments, roles_of(system).at_risk
            empty = [names[i] for i in at_risk if not states[i].any()]
            if r0 == 0 and empty and not quiet:
                warnings.warn(why_zero(empty), stacklevel=4)
            return r0
        if finest and fineness > 1:
            raise ModelError(
                f"The rates change too sharply within the period {span.length:g} for R0 to be "
                "found. Give the shortest period, and write a brief pulse as a Schedule."
            )
        fineness, last = 2 * fineness, r0


def _matrices(system: System, mesh: Mesh, states: Array) -> tuple[Array, Array]:
    """F and V at each time of the mesh."""

    def work(p_and_t: Array, states: Array) -> Array:
        return np.stack(sound_matrices(system, p_and_t[:-1], states, p_and_t[-1]), axis=-1).T

    def name(i: int) -> str:
        return f"At time {mesh.times[i]:.3g} the model"

    F, V = in_batches(work, np.vstack([mesh.p, mesh.times]), states, name)
    return F.T, V.T


def _refuse_slow_decline(cycle: Cycle) -> None:
    """A population that outlasts an outbreak is not gone, and yet it converges to no size."""
    for members, rate in cycle.fading:
        states = np.tile(cycle.origin[:, None], len(cycle.mesh.times))
        _, V = _matrices(cycle.system, cycle.mesh, states)
        if rate < SLOW * V.mean(axis=0).diagonal().min():
            raise ModelError(
                "Births and deaths do not balance: without infection the population of "
                f"{quoted(cycle.system.compartments[i] for i in members)} slowly dies out, at the "
                f"rate {rate:.3g}. If they are meant to balance, give both rates one name."
            )


def _threshold(
    system: System, mesh: Mesh, F: Array, V: Array, group: list[int], guess: float
) -> float:
    F, V = F[:, group][:, :, group], V[:, group][:, :, group]
    weights = mesh.widths.repeat(2) / 2
    total_F, total_V = np.tensordot(weights, F, 1), np.tensordot(weights, V, 1)
    if mesh.growth(-V) > -LOG_TOLERANCE * max(np.abs(total_V).max(), 1.0):
        raise ModelError(
            f"Infection in {quoted(system.infected[i] for i in group)} never ends, even without "
            "new infections, so R0 is infinite. Look for a missing recovery or death, or for a "
            "Flow that should be an Infection."
        )
    if not F.any():
        return 0.0

    @cache
    def growth(log_r: float) -> float:
        return mesh.growth(F * np.exp(-log_r) - V)

    near, reach = np.log(guess or np.nan), 1e-5
    if np.isnan(near):  # the R0 of the mean matrices
        radius = np.abs(np.linalg.eigvals(total_F @ np.linalg.pinv(total_V))).max()
        near, reach = np.log(radius or 1.0), 0.1
    reach = np.copysign(reach, growth(near))
    while growth(near) * growth(near + reach) > 0:
        near, reach = near + reach, 4 * reach
        if near + reach < LEAST_LOG:
            return 0.0
    return float(np.exp(brentq(growth, near, near + reach, xtol=LOG_TOLERANCE)))
