"""Solve the sets of a sweep: in chunks by Taylor series, and those that remain one by one."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ...core.errors import ModelError
from ...core.inputs import Values
from ...core.numerals import numeral
from ...core.schedule import pieces
from ...core.sets import Sets
from ...core.system import Array, System
from ..progress import Progress
from ..simulation import curves_of
from ..solver import FULL_ACCURACY, Accuracy
from ..workers import Parcel, Report, chunks_of, gather, initial_states
from .taylor_coefficients import recurrence_of
from .taylor_series import Series
from .taylor_stepper import Batch

CHUNK_SETS = 2048  # enough to hide NumPy's overhead, few enough for the processor's cache
CHUNK_NUMBERS = 5_000_000  # in a chunk's workspace, and in its curves
MIN_BATCH_SETS = 4  # a batch needs more than this: so few sets are solved sooner one by one
STIFF_TASK_SETS = 16  # sets for the stiff solver in one task of an executor


def sweep_curves(
    system: System, sets: Sets, times: Array, executor: Executor | None = None
) -> Array:
    """The curves of every set, of shape (compartments, sets, times)."""
    next(pieces(sets.values, times[0], times[-1]))  # a Schedule at fault is no one set's failure
    count = len(sets.numbers)
    with Progress(f"Sweep of {numeral(count)} sets", count) as progress:
        job = _Job(Parcel(system), times, FULL_ACCURACY, lenient=False)
        return job.solve(sets, CHUNK_SETS, executor, progress)


def solve_sets(
    system: System,
    values: Values,
    initial: Values,
    times: Array,
    executor: Executor | None = None,
    *,
    chunk: int = CHUNK_SETS,
    accuracy: Accuracy = FULL_ACCURACY,
) -> Array:
    """A sweep for a search, of shape (compartments, sets, times). A set that fails is all NaN.

    The input is taken as checked, and no progress is shown. `chunk` is the most sets in a task.
    """
    arrays = [v for v in [*values.values(), *initial.values()] if isinstance(v, np.ndarray)]
    sets = Sets(np.arange(len(arrays[0]) if arrays else 1), dict(values), dict(initial))
    job = _Job(Parcel(system), times, accuracy, lenient=True)
    return job.solve(sets, chunk, executor, Progress("", silent=True))


@dataclass(frozen=True)
class _Job:
    """What all the tasks of a sweep share, and the two kinds of task. Both mark failure by NaN."""

    parcel: Parcel
    times: Array
    accuracy: Accuracy
    lenient: bool

    def solve(self, sets: Sets, chunk: int, executor: Executor | None, progress: Progress) -> Array:
        system, count = self.parcel.system, len(sets.numbers)
        curves = np.empty((len(system.compartments), count, len(self.times)))
        per_set = max(recurrence_of(system, frozenset(sets.varied)).size, curves[:, 0].size)
        size = max(1, min(chunk, CHUNK_NUMBERS // per_set))
        chunks = [(part, sets.pick(part)) for part in chunks_of(count, size)]
        gather(curves, self.together, chunks, executor, progress)
        rest = np.flatnonzero(np.isnan(curves[0, :, 0]))
        size = min(STIFF_TASK_SETS, size) if executor else 1
        groups = [rest[part] for part in chunks_of(len(rest), size)]
        gather(curves, self.one_by_one, [(i, sets.pick(i)) for i in groups], executor, progress)
        return curves

    def together(self, out: Array, report: Report, sets: Sets) -> None:
        system, times = self.parcel.system, self.times
        if len(sets.numbers) <= MIN_BATCH_SETS or len(times) == 1:
            out[:] = np.nan
            return
        series = Series(recurrence_of(system, frozenset(sets.varied)))
        batch = Batch(series, initial_states(system, sets), times, out, self.accuracy)
        with np.errstate(all="ignore"):
            for begin, end, values in pieces(sets.values, times[0], times[-1]):
                series.assign(values)
                batch.advance(begin, end, report)
        out[:, batch.rejected] = np.nan

    def one_by_one(self, out: Array, _: Report, sets: Sets) -> None:
        system = self.parcel.system
        for i, one in enumerate(map(sets.pick, range(len(sets.numbers)))):
            try:
                out[:, i] = curves_of(system, one.values, one.initial, self.times, self.accuracy)
            except ModelError as error:
                if not self.lenient:
                    raise ModelError(f"{sets.describe(i)} fails. {error}") from None
                out[:, i] = np.nan
