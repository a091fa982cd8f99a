"""The Taylor series of a model's solution, for many sets of values at once."""

from collections.abc import Callable, Mapping
from functools import cache, partial, reduce
from typing import Any

import numpy as np
import sympy as sp
from scipy.sparse import csr_array

from ...core.system import Array
from ..solver import FLOOR
from .taylor_coefficients import ORDER, UFUNCS, Recurrence, Rule

DEGREES = np.arange(ORDER + 1.0)[:, None]
SPARSE_FROM = 40  # compartments, from which the matrix is quicker as a sparse one
MATMUL_FROM = 12  # times, from which a matrix product for each set is the quicker sum
MIN_GROUP = 3  # fewer alike rules are worked one by one
BISECTIONS, OVERSHOOT = 16, 1e-7  # in locating a change of sign; the share of a step beyond it
_SAMPLES = np.linspace(0, 1, 129)[:, None] ** DEGREES[:-1].T


class Series:
    """A workspace in which a `Recurrence` is worked out."""

    def __init__(self, recurrence: Recurrence) -> None:
        self.recurrence = recurrence
        # The matrix has a column for each pair of a row and a factor that differs between sets.
        pairs = [(term.row, term.own) for term in recurrence.terms]
        self.pairs = {pair: j for j, pair in enumerate(dict.fromkeys(pairs))}
        self.columns = [self.pairs[pair] for pair in pairs]
        self.term_rows = np.array([recurrence.place[row] for row, _ in self.pairs])

    def assign(self, values: Mapping[str, Any]) -> None:
        """Take a number, or an array over the sets, for each parameter."""
        plan, value = self.recurrence, cache(partial(_value, values=values))
        self.numbers = {row: value(part) for row, part in plan.constants.items()}
        self.own = [value(own) for _, own in self.pairs]
        matrix = np.zeros((plan.compartments, len(self.pairs)))
        # A series holds only while every gap keeps its sign, and no compartment turns negative.
        watched = set(plan.gaps)
        for term, column in zip(plan.terms, self.columns, strict=True):
            weight = value(term.shared)
            matrix[term.equation, column] += weight
            if not (term.vanishes or (term.positive and np.all(weight * value(term.own) >= 0))):
                watched.add(term.equation)
        self.watched = sorted(plan.place[row] for row in watched)
        if plan.compartments >= SPARSE_FROM:
            sparse = csr_array(matrix)
            self.matrices = [sparse / k for k in range(1, ORDER + 1)]
        else:
            self.matrices = list(matrix / DEGREES[1:, None])

    def load(self, sets: Any) -> None:
        """Make room for these sets."""
        plan = self.recurrence
        self.space = np.zeros((ORDER + 1, len(plan.rows), len(sets)))
        rows = [self.space[:, plan.place[row]] for row in range(len(plan.rows))]
        for row, value in self.numbers.items():
            rows[row][0] = value[sets] if np.ndim(value) else value
        self.time, self.c = rows[plan.compartments], self.space[:, : plan.compartments]
        self.factors, self.weights, self.terms = np.empty((3, len(self.own), len(sets)))
        for j, value in enumerate(self.own):
            self.factors[j] = value[sets] if value.ndim else value
        self.calls: list[Callable[..., None]] = []
        for group in plan.groups:
            if len(group) >= MIN_GROUP:
                self.calls.append(self._as_one(group))
            else:
                self.calls += [partial(r.function, *(rows[i] for i in r.rows)) for r in group]

    def expand(self, t: Array, y: Array, unit: Array, order: int = ORDER) -> Array:
        """Coefficients c, of shape (order + 1, compartments, sets): y(t + unit·x) = Σ c[k] x^k."""
        c, terms = self.c, self.terms  # each order reuses `terms`, which so stays in the cache
        c[0], self.time[0], self.time[1] = y, t, unit
        np.multiply(self.factors, unit, out=self.weights)
        for k, matrix in enumerate(self.matrices[:order]):
            for call in self.calls:
                call(k=k)
            self.space[k].take(self.term_rows, axis=0, out=terms, mode="wrap")  # checks least
            terms *= self.weights
            if isinstance(matrix, np.ndarray):
                matrix.dot(terms, c[k + 1])
            else:
                c[k + 1] = matrix @ terms
        return c[: order + 1]

    def evaluate(self, x: Array, t: Array, unit: Array) -> tuple[Array, Array]:
        """The state at x, which is the time t, and the step times the series' defect there."""
        powers = _powers(x)
        y = np.einsum("kcs,ks->cs", self.c, powers)
        derivative = np.einsum("kcs,ks->cs", self.c, powers * DEGREES)
        return y, derivative - self.expand(t, y, x * unit, order=1)[1]

    def _as_one(self, group: list[Rule]) -> Callable[..., None]:
        """One call for a group of rules. Series that are not evenly spaced are copied together."""
        space, place, function = self.space, self.recurrence.place, group[0].function
        series, copies = [], []
        for rows in np.array([[place[row] for row in rule.rows] for rule in group]).T:
            gap, shape = rows[1] - rows[0], (ORDER + 1, len(rows), space.shape[2])
            if gap < 0 or (np.diff(rows) != gap).any():
                series.append(np.empty(shape))
                copies.append((rows, series[-1]))
            elif gap:
                series.append(space[:, rows[0] : rows[-1] + 1 : gap])
            else:
                series.append(np.broadcast_to(space[:, rows[:1].item(), None], shape))

        def call(k: int) -> None:
            for rows, copy in copies:
                space[k].take(rows, axis=0, out=copy[k], mode="wrap")
            function(*series, k=k)

        return call


