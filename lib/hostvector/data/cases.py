"""`Cases`: how many were reported in each of a row of intervals."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import ModelError
from ..core.inputs import number
from ..core.language import language, tr, translatable
from ..core.numerals import numeral
from ..core.system import Array
from . import plain_text
from .dates import on_calendar

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

LARGEST_COUNT = 2.0**53  # beyond it, floating-point numbers skip whole numbers
CUMULATIVE_LENGTH = 6  # so many counts that never fall look like a running total
GROWTH = 1.2  # unless their last third rises so many times as much as either before it
CUMULATIVE = translatable(  # stays English in `warnings`, where code looks for it
    "The counts never fall, so they are probably cumulative. A fit needs the new cases of each "
    "interval, which are the differences of a running total."
)
WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Cases:
    """`counts[i]` were reported between the times `edges[i]` and `edges[i + 1]`.

    NaN is "not reported". `start` is the date of time 0, and then times are days.
    `source`, `skipped` and `warnings` say what was read from a file. They are shown as plain
    text, and play no part in whether two Cases are equal.
    """

    counts: Array
    edges: Array
    start: date | None
    source: dict[str, str]
    skipped: tuple[str, ...]
    warnings: tuple[str, ...]

    def __init__(
        self,
        counts: Any,
        edges: Any,
        start: date | str | None = None,
        *,
        source: Mapping[str, str] | None = None,
        skipped: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        counts, edges = _numbers(counts, "counts"), _numbers(edges, "edges")
        _check(counts, edges)
        start = None if start is None else _date(start, "`start`")
        if start and not 1 <= start.toordinal() + edges[0] <= date.max.toordinal() - np.ptp(edges):
            raise ModelError("With a `start`, the edges are days, and these leave the calendar.")
        self._set(counts=counts, edges=edges, start=start, source=dict(source or {}))
        self._set(skipped=tuple(skipped), warnings=_warnings(counts, warnings))

    def _set(self, **fields: Any) -> "Cases":
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, name, value)
        return self

    @property
    def total(self) -> int:
        """The sum of the counts that were reported."""
        return int(np.nansum(self.counts))

    def time_of(self, when: date | str | float) -> float:
        """The time at which a date begins. A number is a time already."""
        if not isinstance(when, date | str | np.datetime64):
            return number(when, "A time")
        if self.start is None:
            raise ModelError(f"These cases have no `start` date, so give a time, not {when!r:.80}.")
        return float((_date(when, "A date") - self.start).days)

    def between(
        self, first: date | str | float | None = None, last: date | str | float | None = None
    ) -> "Cases":
        """The intervals that lie wholly from `first` to `last`, on the same clock as before.

        Each is a time or a date, and the day `last` is included.
        """
        low = -np.inf if first is None else self.time_of(first)
        high = np.inf if last is None else self.time_of(last)
        high += isinstance(last, date | str | np.datetime64)
        kept = np.flatnonzero((self.edges[:-1] >= low) & (self.edges[1:] <= high))
        if not kept.size:
            raise ModelError(
                f"No whole interval lies from {first} to {last}. The cases run {self._span()}."
            )
        i, j = kept[0], kept[-1] + 1
        counts, warnings = self.counts[i:j], _warnings(self.counts[i:j], self.warnings)
        return copy(self)._set(counts=counts, edges=self.edges[i : j + 1], warnings=warnings)

    def weekly(self, first_day: str | None = None) -> "Cases":
        """Sums over weeks, which begin at the first edge or else on `first_day`, as "Sunday".

        A part of a week at either end stays as a shorter interval. A week with a gap in it is
        not reported.
        """
        origin = self.edges[0] if first_day is None else self._weekday(first_day)
        weeks = np.round((self.edges - origin) / 7, 9)
        if (astride := np.ceil(weeks[1:]) - np.floor(weeks[:-1]) > 1).any():
            i = int(astride.argmax())
            raise ModelError(
                f"The interval {self._span(i, i + 1)} lies in more than one week, and its count "
                "cannot be shared out. A fit takes intervals of any length as they are."
            )
        cuts = np.union1d([0, len(self)], np.flatnonzero(weeks % 1 == 0))
        counts, warnings = np.add.reduceat(self.counts, cuts[:-1]), self.warnings
        if CUMULATIVE in warnings and len(counts) < len(self):
            warnings += (tr("These are sums of counts that were probably cumulative."),)
        if lost := self.total - int(np.nansum(counts)):
            warnings += (
                tr(
                    "Weeks with a gap count as not reported, which leaves out {n} of the cases. If "
                    "a gap means that there were none, fill it with 0 first.",
                    n=lost,
                ),
            )
        return copy(self)._set(
            counts=counts, edges=self.edges[cuts], warnings=_warnings(counts, warnings)
        )

    def _weekday(self, name: str) -> float:
        """A time at which that day of the week begins."""
        if str(name).title() not in WEEKDAYS:
            raise ModelError(f"`first_day` names a day, such as 'Sunday'; got {name!r:.80}.")
        if self.start is None:
            raise ModelError("These cases have no `start` date, so their weekdays are unknown.")
        return WEEKDAYS.index(name.title()) - self.start.weekday()

    def to_frame(self) -> "DataFrame":
        """A row for each interval: its first date if known, its two edges, and its count."""
        from pandas import DataFrame

        dates = {"date": on_calendar(self, self.edges[:-1])} if self.start else {}
        return DataFrame(
            dates | {"from": self.edges[:-1], "to": self.edges[1:], "cases": self.counts}
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The counts as bars, with hatching where nothing was reported."""
        from .figures import draw_cases

        return draw_cases(self, ax)

    def _span(self, i: int = 0, j: int = -1) -> str:
        first, last = self.edges[i], self.edges[j]
        times = {"first": f"{first:.10g}", "last": f"{last:.10g}"}
        if self.start is None:
            return tr("from time {first} to {last}", **times)
        days = (self.start + timedelta(day) for day in (np.floor(first), np.ceil(last) - 1))
        begin, end = (f"{d.day} {d:%B} {d.year}" if language() == "en" else str(d) for d in days)
        return tr("from {begin} to {end} (time {first} to {last})", begin=begin, end=end, **times)

    def _intervals(self) -> str:
        shortest, longest = (f"{pick(np.diff(self.edges)):.6g}" for pick in (np.min, np.max))
        length = shortest if shortest == longest else tr("{a} to {b}", a=shortest, b=longest)
        blanks = {"n": numeral(len(self)), "length": length}
        if self.start is None:
            return tr("{n}, of length {length}", **blanks)
        if length == "1":
            return tr("{n}, of 1 day", **blanks)
        return tr("{n}, of {length} days", **blanks)

    def _rows(self) -> list[tuple[str, str]]:
        rows = [(tr(label), text) for label, text in self.source.items()]
        rows += [(tr("Span"), self._span()), (tr("Intervals"), self._intervals())]
        rows.append((tr("Total"), numeral(self.total)))
        if self.total:
            i = int(np.nanargmax(self.counts))
            rows.append((tr("Highest"), f"{numeral(int(self.counts[i]))}, {self._span(i, i + 1)}"))
        if (gaps := np.flatnonzero(np.isnan(self.counts))).size:
            span = self._span(gaps[0], gaps[0] + 1)
            several = tr("{n}, the first {span}", n=numeral(len(gaps)), span=span)
            rows.append((tr("Not reported"), several if len(gaps) > 1 else f"1, {span}"))
        rows += [(tr("Skipped"), text) for text in plain_text.first_few(self.skipped)]
        warnings = [tr(text) if text == CUMULATIVE else text for text in self.warnings]
        return rows + [(tr("Warning"), text) for text in warnings]

    def __len__(self) -> int:
        return len(self.counts)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Cases)
            and self.start == other.start
            and np.array_equal(self.edges, other.edges)
            and np.array_equal(self.counts, other.counts, equal_nan=True)
        )

    def __repr__(self) -> str:
        return plain_text.render(self._rows(), "text")

    def _repr_html_(self) -> str:
        return plain_text.render(self._rows(), "html")


