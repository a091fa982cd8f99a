"""Finding a book's messages, holding translations to them, and keeping the catalogues."""

import ast
import shutil
from pathlib import Path

import nbformat
import pytest
from babel.messages.pofile import read_po, write_po
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from hostvector.book import BookError
from hostvector.book.site import build
from hostvector.book.translation.agreement import disagreement
from hostvector.book.translation.code import translated_code
from hostvector.book.translation.edition import Edition
from hostvector.book.translation.prose import translated_markdown
from hostvector.book.translation.sources import write_sources
from hostvector.cli import main

ROOT = Path(__file__).parents[2]


def messages(translate, text):
    found = []
    assert translate(text, lambda message: found.append(message) or message) == text
    return found


def test_each_paragraph_is_a_message_but_code_and_formulas_are_not():
    text = (
        "# Title\nOne line\nwrapped.\n\n```python\nsome code\n\nmore code\n```\n\n"
        "$$\nxy\n\nzw\n$$\n\n"
        "<!-- scorecard -->\n\n- first\n- second\n\n$$x \\text{ if small}$$\n"
    )
    expected = ["# Title", "One line wrapped.", "- first\n- second", "$$x \\text{ if small}$$"]
    assert messages(translated_markdown, text) == expected


def test_shown_strings_are_messages_but_names_formulas_and_options_are_not():
    source = """
flow = hv.Flow("Sick", None, "rate*Sick")  # they leave
ax.plot(x, run["I_h"], "ko", color="black", ha="left", label="café")
ax.set(xlabel="Time", ylabel="$R_0$")
if point.stability == "stable":
    print(f"The peak of {runs['no fogging']} is {top:.1f}", "mu", "a*b/mu")
hv.read_cases(path, count="Cases")
hv.check(1, "eJyLVlLSUVAy", hint="Use S*I.")
"""
    expected = {"they leave", "Time", "no fogging", "The peak of [[1]] is [[2]]", "Use S*I."}
    assert set(messages(translated_code, source)) == expected


@pytest.mark.parametrize("new", ['"); x = ("', '{x} \\ \'\n"""', "é " * 90 + "end\\"])
@pytest.mark.parametrize(
    "source",
    [
        *('y = "Old text"', 'y = f"Old text"', 'y = ("Old "\n  "text")', 'y = """Old text"""'),
        *('y = f"""Old\ntext"""', 'y = "Old " \\\n  "text"'),
    ],
)
def test_whatever_a_translation_holds_stays_text(source, new):
    names = {}
    exec(translated_code(source, lambda _: new), names)
    assert names["y"] == new and "x" not in names


def test_the_fields_of_an_f_string_may_change_places():
    source = 'é = 1; y = (f"{a:.1f} before "\n  f"{b[0]!r} in $x_{{1}}$")'
    names = {"a": 2, "b": "z"}
    exec(translated_code(source, lambda _: "[[2]] di $x_{1}$ setelah [[1]]"), names)
    assert names["y"] == "'z' di $x_{1}$ setelah 2.0"


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda x: x.stem)
def test_translating_a_chapter_changes_nothing_in_its_code_but_the_messages(path):
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type == "code":
            marked = translated_code(
                cell.source, lambda text: f"{text[0]}§§{text[1:]}" if text[0] != "[" else text
            )
            assert ast.dump(ast.parse(marked.replace("§§", ""))) == ast.dump(ast.parse(cell.source))


@pytest.mark.parametrize(
    ("translation", "kind"),
    [
        ("[Lihat](a.md) `run` $x \\text{ jika}$ 0.5 {n} [[1]]", None),
        ("[Lihat](a.md) `run` $y \\text{ jika}$ 0.5 {n} [[1]]", "mathematics"),
        ("[Lihat](a.md) `run` $x \\text{ jika}$ 0,5 {n} [[1]]", "numbers"),
        ("[Lihat](a.md) `lari` $x \\text{ jika}$ 0.5 {n} [[1]]", "code"),
        ("[Lihat](b.md) `run` $x \\text{ jika}$ 0.5 {n} [[1]]", "links"),
        ("[Lihat](a.md) `run` $x \\text{ jika}$ 0.5 {m} [[1]]", "blanks"),
        ("[Lihat](a.md) `run` $x \\text{ jika}$ 0.5 {n} [[2]]", "blanks"),
        ("[Lihat](a.md) `run` $x \\text{ jika}$ 0.5 {n} [[1]] <script>", "structure"),
    ],
)
def test_a_translation_is_held_to_its_original(translation, kind):
    fault = disagreement("[See](a.md) `run` $x \\text{ if}$ 0.5 {n} [[1]]", translation)
    assert fault.partition(":")[0] == (kind or "")


def fill(catalogue, translations):
    with catalogue.open("rb") as file:
        entries = read_po(file)
    for message, text in translations.items():
        entries[message].string = text
    with catalogue.open("wb") as file:
        write_po(file, entries)


