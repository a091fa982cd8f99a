"""Lay the rows' times on a calendar: which interval each row is in, and where the intervals lie."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from epiweeks import Week

from ...core.errors import ModelError
from ...core.language import tr, translatable
from .table import Table
from .times import DAY, MONTH, WEEK, YEAR, Times, marks_the_end

MOST_INTERVALS = 100_000
WEEKS = {
    "cdc": translatable("epidemiological weeks, from Sunday"),
    "iso": translatable("ISO weeks, from Monday"),
}


@dataclass(frozen=True)
class Intervals:
    """Row i lies between `edges[index[i]]` and the next edge. Edges are days, or date ordinals."""

    index: np.ndarray
    edges: np.ndarray
    note: str


@dataclass(frozen=True)
class Calendar:
    """The times of the rows that have one, and what the caller has said of them."""

    table: Table
    times: Times
    rows: np.ndarray
    every: int | str | None
    weeks: str | None
    ending: bool | None

    def intervals(self, listed: bool) -> Intervals:
        """The intervals. In a list of cases, dates are days however far apart they lie."""
        parts, unit = self.times.parts[self.rows], self.times.unit
        if self.every not in {"week": (None, 7), "month": (None, "month"), "year": (None,)}.get(
            unit, (self.every,)
        ) or (unit == "day" and self.every == "month"):
            raise ModelError(f"The times are {unit}s, so `every` does not apply. Leave it out.")
        if unit == "week":
            return self._weeks(parts)
        if unit == "year":
            return _months(12 * parts[:, YEAR], 12)
        if unit == "month":
            self._refuse(parts[:, MONTH] > 12, "is no month")
            return _months(12 * parts[:, YEAR] + parts[:, MONTH] - 1, 1)
        if unit == "day":
            return self._days(parts[:, DAY], self.every or (1 if listed else None))
        days = ordinals(parts)
        self._refuse(days == 0, "is no date")
        months = 12 * parts[:, YEAR] + parts[:, MONTH] - 1
        firsts, lasts = (parts[:, DAY] == 1).all(), (days + 1 == _first_days(months + 1)).all()
        if self.every == "month":
            return _months(months, 1)
        if self.every is None and (firsts or lasts) and np.ptp(months) and not listed:
            step = int(np.gcd.reduce(months - months.min()))
            step = step if step in (3, 6, 12) else 1
            return _months(months - (step - 1) * bool(lasts or self.ending), step)
        if listed and self.every is None:
            return self._days(days, 1)
        return self._days(days, self.every, listed)

    def _refuse(self, bad: np.ndarray, fault: str) -> None:
        if bad.any():
            row = self.rows[bad.argmax()]
            raise ModelError(f"In {self.table.place(row)}, {self.times.text(row)!r} {fault}.")

    def _weeks(self, parts: np.ndarray) -> Intervals:
        """Weeks are numbered in two ways, which differ in the years that have a week 53."""
        in_own_year = _in_their_own_years(parts)
        moved, parts = (in_own_year != parts).any(), in_own_year
        written_as_iso = "-W" in self.times.columns[0].cells[self.rows[0]].upper()
        systems = [self.weeks] if self.weeks else sorted(WEEKS, reverse=written_as_iso)
        starts = {
            system: _each(parts[:, [YEAR, WEEK]], lambda y, w, s=system: Week(y, w, s).startdate())
            for system in systems
        }

        def misfit(system: str) -> tuple[int, int]:
            """The weeks that do not exist, and then the span, which a needless week 53 widens."""
            return np.sum(starts[system] == 0), 0 if written_as_iso else np.ptp(starts[system])

        system = min(systems, key=misfit)
        why = "" if system == systems[0] else ", " + tr("as the turn of the year suggests")
        self._refuse(parts[:, WEEK] > 53, "is a week which that year does not have")
        if self.weeks:
            fault = "is a week which that year does not have. With weeks=None, weeks follow"
            self._refuse(starts[system] == 0, f"{fault} one another whatever the calendar")
        if not moved and starts[system].all():
            return _regular(starts[system], 7, tr(WEEKS[system]) + why)
        self.times.warnings.append(
            tr(
                "At the turn of a year, the weeks are numbered neither as the CDC's nor as ISO's. "
                "They were taken one after another, so their dates may be out by some days."
            )
        )
        return _regular(_in_a_row(parts, system), 7, tr("weeks, one after another"))

    def _days(self, days: np.ndarray, every: int | str | None, listed: bool = False) -> Intervals:
        distinct = np.unique(days)
        gaps = np.diff(distinct)
        ending = marks_the_end(self.times.columns[0]) if self.ending is None else self.ending
        if not gaps.size and not isinstance(every, int):
            raise ModelError("There is only one time. Give its length in days, as in every=7.")
        if every == "row":
            before, after = distinct[0] - gaps[0], distinct[-1] + gaps[-1]
            edges = np.append(before, distinct) + 1 if ending else np.append(distinct, after)
            note = (
                tr("each ends an interval that reaches to its neighbour")
                if ending
                else tr("each begins an interval that reaches to its neighbour")
            )
            return Intervals(np.searchsorted(distinct, days), edges, note)
        step = int(every or gaps.min())
        if listed:
            return _regular(
                days - (days - distinct[0]) % step, step, tr("summed over {n} days", n=step)
            )
        uneven = gaps % step > 0
        if every is None and (uneven.any() or (step == 1 and np.median(gaps) > 5)):
            uneven = gaps % np.bincount(np.minimum(gaps, 400)).argmax() > 0
            uneven[gaps.argmax()] |= not uneven.any()
        if uneven.any():
            self._refuse(
                days == distinct[uneven.argmax() + 1],
                f"is {gaps[uneven.argmax()]} days after the time before it, so the times are not "
                "evenly spaced. Correct it, or say what a count covers: every='day', "
                "every='month', or every='row' for all the days up to the next row",
            )
        note = (
            tr("each ends an interval of {n} days", n=step)
            if ending
            else tr("each begins an interval of {n} days", n=step)
        )
        return _regular(days - (step - 1) * ending, step, tr("days") if step == 1 else note)


def _in_their_own_years(parts: np.ndarray) -> np.ndarray:
    """A week that spans New Year may carry the other year, as in 2004 52, 2005 53, 2005 1."""
    changes = np.append(True, np.diff(parts, axis=0).any(axis=1))
    runs = parts[changes]
    year, week = runs[:, YEAR], runs[:, WEEK]
    into, out_of = np.diff(year)[:-1], np.diff(year)[1:]
    before, own, after = week[:-2], week[1:-1], week[2:]
    last = (into == 1) & (out_of == 0) & (own >= 52) & (own == before + 1) & (after == 1)
    first = (into == 0) & (out_of == 1) & (before >= 52) & (own == 1) & (after == 2)
    year[1:-1] += first.astype(int) - last
    return runs[np.cumsum(changes) - 1]


def _in_a_row(parts: np.ndarray, system: str) -> np.ndarray:
    """The first days of weeks, where a year has as many weeks as the file gives it."""
    first = parts[:, YEAR].min()
    lengths = np.zeros(np.ptp(parts[:, YEAR]) + 1, dtype=int)
    np.maximum.at(lengths, parts[:, YEAR] - first, parts[:, WEEK])
    earlier = np.cumsum([0, *np.where(lengths < 51, 52, lengths)])[parts[:, YEAR] - first]
    return Week(int(first), 1, system).startdate().toordinal() + 7 * (earlier + parts[:, WEEK] - 1)


def ordinals(parts: np.ndarray) -> np.ndarray:
    """The ordinal of each row's date, or 0 where there is no such day."""
    return _each(parts[:, [YEAR, MONTH, DAY]], date)


