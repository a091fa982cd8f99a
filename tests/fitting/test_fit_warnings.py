"""Each warning of a fit comes when its cause is there, and only then."""

import numpy as np
import pytest

from hostvector import Cases, Flow, Infection, Model
from hostvector.fitting import fit as fitting
from hostvector.fitting import profiles

STEADY = Cases([48, 55, 41, 52, 60, 47, 44, 53], range(9))  # 50 a day
OUTBREAK = Cases([4, 11, 19, 52, 96, 171, 180, 152, 81, 44, 27, 9, 6, 2], 4 * np.arange(15))


def arrivals(rate, free, cases=STEADY, values=None, **options):
    model = Model([Flow(None, "X", rate), Flow("Y", None, "h*Y")], [])
    values = {"h": 0.1} | (values or {})
    return model.fit(cases, (None, "X"), values, {"Y": 1}, free, **{"noise": "poisson"} | options)


def test_a_sound_fit_has_no_warning():
    assert arrivals("a", {"a": (1, 1000)}).warnings == []
    assert arrivals("a", {"a": (0, 1000)}, noise="negative binomial").warnings == []


@pytest.mark.parametrize(
    ("ends", "side", "value"), [((1, 45), "upper", 45), ((53, 99), "lower", 53)]
)
def test_a_value_on_its_bound(ends, side, value):
    fit = arrivals("a", {"a": ends})
    assert fit.values["a"] == value
    assert f"'a' sits on the {side} bound of its range, {value}." in fit.warnings[0]
    assert f"{value} (open)" in repr(fit)


def test_an_interval_that_runs_into_its_bound():
    (warning,) = arrivals("a", {"a": (1, 52)}).warnings
    assert "no upper limit for 'a'. Its interval stops at 52, the bound" in warning


def test_an_interval_that_runs_into_values_at_which_the_model_fails():
    model = Model([Flow("X", None, "a")], [])  # runs empty in time if a is above 52
    fit = model.fit(STEADY, ("X", None), {}, {"X": 8 * 52}, {"a": (30, 60)}, noise="poisson")
    assert fit.interval("a")[1] == pytest.approx(52, abs=0.01)
    assert "where the model or the search fails" in fit.warnings[0]


def test_a_value_that_makes_no_difference():
    fit = arrivals("a", {"a": (1, 1000), "h": (0.01, 2)})
    assert fit.interval("h") == pytest.approx((0.01, 2))
    (warning,) = fit.warnings
    assert "cannot tell the value of 'h'" in warning


@pytest.mark.parametrize("seed", range(3))
def test_two_values_of_which_only_the_product_counts(seed):
    flows = [Infection("S", "I", "bites*chance*S*I/1000"), Flow("I", "R", "g*I")]
    model, given = Model(flows, ["I"]), (OUTBREAK, ("S", "I"), {"g": 0.2, "chance": 1}, {"S": 1000})
    free = {"bites": (0.1, 3), "I": (0.01, 100)}
    fit = model.fit(*given, free | {"chance": (0, 1)}, seed=seed)
    assert "cannot tell 'bites' and 'chance' apart" in fit.warnings[0]
    assert not any("starts" in text or "'I'" in text for text in fit.warnings)
    product = model.fit(*given, free)
    assert fit.interval("bites") == pytest.approx((product.interval("bites")[0], 3), rel=1e-3)
    assert fit.interval("R0") == pytest.approx(product.interval("R0"), rel=1e-3)


def test_three_values_of_which_only_the_product_counts():
    fit = arrivals("a*b", {"a": (1, 100), "b": (1, 100)}, reporting=(0.01, 1))
    assert "cannot tell 'a', 'b' and 'reporting' apart" in fit.warnings[0]


def test_two_equally_good_local_optima_are_both_in_the_interval():
    fit = arrivals("1 + a^2", {"a": (-20, 20)})
    low, high = np.sqrt(np.array(arrivals("a", {"a": (1, 99)}).interval("a")) - 1)
    assert low < abs(fit.values["a"]) < high
    assert fit.interval("a") == pytest.approx((-high, high), rel=1e-3)
    (warning,) = fit.warnings
    assert "starts disagree: quite different values" in warning


