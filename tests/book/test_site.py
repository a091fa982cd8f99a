"""The built site of the real book, and the notebooks behind it."""

import functools
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup

from hostvector.book.notebooks import listed_notebooks
from hostvector.teaching.claims import MARKS

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))
# How many figures each paper prints.
FIGURES = {
    "dengue_fogging": 11,
    "yellow_fever": 3,
    "zika": 9,
    "dengue_double_infection": 11,
    "west_nile": 7,
}


@functools.cache
def parse(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def pages(site):
    return [path for path in site.rglob("*.html") if "_static" not in path.parts]


def source(name):
    return nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_the_book_lets_no_error_pass():
    config = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    assert not config["execute"].keys() & {"allow_errors", "exclude_patterns"}


def test_every_notebook_is_in_the_table_of_contents():
    assert sorted(listed_notebooks(ROOT)) == [f"notebooks/{name}.ipynb" for name in NOTEBOOKS]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_is_kept_without_outputs_and_reads_well_in_jupyterlab(name):
    notebook = source(name)
    assert not outputs(notebook) and "widgets" not in notebook.metadata
    assert notebook.metadata.kernelspec.name == "python3"
    # The build stops at any other error, so this tag is the one way for a traceback to a page.
    assert not any("raises-exception" in cell.metadata.get("tags", []) for cell in notebook.cells)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert not re.findall(r"^(?:```|:::)+\{.*|\{\w+\}`.*", prose, re.MULTILINE)
    for target in re.findall(r"\]\((?!\w+:)([^)#\s]+\.\w+)", prose):
        assert (ROOT / "notebooks" / target).is_file(), target


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_output_shows_a_warning(executed, name):
    for output in outputs(executed(name)):
        assert output.get("name") != "stderr", output
        assert not re.search(r"\wWarning:", output.get("text", "")), output


@pytest.mark.parametrize("chapter", FIGURES)
def test_each_figure_of_a_paper_has_its_id_caption_and_alt_text(site, chapter):
    page = parse(site / "notebooks" / f"{chapter}.html")
    figures = page.find_all("figure", id=re.compile(rf"^fig-{chapter}-\d+$"))
    numbers = sorted(int(figure["id"].split("-")[-1]) for figure in figures)
    assert numbers == list(range(1, FIGURES[chapter] + 1))
    for figure in figures:
        number = figure["id"].split("-")[-1]
        assert re.match(rf"Figure {number}\b.{{10}}", figure.figcaption.text.strip(), re.DOTALL)
        assert len(figure.img["alt"].split()) >= 5, figure["id"]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_page_describes_its_pictures_folds_its_solutions_and_offers_its_notebook(site, name):
    page = parse(site / "notebooks" / f"{name}.html")
    for image in page.article("img"):
        assert " " in image["alt"], f"no alt text: {image['alt']}"  # the default is the file's name
    exercises = [cell for cell in source(name).cells if "exercise" in cell.metadata.get("tags", [])]
    assert len(page.select("details.hv-solution:not([open])")) == len(exercises)
    download = site / "notebooks" / page.select_one("a.btn-download-source-button")["href"]
    offered = nbformat.read(download, 4)
    assert "pip install" in offered.cells[0].source
    del offered.cells[:2]
    assert offered == source(name)


def test_a_page_loads_only_files_of_the_site_and_its_links_lead_somewhere(site):
    exists = functools.cache(Path.exists)
    for path in pages(site):
        for tag in parse(path).find_all(lambda tag: {"src", "href"} & tag.attrs.keys()):
            address = urlsplit(tag.get("src") or tag["href"])
            if address.scheme == "data" or (tag.name == "a" and address.netloc):
                continue
            assert not address.netloc and not address.path.startswith("/"), (path, tag)
            assert exists(path.parent / unquote(address.path)), (path, tag)


def test_every_released_address_still_exists(site):
    lines = (ROOT / "tests/promises/version_2/addresses.txt").read_text("utf-8").splitlines()
    missing = []
    for name, *anchors in map(str.split, lines):
        ids = {tag["id"] for tag in parse(site / name).select("[id]")}
        missing += [f"{name}#{anchor}" for anchor in anchors if anchor not in ids]
    assert missing == []


@pytest.mark.parametrize(
    "name", ["book/index", "book/scorecard", *(f"notebooks/{n}" for n in FIGURES)]
)
def test_each_finding_and_each_claim_links_to_a_cell_that_makes_claims(site, name):
    path = site / f"{name}.html"
    findings = [
        li for li in parse(path).select("article li") if li.text.strip()[0] in MARKS.values()
    ]
    assert findings
    for claim in [*findings, *parse(path).select(".hv-claims tbody tr")]:
        address = urlsplit(claim.a["href"])
        chapter = parse((path.parent / address.path).resolve() if address.path else path)
        cell = chapter.find(id=address.fragment).find_next("div", class_="cell_input")
        assert re.search(r"claims\.(number|formula|statement|unchecked)\(", cell.text), claim.text


def test_the_widget_scripts_load_where_there_is_an_explorer_and_nowhere_else(site):
    loading = {path for path in pages(site) if parse(path).select("script[src*=hostvector-live]")}
    assert loading == {path for path in pages(site) if parse(path).select(".hv-stand-in")}
    assert set(FIGURES) <= {path.stem for path in loading}


def test_the_scorecard_has_every_claim_of_the_five_papers(site, executed):
    tables = parse(site / "book/scorecard.html").select("table.hv-claims")
    sections = [table.find_parent("section") for table in tables]
    shown = {Path(part.h2.a["href"]).stem: len(part.select("tbody tr")) for part in sections}
    assert shown == {
        name: sum(
            len(output.get("metadata", {}).get("text/markdown", {}).get("hostvector_claims", []))
            for output in outputs(executed(name))
        )
        for name in FIGURES
    }


@pytest.mark.parametrize("name", ["index", "scorecard"])
def test_the_findings_of_each_paper_come_before_any_count(site, name):
    article = parse(site / "book" / f"{name}.html").article
    lists = article.select("section:has(> h3):has(> ul)")
    assert {Path(part.h3.a["href"]).stem for part in lists} == set(FIGURES)
    assert not lists[-1].find_previous("table")


def test_jupyter_book_gives_the_same_figures_and_explorers(site, tmp_path):
    def pictures(folder):
        return {
            path.relative_to(folder): [(image["src"], image["alt"]) for image in found]
            for path in pages(folder)
            if path.relative_to(folder).parts[0] != "id"
            and (found := parse(path).select("article img"))
        }

    command = [Path(sys.executable).with_name("jupyter-book"), "build", ".", "-W", "-n", "-q"]
    subprocess.run([*command, "--path-output", tmp_path], cwd=ROOT, check=True)
    assert pictures(tmp_path / "_build/html") == pictures(site) != {}
    assert (tmp_path / "_build/html/_static/vendor/html-manager/dist/embed-amd.js").is_file()
