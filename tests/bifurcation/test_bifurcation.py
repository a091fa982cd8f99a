"""Bifurcation diagrams, against closed forms and values computed without the library."""

import pickle
import re
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

from hostvector import Flow, Infection, Model, ModelError, Schedule
from hostvector.papers import west_nile
from literature import CASES
from thesis_models import aquatic, deaths, fatal, hopf

# With N = S + I = 1 and R0 = beta/(g + r), the endemic branch is beta (1 - I) = g + r/(1 + k I).
SATURATING = Model(
    [Infection("S", "I", "beta*S*I"), Flow("I", "S", "g*I + r*I/(1 + k*I)")], infected=["I"]
)
CLOSED = {"S": 1.0}


def sis(infection, recovery="g*I"):
    return Model([Infection("S", "I", infection), Flow("I", "S", recovery)], ["I"])


def found(diagram):
    return [(point.kind, point.value) for point in diagram.points]


def near(*points, rel=1e-7):
    return [(kind, pytest.approx(value, rel=rel, abs=0)) for kind, value in points]


@cache
def backward():
    return fatal.model.bifurcation("b", (0.05, 0.15), fatal.values)


def test_deaths_from_the_disease_give_a_backward_bifurcation_and_a_fold():
    fold, threshold = backward().points
    assert found(backward()) == near(("fold", 0.08556653), ("transcritical", 0.0956667), rel=5e-7)
    assert (fold.r0, fold.state["I_h"]) == pytest.approx((0.9457398, 11.4167), rel=5e-6)
    assert (threshold.state["S_h"], threshold.state["I_h"]) == (pytest.approx(1000), 0)
    assert backward().direction == "backward" and backward().a > 0 and backward().b > 0


def test_the_frame_has_both_endemic_equilibria_with_their_stability():
    frame = backward().to_frame()
    assert frame["R0"].to_numpy() == pytest.approx(np.sqrt(frame["b"] / 0.0956667), rel=1e-6)
    for stable, level in [(False, 4.652529), (True, 15.717841)]:
        part = frame[frame.endemic & (frame.stable == stable)].sort_values("b")
        assert np.interp(0.09, part["b"], part["I_h"]) == pytest.approx(level, rel=2e-3)
    free = frame[~frame.endemic]
    assert list(free.stable) == list(free["b"] < 0.095666)


@pytest.mark.slow
@pytest.mark.parametrize(("delta", "direction"), [(0.15315, "forward"), (0.15317, "backward")])
def test_the_direction_changes_at_the_critical_death_rate(delta, direction):
    # By hand, R0² along the branch has the slope 14.55 - 95 delta in I_h/N_h: zero at 0.153158.
    diagram = fatal.model.bifurcation("b", (0.03, 0.09), fatal.values | {"delta": delta})
    assert diagram.direction == direction
    folds = ["fold"] if direction == "backward" else []
    assert [point.kind for point in diagram.points] == [*folds, "transcritical"]


@pytest.mark.slow
def test_a_fold_outside_the_span_leaves_two_branches_and_no_direction():
    diagram = fatal.model.bifurcation("b", (0.09, 0.094), fatal.values)
    assert (diagram.points, diagram.direction, diagram.a, diagram.b) == ([], None, None, None)
    first = diagram.to_frame().query("b < 0.090000000001").sort_values("I_h")
    assert list(first["I_h"]) == pytest.approx([0, 4.652529, 15.717841], rel=2e-7)
    assert list(first.stable) == [True, False, True]
    assert "no bifurcation" in diagram._repr_markdown_()


def test_hopf_points_in_a_closed_population_and_a_threshold_at_the_end_of_the_span():
    diagram = hopf.model.bifurcation("b", (0.25, 1), hopf.values, hopf.initial)
    expected = ("transcritical", 0.25), ("hopf", 0.29998695), ("hopf", 0.39738770)
    assert found(diagram) == near(*expected)
    endemic = diagram.to_frame().query("endemic")
    assert not endemic.query("0.3 < b < 0.397").stable.any()
    assert endemic.query("b > 0.398").stable.all()


@pytest.mark.slow
def test_the_mosquitoes_threshold_is_not_taken_for_that_of_the_disease():
    diagram = aquatic.model.bifurcation("phi", (0.1, 10), aquatic.values)
    persists = (1 / 11) * (0.25 + 0.08) / 0.08
    # R0² is proportional to 1 - persists/phi, and R0 is 2.396 at phi = 6.
    spreads = persists / (1 - (1 - persists / 6) / 2.396**2)
    assert found(diagram) == near(("transcritical", persists), ("transcritical", spreads), rel=1e-4)
    assert [point.direction for point in diagram.points] == [None, "forward"]
    stable, unstable = (line.get_xdata() for line in diagram.plot().lines[:2])
    assert np.nanmin(unstable) == pytest.approx(spreads, rel=1e-4)
    assert np.nanmin(stable) == pytest.approx(0.1)
    plt.close()


