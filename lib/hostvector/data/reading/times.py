"""Find the columns that say when, and read each row's year, month, day and week from them."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import reduce
from itertools import pairwise

import numpy as np

from ...core.errors import ModelError
from ...core.language import tr
from .cells import TIMES, YEAR_IN_TEXT, YEARS, Cell, full_year, read_cell, whole, words, year_in
from .table import WAY_OUT, Column, Table, names_of, some

YEAR, MONTH, DAY, WEEK = range(4)
PARTS = {"year": YEAR, "month": MONTH, "day": DAY, "week": WEEK}
SERIALS = range(10_000, 73_000)  # the numbers by which spreadsheets hold dates
ABSENT = -1
EXAMPLES = "2015-05-17, 2015-W20 or May 2015"


@dataclass(frozen=True)
class DateFormat:
    """What is known of how dates are written. None is for the column itself to settle."""

    dayfirst: bool | None
    yearfirst: bool | None
    epoch: date


@dataclass(frozen=True)
class Times:
    """The year, month, day and week of each row, as far as its `unit` needs them."""

    unit: str  # "date", "week", "month", "year", or "day" for days that are only numbered
    parts: np.ndarray
    columns: list[Column]
    notes: list[str]
    warnings: list[str]
    yearless: bool = False  # whether the years are counted on from the argument `year`

    @property
    def known(self) -> np.ndarray:
        needed = {"date": [YEAR, MONTH, DAY], "week": [YEAR, WEEK], "month": [YEAR, MONTH]}
        return (self.parts[:, needed.get(self.unit) or [PARTS[self.unit]]] != ABSENT).all(axis=1)

    @property
    def order(self) -> np.ndarray:
        """A number for each row that grows with its time."""
        return self.parts @ np.array([10**6, 10**4, 100, 1])

    def text(self, index: int | np.integer) -> str:
        return " ".join(column.cells[index].strip() for column in self.columns).strip()[:60]


def read_times(
    table: Table,
    names: list[object],
    counted: list[Column],
    year: object,
    form: DateFormat,
    every: object,
    titles: str,
) -> Times:
    """The times of the rows. `titles` is the text around the table, which may name its year."""
    named = [table.column(name, "time") for name in names]
    roles = {c: role_of(c) for c in table.columns if c not in counted}
    if isinstance(year, str) and whole(year) is None:
        roles = {c: role for c, role in roles.items() if role != "year"}
        roles[table.column(year, "year")], year = "year", None
    for column in named:
        roles[column] = role_of(column, True) or _role_from(every, column)
    unit, columns = _choose(roles, named, table)

    times = Times(unit, np.empty(0), columns, [], [])
    parts = reduce(np.maximum, (_read(c, roles[c], form, year, times) for c in columns))
    if unit == "date" and (parts[:, DAY] == ABSENT).all():
        unit = "month"  # Jan-20
    years = set(parts[:, YEAR][parts[:, YEAR] != ABSENT].tolist())
    yearless = unit != "day" and not years
    if yearless:
        _give_years(parts, unit, year, columns[0], titles)
    elif year is not None and years != {whole(str(year))}:
        raise ModelError(
            "`year` is only for weeks, months or dates that lack one. "
            "To keep a part of the counts, use `where` or `Cases.between`."
        )
    return replace(times, unit=unit, parts=parts, yearless=yearless)


def role_of(column: Column, named: bool = False) -> str:
    """Which unit of time a column gives, if any."""
    kind, meaning = column.kind, column.meaning
    if meaning == "label" and not named:  # a date of birth
        return ""
    if kind == "pair":
        late = sum(read_cell(text).month > 12 for text in column.sample) > 1
        return "week" if meaning == "week" or (late and meaning != "month") else "month"
    if kind in TIMES:
        return kind
    if kind != "number" or (re.search(r"(?<![\d(])\d\d?$", column.name) and not named):
        return ""  # under "Day 1" stand the counts of that day
    middle = int(np.median([whole(text) or 0 for text in column.sample]))
    is_date = middle // 10_000 in YEARS or middle in SERIALS
    if is_date and (named or meaning in ("date", "day", "week", "month")):
        return "date"
    if meaning == "date":
        return "day" if middle <= 31 else ""
    if meaning == "year" and middle not in YEARS:
        return ""
    if meaning in PARTS:
        return meaning
    return "year" if named and middle in YEARS else ""


def _role_from(every: object, column: Column) -> str:
    if column.kind != "number":
        raise ModelError(
            f"The column {column.name!r} holds {some(column.sample, 3) or 'nothing'}, and no "
            f"dates, weeks or months that can be read. Write them like {EXAMPLES}. {WAY_OUT}"
        )
    if every is None:
        raise ModelError(
            f"The numbers in {column.name!r} may be days, weeks or months. "
            "Say which with every='day', 'week' or 'month'."
        )
    return {7: "week", "month": "month"}.get(every, "day")  # type: ignore[call-overload]


def _choose(
    roles: dict[Column, str], named: list[Column], table: Table
) -> tuple[str, list[Column]]:
    """The finest unit that the columns give, and those that it takes, the finest first."""

    def one(role: str) -> list[Column]:
        found = [c for c in named if roles[c] == role] or [c for c in roles if roles[c] == role]
        if len(found) > 1 and role == "date":
            found = _first_of_each_interval(found)
        if len(found) > 1:
            raise ModelError(
                f"The columns {names_of(found)} each give a time. "
                f"Choose one, as in time={found[0].name!r}."
            )
        return found

    offered = {roles[column] for column in named or roles}
    if "date" in offered:
        columns = one("date")
        unit = "date"
    elif "day" in offered and "month" in roles.values():
        unit, columns = "date", one("day") + one("month")
    elif found := next((role for role in ("week", "month", "day", "year") if role in offered), ""):
        unit, columns = found, one(found)
    else:
        raise ModelError(
            f"None of the columns {names_of(table.columns)} holds dates, weeks or months that can "
            f"be read. Name one with `time`, and write it like {EXAMPLES}. {WAY_OUT}"
        )
    if unit == "day" and one("year"):
        raise ModelError(f"The days in {columns[0].name!r} have a year and no month. Write dates.")
    dated = any(
        read_cell(text).year or (whole(text) or 0) > 999 for c in columns for text in c.sample
    )
    return unit, columns if dated or unit in ("year", "day") else columns + one("year")


def _first_of_each_interval(columns: list[Column]) -> list[Column]:
    """Of two columns headed like `From` and `To`, the first."""
    starts = [column for column in columns if not marks_the_end(column)]
    begins = {"start", "starting", "from", "begin", "beginning", "awal", "mulai", "dari", "inicio"}
    return starts if len(starts) == 1 and begins & set(words(starts[0].name)) else columns


def marks_the_end(column: Column) -> bool:
    ends = {"end", "ending", "ended", "last", "to", "until", "akhir", "sampai", "fin", "hasta"}
    heading = words(re.sub(r"\(.*\)", "", column.name))
    inner = {"to", "last"}.intersection(heading[1:-1])  # as in "Date reported to ministry"
    return bool(ends & set(words(column.name)) - inner)


def dates_in(column: Column, form: DateFormat) -> np.ndarray:
    """The parts of the dates in a second column."""
    return _read(column, "date", form, None, Times("date", np.empty(0), [column], [], []))


def _read(column: Column, role: str, form: DateFormat, year: object, times: Times) -> np.ndarray:
    if column is not times.columns[0]:  # a year or a month may be written only where it changes
        column = column.filled_down()
    codes, texts = column.distinct
    cells = [_number(text, role, form.epoch) or read_cell(text) for text in texts]
    if role == "year" and column.kind == "text":
        cells = [Cell("year", year_in(text) or 0) for text in texts]
    if role == "date":
        cells = _undo_swaps(_settle_order(cells, texts, column, form, times.notes), times)
        cells = cells if year is not None else _settle_short(cells, texts)
        if any((whole(text) or 0) in SERIALS for text in texts):
            times.notes.append(tr("as a spreadsheet's numbers for dates"))
    parts = np.full((len(cells), 4), ABSENT)
    for row, cell in zip(parts, cells, strict=True):
        if cell.kind == "pair" and role in ("week", "month"):
            row[[YEAR, PARTS[role]]] = cell.year, cell.month
        elif cell.kind == role or (role == "date" and cell.kind in ("either", "short")):
            row[:] = [value or ABSENT for value in cell[1:]]
            if role == "day":
                row[DAY] = cell.day  # there may be a day 0
    return parts[codes]


def _number(text: str, role: str, epoch: date) -> Cell | None:
    """What a bare number means in a column of years, months, days, weeks or dates."""
    value = whole(text)
    if value is None:
        return None
    if role == "date":
        if value in SERIALS:
            return Cell("date", *(epoch + timedelta(value)).timetuple()[:3])
        year, rest = divmod(value, 10_000)
        return Cell("date", year, *divmod(rest, 100)) if year in YEARS else None
    if role == "year":
        return Cell("year", value) if value in YEARS else None
    if role != "day" and value // 100 in YEARS:
        return Cell("pair", *divmod(value, 100))
    return Cell(role, **{role: value})


def _settle_order(
    cells: list[Cell], texts: list[str], column: Column, form: DateFormat, notes: list[str]
) -> list[Cell]:
    """Decide once, for the whole column, whether 1/2/2020 is in January or in February."""
    either = {t.strip(): c for t, c in zip(texts, cells, strict=True) if c.kind == "either"}
    if not either:
        return cells
    dayfirst, turned = form.dayfirst, list(map(_year_first, either.values()))
    if not any(map(year_in, either)):
        if form.yearfirst:
            notes.append(tr("read year first"))
            return [_year_first(cell) if cell.kind == "either" else cell for cell in cells]
        possible = all(cell.month <= 12 and 1 <= cell.day <= 31 for cell in turned)
        nearer = possible and _span(turned) < _span(list(either.values()))
        if nearer and dayfirst is None and form.yearfirst is None:
            raise ModelError(
                f"The dates in {column.name!r}, such as {next(iter(either))!r}, may have the year "
                "first. Say what comes first with yearfirst=True, dayfirst=True or dayfirst=False."
            )
    if dayfirst is None:
        days = [text for text, cell in either.items() if cell.day > 12]
        months = [text for text, cell in either.items() if cell.month > 12]
        if days and months:
            raise ModelError(
                f"In {column.name!r}, {days[0]!r} has the day first and {months[0]!r} the month. "
                "Write the dates in one order."
            )
        doubtful = [text for text, cell in either.items() if cell.day != cell.month]
        if doubtful and not days and not months:
            raise ModelError(
                f"The dates in {column.name!r}, such as {doubtful[0]!r}, may have the day or the "
                "month first. Say which with dayfirst=True or dayfirst=False."
            )
        dayfirst = not months
    notes.append(tr("read day first") if dayfirst else tr("read month first"))
    if dayfirst:
        return cells
    return [c._replace(day=c.month, month=c.day) if c.kind == "either" else c for c in cells]


def _year_first(cell: Cell) -> Cell:
    return Cell("date", full_year(cell.day), cell.month, cell.year % 100)


def _span(cells: list[Cell]) -> int:
    """About how many days lie between the first and the last."""
    return int(np.ptp([372 * cell.year + 31 * cell.month + cell.day for cell in cells]))


def _undo_swaps(cells: list[Cell], times: Times) -> list[Cell]:
    """A spreadsheet that expects the other order swaps day and month where it can, to the 12th.

    It leaves the later days as text. So two forms that part just there show what happened.
    """
    left = [cell for cell in cells if cell.kind == "either"]
    turned = {c: c._replace(month=c.day, day=c.month) for c in cells if c.kind == "date"}
    if not left or min(cell.day for cell in left) <= 12 or any(c.day > 12 for c in turned):
        return cells
    if set(turned) == set(turned.values()):
        return cells
    undo = _span([*left, *turned.values()]) <= _span([*left, *turned])
    times.warnings.append(
        "Only the dates after the 12th of a month are text, so a spreadsheet probably swapped the "
        f"day and the month of the others. They were {'swapped back' if undo else 'left so'}."
    )
    return [turned.get(cell, cell) for cell in cells] if undo else cells


def _settle_short(cells: list[Cell], texts: list[str]) -> list[Cell]:
    """Jan-20 is how a spreadsheet writes January 2020, if the column then runs month by month."""
    short = [(t.strip(), c) for t, c in zip(texts, cells, strict=True) if c.kind == "short"]
    months = {12 * full_year(cell.day) + cell.month for _, cell in short}
    two_digits = all(text[-2:].isdigit() for text, _ in short)
    within_month = sum(a.month == b.month for (_, a), (_, b) in pairwise(short))
    if within_month > len(short) / 2 and len({cell.day for _, cell in short}) >= 28:
        return cells  # Jan 01, Jan 02, ...
    if len(months) < 2 or not two_digits or len(months) < 0.75 * (max(months) - min(months)):
        return cells
    return [Cell("date", full_year(c.day), c.month) if c.kind == "short" else c for c in cells]


def _give_years(parts: np.ndarray, unit: str, year: object, column: Column, titles: str) -> None:
    first = whole(str(year))
    if first not in YEARS:
        likely = next(iter(YEAR_IN_TEXT.findall(titles)), 2015)
        given = "" if year is None else f"; got {year!r:.40}"
        raise ModelError(
            f"The {unit}s in {column.name!r} have no year. Give that of the earliest, as in "
            f"year={likely}, or name a column of years with `year`{given}."
        )
    rows = np.flatnonzero(parts[:, WEEK if unit == "week" else MONTH] != ABSENT)
    parts[rows, YEAR] = first
    count_years_on(parts, unit, rows)


def count_years_on(parts: np.ndarray, unit: str, rows: np.ndarray) -> None:
    """Keep the earliest year, and begin the next where the weeks or months start again."""
    part, length = (WEEK, 52) if unit == "week" else (MONTH, 12)
    steps = np.diff(parts[rows, part])
    direction = 1 if np.sign(steps[abs(steps) < length / 2]).sum() >= 0 else -1
    turns = direction * np.cumsum([0, *(direction * steps < -length / 2)])
    parts[rows, YEAR] += (turns - turns.min())[: len(rows)]
