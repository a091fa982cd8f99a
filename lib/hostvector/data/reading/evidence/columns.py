"""Evidence against the choice of a column as the counts, or of each row as one case."""

import re

import numpy as np

from ....core.errors import ModelError
from ....core.language import tr
from ..cells import RATE, YEARS, is_total, mentions, mentions_cases, whole, words
from ..intervals import Calendar, ordinals
from ..table import WAY_OUT, Column, Report, Table, names_of
from ..times import Times

OF_A_PERSON = {"age", "umur", "usia", "edad", "idade", "sex", "sexo", "gender", "kelamin", "jk"}
OF_A_PERSON |= {"patient", "pasien", "paciente", "onset"}
CUMULATIVE_STEM = "umul"  # the same in all four languages
ROWS_OF_EVIDENCE = 10_000  # the first rows, from which the kind of a long table is judged
FEWEST_REPORTS = 3  # with fewer times, rows may come regularly by coincidence


def which_counts(columns: list[Column], or_listed: bool = False) -> ModelError:
    """The question for several columns of counts. A total of the others is offered first."""
    plain = [c for c in columns if CUMULATIVE_STEM not in c.name.lower() and not _is_measure(c)]
    plain = [c for c in plain if not any(_accumulates(c, other) for other in columns)]
    totals = [c for c in plain if _is_sum_of(c, [other for other in plain if other is not c])]
    order = sorted(columns, key=lambda c: (c not in plain, c not in totals, c.meaning != "count"))
    parts = [c.name for c in plain if not totals and not finer_unit(c, "year")]
    added = f" If they are parts of one count, count={parts!r} adds them." if parts[1:] else ""
    listed = " If each row is one case, give count=1." if or_listed else ""
    return ModelError(
        f"The columns {names_of(order)} may each hold the counts. "
        f"Choose one, as in count={order[0].name!r}.{added}{listed}"
    )


def _accumulates(column: Column, other: Column) -> bool:
    """Whether a column is the running total of another."""
    own = np.nan_to_num(column.numbers)
    return other is not column and np.ptp(own) and np.array_equal(np.nancumsum(other.numbers), own)


def _is_sum_of(column: Column, others: list[Column]) -> bool:
    """Whether a column is the sum of the first two or more of the others, or of the last."""
    if len(others) < 2 or not np.nansum(column.numbers):
        return False
    own, parts = np.nan_to_num(column.numbers), np.nan_to_num([c.numbers for c in others])
    sums = np.vstack([np.cumsum(parts, axis=0)[1:], np.cumsum(parts[::-1], axis=0)[1:]])
    return bool((sums == own).all(axis=1).any())


def _is_measure(column: Column) -> bool:
    return column.meaning == "measure" and not _names_cases(column)


def _names_cases(column: Column) -> bool:
    """Whether a heading says beyond doubt that its column counts cases."""
    named = mentions_cases(column.name) and not RATE.search(column.name)
    return named or (column.meaning == "count" and len(words(column.name)) == 1)


def check_for_patients(likely: list[Column], table: Table, times: Times, rows: np.ndarray) -> None:
    """Before numbers are taken for counts: may they be measurements in a list of patients?"""
    first = table.columns[0]
    numbered = len(rows) > 2 and first in likely and (np.diff(first.at(rows).numbers) == 1).all()
    if not likely or any(_names_cases(c) and not (numbered and c is first) for c in likely):
        return
    unused = [c.at(rows) for c in table.columns if c not in likely + times.columns]
    signs = [c for c in unused if _is_personal(c) and len(set(c.sample)) > 1]
    if all(column.meaning != "count" for column in likely):
        texts = [c for c in unused if c.kind == "text" and len(set(c.sample)) > 1]
        gaps = np.diff(np.sort(ordinals(times.parts[rows]))) if times.unit == "date" else np.ones(1)
        sparse = gaps.all() and (gaps > 1).sum() > len(gaps) / 5  # many days have no row
        signs += [c for c in texts if _is_unique(c) or (sparse and not c.blank.any())]
        if (sparse or not (texts or gaps.all())) and np.gcd.reduce(gaps) == 1 and gaps.min() < 7:
            signs += times.columns  # dates that keep to no schedule of reports
    if signs and not _is_regular(times, rows):
        raise ModelError(
            f"The column {signs[0].name!r} suggests a list of patients, and nothing marks "
            f"{names_of(likely)} as counts. Give count=1 if each row is one case, or else "
            f"count={likely[0].name!r}."
        )


def check_rivals(column: Column, table: Table, times: Times, rows: np.ndarray) -> None:
    """Before a column is taken for the counts: was another passed over for its heading alone?"""
    unused = [c.at(rows) for c in table.columns if c is not column and c not in times.columns]
    rivals = [] if _names_cases(column) else [c for c in unused if belies_its_heading(c)]
    own = column.at(rows)
    rivals += [c for c in unused if c.kind == "number" and c not in rivals and _accumulates(own, c)]
    if rivals:
        raise which_counts([*rivals, own])


def check_line_list(table: Table, times: Times, rows: np.ndarray, repeats: bool) -> None:
    """Before each row is taken for one case: does anything show that it is a group's?"""
    unused = [column.at(rows) for column in table.columns if column not in times.columns]
    of_people = any(map(_is_personal, table.columns))
    if any(map(_is_of_a_group, unused)) or not (repeats or of_people) or _is_regular(times, rows):
        raise ModelError(
            f"None of the columns {names_of(table.columns)} looks like counts. Name one with "
            f"`count`, or give count=1 if each row is one case. {WAY_OUT}"
        )


