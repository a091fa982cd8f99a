"""Take many sets through time side by side, each with steps as long as its Taylor series allows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.system import Array
from ..solver import FLOOR, SEASON_STEPS, Effort
from .stiffness import WINDOW, Pace
from .taylor_coefficients import ORDER
from .taylor_series import DEGREES, Series

LOOSEST, TIGHTEST = (
    1e-9,
    1e-14,
)  # bounds on the last terms of a series, relative to their compartment
PHASE = 1e-5  # in a model that cycles, the tolerance times the square of the number of steps
SURPRISE = 100  # tolerances by which the slope at the end of a step may be off the series' own
SHRINK, GROW = 0.25, 4.0  # the most that the unit of time changes in a step
STILL_GOING = 0.8  # of the sets in the workspace; with fewer, it is made anew
MOST_POINTS = 2**15  # numbers summed in one go, which bounds the memory
# Relative error means nothing at zero. For the first share of a run, a compartment that starts empty
# is held to a share of the smallest compartment that does not.
OPENING, OPENING_SIZE = 0.02, 1e-14
SEED = 1e-4  # of that smallest compartment
# A compartment that fills by a chain of at most NEAR flows is held to its own size after SOON units.
NEAR, SOON = 8, 1e-3

_SAMPLES = np.linspace(0, 1, 129)[:, None] ** DEGREES[:-1].T


class Batch:
    """Sets on their way through time. `out`, of shape (compartments, sets, times), takes the curves.

    As in `solver`, the error is held relative to each compartment, however small. A set that is
    stiff, or whose series cannot be trusted, is marked in `given_up` and left alone.
    """

    def __init__(
        self, series: Series, start: Array, times: Array, out: Array, effort: Effort
    ) -> None:
        self.series, self.times, self.out, self.effort = series, times, out, effort
        self.state, out[:, :, 0] = start, start
        self.whole = whole = times[-1] - times[0]
        self.unit = np.full(start.shape[1], whole / 100)  # near the next step, lest powers overflow
        self.given_up = np.zeros(start.shape[1], dtype=bool)
        longest = effort.longest or whole / max(SEASON_STEPS, len(times))
        self.longest = longest if series.recurrence.sudden else whole

    def advance(self, begin: float, end: float, report: Callable[[float], None]) -> None:
        """Take every set from `begin` to `end`, reporting the work done in whole sets."""
        self.begin, self.span = begin, end - begin
        self.clock = self.times - begin  # floating-point times are finest near zero
        reached, pace = np.zeros(len(self.unit)), Pace(len(self.unit), self.span, self.effort.steps)
        self.leeway: Array | None = None
        while len(sets := np.flatnonzero((reached < self.span) & ~self.given_up)):
            self.series.load(sets)
            t, y, unit = reached[sets], self.state.take(sets, axis=1), self.unit[sets]
            self.sets, self.done = sets, self.clock.searchsorted(t, side="right")
            if not pace.steps and not y.all():
                self.leeway = np.zeros_like(self.state)
                self.leeway[:, sets] = _leeway(self.series.expand(begin + t, y, unit, NEAR))
            going = np.ones(len(sets), dtype=bool)
            while np.count_nonzero(going) > STILL_GOING * len(sets):
                before, last = t, y
                t, y, unit = self._step(t, y, unit)
                pace.note(sets, last, y)
                if pace.steps % WINDOW == 0:
                    held_back = t - before > 0.99 * self.longest
                    self.given_up[sets[going & pace.too_slow(sets, t, held_back, going)]] = True
                    reached[sets] = t
                    report(self._work(reached))
                going = (t < self.span) & ~self.given_up[sets]
            reached[sets], self.state[:, sets], self.unit[sets] = t, y, unit
        report(self._work(reached))

    def _work(self, reached: Array) -> float:
        """Steps are shortest at first, while compartments fill, so the early times count for more."""
        shares = (self.begin - self.times[0] + reached[~self.given_up]) / self.whole
        return float(np.sqrt(shares).sum())

    def _step(self, t: Array, y: Array, unit: Array) -> tuple[Array, Array, Array]:
        """The time, the state and the unit after one step, which is x units long."""
        series, left = self.series, self.span - t
        c = series.expand(self.begin + t, y, unit)
        size, longest = self._opening(t, y, unit, c)
        tolerance = self.effort.tolerance or np.clip(
            PHASE * (unit / self.whole) ** 2, TIGHTEST, LOOSEST
        )
        reach = np.fmin(_reach(c, size, tolerance), GROW)
        x = np.minimum(reach, np.minimum(left, longest) / unit)
        turned = False
        if series.watched:
            x, turned = _first_turn(series.space[:-1, series.watched], x)
        after = np.where(x >= left / unit, self.span, t + x * unit)
        self._record(c, t, unit, self.clock.searchsorted(after, side="right"))

        # A series can miss what lies hidden at its start, such as a steep switch. The rates at
        # the end of the step give that away.
        powers = _powers(x)
        new = np.einsum("kcs,ks->cs", c, powers)
        powers *= DEGREES
        surprise = np.einsum("kcs,ks->cs", c, powers)
        surprise -= series.expand(self.begin + after, new, x * unit, order=1)[1]
        allowed = SURPRISE * (self.effort.tolerance or LOOSEST)
        sound = np.abs(surprise) <= allowed * (np.maximum(size, new) + FLOOR / LOOSEST)
        lowest = new if size is y else new + allowed * (size - y)
        good = (sound.all(axis=0) | turned) & (lowest.min(axis=0) >= -FLOOR)
        new[new <= FLOOR] = 0.0
        if not good.all():
            self.given_up[self.sets[~good & (left > 0)]] = True
            after[~good] = self.span
        return after, new, np.minimum(unit * np.maximum(reach, SHRINK), self.longest)

    def _opening(self, t: Array, y: Array, unit: Array, c: Array) -> tuple[Array, Any]:
        """The sizes against which errors are measured, and the longest step."""
        if self.leeway is None:
            return y, self.longest
        early = t < OPENING * self.whole
        size = y + self.leeway.take(self.sets, axis=1) * early
        if not early.any():
            self.leeway = None
        lenient = (size > 2 * y) & (c[-1] != 0)
        if not lenient.any():
            return size, self.longest
        # Such a compartment may grow or decay faster than all others, which shows once it is seeded.
        seeded = np.where(lenient, size * (SEED / OPENING_SIZE), y)
        trial = self.series.expand(self.begin + t, seeded, unit)
        own = unit * _reach(trial, np.where(lenient, seeded, np.inf), LOOSEST)
        self.series.expand(self.begin + t, y, unit)  # c again
        short = (
            OPENING * self.whole / (1 + len(y) // NEAR)
        )  # steps enough to reach every compartment
        longest = np.where(lenient.any(axis=0), np.fmin(own, short), np.inf)
        return size, np.minimum(longest, self.longest)

    def _record(self, c: Array, t: Array, unit: Array, upto: Any) -> None:
        """Sum the series at the output times that each set has just passed."""
        counts, self.done = upto - self.done, upto
        lanes = np.arange(len(t)).repeat(counts)
        moments = np.arange(len(lanes)) + (upto - counts.cumsum())[lanes]
        most = MOST_POINTS // len(self.out)
        for first in range(0, len(lanes), most):
            lane, moment = lanes[first : first + most], moments[first : first + most]
            x, values = (self.clock[moment] - t[lane]) / unit[lane], c[-1].take(lane, axis=1)
            for term in c[-2::-1]:
                values *= x
                values += term.take(lane, axis=1, mode="wrap")  # the mode with no costly check
            values[values <= 1e3 * FLOOR] = 0.0
            places = self.sets[lane] * len(self.times) + moment
            for curves, value in zip(self.out, values, strict=True):
                curves.put(places, value)


def _leeway(c: Array) -> Array:
    """The size that an empty compartment is allowed in the opening, from the first terms of the series.

    At the far end of a chain of n empty compartments the solution starts as t^n, which no step of
    a lower order can follow to a relative error. What it misses so early is soon outgrown.
    """
    smallest = np.where(c[0] > 0, c[0], np.inf).min(axis=0)
    soon = np.tensordot(SOON ** np.arange(len(c)), np.abs(c), axes=1)
    leeway = np.minimum(OPENING_SIZE * smallest, np.where(soon > 0, soon, np.inf))
    return np.where((c[0] == 0) & np.isfinite(leeway), leeway, 0.0)


def _reach(c: Array, size: Array, tolerance: Array | float) -> Array:
    """The x up to which the last two terms of every series stay within the tolerance."""
    last = np.abs(c[-2:])
    last /= size + FLOOR
    logs = np.log(tolerance / last.max(axis=1)) / DEGREES[len(c) - 2 : len(c)]
    return np.exp(logs.min(axis=0))


def _first_turn(c: Array, x: Array) -> tuple[Array, Any]:
    """Shorten x to just past the first change of sign in any series, and say where it was."""
    x = np.fmin(x, _reach(c, np.abs(c[:2]).sum(axis=0), LOOSEST))
    powers, share = _powers(x)[:-1], np.ones(len(x))
    falls = np.einsum("kws,ks->ws", np.minimum(c[1:] * np.where(c[0] >= 0, 1, -1), 0), powers[1:])
    for row in c[:, (falls < -np.abs(c[0])).any(axis=1)].swapaxes(0, 1):
        terms = row * np.where(row[0] >= 0, powers, -powers)
        lanes = np.flatnonzero(np.minimum(terms[1:], 0).sum(axis=0) < -terms[0])
        values = terms[:, lanes].T @ _SAMPLES.T
        first = (values < -FLOOR).argmax(axis=1)
        found = np.flatnonzero(first)
        if len(found):
            lanes, i = lanes[found], first[found]
            low, high = _SAMPLES[i - 1, 1], _SAMPLES[i, 1]
            for _ in range(16):
                middle = (low + high) / 2
                past = (terms[:, lanes] * _powers(middle)[:-1]).sum(axis=0) < 0
                low, high = np.where(past, low, middle), np.where(past, middle, high)
            share[lanes] = np.minimum(share[lanes], high + 1e-7)
    return x * share, share < 1


def _powers(x: Array) -> Array:
    powers = np.empty((ORDER + 1, len(x)))
    powers[0], powers[1], known = 1.0, x, 1
    while known < ORDER:
        more = min(known, ORDER - known)
        np.multiply(powers[1 : more + 1], powers[known], out=powers[known + 1 : known + more + 1])
        known += more
    return powers
