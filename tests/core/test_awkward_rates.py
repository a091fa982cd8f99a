"""Rates that are harmless, but overflow or divide by zero on the way if taken literally."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.special import expit

from hostvector import Flow, Infection, Model, ModelError
from hostvector.model import system_of
from literature import CASES

START = {"S": 0.9999, "I": 1e-4}


def sir(rate, where=None):
    return Model([Infection("S", "I", rate), Flow("I", "R", "0.1*I")], ["I"], where)


def test_a_steep_switch_is_followed_to_day_730():
    model = sir("b*(1 - 0.5/(1+exp(-2*(t-365))))*S*I")
    assert model.simulate({"b": 0.15}, START, [0, 730]).final["R"] == pytest.approx(0.5828044)
    runs = model.sweep({"b": np.linspace(0.15, 0.2, 9)}, START, [0, 730])
    assert runs.final["R"][0] == pytest.approx(0.5828044)


@pytest.mark.parametrize(
    ("switch", "same"),
    [
        ("exp(9*(t-100))/(1 + exp(9*(t-100)))", lambda t: expit(9 * (t - 100))),
        ("exp(-9*100)/(exp(-9*100) + exp(-9*t))", lambda t: expit(9 * (t - 100))),
        ("1/(1 + 10^(400 - 4*t))", lambda t: expit(np.log(10) * (4 * t - 400))),
        ("t^n/(t^n + 100^n)", lambda t: expit(200 * np.log(max(t, 1) / 100))),
        ("exp(-exp(-9*(t-100)))", lambda t: np.exp(-np.exp(min(-9 * (t - 100), 99)))),
        ("log(1 + exp(9*(t-100)))/900", lambda t: np.logaddexp(0, 9 * (t - 100)) / 900),
    ],
)
def test_a_switch_may_overflow_on_the_way_to_its_value(switch, same):
    model, times = sir("0.15*(1 - on/2)*S*I", {"on": switch}), np.linspace(0, 200, 5)
    run = model.simulate(dict.fromkeys(model.parameters, 200), START, times)

    def rhs(t, y):
        new = 0.15 * (1 - same(t) / 2) * y[0] * y[1]
        return -new, new - 0.1 * y[1]

    expected = solve_ivp(rhs, [0, 200], [*START.values()], "DOP853", times, rtol=1e-11, atol=1e-16)
    assert run["I"] == pytest.approx(expected.y[1], rel=1e-6)
    assert run["on"] == pytest.approx([same(t) for t in times])


def test_a_steep_switch_on_a_compartment_has_a_slope():
    system = system_of(Model([Flow(None, "X", "1/(1 + exp(X - 5))")], []))
    assert system.jacobian_function(0.0, [5.0], [])[0, 0] == pytest.approx(-0.25)
    assert system.jacobian_function(0.0, [5000.0], [])[0, 0] == 0


def test_a_rate_that_truly_overflows_is_an_error():
    with pytest.raises(ModelError, match="blows up|infinite"):
        Model([Flow(None, "X", "exp(t)")], []).simulate({}, {}, [0, 800])


@pytest.mark.parametrize(
    ("rate", "p", "slope"),
    [
        ("3*S*I^p", 1, 6),
        ("3*S*I^p", 2, 0),
        ("3*S*I^p", 1.5, 0),
        ("3*S*(I/(S + I))^p", 1, 3),
        ("3*S*I^p/(1 + I^p)", 1, 6),
        ("3*S*I*(1 + I^p)", 1, 6),
        ("3*S*I*I^p", 0.5, 0),
    ],
)
def test_a_power_of_an_empty_compartment_has_a_slope(rate, p, slope):
    system = system_of(sir(rate))
    assert system.transmission_function(0.0, [2.0, 0.0, 0.0], [p])[0, 0] == slope
    assert system.jacobian_function(0.0, [2.0, 0.0, 0.0], [p])[0, 1] == -slope


def test_the_jacobian_is_that_of_sympy():
    odd = sir("S^I*tanh(I)*max(S, 2*I)*log(1 + R)*sin(S*I)/sqrt(S + exp(-I))")
    for model in [odd, *(case.model for case in CASES.values())]:
        theirs = sp.Matrix([*model.equations.values()]).jacobian(sp.symbols([*model.compartments]))
        point = {s: 0.3 + i / 7 for i, s in enumerate(sorted(theirs.free_symbols, key=str))}
        ours, theirs = (
            np.array(m.xreplace(point), dtype=complex) for m in (model.jacobian, theirs)
        )
        assert ours == pytest.approx(theirs)
