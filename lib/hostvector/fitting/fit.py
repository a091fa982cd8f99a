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
from ..ode.solver import FULL_ACCURACY, Accuracy
from . import diagnostics
from .likelihood import Likelihood
from .problem import pose
from .profiles import DROP, Derived, Pair, better_point, profiles
from .result import Estimate, Fit, Profile
from .scales import rescaled
from .search import LocalOptima, latin_hypercube, maximise

__all__ = ["Fit", "fit"]

STARTS = (20, 40)  # the second lot is tried if few of the first agree
TOLERANCE = 1e-7  # in log-likelihood
MAX_RESTARTS = 20
PATIENCE = 18  # rounds for which a start follows a ridge, if the counts are few
PROBES = 6  # points at which the scales of the ranges are tried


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
    options = reporting, noise, start, executor, endemic
    likelihood = pose(system, cases, flow, values, initial, free, *options)
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise ModelError(f"`seed` must be a whole number, 0 or more; got {seed!r:.80}.")
    with Progress("Fitting") as progress:
        for accuracy in accuracies(likelihood):
            likelihood = replace(likelihood, accuracy=accuracy, progress=progress)
            likelihood, optima = _search_on_suitable_scales(likelihood, seed)
            if likelihood.is_accurate(optima.best):
                break
        return _profiled(likelihood, optima)


def _search_on_suitable_scales(likelihood: Likelihood, seed: int) -> tuple[Likelihood, LocalOptima]:
    probes = latin_hypercube(PROBES, len(likelihood.unknowns), np.random.default_rng(seed))
    likelihood = rescaled(likelihood, probes)
    optima = search(likelihood, seed)
    while (finer := rescaled(likelihood, optima.best[None])) is not likelihood:
        likelihood, optima = finer, search(finer, seed)
    return likelihood, optima


def accuracies(likelihood: Likelihood) -> list[Accuracy]:
    """What to ask of the solver: at first little, and more if that proves to miss something."""
    span, steps = float(np.ptp(likelihood.times)), 20_000 + 100 * len(likelihood.cases)
    return [Accuracy(span / 30, 1e-7, steps), Accuracy(span / 300, 1e-9, 10 * steps), FULL_ACCURACY]


def starting_points(likelihood: Likelihood, count: int, rng: np.random.Generator) -> Array:
    points = latin_hypercube(count, len(likelihood.unknowns), rng)
    for i, unknown in enumerate(likelihood.unknowns):
        if unknown.role == "spread":
            points[:, i] = unknown.place(1.0)  # wide noise forgives a bad start
        elif unknown.role != "reporting":  # what the reader gave for it is the first guess
            given = likelihood.values if unknown.role == "parameter" else likelihood.initial
            guess = number(given.get(unknown.name, unknown.low), f"The value of {unknown.name!r}")
            if unknown.low < guess < unknown.high:
                points[0, i] = unknown.place(guess)
    return points


def search(likelihood: Likelihood, seed: int) -> LocalOptima:
    rng = np.random.default_rng(seed)
    optima = _maximised(likelihood, starting_points(likelihood, STARTS[0], rng))
    reached = optima.model.log_likelihood
    if not diagnostics.enough_agree(likelihood, reached, reached.max()):
        optima = optima.joined(_maximised(likelihood, starting_points(likelihood, STARTS[1], rng)))
    if optima.model.log_likelihood.max() == -np.inf:
        try:
            likelihood.expected(optima.points[0])
            cause = "Narrow the ranges."
        except ModelError as error:
            cause = f"At the first: {error}"
        raise ModelError(f"The model cannot be solved at any of the starts of the fit. {cause}")
    return optima


def _maximised(likelihood: Likelihood, starts: Array) -> LocalOptima:
    patience = PATIENCE if likelihood.has_few_counts else np.inf
    return maximise(
        lambda x, _: likelihood.model_at(x), starts, TOLERANCE, margin=2 * DROP, patience=patience
    )


def _profiled(likelihood: Likelihood, found: LocalOptima) -> Fit:
    from_starts, sought = found.model.log_likelihood, likelihood.unknowns
    for _ in range(MAX_RESTARTS):
        optima = found.distinct(DROP)
        log_r0, no_r0 = _log_r0(likelihood, optima.best)
        pairs = profiles(likelihood, optima, log_r0)
        if (better := better_point(pairs)) is None:
            break
        found = found.joined(_maximised(likelihood, better[None]))
    else:
        raise ModelError(
            f"The fit does not converge: {MAX_RESTARTS} times over, a profile found a better one. "
            "Free fewer values, or narrow their ranges."
        )
    estimates = {u.name: _estimate(pair, u.shown) for u, pair in zip(sought, pairs, strict=False)}
    if log_r0:
        estimates["R0"] = _estimate(pairs[-1], np.expm1)
    warnings = [
        *diagnostics.about_counts(likelihood, optima.best),
        *diagnostics.about_endemicity(likelihood, optima.best),
        *diagnostics.about_values(sought, optima.model.curvature[0], pairs[: len(sought)]),
        *diagnostics.about_starts(likelihood, from_starts, optima.model.log_likelihood[0], pairs),
    ]
    return _result(likelihood, optima.best, estimates, no_r0, warnings)


def _result(
    likelihood: Likelihood,
    best: Array,
    estimates: dict[str, Estimate],
    no_r0: str,
    warnings: list[str],
) -> Fit:
    expected, spread = likelihood.expected(best), float(likelihood.spread(best))
    if not expected.any():
        raise ModelError(
            "Nobody moves from {!r} to {!r} at any value that the fit tried. Give the model some "
            "infection to start from, in `initial` or in `free`.".format(*likelihood.flow)
        )
    values, initial = likelihood.run_from(best)
    log_likelihood = float(likelihood.of(expected, spread))
    return Fit(
        cases=likelihood.cases,
        values=values,
        initial=initial,
        start=likelihood.start,
        reporting=float(likelihood.share(best)),
        noise="negative binomial" if likelihood.given("spread", best) else "poisson",
        dispersion=1 / spread if spread else np.inf,
        expected=expected,
        log_likelihood=log_likelihood,
        aic=2 * len(likelihood.unknowns) - 2 * log_likelihood,
        warnings=warnings,
        _estimates=estimates,
        _no_r0=no_r0,
        endemic=bool(likelihood.endemic),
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


def _estimate(pair: Pair, shown: Callable[[Any], Any]) -> Estimate:
    samples = [pair[0].optimum, *pair[0].samples, *pair[1].samples]
    at, reached = np.array([s[:2] for s in samples if s.log_likelihood > -np.inf]).T
    values = shown(at)
    ends = [(float(shown(branch.end().at)), branch.is_open) for branch in pair]
    (low, low_open), (high, high_open) = sorted(ends)
    order = values.argsort()
    profile = Profile(values[order], reached[order])
    return Estimate(float(values[0]), (low, high), (low_open, high_open and high < np.inf), profile)
