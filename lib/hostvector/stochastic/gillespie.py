"""Every event of every run, by Gillespie's direct method, in arrays that go over the runs.

Each run has its own clock. Where a rate holds `t`, events are proposed at a rate that the true one
cannot exceed, and a matching share of them is dropped (thinning), which is exact too.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise
from math import ceil

import numpy as np
from numpy.typing import NDArray

from ..core.errors import ModelError
from ..core.parsing import TIME
from ..core.system import Array
from .events import Events, Parameters, of_runs
from .rate_bounds import ceiling_of

BLOCK = 64  # events that each run makes between two looks at the clocks

Choices = NDArray[np.unsignedinteger]
Piece = tuple[float, float, Parameters]  # from, to, and the values that hold meanwhile


def exact(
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
    walk = _Walk(events, state.shape[1], random)
    for begin, end, p in pieces:
        runs = np.arange(state.shape[1])
        t, y = np.full(len(runs), begin), state.copy()
        walk.begin_piece(p, end - begin)
        while runs.size:
            before = y.copy()
            clocks, chosen = walk.block(t, y, p, end)
            # Only for the runs that pass one of `times`, or the end, do we need every state.
            due, t = times[times.searchsorted(t)], np.minimum(clocks[-1], end)
            which = np.flatnonzero((due < t) | (t == end))
            clocks = np.minimum(clocks.T[which], end)
            states = walk.states(before.T[which], chosen.T[which])
            # Each state is written at the first of `times` at which it holds.
            slots = times.searchsorted(clocks)
            i, k = np.nonzero(slots[:, 1:] > slots[:, :-1])
            out[:, runs[which[i]], slots[i, k]] = states[i, k].T
            if not (going := t < end).all():
                # What came after the end is dropped. The chain has no memory, so no bias follows.
                i = np.flatnonzero(~going[which])
                state[:, runs[~going]] = states[i, (clocks[i, 1:] < end).sum(axis=1)].T
                runs, t, y, p = runs[going], t[going], y.compress(going, 1), of_runs(p, going)
                walk.width = walk.width[going]
            report(t.min(initial=end))
    out[:, :, -1] = state
    for earlier, later in pairwise(np.moveaxis(out, 2, 0)):
        np.copyto(later, earlier, where=np.isnan(later[0]))


class _Walk:
    """Makes the events, a block at a time."""

    def __init__(self, events: Events, runs: int, random: np.random.Generator) -> None:
        self.events, self.runs, self.random = events, runs, random
        timed = any(rate.has(TIME) for rate in events.formulas)
        self.ceiling = ceiling_of(events) if timed else None
        # The last column is the event in which nothing happens.
        self.changes = np.pad(events.changes, [(0, 0), (0, 1)])
        self.room = np.empty((2, (BLOCK + 1) * runs))  # fresh memory for each block would be slow

    def begin_piece(self, p: Parameters, length: float) -> None:
        self.doubtful = self.events.of_either_sign(p)
        self.width = np.full(self.runs, length)  # of each run's window under the ceiling

    def block(self, t: Array, y: Array, p: Parameters, end: float) -> tuple[Array, Choices]:
        """Advance `y` in place. Return the clocks from `t` on, and the events, a row for each."""
        sums = self.events.checked_rates(t, y, p, end)
        if self.ceiling:
            stop, ceiling = self._windows(t, y, p, end)
            expected = ceiling(y) * (stop - t)
        else:
            expected = sums.sum(axis=0) * (end - t)
        steps = ceil(min(BLOCK, 1.5 * expected.max() + 3))
        clocks, draws = self.room[:, : (steps + 1) * len(t)].reshape(2, steps + 1, -1)
        chosen = np.empty((steps, len(t)), dtype=np.min_scalar_type(len(sums)))
        passed, change = np.empty(sums.shape, dtype=bool), np.empty(y.shape)
        rows, classes, flags = list(sums), list(y), passed.view(np.uint8)

        with np.errstate(all="ignore", invalid="raise"):
            # Until its step is made, a row of the clocks holds minus the wait at a rate of 1.
            clocks[0] = t
            np.log(self.random.random(out=clocks[1:]), out=clocks[1:])
            self.random.random(out=draws[1:])
            for clock, draw, choice in zip(clocks[1:], draws[1:], chosen, strict=True):
                if self.ceiling:
                    total = ceiling(y)
                    t = np.minimum(t - clock / total, stop, out=clock)
                    self._add_up(t, classes, p, end, rows)
                    draw = np.where(t < stop, draw * total, np.inf)
                else:
                    total = self._add_up(t, classes, p, end, rows)
                    t = np.subtract(t, np.divide(clock, total, clock), clock)
                    draw *= total
                np.less_equal(sums, draw, passed)
                np.add.reduce(flags, 0, choice.dtype, choice)
                y += self.changes.take(choice, 1, change, "wrap")  # the mode that checks least
        return clocks, chosen

    def states(self, start: Array, chosen: Choices) -> Array:
        """The states (runs, steps + 1, compartments) through which these events lead each run."""
        moves = np.concatenate([start[:, None], self.changes.T.take(chosen, axis=0)], axis=1)
        return moves.cumsum(axis=1, out=moves)

    def _add_up(
        self, t: Array, y: list[Array], p: Parameters, end: float, rows: list[Array]
    ) -> Array:
        """Put the running sums of the rates in `rows`, and return the last."""
        try:
            rates = self.events.function(t, y, p)
            sound = not (self.doubtful or self.events.unguarded) or (
                all(np.min(rates[k]) >= 0 for k in self.doubtful)
                and all(y[source].all() for _, source in self.events.unguarded)
            )
        except FloatingPointError:
            sound = False
        if not sound:
            rates = self.events.checked_rates(t, np.array(y), p, end)
        total = rows[0]
        total[:] = rates[0]
        for rate, row in zip(rates[1:], rows[1:], strict=True):
            total = np.add(total, rate, row)
        return total

    def _windows(
        self, t: Array, y: Array, p: Parameters, end: float
    ) -> tuple[Array, Callable[[Array], Array]]:
        """Where each run's window ends, so that it holds about a block, and the ceiling in them."""
        assert self.ceiling
        self.width = np.minimum(2 * self.width, 2 * (end - t))
        while True:
            stop = np.minimum(t + self.width, end)
            if (stuck := stop - t <= 1e-30 * (end - t)).any():
                raise ModelError(
                    f"A rate has no upper limit near time {t[stuck][0]:.6g}. Look for a division "
                    "by something that falls to zero there."
                )
            ceiling = self.ceiling.over(t, stop, y, p)
            crowded = ceiling(y) * (stop - t) > 3 * BLOCK
            if not crowded.any():
                return stop, ceiling
            self.width[crowded] /= 2