def test_a_lecturer_adds_a_language_with_catalogues_alone(tmp_path, capsys):
    shutil.copy(ROOT / "_config.yml", tmp_path)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: index\nchapters: [{file: page}]")
    index = "# Front\n\nThe disease dies out.\n\n[Go on](page.ipynb#The-result)\n"
    (tmp_path / "index.md").write_text(index)
    cells = [new_markdown_cell("# Page\n\n## The result"), new_code_cell('print(f"Sum {1 + 2}")')]
    nbformat.write(new_notebook(cells=cells), tmp_path / "page.ipynb")

    assert main(["translate", str(tmp_path), "--language", "pt"]) == 0
    assert "index.po: missing: The disease dies out." in capsys.readouterr().out
    folder = tmp_path / "book/locale/pt"
    fill(folder / "index.po", {"# Front": "# Capa", "The disease dies out.": "A doença acaba."})
    fill(folder / "page.po", {"## The result": "## O resultado", "Sum [[1]]": "Soma [[1]]"})
    (tmp_path / "index.md").write_text(index.replace("dies out.", "dies out fast."))
    main(["translate", str(tmp_path)])
    assert "index.po: stale: The disease dies out fast." in capsys.readouterr().out
    assert "A doença acaba." in (folder / "index.po").read_text("utf-8")

    assert main(["build", str(tmp_path)]) == 0
    assert "passages stay in English" in capsys.readouterr().out
    site = tmp_path / "_build/html"
    front = (site / "pt/index.html").read_text("utf-8")
    assert "Capa" in front and "dies out fast" in front and "page.html#o-resultado" in front
    assert "Soma 3" in (site / "pt/page.html").read_text("utf-8")
    assert 'href="pt/page.html"' in (site / "page.html").read_text("utf-8")

    (tmp_path / "index.md").write_text("# Front\n\nA new paragraph.\n")
    assert main(["build", str(tmp_path), "--language", "en"]) == 0
    assert "A new paragraph." in (site / "index.html").read_text("utf-8")
    assert (site / "pt/index.html").read_text("utf-8") == front


@pytest.mark.parametrize(
    "command",
    [["build", "."], ["init", "new"], ["quiz", ".", "--out", "a.xml"], ["translate", "."]],
)
def test_an_unknown_language_is_refused_and_nothing_is_written(
    command, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "_config.yml", tmp_path)
    Path("_toc.yml").write_text("format: jb-book\nroot: index")
    Path("index.md").write_text("# Front")
    assert main([*command, "--language", "../x"]) == 1
    assert "'../x'" in capsys.readouterr().err
    assert len([*tmp_path.iterdir()]) == 3


@pytest.fixture
def book(tmp_path):
    """One page, and a catalogue that translates nothing."""
    root = tmp_path / "mine"
    (root / "book/locale/id").mkdir(parents=True)
    (root / "book/locale/id/index.po").touch()
    shutil.copy(ROOT / "_config.yml", root)
    (root / "_toc.yml").write_text("format: jb-book\nroot: index")
    (root / "index.md").write_text("# Front")
    return root


@pytest.mark.parametrize(
    ("imports", "is_set"),
    [
        ("import hostvector as hv, math", True),
        ("import hostvector as hv  # the library\nimport math  # 1) sums (exact", True),
        ("import hostvector as hv\nfrom math import pi, \\\n    e", True),
        ("import hostvector as hv\nfrom math import (\n    pi,\n)", True),
        ("import hostvector as hvec", False),
    ],
)
def test_the_language_is_set_after_a_lecturers_own_imports(book, imports, is_set):
    (book / "index.md").unlink()
    cells = [new_code_cell(f"{imports}\nprint(1)")]
    nbformat.write(new_notebook(cells=cells), book / "index.ipynb")
    notebook = nbformat.reads(Edition(book, "id").files()[Path("index.ipynb")].decode(), 4)
    setting = 'hv.set_language("id")\n' * is_set
    expected = ast.parse(f"{imports}\n{setting}print(1)")
    assert ast.dump(ast.parse(notebook.cells[0].source)) == ast.dump(expected)


def test_an_edition_has_the_books_data_and_keeps_what_its_notebooks_wrote(book, tmp_path):
    (book / "_toc.yml").write_text("format: jb-book\nroot: index\nchapters: [{glob: tests/*}]")
    for name in ("tests/first.md", "data/tests/pcr.csv", "public/index.html", "out.csv", "old.csv"):
        (book / name).parent.mkdir(parents=True, exist_ok=True)
        (book / name).write_text("1")
    (book / "_build").mkdir()
    (book / "_build/html").symlink_to(book / "public")
    edition = tmp_path / "id"
    write_sources(Edition(book, "id"), edition)
    assert (edition / "tests/first.md").is_file() and not (edition / "public").exists()

    (edition / "out.csv").write_text("written by a notebook")
    (book / "data/tests/pcr.csv").write_text("2")
    (book / "old.csv").unlink()
    write_sources(Edition(book, "id"), edition)
    assert (edition / "out.csv").read_text() == "written by a notebook"
    assert (edition / "data/tests/pcr.csv").read_text() == "2"
    assert not (edition / "old.csv").exists()


def mark_as_built(root, folder, settings):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / ".buildinfo").touch()


def test_a_linked_site_may_hold_the_translation_alone(book, tmp_path, monkeypatch):
    monkeypatch.setattr(build, "_write_site", mark_as_built)
    (book / "_build").mkdir()
    (book / "_build/html").symlink_to(tmp_path / "public")
    assert main(["build", str(book), "--language", "id"]) == 0
    assert main(["build", str(book)]) == 0
    assert {path.name for path in (tmp_path / "public").iterdir()} == {".buildinfo", "id"}


def test_a_failure_in_a_translation_says_how_to_build_without_it(book, monkeypatch, capsys):
    def write(root, folder, settings):
        if folder.name == "id":
            raise BookError("No such file.")
        mark_as_built(root, folder, settings)

    monkeypatch.setattr(build, "_write_site", write)
    assert main(["build", str(book)]) == 1
    error = capsys.readouterr().err
    assert "No such file." in error and "`--language en`" in error
    assert main(["build", str(book), "--language", "en"]) == 0


def test_an_indonesian_copy_is_not_translated_again(book, capsys):
    config = (book / "_config.yml").read_text("utf-8")
    (book / "_config.yml").write_text(config.replace("language: en", "language: id"), "utf-8")
    assert main(["translate", str(book), "--language", "pt"]) == 1
    assert "translate from English" in capsys.readouterr().err
    assert not (book / "book/locale/pt").exists()
