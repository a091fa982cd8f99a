"""The students' copies, which a wheel writes in a new environment outside the checkout."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

from hostvector.book.course.copies import NOT_FOR_STUDENTS
from hostvector.book.notebooks import listed_pages
from hostvector.book.translation.edition import Edition

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))


@pytest.fixture(scope="module")
def masters():
    """By language, each chapter with its solutions."""
    paths = [Path("notebooks", f"{name}.ipynb") for name in NOTEBOOKS]
    texts = {"en": {x: (ROOT / x).read_bytes() for x in paths}, "id": Edition(ROOT, "id").files()}
    return {
        language: {path.stem: nbformat.reads(files[path].decode(), 4) for path in paths}
        for language, files in texts.items()
    }


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def unlinked(cell):
    """Its text without the addresses of links, since students do not get every page."""
    if cell.cell_type == "code":
        return cell.source
    return re.sub(r"\[([^][]*)\]\([^)]*\)", r"\1", cell.source)


def undefined_names(folder):
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821"]
    return subprocess.run([*command, "--quiet", folder], capture_output=True, text=True).stdout


def test_the_site_has_every_page_that_is_for_students_and_no_other(student_site):
    for name in listed_pages(ROOT):
        is_built = (student_site / name).with_suffix(".html").is_file()
        assert is_built == (name not in NOT_FOR_STUDENTS), name


@pytest.mark.parametrize("language", ["en", "id"])
def test_a_copy_holds_no_question_and_no_catalogue(student_copies, language):
    assert {
        path.name for path in (student_copies[language] / "book").iterdir() if path.is_dir()
    } == {"manual"}


@pytest.mark.parametrize("language", ["en", "id"])
def test_no_notebook_needs_a_name_that_a_solution_defined(student_copies, language):
    assert undefined_names(student_copies[language] / "notebooks") == ""


def test_an_undefined_name_would_be_seen(tmp_path):
    cells = [nbformat.v4.new_code_cell("print(answer)")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "a.ipynb")
    assert "answer" in undefined_names(tmp_path)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_loses_its_solutions_and_nothing_else(
    student_copies, student_site, masters, name
):
    folders = [*student_copies.items(), ("id", student_site / "_sources")]
    for language, folder in folders:
        master = masters[language][name]
        solutions = tagged(master, "solution")
        copy = nbformat.read(folder / "notebooks" / f"{name}.ipynb", 4)
        answers = tagged(copy, "answer")
        if folder.name == "_sources":  # a download opens with its set-up
            assert [cell.id for cell in copy.cells[:2]] == ["hv-install", "hv-set-up"]
            del copy.cells[:2]
        assert [unlinked(cell) for cell in copy.cells if cell not in answers] == [
            unlinked(cell) for cell in master.cells if cell not in solutions
        ]
        assert len(answers) == 2 * len(tagged(master, "exercise"))
        checks = sum(cell.source.count("hv.check(..., ") for cell in answers)
        assert checks == sum(
            x.source.count("hv.check(") for x in solutions if x.cell_type == "code"
        )


@pytest.mark.parametrize("name", ["compartments", "dengue_fogging"])
def test_a_page_is_indonesian_with_its_figures_and_no_solution(student_site, masters, name):
    page = BeautifulSoup((student_site / "notebooks" / f"{name}.html").read_bytes(), "html.parser")
    assert page.html["lang"] == "id" and "Belum ada jawaban" in page.text
    assert len(page.select("figure")) == len(tagged(masters["id"][name], "caption"))
    assert page.select(".hv-answer") and not page.select(".hv-solution")
