"""Times as dates."""

from datetime import date
from typing import Any, Protocol

import numpy as np

from ..core.system import Array


class Counts(Protocol):
    """What is needed to place counts on a calendar, or to draw them."""

    @property
    def counts(self) -> Array: ...
    @property
    def edges(self) -> Array: ...
    @property
    def start(self) -> date | None: ...


def on_calendar(cases: Counts, times: Array) -> Any:
    """Times as dates, if the cases have a `start`."""
    if cases.start is None:
        return times
    return np.datetime64(cases.start, "s") + np.round(times * 86400).astype("timedelta64[s]")
