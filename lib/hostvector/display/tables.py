"""Tables that read well in JupyterLab and on the site."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import sympy as sp

from ..core.errors import ModelError
from ..core.typesetting import latex

_MATHS_OR_CODE = re.compile(r"(\$[^$\s](?:[^$]*[^$\s\\])?\$|`[^`<]+`)")
_ACTIVE_MACROS = re.compile(r"\\(href|compartment|style|cssId|require|def|let|(re)?newcommand)\b")


@dataclass(frozen=True)
class Markdown:
    text: str

    def _repr_markdown_(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return self.text


def escape(text: str) -> str:
    """One line of Markdown in which only `$maths$` and `code` are more than text."""
    parts = _MATHS_OR_CODE.split(" ".join(text.split()))
    for i, part in enumerate(parts):
        if i % 2 == 0 or _ACTIVE_MACROS.search(part):
            parts[i] = re.sub(r"([\\`*_\[\]{}|#~$])", r"\\\1", part)
            parts[i] = parts[i].replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        elif part.startswith("$"):
            inner = part[1:-1].replace("<", r"\lt ").replace(">", r"\gt ").replace("|", r"\vert ")
            parts[i] = f"${inner.strip()}$"
        else:
            parts[i] = part.replace("|", r"\|")
    return "".join(parts)


def shown(value: Any, digits: int = 7) -> str:
    """A value as text, with dollars round any mathematics."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, sp.Basic | sp.MatrixBase) and not isinstance(value, sp.Float | Integral):
        return f"${latex(value)}$"
    if isinstance(value, Integral | Real | sp.Float):
        return _real(float(value), 15 if isinstance(value, Integral) else digits)
    if isinstance(value, complex):
        imaginary = f" {'−' if value.imag < 0 else '+'} {_real(abs(value.imag), digits)} i"
        return _real(value.real, digits) + (imaginary if value.imag else "")
    if isinstance(value, list | tuple | np.ndarray):
        return "(" + ", ".join(shown(item, digits) for item in value) + ")"
    return "" if value is None else str(value)


def _real(value: float, digits: int) -> str:
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    if exponent and not 0 < int(exponent) < 9:
        return rf"${mantissa} \times 10^{{{int(exponent)}}}$"
    return (f"{value:.0f}" if exponent else mantissa).replace("-", "−")


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of cells that are Markdown already."""
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, [":--"] * len(header), *rows])


def table(header: Sequence[Any], rows: Iterable[Iterable[Any]], digits: int = 7) -> Markdown:
    """A table of text, numbers (to `digits` significant digits) and SymPy expressions."""
    cells = [[escape(shown(value, digits)) for value in row] for row in [header, *rows]]
    for row in cells:
        if len(row) != len(header):
            raise ModelError(f"The header has {len(header)} cells, but {row} has {len(row)}.")
    return Markdown(markdown_table(cells[0], cells[1:]))
