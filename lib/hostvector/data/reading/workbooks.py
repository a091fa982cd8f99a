"""Turn a sheet of an xlsx, xls or ods workbook into a grid of texts.

Calamine sets aside memory for the whole rectangle around a sheet's cells, so that rectangle is
measured first. An xls sheet needs no measuring: the format's own limits are below ours.
"""

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import IO
from xml.parsers import expat
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...core.errors import ModelError, quoted, suggestion
from ...core.language import tr
from .cells import count_values, kind_of
from .grid import EPOCH_1900, EPOCH_1904, SAMPLE_ROWS, Covered, Grid, Texts, as_text, check_size
from .table import WAY_OUT

Range = tuple[tuple[int, int], tuple[int, int]]  # the row and column of two corners

ZIP, XLS = b"PK\3\4", b"\xd0\xcf\x11\xe0"  # how the files begin
XLS_1904 = re.compile(rb"\x22\0\x02\0\x01\0[\x0e\xda]\0\x02\0")  # the record, and the next one
XML_1904 = re.compile(rb"""date1904=["'](1|true)|null-date[^>]*["']1904""")
FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
UNPLACED_CELL = re.compile(rb"[<:]c(?! r=)[\s>]")
ROW_NUMBER = re.compile(rb"""row\s[^>]*?\br=["'](\d+)""")
BYTES_AT_A_TIME = 4_000_000


def read_workbook(content: bytes, name: str | None) -> Grid:
    try:
        epoch, merged = _survey(content)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            sheet = _choose_sheet(book, name)
            cells = _texts(sheet)
            _fill_merged(cells, sheet.merged_cell_ranges or merged.get(sheet.name, []))
            return Grid(cells, tr("sheet {name}", name=repr(sheet.name)), epoch)
    except (ModelError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each parser has its own, and a panic in Rust is no Exception
        raise ModelError(
            "This is a damaged workbook, or has a password, or is not xlsx, xls or ods "
            f"({error!r:.100}). Save it as xlsx or CSV."
        ) from None


def _survey(content: bytes) -> tuple[date, dict[str, list[Range]]]:
    """Check the size, and find what calamine does not give: the epoch, and ods's merged cells."""
    if content.startswith(XLS):
        return EPOCH_1904 if XLS_1904.search(content) else EPOCH_1900, {}
    epoch, ods = EPOCH_1900, _OdsSurvey()
    with ZipFile(io.BytesIO(content)) as archive:
        check_size(MB=sum(part.file_size for part in archive.infolist()) / 1e6)
        for name in archive.namelist():
            if name.endswith("workbook.bin"):
                raise ModelError("This is an xlsb workbook. Save it as xlsx or CSV.")
            with archive.open(name) as part:
                head = part.read(BYTES_AT_A_TIME)
                epoch = EPOCH_1904 if XML_1904.search(head) else epoch
                part.seek(0)
                if name == "content.xml":
                    ods.parse(part)
                elif b"sheetData" in head:
                    _check_xlsx_sheet(part)
    return epoch, ods.merged


def _check_xlsx_sheet(part: IO[bytes]) -> None:
    """Measure the cells themselves, since some programs state a sheet's size wrongly."""
    height = width = 0
    for xml in _whole_rows(part):
        if places := FILLED_CELL.findall(xml):
            letters, numbers = map(set, zip(*places, strict=True))
            width = max(width, *map(_column_number, letters))
            height = max(height, *map(int, numbers))
        if UNPLACED_CELL.search(xml):  # with no address, a cell follows the one before
            rows = xml.split(b"row>")
            width = max(width, *(len(UNPLACED_CELL.findall(row)) for row in rows))
            height = max([height + len(rows) * (not places), *map(int, ROW_NUMBER.findall(xml))])
        check_size(rows=height, columns=width, cells=height * width)


def _whole_rows(part: IO[bytes]) -> Iterator[bytes]:
    """The XML of a sheet's cells, in pieces that end with a row."""
    rest = b""
    while more := part.read(BYTES_AT_A_TIME):
        xml, _, rest = (rest + more).rpartition(b"row>")
        yield xml


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(letters.upper()[::-1]))


@dataclass
class _OdsSurvey:
    """A walk through an ods file, in which one element may stand for many rows or cells."""

    merged: dict[str, list[Range]] = field(default_factory=dict)
    sheet: str = ""
    row: int = 0
    next_row: int = 0
    column: int = 0
    width: int = 0

    def parse(self, part: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.ParseFile(part)

    def _element(self, tag: str, attributes: dict[str, str]) -> None:
        def number(what: str) -> int:
            return int(attributes.get(f"table:number-{what}", 1))

        if tag == "table:table":
            self.sheet, self.next_row, self.width = attributes.get("table:name", ""), 0, 0
        elif tag == "table:table-row":
            self.row, self.column = self.next_row, 0
            self.next_row += number("rows-repeated")
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            first = self.row, self.column
            last = self.row + number("rows-spanned") - 1, first[1] + number("columns-spanned") - 1
            if last != first:
                self.merged.setdefault(self.sheet, []).append((first, last))
            self.column += number("columns-repeated")
            if any(name.startswith("office:") or "formula" in name for name in attributes):
                self.width = max(self.width, self.column)
                check_size(rows=self.next_row, columns=self.width, cells=self.next_row * self.width)


def _choose_sheet(book: CalamineWorkbook, name: str | None) -> CalamineSheet:
    """The sheet that is named, or else the one visible sheet that holds a table."""
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if name is not None:
        if name not in (names := [sheet.name for sheet in sheets]):
            raise ModelError(f"The workbook has no sheet {name!r}. {suggestion(name, names)}")
        return book.get_sheet_by_name(name)
    visible = [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or sheets
    tables, chosen = [], None
    for each in visible:
        if _holds_a_table(sheet := book.get_sheet_by_name(each.name)):
            tables.append(each.name)
            chosen = sheet
    if len(tables) > 1:
        raise ModelError(
            f"The sheets {quoted(tables)} each hold a table. Choose one, as in sheet={tables[0]!r}."
            f" {WAY_OUT}"
        )
    return chosen or book.get_sheet_by_name(visible[0].name)


def _holds_a_table(sheet: CalamineSheet) -> bool:
    rows = sheet.to_python(nrows=SAMPLE_ROWS)
    return sum(count_values(map(as_text, row)) > 0 for row in rows) > 1


def _texts(sheet: CalamineSheet) -> Texts:
    height, width = (last + 1 for last in sheet.end or (0, 0))
    check_size(rows=height, columns=width, cells=height * width)
    values = np.array(sheet.to_python(skip_empty_area=False) or [[""]], dtype=object)
    return np.frompyfunc(as_text, 1, 1)(values)


def _fill_merged(cells: Texts, ranges: Iterable[Range]) -> None:
    """A merged cell holds for every row that it covers. Headings are spread across later."""
    for (top, left), (bottom, right) in ranges:
        if (block := cells[top : bottom + 1, left : right + 1]).size:
            if kind_of(block[0, 0]) == "number":
                block[:, 1:].fill(Covered(""))
            block[1:, 0].fill(Covered(block[0, 0]))