def test_an_optimum_that_few_starts_reach():
    edges = np.arange(21)
    waves = Cases(np.round(np.diff(100 * edges + 50 * np.sin(1.3 * edges) / 1.3)), edges)
    fit = arrivals("100 + 50*cos(w*t)", {"w": (0.1, 3)}, waves)
    assert fit.values["w"] == pytest.approx(1.3, abs=0.001)
    assert "of 60 reached the best fit" in fit.warnings[0]


def test_a_better_optimum_that_a_profile_finds_is_taken(monkeypatch):
    monkeypatch.setattr(fitting, "STARTS", (1, 1))
    rate = "50 - 3*(a^2 - 1)^2 - (a - 1)^2/2"  # 50 at a = 1, and a hump of 48 near -1
    fit = arrivals(rate, {"a": (-1.5, 1.5)}, values={"a": -1})
    assert fit.expected == pytest.approx(50, abs=0.01)
    assert "which a profile found" in fit.warnings[0]


def test_counts_that_vary_more_than_poissons():
    wild = Cases([20, 85, 41, 12, 90, 47, 74, 31], range(9))
    assert "more than Poisson" in arrivals("a", {"a": (1, 1000)}, wild).warnings[0]
    assert arrivals("a", {"a": (1, 1000)}, wild, noise="negative binomial").warnings == []


def test_a_curve_that_does_not_follow_the_counts():
    assert "adds up to 8, and they to 400" in arrivals("1", {}).warnings[0]
    burst = Cases([0, 0, 1, 300, 2, 0, 0, 0], range(9))
    assert "stray" in arrivals("a", {"a": (1, 1e4)}, burst, noise="negative binomial").warnings[0]
    assert "In 2 of the intervals" in arrivals("a*max(t - 2, 0)", {"a": (1, 99)}).warnings[0]


def test_a_running_total():
    total = Cases(np.cumsum(STEADY.counts), STEADY.edges)
    assert "cumulative" in arrivals("a*t", {"a": (1, 99)}, total).warnings[0]


def test_a_curve_that_misses_the_peak_has_too_few_runs_in_its_residuals():
    model = Model([Infection("S", "I", "b*S*I/1000"), Flow("I", "R", "0.2*I")], ["I"])

    def warnings(highest):
        free = {"b": (0.05, highest), "I": (0.01, 100)}
        return model.fit(OUTBREAK, ("S", "I"), {}, {"S": 1000}, free, (0.1, 10)).warnings

    assert any("does not follow the counts" in text and "runs" in text for text in warnings(0.27))
    assert warnings(2) == []


@pytest.mark.parametrize("mean", [0.05, 1, 300])
def test_independent_noise_seldom_has_too_few_runs(mean):
    series = np.random.default_rng(0).poisson(mean, (20, 200))
    fits = [arrivals("a", {}, Cases(counts, range(201)), {"a": mean}) for counts in series]
    assert sum("runs" in text for fit in fits for text in fit.warnings) <= 2


@pytest.mark.slow
def test_ten_yearly_counts_take_few_rounds_and_are_said_not_to_identify_a_season(monkeypatch):
    flows = [Infection("S", "I", "b*(1 + a*cos(t/58.09))*S*I/1e5"), Flow("I", "R", "0.05*I")]
    model, years = Model([*flows, Flow("R", "S", "w*R")], ["I"]), 365 * np.arange(11)
    initial = {"S": 70_000, "I": 100, "R": 29_900}
    run = model.simulate({"b": 0.08, "a": 0.1, "w": 0.005}, initial, years)
    counts = np.random.default_rng(0).negative_binomial(
        200, 1 / (1 + run.incidence("S", "I") / 2000)
    )
    rounds = []
    monkeypatch.setattr(fitting.Progress, "add", lambda self, *_: rounds.append(self))
    free = {"b": (0.03, 0.3), "a": (0, 1), "w": (1e-3, 0.03), "I": (1, 1e4)}
    fit = model.fit(Cases(counts, years), ("S", "I"), {}, initial, free, 0.1)
    assert 10 < max(map(rounds.count, rounds)) < 120
    assert any("identifiable" in text for text in fit.warnings)


def test_a_second_local_optimum_adds_no_wave_to_the_profiles(monkeypatch):
    waves, evaluate = [], profiles._evaluate
    monkeypatch.setattr(profiles, "_evaluate", lambda *given: waves.append(evaluate(*given)))
    arrivals("1 + a^2", {"a": (0, 20)})
    with_one = len(waves)
    arrivals("1 + a^2", {"a": (-20, 20)})
    assert len(waves) == 2 * with_one
