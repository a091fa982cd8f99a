"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from scipy import linalg
from textbook import plotted, solved, spectral_radius


def test_two_euler_steps():
    for v, answers in variants("trusting_simulation/two_euler_steps", 20):
        system = np.array([[-v.k, v.A], [0, 0]])
        euler = np.linalg.matrix_power(np.eye(2) + v.h * system, 2) @ [v.M0, 1]
        assert answers == approx([euler[0], (linalg.expm(2 * v.h * system) @ [v.M0, 1])[0]])


def test_stiff_step():
    for v, answers in variants("trusting_simulation/stiff_step", 20):
        rates = np.diag([-v.slow, -v.fast])
        assert spectral_radius(np.eye(2) + answers[0] * rates) == approx(1)
        y = np.linalg.matrix_power(np.eye(2) + v.h * rates, 11)[1, 1]
        assert ("changes sign" in answers[1], "grows" in answers[1]) == (y < 0, abs(y) > 1)


def test_order_from_a_figure():
    for v, answers in variants("trusting_simulation/order_from_a_figure"):
        slope = np.polyfit(*np.log(plotted(v.figure).lines[0].get_data()), 1)[0]
        assert [answers[0], (v.coarse / answers[1]) ** slope] == approx([slope, v.gain])


def test_less_than_one_person():
    for v, answers in variants("trusting_simulation/less_than_one_person"):
        left = [solved(lambda t, y, v=v: -v.k * y, [v.cases], end).y[0, -1] for end in answers[:2]]
        assert left == approx([1, v.N / 10**v.power], rel=1e-3)
