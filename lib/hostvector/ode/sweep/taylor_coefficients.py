"""The rules by which each Taylor coefficient of a model's solution follows from those before it.

The k-th coefficient of a sum, a product or a function follows from the first k of its
arguments; and the k-th coefficient of a right-hand side gives the next one of its compartment.
"""

from collections.abc import Callable, Collection
from functools import lru_cache, partial, reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ...core.parsing import TIME
from ...core.summands import apart
from ...core.system import Array, System

ORDER = 16
SWITCHED_OFF = 1e-200

UFUNCS = {
    sp.Add: np.add,
    sp.Mul: np.multiply,
    sp.Pow: np.power,
    sp.Min: np.minimum,
    sp.Max: np.maximum,
    sp.exp: np.exp,
    sp.log: np.log,
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.tanh: np.tanh,
}


# Each rule sets coefficient k of the series u. A series has the shape (ORDER + 1, sets),
# or (ORDER + 1, rules, sets) where alike rules are worked as one.
def _sum(u: Array, a: Array, b: Array, *others: Array, k: int) -> None:
    total = np.add(a[k], b[k], out=u[k])
    for other in others:
        total += other[k]


def _multiple(u: Array, constant: Array, a: Array, k: int) -> None:
    np.multiply(constant[0], a[k], out=u[k])


def _product(u: Array, a: Array, b: Array, k: int) -> None:
    np.einsum("j...,j...->...", a[: k + 1], b[k::-1], out=u[k])


def _quotient(u: Array, a: Array, b: Array, k: int) -> None:
    np.divide(a[k] - np.einsum("j...,j...->...", u[:k], b[k:0:-1]), b[0], out=u[k])


def _switch(u: Array, one: Array, b: Array, k: int) -> None:
    """A reciprocal such as 1/(1 + exp(x)), which is flat where exp overflows."""
    _quotient(u, one, b, k)
    u[k][(np.abs(u[0]) < SWITCHED_OFF) & ~np.isfinite(u[k])] = 0.0


def _chain(function: np.ufunc, u: Array, a: Array, derivative: Array, k: int) -> None:
    """u = function(a), by way of u' = derivative · a'."""
    u[k] = np.arange(k, 0, -1) / k @ (a[k:0:-1] * derivative[:k]) if k else function(a[0])


def _choice(u: Array, gap: Array, a: Array, b: Array, k: int) -> None:
    u[k] = np.where(gap[0] >= 0, a[k], b[k])


class Rule(NamedTuple):
    function: Callable[..., None]
    rows: list[int]  # its result, then its arguments


class Term(NamedTuple):
    """A term of a right-hand side, which is `shared` times `own` times a row."""

    equation: int
    row: int
    shared: sp.Expr  # by all sets
    own: sp.Expr  # to each set
    vanishes: bool  # when its compartment does
    positive: bool  # but for `shared` and `own`


