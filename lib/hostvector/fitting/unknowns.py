"""What a fit looks for, and the scale on which it looks for each."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..core.errors import ModelError, suggestion
from ..core.inputs import Values, by_name, number, number_range
from ..core.system import System

NOISES = ("negative binomial", "poisson")
MAX_FREE = 30
LINEAR_BELOW = 1e-6  # the share of its range below which a logarithmic scale from 0 is linear
LEAST_DISPERSION = 0.01

Role = Literal["parameter", "compartment", "reporting", "spread"]


@dataclass(frozen=True)
class Unknown:
    """A quantity and its range. The search knows only its place in that range, from 0 to 1.

    Places are even in log(value + shift), or with no `shift` in the value itself. Where the
    range has negative values, arcsinh(value / shift) stands for the logarithm.
    """

    name: str
    role: Role
    low: float
    high: float
    shift: float | None

    def value(self, place: Any) -> Any:
        if self.shift is None:
            value = self.low + place * (self.high - self.low)
        elif self.low < 0:
            first, last = np.arcsinh(np.array([self.low, self.high]) / self.shift)
            value = np.maximum(self.shift * np.sinh(first + place * (last - first)), self.low)
        else:
            value = self.low + (self.low + self.shift) * np.expm1(place * self._folds)
        return np.where(place == 1, self.high, value)

    def place(self, value: float) -> float:
        if self.shift is None:
            return (value - self.low) / (self.high - self.low)
        if self.low < 0:
            first, at, last = np.arcsinh(np.array([self.low, value, self.high]) / self.shift)
            return float((at - first) / (last - first))
        return float(np.log1p((value - self.low) / (self.low + self.shift)) / self._folds)

    def shown(self, place: Any) -> Any:
        """The value as a reader knows it: the dispersion k, and not the spread 1/k."""
        with np.errstate(divide="ignore"):
            return 1 / self.value(place) if self.role == "spread" else self.value(place)

    @property
    def _folds(self) -> float:
        return float(np.log1p((self.high - self.low) / (self.low + (self.shift or 0.0))))


def unknowns(
    system: System, free: Values, reporting: Any, noise: str, typical_count: float
) -> list[Unknown]:
    """Those that change the run come first, and the spread, if there is one, last."""
    if not isinstance(noise, str) or noise.lower() not in NOISES:
        raise ModelError(f"`noise` is 'negative binomial' or 'poisson'; got {noise!r:.80}.")
    free = by_name(free, "free", system.names)
    found = [_of_model(system, name, ends) for name, ends in free.items()]
    if len(found) > MAX_FREE:
        raise ModelError(f"`free` has {len(found)} entries, past the limit of {MAX_FREE}.")
    if isinstance(reporting, tuple | list) or np.ndim(reporting):
        low, high = _range(reporting, "`reporting`", signed=False)
        found.append(
            Unknown("reporting", "reporting", low, high, 0.0 if low else LINEAR_BELOW * high)
        )
    elif number(reporting, "`reporting`") <= 0:
        raise ModelError(f"`reporting` must be above 0; got {reporting:g}.")
    if noise.lower() != "poisson":
        # A spread far below 1/count makes no difference to the variance.
        found.append(Unknown("dispersion", "spread", 0.0, 1 / LEAST_DISPERSION, 1 / typical_count))
    names = [unknown.name for unknown in found]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ModelError(f"A fit has a {twice[0]!r} of its own. Rename the one in the model.")
    return found


def _of_model(system: System, name: str, ends: Any) -> Unknown:
    if name not in (known := [*system.parameters, *system.compartments]):
        hints = {
            "reporting": "Give its range as the argument `reporting`.",
            "dispersion": "Negative binomial noise always fits it.",
        } | dict.fromkeys(system.where, "It is defined in `where`: free what it is made of.")
        hint = hints.get(name) or suggestion(name, known)
        raise ModelError(f"`free` lists {name!r}, which is no parameter and no compartment. {hint}")
    role: Role = "parameter" if name in system.parameters else "compartment"
    low, high = _range(ends, repr(name), signed=role == "parameter")
    # The first infected may be of any order of magnitude.
    from_zero = LINEAR_BELOW * high if name in system.infected else None
    return Unknown(name, role, low, high, 0.0 if low > 0 else from_zero)


def _range(ends: Any, what: str, signed: bool) -> tuple[float, float]:
    low, high = number_range(ends, what, "free")
    if low < 0 and not signed:
        raise ModelError(f"The range of {what} starts at {low:g}, but it cannot be negative.")
    return low, high
