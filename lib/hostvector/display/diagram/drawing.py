"""Draw a model's flows: boxes, labelled arrows, and dashed lines for who infects whom."""

import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyBboxPatch, Polygon
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from ...core.errors import ModelError
from ...core.flows import Infection
from ...core.language import tr, translatable
from ...core.parsing import names_in, parse
from ...core.system import System
from ...core.typesetting import latex
from ..colours import KINDS, looks
from .grid import Crowded, Rect
from .layout import Arrow, Size, TooManyDashes, arrange

MAX_BOXES, MAX_ARROWS = 40, 120
MOST_DASHED = 20  # more would hide the flows
CELL = 4.0  # points
RATE_FONT, BOX_FONT, KEY_FONT = 11.5, 14.0, 9.5
WIDEST_LABEL, WIDEST_NOTE = 15, 65  # half widths, in cells; a longer rate moves to a footnote
INK, RED = "#333333", KINDS["i"].colour
STYLES: dict[str, dict[str, Any]] = {
    "flow": {"color": INK, "linewidth": 1.1},
    translatable("new infection"): {"color": RED, "linewidth": 2.6},
    translatable("who infects whom"): {"color": RED, "linewidth": 1.1, "linestyle": (0, (4, 2.5))},
}


def draw(system: System, ax: Axes | None = None, dashed: bool | None = None) -> Axes:
    """Draw on `ax`, scaled to fit it, or else on a new figure of the diagram's own size.

    `dashed` is whether to draw the dashed arrows of who infects whom; by default, if few.
    """
    groups: dict[tuple[str | None, str | None, bool], list[int]] = {}
    for i, flow in enumerate(system.flows):
        groups.setdefault((flow.source, flow.target, isinstance(flow, Infection)), []).append(i)
    try:
        if len(system.compartments) > MAX_BOXES or len(groups) > MAX_ARROWS:
            raise Crowded
        arrows, notes = _arrows(system, groups)
        if dashed is None:
            dashed = sum(len(arrow.infectors) for arrow in arrows) <= MOST_DASHED
        titles = {name: _typeset(latex(name), name) for name in system.compartments}
        sizes = {name: (max(5, _size(t, BOX_FONT)[0] + 1), 4) for name, t in titles.items()}
        populations = [[system.compartments[i] for i in group] for group in system.populations]
        layout = arrange(populations, system.infected, sizes, arrows, dashed)
    except TooManyDashes:
        raise ModelError(
            "There is no room for all the dashed arrows of who infects whom. Leave them out with "
            "diagram(dashed=False)."
        ) from None
    except Crowded:
        raise ModelError(
            f"The model is too crowded for a diagram, which holds at most {MAX_BOXES} compartments "
            f"and {MAX_ARROWS} arrows, and a dozen at any one compartment. Read its `flows` "
            "instead."
        ) from None

    own_figure = ax is None
    if ax is None:
        ax = plt.figure(layout="none").add_axes((0, 0, 1, 1))
    for name, look in looks(system.compartments).items():
        _box(ax, layout.boxes[name], titles[name], look.colour)
    for arrow, path in layout.paths.items():
        _arrow(ax, path, "new infection" if arrow.infection else "flow")
        _write(ax, layout.labels[arrow], arrow.text, RATE_FONT)
    for path in layout.influences:
        _arrow(ax, path, "who infects whom")

    left, y = ax.dataLim.x0, ax.dataLim.y0 - 2
    for note in notes:
        w, h = _size(note, RATE_FONT)
        _write(ax, Rect(round(left + w), round(y - h), w, h), note, RATE_FONT)
        y -= 2 * h + 1
    if any(arrow.infectors for arrow in arrows):
        for style in list(STYLES)[1 : 3 if dashed else 2]:
            w, h = _size(tr(style), KEY_FONT)
            _arrow(ax, [(left + 1, round(y - h)), (left + 8, round(y - h))], style, "key")
            _write(ax, Rect(round(left + 9 + w), round(y - h), w, h), tr(style), KEY_FONT)
            left += 2 * w + 12

    frame = ax.dataLim.padded(2)
    ax.set(xlim=frame.intervalx, ylim=frame.intervaly, aspect="equal")
    ax.set_axis_off()
    if own_figure:
        plt.gcf().set_size_inches(frame.width * CELL / 72, frame.height * CELL / 72)
    return ax


def infectors(rate: sp.Expr, system: System) -> set[str]:
    """The infected compartments that drive a rate, and do not only divide it or add to a total."""
    if rate.is_Symbol:
        return {rate.name} & {*system.infected}
    if rate.is_Pow and rate.exp.could_extract_minus_sign():
        return set()
    parts = rate.args
    if rate.is_Add:
        uninfected = {state for state in system.states if state.name not in system.infected}
        is_total = any(term in uninfected for term in parts)
        parts = [t for t in parts if not ((-t).is_Symbol or (is_total and t.is_Symbol))]
    return {name for part in parts for name in infectors(part, system)}


