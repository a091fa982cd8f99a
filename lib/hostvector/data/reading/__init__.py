"""`read_cases`: a file of case counts, as a health office saves it, as `Cases`.

A file becomes a grid of texts, the grid a table, and the table's columns times and counts.
Each step notes what it did, and refuses where it would have to guess.
"""

import os
from collections.abc import Mapping, Sequence
from datetime import date
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import ModelError
from ...core.inputs import by_name
from ..cases import Cases
from .cells import plain
from .counts import choose_counts, read_counts
from .files import read_file
from .intervals import WEEKS, Calendar, Intervals
from .rows import are_totals, check_widths, repeated_time, skip_timeless
from .table import Column, Report, Table, find_table, names_of, select, unfold
from .times import Times, read_times


def read_cases(
    path: str | os.PathLike[str],
    count: str | int | Sequence[str] | None = None,
    time: str | Sequence[str] | None = None,
    *,
    where: Mapping[str, Any] | None = None,
    add: bool = False,
    marks: Mapping[str, int | None] | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    year: int | str | None = None,
    weeks: str | None = None,
    every: int | str | None = None,
    ending: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Cases:
    """A CSV, TSV or xlsx file as `Cases`, in days from the start of its first interval.

    An ordinary file needs no other argument. Where one is needed, the error names it.

    count: the column of counts, a list of columns to sum, or 1 if each row is one case.
    time: the column of dates, weeks or months.
    where: the rows to keep, as {"District": "Sleman"}. `add` sums the rows of each interval.
    marks: what stands for a count, as {"-": 0}; None is "not reported". {"": 0} fills every gap.
    decimal: "." or ",". dayfirst: whether 1/2/2020 is in February.
    year: the first year of weeks or months that have none, or the column that holds it.
    weeks: "cdc" (from Sunday) or "iso" (from Monday).
    every: what a dated count covers: days as a number, "day", "week", "month" or "row".
    ending: whether a date is the last day of its interval.
    sheet, encoding: of a workbook, and of a text file.
    """
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"`path` must name a file; got {path!r:.80}.")
    _check_choices(add=add, decimal=decimal, dayfirst=dayfirst, weeks=weeks, ending=ending)
    every, meant = _length(every), _marks(marks or {})
    listed = isinstance(count, Integral) and count == 1
    count_names = [] if listed else _names(count)
    file = Path(os.path.expanduser(path))
    try:
        grid = read_file(file, sheet, encoding)
        report = Report({"File": f"{file.name}, {grid.form}"})
        table = select(find_table(grid.cells, report), by_name(where or {}, "where"), report)
        if not listed:
            table = unfold(table, count_names)
        if table.across:
            counted = table.columns[-1:]
        else:
            counted = list(dict.fromkeys(table.column(name, "count") for name in count_names))
        times = read_times(table, _names(time), counted, year, dayfirst, every)
        rows = np.flatnonzero(times.known)
        if not rows.size:
            raise ModelError(f"No row has a whole time in {names_of(times.columns)}.")
        if grid.separator == "," and not table.across:
            check_widths(table, rows)
        if not counted and not listed:
            repeats = len(np.unique(times.parts[rows[:10_000]], axis=0)) < len(rows[:10_000])
            counted = choose_counts(table, times.columns, rows, repeats)
        totals = skip_timeless(table, times, counted, report)
        if add:
            rows = rows[~are_totals(table, rows, report)]
        values = _values(table, counted, rows, meant, decimal, report)
        if table.across or times.unit == "week":
            rows, values = _without_spare_cells(table, times, rows, values)
        laid = Calendar(table, times, rows, every, weeks, ending).intervals(not counted)
        if counted and not add and np.bincount(laid.index).max() > 1:
            raise repeated_time(table, times, rows, laid.index)
        counts = _gather(
            laid, values, meant.get("", np.nan) if counted else 0, bool(counted), report
        )
        if not where:
            _check_totals(totals, counts, report)
        return _cases(counts, laid, times, report)
    except ModelError as error:
        raise ModelError(f"{file.name}: {error}") from None


def _check_choices(**given: object) -> None:
    for name, value in given.items():
        allowed = {"decimal": (".", ","), "weeks": tuple(WEEKS)}.get(name, (True, False))
        if value is not None and not (np.isscalar(value) and value in allowed):
            raise ModelError(
                f"`{name}` must be {allowed[0]!r} or {allowed[1]!r}; got {value!r:.80}."
            )


