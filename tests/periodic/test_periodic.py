"""R0 with seasons and repeating Schedules, against values found without the library."""

import numpy as np
import pytest
from scipy.integrate import odeint, solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.special import expit

from hostvector import Flow, Infection, Model, ModelError, Schedule
from hostvector.papers import dengue_fogging as paper
from literature import CASES, deaths

ROSS = CASES["Ross"].model
W = 2 * np.pi / 365
VALUES = {"a": 0.3, "b": 0.5, "c": 0.5, "gamma": 0.1, "A": 200, "mu": 0.1}
TOWN = {"S_h": 999, "I_h": 1, "S_v": 2000}
WEEKLY = Schedule({0: 8.4, 1: 0}, period=7)


def r0(model, values, initial=None, period=365):
    return model.r0(values, initial, period=period)


def supplied(rate, *more):
    flows = [flow for flow in ROSS.flows if flow.source is not None]
    return Model([*flows, Flow(None, "S_v", rate), *more], ROSS.infected, ROSS.where)


def sis(beta, gamma="0.1", *more):
    flows = [Infection("S", "I", f"({beta})*S*I/N"), Flow("I", "S", f"({gamma})*I"), *more]
    return Model(flows, ["I"], {"N": "S + I"})


SEASONAL = supplied("A*(1 + e*cos(w*t))")


def by_shooting(matrices, period, near):
    """The threshold of x' = (F/r - V)x for two compartments, with a general solver."""

    def growth(r):
        def change(t, x):
            F, V = matrices(t)
            return ((np.array(F) / r - V) @ x.reshape(2, 2)).ravel()

        end = solve_ivp(change, (0, period), [1, 0, 0, 1], "DOP853", rtol=1e-10, atol=1e-30).y[
            :, -1
        ]
        return np.log(np.abs(np.linalg.eigvals(end.reshape(2, 2))).max())

    return brentq(growth, 0.99 * near, 1.01 * near, xtol=1e-9)


@pytest.mark.parametrize(
    ("supply", "swing", "periodic", "averaged"),
    [(200, 0.2, 2.116161285, 2.1213203), (46, 1, 0.928955864, 1.0173495)],
)
def test_a_season_lowers_the_threshold_of_ross(supply, swing, periodic, averaged):
    values = VALUES | {"A": supply}
    assert r0(SEASONAL, values | {"e": swing, "w": W}, TOWN) == pytest.approx(periodic, rel=1e-8)
    assert ROSS.r0(values, TOWN) == pytest.approx(averaged, rel=1e-7)


def test_below_the_threshold_one_case_can_still_make_an_outbreak():
    values = VALUES | {"A": 46, "e": 1, "w": W}
    before = SEASONAL.simulate(values, {"S_h": 1000, "S_v": 460}, [0, 274]).final
    run = SEASONAL.simulate(values, before | {"S_h": 999, "I_h": 1}, np.arange(274, 640))
    assert round(run["I_h"].max()) == 63


@pytest.mark.parametrize("period", [7, 28])
def test_weekly_fogging_is_far_from_what_its_mean_promises(period):
    fogged = r0(paper.model, paper.parameters | {"u": WEEKLY}, period=period)
    assert fogged == pytest.approx(2.4392736, rel=1e-7)
    assert paper.model.r0(paper.parameters | {"u": 1.2}) == pytest.approx(0.8809725, rel=1e-7)


@pytest.mark.parametrize("name", CASES)
def test_for_constant_rates_it_is_the_usual_r0(name):
    case = CASES[name]
    usual = case.model.r0(case.values, case.initial)
    assert r0(case.model, case.values, case.initial, 10) == pytest.approx(usual, rel=1e-9)


@pytest.mark.parametrize("period", [1e-3, 365, 1e5])
def test_a_season_too_faint_to_matter_gives_the_usual_r0(period):
    values = VALUES | {"e": 1e-10, "w": 2 * np.pi / period}
    assert r0(SEASONAL, values, TOWN, period) == pytest.approx(4.5**0.5, rel=1e-8)


@pytest.mark.parametrize(
    ("beta", "gamma", "expected"),
    [
        ("90*(1 + cos(w*t))", "10*(1 + sin(w*t))", 9),  # its multiplier is exp(29200)
        ("max(0, sin(w*t + 1))", "0.1", 10 / np.pi),
        ("exp(20000*(cos(w*t - 1) - 1))", "0.001", 1000 * (1 + 1 / 160_000) / (4e4 * np.pi) ** 0.5),
        ("0*w + 0.3", "max(0, cos(w*t))", 0.3 * np.pi),  # for half the year no one recovers
    ],
)
def test_with_one_compartment_it_is_mean_infection_over_mean_recovery(beta, gamma, expected):
    assert r0(sis(beta, gamma), {"w": W}, {"S": 50}) == pytest.approx(expected, rel=1e-6)


