"""Turn a file or a DataFrame into a grid of texts. A file's content decides, not its name."""

import codecs
import csv
import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import ModelError
from ...core.language import tr, translatable
from .cells import count_values
from .grid import SAMPLE_ROWS, Grid, Texts, as_text, check_size
from .workbooks import XLS, ZIP, read_workbook

SEPARATORS = {
    "\t": translatable("{encoding} text with tabs"),
    ";": translatable("{encoding} text with semicolons"),
    ",": translatable("{encoding} text with commas"),
    "|": translatable("{encoding} text with bars"),
}
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
CELLS_AT_A_TIME = 200_000  # few enough to stay in the processor's cache while they are copied


def read_frame(frame: pd.DataFrame) -> Grid:
    """The headings and then the rows. The index is a column, unless it only numbers the rows."""
    check_size(rows=len(frame), columns=frame.shape[1], cells=frame.size)
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    headings = [frame.columns.get_level_values(i) for i in range(frame.columns.nlevels)]
    if frame.columns.tolist() == list(range(frame.shape[1])):
        headings = []
    cells = np.empty((len(headings) + len(frame), frame.shape[1]), dtype=object, order="F")
    for row, level in enumerate(headings):
        cells[row] = [re.sub(r"^Unnamed: \d.*", "", text) for text in _as_texts(level)]
    for column, (_, values) in enumerate(frame.items()):
        cells[len(headings) :, column] = _as_texts(values)
    return Grid(cells, f"{len(frame)} × {frame.shape[1]}")


def _as_texts(values: "pd.Series | pd.Index") -> Texts:
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(values.astype(str))
    if isinstance(distinct, pd.PeriodIndex):
        distinct = distinct.start_time
    return np.array([*map(as_text, distinct.tolist()), ""], dtype=object)[codes]  # a gap is -1


def read_file(path: Path, sheet: str | None, encoding: str | None) -> Grid:
    try:
        if not path.is_file():
            raise ModelError(f"There is no such file. Python looked for {path.absolute()}.")
        check_size(MB=path.stat().st_size / 1e6)
        content = path.read_bytes()
    except OSError as error:
        raise ModelError(f"The file cannot be opened: {error.strerror}.") from None
    if content.startswith((ZIP, XLS)):
        return read_workbook(content, sheet)
    if sheet is not None:
        raise ModelError("This is a text file, which has no `sheet`.")
    text, encoding = _decode(content, encoding)
    grid, separator = _split(text.replace("\r\n", "\n").replace("\r", "\n"))
    return Grid(grid, tr(SEPARATORS[separator], encoding=encoding), separator=separator)


def _decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    marked = [name for mark, name in BYTE_ORDER_MARKS.items() if content.startswith(mark)]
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
        f"This is neither a workbook nor text in {' or '.join(map(str, candidates))}. "
        "Save it as CSV in UTF-8, or name its `encoding`, as in encoding='cp1250'."
    )


def _split(text: str) -> tuple[Texts, str]:
    check_size(rows=(length := text.count("\n")))

    def lines() -> Iterator[str]:
        return (line[0] for line in re.finditer(".+", text))

    sample = [line[:10_000] for line in islice(filter(str.strip, lines()), SAMPLE_ROWS)]

    def merit(separator: str) -> float:
        rows = (next(csv.reader([x], delimiter=separator, skipinitialspace=True)) for x in sample)
        values = sum(count_values(row) for row in rows if len(row) > 1)
        # A comma also splits 12,0 and May 17, 2015 into what look like values. It wins a tie.
        return 0.6 * values + 0.1 if separator == "," else values

    separator = max(SEPARATORS, key=merit)
    width = 1 + max((line.count(separator) for line in lines()), default=0)
    check_size(columns=width, cells=width * length)
    try:
        return _parse(text, separator, length + 1, width), separator
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        if opened := re.search(r"inside string starting at row (\d+)", str(error)):
            raise ModelError(f"A quotation mark in row {opened[1]} is never closed.") from None
        raise ModelError(
            "The rows cannot be split into cells. Is a quotation mark astray?"
        ) from None


def _parse(text: str, separator: str, length: int, width: int) -> Texts:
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
