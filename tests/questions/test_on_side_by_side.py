"""Each question's answers, found by another route than its template's."""

import math

import numpy as np
import sympy as sp
from drawn import variants
from pytest import approx
from textbook import plotted


def test_indices_by_hand():
    for v, answers in variants("side_by_side/indices_by_hand"):
        tau, u = sp.symbols("tau u")
        r0 = sp.sqrt(3 / ((v.gamma + tau) * (v.mu + u) ** 2))
        indices = [float((p * r0.diff(p) / r0).subs({tau: v.tau, u: v.u})) for p in (tau, u)]
        assert answers[:2] == approx(indices)
        assert (answers[2] == v.fogging) == (abs(indices[1]) > abs(indices[0]))


def test_read_the_indices():
    for v, answers in variants("side_by_side/read_the_indices"):

        def log_r0(step, v=v):
            sigma, mu = v.survival * (1 + step * v.warmer), (1 - v.survival) * (1 + step * v.deaths)
            return math.log(sigma / (sigma + mu) / mu**2) / 2

        assert answers[0] == approx((log_r0(1e-7) - log_r0(0)) / 1e-7, rel=1e-4)
        bars = [bar.get_width() for bar in plotted(v.figure).containers[0]]
        assert answers[0] == approx(np.dot(bars, [0, 0, v.warmer, 0, v.deaths]))
        assert np.argmax(np.abs(bars)) == 4


def test_sobol_indices():
    for v, answers in variants("side_by_side/sobol_indices", 20):
        # Two equally likely values of each logarithm have exactly the given standard deviation.
        a, m, g = np.exp(np.meshgrid(*([-s, s] for s in (v.s_a, v.s_m, v.s_g)), indexing="ij"))
        y = np.log(a * np.sqrt(m / g))
        of_a, of_m = y.mean(axis=(1, 2)).var(), y.mean(axis=(0, 2)).var()
        assert answers == [
            approx(y.var()),
            approx(of_m / y.var()),
            v.biting if of_a > of_m else v.density,
        ]


def test_partial_correlation():
    for v, answers in variants("side_by_side/partial_correlation", 20):
        P = np.linalg.inv([[1, v.xy, v.xz], [v.xy, 1, v.zy], [v.xz, v.zy, 1]])
        assert answers[0] == approx(-P[0, 1] / math.sqrt(P[0, 0] * P[1, 1]))
