"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from textbook import ROSS, UNIT, ross, slopes


def test_eigenvalues_of_a_jacobian():
    for v, answers in variants("stability/eigenvalues_of_a_jacobian", 20):
        leading = max(np.linalg.eigvals([[-v.gamma, v.p], [v.q, -v.mu]]))
        assert answers == [approx(leading), v.stable if leading < 0 else v.saddle]


def test_routh_table_of_a_cubic():
    for v, answers in variants("stability/routh_table_of_a_cubic", 20):
        assert answers[0] == approx(np.polydiv([1, 0, v.b, 0], [v.a, 0, v.c])[1][-2])
        assert (answers[1] == v.stable) == (max(np.roots([1, v.a, v.b, v.c]).real) < 0)
        assert max(np.roots([1, v.a, v.b, answers[2]]).real) == approx(0, abs=1e-9)


def test_nullclines():
    for v, answers in variants("stability/nullclines"):
        values = ross(v.p, v.q, v.gamma, v.mu)
        assert answers[0] == approx(ROSS.equilibria(values, UNIT)[1].state["I_h"])
        found = slopes(ROSS, values | {"S_h": 1 - v.x, "I_h": v.x, "S_v": 1 - v.y, "I_v": v.y})
        assert ("$x$ increases" in answers[1] or "$y$ increase." in answers[1]) == (
            found["I_h"] > 0
        )
        assert ("$y$ increase" in answers[1]) == (found["I_v"] > 0)


def test_ross_model():
    for v, answers in variants("stability/ross_model"):
        values = ross(v.p, v.q, v.gamma, v.mu)
        free, endemic = ROSS.equilibria(values, UNIT)
        trace = (
            sum(endemic.eigenvalues).real + v.mu
        )  # without the eigenvalue of the mosquitoes' total
        expected = [free.eigenvalues[0].real, endemic.state["I_h"], trace]
        assert answers == approx([*expected, ROSS.threshold("gamma", values, UNIT)])
