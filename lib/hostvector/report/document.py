"""A document as a list of blocks, and the Markdown that it stands for."""

import base64
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..core.language import tr
from ..display.maths import aligned
from ..display.tables import escape, shown

_MATHS = re.compile(r"((?<!\\)\$\$.+?\$\$|(?<!\\)\$.+?(?<!\\)\$)", re.DOTALL)
_DECIMAL_POINT = re.compile(r"(?<=\d)\.(?=\d)")
_LIST_COMMA = re.compile(r"(?<=\d), (?=[-−]?\d)")
ROW_BREAK = r" \\[4pt] "  # as `aligned` writes it
MOST_LINES = 12  # of one formula
PAGE_WIDTH, WIDEST_COLUMN, PADDING = 80, 40, 4  # in characters: a longer cell is wrapped


class Literal(str):
    """Markdown that shows some text exactly as it was given, whatever that text holds."""

    def __new__(cls, text: object) -> "Literal":
        printable = "".join(c if c.isprintable() else " " for c in str(text))
        escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(printable.split()))
        # Jupyter would read these four as delimiters of mathematics.
        return super().__new__(cls, re.sub(r"\\([][()])", lambda m: f"&#{ord(m[1])};", escaped))


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Formula:
    latex: str


@dataclass(frozen=True)
class Table:
    """Its cells are values as `hv.table` takes them, or `Literal` texts."""

    caption: str
    header: Sequence[Any]
    rows: Sequence[Sequence[Any]]
    digits: int = 5


@dataclass(frozen=True)
class Figure:
    caption: str
    png: bytes


@dataclass(frozen=True)
class PageBreak:
    pass


Block = str | Heading | Formula | Table | Figure | PageBreak  # a string is a paragraph of Markdown
PAGE_BREAK = "* * *"


def numbered(blocks: Iterable[Block], counts: Counter[type]) -> Iterator[Block]:
    """The blocks, with numbers in the captions that go on from `counts`.

    Cells are typeset now, while the reader's symbols are in force.
    """
    for block in blocks:
        if isinstance(block, Table):
            header, *rows = _cells(block)
            block = replace(block, header=header, rows=rows)
        counts[type(block)] += 1
        if isinstance(block, Table | Figure):
            number = counts[type(block)]
            is_table = isinstance(block, Table)
            label = tr("Table {n}.", n=number) if is_table else tr("Figure {n}.", n=number)
            block = replace(block, caption=f"**{label}** {block.caption}")
        yield block


def embedded(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(figure.png).decode()


def markdown(
    blocks: Iterable[Block],
    address: Callable[[Figure], str] = embedded,
    decimal: str = ".",
    for_pandoc: bool = False,
) -> str:
    """With `for_pandoc`, captions are in the syntax that ties them to their tables and figures."""

    def written(block: Block) -> str:
        match block:
            case Heading(text, level):
                return f"{'#' * level} {text}"
            case Formula(latex):
                return "\n\n".join(f"$$\n{piece}\n$$" for piece in _pieces(latex))
            case Table(caption) if caption:
                return f"{'Table: ' if for_pandoc else ''}{caption}\n\n{_pipe_table(block)}"
            case Table():
                return _pipe_table(block)
            case Figure(caption) if for_pandoc:
                return f"![{caption}]({address(block)})"
            case Figure(caption):
                return f"![{plain(caption)}]({address(block)})\n\n{caption}"
            case PageBreak():
                return PAGE_BREAK
        return str(block)

    texts = map(written, blocks)
    return "\n\n".join(map(with_decimal_comma, texts) if decimal == "," else texts) + "\n"


def _pieces(latex: str) -> list[str]:
    """A tall block of equations as several, since neither Word nor LaTeX breaks one over pages."""
    if not (block := re.fullmatch(r"\\begin{aligned}(.*)\\end{aligned}", latex, re.DOTALL)):
        return [latex]
    groups: list[list[str]] = [[]]
    for row in block[1].split(ROW_BREAK):
        if groups[-1] and "".join([*groups[-1], row]).count(r"\\") + len(groups[-1]) >= MOST_LINES:
            groups.append([])
        groups[-1].append(row)
    return [aligned(rows).text for rows in groups]


def plain(caption: str) -> str:
    """A caption without its markup, as the alternative text of a figure."""
    return re.sub(r"[*$\\{}\[\]<>]", "", caption)


def with_decimal_comma(text: str) -> str:
    """The points of a `Literal` are escaped, and so they stay."""
    parts = _MATHS.split(text)
    for i, part in enumerate(parts):
        parts[i] = _DECIMAL_POINT.sub("{,}" if i % 2 else ",", _LIST_COMMA.sub("; ", part))
    return "".join(parts)


def _cells(table: Table) -> list[list[str]]:
    return [
        [x if isinstance(x, Literal) else shown(x, table.digits) for x in row]
        for row in [table.header, *table.rows]
    ]


def _pipe_table(table: Table) -> str:
    header, *rows = (
        [x if isinstance(x, Literal) else escape(x) for x in row] for row in _cells(table)
    )
    least, most = zip(*map(_column_widths, zip(header, *rows, strict=True)), strict=True)
    share = min(max(PAGE_WIDTH - sum(least), 0) / (sum(most) - sum(least) or 1), 1)
    # pandoc shares the page among the columns in proportion to these dashes.
    rule = [":" + "-" * round(a + share * (b - a)) for a, b in zip(least, most, strict=True)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])


def _column_widths(cells: Sequence[str]) -> tuple[int, int]:
    """The least width, at which no word or formula is broken, and the most that is of use."""

    def visible(cell: str) -> str:
        cell = _MATHS.sub(lambda maths: maths[0].replace(" ", "{}"), cell)
        return re.sub(r"\\(?:left|right|frac)|[$\\{}_^]", "", re.sub(r"\\[a-zA-Z]+", "x", cell))

    texts = [visible(cell) for cell in cells]
    word = max(map(len, " ".join(texts).split(" ")))
    return PADDING + word, PADDING + max(word, min(max(map(len, texts)), WIDEST_COLUMN))
