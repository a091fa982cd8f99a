"""Integrate a system with fixed parameter values, keeping even a tiny compartment accurate."""

import threading
import warnings
from collections.abc import Callable, Sequence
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
ATOL_SHARE = 1e-14  # of a compartment's initial value, where an absolute tolerance is needed
EMPTY_SHARE, FILL_TIME = 1e-12, 1e-3  # of that tolerance, while empty compartments start to fill
FIRST_STEP = 1e-6
FLOOR = 1e-280  # a compartment below this is empty; the margin keeps products of it representable
REPORTED_AS_ZERO = 1e3 * FLOOR
NEGATIVE_SHARE = 1e-9  # of its peak: a compartment further below zero is no rounding error
BLOW_UP = 1e6  # times the largest initial value
SEASON_STEPS = 2000  # a solver at rest takes long steps, and would not notice what `t` brings
UNDEFINED = (ArithmeticError, ValueError, TypeError)  # TypeError: a power came out complex

_FILTERS = threading.RLock()  # all threads share the filters of warnings


@dataclass(frozen=True)
class Accuracy:
    """The solvers' settings. A search may ask for less than a reader gets, and check its result."""

    max_step: float | None = None  # where a rate uses `t`
    tolerance: float | None = None  # of a sweep's series; a single run keeps to RTOL
    max_steps: int = 1_000_000  # after which a run has failed

    def step_bound(self, times: Array) -> float:
        return self.max_step or (times[-1] - times[0]) / max(SEASON_STEPS, len(times))


FULL_ACCURACY = Accuracy()


def integrate(rhs: Callable[..., Any], start: Array, times: Any, **options: Any) -> Array | None:
    """`odeint` with these options, or None if it fails or a rate is undefined."""
    with _FILTERS, warnings.catch_warnings(action="error", category=ODEintWarning):
        try:
            return odeint(rhs, start, times, **options)
        except (ODEintWarning, *UNDEFINED):
            return None


def solve(
    system: System, p: Sequence[float], start: Array, times: Array, accuracy: Accuracy
) -> Array:
    """The state at each of `times`, one row for each. The first row is `start`.

    An epidemic can return from a trough of 1e-170, so the error is first held relative to each
    compartment, however small. That cannot work for one that is a difference of large numbers, or
    that a flow suddenly starts to fill; then an absolute tolerance is allowed.
    """
    if len(times) == 1:
        return start[None].copy()
    problem = _Problem(system, p, times, accuracy)
    smallest = min(start[start > 0].min(), 1e-3 * start.max()) if start.any() else 1.0
    absolute = np.maximum(ATOL_SHARE * np.maximum(start, smallest), FLOOR)
    uninfected_only = absolute.copy()
    uninfected_only[system.infected_indices] = FLOOR
    attempts = [np.full(len(start), FLOOR), uninfected_only]
    if differences := _differences(system):
        attempts = [absolute if differences & set(system.infected_indices) else uninfected_only]
    for atol in attempts:
        if (states := problem.with_odeint(start, atol, EMPTY_SHARE * absolute)) is not None:
            break
    else:
        states = problem.stepwise(start, absolute)
    states[states <= REPORTED_AS_ZERO] = 0.0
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


class _Problem:
    """One run. Its clock starts at zero, where floating-point times are finest."""

    def __init__(
        self, system: System, p: Sequence[float], times: Array, accuracy: Accuracy
    ) -> None:
        self.system, self.p, self.origin = system, p, float(times[0])
        self.times = times - times[0]
        self.reached = 0.0
        self.max_steps = accuracy.max_steps
        self.max_step = accuracy.step_bound(times) if system.uses_time else 0.0

    def call(self, function: Compiled, y: Array, t: float) -> Array:
        self.reached = t
        state = [value if value > FLOOR else 0.0 for value in y.tolist()]
        return function(t + self.origin, state, self.p)

    def jacobian(self, y: Array, t: float) -> Array:
        # The rates do not depend on a compartment that counts as empty. A solver that is told
        # otherwise oscillates about the floor for the rest of the run.
        return self.call(self.system.jacobian_at, y, t) * (y > FLOOR)

    def with_odeint(self, start: Array, atol: Array, empty_atol: Array) -> Array | None:
        """Solve in one call of compiled code, or return None if it fails."""
        function, p, origin = self.system.rhs_function, self.p, self.origin

        def rhs(y: Array, t: float) -> Array:
            state = y.tolist()
            least = min(state)
            if least > FLOOR:
                return function(t + origin, state, p)
            rates = self.call(self.system.rhs_at, y, t)
            if least < -FLOOR and any(v < 0 and c < 0 for v, c in zip(state, rates, strict=True)):
                raise ValueError("An empty compartment is still losing individuals.")
            return rates

        def run(y: Array, times: Array, atol: Array) -> Array | None:
            steps = 3000 + int(self.max_steps * np.diff(times).max() / self.times[-1])
            first = min(FILL_TIME * (times[1] - times[0]), FIRST_STEP)
            options = {"hmax": self.max_step, "mxstep": steps, "h0": first, "tcrit": times[-1:]}
            return integrate(rhs, y, times, Dfun=self.jacobian, rtol=RTOL, atol=atol, **options)

        times = self.times
        if not start.all():
            # Relative error means nothing at zero: let the empty compartments fill a little.
            times = np.r_[FILL_TIME * min(times[1], 1), times[1:]]
            if (first := run(start, np.r_[0, times[0]], np.where(start, atol, empty_atol))) is None:
                return None
            start = first[-1]
        if (states := run(start, times, atol)) is None or not np.isfinite(states).all():
            return None
        return states if (states > -1e3 * atol).all() else None

    def stepwise(self, start: Array, atol: Array) -> Array:
        """Solve step by step, so as to say what goes wrong, and when."""
        states = np.empty((len(self.times), len(start)))
        peak, done = np.maximum(start, atol / ATOL_SHARE), 0
        solver = LSODA(
            lambda t, y: self.call(self.system.rhs_at, y, t),
            0.0,
            start,
            self.times[-1],
            rtol=RTOL,
            atol=atol,
            max_step=self.max_step or np.inf,
        )
        for _ in range(self.max_steps + len(self.times)):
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
            if (negative := solver.y < -NEGATIVE_SHARE * peak).any():
                raise self.emptied(solver, int(negative.argmax()), before)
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
        if state.max() > BLOW_UP * max(start.max(), 1.0):
            name = self.system.compartments[int(state.argmax())]
            return ModelError(f"The solution blows up at {when}: {name!r} grows without bound.")
        return ModelError(
            f"The solver cannot get past {when}: a rate is infinite there, or changes too "
            "often for so long a run. Check the rates, or shorten `times`."
        )
