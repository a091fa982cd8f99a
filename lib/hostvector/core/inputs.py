"""Check the parameters, initial condition and times that a reader gives to a model."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from .errors import ModelError, check_compartment, nearest, quoted, suggestion
from .parsing import folded, spelt_as
from .system import Array, System

Values = Mapping[str, Any]

_CONSTANTS = {
    "pi": "For the number, give it the value math.pi.",
    "π": "For the number, give it the value math.pi.",
    "e": "For a power of the number, write exp(x).",
}


def number(value: Any, what: str) -> float:
    """`value` as a finite float. `what` opens the sentence of the error."""
    try:
        if isinstance(value, str | bytes | complex | np.complexfloating) or np.ndim(value):
            raise TypeError
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{what} must be one number; got {value!r:.80}.") from None
    if not math.isfinite(result):
        raise ModelError(f"{what} must be finite; got {result}.")
    return result


def number_range(ends: Any, what: str, argument: str) -> tuple[float, float]:
    """A pair (low, high) for `what`, which stands in the reader's `argument`."""
    if not isinstance(ends, tuple | list | np.ndarray) or np.array(ends, object).shape != (2,):
        raise ModelError(f"The range of {what} is a pair (low, high); got {ends!r:.80}.")
    low, high = (number(end, f"An end of the range of {what}") for end in ends)
    if not low < high:
        raise ModelError(
            f"The range of {what} must run from low to high; got ({low:g}, {high:g}). "
            f"What is known takes one number, and no place in `{argument}`."
        )
    return low, high


def by_name(given: Any, argument: str, known: Collection[str] = ()) -> dict[str, Any]:
    """A mapping, or something like one, whose keys become names, spelt as in `known`."""
    if not hasattr(given, "items"):
        raise ModelError(f"`{argument}` must map names to values; got {given!r:.80}.")
    # Of two spellings the later holds, as in `values | dict(βₕ=2)`.
    return {spelt_as(str(key), known): value for key, value in given.items()}


def check_parameter_names(system: System, given: Collection[str]) -> None:
    missing = [name for name in system.parameters if name not in given]
    unused = [name for name in given if name not in system.parameters]
    if missing:
        message = f"No value for {quoted(missing)}."
        if unused:
            message += f" You gave {quoted(unused)}, which this model does not use."
        for name in missing:
            twins = [other for other in system.parameters if folded(other) == folded(name)]
            match = nearest(name, [*system.compartments, *system.where])
            if name in _CONSTANTS:
                message += f" In a rate, {name!r} is a name like any other. {_CONSTANTS[name]}"
            elif len(twins) > 1:
                message += f" The rates have both {quoted(twins)}: spell them alike, or rename one."
            elif not unused and match and match[0].lower() == name[0].lower():
                message += f" If {name!r} is a slip in a rate, did you mean {match!r}?"
        raise ModelError(message)
    for name in unused:
        if name in system.compartments:
            raise ModelError(f"{name!r} is a compartment. Its initial value belongs in `initial`.")
        if name in system.where:
            raise ModelError(f"{name!r} is defined in `where`, so it takes no value.")
        check_parameter(name, system.parameters)


def check_parameter(name: str, known: Collection[str]) -> None:
    if name not in known:
        raise ModelError(f"The model has no parameter {name!r}. {suggestion(name, known)}")


def check_compartment_names(system: System, given: Collection[str]) -> None:
    for name in given:
        check_compartment(name, system.compartments)


def parameter_list(system: System, values: Values) -> list[float]:
    values = by_name(values, "values", system.names)
    check_parameter_names(system, values)
    return [number(values[name], f"The value of {name!r}") for name in system.parameters]


def state_array(system: System, initial: Values) -> Array:
    initial = by_name(initial, "initial", system.names)
    check_compartment_names(system, initial)
    state = []
    for name in system.compartments:
        state.append(number(initial.get(name, 0), f"The initial value of {name!r}"))
        if state[-1] < 0:
            raise ModelError(f"The initial value of {name!r} is negative: {state[-1]:g}.")
    return np.array(state)


def time_array(times: Any) -> Array:
    try:
        if np.asarray(times).dtype.kind not in "iufO":
            raise TypeError
        result = np.array(times, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"`times` must be numbers; got {times!r:.80}.") from None
    if result.ndim != 1 or not result.size:
        raise ModelError("`times` must be a list of times, such as np.linspace(0, 100, 101).")
    if not np.isfinite(result).all():
        raise ModelError("`times` must be finite.")
    if (backwards := np.diff(result) <= 0).any():
        i = backwards.argmax()
        raise ModelError(f"`times` must increase, but {result[i + 1]:g} follows {result[i]:g}.")
    return result
