"""R0 is taken at the equilibrium to which the model converges once the infection is removed."""

import numpy as np
import pytest
import sympy as sp

from awkward import AWKWARD, FEW, LEAKY, NEVER_RELEASED, TALLIED, WOLBACHIA, sis, vital
from hostvector import Flow, Infection, Model, ModelError, Schedule
from hostvector.papers import dengue_fogging
from literature import CASES, TOWN, deaths


@pytest.mark.parametrize(("model", "values", "initial", "r0"), AWKWARD.values(), ids=AWKWARD)
def test_r0_is_the_one_worked_out_by_hand(model, values, initial, r0):
    assert model.r0(values, initial) == pytest.approx(r0, rel=1e-10)


def test_the_point_can_be_seen_and_is_the_first_equilibrium():
    point = WOLBACHIA.disease_free({}, NEVER_RELEASED)
    assert point == pytest.approx({"U": 4500, "J": 0, "W": 0, "S": 1000, "I": 0})
    assert WOLBACHIA.equilibria({}, NEVER_RELEASED)[0].state == pytest.approx(point)


def test_enough_wolbachia_takes_over_and_the_zero_is_not_silent():
    start = NEVER_RELEASED | {"U": 500, "W": 4000}
    assert WOLBACHIA.disease_free({}, start)["W"] == pytest.approx(5000 * (1 - 0.11 / 0.9))
    with pytest.warns(UserWarning, match="R0 is 0 where 'U' ends up empty"):
        assert WOLBACHIA.r0({}, start) == 0


def test_a_zero_that_the_values_make_plain_needs_no_warning(recwarn):
    assert CASES["Ross"].model.r0(CASES["Ross"].values | {"a": 0}, TOWN) == 0
    assert not recwarn


def test_rivals_of_which_nothing_is_said_are_not_guessed():
    with pytest.raises(ModelError, match="where 'U', 'W' start. Give their sizes in `initial`"):
        WOLBACHIA.r0({}, FEW)
    with pytest.raises(ModelError, match="pass `initial` with 0"):
        WOLBACHIA.r0_formula()
    formula = WOLBACHIA.r0_formula(NEVER_RELEASED)
    assert float(formula.subs("S_total", 1000)) == pytest.approx(12**0.5)


def test_the_formula_has_a_total_for_each_compartment_that_keeps_its_members():
    for flows in (LEAKY, LEAKY[::-1]):
        formula = Model(flows, ["I"], {"N": "S + V + I"}).r0_formula()
        assert formula.subs({"S_total": 300, "V_total": 700}) == sp.Rational("1.32")


def test_many_infected_of_unknown_origin_are_not_guessed():
    model = Model(LEAKY, ["I"], {"N": "S + V + I"})
    start = {"S": 300, "V": 300, "I": 400}
    with pytest.raises(ModelError, match="how those in 'I' are shared among 'V', 'S'"):
        model.r0({}, start)
    assert model.equilibria({}, start)[-1].state["I"] == pytest.approx(2000 / 3)
    mixed = model.with_flows(Flow("S", "V", "0.01*S"), Flow("V", "S", "0.01*V"))
    assert mixed.r0({}, start) == pytest.approx(1.8)  # where they start no longer matters


def test_the_recovered_count_as_susceptible_unless_they_may_be_the_dead():
    sir = Model([Infection("S", "I", "3e-4*S*I"), Flow("I", "R", "0.1*I")], ["I"])
    start = {"S": 600, "I": 1, "R": 399}
    assert sir.r0({}, start) == pytest.approx(3)
    with pytest.raises(ModelError, match="whether 'R' holds the recovered.*add those who count"):
        sir.with_flows(Flow("I", "D", "0.01*I")).r0({}, start)


def test_births_that_nearly_balance_deaths_are_refused_where_the_size_matters():
    with pytest.raises(ModelError, match="Births and deaths do not balance.*slowly dies out"):
        vital("3e-4*S*I").r0({"b": 3.91e-5, "d": 1 / (70 * 365)}, FEW)


@pytest.mark.parametrize("initial", [None, {"S": 1}, {"S": 1e9, "I": 5}])
def test_a_growing_population_has_one_r0_at_any_size(initial):
    model, values = vital("0.3*S*I/N"), {"b": 5e-5, "d": 4e-5}
    assert model.r0(values, initial) == pytest.approx(0.3 / 0.10004)
    assert float(model.r0_formula().subs(values)) == pytest.approx(0.3 / 0.10004)
    assert model.elasticities(values, initial) == pytest.approx({"b": 0, "d": -4 / 10004}, abs=1e-8)


@pytest.mark.parametrize("count", [0, 50])
def test_a_tally_hides_no_equilibrium(count):
    free, endemic = TALLIED.equilibria({}, FEW | {"C": count})
    assert free.state == pytest.approx({"S": 1000, "I": 0, "C": 0})
    assert endemic.state == pytest.approx({"S": 240, "I": 380 / 3, "C": 0})
    assert (free.stability, endemic.stability) == ("unstable", "stable")


def test_a_model_with_no_such_point_says_why():
    with pytest.raises(ModelError, match="imported"):
        sis("S*I", Flow("S", "I", "0.01*S")).disease_free({}, FEW)
    with pytest.raises(ModelError, match="time 't'"):
        sis("t*S*I").disease_free({}, FEW)


def bitten(*rates, bite):
    flows = [Infection("S", "I", " + ".join(rates)), Infection(None, "Z", "a*I*(1 - Z)")]
    return Model([*flows, Flow("I", None, "g*I"), Flow("Z", None, "mu*Z")], ["I", "Z"], {"a": bite})


