"""Say in plain words why a fit should not be taken at its face."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..core.system import Array
from ..data.cases import CUMULATIVE
from .likelihood import Likelihood
from .profiles import Side
from .unknowns import Unknown

SAME_HEIGHT = 0.01  # in log-likelihood
NEXT_TO_NONE = 1e-6  # expected cases
FEW_AGREE = 0.25  # of the starts
OVERDISPERSED = 2.7  # the gain in log-likelihood that Poisson counts give once in a hundred times
# How many times wider an interval is than it would be if the other values were known. The first
# figure is a tangle if the interval also fills half its range, and the second in any case.
TANGLED, INSEPARABLE = 4, 50
PARTNER = 0.2  # the share of one value's effect that another must undo, to be named with it


def about_counts(likelihood: Likelihood, expected: Array, spread: float) -> Iterator[str]:
    cases = likelihood.cases
    if CUMULATIVE in cases.warnings:
        yield CUMULATIVE
    if impossible := np.count_nonzero((cases.counts > 0) & (expected < NEXT_TO_NONE)):
        yield (
            f"In {impossible} of the intervals with cases, the model has next to none. Start it "
            "earlier, or cut those intervals off."
        )
    total = expected[~np.isnan(cases.counts)].sum()
    if not 0.5 < total / cases.total < 2:
        yield (
            f"The curve does not follow the counts: it adds up to {total:,.0f}, and they to "
            f"{cases.total:,}. Check the model, the flow that is counted, and `reporting`."
        )
    elif spread > 1:
        yield (
            "The counts stray from the curve by more than its own height (the dispersion is "
            f"{1 / spread:.2g}). Look at the plot: the model may not have their shape."
        )
    if all(unknown.role != "spread" for unknown in likelihood.unknowns):
        heights = likelihood.of(expected, np.r_[0, np.geomspace(1e-8, 100, 47)])
        if (gain := heights.max() - heights[0]) > OVERDISPERSED:
            yield (
                "The counts vary more than Poisson noise allows, so the intervals are too narrow. "
                f"Negative binomial noise raises the log-likelihood by at least {gain:,.0f}."
            )


def about_starts(heights: Array, best: float, sides: Sequence[tuple[Side, Side]]) -> Iterator[str]:
    """`heights` are where the starts ended."""
    agree = np.count_nonzero(heights > best - SAME_HEIGHT)
    if not agree:
        yield (
            f"The starts disagree with the profiles: none of the {len(heights)} reached the best "
            "fit, which a profile found. There may be a better one still. Try another `seed`."
        )
    elif agree < FEW_AGREE * len(heights):
        yield (
            f"The starts disagree: only {agree} of {len(heights)} reached the best fit, so there "
            "may be a better one. Try another `seed`, or narrower ranges."
        )
    if rivals := [mark.height for pair in sides for side in pair for mark in side.rivals()]:
        yield (
            "The starts disagree: quite different values fit almost as well, with a log-likelihood "
            f"within {max(best - max(rivals), 0.01):.2g} of the best. The intervals span both, "
            "and not all that lies between them fits."
        )


def about_values(
    unknowns: Sequence[Unknown], curvature: Array, sides: Sequence[tuple[Side, Side]]
) -> Iterator[str]:
    widths = np.array([high.end().at - low.end().at for low, high in sides])
    tangles = _tangles(curvature, widths)
    for group in tangles:
        names = [repr(unknowns[i].name) for i in group]
        yield (
            f"The data cannot tell {', '.join(names[:-1])} and {names[-1]} apart: a change in one "
            "is made up for by a change in another. Your ranges may be what limits the "
            "intervals. Fix one of these values from other evidence."
        )
    for i, (unknown, pair) in enumerate(zip(unknowns, sides, strict=True)):
        name, place = repr(unknown.name), pair[0].summit.at
        ends = [side for side in pair if side.is_open]
        if unknown.role == "spread":  # at 0 it is Poisson's noise, and a great one is told above
            continue
        if len(ends) == 2 and not any(i in group for group in tangles):
            yield (
                f"The data cannot tell the value of {name}: all from "
                f"{unknown.shown(ends[0].end().at):.4g} to {unknown.shown(ends[1].end().at):.4g} "
                "fit about as well. Widen its range, or fix it from other evidence."
            )
        elif place in (0, 1):
            yield (
                f"{name} sits on the {'upper' if place else 'lower'} bound of its range, "
                f"{unknown.shown(place):.4g}. Unless nothing lies beyond, widen the range: a bound "
                "that is hit makes the intervals look narrower than they are."
            )
        elif len(ends) == 1 and not any(i in group for group in tangles):
            at = ends[0].end().at
            cause = (
                "the bound of its range" if at in (0, 1) else "where the model or the search fails"
            )
            yield (
                f"The counts give no {'upper' if ends[0].sign > 0 else 'lower'} limit for "
                f"{name}. Its interval stops at {unknown.shown(at):.4g}, {cause}, and that may "
                "narrow the other intervals too."
            )


def _tangles(curvature: Array, widths: Array) -> list[list[int]]:
    """The groups of unknowns whose effects on the expected counts can undo one another."""
    if not len(widths):
        return []
    covariance = np.linalg.inv(curvature + 1e-2 * np.eye(len(widths)))
    effects, variances = np.sqrt(np.diag(curvature)), np.diag(covariance)
    widening = effects * np.sqrt(variances)
    loose = (widening > INSEPARABLE) | ((widening > TANGLED) & (widths > 0.5))
    undone = np.abs(covariance) / variances[:, None] * effects > PARTNER * effects[:, None]
    count, labels = connected_components(undone & loose[:, None], directed=False)
    groups = (np.flatnonzero(labels == label).tolist() for label in range(count))
    return [group for group in groups if len(group) > 1]
