"""Find the table in a grid of texts: its rows of headings, its columns, and its titles."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from ...core.errors import ModelError
from ...core.language import tr
from .cells import (
    TIMES,
    YEARS,
    count_values,
    is_total,
    kind_of,
    meaning,
    read_cell,
    whole,
    words,
    year_in,
)
from .grid import SAMPLE_ROWS, Texts
from .table import WAY_OUT, Column, Report, Table, joined, usual_kind

Row = list[str]
MOST_TITLES = 2000  # more rows of bare text than this are records with a gap, and not titles


def find_table(grid: Texts, report: Report) -> Table:
    filled = grid != ""
    rows = np.flatnonzero(filled.any(axis=1))
    top = [[" ".join(cell.split()) for cell in grid[row]] for row in rows[:SAMPLE_ROWS]]
    if not any(map(any, top)):
        raise ModelError("The file is empty.")
    at, names = _main_heading(top)
    last = at
    while 0 <= last < len(top) - 2 and _divides(*top[last : last + 3]):
        last += 1
        names = [own or above for own, above in zip(top[last], names, strict=True)]
    levels = _levels(names, top[:last])
    titles = [joined(row) for row in top[: max(at, 0)]]
    for row, title in zip(rows, titles, strict=False):
        report.skipped += (
            [tr("row {row}, above the header: {text}", row=row + 1, text=title)] if title else []
        )
    if last >= 0 and _numbers_the_columns(top[last + 1 : last + 3], names):
        last += 1
        report.skipped.append(tr("row {row}, which numbers the columns", row=rows[last] + 1))
    rows = rows[last + 1 :]
    if not rows.size:
        raise ModelError(f"There is no row of data under {joined(names)!r}.")
    # With no empty row among them, the rows need not be copied.
    body = grid[rows[0] : rows[-1] + 1] if np.ptp(rows) < len(rows) else grid[rows]
    kept = [i for i, name in enumerate(names) if name or filled[rows, i].any()]
    full = _numbered([" ".join(levels[i]) or f"column {i + 1}" for i in kept])
    short = _numbered([names[i] or f"column {i + 1}" for i in kept])
    columns = [Column(full[n], body[:, i], levels[i], short[n]) for n, i in enumerate(kept)]
    headers = {joined(row) for row in top[max(at - 1, 0) : last + 1] if sum(map(bool, row)) > 1}
    return _with_sections(Table(columns, rows + 1), titles, headers, report)


def _numbered(names: Row) -> Row:
    """Names that differ: the second 'Cases' becomes 'Cases (2)'."""
    seen, numbered = Counter[str](), []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} ({seen[name]})" if seen[name] > 1 else name)
    return numbered


def _main_heading(top: list[Row]) -> tuple[int, list[str]]:
    """Which of the first rows names the columns, or -1, and the names.

    It lies above the first row that looks like the rest. Titles, units and groups of columns
    may lie there too, so it is the one that names the most columns of times and numbers.
    """
    kinds = [[kind_of(cell) for cell in row] for row in top]
    with_values = [row for row in kinds if set(row) - {"text", "empty"}]
    if not with_values:
        raise ModelError(
            f"No row holds a date or a number. The first is {joined(top[0])!r}. "
            f"Write times like 2015-05-17. {WAY_OUT}"
        )
    usual = [usual_kind(column) for column in zip(*with_values, strict=True)]
    valued = [i for i, kind in enumerate(usual) if kind not in ("text", "empty")] or [0]
    key = next((i for i in valued if usual[i] in TIMES), valued[0])

    def is_data(at: int) -> bool:
        alike = all(kinds[at][i] in (usual[i], "empty") for i in valued)
        return alike and kinds[at][key] != "empty" and not are_years(top[at])

    def names(at: int) -> list[str]:
        above = top[at - 1] if at and sum(map(bool, top[at - 1])) > 1 else top[at]
        return [own or merged for own, merged in zip(top[at], above, strict=True)]

    def may_be_header(at: int) -> bool:
        values = any(kinds[at][i] == usual[i] for i in valued)
        enough = sum(map(bool, top[at])) >= min(2, len(valued))
        return enough and (not values or are_years(top[at]) or _years_beside(top[at], key))

    def merit(at: int) -> tuple[int, int, int]:
        named = {names(at)[i] for i in valued} - {""}
        units = sum(name[0] in "([" for name in named)
        return len(named) - units, sum(bool(meaning(name)) for name in set(names(at))), at

    first = next((at for at in range(len(top)) if is_data(at)), len(top))
    at = max(filter(may_be_header, range(first)), key=merit, default=-1)
    return at, names(at) if at >= 0 else [""] * len(usual)


def are_years(row: list[str]) -> bool:
    """Whether the numbers of a row are successive years."""
    numbers = [whole(cell) or 0 for cell, _ in groupby(row) if kind_of(cell) == "number"]
    in_order = len(numbers) > 1 and set(np.diff(numbers).tolist()) in ({1}, {-1})
    has_time = any(kind_of(cell) in TIMES for cell in row)
    return in_order and numbers[0] in YEARS and not has_time


def _years_beside(row: list[str], key: int) -> bool:
    """Whether a row is like `Month, 2019, 2022`."""
    years = all(whole(cell) in YEARS for cell in row if kind_of(cell) == "number")
    return years and meaning(row[key]) in ("month", "week")


def _divides(upper: Row, lower: Row, below: Row) -> bool:
    """Whether the second of three rows names the parts of headings that span several columns."""
    own = [i for i, cell in enumerate(lower) if cell and cell != upper[i]]
    if own and all(kind_of(upper[i]) in TIMES and whole(lower[i]) in YEARS for i in own):
        return True  # the year of each month
    later = {i for i in own if any(upper[:i]) and upper[i] in ("", upper[i - 1])}
    alone = [lower[i] for i in own if not {i, i + 1} & later]  # under a heading of one column
    if not later or count_values(alone) or not all(re.search(r"\w", lower[i]) for i in own):
        return False
    if all(kind_of(lower[i]) != "number" for i in own):
        return any(kind_of(below[i]) not in (kind_of(lower[i]), "empty") for i in later)
    numbers = [whole(lower[i]) or 0 for i in own if not is_total(lower[i])]
    counting = len(later) > 1 and all(b in (a + 1, 1) for a, b in pairwise(numbers))
    return not alone and (counting or all(number in YEARS for number in numbers))


def _levels(names: Row, above: list[Row]) -> list[tuple[str, ...]]:
    """Each column's headings from the top down, as far as they are needed to tell it apart."""
    levels: list[tuple[str, ...]] = [(name,) if name else () for name in names]
    for row in above[:-4:-1]:
        groups = _spread(row, names)
        repeats = Counter(levels)
        timed = [kind_of(name) in (*TIMES, "number") for name in names]
        several = len({group for group, time in zip(groups, timed, strict=True) if time} - {""}) > 1
        for i, (own, group) in enumerate(zip(list(levels), groups, strict=True)):
            numbered = len(own) == 1 and own[0].isdecimal() and not year_in(own[0])
            needed = repeats[own] > 1 or numbered or (timed[i] and several)
            if own and group and group not in own and needed:
                levels[i] = (group, *own)
    return levels


