"""Single runs, and values that change in steps."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from scipy.special import lambertw

from hostvector import Flow, Infection, Model, ModelError, Schedule
from hostvector.papers import dengue_double_infection as dengue
from hostvector.papers import dengue_fogging
from literature import CASES, SIR, SIR_TOTAL, SIR_VALUES

sir = Model(SIR, ["I"], SIR_TOTAL)
mosquitoes = Model([Flow(None, "M", "200"), Flow("M", None, "(0.2 + u)*M")], [])


def test_sir_ends_at_its_final_size():
    run = sir.simulate(SIR_VALUES, {"S": 0.999, "I": 0.001}, [0, 1000])
    assert run.final["S"] == pytest.approx(-lambertw(-3 * 0.999 * np.exp(-3)).real / 3, rel=1e-8)


def test_a_second_wave_returns_from_a_trough_of_1e_173():
    values = dengue.parameters | {"mu_v": 0.15}
    infectious = dengue.model.simulate(values, dengue.initial, np.arange(45_001))["I_h"]
    assert infectious[1:].argmin() + 1 == 14_618
    assert np.log10(infectious[14_618]) == pytest.approx(-173.18, abs=0.005)
    assert infectious[20_000:].argmax() + 20_000 == 39_313
    coarse = dengue.model.simulate(values, dengue.initial, [0, 39_313])
    assert [infectious[39_313], coarse.final["I_h"]] == pytest.approx([0.00810838] * 2, abs=1e-8)


def test_an_outbreak_that_underflows_is_zero_and_never_negative():
    run = dengue.model.simulate(dengue.parameters, dengue.initial, np.linspace(0, 1e6, 2001))
    assert run.final["I_h"] == 0
    assert run.final["S_h"] == pytest.approx(0.8)
    assert min(curve.min() for curve in run.values()) >= 0


@pytest.mark.parametrize("scale", [1e-9, 1e7, 1e15])
def test_the_unit_of_a_population_does_not_matter(scale):
    times = np.linspace(0, 300, 61)
    unit = sir.simulate(SIR_VALUES, {"S": 1, "I": 1e-7}, times)
    scaled = sir.simulate(SIR_VALUES, {"S": scale, "I": 1e-7 * scale}, times)
    assert scaled["I"] / scale == pytest.approx(unit["I"], rel=1e-6)


def test_a_stiff_model_shows_no_false_oscillation():
    times = np.linspace(0, 4e5, 2001)
    run = dengue_fogging.model.simulate(dengue_fogging.parameters, dengue_fogging.initial, times)
    assert np.ptp(run["S_v"][times >= 3e5]) == pytest.approx(8.4e-8, rel=0.05)


def test_a_compartment_written_as_a_difference_of_large_numbers_decays_cleanly():
    model = Model.from_equations({"s": "0.1*(1 - s)", "i": "0.2*(1 - s - i) - 0.1*i"}, {}, ["i"])
    times = np.linspace(0, 2000, 201)
    run = model.simulate({}, {"s": 0.5, "i": 0.2}, times)
    expected = 0.5 * np.exp(-0.1 * times) - 0.3 * np.exp(-0.3 * times)
    assert run["i"] == pytest.approx(expected, abs=1e-9)
    assert run["i"].min() >= 0


def test_a_flow_may_start_to_fill_an_empty_compartment_late():
    model = Model([Flow(None, "X", "max(0, t - 30)")], [])
    assert model.simulate({}, {}, [0, 20, 40])["X"] == pytest.approx([0, 0, 50])


def test_a_short_season_in_a_rate_is_not_stepped_over():
    model = Model([Flow(None, "X", "exp(-(t - 700)^2)")], [])
    assert model.simulate({}, {"X": 1}, [0, 1000]).final["X"] == pytest.approx(1 + math.pi**0.5)


def test_time_need_not_start_at_zero():
    model = Model([Flow("X", "Y", "X/t")], [])
    assert model.simulate({}, {"X": 1}, [1e6, 2e6])["Y"] == pytest.approx([0, 0.5])
    assert model.simulate({}, {"X": 3}, [5])["X"].tolist() == [3]


def test_an_empty_population_stays_empty():
    run = sir.simulate(SIR_VALUES, {}, [0, 10])
    assert run.final == {"S": 0, "I": 0, "R": 0}


def test_a_root_of_a_compartment_that_reaches_zero_is_no_trouble():
    run = Model([Flow("X", "Y", "sqrt(X)")], []).simulate({}, {"X": 4}, [0, 2, 10])
    assert run["X"] == pytest.approx([4, 1, 0], abs=1e-8)


@pytest.mark.parametrize("times", [[0, 30.25, 40], [0, 40], [0, 30, 30.1, 30.25, 31, 40]])
def test_a_pulse_is_never_missed(times):
    pulse = Schedule({0: 0.0, 30: 4.0, 30.25: 0.0})
    run = mosquitoes.simulate({"u": pulse}, {"M": 1000}, times)
    after = dict(zip(times, run["M"], strict=True))
    assert after[40] == pytest.approx(1000 - (1000 - 380.89309) * math.exp(-0.2 * 9.75), abs=1e-5)
    assert after.get(30.25, 380.89309) == pytest.approx(380.89309, abs=1e-5)


def test_a_pulse_of_a_billionth_of_a_day_counts():
    pulse = Schedule({0: 0, 1000: 2**30, 1000 + 2**-30: 0})
    end = mosquitoes.simulate({"u": pulse}, {"M": 1000}, [0, 1001]).final["M"]
    assert end == pytest.approx(1000 - 1000 * (1 - math.exp(-1)) * math.exp(-0.2))


def test_a_step_that_nearly_coincides_with_an_output_time_is_fine():
    times = np.arange(0, 1.05, 0.1)  # holds 0.30000000000000004
    run = mosquitoes.simulate({"u": Schedule({0: 0, 0.3: 1.8})}, {"M": 1000}, times)
    assert run.final["M"] == pytest.approx(100 + 900 * math.exp(-1.4))


def test_a_schedule_must_cover_the_start_and_hold_numbers():
    with pytest.raises(ModelError, match="'u' starts at time 5"):
        mosquitoes.simulate({"u": Schedule({5: 1})}, {}, [0, 10])
    for steps in [{}, {0: "much"}, {math.nan: 1}, [1, 2]]:
        with pytest.raises(ModelError):
            Schedule(steps)
    with pytest.raises(ModelError, match="'beta' is a Schedule"):
        sir.r0(SIR_VALUES | {"beta": Schedule({0: 1})}, {"S": 1})


def test_a_constant_outflow_names_the_compartment_and_the_time():
    model = Model([Flow("X", "Y", "8")], [])
    with pytest.raises(ModelError, match="'X' runs empty at time 12.5"):
        model.simulate({}, {"X": 100}, [0, 50])


def test_a_compartment_that_empties_and_refills_between_two_times_is_noticed():
    model = Model([Flow("X", None, "cos(t)")], [])
    with pytest.raises(ModelError, match="'X' runs empty at time 0.523"):
        model.simulate({}, {"X": 0.5}, [0, 6])


@pytest.mark.parametrize(
    ("rate", "when"), [("X^2", "(1|0.9999)"), ("X", r"(6|7)\d\d"), ("exp(X)", "0.3678")]
)
def test_a_blow_up_names_the_time(rate, when):
    with pytest.raises(ModelError, match=f"time {when}"):
        Model([Flow(None, "X", rate)], []).simulate({}, {"X": 1}, np.linspace(0, 1000, 11))


def test_an_undefined_rate_names_the_time():
    with pytest.raises(ModelError, match="time 0"):
        Model([Infection("S", "I", "S*I/N")], ["I"]).simulate({"N": 0}, {"S": 1, "I": 1}, [0, 1])


def test_numpy_scalars_integers_and_fractions_are_values():
    run = sir.simulate({"beta": 0, "gamma": Fraction(1, 10)}, {"I": np.float32(2)}, range(11))
    assert run["I"] == pytest.approx(2 * np.exp(-0.1 * np.arange(11)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"values": {"beta": 1}}, "No value for 'gamma'"),
        ({"values": {"beta": 1, "Gamma": 1}}, "No value for 'gamma'. You gave 'Gamma'"),
        ({"values": SIR_VALUES | {"betta": 1}}, "no parameter 'betta'. Did you mean 'beta'"),
        ({"values": SIR_VALUES | {"N": 1}}, "'N' is defined in `where`"),
        ({"values": SIR_VALUES | {"S": 1}}, "belongs in `initial`"),
        ({"values": SIR_VALUES | {"beta": math.nan}}, "'beta' must be finite"),
        ({"values": SIR_VALUES | {"beta": math.inf}}, "'beta' must be finite"),
        ({"values": SIR_VALUES | {"beta": "0.3"}}, "'beta' must be one number"),
        ({"values": SIR_VALUES | {"beta": [1, 2]}}, "'beta' must be one number"),
        ({"values": [0.3, 0.1]}, "`values` must map names"),
        ({"initial": {"s": 1}}, "no compartment 's'. Did you mean 'S'"),
        ({"initial": {"I": -1}}, "'I' is negative"),
        ({"times": [0, 2, 2]}, "must increase"),
        ({"times": 100}, "list of times"),
        ({"times": [0, math.nan]}, "finite"),
        ({"times": ["0", "1"]}, "must be numbers"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ModelError, match=message):
        sir.simulate(**{"values": SIR_VALUES, "initial": {"S": 1}, "times": [0, 1]} | change)


def test_a_run_suggests_the_compartment_that_was_meant():
    ross = CASES["Ross"]
    run = ross.model.simulate(ross.values, ross.initial, [0, 1])
    assert "Ih" not in run
    with pytest.raises(ModelError, match="Did you mean 'I_h'"):
        run["Ih"]


@pytest.mark.parametrize("end", [1e3, 1e6])
def test_rounding_noise_in_an_eliminated_compartment_does_not_stall_a_long_run(end):
    equations = {
        "h": "0.002*i - 0.2*h",
        "s": "0.091*(1 - s) - 0.03*s*h",
        "i": "0.0667*(1 - s - i) - 0.091*i",
    }
    run = Model.from_equations(equations, {}, ["h", "i"]).simulate(
        {}, {"s": 0.5, "i": 0.2}, [0, end]
    )
    assert run.final == pytest.approx({"h": 0, "s": 1, "i": 0}, abs=1e-12)


def test_a_trough_is_kept_in_a_model_with_an_eliminated_susceptible_compartment():
    equations = dengue.model.equations
    eliminated = {"S_v": 1 - sum(sp.symbols("E_v I_v"))}
    five = {x: equations[x].subs(eliminated) for x in ["S_h", "E_h", "I_h", "E_v", "I_v"]}
    model = Model.from_equations(five, {}, dengue.model.infected)
    run = model.simulate(dengue.parameters | {"mu_v": 0.15}, {"S_h": 1, "I_v": 0.2}, [0, 39_313])
    assert run.final["I_h"] == pytest.approx(0.00810838, abs=1e-8)


def test_a_stiff_model_costs_little_once_its_infected_have_underflowed(monkeypatch):
    model, times = dengue_fogging.model.with_flows(), []
    change = model._system.rhs_at
    monkeypatch.setattr(
        model._system, "rhs_at", lambda t, *rest: times.append(t) or change(t, *rest)
    )
    run = model.simulate(dengue_fogging.parameters | {"u": 10}, dengue_fogging.initial, [0, 4e5])
    assert run.final["I_h"] == 0
    assert 0 < sum(t > 20_000 for t in times) < 10_000
