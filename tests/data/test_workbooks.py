"""Workbooks in each format: merged cells, epochs, hidden sheets and the limits of size."""

from datetime import date, timedelta

import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import hostvector as hv
from hostvector.data.reading import workbooks

DAYS = [date(2015, 5, 17) + timedelta(7 * i) for i in range(3)]
WEEKLY = hv.Cases([3, 9, 2], [0, 7, 14, 21], DAYS[0])
ROWS = [["Date", "Cases"], *zip(DAYS, [3, 9, 2], strict=True)]


def xlsx(path, rows, merged=(), mac=False, hidden=None):
    """`merged` has the first row, the last row and the column of each range, from 0."""
    book = Workbook()
    book.epoch = CALENDAR_MAC_1904 if mac else book.epoch
    for row in rows:
        book.active.append(row)
    for top, bottom, column in merged:
        book.active.merge_cells(None, top + 1, column + 1, bottom + 1, column + 1)
    if hidden:
        book.create_sheet("Old").sheet_state = "hidden"
        for row in hidden:
            book["Old"].append(row)
    book.save(path)
    return path


def xls(path, rows, merged=(), mac=False, hidden=None):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    book.dates_1904 = mac
    for name, content in {"New": rows, "Old": hidden or []}.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name == "Old")
        for i, row in enumerate(content):
            for j, value in enumerate(row):
                sheet.write(i, j, value, *[dated] * isinstance(value, date))
    for top, bottom, column in merged:
        book.get_sheet(0).merge(top, bottom, column, column)
    book.save(path)
    return path


def ods(path, rows, merged=(), repeated=1):
    book, sheet = OpenDocumentSpreadsheet(), Table(name="New")
    spans = {(top, column): bottom - top + 1 for top, bottom, column in merged}
    for i, row in enumerate(rows):
        sheet.addElement(line := TableRow(numberrowsrepeated=repeated))
        for j, value in enumerate(row):
            kind = {date: "date", int: "float"}.get(type(value), "string")
            held = {"date": {"datevalue": str(value)}, "float": {"value": value}}.get(kind, {})
            cell = TableCell(valuetype=kind, numberrowsspanned=spans.get((i, j), 1), **held)
            cell.addElement(P(text=str(value)))
            line.addElement(CoveredTableCell() if value is None else cell)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cases"


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_merged_cell_holds_for_every_row_that_it_covers(path, write):
    places = ["Beta", None, None, "Alfa", None, None]
    rows = [["Place", "Date", "Cases"], *zip(places, DAYS * 2, [4, 4, 1, 3, 9, 2], strict=True)]
    cases = hv.read_cases(write(path, rows, [(1, 3, 0), (4, 6, 0)]), where={"Place": "Alfa"})
    assert cases == WEEKLY and not cases.warnings


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_merged_count_is_not_repeated(path, write):
    with pytest.raises(hv.ModelError, match="row 4, a merged cell holds one count"):
        hv.read_cases(write(path, [*ROWS[:3], [DAYS[2], None]], [(2, 3, 1)]))


@pytest.mark.parametrize("write", [xlsx, xls])
@pytest.mark.parametrize(("mac", "serial"), [(False, 42141), (True, 42141 - 1462)])
def test_dates_count_from_the_workbooks_own_epoch(path, write, mac, serial):
    numbers = [ROWS[0], *([serial + 7 * i, row[1]] for i, row in enumerate(ROWS[1:]))]
    assert hv.read_cases(write(path, numbers, mac=mac)) == WEEKLY
    assert hv.read_cases(write(path, ROWS, mac=mac)) == WEEKLY


@pytest.mark.parametrize("write", [xlsx, xls])
def test_a_hidden_sheet_is_read_only_by_name(path, write):
    write(path, ROWS, hidden=ROWS[:3])
    assert hv.read_cases(path) == WEEKLY
    assert hv.read_cases(path, sheet="Old").total == 12


def test_days_and_months_that_a_spreadsheet_swapped_are_put_back(path):
    onsets = [date(2023, 1, 6) + timedelta(3 * i) for i in range(36)]
    cells = [date(2023, d.day, d.month) if d.day <= 12 else f"{d:%d/%m/%Y}" for d in onsets]
    cases = hv.read_cases(xlsx(path, [["Tanggal", "JK"], *([cell, "L"] for cell in cells)]))
    assert cases == hv.Cases([1, 0, 0] * 35 + [1], range(107), "2023-01-06")
    assert "swapped back" in cases.warnings[0]


def test_a_sheet_past_a_limit_is_refused_before_it_is_parsed(path, monkeypatch):
    monkeypatch.delattr(workbooks, "CalamineWorkbook")
    book = Workbook()
    book.active["A1"] = book.active["ZZ1000000"] = 1
    book.save(path)
    with pytest.raises(hv.ModelError, match="more than 60000000 cells"):
        hv.read_cases(path)
    with pytest.raises(hv.ModelError, match="more than 2000000 rows"):
        hv.read_cases(ods(path, ROWS, repeated=900_000))


def test_cells_that_have_only_a_format_count_toward_no_limit(path):
    book = Workbook()
    for row in ROWS:
        book.active.append(row)
    book.active["XFD1000000"].number_format = "0.0"
    book.save(path)
    assert hv.read_cases(path) == WEEKLY


@pytest.mark.parametrize("count", ["Jml", ["L", "P"]])
def test_a_form_with_a_merged_title_header_and_total(path, count):
    book = Workbook()
    for row in [
        ["LAPORAN DBD 2021"],
        ["No", "Puskesmas", "Bulan", None, None, None, None, None, "Total"],
        [None, None, "Januari", None, None, "Februari"],
        [None, None, "L", "P", "Jml", "L", "P", "Jml"],
        range(1, 10),
        [1, "Alfa", 1, 2, 3, 5, 4, 9, 12],
        [2, "Beta", 0, 1, 1, 2, 6, 8, 9],
        ["JUMLAH", None, 1, 3, 4, 7, 10, 17, 21],
    ]:
        book.active.append(row)
    for cells in ["A1:I1", "A2:A4", "B2:B4", "C2:H2", "I2:I4", "C3:E3", "F3:H3", "A8:B8"]:
        book.active.merge_cells(cells)
    book.save(path)
    cases = hv.read_cases(path, count, year=2021, add=True)
    assert cases == hv.Cases([4, 17], [0, 31, 59], "2021-01-01") and not cases.warnings