def test_schedules_of_different_periods_against_a_product_of_exponentials():
    bites, cure = Schedule({0: 1, 0.01: 0.2}, period=2), Schedule({1: 0.1, 2.5: 900}, period=3)

    def growth(r):
        product = np.eye(2)
        edges = [0, 0.01, 1, 2, 2.01, 2.5, 4, 4.01, 5.5, 6]
        for begin, width in zip(edges, np.diff(edges), strict=False):
            a, gamma = bites(begin + width / 2), cure(begin + width / 2)
            product = expm(width * np.array([[-gamma, a / 2 / r], [a / r, -0.1]])) @ product
        return np.abs(np.linalg.eigvals(product)).max() - 1

    values = VALUES | {"a": bites, "gamma": cure}
    assert r0(ROSS, values, TOWN, 6) == pytest.approx(brentq(growth, 0.05, 5), rel=1e-8)


@pytest.mark.parametrize("mosquitoes", [{}, {"S_v": 1e-3}])
def test_mosquitoes_that_compete_follow_a_cycle_of_their_own(mosquitoes):
    def change(t, m):
        return 0.3 * m / (1 + m / (1000 * (1 + 0.8 * np.sin(6 * W * t)))) - 0.1 * m

    period = 365 / 6
    path = solve_ivp(change, (-6 * period, period), [2000], dense_output=True, rtol=1e-11).sol
    model = supplied("0.3*(S_v + I_v)/(1 + (S_v + I_v)/(A*(1 + 0.8*sin(6*w*t))))")
    found = r0(model, VALUES | {"A": 1000, "w": W}, {"S_h": 1000} | mosquitoes, period)
    expected = by_shooting(
        lambda t: ([[0, 0.15], [0.15 * path(t)[0] / 1000, 0]], 0.1 * np.eye(2)), period, found
    )
    assert found == pytest.approx(expected, rel=1e-7)


def test_people_who_take_centuries_to_settle_are_followed_to_the_end():
    flows = [Infection("S", "I", "4e-4*S*I"), Flow("I", "R", "0.1*I"), *deaths("4e-5", "S I R")]
    model = Model([*flows, Flow(None, "S", "births")], ["I"])
    births = Schedule({0: 0.28, 1: 0}, period=7)
    assert r0(model, {"births": births}, {"S": 3}, 7) == pytest.approx(0.4 / 0.10004, rel=1e-7)


def test_the_start_chooses_between_two_cycles_and_an_absent_rival_stays_absent():
    allee = supplied("A*(1 + 1e-9*cos(w*t))*S_v^2/(S_v^2 + 400^2)*1.04")  # rests at 0, 80 and 2000
    values = VALUES | {"w": W}
    assert r0(allee, values, TOWN | {"S_v": 90}) == pytest.approx(4.5**0.5, rel=1e-7)
    with pytest.warns(UserWarning, match="'S_v' ends up empty"):
        assert r0(allee, values, TOWN | {"S_v": 70}) == 0
    rivals = supplied(
        "A*(1 + 0.2*cos(w*t))/(1 + Z)", Flow(None, "Z", "Z/(1 + Z)"), *deaths("mu", "Z")
    )
    assert r0(rivals, values, TOWN | {"Z": 0}) == pytest.approx(2.116161285, rel=1e-8)
    assert r0(rivals, values, TOWN | {"Z": 1}) == pytest.approx(2.116161285 / 10**0.5, rel=1e-8)


def test_of_two_strains_the_stronger_counts_although_their_seasons_are_far_apart():
    flows = [Infection("S", "J", "21*(1 - cos(w*t))*S*J/50"), Flow("J", "S", "10*J")]
    model = Model([*sis("20*(1 + cos(w*t))", "10").flows, *flows], ["I", "J"], {"N": "50"})
    assert r0(model, {"w": W}, {"S": 50}) == pytest.approx(2.1, rel=1e-8)


def test_a_trace_of_infection_neither_grows_nor_shrinks_at_the_threshold():
    values = paper.parameters | {"u": WEEKLY}
    values["b"] /= r0(paper.model, values, period=7)
    run = paper.model.simulate(values, {"S_h": 1000, "I_h": 1e-9}, [0, 280, 350])
    assert run["I_h"][2] == pytest.approx(run["I_h"][1], rel=1e-5, abs=0)


