"""What the text of one cell or heading says: a number, a date, a week, a month, or just words."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple
from unicodedata import combining, normalize

YEARS = range(1900, 2101)
# English, Indonesian, Spanish and Portuguese. The first three letters or more stand for a name.
MONTH_NAMES = (
    "january januari enero janeiro",
    "february februari pebruari febrero fevereiro",
    "march maret mrt marzo marco",
    "april abril",
    "may mei mayo maio",
    "june juni junio junho",
    "july juli julio julho",
    "august agustus ags agt agst agosto",
    "september septiembre setiembre setembro",
    "october oktober octubre outubro",
    "november nopember noviembre novembro",
    "december desember diciembre dezembro",
)
MONTHS = {
    name[:length]: month
    for month, names in enumerate(MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
WEEK = "weeks?|wk|w|epiweek|ew|mmwr|minggu|mgg?|pekan|semana|sem|se"
FILLER = re.compile(
    r"ke|de|del|of|st|nd|rd|th|epi\w*(?<!week)|tahun|year|bulan|senin|selasa|rabu|kamis|jumat"
    r"|sabtu|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
)
CLOCK = re.compile(r"[t ,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|wi\w+|[+-][\d:]+)?$")
NUMBER = re.compile(r"[+-]?(\d{1,3}([., '])\d{3}(\2\d{3})*|\d+)([.,]\d*)?(e[+-]?\d+)?", re.ASCII)
NOT_REPORTED = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none"}
TOTAL = re.compile(r"\W*((grand|sub)\W?)?(total|totals|jumlah|jml|sum|suma)\b")

TIMES = ("date", "week", "month", "pair")  # the kinds of cell that give a time
YEAR_IN_TEXT = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
RATE = re.compile(r"%|(per|/) ?10[0., ]+")  # in a heading, as in "Cases per 100.000"
CASES = "cases?|kasus|penderita|casos"

# The first that a heading has says what a column of numbers holds.
HEADINGS = {
    "label": r"id|code|kode|codigo|nik|index|age|umur|usia|edad|idade|birth|dob|lahir|nacimiento",
    "measure": r"pop|population|penduduk|poblacion|populacao|rate|ir|cfr|tasa|percent|persen"
    r"|temp|temperature|suhu|rain|rainfall|hujan|precipitation|humidity|kelembab?an|kelembapan",
    "count": rf"{CASES}|counts?|jumlah|jml|total|n",
    "week": rf"{WEEK}|yearweek|weekofyear",
    "month": r"months?|yearmonth|bulan|bln|mes",
    "year": r"years?|yr|tahun|thn|th|ano|anio",
    "date": r"dates?|tanggal|tgl|fecha|data",
    "day": r"days?|hari|dia|time|t",
    "serial": r"no|nr|num|nomor|urut|row",
}


class Cell(NamedTuple):
    """A parsed cell. A part that the text does not give is 0.

    `kind` is "empty", "text", "number", "date", "week", "month", or one that only the whole
    column can settle: "either" (1/2/2020, held day first), "pair" (2020-01, held as a month)
    and "short" (Jan-20, held as a day).
    """

    kind: str
    year: int = 0
    month: int = 0
    day: int = 0
    week: int = 0


def plain(text: str) -> str:
    """Text without its case, accents, odd spaces and variant forms of digits and dashes."""
    if not text.isascii():
        text = "".join(letter for letter in normalize("NFKD", text) if not combining(letter))
        text = re.sub("[\u200b-\u200f\ufeff]", "", re.sub("[\u2010-\u2015\u2212]", "-", text))
    return " ".join(text.lower().split())


def words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)))


def meaning(heading: str) -> str:
    """The key of HEADINGS that a heading matches, if any."""
    if RATE.search(heading.lower()):
        return "measure"
    return next((key for key in HEADINGS if mentions(heading, key)), "")


def mentions(heading: str, key: str) -> bool:
    return any(re.fullmatch(HEADINGS[key], word) for word in words(heading))


def mentions_cases(text: str) -> bool:
    return any(re.fullmatch(CASES, word) for word in words(text))


def is_total(text: str) -> bool:
    return bool(TOTAL.match(plain(text)))


@lru_cache(4096)
def read_cell(text: str) -> Cell:
    text = plain(text)
    if text in NOT_REPORTED:
        return Cell("empty")
    if len(text) > 60:
        return Cell("text")
    if NUMBER.fullmatch(text):
        return Cell("number")
    tokens = re.findall(r"[0-9]+|[^\W\d_]+|[:=]", CLOCK.sub("", text))
    tokens = [token for token in tokens if not FILLER.fullmatch(token)]
    if tokens[:1] == ["minggu"] and len(tokens) == 4:  # also Indonesian for Sunday
        del tokens[0]
    shape = "".join(map(_shape, tokens))
    values = (int(token) if token.isdecimal() else MONTHS.get(token, 0) for token in tokens)
    subject: list[Any] = [shape, *values]
    match subject:
        case ("Ynn" | "YMn", y, m, d) | ("nMY", d, m, y) | ("MnY", m, d, y):
            return Cell("date", y, m, d)
        case ("nMn", d, m, y) | ("Mnn", m, d, y):
            return Cell("date", full_year(y), m, d)
        case ("nnY" | "nnn", d, m, y) if len(tokens[2]) > 1:
            return Cell("either", full_year(y), m, d)
        case ("nM", d, m):
            return Cell("date", 0, m, d)
        case ("Mn", m, d):
            return Cell("short", 0, m, d)
        case ("MY", m, y) | ("YM", y, m):
            return Cell("month", y, m)
        case ("M", m):
            return Cell("month", 0, m)
        case ("Yn", y, m) | ("nY", m, y):
            return Cell("pair", y, m)
        case ("YWn", y, _, w) | ("WnY", _, w, y):
            return Cell("week", y, week=w)
        case ("Wn", _, w):
            return Cell("week", week=w)
    return Cell("text")


def _shape(token: str) -> str:
    if token.isdecimal():
        return "n" if len(token) <= 2 else "Y" if int(token) in YEARS else "?"
    return "M" if token in MONTHS else "W" if re.fullmatch(WEEK, token) else "?"


def full_year(year: int) -> int:
    """Two digits stand for 1969 to 2068, as in POSIX."""
    return year if year > 99 else year + (1900 if year >= 69 else 2000)


@lru_cache(4096)
def value_of(text: str, decimal: str = "") -> float:
    """The number in a cell: NaN if it is empty, and infinity if it holds anything else.

    1.234 and 1,234 have thousands, unless their mark is given as the `decimal`.
    """
    if kind_of(text) != "number":
        return math.nan if kind_of(text) == "empty" else math.inf
    text = plain(text)
    grouped = re.fullmatch(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?", text)
    if grouped and grouped[1] != decimal:
        text = text.replace(grouped[1], "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.inf


def whole(text: str) -> int | None:
    """The value of a cell, if that is a whole number such as a part of a date may be."""
    value = value_of(text)
    return int(value) if 0 <= value < 1e9 and value.is_integer() else None


def year_in(text: str) -> int | None:
    """The one year that a label such as "Tahun 2020" or "2020*" names."""
    found = set(YEAR_IN_TEXT.findall(text))
    return int(found.pop()) if len(found) == 1 else None


def kind_of(text: str) -> str:
    """The kind of a cell, with the forms of a date as one."""
    kind = read_cell(text).kind
    return "date" if kind in ("either", "short") else kind


def count_values(row: Iterable[str]) -> int:
    """How many of the cells hold a number or a time."""
    return sum(kind_of(cell) not in ("text", "empty") for cell in row)
