"""The endemic equilibrium as a formula: explicit, or through the roots of one polynomial."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp

from ..analysis.disease_free.roles import roles_of
from ..analysis.r0.reproduction import numbers
from ..analysis.stability.equilibria import equilibria
from ..core.inputs import Values
from ..core.language import translatable
from ..core.system import System
from .algebra import TooLong, at_values, common_factor, factored, in_full, powers
from .derivation import Derivation, Step, step
from .disease_free import Basis, Sample, basis_of, close, disease_free_formula
from .elimination import coefficients_in, collected, eliminate
from .forces import Formulas, Linearised, no_closed_form
from .layout import ENDEMIC
from .reproduction import threshold_if_any

WIDEST_SUM = 6  # in em: the sums of an explicit equilibrium recur, so most get a name


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Endemic(Derivation):
    """`state` maps each compartment to its size. A tally stands at 0.

    Where it is explicit, `unknown` and `polynomial` are None. Otherwise the endemic equilibria are
    the positive roots `unknown` of `polynomial` that make every compartment positive.
    `unique` says that there is proved to be one positive root if R0 > 1, and none if R0 < 1.
    """

    state: dict[str, sp.Expr]
    unknown: sp.Symbol | None
    polynomial: sp.Expr | None
    unique: bool


def endemic_formula(system: System, initial: Values | None) -> Endemic:
    disease_free_formula(system, initial)
    return _derived(basis_of(system, initial))


@lru_cache(maxsize=64)
def _derived(basis: Basis) -> Endemic:
    try:
        result = _Solver(basis).result()
    except TooLong:
        raise no_closed_form("its formulas grow too long to be of use") from None
    _check(basis, result)
    return result


class _Solver:
    """The route by hand: name the forces, solve the linear equations, and eliminate."""

    def __init__(self, basis: Basis) -> None:
        self.basis, self.threshold = basis, threshold_if_any(basis)
        self.notation = notation = (self.threshold or basis).notation.fork()
        self.linear = Linearised(basis, notation)
        self.forces = list(self.linear.forces)
        solution = self.linear.solution()
        self.state = {y: collected(notation, x, self.forces) for y, x in solution.items()}
        self.meanings = {
            force: collected(notation, _substituted(meaning, solution), self.forces)
            for force, meaning in self.linear.forces.items()
        }
        if sp.Tuple(*self.meanings.values()).has(sp.nan, sp.zoo):
            raise no_closed_form("a population dies out once it is infected")
        self.unknown, coefficients, self.others = eliminate(self.linear, self.meanings)
        self.raw = [notation.shortest(c) for c in coefficients]
        self.coefficients, self.crosses = self._normalised()
        self.signs = [notation.sign(c, existing=True) for c in self.coefficients[1:]]
        self.unique = self.crosses and self.signs[-1] == 1 and {*self.signs} <= {0, 1}

    def _with_r0(self, product: sp.Expr) -> sp.Expr:
        return self.threshold.with_r0(self.notation, product) if self.threshold else product

    def _normalised(self) -> tuple[list[sp.Expr], bool]:
        """The coefficients, and whether the first is proved to have the sign of 1 - R0."""
        constant = self._with_r0(self.raw[0])
        below = self.threshold.sign_below(self.notation, constant) if self.threshold else None
        sign = below or self.notation.sign(self.raw[-1], existing=True) or 1
        coefficients = [factored(sign * c) for c in self.raw]
        constant, *others = coefficients
        if self.threshold and len(others) > 1:
            others = [self.threshold.with_r0_in_terms(c) for c in others]
        coefficients = [self._with_r0(constant), *others]
        common = common_factor([c for c in coefficients if c != 0])
        if self.notation.sign(common, existing=True) == 1:
            coefficients = [c / common for c in coefficients]
        return coefficients, bool(below)

    def result(self) -> Endemic:
        notation, steps = self.notation, list(self._opening())
        if len(self.coefficients) == 2:
            unknown, polynomial, shown = None, None, []
            state = self._explicit(steps)
        else:
            unknown, state = self.unknown, self.state
            names = notation.coefficients(
                "a", [notation.shortened("m", c) for c in self.coefficients]
            )
            polynomial = sp.Add(*(a * unknown**n for n, a in enumerate(names)))
            shown = [(ENDEMIC(unknown), polynomial), (unknown, self.linear.forces[unknown])]
            steps += self._polynomial_steps(polynomial, names)
            notation.where |= self.others
        starred = [(sp.Symbol(f"{y}*"), size) for y, size in state.items()]
        return Endemic(
            state={y.name: size for y, size in state.items()},
            unknown=unknown,
            polynomial=polynomial,
            unique=self.unique,
            **self.basis.fields(notation, [*starred, *shown], steps),
        )

    def _explicit(self, steps: list[Step]) -> Formulas:
        notation, root = self.notation, factored(-self.raw[0] / self.raw[1])
        state, solved = self.state, self.others | {self.unknown: root}

        def closed_form(size: sp.Expr) -> sp.Expr:
            """Without the forces, unless the sign of the size would then be hidden."""
            plain = notation.shortest(_substituted(in_full(size, self.others), solved))
            shown = self._with_r0(plain)
            hidden = shown == plain and notation.sign(plain, existing=True) is None
            if hidden and self.crosses and notation.sign(size, existing=True) == 1:
                return size
            return notation.shortened("m", shown, WIDEST_SUM)

        forces = {self.unknown: closed_form(self.unknown)} | self.others
        if all(x.is_rational_function() for x in self.others.values()):
            with suppress(TooLong):
                state = {y: closed_form(size) for y, size in self.state.items()}
        notation.where |= forces
        text = translatable(
            "We eliminate any other unknown, and divide by {unknown}, since its root 0 is the "
            "disease-free equilibrium. The equation that remains is linear, with this solution."
        )
        steps.append(step(text, forces.items(), unknown=self.unknown))
        starred = [(sp.Symbol(f"{y}*"), size) for y, size in state.items()]
        steps.append(step(translatable("The endemic equilibrium is as follows."), starred))
        steps += self._root_count([])
        return state

    def _opening(self) -> Iterator[Step]:
        linear, notation = self.linear, self.notation
        if tallies := [self.basis.system.states[i] for i in roles_of(self.basis.system).tallies]:
            text = translatable(
                "No equation depends on the compartments {tallies}. They are cumulative counts, "
                "so we leave them out and write 0 for them."
            )
            yield step(text, tallies=sp.Tuple(*tallies))
        if linear.totals:
            text = translatable(
                "These totals do not depend on the infection. They have the same values as at the "
                "disease-free equilibrium."
            )
            yield step(text, [(sp.Add(*group), size) for group, size in linear.totals.items()])
        text = translatable(
            "We name each force of infection, and any other per capita rate that depends on the "
            "state."
        )
        yield step(text, [(x, notation.with_own_names(y)) for x, y in linear.forces.items()])
        text = translatable("With these names, the equations for an equilibrium are linear.")
        yield step(text, [(0, equation) for equation in linear.equations.values()])
        text = translatable("We solve them for the compartments.")
        yield step(text, [(sp.Symbol(f"{y}*"), self.state[y]) for y in linear.equations])
        text = translatable("We substitute this solution into the definitions of those rates.")
        yield step(text, self.meanings.items())

    def _polynomial_steps(self, polynomial: sp.Expr, names: list[sp.Symbol]) -> Iterator[Step]:
        if others := [(x, y) for x, y in self.others.items() if y != self.meanings[x]]:
            text = translatable("Each of the other rates then follows from {unknown}.")
            yield step(text, others, unknown=self.unknown)
        text = translatable(
            "We eliminate any other unknown, and divide by {unknown}, since its root 0 is the "
            "disease-free equilibrium. The endemic equilibria are the positive roots of this "
            "polynomial that make every compartment positive."
        )
        yield step(text, [(ENDEMIC(self.unknown), polynomial)], unknown=self.unknown)
        yield from self._root_count(names)

    def _root_count(self, names: list[sp.Symbol]) -> Iterator[Step]:
        """What Descartes' rule of signs proves."""
        if not self.threshold or not self.crosses:
            return
        blanks = {"r0": self.threshold.symbol, "unknown": self.unknown}
        if self.unique:
            text = translatable(
                "So there is exactly one positive solution {unknown} if {r0} is above 1, and none "
                "if {r0} is below 1."
            )
            yield step(text, **blanks)
        elif len(names) == 3 and self.signs[-1] == 1:
            text = translatable(
                "The coefficient {a2} is positive, and {a0} is negative if and only if {r0} is "
                "above 1. In that case there is exactly one positive root {unknown}. If {r0} is "
                "below 1, there are two positive roots where both of the following conditions "
                "hold, and none where one of them is reversed."
            )
            a0, a1, a2 = names
            yield step(text, [(-a1, 0), (a1**2 - 4 * a2 * a0, 0)], ">", a0=a0, a2=a2, **blanks)


