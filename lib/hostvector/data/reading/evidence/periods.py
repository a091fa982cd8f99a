"""Evidence against the years and the intervals in which rows have been put."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.errors import ModelError
from ....core.language import tr
from ...cases import CUMULATIVE_LENGTH, look_cumulative
from ..cells import is_total, mentions_cases, year_in
from ..intervals import Calendar, Intervals, ordinals
from ..table import WAY_OUT, Column, Report, Table, some
from ..times import (
    MONTH,
    WEEK,
    YEAR,
    DateFormat,
    Times,
    count_years_on,
    dates_in,
    marks_the_end,
    role_of,
)
from .columns import belies_its_heading, finer_unit


def restart_years(table: Table, times: Times, counted: list[Column], rows: np.ndarray) -> Times:
    """Before times that start again are put in the next year: does a label change just there?

    If so the blocks are places, or the like, and each begins in the first year.
    """
    order = times.parts[rows, YEAR + 1 :] @ np.array([10**4, 100, 1])
    steps = np.diff(order) * (1 if np.sign(np.diff(order)).sum() >= 0 else -1)
    again = (steps < 0) | (order[1:] == order[0])
    cuts = np.zeros(len(steps), dtype=bool)
    for column in table.with_sections:
        if column in times.columns + counted or column.meaning == "measure":
            continue
        label = column.at(rows).filled_down()
        changes = label.cells[1:] != label.cells[:-1]
        if label.blank[0] or not changes.any() or not again[changes].all():
            continue
        years = label.map(lambda text: year_in(text) or 0, int)
        if np.ptp(years - times.parts[rows, YEAR]) == 0 and np.ptp(years):
            continue  # the labels are these very years
        if years.all() and np.ptp(years):
            raise _years_question(column)
        cuts |= changes
    if not cuts.any():
        apart = (np.diff(times.parts[rows, YEAR]) != 0) & (np.diff(table.rows[rows]) > 1)
        if apart.any() and not table.sections:
            row = table.rows[rows[apart.argmax() + 1]]
            times.warnings.append(
                tr("The block from row {row} was taken for another year.", row=row)
            )
        return times
    parts = times.parts.copy()
    parts[rows, YEAR] = parts[rows, YEAR].min()
    for block in np.split(rows, np.flatnonzero(cuts) + 1):
        count_years_on(parts, times.unit, block)
    return replace(times, parts=parts)


def check_new_years(times: Times, rows: np.ndarray) -> None:
    """Warn where the rows run on from December to January, and their year does not."""
    part, last = (WEEK, 52) if times.unit == "week" else (MONTH, 12)
    years, numbers = times.parts[rows, YEAR], times.parts[rows, part]
    if ((numbers[:-1] >= last) & (numbers[1:] == 1) & (np.diff(years) == 0)).any():
        times.warnings.append(
            "The rows pass New Year and keep their year, so the later ones were put first. "
            "If that year is a season's, give each row its own."
        )


def _years_question(column: Column) -> ModelError:
    years = some(list(dict.fromkeys(column.sample)), 3)
    return ModelError(
        f"{column.name!r} has {years}, which look like years. Give year={column.name!r}, "
        "or choose rows with `where`."
    )


def lay_out(calendar: Calendar, counted: list[Column], form: DateFormat) -> Intervals:
    """Before dates are taken as evenly spaced: does a column of last days say otherwise?"""
    table, times, rows = calendar.table, calendar.times, calendar.rows
    ends = [c for c in table.columns if marks_the_end(c) and role_of(c) == "date"]
    ends = [column for column in ends if column not in times.columns]
    if not (counted and ends and times.unit == "date") or calendar.every or calendar.ending:
        return calendar.intervals(not counted)
    form = replace(form, dayfirst=tr("read month first") not in times.notes)
    first, after = ordinals(times.parts[rows]), ordinals(dates_in(ends[0], form)[rows]) + 1
    if not first.all() or (after <= first).any():
        return calendar.intervals(False)
    if np.isin(after - 1, first[first != after - 1]).mean() >= 0.5 and (after - first > 1).all():
        after -= 1  # each ends on the day that the next begins
    edges = np.union1d(first, after)
    index = np.searchsorted(edges, first)
    if (overlaps := edges[index + 1] != after).any():
        raise ModelError(
            f"The span of {table.place(rows[overlaps.argmax()])} overlaps another row's. "
            f"Keep one kind of row with `where`. {WAY_OUT}"
        )
    if np.ptp(after - first) == 0 and len(edges) > 2:
        return calendar.intervals(False)
    return Intervals(
        index, edges, tr("each begins an interval that ends on {column}", column=repr(ends[0].name))
    )


def check_unused_times(
    calendar: Calendar, counted: list[Column], index: np.ndarray, named: bool
) -> None:
    """Before the rows of an interval are summed: does an unused column give them other times?"""
    table, times, rows = calendar.table, calendar.times, calendar.rows
    for whole_column in table.with_sections:
        if whole_column in times.columns + counted:
            continue
        column = whole_column.at(rows).filled_down()
        if pd.Series(column.distinct[0]).groupby(index).nunique().max() < 2:
            continue
        name, role = column.name, role_of(column)
        keep = f"If it does not, give time={times.columns[0].name!r}."
        if times.yearless and _holds_years(column):
            raise _years_question(column)
        if named or (table.across and whole_column is not table.across and not role):
            continue
        if role and not belies_its_heading(column):
            raise ModelError(f"{name!r} seems to hold times too. Give time={name!r}. {keep}")
        if times.unit in ("year", "month") and (unit := finer_unit(column, times.unit)):
            raise ModelError(
                f"{name!r} seems to number the {unit}s of each {times.unit}. "
                f"Give time={name!r}, every={unit!r}. {keep}"
            )


def _holds_years(column: Column) -> bool:
    years = set(map(year_in, column.sample))
    return None not in years and len(years) > 1 and column.meaning != "measure"


def check_running_total(
    counts: np.ndarray, years: np.ndarray, counted: list[Column], report: Report
) -> None:
    """Warn of counts that fall only at New Year, or never, where `Cases` itself would not."""
    known = ~np.isnan(counts)
    steps, same_year = np.diff(counts[known]), np.diff(years[known]) == 0
    rises = (steps[same_year] > 0).sum()
    if (steps[same_year] >= 0).all() and rises >= CUMULATIVE_LENGTH and (steps < 0).any():
        report.warnings.append(
            tr("The counts fall only at New Year, so they are probably cumulative.")
        )
    named = all(mentions_cases(c.name) and not is_total(c.name) for c in counted)
    long = (steps > 0).sum() + 1 >= CUMULATIVE_LENGTH * (2 if named else 1)
    if counted and long and (steps >= 0).all() and not look_cumulative(counts[known]):
        report.warnings.append(
            "The counts never fall. Either an outbreak is beginning, or they are a running total, "
            "whose differences are the new cases."
        )
