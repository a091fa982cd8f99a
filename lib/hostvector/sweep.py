"""Many runs of a model at once: check the sets, share them out, and gather the curves."""

import pickle
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import ModelError
from .inputs import Values, by_name, number, time_array
from .schedule import Schedule
from .simulation import Run, simulate
from .sweep_rates import Rates
from .sweep_steps import Batch
from .system import Array, System

if TYPE_CHECKING:
    from .model import Model

MAX_NUMBERS = 500_000_000  # sets × times × classes, which is 4 GB
CHUNK_STATE = 10_240  # sets × classes in a chunk: its work stays in the processor's cache
CHUNK_RESULT = 5_000_000  # numbers that a chunk may send back
FEW = 4  # so few sets are solved sooner one by one
GROUP = 16  # sets for the stiff solver in one task
PATIENCE = 2.0  # seconds before progress is shown

# The solver learns of failure through the warning filters, which all threads share.
_SOLVER = threading.Lock()


@dataclass(frozen=True)
class _Sets:
    """Some sets of a sweep. Each entry is an array over them, or else shared by all."""

    numbers: Any  # their places in the whole sweep
    values: dict[str, Any]
    initial: dict[str, Any]

    def pick(self, which: Any) -> "_Sets":
        def part(given: Mapping[str, Any]) -> dict[str, Any]:
            return {k: v[which] if isinstance(v, np.ndarray) else v for k, v in given.items()}

        return _Sets(self.numbers[which], part(self.values), part(self.initial))


