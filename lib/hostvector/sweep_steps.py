"""Take many sets through time side by side, each with steps as long as its Taylor series allows."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from .parsing import TIME
from .solver import FLOOR
from .sweep_series import DEGREES, ORDER, Series
from .system import Array

RTOL = 1e-9  # the last terms of a series, relative to their class
SURPRISE = 1e-7  # how far the slope at the end of a step may be from the series' own
WINDOW = 16  # steps between two looks at which sets had better go to the stiff solver
# One run of the stiff solver, and NumPy's overhead for one step, both in steps of one set.
SOLVER_COST, OVERHEAD = 12_000, 400
MOST_POINTS = 2**17  # coefficients gathered in one go, which bounds the memory

_SAMPLES = np.linspace(0, 1, 129)[:, None] ** DEGREES[:-1].T


class Batch:
    """Sets on their way through time. `out`, of shape (classes, sets, times), takes the curves.

    As in `solver`, the error is held relative to each class, however small. A set that is
    stiff, or whose series cannot be trusted, is marked in `given_up` and left alone.
    """

    def __init__(self, series: Series, start: Array, times: Array, out: Array) -> None:
        self.series, self.times, self.out = series, times, out
        self.state, out[:, :, 0] = start, start
        span = times[-1] - times[0]
        self.unit = np.full(start.shape[1], span / 100)  # near the next step, lest powers overflow
        self.given_up = np.zeros(start.shape[1], dtype=bool)
        # From afar, a series cannot see a short season such as exp(-(t - 100)^2).
        parts = {part for rhs in series.system.rhs for part in rhs.atoms(sp.exp, sp.Pow)}
        sudden = any(part.has(TIME) and not (part.is_Pow and part.exp == 2) for part in parts)
        self.longest = span / max(2000, len(times)) if sudden else span

    def advance(self, begin: float, end: float, report: Callable[[float], None]) -> None:
        """Take every set from `begin` to `end`, now and then reporting the mean time reached."""
        self.begin, self.span = begin, end - begin
        self.clock = self.times - begin  # floating-point times are finest near zero
        reached, mark, gained = np.zeros((3, len(self.unit)))
        count = 0
        while len(sets := np.flatnonzero((reached < self.span) & ~self.given_up)):
            self.series.load(sets)
            t, y, unit = reached[sets], self.state[:, sets], self.unit[sets]
            self.sets, self.done = sets, self.clock.searchsorted(t, side="right")
            going = len(sets)
            while going > 0.8 * len(sets):
                before, last = t, y
                t, y, unit = self._step(t, y, unit)
                if (count := count + 1) % WINDOW == 0:
                    # Short steps in which no class changes much are the mark of stiffness.
                    stiff = (np.abs(y - last) <= 0.1 * last).all(axis=0)
                    stiff &= t - before < 0.99 * self.longest
                    gain = t - mark[sets]
                    costly = _is_costly(stiff, count, WINDOW * (self.span - t) / gain, going)
                    self.given_up[sets[costly & (gain <= 2 * gained[sets])]] = True
                    reached[sets], mark[sets], gained[sets] = t, t, gain
                    report(begin + reached.mean())
                going = np.count_nonzero((t < self.span) & ~self.given_up[sets])
            reached[sets], self.state[:, sets], self.unit[sets] = t, y, unit

    def _step(self, t: Array, y: Array, unit: Array) -> tuple[Array, Array, Array]:
        """The time, the state and the unit after one step, which is x units long."""
        series, left = self.series, self.span - t
        c = series.expand(self.begin + t, y, unit)
        reach = np.fmin(_reach(c, y), 4.0)
        x = np.minimum(reach, np.minimum(left, self.longest) / unit)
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
        sound = np.abs(surprise) <= SURPRISE * (np.maximum(y, new) + 1e9 * FLOOR)
        good = (sound.all(axis=0) | turned) & (new.min(axis=0) >= -FLOOR)
        new[new <= FLOOR] = 0.0
        if not good.all():
            self.given_up[self.sets[~good & (left > 0)]] = True
            after[~good] = self.span
        return after, new, np.minimum(unit * np.maximum(reach, 0.25), self.longest)

    def _record(self, c: Array, t: Array, unit: Array, upto: Any) -> None:
        """Sum the series at the output times that each set has just passed."""
        counts, self.done = upto - self.done, upto
        lanes = np.arange(len(t)).repeat(counts)
        moments = np.arange(len(lanes)) + (upto - counts.cumsum())[lanes]
        most = 1 + MOST_POINTS // c[..., 0].size
        for first in range(0, len(lanes), most):
            lane, moment = lanes[first : first + most], moments[first : first + most]
            powers = _powers((self.clock[moment] - t[lane]) / unit[lane])
            values = np.einsum("kcs,ks->cs", c.take(lane, axis=2), powers)
            values[values <= 1e3 * FLOOR] = 0.0
            self.out[:, self.sets[lane], moment] = values


def _is_costly(stiff: Any, steps_taken: int, steps_left: Array, sets: int) -> Any:
    """Whether the stiff solver would be done sooner. Unless a set is stiff, it too must plod."""
    affordable = SOLVER_COST / (1 + OVERHEAD / sets)
    stuck = (steps_left > 1e9) | (steps_taken > min(30 * affordable, 1e5))
    return stuck | (stiff & (steps_left > affordable))


def _reach(c: Array, size: Array) -> Array:
    """The x up to which the last two terms of every series stay within the tolerance."""
    last = (np.abs(c[-2:]) / (size + FLOOR)).max(axis=1)
    return ((RTOL / last) ** (1 / DEGREES[len(c) - 2 : len(c)])).min(axis=0)


def _first_turn(c: Array, x: Array) -> tuple[Array, Any]:
    """Shorten x to just past the first change of sign in any series, and say where it was."""
    x = np.fmin(x, _reach(c, np.abs(c[:2]).sum(axis=0)))
    powers, share = _powers(x)[:-1], np.ones(len(x))
    for row in c.swapaxes(0, 1):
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
