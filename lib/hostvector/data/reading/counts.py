"""Find the column of counts, and read its numbers however they are punctuated."""

import re
from collections.abc import Mapping

import numpy as np

from ...core.errors import ModelError
from ..cases import LARGEST_COUNT
from .cells import kind_of, mentions, plain, value_of, whole, words
from .table import Column, Table, names_of

DOUBTFUL = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")  # 1.234
OF_A_PERSON = {"age", "umur", "usia", "edad", "idade", "sex", "sexo", "gender", "kelamin", "jk"}
OF_A_PERSON |= {"patient", "pasien", "paciente", "onset"}


def choose_counts(
    table: Table, times: list[Column], rows: np.ndarray, repeats: bool
) -> list[Column]:
    """The one column that can hold the counts, or none if each row is a case."""
    others = [column for column in table.columns if column not in times]
    numeric = [
        column
        for column in others
        if column.meaning in ("count", "")
        and (column.kind == "number" or (column.meaning == "count" and _is_sparse(column)))
    ]
    if len(numeric) > 1 or repeats:
        numeric = [c for c in numeric if not _is_running_number(c, table, rows, repeats)]
    likely = [c for c in numeric if c.meaning == "count" or _is_mostly_whole(c)] or numeric
    if len(likely) > 1:
        likely.sort(key=lambda column: column.meaning != "count")
        raise ModelError(
            f"The columns {names_of(likely)} may each hold the counts. Choose one, as in "
            f"count={likely[0].name!r}, or give count=1 if each row is one case."
        )
    of_people = any(OF_A_PERSON.intersection(words(column.name)) for column in table.columns)
    if not likely and (any(map(_is_of_a_group, others)) or not (repeats or of_people)):
        raise ModelError(
            f"None of the columns {names_of(table.columns)} looks like counts. Name one with "
            "`count`, or give count=1 if each row is one case."
        )
    return likely


def _is_of_a_group(column: Column) -> bool:
    """Whether a column's numbers, though not taken for counts, tell against a list of cases."""
    counts = column.meaning == "label" and mentions(column.name, "count")  # "Cases under age 5"
    repeated = column.meaning == "serial" and len(set(column.sample)) < len(column.sample)
    tells = (counts and "id" not in words(column.name)) or repeated or column.meaning == "measure"
    return column.kind == "number" and tells


def _is_sparse(column: Column) -> bool:
    """Whether a column holds nothing, or only marks and numbers: no names, that is."""
    return not column.sample or not all(len(words(text)) for text in column.sample)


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
    column = Column(column.name, column.cells[rows])
    decimal = decimal or _decimal_mark(column, notes)
    values = column.map(lambda text: marks.get(plain(text), value_of(text, decimal)), float)
    is_count = (values >= 0) & (values <= LARGEST_COUNT) & (values == np.floor(values))
    if (bad := ~is_count & ~np.isnan(values)).any():
        text = column.cells[bad.argmax()].strip()
        where = f"In {table.place(rows[bad.argmax()])}, the count {text!r:.60}"
        if kind_of(text) == "number":
            raise ModelError(
                f"{where} is not a whole number of cases, 0 or more. "
                f"Correct it, or if {column.name!r} holds rates, name another column with `count`."
            )
        raise ModelError(
            f"{where} is not a number. Correct it, or say what it stands for: "
            f"marks={{{text[:60]!r}: 0}} for no cases, or None in place of the 0 for no report."
        )
    return values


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
        notes.append(f"with {doubtful[0]} read as {re.sub('[.,]', '', doubtful[0])}")
    return ""
