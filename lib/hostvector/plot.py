"""The book's style of figure, and the few kinds of plot that every chapter draws."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from math import ceil
from string import ascii_lowercase
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from .core.inputs import Values, check_compartment_names, parameter_list, state_array
from .core.language import tr, translatable
from .core.typesetting import latex
from .display.colours import KINDS, OTHERS, looks
from .display.ticks import group_thousands
from .model import Model, system_of
from .ode.run import Run

__all__ = ["curves", "family", "legend", "line_style", "panels", "use_style", "vector_field"]

WIDTH = 7.2  # inches: at this width, text in a figure is about as large as the page's
DAYS = translatable("days")
_MARKERS = ["", "o", "s", "^", "D", "v"]
_DASHES = [(), (6, 2), (1.5, 1.5), (6, 2, 1.5, 2), (3, 1.5), (10, 2)]


def use_style() -> None:
    """Give every later figure the book's look."""
    colours = [look.colour for look in [KINDS["s"], KINDS["i"], KINDS["r"], KINDS["e"], *OTHERS]]
    plt.rcParams.update(
        {
            "figure.figsize": (WIDTH, 3.4),
            "figure.dpi": 125,
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "font.size": 10,
            "axes.titlesize": 10,
            "axes.titlelocation": "left",
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.xmargin": 0.01,
            "axes.formatter.useoffset": False,
            "axes.formatter.use_mathtext": True,
            "axes.formatter.limits": (-5, 7),
            "axes.prop_cycle": plt.cycler(color=colours),
            "grid.color": "0.92",
            "lines.linewidth": 1.8,
            "legend.frameon": False,
            "legend.handlelength": 3,
        }
    )


def panels(titles: Sequence[str], columns: int = 2, height: float = 2.6) -> list[Axes]:
    """A new figure with one panel for each title, lettered (a), (b) and so on."""
    columns = min(columns, len(titles))
    rows = ceil(len(titles) / columns)
    figure = plt.figure(figsize=(WIDTH, height * rows + 0.3))
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(len(titles))]
    for ax, letter, title in zip(axes, ascii_lowercase, titles, strict=False):
        group_thousands(ax).set_title(f"({letter}) {title}")
    return axes


def line_style(name: str) -> dict[str, Any]:
    """The colour and dash of a compartment, as keywords for `ax.plot`."""
    look = looks([name])[name]
    return {"color": look.colour, "linestyle": (0, look.dashes)}


def curves(
    run: Run,
    names: str | Sequence[str],
    ax: Axes | None = None,
    *,
    ylabel: str = "",
    time_unit: str = DAYS,
) -> Axes:
    """One compartment against time, as a solid line, or a list of them, each with its own dash."""
    ax = ax or plt.figure().add_subplot()
    used: Counter[Any] = Counter()
    for name, look in looks([names] if isinstance(names, str) else names).items():
        marker = _MARKERS[used[look] % len(_MARKERS)]  # tells S_v from S_h in one panel
        used[look] += 1
        dashes = () if isinstance(names, str) else look.dashes
        (line,) = ax.plot(run.times, run[name], color=look.colour, linestyle=(0, dashes))
        line.set(label=f"${latex(name)}$", marker=marker, markevery=0.12, ms=4.5, mfc="white")
    return _labelled(ax, ylabel, time_unit)


def family(
    runs: Mapping[str, Run],
    name: str,
    ax: Axes | None = None,
    *,
    ylabel: str = "",
    time_unit: str = DAYS,
) -> Axes:
    """One compartment in several labelled runs, from light to dark in the order given."""
    ax = ax or plt.figure().add_subplot()
    colours = plt.get_cmap("viridis")(np.linspace(0.75, 0.0, len(runs)))
    for i, (label, run) in enumerate(runs.items()):
        dashes = _DASHES[i % len(_DASHES)]
        ax.plot(run.times, run[name], color=colours[i], linestyle=(0, dashes), label=label)
    return _labelled(ax, ylabel or f"${latex(name)}$", time_unit)


def _labelled(ax: Axes, ylabel: str, time_unit: str) -> Axes:
    ax.set(xlabel=tr("Time ({unit})", unit=tr(time_unit)), ylabel=ylabel or ax.get_ylabel())
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", nbins=5)
    return group_thousands(ax)


def legend(axes: Axes | Sequence[Axes], columns: int = 5, title: str | None = None) -> None:
    """One legend for all the labelled lines of a figure, below it, where it covers nothing.

    Lines that look alike, such as S_h in one panel and S_v in the next, share one entry.
    """
    axes = [axes] if isinstance(axes, Axes) else list(axes)
    handles: dict[str, Artist] = {}
    for ax in axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            handles.setdefault(label, handle)
    alike: dict[Hashable, list[str]] = {}
    for label, handle in handles.items():
        alike.setdefault(_swatch(handle), []).append(label)
    entries = {", ".join(labels): handles[labels[0]] for labels in alike.values()}
    options: dict[str, Any] = {"loc": "outside lower center", "ncols": columns, "title": title}
    axes[0].figure.legend(entries.values(), entries, **options)


def _swatch(handle: Artist) -> Hashable:
    """What tells one entry of a legend from another."""
    if not isinstance(handle, Line2D):
        return id(handle)
    colours = handle.get_color(), handle.get_markerfacecolor(), handle.get_markeredgecolor()
    # get_linestyle gives "--" for every pattern of dashes, and no public call gives the pattern.
    dashes = handle.get_linestyle(), str(getattr(handle, "_unscaled_dash_pattern", id(handle)))
    sizes = handle.get_linewidth(), handle.get_markersize()
    return (
        *(to_rgba(c, handle.get_alpha()) for c in colours),
        dashes,
        sizes,
        str(handle.get_marker()),
    )


def vector_field(
    model: Model,
    values: Values,
    state: Values,
    ranges: Mapping[str, tuple[float, float]],
    ax: Axes | None = None,
) -> Axes:
    """The direction of change in the plane of the two compartments in `ranges`.

    The other compartments are held at `state`, usually an equilibrium, which is marked.
    """
    system = system_of(model)
    check_compartment_names(system, ranges)
    (x, x_range), (y, y_range) = ranges.items()
    i, j = (system.compartments.index(name) for name in (x, y))
    held, p = state_array(system, state), parameter_list(system, values)
    grid = np.tile(held[:, None, None], (1, 16, 16))
    grid[[i, j]] = np.meshgrid(*(np.linspace(*span, 33)[1::2] for span in (x_range, y_range)))
    gains, losses = system.gains_and_losses(grid, p)
    dx, dy = (gains - losses)[[i, j]]
    # All arrows get one length on the page, whatever the units of the two axes.
    length = 22 * np.hypot(dx / np.ptp(x_range), dy / np.ptp(y_range)) + 1e-300

    ax = ax or plt.figure(figsize=(0.7 * WIDTH, 3.8)).add_subplot()
    arrows = {"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "mid", "color": "0.45"}
    ax.quiver(grid[i], grid[j], dx / length, dy / length, **arrows)  # type: ignore[arg-type]
    label = tr("equilibrium")
    ax.plot(held[i], held[j], "ko", mec="white", ms=9, label=label, clip_on=False, zorder=4)
    ax.set(xlim=x_range, ylim=y_range, xlabel=f"${latex(x)}$", ylabel=f"${latex(y)}$")
    ax.grid(False)
    return group_thousands(ax)