class Recurrence:
    """The right-hand sides as a matrix times a column of terms, and the rules that give those.

    `varied` names the parameters that differ between sets. What all sets share goes into the
    matrix, and what depends on the values alone is worked out once.
    """

    def __init__(self, system: System, varied: Collection[str]) -> None:
        self.compartments, self.moving = len(system.states), {TIME, *system.states}
        # A row of the workspace holds a compartment, the time, a constant or the result of a rule.
        self.rows: dict[Any, int] = {s: i for i, s in enumerate([*system.states, TIME])}
        self.constants: dict[int, sp.Expr] = {}
        self.rules: list[Rule] = []
        self.gaps: set[int] = set()  # between the arguments of each min and max
        self.terms: list[Term] = []
        differing = set(map(sp.Symbol, varied))
        for i, rhs in enumerate(system.rhs):
            for term in sp.Add.make_args(rhs):
                fixed, rest = apart(sp.Mul, term, self.moving)
                shared, own = apart(sp.Mul, fixed, differing)
                vanishes = system.states[i] in sp.Mul.make_args(rest)
                row = self._row(rest)
                self.terms.append(Term(i, row, shared, own, vanishes, _is_positive(rest)))
        # The results of a group lie side by side.
        self.groups = _groups(self.rules)
        results = [rule.rows[0] for group in self.groups for rule in group]
        order = dict.fromkeys([*range(self.compartments), *results, *range(len(self.rows))])
        self.place = {row: i for i, row in enumerate(order)}
        self.size = (ORDER + 1) * len(self.rows) + 3 * len(self.terms)  # numbers for each set
        # From afar, a series cannot see a short season such as exp(-(t - 100)^2).
        parts = {part for rhs in system.rhs for part in rhs.atoms(sp.exp, sp.tanh, sp.Pow)}
        self.has_pulses = any(p.has(TIME) and not (p.is_Pow and p.exp == 2) for p in parts)

    def _row(self, part: sp.Expr) -> int:
        """The row that holds an expression, with the rules for it added if they are new."""
        if part in self.rows:
            return self.rows[part]
        if not part.free_symbols & self.moving:
            self.constants[len(self.rows)] = part
            return self.rows.setdefault(part, len(self.rows))
        if part.is_Add:
            fixed, rest = apart(sp.Add, part, self.moving)
            terms = fixed, *sp.Add.make_args(rest)
            return self._apply(_sum, *(self._row(a) for a in terms if a != 0))
        if part.is_Mul:
            fixed, rest = apart(sp.Mul, part, self.moving)
            row = self._fraction(sp.Mul.make_args(rest))
            return row if fixed == 1 else self._apply(_multiple, self._row(fixed), row)
        if part.is_Pow:
            return self._power(*part.args)
        if part.func in (sp.Min, sp.Max):
            first, others = part.args[0], part.func(*part.args[1:])
            gap = self._row(first - others if part.func is sp.Max else others - first)
            self.gaps.add(gap)
            return self._apply(_choice, gap, self._row(first), self._row(others))
        # A derivative may lead back to its function, as that of exp does, so take the row first.
        inner = self._row(part.args[0])
        row = self.rows.setdefault(part, len(self.rows))
        rows = [row, inner]
        self.rules.append(Rule(partial(_chain, UFUNCS[part.func]), rows))
        rows.append(self._row(part.fdiff()))
        return row

    def _fraction(self, factors: tuple[sp.Expr, ...]) -> int:
        """A quotient costs as much as a product, so no reciprocal is formed on the way."""
        divisors = [f for f in factors if f.is_Pow and f.exp == -1 and not f.has(sp.exp)]
        rows = [self._row(f) for f in factors if f not in divisors] or [self._row(sp.S.One)]
        row = reduce(partial(self._apply, _product), rows)
        return reduce(partial(self._apply, _quotient), [self._row(f.base) for f in divisors], row)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> int:
        if not exponent.is_Integer:
            logarithm = sp.log(base, evaluate=False)
            return self._row(sp.exp(exponent * logarithm, evaluate=False))
        if exponent < 0:
            if base.is_Add and base.has(sp.exp):
                inverse = self._apply(_switch, self._row(sp.S.One), self._row(base))
                return reduce(partial(self._apply, _product), [inverse] * int(-exponent))
            return self._apply(_quotient, self._row(sp.S.One), self._power(base, -exponent))
        if exponent == 1:
            return self._row(base)
        halves = exponent // 2, exponent - exponent // 2
        return self._apply(_product, *(self._power(base, half) for half in halves))

    def _apply(self, rule: Callable[..., None], *inputs: int) -> int:
        key = (rule, *inputs)
        if key not in self.rows:
            self.rules.append(Rule(rule, [len(self.rows), *inputs]))
        return self.rows.setdefault(key, len(self.rows))


@lru_cache(maxsize=32)
def recurrence_of(system: System, varied: frozenset[str]) -> Recurrence:
    return Recurrence(system, varied)


def _groups(rules: list[Rule]) -> list[list[Rule]]:
    """The rules in an order of work. Those of a group are alike, and none needs another."""
    groups: dict[tuple[Any, ...], list[Rule]] = {}
    homes: dict[int, int] = {}  # the group that gives each row
    numbers: dict[tuple[Any, ...], int] = {}
    for rule in rules:
        # Alike rules draw on the same groups, all begun before their own. Of a derivative, which
        # comes later in the list, a function needs only the earlier coefficients.
        kind = rule.function, *(homes.get(row) for row in rule.rows[1:])
        groups.setdefault(kind, []).append(rule)
        homes[rule.rows[0]] = numbers.setdefault(kind, len(numbers))
    return list(groups.values())


def _is_positive(part: sp.Expr) -> bool:
    """Whether it is plain to see that `part` is not negative while no symbol is."""
    if part.is_Add or part.is_Mul:
        return all(map(_is_positive, part.args))
    return _is_positive(part.base) if part.is_Pow else part.is_Symbol or bool(part.is_positive)
