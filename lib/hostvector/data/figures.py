"""Draw case counts, and a fit to them."""

import re
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from babel import Locale, UnknownLocaleError
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import MaxNLocator

from ..core.language import SOURCE_LANGUAGE, language, tr, translatable
from ..core.system import Array
from ..display.colours import KINDS
from ..display.ticks import group_thousands
from .dates import Counts, on_calendar

PERIODS = {  # the least and the most days
    translatable("Cases per day"): (1, 1),
    translatable("Cases per week"): (7, 7),
    translatable("Cases per month"): (28, 31),
    translatable("Cases per year"): (365, 366),
}


class _Dates(ConciseDateFormatter):
    """Months are named in the language in which the figure was made."""

    def __init__(self, locator: AutoDateLocator) -> None:
        super().__init__(locator)
        self.months = _month_names()
        if self.months:  # the month's number is marked, and then replaced by its name
            for formats in (self.formats, self.zero_formats, self.offset_formats):
                formats[:] = [form.replace("%b", "<%m>") for form in formats]

    def format_ticks(self, values: Any) -> list[str]:
        return [self._named(label) for label in super().format_ticks(values)]

    def get_offset(self) -> str:
        return self._named(super().get_offset())

    def _named(self, label: str) -> str:
        return re.sub(r"<(\d+)>", lambda month: self.months[int(month[1])], label)


def _month_names() -> dict[int, str]:
    """Empty for English, and for a language that Babel does not know."""
    if language() == SOURCE_LANGUAGE:
        return {}
    try:
        return dict(Locale.parse(language().replace("-", "_")).months["stand-alone"]["abbreviated"])
    except (UnknownLocaleError, ValueError):
        return {}


def draw_cases(cases: Counts, ax: Axes | None) -> Axes:
    ax = ax or plt.figure().add_subplot()
    edges = on_calendar(cases, cases.edges)
    ax.stairs(cases.counts, edges, fill=True, color=KINDS["i"].colour, label=tr("reported"))
    return _labelled(cases, ax)


def draw_fit(cases: Counts, expected: Array, band: Array, ax: Axes | None) -> Axes:
    """With axes of the reader's, the legend is left to the reader."""
    own, ax = ax is None, ax or plt.figure(layout="constrained").add_subplot()
    middles, colour = (
        on_calendar(cases, (cases.edges[:-1] + cases.edges[1:]) / 2),
        KINDS["i"].colour,
    )
    ax.plot(middles, cases.counts, "ko", ms=3.5 if len(middles) < 100 else 2, label=tr("reported"))
    ax.plot(middles, expected, color=colour, label=tr("expected"), zorder=1.5)
    ax.fill_between(middles, *band, color=colour, alpha=0.2, lw=0, label=tr("95% of counts"))
    _labelled(cases, ax)
    if own:
        ax.figure.legend(loc="outside lower center", ncols=4)
    return ax


def _labelled(cases: Counts, ax: Axes) -> Axes:
    """Label the axes, and hatch the gaps so that they cannot be taken for zeros."""
    if (gaps := np.isnan(cases.counts)).any():
        hatching = {"hatch": "///", "facecolor": "none", "edgecolor": "0.75", "linewidth": 0}
        where = {"transform": ax.get_xaxis_transform(), "label": tr("not reported")}
        edges = on_calendar(cases, cases.edges).repeat(2)[1:-1]
        ax.fill_between(edges, 0, 1, gaps.repeat(2), **hatching, **where)  # type: ignore[arg-type]
    ax.set(xlabel=tr("Date") if cases.start else tr("Time"), ylabel=_count_label(cases))
    if ax.get_yscale() == "linear":
        ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    group_thousands(ax)
    if cases.start:
        locator = AutoDateLocator(minticks=3, maxticks=9)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(_Dates(locator))
    return ax


def _count_label(cases: Counts) -> str:
    lengths = np.diff(cases.edges)
    lengths = lengths[1:-1] if len(lengths) > 2 else lengths  # either end may be a part
    for label, (least, most) in PERIODS.items():
        if cases.start and least <= lengths.min() and lengths.max() <= most:
            return tr(label)
    return tr("Cases per interval")
