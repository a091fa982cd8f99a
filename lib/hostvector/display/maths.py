"""Aligned equations that keep within the page."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import sympy as sp

from ..core.agreement import formula_agrees
from ..core.language import tr, translatable
from ..core.parsing import NAME, parse
from ..core.system import System
from ..core.typesetting import latex
from .line_breaking import lines_of, width

# Widths are in em.
A4_WIDTH = 37.0  # the text of an A4 page with margins of an inch, in 12-point type
SCREEN_WIDTH = 40.0  # a chapter's column, to which a matrix may stretch
LINE_WIDTH = 32.0  # what A4 leaves beside a short left-hand side
NARROWEST, RELATION, PLACE = 12.0, 1.4, 8.0  # a right-hand side; "="; "row 1, column 2"
MOST_LINES = 8  # nobody compares two formulas that are longer
_ROW, _ENTRY = translatable("row {row}"), translatable("row {row}, column {column}")


@dataclass(frozen=True)
class Maths:
    text: str

    def _repr_latex_(self) -> str:
        return f"$${self.text}$$"

    def __repr__(self) -> str:
        return self.text


def equations(sides: Mapping[Any, Any]) -> Maths:
    """Aligned equations, with long formulas broken into lines.

    A key is a SymPy expression, a name such as "mu_h" or "S_h*", or else LaTeX.
    """
    return aligned(equation_lines(sides.items(), widest_matrix=SCREEN_WIDTH))


def equation_lines(
    pairs: Iterable[tuple[Any, Any]],
    page: float = A4_WIDTH,
    last: Sequence[sp.Symbol] = (),
    widest_matrix: float | None = None,
) -> list[str]:
    """For each equation (left, right), its rows of an `aligned` block no wider than `page` em.

    A left side is as for `equations`, or None for a formula or an inequality that stands alone.
    A matrix that is too wide is given entry by entry.
    """
    sides = [side for left, right in pairs for side in _sides(left, right, widest_matrix or page)]
    room = page - max((width(left) for left, _ in sides), default=0) - RELATION
    return [f"{left} &{'=' if left else ''} {broken(right, last, room)}" for left, right in sides]


def _sides(left: Any, right: Any, page: float) -> list[tuple[str, Any]]:
    is_latex = isinstance(left, str) and not re.fullmatch(rf"{NAME}\*?", left)
    left = "" if left is None else left if is_latex else latex(left)
    right = sp.sympify(right, strict=True)
    if isinstance(right, sp.Expr | sp.MatrixBase):
        right = right.xreplace({x: sp.Float(x, 7) for x in right.atoms(sp.Float)})
    if not isinstance(right, sp.MatrixBase) or width(left) + RELATION + width(right) <= page:
        return [(left, right)]
    entries = sorted(right.todok().items())
    sides = [(f"({left})_{{{i + 1},{j + 1}}}", entry) for (i, j), entry in entries]
    return sides + [(rf"\text{{{tr('other entries')}}}", sp.S.Zero)] * (len(sides) < len(right))


def system_equations(system: System) -> Maths:
    """The differential equations of a model, and the entries of its `where`."""
    derivatives = [rf"\frac{{d{latex(name)}}}{{dt}}" for name in system.compartments]
    pairs = [*zip(derivatives, system.right_hand_sides({}), strict=True)]
    pairs += [(name, parse(text)) for name, text in system.where.items()]
    return aligned(equation_lines(pairs, last=system.states))


def aligned(lines: Iterable[str]) -> Maths:
    return Maths(r"\begin{aligned}" + r" \\[4pt] ".join(lines) + r"\end{aligned}")


def broken(expression: sp.Basic, last: Sequence[sp.Symbol] = (), room: float = LINE_WIDTH) -> str:
    """A right-hand side, on as many rows of an `aligned` block as it needs."""
    return r" \\ &\quad ".join(lines_of(expression, max(room, NARROWEST), last))


def side_by_side(first: Any, second: Any, titles: tuple[str, str]) -> str:
    """Two formulas in LaTeX: next to each other if they fit, and else one above the other.

    Of two matrices, only the entries that differ are shown. Empty if they are too long to read.
    """
    pairs = {"": (first, second)}
    if isinstance(first, sp.MatrixBase) and first.shape == getattr(second, "shape", None):
        place = _ENTRY if first.cols > 1 else _ROW
        pairs = {
            rf"\text{{{tr(place, row=i + 1, column=j + 1)}}}": pair
            for i, j in product(range(first.rows), range(first.cols))
            if not formula_agrees(*(pair := (first[i, j], second[i, j])))
        }
    widest = max((width(side) for pair in pairs.values() for side in pair), default=0)
    if not pairs or widest > MOST_LINES * LINE_WIDTH:
        return ""
    left, right = (rf"\text{{{title}}}" for title in titles)
    if 2 * widest + (0 if "" in pairs else PLACE) <= LINE_WIDTH:
        rows = [f"{place} & {broken(a)} & {broken(b)}" for place, (a, b) in pairs.items()]
        body = r" \\[4pt] ".join(rows).replace("& ", r"& \displaystyle ")
        return rf"\begin{{array}}{{lc|c}} & {left} & {right} \\ \hline {body} \end{{array}}"
    lines = []
    for place, (a, b) in pairs.items():
        lines += [f"& {place}"] if place else []
        lines += [rf"{left} \quad & {broken(a)}", rf"{right} \quad & {broken(b)}"]
    return aligned(lines).text
