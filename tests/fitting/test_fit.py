"""Fits against closed forms, SciPy's optimisers, and values computed apart from the library."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats

from hostvector import Cases, Flow, Infection, Model, ModelError, Schedule
from hostvector.fitting import noise
from hostvector.ode import progress

DROP = stats.chi2.ppf(0.95, 1) / 2
N = 1.88e6
# Dengue in Tainan by week of onset, summed from records of the Taiwan Centers for Disease Control.
WEEKS = [1, 0, 1, 3, 5, 8, 10, 31, 28, 116, 141, 335, 511, 1099, 1279, 2824, 2877, 3416, 3028]
WEEKS += [2237, 1614, 1038, 777, 516, 324, 203, 151, 80, 48, 24, 17, 6, 10]
TAINAN = Cases(WEEKS, 7 * np.arange(34), "2015-05-17")
FREE = {"b": (0.05, 5), "I_h": (0.01, 1000)}

ARRIVALS = Model([Flow(None, "X", "a")], [])
DECAY = Model([Flow("X", None, "g*X")], [])
SIR = Model([Infection("S", "I", "b*S*I/N"), Flow("I", "R", "g*I")], ["I"], {"N": "S + I + R"})
OUTBREAK = Cases([4, 11, 19, 52, 96, 171, 180, 152, 81, 44, 27, 9, 6, 2], 4 * np.arange(15))


def dengue(bites="b"):
    flows = [Infection("S_h", "E_h", f"{bites}*S_h*I_v/N"), Flow("E_h", "I_h", "0.2*E_h")]
    flows += [Flow("I_h", "R_h", "0.2*I_h"), Flow(None, "S_v", "0.1*N")]
    flows += [Infection("S_v", "E_v", "0.25*S_v*I_h/N"), Flow("E_v", "I_v", "0.1*E_v")]
    flows += [Flow(name, None, f"0.1*{name}") for name in ["S_v", "E_v", "I_v"]]
    return Model(flows, ["E_h", "I_h", "E_v", "I_v"])


@cache
def tainan(noise="negative binomial", seed=0, executor=None):
    given = {"N": N}, {"S_h": N, "S_v": N}, FREE, (0.001, 1), noise, -28, seed, executor
    return dengue().fit(TAINAN, ("E_h", "I_h"), *given)


def numbers(fit):
    ends = [fit.interval(name) for name in fit.estimates]
    return fit.estimates, ends, fit.log_likelihood, fit.expected.tolist(), fit.warnings


@pytest.mark.parametrize("k", [0.02, 1, 29, 31, 5000, np.inf])
def test_the_likelihood_is_that_of_scipys_distributions(k):
    counts, means = np.array([0, 1, 7, 300, 90_000.0]), np.array([0.2, 3, 7.5, 250, 91_000])
    law = stats.poisson(means) if k == np.inf else stats.nbinom(k, k / (k + means))
    assert noise.log_likelihood(counts, means, 1 / k) == pytest.approx(law.logpmf(counts).sum())


@pytest.mark.parametrize(
    ("noise", "estimates", "best", "ends"),
    [
        ("poisson", [0.75165, 18.41, 0.01233, 2.167], -430.591, (2.154, 2.181)),
        ("negative binomial", [0.76152, 11.94, 0.01255, 16.52, 2.182], -161.147, (2.127, 2.242)),
    ],
)
def test_tainan_agrees_with_an_independent_fit(noise, estimates, best, ends):
    fit = tainan(noise)
    assert list(fit.estimates.values()) == pytest.approx(estimates, rel=1e-3)
    assert fit.log_likelihood == pytest.approx(best, abs=0.002)
    assert fit.aic == pytest.approx(2 * (len(estimates) - 1 - best), abs=0.004)
    assert fit.interval("R0") == pytest.approx(ends, abs=0.001)
    assert (
        any("Poisson" in text for text in fit.warnings) if noise == "poisson" else not fit.warnings
    )


def test_tainan_with_a_fall_in_transmission_agrees_with_an_independent_fit():
    model = dengue("b*(1 - cut/(1 + exp(-(t - T)/7)))")
    free = FREE | {"cut": (0, 1), "T": (30, 220)}
    initial = {"S_h": N, "S_v": N}
    fit = model.fit(TAINAN, ("E_h", "I_h"), {"N": N}, initial, free, 1 / 3.7, start="2015-04-19")
    estimates = [0.83865, 0.266, 0.9695, 120.28, 25.54]
    assert list(fit.estimates.values()) == pytest.approx(estimates, rel=1e-3)
    assert fit.log_likelihood == pytest.approx(-155.937, abs=0.002)
    assert fit.warnings == []
    with pytest.raises(ModelError, match=r"no R0\. .* time"):
        fit.interval("R0")


def test_a_steady_rate_is_the_mean_and_its_profile_is_poissons():
    cases = Cases([3, np.nan, 0, 5, 2], [0, 1, 5, 5.5, 8, 9])  # 10 cases in 5 days
    fit = ARRIVALS.fit(cases, (None, "X"), {}, {}, {"a": (0, 50)}, noise="poisson")

    def drop(a):
        return 5 * (a - 2) - 10 * np.log(a / 2)

    ends = [optimize.brentq(lambda a: drop(a) - DROP, *span) for span in [(0.1, 2), (2, 9)]]
    assert fit.values["a"] == pytest.approx(2, rel=1e-3)
    assert fit.expected == pytest.approx([2, 8, 1, 5, 2], rel=1e-3)
    assert fit.interval("a") == pytest.approx(ends, rel=1e-3)
    values, reached = fit.profile("a")
    assert (np.diff(values) > 0).all() and values[0] < ends[0] < ends[1] < values[-1]
    assert fit.log_likelihood - reached == pytest.approx(drop(values), abs=1e-4)
    with pytest.raises(ModelError, match="no Infection"):
        fit.interval("R0")


def test_every_interval_ends_where_scipy_finds_the_profile_to_have_dropped():
    counts = np.array([410, 150, 260, 61, 90, 22, 31, 6, 9, 1, 0, 2])
    edges = np.arange(13.0)
    free = {"g": (0.01, 5), "X": (1, 1e6)}
    fit = DECAY.fit(Cases(counts, edges), ("X", None), {}, {}, free, 0.5, start=-1)

    def loss(logs):
        g, x, k = np.exp(logs)
        means = -0.5 * x * np.diff(np.exp(-g * (edges + 1)))
        return -stats.nbinom.logpmf(counts, k, k / (k + means)).sum()

    best = optimize.minimize(loss, np.log([0.5, 3000, 5]))
    assert list(fit.estimates.values()) == pytest.approx(np.exp(best.x), rel=1e-3)
    for i, name in enumerate(["g", "X", "dispersion"]):
        for end in np.log(fit.interval(name)):
            held = optimize.minimize(
                lambda rest, i=i, end=end: loss(np.insert(rest, i, end)), np.delete(best.x, i)
            )
            assert held.fun - best.fun == pytest.approx(DROP, abs=0.005)


def test_the_interval_of_r0_is_that_of_a_model_with_r0_as_a_parameter():
    free, given = {"g": (0.02, 3), "I": (0.01, 100)}, (OUTBREAK, ("S", "I"), {}, {"S": 1000})
    derived = SIR.fit(*given, free | {"b": (0.05, 5)})
    flows = [Infection("S", "I", "R0*g*S*I/N"), Flow("I", "R", "g*I")]
    direct = Model(flows, ["I"], SIR.where).fit(*given, free | {"R0": (0.5, 20)})
    assert derived.interval("R0") == pytest.approx(direct.interval("R0"), rel=1e-3)
    assert derived.estimates["R0"] == pytest.approx(SIR.r0(derived.values, derived.initial))


def test_r0_has_no_width_if_nothing_free_moves_it():
    fit = SIR.fit(OUTBREAK, ("S", "I"), {"b": 0.45, "g": 0.2}, {"S": 1000}, {"I": (0.01, 100)})
    assert fit.interval("R0") == pytest.approx((2.25, 2.25))
    assert "open" not in repr(fit).split("R0")[1]


def test_with_nothing_to_fit_a_model_is_only_scored():
    given = {"b": 0.45, "g": 0.2}, {"S": 1000, "I": 1}
    fit = SIR.fit(OUTBREAK, ("S", "I"), *given, {}, noise="poisson")
    means = -np.diff(SIR.simulate(*given, OUTBREAK.edges)["S"])
    assert fit.log_likelihood == pytest.approx(stats.poisson.logpmf(OUTBREAK.counts, means).sum())
    assert fit.estimates == {"R0": pytest.approx(2.25)}


def test_a_long_fit_counts_its_rounds_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    ARRIVALS.fit(OUTBREAK, (None, "X"), {}, {}, {"a": (1, 99)})
    assert "Fitting: round 2" in capsys.readouterr().err


def test_equations_fit_as_their_flows_do():
    equations = {"S": "-b*S*I/N", "I": "b*S*I/N - g*I", "R": "g*I"}
    written = Model.from_equations(equations, {"I": "b*S*I/N"}, ["I"], SIR.where)
    given = OUTBREAK, ("I", "R"), {"g": 0.2}, {"S": 1000}, {"b": (0.05, 5), "I": (0.01, 100)}
    assert written.fit(*given).estimates == pytest.approx(SIR.fit(*given).estimates, rel=1e-4)


def test_a_schedule_is_followed():
    model, cases = Model([Flow(None, "X", "a*u")], []), Cases([11, 19, 30], [0, 1, 2, 3])
    values = {"u": Schedule({0: 1, 1.5: 3})}
    fit = model.fit(cases, (None, "X"), values, {}, {"a": (1, 99)}, noise="poisson")
    assert fit.expected == pytest.approx([10, 20, 30], rel=1e-4)
    assert fit.values["u"] == values["u"]


def test_a_pulse_far_shorter_than_an_interval_is_not_stepped_over():
    model = Model([Flow(None, "X", "1 + a*exp(-((t - 51.3)/0.08)^2)")], [])
    cases = Cases([40, 140, 20], [0, 40, 80, 100])
    free = {"a": (100, 5000)}
    fit = model.fit(cases, (None, "X"), {}, {}, free, noise="poisson")
    assert fit.values["a"] == pytest.approx(100 / (0.08 * np.pi**0.5), rel=1e-3)


def test_with_nothing_free_in_the_model_only_the_noise_is_fitted():
    cases = Cases([4, 6, 5], range(4))
    share = ARRIVALS.fit(cases, (None, "X"), {"a": 20}, {}, {}, (0, 1))
    assert (share.reporting, share.dispersion) == (pytest.approx(0.25, rel=1e-3), np.inf)
    assert share.warnings == []
    fixed = ARRIVALS.fit(cases, (None, "X"), {"a": 4}, {}, {}, noise="poisson")
    assert fixed.aic == pytest.approx(-2 * stats.poisson.logpmf([4, 6, 5], 4).sum())


def test_starts_that_fail_end_nothing():
    model = Model([Flow("X", None, "a")], [])  # runs empty in time if a is above 10
    given = Cases([4, 6, 5], range(4)), ("X", None), {}, {"X": 30}
    fit = model.fit(*given, {"a": (0, 25)}, noise="poisson")
    assert fit.values["a"] == pytest.approx(5, rel=1e-3)
    with pytest.raises(ModelError, match=r"any of the starts.*'X' runs empty"):
        model.fit(*given, {"a": (20, 25)})


def test_most_intervals_hold_the_truth():
    rng, edges = np.random.default_rng(0), np.arange(31)
    means, held = -2000 * np.diff(np.exp(-0.1 * edges)), []
    for _ in range(20):
        cases = Cases(rng.negative_binomial(5, 5 / (5 + means)), edges)
        fit = DECAY.fit(cases, ("X", None), {}, {}, {"g": (0.01, 0.5), "X": (100, 1e5)})
        low, high = fit.interval("g")
        held.append((low < 0.1 < high, abs(np.log(fit.values["g"] / 0.1)) < np.log(high / low) / 8))
    whole, middle_quarter = np.sum(held, axis=0)
    assert whole >= 17  # 19 are expected
    assert middle_quarter <= 12  # and 7.5 here, so the intervals are not simply wide


def test_the_same_seed_gives_the_same_fit_and_another_finds_the_same_optimum():
    assert numbers(tainan.__wrapped__()) == numbers(tainan())
    assert tainan(seed=1).estimates == pytest.approx(tainan().estimates, rel=1e-3)


@pytest.mark.slow
def test_a_process_pool_gives_the_same_fit():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert numbers(tainan(executor=pool)) == numbers(tainan())


@pytest.mark.slow
def test_dask_gives_the_same_fit():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "n_workers": 2, "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert numbers(tainan(executor=client.get_executor())) == numbers(tainan())


def test_a_fit_can_be_stored_and_run_again():
    fit = pickle.loads(pickle.dumps(tainan()))
    assert numbers(fit) == numbers(tainan())
    run = dengue().simulate(fit.values, fit.initial, [fit.start, *TAINAN.edges])
    passed = np.diff(run["I_h"] + run["R_h"])[1:]
    assert fit.expected == pytest.approx(fit.reporting * passed, rel=1e-5)


def test_the_figure_has_the_counts_the_curve_and_a_band_of_95_percent():
    fit = tainan()
    ax = fit.plot(Figure().add_subplot())
    dots, curve = (line.get_ydata() for line in ax.lines)
    assert (list(dots), list(curve)) == (WEEKS, list(fit.expected))
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == set(fit.band.flat)
    rng = np.random.default_rng(0)
    draws = rng.poisson(rng.gamma(fit.dispersion, fit.expected[17] / fit.dispersion, 100_000))
    assert fit.band[:, 17] == pytest.approx(np.percentile(draws, [2.5, 97.5]), rel=0.01)


def test_the_errors_leave_out_gaps_and_the_percentage_error_zeros_too():
    cases = Cases([2, np.nan, 0, 8], range(5))
    fit = ARRIVALS.fit(cases, (None, "X"), {"a": 4}, {}, {}, noise="poisson")
    assert (fit.rmse, fit.mape) == pytest.approx((12**0.5, 75))
    for shown in (repr(fit), fit._repr_markdown_()):
        assert "RMSE 3.46, MAPE 75.0%" in shown and "counts of 0 (1 of them)" in shown


def test_a_fit_that_an_earlier_release_stored_has_its_errors():
    stored = Path(__file__).parents[1] / "promises" / "version_2" / "results.pickle"
    fit = pickle.loads(stored.read_bytes())["fit"]
    errors = (fit.cases.counts - fit.expected)[~np.isnan(fit.cases.counts)]
    assert fit.rmse == pytest.approx(np.linalg.norm(errors) / len(errors) ** 0.5)
    assert f"MAPE {fit.mape:.1f}%" in repr(fit) and not fit.endemic


def test_a_fit_shows_as_a_table_with_its_warnings():
    for shown in (repr(tainan("poisson")), tainan("poisson")._repr_markdown_()):
        for part in ["2.167", "2.154 to 2.181", "430.59", "more than Poisson"]:
            assert part in shown
    sharp = ARRIVALS.fit(
        Cases([1e8] * 2, range(3)), (None, "X"), {}, {}, {"a": (1, 1e9)}, 3, "poisson"
    )
    assert "3.33287e+07 to 3.3338e+07" in repr(sharp)  # 1.96/√(2e8) either way
    with pytest.raises(ModelError, match="Did you mean 'I_h'"):
        tainan().interval("Ih")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cases": [1, 2, 3]}, "must come from Cases"),
        ({"cases": Cases([0, np.nan], range(3))}, "No case was reported"),
        ({"cases": Cases([1, 2], range(3))}, "2 reported counts are too few for 2"),
        ({"cases": Cases(np.ones(20_001), range(20_002))}, "past the limit"),
        ({"flow": "SI"}, "pair of compartments"),
        ({"flow": ("S", "R")}, "No flow leads"),
        ({"free": ["b"]}, "must map names"),
        ({"free": {"bb": (0, 1)}}, "Did you mean 'b'"),
        ({"free": {"N": (1, 2)}}, "`where`"),
        ({"free": {"reporting": (0, 1)}}, "argument `reporting`"),
        ({"free": {"b": 1}}, "a pair"),
        ({"free": {"b": (2, 1)}}, "from low to high"),
        ({"free": {"b": (0, np.inf)}}, "finite"),
        ({"free": {"b": (0, 1), "I": (-1, 1)}}, "cannot be negative"),
        ({"values": {}}, "No value for 'g'"),
        ({"values": {"g": [1, 2]}}, "one number"),
        ({"values": {"g": 1, "b": Schedule({0: 1})}}, "both a Schedule and free"),
        ({"values": {"g": Schedule({5: 1})}}, "starts at time 5"),
        ({"initial": {"Z": 1}}, "no compartment 'Z'"),
        ({"initial": {"S": 1000}}, "Nobody moves from 'S' to 'I'"),
        ({"reporting": 0}, "above 0"),
        ({"reporting": (0, 1, 2)}, "a pair"),
        ({"noise": "normal"}, "'negative binomial' or 'poisson'"),
        ({"start": 1}, "after the counts begin"),
        ({"seed": 0.5}, "whole number"),
        ({"executor": 4}, "concurrent.futures"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, message):
    given = {"cases": OUTBREAK, "flow": ("S", "I"), "values": {"g": 0.2}}
    given |= {"initial": {"S": 1000, "I": 1}, "free": {"b": (0.1, 2)}}
    with pytest.raises(ModelError, match=message):
        SIR.fit(**given | change)


def test_the_manuals_example_runs_as_written():
    page, names = Path(__file__).parents[2] / "book" / "manual" / "fitting.md", {}
    exec(page.read_text("utf-8").split("```python\n")[1].split("```")[0], names)
    assert names["low"] < names["fit"].values["b"] / 0.2 < names["high"]