def _is_personal(column: Column) -> bool:
    return bool(OF_A_PERSON.intersection(words(column.name)))


def _is_unique(column: Column) -> bool:
    """Whether nearly every row has a text of its own, such as a name."""
    return len(set(column.cells) - {""}) > max(0.8 * len(column.cells), 2)


def _is_regular(times: Times, rows: np.ndarray) -> bool:
    """Whether rows come as reports do: several for each time alike, or one every week or so."""
    parts, sizes = np.unique(times.parts[rows], axis=0, return_counts=True)
    complete = sizes[:-1] if len(rows) == ROWS_OF_EVIDENCE else sizes
    if len(parts) < FEWEST_REPORTS or np.ptp(complete):
        return False
    if sizes[0] > 1 or times.unit != "date":
        return bool(times.unit != "day" or sizes[0] > 1)
    gaps = np.diff(ordinals(parts))
    return bool(gaps.min() >= 7 and np.ptp(gaps) <= (3 if gaps.min() >= 28 else 0))


def _is_of_a_group(column: Column) -> bool:
    """Whether a column's numbers, though not taken for counts, tell against a list of cases."""
    repeated = column.meaning == "serial" and len(set(column.sample)) < len(column.sample)
    tells = repeated or column.meaning == "measure" or _is_of_an_age_group(column)
    return column.kind == "number" and tells


def _is_of_an_age_group(column: Column) -> bool:
    """Whether a heading is like "Cases under age 5", or "Age 5-14"."""
    counts = mentions(column.name, "count") and "id" not in words(column.name)
    return column.meaning == "label" and (counts or bool(re.search(r"\d", column.name)))


def belies_its_heading(column: Column) -> bool:
    """Whether numbers headed as times or as a running number go up and down as counts do."""
    if column.kind != "number" or column.meaning in ("", "count"):
        return False
    if column.meaning == "measure":
        return _names_cases(column) and not np.nansum(column.numbers % 1)
    steps = np.diff(column.numbers[~np.isnan(column.numbers)])
    erratic = (abs(steps) > 1).sum() > len(steps) / 2 and steps.min() < 0 < steps.max()
    erratic = erratic and not (column.meaning == "year" and whole(column.sample[0]) in YEARS)
    return _is_of_an_age_group(column) or (column.meaning != "label" and bool(erratic))


def check_chosen(table: Table, counted: list[Column], names: list[object], report: Report) -> None:
    """Warn where the columns that were chosen are doubtful in the light of the others."""
    for column in counted:
        if _is_sum_of(column, [other for other in counted if other is not column]):
            report.warnings.append(
                tr("{column} is the sum of columns that it was added to.", column=repr(column.name))
            )
        if CUMULATIVE_STEM in column.name.lower():
            report.warnings.append(
                tr("By its heading, {column} is cumulative.", column=repr(column.name))
            )
        twins = [c for c in table.columns if c.levels and c.levels[-1:] == column.levels[-1:]]
        if column.name not in names and (left := [c for c in twins if c not in counted]):
            report.warnings.append(
                tr(
                    "{column} was read, and not {others}.",
                    column=repr(column.name),
                    others=names_of(left),
                )
            )


def without_empty_totals(
    calendar: Calendar, counted: list[Column], values: np.ndarray, report: Report
) -> np.ndarray:
    """Before the last zeros are taken for counts: are they a formula's sums of empty cells?"""
    order, rows = calendar.times.order[calendar.rows], calendar.rows
    late = (values == 0) & (order > order[values > 0].max(initial=0))
    if late.any() and len(counted) == 1:
        others = [c.at(rows) for c in calendar.table.columns if c.kind == "number"]
        if _is_sum_of(counted[0].at(rows), [c for c in others if c.blank[late].all()]):
            report.warnings.append(
                f"The last zeros of {counted[0].name!r} are sums of empty cells, and were read as "
                "not reported. If they mean no cases, give marks={'': 0}."
            )
            return np.where(late, np.nan, values)
    return values


def check_columns_across(table: Table, timed: list[Column], report: Report) -> None:
    """Warn of numbers among the times across the top that are neither a time's nor a total."""
    start = table.columns.index(timed[0])
    for index, column in enumerate(table.columns[start:], start):
        if column in timed or column.kind != "number" or mentions(column.name, "measure"):
            continue
        earlier = [c for c in table.columns[start:index] if c in timed]
        if not any(map(is_total, column.levels)) and not _is_sum_of(column, earlier):
            report.warnings.append(
                tr("{column} has numbers and no time, and was left out.", column=repr(column.name))
            )


def finer_unit(column: Column, unit: str) -> str:
    """The unit of time that a column's numbers may be in, if they count on one by one."""
    if column.kind != "number" or column.meaning or whole(column.sample[0]) in YEARS:
        return ""
    values = np.unique(column.numbers[~np.isnan(column.numbers)])
    steps = abs(np.diff(column.numbers))
    if len(values) < 2 or values[0] < 1 or np.mean(steps <= 1) < 0.6 or np.ptp(values) > 52:
        return ""
    if values[-1] > 53 or np.ptp(values) > 1.25 * len(values):
        return ""
    if values[0] == 1 and values[-1] <= (4 if unit == "year" else 5):
        return ""  # quarters, or the weeks of a month, which are rightly summed
    if unit == "month" and values[0] == 1 and 28 <= values[-1] <= 31:
        return "day"
    return "month" if (unit, values[0], values[-1]) == ("year", 1, 12) else "week"
