"""A model's right-hand sides for many sets at once, in as few passes over memory as can be."""

from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp

from .parsing import TIME
from .system import Array, System

_UFUNCS = {
    sp.Add: np.add,
    sp.Mul: np.multiply,
    sp.Pow: np.power,
    sp.Min: np.minimum,
    sp.Max: np.maximum,
    sp.exp: np.exp,
    sp.log: np.log,
    sp.sin: np.sin,
    sp.cos: np.cos,
}


class Rates:
    """The right-hand sides as a matrix times a column of terms.

    Whatever all sets share goes into the matrix, and whatever depends on the values alone is
    worked out once. What is left is a short list of NumPy calls that write in place.
    `values` holds a number, or an array over the sets, for each parameter.
    """

    def __init__(self, system: System, values: Sequence[Any]) -> None:
        self.classes = len(system.states)
        self.moving = {TIME, *system.states}
        self.values = dict(zip(system.constants, values, strict=True))
        # A row of the workspace holds a class, the time, a constant or the result of a call.
        self.rows: dict[Any, int] = {s: i for i, s in enumerate([*system.states, TIME])}
        self.constants: dict[int, Any] = {}
        self.calls: list[tuple[np.ufunc, list[int], int]] = []
        entries = []
        for i, number, factor, rest in _terms(system):
            value = self._value(factor)
            if np.ndim(value) == 0:
                entries.append((i, self._row(rest), number * value))
            elif rest == 1:
                entries.append((i, self._row(factor), number))
            else:
                entries.append(
                    (i, self._call(np.multiply, *map(self._row, (factor, rest))), number)
                )
        # The rows that the matrix reads come first, so that they form one block.
        read = dict.fromkeys([*range(self.classes), *(row for _, row, _ in entries)])
        self.place = {row: i for i, row in enumerate(read | dict.fromkeys(range(len(self.rows))))}
        self.matrix = np.zeros((self.classes, len(read)))
        for i, row, weight in entries:
            self.matrix[i, self.place[row]] += weight

    def bind(self, sets: Any) -> tuple[Array, Array, Callable[[Array], None]]:
        """Room for the state and the time of these sets, and a function that reads both."""
        space = np.zeros((len(self.rows), len(sets)))
        rows = [space[self.place[row]] for row in range(len(space))]
        for row, value in self.constants.items():
            rows[row][:] = value[sets] if np.ndim(value) else value
        calls = [(f, [rows[i] for i in inputs], rows[out]) for f, inputs, out in self.calls]
        dot, terms = self.matrix.dot, space[: self.matrix.shape[1]]

        def evaluate(out: Array) -> None:
            for function, inputs, result in calls:
                function(*inputs, out=result)
            dot(terms, out)

        return space[: self.classes], rows[self.classes], evaluate

    def _value(self, part: sp.Expr) -> Any:
        if not part.args:
            return np.float64(self.values.get(part, part))
        arguments, function = [self._value(a) for a in part.args], _UFUNCS[part.func]
        return reduce(function, arguments) if len(arguments) > 1 else function(*arguments)

    def _row(self, part: sp.Expr) -> int:
        if part in self.rows:
            return self.rows[part]
        if not part.free_symbols & self.moving:
            self.constants[len(self.rows)] = self._value(part)
            return self.rows.setdefault(part, len(self.rows))
        function, arguments = _UFUNCS[part.func], part.args
        if part.is_Pow and part.exp in (-1, 2, sp.S.Half):
            cheaper = {-1: np.reciprocal, 2: np.square, sp.S.Half: np.sqrt}
            return self._call(cheaper[part.exp], self._row(part.base))
        if len(arguments) == 1:
            return self._call(function, self._row(arguments[0]))
        if part.is_Add or part.is_Mul:
            fixed = [a for a in arguments if not a.free_symbols & self.moving]
            arguments = [part.func(*fixed)] * bool(fixed) + [a for a in arguments if a not in fixed]
        return reduce(lambda a, b: self._call(function, a, b), map(self._row, arguments))

    def _call(self, function: np.ufunc, *inputs: int) -> int:
        key = (function, *inputs)
        if key not in self.rows:
            self.calls.append((function, list(inputs), len(self.rows)))
        return self.rows.setdefault(key, len(self.rows))


@lru_cache(maxsize=16)
def _terms(system: System) -> list[tuple[int, float, sp.Expr, sp.Expr]]:
    """Each term's equation, and its factors: a number, the parameters' part, and the rest."""
    terms = []
    for i, rhs in enumerate(system.rhs):
        for term in sp.Add.make_args(rhs):
            fixed, rest = term.as_independent(TIME, *system.states, as_Add=False)
            number, factor = fixed.as_coeff_Mul()
            terms.append((i, float(number), factor, rest))
    return terms
