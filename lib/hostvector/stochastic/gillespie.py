"""Every event of every run, by Gillespie's direct method, in arrays that go over the runs.

Each run has its own clock. Where a rate holds `t`, events are proposed at a rate that the true one
cannot exceed, and a matching share of them is dropped (thinning), which is exact too.
"""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from math import ceil

import numpy as np
from numpy.typing import NDArray

from ..core.errors import ModelError
from ..core.parsing import TIME
from ..core.system import Array
from .events import Events, Parameters, of_runs
from .rate_bounds import rate_bound_of

BLOCK = 64  # events that each run makes between two checks of the clocks
MIN_WINDOW = 1e-30  # of the time that is left

Choices = NDArray[np.unsignedinteger]
Piece = tuple[float, float, Parameters]  # from, to, and the values that hold meanwhile


def direct_method(
    events: Events,
    pieces: Iterable[Piece],
    state: Array,
    times: Array,
    out: Array,
    random: np.random.Generator,
    report: Callable[[float], None],
) -> None:
    """Fill `out`, of the shape (compartments, runs, times), and `report` the slowest run's time."""
    out[0] = np.nan  # not written yet
    sampler = _EventSampler(events, state.shape[1], random)
    for begin, end, p in pieces:
        runs = np.arange(state.shape[1])
        t, y = np.full(len(runs), begin), state.copy()
        sampler.begin_piece(p, end - begin)
        while runs.size:
            before = y.copy()
            clocks, chosen = sampler.block(t, y, p, end)
            # Only for the runs that pass one of `times`, or the end, do we need every state.
            due, t = times[times.searchsorted(t)], np.minimum(clocks[-1], end)
            which = np.flatnonzero((due < t) | (t == end))
            clocks = np.minimum(clocks.T[which], end)
            states = sampler.states(before.T[which], chosen.T[which])
            # Each state is written at the first of `times` at which it holds.
            slots = times.searchsorted(clocks)
            i, k = np.nonzero(slots[:, 1:] > slots[:, :-1])
            out[:, runs[which[i]], slots[i, k]] = states[i, k].T
            if not (going := t < end).all():
                # What came after the end is dropped. The chain has no memory, so no bias follows.
                i = np.flatnonzero(~going[which])
                state[:, runs[~going]] = states[i, (clocks[i, 1:] < end).sum(axis=1)].T
                runs, t, y, p = runs[going], t[going], y.compress(going, 1), of_runs(p, going)
                sampler.width = sampler.width[going]
            report(t.min(initial=end))
    out[:, :, -1] = state
    for earlier, later in pairwise(np.moveaxis(out, 2, 0)):
        np.copyto(later, earlier, where=np.isnan(later[0]))


def _direct_step(t: Array, clock: Array, draw: Array, total: Array) -> Array:
    """Scale `draw` to the total rate, and turn `clock` into the time of the next event."""
    draw *= total
    return np.subtract(t, np.divide(clock, total, clock), clock)


def _thinned_step(t: Array, clock: Array, draw: Array, bound: Array, stop: Array) -> Array:
    """The same under a bound that holds until `stop`, where no event happens."""
    t = np.minimum(t - clock / bound, stop, out=clock)
    draw[:] = np.where(t < stop, draw * bound, np.inf)
    return t


