"""Account for the rows that have no time, or more cells than there are headings."""

import re

import numpy as np

from ...core.errors import ModelError
from ...core.language import tr
from .cells import is_total, kind_of, plain, value_of
from .table import WAY_OUT, Column, Report, Table, joined
from .times import Times

NOTE = re.compile(r"[^\W\d] ?:|^[*#†]")  # "Source: ..." or "* provisional"
MOST_LISTED = 1000  # skipped rows that are listed one by one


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
    overall = sum(np.nansum(column.numbers[known]) for column in counted)
    totals, lost, seen, subtotals = [], [], set[int](), _subtotals(known, counted)
    for index in np.flatnonzero(~known):
        texts, row = table.texts(index), table.rows[index]
        if not (text := joined(texts)):
            continue
        values = [value_of(column.cells[index]) for column in counted]
        holds_cases = any(0 < value < np.inf for value in values) if counted else True
        time, inside = times.columns[0].cells[index].strip(), first < row < last
        if any(map(is_total, texts)) or (sum(values) == overall > 0 and not (inside or time)):
            why = tr("row {row}, a total: {text}")
            totals += [sum(values)] if counted and holds_cases else []
        elif index in subtotals:
            why = tr("row {row}, the sum of the rows above: {text}")
        elif inside and table.sections and _heads_other_counts(index, times, counted):
            raise ModelError(
                f"Row {row} heads a second table: {text!r}. Keep the first with "
                f"{table.advice(table.sections, table.sections.cells[0])}. {WAY_OUT}"
            )
        elif holds_cases and (_is_like_a_time(time) or (counted and inside)):
            raise ModelError(
                f"In {table.place(index)}, {times.text(index)!r} is no time that can be read, and "
                f"cases would be lost with it. Correct or delete the row: {text!r}."
            )
        else:
            why = tr("row {row}, no time: {text}")
            is_note = NOTE.search(text) or (not counted and sum(map(bool, texts)) < 2)
            lost += [row] if holds_cases and (inside or not is_note) else []
        if row not in seen and len(seen) < MOST_LISTED:
            seen.add(row)
            report.skipped.append(why.format(row=row, text=text))
    if lost := sorted(set(lost)):
        report.warnings.append(
            tr(
                "{n} of the rows may hold cases but have no time, and were left out. The first is "
                "row {row}.",
                n=len(lost),
                row=lost[0],
            )
        )
    return totals


def _subtotals(known: np.ndarray, counted: list[Column]) -> set[int]:
    """The rows with no time that sum whole blocks above them. One alone may be a coincidence."""
    values = sum((np.nan_to_num(column.numbers) for column in counted), np.zeros(len(known)))
    running, passed = np.cumsum(values * known), np.cumsum(known)
    starts, found = {0.0: 0}, set()  # the cases, and the rows, before each block
    for index in np.flatnonzero(~known).tolist():
        if values[index] and passed[index] - starts.get(running[index] - values[index], np.inf) > 1:
            found.add(index)
        starts.setdefault(running[index], passed[index])
    return found if len(found) > 1 else set()


def _heads_other_counts(index: np.integer, times: Times, counted: list[Column]) -> bool:
    """Whether a row has the heading of the times again, and another for the counts."""
    again = [plain(c.cells[index]) == plain(c.alias) for c in [times.columns[0], *counted]]
    return again[0] and not all(again)


def _is_like_a_time(text: str) -> bool:
    """Whether a cell is more like a mistyped time than like a note."""
    few_letters = sum(map(str.isalpha, text)) <= 9 and not NOTE.search(text)
    return kind_of(text) not in ("text", "empty") or (few_letters and any(map(str.isdigit, text)))
