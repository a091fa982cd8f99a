"""What `scenario` takes from papermill, and what it leaves to the reader."""

import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import hostvector as hv

SHOW = "print(hv.scenario({'u': 0, 'beta_h': 0.5, 'g': 0.25}, u=u))"


@pytest.mark.slow
def test_only_what_papermill_injected_counts_and_yamls_text_is_a_number(tmp_path):
    cells = [
        new_code_cell("import hostvector as hv\nu = 1"),
        new_code_cell("# Parameters\ndays = 100\ng = 7"),
        new_code_cell(SHOW),
        new_code_cell("# Parameters\nu = 1", metadata={"tags": ["parameters"]}),
        new_code_cell("# Parameters\ng = 1 / 7\n"),
        new_code_cell("# Parameters\nweeks = 3"),
        new_code_cell(SHOW),
    ]
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), tmp_path / "a.ipynb")
    (tmp_path / "values.yml").write_text("beta_h: 1e-3\n", "utf-8")
    command = ["papermill", "a.ipynb", "b.ipynb", "-f", "values.yml", "-y", "u: 2E1"]
    subprocess.run([sys.executable, "-m", *command], cwd=tmp_path, check=True)
    ran = nbformat.read(tmp_path / "b.ipynb", 4).cells
    assert [cell.outputs[0].text for cell in ran if cell.source == SHOW] == [
        "{'u': 1.0, 'beta_h': 0.5, 'g': 0.25}\n",
        "{'u': 20.0, 'beta_h': 0.001, 'g': 0.25}\n",
    ]


@pytest.mark.parametrize("text", ["0,5", "high", "nan", ""])
def test_text_that_is_not_a_finite_number_is_refused(text):
    with pytest.raises(hv.ModelError, match="The value of 'u' must be"):
        hv.scenario({"u": 0}, u=text)


@pytest.mark.parametrize("value", ["0,5", (0, 5)])
def test_a_decimal_comma_is_explained(value):
    with pytest.raises(hv.ModelError, match="In Python, a number takes a decimal point"):
        hv.scenario({"u": 0}, u=value)
