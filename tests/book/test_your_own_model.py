"""The closing notebook needs only its one cell replaced to serve another model."""

from pathlib import Path

import nbformat
import pytest

from hostvector.book.execute import executed_path, run_notebooks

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
YES, CORRECTED = "reproduced", "reproduced after a correction"


def findings(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    assert kinds.count("image/png") == 4  # the diagram, two figures and the explorer's stand-in
    assert kinds.count("application/vnd.jupyter.widget-view+json") == 1
    tables = [output.get("metadata", {}).get("text/markdown", {}) for output in outputs]
    verdicts = [row["verdict"] for table in tables for row in table.get("hostvector_claims", [])]
    return "".join(output.get("text", "") for output in outputs), verdicts


def test_the_example_has_the_two_slips_that_its_text_says(executed):
    _, verdicts = findings(executed("your_own_model"))
    assert verdicts == [CORRECTED, "not reproduced", YES, YES, YES, YES]


@pytest.mark.parametrize(
    ("cell", "r0", "expected"),
    [
        (FROM_EQUATIONS, "2.12132", [YES, CORRECTED, YES, YES, YES]),
        (BELOW_THRESHOLD, "0.53589", [YES, YES]),
    ],
    ids=["from equations", "below the threshold"],
)
def test_replacing_the_one_cell_is_enough(tmp_path, cell, r0, expected):
    notebook = nbformat.read(TEMPLATE, 4)
    (target,) = [c for c in notebook.cells if "model" in c.metadata.get("tags", [])]
    target.source = cell
    nbformat.write(notebook, tmp_path / "mine.ipynb")
    run_notebooks(tmp_path, ["mine.ipynb"])
    text, verdicts = findings(nbformat.read(executed_path(tmp_path, "mine.ipynb"), 4))
    assert f"R0 = {r0}," in text
    assert verdicts == expected
