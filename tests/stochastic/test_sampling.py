"""Stochastic simulation, against closed forms and against the master equation. All are seeded."""

import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
import sympy as sp
from scipy import stats
from scipy.integrate import quad, solve_ivp

from hostvector import Flow, Infection, Model, ModelError, Schedule
from hostvector.model import system_of
from hostvector.stochastic import sampling
from hostvector.stochastic.events import Events
from hostvector.stochastic.rate_bounds import RateBound
from literature import CASES

ROSS = CASES["Ross"].model
VALUES = {"a": 0.3, "b": 0.5, "c": 0.5, "gamma": 0.1, "A": 200, "mu": 0.1}
TOWN = {"S_h": 999, "I_h": 1, "S_v": 2000}
SIR = Model([Infection("S", "I", "beta*S*I/N"), Flow("I", "R", "I")], ["I"], {"N": "S + I + R"})
BOTH = pytest.mark.parametrize("step", [None, 0.5], ids=["exact", "tau-leaping"])


def one_compartment(gain, loss="0*X"):
    return Model([Flow(None, "X", gain), Flow("X", None, loss)], [])


def has_moments(sample, mean, deviation):
    """Whether the mean and the variance are both within four standard errors."""
    squares = (sample - mean) ** 2
    return abs(sample.mean() - mean) < 4 * deviation / len(sample) ** 0.5 and (
        abs(squares.mean() - deviation**2) < 4 * stats.sem(squares)
    )


def follows(sample, probabilities):
    """Pearson's test that `sample` has these probabilities of 0, 1, 2 and so on."""
    seen, due = (
        np.bincount(sample.astype(int), minlength=len(probabilities)),
        probabilities * len(sample),
    )
    common = due > 10
    seen, due = (np.r_[x[common], x[~common].sum()] for x in (seen, due))
    return stats.chi2.sf(((seen - due) ** 2 / (due + 1e-9)).sum(), len(due) - 1) > 1e-4


@BOTH
@pytest.mark.parametrize(
    ("gain", "loss", "start", "mean", "deviation"),
    [  # three cases of the SBML discrete stochastic test suite
        ("k*0.1*X", "0.11*X", 100, 60.65307, 22.38677),
        ("k*10", "0.1*X", 0, 99.3262, 9.96625),
        ("k*0.0005*(100 - 2*X)*(99 - 2*X)", "0.01*X", 0, 35.728851, 2.394665),
    ],
)
def test_the_moments_are_right_and_a_wrong_rate_is_noticed(
    gain, loss, start, mean, deviation, step
):
    def final(k):
        runs = one_compartment(gain, loss).sample({"k": k}, {"X": start}, [0, 50], 2000, 1, step)
        return runs.final["X"]

    assert has_moments(final(1), mean, deviation)
    assert not has_moments(final(1.05), mean, deviation)


@pytest.mark.parametrize("step", [None, 0.1])
def test_the_size_of_an_epidemic_has_the_right_distribution(step):
    people, beta = 60, 2.0
    reach = np.zeros((people, people + 2))  # the probability of ever having these S and I
    reach[people - 1, 1] = 1.0
    for s in range(people - 1, -1, -1):
        infection = beta * s / (beta * s + people)
        for i in range(people - s, 0, -1):
            reach[s - 1, i + 1] += reach[s, i] * infection
            reach[s, i - 1] += reach[s, i] * (1 - infection)

    def spared(beta):
        return SIR.sample({"beta": beta}, {"S": 59, "I": 1}, [0, 40], 4000, 2, step).final["S"]

    assert follows(spared(beta), reach[:, 0])
    assert not follows(spared(1.15 * beta), reach[:, 0])


@pytest.mark.parametrize(
    ("rate", "values", "expected"),
    [
        ("0.02*t", {}, lambda t: 0.01 * t**2),
        (
            "0.2*max(0, sin(t))",
            {},
            lambda t: quad(lambda s: 0.2 * max(0, np.sin(s)), 0, t, limit=500)[0],
        ),
        ("1e4*exp(-((t - 13.3)/1e-4)^2)", {}, lambda t: np.pi**0.5 * (t > 13.3)),
        ("k", {"k": Schedule({0: 0, 13.3: 2e3, 13.301: 0})}, lambda t: 2.0 * (t > 13.3)),
        ("k*t", {"k": Schedule({0: 0.1, 1: 0}, period=7)}, lambda t: {10: 0.8, 20: 2.25}[t]),
    ],
    ids=["ramp", "season", "pulse", "schedule", "both"],
)
def test_a_rate_that_changes_is_not_frozen_between_events(rate, values, expected):
    arrivals = one_compartment(rate).sample(values, {}, [0, 10, 20], 4000, seed=3)["X"]
    for column, time in ((1, 10), (2, 20)):
        assert follows(arrivals[:, column], stats.poisson.pmf(range(40), expected(time)))
    assert not follows(arrivals[:, 2], stats.poisson.pmf(range(40), 1.1 * expected(20)))


