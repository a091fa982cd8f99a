"""What a report finds, on models whose answers are known by hand."""

import re
import warnings

import numpy as np
import pytest

import hostvector as hv
from hostvector import Flow, Infection, Model, ModelError
from thesis_models import fatal

pytestmark = pytest.mark.slow
YES, CORRECTED, NO = "reproduced", "reproduced after a correction", "not reproduced"
STATED = "Do the stated results follow from the model?"
ENDS = "Does the disease end when transmission does?"
CONVERGES = "Does the simulation end at an equilibrium?"
YEAR = np.linspace(0, 365, 366)

# R0 = 3 (1 - 0.4 efficacy), which is 1 at an efficacy of 5/3.
VACCINE = Model(
    [Infection("S", "I", "(1 - 0.4*efficacy)*0.3*S*I/N"), Flow("I", "S", "I/10")],
    ["I"],
    {"N": "S + I"},
)


def vaccine(times=YEAR, **options):
    return hv.report(VACCINE, {"efficacy": 0.5}, {"S": 999, "I": 1}, times, **options)


def outcomes(report):
    return {check.question: check.outcome for check in report.checks}


def verdicts(report):
    return [claim.verdict for claim in report.claims]


def test_a_draft_is_judged_claim_by_claim():
    """R0 = sqrt(m a² b c / (gamma mu)) = sqrt(4.5), and x* = (R0² - 1) / (R0² + a c / mu)."""
    model = Model.from_equations(
        {"x": "m*a*b*y*(1 - x) - gamma*x", "y": "a*c*x*(1 - y) - mu*y"},
        {"x": "m*a*b*y*(1 - x)", "y": "a*c*x*(1 - y)"},
        ["x", "y"],
    )
    values = {"m": 2, "a": 0.3, "b": 0.5, "c": 0.5, "gamma": 0.1, "mu": 0.1}
    printed = {"R_0": "2,1213", "formula": "m*a^2*b*c/(gamma*mu)"}
    printed["endemic"] = {"x": "0.5833", "y": "0.50"}
    report = hv.report(model, values, {"x": 0.01}, YEAR, printed=printed)
    assert verdicts(report) == [YES, CORRECTED, YES, NO, YES, YES]
    assert outcomes(report)[STATED] == "failed"
    assert outcomes(report)["Does each wave start from a whole individual?"] == "not done"
    assert "R_0 = 2.12132" in repr(report["summary"])
    assert "proportions" in report.omitted["the probability of extinction"]


def test_no_abbreviation_takes_a_symbol_of_the_reader_though_it_was_derived_before():
    force = re.findall(r"(\\lambda\S*) &=", repr(vaccine()["endemic"]))[0]
    text = repr(vaccine(labels={"efficacy": {"symbol": force}})["endemic"])
    assert force in text and f"{force} &=" not in text


def test_a_fraction_of_a_case_leaves_the_other_probabilities_of_extinction():
    text = repr(hv.report(VACCINE, {"efficacy": 0.5}, {"S": 999.5, "I": 0.5}, YEAR)["R0"])
    assert "| one in $I$ | 0.417 |" in text and "as in the initial condition" not in text


def test_a_draft_may_speak_of_an_entry_of_where():
    printed = {"endemic": {"N": "1000", "I": "583.3"}, "constant": "N"}
    printed["formula"] = "3*(1 - 0.4*efficacy)*S/N"
    report = vaccine(printed=printed)
    assert verdicts(report) == [YES] * 6
    assert outcomes(report)[STATED] == "passed"


def test_a_check_that_was_not_done_has_not_passed():
    (check,) = [check for check in vaccine().checks if check.question == STATED]
    assert (check.outcome, check.passed, bool(check)) == ("not done", False, False)


def test_an_efficacy_above_one_is_no_threshold_and_a_short_simulation_has_not_converged():
    report = vaccine(np.linspace(0, 20, 21))
    assert "none up to 1" in repr(report["sensitivity"])
    assert "1.667" not in repr(report["sensitivity"])
    assert outcomes(report)[CONVERGES] == "failed"
    # From one case, a branching process dies out with probability 1/R0 = 1/2.4.
    assert "| as in the initial condition | 0.417 |" in repr(report["R0"])
    assert "| $I$ | 10 |" in repr(report["checks"]), "the mean residence time"


def test_a_single_outbreak_fails_no_check_on_the_model():
    flows = [Infection("S", "I", "0.02*(T - 13)*S*I/N"), Flow("I", "R", "0.1*I")]
    model = Model(flows, ["I"], {"N": "S + I + R"})
    labels = {"T": {"meaning": "temperature", "unit": "°C", "source": "assumed"}}
    report = hv.report(model, {"T": 28}, {"S": 999, "I": 1}, YEAR, labels, {"R0": "3.00"})
    assert set(outcomes(report).values()) == {"passed"}


def test_a_seasonal_model_gets_its_threshold_and_says_what_does_not_apply():
    """The threshold over the year is 2.116161285, where the averages give 2.1213203."""
    flows = [
        Infection("S_h", "I_h", "0.15*I_v*S_h/1000"),
        Flow("I_h", "S_h", "gamma*I_h"),
        Flow(None, "S_v", "200*(1 + 0.2*cos(6.283185307179586*t/365))"),
        Infection("S_v", "I_v", "0.15*S_v*I_h/1000"),
        *(Flow(name, None, f"0.1*{name}") for name in ["S_v", "I_v"]),
    ]
    initial = {"S_h": 999, "I_h": 1, "S_v": 2000}
    report = hv.report(Model(flows, ["I_h", "I_v"]), {"gamma": 0.1}, initial, YEAR, period=365)
    assert "R_0 = 2.11616" in repr(report["R0"])
    assert {"the endemic equilibrium", "the bifurcation diagram"} <= report.omitted.keys()
    assert "Not done: the endemic equilibrium" in repr(report["endemic"])
    assert (outcomes(report)[CONVERGES], outcomes(report)[ENDS]) == ("not done", "passed")


