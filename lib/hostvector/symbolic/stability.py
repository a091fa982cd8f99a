"""The characteristic polynomial at an equilibrium in factors, with its Routh-Hurwitz conditions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

import numpy as np
import sympy as sp

from ..analysis.r0.formula import vanishes, with_stand_ins
from ..core.derivatives import derivatives
from ..core.errors import ModelError
from ..core.inputs import Values
from ..core.language import translatable
from ..core.system import System
from .algebra import TooLong, at_values, expanded, factored, powers, require_sparse, term_count
from .derivation import Derivation, Step, step
from .disease_free import Basis, Sample, basis_of, close, disease_free_formula
from .elimination import coefficients_in
from .layout import CHARACTERISTIC, DETERMINANT, Equation
from .populations import independent_groups
from .reproduction import narrowed, signed_name, threshold_if_any, transmission_and_transition

EQUILIBRIA = ("disease-free", "endemic")
HIGHEST_DEGREE = 8
MOST_TERMS = 400  # in one factor
MOST_PRINTED = 36  # terms, in the coefficients of a factor
MOST_SPLIT = 4  # the highest degree of a block's polynomial that is factored further

ALWAYS, IF_POSITIVE, BELOW_THRESHOLD = "always", "if positive", "R0 < 1"
VERDICTS = {
    ALWAYS: translatable("The following conditions hold for all positive parameters."),
    IF_POSITIVE: translatable("The following conditions hold if the equilibrium is positive."),
    BELOW_THRESHOLD: translatable(
        "The following conditions come from the block of the infected compartments. This block is "
        "the matrix of new infections, which is non-negative, minus the matrix of transitions, "
        "which is a non-singular M-matrix. So the conditions all hold if the basic reproduction "
        "number is below 1, and at least one fails if it is above 1 (van den Driessche and "
        "Watmough, 2002)."
    ),
    None: translatable(
        "The following conditions are not proved for all parameters, and have to be evaluated."
    ),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Characteristic(Derivation):
    """The product of `factors` is det(`variable`·I - `jacobian`).

    `conditions` has, for each factor, inequalities that all hold if and only if its roots have
    negative real parts. A factor that is `variable` itself, from a constant total or a tally,
    has none. `proofs` says of each when it is proved to hold: "always", "if positive" (where the
    equilibrium is), "R0 < 1", or None. `determinants` has the name of each Hurwitz determinant.
    """

    at: str
    compartments: tuple[str, ...]
    jacobian: sp.ImmutableMatrix
    variable: sp.Symbol
    factors: tuple[sp.Expr, ...]
    conditions: tuple[tuple[sp.Rel, ...], ...]
    proofs: tuple[tuple[str | None, ...], ...]
    determinants: dict[sp.Expr, sp.Symbol]

    @property
    def proved(self) -> bool:
        return all(all(proofs) for proofs in self.proofs)


def characteristic(system: System, at: str, initial: Values | None) -> Characteristic:
    if not isinstance(at, str) or at not in EQUILIBRIA:
        raise ModelError(f"`at` must be 'disease-free' or 'endemic'; got {at!r:.80}.")
    disease_free_formula(system, initial)
    return _derived(basis_of(system, initial), at)


@lru_cache(maxsize=64)
def _derived(basis: Basis, at: str) -> Characteristic:
    result = _Factoriser(basis, at).result()
    system = basis.system

    def agrees(sample: Sample) -> bool:
        # The endemic formulas hold at any state. A factor is compared where it cannot vanish.
        state = np.random.default_rng(0).uniform(0.1, 0.9, len(system.states)).tolist()
        if at == "disease-free":
            state = at_values(basis.state.values(), basis.notation.where, sample.values)
        beside = [size or 1e-30 for size in state]
        J = system.jacobian_at(0.0, beside, list(sample.parameters.values()))
        values = sample.values | dict(zip(system.compartments, state, strict=True))
        values = {name: x for name, x in values.items() if sp.Symbol(name) not in result.where}
        x = 2 * np.abs(np.linalg.eigvals(J)).max() or 1.0
        found = [
            at_values(result.factors, result.where, values | {str(result.variable): point})
            for point in (x, x / 7, x / 50)
        ]
        expected = [np.linalg.det(point * np.eye(len(J)) - J) for point in (x, x / 7, x / 50)]
        entries = at_values(result.jacobian, result.where, values)
        return close(entries, J.ravel(), np.abs(J).max()) and close(
            np.prod(found, axis=1), expected
        )

    basis.check("the characteristic polynomial", agrees)
    return result


class _Factoriser:
    """Brings the Jacobian matrix to block triangular form, and never expands its determinant."""

    def __init__(self, basis: Basis, at: str) -> None:
        self.basis, self.system, self.at = basis, basis.system, at
        self.free = at == "disease-free"
        self.threshold = threshold_if_any(basis) if self.free else None
        self.notation = notation = (self.threshold or basis).notation.fork()
        self.variable = notation.fresh("λ")
        if not self.free:
            notation.where |= {x: y for x, y in basis.totals.items() if x.name in self.system.where}
        slopes = derivatives(list(notation.rhs.values()), self.system.states)
        self.J = slopes.applyfunc(basis.slope if self.free else self._endemic_entry)
        self.totals: list[tuple[sp.Symbol, sp.Expr]] = []
        self.blocks: list[list[Equation]] = []  # those that stand in for long coefficients
        self.implicit: list[sp.Symbol] = []
        self.determinants: dict[sp.Expr, sp.Symbol] = {}

    def _endemic_entry(self, entry: sp.Expr) -> sp.Expr:
        """The constant part of an entry, plus a name for each term that depends on the state."""
        constant, varying = entry.as_independent(*self.system.states, as_Add=True)
        terms = [self.notation.with_own_names(term) for term in sp.Add.make_args(varying)]
        return constant + sp.Add(*(signed_name(self.notation, "j", term) for term in terms))

    def _with_totals(self) -> sp.Matrix:
        """A similar matrix, in which a total takes the place of one compartment of its group."""
        J = sp.Matrix(self.J)
        for group in independent_groups(self.system):
            members = [self.system.states.index(y) for y in group]
            uninfected = [i for i in members if i not in self.system.infected_indices]
            trials = {i: self._replaced(J, i, members) for i in uninfected}
            best = min(trials, key=lambda i: _cost(trials[i]))
            if _cost(trials[best])[0] < _cost(J)[0]:
                J = trials[best]
                self.totals.append((self.system.states[best], sp.Add(*group)))
        return J

    def _replaced(self, J: sp.Matrix, i: int, members: list[int]) -> sp.Matrix:
        result = J.copy()
        for j in set(members) - {i}:
            result[i, :] += result[j, :]
        for j in set(members) - {i}:
            result[:, j] -= result[:, i]
        for (row, column), entry in result.todok().items():
            if entry != J[row, column]:
                zero = vanishes(self.notation.in_full(entry))
                result[row, column] = (
                    0 if zero else min(entry, self.notation.shortest(entry), key=sp.count_ops)
                )
        return result

    def _polynomials(self, block: sp.Matrix) -> Iterator[list[sp.Expr]]:
        """The monic factors of one block, each as its lower coefficients, lowest power first."""
        x = self.variable
        if block.rows > HIGHEST_DEGREE:
            raise TooLong
        require_sparse(block)
        simple, meaning = with_stand_ins(block)
        coefficients = simple.charpoly().all_coeffs()[:0:-1]
        if sum(map(term_count, coefficients)) > MOST_TERMS:
            raise TooLong
        coefficients = [self._tidied(c.xreplace(meaning)) for c in coefficients]
        while coefficients and vanishes(self.notation.in_full(coefficients[0])):
            coefficients.pop(0)
            yield [sp.S.Zero]
        factors = []
        if 1 < len(coefficients) <= MOST_SPLIT:
            whole = sp.Add(*(c * x**n for n, c in enumerate([*coefficients, 1])))
            with suppress(TooLong):
                factors = [f for f, n in powers(factored(whole)) if f.has(x) for _ in range(n)]
        for factor in factors if len(factors) > 1 else ():
            *lower, leading = coefficients_in(factor, x)
            yield [factored(c / leading) for c in lower]
        if coefficients and len(factors) <= 1:
            yield coefficients

    def _tidied(self, coefficient: sp.Expr) -> sp.Expr:
        notation, forms = self.notation, [coefficient]
        if not self.free:
            is_short = term_count(coefficient) <= MOST_TERMS
            return expanded(coefficient) if is_short else coefficient
        with suppress(TooLong):
            forms.insert(0, notation.shortest(coefficient))
            sizes = {x: notation.where[x] for x in notation.positive}
            forms.append(notation.shortest(coefficient.xreplace(sizes)))
        return min(forms, key=sp.count_ops)

    def _factor(self, coefficients: list[sp.Expr], infected: bool) -> tuple[sp.Expr, list[sp.Expr]]:
        """A factor with its coefficients named, and what must be positive for it to be stable."""
        notation = self.notation
        if self.threshold and infected:
            with suppress(TooLong):
                constant = self.threshold.with_r0(notation, factored(coefficients[0]))
                if constant.has(self.threshold.symbol):
                    coefficients = [constant, *coefficients[1:]]
        if len(coefficients) > 1:
            meanings = [notation.shortened("w", c) if self.free else c for c in coefficients]
            coefficients = notation.coefficients("b" if self.free else "cqz", meanings)
        factor = sp.Add(*(c * self.variable**n for n, c in enumerate([*coefficients, 1])))
        determinants = _hurwitz_determinants(coefficients)
        for order, determinant in determinants.items():
            name = notation.fresh(f"Delta_{order}")
            self.determinants[determinant] = name if self.free else sp.Symbol(f"{name}*")
        return factor, [*coefficients, *determinants.values()] if factor != self.variable else []

    def _proof(self, test: sp.Expr, infected: bool) -> str | None:
        if self.notation.sign(test) == 1:
            return ALWAYS
        if infected and _is_regular_splitting(self.basis):
            return BELOW_THRESHOLD
        return IF_POSITIVE if self.free and self.notation.sign(test, existing=True) == 1 else None

    def _spare_long_coefficients(self, block: sp.Matrix, factors: list[sp.Expr]) -> None:
        """Coefficients that are too long to read are shown through the block that has them."""
        notation, x = self.notation, self.variable
        named = [coefficients_in(f, x)[:-1] for f in factors if sp.degree(f, x) > 1]
        if len(named) == 1 and sum(term_count(notation.where[c]) for c in named[0]) > MOST_PRINTED:
            B = notation.fresh("B")
            self.implicit += [
                c for c in named[0] if term_count(notation.where[c]) > block.rows**2 / 4
            ]
            self.blocks.append(
                [(B, narrowed(notation, "L", block)), (DETERMINANT(x, B), sp.Mul(*factors))]
            )

    def result(self) -> Characteristic:
        notation, J = self.notation, self._with_totals()
        found = []
        for block in J.strongly_connected_components():
            infected = self.free and set(block) <= set(self.system.infected_indices)
            parts = [self._factor(c, infected) for c in self._polynomials(J[block, block])]
            found += [(f, {x: self._proof(x, infected) for x in tests}) for f, tests in parts]
            self._spare_long_coefficients(J[block, block], [factor for factor, _ in parts])
        found.sort(key=lambda pair: sp.degree(pair[0], self.variable))
        factors = tuple(factor for factor, _ in found)
        jacobian = narrowed(notation, "J" if self.free else "L", self.J)
        shown = [
            (notation.fresh("J"), jacobian),
            (CHARACTERISTIC(self.variable), sp.Mul(*factors)),
        ]
        proofs = {test: proof for _, tests in found for test, proof in tests.items()}
        steps = self._steps(shown, factors, proofs)
        return Characteristic(
            at=self.at,
            compartments=self.system.compartments,
            jacobian=jacobian,
            variable=self.variable,
            factors=factors,
            determinants=self.determinants,
            conditions=tuple(
                tuple(sp.Gt(x, 0, evaluate=False) for x in tests) for _, tests in found
            ),
            proofs=tuple(tuple(tests.values()) for _, tests in found),
            **self.basis.fields(notation, [*shown, *chain(*self.blocks)], steps, self.implicit),
        )

    def _steps(
        self, shown: list, factors: tuple[sp.Expr, ...], proofs: dict[sp.Expr, str | None]
    ) -> Iterator[Step]:
        free = translatable(
            "At the disease-free equilibrium, the Jacobian matrix for the compartments {order} is "
            "as follows."
        )
        endemic = translatable(
            "At an endemic equilibrium, the Jacobian matrix for the compartments {order} is as "
            "follows. Each compartment's symbol stands for its endemic value."
        )
        yield step(free if self.free else endemic, shown[:1], order=sp.Tuple(*self.system.states))
        for y, total in self.totals:
            text = translatable(
                "We use the total {total} as a variable in place of {compartment}, which does not "
                "change the eigenvalues."
            )
            yield step(text, total=total, compartment=y)
        text = translatable(
            "We reorder the variables so that the matrix is block triangular. Its characteristic "
            "polynomial is the product of those of the blocks on the diagonal."
        )
        yield step(text, shown[1:])
        for equations in self.blocks:
            text = translatable(
                "One factor belongs to the block {block}. This determinant defines its "
                "coefficients, which are too long to write out in full."
            )
            yield step(text, equations, block=equations[0][0])
        if self.variable in factors:
            text = translatable(
                "The eigenvalue 0 arises where a total is constant, or a compartment is a "
                "cumulative count. We consider perturbations that leave these unchanged."
            )
            yield step(text)
        text = translatable(
            "By the Routh–Hurwitz criterion, in the form of Liénard and Chipart, the roots of a "
            "factor have negative real parts if and only if its coefficients and every second "
            "Hurwitz determinant are positive. If this holds for all factors, the equilibrium is "
            "locally asymptotically stable."
        )
        yield step(text)
        if self.determinants:
            text = translatable("These are the Hurwitz determinants that we need.")
            yield step(text, [(name, x) for x, name in self.determinants.items()])
        for proof, verdict in VERDICTS.items():
            if tests := [(self.determinants.get(x, x), 0) for x in proofs if proofs[x] == proof]:
                yield step(verdict, tests, ">")
        if BELOW_THRESHOLD in proofs.values() and all(proofs.values()):
            text = translatable(
                "So the disease-free equilibrium is locally asymptotically stable if the basic "
                "reproduction number is below 1, and unstable if it is above 1."
            )
            if self.variable not in factors:
                yield step(text)


def _cost(matrix: sp.Matrix) -> tuple[int, int]:
    """How large the diagonal blocks of a matrix are, and how full."""
    blocks = matrix.strongly_connected_components()
    return sum(len(x) ** 2 for x in blocks), sum(len(matrix[x, x].todok()) for x in blocks)


def _hurwitz_determinants(coefficients: list[sp.Expr]) -> dict[int, sp.Expr]:
    """Those of a monic polynomial that Liénard and Chipart need, by their order."""
    a, n = [sp.S.One, *reversed(coefficients)], len(coefficients)
    H = sp.Matrix(n, n, lambda i, j: a[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= n else 0)
    minors = {size: H[:size, :size].to_DM() for size in reversed(range(n - 1, 1, -2))}
    return {size: minor.domain.to_sympy(minor.det()) for size, minor in minors.items()}


@lru_cache(maxsize=64)
def _is_regular_splitting(basis: Basis) -> bool:
    """Whether F ≥ 0, and V has no positive entry off its diagonal and no negative column sum."""
    F, V = transmission_and_transition(basis)
    transfers = [-entry for (i, j), entry in V.todok().items() if i != j]
    exits = [sum(V[:, j]) for j in range(V.cols)]
    signs = {basis.notation.sign(x, existing=True) for x in [*F.values(), *transfers, *exits]}
    return signs <= {0, 1} and not vanishes(basis.notation.in_full(V.det(method="lu")))
