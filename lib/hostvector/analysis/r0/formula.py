"""The next-generation matrices and R0, in symbols."""

from functools import lru_cache
from math import gcd
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy.sparse.csgraph import connected_components, shortest_path

from ...core.agreement import sample_point
from ...core.errors import ModelError, quoted
from ...core.inputs import Values
from ...core.system import System
from ...core.typesetting import latex
from ..disease_free.initial_condition import given_state
from ..disease_free.roles import emptied
from ..disease_free.symbolic import (
    USE_NUMBERS,
    Point,
    SymbolicPoint,
    present_compartments,
    tidy,
    unbalanced,
)
from .next_generation import require_r0

MAX_BLOCK = 6


class NextGeneration(NamedTuple):
    """New infections F and transitions V, with rows and columns in the order of `infected`."""

    F: sp.ImmutableMatrix
    V: sp.ImmutableMatrix

    def _repr_latex_(self) -> str:
        return rf"$$\begin{{aligned}}F &= {latex(self.F)} \\ V &= {latex(self.V)}\end{{aligned}}$$"


def next_generation(system: System, initial: Values | None) -> NextGeneration:
    found = _matrices(system, _present(system, initial))
    return NextGeneration(found.in_full(found.F), found.in_full(found.V))


def r0_formula(system: System, initial: Values | None) -> sp.Expr:
    return _formula(system, _present(system, initial))


def _present(system: System, initial: Values | None) -> tuple[int, ...]:
    require_r0(system)
    return present_compartments(system, given_state(system, initial))


class _Matrices:
    """F and V with stand-ins. A compartment whose size holds a root stays a symbol, as well."""

    def __init__(self, system: System, present: tuple[int, ...]) -> None:
        self.system, self.solved = system, SymbolicPoint(system, present)
        point, infected = self.solved.point, system.infected_indices
        self.empty = {y: value for y, value in point.items() if value == 0}
        self.roots = {y: value for y, value in point.items() if not value.is_rational_function()}
        self.plain = {y: value for y, value in point.items() if y not in self.roots}

        self.F = system.transmission.applyfunc(self._at_point)
        self.V = (system.transmission - system.jacobian[infected, infected]).applyfunc(
            self._at_point
        )
        if sp.Tuple(self.F, self.V).has(sp.nan, sp.zoo):
            raise ModelError(
                f"A rate has no derivative at the disease-free equilibrium. {USE_NUMBERS}"
            )
        others = [j for j in range(len(point)) if j not in infected]
        for i in infected:
            # 0**p is 0 here, and 0/0 is a share of nobody.
            parts = [system.rhs[i], *system.jacobian[i, others]]
            values = (self.solved.parts.show(self._at_point(part)) for part in parts if part != 0)
            if any(value not in (0, sp.nan) and not _has_power_of_zero(value) for value in values):
                raise ModelError(
                    f"The compartment {system.compartments[i]!r} does not stay empty near the "
                    "disease-free equilibrium. Leave out imported infection, and list in "
                    "`infected` every compartment that carries the infection."
                )

    def _at_point(self, entry: sp.Expr) -> sp.Expr:
        if entry == 0:
            return entry
        try:
            entry = slope_at_zero(entry, self.empty, self.system).xreplace(self.plain)
        except ValueError:  # an infinity inside a min or max
            return sp.nan
        return tidy(self.solved.parts.hide(entry))

    def in_full(self, expression: sp.Expr) -> sp.Expr:
        show = self.solved.parts.show
        expression = show(show(expression).xreplace(self.roots))
        for total, group in self.solved.drifting.items():
            if expression.has(total):
                raise unbalanced(group)
        return expression


_matrices = lru_cache(maxsize=64)(_Matrices)


def _has_power_of_zero(expression: sp.Expr) -> bool:
    return any(power.base == 0 for power in expression.atoms(sp.Pow))


def slope_at_zero(entry: sp.Expr, empty: Point, system: System) -> sp.Expr:
    """A slope as the compartments `empty` fall to zero from above."""

    def sign(expression: sp.Expr) -> sp.Expr:
        return sp.sign(sp.posify(expression)[0])

    def step(argument: sp.Expr, *_: sp.Expr) -> sp.Expr:
        level = argument.xreplace(empty)
        if not argument.has(*empty):
            return sp.Heaviside(level)
        slope = sp.Add(
            *(argument.diff(system.states[i]) for i in system.infected_indices)
        ).xreplace(empty)
        if sign(level) in (1, -1):
            return (1 + sign(level)) / 2
        return sp.Heaviside(level, (1 + sign(slope)) / 2 if sign(slope).is_number else sp.S.Half)

    if any(not power.exp.is_number for power in entry.atoms(sp.Pow)):
        entry = sp.powsimp(entry, combine="exp")  # SymPy writes the slope of I^p as p*I^p/I
    return emptied(entry.replace(sp.Heaviside, step), empty)


