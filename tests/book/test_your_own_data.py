"""The notebook that a reader copies, run through papermill on a file of the reader's."""

import re
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import nbformat
import pytest

import hostvector as hv

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "your_own_data.ipynb"
# Dengue in Tainan by week of onset, summed from records of the Taiwan Centers for Disease Control.
WEEKS = [1, 0, 1, 3, 5, 8, 10, 31, 28, 116, 141, 335, 511, 1099, 1279, 2824, 2877, 3416, 3028]
WEEKS += [2237, 1614, 1038, 777, 516, 324, 203, 151, 80, 48, 24, 17, 6, 10]


def shown(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    return "\n".join(o.get("text") or o.get("data", {}).get("text/plain", "") for o in outputs)


def test_as_shipped_it_reads_its_example_and_solves_its_exercises(executed):
    text = shown(executed("your_own_data"))
    assert "made-up counts" in text
    assert re.search(r"Not reported +1, from 10 March", text)
    assert text.count("Correct.") == 3


def test_a_path_through_papermill_gives_that_files_fit(tmp_path):
    rows = [f"{date(2015, 5, 17) + timedelta(7 * i)},0,{n}" for i, n in enumerate(WEEKS)]
    (tmp_path / "kasus é.csv").write_text("\n".join(["week,deaths,ill", *rows]), encoding="utf-8")
    given = ["-p", "path", "kasus é.csv", "-p", "count", "ill", "-p", "population", "1880000"]
    command = [sys.executable, "-m", "papermill", NOTEBOOK, "result.ipynb", *given]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    text = shown(nbformat.read(tmp_path / "result.ipynb", 4))
    assert "made-up" not in text
    assert re.search(r"Total +22\s758", text)
    assert "2.127 to 2.242" in text  # R0's interval, from a fit made apart from the library
    assert "They have a pattern" in text


def run_cells(typed, last):
    """What the cells up to the id `last` define, with `typed` added to the reader's first cell."""
    namespace = {}
    for cell in nbformat.read(NOTEBOOK, 4).cells:
        if cell.cell_type == "code" and "mystnb" not in cell.metadata:
            exec(cell.source.replace("plot.use_style()", ""), namespace)
        if "parameters" in cell.metadata.get("tags", []):
            exec(typed, namespace)
        if cell.id == last:
            return namespace
    raise LookupError(last)


READING, FITTING = "cell-3", "cell-10"


@pytest.mark.parametrize("typed", ["year = 2023", "reading = {'year': 2023}"])
def test_the_year_that_the_error_asks_for_can_be_typed_in_the_first_cell(tmp_path, typed):
    file = tmp_path / "months.csv"
    file.write_text("Month,Cases\nJanuary,4\nFebruary,9\nMarch,6\n", encoding="utf-8")
    named = f"path = {str(file)!r}\n"
    with pytest.raises(hv.ModelError, match="year="):
        run_cells(named, READING)
    assert str(run_cells(named + typed, READING)["cases"].start) == "2023-01-01"


@pytest.mark.parametrize("typed", ["120,000", "120.000", "1,880,000", "'120,000'", "0", "None"])
def test_a_population_that_python_misreads_is_refused(typed):
    with pytest.raises(hv.ModelError, match="population = 120000"):
        run_cells(f"population = {typed}", READING)


def test_an_answer_in_quotes_is_not_taken_for_true():
    with pytest.raises(hv.ModelError, match="endemic = False"):
        run_cells("endemic = 'no'", READING)


def test_an_endemic_town_has_the_r0_that_its_births_and_cases_imply():
    """A proportion 1 - 1/R0² of those who are born is infected."""
    made = run_cells("endemic = True", FITTING)
    infections, births = made["cases"].counts.mean() / 0.25, 50_000 / 65
    assert made["fit"].estimates["R0"] == pytest.approx((1 - infections / births) ** -0.5, rel=0.01)
