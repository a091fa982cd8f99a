"""Many sets of values at once: any value or initial value may be a 1-D array."""

from collections.abc import Mapping, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import ModelError
from .inputs import (
    Values,
    by_name,
    check_compartment_names,
    check_parameter_names,
    number,
    state_array,
)
from .numerals import numeral
from .schedule import Schedule
from .system import Array, System

MAX_NUMBERS = 500_000_000  # in a result, which is then 4 GB


@dataclass(frozen=True)
class Sets:
    """Each entry is an array over the sets, or else a number or Schedule that they share."""

    numbers: Any  # their places among all the sets
    values: dict[str, Any]
    initial: dict[str, Any]

    @property
    def varied(self) -> list[str]:
        return [name for name, value in self.values.items() if isinstance(value, np.ndarray)]

    @property
    def has_arrays(self) -> bool:
        return any(map(is_array, (self.values | self.initial).values()))

    def pick(self, which: Any) -> "Sets":
        def part(given: Mapping[str, Any]) -> dict[str, Any]:
            return {k: v[which] if isinstance(v, np.ndarray) else v for k, v in given.items()}

        return Sets(self.numbers[which], part(self.values), part(self.initial))

    def describe(self, i: int) -> str:
        """A set by its place and its own values, to open the sentence of an error."""
        given = (self.values | self.initial).items()
        own = [f"{name} = {float(v[i])}" for name, v in given if isinstance(v, np.ndarray)]
        return f"Set {self.numbers[i]}" + (f" ({', '.join(own)})" if own else "")


def is_array(value: Any) -> bool:
    plain = isinstance(value, str | bytes) or getattr(value, "shape", None) == ()
    return isinstance(value, Sized) and not plain


def read_sets(system: System, values: Values, initial: Values, times: int = 1) -> Sets:
    """Checked input; with no array, one set. `times` is how many the result will hold."""
    values = by_name(values, "values", system.names)
    initial = by_name(initial, "initial", system.names)
    lengths = {name: len(v) for name, v in [*values.items(), *initial.items()] if is_array(v)}
    count = max(lengths.values(), default=1)
    if len(set(lengths.values())) > 1 or not count:
        found = ", ".join(f"{name!r} has {length}" for name, length in lengths.items())
        raise ModelError(
            f"The arrays must have one length, of at least 1, but {found}. For every "
            "combination of two arrays, use np.meshgrid and ravel() its results."
        )
    if count * times * len(system.compartments) > MAX_NUMBERS:
        raise ModelError(
            f"{numeral(count)} sets × {numeral(times)} times × {len(system.compartments)} "
            f"compartments is past the size limit of {numeral(MAX_NUMBERS)} numbers. Ask for fewer "
            "times, or fewer sets at once."
        )
    check_parameter_names(system, values)
    check_compartment_names(system, initial)
    for given, role in ((values, "value"), (initial, "initial value")):
        for name, value in given.items():
            what = f"The {role} of {name!r}"
            if is_array(value):
                given[name] = _column(value, what, signed=given is values)
            elif not (given is values and isinstance(value, Schedule)):
                given[name] = number(value, what)
    sets = Sets(np.arange(count), values, initial)
    state_array(system, sets.pick(0).initial)  # refuses a shared value that is negative
    return sets


def _column(given: Any, what: str, signed: bool) -> Array:
    try:
        column = np.asarray(given)
    except ValueError:
        column = np.array(given, dtype=object)
    if column.ndim != 1:
        found = f"the shape {column.shape}" if column.ndim else f"a {type(given).__name__}"
        raise ModelError(
            f"{what} must be a number or a 1-D array; got {found}. Flatten a grid with ravel()."
        )
    if column.dtype.kind not in "biuf":
        if any(isinstance(item, Schedule) for item in given):
            raise ModelError(f"{what} lists Schedules, but all sets share one.")
        column = np.array([number(item, f"{what} in set {i}") for i, item in enumerate(given)])
    column = column.astype(float, copy=False)
    if (bad := ~np.isfinite(column) | ((column < 0) & (not signed))).any():
        i = bad.argmax()
        demand = "finite" if signed else "finite and not negative"
        raise ModelError(f"{what} in set {i} must be {demand}; got {column[i]:g}.")
    return column