@pytest.mark.parametrize("bite", ["c*max(T - T0, 0)", "c*sqrt(T - T0)*sqrt(max(T - T0, 0))"])
@pytest.mark.parametrize(
    ("rates", "warm"),
    [(["a*S*Z", "beta*S*I"], 1 / 14 + (1 / 196 + 45 / 7) ** 0.5), (["a*S*Z"], (45 / 7) ** 0.5)],
)
def test_the_formula_keeps_a_max_and_a_root(bite, rates, warm):
    values = {"c": 0.02, "T": 28, "T0": 13, "beta": 0.02, "g": 0.14, "mu": 0.1, "S_total": 1}
    formula = bitten(*rates, bite=bite).r0_formula()
    assert formula.has(sp.Max)
    assert float(formula.subs(values)) == pytest.approx(warm)
    assert float(formula.subs(values | {"T": 10})) == pytest.approx((len(rates) - 1) / 7)


def test_a_power_of_the_infected_has_a_formula():
    assert float(sis("b*S*I^p").r0_formula().subs({"b": 1, "p": 1, "S_total": 3})) == 30
    assert sis("b*S*I^p").r0({"b": 3e-4, "p": 1}, FEW) == pytest.approx(3)
    assert sis("b*S*I^p").r0({"b": 1, "p": 2}, FEW) == 0
    with pytest.raises(ModelError, match="no derivative"):
        sis("b*S*I^p").r0({"b": 1, "p": 0.9}, FEW)


@pytest.mark.parametrize("first", [5, 20, 28, 31, 45])
def test_a_threshold_is_found_on_a_narrow_hump(first):
    model = bitten("0.12*a*Z*S", bite="2.02e-4*T*(T - 13.35)*sqrt(40.08 - T)")
    # R0² = 0.12 a²/(0.14 · 0.1), which is 1 at two roots of a polynomial in T.
    T = np.polynomial.Polynomial([0, 1])
    roots = (0.12 * (2.02e-4 * T * (T - 13.35)) ** 2 * (40.08 - T) - 0.014).roots()
    low, high = sorted(root.real for root in roots if not root.imag and root.real > 0)
    assert low == pytest.approx(31.86318, abs=1e-5)
    found = model.threshold("T", {"T": first, "g": 0.14, "mu": 0.1}, {"S": 1})
    assert found == pytest.approx(low if first < 33 else high)


def test_arrays_give_an_array():
    u, people = np.linspace(0, 2, 50), np.linspace(10, 1000, 50)
    case = CASES["Ross"]
    r0 = case.model.r0(case.values | {"mu": 0.1 + u}, {"S_h": list(people)})
    assert r0 == pytest.approx(np.sqrt(0.018 * 200 / (0.12 * people)) / (0.1 + u))
    point = case.model.disease_free(case.values | {"mu": 0.1 + u}, TOWN)
    assert point["S_v"] == pytest.approx(200 / (0.1 + u))
    assert case.model.r0(case.values | {"a": [0.3]}, TOWN).shape == (1,)


@pytest.mark.filterwarnings("ignore:R0 is 0")
def test_the_sets_of_an_array_may_differ_in_kind():
    case, r = CASES["logistic mosquitoes"], np.random.default_rng(0).uniform(0, 0.3, 200)
    expected = np.sqrt(7.5 * np.maximum(1 - 0.1 / r, 0))
    assert case.model.r0(case.values | {"r": r}, TOWN) == pytest.approx(expected)
    assert WOLBACHIA.r0({}, FEW | {"U": 1000, "W": [0, 4000, 1]}) == pytest.approx(
        [12**0.5, 0, 12**0.5]
    )
    births = [3e-5, 4e-5, 5e-5]
    assert vital("0.3*S*I/N").r0({"b": births, "d": 4e-5}, FEW) == pytest.approx(
        [0.3 / 0.10004] * 3
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gamma_h": [0.1, 0.2, -1]}, r"Set 2 \(gamma_h = -1.0\) fails.*never ends"),
        ({"u": [1, 2], "b": [1, 2, 3]}, "one length"),
        ({"u": [1, np.nan]}, "finite"),
        ({"u": Schedule({0: 1}), "b": [1, 2]}, "Schedule"),
        ({"w": [1, 2]}, "no parameter 'w'"),
    ],
)
def test_a_bad_array_is_named(changes, message):
    with pytest.raises(ModelError, match=message):
        dengue_fogging.model.r0(dengue_fogging.parameters | changes)


def test_a_set_that_balances_is_not_lost_among_those_that_do_not():
    with pytest.raises(ModelError, match=r"Set 1 \(b = 5e-05\) fails. Births and deaths"):
        vital("3e-4*S*I").r0({"b": [4e-5, 5e-5], "d": 4e-5}, FEW)
    with pytest.warns(UserWarning, match="R0 is 0"):
        r0 = vital("3e-4*S*I").r0({"b": [0, 0.5], "d": 0.5}, FEW)
    assert r0 == pytest.approx([0, 0.5])


def test_a_large_ring_has_a_number_and_no_formula():
    flows = []
    for i in range(10):
        flows += [Infection(f"S{i}", f"I{i}", f"b*S{i}*(I{i} + 0.1*I{(i + 1) % 10})")]
        flows += [Flow(None, f"S{i}", "1"), *deaths("0.1", f"S{i} I{i}")]
    ring = Model(flows, [f"I{i}" for i in range(10)])
    assert ring.r0({"b": 0.02}) == pytest.approx(2.2)
    with pytest.raises(ModelError, match="10 compartments infect one another"):
        ring.r0_formula()
