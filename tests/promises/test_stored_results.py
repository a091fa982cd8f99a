"""Pickles and exercise keys that earlier releases wrote still open, whole."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure

import hostvector as hv

HERE = Path(__file__).parent
KEYS = [key for path in sorted(HERE.glob("*/keys.json")) for key in json.loads(path.read_bytes())]
VALUES, START = {"beta": 0.3, "gamma": 0.1}, {"S": 999, "I": 1}
TIMES = np.linspace(0, 50, 6)


def logistic(beta):
    """The closed form of the stored SIS model's infected class."""
    level = 1000 * (1 - 0.1 / beta)
    return level / (1 + (level - 1) * np.exp(-(beta - 0.1) * TIMES))


def written_by(version):
    return pickle.loads((HERE / f"version_{version}" / "results.pickle").read_bytes())


@pytest.fixture(scope="module", params=[1, 2])
def stored(request):
    return written_by(request.param)


@pytest.mark.parametrize("name", ["model", "equations"])
def test_a_stored_model_still_solves(stored, name):
    model = stored[name]
    assert model.where == {"N": "S + I"}
    assert model.r0(VALUES, START) == pytest.approx(3)
    assert model.simulate(VALUES, START, TIMES)["I"] == pytest.approx(logistic(0.3))
    assert pickle.loads(pickle.dumps(model)) == model


def test_a_stored_run_keeps_its_curves(stored):
    run, sweep = stored["run"], stored["sweep"]
    assert list(run) == list(sweep) == ["S", "I"]
    assert run.times == pytest.approx(TIMES)
    assert run["I"] == pytest.approx(logistic(0.3))
    assert sweep.final["I"] == pytest.approx([logistic(0.2)[-1], logistic(0.3)[-1]])
    assert "6 times" in repr(run)
    with pytest.raises(KeyError):
        run["R"]


def test_a_stored_schedule_still_steps():
    stored = written_by(1)
    assert stored["schedule"] == hv.Schedule({0: 0.3, 20: 0})
    run = stored["model"].simulate(VALUES | {"beta": stored["schedule"]}, START, TIMES)
    assert run["I"][-1] == pytest.approx(logistic(0.3)[2] * np.exp(-3))


def test_a_stored_periodic_schedule_still_repeats():
    stored = written_by(2)
    assert stored["schedule"] == hv.Schedule({0: 0.6, 5: 0}, period=10)
    assert [stored["schedule"](time) for time in (21, 26)] == [0.6, 0]
    # With one infected compartment, R0 is that of the mean rate.
    r0 = stored["model"].r0(VALUES | {"beta": stored["schedule"]}, START, period=10)
    assert r0 == pytest.approx(3)


def test_stored_runs_still_know_their_model():
    stored = written_by(2)
    assert stored["run"]["N"] == pytest.approx(1000)
    net = stored["run"].incidence("S", "I") - stored["run"].incidence("I", "S")
    assert net == pytest.approx(np.diff(logistic(0.3)))
    assert stored["sample"].to_frame().index.names == ["run", "time"]
    assert (stored["sample"]["N"] == 1000).all()
    with pytest.raises(hv.ModelError, match="no record"):
        stored["sample"].incidence("S", "I")


def test_what_stored_equations_left_open_keeps_its_compartments():
    """As version 2 pickled it, within a model that was given as equations."""
    doubt = pickle.loads(
        b"ccopy_reg\n_reconstructor\n(chostvector.core.flows\nDoubt\nc__builtin__\nobject\nNtR"
        b"(dVclasses\n(VI\nVR\ntsVquestion\nVwhy\nsb."
    )
    assert vars(doubt) == {"compartments": ("I", "R"), "question": "why"}


def test_stored_cases_keep_their_counts_and_their_source():
    cases = written_by(2)["cases"]
    counts = [4, 19, 66, np.nan, 455, 521, 470, 481]
    assert cases == hv.Cases(counts, 7 * np.arange(9), "2024-01-07")
    assert cases.between("2024-02-04").total == 1927
    assert cases.weekly() == cases
    assert cases.to_frame()["cases"].sum() == 2016
    assert "counts.csv" in repr(cases)
    assert "Laporan mingguan" in cases._repr_html_()


def test_a_stored_fit_keeps_its_intervals_and_still_shows():
    stored = written_by(2)
    fit = stored["fit"]
    assert fit.cases == stored["cases"]
    assert fit.interval("beta") == pytest.approx((0.2963237, 0.3084672))
    assert fit.estimates["R0"] == pytest.approx(fit.values["beta"] / 0.1)
    assert fit.profile("beta").values == pytest.approx(stored["profile"].values)
    assert (fit.band[0] <= fit.expected).all()
    assert "AIC 52.28" in repr(fit)
    assert "AIC 52.28" in fit._repr_markdown_()
    assert len(fit.plot(Figure().add_subplot()).lines) == 2


def test_a_stored_optimum_keeps_its_control():
    """With X' = u, X(0) = 1 and the cost u² - X, the optimal control is (1 - t)/2."""
    stored = written_by(2)
    best = stored["optimum"]
    assert best.controls["u"](0.55) == pytest.approx(0.225)
    assert (best.cost, best.run.final["X"]) == pytest.approx((-13 / 12, 1.25), abs=1e-3)
    assert (best.others, best.unfinished) == ((), 0)
    assert "-1.083125" in repr(best)
    assert stored["adjoint"].controls["u"] == -sp.Symbol("lambda_X") / 2
    assert "H &=" in stored["adjoint"]._repr_latex_()


def test_the_other_stored_results_are_whole(stored):
    assert [point.stability for point in stored["equilibria"]] == ["unstable", "stable"]
    assert stored["equilibria"][1].state["I"] == pytest.approx(2000 / 3)
    assert stored["next_generation"].F[0] == sp.Symbol("beta")
    assert stored["routh"].stable
    assert "Illegible" in stored["claims"]._repr_markdown_()[0]
    assert "| 1 |" in stored["table"]._repr_markdown_()
    assert "x &= 1" in stored["maths"]._repr_latex_()
    assert stored["slider"] == hv.Slider("beta", "Contact", 0.1, 1)
    assert isinstance(stored["error"], hv.ModelError)


@pytest.mark.parametrize(
    ("version", "last"),
    [
        (1, ["cannot be checked", "reproduced after a correction"]),
        (2, ["reproduced", "cannot be checked"]),
    ],
)
def test_stored_claims_keep_their_verdicts(version, last):
    verdicts = [claim.verdict for claim in written_by(version)["claims"]]
    assert verdicts == ["reproduced", "not reproduced", *last]


@pytest.mark.parametrize(("right", "key", "wrong"), KEYS)
def test_a_stored_key_still_checks(right, key, wrong, capsys):
    hv.check(right, key)
    assert capsys.readouterr().out.startswith("Correct.")
    hv.check(wrong, key)
    assert capsys.readouterr().out.startswith("Not yet.")
