"""The notebook needs only its one cell replaced, even in a kernel that has run the example."""

from pathlib import Path

import nbformat

from hostvector.book.run.execute import executed_path, run_notebooks

TEMPLATE = Path(__file__).parents[2] / "notebooks" / "your_own_model.ipynb"

# There are K (1 - mu/r) = 400 mosquitoes, so R0 = q/2 + sqrt(q²/4 + 0.18) = 0.535890.
OTHER = """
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


def data_of(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    return [output.get("data", {}) for output in outputs]


def text_of(cells):
    return "\n".join(data.get("text/markdown", "") for data in data_of(cells))


def test_the_example_has_the_two_mistakes_that_its_text_says(executed):
    cells = executed("your_own_model").cells
    text = text_of(cells)
    assert text.count("| reproduced after a correction |") == text.count("| not reproduced |") == 1
    assert text.count("| failed |") == 1 and "Not done: 0" in text and "Left out" not in text
    assert "| $S_{h}$ | 990 | 1000 |" in text, "the disease-free equilibrium"
    assert "| $I_{h}$ | 30 |" in text, "a residence time of 1/gamma"
    assert sum("image/png" in data for data in data_of(cells)) == 6


def test_the_notebook_is_short_and_hides_no_code():
    cells = [cell for cell in nbformat.read(TEMPLATE, 4).cells if cell.cell_type == "code"]
    assert sum(len(cell.source.splitlines()) for cell in cells) <= 120
    assert not [cell for cell in cells if "hide-input" in cell.metadata.get("tags", [])]


def test_running_on_from_the_edited_cell_leaves_nothing_of_the_example(tmp_path):
    notebook = nbformat.read(TEMPLATE, 4)
    place = [cell.id for cell in notebook.cells].index("analysis")
    again = nbformat.v4.new_code_cell(notebook.cells[place].source)
    notebook.cells[place:place] = [again, nbformat.v4.new_code_cell(OTHER)]
    notebook.cells[-2].source = notebook.cells[-2].source.removeprefix("# ")
    nbformat.write(notebook, tmp_path / "mine.ipynb")
    run_notebooks(tmp_path, ["mine.ipynb"])
    text = text_of(nbformat.read(executed_path(tmp_path, "mine.ipynb"), 4).cells[place + 1 :])
    assert "R_0 = 0.53589" in text and "time 0 to 365" in text
    assert "bites" not in text and "3.60" not in text
    assert "0.53589" in (tmp_path / "my_model.html").read_text("utf-8")
