"""Random series in random forms are read back, and a damaged file never gives a traceback."""

import csv
import io
import random
from datetime import date, timedelta

import numpy as np
import pytest
from openpyxl import Workbook

import hostvector as hv

INDONESIAN = (
    "Januari Februari Maret April Mei Juni Juli Agustus September Oktober November Desember"
)
DATES = [
    str,
    lambda day: f"{day:%d/%m/%Y}",
    lambda day: f"{day.month}/{day.day}/{day.year}",
    lambda day: f"{day:%d.%m.%y}",
    lambda day: f"{day:%B %d, %Y}",
    lambda day: f"{day.day} {INDONESIAN.split()[day.month - 1]} {day.year}",
]
NUMBERS = [
    str,
    "{:,}".format,
    "{}.0".format,
    "{},0".format,
    lambda count: f"{count:,}".replace(",", "."),
    lambda count: f"{count:,}".replace(",", "\xa0"),
]


def random_times(rng, length):
    """The first days of `length + 1` intervals, their headings, and how one is written."""
    first = date(1995, 1, 1) + timedelta(rng.randrange(12_000))
    unit = rng.choice(["day", "week", "numbered week", "month"])
    if unit == "month":
        months = (divmod(first.month + i, 12) for i in range(length + 1))
        days = [date(first.year + years, month + 1, 1) for years, month in months]
        return days, *rng.choice(
            [
                (["Month"], lambda day: [f"{day:%Y-%m}"]),
                (["Month"], lambda day: [f"{day:%b-%y}"]),
                (["Tahun", "Bulan"], lambda day: [day.year, INDONESIAN.split()[day.month - 1]]),
            ]
        )
    if unit == "numbered week":
        days = [first + timedelta(7 * i - first.weekday()) for i in range(length + 1)]
        return days, ["Week"], lambda day: ["{}-W{:02}".format(*day.isocalendar())]
    days = [first + timedelta(i * (7 if unit == "week" else 1)) for i in range(length + 1)]
    form = rng.choice(DATES)
    return days, [rng.choice(["Date", "Tanggal", "Período"])], lambda day: [form(day)]


def random_file(rng):
    """The bytes of a file, and the Cases that it holds."""
    length = rng.randrange(25, 70)
    days, headings, written = random_times(rng, length)
    counts = [int(rng.lognormvariate(4, 2)) for _ in range(length)]
    gaps = rng.sample(range(1, length - 1), rng.randrange(3))
    number = rng.choice(NUMBERS)
    rows = [
        [*written(day), "" if i in gaps else number(count)]
        for i, (day, count) in enumerate(zip(days, counts, strict=False))
        if i not in gaps[:1]
    ][:: rng.choice([1, -1])]
    counts = [np.nan if i in gaps else count for i, count in enumerate(counts)]
    header = [*headings, rng.choice(["Cases", "Kasus", "DBD", "Casos confirmados"])]

    def maybe(*parts):
        return list(parts) * rng.randrange(2)

    if numbered := maybe("No."):
        rows = [[i, *row] for i, row in enumerate(rows, 1)]
    header = numbered + header
    total = [
        rng.choice(["Total", "JUMLAH"]),
        *[""] * (len(header) - 2),
        number(int(np.nansum(counts))),
    ]
    rows = [header, *rows, *maybe(total)]
    if maybe("mirrored"):
        rows = [[*row[: len(numbered)], *row[len(numbered) :][::-1]] for row in rows]
        rows = rows[: -1 if rows[-1][0] in ("Total", "JUMLAH") and not numbered else None]
    rows.insert(rng.randrange(len(rows)), [])
    rows = maybe(["Dengue, año 2015; semana 1"], []) + rows + maybe([], ["Source: office, 2020"])
    edges = [(day - days[0]).days for day in days]
    return saved(rng, rows), hv.Cases(counts, edges, days[0])


def saved(rng, rows):
    if rng.random() < 0.1:
        book, file = Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(file)
        return file.getvalue()
    text, quoting = io.StringIO(), rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = rng.choice(["\n", "\r\n", "\r"])
    csv.writer(
        text, delimiter=rng.choice(",;\t"), quoting=quoting, lineterminator=ending
    ).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def damaged(rng, content):
    content = bytearray(content)
    for _ in range(rng.randrange(1, 6)):
        at = rng.randrange(len(content) + 1)
        junk = [b"", b'"', b"\n", b",", b";", b"-", b"0", b"9" * 30, b"Total", b"W", b"1e999"]
        junk += ["²٣".encode(), rng.randbytes(3), bytes(rng.choices(content or b" ", k=5))]
        content[at : at + rng.choice([0, 1, 1, 9, len(content)])] = rng.choice(junk)
    return content


@pytest.mark.parametrize("seed", range(3))
def test_a_random_series_in_a_random_form_is_read_back(tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(40):
        content, written = random_file(rng)
        (tmp_path / "cases").write_bytes(content)
        cases = hv.read_cases(tmp_path / "cases")
        assert cases == written and not cases.warnings, content


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_file_gives_cases_or_the_librarys_error(tmp_path, seed):
    rng, outcomes = random.Random(seed), set()
    arguments = [{"count": 1}, {"add": True}, {"year": 2015}, {"every": "row"}, {"every": 7}]
    for _ in range(60):
        (tmp_path / "cases").write_bytes(damaged(rng, random_file(rng)[0]))
        try:
            outcome = hv.read_cases(tmp_path / "cases", **rng.choice([{}] * 5 + arguments))
        except hv.ModelError as error:
            outcome = error
        assert str(outcome)
        outcomes.add(type(outcome))
    assert outcomes == {hv.Cases, hv.ModelError}
