"""One problem posed in two ways has one R0, threshold, list of equilibria and elasticities."""

import re

import numpy as np
import pytest

import hostvector as hv
from explorers import assert_agrees_with_python, state_of
from hostvector import Flow, Infection, Model
from literature import deaths

SIR = Model([Infection("S", "I", "b*S*I/(S + I + R)"), Flow("I", "R", "0.1*I")], ["I"])
MASS_ACTION = Model([Infection("S", "I", "b*S*I/1000"), Flow("I", "R", "0.1*I")], ["I"])
IMMUNE = {"S": 399, "I": 1, "R": 600}
ZERO_FLOWS = {
    "vaccination": Flow("S", "R", "v*S"),
    "limited doses": Flow("S", "R", "min(v, S)"),
    "reinfection": Infection("R", "I", "v*R*I"),
    "deaths of the susceptible": Flow("S", None, "v*S"),
    "deaths from the disease": Flow("I", None, "v*I"),
    "immigration": Flow(None, "R", "v"),
}


@pytest.mark.parametrize("base", [SIR, MASS_ACTION], ids=["frequency", "mass action"])
@pytest.mark.parametrize("flow", ZERO_FLOWS.values(), ids=ZERO_FLOWS)
def test_a_flow_at_rate_zero_leaves_the_recovered_counted_as_susceptible(base, flow):
    model, values = base.with_flows(flow), {"b": 0.5, "v": 0}
    assert model.r0(values, IMMUNE) == pytest.approx(0.5 / 0.1)
    assert model.threshold("b", values, IMMUNE) == pytest.approx(0.1)
    assert model.elasticities(values, IMMUNE) == {"b": 1, "v": 0}
    assert model.equilibria(values, IMMUNE)[0].state == pytest.approx({"S": 1000, "I": 0, "R": 0})


def test_each_set_of_an_array_has_its_own_zero_flows():
    model = SIR.with_flows(Flow("S", "R", "v*S"), Flow("R", "S", "w*R"))
    values = {"b": 0.5, "v": [0, 0.03, 0, 0], "w": [0, 0.01, 0.01, 0]}
    assert model.r0(values, IMMUNE) == pytest.approx([5, 5 / 4, 5, 5])


def test_a_flow_that_is_zero_at_a_share_of_one_still_has_an_elasticity():
    model = SIR.with_flows(Infection("R", "I", "(1 - e)*R*I/1000"))
    assert model.elasticities({"b": 0.5, "e": 1}, {"S": 999, "I": 1}) == {"b": 1, "e": 0}
    model = model.with_flows(Flow("S", "R", "0.01*S"), Flow("R", "S", "0.01*R"))
    # R0 = 2.5 + 5 (1 - e)
    assert model.elasticities({"b": 0.5, "e": 1}, IMMUNE)["e"] == pytest.approx(-2)


def test_without_transmission_the_infected_still_return_to_the_susceptible():
    assert SIR.disease_free({"b": 0}, IMMUNE) == pytest.approx({"S": 1000, "I": 0, "R": 0})


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:R0 is 0")
@pytest.mark.parametrize("base", [SIR, MASS_ACTION], ids=["frequency", "mass action"])
def test_the_explorer_leaves_out_the_same_flows(tmp_path, base):
    flows = [
        type(flow)(flow.source, flow.target, flow.rate.replace("v", f"v{i}"))
        for i, flow in enumerate(ZERO_FLOWS.values())
    ]
    model = base.with_flows(*flows)
    values = dict.fromkeys(model.parameters, 0) | {"b": 0.5}
    presets = {name: {name: 1e-3} for name in model.parameters} | {"none": {"b": 0}}
    explorer = hv.explore(
        model, values, IMMUNE, [0, 10], sliders=[hv.Slider("b", "b", 0, 1)], presets=presets
    )
    assert_agrees_with_python(tmp_path, state_of(explorer), model)


