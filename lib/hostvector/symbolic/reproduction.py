"""R0 from the next-generation matrix, with its factors named, and its place in other formulas."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from math import gcd

import sympy as sp

from ..analysis.disease_free.symbolic import StandIns
from ..analysis.r0 import formula
from ..analysis.r0.reproduction import r0_of_sets
from ..core.derivatives import derivatives
from ..core.errors import ModelError
from ..core.flows import Infection
from ..core.inputs import Values
from ..core.language import translatable
from ..core.system import System
from ..display.line_breaking import width
from .algebra import TooLong, at_values, factored, in_full, is_difference, powers
from .derivation import Derivation, Step, step
from .disease_free import Basis, Sample, basis_of, close
from .notation import Notation

MATRIX_WIDTH = 28  # in em: what an A4 page holds beside a left-hand side
COLUMN_GAP = 1
NAME_WIDTH = 2.2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reproduction(Derivation):
    """R0 is `formula`, the spectral radius of F V⁻¹. Other results write it as `symbol`."""

    F: sp.ImmutableMatrix
    V: sp.ImmutableMatrix
    formula: sp.Expr
    symbol: sp.Symbol


class Threshold:
    """F, V and R0 in a notation of their own, which later derivations continue."""

    def __init__(self, basis: Basis) -> None:
        self.basis, self.notation = basis, basis.notation.fork()
        formula.check_size(basis.system, basis.present)
        self.F, self.V = transmission_and_transition(basis)
        parts = StandIns()
        K = formula.reduced_matrix(self.F.applyfunc(parts.hide), self.V.applyfunc(parts.hide))
        self.K = K.applyfunc(lambda entry: self._named(parts.show(entry)))
        roots, self._gap = [], None
        for block in formula.irreducible_blocks(self.K):
            written_out = formula.cycle_sums(block.xreplace(self.notation.where))
            sums = {n: c for n, c in formula.cycle_sums(block).items() if n in written_out}
            roots.append(formula.perron_root(block, sums))
        if not roots:
            raise ModelError("R0 is 0, since no chain of infection leads back to its start.")
        self.formula = sp.Max(*roots)
        self.symbol = self.notation.define("R_0", self.formula)
        if len(roots) == 1:
            self._gap = self._two_forms(sums)

    def _named(self, entry: sp.Expr) -> sp.Expr:
        entry = self.notation.shortened("n", self.notation.shortest(entry))
        alone = sum(map(any, self.F.tolist())) == 1
        return entry if entry.is_Atom or alone else self.notation.name("K", entry)

    def _two_forms(self, sums: dict[int, sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
        """det(I - K) in the model's symbols, and as a multiple of 1 - R0 or 1 - R0²."""
        period = gcd(*sums)
        power = self.symbol**period
        own = {x: y for x, y in self.notation.where.items() if x not in self.basis.notation.where}
        gap = in_full(1 - sp.Add(*sums.values()), own)
        return gap, (1 - power) * (1 + sums.get(2 * period, 0) / power)

    def with_r0(self, notation: Notation, product: sp.Expr) -> sp.Expr:
        """A product in which the factor that vanishes at R0 = 1 is written with R0."""
        for base, power in powers(product):
            if self._gap and power == 1 and base.is_Add:
                gap, shown = self._gap
                if (quotient := _quotient(notation, base, gap)) is not None:
                    rest = notation.shortest(product / base * quotient)
                    if notation.sign(rest, existing=True) == -1:
                        first = next(x for x, _ in powers(shown) if x.subs(self.symbol, 1) == 0)
                        return (-rest) * (shown / first) * (-first)
                    return rest * shown
        return product

    def with_r0_in_terms(self, product: sp.Expr) -> sp.Expr:
        """The same product with R0 in each term that holds its numerator, if that is shorter."""
        if not self._gap or (cycle := 1 - self._gap[0]).is_Add:
            return product
        power = 1 - self._gap[1]

        def rewritten(term: sp.Expr) -> sp.Expr:
            return term / cycle * power if sp.denom(term / cycle) == 1 else term

        sums = {x: sp.Add(*map(rewritten, x.args)) for x, _ in powers(product) if x.is_Add}
        return min(product, factored(product.xreplace(sums)), key=sp.count_ops)

    def sign_below(self, notation: Notation, product: sp.Expr) -> int | None:
        """The sign where R0 < 1, of a product that is proved to change its sign at R0 = 1."""
        if not self._gap or not product.has(self.symbol):
            return None
        gap = self._gap[1]
        first = next(x for x, _ in powers(gap) if x.subs(self.symbol, 1) == 0)
        rest = factored(product / first).xreplace({self.symbol: sp.Dummy()})
        return notation.sign(rest, existing=True)


