"""Each form of a file gives the same Cases, or an error that says what to give."""

import io
import re
import zipfile
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

import hostvector as hv
from hostvector.data.reading import files, grid

NAN = np.nan
CLEAN = "Date,Cases\n2015-05-17,3\n2015-05-24,1234\n2015-05-31,12\n2015-06-07,0\n"
COUNTS = [3, 1234, 12, 0]
WEEKLY = hv.Cases(COUNTS, [0, 7, 14, 21, 28], "2015-05-17")
MONTHLY = hv.Cases(COUNTS, [0, 30, 61, 92, 121], "2015-11-01")  # 2016 is a leap year


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments, **options):
        path = tmp_path / "cases.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return hv.read_cases(path, *arguments, **options)

    return read


def table(header, times, counts=COUNTS):
    return "\n".join([header, *(f"{t};{c}" for t, c in zip(times, counts, strict=True))])


def workbook(**sheets):
    book, saved = Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


SUNDAYS = ["2015-05-17", "2015-05-24", "2015-05-31", "2015-06-07"]
OFFICE = """LAPORAN KASUS DBD, KOTA CONTOH;;
Dicetak;2015-07-01;
;;
No;Tanggal;Jumlah Kasus
;(hari/bulan/tahun);(orang)
1;07/06/2015;0
2;31/05/2015;12
;;
3;24/05/2015;1.234
4;17/05/2015;3
;JUMLAH;1.249

Sumber: Dinas Kesehatan, 2015;;
* angka sementara;;
"""


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_separators(read, encoding, separator):
    text = CLEAN.replace("Cases", "Número").replace(",", separator).replace("\n", "\r\n")
    cases = read(text.encode(encoding))
    assert cases == WEEKLY
    assert "'Número'" in cases.source["Counts"]


@pytest.mark.parametrize("form", [datetime.fromisoformat, date.fromisoformat, str])
def test_a_workbook_with_dates_as_dates_or_as_text(read, form):
    rows = [[None, form(day), count] for day, count in zip(SUNDAYS, COUNTS, strict=True)]
    rows = [["Dengue"], [], [None, "Date", "Cases"], *rows, [None, "Total", "=SUM(C4:C7)"]]
    assert read(workbook(Notes=[["Read me"]], Data=rows)) == WEEKLY


def test_an_offices_report_is_read_and_what_was_skipped_is_shown(read):
    cases = read(OFFICE)
    assert cases == WEEKLY and not cases.warnings
    assert [text.split(",")[0] for text in cases.skipped] == [
        f"row {row}" for row in (1, 2, 5, 11, 13, 14)
    ]
    assert "'Tanggal', read day first" in cases.source["Times"]
    assert cases.source["Counts"] == "column 'Jumlah Kasus', with 1.234 read as 1234"


def test_a_file_is_the_same_when_it_is_parsed_in_parts(read, monkeypatch):
    monkeypatch.setattr(files, "CELLS_AT_A_TIME", 6)
    cases = read(OFFICE)
    assert cases == WEEKLY and cases.skipped[-1].startswith("row 14")


def test_a_total_that_disagrees_earns_a_warning(read):
    assert "add up to 1249, which is not" in read(CLEAN + "Total,1300").warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.removeprefix("Date,Cases\n"),
        CLEAN + "Total,1249\n",
        CLEAN.replace("2015-05-31", "Date,Cases\n2015-05-31"),
        "When,How many\n" + CLEAN,
        "sep=,\n" + CLEAN,
        table(
            "Date;Cases",
            ["May 17, 2015", "May 24, 2015", "May 31, 2015", "June 7, 2015"],
            [f"{count},0" for count in COUNTS],
        ),
        table(";Date;Dengue", [f"{i};{day}" for i, day in enumerate(SUNDAYS)]),
        table("Date;Population;Rain;Cases", [f"{day};1880000;12,5" for day in SUNDAYS]),
        table("Date;tmax;Dengue", [f"{day};31.5" for day in SUNDAYS]),
        table("Year;Week;Date;Cases", [f"2015;{20 + i};{d}" for i, d in enumerate(SUNDAYS)]),
        table("Week ending;Cases", ["2015-05-23", "2015-05-30", "2015-06-06", "2015-06-13"]),
        table("From;To;Cases", [f"{day};{np.datetime64(day) + 6}" for day in SUNDAYS]),
        table("Year;Month;Day;Cases", ["2015;5;17", ";;24", ";;31", ";6;7"]),
    ],
)
def test_other_layouts(read, text):
    assert read(text) == WEEKLY