def sweep(
    model: "Model", values: Values, initial: Values, times: Any, executor: Executor | None = None
) -> Run:
    system, times = model._system, time_array(times)
    if executor is not None and not hasattr(executor, "submit"):
        raise ModelError(f"`executor` must be a concurrent.futures executor; got {executor!r:.80}.")
    sets = _read(system, by_name(values, "values"), by_name(initial, "initial"), times)
    count, classes = len(sets.numbers), len(system.compartments)
    curves = np.empty((classes, count, len(times)))
    home = system if executor is None else pickle.dumps(model)

    # The chunks do not depend on the executor, and so neither does the result.
    most = max(1, min(CHUNK_STATE // classes, CHUNK_RESULT // (classes * len(times))))
    edges = np.linspace(0, count, -(-count // most) + 1).astype(int)
    chunks = [slice(*pair) for pair in pairwise(edges)]
    left = np.zeros(count, dtype=bool)
    with _Progress(count) as progress:
        tasks = ((home, sets.pick(c), times, None if executor else curves[:, c]) for c in chunks)
        for i, (block, given_up) in enumerate(_results(executor, _together, tasks)):
            curves[:, chunks[i]], left[chunks[i]] = block, given_up
            progress.add(np.count_nonzero(~given_up))
        rest, size = np.flatnonzero(left), min(GROUP, most)
        groups = [rest[i : i + size] for i in range(0, len(rest), size)]
        singly = ((home, sets.pick(group), times) for group in groups)
        for i, block in enumerate(_results(executor, _one_by_one, singly)):
            curves[:, groups[i]] = block
            progress.add(len(groups[i]))
    return Run(times, system.compartments, curves)


def _read(system: System, values: dict[str, Any], initial: dict[str, Any], times: Array) -> _Sets:
    lengths = {
        name: len(value)
        for name, value in [*values.items(), *initial.items()]
        if isinstance(value, Sized)
        and not isinstance(value, str | bytes)
        and getattr(value, "ndim", 1)
    }
    count = max(lengths.values(), default=1)
    if len(set(lengths.values())) > 1 or not count:
        found = ", ".join(f"{name!r} has {length}" for name, length in lengths.items())
        raise ModelError(
            f"The arrays of a sweep must have one length, of at least 1, but {found}. For every "
            "combination of two arrays, use np.meshgrid and ravel() its results."
        )
    if count * len(times) * len(system.compartments) > MAX_NUMBERS:
        raise ModelError(
            f"{count:,} sets × {len(times):,} times × {len(system.compartments)} classes is past "
            f"the size limit of {MAX_NUMBERS:,} numbers. Ask for fewer times, or sweep in parts."
        )
    for given, role in ((values, "value"), (initial, "starting value")):
        for name, value in given.items():
            what = f"The {role} of {name!r}"
            if name in lengths:
                given[name] = _column(value, what, signed=given is values)
            elif not (given is values and isinstance(value, Schedule)):
                given[name] = number(value, what)
    sets = _Sets(np.arange(count), values, initial)
    first = sets.pick(0)
    simulate(system, first.values, first.initial, times[:1])  # a run of no length checks the rest
    return sets


def _column(given: Any, what: str, signed: bool) -> Array:
    try:
        column = np.asarray(given)
    except ValueError:
        column = np.array(given, dtype=object)
    if column.ndim != 1:
        found = f"the shape {column.shape}" if column.ndim else f"a {type(given).__name__}"
        raise ModelError(
            f"{what} must be a number or a 1-D array; got {found}. Flatten a grid with ravel()."
        )
    if column.dtype.kind not in "biuf":
        if any(isinstance(item, Schedule) for item in given):
            raise ModelError(f"{what} lists Schedules, but all sets of a sweep share one.")
        column = np.array([number(item, f"{what} in set {i}") for i, item in enumerate(given)])
    column = column.astype(float, copy=False)
    for i in np.flatnonzero(~np.isfinite(column) | ((column < 0) & (not signed))):
        demand = "finite" if signed else "finite and not negative"
        raise ModelError(f"{what} in set {i} must be {demand}; got {column[i]:g}.")
    return column


def _results(
    executor: Executor | None, function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]]
) -> Iterator[Any]:
    """Results in order. Each is let go once read, and a failure cancels what has not begun."""
    if executor is None:
        yield from (function(*task) for task in tasks)
        return
    futures: deque[Future[Any]] = deque()
    try:
        futures.extend(executor.submit(function, *task) for task in tasks)
        while futures:
            yield futures.popleft().result()
    finally:
        for future in futures:
            future.cancel()


@lru_cache(maxsize=16)
def _unpack(home: System | bytes) -> System:
    """A worker builds and compiles a model once, however many tasks bring it."""
    return pickle.loads(home)._system if isinstance(home, bytes) else home


def _together(home: System | bytes, sets: _Sets, times: Array, out: Array | None) -> Any:
    """The curves of a chunk, and a mask of the sets that are still to be solved."""
    system, count = _unpack(home), len(sets.numbers)
    start = np.array(
        [np.broadcast_to(sets.initial.get(c, 0.0), count) for c in system.compartments]
    )
    out = np.zeros((*start.shape, len(times))) if out is None else out
    if count <= FEW:
        return out, np.ones(count, dtype=bool)
    values = [sets.values[name] for name in system.parameters]
    steps = {t for value in values if isinstance(value, Schedule) for t in value.times}
    edges = sorted({times[0], times[-1], *(t for t in steps if times[0] < t < times[-1])})
    batch = Batch(system, start, times, out)
    with np.errstate(all="ignore"):
        for begin, end in pairwise(edges):
            now = [value(begin) if isinstance(value, Schedule) else value for value in values]
            batch.advance(Rates(system, now), begin, end)
    return out, batch.given_up


def _one_by_one(home: System | bytes, sets: _Sets, times: Array) -> Array:
    system = _unpack(home)
    out = np.empty((len(system.compartments), len(sets.numbers), len(times)))
    for i, place in enumerate(sets.numbers):
        one = sets.pick(i)
        try:
            with _SOLVER:
                out[:, i] = list(simulate(system, one.values, one.initial, times).values())
        except ModelError as error:
            given = (sets.values | sets.initial).items()
            own = [f"{name} = {float(v[i])}" for name, v in given if isinstance(v, np.ndarray)]
            which = f"Set {place} ({', '.join(own)})" if own else f"Set {place}"
            raise ModelError(f"{which} fails. {error}") from None
    return out


class _Progress:
    """One line that counts the finished sets, once a sweep has proved to be long."""

    def __init__(self, total: int) -> None:
        self.total, self.done, self.line = total, 0, ""
        self.due = time.monotonic() + PATIENCE
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        self.stream = sys.stderr
        if kernel := getattr(shell, "kernel", None):
            # A notebook that takes no input is being run by a program, and nobody is watching.
            watched = kernel.get_parent().get("content", {}).get("allow_stdin")
            self.stream, self.due = sys.stdout, self.due if watched else np.inf

    def add(self, sets: int) -> None:
        self.done += sets
        if time.monotonic() >= self.due:
            self.due = time.monotonic() + PATIENCE / 10
            self.line = f"Sweep: {self.done:,} of {self.total:,} sets"
            print(f"\r{self.line}", end="", file=self.stream, flush=True)

    def __enter__(self) -> "_Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self.line:
            print(f"\r{' ' * len(self.line)}\r", end="", file=self.stream, flush=True)
