"""`hostvector init`, on a small book, and the command line's help."""

import os
import re
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from hostvector import __version__
from hostvector.book.course import copies as course
from hostvector.book.notebooks import listed_pages
from hostvector.cli import main

SOLUTION = {"tags": ["solution"]}
CHECKS = """\
%precision 3
secret = 6 * 7  # hv.check(secret, "in a comment")
hv.check(secret, "key 1")
hv.check(
    max(secret, 1),
    "key 2",
    hint="Think of β, (twice).",
)"""


@pytest.fixture(autouse=True)
def sources(tmp_path, monkeypatch):
    """A book whose author has run its notebook, and left a checkpoint."""
    folder = tmp_path / "sources"
    notebook = new_notebook(
        cells=[
            new_code_cell("import hostvector as hv", outputs=[new_output("stream", text="stale")]),
            new_markdown_cell("### First", metadata={"tags": ["exercise"]}),
            new_markdown_cell("The secret is a product.", metadata=SOLUTION),
            new_code_cell(CHECKS, metadata=SOLUTION),
            new_markdown_cell("### Second", metadata={"tags": ["exercise"]}),
            new_markdown_cell("Another secret.", metadata=SOLUTION),
        ]
    )
    for name in ("notebooks/a.ipynb", "notebooks/.ipynb_checkpoints/a-checkpoint.ipynb"):
        (folder / name).parent.mkdir(parents=True)
        nbformat.write(notebook, folder / name)
    (folder / "book").mkdir()
    for name in ("_config.yml", "book/index.md", "pyproject.toml"):
        (folder / name).write_text("é", encoding="utf-8")
    toc = "format: jb-book\nroot: book/index\nchapters:\n- file: notebooks/a\n"
    (folder / "_toc.yml").write_text(toc, encoding="utf-8")
    monkeypatch.setattr(course, "_sources", lambda: folder)


def files(folder):
    found = [path for path in folder.rglob("*") if path.is_file()]
    return {
        path.relative_to(folder).as_posix(): path.read_text("utf-8", "replace") for path in found
    }


def test_the_full_copy_has_the_book_and_its_solutions_and_nothing_else(tmp_path):
    assert main(["init", str(tmp_path / "new/kuliah é")]) == 0
    copy = files(tmp_path / "new/kuliah é")
    assert set(copy) == {
        ".binder/requirements.txt",
        ".binder/runtime.txt",
        f".binder/hostvector-{__version__}-py3-none-any.whl",
        "README.md",
        "START_HERE.ipynb",
        "_config.yml",
        "_toc.yml",
        "book/index.md",
        "notebooks/a.ipynb",
    }
    assert "1. [a](notebooks/a.ipynb)" in copy["README.md"]
    assert "secret" in copy["notebooks/a.ipynb"] and "stale" not in copy["notebooks/a.ipynb"]


def test_the_student_copy_keeps_the_checks_and_loses_the_solutions(tmp_path):
    assert main(["init", str(tmp_path / "class"), "--student"]) == 0
    copy = files(tmp_path / "class")
    assert "secret" not in str([copy[name] for name in copy if not name.endswith(".whl")])
    notebook = nbformat.read(tmp_path / "class/notebooks/a.ipynb", 4)
    nbformat.validate(notebook)
    tags = [cell.metadata.tags for cell in notebook.cells[1:]]
    assert tags == [["exercise"], ["answer"], ["answer"]] * 2
    assert notebook.cells[3].source.splitlines() == [
        "# Your answer",
        'hv.check(..., "key 1")',
        'hv.check(..., "key 2", hint="Think of β, (twice).")',
    ]
    assert notebook.cells[6].source == "# Your answer"