@pytest.mark.parametrize(
    "counts",
    [
        ["3", "1.234", "12", "0"],
        ["3", "1,234", "12", "0"],
        ["3", "1 234", "12", "0"],
        ["3", "1\u202f234", "１２", "0"],
        ["3,0", "1.234,0", "12,0", "0,0"],
        ["3.00", "1,234.00", "12.00", "0.00"],
        ["3.000", "1234.000", "12.000", "0.000"],
        ["3e0", "1.234E+03", "1.2e1", "0"],
    ],
)
def test_counts_however_they_are_punctuated(read, counts):
    assert read(table("Date;Cases", SUNDAYS, counts)) == WEEKLY


@pytest.mark.parametrize(
    "times",
    [
        "17/05/2015|24/05/2015|31/05/2015|07/06/2015",
        "5/17/15|5/24/15|5/31/15|6/7/15",
        "17.5.2015|24.5.2015|31.5.2015|7.6.2015",
        "17 Mei 2015|24 Mei 2015|Minggu, 31 Mei 2015|7 Juni 2015",
        "May 17, 2015|May 24th, 2015|Sunday, May 31, 2015|Jun. 7, 2015",
        "17-May-15|24-May-15|31-May-15|07-Jun-15",
        "2015/05/17 00:00|2015-05-24T23:30:00+07:00|2015-05-31 00:00:00|2015.06.07",
        "20150517|20150524|20150531|20150607",
        "42141|42148|42155|42162",
    ],
)
def test_dates(read, times):
    assert read(table("Date;Cases", times.split("|"))) == WEEKLY


# The week of Sunday 17 May 2015 is the CDC's 20th. ISO's 21st begins on the Monday after.
@pytest.mark.parametrize(
    ("header", "form", "options", "start"),
    [
        ("Week", "2015-W{w}", {}, "2015-05-11"),
        ("Week", "2015-W{w}", {"weeks": "cdc"}, "2015-05-17"),
        ("Semana", "Semana {w}", {"year": 2015}, "2015-05-17"),
        ("Tahun;Periode", "2015;Minggu ke-{w}", {}, "2015-05-17"),
        ("Year;Week", "2015;{w}", {}, "2015-05-17"),
        ("Año;SE", "2015;{w}", {"weeks": "iso"}, "2015-05-11"),
        ("EpiWeek", "2015{w}", {}, "2015-05-17"),
        ("Period", "{w}/2015", {}, "2015-05-17"),
        (
            "Season;Period",
            "2015;{w}",
            {"time": "Period", "every": "week", "year": "Season"},
            "2015-05-17",
        ),
    ],
)
def test_weeks(read, header, form, options, start):
    cases = read(table(f"{header};Cases", [form.format(w=w) for w in range(20, 24)]), **options)
    assert cases == hv.Cases(COUNTS, WEEKLY.edges, start)


@pytest.mark.parametrize(
    ("weeks", "start"),
    [
        ("2014;52|2014;53|2015;1|2015;2", "2014-12-21"),  # only the CDC's 2014 has a week 53
        ("2015;52|2015;53|2016;1|2016;2", "2015-12-21"),  # and only ISO's 2015
        ("2014;51|2014;52|2015;1|2015;2", "2014-12-15"),
        ("2012;51|;52|2013;1|;2", "2012-12-16"),
    ],
)
def test_the_turn_of_the_year_tells_how_weeks_are_numbered(read, weeks, start):
    assert read(table("Year;Week;Cases", weeks.split("|"))) == hv.Cases(COUNTS, WEEKLY.edges, start)


