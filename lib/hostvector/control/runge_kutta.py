"""The objective for given controls, and its gradient, by the classical Runge-Kutta method.

The gradient is that of the steps themselves, which is the adjoint equation in discrete form. It
fits the cost to rounding error, as a line search needs.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import sympy as sp

from ..core.derivatives import derivatives
from ..core.inputs import Values, parameter_list
from ..core.schedule import Schedule, pieces
from ..core.system import Array, Compiled, System
from ..ode.solver import UNDEFINED

NEGATIVE_SHARE, NEGATIVE_SIZE = 1e-3, 1e-12  # of a compartment's peak, and absolute: still noise
STEP_SLACK = 1e-9  # of a step, so that rounding adds none


class TooCoarse(Exception):
    """The steps are too long to follow the model."""


class Steps:
    """Steps no longer than `longest`. Controls have a row each, and a column for each interval."""

    def __init__(
        self,
        system: System,
        values: Values,
        names: Sequence[str],
        start: Array,
        times: Array,
        longest: float,
    ) -> None:
        self.system, self.names, self.start, self.longest = system, tuple(names), start, longest
        self.places = [system.parameters.index(name) for name in names]
        # A control that can draw on an empty compartment may do so on the way to the optimum.
        rates = zip(system.states[:-1], system.rhs, strict=False)
        self.may_overdraw = any(f.subs(y, 0).has(*map(sp.Symbol, names)) for y, f in rates)
        marks = Schedule(dict.fromkeys(times.tolist(), 0.0))
        begins, p = [], []
        for begin, end, now in pieces({**values, **dict.fromkeys(names, marks)}, *times[[0, -1]]):
            count = int(np.ceil((end - begin) / longest - STEP_SLACK)) or 1
            begins += np.linspace(begin, end, count + 1)[:-1].tolist()
            p += [parameter_list(system, now)] * count
        self.t, self.h, self.p = np.array(begins), np.diff([*begins, times[-1]]), np.array(p)
        self.interval = times.searchsorted(self.t + self.h / 2) - 1
        self.nodes = self.interval.searchsorted(np.arange(len(times)))

    def pieces(self, level: Array) -> Iterator[tuple[float, float, list[float]]]:
        """(begin, end, p) for each span in which no Schedule steps, with constant controls."""
        self.p[:, self.places] = level
        first = np.r_[0, 1 + np.flatnonzero(np.diff(self.p, axis=0).any(axis=1))]
        edges = [*self.t[first], self.t[-1] + self.h[-1]]
        return zip(edges, edges[1:], self.p[first].tolist(), strict=False)

    def control_slopes(self, level: Array) -> Array:
        """The size of each equation's slope in each control, at a state with nothing empty."""
        function, rows, columns = _compiled(self.system, self.names)
        self.p[:, self.places], size = level, len(self.start)
        y = np.random.default_rng(0).uniform(0.2, 1, size) * (self.start.max() or 1.0)
        slopes = np.zeros((size, size + len(level)))
        with np.errstate(all="ignore"):
            slopes[rows, columns] = [np.abs(x).max() for x in function(self.t, y, self.p.T)[size:]]
        return slopes[:, size:]

    def states(self, controls: Array) -> Array:
        """A row for the start of each step, and one for the end. The cost is the last column."""
        self.p[:, self.places] = controls.T[self.interval]
        f, y = self.system.rhs_at, self.start.tolist()
        path = [y]
        try:
            for t, h, p in zip(self.t.tolist(), self.h.tolist(), self.p.tolist(), strict=True):
                half, sixth = h / 2, h / 6
                a = f(t, y, p)
                b = f(t + half, [x + half * k for x, k in zip(y, a, strict=False)], p)
                c = f(t + half, [x + half * k for x, k in zip(y, b, strict=False)], p)
                d = f(t + h, [x + h * k for x, k in zip(y, c, strict=False)], p)
                stages = zip(y, a, b, c, d, strict=False)
                y = [x + sixth * (i + 2 * (j + k) + m) for x, i, j, k, m in stages]
                path.append(y)
            states = np.array(path, dtype=float)
        except UNDEFINED:
            raise TooCoarse from None
        sizes = states[:, :-1]
        negative = (sizes < -NEGATIVE_SHARE * sizes.max(axis=0) - NEGATIVE_SIZE).any()
        if not np.isfinite(states).all() or (negative and not self.may_overdraw):
            raise TooCoarse
        return states

    def cost_and_gradient(self, controls: Array) -> tuple[float, Array]:
        states, size = self.states(controls), len(self.start)
        function, rows, columns = _compiled(self.system, self.names)
        y, h, p = states[:-1].T, self.h, self.p.T
        # The slopes of each step's end in its start and its controls, for all steps at once.
        identity = np.eye(size + len(self.places))
        step = np.tile(identity, (len(h), 1, 1))
        change, slopes = np.zeros_like(y), np.zeros_like(step)
        for lead, weight in ((0, 1 / 6), (0.5, 1 / 3), (0.5, 1 / 3), (1, 1 / 6)):
            with np.errstate(all="ignore"):
                entries = function(self.t + lead * h, y + lead * h * change, p)
            found = np.nan_to_num(np.broadcast_arrays(h, *entries)[1:], posinf=0, neginf=0)
            change, jacobian = found[:size], np.zeros_like(step)
            jacobian[:, rows, columns] = found[size:].T
            slopes = jacobian @ (identity + lead * h[:, None, None] * slopes)
            step += weight * h[:, None, None] * slopes
        adjoints = np.zeros((len(h) + 1, len(identity)))
        adjoints[-1, size - 1] = 1.0
        for k in range(len(h) - 1, -1, -1):
            adjoints[k] = adjoints[k + 1, :size] @ step[k, :size]
        return states[-1, -1], np.add.reduceat(adjoints[:-1, size:], self.nodes[:-1]).T


@lru_cache(maxsize=16)
def _compiled(system: System, names: tuple[str, ...]) -> tuple[Compiled, list[int], list[int]]:
    """The right-hand sides and then their slopes, with the row and the column of each slope."""
    entries = derivatives(system.rhs, [*system.states, *map(sp.Symbol, names)]).todok()
    function = system.compile([*system.rhs, *entries.values()], "numpy")
    return function, [i for i, _ in entries], [j for _, j in entries]
