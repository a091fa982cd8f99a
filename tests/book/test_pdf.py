"""`hostvector build --pdf` on a small book, read back with pypdf."""

import re
import shutil
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from hostvector.book import BookError
from hostvector.book.pdf import chromium
from hostvector.cli import main

ROOT = Path(__file__).parents[2]
TOC = """format: jb-book
root: front
parts:
- caption: The part
  chapters: [{file: pages/one}, {file: pages/two}]
"""
FOLDS = """
<details class="hv-fold hv-solution"><summary>Solution</summary>The answer.</details>
<details class="hide above-input"><summary>Show</summary>The dressing.</details>
<details class="hv-fold hv-evidence"><summary>Why</summary>The evidence.</details>
"""
PAGES = {
    "_toc.yml": TOC,
    "front.md": "# A small book\n\nSee [the summary](pages/two.md#summary).\n",
    "pages/one.md": f"# One\n\n## Summary\n\nIt is $\\frac{{71}}{{93}}$.\n{FOLDS}\nThe end.\n",
    "pages/two.md": "# Two\n\n" + "A line.\n\n" * 50 + "## Summary\n\nThe target.\n",
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    try:
        chromium()
    except BookError as error:
        pytest.skip(str(error))
    book = tmp_path_factory.mktemp("pdf") / "buku é #1"
    (book / "pages").mkdir(parents=True)
    shutil.copy(ROOT / "_config.yml", book)
    for name, text in PAGES.items():
        (book / name).write_text(text, "utf-8")
    assert main(["build", str(book), "--pdf"]) == 0
    return book / "_build" / "html"


@pytest.fixture(scope="module")
def pdf(site):
    return PdfReader(site / "book.pdf")


def words(page):
    return " ".join(page.extract_text().split())


def page_with(pdf, text):
    (index,) = (i for i, page in enumerate(pdf.pages) if text in words(page))
    return index


def test_bookmarks_contents_and_page_numbers_agree(pdf):
    front, part, (one, [first], two, [second]) = pdf.outline
    marks = [front, part, one, first, two, second]
    titles = ["A small book", "The part", "One", "Summary", "Two", "Summary"]
    assert [mark.title for mark in marks] == titles
    places = [pdf.get_destination_page_number(mark) for mark in marks]
    assert places[3] == page_with(pdf, "The evidence.")
    assert places[5] == page_with(pdf, "The target.") > places[4]
    *_, numbers = words(pdf.pages[1]).rpartition("Summary")
    assert "".join(str(place + 1) for place in places) in numbers.replace(" ", "")
    assert re.findall(r"\d+", words(pdf.pages[-1])) == [str(len(pdf.pages))]


def test_a_link_reaches_its_section_though_another_page_has_the_same_id(pdf):
    (link,) = pdf.pages[page_with(pdf, "See the summary")].annotations
    place = pdf.named_destinations[link.get_object()["/Dest"]]
    assert pdf.get_destination_page_number(place) == page_with(pdf, "The target.")


def test_formulas_are_typeset_and_the_solution_comes_last(pdf):
    text = words(pdf.pages[page_with(pdf, "The evidence.")])
    assert "71" in text and "frac" not in text and "dressing" not in text
    assert text.index("The end.") < text.index("The answer.")


def test_each_page_links_to_the_pdf(site):
    for page in (site / "front.html", site / "pages/two.html"):
        (link,) = BeautifulSoup(page.read_text("utf-8"), "html.parser").select("nav .hv-pdf a")
        assert (page.parent / link["href"]).samefile(site / "book.pdf")


def test_a_missing_chromium_is_reported_before_the_build(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("CHROMIUM", str(tmp_path / "absent"))
    assert main(["build", str(tmp_path), "--pdf"]) == 1
    assert "Install Chromium" in capsys.readouterr().err