def test_only_the_lecturer_gets_the_questions_the_translations_and_the_plan(tmp_path):
    sources = tmp_path / "sources"
    private = ["book/questions/a.yml", "book/locale/id/a.po", "book/teaching.md"]
    for name in private:
        (sources / name).parent.mkdir(parents=True, exist_ok=True)
        (sources / name).write_text("# Private", encoding="utf-8")
    with (sources / "_toc.yml").open("a") as contents:
        contents.write("- file: book/teaching\n")
    front = "- Read [this](../notebooks/a.ipynb).\n- Teaching? See\n  [the plan](teaching.md).\n\n"
    (sources / "book/index.md").write_text(f"{front}[A plan](teaching.md#x) exists.", "utf-8")
    assert main(["init", str(tmp_path / "mine")]) == 0
    assert main(["init", str(tmp_path / "class"), "--student"]) == 0
    mine, theirs = files(tmp_path / "mine"), files(tmp_path / "class")
    assert set(mine) - set(theirs) == set(private)
    assert "teaching" in mine["_toc.yml"] and "teaching" not in theirs["_toc.yml"]
    assert theirs["book/index.md"] == "- Read [this](../notebooks/a.ipynb).\n\nA plan exists."


def test_the_real_students_copy_has_titles_captions_and_no_broken_link(tmp_path, monkeypatch):
    monkeypatch.undo()
    folder = tmp_path / "class"
    assert main(["init", str(folder), "--student"]) == 0
    texts = {folder / name: text for name, text in files(folder).items() if name.endswith(".md")}
    for path in folder.rglob("*.ipynb"):
        cells = nbformat.read(path, 4).cells
        texts[path] = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    for path, text in texts.items():
        for address in re.findall(r"\]\(([\w./-]+\.(?:md|ipynb))[#)]", text):
            assert (path.parent / address).is_file(), (path.name, address)
    assert {folder / name for name in listed_pages(folder)} <= set(texts)
    assert "[Yellow fever](notebooks/yellow_fever.ipynb)" in texts[folder / "START_HERE.ipynb"]
    assert "**Figure 8.**" in texts[folder / "notebooks/dengue_fogging.ipynb"]
    verdicts = texts[folder / "book/scorecard.md"]
    assert verdicts.startswith("# What the verdicts mean") and "<!--" not in verdicts


@pytest.mark.parametrize("work", ["class/thesis.tex", "class/.notes", "class"])
def test_init_refuses_a_place_that_holds_work(tmp_path, capsys, work):
    (tmp_path / work).parent.mkdir(exist_ok=True)
    (tmp_path / work).write_text("mine", encoding="utf-8")
    before = files(tmp_path)
    assert main(["init", str(tmp_path / "class")]) == 1
    assert (tmp_path / work).name in capsys.readouterr().err
    assert files(tmp_path) == before


def test_a_virtual_environment_is_not_work(tmp_path):
    (tmp_path / "class/.venv").mkdir(parents=True)
    assert main(["init", str(tmp_path / "class")]) == 0
    assert (tmp_path / "class/_toc.yml").is_file()


def test_the_real_book_is_copied_the_same_where_the_default_encoding_is_ascii(tmp_path):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for name, settings in [("é 1", ascii_only), ("é 2", {"PYTHONUTF8": "1"})]:
        command = [sys.executable, "-m", "hostvector", "init", tmp_path / name, "--student"]
        subprocess.run(command, env=os.environ | settings, check=True, capture_output=True)
    assert (tmp_path / "é 1/_toc.yml").is_file()
    for path in (tmp_path / "é 2").rglob("?*.*"):
        twin = tmp_path / "é 1" / path.relative_to(tmp_path / "é 2")
        assert twin.read_bytes() == path.read_bytes()


@pytest.mark.parametrize(("option", "answer"), [("--help", "init"), ("--version", __version__)])
def test_help_and_version_load_nothing_heavy(option, answer):
    command = [sys.executable, "-X", "importtime", "-m", "hostvector", option]
    result = subprocess.run(command, check=True, capture_output=True, text=True)
    assert answer in result.stdout
    loaded = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "argparse" in loaded
    assert not loaded & {"numpy", "sympy", "sphinx", "nbformat", "matplotlib"}
