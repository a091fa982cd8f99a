"""A right-hand side as a sum of terms, each a coefficient times a shape.

In p*k*E/(1 + a*E), the shape E/(1 + a*E) is what varies with the compartments, and p*k is the rest.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from ..parsing import parse
from ..summands import apart, split
from ..system import resolve

Balance = dict[sp.Expr, sp.Expr]  # for each shape, its coefficient, multiplied out


@dataclass(frozen=True)
class Reading:
    """How far to write out the terms of the equations before they are compared."""

    definitions: Mapping[sp.Symbol, sp.Expr]  # all of `where`
    opened: Collection[sp.Symbol]  # those of its entries that are written out
    varying: frozenset[sp.Symbol]  # the compartments, and the entries that use them
    keeps_logistic: bool  # whether a factor such as (1 - L/K) stays whole

    def written_out(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace({name: self.definitions[name] for name in self.opened})

    def balance(self, expression: sp.Expr) -> Balance:
        balance: Balance = {}
        for term in split(self.written_out(expression), self._opens):
            coefficient, shape = apart(sp.Mul, term, self.varying)
            balance[shape] = balance.get(shape, 0) + coefficient
        return balance

    def varies(self, part: sp.Expr) -> bool:
        return not self.varying.isdisjoint(part.free_symbols)

    def uses(self, part: sp.Expr, names: Iterable[str]) -> bool:
        return not {s.name for s in part.xreplace(self.definitions).free_symbols}.isdisjoint(names)

    def vanishes(self, shape: sp.Expr, name: str) -> bool:
        """Whether a term of this shape is zero when the compartment is empty."""
        if not self.uses(shape, [name]):
            return False
        rest = shape.xreplace(self.definitions).xreplace({sp.Symbol(name): sp.S.Zero})
        symbols = sorted(rest.free_symbols, key=str)
        return rest.xreplace({s: sp.Rational(3, 7 + i) for i, s in enumerate(symbols)}) == 0

    def _opens(self, bracket: sp.Expr) -> bool:
        gains = [term for term in bracket.args if not is_negative(term)]
        fixed = [term for term in bracket.args if not self.varies(term)]
        return not (self.keeps_logistic and len(gains) == 1 and gains == fixed)


def readings(equations: Mapping[str, sp.Expr], where: Mapping[str, str]) -> list[Reading]:
    """From the nearest to the printed equations to the most written out."""
    definitions = {sp.Symbol(name): value for name, value in resolve(where).items()}
    states = set(map(sp.Symbol, equations))
    varying = states | {name for name, v in definitions.items() if v.free_symbols & states}
    # Papers write -k1*I with k1 = gamma + mu, and gamma*I in the next line.
    printed = {symbol for rhs in equations.values() for symbol in rhs.free_symbols}
    sums = [
        name
        for name, value in definitions.items()
        if name not in varying
        and (value.free_symbols | parse(where[name.name]).free_symbols) & printed
    ]
    nearest = Reading(definitions, sums, frozenset(varying), keeps_logistic=True)
    plain = replace(nearest, keeps_logistic=False)
    return [nearest, plain, *([replace(plain, opened=definitions)] if definitions else [])]


def is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def monomials(coefficient: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """3*a - a*b as {a: 3, a*b: -1}."""
    return {part: size for part, size in coefficient.as_coefficients_dict().items() if size}


def divides(small: sp.Expr, large: sp.Expr) -> bool:
    """Whether `large` is `small` times something, as p*k is of k. A bare number divides nothing."""
    factors = set(sp.Mul.make_args(large))
    return small == large or (small != 1 and factors.issuperset(sp.Mul.make_args(small)))


def is_loss(coefficient: sp.Expr) -> bool:
    """The simplest monomial decides: k - p*k is a gain, and p*k - k a loss."""
    sizes = monomials(coefficient)
    return bool(sizes and sizes[min(sizes, key=lambda m: (len((2 * m).args), sizes[m]))] < 0)


def families(coefficients: Mapping[str, sp.Expr]) -> list[dict[str, sp.Expr]]:
    """The coefficients of one shape, sorted into processes: k with p*k, but mu apart."""
    sizes = {name: monomials(coefficient) for name, coefficient in coefficients.items()}
    # (1 - p)/5 ties p to the bare number.
    shares = {m for own in sizes.values() for m in own if own[m] == -own.get(sp.S.One, 0)}

    def related(a: sp.Expr, b: sp.Expr) -> bool:
        return divides(a, b) or (a == 1 and b in shares)

    groups: list[list[sp.Expr]] = []
    for new in dict.fromkeys(m for own in sizes.values() for m in own):
        near = [g for g in groups if any(related(m, new) or related(new, m) for m in g)]
        groups = [g for g in groups if g not in near] + [[new, *(m for g in near for m in g)]]
    return [
        {
            name: sp.Add(*(own[m] * m for m in group if m in own))
            for name, own in sizes.items()
            if own.keys() & group
        }
        for group in groups
    ]
