"""Each question's answers, found by another route than its template's."""

from drawn import variants
from pytest import approx
from scipy import stats
from textbook import ROSS, UNIT, ross, solved


def test_rounds_or_steady():
    for v, answers in variants("campaigns/rounds_or_steady"):
        assert stats.expon(scale=1 / answers[0]).cdf(v.T) == approx(v.killed / 100)
        steady = solved(lambda t, M, v=v, u=answers[0]: v.A - (v.mu + u) * M, [0], 500)
        cycle = solved(lambda t, M, v=v: v.A - v.mu * M, [answers[2] * (1 - v.killed / 100)], v.T)
        assert answers[1:] == approx([steady.y[0, -1], cycle.y[0, -1]])


def test_two_controls():
    for v, answers in variants("campaigns/two_controls"):
        values = ross(v.r0**2 * v.mu, 0.1, 0.1, v.mu)
        assert ROSS.r0(values, UNIT) == approx(v.r0)
        values["A"] *= 1 - v.cleared / 100
        values["b"] *= 1 - v.immune / 100
        assert answers == approx([ROSS.r0(values, UNIT), ROSS.threshold("mu", values, UNIT) - v.mu])
