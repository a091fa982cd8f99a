"""Fits that start at the endemic equilibrium, against closed forms and `equilibria`."""

import pickle
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats

from hostvector import Cases, Flow, Infection, Model, ModelError, Schedule
from thesis_models import aquatic, fatal

YEARS = 365.0 * np.arange(11)
STEADY = Cases([4870, 5100, 4990, 5060, 4930, 5010, 4950, 5090, 4975, 5025], YEARS)  # 5000 a year
GIVEN = {"g": 0.2, "w": 0.001}, {"S": 20_000}


def sirs(contact="b", more=()):
    flows = [Infection("S", "I", f"{contact}*S*I/N"), Flow("I", "R", "g*I"), Flow("R", "S", "w*R")]
    return Model([*flows, *more], ["I"], {"N": "S + I + R"})


def r0_of_sirs(yearly_cases):
    """At equilibrium S = N/R0, and the others stay 1/g + 1/w days each."""
    return 1 / (1 - yearly_cases / 365 * (5 + 1000) / 20_000)


@cache
def town():
    """Ten years of the model `aquatic` at its equilibrium, with 15% reported."""
    state = aquatic.model.equilibria(aquatic.values, aquatic.initial)[-1].state
    yearly = 0.15 * 365 * aquatic.values["nu_h"] * state["E_h"]
    return Cases(np.random.default_rng(0).poisson(yearly, 10), YEARS)


def fit_town(**options):
    given = town(), ("E_h", "I_h"), aquatic.values, aquatic.initial
    return aquatic.model.fit(*given, {"beta_mh": (0.01, 2)}, **options)


def test_r0_and_its_interval_are_those_of_the_closed_form():
    fit = sirs().fit(STEADY, ("S", "I"), *GIVEN, {"b": (0.01, 5)}, noise="poisson", endemic=True)

    def excess(mean):
        return 2 * (10 * (mean - 5000) - 50_000 * np.log(mean / 5000)) - stats.chi2.ppf(0.95, 1)

    ends = np.array([optimize.brentq(excess, 5000, far) for far in (4000, 6000)])
    assert fit.estimates["R0"] == pytest.approx(r0_of_sirs(5000), rel=1e-4)
    assert fit.interval("R0") == pytest.approx(r0_of_sirs(ends), rel=1e-3)
    assert fit.initial["S"] == pytest.approx(20_000 / r0_of_sirs(5000), rel=1e-4)
    assert fit.warnings == []


def test_a_town_with_a_known_reporting_fraction_gives_its_r0():
    fit = pickle.loads(pickle.dumps(fit_town(reporting=0.15, endemic=True)))
    low, high = fit.interval("R0")
    assert 2.1 < low < 2.396 < high < 2.8
    assert fit.warnings == []
    assert fit.endemic and "endemic equilibrium" in repr(fit)
    assert fit.estimates["R0"] == pytest.approx(aquatic.model.r0(fit.values, fit.initial))
    moved = aquatic.model.simulate(fit.values, fit.initial, YEARS).incidence("E_h", "I_h")
    assert fit.plot(Figure().add_subplot()).lines[1].get_ydata() == pytest.approx(0.15 * moved)


def test_with_reporting_free_the_fit_says_that_r0_needs_it():
    fit = sirs().fit(STEADY, ("S", "I"), *GIVEN, {"b": (0.01, 5)}, (0.5, 1), endemic=True)
    assert "R0 needs a known reporting fraction" in fit.warnings[0]
    assert fit.interval("R0")[0] < r0_of_sirs(5000) and fit.interval("R0")[1] == pytest.approx(25)


def test_endemic_counts_fitted_as_a_first_outbreak_point_to_endemic():
    cases = Cases([48, 55, 41, 52, 60, 47, 44, 53], 100 * np.arange(9))

    def warned(initial, free):
        fit = sirs().fit(cases, ("S", "I"), GIVEN[0], initial, free, noise="poisson")
        return any("`endemic=True`" in text for text in fit.warnings)

    assert warned({"S": 1e6, "I": 2.5}, {"b": (0.19, 0.21)})
    assert not warned({"S": 5e5, "I": 2.5, "R": 5e5}, {"b": (0.39, 0.41)})


def test_of_two_endemic_equilibria_the_stable_one_is_taken():
    found = [e for e in fatal.model.equilibria(fatal.values, fatal.initial) if e.endemic]
    assert [e.stability for e in found] == ["unstable", "stable"]
    fit = fatal.model.fit(STEADY, ("E_h", "I_h"), fatal.values, fatal.initial, {}, endemic=True)
    assert fit.initial == pytest.approx(found[1].state)


def test_a_schedule_is_held_at_its_value_at_the_start_and_then_followed():
    model = sirs(more=[Flow("S", "V", "v*S"), Flow("V", "S", "w*V")])
    values = GIVEN[0] | {"b": 0.6, "v": Schedule({0: 0, 730: 0.002})}
    state = {"S": 20_000 / 3, "I": 40_000 / 3 / 201, "R": 40_000 / 3 * 200 / 201, "V": 0}
    means = model.simulate(values, state, YEARS[:5]).incidence("S", "I")
    given = Cases(means.round(), YEARS[:5]), ("S", "I"), values | {"b": 1}, GIVEN[1]
    fit = model.fit(*given, {"b": (0.1, 2)}, noise="poisson", endemic=True)
    assert fit.values["b"] == pytest.approx(0.6, rel=1e-3)
    assert fit.initial == pytest.approx(state, rel=1e-3)


@pytest.mark.slow
def test_an_earlier_start_lets_a_seasonal_model_reach_its_cycle():
    model, months = sirs("b*(1 + a*cos(t/58.09))"), 30.4 * np.arange(25)
    values = {"b": 0.4, "a": 0.1, "g": 0.2, "w": 0.02}
    run = model.simulate(values, {"S": 19_990, "I": 10}, [-3000, *months])
    given = Cases(run.incidence("S", "I")[1:].round(), months), ("S", "I"), {"g": 0.2, "w": 0.02}
    free = {"b": (0.1, 1), "a": (0, 0.5)}
    fit = model.fit(*given, GIVEN[1], free, noise="poisson", start=-700, endemic=True)
    assert fit.values == pytest.approx(values, rel=2e-3)


def test_the_size_of_a_closed_population_can_be_fitted():
    given = STEADY, ("S", "I"), GIVEN[0] | {"b": 0.4}, {}, {"S": (100, 1e6)}
    fit = sirs().fit(*given, noise="poisson", endemic=True)
    assert sum(fit.initial.values()) == pytest.approx(2 * 5000 / 365 * 1005, rel=1e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"free": {"b": (0.01, 0.19)}}, "No endemic equilibrium was found"),
        ({"values": {"g": 0.2, "w": 0}}, "births or waning immunity"),
        ({"free": {"b": (0.1, 2), "I": (1, 9)}}, "initial value of 'I'"),
        ({"initial": {}}, "Give the total"),
        ({"endemic": "no"}, "True or False"),
    ],
)
def test_what_cannot_start_at_an_endemic_equilibrium_is_refused(change, message):
    given = {"values": GIVEN[0], "initial": GIVEN[1], "free": {"b": (0.1, 2)}, "endemic": True}
    with pytest.raises(ModelError, match=message):
        sirs().fit(STEADY, ("S", "I"), **given | change)
