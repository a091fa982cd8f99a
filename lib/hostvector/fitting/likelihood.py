"""The likelihood of the counts under a model, with its slopes, at many points at once.

A point has the place of each unknown in its range, and an array of points has a row for each.
"""

import warnings
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..analysis.r0.reproduction import r0_of_sets
from ..core.system import Array, System
from ..data.cases import Cases
from ..ode.incidence import counting, incidence
from ..ode.progress import Progress
from ..ode.solver import FULL_EFFORT, Effort
from ..ode.sweep import solve_sets
from ..ode.sweep.chunks import FEW
from . import noise
from .search import Ground, neighbours
from .unknowns import Role, Unknown

NUDGE = 1e-6  # of a place, for the slopes of the expected counts
SPREAD_NUDGE = 1e-3  # larger, since it must also give a curvature
ROUNDING = 1e-12  # of the whole flow: a smaller difference of two running totals is noise
NONE = 1e-200  # expected where the model has no case at all, so that a logarithm exists
TASK_CLASSES = (
    2000  # sets × compartments in one task; with fewer, NumPy's overhead is most of the work
)


@dataclass(frozen=True)
class Likelihood:
    """`values`, `initial` and `reporting` are what holds unless it is among the `unknowns`."""

    system: System
    cases: Cases
    flow: tuple[str | None, str | None]
    values: dict[str, Any]
    initial: dict[str, Any]
    reporting: float
    start: float
    unknowns: list[Unknown]
    executor: Executor | None
    effort: Effort = FULL_EFFORT
    progress: Progress | None = None
    _exact: dict[bytes, Array] = field(default_factory=dict)

    @property
    def times(self) -> Array:
        return np.union1d(self.start, self.cases.edges)

    def given(self, role: Role, points: Array) -> dict[str, Any]:
        """The values of the unknowns of one kind: arrays, or for one point, numbers."""
        return {
            unknown.name: unknown.value(places) if points.ndim > 1 else float(unknown.value(places))
            for unknown, places in zip(self.unknowns, points.T, strict=True)
            if unknown.role == role
        }

    def inputs(self, points: Array) -> tuple[dict[str, Any], dict[str, Any]]:
        """The model's values and its starting state."""
        values = self.values | self.given("parameter", points)
        return values, self.initial | self.given("class", points)

    def share(self, points: Array) -> Array:
        share = self.given("reporting", points).get("reporting", self.reporting)
        return np.broadcast_to(share, points.shape[:-1])

    def spread(self, points: Array) -> Array:
        return np.broadcast_to(self.given("spread", points).get("dispersion", 0), points.shape[:-1])

    def expected(self, point: Array) -> Array:
        """The expected counts at one point, by the solver of single runs at its full accuracy."""
        if (key := point.tobytes()) not in self._exact:
            moved = incidence(self.system, *self.flow, *self.inputs(point), self.times)
            self._exact[key] = self.share(point) * self._counted(moved)
        return self._exact[key]

    def r0(self, points: Array) -> Array:
        with warnings.catch_warnings(action="ignore"):  # of an R0 of 0 that a search passes
            r0 = r0_of_sets(self.system, *self.inputs(points), period=None)
        return np.broadcast_to(r0, points.shape[:-1])

    def is_accurate(self, point: Array) -> bool:
        """Whether the solver's effort is enough there, as measured in the noise of the counts."""
        exact = self.expected(point)
        # Fewer sets would go to the solver of single runs, which most of the search did not use.
        rough = self.share(point) * self._moved(np.tile(point, (FEW + 1, 1)))[0]
        variance = exact + self.spread(point) * exact**2 + 1e-6
        return bool(np.sum((rough - exact) ** 2 / variance) < 1e-4)

    def of(self, expected: Array, spread: Any) -> Array:
        seen = ~np.isnan(self.cases.counts)
        return noise.log_likelihood(self.cases.counts[seen], expected[..., seen] + NONE, spread)

    def ground(self, points: Array) -> Ground:
        """The log-likelihood around each point. It is -inf where the model cannot be solved."""
        seen = ~np.isnan(self.cases.counts)
        counts, spread = self.cases.counts[seen], self.spread(points)
        nearby, nudges = neighbours(points, NUDGE)
        with np.errstate(all="ignore"):
            around = self._expected_around(nearby)[..., seen]
            expected = around[:, 0]
            shifts = np.log(around[:, 1:] / expected[:, None]) / nudges[..., None]
            slope, weight = noise.slopes(counts, expected, spread)
            height = noise.log_likelihood(counts, expected, spread)
            gradient = np.einsum("pun,pn->pu", shifts, slope)
            curvature = np.einsum("pun,pvn->puv", shifts * weight[:, None], shifts)
            if self.unknowns and self.unknowns[-1].role == "spread":
                gradient[:, -1], curvature[:, -1, -1] = self._by_spread(points, counts, expected)
        if self.progress:
            self.progress.add()
        return Ground(height, gradient, curvature).failing_where_undefined()

    def _expected_around(self, around: Array) -> Array:
        """Of shape (points, 1 + unknowns, intervals): at each point, then with each nudge."""
        count, _, size = around.shape
        # The reported share and the spread do not change the run.
        runs = 1 + sum(unknown.role in ("parameter", "class") for unknown in self.unknowns)
        moved = self._moved(around[:, :runs].reshape(count * runs, size)).reshape(count, runs, -1)
        moved = moved[:, [*range(runs), *[0] * (1 + size - runs)]]
        share = self.share(around.reshape(count * (1 + size), size)).reshape(count, -1, 1)
        return share * moved + NONE

    def _moved(self, points: Array) -> Array:
        counted = counting(self.system, *self.flow)
        options: dict[str, Any] = {
            "chunk": TASK_CLASSES // len(counted.states),
            "effort": self.effort,
        }
        curves = solve_sets(counted, *self.inputs(points), self.times, self.executor, **options)
        return self._counted(np.diff(np.broadcast_to(curves[-1], (len(points), len(self.times)))))

    def _counted(self, moved: Array) -> Array:
        """The part of the flow that falls in the intervals of the cases."""
        moved = np.maximum(moved, 0)
        return (moved + ROUNDING * moved.sum(axis=-1, keepdims=True))[..., -len(self.cases) :]

    def _by_spread(self, points: Array, counts: Array, expected: Array) -> tuple[Array, Array]:
        """The slope and the curvature by the spread, which is orthogonal to the rest."""
        unknown, h = self.unknowns[-1], SPREAD_NUDGE
        middle = np.maximum(points[:, -1], h)
        spreads = unknown.value(middle + np.array([[-h], [0], [h]]))
        below, at, above = noise.log_likelihood(counts, expected, spreads)
        bend = (2 * at - below - above) / h**2
        slope = (above - below) / (2 * h) + bend * (middle - points[:, -1])
        return slope, np.maximum(bend, 5 * np.abs(slope))  # a step of at most a fifth of the range
