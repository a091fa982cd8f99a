"""Cost-effectiveness, against a table worked by hand and a model with a closed form."""

import pickle
from importlib import import_module
from math import nan

import numpy as np
import pytest
from matplotlib.figure import Figure

from hostvector import Flow, Infection, Model, ModelError
from hostvector.control.search import NotConverged
from hostvector.control.strategies import Strategies, Strategy

# Over one unit of time, u averts 20u cases and v averts 10v. With a weight of 1 on a case, the
# optimal controls are u = 10/A and v = 5/B.
LINEAR = Model([Flow(None, "C", "100 - 20*u - 10*v")], [])
PROBLEM = {
    "values": {"A": 20, "B": 20},
    "initial": {},
    "times": [0, 0.5, 1],
    "controls": {"u": (0, 1), "v": (0, 1)},
    "cost": "100 - 20*u - 10*v + A*u^2 + B*v^2",
    "flow": (None, "C"),
    "spending": {"u": "A*u^2", "v": "B*v^2"},
}


def ranked(**points):
    return Strategies([Strategy((name,), *point) for name, point in points.items()], {}, 1000)


def linear(**changes):
    return LINEAR.strategies(**PROBLEM | changes)


def test_dominated_and_extendedly_dominated_strategies_leave_the_frontier():
    found = ranked(A=(100, 1000), B=(150, 3000), C=(140, 3500), D=(300, 5000))
    frame = found.to_frame()
    assert list(frame.index) == ["A", "C", "B", "D"]
    assert list(frame.status[1:3]) == ["dominated", "extendedly dominated"]
    assert list(frame.ICER) == pytest.approx([10, nan, nan, 20], nan_ok=True)
    assert list(frame.ACER) == pytest.approx([10, 25, 20, 50 / 3])
    frontier = found.plot(Figure().add_subplot()).lines[0].get_xydata()
    assert frontier.tolist() == [[0, 0], [100, 1000], [300, 5000]]


def test_doing_nothing_is_a_comparator_too():
    found = ranked(harm=(-5, 10), idle=(0, 0), cheap=(-9, -50), saving=(10, -20), twin=(10, -20))
    assert {row.name: row.status for row in found} == {
        "cheap": "averts no cases",
        "harm": "dominated",
        "idle": "equivalent",
        "saving": "on the frontier",
        "twin": "equivalent",
    }
    assert found["saving"].icer == -2


@pytest.mark.parametrize("seed", range(5))
def test_the_frontier_holds_the_best_strategy_for_each_willingness_to_pay(seed):
    points = np.random.default_rng(seed).uniform(1, 100, (12, 2))
    found = ranked(**{f"s{k}": point for k, point in enumerate(points)})
    benefit = np.geomspace(1e-3, 1e4, 20_000)[:, None] * points[:, 0] - points[:, 1]
    best = {f"s{k}" for k in benefit.argmax(axis=1)[benefit.max(axis=1) > 0]}
    assert {row.name for row in found if row.status == "on the frontier"} == best


def test_each_subset_has_its_own_optimum():
    found = pickle.loads(pickle.dumps(linear()))
    frame = found.to_frame()
    assert list(frame.index) == ["v", "u", "u + v"]
    expected = [[2.5, 1.25, 98.75], [10, 5, 95], [12.5, 6.25, 93.75]]
    assert frame[["averted", "spending", "cost"]].values == pytest.approx(np.array(expected), 1e-4)
    assert LINEAR.simulate(found["v"].optimum.values, {}, [0, 1]).final["C"] == pytest.approx(97.5)
    assert "(`u` = 0, `v` = 0) gives 100 cases" in found._repr_markdown_()


def test_a_control_left_out_is_held_at_its_value_or_else_its_lower_bound():
    found = linear(values={"A": 20, "B": 20, "v": 0.1}, controls={"u": (0.2, 1), "v": (0, 1)})
    assert (found.baseline, found.cases) == ({"u": 0.2, "v": 0.1}, pytest.approx(95))
    assert (found["u"].averted, found["u"].spending) == pytest.approx((6, 4.2), rel=1e-4)


def test_a_control_that_is_not_worth_using_adds_no_strategy():
    found = linear(cost="100 - 20*u - 10*v + A*u^2 + B*v", spending={"u": "A*u^2", "v": "B*v"})
    assert [row.status for row in found] == ["equivalent", "on the frontier", "equivalent"]
    assert found["v + u"].averted == found["u"].averted


def test_a_strategy_that_did_not_converge_takes_no_part(monkeypatch):
    module = import_module("hostvector.control.strategies")
    solve = module.optimal_control

    def failing(system, values, initial, times, controls, *rest):
        if list(controls) == ["u"]:
            raise NotConverged
        return solve(system, values, initial, times, controls, *rest)

    monkeypatch.setattr(module, "optimal_control", failing)
    found = linear()
    assert [row.name for row in found] == ["v", "u + v", "u"]
    assert "| u |  |  |  |  | did not converge |" in found._repr_markdown_()
    assert found["u + v"].cost == pytest.approx(93.75)


@pytest.mark.slow
def test_more_controls_never_cost_more_in_an_epidemic():
    flows = [Infection("S", "I", "(1 - u)*0.5*S*I/N"), Flow("I", "R", "(0.1 + v)*I")]
    model = Model([*flows, Flow("S", "R", "w*S")], ["I"], {"N": "S + I + R"})
    spending = {"u": "30*u^2", "v": "5*v*I", "w": "4000*w^2"}
    bounds, cost = {"u": (0, 0.9), "v": (0, 0.3), "w": (0, 0.1)}, " + ".join(spending.values())
    problem = {"S": 99, "I": 1}, np.linspace(0, 40, 5), bounds, f"I + {cost}", ("S", "I")
    found = model.strategies({}, *problem, spending)
    pairs = [(a, b) for a in found for b in found if {*a.controls} < {*b.controls}]
    assert len(pairs) == 12
    assert all(more.cost <= fewer.cost for fewer, more in pairs)
    without = model.simulate(dict.fromkeys(bounds, 0), {"S": 99, "I": 1}, [0, 40]).final["S"]
    assert found["v"].averted == pytest.approx(found["v"].optimum.run.final["S"] - without)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"spending": {"u": "u"}}, "for each of 'u', 'v'"),
        ({"spending": "u + v"}, "must map names"),
        ({"spending": {"u": "u) + (v", "v": "v"}}, "Cannot read"),
        ({"spending": {"u": "price*u", "v": "v"}}, "No value for 'price'"),
        ({"spending": {"u": "-u", "v": "v"}}, "`spending` must not"),
        ({"flow": "C"}, "is a pair"),
        ({"flow": ("C", None)}, "No flow leads"),
        ({"times": [0]}, "a first and a last"),
        ({"values": {"A": 20, "B": 20, "u": 2}}, "outside its bounds"),
        ({"values": {"A": 20, "B": 20, "vv": 0}}, "no parameter 'vv'"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ModelError, match=message):
        linear(**changes)
