"""Aligned equations that keep within the page."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import sympy as sp

from ..core.agreement import formula_agrees
from ..core.parsing import parse
from ..core.system import System
from ..core.typesetting import latex

LINE_WIDTH = 57  # in glyphs: what the site's column holds beside a left-hand side
MOST_LINES = 8  # nobody compares two formulas that are longer


@dataclass(frozen=True)
class Maths:
    text: str

    def _repr_latex_(self) -> str:
        return f"$${self.text}$$"

    def __repr__(self) -> str:
        return self.text


def equations(sides: Mapping[Any, Any]) -> Maths:
    """Aligned equations, with long sums broken into lines.

    A key is a SymPy expression, a name such as "mu_h" or "S_h*", or else LaTeX.
    """
    lines = []
    for left, right in sides.items():
        is_latex = isinstance(left, str) and not re.fullmatch(r"\w+\*?", left)
        right = sp.sympify(right, strict=True)
        if isinstance(right, sp.Expr | sp.MatrixBase):
            right = right.xreplace({x: sp.Float(x, 7) for x in right.atoms(sp.Float)})
        lines.append(f"{left if is_latex else latex(left)} &= {broken(right)}")
    return aligned(lines)


def system_equations(system: System) -> Maths:
    """The differential equations of a model, and the entries of its `where`."""
    lines = [
        rf"\frac{{d{latex(name)}}}{{dt}} &= {broken(rhs, system.states)}"
        for name, rhs in zip(system.compartments, system.right_hand_sides({}), strict=True)
    ]
    lines += [f"{latex(name)} &= {latex(parse(text))}" for name, text in system.where.items()]
    return aligned(lines)


def aligned(lines: Iterable[str]) -> Maths:
    return Maths(r"\begin{aligned}" + r" \\[4pt] ".join(lines) + r"\end{aligned}")


def broken(expression: sp.Basic, last: Sequence[sp.Symbol] = ()) -> str:
    """LaTeX with the positive terms first, on as many lines of an `aligned` block as it needs."""
    text, used = "", 0.0
    for piece, size in _pieces(expression, last):
        if used and used + size > LINE_WIDTH:
            text, used = text + r" \\ &\quad {}", 0
        text += f" {piece}"
        used += size
    return text.strip()


def _pieces(expression: sp.Basic, last: Sequence[sp.Symbol]) -> list[tuple[str, float]]:
    """The stretches of LaTeX between which a line may end, each with its width."""

    def led_by(sign: str, pieces: list[tuple[str, float]]) -> list[tuple[str, float]]:
        return [(f"{sign} {pieces[0][0]}".strip(), pieces[0][1] + 2), *pieces[1:]]

    def bracketed(part: sp.Basic) -> list[tuple[str, float]]:
        *pieces, (end, size) = led_by(r"\bigl[", _pieces(part, last))
        return [*pieces, (rf"{end} \bigr]", size + 1)]

    pieces: list[tuple[str, float]] = []
    if isinstance(expression, sp.Add):
        terms = expression.as_ordered_terms()
        for term in sorted(terms, key=lambda term: term.could_extract_minus_sign()):
            parts = _pieces(term, last)
            pieces += led_by("+" if pieces and not parts[0][0].startswith("-") else "", parts)
        return pieces
    if not isinstance(expression, sp.Mul) or width(expression) <= LINE_WIDTH:
        return [(latex(expression, last), width(expression))]
    top, bottom = sp.fraction(expression)
    if bottom != 1:
        return bracketed(top) + led_by(r"\big/", bracketed(bottom))
    sums = [factor for factor in expression.args if factor.is_Add]
    rest = sp.Mul(*(factor for factor in expression.args if not factor.is_Add))
    if rest != 1:
        pieces.append(("-" if rest == -1 else latex(rest, last), width(rest)))
    return pieces + [piece for factor in sums for piece in bracketed(factor)]


def side_by_side(first: Any, second: Any, titles: tuple[str, str]) -> str:
    """Two formulas in LaTeX: next to each other if they fit, and else one above the other.

    Of two matrices, only the entries that differ are shown. Empty if they are too long to read.
    """
    pairs = {"": (first, second)}
    if isinstance(first, sp.MatrixBase) and first.shape == getattr(second, "shape", None):
        pairs = {
            rf"\text{{row {i + 1}{f', column {j + 1}' if first.cols > 1 else ''}}}": pair
            for i, j in product(range(first.rows), range(first.cols))
            if not formula_agrees(*(pair := (first[i, j], second[i, j])))
        }
    widest = max((width(side) for pair in pairs.values() for side in pair), default=0)
    if not pairs or widest > MOST_LINES * LINE_WIDTH:
        return ""
    left, right = (rf"\text{{{title}}}" for title in titles)
    if 2 * widest + (0 if "" in pairs else 14) <= LINE_WIDTH:
        rows = [f"{place} & {broken(a)} & {broken(b)}" for place, (a, b) in pairs.items()]
        body = r" \\[4pt] ".join(rows).replace("& ", r"& \displaystyle ")
        return rf"\begin{{array}}{{lc|c}} & {left} & {right} \\ \hline {body} \end{{array}}"
    lines = []
    for place, (a, b) in pairs.items():
        lines += [f"& {place}"] if place else []
        lines += [rf"{left} \quad & {broken(a)}", rf"{right} \quad & {broken(b)}"]
    return aligned(lines).text


def width(expression: sp.Basic) -> float:
    """Roughly how many glyphs wide an expression is when typeset."""
    if isinstance(expression, sp.Symbol):
        stem, _, subscript = re.sub(r"\\mathit|[{}]", "", latex(expression)).partition("_")
        letters = len(stem) + 0.35 * sum(map(str.isupper, stem))  # capitals are wider
        return (1 if stem.startswith("\\") else letters) + 0.7 * min(len(subscript), 3)
    if (
        isinstance(expression, sp.Expr)
        and not expression.is_Add
        and sp.fraction(expression)[1] != 1
    ):
        return max(map(width, sp.fraction(expression))) + 0.5
    if not expression.args:
        return 0 if expression == -1 else len(str(expression))
    gaps = 2 * len(expression.args) if expression.is_Add else 0.3 * len(expression.args)
    return sum(map(width, expression.args)) + gaps
