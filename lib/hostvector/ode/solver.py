"""Integrate a system with fixed parameter values, keeping even a tiny compartment accurate."""

import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import LSODA, ODEintWarning, odeint
from scipy.optimize import brentq

from ..core.errors import ModelError
from ..core.system import Array, Compiled, System

RTOL = 1e-10
FLOOR = 1e-280  # a compartment below this is empty; the margin keeps products of it representable
SEASON_STEPS = 2000  # a solver at rest takes long steps, and would not notice what `t` brings
UNDEFINED = (ArithmeticError, ValueError, TypeError)  # TypeError: a power came out complex

_FILTERS = threading.RLock()


@dataclass(frozen=True)
class Effort:
    """How hard to try. A search may ask for less than a reader gets, and check what it finds."""

    longest: float | None = None  # a step, where a rate uses `t`
    tolerance: float | None = None  # of a sweep's series; a single run keeps to RTOL
    steps: int = 1_000_000  # after which a run has failed


FULL_EFFORT = Effort()


@contextmanager
def raising() -> Iterator[None]:
    """Make a failure of `odeint` an exception. All threads share the filters, so they queue."""
    with _FILTERS, warnings.catch_warnings(action="error", category=ODEintWarning):
        yield


def integrate(rhs: Callable[..., Any], start: Array, times: Any, **options: Any) -> Array | None:
    """`odeint` with these options, or None if it fails or a rate is undefined."""
    with _FILTERS, warnings.catch_warnings(action="error", category=ODEintWarning):
        try:
            return odeint(rhs, start, times, **options)
        except (ODEintWarning, *UNDEFINED):
            return None


def solve(
    system: System, p: Sequence[float], start: Array, times: Array, effort: Effort = FULL_EFFORT
) -> Array:
    """The state at each of `times`, one row for each. The first row is `start`.

    An epidemic can return from a trough of 1e-170, so the error is first held relative to
    each compartment, however small. That cannot work for a compartment that is a difference of large
    numbers, or that a flow suddenly starts to fill; then an absolute tolerance is let in.
    """
    if len(times) == 1:
        return start[None].copy()
    problem = _Problem(system, p, times, effort)
    smallest = start[start > 0].min() if start.any() else 1.0
    absolute = np.maximum(1e-14 * np.maximum(start, min(smallest, 1e-3 * start.max() or 1)), FLOOR)
    healthy_only = absolute.copy()
    healthy_only[system.infected_indices] = FLOOR
    attempts = [np.full(len(start), FLOOR), healthy_only]
    if differences := _differences(system):
        attempts = [absolute if differences & set(system.infected_indices) else healthy_only]
    for atol in attempts:
        states = problem.quickly(start, atol, 1e-12 * absolute)
        if states is not None:
            break
    else:
        states = problem.watchfully(start, absolute)
    states[states <= FLOOR * 1e3] = 0.0
    states[0] = start
    return states


@lru_cache(maxsize=64)
def _differences(system: System) -> frozenset[int]:
    """The compartments with a loss that does not vanish with them, as in i' = k*(1 - s - i)."""

    def loses(i: int) -> bool:
        empty = {system.states[j]: sp.S.Zero for j in [i, *system.infected_indices]}
        terms = system.summands(system.rhs[i].xreplace(empty))
        return any(term.could_extract_minus_sign() for term in terms)

    return frozenset(filter(loses, range(len(system.states))))


class _Overdrawn(Exception):
    """An empty compartment is still losing individuals."""


