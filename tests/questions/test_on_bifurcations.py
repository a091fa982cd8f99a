"""Each question's answers, found by another route than its template's."""

import numpy as np
from drawn import variants
from pytest import approx
from scipy import optimize
from textbook import plotted, solved


def test_read_a_diagram():
    for v, answers in variants("bifurcations/read_a_diagram"):
        r0, infected = plotted(v.figure).lines[0].get_data()
        assert answers[0] == approx(r0.min())
        growth = v.r0 - np.polynomial.Polynomial.fit(infected, r0, 2)
        end = solved(lambda t, y, growth=growth: y * growth(y), [v.first], 1000).y[0, -1]
        assert (answers[1] == v.stays) == (end > 1)


def test_quadratic_for_the_equilibria():
    for v, answers in variants("bifurcations/quadratic_for_the_equilibria", 20):
        lowest = optimize.minimize_scalar(lambda f, v=v: 1 + (f**2 - v.b * f) / v.c).fun
        assert answers[:2] == approx([max(np.roots([1, -v.b, v.c - v.c * v.r0**2])), lowest**0.5])
