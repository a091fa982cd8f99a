"""One period of a model: the check that it repeats, and a mesh of times on it."""

from math import ceil

import numpy as np
import sympy as sp

from ..analysis.batches import evaluated
from ..analysis.disease_free.uninfected import uninfected
from ..core.errors import ModelError
from ..core.inputs import Values, by_name, number, parameter_list
from ..core.parsing import TIME
from ..core.schedule import Schedule, pieces, schedules_in
from ..core.system import Array, System

CELLS = 256  # in the coarsest mesh
GAUSS = 0.5 + np.array([-1, 1]) * 3**0.5 / 6
MISMATCH = 1e-4  # of a rate's swing: 3.14159 passes for π, and 365.25 does not pass for 365
ROUNDING = 1e-9  # a relative difference that is taken for none


class Period:
    """The time from 0 to `length`, as `pieces` (begin, end, p) in which no Schedule steps."""

    def __init__(self, system: System, values: Values, length: float) -> None:
        self.system, self.length = system, number(length, "`period`")
        if self.length <= 0:
            raise ModelError(f"`period` must be above 0; got {self.length:g}.")
        values = by_name(values, "values", system.names)
        for name, schedule in schedules_in(values).items():
            if len(set(schedule.values)) == 1:
                values[name] = schedule.values[0]
            else:
                self._check_schedule(name, schedule)
        self.pieces = [
            (begin, end, parameter_list(system, now))
            for begin, end, now in pieces(values, 0.0, self.length)
        ]
        self.varying = {TIME, *map(sp.Symbol, schedules_in(values))}
        if system.uses_time:
            self._check_rates()
            self._match_waves()

    def _match_waves(self) -> None:
        """Take the waves' own period. Over a rounded one, births and deaths would not balance."""
        known = dict(zip(self.system.constants, map(sp.Float, self.pieces[0][2]), strict=True))
        waves = sp.ordered(sp.Tuple(*uninfected(self.system).rhs.values()).atoms(sp.sin, sp.cos))
        speeds = (wave.args[0].diff(TIME).xreplace(known) for wave in waves)
        halves = (float(x) * self.length / np.pi for x in speeds if x.is_comparable and x != 0)
        factor = next((round(x) / x for x in halves if abs(round(x) / x - 1) < MISMATCH), 1.0)
        self.length *= factor
        self.pieces = [(factor * begin, factor * end, p) for begin, end, p in self.pieces]

    def _check_schedule(self, name: str, schedule: Schedule) -> None:
        if schedule.period is None:
            raise ModelError(
                f"The Schedule for {name!r} does not repeat. Give it the steps of one period, as "
                f"in Schedule({{...}}, period={self.length:g})."
            )
        turns = self.length / schedule.period
        if abs(turns - round(turns)) > ROUNDING * turns:
            raise ModelError(
                f"The model is not periodic with the period {self.length:g}: the Schedule for "
                f"{name!r} repeats every {schedule.period:g}. Give a whole multiple of that, over "
                "which every other rate repeats too."
            )

    def _check_rates(self) -> None:
        system, mesh = self.system, Mesh(self, 2)
        known = zip(system.constants, self.pieces[0][2], strict=True)
        zeros = {name: sp.S.Zero for name, x in known if x == 0 and name not in self.varying}
        timed = [k for k, rate in enumerate(system.rates) if rate.has(TIME)]
        function = system.compile([system.rates[k] for k in timed], "numpy")
        faults = np.zeros(len(timed), dtype=bool)
        for size in (1.0, 1e4):
            state = size * np.random.default_rng(0).uniform(0.2, 1, (len(system.states), 1))
            y = np.tile(state, len(mesh.times))
            now, later = (
                np.nan_to_num(evaluated(function, y, mesh.p, mesh.times + shift))
                for shift in (0, self.length)
            )
            allowed = MISMATCH * np.ptp(now, axis=1) + ROUNDING * np.abs(now).max(axis=1)
            faults |= np.abs(later - now).max(axis=1) > allowed
        # Two periods can look alike, and yet a campaign begins in the third.
        faults |= [_outside_waves(system.rates[k].xreplace(zeros)) for k in timed]
        if faults.any():
            raise ModelError(
                f"The model is not periodic with the period {self.length:g}: the rate "
                f"{system.flows[timed[faults.argmax()]].rate!r} does not repeat after that time. "
                f"A season is written as cos(w*t), with w = 2*np.pi/{self.length:g} in the values."
            )


def _outside_waves(expression: sp.Basic) -> bool:
    if isinstance(expression, sp.sin | sp.cos):
        return False
    return expression == TIME or any(map(_outside_waves, expression.args))


class Mesh:
    """Cells of the `widths`, with two Gauss points in each: their `times`, and `p` at them."""

    def __init__(self, period: Period, fineness: int) -> None:
        edges = [
            np.linspace(a, b, fineness * max(4, ceil(CELLS * (b - a) / period.length)) + 1)
            for a, b, _ in period.pieces
        ]
        self.widths = np.concatenate([np.diff(part) for part in edges])
        self.by_piece = [(e[:-1, None] + np.diff(e)[:, None] * GAUSS).ravel() for e in edges]
        self.times = np.concatenate(self.by_piece)
        table = np.array([p for _, _, p in period.pieces], dtype=float)
        self.p = table.repeat([len(times) for times in self.by_piece], axis=0).T

    def monodromy(self, A: Array) -> tuple[Array, float]:
        """What one period of x' = A x multiplies x by, given A at the `times`.

        The result is a matrix and the logarithm of a factor, which may be past any float. Each
        cell is two matrix exponentials (Magnus's method of order 4, without commutators), so
        stiffness does no harm.
        """
        mean, tilt = (A[0::2] + A[1::2]) / 4, (A[0::2] - A[1::2]) * (3**0.5 / 6)
        halves = np.stack([mean + tilt, mean - tilt], axis=1) * self.widths[:, None, None, None]
        factors, logs = _exponentials(halves.reshape(A.shape))
        total = logs.sum()
        while len(factors) > 1:
            even = len(factors) // 2 * 2
            products, logs = _normalised(factors[1:even:2] @ factors[0:even:2])
            factors, total = np.concatenate([products, factors[even:]]), total + logs.sum()
        return factors[0], float(total)

    def growth(self, A: Array) -> float:
        """The logarithm of the largest Floquet multiplier of x' = A x."""
        matrix, log = self.monodromy(A)
        return log + float(np.log(max(np.abs(np.linalg.eigvals(matrix)).max(), 1e-300)))


def _normalised(matrices: Array) -> tuple[Array, Array]:
    sizes = np.abs(matrices).max(axis=(1, 2)).clip(1e-300)
    return matrices / sizes[:, None, None], np.log(sizes)


def _exponentials(matrices: Array) -> tuple[Array, Array]:
    """By scaling and squaring. SciPy's `expm` takes one matrix at a time, and may overflow."""
    squarings = ceil(np.log2(max(8 * np.abs(matrices).sum(axis=1).max(), 1.0)))
    small, unit = matrices / 2.0**squarings, np.eye(matrices.shape[1])
    result = unit + small / 9
    for k in range(8, 0, -1):
        result = unit + small @ result / k
    logs = np.zeros(len(matrices))
    for _ in range(squarings):
        result, more = _normalised(result @ result)
        logs = 2 * logs + more
    return result, logs