def _substituted(fraction: sp.Expr, formulas: Formulas) -> sp.Expr:
    """Factor by factor, which keeps the sums short."""
    factors = (factored(base.xreplace(formulas)) ** power for base, power in powers(fraction))
    return factored(sp.Mul(*factors))


def _states(result: Endemic, values: dict[str, float]) -> list[list[float]]:
    """The endemic equilibria that the formulas give at some values."""
    trials = [values]
    if result.polynomial is not None:
        coefficients = coefficients_in(result.polynomial, result.unknown)
        roots = np.roots(at_values(reversed(coefficients), result.where, values))
        trials = [
            values | {str(result.unknown): x.real} for x in roots if not x.imag and x.real > 0
        ]
    states = [at_values(result.state.values(), result.where, trial) for trial in trials]
    return [state for state in states if all(size >= 0 for size in state)]


def _check(basis: Basis, result: Endemic) -> None:
    """The formulas must solve the equations, and give every equilibrium that the search finds."""
    system, living = basis.system, roles_of(basis.system).living

    def agrees(sample: Sample) -> bool:
        p, given = numbers(system, sample.parameters, sample.initial)
        ours = _states(result, sample.values)
        found = [list(e.state.values()) for e in equilibria(system, p, given) if e.endemic]
        balances = [system.gains_and_losses(np.array(state), p, nan=0)[:, living] for state in ours]
        at_rest = all(close(gains, losses) for gains, losses in balances)
        return at_rest and all(any(close(state, theirs) for state in ours) for theirs in found)

    endemic = (sample for sample in basis.samples if _states(result, sample.values))
    basis.check("the endemic equilibrium", agrees, endemic)
