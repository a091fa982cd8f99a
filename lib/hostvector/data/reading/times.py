"""Find the columns that say when, and read each row's year, month, day and week from them."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import reduce

import numpy as np

from ...core.errors import ModelError
from .cells import YEARS, Cell, full_year, read_cell, whole, words
from .table import TIMES, Column, Table, names_of, some

YEAR, MONTH, DAY, WEEK = range(4)
PARTS = {"year": YEAR, "month": MONTH, "day": DAY, "week": WEEK}
SERIALS, SERIAL_ZERO = range(10_000, 73_000), date(1899, 12, 30)  # how spreadsheets hold dates
ABSENT = -1
EXAMPLES = "2015-05-17, 2015-W20 or May 2015"


@dataclass(frozen=True)
class Times:
    """The year, month, day and week of each row, as far as its `unit` needs them."""

    unit: str  # "date", "week", "month", "year", or "day" for days that are only numbered
    parts: np.ndarray
    columns: list[Column]
    notes: list[str]

    @property
    def known(self) -> np.ndarray:
        needed = {"date": [YEAR, MONTH, DAY], "week": [YEAR, WEEK], "month": [YEAR, MONTH]}
        return (self.parts[:, needed.get(self.unit) or [PARTS[self.unit]]] != ABSENT).all(axis=1)

    def text(self, index: int | np.integer) -> str:
        return " ".join(column.cells[index].strip() for column in self.columns).strip()[:60]


def read_times(
    table: Table,
    names: list[object],
    counted: list[Column],
    year: object,
    dayfirst: bool | None,
    every: object,
) -> Times:
    named = [table.column(name, "time") for name in names]
    roles = {c: _role(c) for c in table.columns if c not in counted}
    if isinstance(year, str) and whole(year) is None:
        roles = {c: role for c, role in roles.items() if role != "year"}
        roles[table.column(year, "year")], year = "year", None
    for column in named:
        roles[column] = _role(column, True) or _role_from(every, column)
    unit, columns = _choose(roles, named, table)

    notes: list[str] = []
    parts = reduce(np.maximum, (_read(c, roles[c], dayfirst, year, notes) for c in columns))
    for column in columns[1:]:  # a year or a month may be written only where it changes
        _fill_down(parts[:, PARTS[roles[column]]], column)
    if unit == "date" and (parts[:, DAY] == ABSENT).all():
        unit = "month"  # Jan-20
    if unit != "day" and (parts[:, YEAR] == ABSENT).all():
        _give_years(parts, unit, year, columns[0])
    elif year is not None:
        raise ModelError(
            "`year` is only for weeks, months or dates that lack one. "
            "To keep a part of the counts, use `where` or `Cases.between`."
        )
    return Times(unit, parts, columns, notes)


def _role(column: Column, named: bool = False) -> str:
    """Which unit of time a column gives, if any."""
    kind, meaning = column.kind, column.meaning
    if meaning == "label" and not named:  # a date of birth
        return ""
    if kind == "pair":
        late = sum(read_cell(text).month > 12 for text in column.sample) > 1
        return "week" if meaning == "week" or (late and meaning != "month") else "month"
    if kind in TIMES:
        return kind
    if kind != "number":
        return ""
    middle = np.median([whole(text) or 0 for text in column.sample])
    is_date = middle // 10_000 in YEARS or int(middle) in SERIALS
    if is_date and (named or meaning in ("date", "day", "week", "month")):
        return "date"
    if meaning == "date":
        return "day" if middle <= 31 else ""
    if meaning in PARTS:
        return meaning
    return "year" if named and middle in YEARS else ""


def _role_from(every: object, column: Column) -> str:
    if column.kind != "number":
        raise ModelError(
            f"The column {column.name!r} holds {some(column.sample, 3) or 'nothing'}, and no "
            f"dates, weeks or months that can be read. Write them like {EXAMPLES}."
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
            f"be read. Name one with `time`, and write it like {EXAMPLES}."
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
    return bool(ends & set(words(column.name)))


def _read(
    column: Column, role: str, dayfirst: bool | None, year: object, notes: list[str]
) -> np.ndarray:
    codes, texts = column.distinct
    cells = [_number(text, role) or read_cell(text) for text in texts]
    if role == "date":
        cells = _settle_order(cells, texts, column, dayfirst, notes)
        cells = cells if year is not None else _settle_short(cells, texts)
        if any((whole(text) or 0) in SERIALS for text in texts):
            notes.append("as a spreadsheet's numbers for dates")
    parts = np.full((len(cells), 4), ABSENT)
    for row, cell in zip(parts, cells, strict=True):
        if cell.kind == "pair" and role in ("week", "month"):
            row[[YEAR, PARTS[role]]] = cell.year, cell.month
        elif cell.kind == role or (role == "date" and cell.kind in ("either", "short")):
            row[:] = [value or ABSENT for value in cell[1:]]
            if role == "day":
                row[DAY] = cell.day  # there may be a day 0
    return parts[codes]


def _number(text: str, role: str) -> Cell | None:
    """What a bare number means in a column of years, months, days, weeks or dates."""
    value = whole(text)
    if value is None:
        return None
    if role == "date":
        if value in SERIALS:
            return Cell("date", *(SERIAL_ZERO + timedelta(value)).timetuple()[:3])
        year, rest = divmod(value, 10_000)
        return Cell("date", year, *divmod(rest, 100)) if year in YEARS else None
    if role == "year":
        return Cell("year", value) if value in YEARS else None
    if role != "day" and value // 100 in YEARS:
        return Cell("pair", *divmod(value, 100))
    return Cell(role, **{role: value})


def _settle_order(
    cells: list[Cell], texts: list[str], column: Column, dayfirst: bool | None, notes: list[str]
) -> list[Cell]:
    """Decide once, for the whole column, whether 1/2/2020 is in January or in February."""
    either = {t.strip(): c for t, c in zip(texts, cells, strict=True) if c.kind == "either"}
    if not either:
        return cells
    years = [cell.year for text, cell in either.items() if str(cell.year) not in text]
    if years and max(years) - min(years) > 24:
        raise ModelError(f"The dates in {column.name!r} may have the year first. Write it in full.")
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
    notes.append("read day first" if dayfirst else "read month first")
    if dayfirst:
        return cells
    return [c._replace(day=c.month, month=c.day) if c.kind == "either" else c for c in cells]


def _settle_short(cells: list[Cell], texts: list[str]) -> list[Cell]:
    """Jan-20 is how a spreadsheet writes January 2020, if the column then runs month by month."""
    short = [(t.strip(), c) for t, c in zip(texts, cells, strict=True) if c.kind == "short"]
    months = {12 * full_year(cell.day) + cell.month for _, cell in short}
    two_digits = all(text[-2:].isdigit() for text, _ in short)
    if len(months) < 2 or not two_digits or len(months) < 0.75 * (max(months) - min(months)):
        return cells
    return [Cell("date", full_year(c.day), c.month) if c.kind == "short" else c for c in cells]


def _fill_down(values: np.ndarray, column: Column) -> None:
    blank = column.map(lambda text: not text.strip())
    written = np.maximum.accumulate(np.where(blank, 0, np.arange(len(values))))
    values[:] = values[written]


def _give_years(parts: np.ndarray, unit: str, year: object, column: Column) -> None:
    """Put the earliest row in `year`, and begin the next year where the numbers start again."""
    first = whole(str(year))
    if first not in YEARS:
        given = "" if year is None else f"; got {year!r:.40}"
        raise ModelError(
            f"The {unit}s in {column.name!r} have no year. Give that of the earliest, as in "
            f"year=2015, or name a column of years with `year`{given}."
        )
    part, length = (WEEK, 52) if unit == "week" else (MONTH, 12)
    rows = np.flatnonzero(parts[:, part] != ABSENT)
    steps = np.diff(parts[rows, part])
    direction = 1 if np.sign(steps[abs(steps) < length / 2]).sum() >= 0 else -1
    turns = direction * np.cumsum([0, *(direction * steps < -length / 2)])
    parts[rows, YEAR] = first + (turns - turns.min())[: len(rows)]
