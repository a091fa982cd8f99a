"""The periodic R0 for many sets of values, and the value of a parameter at which it is 1."""

from typing import Any

import numpy as np

from ..analysis.r0.threshold import nearest_threshold, with_parameter
from ..core.errors import ModelError
from ..core.inputs import Values, number
from ..core.sets import read_sets
from ..core.system import System
from .floquet import periodic_r0


def periodic_r0_of_sets(
    system: System, values: Values, initial: Values | None, period: float
) -> Any:
    sets = read_sets(system, values, {} if initial is None else initial)
    if not sets.has_arrays:
        return periodic_r0(system, values, initial, period)
    result = np.empty(len(sets.numbers))
    for i in sets.numbers:
        one = sets.pick(i)
        try:
            result[i] = periodic_r0(system, one.values, one.initial, period)
        except ModelError as error:
            raise ModelError(f"{sets.describe(i)} fails. {error}") from None
    return result


def periodic_threshold(
    system: System, name: str, values: Values, initial: Values | None, period: float
) -> float:
    name, values = with_parameter(system, name, values)
    own = number(values[name], f"For its threshold, the value of {name!r}")

    def r0_at(value: float) -> float:
        return periodic_r0(system, values | {name: value}, initial, period, quiet=True)

    return nearest_threshold(r0_at, name, own)
