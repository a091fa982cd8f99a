"""Tables that read well in JupyterLab and on the site."""

import html
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
import sympy as sp

from ..core.errors import ModelError
from ..core.language import tr
from ..core.numerals import NARROW_SPACE, numeral
from ..core.typesetting import latex

Form = Literal["markdown", "text", "html"]

_FLUSH_LEFT = 'style="text-align: left; vertical-align: top"'
_MATHS_OR_CODE = re.compile(r"(\$[^$\s](?:[^$]*[^$\s\\])?\$|`[^`<]+`)")
_ACTIVE_MACROS = re.compile(r"\\(href|class|style|cssId|require|def|let|(re)?newcommand)\b")


@dataclass(frozen=True)
class Markdown:
    text: str

    def _repr_markdown_(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return self.text


def escape(text: str) -> str:
    """One line of Markdown in which only `$maths$` and `code` are more than text."""
    parts = _MATHS_OR_CODE.split(re.sub(rf"[^\S{NARROW_SPACE}]+", " ", text).strip())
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
        return str(value)
    if isinstance(value, bool | np.bool_):
        return tr("yes") if value else tr("no")
    if isinstance(value, sp.Basic | sp.MatrixBase) and not isinstance(value, sp.Float | Integral):
        return f"${latex(value)}$"
    if isinstance(value, Integral | Real | sp.Float):
        return numeral(value, digits, maths=True)
    if isinstance(value, complex):
        imaginary = f" {'−' if value.imag < 0 else '+'} {shown(abs(value.imag), digits)} i"
        return shown(value.real, digits) + (imaginary if value.imag else "")
    if isinstance(value, list | tuple | np.ndarray):
        return "(" + ", ".join(shown(item, digits) for item in value) + ")"
    return "" if value is None else str(value)


def render_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], form: Form = "markdown", right: int = 0
) -> str:
    """Lay out cells, of which the last `right` columns are set flush right in Markdown.

    For "markdown" the cells are Markdown already. For "text" and "html" they are plain text, and
    the header may be empty.
    """
    lines = [header, *rows] if header else list(rows)
    if form == "markdown":
        lines.insert(1, [":--"] * (len(header) - right) + ["--:"] * right)
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)
    if form == "text":
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
    body = "".join(_html_row(line, line is header) for line in lines)
    return f'<table class="table tex2jax_ignore mathjax_ignore"><tbody>{body}</tbody></table>'


markdown_table = render_table  # its released name


def _html_row(cells: Sequence[str], is_header: bool) -> str:
    # MathJax, however it is set up, looks for no formula across the edge of an element.
    texts = [re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(cell)) for cell in cells]
    count, scope = (len(texts), "col") if is_header else (1, "row")
    headings = [f'<th scope="{scope}" {_FLUSH_LEFT}>{text}</th>' for text in texts[:count]]
    values = [f"<td {_FLUSH_LEFT}>{text}</td>" for text in texts[count:]]
    return f"<tr>{''.join(headings + values)}</tr>"


def table(header: Sequence[Any], rows: Iterable[Iterable[Any]], digits: int = 7) -> Markdown:
    """A table of text, numbers (to `digits` significant digits) and SymPy expressions."""
    cells = [[escape(shown(value, digits)) for value in row] for row in [header, *rows]]
    for row in cells:
        if len(row) != len(header):
            raise ModelError(f"The header has {len(header)} cells, but {row} has {len(row)}.")
    return Markdown(render_table(cells[0], cells[1:]))
