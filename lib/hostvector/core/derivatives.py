"""Derivatives in a form that can be evaluated where a compartment is empty."""

from collections.abc import Sequence
from functools import cache

import sympy as sp


def derivatives(rows: Sequence[sp.Expr], by: Sequence[sp.Symbol]) -> sp.ImmutableMatrix:
    """The Jacobian matrix. SymPy's own is slow for a large model, and has p*I**p/I for I**p."""
    places = {symbol: j for j, symbol in enumerate(by)}

    @cache
    def gradient(part: sp.Expr) -> dict[int, sp.Expr]:
        if not part.args:
            return {places[part]: sp.S.One} if part in places else {}
        part = _one_power_of_each(part)
        terms: dict[int, list[sp.Expr]] = {}
        for i, argument in enumerate(part.args):
            if inner := gradient(argument):
                outer = _factors_of_slope(part, i)
                for j, slope in inner.items():
                    terms.setdefault(j, []).append(sp.Mul(*outer, slope))
        return {j: sp.Add(*found) for j, found in terms.items()}

    entries = {(i, j): slope for i, row in enumerate(rows) for j, slope in gradient(row).items()}
    return sp.ImmutableMatrix(sp.SparseMatrix(len(rows), len(by), entries))


def _factors_of_slope(part: sp.Expr, i: int) -> Sequence[sp.Expr]:
    """The derivative of `part` by its i-th argument."""
    if part.is_Add:
        return []
    if part.is_Mul:
        return part.args[:i] + part.args[i + 1 :]
    if part.is_Pow:
        return [part, sp.log(part.base)] if i else [part.exp, part.base ** (part.exp - 1)]
    return [part.fdiff(i + 1)]


def _one_power_of_each(part: sp.Expr) -> sp.Expr:
    """I*I**p as I**(p + 1), whose derivative at 0 is no product of 0 and infinity."""
    if part.is_Mul and any(f.is_Pow and not f.exp.is_number for f in part.args):
        exponents: dict[sp.Expr, sp.Expr] = {}
        for factor in part.args:
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            exponents[base] = exponents.get(base, 0) + exponent
        return sp.Mul(*(base**exponent for base, exponent in exponents.items()))
    return part
