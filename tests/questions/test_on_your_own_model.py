"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from textbook import ROSS, spectral_radius

import hostvector as hv


def test_a_misplaced_term():
    for v, answers in variants("your_own_model/a_misplaced_term", 20):
        rates = np.array([[-1, 0, 0], [1, -v.a, 0], [0, v.gain_I, -v.gamma], [0, 0, v.gain_R]])
        assert answers[0] == approx((rates @ [500, v.E, v.I]).sum())
        source = "SEI"[np.argmax(rates.sum(axis=0))]
        assert f"from ${source}$" in answers[1]


def test_a_different_number():
    for v, answers in variants("your_own_model/a_different_number", 20):
        F = np.array([[0, v.p], [v.q, 0]])
        r0, without = (spectral_radius(F / [v.gamma, v.mu + u]) for u in (v.u, 0))
        assert answers[0] == approx(r0)
        readings = {"square": r0**2, "u = 0": without, "agrees": r0}
        assert [x for word, x in readings.items() if word in answers[1]] == approx([v.printed])


def test_build_from_a_description():
    for v, answers in variants("your_own_model/build_from_a_description"):
        flows = [flow for flow in ROSS.flows if flow.source != "I_h"]
        flows += [hv.Flow("I_h", "R_h", "gamma*I_h"), hv.Flow("R_h", "S_h", "R_h/days")]
        model = hv.Model(flows, infected=["I_h", "I_v"])
        values = {"a": v.a, "b": 0.4, "c": 0.5, "A": v.A, "mu": 0.1, "N_h": 1000}
        values |= {"gamma": v.gamma, "days": v.days}
        endemic = model.equilibria(values, {"S_h": 1000})[1]
        assert answers == approx([model.r0(values, {"S_h": 1000}), endemic.state["I_h"]])
