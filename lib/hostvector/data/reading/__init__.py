"""`read_cases`: a file of case counts, as a health office saves it, as `Cases`.

A file becomes a grid of texts, the grid a table, and the table's columns times and counts.
Each step notes what it did. Before one drops, sums or renumbers anything, it consults `evidence`.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import ModelError
from ...core.inputs import by_name
from ...core.language import tr, translatable
from ..cases import Cases, not_counts
from .cells import plain
from .counts import choose_counts, read_counts
from .evidence import columns, periods, sums
from .files import read_file, read_frame
from .grid import Grid
from .header import find_table
from .intervals import WEEKS, Calendar, Intervals, ordinals
from .rows import check_widths, skip_timeless
from .table import Column, Report, Table, names_of, select
from .times import WEEK, DateFormat, Times, read_times
from .wide import stack_blocks, unfold


@dataclass(frozen=True)
class Request:
    """The checked arguments of `read_cases`. `listed` is count=1."""

    count: list[object]
    listed: bool
    time: list[object]
    where: dict[str, Any]
    add: bool
    marks: dict[str, float]
    decimal: str | None
    form: DateFormat
    year: object
    weeks: str | None
    every: int | str | None
    ending: bool | None


def read_cases(
    path: str | os.PathLike[str] | pd.DataFrame,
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
    yearfirst: bool | None = None,
) -> Cases:
    """A text file, a workbook or a DataFrame as `Cases`, in days from its first interval.

    An ordinary file needs no other argument. Where one is needed, the error names it.

    count: the column of counts, a list of columns to sum, or 1 if each row is one case.
    time: the column of dates, weeks or months.
    where: the rows to keep, as {"District": "Sleman"}. `add` sums the rows of each interval.
    marks: what stands for a count, as {"-": 0}; None is "not reported". {"": 0} fills every gap.
    decimal: "." or ",". dayfirst: whether 1/2/2020 is in February.
    yearfirst: whether 23-05-10 is in 2023.
    year: the first year of weeks or months that have none, or the column that holds it.
    weeks: "cdc" (from Sunday) or "iso" (from Monday).
    every: what a dated count covers: days as a number, "day", "week", "month" or "row".
    ending: whether a date is the last day of its interval.
    sheet, encoding: of a workbook, and of a text file.
    """
    _check_choices(add=add, decimal=decimal, weeks=weeks, ending=ending)
    _check_choices(dayfirst=dayfirst, yearfirst=yearfirst)
    every, meant, kept = _length(every), _marks(marks or {}), by_name(where or {}, "where")
    listed = isinstance(count, Integral) and count == 1
    name, read_grid = _source(path, sheet, encoding)
    try:
        grid = read_grid()
        request = Request(
            count=[] if listed else _names(count),
            listed=listed,
            time=_names(time),
            where=kept,
            add=add,
            marks=meant,
            decimal=decimal,
            form=DateFormat(dayfirst, yearfirst, grid.epoch),
            year=year,
            weeks=weeks,
            every=every,
            ending=ending,
        )
        return _read(grid, request, Report({translatable("File"): f"{name}, {grid.form}"}))
    except ModelError as error:
        raise ModelError(f"{name}: {error}") from None


def _source(given: object, sheet: str | None, encoding: str | None) -> tuple[str, partial[Grid]]:
    """The name of a file or a DataFrame, and a call that reads it."""
    if isinstance(given, pd.DataFrame | pd.Series):
        if sheet is not None or encoding is not None:
            raise ModelError("A DataFrame has no `sheet` and no `encoding`.")
        return "DataFrame", partial(read_frame, pd.DataFrame(given))
    if not isinstance(given, str | os.PathLike):
        raise ModelError(f"`path` must name a file, or be a DataFrame; got {given!r:.80}.")
    file = Path(os.path.expanduser(given))
    return file.name, partial(read_file, file, sheet, encoding)


def _read(grid: Grid, asked: Request, report: Report) -> Cases:
    table, counted = _long_table(grid, asked, report)
    titles = " ".join([*report.skipped[:5], names_of(table.columns), report.source["File"]])
    times = read_times(table, asked.time, counted, asked.year, asked.form, asked.every, titles)
    rows = np.flatnonzero(times.known)
    if not rows.size:
        raise ModelError(f"No row has a whole time in {names_of(times.columns)}.")
    if grid.separator == "," and not table.across:
        check_widths(table, rows)
    if not counted and not asked.listed:
        counted = choose_counts(table, times, rows)
    columns.check_chosen(table, counted, asked.count, report)
    if times.yearless and not (table.across and table.across in times.columns):
        times = periods.restart_years(table, times, counted, rows)
    totals = skip_timeless(table, times, counted, report)
    values = _values(table, counted, rows, asked, report)
    rows, values = _without_spare_cells(table, times, rows, values)
    calendar = Calendar(table, times, rows, asked.every, asked.weeks, asked.ending)
    if "" not in asked.marks:
        values = columns.without_empty_totals(calendar, counted, values, report)
    laid = periods.lay_out(calendar, counted, asked.form)
    if np.bincount(laid.index).max() > 1 and counted:
        kept = _rows_to_sum(calendar, counted, laid.index, values, asked, report)
        laid, values = replace(laid, index=laid.index[kept]), values[kept]
    elif counted:
        periods.check_new_years(times, rows)
    absent = asked.marks.get("", np.nan) if counted else 0
    counts = _gather(laid, values, absent, bool(counted), report)
    if not asked.where:
        _check_totals(totals, counts, report)
    if unused := [c for c in table.columns if c not in times.columns + counted]:
        report.source[translatable("Other columns")] = names_of(unused)
    return _cases(counts, laid, times, counted, report)


def _long_table(grid: Grid, asked: Request, report: Report) -> tuple[Table, list[Column]]:
    """The chosen rows with one time in each, and the columns of counts if they are known."""
    table = find_table(grid.cells, report)
    table = select(table if asked.time else stack_blocks(table), asked.where, report)
    if asked.listed:
        return table, []
    table, counted = unfold(table, asked.count, report)
    named = (table.column(name, "count") for name in asked.count)
    return table, counted or list(dict.fromkeys(named))


def _rows_to_sum(
    calendar: Calendar,
    counted: list[Column],
    index: np.ndarray,
    values: np.ndarray,
    asked: Request,
    report: Report,
) -> np.ndarray:
    """Which rows to keep, where an interval has several."""
    table, times, rows = calendar.table, calendar.times, calendar.rows
    periods.check_unused_times(calendar, counted, index, named=bool(asked.time))
    if not asked.add:
        raise sums.which_rows(table, times, counted, rows, index)
    part = table.take(rows)
    pairs = zip(table.with_sections, part.with_sections, strict=True)
    used = [taken for column, taken in pairs if column in times.columns + counted]
    return sums.without_totals(part, used, index, values, report)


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
        if value is not None and (not isinstance(value, Real) or not_counts(float(value))):
            raise ModelError(f"A mark stands for a count or for None; {text!r} has {value!r:.80}.")
        meant[plain(text)] = np.nan if value is None else float(value)
    return meant


def _names(given: object) -> list[object]:
    return list(given) if isinstance(given, list | tuple) else [] if given is None else [given]


def _values(
    table: Table, counted: list[Column], rows: np.ndarray, asked: Request, report: Report
) -> np.ndarray:
    """How many cases each row holds."""
    if not counted:
        report.source["Counts"] = tr("one case for each row, so an interval with no row has none")
        return np.ones(len(rows))
    marks, decimal = asked.marks, asked.decimal
    notes = [
        tr("{mark} as no report", mark=repr(text))
        if np.isnan(value)
        else tr("{mark} as {n}", mark=repr(text), n=int(value))
        for text, value in marks.items()
    ]
    values = np.sum([read_counts(c, table, rows, marks, decimal, notes) for c in counted], axis=0)
    if np.isnan(values).all():
        raise ModelError(
            f"There is no count in {names_of(counted)}. Name another column with `count`. "
            "If it holds formulas, open the workbook in a spreadsheet and save it again."
        )
    which = tr("the columns {names}") if table.across else tr("column {names}")
    which = tr("the sum of the columns {names}") if counted[1:] else which
    report.source[translatable("Counts")] = ", ".join(
        [which.format(names=names_of(counted)), *notes]
    )
    return values


def _without_spare_cells(
    table: Table, times: Times, rows: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A form has a cell for week 53 of every year, for 31 February, and for times yet to come."""
    spare = (times.parts[rows, WEEK] == 53) & np.isnan(values)
    if table.across:
        if times.unit == "date":
            spare |= (ordinals(times.parts[rows]) == 0) & ~(values > 0)
        order = times.order[rows]
        filled = order[~np.isnan(values)]
        spare |= (order < filled.min()) | (order > filled.max())
    return rows[~spare], values[~spare]


