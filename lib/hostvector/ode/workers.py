"""Divide many runs into chunks, and gather their curves, with or without an executor."""

import pickle
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np

from ..core.errors import ModelError
from ..core.sets import Sets
from ..core.system import Array, System
from .progress import Progress

Report = Callable[[float], None]  # takes the work done so far


@dataclass(frozen=True)
class Parcel:
    """A system on its way to a worker, which builds it once however many tasks bring it."""

    system: System

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (pickle.dumps(self.system),)


@lru_cache(maxsize=16)
def _unpack(packed: bytes) -> Parcel:
    return Parcel(pickle.loads(packed))


def check_executor(executor: object) -> None:
    if not isinstance(executor, Executor | None):
        raise ModelError(
            "`executor` must be a concurrent.futures executor, such as ProcessPoolExecutor() or "
            f"a Dask client's get_executor(); got {executor!r:.80}."
        )


def initial_states(system: System, sets: Sets) -> Array:
    """A row for each compartment, and a column for each set."""
    rows = [sets.initial.get(name, 0.0) for name in system.compartments]
    return np.array([np.full(len(sets.numbers), row, dtype=float) for row in rows])


def chunks_of(count: int, size: int) -> list[slice]:
    """Even chunks of at most `size`, the same with any executor, so that results are too."""
    edges = np.linspace(0, count, ceil(count / size) + 1, dtype=int)
    return [slice(*ends) for ends in pairwise(edges)]


def gather(
    curves: Array,
    task: Callable[..., None],
    chunks: Sequence[tuple[Any, ...]],
    executor: Executor | None,
    progress: Progress,
) -> None:
    """For a chunk (index, *arguments), `task(out, report, *arguments)` fills curves[:, index]."""
    futures: deque[Any] = deque()  # each is let go once read
    try:
        if executor is not None:
            for index, *arguments in chunks:
                futures.append(executor.submit(_remote, task, curves[:, index].shape, *arguments))
        for index, *arguments in chunks:
            while futures and not wait([futures[0]], timeout=0.5).done:
                progress.show()
            if futures:
                out = futures.popleft().result()
            else:
                task(out := curves[:, index], progress.show, *arguments)
            curves[:, index] = out
            progress.add(np.isfinite(out[0, :, 0]).sum())
    finally:
        for future in futures:  # after a failure
            future.cancel()


def _remote(task: Callable[..., None], shape: tuple[int, ...], *arguments: Any) -> Array:
    task(out := np.empty(shape), lambda _: None, *arguments)
    return out
