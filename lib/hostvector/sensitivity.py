"""Sensitivity indices (elasticities) of R0, and of a quantity at the endemic equilibrium."""

import numpy as np
import sympy as sp

from .analysis.batches import in_batches
from .analysis.conservation import conserved, pivots
from .analysis.disease_free.convergence import Convergence
from .analysis.disease_free.roles import roles_of
from .analysis.disease_free.state import DiseaseFreeBatch, columns
from .analysis.disease_free.zero_flows import without_zero_flows
from .analysis.r0.next_generation import TRACES, checked_matrices, matrices, radius, require_r0
from .analysis.r0.reproduction import numbers, r0_of_batch
from .analysis.stability.equilibria import equilibria
from .core.derivatives import derivatives
from .core.errors import ModelError, suggestion
from .core.inputs import Values
from .core.parsing import spelt_as
from .core.system import Array, System

STEPS = np.array([1e-5, -1e-5, 2e-5, -2e-5])  # relative, for a derivative
DECIMALS = 9  # those beyond are rounding error


def elasticities(
    system: System, values: Values, initial: Values | None, of: str = "R0"
) -> dict[str, float]:
    p, given = numbers(system, values, initial)
    if str(of) == "R0":
        indices = _of_r0(system, *columns(system, p, given))
    else:
        indices = _of_endemic(system, p, given, spelt_as(str(of), system.names))
    pairs = zip(system.parameters, indices, strict=True)
    return {name: round(float(index), DECIMALS) + 0.0 for name, index in pairs}


def _varied(p: Array, i: int) -> Array:
    """One set of values, with parameter `i` changed by each of the STEPS."""
    q = np.repeat(p, len(STEPS), axis=1)
    q[i] *= 1 + STEPS
    return q


def _derivative(results: Array) -> Array:
    """By the logarithm of a parameter, from results at the STEPS: Richardson's extrapolation."""
    near, far = ((results[k] - results[k + 1]) / (2 * STEPS[k]) for k in (0, 2))
    return (4 * near - far) / 3


def _unbalanced(quantity: str, name: str) -> ModelError:
    return ModelError(
        f"{quantity} has no elasticity in {name!r}: if it changes a little, births and deaths no "
        f"longer balance, or {quantity} is undefined. Give rates that must stay equal one name."
    )


def _of_r0(system: System, p: Array, given: Array) -> Array:
    require_r0(system)
    point = DiseaseFreeBatch(system, p, given)
    (r0,) = radius(*checked_matrices(system, p, point.state))
    if r0 == 0:
        raise ModelError("R0 is 0 at these values, so it has no elasticities.")

    def nearby(q: Array, given: Array) -> Array:
        path, active = point.path, without_zero_flows(system, q)
        if active is not point.system:  # the change starts a flow, such as (1 - e)*S at e = 1
            path = Convergence(active, p, point.state, point.dying_out)
        if path.keeps_laws(q).all():
            # Unchecked, as a share that stands at 1 has a derivative there all the same.
            return radius(*matrices(system, q, path.moved(point.state, q))[:2])
        return r0_of_batch(system, q, given)

    results, given = [], np.repeat(given, len(STEPS), axis=1)
    for i, name in enumerate(system.parameters):
        try:
            results.append(_derivative(in_batches(nearby, _varied(p, i), given, str)))
        except ModelError:
            raise _unbalanced("R0", name) from None
    return np.array(results) / r0


def _of_endemic(system: System, p: list[float], given: Array, of: str) -> Array:
    """By the implicit function theorem. Each conservation law replaces one equation."""
    known = dict(zip(system.compartments, system.states, strict=True)) | system.definitions
    if of not in known:
        hint = suggestion(of, ["R0", *known])
        raise ModelError(f"`of` is 'R0', a compartment or an entry of `where`; got {of!r}. {hint}")
    column = np.array(p)[:, None]
    living = roles_of(without_zero_flows(system, column)).living
    if not known[of].free_symbols <= {*system.constants, *(system.states[i] for i in living)}:
        raise ModelError(f"{of!r} accumulates or depends on time, so it has no equilibrium value.")
    state = _stable_endemic(system, p, given)
    beside = np.where(state > 0, state, TRACES[-1]).tolist()
    (size,) = system.compile([known[of]])(0.0, beside, p)
    if abs(size) < TRACES[0]:
        raise ModelError(f"{of!r} is 0 at the endemic equilibrium, so it has no elasticities.")

    rows = [*(system.rhs[i] for i in living), known[of]]
    matrix = derivatives(rows, [*(system.states[i] for i in living), *system.constants])
    slopes = system.compile_matrix(sp.ImmutableMatrix(matrix))(0.0, beside, p)
    by_state, by_parameter = slopes[:, : len(living)], slopes[:, len(living) :] * p
    laws = conserved(system, p, living)
    by_state[pivots(laws)] = laws
    for i, name in enumerate(system.parameters if len(laws) else ()):
        nearby = [conserved(system, q, living) for q in _varied(column, i).T]
        if any(other.shape != laws.shape for other in nearby):
            raise _unbalanced(repr(of), name)
        moved = (state - np.nan_to_num(given))[living]  # a law's weights may hold the parameter
        by_parameter[pivots(laws), i] = _derivative(np.array(nearby)) @ moved
    shifts = -np.linalg.solve(by_state[:-1], by_parameter[:-1])
    return (by_state[-1] @ shifts + by_parameter[-1]) / size


def _stable_endemic(system: System, p: list[float], given: Array) -> Array:
    endemic = [point for point in equilibria(system, p, given) if point.endemic]
    stable = [point for point in endemic if point.stability == "stable"]
    if len(stable) != 1:
        raise ModelError(
            "These elasticities need exactly one stable endemic equilibrium, but at these values "
            f"the model has {len(stable) or 'none'}. `equilibria` lists what it has."
        )
    return np.array(list(stable[0].state.values()))