def step_limit(c: Array, scale: Array, rtol: Array | float) -> Array:
    """The x up to which the last two terms of every series stay within the tolerance."""
    last = np.abs(c[-2:])
    last /= scale + FLOOR
    logs = np.log(rtol / last.max(axis=1)) / DEGREES[len(c) - 2 : len(c)]
    return np.exp(logs.min(axis=0))


def first_sign_change(c: Array, x: Array, rtol: float) -> tuple[Array, Any]:
    """Shorten x to just past the first change of sign in any series, and say which sets had one."""
    x = np.fmin(x, step_limit(c, np.abs(c[:2]).sum(axis=0), rtol))
    powers, share = _powers(x)[:-1], np.ones(len(x))
    falls = np.einsum("kws,ks->ws", np.minimum(c[1:] * np.where(c[0] >= 0, 1, -1), 0), powers[1:])
    for row in c[:, (falls < -np.abs(c[0])).any(axis=1)].swapaxes(0, 1):
        terms = row * np.where(row[0] >= 0, powers, -powers)
        sets = np.flatnonzero(np.minimum(terms[1:], 0).sum(axis=0) < -terms[0])
        first = (terms[:, sets].T @ _SAMPLES.T < -FLOOR).argmax(axis=1)
        if first.any():
            sets, i = sets[first > 0], first[first > 0]
            low, high = _SAMPLES[i - 1, 1], _SAMPLES[i, 1]
            for _ in range(BISECTIONS):
                middle = (low + high) / 2
                past = (terms[:, sets] * _powers(middle)[:-1]).sum(axis=0) < 0
                low, high = np.where(past, low, middle), np.where(past, middle, high)
            share[sets] = np.minimum(share[sets], high + OVERSHOOT)
    return x * share, share < 1


def values_at(c: Array, x: Array) -> Array:
    """The series summed at x (times, sets), in the shape (compartments, times, sets)."""
    if len(x) < MATMUL_FROM:
        return np.einsum("kcs,kts->cts", c, _powers(x))
    return (c.T.copy() @ _powers(x.T).swapaxes(0, 1)).transpose(1, 2, 0)


def _powers(x: Array) -> Array:
    powers = np.empty((ORDER + 1, *x.shape))
    powers[0], powers[1], known = 1.0, x, 1
    while known < ORDER:
        more = min(known, ORDER - known)
        np.multiply(powers[1 : more + 1], powers[known], out=powers[known + 1 : known + more + 1])
        known += more
    return powers


def _value(part: sp.Expr, values: Mapping[str, Any]) -> Any:
    if not part.args:
        return np.float64(values[part.name] if part.is_Symbol else float(part))
    arguments, function = [_value(a, values) for a in part.args], UFUNCS[part.func]
    return reduce(function, arguments) if len(arguments) > 1 else function(*arguments)
