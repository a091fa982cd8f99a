"""The Taylor series of a model's solution, for many sets of values at once."""

from collections.abc import Callable, Mapping
from functools import cache, partial, reduce
from typing import Any

import numpy as np
import sympy as sp
from scipy.sparse import csr_array

from ...core.system import Array
from .taylor_coefficients import ORDER, UFUNCS, Recurrence, Rule

DEGREES = np.arange(ORDER + 1.0)[:, None]
SPARSE_FROM = 40  # compartments, from which the matrix is quicker as a sparse one
LEAST_RULES = 3  # fewer alike rules are worked one by one


class Series:
    """A workspace in which a `Recurrence` is worked out."""

    def __init__(self, recurrence: Recurrence) -> None:
        self.recurrence = recurrence

    def assign(self, values: Mapping[str, Any]) -> None:
        """Take a number, or an array over the sets, for each parameter."""
        plan, value = self.recurrence, cache(partial(_value, values=values))
        self.numbers = {row: value(part) for row, part in plan.constants.items()}
        matrix = np.zeros((plan.classes, plan.columns))
        # A series holds only while every gap keeps its sign, and no compartment is overdrawn.
        watched = set(plan.gaps)
        for term in plan.terms:
            weight = value(term.shared)
            matrix[term.equation, plan.place[term.row]] += weight
            if not (term.vanishes or (term.positive and np.all(weight * value(term.own) >= 0))):
                watched.add(term.equation)
        self.watched = sorted(plan.place[row] for row in watched)
        self.matrix = matrix
        self.sparse = csr_array(matrix) if plan.classes >= SPARSE_FROM else None

    def load(self, sets: Any) -> None:
        """Make room for these sets."""
        plan = self.recurrence
        self.space = np.zeros((ORDER + 1, len(plan.rows), len(sets)))
        rows = [self.space[:, plan.place[row]] for row in range(len(plan.rows))]
        for row, value in self.numbers.items():
            rows[row][0] = value[sets] if np.ndim(value) else value
        self.time = rows[plan.classes]
        self.calls: list[Callable[[int], None]] = []
        for group in plan.groups:
            if len(group) >= LEAST_RULES:
                self.calls.append(self._as_one(group))
            else:
                self.calls += [partial(r.function, *(rows[i] for i in r.rows)) for r in group]

    def expand(self, t: Array, y: Array, unit: Array, order: int = ORDER) -> Array:
        """Coefficients c, of shape (order + 1, compartments, sets): y(t + unit·x) = Σ c[k] x^k."""
        c, terms = self.space[:, : len(y)], self.space[:, : self.recurrence.columns]
        c[0], self.time[0], self.time[1] = y, t, unit
        for k, factor in enumerate(unit * (1 / DEGREES[1 : order + 1])):
            for call in self.calls:
                call(k)
            if self.sparse is None:
                slope = self.matrix.dot(terms[k], c[k + 1])
            else:
                slope = self.sparse @ terms[k]
            np.multiply(slope, factor, out=c[k + 1])
        return c[: order + 1]

    def _as_one(self, group: list[Rule]) -> Callable[[int], None]:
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
            function(*series, k)

        return call


def _value(part: sp.Expr, values: Mapping[str, Any]) -> Any:
    if not part.args:
        return np.float64(values[part.name] if part.is_Symbol else float(part))
    arguments, function = [_value(a, values) for a in part.args], UFUNCS[part.func]
    return reduce(function, arguments) if len(arguments) > 1 else function(*arguments)
