"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from scipy import optimize
from textbook import spectral_radius


def test_wet_and_dry():
    for v, answers in variants("seasons/wet_and_dry", 20):

        def year(divisor, v=v):
            beta = np.where(np.arange(12) < v.wet, v.high, v.low)
            return np.prod(np.exp(beta / divisor - v.gamma))

        assert answers[:2] == approx([year(1), optimize.brentq(lambda r: year(r) - 1, 0.5, 2)])
        assert (answers[2] == v.grows) == (year(1) > 1)


def test_two_seasonal_matrices():
    for v, answers in variants("seasons/two_seasonal_matrices", 20):
        radius = spectral_radius(np.diag([v.x, v.y]) @ [[v.a, v.b], [v.c, v.d]])
        assert answers == [approx(radius), v.above if radius > 1 else v.below]
