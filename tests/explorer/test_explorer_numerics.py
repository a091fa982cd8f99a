"""The explorer's script against Python and against known answers, on awkward models."""

import numpy as np
import pytest

import hostvector as hv
from awkward import AWKWARD, DAILY, LOGISTIC, sis
from explorers import assert_agrees_with_python, outcomes, run_script, state_of
from hostvector import Flow, Infection, Model, Slider
from hostvector.papers import dengue_double_infection, dengue_fogging, west_nile, yellow_fever, zika

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:R0 is 0")]

SIR = Model([Infection("S", "I", "beta*S*I/(S + I + R)"), Flow("I", "R", "gamma*I")], ["I"])
RATES = {"beta": 0.3, "gamma": 0.1}
FEW = {"S": 999, "I": 1}
BITES = [
    Infection("S_h", "I_h", "a*I_v*S_h/N_h"),
    Flow("I_h", "S_h", "gamma*I_h"),
    Infection("S_v", "I_v", "a*S_v*I_h/N_h"),
    Flow("S_v", None, "mu*S_v"),
    Flow("I_v", None, "mu*I_v"),
]
BITTEN = {"S_h": 999, "I_h": 1, "S_v": 2000}


def ross(*flows):
    return Model([*BITES, *flows], ["I_h", "I_v"], {"N_h": "S_h + I_h", "N_v": "S_v + I_v"})


def paper(module, last, **changes):
    return module.model, module.parameters | changes, module.initial, [0, last]


# Each gets the default sliders, which reach a decade either way.
MODELS = {
    "closed": (SIR, RATES, FEW, [0, 200]),
    "closed, in ten millions": (SIR, RATES, {"S": 1e7, "I": 1, "R": 3e6}, [1990, 2400]),
    "nobody infected": (SIR, RATES, {"S": 1}, [0, 5000]),
    "long over": (SIR, RATES, FEW, [0, 1e5]),
    "logistic mosquitoes, which die out at one end": (
        ross(Flow(None, "S_v", "r*N_v*(1 - N_v/K)")),
        {"a": 0.3, "gamma": 0.1, "mu": 0.1, "r": 0.4, "K": 3000},
        BITTEN,
        [0, 300],
    ),
    "infected births, so no square root": (
        ross(Flow(None, "S_v", "A"), Infection(None, "I_v", "q*mu*I_v")),
        {"a": 0.3, "gamma": 0.1, "mu": 0.1, "A": 200, "q": 0.08},
        BITTEN,
        [0, 300],
    ),
    "seasons": (
        ross(Flow(None, "S_v", "A*max(0, sin(t/58))")),
        {"a": 0.3, "gamma": 0.1, "mu": 0.1, "A": 200},
        BITTEN,
        [100, 2000],
    ),
    "a pulse": (
        ross(Flow(None, "S_v", "A")),
        {"a": 0.3, "gamma": 0.1, "A": 200, "mu": hv.Schedule({0: 0.1, 30.01: 4, 30.26: 0.1})},
        BITTEN,
        [0, 300],
    ),
    "min, max and a compartment that fills late": (
        SIR.with_flows(Flow("I", "H", "min(c*I, beds)"), Flow("I", "D", "max(0, I - beds)/50")),
        RATES | {"c": 0.05, "beds": 5},
        FEW,
        [0, 200],
    ),
    "equations with awkward names": (
        Model.from_equations(
            {
                "S": "pi - lambda*S*I/N - μ_h*S - y*S*N",
                "E": "lambda*S*I/N - (Math + μ_h)*E",
                "I": "Math*E - (p + μ_h)*I",
            },
            {"E": "lambda*S*I/N"},
            ["E", "I"],
            {"N": "S + E + I"},
        ),
        {"pi": 10, "lambda": 0.5, "μ_h": 0.01, "y": 1e-5, "Math": 0.2, "p": 0.1},
        FEW,
        [0, 400],
    ),
    "births that balance deaths at the default only": (
        SIR.with_flows(Flow(None, "S", "b*(S + I + R)"), *(Flow(x, None, f"d*{x}") for x in "SIR")),
        RATES | {"b": 0.01, "d": 0.01},
        FEW,
        [0, 100],
    ),
    "two strains with one R0": (
        Model(
            [Infection("S", x, f"beta*S*{x}") for x in "IJ"]
            + [Flow(x, "S", f"gamma*{x}") for x in "IJ"],
            ["I", "J"],
        ),
        RATES,
        {"S": 0.9, "I": 0.06, "J": 0.04},
        [0, 100],
    ),
    "no infection, and a tank that runs dry": (
        Model([Flow("A", "B", "k*sqrt(A)")], []),
        {"k": 0.1},
        {"A": 4},
        [0, 100],
    ),
    "no healthy compartment": (
        Model([Infection(None, "I", "beta*I*(1 - I)"), Flow("I", None, "gamma*I")], ["I"]),
        RATES,
        {"I": 0.01},
        [0, 100],
    ),
    "a season too hot to bite": (
        Model(sis("c*T*sqrt(max(40 - T, 0))*S*I").flows, ["I"], {"T": "30 + 12*sin(t/58.1)"}),
        {"c": 2e-6},
        FEW,
        [0, 730],
    ),
    **{
        name: (model, values, start, [0, 100])
        for name, (model, values, start, _) in AWKWARD.items()
    },
    "yellow fever": paper(yellow_fever, 600),
    "zika": paper(zika, 100),
    "backward bifurcation": paper(west_nile, 2000, d_B=0.5, Pi_M=20000),
}


