"""Find the table in a grid of texts: its header, its columns, and what lies above it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import ModelError, quoted, suggestion
from .cells import YEARS, kind_of, meaning, plain, whole
from .grid import SAMPLE_ROWS, Texts

TIMES = ("date", "week", "month", "pair")


@dataclass
class Report:
    """What `Cases` is to show of a reading."""

    source: dict[str, str] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Texts

    @cached_property
    def distinct(self) -> tuple[np.ndarray, list[str]]:
        """Each row's place in a list of the different texts, and that list."""
        codes, texts = pd.factorize(self.cells)
        return codes, list(texts)

    def map(self, function: Callable[[str], Any], dtype: type = bool) -> np.ndarray:
        """A function of each cell. It is called once for each text, however many rows have it."""
        codes, texts = self.distinct
        return np.array([function(text) for text in texts], dtype=dtype)[codes]

    @cached_property
    def sample(self) -> list[str]:
        """Some cells that are not empty, from top to bottom."""
        spread = self.cells[:: 1 + len(self.cells) // SAMPLE_ROWS]
        if (spread == "").any():
            filled = self.cells[self.cells != ""]
            spread = filled[:: 1 + len(filled) // SAMPLE_ROWS]
        return [text for text in spread if kind_of(text) != "empty"]

    @cached_property
    def kind(self) -> str:
        return _usual(map(kind_of, self.sample))

    @cached_property
    def meaning(self) -> str:
        return meaning(self.name)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length, and the number that each row has in the file."""

    columns: list[Column]
    rows: np.ndarray
    across: Column | None = None  # the headings of a table that had times across, once unfolded

    def column(self, name: object, argument: str) -> Column:
        for fold in (str.strip, plain):
            for column in self.columns:
                if fold(column.name) == fold(str(name)):
                    return column
        hint = suggestion(name, [column.name[:40] for column in self.columns[:40]])
        raise ModelError(f"`{argument}` names {name!r:.80}, but there is no such column. {hint}")

    def take(self, kept: np.ndarray) -> "Table":
        if kept.all():
            return self
        columns = [Column(column.name, column.cells[kept]) for column in self.columns]
        across = self.across and columns[self.columns.index(self.across)]
        return replace(self, columns=columns, rows=self.rows[kept], across=across)

    def place(self, index: Any) -> str:
        under = f" under {self.across.cells[index]!r:.40}" if self.across else ""
        return f"row {self.rows[index]}{under}"

    def texts(self, index: Any) -> list[str]:
        return [column.cells[index] for column in self.columns if column is not self.across]


def names_of(columns: Iterable[Column]) -> str:
    return some([column.name for column in columns])


def some(texts: list[str], most: int = 8) -> str:
    """The first few of a file's texts, for a message."""
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return quoted(text[:40] for text in texts[:most]) + more


def joined(cells: Iterable[str]) -> str:
    return ", ".join(filter(None, map(str.strip, cells)))[:200]


def find_table(grid: Texts, report: Report) -> Table:
    filled = grid != ""
    rows = np.flatnonzero(filled.any(axis=1))
    top = [[cell.strip() for cell in grid[row]] for row in rows[:SAMPLE_ROWS]]
    if not any(map(any, top)):
        raise ModelError("The file is empty.")
    at, names = _header(top)
    report.skipped += [
        f"row {rows[i] + 1}, above the header: {joined(top[i])}" for i in range(at) if any(top[i])
    ]
    rows, columns, seen = rows[at + 1 :], [], Counter[str]()
    if not rows.size:
        raise ModelError(f"There is no row of data under {joined(names)!r}.")
    # With no empty row among them, the rows need not be copied.
    body = grid[rows[0] : rows[-1] + 1] if np.ptp(rows) < len(rows) else grid[rows]
    for index, name in enumerate(names):
        if name or filled[rows, index].any():
            name = " ".join(name.split()) or f"column {index + 1}"
            seen[name] += 1
            name += f" ({seen[name]})" if seen[name] > 1 else ""
            columns.append(Column(name, body[:, index]))
    return Table(columns, rows + 1)


def _header(top: list[list[str]]) -> tuple[int, list[str]]:
    """Which of the first rows names the columns, or -1, and the names.

    It lies above the first row that looks like the rest. Titles, units and groups of columns
    may lie there too, so it is the one that names the most columns of times and numbers.
    """
    kinds = [[kind_of(cell) for cell in row] for row in top]
    with_values = [row for row in kinds if set(row) - {"text", "empty"}]
    if not with_values:
        raise ModelError(f"No row holds a date or a number. The first is {joined(top[0])!r}.")
    usual = [_usual(column) for column in zip(*with_values, strict=True)]
    valued = [i for i, kind in enumerate(usual) if kind not in ("text", "empty")] or [0]
    key = next((i for i in valued if usual[i] in TIMES), valued[0])

    def is_data(at: int) -> bool:
        alike = all(kinds[at][i] in (usual[i], "empty") for i in valued)
        return alike and kinds[at][key] != "empty" and not _years_across(top[at])

    def names(at: int) -> list[str]:
        above = top[at - 1] if at and sum(map(bool, top[at - 1])) > 1 else top[at]
        return [own or merged for own, merged in zip(top[at], above, strict=True)]

    def may_be_header(at: int) -> bool:
        values = any(kinds[at][i] == usual[i] for i in valued)
        enough = sum(map(bool, top[at])) >= min(2, len(valued))
        return enough and (not values or _years_across(top[at]) or _years_beside(top[at], key))

    def merit(at: int) -> tuple[int, int, int]:
        named = {names(at)[i] for i in valued} - {""}
        units = sum(name[0] in "([" for name in named)
        return len(named) - units, sum(bool(meaning(name)) for name in set(names(at))), at

    first = next((at for at in range(len(top)) if is_data(at)), len(top))
    at = max(filter(may_be_header, range(first)), key=merit, default=-1)
    return at, names(at) if at >= 0 else [""] * len(usual)


def _usual(kinds: Iterable[str]) -> str:
    """The most common kind of the filled cells. In a tie, the one least like a heading."""
    counted = Counter(kind for kind in kinds if kind != "empty")
    return max(
        counted, key=lambda kind: (counted[kind], kind == "number", kind != "text"), default="empty"
    )


def _years_across(row: list[str]) -> bool:
    numbers = [whole(cell) or 0 for cell in row if kind_of(cell) == "number"]
    in_order = len(numbers) > 1 and set(np.diff(numbers).tolist()) in ({1}, {-1})
    has_time = any(kind_of(cell) in TIMES for cell in row)
    return in_order and numbers[0] in YEARS and not has_time


def _years_beside(row: list[str], key: int) -> bool:
    """Whether a row is like `Month, 2019, 2022`."""
    years = all(whole(cell) in YEARS for cell in row if kind_of(cell) == "number")
    return years and meaning(row[key]) in ("month", "week")


def select(table: Table, where: dict[str, Any], report: Report) -> Table:
    """The rows in which each named column has the given value, or one of those given."""
    for name, wanted in where.items():
        column = table.column(name, "where")
        values = list(wanted) if isinstance(wanted, list | tuple | set | range) else [wanted]
        keys = [plain(str(value)) for value in values]
        present = {plain(text): text.strip() for text in column.distinct[1]}
        if absent := [value for value, key in zip(values, keys, strict=True) if key not in present]:
            raise ModelError(
                f"No row has {absent[0]!r:.80} in the column {column.name!r}. "
                f"It has {some(list(present.values()))}."
            )
        kept = column.map(lambda text, keys=keys: plain(text) in keys)  # type: ignore[misc]
        if not kept.any():
            raise ModelError(f"`where` gives no value for {column.name!r}.")
        blank = column.map(lambda text: not text.strip()) & ~kept
        if (kept[:-1] & blank[1:]).any():
            report.warnings.append(
                f"{column.name!r} is empty in {blank.sum():,} rows, which were left out. "
                "If its cells are merged, fill them in."
            )
        report.skipped.append(
            f"{(~kept).sum():,} rows whose {column.name!r} is not {quoted(values)}"
        )
        table = table.take(kept)
    return table


def unfold(table: Table, count: list[object]) -> Table:
    """A table with times across the top as one with a row for each cell; any other as it is."""
    down = [c for c in table.columns if c.kind in TIMES or c.meaning in ("week", "month")]
    wide = [c for c in table.columns if kind_of(c.name) in TIMES and c.kind not in TIMES]
    headings, unit = {c: c.name for c in wide}, "headings"
    if len(wide) < 2:
        split = {c: re.split(r"(?<!\d)((?:19|20)\d\d)(?!\d)", c.name) for c in table.columns}
        split = {c: parts for c, parts in split.items() if len(parts) == 3 and c.kind not in TIMES}
        dated = any(re.search(r"\d{4}", text) for c in down for text in c.sample[:1])
        if dated or any(c.meaning == "year" and c not in split for c in table.columns):
            return table
        headings, unit = {c: parts[1] for c, parts in split.items()}, "year"
    chosen = [table.column(name, "count") for name in count] or list(headings)
    if not headings or not set(chosen) <= set(headings):
        return table
    if unit == "year":
        rests = {plain(c.name.replace(headings[c], "")) for c in chosen}
        if len(rests) > 1 and not count:
            raise ModelError(
                f"The columns {names_of(chosen)} may not all count the same thing. "
                f"List those that do, as in count=[{chosen[0].name!r}]."
            )
        if (
            len(chosen) == 1 and rests != {""} and not count
        ):  # "Cases 2019" may be no more than a title
            return table
    rest = [
        Column(c.name, np.tile(c.cells, len(chosen))) for c in table.columns if c not in headings
    ]
    heads = np.array([headings[c] for c in chosen], dtype=object)
    across = Column(unit, np.repeat(heads, len(table.rows)))
    counts = Column(
        f"{chosen[0].name} to {chosen[-1].name}", np.concatenate([c.cells for c in chosen])
    )
    return Table([*rest, across, counts], np.tile(table.rows, len(chosen)), across)