def _gather(
    laid: Intervals, values: np.ndarray, absent: float, counted: bool, report: Report
) -> np.ndarray:
    """The count of each interval. A sum with a part that was not reported is not reported."""
    rows = np.bincount(laid.index, minlength=len(laid.edges) - 1)
    counts = np.where(rows > 0, np.bincount(laid.index, values, len(rows)), absent)
    if counted and rows.max() > 1:
        report.source["Counts"] += ", " + tr("summed over the rows of each interval")
        if np.isnan(absent) and (fewest := rows[rows > 0].min()) < rows.max():
            report.warnings.append(
                f"The intervals are sums of {fewest} to {rows.max()} rows, so some may lack "
                "a report. If a missing row means no cases, give marks={'': 0}."
            )
    longest = np.diff(np.flatnonzero(rows)).max(initial=0) - 1
    if longest > max(len(rows) / 2, 10):
        report.warnings.append(
            tr(
                "No row falls in {n} intervals on end, which is most of the span. Is a year "
                "mistyped?",
                n=longest,
            )
        )
    return counts


def _check_totals(totals: list[float], counts: np.ndarray, report: Report) -> None:
    found = np.nansum(counts)
    if totals and found not in (max(totals), sum(totals), sum(totals) / 2):
        report.warnings.append(
            tr(
                "The counts add up to {total}, which is not the total that the file states.",
                total=f"{found:.0f}",
            )
        )


def _cases(
    counts: np.ndarray, laid: Intervals, times: Times, counted: list[Column], report: Report
) -> Cases:
    which = tr("columns {names}") if times.columns[1:] else tr("column {names}")
    when = ", ".join([which.format(names=names_of(times.columns)), *times.notes, laid.note])
    source = {"File": report.source["File"], translatable("Times"): when} | report.source
    start = None if times.unit == "day" else date.fromordinal(laid.edges[0])
    years = [date.fromordinal(day + 3).year if start else 0 for day in laid.edges[:-1]]  # mid-week
    periods.check_running_total(counts, np.array(years), counted, report)
    edges, warnings = laid.edges - laid.edges[0], times.warnings + report.warnings
    return Cases(counts, edges, start, source=source, skipped=report.skipped, warnings=warnings)
