"""Turn a text file or a workbook into a grid of texts, whatever its name says that it is."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import ModelError, quoted, suggestion
from .cells import kind_of

Grid = np.ndarray[Any, np.dtype[np.object_]]

MOST = {"MB": 500, "rows": 2_000_000, "columns": 5_000, "cells": 60_000_000}
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
CELLS_AT_A_TIME = 200_000  # few enough to stay in the processor's cache while they are copied
SAMPLE = 200  # rows that are looked at to find the separator, or the sheet with the table


def read_grid(path: Path, sheet: str | None, encoding: str | None) -> tuple[Grid, str]:
    """The cells of a file, a row of the grid for each of its rows, and how they were read."""
    try:
        if not path.is_file():
            raise ModelError(f"There is no such file. Python looked for {path.absolute()}.")
        _within_limits(MB=path.stat().st_size / 1e6)
        content = path.read_bytes()
    except OSError as error:
        raise ModelError(f"The file cannot be opened: {error.strerror}.") from None
    if content.startswith(b"PK\3\4"):
        return _workbook(content, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError("This is an old .xls workbook, or has a password. Save it as xlsx or CSV.")
    if sheet is not None:
        raise ModelError("This is a text file, which has no `sheet`.")
    text, encoding = _decode(content, encoding)
    grid, separator = _split(text.replace("\r\n", "\n").replace("\r", "\n"))
    return grid, f"{encoding} text with {SEPARATORS[separator]}"


def _within_limits(**sizes: float) -> None:
    for unit, size in sizes.items():
        if size > MOST[unit]:
            raise ModelError(
                f"The file has more than {MOST[unit]:,} {unit}, which is the limit. "
                "Save only the rows and columns that you need."
            )


def _decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    marked = [name for mark, name in MARKS.items() if content.startswith(mark)]
    if encoding or marked:
        candidates = [encoding or marked[0]]
    elif (head := content[:400]).count(0) > len(head) / 4:
        candidates = ["UTF-16-LE" if head[1::2].count(0) > head[::2].count(0) else "UTF-16-BE"]
    else:
        candidates = ["UTF-8", "cp1252"]
    for name in candidates:
        try:
            text = content.decode(name)
        except (UnicodeError, LookupError, TypeError):
            continue
        if "\0" not in text:
            return text.removeprefix("\ufeff").rstrip("\x1a"), name
    raise ModelError(
        f"This is neither an xlsx workbook nor text in {' or '.join(map(str, candidates))}. "
        "Save it as CSV in UTF-8, or name its `encoding`, as in encoding='cp1250'."
    )


def _split(text: str) -> tuple[Grid, str]:
    _within_limits(rows=(length := text.count("\n")))

    def lines() -> Iterator[str]:
        return (line[0] for line in re.finditer(".+", text))

    sample = [line[:10_000] for line in islice(filter(str.strip, lines()), SAMPLE)]

    def merit(separator: str) -> float:
        rows = (next(csv.reader([x], delimiter=separator, skipinitialspace=True)) for x in sample)
        values = sum(_values_in(row) for row in rows if len(row) > 1)
        # A comma also splits 12,0 and May 17, 2015 into what look like values. It wins a tie.
        return 0.6 * values + 0.1 if separator == "," else values

    separator = max(SEPARATORS, key=merit)
    width = 1 + max((line.count(separator) for line in lines()), default=0)
    _within_limits(columns=width, cells=width * length)
    try:
        return _parse(text, separator, length + 1, width), separator
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        if opened := re.search(r"inside string starting at row (\d+)", str(error)):
            raise ModelError(f"A quotation mark in row {opened[1]} is never closed.") from None
        raise ModelError(
            "The rows cannot be split into cells. Is a quotation mark astray?"
        ) from None


def _parse(text: str, separator: str, length: int, width: int) -> Grid:
    # A first line as wide as any keeps pandas from taking a title's width for the table's.
    names = separator.join(map(str, range(width)))
    grid, filled = np.empty((length, width), dtype=object, order="F"), 0
    with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
        for part in pd.read_csv(
            io.BytesIO(f"{names}\n{text}".encode(errors="replace")),
            sep=separator,
            dtype=object,
            na_filter=False,
            index_col=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            chunksize=CELLS_AT_A_TIME // width,
        ):
            grid[filled : filled + len(part)] = part.to_numpy()
            filled += len(part)
    return grid[:filled]


def _values_in(row: Iterable[str]) -> int:
    return sum(kind_of(cell) not in ("text", "empty") for cell in row)


def _workbook(content: bytes, sheet: str | None) -> tuple[Grid, str]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _within_limits(MB=sum(part.file_size for part in archive.infolist()) / 1e6)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no counts
            with closing(load_workbook(io.BytesIO(content), True, data_only=True)) as book:
                chosen = _choose({each.title: each for each in book.worksheets}, sheet)
                return _cells(chosen), f"sheet {chosen.title!r}"
    except ModelError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
        raise ModelError(
            f"This is a damaged workbook, or not one in the xlsx format ({error!r:.100}). "
            "Save it again as xlsx or CSV."
        ) from None


def _choose(sheets: dict[str, Any], name: str | None) -> Any:
    for sheet in sheets.values():
        _within_limits(rows=sheet.max_row or 0)
        sheet.reset_dimensions()  # some programs state them wrongly
    if name is not None:
        if name not in sheets:
            raise ModelError(f"The workbook has no sheet {name!r}. {suggestion(name, sheets)}")
        return sheets[name]
    tables = [
        title
        for title, sheet in sheets.items()
        if sum(_values_in(map(_text, row)) > 0 for row in islice(sheet.values, SAMPLE)) > 1
    ]
    if len(tables) > 1:
        raise ModelError(
            f"The sheets {quoted(tables)} each hold a table. Choose one, as in sheet={tables[0]!r}."
        )
    return sheets[(tables or list(sheets))[0]]


def _cells(sheet: Any) -> Grid:
    rows, width = [], 1
    for row in sheet.values:
        rows.append([_text(value) for value in row])
        while rows[-1] and not rows[-1][-1]:
            rows[-1].pop()
        width = max(width, len(rows[-1]))
        _within_limits(rows=len(rows), columns=width, cells=len(rows) * width)
    grid = np.full((len(rows), width), "", dtype=object)
    for index, row in enumerate(rows):
        grid[index, : len(row)] = row
    return grid


def _text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A workbook's 1.234 is a fraction, and must not pass for a thousand and more.
        return f"{text}0" if re.fullmatch(r"\d+\.\d{3}", text) else text
    return "" if value is None else str(value)
