"""Say in plain words why a fit may mislead."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import bdtr

from ..analysis.disease_free.roles import roles_of
from ..core.flows import Infection
from ..core.inputs import parameter_list
from ..core.language import tr
from ..core.numerals import numeral
from ..core.schedule import pieces
from ..core.system import Array
from ..data.cases import CUMULATIVE, Cases
from ..ode.simulation import curves_of
from . import noise
from .likelihood import Likelihood
from .profiles import Pair, is_rough
from .unknowns import Unknown

SAME_OPTIMUM, SAME_RIDGE = 0.01, 0.5  # in log-likelihood; the second where counts are few
NEXT_TO_NONE = 1e-6  # expected cases
LEAST_AGREEMENT = 0.25  # of the starts
OVERDISPERSED = 2.7  # the gain in log-likelihood that Poisson counts give once in a hundred times
# How many times wider an interval is than it would be if the other values were known. The first
# figure is confounding if the interval also fills half its range, and the second in any case.
CONFOUNDED, INSEPARABLE = 4, 50
PARTNER = 0.2  # the share of one value's effect that another must undo, to be named with it
TRACE = 1e-12  # of the largest compartment: an empty one is given this, so that slopes exist
RIDGE = 1e-2  # a curvature that gives a flat direction a finite variance
# The levels of the runs test. The second holds if the residuals add up to FAR_OFF of the counts.
RUNS_LEVEL, FAR_OFF_LEVEL, FAR_OFF = 0.001, 0.05, 0.35
LEAST_SCATTER = 0.25  # mean squared Pearson residual; below it, the signs say nothing of the fit
# Counts look endemic if each quarter of them has this share of the highest quarter's rate, and
# they last this many times the longest stage of an infection.
STEADY_SHARE, MANY_STAGES = 0.1, 30
NAIVE_SHARE = 0.05  # of a population: with fewer infected or immune, an outbreak is its first


def about_counts(likelihood: Likelihood, best: Array) -> Iterator[str]:
    cases, expected = likelihood.cases, likelihood.expected(best)
    seen, spread = ~np.isnan(cases.counts), float(likelihood.spread(best))
    if CUMULATIVE in cases.warnings:
        yield tr(CUMULATIVE)
    if impossible := np.count_nonzero((cases.counts > 0) & (expected < NEXT_TO_NONE)):
        yield (
            tr(
                "In {n} of the intervals with cases, the model has next to none. Start it "
                "earlier, or cut those intervals off.",
                n=impossible,
            )
        )
    total = expected[seen].sum()
    if not 0.5 < total / cases.total < 2:
        yield (
            tr(
                "The curve does not follow the counts: it adds up to {curve}, and they to "
                "{counts}. Check the model, the flow that is counted, and `reporting`.",
                curve=numeral(round(total)),
                counts=numeral(cases.total),
            )
        )
    elif spread > 1:
        yield (
            tr(
                "The counts stray from the curve by more than its own height (the dispersion is "
                "{dispersion}). Look at the plot: the model may not have their shape.",
                dispersion=f"{1 / spread:.2g}",
            )
        )
    elif runs := _too_few_runs(cases.counts[seen], expected[seen], spread):
        yield (
            tr(
                "The curve does not follow the counts: they stay above it or below it for long "
                "stretches. The residuals form {runs} runs of one sign, where independent noise "
                "gives about {usual}. Look at the plot: a range may be too narrow, or the model "
                "may lack something. The confidence intervals are then too narrow.",
                runs=runs,
                usual=(seen.sum() + 1) // 2,
            )
        )
    if all(unknown.role != "spread" for unknown in likelihood.unknowns):
        reached = likelihood.of(expected, np.r_[0, np.geomspace(1e-8, 100, 47)])
        if (gain := reached.max() - reached[0]) > OVERDISPERSED:
            yield (
                tr(
                    "The counts vary more than Poisson noise allows, so the confidence intervals "
                    "are too narrow. Negative binomial noise raises the log-likelihood by at "
                    "least {gain}.",
                    gain=f"{gain:.0f}",
                )
            )


def _too_few_runs(counts: Array, expected: Array, spread: float) -> int:
    """The number of runs in the signs of the residuals if the runs test rejects it, or else 0."""
    changes = np.count_nonzero(np.diff(noise.above_median(counts, expected, spread)))
    squares = (counts - expected) ** 2 / (expected + spread * expected**2 + NEXT_TO_NONE)
    far_off = np.abs(counts - expected).sum() > FAR_OFF * counts.sum()
    rejected = bdtr(changes, len(counts) - 1, 0.5) < (FAR_OFF_LEVEL if far_off else RUNS_LEVEL)
    return int(changes) + 1 if rejected and squares[counts > 0].mean() > LEAST_SCATTER else 0


def about_endemicity(likelihood: Likelihood, best: Array) -> Iterator[str]:
    if likelihood.endemic and likelihood.given("reporting", best):
        yield (
            tr(
                "R0 needs a known reporting fraction. At an endemic equilibrium, a higher R0 with "
                "fewer cases reported gives the same counts, so with `reporting` free R0 is hardly "
                "identifiable. Fix `reporting` from other evidence, such as a serological survey."
            )
        )
    if not likelihood.endemic and _is_steady(likelihood.cases) and _starts_naive(likelihood, best):
        yield (
            tr(
                "The counts look endemic, but the fit treats them as a first outbreak, with "
                "almost nobody immune. If the disease was there before, its R0 is only the "
                "effective reproduction number, which is near 1. Fit with `endemic=True`, and "
                "with no infected compartment in `free`."
            )
        )


def _is_steady(cases: Cases) -> bool:
    seen = np.flatnonzero(~np.isnan(cases.counts))
    quarters = np.array_split(seen, min(4, len(seen)))
    rates = [cases.counts[part].sum() / np.diff(cases.edges)[part].sum() for part in quarters]
    return bool(min(rates) >= STEADY_SHARE * max(rates))


def _starts_naive(likelihood: Likelihood, best: Array) -> bool:
    """Whether counts that span many generations begin where hardly anyone has been infected."""
    system, edges, infected = (
        likelihood.system,
        likelihood.cases.edges,
        likelihood.system.infected_indices,
    )
    if not any(isinstance(flow, Infection) for flow in system.flows):
        return False
    values, initial = likelihood.inputs(best)
    state = curves_of(system, values, initial, likelihood.times[:3])[
        :, int(likelihood.start < edges[0])
    ]
    touched = np.where(np.isin(range(len(state)), roles_of(system).naive), 0, state)
    if any(touched[group].sum() > NAIVE_SHARE * state[group].sum() for group in system.populations):
        return False
    p = parameter_list(system, next(pieces(values, edges[0], edges[1]))[2])
    at = float(edges[0]), np.maximum(state, TRACE * state.max()).tolist(), p
    exits = (
        system.transmission_function(*at).diagonal() - system.jacobian_at(*at)[infected, infected]
    )
    return bool(np.ptp(edges) * exits.min() > MANY_STAGES)


def _agreeing(likelihood: Likelihood, reached: Array, best: float) -> int:
    margin = SAME_RIDGE if likelihood.has_few_counts else SAME_OPTIMUM
    return int(np.count_nonzero(reached > best - margin))


def enough_agree(likelihood: Likelihood, reached: Array, best: float) -> bool:
    return _agreeing(likelihood, reached, best) >= LEAST_AGREEMENT * len(reached)


def about_starts(
    likelihood: Likelihood, reached: Array, best: float, pairs: Sequence[Pair]
) -> Iterator[str]:
    """`reached` has the log-likelihood at which each start ended."""
    if not (agree := _agreeing(likelihood, reached, best)):
        yield (
            tr(
                "The starts disagree with the profiles: none of the {n} reached the best fit, "
                "which a profile found. There may be a better one still. Try another `seed`.",
                n=len(reached),
            )
        )
    elif not enough_agree(likelihood, reached, best):
        yield (
            tr(
                "The starts disagree: only {agree} of {n} reached the best fit, so there may be a "
                "better one. Try another `seed`, or narrower ranges.",
                agree=agree,
                n=len(reached),
            )
        )
    if is_rough(pairs):
        yield (
            tr(
                "The counts are few, and the likelihood has a long ridge: the parameters are "
                "hardly identifiable. The confidence intervals are rough, and may be too narrow. "
                "Free fewer parameters, or give counts for shorter intervals."
            )
        )
    if rivals := [
        point.log_likelihood for pair in pairs for branch in pair for point in branch.rivals()
    ]:
        yield (
            tr(
                "The starts disagree: quite different values fit almost as well, with a "
                "log-likelihood within {gap} of the best. With several such local optima, the "
                "parameters are not identifiable from these counts. The confidence intervals span "
                "them all, and not all that lies between them fits.",
                gap=f"{max(best - max(rivals), 0.01):.2g}",
            )
        )


def about_values(
    unknowns: Sequence[Unknown],
    curvature: Array,
    pairs: Sequence[Pair],
) -> Iterator[str]:
    widths = np.array([high.end().at - low.end().at for low, high in pairs])
    groups = _confounded(curvature, widths)
    for group in groups:
        names = [repr(unknowns[i].name) for i in group]
        yield (
            tr(
                "The data cannot tell {others} and {last} apart: they are not identifiable, since "
                "a change in one is made up for by a change in another. Your ranges may be what "
                "limits the confidence intervals. Fix one of these values from other evidence.",
                others=", ".join(names[:-1]),
                last=names[-1],
            )
        )
    for i, (unknown, pair) in enumerate(zip(unknowns, pairs, strict=True)):
        name, place = repr(unknown.name), pair[0].optimum.at
        ends = [branch for branch in pair if branch.is_open]
        if unknown.role == "spread":  # at 0 it is Poisson's noise, and a great one is told above
            continue
        if len(ends) == 2 and not any(i in group for group in groups):
            yield (
                tr(
                    "The data cannot tell the value of {name}: all from {low} to {high} fit about "
                    "as well, so it is not identifiable. Widen its range, or fix it from other "
                    "evidence.",
                    name=name,
                    low=f"{unknown.shown(ends[0].end().at):.4g}",
                    high=f"{unknown.shown(ends[1].end().at):.4g}",
                )
            )
        elif place in (0, 1):
            yield _on_bound(name, f"{unknown.shown(place):.4g}", upper=bool(place))
        elif len(ends) == 1 and not any(i in group for group in groups):
            yield _no_limit(unknown, ends[0].end().at, upper=ends[0].sign > 0)


def _on_bound(name: str, value: str, upper: bool) -> str:
    if upper:
        fact = tr("{name} sits on the upper bound of its range, {value}.", name=name, value=value)
    else:
        fact = tr("{name} sits on the lower bound of its range, {value}.", name=name, value=value)
    advice = tr(
        "Unless nothing lies beyond, widen the range: a bound that is hit makes the intervals "
        "look narrower than they are."
    )
    return f"{fact} {advice}"


def _no_limit(unknown: Unknown, at: float, upper: bool) -> str:
    if upper:
        fact = tr("The counts give no upper limit for {name}.", name=repr(unknown.name))
    else:
        fact = tr("The counts give no lower limit for {name}.", name=repr(unknown.name))
    if at in (0, 1):
        stop = tr(
            "Its interval stops at {value}, the bound of its range, and that may narrow the other "
            "intervals too."
        )
    else:
        stop = tr(
            "Its interval stops at {value}, where the model or the search fails, and that may "
            "narrow the other intervals too."
        )
    return " ".join([fact, stop.format(value=f"{unknown.shown(at):.4g}")])


def _confounded(curvature: Array, widths: Array) -> list[list[int]]:
    """The groups of unknowns whose effects on the expected counts can undo one another."""
    if not len(widths):
        return []
    covariance = np.linalg.inv(curvature + RIDGE * np.eye(len(widths)))
    effects, variances = np.sqrt(np.diag(curvature)), np.diag(covariance)
    widening = effects * np.sqrt(variances)
    loose = (widening > INSEPARABLE) | ((widening > CONFOUNDED) & (widths > 0.5))
    undone = np.abs(covariance) / variances[:, None] * effects > PARTNER * effects[:, None]
    count, labels = connected_components(undone & loose[:, None], directed=False)
    groups = (np.flatnonzero(labels == label).tolist() for label in range(count))
    return [group for group in groups if len(group) > 1]
