"""Show labelled lines that may quote a file, so that nothing in them is more than text."""

from collections.abc import Sequence
from typing import Literal

from ..core.language import tr
from ..core.numerals import NARROW_SPACE, numeral
from ..display.tables import render_table

LONGEST_LINE = 400  # characters of one line
MOST_LINES = 8  # lines of one kind


def first_few(lines: Sequence[str]) -> list[str]:
    if len(lines) <= MOST_LINES:
        return list(lines)
    return [*lines[: MOST_LINES - 1], tr("and {n} more", n=numeral(len(lines) - MOST_LINES + 1))]


def render(rows: Sequence[tuple[str, str]], form: Literal["text", "html"]) -> str:
    return render_table((), [list(map(_printable, row)) for row in rows], form)


def _printable(text: str) -> str:
    """One line, with no character that a terminal would obey."""
    line = NARROW_SPACE.join(" ".join(part.split()) for part in str(text).split(NARROW_SPACE))
    line = line if len(line) <= LONGEST_LINE else line[: LONGEST_LINE - 1] + "…"
    return "".join(c if c.isprintable() or c == NARROW_SPACE else "\ufffd" for c in line)