class _EventSampler:
    """Makes the events, a block at a time."""

    def __init__(self, events: Events, runs: int, random: np.random.Generator) -> None:
        self.events, self.runs, self.random = events, runs, random
        timed = any(rate.has(TIME) for rate in events.formulas)
        self.rate_bound = rate_bound_of(events) if timed else None
        # The last column is the event in which nothing happens.
        self.changes = np.pad(events.changes, [(0, 0), (0, 1)])
        self.buffer = np.empty((2, (BLOCK + 1) * runs))  # reused, since fresh memory is slow

    def begin_piece(self, p: Parameters, length: float) -> None:
        self.either_sign = self.events.of_either_sign(p)
        self.width = np.full(self.runs, length)  # of each run's window under the bound

    def block(self, t: Array, y: Array, p: Parameters, end: float) -> tuple[Array, Choices]:
        """Advance `y` in place. Return the clocks from `t` on, and the events, a row for each."""
        sums = self.events.checked_rates(t, y, p, end)  # from here on, the cumulative rates
        if self.rate_bound:
            stop, bound = self._windows(t, y, p, end)
            clocks, draws = self._draw(t, bound(y) * (stop - t))
        else:
            clocks, draws = self._draw(t, sums.sum(axis=0) * (end - t))
        chosen = np.empty(draws.shape, dtype=np.min_scalar_type(len(sums)))
        passed, change = np.empty(sums.shape, dtype=bool), np.empty(y.shape)
        flags = passed.view(np.uint8)
        total_rate = partial(self._accumulate, list(y), p, end, list(sums))
        with np.errstate(all="ignore", invalid="raise"):
            for clock, draw, choice in zip(clocks[1:], draws, chosen, strict=True):
                if self.rate_bound:
                    t = _thinned_step(t, clock, draw, bound(y), stop)
                    total_rate(t)
                else:
                    t = _direct_step(t, clock, draw, total_rate(t))
                # The event is the number of cumulative rates that the draw has passed.
                np.less_equal(sums, draw, passed)
                np.add.reduce(flags, 0, choice.dtype, choice)
                y += self.changes.take(choice, 1, change, "wrap")  # the mode that checks least
        return clocks, chosen

    def _draw(self, t: Array, expected: Array) -> tuple[Array, Array]:
        """Clocks and uniform numbers for a block, in which each run expects so many events.

        Until its step is made, a row of the clocks holds minus the waiting time at a rate of 1.
        """
        steps = ceil(min(BLOCK, 1.5 * expected.max() + 3))
        clocks, draws = self.buffer[:, : (steps + 1) * len(t)].reshape(2, steps + 1, -1)
        clocks[0] = t
        with np.errstate(divide="ignore"):
            np.log(self.random.random(out=clocks[1:]), out=clocks[1:])
        return clocks, self.random.random(out=draws[1:])

    def states(self, start: Array, chosen: Choices) -> Array:
        """The states (runs, steps + 1, compartments) through which these events lead each run."""
        moves = np.concatenate([start[:, None], self.changes.T.take(chosen, axis=0)], axis=1)
        return moves.cumsum(axis=1, out=moves)

    def _accumulate(
        self, y: list[Array], p: Parameters, end: float, rows: list[Array], t: Array
    ) -> Array:
        """Put the cumulative rates in `rows`, and return the last."""
        try:
            rates = self.events.function(t, y, p)
            valid = not (self.either_sign or self.events.unguarded) or (
                all(np.min(rates[k]) >= 0 for k in self.either_sign)
                and all(y[source].all() for _, source in self.events.unguarded)
            )
        except FloatingPointError:
            valid = False
        if not valid:
            rates = self.events.checked_rates(t, np.array(y), p, end)
        total = rows[0]
        total[:] = rates[0]
        for rate, row in zip(rates[1:], rows[1:], strict=True):
            total = np.add(total, rate, row)
        return total

    def _windows(
        self, t: Array, y: Array, p: Parameters, end: float
    ) -> tuple[Array, Callable[[Array], Array]]:
        """Where each run's window ends, so that it holds about a block, and the bound in them."""
        assert self.rate_bound
        self.width = np.minimum(2 * self.width, 2 * (end - t))
        while True:
            stop = np.minimum(t + self.width, end)
            if (stuck := stop - t <= MIN_WINDOW * (end - t)).any():
                raise ModelError(
                    f"A rate has no upper limit near time {t[stuck][0]:.6g}. Look for a division "
                    "by something that falls to zero there."
                )
            bound = self.rate_bound.over(t, stop, y, p)
            crowded = bound(y) * (stop - t) > 3 * BLOCK
            if not crowded.any():
                return stop, bound
            self.width[crowded] /= 2
