"""The likelihood of the counts under a model, with its slopes, at many points at once.

A point has the place of each unknown in its range, and an array of points has a row for each.
"""

import warnings
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..analysis.r0.reproduction import r0_of_sets
from ..core.errors import ModelError
from ..core.schedule import schedules_in
from ..core.system import Array, System
from ..data.cases import Cases
from ..ode.incidence import counting, incidence
from ..ode.progress import Progress
from ..ode.solver import FULL_ACCURACY, Accuracy
from ..ode.sweep import solve_sets
from ..ode.sweep.chunks import MIN_BATCH_SETS
from . import noise
from .endemic import EndemicStart
from .search import QuadraticModel, neighbours
from .unknowns import Role, Unknown

DIFFERENCE_STEP = 1e-6  # of a place, for the slopes of the expected counts
SPREAD_STEP = 1e-3  # larger, since it must also give a curvature
ROUNDING = 1e-12  # of the whole flow: a smaller difference of two running totals is noise
LEAST_EXPECTED = 1e-200  # where the model has no case at all, so that a logarithm exists
TASK_SIZE = 2000  # sets × compartments; with fewer, NumPy's overhead is most of the work
ACCURACY = 1e-4  # the sum of the solver's squared errors, each in units of its count's variance
COUNTS_PER_UNKNOWN = 4  # fewer are few
LEAST_VARIANCE = 1e-6
LONGEST_SPREAD_STEP = 0.2  # of its range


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
    endemic: EndemicStart | None = None
    accuracy: Accuracy = FULL_ACCURACY
    progress: Progress | None = None
    _exact: dict[bytes, Array] = field(default_factory=dict, init=False)

    @property
    def times(self) -> Array:
        return np.union1d(self.start, self.cases.edges)

    @property
    def has_few_counts(self) -> bool:
        """Then the 95% is itself rough, and the likelihood often has long, curved ridges."""
        seen = np.count_nonzero(~np.isnan(self.cases.counts))
        return bool(seen < COUNTS_PER_UNKNOWN * len(self.unknowns))

    def given(self, role: Role, points: Array) -> dict[str, Any]:
        """The values of the unknowns of one kind: arrays, or for one point, numbers."""
        return {
            unknown.name: unknown.value(places) if points.ndim > 1 else float(unknown.value(places))
            for unknown, places in zip(self.unknowns, points.T, strict=True)
            if unknown.role == role
        }

    def inputs(self, points: Array) -> tuple[dict[str, Any], dict[str, Any]]:
        """The parameters and the initial condition. In an endemic fit, that gives only totals."""
        values = self.values | self.given("parameter", points)
        return values, self.initial | self.given("compartment", points)

    def run_from(self, point: Array) -> tuple[dict[str, Any], dict[str, Any]]:
        """The parameters and the state with which the run at one point begins."""
        values, initial = self.inputs(point)
        if not self.endemic:
            return values, initial
        state = self.endemic.states(*self.endemic.columns(values, initial))[:, 0]
        if np.isnan(state).any():
            raise ModelError(
                f"No endemic equilibrium was found, with the rates as at time {self.start:g}. It "
                "needs births or waning immunity, births that balance deaths, and R0 above 1."
            )
        return values, dict(zip(self.system.compartments, state.tolist(), strict=True))

    def share(self, points: Array) -> Array:
        share = self.given("reporting", points).get("reporting", self.reporting)
        return np.broadcast_to(share, points.shape[:-1])

    def spread(self, points: Array) -> Array:
        return np.broadcast_to(self.given("spread", points).get("dispersion", 0), points.shape[:-1])

    def expected(self, point: Array) -> Array:
        """The expected counts at one point, by the solver of single runs at its full accuracy."""
        if (key := point.tobytes()) not in self._exact:
            start = self.run_from(point)
            if self._at_rest:
                moved = self.flow_at(point[None])[0]
            else:
                moved = incidence(self.system, *self.flow, *start, self.times)
            self._exact[key] = self.share(point) * self._counted(moved)
        return self._exact[key]

    def r0(self, points: Array) -> Array:
        with warnings.catch_warnings(action="ignore"):  # of an R0 of 0 that a search passes
            r0 = r0_of_sets(self.system, *self.inputs(points))
        return np.broadcast_to(r0, points.shape[:-1])

    def is_accurate(self, point: Array) -> bool:
        """Whether the solver's accuracy is enough there, as measured in the noise of the counts."""
        exact = self.expected(point)
        # Fewer sets would go to the solver of single runs, which most of the search did not use.
        copies = np.tile(point, (MIN_BATCH_SETS + 1, 1))
        rough = self.share(point) * self._counted(self.flow_at(copies)[0])
        variance = exact + self.spread(point) * exact**2 + LEAST_VARIANCE
        return bool(np.sum((rough - exact) ** 2 / variance) < ACCURACY)

    def of(self, expected: Array, spread: Any) -> Array:
        seen = ~np.isnan(self.cases.counts)
        return noise.log_likelihood(
            self.cases.counts[seen], expected[..., seen] + LEAST_EXPECTED, spread
        )

    def model_at(self, points: Array) -> QuadraticModel:
        """The log-likelihood around each point. It is -inf where the model cannot be solved."""
        seen = ~np.isnan(self.cases.counts)
        counts, spread = self.cases.counts[seen], self.spread(points)
        nearby, steps = neighbours(points, DIFFERENCE_STEP)
        with np.errstate(all="ignore"):
            around = self._expected_around(nearby)[..., seen]
            expected = around[:, 0]
            shifts = np.log(around[:, 1:] / expected[:, None]) / steps[..., None]
            slope, weight = noise.slopes(counts, expected, spread)
            value = noise.log_likelihood(counts, expected, spread)
            gradient = np.einsum("pun,pn->pu", shifts, slope)
            curvature = np.einsum("pun,pvn->puv", shifts * weight[:, None], shifts)
            if self.unknowns and self.unknowns[-1].role == "spread":
                gradient[:, -1], curvature[:, -1, -1] = self._by_spread(points, counts, expected)
        if self.progress:
            self.progress.add()
        return QuadraticModel(value, gradient, curvature).failing_where_undefined()

    def _expected_around(self, around: Array) -> Array:
        """Of shape (points, 1 + unknowns, intervals): at each point, then with each step."""
        count, _, size = around.shape
        # The reported share and the spread do not change the run.
        runs = 1 + sum(unknown.role in ("parameter", "compartment") for unknown in self.unknowns)
        moved = self._counted(self.flow_at(around[:, :runs].reshape(count * runs, size)))
        moved = moved.reshape(count, runs, -1)[:, [*range(runs), *[0] * (1 + size - runs)]]
        share = self.share(around.reshape(count * (1 + size), size)).reshape(count, -1, 1)
        return share * moved + LEAST_EXPECTED

    @property
    def _at_rest(self) -> bool:
        """Whether every run stays at the equilibrium at which it starts."""
        return bool(self.endemic) and not (self.system.uses_time or schedules_in(self.values))

    def flow_at(self, points: Array) -> Array:
        """How many pass between successive `times`: a row for each point, NaN if it fails."""
        values, initial = self.inputs(points)
        if not self.endemic:
            return self._solved(values, initial, len(points))
        p, given = self.endemic.columns(values, initial)
        states = self.endemic.states(p, given)
        states = np.broadcast_to(states, (len(states), len(points)))
        found = ~np.isnan(states[0])
        moved = np.full((len(points), len(self.times) - 1), np.nan)
        if self._at_rest:
            moved[found] = np.outer(self.endemic.flow_rates(states, p)[found], np.diff(self.times))
        elif found.any():
            initial = dict(zip(self.system.compartments, states[:, found], strict=True))
            moved[found] = self._solved(self.inputs(points[found])[0], initial, found.sum())
        return moved

    def _solved(self, values: dict[str, Any], initial: dict[str, Any], count: int) -> Array:
        counted = counting(self.system, *self.flow)
        options: dict[str, Any] = {
            "chunk": TASK_SIZE // len(counted.states),
            "accuracy": self.accuracy,
        }
        curves = solve_sets(counted, values, initial, self.times, self.executor, **options)
        return np.diff(np.broadcast_to(curves[-1], (count, len(self.times))))

    def _counted(self, moved: Array) -> Array:
        """The part of the flow that falls in the intervals of the cases."""
        moved = np.maximum(moved, 0)
        return (moved + ROUNDING * moved.sum(axis=-1, keepdims=True))[..., -len(self.cases) :]

    def _by_spread(self, points: Array, counts: Array, expected: Array) -> tuple[Array, Array]:
        """The slope and the curvature by the spread, which is orthogonal to the rest."""
        unknown, h = self.unknowns[-1], SPREAD_STEP
        middle = np.maximum(points[:, -1], h)
        spreads = unknown.value(middle + np.array([[-h], [0], [h]]))
        below, at, above = noise.log_likelihood(counts, expected, spreads)
        curvature = (2 * at - below - above) / h**2
        slope = (above - below) / (2 * h) + curvature * (middle - points[:, -1])
        return slope, np.maximum(curvature, np.abs(slope) / LONGEST_SPREAD_STEP)