def _spread(row: Row, names: Row) -> Row:
    """A heading holds for the columns to its right, up to the next heading or unnamed column."""
    spread = list(row)
    for i in range(1, len(row)):
        spread[i] = row[i] or (spread[i - 1] if names[i] else "")
    return spread


def _numbers_the_columns(rows: list[Row], names: Row) -> bool:
    """Whether the first of two rows is a form's 1, 2, 3, ... or (1), (2), (3), ..."""
    if len(rows) < 2:
        return False
    first, second = ([cell for cell, n in zip(row, names, strict=True) if n] for row in rows)
    if [cell.strip("()[]-") for cell in first] != [str(i + 1) for i in range(len(first))]:
        return False
    return len(first) > 1 and (second[0] == "1" or any(map(words, second)) or first[0] != "1")


def _with_sections(table: Table, titles: Row, headers: set[str], report: Report) -> Table:
    """Note the titles that divide the rows into sections, and drop repeats of the header."""
    bare = _rows_without_values(table)
    if not table.rows.size > len(bare) <= MOST_TITLES:
        return table
    first = table.columns[0].cells[:MOST_TITLES]
    alike = np.flatnonzero((first == table.columns[0].alias) | (first == "")).tolist()
    texts = {index: joined(table.texts(index)) for index in {*bare, *alike}}
    repeats = [index for index, text in sorted(texts.items()) if text in headers]
    for column in table.columns:
        for index in bare if kind_of(column.alias) in TIMES else []:
            cell = column.cells[index]
            if kind_of(cell) in TIMES and read_cell(cell) != read_cell(column.levels[-1]):
                raise ModelError(f"Row {table.rows[index]} heads a second table. {WAY_OUT}")
    breaks = {index: texts[index] for index in bare if not is_total(texts[index])}
    breaks |= dict.fromkeys(repeats, "")
    labels = np.full(len(table.rows), joined(titles) or f"from row {table.rows[0]}", dtype=object)
    for _, run in groupby(enumerate(sorted(breaks)), lambda pair: pair[1] - pair[0]):
        indices = [index for _, index in run]
        if (start := indices[-1] + 1) < len(labels):
            title = joined(breaks[index] for index in indices)
            labels[indices[0] :] = title or f"from row {table.rows[start]}"
    if breaks and len(set(labels)) > 1:
        table = replace(table, sections=Column("section", labels))
    report.skipped += [
        tr("row {row}, the header again", row=table.rows[index]) for index in repeats
    ]
    return table.take(~np.isin(np.arange(len(labels)), repeats))


def _rows_without_values(table: Table) -> list[int]:
    """The rows that hold words, and no time, count or mark such as "-" where others do."""
    valued = [c for c in table.columns if c.kind not in ("text", "empty") and c.meaning != "serial"]
    rows = np.arange(len(table.rows) if valued else 0)
    for column in sorted(valued, key=lambda column: column.kind not in TIMES):
        part = column if len(rows) == len(table.rows) else column.at(rows)
        rows = rows[part.map(_is_wordy if column.kind != "number" else _is_no_count)]
    return rows.tolist()


def _is_wordy(text: str) -> bool:
    return kind_of(text) in ("text", "empty") or bool(whole(text) in YEARS)


def _is_no_count(text: str) -> bool:
    return not text.strip() or (kind_of(text) != "number" and bool(words(text)))
