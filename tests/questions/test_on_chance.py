"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx


def test_the_next_event():
    for v, answers in variants("chance/the_next_event"):
        rates = np.array([v.gamma * v.I, v.p * v.M, v.q * v.I, v.mu * v.M])
        clocks = np.random.default_rng(0).exponential(1 / rates, (200_000, 4))
        assert answers == approx(
            [24 * clocks.min(axis=1).mean(), np.mean(clocks.argmin(axis=1) == 0)], rel=0.03
        )


def test_imported_cases():
    for v, answers in variants("chance/imported_cases", 20):
        h = m = 0
        for _ in range(500):  # extinction within one more generation, with geometric offspring
            h, m = 1 / (1 + v.k_h * (1 - m)), 1 / (1 + v.k_v * (1 - h))
        assert answers[:2] == approx([1 - h, 1 - h**v.people * m**v.mosquitoes])
