"""Algebra that measures a formula before it works on it, so that nothing runs for long."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from math import comb, prod

import sympy as sp
from sympy.polys.rings import PolyElement

from ..analysis.disease_free.symbolic import StandIns
from ..core.errors import ModelError

MOST_EXPANDED = 1500  # terms, before like terms are gathered
MOST_FACTORED, MOST_SYMBOLS = 40, 10  # terms and symbols: general factoring can take minutes
MOST_PRODUCTS = 100_000  # in a determinant, counted as the product of the rows' lengths
DIGITS = 30

Where = Mapping[sp.Symbol, sp.Expr]


class TooLong(ModelError):
    def __init__(self) -> None:
        super().__init__(
            "The formulas of this model grow too long to be of use. `r0`, `elasticities` and "
            "`equilibria` give the numbers, and the stability of each equilibrium."
        )


def term_count(expression: sp.Expr) -> int:
    """An upper bound on the number of terms of a polynomial, once it is multiplied out."""
    if expression.is_Add or expression.is_Mul:
        counts = map(term_count, expression.args)
        return sum(counts) if expression.is_Add else prod(counts)
    if expression.is_Pow and expression.exp.is_Integer:
        power = abs(int(expression.exp))
        return comb(term_count(expression.base) + power - 1, power)
    return 1


def expanded(expression: sp.Expr) -> sp.Expr:
    if term_count(expression) > MOST_EXPANDED:
        raise TooLong
    return sp.expand(expression, power_base=False, power_exp=False, log=False)


@lru_cache(maxsize=4096)
def factored(expression: sp.Expr) -> sp.Expr:
    """One fraction, in factors. A long sum that is linear in no symbol is left whole."""
    parts, factors = StandIns(), []
    for base, power in powers(sp.together(parts.hide(expression))):
        if base.is_Add:
            base = _split(base)
        factors += [_oriented(inner) ** (power * times) for inner, times in powers(base)]
    return parts.show(_without_leading_minus(sp.Mul(*factors)))


def _split(total: sp.Expr) -> sp.Expr:
    """A polynomial as a product."""
    if term_count(total) > MOST_EXPANDED:
        raise TooLong
    if total.is_number or any(not x.is_Rational for x in total.atoms(sp.Number, sp.NumberSymbol)):
        return total
    ring = sp.QQ[tuple(sorted(total.free_symbols, key=sp.default_sort_key))].ring
    try:
        rest = ring.from_expr(total)
    except ValueError:  # a number such as sqrt(2)
        return total
    factors = []
    for divisor in _divisors(rest) if rest else ():
        while not (division := rest.div(divisor))[1]:
            factors.append(divisor.as_expr())
            rest = division[0]
    content, rest = rest.primitive()
    return sp.Mul(ring.domain.to_sympy(content), rest.as_expr(), *factors)


def _divisors(f: PolyElement) -> list[PolyElement]:
    """Polynomials among which are the irreducible factors of f.

    A factor of A*x + B that is free of x divides A and B, and what is then left is irreducible.
    That is many times quicker than factoring in general.
    """
    symbols = [x for x in f.ring.gens if f.degree(x) > 0]
    if len(f) == 1:
        return symbols
    parts = [f.coeff_wrt(x, n) for x in symbols if f.degree(x) == 1 for n in (0, 1)]
    if parts := [part for part in parts if part]:
        found = []
        for divisor in _divisors(min(parts, key=len)):
            while not (division := f.div(divisor))[1]:
                found.append(divisor)
                f = division[0]
        return found if f.is_ground else [*found, f.primitive()[1]]
    if len(f) > MOST_FACTORED or len(symbols) > MOST_SYMBOLS:
        return symbols
    return [f.ring.from_expr(x) for x, _ in sp.factor_list(f.as_expr())[1]]


def _oriented(base: sp.Expr) -> sp.Expr:
    """A sum and its negative get one form, so that they cancel."""
    if base.is_Add and base.could_extract_minus_sign():
        return sp.Mul(-1, -base, evaluate=False)
    return base


def _without_leading_minus(product: sp.Expr) -> sp.Expr:
    """K*(r - mu) in place of -K*(mu - r)."""
    for base, power in powers(product) if product.as_coeff_Mul()[0] < 0 else ():
        if power.is_odd and is_difference(base):
            return -(product / base**power) * (-base) ** power
    return product


def powers(product: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """The base and the exponent of each factor."""
    factors = sp.Mul.make_args(product)
    return [factor.args if factor.is_Pow else (factor, sp.S.One) for factor in factors]


def common_factor(products: list[sp.Expr]) -> sp.Expr:
    """What some factored expressions share, in the numerator or in the denominator."""
    first, *others = (dict(powers(product)) for product in products)
    shared = {x: [n, *(other.get(x, 0) for other in others)] for x, n in first.items()}
    shared = {x: ns for x, ns in shared.items() if all(sp.S(n * ns[0]).is_positive for n in ns)}
    return sp.Mul(*(x ** min(ns, key=abs) for x, ns in shared.items()))


def is_difference(expression: sp.Expr) -> bool:
    return expression.is_Add and any(term.could_extract_minus_sign() for term in expression.args)


def require_sparse(matrix: sp.MatrixBase) -> None:
    """Refuse a matrix whose determinant may have too many terms."""
    lengths = (sum(entry != 0 for entry in row) for row in matrix.tolist())
    if prod(max(length, 2) for length in lengths) > MOST_PRODUCTS:
        raise TooLong


def in_full(expression: sp.Basic, where: Where) -> sp.Basic:
    while not expression.free_symbols.isdisjoint(where):
        expression = expression.xreplace(where)
    return expression


def needed(expressions: Iterable[sp.Basic], where: Where) -> dict[sp.Symbol, sp.Expr]:
    """The abbreviations that some expressions use, each after those that it needs."""
    found: dict[sp.Symbol, sp.Expr] = {}

    def visit(symbols: set[sp.Symbol]) -> None:
        for symbol in where:
            if symbol in symbols and symbol not in found:
                visit(where[symbol].free_symbols)
                found[symbol] = where[symbol]

    visit(set().union(*(expression.free_symbols for expression in expressions)))
    return found


def at_values(
    expressions: Iterable[sp.Expr], where: Where, values: Mapping[str, float]
) -> list[float]:
    """Each expression as a number, or NaN where it is not real."""
    expressions = list(expressions)
    known = {sp.Symbol(name): sp.Float(value, DIGITS) for name, value in values.items()}
    unknown = {symbol: meaning for symbol, meaning in where.items() if symbol not in known}
    for symbol, meaning in needed(expressions, unknown).items():
        known[symbol] = meaning.xreplace(known)
    numbers = [expression.xreplace(known).evalf(DIGITS) for expression in expressions]
    if missing := sorted(map(str, sp.Tuple(*numbers).free_symbols)):
        raise ModelError(f"No value for {missing[0]!r}.")
    return [float(number) if number.is_real else float("nan") for number in numbers]