@pytest.mark.parametrize("order", [1, -1])
def test_weeks_with_no_year_run_on_into_the_next(read, order):
    cases = read(table("Week;Cases", [52, 53, 1, 2][::order], COUNTS[::order]), year=2014)
    assert cases == hv.Cases(COUNTS, WEEKLY.edges, "2014-12-21")


@pytest.mark.parametrize(
    "text",
    [
        table("Month;Cases", ["2015-11", "2015-12", "2016-01", "2016-02"]),
        table("Bulan;Kasus", ["Nopember 2015", "Desember 2015", "Januari 2016", "Peb 2016"]),
        table("Month;Cases", ["Nov-15", "Dec-15", "Jan-16", "Feb-16"]),
        table("Year;Month;Cases", ["2015;11", "2015;12", "2016;1", "2016;2"]),
        table("Date;Cases", ["2015-11-01", "2015-12-01", "2016-01-01", "2016-02-01"]),
        table("Date;Cases", ["2015-11-30", "2015-12-31", "2016-01-31", "2016-02-29"]),
        "Bulan;2015;2016;Jumlah\nJanuari;;12;12\nFebruari;;0;0\nMaret;;;\n"
        "November;3;;3\nDesember;1.234;;1.234\nJUMLAH;1.237;12;1.249",
        "No;Bulan;Kasus;\n;;2015;2016\n1;Jan;;12\n2;Feb;;0\n3;Nov;3;\n4;Des;1234;",
        "Month;Cases 2016;Cases 2015\n1;12;\n2;0;\n11;;3\n12;;1234",
        "Year;Jan;Feb;Nov;Dec\n2015;;;3;1234\n2016;12;0;;",
    ],
)
def test_months_have_their_own_lengths(read, text):
    cases = read(text)
    assert cases == MONTHLY and not cases.warnings


def test_a_missing_iso_week_53_is_a_gap(read):
    cases = read("Week,Cases\n2015-W52,3\n2016-W01,4")
    assert cases == hv.Cases([3, NAN, 4], [0, 7, 14, 21], "2015-12-21")


def test_weeks_down_and_years_across(read):
    cases = read("Minggu,2012,2013\n1,,12\n2,,0\n51,3,\n52,1234,\n53,,")
    assert cases == hv.Cases(COUNTS, WEEKLY.edges, "2012-12-16")


def test_years_and_numbered_days(read):
    assert read("Year,Cases\n2015,7\n2016,5") == hv.Cases([7, 5], [0, 365, 731], "2015-01-01")
    assert read("Day,Cases\n0,7\n1,5\n3,6") == hv.Cases([7, 5, NAN, 6], range(5))


def test_one_row_for_each_case(read):
    text = "No,Name,Age,Date of birth,Onset\n1,A,7,2008-01-01,2015-05-20\n"
    text += "2,B,41,1974-02-03,2015-05-17\n3,C,9,2006-01-05,\n4,D,30,1985-03-04,2015-05-17\n"
    cases = read(text)
    assert cases == hv.Cases([2, 0, 0, 1], range(5), "2015-05-17")
    assert "no time, and were left out. The first is row 4" in cases.warnings[0]
    assert read(text, every="week") == hv.Cases([3], [0, 7], "2015-05-17")
    assert read("Date\n2015-05-17\n2015-05-17\n2015-05-20") == cases


@pytest.mark.parametrize("row", ["", "2015-05-24,", "2015-05-24", "2015-05-24,NA"])
def test_an_empty_cell_or_a_missing_row_is_not_reported(read, row):
    text = CLEAN.replace("2015-05-24,1234", row)
    assert read(text) == hv.Cases([3, NAN, 12, 0], WEEKLY.edges, WEEKLY.start)
    if "NA" not in row:
        assert read(text, marks={"": 0}).counts.tolist() == [3, 0, 12, 0]


DISTRICTS = "Date,District,Cases\n" + "".join(
    f"{day},Utara,{count}\n{day},Selatan,1\n{day},Total,{count + 1}\n"
    for day, count in zip(SUNDAYS, COUNTS, strict=True)
)
TWO = table("Date;Deaths;Cases", [f"{day};1" for day in SUNDAYS])
EARLY = table("Date;Cases", ["01/02/2015", "01/03/2015", "01/04/2015", "01/05/2015"])
ROWS = [["Date", "Cases"], *zip(SUNDAYS, COUNTS, strict=True)]


