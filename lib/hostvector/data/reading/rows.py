"""Account for every row that is not simply one count of one interval."""

import re

import numpy as np

from ...core.errors import ModelError
from .cells import is_total, kind_of, value_of
from .table import Column, Report, Table, joined, names_of, some
from .times import Times

NOTE = re.compile(r"[^\W\d] ?:|^[*#†]")  # "Source: ..." or "* provisional"
SHOWN = 1000  # skipped rows that are listed one by one


def check_widths(table: Table, rows: np.ndarray) -> None:
    """An unquoted 1,234 in a file with commas spills into a cell that has no heading."""
    last = table.columns[-1]
    unnamed = [bool(re.fullmatch(r"column \d+", column.name)) for column in table.columns]
    if unnamed[-1] and not all(unnamed):
        spilt = last.map(lambda text: kind_of(text) == "number")[rows]
        if spilt.any() and not spilt.all():
            raise ModelError(
                f"In {table.place(rows[spilt.argmax()])} there are more cells than headings. "
                "If a number such as 1,234 has been split, put it in quotes; or else add a heading."
            )


def skip_timeless(table: Table, times: Times, counted: list[Column], report: Report) -> list[float]:
    """Report the rows with no time, and return the totals among them. No count is lost unseen."""
    known = times.known
    first, last = table.rows[known].min(), table.rows[known].max()
    totals, lost, seen = [], [], set[int]()
    for index in np.flatnonzero(~known):
        texts, row = table.texts(index), table.rows[index]
        if not (text := joined(texts)):
            continue
        values = [value_of(column.cells[index]) for column in counted]
        holds_cases = any(0 < value < np.inf for value in values) if counted else True
        time, inside = times.columns[0].cells[index].strip(), first < row < last
        if any(map(is_total, texts)):
            why = "a total"
            totals += [sum(values)] if counted and holds_cases else []
        elif holds_cases and (_is_like_a_time(time) or (counted and inside)):
            raise ModelError(
                f"In {table.place(index)}, {times.text(index)!r} is no time that can be read, and "
                f"cases would be lost with it. Correct or delete the row: {text!r}."
            )
        else:
            why = "no time"
            is_note = NOTE.search(text) or (not counted and sum(map(bool, texts)) < 2)
            lost += [row] if holds_cases and (inside or not is_note) else []
        if row not in seen and len(seen) < SHOWN:
            seen.add(row)
            report.skipped.append(f"row {row}, {why}: {text}")
    if lost := sorted(set(lost)):
        report.warnings.append(
            f"{len(lost):,} of the rows may hold cases but have no time, and were left out. "
            f"The first is row {lost[0]}."
        )
    return totals


def _is_like_a_time(text: str) -> bool:
    """Whether a cell is more like a mistyped time than like a note."""
    few_letters = sum(map(str.isalpha, text)) <= 9 and not NOTE.search(text)
    return kind_of(text) not in ("text", "empty") or (few_letters and any(map(str.isdigit, text)))


def are_totals(table: Table, rows: np.ndarray, report: Report) -> np.ndarray:
    """Which rows have a time but sum up others, as a province's does among its districts'."""
    found = np.zeros(len(rows), dtype=bool)
    for column in table.columns:
        if column.kind == "text" and not (marked := column.map(is_total)[rows]).all():
            found |= marked
    if found.any():
        first = table.rows[rows[found.argmax()]]
        report.skipped.append(f"{found.sum():,} rows of totals, from row {first}")
    return found


def repeated_time(table: Table, times: Times, rows: np.ndarray, index: np.ndarray) -> ModelError:
    """The error for several rows in one interval, which names the column that tells them apart."""
    twins = rows[index == np.argmax(np.bincount(index) > 1)]
    fault = f"Rows {table.rows[twins[0]]} and {table.rows[twins[1]]} are both for"
    fault += f" {times.text(twins[0])!r}"
    labels = [
        column
        for column in table.columns
        if (column.kind == "text" or column.meaning == "label")
        and len(set(column.cells[twins])) > 1
    ]
    add = "add=True sums the rows of each interval, and count=1 takes each row as one case."
    if not labels:
        return ModelError(f"{fault}. Delete one, or choose rows with `where`; {add}")
    label = max(labels, key=lambda column: column.kind == "text")
    values = list(dict.fromkeys(text.strip() for text in label.cells[twins]))
    return ModelError(
        f"{fault}, and {names_of([label])} has {some(values, 5)}. Choose with "
        f"where={{{label.name!r}: {values[0][:40]!r}}}; {add}"
    )