def with_stand_ins(matrix: sp.MatrixBase) -> tuple[sp.Matrix, Point]:
    """Algebra is quick on a matrix whose entries are single symbols."""
    stand_ins = {entry: sp.Dummy() for entry in matrix if entry != 0}
    simple = sp.Matrix(matrix).applyfunc(lambda entry: stand_ins.get(entry, 0))
    return simple, {symbol: entry for entry, symbol in stand_ins.items()}


def check_size(system: System, present: tuple[int, ...]) -> None:
    """Count the compartments that infect one another, before any algebra is done."""
    empty = {y: sp.S.Zero for i, y in enumerate(system.states) if i not in present}

    def pattern(matrix: sp.ImmutableMatrix) -> np.ndarray:
        result = np.zeros(matrix.shape, dtype=bool)
        for place, entry in matrix.todok().items():
            result[place] = emptied(entry, empty) != 0
        return result

    new = pattern(system.transmission)
    moves = pattern(
        system.jacobian[system.infected_indices, system.infected_indices] - system.transmission
    )
    rows = new.any(axis=1)
    infects = (new @ np.isfinite(shortest_path(moves)))[rows][:, rows]
    labels = connected_components(infects, connection="strong")[1]
    if (most := np.bincount(labels).max(initial=0)) > MAX_BLOCK:
        raise ModelError(
            f"{most} compartments infect one another, too many for a formula. {USE_NUMBERS}"
        )


@lru_cache(maxsize=64)
def _formula(system: System, present: tuple[int, ...]) -> sp.Expr:
    check_size(system, present)
    found = _matrices(system, present)
    K = reduced_matrix(found.F, found.V)
    radii = [perron_root(block, cycle_sums(block)) for block in irreducible_blocks(K)]
    if not radii:
        empty = [y for y in found.empty if system.states.index(y) not in system.infected_indices]
        names = quoted([*map(str, empty), *system.infected])
        raise ModelError(
            "R0 is 0 at all values, since no chain of infection leads back to its start. "
            f"At the disease-free equilibrium {names} are empty."
        )
    return sp.Max(*(found.in_full(radius) for radius in radii))


def reduced_matrix(F: sp.MatrixBase, V: sp.MatrixBase) -> sp.Matrix:
    """F V⁻¹ for the compartments that receive new infections. Its other rows are zero."""
    new = [i for i in range(F.rows) if any(F[i, :])]
    simple, meaning = with_stand_ins(V)
    try:
        inverse = simple.LUsolve(sp.eye(V.rows)[:, new]).xreplace(meaning)
    except ValueError:
        inverse = sp.ones(V.rows, len(new)) * sp.zoo
    K = (F[new, :] * inverse).applyfunc(tidy)
    if K.has(sp.zoo, sp.nan):
        raise ModelError("Some infected compartment is never left, so R0 is infinite.")
    return K


def irreducible_blocks(K: sp.MatrixBase) -> list[sp.Matrix]:
    """The diagonal blocks of a matrix's block triangular form, other than zeros."""
    blocks = [K[block, block] for block in K.strongly_connected_components()]
    return [block for block in blocks if any(block)]


def cycle_sums(K: sp.MatrixBase) -> dict[int, sp.Expr]:
    """The c_i that are not zero, where the characteristic polynomial is λⁿ - Σ c_i λⁿ⁻ⁱ."""
    if K.rows == 1:
        return {1: K[0, 0]}
    simple, meaning = with_stand_ins(K)
    coefficients = {}
    for power, c in enumerate(simple.charpoly().all_coeffs()[1:], start=1):
        terms = [term.xreplace(meaning) for term in sp.Add.make_args(-c)]
        if not vanishes(sp.Add(*terms)):
            coefficients[power] = sp.factor_terms(sp.Add(*map(tidy, terms)))
    return coefficients


def perron_root(K: sp.MatrixBase, coefficients: dict[int, sp.Expr]) -> sp.Expr:
    """The largest eigenvalue of an irreducible non-negative matrix, from its `cycle_sums`."""
    # If infection takes `period` generations to come round, the polynomial is one in λ^period.
    period = gcd(*coefficients)
    degree = max(coefficients) // period
    if degree > 2:
        raise ModelError(
            f"R0 is the largest root of a polynomial of degree {degree}, which has no tidy "
            f"formula. {USE_NUMBERS}"
        )
    root = coefficients.get(period, sp.S.Zero)
    if degree == 2 and K.rows == 2:
        root = (root + sp.sqrt((K[0, 0] - K[1, 1]) ** 2 + 4 * K[0, 1] * K[1, 0])) / 2
    elif degree == 2:
        root = (root + sp.sqrt(root**2 + 4 * coefficients[2 * period])) / 2
    return root ** sp.Rational(1, period)


def vanishes(expression: sp.Expr) -> bool:
    point = sample_point(map(str, expression.free_symbols), 0)
    return bool(expression.xreplace(point).evalf(30, chop=1e-60) == 0)
