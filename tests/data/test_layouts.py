"""Tables as offices lay them out: each is read rightly, or asks with advice that works as typed."""

import re
from ast import literal_eval
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import hostvector as hv

ADVICE = re.compile(r"""\b([a-z]+)=(\{.*?\}|\[.*?\]|'.*?'|\w+)(, every='\w+')?""")
MONTHS = "Januari Februari Maret April Mei Juni Juli Agustus September Oktober November Desember"
MONTHS = MONTHS.split()
A = [14, 33, 40, 21, 8, 5, 2, 0, 3, 7, 9, 16]
B = [6, 10, 18, 25, 13, 9, 4, 1, 1, 2, 5, 11]
BOTH = [a + b for a, b in zip(A, B, strict=True)]


def lines(*rows):
    return "".join(";".join(map(str, row)) + "\n" for row in rows)


def down(*columns):
    """Rows from columns, of which a text or a number stands in every row."""
    length = max(len(c) for c in columns if not isinstance(c, str | int))
    return lines(
        *zip(*([c] * length if isinstance(c, str | int) else c for c in columns), strict=True)
    )


def days(first, step, number):
    return [date.fromisoformat(first) + timedelta(step * i) for i in range(number)]


@pytest.fixture
def read(tmp_path):
    def read(text, *answers, **options):
        """For each answer, an error is due: its advice that begins so is applied as it stands."""
        (path := tmp_path / "cases.csv").write_text(text.replace("|", "\n"), "utf-8")
        for answer in answers:
            with pytest.raises(hv.ModelError) as caught:
                hv.read_cases(path, **options)
            offers = [m for m in ADVICE.finditer(str(caught.value)) if m[0].startswith(answer)]
            assert offers, caught.value
            for name, value in re.findall(
                r"^(\w+)=(.*)", offers[0][0].replace(", every", "\nevery"), re.M
            ):
                options[name] = literal_eval(value)
        return hv.read_cases(path, **options)

    return read


FIRST = ""  # the first advice in a message
STACKED = "Bulan;Kota;Kasus|" + down(MONTHS, "Alfa", A) + down(MONTHS, "Beta", B)
TITLED = "Kota Alfa|Bulan;Kasus|" + down(MONTHS, A) + "|Kota Beta|Bulan;Kasus|" + down(MONTHS, B)
BY_YEAR = TITLED.replace("Kota Alfa", "Tahun 2019").replace("Kota Beta", "Tahun 2020")
PLACES = "Wilayah;Jan;Feb;Mar;Apr|Alfa;4;9;6;1|Beta;2;7;11;3|Gama;1;2;3;0|"
SUM = [7, 18, 20, 4]
SEXES = "No;Puskesmas;Januari;;Februari;;Maret;|;;L;P;L;P;L;P|1;Alfa;1;2;5;4;3;3|2;Beta;0;1;2;6;1;0"
WITH_SUMS = (
    "Desa;Jan;;;Feb;;|;L;P;Jml;L;P;Jml|Alfa;1;2;3;5;4;9|Beta;0;1;1;2;6;8|Jumlah;1;3;4;7;10;17"
)
PAIRS = "desa;jml penduduk;jan p;jan m;feb p;feb m|Alfa;8100;4;0;9;1|Beta;9400;2;0;7;0"
WEEKS = "zona;anio;semanas_epi;cantidad_casos|" + "".join(
    down(zone, 2022, range(7, 12), counts[:5]) for zone, counts in [("Norte", A), ("Sur", B)]
)
PATIENTS = down(days("2023-05-10", 1, 5), ["M", "F", "M", "F", "M"], [90, 120, 45, 60, 150])
YEAR, ADD = {"year": 2021}, {"year": 2021, "add": True}

