"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from textbook import slopes

from hostvector.papers import zika as paper


def test_total_under_fumigation():
    for v, answers in variants("zika/total_under_fumigation"):
        solution = paper.model.simulate(
            paper.parameters | {"mu_v": v.mu, "L": v.L}, paper.initial, [0, v.t, 500]
        )
        total = solution["s_v"] + solution["e_v"] + solution["i_v"]
        assert answers[:2] == approx([total[2], total[1]])


def test_three_effects_of_fumigation():
    for v, answers in variants("zika/three_effects_of_fumigation"):
        values = paper.parameters | {"mu_v": v.mu, "alpha_v": v.alpha}
        r0 = v.r0 * paper.model.r0(values | {"L": v.L}) / paper.model.r0(values)
        survival = (r0 / v.r0 * (v.mu + v.L) / v.mu) ** 2
        assert answers == [approx(survival), approx(r0), v.enough if r0 < 1 else v.too_little]


def test_bites_on_animals():
    for v, answers in variants("zika/bites_on_animals"):
        values = paper.parameters | {"N_h": v.N, "m": v.m, "epsilon": v.a, "beta_h": 1}
        values["A"] = v.M * values["mu_v"]
        state = dict.fromkeys(paper.model.compartments, 0) | {"s_h": 1, "i_v": 1}
        fewer = values | {"m": v.m - v.m * v.removed / 100}
        assert answers == approx(
            [
                slopes(paper.model, values | state)["e_h"],
                paper.model.r0(fewer) / paper.model.r0(values),
            ]
        )


def test_critical_fumigation():
    for v, answers in variants("zika/critical_fumigation", 20):
        mu, L = 1 / (365 * v.years), np.array([0, answers[1]])
        people = 0.089 / (0.089 + mu) * (0.5 * 0.116 / 2) / (0.0855 + mu)
        mosquitoes = 0.0667 / (0.0667 + 0.091 + L) * (0.5 * v.beta * v.A / 2)
        assert np.sqrt(people * mosquitoes) / (0.091 + L) == approx([answers[0], 1])