@pytest.mark.slow
def test_west_niles_fold_is_the_minimum_of_its_branch():
    diagram = west_nile.model.bifurcation("Pi_M", (0, 1e5), west_nile.parameters | {"d_B": 0.5})
    y, phi, kappa = np.linspace(0, 0.9, 100_001), 0.09 * 0.16 / 0.25, 5
    lowest = np.sqrt((1 + phi * y) / ((1 - y) * (1 + kappa * y))).min()
    assert [point.r0 for point in diagram.points] == pytest.approx([lowest, 1], rel=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_points_and_coefficients_do_not_depend_on_units_or_on_the_span(seed):
    random = np.random.default_rng(seed)
    size, unit = 10.0 ** random.integers(0, 10), 10.0 ** random.integers(-4, 7)
    r, k = random.uniform(0.5, 2), random.uniform(5, 50)
    values = {"g": 0.0, "r": r * unit, "k": k / size}  # the fold is then at I = (k - 1)/(2 k)
    scale, margin = unit / size, 10 ** random.uniform(0.1, 5)
    fold = 4 * r * k / (1 + k) ** 2 * scale
    span = fold / margin * (seed % 2), r * scale * margin
    diagram = SATURATING.bifurcation("beta", span, values, {"S": size})
    assert found(diagram) == near(("fold", fold), ("transcritical", r * scale))
    assert diagram.points[0].state["I"] == pytest.approx(size * (k - 1) / (2 * k))
    assert (diagram.a, diagram.b) == pytest.approx((2 * r * (k - 1) * scale, size), 1e-6, 0)


def test_a_parameter_that_lowers_r0_by_moving_the_disease_free_equilibrium():
    flows = [Flow(None, "S", "A"), Infection("S", "I", "beta*S*I"), Flow("I", None, "g*I")]
    model = Model([*flows, Flow("S", None, "mu*S")], ["I"])
    diagram = model.bifurcation("mu", (0.01, 1), {"A": 10, "beta": 0.004, "g": 0.2})
    assert found(diagram) == near(("transcritical", 0.2))
    # The critical eigenvalue is beta A/mu - g, and w = (-g/mu, 1).
    assert (diagram.direction, diagram.a, diagram.b) == (
        "forward",
        *map(pytest.approx, (-8e-3, -1)),
    )


def test_a_narrow_window_of_transmission_in_a_span_with_negative_values():
    model = sis("1.0001*exp(-(T - 3.3)^2/50)*S*I")
    diagram = model.bifurcation("T", (-20, 40), {"g": 1, "T": 10}, CLOSED)
    half = np.sqrt(50 * np.log(1.0001))
    assert found(diagram) == near(("transcritical", 3.3 - half), ("transcritical", 3.3 + half))
    assert diagram.threshold is diagram.points[1] and diagram.b < 0 < diagram.points[0].b
    assert diagram.to_frame()["I"].max() == pytest.approx(1 - 1 / 1.0001, rel=0.02)


def test_a_closed_branch_that_never_meets_the_disease_free_one():
    diagram = sis("8*exp(-(x - 2)^2)*S*I^2").bifurcation("x", (0.5, 4), {"g": 1}, CLOSED)
    half = np.sqrt(np.log(2))
    assert found(diagram) == near(("fold", 2 - half), ("fold", 2 + half))
    assert len(diagram.branches) == 2 and diagram.direction is None


def test_a_branch_turns_at_the_corner_of_a_treatment_capacity():
    model = sis("beta*S*I", "g*I + min(I, 0.05)")
    diagram = model.bifurcation("beta", (0.1, 3), {"g": 0.1}, CLOSED)
    level = (np.sqrt(0.05**2 + 0.1 * 0.05) - 0.05) / 0.1  # least beta = (g + 0.05/I)/(1 - I)
    smooth = (0.1 + 0.05 / level) / (1 - level)
    expected = ("fold", smooth), ("transcritical", 1.1), ("fold", 1.1 / 0.95)
    assert found(diagram) == near(*expected, rel=1e-6)
    assert diagram.direction == "forward"


def test_the_number_infected_may_peak_along_the_branch():
    flows = [Flow(None, "S", "mu"), Infection("S", "I", "S*I"), Flow("I", "R", "g*I")]
    model = Model([*flows, Flow("R", "S", "w*R"), *deaths("mu", "S I R")], ["I"])
    frame = model.bifurcation("mu", (0.001, 2), {"g": 0.1, "w": 0}).to_frame().query("endemic")
    assert list(frame.I) == pytest.approx(list(frame.mu / (0.1 + frame.mu) - frame.mu))
    assert frame.mu[frame.I.idxmax()] == pytest.approx(0.1**0.5 - 0.1, rel=0.1)


def test_a_pitchfork_of_two_identical_towns_is_one_branch_point():
    new = {x: f"b*{x}^2*(1 - {x})" for x in "xy"}
    equations = {x: f"{new[x]} - {x} + 0.1*({y} - {x})" for x, y in ["xy", "yx"]}
    diagram = Model.from_equations(equations, new, ["x", "y"]).bifurcation("b", (3, 4.3), {})
    # On x = y, b x (1 - x) = 1, and the difference grows at the rate (1 - 2x)/(1 - x) - 0.2.
    x = 0.8 / 1.8
    assert found(diagram) == near(("fold", 4), ("branch point", 1 / (x * (1 - x))))
    assert (diagram.to_frame().eval("x - y").abs() > 0.1).any()


def test_imported_cases_leave_one_branch_and_no_r0():
    model = sis("beta*S*I").with_flows(Flow("S", "I", "0.01*S"))
    diagram = model.bifurcation("beta", (0.1, 3), {"g": 1}, CLOSED)
    frame = diagram.to_frame()
    assert diagram.points == [] and frame["R0"].isna().all()
    assert list((frame.beta * frame.I + 0.01) * frame.S) == pytest.approx(list(frame.I))
    with pytest.raises(ModelError, match="R0 is undefined"):
        diagram.plot(against="R0")


def test_a_line_of_equilibria_between_two_strains_is_reported():
    case = CASES["two strains"]
    with pytest.warns(UserWarning, match="b1 = 0.003"):
        diagram = case.model.bifurcation("b1", (5e-4, 0.01), case.values)
    assert sorted({round(point.value, 10) for point in diagram.points}) == [0.001, 0.003]


def test_the_figure_is_solid_where_stable_and_its_legend_covers_nothing():
    ax = backward().plot(compartment="I_h", against="R0")
    stable, unstable, threshold, fold = ax.lines
    assert (stable.get_linestyle(), unstable.get_linestyle()) == ("-", "--")
    assert np.nanmax(unstable.get_ydata()) == pytest.approx(11.4167, rel=1e-5)
    assert [*threshold.get_xdata(), *fold.get_xdata()] == pytest.approx([1, 0.9457398])
    ax.figure.canvas.draw()
    assert not ax.get_legend().get_window_extent().overlaps(ax.get_window_extent())
    plt.close()


def test_a_diagram_is_shown_as_a_table_also_after_pickling():
    text = pickle.loads(pickle.dumps(backward()))._repr_markdown_()
    assert "| fold | 0.08556653 | 0.9457398 |" in text and "is backward" in text


@pytest.mark.parametrize(
    ("name", "span", "changes", "message"),
    [
        ("gama", (0, 1), {}, "Did you mean 'gamma'"),
        ("I_h", (0, 1), {}, "no parameter 'I_h'"),
        ("b", (1, 0), {}, "from low to high"),
        ("b", 1, {}, "is a pair"),
        ("b", (0, np.inf), {}, "finite"),
        ("b", (0, 1), {"c": Schedule({0: 1, 1: 2})}, "Schedule"),
        ("b", (0, 1), {"c": [1, 2]}, "one number"),
    ],
)
def test_bad_input_is_refused(name, span, changes, message):
    with pytest.raises(ModelError, match=message):
        fatal.model.bifurcation(name, span, fatal.values | changes)


def test_what_has_no_diagram_is_refused():
    sir = CASES["SIR without births"]
    with pytest.raises(ModelError, match="not isolated"):
        sir.model.bifurcation("beta", (0.01, 1), sir.values, sir.initial)
    with pytest.raises(ModelError, match="Give the total"):
        hopf.model.bifurcation("b", (0.1, 1), hopf.values)
    with pytest.raises(ModelError, match="the time 't'"):
        sis("b*S*I*(2 + sin(t))").bifurcation("b", (0.1, 1), {"g": 1}, CLOSED)
    growing = sis("S*I").with_flows(Flow(None, "S", "r*(S + I)"), *deaths("mu", "S I"))
    with pytest.raises(ModelError, match="one name"):
        growing.bifurcation("r", (0.05, 0.2), {"g": 0.5, "r": 0.1, "mu": 0.1}, CLOSED)
    with pytest.raises(ModelError, match="Did you mean 'I_h'"):
        backward().plot(compartment="Ih")
    with pytest.raises(ModelError, match="'b' or 'R0'"):
        backward().plot(against="c")


@pytest.mark.slow
def test_the_manuals_example_gives_the_numbers_beside_it():
    page = (Path(__file__).parents[2] / "book/manual/bifurcation.md").read_text("utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    names = {}
    exec(example, names)
    plt.close()
    ((name, stated),) = re.findall(r"^(\w+) = .*# ([\d.]+)$", example, re.MULTILINE)
    assert names[name] == pytest.approx(float(stated), abs=5e-4)
