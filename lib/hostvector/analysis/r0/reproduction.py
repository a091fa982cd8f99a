"""R0 as a number, the point at which it is taken, and its elasticities."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...core.errors import ModelError, quoted
from ...core.inputs import Values, by_name, parameter_list
from ...core.schedule import schedules_in
from ...core.sets import Sets, is_array, read_sets
from ...core.system import Array, System
from ..batches import Split, in_batches
from ..disease_free.initial_condition import given_state
from ..disease_free.roles import roles_of
from ..disease_free.state import Points, columns
from .next_generation import (
    checked_matrices,
    matrices,
    radius,
    require_constant,
    require_no_imports,
    require_r0,
)
from .periodic import periodic_r0

_STEPS = np.array([1e-5, -1e-5, 2e-5, -2e-5])  # relative, for a derivative


def numbers(system: System, values: Values, initial: Values | None) -> tuple[list[float], Array]:
    """A reader's values and start, checked, for a call that needs constant rates."""
    if schedules := list(schedules_in(by_name(values, "values"))):
        raise ModelError(
            f"{schedules[0]!r} is a Schedule, but R0 and equilibria need it constant. "
            "If it repeats, `r0` and `threshold` take its period, as in period=7."
        )
    return parameter_list(system, values), given_state(system, initial)


def r0(system: System, p: Sequence[float], initial: Array | None) -> float:
    require_r0(system)
    return float(_r0(system, *columns(system, p, initial))[0])


def _r0(system: System, p: Array, given: Array) -> Array:
    return radius(*checked_matrices(system, p, Points(system, p, given).state))


def r0_of_sets(
    system: System, values: Values, initial: Values | None, period: Any, at: Values | None = None
) -> Any:
    """R0 for a reader's values, of which some may be arrays."""
    if at is not None:
        raise NotImplementedError
    if period is not None:
        return _periodic(system, values, initial, period)
    emptied: set[str] = set()

    def work(p: Array, given: Array) -> Array:
        require_r0(system)
        state = Points(system, p, given).state
        result = radius(*checked_matrices(system, p, state))
        if not result.all():
            emptied.update(_emptied(system, p[:, result == 0], state[:, result == 0]))
        return result

    result = _for_sets(system, work, values, initial)
    if emptied:
        warnings.warn(
            f"R0 is 0 where {quoted(sorted(emptied))} ends up empty even without infection. An "
            "outbreak may still come before that. `disease_free` shows the state that was used.",
            stacklevel=3,
        )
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
        state = Points(system, p, given).state
        require_no_imports(system, p, state)
        return state

    state = _for_sets(system, work, values, initial)
    return dict(zip(system.compartments, state if state.ndim > 1 else state.tolist(), strict=True))


def _has_arrays(sets: Sets) -> bool:
    return any(map(is_array, (sets.values | sets.initial).values()))


def _for_sets(
    system: System, work: Callable[[Array, Array], Array], values: Values, initial: Values | None
) -> Array:
    """The result of `work`, with a last axis for the sets if there is an array among the values."""
    sets = read_sets(system, values, {} if initial is None else initial)
    first = sets.pick(0)
    p, given = columns(system, *numbers(system, first.values, first.initial))
    if not _has_arrays(sets):
        return work(p, given)[..., 0]
    p, given = (np.repeat(column, len(sets.numbers), axis=1) for column in (p, given))
    for name, value in sets.values.items():
        p[system.parameters.index(name)] = value
    for name, value in sets.initial.items():
        given[system.compartments.index(name)] = value
    return in_batches(work, p, given, sets.describe)


def _periodic(system: System, values: Values, initial: Values | None, period: Any) -> Any:
    sets = read_sets(system, values, {} if initial is None else initial)
    if not _has_arrays(sets):
        return periodic_r0(system, values, initial, period)
    result = np.empty(len(sets.numbers))
    for i in sets.numbers:
        one = sets.pick(i)
        try:
            result[i] = periodic_r0(system, one.values, one.initial, period)
        except ModelError as error:
            raise ModelError(f"{sets.describe(i)} fails. {error}") from None
    return result


def elasticities(system: System, values: Values, initial: Values | None) -> dict[str, float]:
    p, given = columns(system, *numbers(system, values, initial))
    require_r0(system)
    point = Points(system, p, given)
    (centre,) = radius(*checked_matrices(system, p, point.state))
    if centre == 0:
        raise ModelError("R0 is 0 at these values, so it has no elasticities.")

    def nearby(q: Array, _: Array) -> Array:
        if point.path.keeps_laws(q).all():
            # Unchecked, as a share that stands at 1 has a slope there all the same.
            return radius(*matrices(system, q, point.path.moved(point.state, q))[:2])
        return _r0(system, q, np.repeat(given, q.shape[1], axis=1))

    result = {}
    for i, name in enumerate(system.parameters):
        q = np.repeat(p, len(_STEPS), axis=1)
        q[i] *= 1 + _STEPS
        try:
            ends = in_batches(nearby, q, np.repeat(given, len(_STEPS), axis=1), lambda _: "it")
        except ModelError:
            raise ModelError(
                f"R0 has no elasticity in {name!r}: if it changes a little, births and deaths no "
                "longer balance, or R0 is undefined. Give rates that must stay equal one name."
            ) from None
        near, far = (ends[::2] - ends[1::2]) / (2 * _STEPS[::2] * centre)
        # Richardson's extrapolation. The digits beyond nine are rounding error.
        result[name] = round(float(4 * near - far) / 3, 9) + 0.0
    return result
