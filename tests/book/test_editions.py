"""The Indonesian edition is whole, and computes what the English one does."""

import re
from collections import Counter
from pathlib import Path

import nbformat
import numpy as np
import pytest
from bs4 import BeautifulSoup

import hostvector as hv
from hostvector.book.course.bank import read_template, template_files
from hostvector.book.notebooks import listed_pages
from hostvector.book.run.execute import executed_path
from hostvector.book.translation.edition import Edition
from hostvector.book.translation.update import asked_catalogues
from hostvector.cli import main
from hostvector.core.language import in_language

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))
ENGLISH = re.compile(r"\b(?:the|and|with|from|that|which|is|are|days|people|mosquitoes)\b", re.I)


def indonesian(name):
    root = ROOT / "_build" / "editions" / "id"
    return nbformat.read(executed_path(root, f"notebooks/{name}.ipynb"), 4)


def shown(notebook):
    """By cell, the text of its outputs, and the verdicts among them."""
    texts, verdicts = {}, []
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            text = output.get("text") or data.get("text/markdown") or data.get("text/latex", "")
            texts[cell.id] = f"{texts.get(cell.id, '')}\n{text}"
            rows = output.get("metadata", {}).get("text/markdown", {}).get("hostvector_claims", [])
            verdicts += [row["verdict"] for row in rows]
    return texts, verdicts


def numbers(text):
    """A report in Indonesian has the decimal comma."""
    return Counter(re.findall(r"\d+(?:\.\d+)?", re.sub(r"(?<=\d)(,|\{,\})(?=\d)", ".", text)))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_two_editions_compute_the_same_numbers_and_verdicts(site, executed, name):
    (english, verdicts), (translated, same) = shown(executed(name)), shown(indonesian(name))
    assert english and verdicts == same
    assert {cell: numbers(text) for cell, text in translated.items()} == {
        cell: numbers(text) for cell, text in english.items()
    }


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_english_is_left_in_what_a_chapter_prints(site, executed, name):
    assert ENGLISH.search(" ".join(shown(executed("zika"))[0].values())), "English would be seen"
    lines = "\n".join(shown(indonesian(name))[0].values()).splitlines()
    assert [line for line in lines if ENGLISH.search(re.sub("`.*?`", "", line))] == []


def test_every_passage_is_translated_and_agrees_with_its_english():
    catalogues = asked_catalogues(ROOT, "id")
    assert {x.path: x.faults for x in catalogues if x.faults} == {}, "run `hostvector translate`"
    assert {x.path: x.unused for x in catalogues if x.unused} == {}, "run `hostvector translate`"
    files = [*(ROOT / "book/locale/id").rglob("*.po"), ROOT / "lib/hostvector/locale/id/library.po"]
    assert {x.path.resolve() for x in catalogues} == {path.resolve() for path in files}


@pytest.mark.parametrize("name", listed_pages(ROOT))
def test_a_page_leads_to_the_same_places_in_the_other_language(site, name):
    paths = [(site / folder / name).with_suffix(".html") for folder in ("", "id")]
    pages = [BeautifulSoup(path.read_bytes(), "html.parser") for path in paths]
    for path, page, other in zip(paths, pages, reversed(paths), strict=True):
        assert (path.parent / page.select_one(".hv-switch")["href"]).resolve() == other
    english, translated = (
        [x.name for x in page.article.select("h1,h2,h3,h4,figure")] for page in pages
    )
    assert english == translated
    notice = "bahasa Inggris" if "manual" in name else "diterjemahkan oleh model"
    assert notice in pages[1].select_one(".hv-translated").text and pages[1].html["lang"] == "id"


def test_a_download_follows_the_language_of_its_page(site):
    notebook = nbformat.read(site / "id/_sources/notebooks/mosquito.ipynb", 4)
    assert "Sebelum mulai" in notebook.cells[0].source
    assert notebook.cells[2].source.startswith("# Nyamuk")


def test_a_translated_question_has_the_same_answers():
    edition = Edition(ROOT, "id")
    for path in template_files(ROOT):
        sources = path.read_text("utf-8"), edition.question(path, path.read_text("utf-8"))
        english, translated = (
            next(read_template(path, x).variants(1, 1)).question for x in sources
        )
        assert english.text != translated.text, path
        assert [getattr(part, "answer", None) for part in translated.parts] == [
            getattr(part, "answer", None) for part in english.parts
        ], path


def test_a_quiz_can_be_indonesian(tmp_path):
    out = tmp_path / "week.xml"
    options = ["--chapters", "mosquito", "--variants", "1", "--language", "id"]
    assert main(["quiz", str(ROOT), "--out", str(out), *options]) == 0
    assert "angka penting" in out.read_text("utf-8") and "nyamuk" in out.read_text("utf-8")


def test_the_readers_own_results_and_report_can_be_indonesian():
    model = hv.Model([hv.Infection("S", "I", "b*S*I/1000"), hv.Flow("I", "S", "0.1*I")], ["I"])
    given = model, {"b": 0.25}, {"S": 999, "I": 1}, np.linspace(0, 50, 51)
    with in_language("id"):
        point = model.equilibria(*given[1:3])[-1]
        assert point.stability == "stable" and f"{point.stability}" == "stabil"
        assert hv.plot.curves(model.simulate(*given[1:]), "I").get_xlabel() == "Waktu (hari)"
        report = hv.report(*given)
        assert "Bilangan reproduksi dasarnya adalah $R_0 = 2{,}5$" in repr(report["summary"])
        assert "R_0 = 2.5$" in repr(hv.report(*given, decimal=".")["summary"])
    assert not ENGLISH.search(
        re.sub(r"base64,\S+|(?s:## \S+ Rujukan.*|## Rujukan.*)", "", report._repr_markdown_())
    )
    with pytest.raises(hv.ModelError, match="en, id"):
        hv.set_language("Indonesian")