class _Problem:
    """One run. Its clock starts at zero, where floating-point times are finest."""

    def __init__(self, system: System, p: Sequence[float], times: Array, effort: Effort) -> None:
        self.system, self.p, self.origin = system, p, float(times[0])
        self.times = times - times[0]
        self.reached = 0.0
        self.most_steps = effort.steps
        longest = effort.longest or self.times[-1] / max(SEASON_STEPS, len(times))
        self.longest_step = longest if system.uses_time else 0.0

    def call(self, function: Compiled, y: Array, t: float) -> Array:
        self.reached = t
        state = [value if value > FLOOR else 0.0 for value in y.tolist()]
        return function(t + self.origin, state, self.p)

    def jacobian(self, y: Array, t: float) -> Array:
        # The rates do not depend on a compartment that counts as empty. A solver that is told otherwise
        # chatters about the floor for the rest of the run.
        return self.call(self.system.jacobian_at, y, t) * (y > FLOOR)

    def quickly(self, start: Array, atol: Array, opening_atol: Array) -> Array | None:
        """Solve in one call of compiled code, or return None if anything is amiss."""
        function, p, origin = self.system.rhs_function, self.p, self.origin

        def rhs(y: Array, t: float) -> Array:
            state = y.tolist()
            least = min(state)
            if least > FLOOR:
                return function(t + origin, state, p)
            change = self.call(self.system.rhs_at, y, t)
            if least < -FLOOR and any(v < 0 and c < 0 for v, c in zip(state, change, strict=True)):
                raise _Overdrawn
            return change

        def run(y: Array, times: Array, atol: Array) -> Array:
            steps = 3000 + int(self.most_steps * np.diff(times).max() / self.times[-1])
            options = {"rtol": RTOL, "atol": atol, "hmax": self.longest_step, "mxstep": steps}
            first = min(1e-3 * (times[1] - times[0]), 1e-6)
            return odeint(rhs, y, times, Dfun=self.jacobian, h0=first, tcrit=times[-1:], **options)

        with raising():
            try:
                times = self.times
                if not start.all():
                    # Relative error means nothing at zero: let the empty compartments fill a little.
                    times = np.r_[min(1e-3 * times[1], 1e-3), times[1:]]
                    start = run(start, np.r_[0, times[0]], np.where(start, atol, opening_atol))[-1]
                states = run(start, times, atol)
            except (ODEintWarning, _Overdrawn, *UNDEFINED):
                return None
        return states if np.isfinite(states).all() and (states > -1e3 * atol).all() else None

    def watchfully(self, start: Array, atol: Array) -> Array:
        """Solve step by step, so as to say what goes wrong, and when."""
        states = np.empty((len(self.times), len(start)))
        peak, done = np.maximum(start, 1e14 * atol), 0
        solver = LSODA(
            lambda t, y: self.call(self.system.rhs_at, y, t),
            0.0,
            start,
            self.times[-1],
            rtol=RTOL,
            atol=atol,
            max_step=self.longest_step or np.inf,
        )
        for _ in range(self.most_steps + len(self.times)):
            before, last = solver.t, solver.y.copy()
            try:
                with _FILTERS, warnings.catch_warnings(action="ignore"):
                    solver.step()
            except OverflowError:
                raise self.stuck(before, last, start) from None
            except UNDEFINED as error:
                raise ModelError(
                    f"A rate is undefined at time {self.origin + self.reached:.6g} ({error}). "
                    "Look for a division by zero, or a root or logarithm of a negative number."
                ) from None
            if solver.status == "failed" or solver.t == before or not np.isfinite(solver.y).all():
                raise self.stuck(before, last, start)
            peak = np.maximum(peak, solver.y)
            if (overdrawn := solver.y < -1e-9 * peak).any():
                raise self.emptied(solver, int(overdrawn.argmax()), before)
            upto = int(np.searchsorted(self.times, solver.t, side="right"))
            if upto > done:
                states[done:upto] = solver.dense_output()(self.times[done:upto]).T
                done = upto
            if done == len(self.times):
                return states
        raise self.stuck(solver.t, solver.y, start)

    def emptied(self, solver: LSODA, i: int, before: float) -> ModelError:
        path = solver.dense_output()
        when = brentq(lambda t: path(t)[i], before, solver.t) if path(before)[i] > 0 else before
        name = self.system.compartments[i]
        return ModelError(
            f"The compartment {name!r} runs empty at time {self.origin + when:.6g}, and would turn "
            f"negative. Every flow out of {name!r} must fall to zero as {name!r} does."
        )

    def stuck(self, time: float, state: Array, start: Array) -> ModelError:
        when = f"time {self.origin + time:.6g}"
        if state.max() > 1e6 * max(start.max(), 1.0):
            name = self.system.compartments[int(state.argmax())]
            return ModelError(f"The solution blows up at {when}: {name!r} grows without bound.")
        return ModelError(
            f"The solver cannot get past {when}: a rate is infinite there, or changes too "
            "often for so long a run. Check the rates, or shorten `times`."
        )