@pytest.mark.parametrize(
    ("content", "message", "options", "counts", "days"),
    [
        (TWO, "'Cases', 'Deaths' may each.*count='Cases'", {"count": "cases"}, COUNTS, 28),
        (TWO, "count=", {"count": ["Cases", "Deaths"]}, [4, 1235, 13, 1], 28),
        (DISTRICTS, "where={'District': 'Utara'}", {"where": {"District": "Utara"}}, COUNTS, 28),
        (DISTRICTS, "Rows 2 and 3.*add=True", {"add": True}, [4, 1235, 13, 1], 28),
        (EARLY, "day or the month first.*dayfirst=True", {"dayfirst": True}, COUNTS, 120),
        (EARLY, "dayfirst=False", {"dayfirst": False}, COUNTS, 4),
        (table("Week;Cases", range(1, 5)), "no year.*year=2015", {"year": 2015}, COUNTS, 28),
        (CLEAN.replace(",0", ",-"), "row 5.*marks={'-': 0}", {"marks": {"-": 0}}, COUNTS, 28),
        (CLEAN.replace(",0", ",–"), "None", {"marks": {"-": None}}, [3, 1234, 12, NAN], 28),
        (table("Date;N", SUNDAYS, ["3.000"] * 4), "decimal=", {"decimal": "."}, [3] * 4, 28),
        (table("Date;N", SUNDAYS, ["3.000"] * 4), "decimal=", {"decimal": ","}, [3000] * 4, 28),
        (
            CLEAN.replace("06-07", "06-08"),
            "row 5.*8 days.*every='row'",
            {"every": "row"},
            COUNTS,
            30,
        ),
        ("Date,Cases\n2015-05-17,3", "every=7", {"every": 7}, [3], 7),
        ("Date,Place\n2015-05-17,A\n2015-05-18,B", "count=1", {"count": 1}, [1, 1], 2),
        (
            table("Onset;Report;Cases", [f"{day};2015-07-01" for day in SUNDAYS]),
            "time='Onset'",
            {"time": "Onset"},
            COUNTS,
            28,
        ),
        (workbook(A=ROWS[:3], B=ROWS), "'A', 'B'.*sheet='A'", {"sheet": "B"}, COUNTS, 28),
        (f"Ť\n{CLEAN}".encode("cp1250"), "`encoding`", {"encoding": "cp1250"}, COUNTS, 28),
    ],
    ids=lambda value: "" if isinstance(value, bytes) or "\n" in str(value) else None,
)
def test_a_doubt_names_the_argument_that_settles_it(read, content, message, options, counts, days):
    with pytest.raises(hv.ModelError, match=f"^cases.csv: .*{message}"):
        read(content)
    cases = read(content, **options)
    np.testing.assert_array_equal(cases.counts, counts)
    assert cases.edges[-1] == days


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN.replace(",12\n", ",-12\n"), {}, "row 4, the count '-12' is not a whole number"),
        (CLEAN.replace(",12\n", ",12.5\n"), {}, "row 4, the count '12.5' is not a whole number"),
        (table("Date;N", SUNDAYS, ["1.234", "0.5", "2", "3"]), {}, "row 2, the count '1.234'"),
        (table("Date;N", SUNDAYS, ["2", "0.234", "2", "3"]), {}, "row 3, the count '0.234'"),
        (workbook(A=[*ROWS[:3], ["2015-05-31", 1.234]]), {}, "row 4, the count '1.2340'"),
        ("Month,2015,2016\nJan,1,2\nFeb,3,x", {}, "row 3 under '2016', the count 'x'"),
        (CLEAN.replace("1234", "1,234"), {}, "row 3 there are more cells than headings"),
        (CLEAN.replace("05-31", "05-32"), {}, "row 4, '2015-05-32' is no date"),
        (CLEAN.replace("2015-06-07,0", "215-06-07,9"), {}, "row 5, '215-06-07' is no time"),
        (CLEAN.replace("2015-05-31", ""), {}, "row 4, '' is no time"),
        (CLEAN.replace(",12\n", ',"12\n'), {}, "quotation mark in row 4"),
        ("Year,Week,Cases\n2013,52,1\n2013,54,1", {}, "row 3, '54 2013' is a week which"),
        ("Date,Cases\n13/1/2015,1\n1/14/2015,2", {}, "'13/1/2015' has the day first and '1/14"),
        (table("Date;N", [f"15/05/{day:02}" for day in (1, 2, 3, 30)]), {}, "the year first"),
        (DISTRICTS.replace("Cases", "Incidence rate"), {}, "None of the columns.*count=1"),
        (CLEAN.replace("Cases", "Cases under age 5"), {}, "None of the columns.*`count`"),
        ("", {}, "empty"),
        ("Date,Cases\n", {}, "No row holds a date or a number"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), {}, "Save it as xlsx or CSV"),
        (workbook(A=ROWS)[:-99], {}, "damaged workbook"),
        (CLEAN, {"count": "Case"}, "Did you mean 'Cases'"),
        (DISTRICTS, {"where": {"District": "Timur"}}, "No row has 'Timur'.*'Utara'"),
        (CLEAN, {"year": 2016}, "`year` is only for"),
        (CLEAN, {"weeks": "who"}, "'cdc' or 'iso'"),
        (CLEAN, {"marks": {"-": -1}}, "A mark stands for a count"),
        (CLEAN, {"every": 0}, "`every` is 1 to 366 days"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) or "\n" in str(value) else None,
)
def test_a_fault_is_refused_with_its_row(read, content, options, message):
    with pytest.raises(hv.ModelError, match=message):
        read(content, **options)


