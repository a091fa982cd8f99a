"""Each question's answers, found by another route than its template's."""

import math

import numpy as np
from drawn import variants
from pytest import approx
from scipy import integrate, optimize


def test_pontryagin_at_one_moment():
    for v, answers in variants("best_campaign/pontryagin_at_one_moment", 20):

        def H(u, M, v=v):
            return v.B * u**2 + v.l_I * v.p * M - v.l_M * (v.mu + u) * M

        u = optimize.minimize_scalar(H, bounds=(0, v.most), args=(v.M,)).x
        assert answers[:2] == approx([u, H(u, v.M) - H(u, v.M + 1)], rel=1e-3)


def test_best_constant_rate():
    for v, answers in variants("best_campaign/best_constant_rate"):

        def J(rate, v=v):
            ill, _ = integrate.quad(lambda t: v.C * math.exp(-(v.gamma + rate) * t), 0, np.inf)
            return ill + v.B * rate

        best = optimize.minimize_scalar(J, bounds=(0, 2))
        assert answers == approx([J(v.tried), best.x, best.fun], rel=1e-3)
