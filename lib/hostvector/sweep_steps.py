"""Integrate many sets side by side, each with its own steps, by Dormand and Prince's 8(5,3)."""

from typing import Any

import numpy as np
import sympy as sp
from numpy.polynomial import Polynomial
from scipy.integrate import DOP853

from .solver import FLOOR
from .sweep_rates import Rates
from .system import Array, System

RTOL = 3e-9
WINDOW = 24  # steps between two looks at which sets had better go to the stiff solver
# One run of the stiff solver, and NumPy's overhead for one step, both in steps of one set.
SOLVER_COST, OVERHEAD = 12_000, 600
MOST_POINTS = 2**17  # numbers interpolated in one go, which bounds the memory


def _tableau() -> tuple[list[tuple[slice, Array]], Array, Array, Array]:
    """The method as weights on one stack: the state, and 16 slopes times the step.

    The stack is so ordered that each stage reads a short, unbroken stretch of it.
    """
    stages = np.zeros((16, 17))
    stages[:, 0] = 1
    stages[:12, 1:13], stages[12, 1:13], stages[13:, 1:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
    errors = np.zeros((2, 17))
    errors[:, 1:14] = DOP853.E5, DOP853.E3
    # The interpolant is a sum of terms x^i (1 - x)^j, here multiplied out into powers of x.
    unit, x = np.eye(17), Polynomial([0, 1])
    change = stages[12] - unit[0]
    terms = [unit[0], change, unit[1] - change, 2 * change - unit[1] - unit[13]]
    terms += list(np.c_[np.zeros(4), DOP853.D])
    powers = np.zeros((8, 17))
    for i, term in enumerate(terms):
        powers[: i + 1] += np.outer((x ** ((i + 1) // 2) * (1 - x) ** (i // 2)).coef, term)
    stretches = [slice(used[0], used[-1] + 1) for used in map(np.flatnonzero, stages[:, _ORDER])]
    weights = [(part, row[_ORDER][part]) for part, row in zip(stretches, stages, strict=True)]
    nodes = np.r_[DOP853.C, 1, DOP853.C_EXTRA]
    return weights, nodes, errors[:, _ORDER[5:13]].copy(), powers[:, _ORDER[_STATE:]]


_ORDER = [2, 3, 4, 5, 0, 1, *range(6, 17)]
_STATE, _SLOPES = 4, [_ORDER.index(i) for i in range(1, 17)]
_STAGES, _NODES, _ERRORS, _POWERS = _tableau()


class Batch:
    """Sets on their way through time. `out`, of shape (classes, sets, times), takes the curves.

    As in `solver`, the error is held relative to each class, however small. A set that is
    stiff, or that will not go on, is marked in `given_up` and left alone.
    """

    def __init__(self, system: System, start: Array, times: Array, out: Array) -> None:
        self.system, self.times, self.out = system, times, out
        self.state, out[:, :, 0] = start, start
        span = times[-1] - times[0]
        self.step = np.full(start.shape[1], 1e-3 * span)
        self.given_up = np.zeros(start.shape[1], dtype=bool)
        # The slopes of a step lie no further apart than the longest step of `solver`.
        self.longest = 3 * span / max(2000, len(times)) if system.uses_time else span
        self.kinked = any(rhs.has(sp.Min, sp.Max) for rhs in system.rhs)

    def advance(self, rates: Rates, begin: float, end: float) -> None:
        """Take every set from `begin` to `end`. The clock starts at zero, where it is finest."""
        self.begin, self.span, self.clock = begin, end - begin, self.times - begin
        sets = np.flatnonzero(~self.given_up)
        self._load(rates, sets, self.state[:, sets], np.zeros(len(sets)), self.step[sets])
        mark, gained = np.zeros((2, len(self.step)))
        count = 0
        while len(self.sets):
            count += 1
            stiff = self._try_step(look=count % WINDOW == 0)
            sets, t = self.sets, self.t
            going = t < self.span
            if stiff is not None:
                gain = t - mark[sets]
                steps_left = WINDOW * (self.span - t) / gain
                affordable = SOLVER_COST / (1 + OVERHEAD / max(going.sum(), 1))
                # Where stiffness is not the cause, the stiff solver needs many steps as well.
                slow = steps_left > np.where(stiff, affordable, 20 * affordable)
                self.given_up[sets[slow & (gain <= 2 * gained[sets])]] = True
                mark[sets], gained[sets] = t, gain
                going &= ~self.given_up[sets]
            if stiff is not None or np.count_nonzero(going) <= 0.85 * len(sets):
                y = self.stack[_STATE]
                self.state[:, sets], self.step[sets] = y, self.h
                self._load(rates, sets[going], y[:, going], t[going], self.h[going])

    def _load(self, rates: Rates, sets: Any, y: Array, t: Array, h: Array) -> None:
        """Pack these sets side by side."""
        self.sets, self.t, self.h = sets, t, h
        self.done = self.clock.searchsorted(t, side="right")
        self.trial, self.now, self.evaluate = rates.bind(sets)
        self.stack = np.zeros((17, *y.shape))
        self.flat = self.stack.reshape(17, -1)
        self.stages = [
            (weights.dot, self.flat[part], self.stack[slope], node)
            for (part, weights), slope, node in zip(_STAGES, _SLOPES, _NODES, strict=True)
        ]
        self.stack[_STATE] = self.trial[:] = y
        self.now[:] = self.begin + t
        self.slope = np.empty(y.shape)
        self.evaluate(self.slope)

    def _run_stages(self, which: slice, h: Array, wide: Array) -> None:
        trial, evaluate, timed = self.trial.reshape(-1), self.evaluate, self.system.uses_time
        for combine, earlier, slope, node in self.stages[which]:
            combine(earlier, trial)
            if timed:
                self.now[:] = self.begin + (self.t + node * h)
            evaluate(slope)
            slope *= wide

    def _try_step(self, look: bool) -> Any:
        """One step for every set, kept where it is good. If asked, say which sets are stiff."""
        stack, t, y = self.stack, self.t, self.stack[_STATE]
        left = self.span - t
        h = np.minimum(np.minimum(self.h, self.longest), left)
        wide = np.empty(y.shape)
        wide[:] = h
        np.multiply(self.slope, wide, out=stack[_SLOPES[0]])
        self._run_stages(slice(1, 12), h, wide)
        nearly = self.trial.copy() if look else y
        self._run_stages(slice(12, 13), h, wide)
        new = self.trial.copy()

        size = np.maximum(y, new)
        size += FLOOR
        errors = _ERRORS.dot(self.flat[5:13]).reshape(2, *y.shape)
        np.abs(errors, out=errors)
        errors /= size
        tiny = not new.min() > FLOOR
        if tiny:
            errors[:, new < -FLOOR] = np.inf
        if not y.all():
            # Relative error means nothing at zero: a very short step may fill an empty class.
            errors[:, (y == 0) & (h < 1e-9 * self.span) & np.isfinite(new)] = 0
        fifth, _ = errors.max(axis=1)
        error = fifth / RTOL * (100 if self.kinked else 1)
        good = (error <= 1) & (left > 0)
        factor = np.fmin(np.fmax(0.85 / np.sqrt(np.sqrt(np.sqrt(error))), 0.2), 6)
        self.h = np.where(good & (h == left) | (left == 0), self.h, h * factor)
        self.t = np.where(good, np.where(h == left, self.span, t + h), t)

        stiff = None
        if look:
            pull = np.abs(stack[_SLOPES[12]] - stack[_SLOPES[11]]) / size
            stiff = pull.max(axis=0) > 2 * (np.abs(new - nearly) / size).max(axis=0)
        upto = self.clock.searchsorted(self.t, side="right")
        if (upto > self.done).any():
            after, self.t = self.t, t
            self._run_stages(slice(13, 16), h, wide)
            self.t = after
            self._record(t, h, upto)
        if tiny:
            new[new <= FLOOR] = 0
        np.copyto(y, new, where=good)
        np.divide(stack[_SLOPES[12]], wide, out=self.slope, where=good)
        if not np.isfinite(error.sum()):
            stack[:_STATE, :, ~good] = 0  # a weight of zero does not silence a NaN
        return stiff

    def _record(self, t: Array, h: Array, upto: Any) -> None:
        """Interpolate at the output times that each set has just passed."""
        classes = len(self.out)
        powers = _POWERS.dot(self.flat[_STATE:]).reshape(8 * classes, -1)
        counts = upto - self.done
        lanes = np.arange(len(t)).repeat(counts)
        moments = np.arange(len(lanes)) + (upto - counts.cumsum())[lanes]
        self.done = upto
        most = MOST_POINTS // (8 * classes)
        for first in range(0, len(lanes), most):
            lane, moment = lanes[first : first + most], moments[first : first + most]
            x = (self.clock[moment] - t[lane]) / h[lane]
            terms = powers.take(lane, axis=1).reshape(8, classes, -1)
            values = terms[7]
            for term in terms[6::-1]:
                values *= x
                values += term
            sets = self.sets[lane]
            if not values.min() > 1e3 * FLOOR:
                self.given_up[sets[~(values > -1e3 * FLOOR).all(axis=0)]] = True
                values[values <= 1e3 * FLOOR] = 0
            self.out[:, sets, moment] = values