def _length(every: object) -> int | str | None:
    if isinstance(every, str) and every in ("day", "week", "month", "row"):
        return {"day": 1, "week": 7}.get(every, every)
    if isinstance(every, Integral) and 1 <= int(every) <= 366:
        return int(every)
    if every is not None:
        raise ModelError(
            f"`every` is 1 to 366 days, 'day', 'week', 'month' or 'row'; got {every!r:.80}."
        )
    return None


def _marks(marks: object) -> dict[str, float]:
    meant = {}
    for text, value in by_name(marks, "marks").items():
        if value is not None and not _is_count_or_nan(value):
            raise ModelError(f"A mark stands for a count or for None; {text!r} has {value!r:.80}.")
        meant[plain(text)] = np.nan if value is None else float(value)
    return meant


def _is_count_or_nan(value: Any) -> bool:
    return isinstance(value, Real) and (np.isnan(x := float(value)) or (x >= 0 and x.is_integer()))


def _names(given: object) -> list[object]:
    return list(given) if isinstance(given, list | tuple) else [] if given is None else [given]


def _values(
    table: Table,
    counted: list[Column],
    rows: np.ndarray,
    marks: dict[str, float],
    decimal: str | None,
    report: Report,
) -> np.ndarray:
    """How many cases each row holds."""
    if not counted:
        report.source["Counts"] = "one case for each row, so an interval with no row has none"
        return np.ones(len(rows))
    notes = [f"{text!r} as {'no report' if np.isnan(v) else int(v)}" for text, v in marks.items()]
    values = np.sum([read_counts(c, table, rows, marks, decimal, notes) for c in counted], axis=0)
    if np.isnan(values).all():
        raise ModelError(
            f"There is no count in {names_of(counted)}. Name another column with `count`. "
            "If it holds formulas, open the workbook in a spreadsheet and save it again."
        )
    which = "the sum of the columns" if counted[1:] else "the columns" if table.across else "column"
    report.source["Counts"] = ", ".join([f"{which} {names_of(counted)}", *notes])
    return values


def _without_spare_cells(
    table: Table, times: Times, rows: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A form has a cell for week 53 of every year, and for the months that are yet to come."""
    spare = (times.parts[rows, -1] == 53) & np.isnan(values)
    if table.across:
        order = times.parts[rows] @ np.array([10**6, 10**4, 100, 1])
        filled = order[~np.isnan(values)]
        spare |= (order < filled.min()) | (order > filled.max())
    return rows[~spare], values[~spare]


def _gather(
    laid: Intervals, values: np.ndarray, absent: float, counted: bool, report: Report
) -> np.ndarray:
    """The count of each interval. A sum with a part that was not reported is not reported."""
    rows = np.bincount(laid.index)
    counts = np.where(rows > 0, np.bincount(laid.index, values), absent)
    if counted and rows.max() > 1:
        report.source["Counts"] += ", summed over the rows of each interval"
        if np.isnan(absent) and (fewest := rows[rows > 0].min()) < rows.max():
            report.warnings.append(
                f"The intervals are sums of {fewest:,} to {rows.max():,} rows, so some may lack "
                "a report. If a missing row means no cases, give marks={'': 0}."
            )
    longest = np.diff(np.flatnonzero(rows)).max(initial=0) - 1
    if longest > max(len(rows) / 2, 10):
        report.warnings.append(
            f"No row falls in {longest:,} intervals on end, which is most of the span. "
            "Is a year mistyped?"
        )
    return counts


def _check_totals(totals: list[float], counts: np.ndarray, report: Report) -> None:
    found = np.nansum(counts)
    if totals and found not in (max(totals), sum(totals), sum(totals) / 2):
        report.warnings.append(
            f"The counts add up to {found:,.0f}, which is not the total that the file states."
        )


def _cases(counts: np.ndarray, laid: Intervals, times: Times, report: Report) -> Cases:
    which = "columns" if times.columns[1:] else "column"
    when = ", ".join([f"{which} {names_of(times.columns)}", *times.notes, laid.note])
    source = {"File": report.source["File"], "Times": when} | report.source
    start = None if times.unit == "day" else date.fromordinal(laid.edges[0])
    edges = laid.edges - laid.edges[0]
    return Cases(
        counts, edges, start, source=source, skipped=report.skipped, warnings=report.warnings
    )
