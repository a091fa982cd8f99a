"""The names that a derivation gives to recurring groups, and the signs that follow for them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from itertools import chain, count

import sympy as sp

from ..core.parsing import parse
from ..core.system import System, resolve
from ..core.typesetting import latex
from ..display.line_breaking import width
from .algebra import TooLong, expanded, factored, in_full, is_difference, needed, powers, term_count

MOST_SIGNED = 250  # terms, in a formula that is multiplied out to find its sign
SPARE_LETTERS = "ghpquwyz"
WIDEST_FACTOR = 14  # in em: a longer sum inside a product gets a name


class Notation:
    """`rates` and `rhs` are the model's. In `rhs`, each constant outflow has its name k_i.

    An entry of the model's own `where` keeps its name if it holds no compartment.
    """

    def __init__(self, system: System) -> None:
        self.system, self.states = system, frozenset(system.states)
        self.where = {sp.Symbol(name): parse(text) for name, text in system.where.items()}
        self.positive: set[sp.Symbol] = set()  # the sizes of compartments at an equilibrium
        self._taken = {form for name in [*system.names, "t"] for form in (name, latex(name))}
        self._families: dict[str, tuple[str, list[sp.Symbol]]] = {}
        varying = [name for name, x in system.definitions.items() if not self.is_constant(x)]
        self._varying = resolve({name: system.where[name] for name in varying})
        self.rates = [parse(flow.rate, self._varying) for flow in system.flows]
        self.outflows: dict[sp.Symbol, sp.Expr] = {}
        self._exits = {y: self._exit_rate(y) for y in system.states}
        self.rhs = self.balances(self.rates)

    def fork(self) -> "Notation":
        """A copy, whose further names leave this one as it is."""
        other = copy(self)
        other.where, other.positive = dict(self.where), set(self.positive)
        other._taken = set(self._taken)
        other._families = {key: (stem, [*used]) for key, (stem, used) in self._families.items()}
        return other

    def is_constant(self, expression: sp.Expr) -> bool:
        return self.states.isdisjoint(expression.free_symbols)

    def _exit_rate(self, y: sp.Symbol) -> tuple[sp.Expr, set[int]]:
        """The constant rate per head at which a compartment is left, and the flows in it."""
        shares = {
            i: sp.factor_terms(rate) / y
            for i, rate in enumerate(self.rates)
            if self.system.flows[i].source == y.name
        }
        shares = {i: share for i, share in shares.items() if self.is_constant(share)}
        total = expanded(sp.Add(*shares.values()))
        if total.is_Add:
            self.outflows[self.name("k", total)] = total
        return self.name("k", total) if total.is_Add else total, set(shares)

    def balances(self, rates: list[sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        """The right-hand sides, for the model's flows at these rates."""
        rhs = {y: -rate * y for y, (rate, _) in self._exits.items()}
        for i, (flow, rate) in enumerate(zip(self.system.flows, rates, strict=True)):
            if flow.target:
                rhs[sp.Symbol(flow.target)] += rate
            if flow.source and i not in self._exits[sp.Symbol(flow.source)][1]:
                rhs[sp.Symbol(flow.source)] -= rate
        return rhs

    def fresh(self, name: str) -> sp.Symbol:
        """A symbol that cannot be mistaken for another when typeset."""
        names = chain([name], (f"{name}_{n}" for n in count(1)))
        name = next(name for name in names if self._taken.isdisjoint([name, latex(name)]))
        self._taken |= {name, latex(name)}
        return sp.Symbol(name)

    def define(self, name: str, meaning: sp.Expr) -> sp.Symbol:
        symbol = self.fresh(name)
        self.where[symbol] = meaning
        return symbol

    def _free_letter(self, letters: str) -> str:
        """The first of these letters, or a spare one, that no symbol has with a number."""
        used = {match[1] for x in self._taken if (match := re.fullmatch(r"(\w)_\{?\d+\}?", x))}
        return next((x for x in letters + SPARE_LETTERS if x not in used), letters[0])

    def name(self, letter: str, meaning: sp.Expr) -> sp.Symbol:
        """The next of k_1, k_2..., unless one of them already has this meaning."""
        stem, members = self._families.setdefault(letter, (self._free_letter(letter), []))
        for symbol in members:
            if self.where[symbol] == meaning:
                return symbol
        members.append(self.define(f"{stem}_{len(members) + 1}", meaning))
        return members[-1]

    def coefficients(self, letters: str, meanings: list[sp.Expr]) -> list[sp.Symbol]:
        """The names a_0, a_1... for the coefficients of a polynomial, the lowest power first."""
        stem = self._free_letter(letters)
        return [self.define(f"{stem}_{i}", meaning) for i, meaning in enumerate(meanings)]

    def in_full(self, expression: sp.Expr) -> sp.Expr:
        return in_full(expression, self.where)

    def needed(self, expressions: Iterable[sp.Basic]) -> dict[sp.Symbol, sp.Expr]:
        return needed(expressions, self.where)

    def new_names(self) -> dict[sp.Symbol, sp.Expr]:
        """The abbreviations that the model's own `where` does not define."""
        return {x: y for x, y in self.where.items() if x.name not in self.system.where}

    def with_own_names(self, expression: sp.Expr) -> sp.Expr:
        """With the sums that the model's `where` names, such as N_h, under those names."""
        for name, meaning in reversed(self._varying.items()):
            if meaning.is_Add and sp.Symbol(name) in self.where:
                expression = expression.xreplace({meaning: sp.Symbol(name)})
        return expression

    def with_outflows(self, expression: sp.Expr) -> sp.Expr:
        """Factored, with the k_i wherever they shorten a sum."""
        factors = [self._gathered(base) ** power for base, power in powers(factored(expression))]
        return factored(sp.Mul(*factors))

    def _gathered(self, total: sp.Expr) -> sp.Expr:
        if not total.is_Add or not total.is_polynomial():
            return total
        for k, meaning in sorted(self.outflows.items(), key=lambda pair: -len(pair[1].args)):
            if meaning.free_symbols <= total.free_symbols:
                rates = [x for x in meaning.args if x.is_Symbol and not (meaning - x).has(x)]
                trials = [expanded(total.xreplace({x: k - meaning + x})) for x in rates]
                total = min([total, *trials], key=lambda x: len(sp.Add.make_args(x)))
        return total

    def shortest(self, expression: sp.Expr) -> sp.Expr:
        """Factored, with the k_i written out first if terms then cancel."""
        forms = [factored(expression)]
        with suppress(TooLong):
            forms.append(self.with_outflows(forms[0].xreplace(self.outflows)))
        return min(forms, key=sp.count_ops)

    def shortened(self, letter: str, product: sp.Expr, widest: float = WIDEST_FACTOR) -> sp.Expr:
        """A product in which each long sum has a name."""
        factors = powers(product)
        if len(factors) == 1 and factors[0][1] == 1:
            return product
        return sp.Mul(
            *(
                (self.name(letter, x) if x.is_Add and width(x) > widest else x) ** power
                for x, power in factors
            )
        )

    def sign(self, expression: sp.Expr, existing: bool = False) -> int | None:
        """1, -1 or 0, if that is the sign for all positive parameters and compartments.

        With `existing`, only parameters that make the disease-free equilibrium positive count.
        """
        if (sign := self._evident_sign(expression, existing)) is not None:
            return sign
        with suppress(TooLong):
            for meanings in (self._unsigned(), self.where) if existing else (self.where,):
                if term_count(written_out := in_full(expression, meanings)) > MOST_SIGNED:
                    break
                product = factored(written_out)
                sizes = [factored(self.in_full(x)) for x in self.positive if existing]
                for quotient in [product, *(factored(product / size) for size in sizes)]:
                    if (sign := self._evident_sign(quotient, existing)) is not None:
                        return sign
        return None

    def _unsigned(self) -> dict[sp.Symbol, sp.Expr]:
        return {x: y for x, y in self.where.items() if x not in self.positive}

    def _evident_sign(self, x: sp.Expr, existing: bool) -> int | None:
        if x.is_number:
            return int(sp.sign(x)) if x.is_real else None
        if x.is_Symbol:
            known = x not in self.where or (existing and x in self.positive)
            return 1 if known else self.sign(self.where[x], existing)
        signs = [self._evident_sign(part, existing) for part in x.args]
        if x.is_Mul:
            return None if None in signs else int(sp.prod(signs))
        if x.is_Pow and signs[0] == -1 and x.exp.is_Integer:
            return -1 if x.exp.is_odd else 1
        if isinstance(x, sp.exp) or (x.is_Pow and signs[0] == 1):
            return 1
        if isinstance(x, sp.Max) and 1 in signs:
            return 1
        return signs[0] if isinstance(x, sp.Add | sp.Min) and len({*signs}) == 1 else None

    def doubtful_factors(self, product: sp.Expr) -> sp.Expr:
        """The product, without the factors that are positive in any case."""
        factors = [x**power for x, power in powers(product) if self.sign(x) != 1]
        return (
            sp.Mul(*factors)
            if any(map(is_difference, sp.Tuple(*factors).atoms(sp.Add)))
            else product
        )
