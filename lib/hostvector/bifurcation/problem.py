"""A model with one free parameter, and the coordinate in which that parameter is stepped."""

import warnings
from contextlib import suppress

import numpy as np

from ..analysis.conservation import conserved
from ..analysis.disease_free.roles import roles_of
from ..analysis.disease_free.zero_flows import without_zero_flows
from ..analysis.r0.reproduction import numbers, r0_of_sets
from ..analysis.stability.equilibria import Equilibrium, equilibria
from ..core.compiling import Compiled
from ..core.derivatives import derivatives
from ..core.errors import ModelError
from ..core.inputs import Values, by_name, check_parameter, number
from ..core.system import Array, System

NEAR_ZERO = 1e-6  # a span from 0 starts at this fraction of the parameter's size
GENERIC = 0.382, 0.618  # places in the span that are unlikely to be special
TRACE = 1e-100  # stands for an empty compartment, where a derivative would be 0/0


class Problem:
    """The coordinate `q` is the parameter's logarithm, unless the span has negative values."""

    def __init__(
        self, system: System, name: str, span: object, values: Values, initial: Values | None
    ) -> None:
        check_parameter(name, system.parameters)
        self.system, self.name, self.initial = system, name, initial
        self.span = low, high = _checked_span(span)
        self.values = {name: high} | by_name(values, "values", system.names)
        self.p, self.given = numbers(system, self.values, initial)
        self.index = system.parameters.index(name)
        self.own_value = self.p[self.index]
        self.unit = high - low if low < 0 else None
        self.ends = self.coordinate(low or self._near_zero()), self.coordinate(high)
        # As in `equilibria`, but NaN keeps every flow that depends on the free parameter.
        self.system = system = without_zero_flows(system, np.transpose([self.parameters(np.nan)]))
        self.living = roles_of(system).living
        self.laws = self.laws_among(self.living)
        self.parameter_slopes = system.compile_matrix(
            derivatives(system.rhs, [system.constants[self.index]])
        )

    def _near_zero(self) -> float:
        """At 0 itself a model often changes its form. R0 must not pass 1 in the gap."""
        value = NEAR_ZERO * min(abs(self.own_value) or np.inf, self.span[1])
        while value > TRACE and np.prod(self.r0(np.array([0, value / 100])) - 1) < 0:
            value *= NEAR_ZERO
        return value / 100 if np.prod(self.r0(np.array([value / 100, value])) - 1) < 0 else value

    def coordinate(self, value: float) -> float:
        return value / self.unit if self.unit else float(np.log(value))

    def value(self, q: float) -> float:
        return float(q * self.unit if self.unit else np.exp(q))

    def value_slope(self, q: float) -> float:
        return self.unit or self.value(q)

    def parameters(self, q: float) -> list[float]:
        return [*self.p[: self.index], self.value(q), *self.p[self.index + 1 :]]

    def laws_among(self, present: list[int]) -> Array:
        """The conservation laws of some compartments, which must hold all along the span."""
        low, high = self.span
        values = np.interp(GENERIC, [0, 1], self.span).tolist()
        values += [self.own_value] if low < self.own_value < high else []
        first, *others = (
            conserved(self.system, self.parameters(self.coordinate(value)), present)
            for value in values
        )
        if any(first.shape != other.shape or not np.allclose(first, other) for other in others):
            raise ModelError(
                f"What the model conserves changes with {self.name!r}, so its equilibria form no "
                "branches. If two rates must stay equal, give both one name."
            )
        return first

    def equilibria(self, q: float) -> list[Equilibrium]:
        try:
            return equilibria(self.system, self.parameters(q), self.given)
        except ModelError as error:
            raise ModelError(f"At {self.name} = {self.value(q):.6g}: {error}") from None

    def r0(self, values: Array) -> Array:
        """R0 at some values of the parameter, and NaN where the model has none."""
        with suppress(ModelError), warnings.catch_warnings(action="ignore"):
            return r0_of_sets(self.system, self.values | {self.name: values}, self.initial)
        if len(values) == 1:
            return np.array([np.nan])
        return np.concatenate([self.r0(half) for half in np.array_split(values, 2)])


def slopes_at(function: Compiled, state: Array, p: list[float]) -> Array:
    """A matrix of derivatives, taken on the positive side of each empty compartment."""
    slopes = function(0.0, np.maximum(state, TRACE).tolist(), p)
    return np.where(np.abs(slopes) < np.sqrt(TRACE), 0.0, slopes)


def _checked_span(span: object) -> tuple[float, float]:
    if not isinstance(span, tuple | list | np.ndarray) or np.array(span, object).shape != (2,):
        raise ModelError(f"`span` is a pair (low, high); got {span!r:.80}.")
    low, high = (number(end, "An end of `span`") for end in span)
    if not low < high:
        raise ModelError(f"`span` must run from low to high; got ({low:g}, {high:g}).")
    return low, high
