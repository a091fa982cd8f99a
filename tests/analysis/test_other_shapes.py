"""Tallies, fading compartments and collapsing populations, against values worked out by hand."""

import numpy as np
import pytest
import sympy as sp

from awkward import DAILY, FATAL, FEW, LOGISTIC, bitten_by, sis
from hostvector import Flow, Infection, Model, ModelError
from literature import deaths

SOME = FEW | {"U": 10}


def filled(points):
    return [{name: x for name, x in point.state.items() if x} for point in points]


def test_a_tally_is_not_taken_for_the_recovered_if_the_infected_have_another_way_out():
    with pytest.raises(ModelError, match="whether 'D' holds the recovered"):
        Model([*FATAL, Flow("I", None, "0.01*I")], ["I"]).r0({}, FEW | {"D": 500})


def test_the_recovered_are_not_all_given_to_the_compartment_with_the_shorter_illness():
    flows = [Infection("S", "E", "3e-4*S*I"), Flow("E", "I", "E"), Flow("I", "R", "0.1*I")]
    flows += [Infection("V", "A", "1e-4*V*I"), Flow("A", "R", "0.1*A")]
    with pytest.raises(ModelError, match="how those in 'R' are shared among 'S', 'V'"):
        Model(flows, ["E", "I", "A"]).r0({}, {"S": 600, "V": 100, "R": 300})


@pytest.mark.parametrize("total", ["1000", "S + I + R", "S + I + R + D"])
@pytest.mark.parametrize("start", [FEW, {"S": 970, "I": 10, "R": 20, "D": 0}])
@pytest.mark.parametrize("g", [0, 0.1])
def test_an_outbreak_with_deaths_has_one_equilibrium_that_stands_for_all(total, start, g):
    flows = [Infection("S", "I", "0.3*S*I/N"), Flow("I", "R", "g*I"), Flow("I", "D", "0.02*I")]
    points = Model(flows, ["I"], {"N": total}).equilibria({"g": g}, start)
    assert filled(points) == [pytest.approx({"S": 1000})]
    assert points[0].eigenvalues[0] == pytest.approx(0.28 - g)


def test_the_disease_free_equilibrium_is_listed_though_a_rate_is_zero_over_zero_there():
    points = sis("3e-4*S*I", Flow("I", "S", "B*I/(I + B)")).equilibria({"B": 0}, FEW)
    assert [point.state["S"] for point in points] == pytest.approx([1000, 1000 / 3])


def test_a_compartment_that_only_multiplies_during_infection_has_its_equilibrium_and_a_formula():
    flows = [Flow(None, "T", "10"), Infection("T", "I", "b*T*I"), *deaths("0.1", "T I Z")]
    model = Model([*flows, Flow(None, "Z", "0.01*I*Z"), Flow("I", None, "I*Z")], ["I"])
    start = {"T": 100, "I": 1, "Z": 1}
    stable = [p for p in model.equilibria({"b": 0.01}, start) if p.stability == "stable"]
    assert filled(stable) == [pytest.approx({"T": 50, "I": 10, "Z": 0.4})]
    assert model.r0_formula(start) == 1000 * sp.Symbol("b")


def test_the_formula_is_taken_where_a_habit_has_faded():
    equations = {"I": "b*(1 - x/2)*(1 - I)*I - g*I", "x": "k*x*(1 - x)*(w*I - 1)"}
    model = Model.from_equations(equations, {"I": "b*(1 - x/2)*(1 - I)*I"}, ["I"])
    assert model.r0_formula({"I": 0.01, "x": 0.5}) == sp.sympify("b/g")


def test_a_population_on_the_brink_is_gone():
    values = DAILY | {"r": 0.1}
    with pytest.warns(UserWarning, match="'U' ends up empty"):
        assert LOGISTIC.r0(values, SOME) == 0
    assert filled(LOGISTIC.equilibria(values, SOME)) == [pytest.approx({"S": 1000})]


@pytest.mark.filterwarnings("ignore:R0 is 0")
@pytest.mark.parametrize("unit", [1 / 86400, 1, 365])
def test_many_sets_on_both_sides_of_extinction_in_any_unit_of_time(unit):
    u = np.linspace(0, 0.6, 300)
    values = {name: unit * x for name, x in (DAILY | {"u": u}).items()}
    expected = np.sqrt(2.7 * np.maximum(0.3 - u, 0) / 0.4 / (0.1 + u))
    assert LOGISTIC.r0(values, SOME) == pytest.approx(expected, abs=1e-7)


@pytest.mark.slow
def test_a_threshold_says_where_r0_jumps():
    # Breeding keeps up with deaths while c is below the top of M (1 - M/3000), which is 750.
    model = bitten_by(Flow(None, "U", "1e-3*M^2*(1 - M/3000)"), *deaths("1e-3*c", "U Z"))
    with pytest.raises(ModelError, match=r"jumps past 1 (at 750|between 749\.9)"):
        model.threshold("c", {"a": 0.5, "g": 0.1, "c": 700}, FEW | {"U": 3000})