LAYOUTS = {
    "places stacked": (STACKED, YEAR, [FIRST], A),
    "places stacked, added": (STACKED, YEAR, ["add"], BOTH),
    "places stacked, from July": (
        "Bulan;Kota;Kasus|"
        + "".join(down(MONTHS[6:] + MONTHS[:6], *x) for x in [("X", A), ("Y", B)]),
        ADD,
        [],
        BOTH,
    ),
    "places named in their first row": (
        "Kota;Bulan;Kasus|"
        + "".join(down([p] + [""] * 11, MONTHS, n) for p, n in [("X", A), ("Y", B)]),
        YEAR,
        [FIRST],
        A,
    ),
    "places by their codes": (
        STACKED.replace("Alfa", "3301").replace("Beta", "3302").replace("Kota", "Kode"),
        ADD,
        [],
        BOTH,
    ),
    "places under titles": (TITLED, YEAR, [FIRST], A),
    "places under titles, added": (TITLED, ADD, [], BOTH),
    "years under titles": (BY_YEAR, {"year": 2019}, [], A + B),
    "years under titles, the last first": (BY_YEAR.replace("2020", "2018"), YEAR, [FIRST], B + A),
    "two years and no label": ("Bulan;Kasus|" + down(MONTHS * 2, A + B), YEAR, [], A + B),
    "a total with no name": (PLACES + ";7;18;20;4", ADD, [], SUM),
    "a total with a place's name": (PLACES + "Kabupaten Delta;7;18;20;4", ADD, [], SUM),
    "a total on top": (PLACES.replace("|Alfa", "|Delta;7;18;20;4|Alfa"), ADD, [], SUM),
    "a total with a slip": (PLACES + "Delta;7;18;21;4", ADD, [FIRST], SUM),
    "subtotals": (
        PLACES + "Utara;7;18;20;4|Eta;5;5;9;2|Zeta;3;8;1;1|Selatan;8;13;10;3|Provinsi;15;31;30;7",
        ADD,
        [],
        [15, 31, 30, 7],
    ),
    "two equal rows": ("Desa;Jan;Feb;Mar|A;9;20;8|B;9;20;8|C;0;0;0", ADD, [], [18, 40, 16]),
    "a sum by coincidence": (
        "Desa;Jan;Feb|A;1;0|B;0;1|C;1;1",
        ADD,
        ["where={'Desa': ['A', 'B', 'C"],
        [2, 2],
    ),
    "both sexes as a third": (
        "Bulan;Kelompok;Kasus|"
        + down(MONTHS, "L", A)
        + down(MONTHS, "L+P", BOTH)
        + down(MONTHS, "P", B),
        ADD,
        [],
        BOTH,
    ),
    "a running total as a row": (PLACES + "Sampai kini;7;25;45;49", ADD, [FIRST], SUM),
    "a mean as a row": (
        "Desa;Jan;Feb;Mar|A;4;9;6|B;2;7;12|Rerata;3;8;9",
        ADD,
        [FIRST],
        [6, 16, 18],
    ),
    "cases and deaths as rows": ("Uraian;Jan;Feb|Kasus;40;9|Mati;1;0", ADD, [FIRST], [40, 9]),
    "months over years": ("Kec;Des;Jan|;2020;2021|A;4;9|B;2;7", {}, ["add"], [6, 16]),
    "a year with a footnote": ("Kec;2018;2019;2020*|A;1;4;9|B;1;2;7", {}, ["add"], [2, 6, 16]),
    "this month and the year so far": (
        "Bulan;Bulan ini;Kasus s/d bulan ini|" + down(MONTHS, A, np.cumsum(A)),
        YEAR,
        [FIRST, FIRST],
        A,
    ),
    "two choices of rows": (
        "Kec;Ket;Jan;Feb|Alfa;P;4;9|;M;0;1|Beta;P;2;7|;M;1;0",
        YEAR,
        [FIRST, FIRST],
        [4, 9],
    ),
    "two marks": (
        "Bulan;Kasus|Jan;4|Feb;-|Mar;nihil|Apr;2|Mei;1",
        YEAR,
        [FIRST, FIRST],
        [4, 0, 0, 2, 1],
    ),
    "quarters among the months": (
        "Kec;Jan;Feb;Mar;TW I;Apr|A;4;9;6;19;1|B;2;7;11;20;2",
        ADD,
        [],
        [6, 16, 17, 3],
    ),
    "numbered months across": ("Desa;Bulan;;|;1;2;3|A;1;2;9|B;0;1;0", ADD, [], [1, 3, 9]),
    "a second table below": (
        "Bulan;Kasus|Jan;4|Feb;9||Bulan;Mati|Jan;0|Feb;1",
        ADD,
        [FIRST],
        [4, 9],
    ),
    "a first row that is no heading": (
        "Date;|2021-01-03;x|2021-01-03;y|2021-01-04;z",
        {},
        [],
        [2, 1],
    ),
    "notes and a signature": (PLACES + "|Sumber: Dinkes|;;;Mengetahui,|;;;NIP. 1970", ADD, [], SUM),
    "numbered columns": (PLACES.replace("|Alfa", "|1;2;3;4;5|Alfa"), ADD, [], SUM),
    "numbered columns in brackets": (
        PLACES.replace("|Alfa", "|(1);(2);(3);(4);(5)|Alfa"),
        ADD,
        [],
        SUM,
    ),
    "cases above deaths": (
        "Kasus|"
        + PLACES
        + "Meninggal|Wilayah;Jan;Feb;Mar;Apr|Alfa;0;1;0;0|Beta;0;0;1;0|Gama;0;0;0;0",
        ADD,
        [FIRST],
        SUM,
    ),
    "months over sexes": (SEXES, ADD, ["count=["], [4, 17, 7]),
    "months over sexes and their sum": (WITH_SUMS, ADD, [FIRST], [4, 17]),
    "cases and deaths by month": (PAIRS, ADD, [FIRST], [6, 16]),
    "years over months": (
        "Desa;2019;;2020;|;Nov;Des;Jan;Feb|A;1;5;9;4|B;2;2;0;1",
        {},
        ["add"],
        [3, 7, 9, 5],
    ),
    "years over months over sexes": (
        "Desa;2019;;2020;;|;Des;;Jan;;|;L;P;L;P|A;1;5;9;4|B;2;2;0;1",
        {"add": True, "year": 2019},
        ["count=["],
        [10, 14],
    ),
    "years over cases and deaths": (
        "Bulan;2019;;2020;|;Kasus;Mati;Kasus;Mati|" + down(MONTHS, A, 0, B, 1),
        {},
        [FIRST],
        A + B,
    ),
    "cases and deaths over years": (
        "Bulan;Kasus;;Mati;|;2019;2020;2019;2020|" + down(MONTHS, A, B, 0, 1),
        {},
        [FIRST],
        A + B,
    ),
    "weeks under one heading": (
        "No;Desa;Minggu ke;;;;Total|;;1;2;3;4;|1;A;3;8;2;0;13|2;B;1;1;6;2;10",
        ADD,
        [],
        [4, 9, 8, 2],
    ),
    "places over sexes": (
        "Bulan;Alfa;;Beta;|;L;P;L;P|" + down(MONTHS, A, 1, B, 2),
        YEAR,
        ["count=["],
        [n + 3 for n in BOTH],
    ),
    "sexes and their total": ("Bulan;L;P;Semua|" + down(MONTHS, A, B, BOTH), YEAR, [FIRST], BOTH),
    "a cumulative column first": (
        "Bulan;Kasus sd;Kasus|" + down(MONTHS, np.cumsum(A), A),
        YEAR,
        [FIRST],
        A,
    ),
    "half years side by side": (
        "Bulan;Kasus;;Bulan;Kasus|" + down(MONTHS[:6], A[:6], "", MONTHS[6:], A[6:]),
        YEAR,
        [],
        A,
    ),
    "years in the rows": (
        "Periode;Jan;Feb|Th 2019;1;4|Th 2020;5;2",
        ADD,
        [FIRST],
        [1, 4, *[np.nan] * 10, 5, 2],
    ),
    "weeks under an unknown heading": (WEEKS, {}, [FIRST, FIRST, "add"], BOTH[:5]),
    "weeks of each month": (
        "Tahun;Bulan;Minggu;Kasus|"
        + down(2021, ["Jan"] * 4 + ["Feb"] * 4, [1, 2, 3, 4] * 2, A[:8]),
        {"add": True},
        [FIRST],
        [108, 15],
    ),
    "days down and months across": (
        "Tanggal;Feb;Mar|" + down(range(1, 32), [1] * 28 + [""] * 3, 2),
        YEAR,
        [],
        [1] * 28 + [2] * 31,
    ),
    "counts that are mostly dashes": (
        "Bulan;DBD;Mati|" + down(MONTHS[:4], ["-", 5, "-", "-"], [0, 1, 0, 0]),
        YEAR,
        [FIRST, FIRST],
        [0, 5, 0, 0],
    ),
    "counts headed like a time": (
        "Tanggal;DBD minggu ini;Mati|" + down(days("2021-01-03", 7, 12), A, 0),
        {},
        [FIRST],
        A,
    ),
    "a line list with a measurement": ("Onset;Sex;Platelets|" + PATIENTS, {}, [FIRST], [1] * 5),
    "a line list with an amount": ("Tanggal;JK;Jumlah trombosit|" + PATIENTS, {}, [FIRST], [1] * 5),
    "a line list with names": (
        "Tanggal;Nama;Trombosit|" + down(days("2023-05-10", 1, 4), list("ABCD"), A[:4]),
        {},
        [FIRST],
        [1] * 4,
    ),
    "counts by sex, which are no line list": (
        "Date;Sex;Dengue|"
        + "".join(down(days("2021-01-03", 7, 12), *x) for x in [("M", A), ("F", B)]),
        {"add": True},
        [],
        BOTH,
    ),
    "days with no year": (
        "Date;Cases|" + down([f"{day:%b %d}" for day in days("2015-01-01", 1, 365)], 2),
        {},
        [FIRST],
        [2] * 365,
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_its_series(read, name):
    text, options, answers, counts = LAYOUTS[name]
    np.testing.assert_array_equal(read(text, *answers, **options).counts, counts)


def test_the_year_that_is_advised_is_the_titles(read):
    assert read("Laporan DBD 2019|Bulan;Kasus|Jan;4|Feb;9", FIRST).start == date(2019, 1, 1)


def test_a_total_that_is_left_out_is_listed(read):
    assert "row 5, a total of other rows" in read(PLACES + ";7;18;20;4", **ADD).skipped
    assert "'Delta' is the sum" in read(PLACES + "Delta;7;18;20;4", **ADD).warnings[0]


def test_last_days_give_intervals_their_lengths(read):
    spans = ["2012-01-01;2012-12-31", "2013-01-01;2013-12-31", "2014-01-01;2014-01-31"]
    text = "start_date;end_date;cases|" + down(
        [*spans, "2014-02-01;2014-02-28"], [500, 700, 80, 90]
    )
    assert read(text) == hv.Cases([500, 700, 80, 90], [0, 366, 731, 762, 790], "2012-01-01")
    with pytest.raises(hv.ModelError, match="overlaps"):
        read(text + "2014-01-01;2014-12-31;900")


@pytest.mark.parametrize("year_of_53", [2005, 2004])
def test_weeks_that_fit_no_calendar_follow_one_another(read, year_of_53):
    years = np.array([2004, 2004, year_of_53, 2005, 2005]) + 9 * (year_of_53 == 2004)
    cases = read("year;week;cases|" + down(years, [51, 52, 53, 1, 2], A[:5]))
    assert cases.counts.tolist() == A[:5] and "one after another" in cases.warnings[0]


def test_only_a_heading_that_names_an_end_moves_the_weeks(read):
    rows = down(days("2021-01-10", 7, 4), A[:4])
    assert read("Date reported to ministry;Cases|" + rows).start == date(2021, 1, 10)
    assert read("Week to;Cases|" + rows).start == date(2021, 1, 4)


def test_dates_that_may_have_the_year_first_are_asked_about(read):
    text = "Date;Cases|" + down([f"{day:%y-%m-%d}" for day in days("2023-05-10", 1, 5)], A[:5])
    assert read(text, FIRST) == hv.Cases(A[:5], range(6), "2023-05-10")


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (PLACES.replace("Apr", "Apirl"), ADD, "'Apirl' has numbers and no time"),
        (PLACES + "Jumlah;7;18;20;4|Tahun lalu;1;30;2;2", ADD, "not what the rows of totals state"),
        ("Tahun;Bulan;Kasus|2020;Nov;4|;Des;9|;Jan;1", {}, "pass New Year"),
        ("Bulan;Kasus|" + down(MONTHS, A) + "|" + down(MONTHS, B), YEAR, "another year"),
        ("Kec;Ket;Jan;Feb|A;P;4;9|;M;0;1|B;P;2;7|;M;1;0", ADD, "'P', 'M' in 'Ket' were summed"),
        ("Bulan;Kumulatif|" + down(MONTHS[:3], [3, 9, 30]), YEAR, "cumulative"),
        ("Bulan;2019;2020|" + down(MONTHS, np.cumsum(A), np.cumsum(B)), {}, "only at New Year"),
        (
            "Bulan;L;P;N|" + down(MONTHS, A, B, BOTH),
            YEAR | {"count": list("LPN")},
            "'N' is the sum",
        ),
        ("Bulan;X;;Y;|;L;P;L;P|" + down(MONTHS, A, 1, B, 2), YEAR | {"count": "L"}, "not 'Y L'"),
    ],
    ids=lambda value: value if isinstance(value, str) and ";" not in value else "",
)
def test_a_doubt_that_no_argument_settles_earns_a_warning(read, text, options, warning):
    assert any(warning in each for each in read(text, **options).warnings)