def _each(parts: np.ndarray, day_of: Any) -> np.ndarray:
    """The ordinal of `day_of(*row)` for each row, or 0 where there is no such day."""
    codes, _ = pd.factorize(parts @ 1000 ** np.arange(parts.shape[1])[::-1])
    examples = np.empty(codes.max() + 1, dtype=int)
    examples[codes] = np.arange(len(codes))
    days = np.zeros(len(examples), dtype=int)
    for code, row in enumerate(parts[examples].tolist()):
        with suppress(ValueError, OverflowError):
            days[code] = day_of(*row).toordinal()
    return np.where((parts[:, 1:] < 1000).all(axis=1), days[codes], 0)


def _regular(starts: np.ndarray, step: int, note: str) -> Intervals:
    index = (starts - starts.min()) // step
    if index.max() >= MOST_INTERVALS:
        raise ModelError(f"The times span more than {MOST_INTERVALS} intervals, the limit.")
    return Intervals(index, starts.min() + step * np.arange(index.max() + 2), note)


def _months(months: np.ndarray, step: int) -> Intervals:
    laid = _regular(
        months,
        step,
        {1: tr("months"), 12: tr("years")}.get(step, tr("spans of {n} months", n=step)),
    )
    return Intervals(laid.index, _first_days(laid.edges), laid.note)


def _first_days(months: np.ndarray) -> np.ndarray:
    """The ordinals of the first days of months, which are counted from the year 0."""
    days = (months - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]").astype(int)
    return days + date(1970, 1, 1).toordinal()
