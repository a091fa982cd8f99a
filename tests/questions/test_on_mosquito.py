"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from scipy import linalg, stats


def test_capacity_after_fogging():
    for v, answers in variants("mosquito/capacity_after_fogging", 20):
        for life, answer in zip([v.D, v.short], answers, strict=True):
            # Follow the mosquitoes that bite one person in a day, and count their infectious bites.
            rates = np.array([[-1 / v.T - 1 / life, 0, 0], [1 / v.T, -1 / life, 0], [0, v.a, 0]])
            bites = linalg.expm(1000 * rates) @ [v.a * v.A * life / v.N, 0, 0]
            assert answer == approx(bites[2])


def test_surviving_the_incubation():
    for v, answers in variants("mosquito/surviving_the_incubation"):
        life = stats.expon(scale=v.D)
        assert answers == approx([v.n * life.sf(v.T), v.n * stats.expon(scale=v.T).expect(life.sf)])