def test_the_second_solver_follows_a_very_short_pulse():
    """With every step as short as the pulse, it would need a thousand million of them."""
    model = Model([Infection("S", "I", "0.3*S*I/1000"), Flow("I", "S", "(0.1 + u)*I")], ["I"])
    pulse = hv.Schedule({0: 0, 20.5: 1e7, 20.5 + 1e-7: 0})
    report = hv.report(model, {"u": pulse}, {"S": 999, "I": 1}, np.arange(101))
    assert outcomes(report)["Does a second solver agree?"] == "passed"


def test_a_wrongly_eliminated_compartment_is_caught_though_there_is_no_r0():
    equations = {"x": "0.3*z*(1 - x) - 0.1*x", "s": "mu - 0.1*s*x - (mu + L)*s"}
    equations["z"] = "0.07*(1 - s - z) - (mu + L)*z"
    model = Model.from_equations(equations, {"x": "0.3*z*(1 - x)"}, ["x", "z"])
    report = hv.report(model, {"mu": 0.09, "L": 0.1}, {"x": 0.2, "s": 0.5, "z": 0.2}, YEAR)
    assert "$R_0$" in report.omitted
    assert outcomes(report)[ENDS] == "failed"


def test_a_misspelt_compartment_fails_a_check():
    flows = [Infection("S_h", "I_h", "0.3*S_h*I_h/1000"), Flow("I_h", "Rh", "0.1*I_h")]
    with warnings.catch_warnings(action="ignore"):
        model = Model([*flows, Flow("R_h", "S_h", "0.01*R_h")], ["I_h"])
    report = hv.report(model, {}, {"S_h": 999, "I_h": 1}, YEAR)
    assert outcomes(report)["Is each name spelt in one way?"] == "failed"


def test_a_backward_bifurcation_is_reported_with_numbered_tables_and_figures():
    given = fatal.model, fatal.values, fatal.initial, YEAR
    report = hv.report(*given, labels={"b": {"symbol": r"\tilde\beta"}}, decimal=",")
    text = report._repr_markdown_()
    assert report.omitted == {}
    assert "**backward**" in text and "| 0,08556653 | 0,9457398 |" in text
    assert "| $I_{h}$ | 4,652529 | 15,71784 |" in text
    for kind in ("Table", "Figure"):
        numbers = [int(n) for n in re.findall(rf"\*\*{kind} (\d+)\.\*\*", text)]
        assert numbers == list(range(1, len(numbers) + 1)) and len(numbers) >= 5
    for part in ("model", "R0", "endemic", "sensitivity"):
        assert r"\tilde\beta" in repr(report[part])
    assert "| $b$ |" not in text and text.count(r"| $\tilde\beta$ |") == 3, "in tables too"
    assert r"| $\Delta_{5}^{*}$ |" in text and "dies out with probability 1" in text
    assert re.findall(r"\((\d+)\)\.", repr(report["references"])) == ["2004", "2002"]
    theorem = "So the disease-free equilibrium is locally asymptotically stable if"
    assert theorem in repr(report["disease-free stability"])
    assert r"\tilde" not in fatal.model._repr_latex_(), "the symbol is the report's alone"


def test_a_fit_and_strategies_get_a_section_each():
    model = Model([Infection("S", "I", "b*(1 - u)*S*I/1000"), Flow("I", "R", "0.2*I")], ["I"])
    values, initial, weeks = {"b": 0.4, "u": 0}, {"S": 990, "I": 10}, np.arange(0, 71, 7)
    counts = model.simulate(values, initial, weeks).incidence("S", "I").round()
    free = {"b": (0.1, 1)}
    fit = model.fit(hv.Cases(counts, weeks), ("S", "I"), {"u": 0}, initial, free, noise="poisson")
    problem = {"u": (0, 0.5)}, "I + 50*u^2", ("S", "I"), {"u": "50*u^2"}
    strategies = model.strategies(values, initial, weeks, *problem)
    report = hv.report(model, values, initial, weeks, fit=fit, strategies=strategies)
    estimate = re.search(r"\| \$b\$ \| ([\d.]+) ", repr(report["fit"]))
    assert float(estimate[1]) == pytest.approx(0.4, abs=0.003)
    assert "Poisson" in repr(report["fit"]) and "MAPE" in repr(report["fit"])
    assert re.search(r"\| \$u\$ \|.*on the frontier", repr(report["strategies"]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": {"eficacy": {"unit": "x"}}}, "Did you mean 'efficacy'"),
        ({"labels": {"efficacy": "of the vaccine"}}, "is a dict with"),
        ({"labels": {"efficacy": {"symbol": r"\input{x}"}}}, "The symbol of 'efficacy'"),
        ({"labels": {"efficacy": {"symbol": "a$ <b>"}}}, "The symbol of 'efficacy'"),
        ({"labels": {"efficacy": {"symbol": "S"}}}, "the same symbol"),
        ({"printed": {"Ro": "2.4"}}, "can only be"),
        ({"printed": {"R0": 2.4}}, "as text"),
        ({"printed": {"endemic": {"J": "1"}}}, "neither a compartment"),
        ({"printed": {"constant": 5}}, "neither a compartment"),
        ({"bifurcation": "efficacy"}, "is a pair"),
        ({"fit": "mine"}, "what `model.fit` returns"),
        ({"times": [0]}, "at least two"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ModelError, match=message):
        vaccine(**options)
