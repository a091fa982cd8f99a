"""The probability of extinction, against closed forms, generating functions and counted runs."""

import numpy as np
import pytest
from scipy.stats import binomtest

from hostvector import Flow, Infection, Model, ModelError, Schedule
from hostvector.papers import zika
from literature import CASES, deaths

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROSS = CASES["Ross"].model
VALUES = {"a": 0.3, "b": 0.5, "c": 0.5, "gamma": 0.1, "A": 200, "mu": 0.1}
PERSON, MOSQUITO = {"S_h": 999, "I_h": 1, "S_v": 2000}, {"S_h": 1000, "S_v": 1999, "I_v": 1}
SIR = Model([Infection("S", "I", "beta*S*I/N"), Flow("I", "R", "I")], ["I"], {"N": "S + I + R"})


def least_fixed_point(generating, types):
    q = np.zeros(types)
    for _ in range(5000):
        q = np.array(generating(*q))
    return q


def test_one_person_one_mosquito_and_several_of_each():
    assert ROSS.extinction(VALUES, PERSON) == pytest.approx(5 / 12, rel=1e-12)
    assert ROSS.extinction(VALUES, MOSQUITO) == pytest.approx(8 / 15, rel=1e-12)
    several = {"S_h": 998, "I_h": 2, "S_v": 2000, "I_v": 3}
    assert ROSS.extinction(VALUES, several) == pytest.approx((5 / 12) ** 2 * (8 / 15) ** 3)
    assert ROSS.extinction(VALUES, {"S_h": 999, "I_h": 1}) == pytest.approx(5 / 12)
    assert ROSS.extinction(VALUES, {"S_h": 1000}) == 1


def test_a_latent_mosquito_may_die_before_it_infects():
    flows = [flow for flow in ROSS.flows if flow.target != "I_v"]
    flows += [Infection("S_v", "E_v", "a*c*S_v*I_h/N_h"), Flow("E_v", "I_v", "0.1*E_v")]
    latent = Model(flows + deaths("mu", "E_v"), ["I_h", "E_v", "I_v"], ROSS.where)
    assert latent.extinction(VALUES, PERSON) == pytest.approx(2 / 3, rel=1e-12)


@pytest.mark.parametrize("excess", [1e6, 1, 1e-3, 1e-6, 1e-9])
def test_it_is_right_however_close_r0_is_to_one(excess):
    survival = 1 - SIR.extinction({"beta": 1 + excess}, {"S": 999, "I": 1})
    assert survival == pytest.approx(excess / (1 + excess), rel=1e-5, abs=0)
    to_people = (1 + excess) / 3  # a person infects 3 mosquitoes
    survival = 1 - ROSS.extinction(VALUES | {"b": to_people / 3}, PERSON)
    assert survival == pytest.approx(excess / (to_people * 4), rel=1e-5, abs=0)


@pytest.mark.parametrize("beta", [0, 0.5, 1 - 1e-12, 1])
def test_up_to_the_threshold_extinction_is_certain(beta):
    assert SIR.extinction({"beta": beta}, {"S": 999, "I": 1}) == 1


@pytest.mark.parametrize("kind", [Infection, Flow])
def test_an_infected_birth_adds_one_whatever_r0_calls_it(kind):
    vertical = ROSS.with_flows(kind(None, "I_v", "0.04*I_v"))
    _, q = least_fixed_point(
        lambda h, v: [(0.1 + 0.3 * h * v) / 0.4, (0.1 + 0.15 * v * h + 0.04 * v * v) / 0.29], 2
    )
    assert vertical.extinction(VALUES, MOSQUITO) == pytest.approx(q, rel=1e-10)


@pytest.mark.parametrize("kind", [Infection, Flow])
def test_a_relapse_only_moves_one_whatever_r0_calls_it(kind):
    flows = [Infection("S", "I", "2*S*I/1000"), Flow("I", "S", "I"), Flow("I", "L", "0.5*I")]
    relapsing = Model([*flows, kind("L", "I", "0.3*L"), Flow("L", "S", "0.1*L")], ["I", "L"])
    q = least_fixed_point(lambda i, z: [(2 * i * i + 1 + 0.5 * z) / 3.5, 0.75 * i + 0.25], 2)
    assert relapsing.extinction({}, {"S": 999, "L": 1}) == pytest.approx(q[1], rel=1e-10)


