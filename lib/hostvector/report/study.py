"""What the reader gave, and the numerical results that several parts of a report share."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np
import sympy as sp

from ..analysis.stability.equilibria import Equilibrium
from ..core.errors import ModelError
from ..core.schedule import Schedule
from ..core.system import Array, System
from ..model import Model, system_of
from ..ode.run import Run
from .labels import Labels

Result = TypeVar("Result")
ZERO_EIGENVALUE = 1e-10  # relative to the largest


def _once(compute: Callable[["Study"], Result]) -> Callable[["Study"], Result]:
    """Keep a result, or the refusal that came in its place."""

    @wraps(compute)
    def kept(study: "Study") -> Result:
        if compute not in study.results:
            try:
                study.results[compute] = compute(study)
            except ModelError as refusal:
                study.results[compute] = refusal
        if isinstance(study.results[compute], ModelError):
            raise study.results[compute]
        return study.results[compute]

    return kept


@dataclass
class Study:
    model: Model
    values: dict[str, Any]
    initial: dict[str, float]
    times: Array
    labels: Labels
    time_unit: str
    period: float | None
    proportions: Collection[str]
    decimal: str
    results: dict[Any, Any] = field(default_factory=dict)
    # What the text has said so far:
    defined: set[tuple[sp.Symbol, sp.Expr]] = field(default_factory=set)
    warned: set[str] = field(default_factory=set)

    @property
    def system(self) -> System:
        return system_of(self.model)

    @_once
    def r0(self) -> float:
        return self.model.r0(self.values, self.initial, self.period)

    @_once
    def run(self) -> Run:
        return self.model.simulate(self.values, self.initial, self.times)

    @_once
    def equilibria(self) -> list[Equilibrium]:
        if found := self.model.equilibria(self.values, self.initial):
            return found
        raise ModelError("No equilibrium was found. Does a population grow without limit?")

    def endemic(self) -> list[Equilibrium]:
        return [point for point in self.equilibria() if point.endemic]

    def is_single_outbreak(self) -> bool:
        """Whether the disease-free states form a continuum, as in SIR without births."""
        first = self.equilibria()[0]
        return not self.endemic() and nonzero_eigenvalues(first) < len(first.eigenvalues)

    @_once
    def elasticities(self) -> dict[str, float]:
        """The sensitivity indices of R0, the largest first."""
        self.require_constant_rates()
        found = self.model.elasticities(self.values, self.initial)
        return dict(sorted(found.items(), key=lambda item: -round(abs(item[1]), 6)))

    @_once
    def thresholds(self) -> dict[str, float]:
        """The value at which R0 = 1, of each parameter that has one."""
        found = {}
        for name in self.elasticities():
            try:
                found[name] = self.model.threshold(name, self.values, self.initial)
            except ModelError:
                continue
        return found

    def is_possible(self, name: str, value: float) -> bool:
        return value <= 1 or name not in self.at_most_one

    @_once
    def main_parameter(self) -> str:
        """The parameter to vary: one that can bring R0 to 1, by choice in transmission alone."""
        names = [
            x for x, value in self.thresholds().items() if value and self.is_possible(x, value)
        ]
        if not names:
            raise ModelError("No parameter alone brings R0 to 1.")
        rates = zip(self.system.flows, self.system.rates, strict=True)
        others = [rate for flow, rate in rates if flow.target not in self.model.infected]
        elsewhere = {symbol.name for rate in others for symbol in rate.free_symbols}
        in_transmission = {symbol.name for symbol in self.system.transmission.free_symbols}
        return min(
            names,
            key=lambda x: (x in elsewhere or x not in in_transmission, self.elasticities()[x] <= 0),
        )

    def require_constant_rates(self) -> None:
        if self.period is not None:
            raise ModelError("The rates change with the season, and this needs constant rates.")

    @cached_property
    def schedules(self) -> dict[str, Schedule]:
        return {name: x for name, x in self.values.items() if isinstance(x, Schedule)}

    @cached_property
    def at_most_one(self) -> set[str]:
        """The `proportions`, and whatever is taken from 1, as in 1 - coverage*efficacy."""
        subtracted = {
            symbol.name
            for rhs in self.system.rhs
            for total in rhs.atoms(sp.Add)
            if _is_complement(total) and not total.has(*self.system.states)
            for symbol in total.free_symbols
        }
        constant = self.values.keys() - self.schedules.keys()
        return {*self.proportions, *(x for x in subtracted & constant if 0 <= self.values[x] <= 1)}


def _is_complement(total: sp.Add) -> bool:
    signs = sp.prod(term.as_coeff_Mul()[0] for term in total.args)
    is_one_and_a_term = len(total.args) == 2 and abs(total.as_coeff_Add()[0]) == 1
    return bool(is_one_and_a_term and signs < 0 and total.is_polynomial())


def nonzero_eigenvalues(point: Equilibrium) -> int:
    sizes = np.abs(point.eigenvalues)
    return int(np.count_nonzero(sizes > ZERO_EIGENVALUE * sizes.max(initial=0)))
