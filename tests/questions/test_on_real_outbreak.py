"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from scipy import linalg, stats
from textbook import plotted, spectral_radius


def test_noise_in_a_count():
    for v, answers in variants("real_outbreak/noise_in_a_count", 20):
        laws = [stats.nbinom(v.k, v.k / (v.k + v.rho * v.new)), stats.poisson(v.rho * v.new)]
        assert answers[:2] == approx([(v.count - law.mean()) / law.std() for law in laws])


def test_read_a_profile():
    for v, answers in variants("real_outbreak/read_a_profile"):
        r0, profile = plotted(v.figure).lines[0].get_data()
        cutoff = profile.max() - stats.chi2(1).ppf(0.95) / 2
        assert np.interp(answers[:2], r0, profile) == approx([cutoff, cutoff], abs=0.01)


def test_growth_rate_and_r0():
    for v, answers in variants("real_outbreak/growth_rate_and_r0", 20):
        J = np.array([[-1 / v.D_h, answers[1] / v.D_v], [answers[1] / v.D_h, -1 / v.D_v]])
        assert max(np.linalg.eigvals(J)) == approx(answers[0])
        assert spectral_radius(linalg.expm(7 * v.weeks * J)) == approx(v.last / v.first)


def test_a_blood_survey():
    for v, answers in variants("real_outbreak/a_blood_survey", 20):
        sample = np.arange(v.tested) < v.positive
        assert answers[0] * sample.mean() * v.N == approx(v.cases)
        assert answers[1] == approx(100 * stats.sem(sample, ddof=0))
        test = stats.binomtest(v.positive, v.tested, v.predicted / 100)
        assert (answers[2] == v.agrees) == (test.pvalue > 0.05)
