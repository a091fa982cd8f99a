"""Every set is right to 1e-6 of each compartment's peak, by a closed form or by another solver."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.special import erf, expit
from scipy.stats import poisson

from hostvector import Flow, Infection, Model, ModelError, Schedule, papers
from hostvector.model import system_of
from hostvector.ode.solver import Accuracy
from hostvector.ode.sweep import chunks, solve_sets

SETS = 200
SIR = Model(
    [Infection("S", "I", "beta*S*I/N"), Flow("I", "R", "gamma*I")], ["I"], {"N": "S + I + R"}
)
POND = Model([Flow(None, "M", "A"), Flow("M", None, "(mu + u)*M")], [])


@pytest.fixture
def handed_over(monkeypatch):
    """The sets that went to the solver of single runs."""
    numbers, original = [], chunks._Job.one_by_one

    def record(job, out, report, sets):
        numbers.extend(sets.numbers)
        return original(job, out, report, sets)

    monkeypatch.setattr(chunks._Job, "one_by_one", record)
    return numbers


def spread(low, high):
    return np.linspace(low, high, SETS)


def assert_right(curves, expected):
    assert curves.shape == expected.shape
    assert (curves >= 0).all()
    assert (np.abs(curves - expected).max(axis=-1) <= 1e-6 * expected.max(axis=-1)).all()


def assert_as_scipy(model, values, initial, times, atol=1e-40, method="DOP853", **options):
    runs = model.sweep(values, initial, times)
    symbols = [sp.Symbol("t"), [sp.Symbol(name) for name in model.compartments]]
    for i in (0, SETS // 3, SETS - 1):
        own = {sp.Symbol(name): np.broadcast_to(v, SETS)[i] for name, v in values.items()}
        rhs = sp.lambdify(symbols, [e.subs(own) for e in model.equations.values()], "math")
        start = [np.broadcast_to(initial.get(name, 0.0), SETS)[i] for name in model.compartments]
        options |= {"rtol": 1e-12, "atol": atol, "first_step": 1e-9}
        expected = solve_ivp(rhs, times[[0, -1]], start, method, times, **options).y
        assert_right(np.array([curve[i] for curve in runs.values()]), expected)


@pytest.mark.parametrize("name", papers.__all__)
def test_the_papers_with_every_value_varied(name, handed_over):
    paper, rng = getattr(papers, name), np.random.default_rng(1)
    values = {key: value * rng.uniform(0.5, 2, SETS) for key, value in paper.parameters.items()}
    assert_as_scipy(paper.model, values, paper.initial, np.linspace(0, 200, 81))
    assert len(handed_over) < SETS / 10


@pytest.mark.parametrize("total", [1e-9, 1.0, 1e7])
def test_an_outbreak_from_a_tiny_seed_comes_on_time_in_any_unit(total, handed_over):
    sis = Model([Infection("S", "I", "beta*S*I/(S + I)"), Flow("I", "S", "gamma*I")], ["I"])
    seed, beta, times = np.geomspace(1e-200, 1e-3, SETS), spread(1.1, 0.3), np.arange(600.0)
    start = {"S": total * (1 - seed), "I": total * seed}
    runs = sis.sweep({"beta": beta, "gamma": 0.1}, start, times)
    rate, level, seed = beta[:, None] - 0.1, 1 - 0.1 / beta[:, None], seed[:, None]
    assert_right(runs["I"], total * level * expit(rate * times - np.log(level / seed - 1)))
    assert len(handed_over) < SETS / 10


@pytest.mark.slow
def test_an_epidemic_returns_from_a_trough_of_1e_173():
    paper = papers.dengue_double_infection
    values = paper.parameters | {"mu_v": spread(0.15, 0.16)}
    runs = paper.model.sweep(values, paper.initial, np.r_[0, 14_618, 39_200:39_400])
    assert np.log10(runs["I_h"][0, 1]) == pytest.approx(-173.18, abs=0.01)
    assert runs["I_h"][0].max() == pytest.approx(0.00810838, rel=1e-4)
    assert runs.times[runs["I_h"][0].argmax()] == 39_313


@pytest.mark.slow
def test_a_hundred_cycles_stay_in_step():
    cycle = Model([Flow(None, "X", "X"), Flow("X", "Y", "X*Y"), Flow("Y", None, "Y")], [])
    prey = np.linspace(4, 15, 20)

    def logs(_, z):
        return [1 - np.exp(z[1]), np.exp(z[0]) - 1]

    times, options = np.linspace(0, 20, 41), {"rtol": 1e-13, "atol": 1e-13, "dense_output": True}
    one = solve_ivp(logs, [0, 60], [np.log(15), 0], "DOP853", events=lambda _, z: z[1], **options)
    period = one.t_events[0][2]
    runs = cycle.sweep({}, {"X": prey, "Y": 1}, np.r_[0, 100 * period + times])
    assert_right(runs["X"][-1, 1:], np.exp(one.sol(times)[0]))


def test_an_outbreak_long_over_leaves_zero():
    runs = SIR.sweep({"beta": spread(2, 3), "gamma": 1}, {"S": 999, "I": 1}, [0, 10, 1e4, 1e7])
    assert (runs["I"][:, 2:] == 0).all()
    escaped = runs["S"][:, -1]
    np.testing.assert_allclose(np.log(999 / escaped), spread(2, 3) * (1 - escaped / 1000), 1e-7)


def test_a_long_chain_of_empty_compartments_fills_as_poisson_says(handed_over):
    chain = Model([Flow(f"X{i}", f"X{i + 1}", f"k*X{i}") for i in range(16)], [])
    times = np.linspace(0, 40, 41)
    runs = chain.sweep({"k": spread(0.5, 2)}, {"X0": 1}, times)
    mean = spread(0.5, 2)[:, None] * times
    for i in (1, 7, 15):
        assert_right(runs[f"X{i}"], mean**i * np.exp(-mean) / float(sp.factorial(i)))
    assert len(handed_over) < SETS / 10


@pytest.mark.parametrize(
    "rate",
    [
        "beta*(1 + 0.5*cos(t/5) + 0.2*sin(t))*S*I",
        "beta*max(0, sin(t/9))*2*S*I",
        "min(beta*S*I, 0.03, S)",
        "beta*S*I/(1 + 3*I^2)",
        "beta*S*I/((1 + I)*(S + I + R + 1)) + S/(9 + R)^2 + S*I*max(0, 1/(1 + S) - 0.7)",
        "beta*S^1.5*sqrt(I)",
        "beta*S*I^beta",
        "S*(1 - exp(-beta*I))",
        "S*log(1 + beta*I)",
        "beta*S*I/(1 + (I/0.05)^40)",
        "beta*S*I*(1 - 0.9*t^60/(t^60 + 20^60))",
        "beta*S*I*sqrt((1 - t/15)^2)",
    ],
)
def test_any_kind_of_rate(rate):
    model = Model([Infection("S", "I", rate), Flow("I", "R", "I/5"), Flow("R", "S", "R/50")], ["I"])
    start, times = {"S": 0.999, "I": 0.001}, np.linspace(3, 90, 30)
    assert_as_scipy(model, {"beta": spread(0.5, 0.9)}, start, times, 1e-18, max_step=0.2)


def test_a_cap_that_is_only_grazed_is_noticed(handed_over):
    model = Model([Flow(None, "X", "max(0, sin(t) - cap)")], [])
    cap = 1 - np.geomspace(1e-3, 0.5, SETS)
    expected = 2 * np.sqrt(1 - cap**2) - 2 * cap * np.arccos(cap)
    runs = model.sweep({"cap": cap}, {}, [0, 6, 12])
    assert_right(runs["X"], np.outer(expected, [0, 1, 2]))
    assert len(handed_over) < SETS / 10


def test_a_short_season_is_not_stepped_over():
    model = Model([Flow(None, "X", "exp(-(t - day)^2)")], [])
    day, times = spread(100, 900), np.linspace(0, 1000, 11)
    expected = 1 + np.sqrt(np.pi) / 2 * (1 + erf(times - day[:, None]))
    assert_right(model.sweep({"day": day}, {"X": 1}, times)["X"], expected)


def test_a_schedule_is_shared_and_its_shortest_step_is_kept(handed_over):
    pulse, supply = Schedule({0: 0.0, 30: 4.0, 30.25: 0.0}), spread(200, 400)
    times = np.array([0, 30.25, 40, 300])
    runs = POND.sweep({"A": supply, "mu": 0.2, "u": pulse}, {"M": supply / 0.2}, times)
    recovery = np.r_[1000, 1000 - (1000 - 380.89309) * np.exp(-0.2 * (times[1:] - 30.25))]
    assert_right(runs["M"], np.outer(supply / 200, recovery))
    assert not handed_over


def test_only_the_stiff_sets_go_to_the_stiff_solver(handed_over):
    model = Model([Flow("X", "Y", "X/10"), Flow("Y", None, "k*Y")], [])
    k, times = np.r_[spread(0.2, 1), 1e4, 1e6, 1e9][:, None], np.linspace(0, 100, 21)
    runs = model.sweep({"k": k.ravel()}, {"X": 1}, times)
    assert_right(runs["Y"], 0.1 * (np.exp(-times / 10) - np.exp(-k * times)) / (k - 0.1))
    assert handed_over == [SETS, SETS + 1, SETS + 2]


def test_an_empty_population_stays_empty():
    people = np.r_[0, spread(1, 2)]
    runs = SIR.sweep({"beta": 0, "gamma": 0.1}, {"I": people}, [0, 10])
    assert_right(runs["I"], np.outer(people, [1, np.exp(-1)]))


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        (Flow("X", None, "k"), "'X' runs empty at time 2,"),
        (Flow(None, "X", "k*X^2"), "blows up at time (2|1.999)"),
        (Flow(None, "X", "sqrt(1 - k*t)"), "at time (2|1.999)"),
        (Flow("X", None, "4*k*(1 - t/2)"), "'X' runs empty at time 0.58"),
    ],
)
def test_the_first_set_that_fails_is_named(flow, message):
    k = np.full(SETS, 0.01)
    k[[37, 150]] = 0.5
    with pytest.raises(ModelError, match=rf"Set 37 \(k = 0.5\) fails.*{message}"):
        Model([flow], []).sweep({"k": k}, {"X": 1}, [0, 4])


@pytest.mark.parametrize("end", [2, 150])
def test_the_far_end_of_a_very_long_chain_is_right_however_small(end, handed_over):
    chain = Model([Flow(f"X{i}", f"X{i + 1}", f"k*X{i}") for i in range(60)], [])
    k, times = np.linspace(0.5, 2, 8), np.linspace(0, end, 11)
    runs = chain.sweep({"k": k}, {"X0": 1}, times)
    for i in (9, 14, 15, 30, 59):
        assert_right(runs[f"X{i}"], poisson.pmf(i, np.outer(k, times)))
    assert not handed_over


@pytest.mark.parametrize("link", [0.1, 1e-12])
def test_an_epidemic_goes_round_a_ring_of_unlike_towns_on_time(link, handed_over):
    towns = range(12)
    flows = [Flow(f"I{i}", f"S{i}", f"I{i}/10") for i in towns] + [
        Infection(f"S{i}", f"I{i}", f"{1 + i % 5}*b*S{i}*(I{i} + {link}*I{(i - 1) % 12})")
        for i in towns
    ]
    model = Model(flows, [f"I{i}" for i in towns])
    start = {f"S{i}": 1 for i in towns} | {"I0": 1e-3}
    times = np.linspace(0, 20 if link == 0.1 else 200, 31)
    b, strength = np.linspace(0.3, 0.35, 6), 1 + np.arange(12) % 5
    runs = model.sweep({"b": b}, start, times)

    def rhs(_, i):
        return strength * b[-1] * (total - i) * (i + link * np.roll(i, 1)) - i / 10

    seed = 1e-3 * (np.arange(12) == 0)
    total, options = 1 + seed, {"rtol": 1e-10, "atol": 1e-20 * link**12, "first_step": 1e-9}
    expected = solve_ivp(rhs, times[[0, -1]], seed, "DOP853", times, **options).y
    assert_right(np.array([runs[f"I{i}"][-1] for i in towns]), expected)
    assert not handed_over


def test_in_a_search_a_set_that_fails_is_nan_and_the_others_go_on():
    system, k = system_of(Model([Flow(None, "X", "k*X^2")], [])), np.linspace(0.02, 0.42, 9)
    accuracy = Accuracy(tolerance=1e-7, max_steps=5000)
    (curves,) = solve_sets(system, {"k": k}, {"X": 1.0}, np.array([0.0, 4]), accuracy=accuracy)
    assert curves[:5, 1] == pytest.approx(1 / (1 - 4 * k[:5]), rel=1e-5)
    assert np.isnan(curves[5:]).all()


def test_a_fast_compartment_that_a_slow_chain_barely_seeds_grows_on_time():
    chain = [Flow(f"X{i}", f"X{i + 1}", f"1e-5*X{i}") for i in range(10)]
    model, times = Model([*chain, Flow(None, "X10", "k*X10/(1 + X10)")], []), [0, 50, 100, 3000]
    runs = model.sweep({"k": np.linspace(1, 3, 6)}, {"X0": 1}, times)

    def rhs(t, y):
        return 1e-5 * (1e-5 * t) ** 9 / 362880 * np.exp(-1e-5 * t) + 3 * y / (1 + y)

    options = {"rtol": 1e-11, "atol": 1e-90, "first_step": 1e-3}
    assert_right(runs["X10"][-1:], solve_ivp(rhs, [0, 3000], [0], "DOP853", times, **options).y)
