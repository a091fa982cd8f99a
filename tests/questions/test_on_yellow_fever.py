"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from textbook import spectral_radius

from hostvector.papers import yellow_fever as paper


def test_two_exposed_compartments():
    for v, answers in variants("yellow_fever/two_exposed_compartments", 20):
        F = np.zeros((4, 4))
        F[0, 3], F[2, 1] = v.p, v.q
        V = np.diag([v.theta, v.delta + v.d, v.sigma + v.mu, v.mu]) - np.diag(
            [v.theta, 0, v.sigma], -1
        )
        times = np.linalg.inv(V)
        K = F @ times
        assert answers[:3] == approx([v.sigma * times[2, 2], K[0, 2], spectral_radius(K)])
        K[0] *= 1 - answers[3]
        assert spectral_radius(K) == approx(1)


def test_missing_recruitment():
    for v, answers in variants("yellow_fever/missing_recruitment"):
        values = paper.parameters | {"A_h": answers[0], "A_v": 1000 * answers[1], "N_h": v.N}
        values |= {"mu_h": 1 / (12 * v.years), "mu_v": 30 / v.days}
        free = paper.model.disease_free(values)
        assert [free["S_h"], free["S_v"]] == approx([v.N, v.ratio * v.N])
        more = values | {"A_v": v.true * v.N * values["mu_v"]}
        assert answers[2] / v.r0 == approx(paper.model.r0(more) / paper.model.r0(values))
