"""Elasticities at the endemic equilibrium, and the thresholds of a thesis's model."""

import pytest

from awkward import FEW, TALLIED, vital
from hostvector import Flow, Infection, Model, ModelError
from hostvector.papers import dengue_fogging
from thesis_models import aquatic, fatal, hopf

SIS = Model(
    [Infection("S", "I", "force*S"), Flow("I", "S", "g*I")], ["I"], {"force": "b*I/(S + I)"}
)


def test_the_fogging_paper_has_the_indices_that_were_computed_apart():
    found = dengue_fogging.model.elasticities(dengue_fogging.parameters, of="I_h")
    assert [found["u"], found["A_v"], found["b"]] == pytest.approx(
        [-18.32567, 9.46836, 18.93652], abs=1e-5
    )


def test_a_closed_population_keeps_its_total():
    # S = N g/b, I = N (1 - g/b), and the force of infection is b - g.
    values = {"b": 0.3, "g": 0.1}
    assert SIS.elasticities(values, FEW, of="S") == pytest.approx({"b": -1, "g": 1})
    assert SIS.elasticities(values, FEW, of="I") == pytest.approx({"b": 0.5, "g": -0.5})
    assert SIS.elasticities(values, FEW, of="force") == pytest.approx({"b": 1.5, "g": -0.5})


def test_a_conserved_total_may_hold_a_parameter():
    # S + I/k stays at 900 + 100/k, and S = g/b. So I = k (900 - g/b) + 100 = 1100.
    flows = [Flow("S", None, "b*S*I/k"), Infection(None, "I", "b*S*I")]
    model = Model([*flows, Flow("I", None, "g*I"), Flow(None, "S", "g*I/k")], ["I"])
    found = model.elasticities({"b": 1e-3, "g": 0.4, "k": 2}, {"S": 900, "I": 100}, of="I")
    assert found == pytest.approx({"b": 8 / 11, "g": -8 / 11, "k": 10 / 11})


def test_of_two_endemic_equilibria_the_stable_one_counts():
    def infected(b):
        return fatal.model.equilibria(fatal.values | {"b": b})[-1].state["I_h"]

    slope = (infected(0.09 + 1e-7) - infected(0.09 - 1e-7)) / 2e-7
    found = fatal.model.elasticities(fatal.values, of="I_h")["b"]
    assert found == pytest.approx(0.09 * slope / 15.717841, rel=1e-5)


RIVALS = Model([Infection(None, x, f"{x}*(1 - {x} - 2*{y})") for x, y in ("AB", "BA")], ["A", "B"])
STRAINS = SIS.with_flows(Flow("Q", None, "Q"))


@pytest.mark.parametrize(
    ("model", "values", "initial", "of", "message"),
    [
        (SIS, {"b": 0.05, "g": 0.1}, FEW, "I", "one stable endemic equilibrium.*has none"),
        (hopf.model, hopf.values, hopf.initial, "I", "has none"),
        (RIVALS, {}, None, "A", "has 2"),
        (SIS, {"b": 0.3, "g": 0.1}, FEW, "forse", "Did you mean 'force'"),
        (SIS, {"b": 0.3, "g": 0.1}, None, "I", "Give the total"),
        (STRAINS, {"b": 0.3, "g": 0.1}, FEW, "Q", "'Q' is 0"),
        (TALLIED, {}, FEW, "C", "accumulates"),
        (vital("0.3*S*I/N"), {"b": 0.01, "d": 0.01}, FEW, "I", "no elasticity in 'b'"),
    ],
)
def test_an_index_that_does_not_exist_is_refused(model, values, initial, of, message):
    with pytest.raises(ModelError, match=message):
        model.elasticities(values, initial, of)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_a_parameter_that_cancels_has_no_threshold_and_raises_no_warning():
    with pytest.raises(ModelError, match="R0 is always 2.396"):
        aquatic.model.threshold("N_h", aquatic.values, aquatic.initial)
