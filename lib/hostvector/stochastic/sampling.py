"""Check a request for runs with chance, share the runs out, and gather the curves."""

from collections.abc import Callable
from concurrent.futures import Executor
from itertools import pairwise
from math import ceil
from numbers import Integral
from typing import Any

import numpy as np

from ..core.errors import ModelError
from ..core.inputs import Values, number, time_array
from ..core.schedule import pieces
from ..core.sets import MAX_NUMBERS, Sets, is_array, read_sets
from ..core.system import Array, System
from ..ode.progress import Progress
from ..ode.run import Run
from ..ode.workers import Parcel, check_executor, results
from .cost_estimate import refuse_hours, steps
from .events import events_of
from .gillespie import BLOCK, exact
from .individuals import whole
from .tau_leaping import leaps

CHUNK_RUNS = 2048  # enough to hide NumPy's overhead, few enough for the processor's cache
CHUNK_NUMBERS = 10_000_000  # in a chunk's workspace, and in its curves
TRIED = 5  # runs whose effort is estimated, where the runs have values of their own


def sample(
    system: System,
    values: Values,
    initial: Values,
    times: Any,
    runs: int,
    seed: int | None = None,
    step: float | None = None,
    executor: Executor | None = None,
) -> Run:
    times, classes = time_array(times), len(system.compartments)
    runs = _whole_number(runs, "runs", least=1)
    seeds = np.random.SeedSequence(None if seed is None else _whole_number(seed, "seed", least=0))
    if step is not None and (step := number(step, "`step`")) <= 0:
        raise ModelError(f"`step` must be above 0, or None for exact runs; got {step:g}.")
    if runs * len(times) * classes > MAX_NUMBERS:
        raise ModelError(
            f"{runs:,} runs × {len(times):,} times × {classes} compartments is past the size limit of "
            f"{MAX_NUMBERS:,} numbers. Ask for fewer times, or fewer runs."
        )
    check_executor(executor)
    sets = read_sets(system, values, initial, len(times))
    if len(sets.numbers) != runs and any(map(is_array, (sets.values | sets.initial).values())):
        raise ModelError(
            f"An array gives each run a value of its own, but there are {len(sets.numbers):,} "
            f"values for {runs:,} runs. For several runs with each value, use np.repeat."
        )
    system.require_flows("Chance")
    tried = np.unique(np.linspace(0, len(sets.numbers) - 1, TRIED, dtype=int))
    sets = Sets(np.arange(runs), sets.values, whole(sets.initial))

    # The chunks and their seeds do not depend on the executor, and so neither does the result.
    per_run = max(3 * BLOCK * classes + 10 * len(system.flows), classes * len(times))
    most = max(1, min(CHUNK_RUNS, CHUNK_NUMBERS // per_run))
    ends = np.linspace(0, runs, ceil(runs / most) + 1, dtype=int)
    chunks = [slice(*pair) for pair in pairwise(ends)]
    if len(times) > 1:
        events = events_of(system)
        counts = [steps(events, s.values, s.initial, times, step) for s in map(sets.pick, tried)]
        refuse_hours(events, float(np.mean(counts)), runs, len(chunks), step)

    curves = np.empty((classes, runs, len(times)))
    with Progress("Runs with chance", runs) as progress:
        tasks = (
            (Parcel(system), sets.pick(chunk), times, own_seed, step)
            + (() if executor else (curves[:, chunk], progress.show))
            for chunk, own_seed in zip(chunks, seeds.spawn(len(chunks)), strict=True)
        )
        for chunk, block in zip(chunks, results(executor, _chunk, tasks, progress), strict=True):
            curves[:, chunk] = block
            progress.add(block.shape[1])
    return Run(times, system.compartments, curves, system, sets.values, by_chance=True)


def _whole_number(value: Any, name: str, least: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ModelError(f"`{name}` must be a whole number, {least} or more; got {value!r:.80}.")
    return int(value)


def _chunk(
    parcel: Parcel,
    sets: Sets,
    times: Array,
    seed: np.random.SeedSequence,
    step: float | None,
    out: Array | None = None,
    show: Callable[[float], None] = lambda _: None,
) -> Array:
    system, runs = parcel.system, len(sets.numbers)
    state = np.array([np.broadcast_to(sets.initial.get(c, 0.0), runs) for c in system.compartments])
    out = np.empty((*state.shape, len(times))) if out is None else out
    if len(times) == 1:
        out[:, :, 0] = state
        return out
    parts = (
        (begin, end, [np.asarray(now[name], dtype=float) for name in system.parameters])
        for begin, end, now in pieces(sets.values, times[0], times[-1])
    )

    def report(time: float) -> None:
        show(runs * (time - times[0]) / (times[-1] - times[0]))

    random = np.random.Generator(np.random.SFC64(seed))  # the fastest of NumPy's generators
    if step is None:
        exact(events_of(system), parts, state, times, out, random, report)
    else:
        leaps(events_of(system), parts, state, times, out, random, report, step)
    return out