def _quotient(notation: Notation, total: sp.Expr, gap: sp.Expr) -> sp.Expr | None:
    """`total` over `gap`, if the numerator of `gap` divides it."""
    with suppress(TooLong):
        for meanings in ({}, notation.where):
            divisor = factored(in_full(gap, meanings))
            critical = {x for x, power in powers(divisor) if power > 0 and is_difference(x)}
            quotient = factored(factored(in_full(total, meanings)) / divisor)
            left = {side for x, power in powers(quotient) if power < 0 for side in (x, -x)}
            if critical and critical.isdisjoint(left):
                return quotient
    return None


@lru_cache(maxsize=64)
def transmission_and_transition(basis: Basis) -> tuple[sp.ImmutableMatrix, sp.ImmutableMatrix]:
    system, notation = basis.system, basis.notation
    infected = [sp.Symbol(name) for name in system.infected]
    new = dict.fromkeys(infected, sp.S.Zero)
    for flow, rate in zip(system.flows, notation.rates, strict=True):
        if isinstance(flow, Infection):
            new[sp.Symbol(str(flow.target))] += rate
    F = derivatives(list(new.values()), infected)
    V = derivatives([new[y] - notation.rhs[y] for y in infected], infected)
    return F.applyfunc(basis.slope), V.applyfunc(basis.slope)


threshold_of = lru_cache(maxsize=64)(Threshold)


def threshold_if_any(basis: Basis) -> Threshold | None:
    """R0, if it has a formula that passes its check."""
    try:
        checked_r0(basis)
    except ModelError:
        return None
    return threshold_of(basis)


def narrowed(notation: Notation, letter: str, matrix: sp.MatrixBase) -> sp.ImmutableMatrix:
    """A matrix whose widest entries have names, so that it fits on a page."""

    entry_width = {entry: width(entry) for entry in set(matrix)}.__getitem__

    def page_width(limit: float) -> float:
        widths = [[entry_width(x) for x in column] for column in matrix.T.tolist()]
        return sum(max(x if x <= limit else NAME_WIDTH for x in c) + COLUMN_GAP for c in widths)

    limits = sorted({entry_width(x) for x in matrix if entry_width(x) > NAME_WIDTH}, reverse=True)
    limit = next((x for x in limits if page_width(x) <= MATRIX_WIDTH), NAME_WIDTH)
    return sp.ImmutableMatrix(
        matrix.applyfunc(
            lambda x: x if entry_width(x) <= limit else signed_name(notation, letter, x)
        )
    )


def signed_name(notation: Notation, letter: str, entry: sp.Expr) -> sp.Expr:
    """A name for an entry, with any minus sign outside it."""
    sign = -1 if entry.could_extract_minus_sign() else 1
    return entry if (sign * entry).is_Atom else sign * notation.name(letter, sign * entry)


def r0_derivation(system: System, initial: Values | None) -> Reproduction:
    formula.next_generation(system, initial)  # refuses a model with imported infection
    return checked_r0(basis_of(system, initial))


@lru_cache(maxsize=64)
def checked_r0(basis: Basis) -> Reproduction:
    found = threshold_of(basis)
    notation = found.notation.fork()

    def agrees(sample: Sample) -> bool:
        numerical = r0_of_sets(basis.system, sample.parameters, sample.initial)
        return close(at_values([found.formula], notation.where, sample.values), numerical)

    basis.check("R0", agrees)
    F, V = narrowed(notation, "f", found.F), narrowed(notation, "v", found.V)
    steps = _steps(found, notation, F, V)
    fields = basis.fields(notation, [(found.symbol, found.formula)], steps)
    fields["where"] = notation.needed([F, V, found.symbol])
    return Reproduction(F=F, V=V, formula=found.formula, symbol=found.symbol, **fields)


def _steps(found: Threshold, notation: Notation, F: sp.Matrix, V: sp.Matrix) -> list[Step]:
    names = {letter: notation.fresh(letter) for letter in "FVK"}
    matrices = translatable(
        "We linearise the equations of the infected compartments {infected} at the disease-free "
        "equilibrium. The matrix {F} holds the new infections, and {V} the other transitions."
    )
    product = translatable(
        "The next-generation matrix is the product of {F} and the inverse of {V} (van den "
        "Driessche and Watmough, 2002). Only the compartments that receive new infections "
        "contribute to its non-zero eigenvalues. Their rows and columns form the matrix {K}."
    )
    radius = translatable("The basic reproduction number is the spectral radius of {K}.")
    infected = sp.Tuple(*map(sp.Symbol, found.basis.system.infected))
    f, v, k = names.values()
    return [
        step(matrices, [(f, F), (v, V)], infected=infected, F=f, V=v),
        step(product, [(k, sp.ImmutableMatrix(found.K))], **names),
        step(radius, [(found.symbol, found.formula)], K=k),
    ]
