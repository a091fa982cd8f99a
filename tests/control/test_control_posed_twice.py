"""One control problem, posed in two ways, has one optimum."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from hostvector import Flow, Infection, Model, Schedule
from hostvector.papers.dengue_fogging import model as fogging
from hostvector.papers.dengue_fogging import parameters

TOWN = {"S_h": 999, "I_h": 1, "S_v": 9000}
SEEDS = range(2)


def sir(effect="u"):
    infection = Infection("S", "I", f"b*(1 - {effect})*S*I/N")
    return Model([infection, Flow("I", "R", "g*I")], ["I"], {"N": "S + I + R"})


def drawn(seed):
    b, g, B = np.random.default_rng(seed).uniform([0.3, 0.1, 20], [0.6, 0.2, 300])
    return {"b": b, "g": g, "B": B}


def solved(values, model=None, cost="I + B*u^2", high=1, days=1, people=1, begin=0):
    initial, times = {"S": 990 / people, "I": 10 / people}, np.linspace(0, 60 / days, 7) + begin
    return (model or sir()).optimal_control(values, initial, times, {"u": (0, high)}, cost)


@pytest.mark.slow
@pytest.mark.parametrize("high", [4, 1e6])
def test_wide_bounds_do_not_hide_the_cheap_optimum_of_fogging(high):
    best = fogging.optimal_control(parameters, TOWN, range(101), {"u": (0, high)}, "I_h + 50*u^2")
    assert best.cost == pytest.approx(4526.39, abs=0.01)  # as with the bounds (0, 3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_wider_bounds_never_cost_more_and_no_constant_control_is_cheaper(seed):
    random = np.random.default_rng(seed)
    cost = f"I_h + {random.uniform(20, 120)}*u^{1 + seed % 2}"
    counted, costs = fogging.with_flows(Flow(None, "J", cost)), []
    for high in random.uniform([0.8, 2, 20], [2, 8, 200]):
        best = fogging.optimal_control(parameters, TOWN, range(0, 101, 20), {"u": (0, high)}, cost)
        levels = {"u": np.linspace(0, min(high, 3), 40)}
        assert best.cost <= counted.sweep(parameters | levels, TOWN, [0, 100]).final["J"].min()
        costs.append(best.cost)
    assert (np.diff(costs) < 1e-4 * costs[0]).all()


def test_the_working_range_widens_for_a_brief_strong_control():
    values = {"target": Schedule({0: 0, 0.99: 500})}
    best = Model([Flow(None, "x", "u")], []).optimal_control(
        values, {}, [0, 0.99, 1], {"u": (0, 1e4)}, "(u - target)^2"
    )
    assert best.controls["u"].values == pytest.approx([0, 500], abs=1e-3)


def test_a_square_root_of_the_control_leaves_no_spurious_optima():
    values, initial = {"b": 0.4, "g": 0.2}, {"S": 990, "I": 10}
    best = sir("sqrt(u)").optimal_control(values, initial, range(61), {"u": (0, 1)}, "I + 100*u")
    assert (best.cost, best.others) == (pytest.approx(1702.153, abs=1e-3), ())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("renamed", ["sqrt(u)", "u^2", "u^(1/3)", "sqrt(1 - u)"])
def test_a_control_renamed_as_a_power_has_the_same_optima(seed, renamed):
    plain, other = solved(drawn(seed)), solved(drawn(seed), sir(renamed), f"I + B*({renamed})^2")
    assert other.cost == pytest.approx(plain.cost, rel=1e-6)
    assert (len(other.others), other.unfinished) == (len(plain.others), 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_units_the_origin_of_time_and_a_flow_at_rate_zero_change_nothing(seed):
    values = drawn(seed)
    yearly = values | {name: 365 * values[name] for name in "bg"}
    costs = [
        365 * solved(yearly, days=365).cost,
        1e6 * solved(values | {"B": values["B"] / 1e6}, people=1e6).cost,
        solved(values, sir("u/100"), "I + B*(u/100)^2", high=100).cost,
        solved(values, begin=2024).cost,
        solved(values | {"v": 0}, sir().with_flows(Flow("S", "V", "v*S"))).cost,
    ]
    assert costs == pytest.approx([solved(values).cost] * 5, rel=1e-6)


def test_the_values_of_an_optimum_go_straight_into_simulate():
    best = solved(drawn(0) | {"g": Schedule({0: 0.1, 25: 0.2})})
    again = sir().simulate(best.values, {"S": 990, "I": 10}, best.run.times)
    assert again["I"] == pytest.approx(best.run["I"])
    assert pickle.loads(pickle.dumps(best)).values == best.values


def test_an_optimum_stored_without_values_gets_them_from_its_run():
    stored = Path(__file__).parents[1] / "promises" / "version_2" / "results.pickle"
    best = pickle.loads(stored.read_bytes())["optimum"]
    assert best.values == best.controls


def test_controls_that_differ_only_where_they_have_no_effect_are_one_optimum():
    model = sir().with_flows(Flow("I", "R", "v*I"), Flow("S", "R", "w*S"))
    bounds, cost = {"u": (0, 1), "v": (0, 2), "w": (0, 1)}, "I + 100*u + 3000*sqrt(v) + w*S"
    values, initial = {"b": 0.5, "g": 0.1}, {"S": 990, "I": 10}
    best = model.optimal_control(values, initial, range(0, 61, 10), bounds, cost)
    assert [other.cost for other in best.others if other.cost < 1.001 * best.cost] == []
