"""The disease-free equilibrium as a formula, and random parameters at which to check formulas."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ..analysis.disease_free.initial_condition import given_state
from ..analysis.disease_free.roles import roles_of
from ..analysis.disease_free.symbolic import SymbolicPoint, present_compartments, unbalanced
from ..analysis.r0.formula import next_generation, slope_at_zero
from ..analysis.r0.next_generation import require_r0
from ..analysis.r0.reproduction import disease_free
from ..core.errors import ModelError
from ..core.inputs import Values
from ..core.language import translatable
from ..core.system import System
from ..core.typesetting import SYMBOLS
from .algebra import at_values
from .derivation import Derivation, Step, step, with_definitions
from .layout import Equation
from .notation import Notation

LONGEST_UNNAMED = 6  # operations, in a compartment's size that other formulas write out
DRAWS = 4000
MOST_TRIED = 12
CHECKS = 3
TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DiseaseFree(Derivation):
    """`state` maps each compartment to its size at the disease-free equilibrium."""

    state: dict[str, sp.Expr]


class Sample(NamedTuple):
    parameters: dict[str, float]
    initial: dict[str, float]
    values: dict[str, float]  # the parameters, and the totals of closed populations


class Basis:
    """What the derivations of one model start from.

    `state` is the disease-free equilibrium, and `point` the same with its long formulas named.
    `totals` maps the symbol for each closed population's total to the sum of its compartments.
    """

    def __init__(self, system: System, present: tuple[int, ...]) -> None:
        self.system, self.present, self.notation = system, present, Notation(system)
        solved = SymbolicPoint(system, present)
        self._sizes = {y: solved.parts.show(solved.point[y]) for y in system.states}
        if solved.drifting:
            raise unbalanced(next(iter(solved.drifting.values())))
        symbols = sp.Tuple(*self._sizes.values()).free_symbols - {*system.constants}
        self.totals = {symbol: self._total(symbol) for symbol in sorted(symbols, key=str)}
        for symbol in self.totals:
            if self.notation.where.pop(symbol, None) is None:
                self.notation.fresh(symbol.name)
        self.state = {y: self.notation.shortest(size) for y, size in self._sizes.items()}
        self.point = {y: named_size(self.notation, f"{y}_0", x) for y, x in self.state.items()}

    def _total(self, symbol: sp.Symbol) -> sp.Expr:
        if symbol.name in self.system.definitions:
            return self.system.definitions[symbol.name]
        holders = [i for i, y in enumerate(self.system.states) if self._sizes[y].has(symbol)]
        first = [i for i in holders if symbol.name.startswith(f"{self.system.states[i]}_total")]
        populations = roles_of(self.system).populations
        group = next(group for group in populations if (first or holders)[0] in group)
        return sp.Add(*(self.system.states[i] for i in group))

    def slope(self, entry: sp.Expr) -> sp.Expr:
        """An entry of a Jacobian matrix, at the disease-free equilibrium."""
        empty = {y: size for y, size in self.point.items() if size == 0}
        with suppress(ValueError):  # an infinity inside a min or max
            entry = slope_at_zero(entry, empty, self.system).xreplace(self.point)
            if not entry.has(sp.nan, sp.zoo):
                return self.notation.shortest(entry)
        raise ModelError("A rate has no derivative at the disease-free equilibrium.")

    @cached_property
    def samples(self) -> list[Sample]:
        """Random positive parameters at which the equilibrium and the rates are positive."""
        system, random = self.system, np.random.default_rng(0)
        symbols = [*system.constants, *self.totals]
        exponents = random.uniform(-1.5, 0, (len(symbols), DRAWS))
        # Some parameters are shares, and others must be large for a population to persist.
        large = random.random(exponents.shape) < np.resize([0.1, 0.3, 0.6], DRAWS)
        draws = 10 ** (exponents + 2 * large)
        with np.errstate(all="ignore"):
            sizes = sp.lambdify(symbols, list(self._sizes.values()), "numpy", dummify=True)(*draws)
            states = np.array([np.broadcast_to(size, DRAWS) for size in sizes], dtype=float)
            nearby = states + 1e-6 * np.abs(states).min(axis=0, where=states != 0, initial=1)
            rates = system.compile(system.rates, "numpy")(0, nearby, draws[: len(system.constants)])
        usable = (states[list(self.present)] > 0).all(axis=0) & np.isfinite(states).all(axis=0)
        for rate in rates:
            usable &= rate >= 0
        states *= random.uniform(0.98, 1.02, states.shape)
        return [self._sample(draws[:, i], states[:, i]) for i in np.flatnonzero(usable)[:100]]

    def _sample(self, draw: np.ndarray, state: np.ndarray) -> Sample:
        parameters = dict(zip(self.system.parameters, draw.tolist(), strict=False))
        initial = dict(zip(self.system.compartments, state.tolist(), strict=True))
        totals = {str(x): at_values([total], {}, initial)[0] for x, total in self.totals.items()}
        return Sample(parameters, initial, parameters | totals)

    def check(self, what: str, agrees: Callable[[Sample], bool], samples: Any = None) -> None:
        """Refuse a formula unless it agrees with the numerical result at several samples."""

        def verdicts() -> Iterator[bool]:
            for sample in islice(self.samples if samples is None else samples, MOST_TRIED):
                with suppress(ModelError):  # there is no numerical result at these values
                    yield agrees(sample)

        found = list(islice(verdicts(), CHECKS))
        if len(found) < CHECKS or not all(found):
            reason = "could not be checked against" if all(found) else "does not always give"
            raise ModelError(
                f"The formula that was found for {what} {reason} the numerical result at random "
                "parameters, so it is not shown. `r0` and `equilibria` give the numbers."
            )

    def fields(
        self,
        notation: Notation,
        shown: Iterable[Equation],
        steps: Iterable[Step],
        implicit: Collection[sp.Symbol] = (),
    ) -> dict[str, Any]:
        """The fields that every result has, for one that displays the equations `shown`."""
        shown = tuple(shown)
        printed = {x: y for x, y in notation.new_names().items() if x not in implicit}
        return {
            "where": notation.needed(side for pair in shown for side in pair),
            "steps": with_definitions(steps, printed | self.totals),
            "_implicit": tuple(implicit),
            "_shown": shown,
            "_model": self.system,
            "_totals": {x: total for x, total in self.totals.items() if x not in notation.where},
        }


@lru_cache(maxsize=64)
def _basis(system: System, present: Any, symbols: frozenset[tuple[str, str]]) -> Basis:
    """The abbreviations avoid a report's `symbols`, so these are part of the key."""
    return Basis(system, present)


