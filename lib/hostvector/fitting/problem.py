"""Check what a fit is asked, and pose it as a likelihood."""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.errors import ModelError
from ..core.inputs import Values, by_name
from ..core.schedule import schedules_in
from ..core.system import System
from ..data.cases import Cases
from ..ode.run import simulate
from ..ode.workers import check_executor
from .endemic import EndemicStart
from .likelihood import Likelihood
from .unknowns import unknowns

MAX_INTERVALS = 20_000


def pose(
    system: System,
    cases: Cases,
    flow: Any,
    values: Values,
    initial: Values,
    free: Values,
    reporting: Any,
    noise: str,
    start: Any = None,
    executor: Executor | None = None,
    endemic: bool = False,
) -> Likelihood:
    """The likelihood that the arguments of `fit` describe, once they are checked."""
    _check_cases(cases)
    check_executor(executor)
    if not isinstance(flow, tuple | list) or len(flow) != 2:
        raise ModelError(
            f"`flow` is a pair of compartments, such as ('E_h', 'I_h'); got {flow!r:.80}."
        )
    system.rate_between(*flow)
    start = float(cases.edges[0]) if start is None else cases.time_of(start)
    if start > cases.edges[0]:
        raise ModelError(
            f"`start` is time {start:g}, after the counts begin at {cases.edges[0]:g}. Start no "
            f"later than they do, or cut them with cases.between({start:g})."
        )
    sought = unknowns(system, free, reporting, noise, float(np.nanmean(cases.counts)))
    if (seen := np.count_nonzero(~np.isnan(cases.counts))) <= len(sought):
        raise ModelError(
            f"{seen} reported counts are too few for {len(sought)} fitted values. Free fewer."
        )
    values = by_name(values, "values", system.names)
    initial = by_name(initial, "initial", system.names)
    if both := [unknown.name for unknown in sought if unknown.name in schedules_in(values)]:
        raise ModelError(
            f"{both[0]!r} is both a Schedule and free. To fit its size, multiply it by a new "
            "parameter in the rate, and free that."
        )
    share = 1.0 if any(unknown.role == "reporting" for unknown in sought) else float(reporting)
    likelihood = Likelihood(
        system, cases, (flow[0], flow[1]), values, initial, share, start, sought, executor
    )
    simulate(system, *likelihood.inputs(np.full(len(sought), 0.5)), [start])  # checks the rest
    if not isinstance(endemic, bool | np.bool_):
        raise ModelError(f"`endemic` is True or False; got {endemic!r:.80}.")
    return replace(likelihood, endemic=_endemic_start(likelihood)) if endemic else likelihood


def _endemic_start(likelihood: Likelihood) -> EndemicStart:
    system = likelihood.system
    if not system.infected:
        raise ModelError("The model has no infected compartment, so no endemic equilibrium.")
    points = np.random.default_rng(0).random((2, len(likelihood.unknowns)))
    examples = [likelihood.inputs(point) for point in points]
    start = EndemicStart(system, system.rate_between(*likelihood.flow), likelihood.start, examples)
    for name in likelihood.given("compartment", points):
        if name in system.infected or not start.laws[:, system.compartments.index(name)].any():
            raise ModelError(
                f"With `endemic`, the equilibrium sets the initial value of {name!r}. Take it out "
                "of `free`."
            )
    return start


def _check_cases(cases: Cases) -> None:
    if not isinstance(cases, Cases):
        raise ModelError(
            f"`cases` must come from Cases(counts, edges) or read_cases(path); got {cases!r:.80}."
        )
    if not cases.total:
        raise ModelError("No case was reported, so there is nothing to fit.")
    if len(cases) > MAX_INTERVALS:
        raise ModelError(
            f"{len(cases)} intervals are past the limit of {MAX_INTERVALS} for a fit. Cut "
            "them with `between`, or sum them with `weekly`."
        )