@pytest.mark.parametrize("step", [None, 0.1])
def test_time_and_state_entangled_in_a_rate_follow_the_master_equation(step):
    model = one_compartment("k*30/(1 + (X/20)^(2 + sin(t)))", "u*X")
    cull = Schedule({0: 0.3, 1.5: 2.0}, period=2)
    x = np.arange(120.0)

    def master(t, probabilities, u):
        up, down = 30 / (1 + (x / 20) ** (2 + np.sin(t))) * probabilities, u * x * probabilities
        return np.roll(up, 1) + np.roll(down, -1) - up - down

    probabilities = (x == 3) * 1.0
    for begin, end, u in [(1, 1.5, 0.3), (1.5, 2, 2.0), (2, 3.5, 0.3), (3.5, 3.8, 2.0)]:
        probabilities = solve_ivp(
            master, (begin, end), probabilities, args=(u,), rtol=1e-8, atol=1e-12
        ).y[:, -1]

    def final(k):
        return model.sample({"k": k, "u": cull}, {"X": 3}, [1, 3.8], 4000, 4, step).final["X"]

    assert follows(final(1), probabilities)
    assert not follows(final(1.05), probabilities)


@pytest.mark.parametrize(
    "rate",
    [
        "X*(1 + cos(3*t))*(2 - sin(X*t))",
        "(t - 1)^2 + X*(t - 1)^3 + 1/(t - 2)^2",
        "X/(t - 1) + 2^t + t^t",
        "sqrt(max(2 - t, 0))*min(t, X, 2) + log(1 + t*X)",
        "X*exp(-t)/(1 + exp(5*(1 - t)))",
        "abs(t - 2)*tanh(X - t) + 5",
    ],
)
def test_no_rate_rises_above_its_bound_and_a_narrow_window_has_a_close_one(rate):
    events = Events(system_of(one_compartment(rate)))
    random = np.random.default_rng(0)
    begin, y = random.uniform(0, 4, 500), random.integers(0, 5, (1, 500)).astype(float)
    function = sp.lambdify(sp.symbols("t X"), events.formulas[0])
    for width in (2, 0.3, 1e-9):
        bound = RateBound(events).over(begin, begin + width, y, [])(y)
        top = function(begin + np.linspace(0, width, 200)[:, None], y).max(axis=0).clip(0)
        assert (top <= bound * (1 + 1e-12)).all()
    assert bound == pytest.approx(top, rel=1e-4, abs=1e-6)


@BOTH
def test_most_of_what_ross_predicts_holds_in_its_runs(step):
    runs = ROSS.sample(VALUES, TOWN, [0, 30], 1000, seed=5, step=step)
    assert stats.binomtest(int((runs["I_h"] + runs["I_v"] == 0).sum()), 1000, 5 / 12).pvalue > 1e-3
    assert has_moments(
        runs.final["S_v"] + runs.final["I_v"], 2000, (2000 * (1 - np.exp(-6))) ** 0.5
    )
    assert (runs["N_h"] == 1000).all()


def test_long_leaps_keep_the_levels_and_the_probability_of_extinction():
    final = ROSS.sample(VALUES, TOWN, [0, 200], 2000, seed=6, step=1).final
    assert has_moments(final["S_v"] + final["I_v"], 2000, 2000**0.5)
    died = final["I_h"] == 0
    assert stats.binomtest(int(died.sum()), 2000, 5 / 12).pvalue > 1e-3
    assert final["I_h"][~died].mean() == pytest.approx(1000 * 3.5 / 6, abs=3)


def test_leaps_far_too_long_are_cut_and_never_go_below_zero():
    times = np.linspace(0, 6, 7)
    runs = SIR.sample({"beta": 30}, {"S": 990_000, "I": 10_000}, times, 100, seed=7, step=100)
    curves = np.array(list(runs.values()))
    assert curves.min() == 0
    assert (curves == curves.round()).all() and (curves.sum(axis=0) == 1e6).all()
    smooth = SIR.simulate({"beta": 30}, {"S": 990_000, "I": 10_000}, times)
    assert runs["I"].mean(axis=0) == pytest.approx(smooth["I"], rel=0.05)