def basis_of(system: System, initial: Values | None) -> Basis:
    require_r0(system)
    present = present_compartments(system, given_state(system, initial))
    return _basis(system, present, frozenset(SYMBOLS.get().items()))


def named_size(notation: Notation, name: str, size: sp.Expr) -> sp.Expr:
    """A size as other formulas use it: written out if it is short and positive, or else named."""
    short = size.is_rational_function() and sp.count_ops(size) <= LONGEST_UNNAMED
    if short and notation.sign(size) is not None:
        return size
    symbol = notation.define(name, size)
    notation.positive.add(symbol)
    return symbol


def close(ours: Any, theirs: Any, scale: float = 0.0) -> bool:
    """Whether numbers agree, where `scale` is a size beside which rounding error is judged."""
    return bool(np.allclose(ours, theirs, TOLERANCE, TOLERANCE * scale))


def disease_free_formula(system: System, initial: Values | None) -> DiseaseFree:
    basis = basis_of(system, initial)
    next_generation(system, initial)  # refuses a model with imported infection
    return _derived(basis)


@lru_cache(maxsize=64)
def _derived(basis: Basis) -> DiseaseFree:
    system, notation = basis.system, basis.notation

    def agrees(sample: Sample) -> bool:
        numerical = disease_free(system, sample.parameters, sample.initial)
        ours = at_values(basis.state.values(), notation.where, sample.values)
        return close(ours, list(numerical.values()))

    basis.check("the disease-free equilibrium", agrees)
    shown = basis.state.items()
    state = {y.name: size for y, size in basis.state.items()}
    return DiseaseFree(state=state, **basis.fields(notation, shown, _steps(basis)))


def _steps(basis: Basis) -> Iterator[Step]:
    system, notation, roles = basis.system, basis.notation, roles_of(basis.system)
    balances = [sp.Add(*roles.terms(i, basis.present)) for i in basis.present]
    if any(balances):
        text = translatable(
            "At the disease-free equilibrium nobody is infected, and every derivative is zero. "
            "These equations remain."
        )
        yield step(text, [(0, balance) for balance in balances if balance != 0])
    if basis.totals:
        text = translatable("The initial condition fixes each total that is constant in time.")
        yield step(text, basis.totals.items())
    yield step(translatable("The disease-free equilibrium is as follows."), basis.state.items())
    sizes = [basis.state[system.states[i]] for i in basis.present]
    doubtful = [notation.doubtful_factors(size) for size in sizes if notation.sign(size) != 1]
    if doubtful:
        text = translatable("This equilibrium has a meaning only under the following condition.")
        yield step(text, [(factor, 0) for factor in dict.fromkeys(doubtful)], ">")