def random_problem(seed):
    """Hosts, closed or not, and vectors, recruited or logistic. The disease is endemic."""
    random = np.random.default_rng(seed)
    closed, logistic, fatal = (seed >> bit & 1 for bit in range(3))
    flows = [Infection("S", "I", "a*S*Z/N"), Flow("I", "R", "g*I"), Flow("R", "S", "w*R")]
    flows += [Infection("U", "Z", "a*U*I/N"), *deaths("m", "U Z")]
    flows += [Flow(None, "U", "r*(U + Z)*(1 - (U + Z)/3000)" if logistic else "1000*r")]
    if not closed:
        flows += [Flow(None, "S", "1000*d"), *deaths("d", "S I R")]
        flows += [Flow("I", None, "d*I")] * fatal
    model = Model(flows, ["I", "Z"], {"N": "S + I + R"})
    typical = {"a": 0.4, "g": 0.15, "w": 0.01, "m": 0.1, "r": 0.4, "d": 1e-3}
    values = {name: typical[name] * random.uniform(0.7, 1.4) for name in model.parameters}
    return model, values, {"S": 700, "I": 5, "R": random.uniform(0, 600), "U": 2000}


# Each returns the problem, and the factors by which its rates and its sizes have changed.


def in_another_unit_of_time(model, values, initial, random):
    unit = random.choice([1 / 86400, 1 / 24, 365])
    return model, {name: unit * x for name, x in values.items()}, initial, unit, 1


def in_another_unit_of_size(model, values, initial, random):
    unit = float(random.choice([1e-3, 1e-6, 1e5]))

    def text(rate):
        return re.sub(r"\d000", lambda size: repr(unit * int(size[0])), rate)

    flows = [type(flow)(flow.source, flow.target, text(flow.rate)) for flow in model.flows]
    initial = {name: unit * x for name, x in initial.items()}
    return Model(flows, model.infected, model.where), values, initial, 1, unit


def as_equations(model, values, initial, random):
    equations = {name: str(rhs) for name, rhs in model.equations.items()}
    new = {"I": "a*S*Z/(S + I + R)", "Z": "a*U*I/(S + I + R)"}
    return Model.from_equations(equations, new, model.infected, model.where), values, initial, 1, 1


def with_flows_at_rate_zero(model, values, initial, random):
    ends = [random.choice([*model.compartments, None], 2, replace=False) for _ in range(3)]
    flows = [Flow(source, target, f"zero*{source or 1}") for source, target in ends]
    return model.with_flows(*flows), values | {"zero": 0}, initial, 1, 1


def answers(model, values, initial, rate=1, size=1):
    points = model.equilibria(values, initial)
    found = {"R0": model.r0(values, initial), "a": model.threshold("a", values, initial) / rate}
    for k, point in enumerate(points):
        found |= {(k, name): x / size for name, x in point.state.items()}
        found[k, point.stability] = point.eigenvalues[0].real / rate
    for of in ("R0", "I"):
        indices = model.elasticities(values, initial, of)
        found |= {(of, name): x for name, x in indices.items() if name != "zero"}
    return found


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 5))
def test_a_problem_posed_twice_has_one_answer(seed):
    problem, random = random_problem(seed), np.random.default_rng(seed)
    expected = pytest.approx(answers(*problem), rel=1e-6, abs=1e-8)
    for pose in (
        in_another_unit_of_time,
        in_another_unit_of_size,
        as_equations,
        with_flows_at_rate_zero,
    ):
        assert answers(*pose(*problem, random)) == expected, pose.__name__


def test_a_flow_that_is_zero_for_part_of_a_period_is_not_left_out():
    model = SIR.with_flows(ZERO_FLOWS["reinfection"])
    for steps in ({0: 0, 5: 2e-4}, {0: 2e-4, 5: 0}):
        values = {"b": 0.5, "v": hv.Schedule(steps, period=10)}
        assert model.r0(values, {"S": 400, "R": 600}, period=10) == pytest.approx(
            (0.2 + 0.06) / 0.1
        )
