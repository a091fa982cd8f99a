"""A table of texts: its columns, the rows that `where` keeps, and a report of what was done."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import ModelError, quoted, suggestion
from ...core.language import tr
from .cells import is_total, kind_of, meaning, plain, value_of
from .grid import SAMPLE_ROWS, Texts

WAY_OUT = "Or arrange the table with pandas, and give `read_cases` the DataFrame."


@dataclass
class Report:
    """What `Cases` is to show of how a file was read."""

    source: dict[str, str] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Column:
    """`levels` are its headings from the top down. `alias` is the last, numbered if it repeats."""

    name: str
    cells: Texts
    levels: tuple[str, ...] = ()
    alias: str = ""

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
        return usual_kind(map(kind_of, self.sample))

    @cached_property
    def meaning(self) -> str:
        return meaning(self.levels[-1] if self.levels else "") or meaning(self.name)

    @cached_property
    def numbers(self) -> np.ndarray:
        """The number in each cell, and NaN where there is none."""
        return np.nan_to_num(self.map(value_of, float), nan=np.nan, posinf=np.nan, neginf=np.nan)

    @cached_property
    def blank(self) -> np.ndarray:
        return self.map(lambda text: not text.strip())

    def at(self, rows: np.ndarray) -> "Column":
        return replace(self, cells=self.cells[rows])

    def filled_down(self) -> "Column":
        """Each empty cell takes the text above it."""
        return self.at(np.maximum.accumulate(np.where(self.blank, 0, np.arange(len(self.cells)))))

    @cached_property
    def as_label(self) -> "Column":
        """The column filled down, if it names each block of rows only in the block's first row."""
        heads = np.flatnonzero(~self.blank & ~self.map(is_total))
        if heads.size and self.blank.mean() >= 0.5 and np.diff(heads).min(initial=2) > 1:
            return self.filled_down() if heads[0] <= 1 else self
        return self


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length, and the number that each row has in the file."""

    columns: list[Column]
    rows: np.ndarray
    across: Column | None = None  # the headings of a table that had times across, once unfolded
    sections: Column | None = None  # the title above each row, where titles divide the rows
    where: dict[str, Any] = field(default_factory=dict)  # what chose these rows

    @property
    def with_sections(self) -> list[Column]:
        return [*self.columns, self.sections] if self.sections else self.columns

    def column(self, name: object, argument: str) -> Column:
        for fold in (str.strip, plain):
            for column in self.with_sections:
                if fold(str(name)) in (fold(column.name), fold(column.alias or column.name)):
                    return column
        hint = suggestion(name, [column.name[:40] for column in self.columns[:40]])
        raise ModelError(f"`{argument}` names {name!r:.80}, but there is no such column. {hint}")

    def take(self, kept: np.ndarray) -> "Table":
        """The rows of a mask, or those with the given indices."""
        if kept.dtype == bool and kept.all():
            return self
        columns = [column.at(kept) for column in self.columns]
        across = self.across and columns[self.columns.index(self.across)]
        sections = self.sections and self.sections.at(kept)
        return Table(columns, self.rows[kept], across, sections, self.where)

    def advice(self, column: Column, values: object) -> str:
        """The whole argument that narrows these rows to some values of a column."""
        return f"where={self.where | {column.name: values}!r}"

    def place(self, index: Any) -> str:
        under = f" under {self.across.cells[index]!r:.40}" if self.across else ""
        return f"row {self.rows[index]}{under}"

    def texts(self, index: Any) -> list[str]:
        return [column.cells[index] for column in self.columns if column is not self.across]


def names_of(columns: Iterable[Column]) -> str:
    return some([column.name for column in columns])


def some(texts: list[str], most: int = 8) -> str:
    """The first few of a file's texts, for a message."""
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return quoted(text[:40] for text in texts[:most]) + more


def joined(cells: Iterable[str]) -> str:
    return ", ".join(filter(None, map(str.strip, cells)))[:200]


def usual_kind(kinds: Iterable[str]) -> str:
    """The most common kind of the filled cells. In a tie, the one least like a heading."""
    counted = Counter(kind for kind in kinds if kind != "empty")
    return max(
        counted, key=lambda kind: (counted[kind], kind == "number", kind != "text"), default="empty"
    )


def select(table: Table, where: dict[str, Any], report: Report) -> Table:
    """The rows in which each named column has the given value, or one of those given."""
    for name, wanted in where.items():
        written = table.column(name, "where")
        column = written.as_label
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
        blank = column.blank & ~kept
        if (kept & written.blank).any() and column is not written:
            report.warnings.append(
                tr("Empty cells of {column} were read as the cell above.", column=repr(column.name))
            )
        elif (kept[:-1] & blank[1:]).any():
            report.warnings.append(
                tr(
                    "{column} is empty in {n} rows, which were left out. If they belong to the row "
                    "above, fill them in.",
                    column=repr(column.name),
                    n=blank.sum(),
                )
            )
        report.skipped.append(
            tr(
                "{n} rows whose {column} is not {values}",
                n=(~kept).sum(),
                column=repr(column.name),
                values=quoted(values),
            )
        )
        table = replace(table.take(kept), where=table.where | {column.name: wanted})
    return table
