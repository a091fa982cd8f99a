"""Each question's answers, found by another route than its template's."""

import math

from drawn import variants
from pytest import approx
from textbook import solved

from hostvector.papers import dengue_fogging as paper


def test_threshold_of_recruitment():
    for v, answers in variants("dengue_fogging/threshold_of_recruitment"):
        values = {"A_v": v.A, "N_h": v.N, "b": v.b, "beta_h": v.beta, "beta_v": v.beta}
        values |= {"mu_h": 0.01, "A_h": 0.01 * v.N, "gamma_h": v.g - 0.01, "mu_v": v.m, "u": 0}
        assert answers == approx([paper.model.r0(values), paper.model.threshold("A_v", values)])


def test_halving_r0():
    for v, answers in variants("dengue_fogging/halving_r0"):
        mu = 1 / (365 * v.years)
        values = paper.parameters | {"N_h": v.N, "mu_h": mu, "A_h": mu * v.N, "gamma_h": v.gamma}
        for r0, answer in zip([v.r0, v.r0 / 2], answers, strict=True):
            values["A_v"] *= (r0 / paper.model.r0(values)) ** 2
            assert answer == approx(paper.model.equilibria(values)[1].state["I_h"], rel=1e-3)


def test_whole_analysis():
    for v, answers in variants("dengue_fogging/whole_analysis"):
        values = {"A_v": v.A, "N_h": v.N, "b": 1, "beta_h": v.p, "beta_v": v.q, "mu_v": v.mu}
        values |= {"mu_h": 0.01, "A_h": 0.01 * v.N, "gamma_h": v.g - 0.01, "u": v.u}
        r0, free = paper.model.r0(values), paper.model.disease_free(values)
        k_h = r0**2 * (v.mu + v.u) / v.p
        assert answers == approx([free["S_v"], k_h, r0, paper.model.threshold("u", values)])


def test_simulated_outbreak():
    for v, answers in variants("dengue_fogging/simulated_outbreak"):

        def slope(t, y, v=v):
            S, I, U, M = y
            mu, m = 1 / (65 * 365), 1 / 30 + v.u
            people, vectors = 0.75 * S * M / 1000, 0.375 * U * I / 1000
            return [
                mu * (1000 - S) - people,
                people - (1 / 14 + mu) * I,
                v.A - vectors - m * U,
                vectors - m * M,
            ]

        daily = solved(slope, [1000 - v.first, v.first, v.mosquitoes, 0], 200, t_eval=range(201))
        r0 = math.sqrt(0.75 * 0.375 * v.A / 1000 * 14) / (1 / 30 + v.u)
        assert answers == approx([r0, daily.y[1].max()], rel=0.003)
