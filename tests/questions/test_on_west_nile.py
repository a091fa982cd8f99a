"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from textbook import spectral_radius

from hostvector.papers import west_nile as paper


def test_birds_and_mosquitoes():
    for v, answers in variants("west_nile/birds_and_mosquitoes"):
        values = {name: vars(v).get(name, value) for name, value in paper.parameters.items()}
        values |= {"b_1": v.b, "d_B": v.d}
        free, r0 = paper.model.disease_free(values), paper.model.r0(values)
        k_B = r0**2 * v.mu_M / (v.b * v.beta_2)
        assert answers == approx(
            [free["M_u"] / free["B_u"], k_B, r0, paper.model.threshold("mu_M", values)]
        )


def test_dead_end_hosts():
    for v, answers in variants("west_nile/dead_end_hosts", 20):
        K = np.array([[0, v.mosquitoes, 0], [v.birds, 0, 0], [v.people, 0, 0]])
        assert answers[0] == approx(spectral_radius(K))
        K[2] *= 1 - v.protection / 100
        assert answers[:2] == approx([spectral_radius(K), (K @ K)[2, 1]])
