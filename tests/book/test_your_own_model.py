"""The closing notebook needs only its one cell replaced to serve another model."""

from pathlib import Path

import nbformat
import pytest

from hostvector.book.run.execute import executed_path, run_notebooks

TEMPLATE = Path(__file__).parents[2] / "notebooks" / "your_own_model.ipynb"

# R0 = sqrt(m a² b c / (gamma mu)) = sqrt(4.5), and x* = (R0² - 1) / (R0² + a c / mu) = 7/12.
FROM_EQUATIONS = """
model = hv.Model.from_equations(
    {"x": "m*a*b*y*(1 - x) - gamma*x", "y": "a*c*x*(1 - y) - mu*y"},
    {"x": "m*a*b*y*(1 - x)", "y": "a*c*x*(1 - y)"},
    ["x", "y"],
)
values = {"m": 2, "a": 0.3, "b": 0.5, "c": 0.5, "gamma": 0.1, "mu": 0.1}
initial = {"x": 0.01}
printed = {"R0": "2.1213", "formula": "m*a^2*b*c/(gamma*mu)", "endemic": {"x": "0.5833"}}
"""

# There are K (1 - mu/r) = 400 mosquitoes, so R0 = q/2 + sqrt(q²/4 + 0.18) = 0.535890.
BELOW_THRESHOLD = """
model = hv.Model(
    [
        hv.Infection("S", "I", "a*lambda*Z*S/N"),
        hv.Flow("I", "R", "gamma*I"),
        hv.Flow(None, "M", "r*(M + Z)*(1 - (M + Z)/K) - q*mu*Z"),
        hv.Infection(None, "Z", "q*mu*Z"),
        hv.Infection("M", "Z", "a*M*I/N"),
        hv.Flow("M", None, "mu*M"),
        hv.Flow("Z", None, "mu*Z"),
    ],
    infected=["I", "Z"],
    where={"N": "S + I + R"},
)
values = {"a": 0.3, "lambda": 0.1, "gamma": 0.2, "r": 0.5, "K": 500, "q": 0.2, "mu": 0.1}
initial = {"S": 990, "I": 10, "M": 100}
"""
# A threshold of 2.116161285 over the year, where the averages give 2.1213203.
SEASONAL = """
model = hv.Model(
    [
        hv.Infection("S_h", "I_h", "0.15*I_v*S_h/1000"),
        hv.Flow("I_h", "S_h", "gamma*I_h"),
        hv.Flow(None, "S_v", "200*(1 + 0.2*cos(6.283185307179586*t/365))"),
        hv.Infection("S_v", "I_v", "0.15*S_v*I_h/1000"),
        *(hv.Flow(name, None, f"0.1*{name}") for name in ["S_v", "I_v"]),
    ],
    ["I_h", "I_v"],
)
values, initial, period = {"gamma": 0.1}, {"S_h": 999, "I_h": 1, "S_v": 2000}, 365
printed = {"R_0": "2.116", "Ro": "2.116"}
"""

# The exposed mosquitoes are eliminated as 1 - s - z, though fumigation L shrinks the whole.
SHORTCUT = """
model = hv.Model.from_equations(
    {
        "x": "0.3*z*(1 - x) - 0.1*x",
        "s": "mu - 0.1*s*x - (mu + L)*s",
        "z": "0.07*(1 - s - z) - (mu + L)*z",
    },
    {"x": "0.3*z*(1 - x)"},
    ["x", "z"],
)
values, initial = {"mu": 0.09, "L": 0.1}, {"x": 0.2, "s": 0.5, "z": 0.2}
"""

# R0 = 3 (1 - 0.4 efficacy), which is 1 at an efficacy of 5/3.
VACCINE = """
model = hv.Model(
    [hv.Infection("S", "I", "(1 - 0.4*efficacy)*0.3*S*I/1000"), hv.Flow("I", "S", "I/30 + I/15")],
    ["I"],
)
values, initial, times = {"efficacy": 0.5}, {"S": 999, "I": 1}, np.linspace(0, 20, 21)
"""

