"""Tau-leaping: many events at a time in large compartments, and single events in small ones.

A leap has two halves, each with Poisson numbers of events. The second uses the rates 2b - a, where
a holds at the start and b at halfway. Means and variances are then right to second order in the
step, and an equilibrium of the equations stays where it is.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from ..core.system import Array
from .events import Events, Mask, Parameters, of_runs
from .gillespie import Piece

CRITICAL_SIZE = 20  # below this, a compartment changes by single events, since it may become empty
MAX_CHANGE = 0.1  # of a compartment: the most that a leap is expected to take, or to add on balance
RETRIES = 3  # of a leap that ends in an impossible state; then a single event is made
ROUNDING = 1e-9  # a leap that misses an output time by this share of its length ends there


def tau_leaping(
    events: Events,
    pieces: Iterable[Piece],
    state: Array,
    times: Array,
    out: Array,
    random: np.random.Generator,
    report: Callable[[float], None],
    step: float,
) -> None:
    """Fill `out`, of the shape (compartments, runs, times), and `report` the time reached."""
    out[:, :, 0] = state
    for begin, end, values in pieces:
        first, last = times.searchsorted([begin, end], side="right")
        stops = np.unique(np.r_[begin, times[first:last], end])
        for i, (start, stop) in enumerate(pairwise(stops), first):
            runs, p = np.arange(state.shape[1]), values
            t, y, failures = np.full(len(runs), start), state, np.zeros(len(runs))
            while runs.size:
                t, y, failures = _leap(events, t, y, p, stop, step, failures, random)
                if not (going := t < stop).all():
                    state[:, runs] = y
                    runs, t, y, failures = runs[going], t[going], y[:, going], failures[going]
                    p = of_runs(p, going)
                report(t.min(initial=stop))
            if i < last:
                out[:, :, i] = state


def critical_events(events: Events, y: Array) -> Mask:
    """Which events, in each run, change a compartment that is small."""
    return np.abs(events.changes[events.active]).T @ (y[events.active] < CRITICAL_SIZE) > 0


def leap_frequency(events: Events, y: Array, leaping: Array, step: float) -> Array:
    """How many leaps each run needs for a unit of time, when the events leap at these rates."""
    changes = events.changes[events.active]
    turnover = np.maximum(np.maximum(-changes, 0) @ leaping, changes @ leaping)
    relative = turnover / np.maximum(y[events.active], CRITICAL_SIZE)
    return relative.max(axis=0, initial=MAX_CHANGE / step) / MAX_CHANGE


def _leap(
    events: Events,
    t: Array,
    y: Array,
    p: Parameters,
    stop: float,
    step: float,
    failures: Array,
    random: np.random.Generator,
) -> tuple[Array, Array, Array]:
    """Each run's clock and state after one more leap, and how many in a row have failed."""
    rates = events.checked_rates(t, y, p, stop)
    critical = critical_events(events, y) | (failures >= RETRIES)
    leaping = np.where(critical, 0.0, rates)
    length = 0.5**failures / leap_frequency(events, y, leaping, step)
    length = (stop - t) / np.ceil((stop - t) / length * (1 - ROUNDING))  # equal leaps

    event: Array | float = 0.0
    if critical.any():
        ahead, _ = events.rates(t + length, y + length * (events.changes @ leaping), p)
        length, event = _first_event(events, rates * critical, ahead * critical, length, random)
    halfway = y + events.changes @ random.poisson(leaping * (length / 2))
    middle, _ = events.rates(t + length / 2, halfway, p)
    leaping = np.where(critical, 0.0, np.maximum(2 * middle - rates, 0.0))
    after = halfway + events.changes @ random.poisson(leaping * (length / 2))
    later = np.where(length >= (stop - t) * (1 - ROUNDING), stop, t + length)

    # A leap may carry a compartment below zero, or past the point at which a rate falls to zero.
    failed = (halfway < 0).any(axis=0)
    if events.of_either_sign(p):
        failed |= events.rates(later, after, p)[1].any(axis=0) & leaping.any(axis=0)
    after += event
    failed |= (after < 0).any(axis=0)
    return np.where(failed, t, later), np.where(failed, y, after), (failures + 1) * failed


def _first_event(
    events: Events, now: Array, ahead: Array, length: Array, random: np.random.Generator
) -> tuple[Array, Array]:
    """The wait for a single event, cut to `length`, and the change that it makes, if any.

    The rates go in a straight line from `now` to `ahead`.
    """
    first, last = now.sum(axis=0) * length, ahead.sum(axis=0) * length
    needed = random.standard_exponential(len(length))
    happens = needed < (first + last) / 2
    with np.errstate(all="ignore"):
        share = 2 * needed / (first + np.sqrt(first**2 + 2 * (last - first) * needed))
    share = np.where(happens, share, 1.0)
    sums = (now + share * (ahead - now)).cumsum(axis=0)
    chosen = (sums[:-1] <= random.random(len(length)) * sums[-1]).sum(axis=0)
    return share * length, events.changes[:, chosen] * happens
