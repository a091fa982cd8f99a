"""Find the column of counts, and read its numbers however they are punctuated."""

import re
from collections.abc import Mapping

import numpy as np

from ...core.errors import ModelError
from ...core.language import tr
from ..cases import not_counts
from .cells import kind_of, plain, value_of, whole, words
from .evidence import columns
from .grid import Covered
from .table import Column, Table
from .times import Times

DOUBTFUL = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")  # 1.234


def choose_counts(table: Table, times: Times, rows: np.ndarray) -> list[Column]:
    """The one column that can hold the counts, or none if each row is a case."""
    head = rows[: columns.ROWS_OF_EVIDENCE]
    repeats = len(np.unique(times.parts[head], axis=0)) < len(head)
    others = [column for column in table.columns if column not in times.columns]
    numeric = [c for c in others if c.meaning in ("count", "") and _may_be_counts(c)]
    if len(numeric) > 1 or repeats:
        numeric = [c for c in numeric if not _is_running_number(c, table, rows, repeats)]
    likely = [c for c in numeric if c.meaning == "count" or _is_mostly_whole(c)] or numeric
    columns.check_for_patients(likely, table, times, head)
    if len(likely) > 1:
        raise columns.which_counts([column.at(head) for column in likely], or_listed=True)
    if likely:
        columns.check_rivals(likely[0], table, times, head)
    else:
        columns.check_line_list(table, times, head, repeats)
    return likely


def _may_be_counts(column: Column) -> bool:
    """Whether a column holds numbers, or mostly marks such as "-": no names, that is."""
    if column.meaning == "count" and column.kind != "number":
        return not column.sample or not all(len(words(text)) for text in column.sample)
    is_marked = column.kind == "text" and not any(map(words, column.sample))
    return column.kind == "number" or (is_marked and "number" in map(kind_of, column.sample))


def _is_running_number(column: Column, table: Table, rows: np.ndarray, repeats: bool) -> bool:
    if column is not table.columns[0] or (column.meaning == "count" and not repeats):
        return False
    values = [whole(text) for text in column.cells[rows[:200]]]
    return None not in values and set(np.diff(np.array(values)).tolist()) in ({1}, {-1})


def _is_mostly_whole(column: Column) -> bool:
    fractions = sum(bool(re.search(r"[.,](?!0+$|\d{3}$)\d+$", t.strip())) for t in column.sample)
    return fractions <= len(column.sample) / 2


def read_counts(
    column: Column,
    table: Table,
    rows: np.ndarray,
    marks: Mapping[str, float],
    decimal: str | None,
    notes: list[str],
) -> np.ndarray:
    """The counts in some rows of a column, with NaN for those that were not reported."""
    column = column.at(rows)
    if Covered in (types := list(map(type, column.cells))):
        raise ModelError(
            f"In {table.place(rows[types.index(Covered)])}, a merged cell holds one count for "
            "several rows or columns. Unmerge it, and give each its own count."
        )
    decimal = decimal or _decimal_mark(column, notes)
    values = column.map(lambda text: marks.get(plain(text), value_of(text, decimal)), float)
    if (bad := not_counts(values)).any():
        text = column.cells[bad.argmax()].strip()
        where = f"In {table.place(rows[bad.argmax()])}, the count {text!r:.60}"
        if kind_of(text) == "number":
            rates = f"{column.name!r} holds rates, name another column with `count`"
            if table.across:
                rates = "that is a row of rates, choose the other rows with `where`"
            raise ModelError(
                f"{where} is not a whole number of cases, 0 or more. Correct it, or if {rates}."
            )
        given = {mark: None if np.isnan(value) else int(value) for mark, value in marks.items()}
        raise ModelError(
            f"{where} is not a number. Correct it, or say what it stands for: "
            f"marks={given | {text[:200]: _likely_count(text, decimal)}!r}. "
            "There 0 is for no cases, and None for no report."
        )
    return values


def _likely_count(text: str, decimal: str) -> int | None:
    """What to offer for a mark: 35 for "35*", 0 for "-", and None for "<5" or "3 to 5"."""
    value = value_of(re.sub(r"[^\d+]+$", "", text), decimal) if re.search(r"\d", text) else 0.0
    return None if not_counts(value) else int(value)


def _decimal_mark(column: Column, notes: list[str]) -> str:
    """The decimal mark, where the other cells of a column show that 1.234 has one.

    Otherwise that is 1234, since counts are whole. But a column of 12.000 and 7.000 may be either.
    """
    texts = [text for text in map(plain, column.distinct[1]) if kind_of(text) == "number"]
    doubtful = [text for text in texts if DOUBTFUL.fullmatch(text)]
    others = [text for text in texts if not DOUBTFUL.fullmatch(text) and "e" not in text]
    marks = {text[-4] for text in doubtful}
    for text in others:
        mark = re.fullmatch(r"[\d ']*([.,])\d*|.*[.,]\d{3}([.,])(?!\d{3}$)\d*", text)
        if mark and (found := mark[1] or mark[2]) in marks:
            return found
    if len(marks) > 1 or (doubtful and not others and all(t.endswith("000") for t in doubtful)):
        raise ModelError(
            f"In {column.name!r}, {doubtful[0]!r} may have decimals or thousands. "
            "Give the decimal mark: decimal='.' or decimal=','."
        )
    if doubtful:
        notes.append(
            tr(
                "with {text} read as {number}",
                text=doubtful[0],
                number=re.sub("[.,]", "", doubtful[0]),
            )
        )
    return ""
