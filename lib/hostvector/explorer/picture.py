"""The picture that stands in for an explorer where no script runs."""

import io
import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from ..core.language import tr
from ..core.numerals import numeral
from ..core.system import Array
from ..core.typesetting import latex
from ..display.ticks import group_thousands
from ..ode.run import Run
from .plan import View


def picture(run: Run, view: View, r0: float | None) -> tuple[bytes, str]:
    """A PNG of the run, and its alt text."""
    columns = 1 if len(view.panels) == 1 else 2
    rows = math.ceil(len(view.panels) / columns)
    figure = Figure(figsize=(8, 0.4 + 2.9 * rows), layout="constrained")
    sentences = [tr("The explorer's curves before any slider moves.")]
    for place, (title, looks) in enumerate(view.panels.items(), 1):
        ax = figure.add_subplot(rows, columns, place)
        shown = {name: look for name, look in looks.items() if name not in view.hidden}
        for name, (colour, dashes) in shown.items():
            ax.plot(run.times, run[name], color=colour, dashes=dashes, label=f"${latex(name)}$")
            sentences.append(_story(name, run[name], run.times))
        ax.set_xlabel(view.time_label, parse_math=False)
        ax.set_ylabel(title, parse_math=False)
        ax.set_xlim(run.times[0], run.times[-1])
        ax.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
        ax.spines[["top", "right"]].set_visible(False)
        if view.log and any(run[name].any() for name in shown):
            ax.set_yscale("log", nonpositive="mask")
            ax.set_ylim(_log_limits(np.array([run[name] for name in shown])))
        else:
            ax.set_ylim(bottom=0)
        group_thousands(ax)
        if 0 < len(shown) <= 20:
            _legend_above(ax)
    figure.suptitle(tr("Default values") + ("" if r0 is None else f": $R_0$ = {r0:.4g}"))
    if r0 is not None:
        sentences.append(tr("R0 is {r0}.", r0=numeral(r0, 4)))
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=120, facecolor="white", metadata={"Software": None})
    return png.getvalue(), " ".join(sentences)


def _legend_above(ax: Axes) -> None:
    """Above the axes, and above the power of ten that the vertical axis may show there."""
    formatter = ax.yaxis.get_major_formatter()
    formatter.set_locs(list(ax.get_yticks()))
    lift = ax.yaxis.get_offset_text().get_fontsize() if formatter.get_offset() else 0
    above = ax.transAxes + ScaledTranslation(0, float(lift) / 72, ax.figure.dpi_scale_trans)
    place: dict[str, Any] = {"bbox_to_anchor": (0, 1), "bbox_transform": above}
    ax.legend(loc="lower left", ncols=4, frameon=False, fontsize=9, **place)


def _log_limits(curves: Array) -> tuple[float, float]:
    """Eight decades at most, unless a curve comes back from deeper."""
    top = curves.max()
    before = np.maximum.accumulate(curves, axis=1)
    after = np.maximum.accumulate(curves[:, ::-1], axis=1)[:, ::-1]
    troughs = curves[(curves > 0) & (np.minimum(before, after) > 1e-6 * top)]
    return min(max(curves[curves > 0].min(), 1e-8 * top), troughs.min()) / 2, 2 * top


def _story(name: str, curve: Array, times: Array) -> str:
    values = (curve[0], curve.max(), curve[-1], times[curve.argmax()])
    first, top, last, time = (numeral(float(f"{value:.3g}")) for value in values)
    text = tr("{name} starts at {first}, peaks at {top} at time {time} and ends at {last}.")
    if top in (first, last):
        text = tr("{name} starts at {first} and ends at {last}.")
    return text.format(name=name, first=first, top=top, last=last, time=time)
