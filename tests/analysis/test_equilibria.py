"""Equilibria and their stability."""

import numpy as np
import pytest

from hostvector import Flow, Infection, Model, ModelError
from hostvector.papers import dengue_fogging, west_nile
from literature import CASES, SIR, SIR_TOTAL, SIR_VALUES, deaths

SIS = Model([SIR[0], Flow("I", "S", "gamma*I")], ["I"], {"N": "S + I"})


def kinds(points):
    return [(point.endemic, point.stability) for point in points]


def test_a_conserved_total_does_not_make_a_point_marginal():
    free, endemic = SIS.equilibria(SIR_VALUES, {"S": 899, "I": 1})
    assert kinds([free, endemic]) == [(False, "unstable"), (True, "stable")]
    assert endemic.state == pytest.approx({"S": 300, "I": 600})
    assert endemic.eigenvalues == pytest.approx([-0.2])


def test_at_the_threshold_there_is_one_marginal_point():
    assert kinds(SIS.equilibria({"beta": 0.1, "gamma": 0.1}, {"S": 900})) == [(False, "marginal")]
    ross = CASES["Ross in proportions"]
    assert kinds(ross.model.equilibria(ross.values | {"m": 2 / 3})) == [(False, "marginal")]


@pytest.mark.parametrize("excess", [1e-2, 1e-5, 1e-8])
def test_an_endemic_point_is_found_just_above_the_threshold(excess):
    _, endemic = SIS.equilibria({"beta": 0.1 * (1 + excess), "gamma": 0.1}, {"S": 1e7})
    assert endemic.state["I"] == pytest.approx(1e7 * excess / (1 + excess), rel=1e-5)
    assert endemic.stability == "stable"


def test_one_point_stands_for_the_continuum_of_sir_without_births():
    (point,) = Model(SIR, ["I"], SIR_TOTAL).equilibria(SIR_VALUES, {"S": 999, "I": 1})
    assert point.state == pytest.approx({"S": 1000, "I": 0, "R": 0})
    assert point.stability == "unstable"


@pytest.mark.parametrize(
    "name", sorted(set(CASES) - {"SIR without births", "SIR with mass action"})
)
def test_the_stable_point_is_where_a_long_run_ends(name):
    case = CASES[name]
    start = dict.fromkeys(case.model.compartments, 0.1) | (case.initial or {})
    (stable,) = [p for p in case.model.equilibria(case.values, start) if p.stability == "stable"]
    end = case.model.simulate(case.values, start, [0, 2e6]).final
    assert stable.endemic
    assert stable.state == pytest.approx(end, rel=1e-6)


def test_logistic_growth_has_a_point_without_mosquitoes():
    case = CASES["logistic mosquitoes"]
    points = case.model.equilibria(case.values, case.initial)
    assert [p.state["S_v"] for p in points if not p.endemic] == pytest.approx([4000, 0])
    assert len(points) == 3


def test_each_strain_has_a_point_of_its_own():
    case = CASES["two strains"]
    points = case.model.equilibria(case.values)
    assert [p.state["S"] for p in points] == pytest.approx([100, 50, 100 / 3])
    assert [p.stability for p in points] == ["unstable", "unstable", "stable"]


def test_a_backward_bifurcation_gives_three_points():
    values = west_nile.parameters | {"d_B": 0.5, "Pi_M": 20000}
    points = west_nile.model.equilibria(values)
    assert west_nile.model.r0(values) == pytest.approx(0.779908, abs=1e-6)
    assert [p.state["B_i"] for p in points] == pytest.approx([0, 108.37583, 146.27227], abs=1e-5)
    assert [p.stability for p in points] == ["stable", "unstable", "stable"]


def test_imported_cases_leave_no_disease_free_equilibrium():
    model = SIS.with_flows(Flow("S", "I", "0.001*S"))
    (point,) = model.equilibria(SIR_VALUES, {"S": 1})
    assert point.state["I"] == pytest.approx(max(np.roots([-0.3, 0.199, 0.001])))


def test_a_rate_that_changes_sign_is_handled():
    flows = [Flow(None, "S", "r*S*log(K/S)"), Infection("S", "I", "b*S*I"), *deaths("mu", "I")]
    points = Model(flows, ["I"]).equilibria({"r": 0.2, "K": 1000, "b": 0.001, "mu": 0.1})
    assert [p.state["S"] for p in points] == pytest.approx([1000, 100])
    assert points[1].state["I"] == pytest.approx(200 * np.log(10))


def test_limited_treatment_gives_points_on_both_sides_of_its_kink():
    model = SIS.with_flows(Flow("I", "S", "min(0.3*I, 20)"))
    points = model.equilibria(SIR_VALUES, {"S": 1000})
    expected = [0, *sorted(np.roots([-0.0003, 0.2, -20]))]
    assert [p.state["I"] for p in points] == pytest.approx(expected)


def test_a_centre_is_marginal():
    flows = [Flow(None, "x", "x"), Infection("x", "y", "x*y"), Flow("y", None, "2*y")]
    points = Model(flows, ["y"]).equilibria({})
    assert kinds(points) == [(False, "unstable"), (True, "marginal")]


def test_slow_eigenvalues_beside_fast_ones_still_count():
    _, endemic = dengue_fogging.model.equilibria(dengue_fogging.parameters)
    assert endemic.stability == "stable"
    assert endemic.eigenvalues[0] == pytest.approx(-2.38487e-5 + 5.44987e-4j, rel=1e-5)


def test_a_model_with_no_equilibria_to_find_says_why():
    with pytest.raises(ModelError, match="time 't'"):
        SIS.with_flows(Flow("I", "S", "t*I")).equilibria(SIR_VALUES, {"S": 1})
    with pytest.raises(ModelError, match="division by zero"):
        dengue_fogging.model.equilibria(dengue_fogging.parameters | {"N_h": 0})


def test_two_serotypes_have_a_point_for_each_and_one_for_both():
    flows = [Flow(None, "S", "mu*N"), Flow(None, "V", "A"), *deaths("m", "V V1 V2")]
    flows += deaths("mu", "S I1 I2 R1 R2 Y1 Y2 R")
    for i, j in ["12", "21"]:
        flows += [
            Infection("S", f"I{i}", f"b{i}*S*V{i}/N"),
            Infection(f"R{j}", f"Y{i}", f"0.8*b{i}*R{j}*V{i}/N"),
            Infection("V", f"V{i}", f"0.4*V*(I{i} + Y{i})/N"),
            Flow(f"I{i}", f"R{i}", f"0.14*I{i}"),
            Flow(f"Y{i}", "R", f"0.14*Y{i}"),
        ]
    total = {"N": "S + I1 + I2 + R1 + R2 + Y1 + Y2 + R"}
    model = Model(flows, ["I1", "I2", "Y1", "Y2", "V1", "V2"], total)
    points = model.equilibria({"mu": 4e-5, "A": 5000, "m": 0.07, "b1": 0.3, "b2": 0.35}, {"S": 1e5})
    present = [(p.state["I1"] > 0, p.state["I2"] > 0) for p in points]
    assert present == [(False, False), (True, False), (False, True), (True, True)]
