"""The grid of texts that every source becomes, and the limits of its size."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ...core.errors import ModelError

Texts = np.ndarray[Any, np.dtype[np.object_]]

LIMITS = {"MB": 500, "rows": 2_000_000, "columns": 5_000, "cells": 60_000_000}
SAMPLE_ROWS = 200  # those that are looked at to find a separator, a header or a column's kind
EPOCH_1900, EPOCH_1904 = date(1899, 12, 30), date(1904, 1, 1)  # day 0 of a spreadsheet's dates


@dataclass(frozen=True)
class Grid:
    """A row of `cells` for each row of the source, and what kind of source that is."""

    cells: Texts
    form: str
    epoch: date = EPOCH_1900
    separator: str = ""


class Covered(str):
    """The text of a cell that a merged cell covers. It may be a label or a time, but no count."""


def check_size(**sizes: float) -> None:
    for unit, size in sizes.items():
        if size > LIMITS[unit]:
            raise ModelError(
                f"The file has more than {LIMITS[unit]} {unit}, which is the limit. "
                "Save only the rows and columns that you need."
            )


def as_text(value: object) -> str:
    """A value of a workbook or a DataFrame, as a CSV file would have it."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        text = f"{value:.15g}"
        # The number 1.234 is a fraction, and must not pass for a thousand and more.
        return f"{text}0" if "." in text and re.fullmatch(r"\d+\.\d{3}", text) else text
    return value.isoformat()[:10] if isinstance(value, date) else str(value)
