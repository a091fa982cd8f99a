"""Hand tasks to an executor, or do them here if there is none."""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..core.errors import ModelError
from ..core.system import System
from .progress import Progress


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


def results(
    executor: Executor | None,
    function: Callable[..., Any],
    tasks: Iterable[tuple[Any, ...]],
    progress: Progress,
) -> Iterator[Any]:
    """Results in order. Each is let go once read, and a failure cancels what has not begun."""
    if executor is None:
        yield from (function(*task) for task in tasks)
        return
    futures: deque[Future[Any]] = deque()
    try:
        futures.extend(executor.submit(function, *task) for task in tasks)
        while futures:
            while not wait([futures[0]], timeout=0.5).done:
                progress.show()
            yield futures.popleft().result()
    finally:
        for future in futures:
            future.cancel()
