"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from scipy import linalg
from textbook import solved

from hostvector.papers import dengue_double_infection as paper


def test_flat_curve():
    for v, answers in variants("dengue_double_infection/flat_curve"):
        values = paper.parameters | {"mu_h": 1 / (365 * v.years), "p": 0}
        S = paper.model.simulate(values, {"S_h": v.S, "S_v": 1}, [0, 1, 365 * answers[1]])["S_h"]
        assert [365 * (S[1] - S[0]), v.square * S[2]] == approx([answers[0], 1], rel=1e-3)


def test_vaccinated_town():
    for v, answers in variants("dengue_double_infection/vaccinated_town"):
        values = paper.parameters | {"mu_h": 1 / (365 * v.years), "p": v.p / 365}
        r0 = v.r0 * paper.model.r0(values) / paper.model.r0(values | {"p": 0})
        assert answers[:2] == approx([paper.model.disease_free(values)["S_h"], r0])
        assert (answers[2] == v.stable) == (r0 < 1)


def test_two_time_scales():
    for v, answers in variants("dengue_double_infection/two_time_scales", 20):
        J = 365 * np.array([[-v.slow, v.turn], [-v.turn, -v.slow]])
        after_one, after_half = linalg.expm(answers[0] * J), linalg.expm(answers[0] / 2 * J)
        assert [after_one[0, 1], after_half[0, 1]] == approx([0, 0], abs=1e-9)
        assert after_half[0, 0] < 0 < after_one[0, 0]
        assert np.linalg.norm(linalg.expm(answers[1] * J), 2) == approx(0.5)


def test_infectious_arrivals():
    for v, answers in variants("dengue_double_infection/infectious_arrivals"):

        def slope(t, y, v=v):
            S, E, I, X, M = y
            people, vectors = 0.75 * v.n * M * S, 0.375 * I * (1 - X - M)
            humans = np.array([4e-5 - people, people - 0.2 * E, 0.2 * E - I / 3]) - 4e-5 * y[:3]
            return [*humans, vectors - (0.1 + v.mu) * X, 0.1 * X - v.mu * M]

        y = solved(slope, [1, 0, 0, 0, v.first], 100, t_eval=range(101)).y
        assert answers == approx([y[2].max(), y[0, -1]], rel=1e-5)
