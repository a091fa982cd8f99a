"""Each question's answers, found by another route than its template's."""

import sympy as sp
from drawn import variants
from pytest import approx
from textbook import ROSS, UNIT, ross, solved


def test_bounds_on_the_total():
    for v, answers in variants("proofs/bounds_on_the_total"):
        healthy, ill = (
            solved(lambda t, N, v=v, d=d: v.A - (v.mu + d) * N, [v.N0], 3000).y[0] for d in (0, v.d)
        )
        assert answers == approx([healthy.max(), ill[-1]])


def test_lyapunov_function():
    for v, answers in variants("proofs/lyapunov_function"):
        x, y = sp.symbols("x y")
        L = sp.Poly(v.p * y * (1 - x) - v.gamma * x + answers[0] * (v.q * x * (1 - y) - v.mu * y))
        assert [float(L.coeff_monomial(z)) for z in (y, x)] == approx([0, answers[1]])
        values = ross(v.p, v.q, v.gamma, v.mu)
        assert (answers[2] == v.proved) == (ROSS.r0(values, UNIT) < 1)
        assert answers[3] == approx(ROSS.threshold("c", values, UNIT))


def test_direction_with_treatment():
    for v, answers in variants("proofs/direction_with_treatment"):
        x, k = sp.symbols("x k")
        f = answers[0] * x * (1 - x) - v.gamma * x - v.r * x / (1 + k * x)
        found = [
            float(f.diff(x, n).subs({x: 0, k: at}))
            for n, at in [(1, v.k), (2, v.k), (2, answers[3])]
        ]
        assert found == approx([0, answers[1], 0])
        assert (answers[2] == v.backward) == bool(f.subs({x: 1e-4, k: v.k}) > 0)
