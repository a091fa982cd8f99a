"""How counts scatter about their expected values: negative binomial noise.

The variance is m + spread·m². So `spread` is 1/k, and at 0 the noise is Poisson's.
"""

from typing import Any

import numpy as np
from scipy.special import betainc, gammaln, pdtr, xlogy

from ..core.system import Array

POISSON_BELOW = 1e-12  # a spread so small is none
STIRLING_FROM = 30  # the k from which three terms of Stirling's series are exact to rounding


def log_likelihood(counts: Array, expected: Array, spread: Any) -> Array:
    """The log of the probability of the counts, which lie along the last axis."""
    k = 1 / np.maximum(np.asarray(spread)[..., None], 1e-100)
    # log(Γ(y + k) / Γ(k) / k^y). For a large k the gammas cancel, and Stirling's series does not.
    rising = np.where(
        k < STIRLING_FROM,
        gammaln(counts + k) - gammaln(k) - counts * np.log(k),
        (counts + k - 0.5) * np.log1p(counts / k) - counts + _stirling(counts + k) - _stirling(k),
    )
    terms = xlogy(counts, expected) - (counts + k) * np.log1p(expected / k) - gammaln(counts + 1)
    return (rising + terms).sum(axis=-1)


def _stirling(x: Array) -> Array:
    return (1 / 12 - (1 / 360 - 1 / 1260 / x / x) / x / x) / x


def slopes(counts: Array, expected: Array, spread: Array) -> tuple[Array, Array]:
    """Each term's slope by the log of its expected count, and a curvature to go with it.

    The curvature leads from the expected count to the count in one step, however many powers
    of ten lie between them. Near the count it is Fisher's information.
    """
    damping = 1 + spread[..., None] * expected
    slope, gap = (counts - expected) / damping, np.log(np.maximum(counts, 1) / expected)
    far = (counts > 0) & (np.abs(gap) > 1e-6)
    return slope, np.divide(slope, gap, out=expected / damping, where=far)


def above_median(counts: Array, expected: Array, spread: float) -> Any:
    """The signs of the randomised quantile residuals: fair coins, however small the counts."""
    both = np.array([counts - 1, counts])
    if spread < POISSON_BELOW:
        below, up_to = pdtr(both, expected)
    else:
        below, up_to = betainc(1 / spread, both + 1, 1 / (1 + spread * expected))
    below = np.where(counts > 0, below, 0.0)
    return below + np.random.default_rng(0).random(len(counts)) * (up_to - below) > 0.5


def band(expected: Array, spread: float) -> Array:
    """The least and the greatest count of the central 95%, as two rows."""
    from scipy.stats import nbinom, poisson  # slow to load

    tails = np.array([[0.025], [0.975]])
    if spread < POISSON_BELOW:
        return poisson.ppf(tails, expected)
    return nbinom.ppf(tails, 1 / spread, 1 / (1 + spread * expected))
