"""Refuse runs that would take hours, before they begin.

The events are counted along the solution of the differential equations. No clock is read, so a
request is taken or refused alike on every machine.
"""

import numpy as np

from ..core.errors import ModelError
from ..core.inputs import Values, parameter_list
from ..core.numerals import numeral
from ..core.schedule import pieces
from ..core.system import Array
from ..ode.run import simulate
from .events import Events
from .tau_leaping import critical_events, leap_frequency

MAX_SECONDS = 3600.0  # on one core
MAX_COUNT = 2.0**53  # floating-point numbers hold every whole number up to this
# Seconds that a step takes for each flow or compartment: once for a chunk, and again for each run.
EXACT, THINNED, LEAP = (1.2e-6, 2e-9), (4e-6, 5e-9), (2e-5, 5e-8)


def expected_steps(
    events: Events, values: Values, initial: Values, times: Array, step: float | None
) -> float:
    """About how many events, or leaps and single events, one run takes."""
    first, span = times[0], times[-1] - times[0]
    parts = list(pieces(values, first, times[-1]))
    # An epidemic may be over in the first thousandth of the run.
    shares = np.r_[np.linspace(0, 1, 200)[:-1], np.geomspace(1e-6, 1, 100)[:-1]]
    edges = np.union1d(first + span * shares, [end for _, end, _ in parts])
    middles = np.unique((edges[:-1] + edges[1:]) / 2)
    grid = np.union1d(edges, middles)
    curves = np.array(list(simulate(events.system, values, initial, grid).values()))
    if curves.max() > MAX_COUNT:
        name = events.system.compartments[curves.max(axis=1).argmax()]
        raise ModelError(f"The compartment {name!r} reaches {curves.max():.2g}: too many to count.")
    y = curves[:, grid.searchsorted(middles)]
    table = np.array([parameter_list(events.system, now) for _, _, now in parts])
    p = table[np.searchsorted([end for _, end, _ in parts], middles)].T
    rates, _ = events.rates(middles, y, list(p))
    if step is None:
        return float(np.trapezoid(rates.sum(axis=0), middles))
    critical = critical_events(events, y)
    per_time = leap_frequency(events, y, rates * ~critical, step) + (rates * critical).sum(axis=0)
    return float(np.trapezoid(per_time, middles)) + len(times)


def check_cost(events: Events, count: float, runs: int, chunks: int, step: float | None) -> None:
    """`count` is the number of steps in a run."""
    system = events.system
    per_chunk, per_run = LEAP if step else THINNED if system.uses_time else EXACT
    size = len(events.flows) + len(system.states)
    seconds = count * size * (chunks * per_chunk + runs * per_run)
    if seconds <= MAX_SECONDS:
        return
    advice = "Give a longer `step`" if step else "Give `step`, such as step=0.25, for tau-leaping"
    raise ModelError(
        f"With runs={runs} and about {count:.2g} {'leaps' if step else 'events'} in each, this "
        f"would take hours (about {numeral(round(seconds / 3600))}). {advice}, or ask for fewer "
        "runs or a shorter time."
    )