def test_counts_that_only_rise_earn_a_warning(read):
    cases = read(table("Day;Cases", range(8), [1, 3, 3, 8, 20, 31, 35, 36]))
    assert "probably cumulative" in cases.warnings[0]


def test_a_sum_of_districts_says_when_one_is_missing(read):
    cases = read(DISTRICTS.replace("2015-05-24,Selatan,1\n", ""), add=True)
    assert "sums of 1 to 2 rows" in cases.warnings[-1]


def test_a_mistyped_year_earns_a_warning(read):
    assert "Is a year mistyped" in read("Date\n2015-05-17\n2015-05-17\n2051-05-18").warnings[0]


def test_a_file_that_is_absent_is_named(tmp_path):
    with pytest.raises(hv.ModelError, match="gone.csv: There is no such file"):
        hv.read_cases(tmp_path / "gone.csv")


def test_a_file_past_a_limit_is_refused_before_it_is_parsed(read, tmp_path, monkeypatch):
    monkeypatch.delattr(files.pd, "read_csv")
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(501_000_000)
    with pytest.raises(hv.ModelError, match="more than 500 MB"):
        hv.read_cases(tmp_path / "large.csv")
    with pytest.raises(hv.ModelError, match="more than 2000000 rows"):
        read("1\n" * 2_000_001)
    with pytest.raises(hv.ModelError, match="more than 5000 columns"):
        read("1," * 5_000)
    monkeypatch.setitem(grid.LIMITS, "MB", 1)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2_000_000))
    with pytest.raises(hv.ModelError, match="more than 1 MB"):
        read(packed.getvalue())


def test_text_from_a_file_stays_text(read):
    label = "<img src=x onerror=alert(1)> $x$ \x1b[2J"
    cases = read(f"{label}\n" + CLEAN.replace("Cases", label))
    assert cases == WEEKLY
    assert cases._repr_html_().count("&lt;img src=x") == 2
    assert "<img" not in cases._repr_html_() and "\x1b" not in repr(cases)


def test_the_manuals_examples_give_what_it_shows(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "book/manual/cases.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert f"```text\n{capsys.readouterr().out}```" in page
    assert names["new"].counts.tolist() == [3, 0, 11, 4, 2]
    assert names["weekly"] == hv.Cases([4, 9], [0, 7, 14], "2021-01-03")
