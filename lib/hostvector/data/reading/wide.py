"""Turn a wide table, with times across the top or blocks side by side, into a long one."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.errors import ModelError
from ...core.language import tr
from .cells import (
    MONTH_NAMES,
    TIMES,
    YEAR_IN_TEXT,
    is_total,
    kind_of,
    meaning,
    plain,
    words,
    year_in,
)
from .evidence.columns import check_columns_across, which_counts
from .header import are_years
from .table import WAY_OUT, Column, Report, Table, joined, names_of

MONTH_OF_NUMBER = {str(i): names.split()[0] for i, names in enumerate(MONTH_NAMES, 1)}


class Heading(NamedTuple):
    """A heading such as "Jan deaths", as its time and the variable that is counted."""

    time: str
    variable: str


def stack_blocks(table: Table) -> Table:
    """A table whose columns begin again to the right, with later times, as one long block."""
    names = [column.levels[-1:] for column in table.columns]
    width = names.index(names[0], 1) if names[0] and names[0] in names[1:] else len(names)
    blocks = len(names) // width
    if blocks < 2 or names != names[:width] * blocks:
        return table
    alike = [table.columns[i::width] for i in range(width)]
    times = [columns for columns in alike if _is_time(columns[0]) or columns[0].meaning == "year"]
    shared = [set(a.sample) & set(b.sample) for a, b, *_ in times]
    if all(any(not is_total(text) for text in texts) for texts in shared):
        return table
    columns = [
        Column(same[0].alias, np.concatenate([column.cells for column in same])) for same in alike
    ]
    return Table(columns, np.tile(table.rows, blocks))


def unfold(table: Table, count: list[object], report: Report) -> tuple[Table, list[Column]]:
    """A row for each cell under a time, and the columns of counts; or the table as it is."""
    headings = _times_across(table) or _years_across(table, count)
    named = [_named(name, headings, table) for name in count]
    chosen = [column for columns in named for column in columns] or list(headings)
    if not headings or not set(chosen) <= set(headings):
        return table, []
    variables: dict[str, dict[str, Column]] = {}
    one_series = count and len({headings[column].time for column in chosen}) == len(chosen)
    for column in dict.fromkeys(chosen):
        time, variable = headings[column]
        cells = variables.setdefault("" if one_series else variable, {})
        if cells.setdefault(time, column) is not column:
            raise ModelError(
                f"The columns {names_of([cells[time], column])} are for the same time, and "
                f"nothing says how they differ. Give them different headings. {WAY_OUT}"
            )
    check_columns_across(table, list(headings), report)
    times = list(dict.fromkeys(headings[column].time for column in chosen))
    rows = _rows_of_counts(table, chosen, report)
    counts = [_stacked(by_time, times, rows) for by_time in variables.values()]
    if len(counts) > 1 and not count:
        raise which_counts([replace(c, name=v) for c, v in zip(counts, variables, strict=True)])
    rest = replace(table, columns=[column for column in table.columns if column not in headings])
    rest = rest.take(np.tile(rows, len(times)))
    name = "year" if times[0].isdecimal() else "headings"
    across = Column(name, np.repeat(np.array(times, dtype=object), len(rows)))
    return replace(rest, columns=[*rest.columns, across, *counts], across=across), counts


def _is_time(column: Column) -> bool:
    return column.kind in TIMES or column.meaning in ("week", "month")


def _times_across(table: Table) -> dict[Column, Heading]:
    """The columns that are headed by a date, a week or a month, if there are several."""
    split = {c: _split(c.levels) for c in table.columns if c.kind not in TIMES}
    found = {c: heading for c, heading in split.items() if kind_of(heading.time) in TIMES}
    bare = {c: heading for c, heading in found.items() if not heading.variable}
    if len(bare) > 1:
        return bare
    dated = any(column.kind in TIMES for column in table.columns)
    return found if len({heading.time for heading in found.values()}) > 1 and not dated else {}


def _years_across(table: Table, count: list[object]) -> dict[Column, Heading]:
    """The columns that are headed by a year, unless the rows have years of their own."""
    found = {
        column: Heading(str(year), _without_year(" ".join(column.levels)))
        for column in table.columns
        if (year := year_in(" ".join(column.levels)))
        and column.kind not in TIMES
        and not (column.levels[1:] and meaning(column.levels[-1]) in ("week", "month", "serial"))
    }
    down = [column for column in table.columns if _is_time(column) and column not in found]
    if any(re.search(r"\d{4}", text) for column in down for text in column.sample[:1]):
        return {}
    if any(column.meaning == "year" and column not in found for column in table.columns):
        return {}
    is_title = len(found) == 1 and any(h.variable for h in found.values())  # as in "Cases 2019"
    return {} if is_title and not count else found


def _without_year(heading: str) -> str:
    """What a heading says besides its year, and besides a mark that points to a footnote."""
    return " ".join(YEAR_IN_TEXT.sub("", heading).split()).strip("*† ")


def _split(levels: tuple[str, ...]) -> Heading:
    """The time in a column's headings, and the rest of them."""
    if levels and levels[-1].isdecimal() and not year_in(levels[-1]):
        for start in range(len(levels) - 1):
            if kind_of(text := " ".join(levels[start:])) == "week":  # "Week" above "1"
                levels = (*levels[:start], text)
                break
        if levels[1:] and meaning(levels[-2]) == "month" and levels[-1] in MONTH_OF_NUMBER:
            levels = (*levels[:-2], MONTH_OF_NUMBER[levels[-1]])
    parts = [_split_text(level) for level in levels]
    time = " ".join(part.time for part in parts if part.time)
    if kind_of(time) not in TIMES:  # a week under its month: the month is no variable
        weeks = [part.time for part in parts if kind_of(part.time) != "month"]
        time = " ".join(filter(None, weeks)) or time
    return Heading(time, " ".join(part.variable for part in parts if part.variable))