def outcome(folder, *arguments):
    """The script's answer for a preset, which may be one that Python cannot draw."""
    *arguments, preset = arguments
    state = state_of(hv.explore(*arguments, sliders=[], presets={"it": preset}))
    return outcomes(folder, state, [state["spec"]["cases"][1]["values"]])[0]


@pytest.mark.parametrize("name", MODELS)
def test_the_script_agrees_with_python(tmp_path, name):
    assert_agrees_with_python(tmp_path, state_of(hv.explore(*MODELS[name])), MODELS[name][0])


def test_a_stiff_run_of_a_thousand_years_agrees_with_python(tmp_path):
    explorer = hv.explore(*paper(dengue_fogging, 4e5), sliders=[Slider("u", "", 0, 2)])
    assert_agrees_with_python(tmp_path, state_of(explorer), dengue_fogging.model)


def test_an_epidemic_returns_from_a_deep_trough(tmp_path):
    arguments = paper(dengue_double_infection, 45_000, mu_v=0.15)
    state = state_of(hv.explore(*arguments, sliders=[Slider("mu_v", "", 0.12, 0.5)]))
    assert_agrees_with_python(tmp_path, state, arguments[0])
    run = outcome(tmp_path, *arguments, {})["run"]["value"]
    times, infected = np.array(run["times"]), np.array(run["curves"][2])
    late = times > 1000
    assert np.log10(infected[late].min()) == pytest.approx(-173.18, abs=0.01)
    assert times[late][infected[late].argmax()] == pytest.approx(39_313, abs=3)


def test_a_closed_epidemic_has_its_known_r0_and_final_size(tmp_path):
    result = outcome(tmp_path, SIR, RATES, FEW, [0, 1000], {})
    assert result["r0"]["value"] == pytest.approx(3, rel=1e-12)
    left = result["run"]["value"]["curves"][0][-1]
    assert np.log(999 / left) == pytest.approx(3 * (1 - left / 1000), rel=1e-7)


def test_the_solver_is_of_fifth_order(tmp_path):
    logistic = Model([Flow(None, "x", "x*(1 - x)")], [])
    driver = """
    import { equations, Stepper } from "./explorer.mjs";
    const stepper = new Stepper(equations, 1);
    const after = (h) => (stepper.step([0.2], [], h), stepper.next[0]);
    console.log(JSON.stringify([after(0.2), after(0.1)]));
    """
    ends = run_script(tmp_path, state_of(hv.explore(logistic, {}, {"x": 0.2}, [0, 1])), driver)
    coarse, fine = np.abs(ends - 1 / (1 + 4 * np.exp([-0.2, -0.1])))
    assert np.log2(coarse / fine) > 5.5  # one step's error is of one order more


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("k*X^2", "X grows without bound near time 0.25"),
        ("-k", "X reaches zero near time 4,"),
        ("k*log(7 - k*t)^2", "stops at time 7:"),
        ("k*X*sin(1e7*k*t)", "stops at time"),
    ],
)
def test_the_script_says_why_it_cannot_finish(tmp_path, rate, message):
    model = Model([Flow(None, "X", rate)], [])
    result = outcome(tmp_path, model, {"k": 0}, {"X": 4}, [0, 10], {"k": 1})
    assert message in result["run"]["trouble"]


@pytest.mark.parametrize(
    ("flow", "preset", "reason"),
    [
        (Flow(None, "I", "k"), {"k": 1}, "from outside"),
        (Flow(None, "S", "k"), {"k": 1}, "do not converge"),
        (Flow(None, "S", "k*(S - 5)"), {"k": 0.1}, "do not converge"),
        (Flow("S", "R", "k*t*S"), {}, "changes with time"),
        (Flow("I", "R", "k*I"), {"gamma": 0}, "never ends"),
        (Flow("I", "R", "k*I"), {"S": 0, "I": 0}, "is empty"),
        (Flow("I", "R", "k*I"), {"beta": -1}, "negative"),
    ],
)
def test_without_an_r0_the_script_says_why_and_still_draws(tmp_path, flow, preset, reason):
    result = outcome(tmp_path, SIR.with_flows(flow), RATES | {"k": 0}, FEW, [0, 10], preset)
    assert reason in result["r0"]["trouble"]
    assert result["run"]["value"]["times"][-1] == 10


def test_the_script_takes_a_population_on_the_brink_as_gone(tmp_path):
    result = outcome(tmp_path, LOGISTIC, DAILY, FEW | {"U": 10}, [0, 10], {"r": 0.1})
    assert result["r0"]["value"] == 0


def test_the_script_does_not_guess_whence_the_recovered_came(tmp_path):
    flows = [Infection("S", "E", "3e-4*S*I"), Flow("E", "I", "E"), Flow("I", "R", "0.1*I")]
    flows += [Infection("V", "A", "1e-4*V*I"), Flow("A", "R", "0.1*A")]
    model, start = Model(flows, ["E", "I", "A"]), {"S": 600, "V": 100, "I": 1}
    result = outcome(tmp_path, model, {}, start, [0, 10], {"R": 300})
    assert "does not fix the disease-free" in result["r0"]["trouble"]
