"""The next-generation matrices as numbers, for many sets of values at once."""

from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ...core.errors import ModelError, quoted
from ...core.flows import Infection
from ...core.system import Array, System
from ..batches import evaluated, same_or_split
from ..disease_free.roles import roles_of
from ..tolerances import ACCURACY, DISTINCT, ROUNDING

TRACES = 1e-60, 1e-120  # two sizes of the infected compartments, on the way to zero
NO_EXIT = 1e-3  # an eigenvalue of V below this share of the rounding error is zero


def require_constant(system: System) -> None:
    if system.uses_time:
        raise ModelError(
            "A rate depends on the time 't', so the next-generation matrix gives no R0. If the "
            "rates repeat, `r0` and `threshold` take their period, as in period=365."
        )


def require_infection(system: System) -> None:
    if not any(isinstance(flow, Infection) for flow in system.flows):
        raise ModelError(
            "The model has no Infection, so it has no R0. Write each flow that makes new "
            "infections as Infection(source, target, rate)."
        )


def require_r0(system: System) -> None:
    """Refuse a model for which R0 has no meaning at any values."""
    require_infection(system)
    require_constant(system)


class _Linearised:
    """The infected compartments' rows of the Jacobian, and beside them the columns of F."""

    def __init__(self, system: System) -> None:
        self.system, size = system, len(system.states)
        row = {i: k for k, i in enumerate(system.infected_indices)}
        entries = {(row[i], j): x for (i, j), x in system.jacobian.todok().items() if i in row}
        entries |= {(i, size + j): x for (i, j), x in system.transmission.todok().items()}
        self.places = tuple(np.array(list(entries), dtype=int).reshape(-1, 2).T)
        self.by_infected = np.isin(
            self.places[1], [*system.infected_indices, *range(size, 2 * size)]
        )
        self.function = system.compile(list(entries.values()), "numpy")
        self.kinked = any(x.has(sp.Heaviside, sp.sign, sp.Piecewise) for x in entries.values())
        # What is left of the infected compartments' equations, and whose each term is.
        well = [i for i in range(size) if i not in row]
        terms = [
            (row[i], x) for i in system.infected_indices for x in roles_of(system).terms(i, well)
        ]
        self.terms = system.compile([x.xreplace({sp.zoo: sp.nan}) for _, x in terms], "numpy")
        self.owners = np.eye(len(row))[:, [k for k, _ in terms]]

    def __call__(self, p: Array, state: Array, t: Any) -> Array:
        values = evaluated(self.function, state, p, t)
        if self.kinked or not np.isfinite(values).all():
            # At a kink, as in min(r*I, 0), the slope that counts is the one on the positive side.
            far, near = (self._at(trace, p, state, t) for trace in TRACES)
            with np.errstate(all="ignore"):
                near[np.abs(near) < DISTINCT * np.abs(far)] = 0.0
                steady = np.abs(near - far) <= ACCURACY * np.abs(near)
            has_limit = (near == 0) | (steady & self.by_infected[:, None])
            values = np.where(has_limit & np.isfinite(near), near, values)
        count = len(self.system.infected_indices)
        rows = np.zeros((state.shape[1], count, len(state) + count))
        rows[:, self.places[0], self.places[1]] = values.T
        return rows

    def _at(self, trace: float, p: Array, state: Array, t: Any) -> Array:
        state = state.copy()
        state[self.system.infected_indices] = trace
        return evaluated(self.function, state, p, t)


_linearised = lru_cache(maxsize=64)(_Linearised)


def matrices(system: System, p: Array, state: Array, t: Any = 0.0) -> tuple[Array, Array, Array]:
    """F, V, and the derivatives of the infected compartments' equations by the others."""
    rows, F = np.split(_linearised(system)(p, state, t), [len(state)], axis=2)
    if not same_or_split(np.isfinite(rows.sum(axis=(1, 2)) + F.sum(axis=(1, 2)))):
        pairs = zip(system.states, state[:, 0], strict=True)
        point = ", ".join(f"{y} = {x:g}" for y, x in pairs)
        raise ModelError(
            f"A rate has no derivative at the disease-free equilibrium ({point:.300}), so R0 is "
            "undefined. Look for a division by zero, or by the size of a population that is empty."
        )
    V = F - rows[..., system.infected_indices]
    rows[..., system.infected_indices] = 0.0
    return F, V, rows


def require_no_imports(system: System, p: Array, state: Array, t: Any = 0.0) -> None:
    terms = evaluated(_linearised(system).terms, state, p, t)
    terms[np.isnan(terms)] = 0.0  # a share of nobody
    owners = _linearised(system).owners
    moving = np.abs(owners @ terms) > ACCURACY * (owners @ np.abs(terms))
    if same_or_split(moving.any(axis=0)):
        raise ModelError(
            f"The compartment {system.infected[moving[:, 0].argmax()]!r} changes even when no "
            "one is infected, so there is no disease-free equilibrium and no R0. Set the rate of "
            "imported infection to zero."
        )


def _noise(F: Array, V: Array) -> Array:
    return ROUNDING * np.maximum(np.abs(F), np.abs(V)).max(axis=(1, 2), keepdims=True, initial=0.0)


def sound_matrices(system: System, p: Array, state: Array, t: Any = 0.0) -> tuple[Array, Array]:
    """F and V, if the infected compartments stand on their own near this state."""
    F, V, others = matrices(system, p, state, t)
    require_no_imports(system, p, state, t)
    noise = _noise(F, V)

    def first(faults: np.ndarray) -> list[int]:
        return np.argwhere(faults[0])[0].tolist() if same_or_split(faults.any(axis=(1, 2))) else []

    if place := first(np.abs(others) > noise):
        raise ModelError(
            f"Near the disease-free equilibrium {system.infected[place[0]]!r} is driven by "
            f"{system.compartments[place[1]]!r}, which `infected` does not list. List every "
            "compartment that carries the infection, and write out any that was eliminated."
        )
    if place := first(-noise > F):
        name = system.infected[place[0]]
        raise ModelError(f"New infections of {name!r} are negative at these values.")
    return F, V


def checked_matrices(system: System, p: Array, state: Array) -> tuple[Array, Array]:
    """F and V, if they meet the conditions under which R0 = 1 is the threshold."""
    F, V = sound_matrices(system, p, state)
    if same_or_split(np.linalg.eigvals(V).real.min(axis=1) <= NO_EXIT * _noise(F, V).ravel()):
        rates, modes = np.linalg.eig(V[0])
        weights = np.abs(modes[:, rates.real.argmin()])
        names = quoted(system.infected[i] for i in np.flatnonzero(weights > ACCURACY))
        raise ModelError(
            f"Infection in {names} never ends, even without new infections, so R0 is infinite. "
            "Look for a missing recovery or death, or for a Flow that should be an Infection."
        )
    return F, V


def radius(F: Array, V: Array) -> Array:
    new = F.any(axis=(0, 2))
    K = (F @ np.linalg.inv(V))[:, new][:, :, new]
    return np.abs(np.linalg.eigvals(K)).max(axis=1, initial=0.0)
