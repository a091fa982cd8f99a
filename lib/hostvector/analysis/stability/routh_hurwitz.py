"""The Routh-Hurwitz criterion: where a polynomial's roots lie, without finding them."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import sympy as sp

from ...core.errors import ModelError
from ...core.inputs import number
from ...core.language import tr
from ...core.typesetting import latex

MAX_DEGREE = 60
MAX_SYMBOLIC_DEGREE = 9
MAX_FACTORED = 150  # operations in an entry
MAX_SHOWN = 8  # characters in an exact number
_X = sp.Dummy("x")


@dataclass(frozen=True)
class RouthHurwitz:
    """What the criterion says of one polynomial.

    With symbolic coefficients the two counts are `None`, and `stable` is the conjunction of
    `conditions`. In `table`, a row of zeros gives way to the derivative of the row above, and
    a zero at the head of a row to a small positive `epsilon`.
    """

    stable: Any
    right_half_plane: int | None
    on_axis: int | None
    table: sp.ImmutableMatrix
    determinants: tuple[sp.Expr, ...]
    conditions: tuple[Any, ...]

    def _repr_latex_(self) -> str:
        if self.on_axis is None:
            lines = r" \\ ".join(latex(condition) for condition in self.conditions)
            words = tr("stable if and only if")
            return rf"$$\begin{{gathered}}\text{{{words}}} \\ {lines}\end{{gathered}}$$"
        verdict = tr("stable") if self.stable else tr("not stable")
        counts = tr(
            "{right} to the right, {axis} on the axis",
            right=self.right_half_plane,
            axis=self.on_axis,
        )
        table = self.table.applyfunc(
            lambda x: x.evalf(5) if x.is_number and len(str(x)) > MAX_SHOWN else x
        )
        return (
            rf"$$\begin{{gathered}}{latex(table)} \\ \text{{{verdict}: {counts}}}\end{{gathered}}$$"
        )


def routh_hurwitz(coefficients: Any) -> RouthHurwitz:
    """Test a real polynomial, given by its coefficients from the highest power down.

    The arithmetic is exact: a float counts as the decimal number that it prints as.
    """
    a = _exact(coefficients)
    symbolic = any(c.free_symbols for c in a)
    if len(a) - 1 > (limit := MAX_SYMBOLIC_DEGREE if symbolic else MAX_DEGREE):
        raise ModelError(f"The degree {len(a) - 1} is past the limit of {limit}.")
    determinants = _determinants(a, symbolic)
    # The last determinant is the one before it times the constant term.
    tests = [d * a[0] ** (k % 2) for k, d in enumerate(determinants[:-1], start=1)]
    conditions = tuple(test > 0 for test in [*tests, a[-1] * a[0]])
    if symbolic:
        conditions = tuple(condition for condition in conditions if condition is not sp.true)
        return RouthHurwitz(sp.And(*conditions), None, None, _table(a), determinants, conditions)
    right, on_axis = _count_roots(a)
    return RouthHurwitz(right == on_axis == 0, right, on_axis, _table(a), determinants, conditions)


def _exact(coefficients: Any) -> list[sp.Expr]:
    if isinstance(coefficients, sp.Poly):
        coefficients = coefficients.all_coeffs()
    if isinstance(coefficients, str) or not hasattr(coefficients, "__iter__"):
        raise ModelError("Give the coefficients as a list, from the highest power down.")
    a = []
    for i, c in enumerate(coefficients, start=1):
        if isinstance(c, complex) and c.imag == 0:  # as numpy.poly may return them
            c = c.real
        if not (isinstance(c, sp.Expr) and c.free_symbols):
            value = number(c, f"Coefficient {i}")
            inexact = not hasattr(c, "denominator") and not isinstance(c, sp.Expr)
            c = sp.Rational(repr(value)) if inexact else sp.sympify(c, strict=True)
        a.append(c.xreplace({x: sp.Rational(str(x)) for x in c.atoms(sp.Float)}))
    while a and a[0] == 0:
        a.pop(0)
    if not a:
        raise ModelError("The polynomial needs a coefficient that is not zero.")
    return a


def _tidy(entry: sp.Expr) -> sp.Expr:
    return entry if entry.is_Rational or sp.count_ops(entry) > MAX_FACTORED else sp.factor(entry)


def _determinants(a: list[sp.Expr], symbolic: bool) -> tuple[sp.Expr, ...]:
    """The leading minors of the Hurwitz matrix."""
    n = len(a) - 1
    b = [sp.Dummy() for _ in a] if symbolic else a
    H = sp.Matrix(n, n, lambda i, j: b[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= n else 0).to_DM()
    minors = (H.domain.to_sympy(H[:k, :k].det()) for k in range(1, n + 1))
    return tuple(_tidy(minor.xreplace(dict(zip(b, a, strict=True)))) for minor in minors)


def _table(a: list[sp.Expr]) -> sp.ImmutableMatrix:
    n, width = len(a) - 1, (len(a) + 1) // 2
    epsilon = sp.Symbol("epsilon", positive=True)
    rows = [a[::2], (a[1::2] + [sp.S.Zero])[:width]][: n + 1]
    for k in range(1, n + 1):
        above, row = rows[k - 1], rows[k]
        if not any(entry != 0 for entry in row):
            row[:] = [max(n - k + 1 - 2 * j, 0) * entry for j, entry in enumerate(above)]
        elif row[0] == 0:
            row[0] = epsilon
        if k < n:
            pairs = zip(above[1:], row[1:], strict=True)
            rows.append([_tidy(x - above[0] * y / row[0]) for x, y in pairs] + [sp.S.Zero])
    return sp.ImmutableMatrix(rows)


def _count_roots(a: list[sp.Expr]) -> tuple[int, int]:
    """Roots to the right of the imaginary axis, and on it.

    This is Routh's theorem in Sturm's form, which needs no epsilon: the epsilon rule can
    miscount when a table has both of the special cases.
    """
    n = len(a) - 1
    on_the_axis = [c * (-1) ** (k // 2) * _X ** (n - k) for k, c in enumerate(a)]
    halves = [sp.Add(*on_the_axis[::2]), sp.Add(*on_the_axis[1::2])]
    (first, second), _ = sp.parallel_poly_from_expr(halves, _X, extension=True, field=True)
    index, common = _cauchy_index(first, second)
    on_axis = 0
    while common.degree() > 0:  # its real roots are the roots on the axis; some are repeated
        distinct, common = _cauchy_index(common, common.diff())
        on_axis += distinct
    return (n - on_axis - index) // 2, on_axis


def _cauchy_index(first: sp.Poly, second: sp.Poly) -> tuple[int, sp.Poly]:
    """The Cauchy index of second/first over the real line, and their common divisor."""
    chain = [first]
    while not second.is_zero:
        chain.append(second)
        second = -chain[-2].rem(second)
    at_plus = [1 if poly.LC() > 0 else -1 for poly in chain]
    at_minus = [s * (-1) ** poly.degree() for s, poly in zip(at_plus, chain, strict=True)]
    changes = [sum(x != y for x, y in pairwise(signs)) for signs in (at_minus, at_plus)]
    return changes[0] - changes[1], chain[-1]