def test_a_safe_town_is_a_danger_only_if_its_cases_can_reach_another():
    flows = [Infection(f"S{i}", f"I{i}", f"b{i}*S{i}*I{i}/1000") for i in (1, 2)]
    flows += [Flow("I1", "S1", "I1"), Flow("I2", "S2", "I2"), Flow("I1", "I2", "m*I1")]
    towns, start = Model(flows, ["I1", "I2"]), {"S1": 999, "I1": 1, "S2": 1000}
    values = {"b1": 0.5, "b2": 4, "m": 0.2}
    (q,) = least_fixed_point(lambda q: [(0.5 * q * q + 1 + 0.2 / 4) / 1.7], 1)
    assert towns.extinction(values, start) == pytest.approx(q, rel=1e-10)
    assert towns.extinction(values | {"m": 0}, start) == 1


def test_the_formula_agrees_with_counted_runs_and_not_with_those_of_a_wrong_rate():
    model = Model(
        [
            Infection("S", "E", "beta*S*(I + 0.3*A)/1000"),
            Flow("E", "I", "0.6*E"),
            Flow("E", "A", "0.4*E"),
            Flow("A", "I", "0.2*A"),
            *(Flow(name, "R", name) for name in "IA"),
        ],
        ["E", "I", "A"],
    )
    start = {"S": 998, "E": 1, "A": 1}
    probability = model.extinction({"beta": 3}, start)
    for beta, agrees in ((3, True), (3.5, False)):
        final = model.sample({"beta": beta}, start, [0, 30], 3000, seed=0).final
        assert (binomtest(int((final["R"] < 100).sum()), 3000, probability).pvalue > 1e-3) == agrees


def test_those_who_are_immune_at_the_start_stay_immune():
    start = {"S": 599, "I": 1, "R": 400}
    assert SIR.extinction({"beta": 3}, start) == pytest.approx(1 / 1.8)
    mortal = SIR.with_flows(Flow(None, "S", "0.1"), *deaths("1e-4", "S I R"))
    assert mortal.extinction({"beta": 3}, start) == pytest.approx(1.0001 / 1.8)


def test_an_initial_condition_far_from_equilibrium_gets_a_warning():
    with pytest.warns(UserWarning, match="is 0.417 at .* would be 0.238 .*`sample`"):
        assert ROSS.extinction(VALUES, PERSON | {"S_v": 4000}) == pytest.approx(5 / 12)


@pytest.mark.parametrize(
    ("model", "values", "initial", "message"),
    [
        (SIR, {"beta": 2}, {"S": 0.999, "I": 0.001}, "proportions"),
        (zika.model, zika.parameters, {"i_h": 1}, "too few .* proportions"),
        (SIR, {"beta": Schedule({0: 2, 1: 0})}, {"S": 9, "I": 1}, "constant rates.*`sample`"),
        (SIR.with_flows(Flow("I", "R", "t*I")), {"beta": 2}, {"S": 9, "I": 1}, "constant rates"),
        (SIR.with_flows(Flow(None, "I", "0.1")), {"beta": 2}, {"S": 9, "I": 1}, "imported"),
        (SIR, {"beta": 2}, {"S": 9, "i": 1}, "no compartment 'i'"),
        (Model([Flow("X", None, "X")], []), {}, {"X": 1}, "no compartment as `infected`"),
        (ROSS.with_flows(Flow("I_v", None, "0.01*I_h")), VALUES, PERSON, "not independent"),
    ],
)
def test_what_is_no_branching_process_is_refused(model, values, initial, message):
    with pytest.raises(ModelError, match=message):
        model.extinction(values, initial)


VERTICAL = {"b": 0.15, "c": 0.15, "g": 0.2, "m": 0.1, "q": 0.5}
ONE_MOSQUITO = {"S": 1000, "S_v": 999, "I_v": 1}
# The births and deaths of infected and of susceptible mosquitoes, as papers print them.
BIRTHS = [
    ("m*q*I_v - m*I_v", "m*(S_v + (1-q)*I_v) - m*S_v"),
    ("-m*(1-q)*I_v", "m*(S_v + I_v - q*I_v) - m*S_v"),
    ("(q*m - m)*I_v", "m*N_v - q*m*I_v - m*S_v"),
    ("m*q*I_v - m*I_v", "m*(N_v - q*I_v) - m*S_v"),
    ("0.05*I_v - 0.1*I_v", "0.1*(S_v + 0.5*I_v) - 0.1*S_v"),
]


