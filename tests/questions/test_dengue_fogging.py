"""Each question's answers, found by another route than its template's."""

from drawn import variants
from pytest import approx

from hostvector.papers import dengue_fogging as paper


def test_threshold_of_recruitment():
    for v, answers in variants("dengue_fogging/threshold_of_recruitment"):
        values = {"A_v": v.A, "N_h": v.N, "b": v.b, "beta_h": v.beta, "beta_v": v.beta}
        values |= {"mu_h": 0.01, "A_h": 0.01 * v.N, "gamma_h": v.g - 0.01, "mu_v": v.m, "u": 0}
        assert answers == approx([paper.model.r0(values), paper.model.threshold("A_v", values)])