# Nobody is born, so there is no endemic point. Below T = 13 the rate of infection is negative.
OUTBREAK = """
model = hv.Model(
    [hv.Infection("S", "I", "0.02*(T - 13)*S*I/N"), hv.Flow("I", "R", "0.1*I")],
    ["I"],
    {"N": "S + I + R"},
)
values, initial = {"T": 28}, {"S": 999, "I": 1}
"""
YES, CORRECTED = "reproduced", "reproduced after a correction"
FAILED, NOT_DONE, PASSED = "✗ FAILED", "– Not done", "✓ Passed"
ENDS = "Does the disease end when transmission does?"
SETTLES = "Is the end of the figure an equilibrium?"


class Findings:
    """What a run of the notebook shows."""

    def __init__(self, notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        assert [output for output in outputs if output.get("name") == "stderr"] == []
        kinds = [kind for output in outputs for kind in output.get("data", {})]
        assert kinds.count("image/png") == 4  # the diagram, two figures, the explorer's stand-in
        assert kinds.count("application/vnd.jupyter.widget-view+json") == 1
        tables = [output.get("metadata", {}).get("text/markdown", {}) for output in outputs]
        rows = [row for table in tables for row in table.get("hostvector_claims", [])]
        self.verdicts = sorted(row["verdict"] for row in rows)
        texts = [o.get("text") or o["data"].get("text/markdown", "") for o in outputs]
        self.text = "\n".join(texts)
        cells = (line.strip("| ").split(" | ") for line in texts[-1].splitlines()[2:])
        self.outcomes = {title: outcome for outcome, title in cells}


def with_cell(folder, cell):
    notebook = nbformat.read(TEMPLATE, 4)
    (target,) = [c for c in notebook.cells if "model" in c.metadata.get("tags", [])]
    target.source = cell
    nbformat.write(notebook, folder / "mine.ipynb")
    run_notebooks(folder, ["mine.ipynb"])
    return Findings(nbformat.read(executed_path(folder, "mine.ipynb"), 4))


def test_the_example_has_the_two_slips_that_its_text_says(executed):
    found = Findings(executed("your_own_model"))
    assert found.verdicts == sorted([CORRECTED, "not reproduced", *[YES] * 5])
    assert found.outcomes.pop("Do the stated results follow?") == FAILED
    assert set(found.outcomes.values()) == {PASSED}
    assert "| $S_{h}$ | 990 | 1000 |" in found.text, "the disease-free point"
    assert "| $I_{h}$ | 30 |" in found.text, "a stay of 1/gamma"


@pytest.mark.parametrize(
    ("cell", "r0", "expected"),
    [
        (FROM_EQUATIONS, "2.12132", [YES, CORRECTED, YES, YES, YES]),
        (BELOW_THRESHOLD, "0.53589", [YES, YES]),
    ],
    ids=["from equations", "below the threshold"],
)
def test_replacing_the_one_cell_is_enough(tmp_path, cell, r0, expected):
    found = with_cell(tmp_path, cell)
    assert f"R0 = {r0}," in found.text
    assert found.verdicts == sorted(expected)


def test_an_outbreak_that_burns_out_fails_no_check(tmp_path):
    found = with_cell(tmp_path, OUTBREAK)
    assert found.verdicts == [YES]
    assert found.outcomes[SETTLES] == PASSED
    assert FAILED not in found.outcomes.values()


def test_a_seasonal_model_gets_its_threshold_and_its_run(tmp_path):
    found = with_cell(tmp_path, SEASONAL)
    assert "R0 = 2.11616," in found.text
    assert found.verdicts == [YES]
    assert found.outcomes["Your 'Ro'"] == FAILED
    assert (found.outcomes["Equilibria"], found.outcomes[ENDS]) == (NOT_DONE, PASSED)


def test_an_eliminated_class_is_caught_though_there_is_no_r0(tmp_path):
    found = with_cell(tmp_path, SHORTCUT)
    assert (found.outcomes["R0"], found.outcomes[ENDS]) == (NOT_DONE, FAILED)


def test_an_efficacy_above_one_is_no_threshold_and_a_short_run_has_not_settled(tmp_path):
    found = with_cell(tmp_path, VACCINE)
    assert "out of reach" in found.text and "1.667" not in found.text
    assert found.outcomes[SETTLES] == FAILED
    # From one case, a branching process dies out with probability 1/R0 = 1/2.4.
    assert "| your start | 0.417 |" in found.text
