"""Draw the figures of a report, off the screen."""

import io
from collections.abc import Callable, Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Text

from .. import plot
from ..core.errors import ModelError
from ..core.language import tr
from ..core.numerals import numeral
from ..core.typesetting import latex
from ..ode.run import Run
from .document import with_decimal_comma
from .study import Study

DOTS_PER_INCH = 150
MOST_PANELS = 15  # what a page holds


def picture(
    draw: Callable[[], object], decimal: str = ".", dots_per_inch: int = DOTS_PER_INCH
) -> bytes:
    """The figure that a function opens, as a PNG. The reader's figures and style are untouched."""
    before = set(plt.get_fignums())
    try:
        with plt.rc_context(), plt.ioff():
            plot.use_style()
            draw()
            figure, buffer = plt.gcf(), io.BytesIO()
            if decimal == ",":
                _use_decimal_comma(figure)
            figure.savefig(buffer, format="png", dpi=dots_per_inch, bbox_inches="tight")
            return buffer.getvalue()
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)


def _use_decimal_comma(figure: Figure) -> None:
    figure.draw_without_rendering()
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        labels = [with_decimal_comma(label.get_text()) for label in axis.get_ticklabels()]
        offset, (low, high) = axis.get_offset_text().get_text(), axis.get_view_interval()
        axis.set_ticks(axis.get_majorticklocs(), labels)
        axis.set_view_interval(low, high, ignore=True)
        if offset:
            axis.set_label_text(f"{axis.get_label_text()} ({offset})")
    for text in figure.findobj(Text):
        text.set_text(with_decimal_comma(text.get_text()))


def _panels(names: Sequence[str], columns: int) -> list[plt.Axes]:
    if len(names) > MOST_PANELS:
        raise ModelError(f"A figure holds at most {MOST_PANELS} compartments.")
    return plot.panels([f"${latex(name)}$" for name in names], columns, height=1.9)


def _time_unit(study: Study) -> str:
    return study.time_unit.replace("$", r"\$")


def compartments(study: Study, run: Run, limits: Sequence[Mapping[str, float]]) -> None:
    """Each compartment in a panel of its own, with a dotted line at each of the `limits`."""
    for ax, name in zip(_panels(list(run), 3), run, strict=True):
        plot.curves(run, name, ax, ylabel=f"${latex(name)}$", time_unit=_time_unit(study))
        ax.locator_params(axis="x", nbins=3)
        for state in limits:
            ax.axhline(state[name], color="0.4", ls=":", lw=1)


def infected(study: Study, runs: Mapping[str, Run]) -> None:
    axes = _panels(study.model.infected, 2)
    for ax, name in zip(axes, study.model.infected, strict=True):
        plot.family(runs, name, ax, time_unit=_time_unit(study))
    plot.legend(axes, columns=2)


def sensitivity(indices: Mapping[str, float]) -> None:
    ax = plt.figure(figsize=(0.8 * plot.WIDTH, 0.7 + 0.24 * len(indices))).add_subplot()
    sizes = np.array(list(indices.values()))
    colours = [plot.line_style("I" if size > 0 else "S")["color"] for size in sizes]
    bars = ax.barh(range(len(sizes)), sizes, color=colours)
    ax.bar_label(
        bars, [("+" if size > 0 else "") + numeral(size, 3) for size in indices.values()], padding=3
    )
    ax.set_yticks(range(len(sizes)), [f"${latex(name)}$" for name in indices])
    ax.use_sticky_edges = False
    ax.margins(x=0.2, y=0.02)
    ax.invert_yaxis()
    ax.axvline(0, color="black", lw=0.8)
    ax.grid(False, axis="y")
    ax.set_xlabel(tr("Sensitivity index of $R_0$"))