def test_a_leap_stops_at_a_limit_that_single_events_cannot_pass():
    crowded = one_compartment("X*(1 - X/100)", "0.001*X")
    assert crowded.sample({}, {"X": 50}, range(20), 200, seed=8, step=1)["X"].max() == 100


def test_tau_leaping_follows_a_repeating_schedule_and_a_season():
    model = one_compartment("1000*(1 + cos(t))", "u*X")
    values, times = {"u": Schedule({0: 8.0, 0.25: 0.1}, period=3)}, np.linspace(0, 10, 8)
    runs = model.sample(values, {"X": 5000}, times, 400, seed=9, step=0.25)
    smooth = model.simulate(values, {"X": 5000}, times)
    assert runs["X"].mean(axis=0) == pytest.approx(smooth["X"], rel=0.015)


def test_the_state_is_right_at_every_time_however_close_the_times():
    times = np.r_[np.linspace(-1, 0, 300), 0.5, 2, 30]
    alive = one_compartment("0", "X").sample({}, {"X": 200}, times, 500, seed=10)["X"]
    share = np.exp(-1 - times)
    assert (np.diff(alive) <= 0).all()
    spread = np.sqrt(200 * share * (1 - share) / 500)
    assert (np.abs(alive.mean(axis=0) - 200 * share) <= 4.5 * spread).all()


@BOTH
def test_a_tally_counts_the_events_of_its_own_run(step):
    counting = SIR.with_flows(Flow(None, "C", "beta*S*I/N"), Flow(None, "Z", "3"))
    runs = counting.sample({"beta": 2}, {"S": 200, "I": 2}, range(9), 50, seed=11, step=step)
    assert (runs["C"] == 200 - runs["S"]).all()
    assert has_moments(runs.final["Z"], 24, 24**0.5)


@BOTH
def test_a_population_that_dies_out_infects_no_one(step):
    flows = [Infection("S", "I", "(2 + cos(w*t))*S*I/(S + I)"), Flow(None, "X", "1")]
    mortal = Model([*flows, Flow("S", None, "S"), Flow("I", None, "I")], ["I"])
    final = mortal.sample({"w": 1}, {"S": 3, "I": 1}, [0, 20], 300, seed=12, step=step).final
    assert not (final["S"] + final["I"]).any()
    assert has_moments(final["X"], 20, 20**0.5)


@BOTH
def test_each_run_may_have_its_own_values_and_go_on_from_another(step):
    model, k = one_compartment("0", "k*X"), np.repeat([0.0, 1.0], 300)
    first = model.sample({"k": k}, {"X": 100}, [0, 1], 600, seed=13, step=step)
    final = model.sample({"k": k}, first.final, [1, 2], 600, seed=14, step=step).final["X"]
    assert (final[:300] == 100).all()
    assert has_moments(final[300:], *np.array(stats.binom.stats(100, np.exp(-2))) ** [1, 0.5])


@BOTH
def test_a_seed_gives_the_same_runs_with_or_without_an_executor(monkeypatch, step):
    monkeypatch.setattr(sampling, "CHUNK_RUNS", 10)

    def sample(seed, executor=None):
        return SIR.sample({"beta": 3}, {"S": 80, "I": 9}, range(5), 30, seed, step, executor)["I"]

    with ThreadPoolExecutor(2) as pool:
        assert np.array_equal(sample(0), sample(0, pool))
    assert len(np.unique(sample(0), axis=0)) == 30  # no two chunks share a stream
    assert not np.array_equal(sample(0), sample(1))
    assert not np.array_equal(sample(None), sample(None))


@pytest.mark.slow
def test_another_process_gives_the_same_runs():
    request = VALUES | {"A": Schedule({0: 300, 0.5: 0}, period=1)}, TOWN, [0, 1, 2], 5
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        far = ROSS.sample(*request, seed=0, executor=pool)
    assert np.array_equal(far["S_v"], ROSS.sample(*request, seed=0)["S_v"])


def test_a_single_time_gives_the_initial_condition():
    start = ROSS.sample(VALUES, TOWN | {"S_v": 0.1 * 3 * 1e4}, [5], 2)
    assert start["S_v"].tolist() == [[3000], [3000]]