def _split_text(text: str) -> Heading:
    """The longest run of words at either end that is a time or a year."""
    parts = text.replace("_", " ").split()[:12]
    for length in range(len(parts), 0, -1):
        for time, rest in (parts[:length], parts[length:]), (parts[-length:], parts[:-length]):
            heading = Heading(" ".join(time), " ".join(rest))
            is_year = length == 1 and time[0].isdecimal() and year_in(time[0])
            if is_year or (kind_of(heading.time) in TIMES and "month" not in map(kind_of, rest)):
                return heading
    return Heading("", text)


def _named(name: object, headings: dict[Column, Heading], table: Table) -> list[Column]:
    """The columns of a variable, or else the one column of that name."""
    found = [c for c, heading in headings.items() if plain(heading.variable) == plain(str(name))]
    return found or [table.column(name, "count")]


def _rows_of_counts(table: Table, columns: list[Column], report: Report) -> np.ndarray:
    """The rows, less the titles and the notes. Those have neither a number nor a mark."""
    cells = np.column_stack([column.cells for column in columns])
    filled = np.any([column.map(_is_count_or_mark) for column in columns], axis=0)
    if not filled.any():
        return np.arange(len(filled))
    if all(year_in(column.name) for column in columns):
        for index in np.flatnonzero(filled)[1:]:
            if are_years(list(cells[index])):
                raise ModelError(f"Row {table.rows[index]} heads a second table. {WAY_OUT}")
    timed = [column for column in table.columns if _is_time(column) and column not in columns]
    for column in timed + [column for column in table.columns if column.meaning == "year"]:
        filled |= column.map(lambda text: kind_of(text) not in ("text", "empty"))
    for index in np.flatnonzero(~filled):
        texts, row = table.texts(index), table.rows[index]
        report.skipped.append(tr("row {row}, no counts: {text}", row=row, text=joined(texts)))
        inside = filled[:index].any() and filled[index:].any()
        if inside and sum(map(bool, texts)) > 1 and not is_total(joined(texts)):
            report.warnings.append(
                tr("Row {row} has no counts, and was left out: {text}", row=row, text=joined(texts))
            )
    return np.flatnonzero(filled)


def _is_count_or_mark(text: str) -> bool:
    return bool(text.strip()) and (kind_of(text) in ("number", "empty") or not words(text))


def _stacked(by_time: dict[str, Column], times: list[str], rows: np.ndarray) -> Column:
    absent = np.full(len(rows), "", dtype=object)
    cells = [by_time[time].cells[rows] if time in by_time else absent for time in times]
    columns = list(by_time.values())
    return Column(f"{columns[0].name} to {columns[-1].name}", np.concatenate(cells))