def test_a_total_that_the_equations_leave_open_must_be_given():
    with pytest.raises(ModelError, match="'S_h' is closed"):
        r0(SEASONAL, VALUES | {"e": 0.2, "w": W})
    balanced = supplied("mu*(1 + 0.1*cos(w*t))*(S_v + I_v)")
    values = {name: x for name, x in VALUES.items() if name != "A"} | {"w": W}
    with pytest.raises(ModelError, match="'S_v' is closed"):
        r0(balanced, values, {"S_h": 1000})
    assert r0(balanced, values, TOWN | {"S_v": 8000}) == pytest.approx(
        2 * r0(balanced, values, TOWN)
    )


@pytest.mark.parametrize(("births", "message"), [(3e-5, "slowly dies out"), (5e-5, "not balance")])
def test_people_whose_births_and_deaths_do_not_balance_are_refused(births, message):
    model = SEASONAL.with_flows(Flow(None, "S_h", f"{births}*N_h"), *deaths("4e-5", "S_h I_h"))
    with pytest.raises(ModelError, match=message):
        r0(model, VALUES | {"e": 0.2, "w": W}, TOWN)


@pytest.mark.parametrize(
    ("beta", "values", "period", "message"),
    [
        ("1 + cos(w*t)", {"w": W}, 360, "not periodic with the period 360"),
        ("1 + cos(w*t)", {"w": W}, 365.25, "not periodic"),
        ("2 + cos(w*t) + cos(t)", {"w": W}, 365, "not periodic"),
        ("1 + max(0, t - 5000)", {}, 365, "not periodic"),
        ("b", {"b": WEEKLY}, 365, "not periodic .* 'b' repeats every 7"),
        ("b", {"b": WEEKLY}, 3.5, "not periodic"),
        ("b", {"b": Schedule({0: 1, 30: 2})}, 365, "'b' does not repeat"),
        ("b", {"b": 1}, 0, "`period` must be above 0"),
        ("b", {"b": 1}, "year", "`period` must be one number"),
        ("cos(w*t)", {"w": W}, 365, "negative"),
    ],
)
def test_a_model_that_does_not_repeat_or_make_sense_is_refused(beta, values, period, message):
    with pytest.raises(ModelError, match=message):
        r0(sis(beta), values, {"S": 50}, period)


def test_a_rounded_pi_and_a_trend_of_zero_still_repeat():
    model = sis("0.3*(1 + cos(2*3.14159*t/365)) + trend*t")
    assert r0(model, {"trend": 0}, {"S": 50}) == pytest.approx(3, rel=1e-5)


def test_imports_in_one_season_and_an_infection_without_end_are_refused():
    importing = sis("0.3", "0.1", Flow(None, "I", "max(0, -cos(w*t))"))
    with pytest.raises(ModelError, match="imported"):
        r0(importing, {"w": W}, {"S": 50})
    with pytest.raises(ModelError, match="never ends"):
        r0(sis("1 + cos(w*t)", "0"), {"w": W}, {"S": 50})


@pytest.mark.slow
def test_threshold_takes_a_period():
    values = paper.parameters | {"u": WEEKLY}  # R0 goes with the root of the recruitment
    found = paper.model.threshold("A_v", values, period=7)
    assert found == pytest.approx(300 / 2.4392736**2, rel=1e-6)


# Vectors that breed only in a season, and the same problem posed twice

BITES = [
    Infection("S", "I", "0.3*S*I_v/N"),
    Flow("I", "R", "0.2*I"),
    Infection("S_v", "I_v", "0.3*S_v*I/N"),
]
TOTALS = {"N": "S + I + R", "N_v": "S_v + I_v"}
BREEDING = Model(
    [*BITES, Flow(None, "S_v", "on*N_v*(1 - N_v/30000)"), *deaths("mu", "S_v I_v")],
    ["I", "I_v"],
    TOTALS,
)


def with_steady_vector(recruitment="20"):
    flows = [Infection("S", "I", "0.3*S*I_w/N"), Infection("S_w", "I_w", "0.3*S_w*I/N")]
    flows += [Flow(None, "S_w", recruitment), *deaths("1/7", "S_w I_w")]
    return Model([*BREEDING.flows, *flows], ["I", "I_v", "I_w"], TOTALS)


def rainy(begin=100, speed=1):
    on = Schedule({begin: speed, (begin + 150) % 365: 0}, period=365)
    return {"on": on, "mu": speed / 7}


