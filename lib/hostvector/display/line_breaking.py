"""Break a formula into lines of LaTeX, so that it cannot be misread.

A line ends between the terms of a sum, or inside visible brackets, and the operator leads the next
line. A root or a fraction that is too wide is written with brackets. Widths are in em.
"""

import re
from collections.abc import Sequence

import sympy as sp

from ..core.typesetting import latex

Lines = list[str]

OPERATOR, BRACKETS, POWER = 1.3, 1.7, 1.4  # the room that each takes from a line
SCRIPT = 0.75  # the size of a subscript
# From the innermost outwards. Unlike \left and \right, these may stand on different lines.
# pandoc 2 does not know \Bigl.
_BRACKETS = [(r"\bigl[", r"\bigr]"), (r"\biggl\{", r"\biggr\}"), (r"\Biggl[", r"\Biggr]")]
_WIDTHS = {
    r"\\(left|right|math\w+|text|operatorname|[bB]igg?[lr]?|tilde|hat|bar)": 0.0,
    r"[-+=<>]|\\(times|cdot|[lg]eq?)|\\(exp|log|sin|cos|tanh|min|max)": 1.3,
    r"[mwMW]|\\(quad|sqrt)": 1.0,
    r"[A-Z]|\\[A-Z]\w+": 0.8,
    r"\\\w+|[()]": 0.6,
    r".*": 0.53,
}


def width(formula: sp.Basic | str) -> float:
    """An estimate of the typeset width of an expression, or of LaTeX."""
    if isinstance(formula, sp.MatrixBase):
        columns = formula.T.tolist()
        return sum(max(map(width, column)) + 1 for column in columns) + 1
    text = formula if isinstance(formula, str) else latex(formula)
    tokens = re.findall(r"\\[A-Za-z]+|\\.|\S", f"{{{text}}}")[::-1]

    def next_group() -> float:
        token = tokens.pop() if tokens else ""
        if token == "{":
            total = 0.0
            while tokens and tokens[-1] != "}":
                total += next_group()
            del tokens[-1:]
            return total
        if token == r"\frac":
            return max(next_group(), next_group()) + 0.3
        if token in ("_", "^"):
            return SCRIPT * next_group()
        return next(size for pattern, size in _WIDTHS.items() if re.fullmatch(pattern, token))

    return next_group()


def lines_of(formula: sp.Basic, room: float, last: Sequence[sp.Symbol] = ()) -> Lines:
    """The lines of a formula, positive terms first. `last` is as for `latex`."""
    if isinstance(formula, sp.Add):
        terms = sorted(formula.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
        blocks = [_term(term, room - OPERATOR, last) for term in terms]
        signed = [b if b[0].startswith("-") else _led("+", b) for b in blocks[1:]]
        return _packed([blocks[0], *signed], room)
    if isinstance(formula, sp.Rel):
        sign = {"==": "=", "!=": r"\neq", "<=": r"\leq", ">=": r"\geq"}.get(formula.rel_op)
        left, right = (lines_of(side, room - OPERATOR, last) for side in formula.args)
        return _packed([left, _led(sign or formula.rel_op, right)], room)
    if width(text := latex(formula, last)) <= room or not isinstance(formula, sp.Expr):
        return [text]
    if isinstance(formula, sp.Mul) or (formula.is_Pow and sp.denom(formula) != 1):
        return _product(formula, room, last)
    if isinstance(formula, sp.Pow):
        power = str(formula.exp) if formula.exp.is_Rational else latex(formula.exp)
        return _bracketed(lines_of(formula.base, room - BRACKETS - POWER, last), f"^{{{power}}}")
    if isinstance(formula, sp.exp | sp.log | sp.sin | sp.cos | sp.tanh | sp.Min | sp.Max):
        first, *others = (lines_of(a, room - BRACKETS - 2 * OPERATOR, last) for a in formula.args)
        inside = _packed([first, *(_led(",", other) for other in others)], room=0)
        return _led("\\" + type(formula).__name__.lower(), _bracketed(inside))
    return [text]


def _term(term: sp.Expr, room: float, last: Sequence[sp.Symbol]) -> Lines:
    """A term of a sum. If it is broken between its factors, brackets hold it together."""
    if width(text := latex(term, last)) <= room:
        return [text]
    negative = term.could_extract_minus_sign()
    size = -term if negative else term
    lines = lines_of(size, room - BRACKETS, last)
    if size.is_Add or not all(line.startswith(r"\quad") for line in lines[1:]):
        lines = _bracketed(lines)
    return _led("-", lines) if negative else lines


def _product(product: sp.Expr, room: float, last: Sequence[sp.Symbol]) -> Lines:
    def bracketed(part: sp.Expr, taken: float) -> Lines:
        return _bracketed(lines_of(part, room - taken - BRACKETS, last))

    def factor(part: sp.Expr, taken: float) -> Lines:
        is_compound = part.is_Add or part.is_Mul
        return bracketed(part, taken) if is_compound else lines_of(part, room - taken, last)

    top, bottom = sp.fraction(product)
    large = [part for part in sp.Mul.make_args(top) if part.has(sp.Add)]
    small = sp.Mul(*(part for part in sp.Mul.make_args(top) if part not in large))
    lead = {"1": "", "-1": "-"}.get(text := latex(small / bottom, last), text)
    if len(large) == 1 and width(lead) <= room / 3:
        return _led(lead, factor(large[0], width(lead)))
    if bottom != 1:
        return _packed([bracketed(top, 0), _led(r"\big/", bracketed(bottom, OPERATOR))], room)
    fits = small != 1 and width(small) <= room - OPERATOR
    parts = [small, *large] if fits else sp.Mul.make_args(top)
    first, *others = ([latex(p, last)] if p == small else factor(p, OPERATOR) for p in parts)
    return _packed([first, *(_led(r"\times", other) for other in others)], room)


def _packed(blocks: Sequence[Lines], room: float) -> Lines:
    """Blocks of one line share a line while it has room. A longer block stands alone."""
    lines: Lines = []
    free = 0.0
    for block in blocks:
        size = width(block[0]) if len(block) == 1 else float("inf")
        if lines and size <= free:
            lines[-1], free = f"{lines[-1]} {block[0]}", free - size
        else:
            lines, free = lines + block, room - size
    return lines


def _led(lead: str, lines: Lines) -> Lines:
    return [f"{lead} {lines[0]}".strip(), *lines[1:]]


def _bracketed(lines: Lines, power: str = "") -> Lines:
    depth = sum(any(opening in line for line in lines) for opening, _ in _BRACKETS)
    opening, closing = _BRACKETS[min(depth, len(_BRACKETS) - 1)]
    lines = [f"{opening} {lines[0]}", *(rf"\quad {line}" for line in lines[1:])]
    return [*lines[:-1], f"{lines[-1]} {closing}{power}"]
