"""Eliminate all the forces of infection but one, which leaves a polynomial."""

from contextlib import suppress
from itertools import product
from typing import NamedTuple

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from .algebra import TooLong, expanded, factored, powers
from .forces import Formulas, Linearised, no_closed_form, no_equilibrium
from .notation import Notation

MOST_COUPLED = 3
HIGHEST_DEGREE = 4
LONGEST_COEFFICIENT = 2  # terms: a longer sum of parameters gets a name


class Elimination(NamedTuple):
    unknown: sp.Symbol
    coefficients: list[sp.Expr]  # of the polynomial in `unknown`, the lowest power first
    others: Formulas  # each other force, in terms of `unknown` and those before it


def collected(notation: Notation, fraction: sp.Expr, forces: list[sp.Symbol]) -> sp.Expr:
    """A factored fraction with its sums ordered by the forces, and long coefficients named."""

    def short(coefficient: sp.Expr) -> sp.Expr:
        factors = powers(notation.shortest(coefficient))
        return sp.Mul(*((notation.name("m", x) if is_long(x) else x) ** n for x, n in factors))

    def is_long(x: sp.Expr) -> bool:
        return x.is_Add and (len(x.args) > LONGEST_COEFFICIENT or sp.count_ops(x) > 4)

    def ordered(base: sp.Expr) -> sp.Expr:
        if not base.is_Add:
            return base
        parts = _by_monomial(base, forces)
        return sp.Add(*(monomial * short(x) for monomial, x in parts.items()))

    return sp.Mul(*(ordered(base) ** power for base, power in powers(fraction)))


def _by_monomial(total: sp.Expr, forces: list[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    parts: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(total):
        coefficient, monomial = term.as_independent(*forces, as_Add=False)
        parts[monomial] = parts.get(monomial, 0) + coefficient
    return parts


def coefficients_in(polynomial: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    parts = _by_monomial(expanded(polynomial), [x])
    degree = max(sp.degree(monomial, x) for monomial in parts)
    return [parts.get(x**n, sp.S.Zero) for n in range(degree + 1)]


def eliminate(linear: Linearised, meanings: Formulas) -> Elimination:
    """`meanings` gives each force in terms of the forces. Those outside the cycle come last."""
    notation, forces = linear.notation, list(meanings)
    needs = [(x, y) for x, y in product(forces, forces) if meanings[x].has(y)]
    blocks = strongly_connected_components((forces, needs))
    closed = [x for x in linear.infections if meanings[x].xreplace({x: 0}) == 0 != meanings[x]]
    if len(closed) > 1 or any(len(block) > 1 for block in blocks[1:]):
        raise no_closed_form(
            "several strains or cycles of infection can each persist without the others"
        )
    if not blocks or not meanings[blocks[0][0]].has(*forces):
        raise no_equilibrium()
    cycle = [x for x in forces if x in blocks[0]]
    if len(cycle) > MOST_COUPLED:
        raise no_closed_form(f"{len(cycle)} forces of infection depend on one another")
    equations = {x: _essential(notation, x - meanings[x], forces) for x in forces}
    found = _best(notation, {x: equations[x] for x in cycle}, linear.infections)
    for (x,) in blocks[1:]:
        explicit = not meanings[x].has(x)
        found.others[x] = meanings[x] if explicit else _positive_root(notation, equations[x], x)
    return found


def _essential(notation: Notation, equation: sp.Expr, forces: list[sp.Symbol]) -> sp.Expr:
    """The factors of an equation's numerator that can vanish where the forces are positive."""
    factors = [x for x, power in powers(factored(equation)) if power > 0 and x.has(*forces)]
    return sp.Mul(*(x for x in factors if notation.sign(x, existing=True) is None))


def _best(notation: Notation, equations: Formulas, infections: list[sp.Symbol]) -> Elimination:
    """The unknown that gives the lowest degree, and other forces that are positive."""

    def rank(found: Elimination) -> tuple[int, bool]:
        signs = {notation.sign(x, existing=True) for x in found.others.values()}
        return len(found.coefficients), None in signs

    results = []
    for unknown in (x for x in equations if x in infections):
        with suppress(TooLong):
            if found := _reduced(notation, equations, unknown):
                results.append(found)
                if len(found.coefficients) <= 3 and not rank(found)[1]:
                    break
    if not results:
        raise no_closed_form("the forces of infection cannot be eliminated one at a time")
    best = min(results, key=rank)
    if (degree := len(best.coefficients) - 1) > HIGHEST_DEGREE:
        raise no_closed_form(f"it leads to a polynomial of degree {degree}")
    if degree == 0:
        raise no_equilibrium()
    return best


def _reduced(notation: Notation, equations: Formulas, unknown: sp.Symbol) -> Elimination | None:
    forces, left, others = list(equations), dict(equations), {}
    while len(left) > 1:
        choices = [(x, key) for x in forces if x != unknown and x not in others for key in left]
        choices.sort(key=lambda pair: pair[0] != pair[1])  # a force's own definition first
        choices = [(x, key) for x, key in choices if len(coefficients_in(left[key], x)) == 2]
        if not choices:
            return None
        x, key = choices[0]
        constant, slope = map(factored, coefficients_in(left.pop(key), x))
        others[x] = factored(-constant / slope)
        left = {y: _essential(notation, f.xreplace(others), forces) for y, f in left.items()}
    (last,) = left.values()
    return Elimination(unknown, coefficients_in(last, unknown), dict(reversed(others.items())))


def _positive_root(notation: Notation, equation: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """A force that acts outside the cycle, from an equation of degree 1 or 2."""
    coefficients = [factored(c) for c in coefficients_in(equation, x)]
    if len(coefficients) == 2:
        return factored(-coefficients[0] / coefficients[1])
    first, last = (notation.sign(coefficients[i], existing=True) for i in (0, -1))
    if len(coefficients) != 3 or not first or not last or first == last:
        raise no_closed_form(f"the force of infection {x} has no single formula")
    c, b, a = notation.coefficients("d", [factored(last * c) for c in coefficients])
    return (sp.sqrt(b**2 - 4 * a * c) - b) / (2 * a)