def r0_of_breeding(steady=0.0, speed=1):
    """With the logistic equation in closed form, and the infected in polar form."""
    growth, death = 6 / 7 * speed, speed / 7
    level, log_trough = 30000 * 6 / 7, -215 * death

    def log_multiplier(r):
        def rhs(t, z):
            share = np.exp(-death * (t - 150)) if t > 150 else expit(log_trough + growth * t)
            A = [[-0.2, 0.3 / r, 0.3 / r], [3e-4 * level * share / r, -death, 0]]
            change = np.array([*A, [3e-4 * steady / r, 0, -1 / 7]]) @ z[:3]
            return [*(change - z[:3] * change.sum() / z[:3].sum()), change.sum() / z[:3].sum()]

        z = [1, 1, 1, 0]
        for _ in range(2):
            z = odeint(rhs, [*z[:3], 0], range(366), tfirst=True, rtol=1e-9, atol=1e-30)[-1]
        return z[3]

    return brentq(log_multiplier, 0.3, 5, xtol=1e-8)


@pytest.mark.parametrize("initial", [{"S": 1000}, {"S": 1000, "S_v": 2000}])
def test_vectors_persist_through_a_trough_of_5e_14_of_their_peak(initial):
    assert r0(BREEDING, rainy(), initial) == pytest.approx(3.518, abs=5e-4)


def test_a_steady_vector_does_not_hide_a_seasonal_one():
    found = r0(with_steady_vector(), rainy(), {"S": 1000})
    assert found == pytest.approx(3.707, abs=5e-4)
    assert found == pytest.approx(r0_of_breeding(steady=140), rel=1e-6)


@pytest.mark.slow
def test_a_trough_of_1e_80_is_followed_and_a_deeper_one_is_refused():
    found = r0(BREEDING, rainy(speed=6), {"S": 1000})
    assert found == pytest.approx(r0_of_breeding(speed=6), rel=1e-6)
    for begin in (0, 100, 300):
        with pytest.raises(ModelError, match="'S_v' persists, but falls too low"):
            r0(with_steady_vector(), rainy(begin, speed=12), {"S": 1000})


@pytest.mark.parametrize("begin", [0, 1, *np.random.default_rng(0).integers(2, 365, 1).tolist()])
def test_a_season_shifted_in_time_has_the_same_r0(begin):
    model = with_steady_vector("60*max(0, sin(w*(t - begin)))")

    def shifted(begin):
        return r0(model, rainy(begin) | {"begin": begin, "w": W}, {"S": 1000})

    assert shifted(begin) == pytest.approx(shifted(100), rel=1e-6)


@pytest.mark.parametrize("pi", [3.14159, 3.1416, 3.141593, np.pi])
def test_births_and_deaths_balance_with_a_rounded_pi(pi):
    births = Flow(None, "S_v", "0.1*(1 + 0.3*cos(2*pi*t/365))*N_v")
    model = Model([*BITES, births, *deaths("0.1", "S_v I_v")], ["I", "I_v"], TOTALS)
    assert r0(model, {"pi": pi}, {"S": 1000, "S_v": 2000}) == pytest.approx(3.6788, abs=5e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_r0_does_not_depend_on_units_phase_or_a_flow_at_rate_zero(seed):
    random = np.random.default_rng(seed)
    rates = dict(zip(["b", "g", "lay", "hatch", "mu"], random.uniform(0.1, 0.5, 5), strict=True))
    rates |= {"lay": 20 * rates["lay"], "w": W}
    flows = [
        Infection("S", "I", "b*S*I_v/N"),
        Flow("I", "R", "g*I"),
        Infection("S_v", "I_v", "b*S_v*I/N"),
        Flow(None, "L", "lay*(1 + cos(w*t + phase))^2*N_v/(1 + L/K)"),
        Flow("L", "S_v", "hatch*L"),
        *deaths("mu", "L S_v I_v"),
    ]
    model = Model(flows, ["I", "I_v"], TOTALS)

    def posed(model=model, days=1.0, people=1.0, phase=0.0, **more):
        values = {name: rate * days for name, rate in rates.items()} | more
        values |= {"K": 3000 / people, "phase": phase}
        return r0(model, values, {"S": 1000 / people}, 365 / days)

    idle = model.with_flows(Flow(None, "S_v", "v*(1 + sin(3*w*t))"), Flow("S", "V", "v*S"))
    others = [posed(days=365), posed(days=1 / 24), posed(people=1e6), posed(idle, v=0)]
    assert [*others, posed(phase=random.uniform(0, 6))] == pytest.approx([posed()] * 5, rel=1e-6)


def test_a_flow_at_rate_zero_does_not_make_the_recovered_stay_immune():
    flows = [Infection("S", "I", "0.5*(1 + cos(w*t))*S*I/N"), Flow("I", "R", "0.1*I")]
    model, town = Model(flows, ["I"], {"N": "S + I + R"}), {"S": 399, "I": 1, "R": 600}
    idle = model.with_flows(Flow("S", "R", "v*(1 + sin(w*t))*S"))
    assert [r0(model, {"w": W}, town), r0(idle, {"w": W, "v": 0}, town)] == pytest.approx([5, 5])