def vertical_equations(infected, susceptible):
    people, mosquitoes = "b*S*I_v/N", "c*S_v*I/N"
    equations = {"S": f"-{people}", "I": f"{people} - g*I", "R": "g*I"}
    equations |= {"S_v": f"{susceptible} - {mosquitoes}", "I_v": f"{infected} + {mosquitoes}"}
    where = {"N": "S + I + R", "N_v": "S_v + I_v"}
    return Model.from_equations(equations, {"I": people, "I_v": mosquitoes}, ["I", "I_v"], where)


def vertical_flows():
    flows = [Infection("S", "I", "b*S*I_v/N"), Infection("S_v", "I_v", "c*S_v*I/N")]
    flows += [Flow(None, "S_v", "m*(S_v + (1-q)*I_v)"), Flow(None, "I_v", "m*q*I_v")]
    flows += [Flow("I", "R", "g*I"), *deaths("m", "S_v I_v")]
    return Model(flows, ["I", "I_v"], {"N": "S + I + R"})


def of(model, values):
    return {name: values[name] for name in model.parameters}


@pytest.mark.parametrize("births", BIRTHS)
def test_births_in_an_equation_do_not_cancel_deaths(births):
    model = vertical_equations(*births)
    assert model.extinction(of(model, VERTICAL), ONE_MOSQUITO) == pytest.approx(0.70394, abs=1e-5)
    assert ("I_v", "S_v") not in [(flow.source, flow.target) for flow in model.flows]


def test_sampled_runs_have_those_births_and_deaths():
    """With no bites, infected mosquitoes are a linear birth and death process."""
    values, start = VERTICAL | {"b": 0}, {"S": 10, "S_v": 9, "I_v": 1}
    final = vertical_equations(*BIRTHS[0]).sample(values, start, [0, 10], 2000, seed=0).final
    extinct = (1 - np.exp(-0.5)) / (1 - 0.5 * np.exp(-0.5))  # 0.565, and 0.393 if they cancel
    assert binomtest(int((final["I_v"] == 0).sum()), 2000, extinct).pvalue > 1e-3


def test_a_gain_that_may_be_births_or_a_smaller_loss_is_refused():
    model = vertical_equations("m*q*I_v - m*I_v", "m*S_v + m*(1-q)*I_v - m*S_v")
    with pytest.raises(ModelError, match="do not fix .*'I_v' has births.* list of flows"):
        model.extinction(VERTICAL, ONE_MOSQUITO)
    with pytest.raises(ModelError, match="do not fix"):
        model.sample(VERTICAL, ONE_MOSQUITO, [0, 1], 2)


@pytest.mark.parametrize("seed", range(8))
def test_one_problem_posed_in_several_ways_has_one_answer(seed):
    generator = np.random.default_rng(seed)
    b, c, g, m, q = generator.uniform([0.2, 0.2, 0.05, 0.03, 0], [0.9, 0.9, 0.3, 0.2, 0.9])
    values, model = {"b": b, "c": c, "g": g, "m": m, "q": q}, vertical_flows()
    _, expected = least_fixed_point(
        lambda h, v: [(g + c * h * v) / (g + c), (m + b * v * h + m * q * v * v) / (m + b + m * q)],
        2,
    )
    unit = generator.choice([1 / 24, 7, 365])
    rescaled = {name: value * unit for name, value in values.items()} | {"q": q}
    found = [
        model.extinction(values, ONE_MOSQUITO),
        model.extinction(rescaled, ONE_MOSQUITO),
        vertical_equations(*BIRTHS[seed % 4]).extinction(values, ONE_MOSQUITO),
    ]
    for ends in [("S", "R"), ("R", "S"), ("I", None), ("S", "V"), ("I_v", "S_v")]:
        idle = model.with_flows(Flow(*ends, f"v*{ends[0]}"))
        found.append(idle.extinction(values | {"v": 0}, ONE_MOSQUITO))
    assert found == pytest.approx([expected] * len(found), rel=1e-6)


@pytest.mark.parametrize("ends", [("S", "R"), ("R", "S"), ("R", None), ("S", "V")])
def test_a_flow_at_rate_zero_leaves_the_immune_as_they_are(ends):
    idle = SIR.with_flows(Flow(*ends, f"v*{ends[0]}"))
    start = {"S": 599, "I": 1, "R": 400}
    assert idle.extinction({"beta": 3, "v": 0}, start) == pytest.approx(1 / 1.8, abs=2e-3)
