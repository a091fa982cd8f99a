"""The disease-free equilibrium in symbols, by the same rule as `disease_free` has for numbers."""

from functools import cached_property
from math import prod

import numpy as np
import sympy as sp

from ...core.errors import ModelError, quoted
from ...core.system import Array, System
from ..conservation import laws_of
from ..tolerances import ROUNDING
from .initial_condition import InitialCondition
from .roles import roles_of
from .uninfected import uninfected

Point = dict[sp.Symbol, sp.Expr]

USE_NUMBERS = "`r0` gives R0 as a number all the same."
SAMPLES = 2000
MAX_ROOTS = 8  # of a block of equations that SymPy is asked to solve


class StandIns:
    """Single symbols for the parts of a formula that are not ratios of polynomials.

    Algebra then cannot go wrong on one side of a `max`, or under a root of a negative number.
    """

    def __init__(self) -> None:
        self._symbols: dict[sp.Expr, sp.Symbol] = {}

    def hide(self, expression: sp.Expr, but: frozenset[sp.Symbol] = frozenset()) -> sp.Expr:
        """Parts that hold one of the symbols `but` stay in sight."""
        if not expression.args or expression.is_number:
            return expression
        plain = expression.is_Add or expression.is_Mul
        plain = plain or (expression.is_Pow and expression.exp.is_Integer)
        if plain or not but.isdisjoint(expression.free_symbols):
            return expression.func(*(self.hide(part, but) for part in expression.args))
        return self._symbols.setdefault(self.show(expression), sp.Dummy())

    def show(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace({symbol: part for part, symbol in self._symbols.items()})


def present_compartments(system: System, given: Array) -> tuple[int, ...]:
    """The compartments that can be filled at the disease-free equilibrium, for general values."""
    roles = roles_of(system)
    present = set(np.flatnonzero(InitialCondition(system, given[:, None]).state).tolist())
    while more := {i for i in roles.naive if i not in present and roles.terms(i, present)}:
        present |= more

    def drains(i: int) -> bool:
        terms = roles.terms(i, present)
        return bool(terms) and all(sp.posify(term)[0].is_negative for term in terms)

    while fewer := {i for i in present if (roles.after[i] or i in roles.bystanders) and drains(i)}:
        present -= fewer
    return tuple(sorted(present))


class SymbolicPoint:
    """`point` has a value for every compartment, written with the stand-ins of `parts`.

    `drifting` maps the total of each population that does not balance to its compartments.
    """

    def __init__(self, system: System, present: tuple[int, ...]) -> None:
        self.system, self.parts, roles = system, StandIns(), roles_of(system)
        self.empty = {y: sp.S.Zero for i, y in enumerate(system.states) if i not in present}
        states = frozenset(system.states)
        self.rhs = {
            system.states[i]: self.parts.hide(sp.Add(*roles.terms(i, present)), states)
            for i in present
        }
        groups = [[system.states[i] for i in group if i in present] for group in roles.populations]
        held = [
            group
            for group, members in zip(groups, roles.populations, strict=True)
            if group and members[0] not in roles.bystanders and self._hold_size(group)
        ]
        totals = self._totals()
        self.drifting = {x: g for total, x in totals for g in held if total.has(*g)}
        points, dropped = self._solutions(totals, persisting=True)
        if dropped and not any(self._attracts(point).any() for point in points):
            points, _ = self._solutions(totals, persisting=False)  # as a habit that fades
        self.point = self._the_one(points)
        for group in groups:
            if group and all(self._is_empty(point, group) for point in points):
                raise unbalanced(group)

    def _hold_size(self, group: list[sp.Symbol]) -> bool:
        """If a population grows at one rate whatever its proportions, take that growth out."""
        growth = sp.cancel(sp.Add(*(self.rhs[y] for y in group)) / sp.Add(*group))
        if growth == 0 or growth.has(*self.rhs):
            return False
        self.rhs |= {y: sp.expand(self.rhs[y] - growth * y) for y in group}
        return True

    @cached_property
    def _constants(self) -> list[sp.Symbol]:
        symbols = sp.Tuple(*self.rhs.values()).free_symbols - {*self.rhs}
        return sorted(symbols, key=lambda symbol: (symbol.name, getattr(symbol, "dummy_index", 0)))

    def _samples(self, count: int) -> Array:
        """Values in general position. Half of the sets are all fractions."""
        exponents = np.random.default_rng(0).uniform(-3, 2, (count, len(self._constants)))
        exponents[::2] = -np.abs(exponents[::2])
        return 10**exponents

    def _totals(self) -> list[tuple[sp.Expr, sp.Symbol]]:
        """Each conserved sum, with a symbol: its name in `where`, or else `<compartment>_total`."""
        terms = [sp.Add.make_args(rhs) for rhs in self.rhs.values()]
        function = sp.lambdify([list(self.rhs), self._constants], terms, "numpy", dummify=True)

        def rates(y: Array) -> tuple[Array, Array]:
            with np.errstate(all="ignore"):
                rows = function(y, self._samples(1)[0])
            zero = np.zeros(y.shape[1])
            net = np.array([sum(row, zero) for row in rows])
            return net, np.array([sum(map(np.abs, row), zero) for row in rows])

        definitions = reversed(self.system.definitions.items())
        named = {value.xreplace(self.empty): name for name, value in definitions}
        totals = []
        for law in laws_of(rates, len(terms), list(range(len(terms)))):
            pairs = zip(self.rhs, law, strict=True)
            weights = {y: sp.nsimplify(w, rational=True) for y, w in pairs if w}
            total = sp.Add(*(w * y for y, w in weights.items()))
            if sp.simplify(total.xreplace(self.rhs)) != 0:
                names = quoted(map(str, weights))
                raise ModelError(f"The total of {names} has no formula. {USE_NUMBERS}")
            name = named.get(total, f"{next(iter(weights))}_total")
            while name in self.system.parameters:
                name += "_"
            totals.append((total, sp.Symbol(name)))
        return totals

    def _solutions(
        self, totals: list[tuple[sp.Expr, sp.Symbol]], persisting: bool
    ) -> tuple[list[Point], bool]:
        """The roots, and whether any was dropped because a group had died out in it."""
        equations, unknowns, dropped = dict(self.rhs), list(self.rhs), False
        for total, symbol in totals:
            equations[next(y for y in unknowns if total.has(y))] = total - symbol
        needs = [(y, x) for y in unknowns for x in unknowns if x in equations[y].free_symbols]
        points: list[Point] = [self.empty]
        for block in sp.utilities.iterables.strongly_connected_components((unknowns, needs)):
            points = [
                point | {y: tidy(value) for y, value in root.items()}
                for point in points
                for root in _roots([equations[y].xreplace(point) for y in block], block)
            ]
            # A group that has died out is of no interest, where it can also persist.
            group = self._neighbours(block[0])
            if persisting and all(y in point for point in points for y in group):
                alive = [point for point in points if not self._is_empty(point, group)] or points
                points, dropped = alive, dropped or len(alive) < len(points)
        return points, dropped

    def _neighbours(self, y: sp.Symbol) -> list[sp.Symbol]:
        labels = dict(zip(self.system.states, uninfected(self.system).rivals, strict=True))
        return [x for x in self.rhs if labels[x] == labels[y]]

    @staticmethod
    def _is_empty(point: Point, group: list[sp.Symbol]) -> bool:
        return all(point[y] == 0 for y in group)

    def _the_one(self, points: list[Point]) -> Point:
        """The root that has the most compartments filled, if no other attracts along with it."""
        if len(points) > 1:
            found = [(point, self._attracts(point)) for point in points]
            found = [(point, where) for point, where in found if where.any()]
            found.sort(key=lambda pair: list(pair[0].values()).count(0))
            zeros = [list(point.values()).count(0) for point, _ in found]
            if len(found) > 1 and (
                zeros[0] == zeros[1] or any((found[0][1] & where).any() for _, where in found[1:])
            ):
                raise ModelError(
                    "The model has several disease-free equilibria, and no one formula covers "
                    "them. If a population is absent, pass `initial` with 0 for its compartments. "
                    + USE_NUMBERS
                )
            points = [point for point, _ in found[:1]]
        if len(points) != 1:
            raise ModelError(
                f"The disease-free equilibrium has no single closed form. {USE_NUMBERS}"
            )
        return points[0]

    def _attracts(self, point: Point) -> np.ndarray:
        """For each sample of values, whether a root is non-negative and attracts."""
        unknowns = list(self.rhs)
        jacobian = sp.Matrix(list(self.rhs.values())).jacobian(unknowns).xreplace(point)
        entries = sp.Tuple(*(point[y] for y in unknowns), *jacobian)
        if entries.has(sp.nan, sp.zoo):
            return np.zeros(SAMPLES, dtype=bool)
        size = sp.Dummy()
        entries = entries.xreplace(dict.fromkeys(entries.free_symbols - {*self._constants}, size))
        arguments = [self._constants, size]
        function = sp.lambdify(arguments, list(entries), "numpy", dummify=True, cse=True)
        with np.errstate(all="ignore"):
            columns = function(self._samples(SAMPLES).T, np.resize([1.0, 1e3, 1e8], SAMPLES))
        values = np.array([np.broadcast_to(column, SAMPLES) for column in columns]).T
        usable = np.isfinite(values).all(axis=1) & (values[:, : len(unknowns)] >= 0).all(axis=1)
        slopes = values[usable, len(unknowns) :].reshape(-1, len(unknowns), len(unknowns))
        growth = np.linalg.eigvals(slopes).real.max(axis=1)
        usable[usable] = growth <= ROUNDING * np.abs(slopes).max(axis=(1, 2))
        return usable


def unbalanced(group: list[sp.Symbol]) -> ModelError:
    return ModelError(
        f"For general values the population of {quoted(map(str, group))} dies out or grows "
        f"without bound. If births balance deaths, write them so. {USE_NUMBERS}"
    )


def _roots(equations: list[sp.Expr], unknowns: list[sp.Symbol]) -> list[Point]:
    """Solve a block of equations, if it is of a kind that SymPy finishes promptly."""
    tops = [sp.numer(sp.together(equation)) for equation in equations]
    if polynomial := all(top.is_polynomial(*unknowns) for top in tops):
        tractable = prod(sp.Poly(top, *unknowns).total_degree() or 1 for top in tops) <= MAX_ROOTS
    else:
        tractable = len(unknowns) <= 2 and not any(top.has(sp.Min, sp.Max) for top in tops)
    try:
        options = {"dict": True, "check": False, "simplify": False}
        roots = (
            sp.solve(tops, unknowns, cubics=False, quartics=False, **options) if tractable else []
        )
    except (NotImplementedError, sp.PolynomialError):
        roots = []
    usable = [
        root
        for root in roots
        if len(root) == len(unknowns) and not any(x.has(sp.LambertW) for x in root.values())
    ]
    # With `exp`, SymPy may find the roots at which a compartment is empty, and miss the other.
    return usable if polynomial or any(0 not in root.values() for root in usable) else []


def tidy(expression: sp.Expr) -> sp.Expr:
    """Factor, and prefer K*(r - mu) to -K*(mu - r)."""
    factors = list(sp.Mul.make_args(sp.factor(expression)))
    for i, factor in enumerate(factors):
        base, power = factor.as_base_exp()
        mixed = base.is_Add and any(term.could_extract_minus_sign() for term in base.args)
        if mixed and power.is_odd and factors[0].is_negative:
            factors[0], factors[i] = -factors[0], (-base) ** power
    return sp.Mul(*factors)
