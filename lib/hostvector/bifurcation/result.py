"""A bifurcation diagram as data, as a table and as a figure."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import ModelError, check_compartment
from ..core.language import term, tr, translatable
from ..core.parsing import spelt_as
from ..core.system import Array
from ..core.typesetting import latex
from ..display.colours import KINDS
from ..display.tables import escape, shown, table
from ..display.ticks import group_thousands

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

LOG_AXIS = 1000  # a span with a larger ratio of its ends gets a logarithmic axis
CONSTANT = 1e-9  # a relative change of R0 that is rounding error
MARKS = {
    "transcritical": (translatable("transcritical"), "o"),
    "fold": (translatable("fold"), "s"),
    "hopf": (translatable("Hopf"), "D"),
    "branch point": (translatable("branch point"), "^"),
}
LINES: dict[bool, tuple[str, dict[str, Any]]] = {
    True: (translatable("stable"), {"color": "black", "zorder": 2.1}),
    False: (translatable("unstable"), {"color": KINDS["i"].colour, "linestyle": (0, (3, 1.5))}),
}
SENTENCES = {
    "forward": translatable(
        "At {value} the bifurcation is forward. Its centre-manifold coefficients are "
        "a = {a} and b = {b}."
    ),
    "backward": translatable(
        "At {value} the bifurcation is backward. Its centre-manifold coefficients are "
        "a = {a} and b = {b}."
    ),
    None: translatable(
        "At {value} the centre-manifold coefficients a = {a} and b = {b} "
        "do not decide the direction."
    ),
}


@dataclass(frozen=True)
class Point:
    """A bifurcation. The centre-manifold coefficients `a` and `b` are given where R0 = 1."""

    kind: str
    value: float
    state: dict[str, float]
    r0: float
    a: float | None = None
    b: float | None = None

    @property
    def direction(self) -> str | None:
        """It is "backward" if the endemic branch leaves towards R0 < 1, whatever the sign of b."""
        return None if not self.a else term("backward") if self.a > 0 else term("forward")


@dataclass(frozen=True, eq=False)
class Curve:
    """One branch, in order along it. A bifurcation point itself does not count as stable."""

    values: Array
    r0: Array
    states: dict[str, Array]
    stable: NDArray[np.bool_]
    endemic: bool


@dataclass(frozen=True, eq=False, repr=False)
class Bifurcation:
    """The equilibria as the parameter `name` runs over `span`, and their bifurcations.

    `direction`, `a` and `b` are those of `threshold`: the point at which R0 = 1, and of several
    the nearest to the parameter's own value. Without such a point all four are None.
    """

    name: str
    span: tuple[float, float]
    points: list[Point]
    branches: list[Curve]
    threshold: Point | None
    infected: tuple[str, ...]

    @property
    def direction(self) -> str | None:
        return self.threshold.direction if self.threshold else None

    @property
    def a(self) -> float | None:
        return self.threshold.a if self.threshold else None

    @property
    def b(self) -> float | None:
        return self.threshold.b if self.threshold else None

    def to_frame(self) -> "DataFrame":
        """A row for each computed equilibrium: the parameter, the state, R0 and stability."""
        import pandas as pd

        frames = []
        for number, curve in enumerate(self.branches):
            own = {self.name: curve.values} | curve.states
            added = {"R0": curve.r0, "stable": curve.stable, "endemic": curve.endemic}
            added["branch"] = number
            frames.append(pd.DataFrame(own | {k + "_" * (k in own): v for k, v in added.items()}))
        return pd.concat(frames, ignore_index=True)

    def plot(
        self,
        ax: "Axes | None" = None,
        compartment: str | None = None,
        against: str | None = None,
        legend: bool = True,
    ) -> "Axes":
        """One compartment against the parameter, or against "R0": solid where it is stable."""
        import matplotlib.pyplot as plt

        compartment, by_r0 = self._compartment(compartment), self._is_r0(against)
        ax = ax or plt.figure(layout="constrained").add_subplot()
        for stable, (label, style) in LINES.items():
            parts = [self._line(curve, compartment, by_r0, stable) for curve in self.branches]
            x, y = np.hstack(parts)
            if np.isfinite(y).any():
                ax.plot(x, y, label=tr(label), **style)
        for kind, (label, marker) in MARKS.items():
            if points := [point for point in self.points if point.kind == kind]:
                x = [point.r0 if by_r0 else point.value for point in points]
                y = [point.state[compartment] for point in points]
                ax.plot(x, y, marker, color="black", mfc="white", label=tr(label), zorder=3)
        if not by_r0 and 0 < LOG_AXIS * self.span[0] < self.span[1]:
            ax.set_xscale("log")
        group_thousands(ax)
        ax.set_xlabel("$R_0$" if by_r0 else f"${latex(self.name)}$")
        ax.set_ylabel(tr("{compartment} at equilibrium", compartment=f"${latex(compartment)}$"))
        if legend:
            ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        return ax

    def _compartment(self, name: str | None) -> str:
        if name is None:
            return next((n for n in self.infected if n[0] in "Ii"), self.infected[0])
        known = self.branches[0].states
        name = spelt_as(str(name), known)
        check_compartment(name, known)
        return name

    def _is_r0(self, against: str | None) -> bool:
        if against not in (None, self.name, "R0"):
            raise ModelError(f"`against` is {self.name!r} or 'R0'; got {against!r:.80}.")
        r0 = np.concatenate([curve.r0 for curve in self.branches])
        if against == "R0" and not (np.isfinite(r0).all() and np.ptp(r0) > CONSTANT * r0.max()):
            raise ModelError(
                f"R0 is undefined in this span, or constant. Plot against {self.name!r}."
            )
        return against == "R0"

    def _line(self, curve: Curve, compartment: str, by_r0: bool, stable: bool) -> Array:
        """The steps of a branch that have this stability, with NaN between the stretches."""
        x, y = curve.r0 if by_r0 else curve.values, curve.states[compartment]
        drawn = (curve.stable[:-1] | curve.stable[1:]) == stable
        # A state without mosquitoes would hide the stability of the disease-free equilibrium.
        for other in (
            [] if curve.endemic or y.any() else self.branches[: self.branches.index(curve)]
        ):
            middles = (curve.values[:-1] + curve.values[1:]) / 2
            drawn &= (middles < other.values.min()) | (middles > other.values.max())
        stretches = np.flatnonzero(np.diff(drawn, prepend=False, append=False)).reshape(-1, 2)
        gap = np.full((2, 1), np.nan)
        lines = [np.hstack([[x[i : j + 1], y[i : j + 1]], gap]) for i, j in stretches]
        return np.hstack([gap, *lines])

    def _repr_markdown_(self) -> str:
        name, compartment = f"${latex(self.name)}$", self._compartment(None)
        if not self.points:
            low, high = map(shown, self.span)
            text = translatable("There is no bifurcation for {name} from {low} to {high}.")
            return escape(tr(text, name=name, low=low, high=high))
        header = [tr("Bifurcation"), name, "$R_0$", f"${latex(compartment)}$"]
        rows = [(tr(MARKS[p.kind][0]), p.value, p.r0, p.state[compartment]) for p in self.points]
        sentences = [
            tr(
                SENTENCES[p.direction],
                value=f"{name} = {shown(p.value)}",
                a=shown(p.a),
                b=shown(p.b),
            )
            for p in self.points
            if p.a is not None
        ]
        return "\n\n".join([table(header, rows).text, *map(escape, sentences)])

    def __repr__(self) -> str:
        points = ", ".join(f"{point.kind} at {point.value:.7g}" for point in self.points)
        return f"<Bifurcation in {self.name}: {points or 'no points'}>"
