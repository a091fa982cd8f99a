"""Share out the sets of a sweep in chunks, and gather their curves."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np

from ...core.errors import ModelError
from ...core.inputs import Values
from ...core.schedule import pieces
from ...core.sets import Sets
from ...core.system import Array, System
from ..progress import Progress
from ..simulation import curves_of
from ..solver import FULL_EFFORT, Effort
from ..workers import Parcel, results
from .taylor_coefficients import recurrence_of
from .taylor_series import Series
from .taylor_stepper import Batch

CHUNK_SETS = 2048  # enough to hide NumPy's overhead, few enough for the processor's cache
CHUNK_NUMBERS = 5_000_000  # in a chunk's workspace, and in its curves
MIN_BATCH_SETS = 4  # a batch needs more than this: so few sets are solved sooner one by one
FEW = MIN_BATCH_SETS
GROUP = 16  # sets for the stiff solver in one task of an executor


def sweep_curves(
    system: System, sets: Sets, times: Array, executor: Executor | None = None
) -> Array:
    """The curves of every set, of shape (compartments, sets, times)."""
    next(pieces(sets.values, times[0], times[-1]))  # a Schedule at fault is no one set's failure
    count = len(sets.numbers)
    with Progress(f"Sweep of {count:,} sets", count) as progress:
        job = _Job(Parcel(system), times, FULL_EFFORT, lenient=False)
        return _gather(job, sets, CHUNK_SETS, executor, progress)


def solve_sets(
    system: System,
    values: Values,
    initial: Values,
    times: Array,
    executor: Executor | None = None,
    *,
    chunk: int = CHUNK_SETS,
    effort: Effort = FULL_EFFORT,
) -> Array:
    """A sweep for a search, of shape (compartments, sets, times). A set that fails is all NaN.

    The input is taken as checked, and no progress is shown. `chunk` is the most sets in a task.
    """
    arrays = [v for v in [*values.values(), *initial.values()] if isinstance(v, np.ndarray)]
    sets = Sets(np.arange(len(arrays[0]) if arrays else 1), dict(values), dict(initial))
    job = _Job(Parcel(system), times, effort, lenient=True)
    return _gather(job, sets, chunk, executor, Progress("", silent=True))


@dataclass(frozen=True)
class _Job:
    """What all the tasks of a sweep share, and the two kinds of task."""

    parcel: Parcel
    times: Array
    effort: Effort
    lenient: bool

    def together(
        self, sets: Sets, out: Array | None = None, show: Callable[[float], None] = lambda _: None
    ) -> tuple[Array, Any]:
        """The curves of a chunk, and a mask of the sets that are still to be solved."""
        system, times, count = self.parcel.system, self.times, len(sets.numbers)
        start = np.empty((len(system.compartments), count))
        for i, name in enumerate(system.compartments):
            start[i] = sets.initial.get(name, 0.0)
        out = np.zeros((*start.shape, len(times))) if out is None else out
        if count <= MIN_BATCH_SETS or len(times) == 1:
            return out, np.ones(count, dtype=bool)
        series = Series(recurrence_of(system, frozenset(sets.varied)))
        batch = Batch(series, start, times, out, self.effort)
        with np.errstate(all="ignore"):
            for begin, end, values in pieces(sets.values, times[0], times[-1]):
                series.assign(values)
                batch.advance(begin, end, show)
        return out, batch.given_up

    def one_by_one(self, sets: Sets) -> Array:
        system = self.parcel.system
        out = np.full((len(system.compartments), len(sets.numbers), len(self.times)), np.nan)
        for i in range(len(sets.numbers)):
            one = sets.pick(i)
            try:
                out[:, i] = curves_of(system, one.values, one.initial, self.times, self.effort)
            except ModelError as error:
                if not self.lenient:
                    raise ModelError(f"{sets.describe(i)} fails. {error}") from None
        return out


def _gather(
    job: _Job, sets: Sets, chunk: int, executor: Executor | None, progress: Progress
) -> Array:
    system, count = job.parcel.system, len(sets.numbers)
    curves = np.empty((len(system.compartments), count, len(job.times)))
    left = np.zeros(count, dtype=bool)

    # The chunks do not depend on the executor, and so neither does the result.
    per_set = max(recurrence_of(system, frozenset(sets.varied)).size, curves[:, 0].size)
    most = max(1, min(chunk, CHUNK_NUMBERS // per_set))
    edges = np.linspace(0, count, ceil(count / most) + 1, dtype=int)
    chunks = [slice(*ends) for ends in pairwise(edges)]
    blocks: Iterable[tuple[Array, Any]]
    if executor is None:  # straight into the result, with progress on the way
        blocks = (job.together(sets.pick(c), curves[:, c], progress.show) for c in chunks)
    else:
        blocks = results(executor, job.together, ((sets.pick(c),) for c in chunks), progress)
    for part, (block, given_up) in zip(chunks, blocks, strict=True):
        curves[:, part], left[part] = block, given_up
        progress.add(int((~given_up).sum()))

    rest, size = np.flatnonzero(left), min(GROUP, most) if executor else 1
    groups = [rest[i : i + size] for i in range(0, len(rest), size)]
    tasks = ((sets.pick(group),) for group in groups)
    for group, block in zip(
        groups, results(executor, job.one_by_one, tasks, progress), strict=True
    ):
        curves[:, group] = block
        progress.add(len(group))
    return curves
