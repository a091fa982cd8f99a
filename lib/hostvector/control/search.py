"""Search from several initial guesses for the controls with the least objective."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from ..core.errors import ModelError
from ..core.inputs import Values, by_name, state_array, time_array
from ..core.schedule import Schedule
from ..core.system import Array, System
from ..ode.progress import Progress
from ..ode.run import Run, simulate
from .box import Box
from .constant import ConstantScan
from .problem import control_bounds, with_cost
from .runge_kutta import NEGATIVE_SIZE, Steps, TooCoarse

MOST_UNKNOWNS = 5_000
MOST_STEPS, MOST_NUMBERS = 20_000, 10_000_000  # in one pass, and in the slopes of its steps
FIRST_STEPS, SEASONAL_STEPS = 100, 400  # the second where a rate or the cost uses `t`
MOST_ITERATIONS, RESTARTS = 2_000, 3
LBFGS = {"ftol": 1e-11, "gtol": 1e-9, "maxcor": 30}
CAUTION = 4.0  # the first step shrinks by its square, so that it stays in the guess's basin
NOISE = 1e-3  # of a range, so that no guess is at a maximum or a saddle point
WIDENING = 3.0  # of a working range that the optimum has reached

# Shares of the objective
GAIN = 1e-4  # what the gradient may still promise at an optimum, so two that close may be one
SAME = 1e-5  # the error of the steps
LEAST_SCALE = 1e-4  # of the dearest guess: the scale of an objective that is near 0

SAME_CONTROLS = 0.2  # of the working range: the mean gap within which two optima may be one
SAME_CURVES = 0.01  # of a compartment's peak: the same, for the largest gap
CURVE_ERROR = 1e-3  # of a compartment's peak, between the fixed steps and `simulate`


class NotConverged(ModelError):
    """The cheapest controls that the search met are no optimum."""


@dataclass(frozen=True, repr=False)
class Optimum:
    """`others` has the other local optima that were met, the cheapest first.

    `unfinished` counts the initial guesses that did not converge. None got below `cost`.
    `values` has the model's parameters and the optimal controls, as `simulate` takes them.
    """

    controls: dict[str, Schedule]
    cost: float
    run: Run
    others: tuple["Optimum", ...] = ()
    unfinished: int = 0
    values: dict[str, Any] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Version 0.1 stored the values only in the run."""
        stored = getattr(state["run"], "_values", {}).items()
        values = {name: x if isinstance(x, Schedule) else float(x) for name, x in stored}
        vars(self).update({"values": values} | state)

    def __repr__(self) -> str:
        text = f"<Optimum of {', '.join(self.controls)}, at a cost of {self.cost:.7g}"
        if self.others:
            text += "; other local optima at " + ", ".join(f"{x.cost:.7g}" for x in self.others)
        return text + (f"; {self.unfinished} starts did not converge>" if self.unfinished else ">")


def optimal_control(
    system: System,
    values: Values,
    initial: Values,
    times: Any,
    controls: Any,
    cost: Any,
    guesses: Sequence[Array] = (),
) -> Optimum:
    """`guesses` are further initial guesses, with a row for each control."""
    search = _Search(system, values, initial, time_array(times), controls, cost)
    guesses, results = [*search.guesses(), *guesses], []
    with Progress("Optimal control", len(guesses)) as progress:
        for guess in guesses:
            results.append(search.from_(guess))
            progress.add()
    results.sort(key=lambda result: result[0].cost)
    found, least = [optimum for optimum, converged in results if converged], results[0][0].cost
    if not found or least < found[0].cost - SAME * search.scale(least):
        raise NotConverged(
            f"The search did not converge: its cheapest run, at a cost of {least:.7g}, is no "
            "optimum. Use fewer `times`, or a cost without kinks that has a term such as u^2."
        )
    distinct: list[Optimum] = []
    for optimum in found:
        if not any(search.same(optimum, other) for other in distinct):
            distinct.append(optimum)
    return replace(distinct[0], others=tuple(distinct[1:]), unfinished=len(results) - len(found))