@pytest.mark.parametrize(
    "text",
    [
        "Triwulan;Kasus|I;5|II;9",
        "Bulan;Umur <5;Umur 5-14|" + down([f"2021-{m:02}" for m in range(1, 13)], A, B),
        "Bulan;Kasus per 100.000|2021-01;40|2021-02;90",
        "Desa;Jan;Feb|A;1;2|B;3;9|Desa;Mar;Apr|A;5;5|B;1;0",
        "Desa;Jan;Feb;Jan;Feb|A;1;2;3;4|B;0;5;1;1",
        "Desa;2019;2020|A;1;2|B;3;9|Desa;2021;2022|A;5;5|B;1;0",
    ],
    ids=range(6),
)
def test_a_layout_that_is_refused_points_to_a_data_frame(read, text):
    with pytest.raises(hv.ModelError, match="DataFrame"):
        read(text, add=True)


def test_a_data_frame_is_read_as_a_file_is():
    dates = pd.date_range("2021-01-03", periods=4, freq="7D")
    expected = hv.Cases([3, np.nan, 1234, 0], 7 * np.arange(5), "2021-01-03")
    frame = pd.DataFrame({"when": dates, "n": pd.array([3, None, 1234, 0], dtype="Int64")})
    before = frame.copy()
    for form in frame, frame.set_index("when"), frame.astype({"n": float}), frame.iloc[[2, 0, 3]]:
        assert hv.read_cases(form) == expected
    assert hv.read_cases(pd.Series(frame["n"].array, dates.to_period("W-SAT"))) == expected
    pd.testing.assert_frame_equal(frame, before)
    with pytest.raises(hv.ModelError, match="^DataFrame: .*not a whole number"):
        hv.read_cases(frame.assign(n=[1.234, 2, 3, 4]))


def test_a_data_frame_may_have_two_levels_of_headings():
    columns = pd.MultiIndex.from_product([["Jan", "Feb"], ["L", "P"]])
    frame = pd.DataFrame([[1, 2, 5, 4], [0, 1, 2, 6]], ["Alfa", "Beta"], columns)
    assert hv.read_cases(frame, ["L", "P"], **ADD).counts.tolist() == [4, 17]
