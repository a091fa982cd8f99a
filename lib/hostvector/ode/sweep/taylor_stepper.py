"""Integrate many sets side by side, each with steps as long as its Taylor series allows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.system import Array
from ..solver import FLOOR, REPORTED_AS_ZERO, Accuracy
from .stiffness import WINDOW, StiffnessDetector
from .taylor_series import Series, first_sign_change, step_limit, values_at

MIN_RTOL, MAX_RTOL = 1e-14, 1e-9  # of the last terms of a series, relative to their compartment
PHASE_ERROR = 1e-5  # in a model that cycles, the tolerance times the square of the number of steps
MAX_DEFECT = 100  # tolerances by which the series' derivative may miss the rates after a step
SHRINK, GROW = 0.25, 4.0  # the most that the unit of time changes in a step
MIN_ACTIVE = 0.8  # of the sets in the workspace; with fewer unfinished, it is made anew
MIN_DUE = 0.2  # of the sets; if fewer have an output time left in a step, they are picked out
MIN_OUTPUTS, MAX_OUTPUTS = 2**12, 2**16  # numbers summed at once: to hide overhead, to save memory
# Relative error means nothing at zero. For the first share of a run, a compartment that starts
# empty has its error measured against a share of the smallest compartment that does not.
STARTUP, STARTUP_SCALE = 0.02, 1e-14
SEED = 1e-4  # of that smallest compartment
# One that fills by a chain of at most SHORT_CHAIN flows is held to its own size after SOON units.
SHORT_CHAIN, SOON = 8, 1e-3


class Batch:
    """Sets under integration. `out`, of shape (compartments, sets, times), takes the curves.

    As in `solver`, the error is held relative to each compartment, however small. A set that is
    stiff, or whose series cannot be trusted, is marked in `rejected` and left alone.
    """

    def __init__(
        self, series: Series, start: Array, times: Array, out: Array, accuracy: Accuracy
    ) -> None:
        self.series, self.times, self.out, self.accuracy = series, times, out, accuracy
        self.state, out[:, :, 0] = start, start
        self.whole = whole = times[-1] - times[0]
        self.unit = np.full(start.shape[1], whole / 100)  # near the next step, lest powers overflow
        self.rejected = np.zeros(start.shape[1], dtype=bool)
        self.max_step = accuracy.step_bound(times) if series.recurrence.has_pulses else whole

    def advance(self, begin: float, end: float, report: Callable[[float], None]) -> None:
        """Take every set from `begin` to `end`, reporting the work done in whole sets."""
        self.begin, self.span = begin, end - begin
        self.clock = self.times - begin  # floating-point times are finest near zero
        reached = np.zeros(len(self.unit))
        detector = StiffnessDetector(len(self.unit), self.span, self.accuracy.max_steps)
        self.startup_scale: Array | None = None
        while len(sets := np.flatnonzero((reached < self.span) & ~self.rejected)):
            self.series.load(sets)
            t, y, unit = reached[sets], self.state.take(sets, axis=1), self.unit[sets]
            self.sets, self.done = sets, self.clock.searchsorted(t, side="right")
            if not detector.steps and not y.all():
                self.startup_scale = np.zeros_like(self.state)
                first_terms = self.series.expand(begin + t, y, unit, SHORT_CHAIN)
                self.startup_scale[:, sets] = _startup_scale(first_terms)
            active = np.ones(len(sets), dtype=bool)
            while np.count_nonzero(active) > MIN_ACTIVE * len(sets):
                before, last = t, y
                t, y, unit = self._step(t, y, unit)
                detector.note(sets, last, y)
                if detector.steps % WINDOW == 0:
                    at_max_step = t - before > 0.99 * self.max_step
                    self.rejected[sets] |= active & detector.too_slow(sets, t, at_max_step, active)
                    reached[sets] = t
                    report(self._work(reached))
                active = (t < self.span) & ~self.rejected[sets]
            reached[sets], self.state[:, sets], self.unit[sets] = t, y, unit
        report(self._work(reached))

    def _work(self, reached: Array) -> float:
        """Steps are shortest at first, while compartments fill, so early times count for more."""
        shares = (self.begin - self.times[0] + reached[~self.rejected]) / self.whole
        return float(np.sqrt(shares).sum())

    def _step(self, t: Array, y: Array, unit: Array) -> tuple[Array, Array, Array]:
        """The time, the state and the unit after one step, which is x units long."""
        c = self.series.expand(self.begin + t, y, unit)
        scale, max_step = self._error_scale(t, y, unit, c)
        limit = np.fmin(step_limit(c, scale, self._rtol(unit)), GROW)
        to_end = (self.span - t) / unit
        x, switched = np.minimum(limit, np.minimum(to_end, max_step / unit)), False
        if self.series.watched:
            x, switched = first_sign_change(
                self.series.space[:-1, self.series.watched], x, MAX_RTOL
            )
        after = np.where(x >= to_end, self.span, t + x * unit)
        self._dense_output(c, t, unit, self.clock.searchsorted(after, side="right"))
        new, defect = self.series.evaluate(x, self.begin + after, unit)
        if (failed := ~self._acceptable(y, new, defect, scale, switched)).any():
            self.rejected[self.sets[failed & (to_end > 0)]] = True
            after[failed] = self.span
        new[new <= FLOOR] = 0.0
        return after, new, np.minimum(unit * np.maximum(limit, SHRINK), self.max_step)

    def _rtol(self, unit: Array) -> Array | float:
        phase_rtol = PHASE_ERROR * (unit / self.whole) ** 2
        return self.accuracy.tolerance or phase_rtol.clip(MIN_RTOL, MAX_RTOL)

    def _acceptable(self, y: Array, new: Array, defect: Array, scale: Array, switched: Any) -> Any:
        """A series can miss a steep switch that lies ahead. Its defect then shows that."""
        allowed = MAX_DEFECT * (self.accuracy.tolerance or MAX_RTOL)
        accurate = np.abs(defect) <= allowed * (np.maximum(scale, new) + FLOOR / MAX_RTOL)
        lowest = new if scale is y else new + allowed * (scale - y)
        return (accurate.all(axis=0) | switched) & (lowest.min(axis=0) >= -FLOOR)

    def _error_scale(self, t: Array, y: Array, unit: Array, c: Array) -> tuple[Array, Any]:
        """The sizes against which errors are measured, and the longest step."""
        if self.startup_scale is None:
            return y, self.max_step
        early = t < STARTUP * self.whole
        scale = y + self.startup_scale.take(self.sets, axis=1) * early
        if not early.any():
            self.startup_scale = None
        filling = (scale > 2 * y) & (c[-1] != 0)
        if not filling.any():
            return scale, self.max_step
        # Such a compartment may grow or decay faster than all others. A seed shows that.
        seeded = np.where(filling, scale * (SEED / STARTUP_SCALE), y)
        trial = self.series.expand(self.begin + t, seeded, unit)
        own = unit * step_limit(trial, np.where(filling, seeded, np.inf), MAX_RTOL)
        self.series.expand(self.begin + t, y, unit)  # c again
        steps_to_fill = 1 + len(y) // SHORT_CHAIN
        own = np.fmin(own, STARTUP * self.whole / steps_to_fill)
        return scale, np.minimum(np.where(filling.any(axis=0), own, np.inf), self.max_step)

    def _dense_output(self, c: Array, t: Array, unit: Array, upto: Any) -> None:
        """Sum the series at the output times that each set has just passed."""
        sets, done, self.done = self.sets, self.done, upto
        while most := (left := upto - done).max():
            if len(due := left.nonzero()[0]) < MIN_DUE * len(sets):
                c, t, unit, sets, done, upto = (
                    a.take(due, -1) for a in (c, t, unit, sets, done, upto)
                )
            # As many times for every set, since picking out sets costs more than summing.
            count = max(left.sum() // len(due), MIN_OUTPUTS // c[0].size)
            count = min(count, most, 1 + MAX_OUTPUTS // c[0].size)
            slots = done + np.arange(count)[:, None]
            x = (self.clock.take(slots, mode="clip") - t) / unit
            passed = np.flatnonzero(slots < upto)
            values = values_at(c, x).reshape(c.shape[1], -1)
            values[values <= REPORTED_AS_ZERO] = 0.0
            places = (sets * len(self.times) + slots).take(passed)
            for curves, value in zip(self.out, values.take(passed, axis=1), strict=True):
                curves.put(places, value)
            done = np.minimum(done + count, upto)


def _startup_scale(c: Array) -> Array:
    """The error scale of each empty compartment, from the first terms of the series.

    At the far end of a chain of n empty compartments the solution starts as t^n, which no step of
    a lower order can follow to a relative error. What it misses so early soon becomes negligible.
    """
    smallest = np.where(c[0] > 0, c[0], np.inf).min(axis=0)
    soon = np.tensordot(SOON ** np.arange(len(c)), np.abs(c), axes=1)
    scale = np.minimum(STARTUP_SCALE * smallest, np.where(soon > 0, soon, np.inf))
    return np.where((c[0] == 0) & np.isfinite(scale), scale, 0.0)
