"""What a run can tell besides its compartments: `where`, incidence and a data frame."""

import pickle

import numpy as np
import pytest

import hostvector as hv
from hostvector import Flow, Infection
from hostvector.model import system_of
from hostvector.ode.incidence import counting
from hostvector.ode.run import simulate

DECAY = hv.Model(
    [Flow("I", "R", "g*I"), Flow("I", "R", "u*I"), Flow("I", None, "m*I"), Flow(None, "R", "b")],
    ["I"],
    {"N": "I + R", "treated": "u*I", "late": "max(t - 2, 0)*g", "exit": "g + m", "one": "1"},
)
VALUES = {"g": 0.3, "u": 0.1, "m": 0.1, "b": 2}
SIR = hv.Model([Infection("S", "I", "b*S*I"), Flow("I", "R", "g*I")], ["I"])
MANY = np.linspace(0.2, 0.5, 9)


def solve(model, values, initial, times):
    many = any(isinstance(value, np.ndarray) for value in values.values())
    return (model.sweep if many else model.simulate)(values, initial, times)


one_and_many = pytest.mark.parametrize("g", [0.3, MANY], ids=["simulate", "sweep"])


@one_and_many
def test_entries_of_where_are_curves(g):
    t = np.arange(5.0)
    run = solve(DECAY, VALUES | {"g": g, "u": hv.Schedule({0: 0, 2: 1})}, {"I": 10}, t)
    g, ones = np.asarray(g)[..., None], np.ones_like(run["I"])
    assert run["N"] == pytest.approx(run["I"] + run["R"])
    assert run["treated"] == pytest.approx((t >= 2) * 10 * np.exp(-(g + 0.1) * t - (t - 2)))
    assert run["late"] == pytest.approx(g * [0, 0, 0, 1, 2])
    assert run["exit"] == pytest.approx((g + 0.1) * ones)
    assert run["one"] == pytest.approx(ones)
    assert list(run) == list(run.final) == ["I", "R"]
    with pytest.raises(KeyError, match="Did you mean 'treated'"):
        run["treatd"]


@one_and_many
@pytest.mark.parametrize("times", [[0, 1000], [3, 4, 50, 51, 600], np.arange(200.0), [7]])
def test_incidence_is_accurate_however_coarse_the_times_or_small_the_count(g, times):
    run = solve(DECAY, VALUES | {"g": g}, {"I": 10}, times)
    g = np.asarray(g)[..., None]
    left = -np.diff(10 * np.exp(-(g + 0.2) * (run.times - times[0]))) / (g + 0.2)
    np.testing.assert_allclose(run.incidence("I", "R"), (g + 0.1) * left, rtol=1e-6)
    np.testing.assert_allclose(run.incidence("I", None), 0.1 * left, rtol=1e-6)
    np.testing.assert_allclose(run.incidence(None, "R"), 2 * np.diff(times) + 0 * left)


@one_and_many
def test_an_outbreak_between_two_times_is_counted(g):
    run = solve(SIR, {"b": 1e-3, "g": g}, {"S": 999, "I": 1}, [0, 5, 1e4])
    assert run.incidence("S", "I") == pytest.approx(-np.diff(run["S"]), rel=1e-7)


@one_and_many
def test_a_flow_that_runs_backwards_counts_as_negative(g):
    model = hv.Model([Flow(None, "M", "g*M*(1 - M/100)")], [])
    run = solve(model, {"g": g}, {"M": 300}, [0, 1, 10])
    assert run.incidence(None, "M") == pytest.approx(np.diff(run["M"]), rel=1e-7)


@one_and_many
def test_incidence_follows_a_schedule(g):
    weekly = hv.Schedule({0: 4, 1: 0}, period=7)
    run = solve(DECAY, VALUES | {"g": g, "b": weekly}, {"I": 1}, np.arange(16))
    assert np.allclose(run.incidence(None, "R"), 4 * (np.arange(15) % 7 == 0), atol=0)


def test_a_run_outlives_its_input_and_a_pickle():
    g = MANY.copy()
    run = DECAY.sweep(VALUES | {"g": g}, {"I": 10}, [0, 100])
    g[:] = 9
    run = pickle.loads(pickle.dumps(run))
    assert run["exit"][:, 0] == pytest.approx(MANY + 0.1)
    assert run.incidence("I", None)[:, 0] == pytest.approx(1 / (MANY + 0.2))


@pytest.mark.parametrize(
    ("pair", "said"),
    [(("S", "i"), "Did you mean 'I'"), (("I", "S"), r"\('S', 'I'\)"), ((None, None), "No flow")],
)
def test_a_flow_that_is_not_there_is_named(pair, said):
    with pytest.raises(hv.ModelError, match=said):
        SIR.simulate({"b": 1, "g": 1}, {"S": 1}, [0, 1]).incidence(*pair)


def test_a_frame_has_a_row_for_each_time_and_set():
    frame = DECAY.simulate(VALUES, {"I": 10}, [0, 2]).to_frame()
    assert list(frame) == ["I", "R"]
    assert frame.index.name == "time"
    assert frame.loc[2, "I"] == pytest.approx(10 / np.e)
    frame = DECAY.sweep(VALUES | {"g": MANY}, {"I": 10}, [0, 2]).to_frame()
    assert (frame.shape, frame.index.names) == ((18, 2), ["set", "time"])
    assert frame.loc[(8, 2), "I"] == pytest.approx(10 * np.exp(-1.4))


@one_and_many
@pytest.mark.parametrize("period", [0.1, 0.3, 1 / 3, 7])
def test_a_repeating_schedule_is_followed_whatever_the_rounding(g, period):
    pulse = hv.Schedule({period / 10: 1 / period, period / 2: 0}, period=period)
    times = np.round(np.arange(-3, 30) * period, 12)
    run = solve(DECAY, {"g": 0, "u": 0, "m": g, "b": pulse}, {}, times)
    assert np.allclose(run["R"], 0.4 * np.arange(33), rtol=1e-8)


def test_a_repeating_schedule_steps_on_time():
    pulse = hv.Schedule({0: 1, 0.05: 0}, period=0.1)
    assert {pulse(k / 10) for k in range(-50, 500)} == {1}
    assert {pulse((2 * k + 1) / 20) for k in range(-50, 500)} == {0}
    assert hv.Schedule({100: 1, 300: 2}, period=365)(0) == 2
    assert pickle.loads(pickle.dumps(pulse)) == pulse != hv.Schedule({0: 1, 0.05: 0})
    assert repr(pulse) == "Schedule({0.0: 1.0, 0.05: 0.0}, period=0.1)"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (([0, 30], [0, 4]), r"dict\(zip\(times, values\)\)"),
        (({0: 1}, 0), "above 0"),
        (({0: 1, 7: 0}, 7), "just below 7"),
        (({0: 1, 1e-10: 0}, 1e-9), "shorten the run"),
    ],
)
def test_a_schedule_that_cannot_be_followed_is_refused(arguments, said):
    with pytest.raises(hv.ModelError, match=said):
        DECAY.simulate(VALUES | {"u": hv.Schedule(*arguments)}, {}, [0, 1])


def test_a_counter_reaches_a_worker():
    counted = pickle.loads(pickle.dumps(counting(system_of(DECAY), None, "R")))
    assert simulate(counted, VALUES, {}, [0, 3]).final[counted.compartments[-1]] == pytest.approx(6)
