"""Scan the constant controls, for the cheapest one and for the range that is worth a search."""

import numpy as np

from ..core.system import Array
from ..ode.solver import integrate
from .runge_kutta import Steps

RATIO, MOST_LEVELS = 2 ** (-1 / 3), 120  # of successive levels, from a bound towards no control
FLAT, FLAT_LEVELS = 0.01, 4  # a scan ends when so many levels cost so nearly what no control does
EXCESS = 3.0  # a level that adds more than this many times the cost of no control is far too high
RTOL, ATOL = 1e-4, 1e-12  # the second is a share of the smallest initial compartment


class ConstantScan:
    """`low` and `high` enclose the levels of moderate cost, and so do not grow with wide bounds.

    `zero` is the level nearest to no control, and `cheapest` is the best level that was tried.
    """

    def __init__(self, steps: Steps, low: Array, high: Array) -> None:
        self.steps, self.zero = steps, np.clip(0.0, low, high)
        self.cheapest, self.least = self.zero, np.inf
        alone = np.eye(len(low), dtype=bool)
        self.low, self.high = (
            np.array([self._scan(self.zero, end, one)[one][0] for one in alone])
            for end in (low, high)
        )
        if len(low) > 1:
            self._scan(self.zero, self.high, np.ones(len(low), dtype=bool))
            for one in alone:
                self._scan(self.cheapest, self.high, one)

    def _scan(self, others: Array, end: Array, varied: np.ndarray) -> Array:
        """Try the `varied` controls from `end` to `zero`. Give the first level of moderate cost."""
        if (end == self.zero)[varied].all():
            return end
        fractions = RATIO ** np.arange(MOST_LEVELS)[:, None]
        levels = np.where(varied, self.zero + fractions * (end - self.zero), others)
        base, excess = self._cost(np.where(varied, self.zero, others)), []
        for level in levels:
            excess.append(self._cost(level) - base)
            if sum(abs(x) <= FLAT * abs(base) for x in excess[-FLAT_LEVELS:]) == FLAT_LEVELS:
                break
        moderate = np.array(excess) <= EXCESS * max(abs(base), abs(self.least))
        return levels[moderate.argmax()] if moderate[1:].any() and not moderate[0] else end

    def _cost(self, level: Array) -> float:
        """By a solver for stiff equations, since a high level may be too fast for fixed steps."""
        steps, least = self.steps, -np.inf if self.steps.may_overdraw else 0.0

        def rhs(y: Array, t: float, p: list[float]) -> Array:
            return steps.system.rhs_at(t, np.maximum(y, least).tolist(), p)

        y = steps.start
        options = {"rtol": RTOL, "atol": ATOL * y[y > 0].min(initial=1.0), "mxstep": 10_000}
        longest = steps.longest if steps.system.uses_time else 0.0
        for begin, end, p in steps.pieces(level):
            path = integrate(rhs, y, [begin, end], args=(p,), hmax=longest, **options)
            if path is None or not np.isfinite(y := path[-1]).all():
                return np.inf
        if (cost := float(y[-1])) < self.least:
            self.cheapest, self.least = level, cost
        return cost