def _arrows(
    system: System, groups: Mapping[tuple[str | None, str | None, bool], Sequence[int]]
) -> tuple[list[Arrow], list[str]]:
    """One arrow for all flows of a kind between the same ends, and the footnotes they need."""
    arrows: list[Arrow] = []
    notes: list[str] = []
    for (source, target, infection), members in groups.items():
        rates = [system.flows[i].rate for i in members]
        formula = " + ".join(_formula(rate, system) for rate in rates).replace("+ -", "-")
        plain = " + ".join(rates)
        text = _typeset(formula, plain)
        if _size(text, RATE_FONT)[0] > WIDEST_LABEL:
            mark = f"({len(notes) + 1})"
            if _size(text, RATE_FONT)[0] > WIDEST_NOTE:
                text = textwrap.fill(textwrap.shorten(plain, 400, placeholder=" …"), 75)
            notes.append(f"{mark}  {text}")
            text = mark
        drivers = {
            name for i in members if infection for name in infectors(system.rates[i], system)
        }
        names = tuple(name for name in system.infected if name in drivers - {source})
        arrows.append(Arrow(source, target, infection, names, text, _size(text, RATE_FONT)))
    return arrows, notes


def _formula(rate: str, system: System) -> str:
    """LaTeX with parameters before compartments, and otherwise in the order written."""
    names = names_in(rate)

    def position(part: sp.Expr) -> int:
        return min((names.index(s.name) for s in part.free_symbols if s.name in names), default=-1)

    def write(part: sp.Expr) -> str:
        above, below = sp.fraction(part)
        if part.is_Add:
            terms = sorted(part.args, key=lambda t: (t.could_extract_minus_sign(), position(t)))
            return " + ".join(map(write, terms))
        if part.is_Mul and part.as_coeff_Mul()[0] < 0:
            return "-" + write(-part)
        if below != 1:
            return rf"\dfrac{{{write(above)}}}{{{write(below)}}}"
        if not part.is_Mul:
            # Mathtext drops plain spaces, which would run two long names together.
            return re.sub(r"(?<=[\w}]) (?=[\w\\])", r"\\,", latex(part))
        factors = sorted(part.args, key=lambda f: (f in system.states, position(f)))
        return r"\,".join(rf"\left({write(f)}\right)" if f.is_Add else write(f) for f in factors)

    return write(parse(rate))


def _typeset(formula: str, plain: str) -> str:
    """Mathtext knows only part of LaTeX; what it cannot set is shown as it was typed."""
    try:
        _size(f"${formula}$", RATE_FONT)
    except (ValueError, RecursionError):
        return " ".join(plain.split())
    return f"${formula}$"


@lru_cache(maxsize=1024)
def _size(text: str, points: float) -> Size:
    font = FontProperties(size=points)
    measure = text_to_path.get_text_width_height_descent
    widths, heights, _ = zip(*(measure(t, font, "$" in t) for t in text.split("\n")), strict=True)
    height = sum(max(h, points) for h in heights) + 0.3 * points * (len(heights) - 1)
    return math.ceil(0.51 * max(widths) / CELL), math.ceil(0.5 * height / CELL)


class _Label(Text):
    """Text that grows and shrinks with the drawing, so that it keeps to the room it was given."""

    points = RATE_FONT

    def draw(self, renderer: Any) -> None:
        pixels = self.get_transform().get_matrix()[0, 0] / CELL
        self.set_fontsize(self.points * pixels / renderer.points_to_pixels(1.0))
        super().draw(renderer)


def _write(ax: Axes, room: Rect, text: str, points: float) -> None:
    label = _Label(room.x, room.y, text, size=points, color=INK, ha="center", va="center")
    label.set(multialignment="left", in_layout=False, usetex=False, parse_math=True)
    label.points = points
    ax.add_artist(label)
    ax.update_datalim([(room.x - room.w, room.y - room.h), (room.x + room.w, room.y + room.h)])


def _box(ax: Axes, box: Rect, title: str, colour: str) -> None:
    corner, shape = (box.x - box.w, box.y - box.h), "round,pad=0,rounding_size=1.2"
    tint = tuple(0.82 + 0.18 * np.array(to_rgb(colour)))
    ax.add_patch(FancyBboxPatch(corner, 2 * box.w, 2 * box.h, shape, fc=tint, ec=colour, lw=1.5))
    _write(ax, box, title, BOX_FONT)


def _arrow(ax: Axes, path: Sequence[tuple[float, float]], style: str, gid: str = "") -> None:
    points = np.array(path, dtype=float)
    ahead = np.sign(points[-1] - points[-2])
    length = 2.2 if style == "new infection" else 1.6
    tip = points[-1] - 0.3 * ahead
    points[-1] = tip - length * ahead
    wing = 0.42 * length * ahead[::-1]
    ax.plot(*points.T, solid_capstyle="butt", zorder=0.9, gid=gid or style, **STYLES[style])
    head = [tip, points[-1] + wing, points[-1] - wing]
    ax.add_patch(Polygon(head, color=STYLES[style]["color"], linewidth=0.5))
