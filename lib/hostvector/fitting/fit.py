"""Fit a model to case counts: search from many starts, profile, and gather the result."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.errors import ModelError
from ..core.inputs import Values, number
from ..core.system import Array, System
from ..data.cases import Cases
from ..ode.progress import Progress
from ..ode.solver import FULL_EFFORT, Effort
from . import diagnostics as diagnosis
from .likelihood import Likelihood
from .problem import pose
from .profiles import DROP, Derived, Side, better_point, profiles
from .result import Estimate, Fit, Profile
from .search import Climbs, climb, scattered

__all__ = ["Fit", "fit"]

STARTS = (20, 40)  # the second lot is tried if few of the first agree
TOLERANCE = 1e-7  # in log-likelihood
MAX_RESTARTS = 20


def fit(
    system: System,
    cases: Cases,
    flow: tuple[str | None, str | None],
    values: Values,
    initial: Values,
    free: Values,
    reporting: Any,
    noise: str,
    start: Any,
    seed: int,
    executor: Executor | None,
    endemic: bool = False,
) -> Fit:
    if endemic:
        raise NotImplementedError
    likelihood = pose(system, cases, flow, values, initial, free, reporting, noise, start, executor)
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise ModelError(f"`seed` must be a whole number, 0 or more; got {seed!r:.80}.")
    with Progress("Fitting") as progress:
        for effort in efforts(likelihood):
            likelihood = replace(likelihood, effort=effort, progress=progress)
            climbs = search(likelihood, seed)
            if likelihood.is_accurate(climbs.points[climbs.ground.height.argmax()]):
                break
        return _profiled(likelihood, climbs)


def efforts(likelihood: Likelihood) -> list[Effort]:
    """What to ask of the solver: at first little, and more if that proves to miss something."""
    span, steps = float(np.ptp(likelihood.times)), 20_000 + 100 * len(likelihood.cases)
    return [Effort(span / 30, 1e-7, steps), Effort(span / 300, 1e-9, 10 * steps), FULL_EFFORT]


def starting_points(likelihood: Likelihood, count: int, rng: np.random.Generator) -> Array:
    points = scattered(count, len(likelihood.unknowns), rng)
    for i, unknown in enumerate(likelihood.unknowns):
        if unknown.role == "spread":
            points[:, i] = unknown.place(1.0)  # wide noise forgives a bad start
        elif unknown.role != "reporting":  # what the reader gave for it is the first guess
            given = likelihood.values if unknown.role == "parameter" else likelihood.initial
            guess = number(given.get(unknown.name, unknown.low), f"The value of {unknown.name!r}")
            if unknown.low < guess < unknown.high:
                points[0, i] = unknown.place(guess)
    return points


def search(likelihood: Likelihood, seed: int) -> Climbs:
    rng = np.random.default_rng(seed)
    climbs = _climbed(likelihood, starting_points(likelihood, STARTS[0], rng))
    heights = climbs.ground.height
    if np.mean(heights > heights.max() - diagnosis.SAME_HEIGHT) < diagnosis.FEW_AGREE:
        climbs = climbs.joined(_climbed(likelihood, starting_points(likelihood, STARTS[1], rng)))
    if climbs.ground.height.max() == -np.inf:
        try:
            likelihood.expected(climbs.points[0])
            cause = "Narrow the ranges."
        except ModelError as error:
            cause = f"At the first: {error}"
        raise ModelError(f"The model cannot be solved at any of the starts of the fit. {cause}")
    return climbs


def _climbed(likelihood: Likelihood, starts: Array) -> Climbs:
    return climb(lambda points, _: likelihood.ground(points), starts, TOLERANCE, margin=2 * DROP)


def _profiled(likelihood: Likelihood, climbs: Climbs) -> Fit:
    from_starts, sought = climbs.ground.height, likelihood.unknowns
    for _ in range(MAX_RESTARTS):
        summits = climbs.summits(DROP)
        log_r0, no_r0 = _log_r0(likelihood, summits.points[0])
        sides = profiles(likelihood.ground, summits, log_r0)
        if (better := better_point(sides)) is None:
            break
        climbs = climbs.joined(_climbed(likelihood, better[None]))
    else:
        raise ModelError(
            f"The fit does not settle: {MAX_RESTARTS} times over, a profile found a better one. "
            "Free fewer values, or narrow their ranges."
        )

    best = summits.points[0]
    expected, spread = likelihood.expected(best), float(likelihood.spread(best))
    if not expected.any():
        raise ModelError(
            "Nobody moves from {!r} to {!r} at any value that the fit tried. Give the model some "
            "infection to start from, in `initial` or in `free`.".format(*likelihood.flow)
        )
    estimates = {u.name: _estimate(pair, u.shown) for u, pair in zip(sought, sides, strict=False)}
    if log_r0:
        estimates["R0"] = _estimate(sides[-1], np.expm1)
    warnings = [
        *diagnosis.about_counts(likelihood, expected, spread),
        *diagnosis.about_values(sought, summits.ground.curvature[0], sides[: len(sought)]),
        *diagnosis.about_starts(from_starts, summits.ground.height[0], sides),
    ]
    values, initial = likelihood.inputs(best)
    height = float(likelihood.of(expected, spread))
    return Fit(
        cases=likelihood.cases,
        values=values,
        initial=initial,
        start=likelihood.start,
        reporting=float(likelihood.share(best)),
        noise="negative binomial" if likelihood.given("spread", best) else "poisson",
        dispersion=1 / spread if spread else np.inf,
        expected=expected,
        log_likelihood=height,
        aic=2 * len(sought) - 2 * height,
        warnings=warnings,
        _estimates=estimates,
        _no_r0=no_r0,
    )


def _log_r0(likelihood: Likelihood, best: Array) -> tuple[Derived | None, str]:
    """log(1 + R0) as a function of the points, or else the reason why the fit has no R0."""
    if any(unknown.name == "R0" for unknown in likelihood.unknowns):
        return None, ""
    try:
        likelihood.r0(best)
    except ModelError as error:
        return None, str(error)

    def log_r0(points: Array) -> Array:
        try:
            return np.log1p(likelihood.r0(points))
        except ModelError:
            if len(points) == 1:
                return np.array([np.nan])
            return np.concatenate([log_r0(half) for half in np.array_split(points, 2)])

    return log_r0, ""


def _estimate(sides: tuple[Side, Side], shown: Callable[[Any], Any]) -> Estimate:
    marks = [sides[0].summit, *(m for side in sides for m in side.marks if m.height > -np.inf)]
    values, heights = shown(np.array([m.at for m in marks])), np.array([m.height for m in marks])
    ends = [(float(shown(side.end().at)), side.is_open) for side in sides]
    (low, low_open), (high, high_open) = sorted(ends)
    order = values.argsort()
    profile = Profile(values[order], heights[order])
    return Estimate(float(values[0]), (low, high), (low_open, high_open and high < np.inf), profile)