class _Search:
    """Controls have a row each, and a column for each interval."""

    def __init__(
        self, system: System, values: Any, initial: Values, times: Array, controls: Any, cost: Any
    ) -> None:
        self.system, self.costed, self.times = system, with_cost(system, cost), times
        bounds = control_bounds(system, controls)
        self.names, self.shape = list(bounds), (len(bounds), len(times) - 1)
        self.low, self.high = np.array(list(bounds.values())).T
        self.values, self.initial = by_name(values, "values", self.costed.names), initial
        if len(times) < 2:
            raise ModelError("`times` needs a first and a last time, as np.linspace(0, 100, 101).")
        if np.prod(self.shape) > MOST_UNKNOWNS:
            raise ModelError(
                f"{len(bounds)} controls in {len(times) - 1} intervals are past the size limit "
                f"of {MOST_UNKNOWNS} unknowns. Give fewer `times`."
            )
        self.start = np.append(state_array(system, initial), 0.0)
        count = SEASONAL_STEPS if self.costed.uses_time else FIRST_STEPS
        self.steps, self.dearest = self._steps(np.ptp(times) / count), 0.0
        self.scan = ConstantScan(self.steps, self.low, self.high)
        self.box = Box(self.steps, self.scan.low, self.scan.high)

    def guesses(self) -> list[Array]:
        """None, full, the cheapest constant, early, late, and each control alone."""
        early = self.times[:-1] - self.times[0] < np.ptp(self.times) / 2
        alone: Any = np.eye(len(self.names))[..., None] if len(self.names) > 1 else []
        constant = self.box.shares(self.scan.cheapest[:, None])
        noise = np.random.default_rng(0).uniform(0, NOISE, self.shape)
        shares: list[Any] = [0.0, 1.0, constant, early, ~early, *alone]
        return [self.box.controls(np.abs(share - noise)) for share in shares]

    def scale(self, cost: float) -> float:
        return max(abs(cost), LEAST_SCALE * self.dearest, 1e-300)

    def same(self, one: Optimum, other: Optimum) -> bool:
        """Controls may differ where they have no effect, as on a compartment that is empty."""
        mine, theirs = (np.array([u.values for u in x.controls.values()]) for x in (one, other))
        near = np.mean(np.abs(mine - theirs) / self.box.width) < SAME_CONTROLS
        alike = all(
            np.abs(y - other.run[x]).max() <= SAME_CURVES * y.max() for x, y in one.run.items()
        )
        return (near or alike) and abs(one.cost - other.cost) <= GAIN * self.scale(other.cost)

    def from_(self, controls: Array) -> tuple[Optimum, bool]:
        """Descend, with shorter steps and a wider range until neither limits the result."""
        box, self.reached = self.box, controls
        while True:
            box = self._widened(box, self.reached, np.less)
            try:
                converged = self._descend(box)
                if (wider := self._widened(box, self.reached, np.less_equal)) is box:
                    return self._confirmed(self.reached), converged
                box = wider
            except TooCoarse:
                if not self.steps.may_overdraw:
                    self._run(self.reached)  # says so, if the fault is the model's
                self.steps = self._steps(self.steps.h.max() / 2)

    def _widened(self, box: Box, controls: Array, beyond: np.ufunc) -> Box:
        """The box, with more room within the bounds wherever the controls are `beyond` an end."""
        zero, low, high = self.scan.zero, box.low[:, 0], box.high[:, 0]
        least, most = controls.min(axis=1), controls.max(axis=1)
        lower = np.where(beyond(least, low), zero + WIDENING * (least - zero), low)
        higher = np.where(beyond(high, most), zero + WIDENING * (most - zero), high)
        lower, higher = np.maximum(lower, self.low), np.minimum(higher, self.high)
        return Box(self.steps, lower, higher) if (higher - lower > high - low).any() else box

    def _steps(self, longest: float) -> Steps:
        count = np.ptp(self.times) / longest
        if count > min(MOST_STEPS, MOST_NUMBERS / (len(self.start) + len(self.names)) ** 2):
            raise ModelError(
                "The cost cannot be followed with fixed steps. Either a rate or the cost is "
                "undefined or negative somewhere within the bounds, or the model is too stiff for "
                "so long a run. Narrow the bounds, or shorten `times`."
            )
        return Steps(self.costed, self.values, self.names, self.start, self.times, longest)

    def _descend(self, box: Box) -> bool:
        """Move `reached` downhill, and say whether it has converged."""
        cost = self.steps.states(self.reached)[-1, -1]
        self.dearest = max(self.dearest, abs(cost))
        # In these units a long interval weighs as much as a short one, and slopes are below 1.
        lengths = np.diff(self.times)
        stretch = CAUTION * np.broadcast_to(np.sqrt(lengths / lengths.mean()), self.shape).ravel()
        unit = self.scale(cost) / len(lengths)

        def objective(x: Array) -> tuple[float, Array]:
            cost, gradient = box.cost_and_gradient(self.steps, (x / stretch).reshape(self.shape))
            return cost / unit, gradient.ravel() / stretch / unit

        def remember(x: Array) -> None:
            self.reached = box.controls(np.clip(x / stretch, 0, 1).reshape(self.shape))

        settings = {"method": "L-BFGS-B", "bounds": Bounds(0, stretch), "callback": remember}
        x, options = box.shares(self.reached).ravel() * stretch, {"maxiter": MOST_ITERATIONS}
        for _ in range(RESTARTS):  # a fresh start often gets past a stall
            result = minimize(objective, x, jac=True, options=options | LBFGS, **settings)
            remember(x := result.x)
            cost, slopes = objective(x)
            gain = np.abs(slopes) @ np.where(slopes > 0, x, stretch - x)
            if gain * unit <= GAIN * self.scale(cost * unit):
                return True
            if result.nit >= MOST_ITERATIONS:
                break
        return False

    def _run(self, controls: Array) -> tuple[dict[str, Any], Run]:
        values = {k: v for k, v in self.values.items() if k in self.system.parameters}
        for name, row in zip(self.names, controls.tolist(), strict=True):
            values[name] = Schedule(dict(zip(self.times[:-1].tolist(), row, strict=True)))
        return values, simulate(self.system, values, self.initial, self.times)

    def _confirmed(self, controls: Array) -> Optimum:
        """The result, if steps of half the length and the solver of `simulate` agree with it."""
        finer = self._steps(self.steps.h.max() / 2)
        coarse, states = self.steps.states(controls)[-1, -1], finer.states(controls)
        cost = states[-1, -1]
        if abs(cost - coarse) > SAME * self.scale(cost):
            raise TooCoarse
        values, run = self._run(controls)
        errors = np.abs(states[finer.nodes, :-1] - np.array(list(run.values())).T)
        if (errors > CURVE_ERROR * states.max(axis=0)[:-1] + NEGATIVE_SIZE).any():
            raise TooCoarse
        cost = float(cost + (cost - coarse) / 15)  # Richardson extrapolation
        return Optimum({name: values[name] for name in self.names}, cost, run, values=values)
