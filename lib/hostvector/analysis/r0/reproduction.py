"""R0 as a number, and the state at which it is taken."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...core.errors import ModelError, quoted
from ...core.inputs import Values, by_name, parameter_list
from ...core.schedule import schedules_in
from ...core.sets import read_sets
from ...core.system import Array, System
from ..batches import Split, in_batches, same_or_split
from ..disease_free.initial_condition import given_state
from ..disease_free.roles import roles_of
from ..disease_free.state import DiseaseFreeBatch, columns
from .next_generation import (
    checked_matrices,
    matrices,
    radius,
    require_constant,
    require_no_imports,
    require_r0,
)


def numbers(system: System, values: Values, initial: Values | None) -> tuple[list[float], Array]:
    """A reader's values and initial condition, checked, for a call that needs constant rates."""
    if schedules := list(schedules_in(by_name(values, "values"))):
        raise ModelError(
            f"{schedules[0]!r} is a Schedule, but R0 and equilibria need it constant. "
            "If it repeats, `r0` and `threshold` take its period, as in period=7."
        )
    return parameter_list(system, values), given_state(system, initial)


def r0(system: System, p: Sequence[float], initial: Array | None) -> float:
    require_r0(system)
    return float(r0_of_batch(system, *columns(system, p, initial))[0])


def r0_of_batch(system: System, p: Array, given: Array) -> Array:
    return radius(*checked_matrices(system, p, DiseaseFreeBatch(system, p, given).state))


def r0_of_sets(system: System, values: Values, initial: Values | None) -> Any:
    """R0 for a reader's values, of which some may be arrays."""
    emptied: set[str] = set()

    def work(p: Array, given: Array) -> Array:
        require_r0(system)
        state = DiseaseFreeBatch(system, p, given).state
        result = radius(*checked_matrices(system, p, state))
        if not result.all():
            emptied.update(_emptied(system, p[:, result == 0], state[:, result == 0]))
        return result

    result = _for_sets(system, work, values, initial)
    if emptied:
        advice = "`disease_free` shows the state that was used."
        warnings.warn(f"{why_zero(sorted(emptied))} {advice}", stacklevel=3)
    return result if np.ndim(result) else float(result)


def why_zero(empty: Sequence[str]) -> str:
    return (
        f"R0 is 0 where {quoted(empty)} ends up empty even without infection. An outbreak may "
        "still come before that."
    )


def r0_at_state(
    system: System, values: Values, initial: Values | None, period: float | None, at: Values
) -> Any:
    if initial is not None or period is not None:
        raise ModelError(
            "`at` gives the state itself, with constant rates. Leave out `initial` and "
            "`period`, or else leave out `at`."
        )

    def work(p: Array, state: Array) -> Array:
        require_r0(system)
        state = np.nan_to_num(state)
        if names := np.compress(
            same_or_split(state[system.infected_indices] > 0), system.infected
        ).tolist():
            raise ModelError(
                f"A reproduction number is taken at a state without infection, but `at` has some "
                f"in {quoted(names)}. Leave those out, or add them to another compartment."
            )
        return radius(*checked_matrices(system, p, state))

    result = _for_sets(system, work, values, by_name(at, "at", system.names))
    return result if np.ndim(result) else float(result)


def _emptied(system: System, p: Array, state: Array) -> list[str]:
    """The empty compartments at risk, if it is for want of them that R0 is 0."""
    empty = [i for i in roles_of(system).at_risk if not state[i].all()]
    refilled = state.copy()
    refilled[empty] = np.where(state[empty] > 0, state[empty], 1.0)
    with suppress(ModelError, Split, np.linalg.LinAlgError):
        if not radius(*matrices(system, p, refilled)[:2]).any():
            return []
    return [system.compartments[i] for i in empty]


def disease_free(system: System, values: Values, initial: Values | None) -> dict[str, Any]:
    def work(p: Array, given: Array) -> Array:
        require_constant(system)
        state = DiseaseFreeBatch(system, p, given).state
        require_no_imports(system, p, state)
        return state

    state = _for_sets(system, work, values, initial)
    return dict(zip(system.compartments, state if state.ndim > 1 else state.tolist(), strict=True))


def _for_sets(
    system: System, work: Callable[[Array, Array], Array], values: Values, initial: Values | None
) -> Array:
    """The result of `work`, with a last axis for the sets if there is an array among the values."""
    sets = read_sets(system, values, {} if initial is None else initial)
    first = sets.pick(0)
    p, given = columns(system, *numbers(system, first.values, first.initial))
    if not sets.has_arrays:
        return work(p, given)[..., 0]
    p, given = (np.repeat(column, len(sets.numbers), axis=1) for column in (p, given))
    for name, value in sets.values.items():
        p[system.parameters.index(name)] = value
    for name, value in sets.initial.items():
        given[system.compartments.index(name)] = value
    return in_batches(work, p, given, sets.describe)
