"""Evidence against summing the rows of an interval: some may be totals of the others."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd

from ....core.errors import ModelError
from ....core.language import tr
from ..cells import is_total, mentions_cases
from ..table import Column, Report, Table, names_of, some
from ..times import Times

PROOF_INTERVALS, PROOF_CASES = 3, 20  # with fewer, a row may equal a sum by coincidence
MOST_CELLS = 5_000_000  # labels times intervals, in the search for totals
MOST_VARIABLES = 6  # a label with more values names places
FEW_VARIABLES = 3  # cases, deaths and recoveries
LOPSIDED = 0.1  # deaths are a smaller part of cases than this
SUM = "the sum of"


def _labels(table: Table, used: list[Column]) -> list[Column]:
    """The unused columns that may say whose a row is."""
    return [
        column
        for column in table.with_sections
        if column not in used and (column.kind == "text" or column.meaning == "label")
    ]


def which_rows(
    table: Table, times: Times, counted: list[Column], rows: np.ndarray, index: np.ndarray
) -> ModelError:
    """The question for several rows in one interval, which names what tells them apart."""
    twins = rows[index == np.argmax(np.bincount(index) > 1)]
    fault = f"Rows {table.rows[twins[0]]} and {table.rows[twins[1]]} are both for"
    fault += f" {times.text(twins[0])!r}"
    labels = [column.as_label for column in _labels(table, times.columns + counted)]
    labels = [column for column in labels if len(set(column.cells[twins])) > 1]
    over = f", over {names_of(labels)}" if labels[1:] else ""
    add = f"add=True sums the rows of each interval{over}"
    add += "." if table.across else ", and count=1 takes each row as one case."
    if not labels:
        return ModelError(f"{fault}. Delete one, or choose rows with `where`; {add}")
    label = max(labels, key=lambda column: column.kind == "text")
    values = list(dict.fromkeys(text.strip() for text in label.cells[twins]))
    return ModelError(
        f"{fault}, and {names_of([label])} has {some(values, 5)}. Choose with "
        f"{table.advice(label, values[0])}; {add}"
    )


def without_totals(
    table: Table, used: list[Column], index: np.ndarray, values: np.ndarray, report: Report
) -> np.ndarray:
    """Before rows are summed: which are no totals of others, by their label or by their counts?"""
    labels, values = _labels(table, used), np.nan_to_num(values)
    listed = [c for c in labels if c.name in table.where and len(set(c.sample)) > 1]
    marked = np.zeros(len(index), dtype=bool)
    for column in labels:
        if column is not table.sections and not (found := column.as_label.map(is_total)).all():
            marked |= found
    kept = ~marked
    for label, codes in _groupings(labels, listed, index):
        while (found := _next_total(table, label, codes, index, values, kept)).any():
            kept &= ~found
            if named := next(filter(None, (c.cells[found.argmax()] for c in labels)), ""):
                report.warnings.append(
                    tr("{name} is the sum of other rows, and was left out.", name=repr(named))
                )
    if not kept.all():
        numbers = np.unique(table.rows[~kept])
        report.skipped += [tr("row {row}, a total of other rows", row=row) for row in numbers[:100]]
    if marked.any():
        _check_marked_totals(index, values, kept, marked, report)
    unlisted = [c.as_label.at(kept) for c in labels if c not in listed]
    _check_variables(table, unlisted, values[kept], report)
    if table.across:
        _check_footer(table.rows[kept], values[kept], report)
    if table.sections in labels and table.sections not in listed:
        _check_sections(table, labels, index, kept)
    return kept


def _groupings(
    labels: list[Column], listed: list[Column], index: np.ndarray
) -> Iterator[tuple[Column | None, np.ndarray]]:
    """The ways to gather rows into series: by each label, and by their order in an interval.

    Labels that the caller has listed in `where` are not in doubt.
    """
    for column in labels:
        if column not in listed:
            yield column.as_label, column.as_label.distinct[0]
    if not listed:
        yield None, pd.Series(index).groupby(index).cumcount().to_numpy()


def _next_total(
    table: Table,
    label: Column | None,
    codes: np.ndarray,
    index: np.ndarray,
    values: np.ndarray,
    kept: np.ndarray,
) -> np.ndarray:
    """The rows of a series that is the sum of others. Where that may be coincidence, it asks."""
    present, series = np.unique(codes[kept], return_inverse=True)
    shape = len(present), int(index.max()) + 1
    if len(present) < 2 or shape[0] * shape[1] > MOST_CELLS:
        return np.zeros_like(kept)
    matrix = np.zeros(shape)
    np.add.at(matrix, (series, index[kept]), values[kept])
    for at, relation in chain(_sums_among(matrix), _summaries_among(matrix)):
        found = kept & (codes == present[at])
        ample = np.count_nonzero(matrix[at]) >= PROOF_INTERVALS and matrix[at].sum() >= PROOF_CASES
        if relation == SUM and (ample or (label and label.blank[found].all())):
            return found
        if label:
            names = list(dict.fromkeys(text.strip() for text in label.cells[kept]))
            others = [name for name in names if name != label.cells[found][0].strip()]
            raise ModelError(
                f"The counts of row {table.rows[found][0]} are {relation} other rows, so they may "
                "not be cases of its own. Leave it out with "
                f"{table.advice(label, others)}, or keep it with {table.advice(label, names)}."
            )
    return np.zeros_like(kept)


def _sums_among(matrix: np.ndarray) -> Iterator[tuple[int, str]]:
    """The rows that are the sum of two or more others, in all columns or in most."""
    running = np.vstack([np.zeros(matrix.shape[1]), np.cumsum(matrix, axis=0)])
    filled = np.append(0, np.cumsum(matrix.any(axis=1)))
    place = {row.tobytes(): at for at, row in enumerate(running)}
    for at, row in enumerate(matrix):
        if row.sum() >= PROOF_CASES:  # a subtotal, of the rows just above it or just below
            above = place.get((running[at] - row).tobytes(), at)
            below = place.get((running[at + 1] + row).tobytes(), at + 1)
            if max(filled[at] - filled[above], filled[below] - filled[at + 1]) > 1:
                yield at, SUM
    if filled[-1] > 2:  # a total of all the others
        agree = ((2 * matrix == running[-1]) & (matrix > 0)).sum(axis=1)
        at, columns = int(agree.argmax()), np.count_nonzero(running[-1])
        if agree[at] == columns or (agree[at] > columns / 2 and matrix[at].sum() >= PROOF_CASES):
            yield at, SUM if agree[at] == columns else f"mostly {SUM}"


def _summaries_among(matrix: np.ndarray) -> Iterator[tuple[int, str]]:
    """The rows that are the running total or the mean of the others."""
    total, known = matrix.sum(axis=0), {row.tobytes() for row in matrix}
    for at, row in enumerate(matrix):
        if row.sum() >= PROOF_CASES and np.count_nonzero(row) >= PROOF_INTERVALS:
            new, others = np.diff(row, prepend=0), total - row
            if new.tobytes() in known or (new == others).all():
                yield at, "the running total of"
            elif len(known) > 2 and (abs(row - others / (len(matrix) - 1)) <= 0.5).all():
                yield at, "the mean of"


def _check_marked_totals(
    index: np.ndarray, values: np.ndarray, kept: np.ndarray, marked: np.ndarray, report: Report
) -> None:
    """The totals that were left out state the sum, once or at each of several levels."""
    found, stated = values[kept].sum(), values[marked].sum()
    largest = pd.Series(values * marked).groupby(index).max().sum()
    if found != largest and stated % max(found, 1):
        report.warnings.append(
            f"The counts add up to {found:.0f}, which is not what the rows of totals state."
        )


def _check_footer(rows: np.ndarray, values: np.ndarray, report: Report) -> None:
    """Rows below the last gap or total, with far fewer numbers than the rest, may be notes."""
    numbers, at = np.unique(rows, return_inverse=True)
    filled = np.bincount(at, values > 0)
    last = np.flatnonzero(np.diff(numbers, prepend=numbers[0]) > 1).max(initial=0)
    if last and 0 < filled[last:].max() < np.median(filled[:last]) / 2:
        row = numbers[last + filled[last:].argmax()]
        report.warnings.append(
            f"Row {row} stands apart and is nearly empty, but was added. Delete it if it is a note."
        )


def _check_variables(
    table: Table, labels: list[Column], values: np.ndarray, report: Report
) -> None:
    """A label may say what a row counts, as "Cases" and "Deaths" do, and not whose it is."""
    for label in labels:
        codes, texts = label.distinct
        if not 1 < len(texts) <= MOST_VARIABLES or "" in texts:
            continue
        cases = [text for text in texts if mentions_cases(text)]
        if cases and len(cases) < len(texts) and not (table.sections and label.name == "section"):
            raise ModelError(
                f"{label.name!r} has {some(texts)}, which may not all be cases. Choose with "
                f"{table.advice(label, cases[0])}, or add all by {table.advice(label, texts)}."
            )
        sums, alike = np.bincount(codes, values), np.ptp(np.bincount(codes)) == 0
        crossed = any(len(set(c.cells[codes == 0]) & set(c.cells[codes == 1])) > 1 for c in labels)
        if (
            len(texts) <= FEW_VARIABLES or (crossed and alike)
        ) and sums.min() < LOPSIDED * sums.max():
            report.warnings.append(
                f"The rows with {some(texts)} in {label.name!r} were summed. If they count "
                "different things, such as cases and deaths, choose with `where`."
            )


def _check_sections(
    table: Table, labels: list[Column], index: np.ndarray, kept: np.ndarray
) -> None:
    """Sections that have the same labels may count different things, such as cases and deaths."""
    *others, sections = labels
    keys = pd.DataFrame(dict(enumerate([index, *(c.cells for c in labels)])))[kept]
    if others and keys.drop_duplicates().iloc[:, :-1].duplicated().any():
        titles = sections.distinct[1]
        raise ModelError(
            f"The same rows stand under {some(titles, 5)}. Choose with "
            f"{table.advice(sections, titles[0])}, or add all by {table.advice(sections, titles)}."
        )