def _numbers(given: Any, name: str) -> Array:
    try:
        if hasattr(given, "to_numpy") and np.asarray(given).dtype.kind == "O":
            given = given.to_numpy(dtype=object, na_value=np.nan)
        array = np.ma.asarray(given)
        if array.dtype.kind not in "iufO" or array.ndim != 1:
            raise TypeError
        if array.dtype.kind == "O" and any(isinstance(item, str | bytes) for item in array):
            raise TypeError
        return np.array(np.ma.filled(array.astype(float), np.nan))
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"`{name}` must be a list of numbers; got {given!r:.80}.") from None


def not_counts(values: Array | float) -> Any:
    """Which values are neither a whole number of cases nor NaN."""
    return (values < 0) | (values > LARGEST_COUNT) | (values > np.floor(values))


def _check(counts: Array, edges: Array) -> None:
    if not counts.size:
        raise ModelError("`counts` is empty.")
    if len(edges) != len(counts) + 1:
        raise ModelError(
            f"{len(counts)} counts need {len(counts) + 1} edges, since each lies between two; got "
            f"{len(edges)}. For weeks, use 7 * np.arange({len(counts) + 1})."
        )
    if not np.isfinite(edges).all():
        raise ModelError("`edges` must be finite.")
    if (backwards := np.diff(edges) <= 0).any():
        i = backwards.argmax()
        raise ModelError(f"`edges` must increase, but {edges[i + 1]:g} follows {edges[i]:g}.")
    if (bad := not_counts(counts)).any():
        i = bad.argmax()
        raise ModelError(
            f"counts[{i}] is {counts[i]:.15g}, but a count is a whole number of cases, 0 or more. "
            "Give numbers of cases, not rates, and NaN where nothing was reported."
        )


def _date(given: Any, what: str) -> date:
    try:
        value = given.astype("datetime64[s]").item() if isinstance(given, np.datetime64) else given
        value = datetime.fromisoformat(value) if isinstance(value, str) else value
        if isinstance(value, datetime) and value.time() == time():
            value = value.date()
        if isinstance(value, date) and not isinstance(value, datetime):
            return value
    except ValueError:
        pass
    raise ModelError(f"{what} must be a day, such as '2015-05-17'; got {given!r:.80}.")


def _warnings(counts: Array, given: Iterable[str]) -> tuple[str, ...]:
    """Those given, and the one that depends on the counts alone."""
    others = tuple(text for text in given if text != CUMULATIVE)
    return (*others, CUMULATIVE) if look_cumulative(counts[~np.isnan(counts)]) else others


def look_cumulative(counts: Array) -> bool:
    """Whether counts never fall, and yet do not rise ever faster as an outbreak does at first."""
    rises = np.diff(counts)
    if len(counts) < CUMULATIVE_LENGTH or (rises < 0).any() or np.count_nonzero(rises) < 2:
        return False
    thirds = np.interp(np.linspace(0, len(rises), 4), np.arange(len(counts)), counts)
    first, second, last = np.diff(thirds)
    return not (last > GROWTH * max(first, second) and second >= first / 2)
