"""The student copy, written and built by a wheel in a new environment outside the checkout."""

import re
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

from hostvector.book.course.copies import NOT_FOR_STUDENTS

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def article(site, name):
    text = (site / "notebooks" / f"{name}.html").read_text(encoding="utf-8")
    return BeautifulSoup(text, "html.parser").article


def words(text):
    return " ".join(re.findall(r"[A-Za-z]+", text))


def unlinked(cell):
    """Its text without the addresses of links, since students do not get every page."""
    if cell.cell_type == "code":
        return cell.source
    return re.sub(r"\[([^][]*)\]\([^)]*\)", r"\1", cell.source)


def test_the_copy_has_every_page_that_is_for_students(student_site, site):
    def pages(folder):
        return {path.relative_to(folder) for path in folder.rglob("*.html")}

    assert pages(student_site) <= pages(site)
    assert {path.as_posix() for path in pages(site) - pages(student_site)} == {
        name.replace(".md", ".html") for name in NOT_FOR_STUDENTS if name.endswith(".md")
    }


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_loses_its_solutions_and_nothing_else(student_site, name):
    master = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4)
    kept = [unlinked(cell) for cell in master.cells if cell not in tagged(master, "solution")]
    keys = "".join(cell.source for cell in tagged(master, "solution") if cell.cell_type == "code")
    course = student_site.parents[1]
    for folder in (course, course / "_build/executed", student_site / "_sources"):
        copy = nbformat.read(folder / "notebooks" / f"{name}.ipynb", 4)
        answers = tagged(copy, "answer")
        if folder.name == "_sources":  # a download opens with its set-up
            assert [cell.id for cell in copy.cells[:2]] == ["hv-install", "hv-set-up"]
            del copy.cells[:2]
        assert [unlinked(cell) for cell in copy.cells if cell not in answers] == kept
        assert len(answers) == 2 * len(tagged(master, "exercise"))
        checks = sum(cell.source.count("hv.check(..., ") for cell in answers)
        assert checks == keys.count("hv.check(")


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_page_has_its_figures_and_explorers_and_no_solution(student_site, site, name):
    master, copy = article(site, name), article(student_site, name)
    solutions = [box.extract() for box in master.select(".hv-solution")]
    for selector in ("figure", ".hv-live script"):
        assert len(copy.select(selector)) == len(master.select(selector))
    public, shown = words(master.text), words(copy.text)
    for passage in (words(part.text) for box in solutions for part in box.select("p, pre")):
        if len(passage) > 30 and passage not in public and not passage.startswith("hv check"):
            assert passage not in shown
