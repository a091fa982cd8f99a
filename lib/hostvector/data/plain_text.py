"""Show labelled lines that may quote a file, so that nothing in them is more than text."""

import re
from collections.abc import Sequence
from html import escape

LONGEST_LINE = 400  # characters of one line
MOST_LINES = 8  # lines of one kind


def first_few(lines: Sequence[str]) -> list[str]:
    if len(lines) <= MOST_LINES:
        return list(lines)
    return [*lines[: MOST_LINES - 1], f"and {len(lines) - MOST_LINES + 1} more"]


def as_lines(rows: Sequence[tuple[str, str]]) -> str:
    width = max(len(_printable(label)) for label, _ in rows)
    return "\n".join(f"{_printable(label):{width}}  {_printable(text)}" for label, text in rows)


def as_html(rows: Sequence[tuple[str, str]]) -> str:
    left = 'style="text-align: left; vertical-align: top"'
    body = "".join(
        f'<tr><th scope="row" {left}>{_inert(label)}</th><td {left}>{_inert(text)}</td></tr>'
        for label, text in rows
    )
    return f'<table class="table tex2jax_ignore mathjax_ignore"><tbody>{body}</tbody></table>'


def _printable(text: str) -> str:
    """One line, with no character that a terminal would obey."""
    line = " ".join(str(text).split())
    line = line if len(line) <= LONGEST_LINE else line[: LONGEST_LINE - 1] + "…"
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in line)


def _inert(text: str) -> str:
    # MathJax, however it is set up, looks for no formula across the edge of an element.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", escape(_printable(text)))
