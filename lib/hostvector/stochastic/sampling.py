"""Check a request for stochastic simulation, divide it into chunks, and gather the curves."""

from concurrent.futures import Executor
from numbers import Integral
from typing import Any

import numpy as np

from ..core.errors import ModelError
from ..core.inputs import Values, number, time_array
from ..core.numerals import numeral
from ..core.schedule import pieces
from ..core.sets import MAX_NUMBERS, Sets, is_array, read_sets
from ..core.system import Array, System
from ..ode.progress import Progress
from ..ode.run import Run
from ..ode.workers import Parcel, Report, check_executor, chunks_of, gather, initial_states
from .cost_estimate import check_cost, expected_steps
from .events import events_of
from .gillespie import BLOCK, direct_method
from .individuals import whole
from .tau_leaping import tau_leaping

CHUNK_RUNS = 2048  # enough to hide NumPy's overhead, few enough for the processor's cache
CHUNK_NUMBERS = 10_000_000  # in a chunk's workspace, and in its curves
COSTED_RUNS = 5  # whose cost is estimated, where the runs have parameters of their own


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
    times, size = time_array(times), len(system.compartments)
    runs = _whole_number(runs, "runs", least=1)
    seeds = np.random.SeedSequence(None if seed is None else _whole_number(seed, "seed", least=0))
    if step is not None and (step := number(step, "`step`")) <= 0:
        raise ModelError(f"`step` must be above 0, or None for exact runs; got {step:g}.")
    if runs * len(times) * size > MAX_NUMBERS:
        raise ModelError(
            f"{numeral(runs)} runs × {numeral(len(times))} times × {size} compartments is past the "
            f"size limit of {numeral(MAX_NUMBERS)} numbers. Ask for fewer times, or fewer runs."
        )
    check_executor(executor)
    sets = read_sets(system, values, initial, len(times))
    if len(sets.numbers) != runs and any(map(is_array, (sets.values | sets.initial).values())):
        raise ModelError(
            f"An array gives each run its own value, but there are {numeral(len(sets.numbers))} "
            f"values for {numeral(runs)} runs. For several runs with each value, use np.repeat."
        )
    system.require_flows("Stochastic simulation")
    tried = np.unique(np.linspace(0, len(sets.numbers) - 1, COSTED_RUNS, dtype=int))
    sets = Sets(np.arange(runs), sets.values, whole(sets.initial))

    per_run = max(3 * BLOCK * size + 10 * len(system.flows), size * len(times))
    parts = chunks_of(runs, max(1, min(CHUNK_RUNS, CHUNK_NUMBERS // per_run)))
    if len(times) > 1:
        events = events_of(system)
        trials = map(sets.pick, tried)
        counts = [expected_steps(events, s.values, s.initial, times, step) for s in trials]
        check_cost(events, float(np.mean(counts)), runs, len(parts), step)

    curves = np.empty((size, runs, len(times)))
    chunks = [
        (part, Parcel(system), sets.pick(part), times, own_seed, step)
        for part, own_seed in zip(parts, seeds.spawn(len(parts)), strict=True)
    ]
    with Progress("Stochastic simulation", runs) as progress:
        gather(curves, _sample_chunk, chunks, executor, progress)
    return Run(times, system.compartments, curves, system, sets.values, stochastic=True)


def _whole_number(value: Any, name: str, least: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ModelError(f"`{name}` must be a whole number, {least} or more; got {value!r:.80}.")
    return int(value)


def _sample_chunk(
    out: Array,
    show: Report,
    parcel: Parcel,
    sets: Sets,
    times: Array,
    seed: np.random.SeedSequence,
    step: float | None,
) -> None:
    system, runs = parcel.system, len(sets.numbers)
    out[:, :, 0] = state = initial_states(system, sets)
    if len(times) == 1:
        return
    parts = (
        (begin, end, [np.asarray(now[name], dtype=float) for name in system.parameters])
        for begin, end, now in pieces(sets.values, times[0], times[-1])
    )

    def report(time: float) -> None:
        show(runs * (time - times[0]) / (times[-1] - times[0]))

    random = np.random.Generator(np.random.SFC64(seed))  # the fastest of NumPy's generators
    if step is None:
        direct_method(events_of(system), parts, state, times, out, random, report)
    else:
        tau_leaping(events_of(system), parts, state, times, out, random, report, step)
