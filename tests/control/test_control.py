"""Pontryagin's conditions and the best control, against closed forms and another solver."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import odeint

from hostvector import Flow, Infection, Model, ModelError, Schedule
from hostvector.control import search
from hostvector.papers.dengue_fogging import model as fogging
from hostvector.papers.dengue_fogging import parameters
from literature import CASES

TOWN = {"S_h": 999, "I_h": 1, "S_v": 9000}
STEERED = Model([Flow(None, "x", "u")], [])


def cost_of(cost, u):
    counted = fogging.with_flows(Flow(None, "J", cost))
    return counted.simulate(parameters | {"u": u}, TOWN, [0, 100]).final["J"]


@pytest.mark.parametrize(("cost", "least"), [("I_h + 50*u^2", 4997.965), ("I_h + 50*u", 5276.302)])
def test_fogging_has_two_optima_and_the_cheaper_comes_first(cost, least):
    assert [cost_of(cost, 0), cost_of(cost, 1)] == pytest.approx([14023.818, 5584.309], abs=1e-3)
    best = fogging.optimal_control(parameters, TOWN, np.arange(101), {"u": (0, 1)}, cost)
    assert best.cost == pytest.approx(least, abs=2e-3)
    assert cost_of(cost, best.controls["u"]) == pytest.approx(best.cost, rel=1e-7)
    assert [other.cost for other in best.others] == pytest.approx([14024], abs=1)
    u = np.array(best.controls["u"].values)
    assert np.sum((u > 0.05) & (u < 0.95)) > 10, "neither optimum is bang-bang"


@pytest.mark.slow
def test_finer_steps_approach_the_smooth_control():
    times = np.linspace(0, 100, 801)
    best = fogging.optimal_control(parameters, TOWN, times, {"u": (0, 1)}, "I_h + 50*u^2")
    assert best.cost == pytest.approx(4997.6635, abs=0.01)


@pytest.mark.slow
def test_over_a_year_it_is_best_hardly_to_fog():
    times = np.linspace(0, 365, 14)
    best = fogging.optimal_control(parameters, TOWN, times, {"u": (0, 1)}, "I_h + 50*u^2")
    assert max(best.controls["u"].values) < 0.1
    assert best.run.final["R_h"] > 950


@pytest.mark.parametrize("times", [np.linspace(0, 1.5, 61), 1.5 * np.linspace(0, 1, 61) ** 2])
def test_the_least_integral_of_two_squares_is_a_hyperbolic_tangent(times):
    best = STEERED.optimal_control({}, {"x": 1}, times, {"u": (-10, 10)}, "x^2 + u^2")
    assert best.cost == pytest.approx(math.tanh(1.5), rel=1e-4)
    assert best.run["x"] == pytest.approx(np.cosh(1.5 - times) / np.cosh(1.5), abs=1e-3)
    assert best.others == ()


def test_two_controls_share_the_work_by_their_weights():
    model = Model([Flow(None, "x", "u + v")], [])
    controls, times = {"u": (-0.6, 0), "v": (-0.3, 0)}, np.linspace(0, 1, 41)
    best = model.optimal_control({"B": 3}, {"x": 1}, times, controls, "x^2 + 1.5*u^2 + B*v^2")
    assert best.cost == pytest.approx(math.tanh(1), rel=1e-4)  # as 1/1.5 + 1/3 = 1
    u, v = (np.array(best.controls[name].values) for name in "uv")
    assert u == pytest.approx(2 * v, abs=1e-3)


def test_the_cost_may_follow_the_time_and_a_schedule():
    values, times = {"level": Schedule({0: 0, 1.25: 1})}, [0, 1, 2, 3]
    best = STEERED.optimal_control(values, {}, times, {"u": (0, 3)}, "(u - t - level)^2")
    assert best.controls["u"].values == pytest.approx([0.5, 2.25, 3], abs=1e-5)


def test_a_top_is_not_taken_for_an_optimum():
    best = STEERED.optimal_control({}, {"x": 9}, [0, 1], {"u": (-1, 1)}, "2 - u^2")
    assert [best.cost, *(other.cost for other in best.others)] == pytest.approx([1, 1])


def test_no_small_change_improves_two_controls_of_an_epidemic():
    flows = [Infection("S", "I", "(1 - u)*0.5*S*I/N"), Flow("I", "R", "(0.1 + v)*I")]
    model, times = Model(flows, ["I"], {"N": "S + I + R"}), np.linspace(0, 40, 5)
    bounds = {"u": (0, 0.9), "v": (0, 0.2)}
    best = model.optimal_control({}, {"S": 99, "I": 1}, times, bounds, "I + 9*u^2 + 40*v^2")

    def cost(course):
        def rhs(y, t, u, v):
            new = (1 - u) * 0.005 * y[0] * y[1]
            return [-new, new - (0.1 + v) * y[1], y[1] + 9 * u**2 + 40 * v**2]

        y = [99, 1, 0]
        for pair in course.T:
            y = odeint(rhs, y, [0, 10], tuple(pair), rtol=1e-11, atol=1e-11)[-1]
        return y[2]

    course = np.array([best.controls[name].values for name in bounds])
    assert cost(course) == pytest.approx(best.cost, rel=1e-7)
    for change in np.random.default_rng(0).normal(0, 0.003, (20, 2, 4)):
        assert cost(np.clip(course + change, 0, [[0.9], [0.2]])) > best.cost


def test_a_run_that_did_not_converge_is_no_optimum(monkeypatch):
    monkeypatch.setattr(search, "MOST_ITERATIONS", 1)
    with pytest.raises(ModelError, match="did not converge"):
        fogging.optimal_control(
            parameters, TOWN, np.arange(0, 101, 5), {"u": (0, 1)}, "I_h + 50*u^2"
        )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"controls": {"w": (0, 1)}}, "no parameter 'w'"),
        ({"controls": ["u"]}, "must give bounds"),
        ({"controls": {"u": 1}}, "is a pair"),
        ({"controls": {"u": (1, 0)}}, "from low to high"),
        ({"controls": {"u": (0, np.inf)}}, "finite"),
        ({"controls": {"u": (-9, -8)}}, "'x' runs empty"),
        ({"cost": "x + B*u^2"}, "No value for 'B'"),
        ({"cost": "__import__('os')"}, "Cannot read"),
        ({"cost": None}, "running cost as text"),
        ({"cost": "log(x - 5)"}, "cost is undefined"),
        ({"times": [0]}, "a first and a last"),
        ({"times": np.arange(6000)}, "size limit"),
    ],
)
def test_bad_input_is_named(changes, message):
    given = {"times": [0, 1], "controls": {"u": (0, 1)}, "cost": "x + u^2"} | changes
    with pytest.raises(ModelError, match=message):
        STEERED.optimal_control({}, {"x": 1}, **given)


@pytest.mark.parametrize("name", ["Ross", "Ross in proportions", "infected births"])
def test_the_adjoint_equations_are_the_slopes_of_the_hamiltonian(name):
    model = CASES[name].model
    found = model.adjoint(f"{model.infected[0]} + W*mu^2", ["mu", "gamma"])
    H = sp.Symbol(model.infected[0]) + sp.Symbol("W") * sp.Symbol("mu") ** 2
    H += sum(sp.Symbol(f"lambda_{x}") * rhs for x, rhs in model.equations.items())
    assert sp.cancel(found.hamiltonian - H) == 0
    for x in model.compartments:
        assert sp.cancel(found.equations[x] + H.diff(sp.Symbol(x))) == 0
    for u in ("mu", "gamma"):
        assert sp.cancel(found.optimality[u] - H.diff(sp.Symbol(u))) == 0
    assert list(found.controls) == ["mu"], "H is linear in gamma"
    assert sp.cancel(H.diff(sp.Symbol("mu")).subs("mu", found.controls["mu"])) == 0


def test_the_best_fogging_is_clipped_to_its_bounds():
    best = fogging.adjoint("I_h + 50*u^2", {"u": (0, 1)}).controls["u"]
    point = {"S_v": 100, "I_v": 10, "lambda_I_v": 3}
    assert [best.subs(point | {"lambda_S_v": x}) for x in (-1, 0, 1)] == [0, sp.Rational(3, 10), 1]


def test_a_multiplier_does_not_take_the_name_of_a_parameter():
    found = Model([Flow("x", None, "(lambda_x + u)*x")], []).adjoint("x - u^2", ["u"])
    assert found.multipliers == {"x": sp.Symbol("psi_x")}
    assert found.controls == {}, "a parabola that opens downwards has no least point"
