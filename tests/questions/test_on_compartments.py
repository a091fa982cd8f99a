"""Each question's answers, found by another route than its template's."""

from drawn import variants
from pytest import approx
from scipy import stats
from textbook import ROSS, slopes, solved

import hostvector as hv


def test_from_a_diagram():
    for v, answers in variants("compartments/from_a_diagram", 20):
        cycle = zip("SEIR", "EIRS", ["k", "sigma", "gamma", "omega"], strict=True)
        flows = [(hv.Infection if a == "S" else hv.Flow)(a, b, f"{k}*{a}") for a, b, k in cycle]
        found = slopes(hv.Model(flows, infected=["E", "I"]), vars(v))
        assert answers == approx([found["S"], found["I"]])


def test_rate_and_probability():
    for v, answers in variants("compartments/rate_and_probability"):
        left = solved(lambda t, y, v=v: -y / v.D, [1], v.t).y[0, -1]
        assert answers[:2] == approx([1 / stats.expon(scale=v.D / 30).mean(), 1 - left])


def test_numbers_to_proportions():
    for v, answers in variants("compartments/numbers_to_proportions"):
        values = vars(v) | {"c": 1, "A": 1, "mu": 1, "S_v": v.M - v.I_v, "S_h": v.N - v.I_h}
        first = slopes(ROSS, values | {"S_h": v.N, "I_h": 0, "I_v": v.M})["I_h"]
        assert answers == approx([first / v.N, slopes(ROSS, values)["I_h"] / v.N])
