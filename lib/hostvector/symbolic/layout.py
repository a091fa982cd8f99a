"""Lay out the equations of a derivation as a textbook does, within the width of a page."""

from collections.abc import Iterable, Sequence

import sympy as sp

from ..core.typesetting import latex
from ..display.line_breaking import width
from ..display.maths import LINE_WIDTH, aligned, equation_lines
from .algebra import powers

Equation = tuple[sp.Basic, sp.Basic]

AT_MOST = r"\le"
STATE = r"\mathbf{x}"
SHORT = 11  # in em: equations that are all so short stand several to a line
GAP = 1.6
POLYNOMIAL_WIDTH = 27

# Left sides whose right side is a polynomial in their first argument.
CHARACTERISTIC, ENDEMIC, DETERMINANT = sp.symbols("chi f det", cls=sp.Function)


def typeset(equations: Sequence[Equation], relation: str = "=") -> str:
    """An `aligned` block. With ">", each right side is 0. With AT_MOST, they define a region."""
    if relation == AT_MOST:
        bounds = [rf"{latex(total)} \le {latex(bound)}" for total, bound in equations]
        inside = r", \\ &\quad ".join(_packed(bounds, r",\ ", POLYNOMIAL_WIDTH - 4))
        return aligned([rf"\Omega &= \biggl\{{ {STATE} \ge 0 : {inside} \biggr\}}"]).text
    if relation == ">":
        lines = equation_lines((None, _inequality(left)) for left, _ in equations)
    elif any(_is_polynomial(left) for left, _ in equations):
        lines = [line for pair in equations for line in _alone(*pair)]
    else:
        lines = equation_lines((_left_side(left), right) for left, right in equations)
    inline = [line.replace("&", "", 1) for line in lines]
    if len(lines) > 2 and all("&" not in line and width(line) <= SHORT for line in inline):
        lines = [f"& {line}" for line in _packed(inline, r", \quad ", LINE_WIDTH)]
    return aligned(lines).text


def _is_polynomial(left: sp.Basic) -> bool:
    return left.func in (CHARACTERISTIC, ENDEMIC, DETERMINANT)


def _alone(left: sp.Basic, right: sp.Basic) -> list[str]:
    if _is_polynomial(left):
        return [_polynomial(left, right)]
    return equation_lines([(_left_side(left), right)])


def _inequality(positive: sp.Expr) -> sp.Basic:
    if positive.is_Mul and positive.could_extract_minus_sign():
        return sp.Lt(-positive, 0, evaluate=False)
    return sp.Gt(positive, 0, evaluate=False)


def _left_side(left: sp.Basic) -> sp.Basic | str:
    if left.is_Derivative:
        return rf"\frac{{d{latex(left.expr)}}}{{dt}}"
    if left.func == DETERMINANT:
        return rf"\det({latex(left.args[0])} \mathrm{{I}} - {latex(left.args[1])})"
    return left


def _polynomial(left: sp.Basic, product: sp.Expr) -> str:
    """Factors by rising degree, each in falling powers."""
    x, pieces = left.args[0], []
    factors = sorted(powers(product), key=lambda pair: sp.degree(pair[0], x))
    for factor, power in factors:
        first, *others = sorted(sp.Add.make_args(factor), key=lambda term: -sp.degree(term, x))
        texts = [latex(term, [x]) for term in others]
        terms = [latex(first, [x]), *(t if t.startswith("-") else f"+ {t}" for t in texts)]
        if others and (len(factors) > 1 or power > 1):
            terms[0], terms[-1] = f"({terms[0]}", f"{terms[-1]})"
        terms[-1] += f"^{{{power}}}" if power > 1 else ""
        whole = " ".join(terms)
        pieces += [whole] if width(whole) <= POLYNOMIAL_WIDTH else terms
    first_line, *lines = _packed(pieces, " ", POLYNOMIAL_WIDTH)
    lines = [rf"\times {line}" if line.startswith("(") else line for line in lines]
    name = _left_side(left) if left.func == DETERMINANT else latex(left)
    return f"{name} &= " + r" \\ &\quad ".join([first_line, *lines])


def _packed(pieces: Iterable[str], separator: str, room: float) -> list[str]:
    lines: list[str] = []
    for piece in pieces:
        if lines and width(joined := lines[-1] + separator + piece) + GAP <= room:
            lines[-1] = joined
        else:
            lines.append(piece)
    return lines