def test_memory_is_little_more_than_the_result():
    tracemalloc.start()
    runs = SIR.sample({"beta": 2}, {"S": 20, "I": 1}, np.linspace(0, 20, 500), 4000, seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * runs["I"].nbytes + 30e6


def test_a_request_that_would_take_hours_points_to_step_and_tau_leaping_then_serves():
    city = VALUES | {"A": 2e6}, {"S_h": 1e7, "I_h": 100, "S_v": 2e7}, [0, 365]
    with pytest.raises(ModelError, match="would take hours.*Give `step`"):
        ROSS.sample(*city, runs=20)
    with pytest.raises(ModelError, match="would take hours.*longer `step`"):
        ROSS.sample(*city, runs=20, step=1e-7)
    assert ROSS.sample(*city, 20, 0, step=1).final["I_h"] == pytest.approx(3.5e7 / 6, rel=0.002)


def test_a_brief_burst_of_events_is_counted_beforehand_too():
    with pytest.raises(ModelError, match="would take hours"):
        SIR.sample({"beta": 3}, {"S": 1e9, "I": 1}, [0, 1e5], runs=100)
    with pytest.raises(ModelError, match="would take hours"):
        one_compartment("k").sample(
            {"k": Schedule({0: 0, 5: 1e13, 5.001: 0})}, {}, [0, 100], runs=1
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"initial": {"S": 0.999, "I": 0.001}}, r"'S' starts at 0.999.*proportions.*beta\*S\*I/N"),
        ({"initial": {"S": 1, "I": 1e-15}}, "'I' starts at 1e-15"),
        ({"initial": {"S": [5, 5.5]}}, "'S' starts at 5.5"),
        ({"initial": {"S": 1e17}}, "too many to count"),
        ({"initial": {"s": 5}}, "no compartment 's'"),
        ({"values": {"beta": [1, 2, 3]}}, "3 values for 2 runs"),
        ({"values": {}}, "No value for 'beta'"),
        ({"runs": 0}, "`runs` must be a whole number"),
        ({"runs": 2.5}, "`runs` must be a whole number"),
        ({"runs": 10**9}, "size limit"),
        ({"seed": -1}, "`seed` must be a whole number"),
        ({"step": 0}, "`step` must be above 0"),
        ({"step": "1"}, "`step` must be one number"),
        ({"executor": 4}, "`executor` must be"),
    ],
)
def test_bad_input_is_refused(change, message):
    request = {"values": {"beta": 2}, "initial": {"S": 9, "I": 1}, "times": [0, 1], "runs": 2}
    with pytest.raises(ModelError, match=message):
        SIR.sample(**request | change)


@BOTH
@pytest.mark.parametrize(
    ("gain", "loss", "message"),
    [
        ("5", "5", "takes from an empty compartment at time .* X = 0"),
        ("9*X*(1 - X/5.5)", "0.1*X", "is negative at time .* X = 6"),
        ("5*cos(t)", "0*X", "is negative"),
        ("sqrt(X - 2)", "X/3", "undefined .* X = 1"),
        ("1/X", "X/9", "undefined .* X = 0"),
    ],
)
def test_a_rate_that_stops_making_sense_in_a_run_is_an_error(gain, loss, message, step):
    with pytest.raises(ModelError, match=message):
        one_compartment(gain, loss).sample({}, {"X": 3}, [0, 3], 500, seed=0, step=step)


def test_what_would_go_wrong_only_after_the_last_time_is_no_error():
    assert one_compartment("0", "1").sample({}, {"X": 2}, [0, 1e-4], 50, seed=0)["X"].min() == 2


def test_equations_give_the_same_runs_as_their_flows():
    written = Model.from_equations(
        {"S": "-beta*S*I/N", "I": "beta*S*I/N - I", "R": "I"},
        {"I": "beta*S*I/N"},
        ["I"],
        {"N": "S + I + R"},
    )
    request = {"beta": 2}, {"S": 50, "I": 3}, range(5), 20, 0
    assert np.array_equal(written.sample(*request)["R"], SIR.sample(*request)["R"])


def test_equations_that_leave_the_flows_open_are_refused():
    # Are the n particles released as a cell dies, or one by one while it lives?
    equations = {"S": "-S*V", "I": "S*V - d*I", "V": "n*d*I - V"}
    cells = Model.from_equations(equations, {"I": "S*V"}, ["I", "V"])
    request = {"n": 5, "d": 1}, {"S": 50, "I": 1}
    with pytest.raises(ModelError, match="do not fix"):
        cells.sample(*request, [0, 1], runs=2)
    with pytest.raises(ModelError, match="do not fix"):
        cells.extinction(*request)
