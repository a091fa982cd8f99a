"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from textbook import plotted, spectral_radius


def test_two_conventions():
    for v, answers in variants("reproduction_number/two_conventions", 20):
        K = np.array([[0, v.k_v], [v.k_h, 0]])
        assert answers[:2] == approx([spectral_radius(K), (K @ K)[0, 0]])
        assert (answers[2] == v.grows) == (np.linalg.matrix_power(K, 50)[0, 0] > 1)


def test_exposed_people():
    for v, answers in variants("reproduction_number/exposed_people", 20):
        F = np.array([[0, 0, v.p], [0, 0, 0], [0, v.q, 0]])
        V = np.array([[v.sigma, 0, 0], [-v.sigma, v.gamma, 0], [0, 0, v.mu]])
        K = F @ np.linalg.inv(V)
        assert answers[1:3] == approx([K[2, 0], spectral_radius(K)])
        assert max(np.linalg.eigvals((1 - answers[3] / 100) * F - V).real) == approx(0, abs=1e-9)


def test_two_kinds_of_host():
    for v, answers in variants("reproduction_number/two_kinds_of_host", 20):
        K = np.array([[0, v.from_person, v.from_monkey], [v.to_people, 0, 0], [v.to_monkeys, 0, 0]])
        assert answers[0] == approx(spectral_radius(K))
        K[1] *= 1 - answers[1]
        assert spectral_radius(K) == approx(1)


def test_generations():
    for v, answers in variants("reproduction_number/generations"):
        people = [bar.get_height() for bar in plotted(v.figure).containers[0]]
        growth, start = np.polyfit([0, 2, 4], np.log(people), 1)
        assert answers == approx(np.exp([growth, start + 6 * growth]), rel=0.02)
