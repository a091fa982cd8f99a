"""`hostvector build` and `jupyter-book build`, on a small book with the real configuration."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from hostvector.book.site import build
from hostvector.book.site.anchors import jupyterlab_anchor
from hostvector.book.site.pages import prepare_page
from hostvector.cli import main

ROOT = Path(__file__).parents[2]
LABEL = "</script></SCRIPT ><!--<script><b>é"
TOC = """
format: jb-book
root: index
parts:
  - caption: The papers
    chapters: [{file: notebooks/first}, {file: pages/scorecard}]
  - caption: Added
    chapters: [{glob: added/*}]
"""
OURS = "sphinx: {extra_extensions: [hostvector.book.extension]}\n"
FIGURE = {"figure": {"name": "fig-a_b-1", "caption": "**Figure 7.** Up"}, "image": {"alt": "Rise"}}
WIDGET = f"""
import base64, io, ipywidgets
picture = io.BytesIO()
figure.savefig(picture)
bundle = ipywidgets.FloatSlider(description={LABEL!r})._repr_mimebundle_()
bundle["image/png"] = base64.b64encode(picture.getvalue()).decode()
display(bundle, raw=True, metadata={{"image/png": {{"alt": '"Default" <case>'}}}})
"""


MARKDOWN = """---
jupytext: {text_representation: {format_name: myst}}
kernelspec: {name: python3, display_name: Python 3}
---
# In Markdown

```{code-cell} ipython3
print(123 * 123)
```

```{code-cell} ipython3
:tags: [raises-exception]
1 / 0
```

```{code-cell} ipython3
:tags: [solution]
print(321 * 321)
```
"""
PIXEL = (
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg=="
)


def claims_cell(*verdicts):
    rows = [
        {"id": f"c{i}", "where": f"Table {i}", "printed": "$x^2$", "found": "4", "verdict": verdict}
        for i, verdict in enumerate(verdicts)
    ]
    metadata = {"text/markdown": {"hostvector_claims": rows}}
    return new_code_cell(f"display({{'text/markdown': '$y^2$'}}, raw=True, metadata={metadata})")


def write_notebook(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=list(cells)), path)


def page(book, name):
    text = (book / "_build/html" / f"{name}.html").read_text(encoding="utf-8")
    return BeautifulSoup(text, "html.parser")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def add_what_lecturers_bring(folder):
    (folder / "text.md").write_text(MARKDOWN, "utf-8-sig", newline="\r\n")
    (folder / "._mine.ipynb").write_bytes(b"\0\5\x16\7Mac OS X\xff")
    (folder / "works.bib").write_text("@misc{one, title={Made up}, year={2020}}", "utf-8")
    text = "# In R\n![Pasted](attachment:a%20b.png) {cite}`one`\n"
    text += "```{bibliography}\n```\n```{todo}\nx\n```"
    cells = [
        new_markdown_cell(text, attachments={"a b.png": {"image/png": PIXEL}}),
        new_code_cell("10^2", outputs=[new_output("stream", text="[1] 100")]),
    ]
    kernel = {"name": "ir", "display_name": "R", "language": "R"}
    notebook = new_notebook(cells=cells, metadata={"kernelspec": kernel})
    (folder / "in_r.ipynb").write_text(nbformat.writes(notebook), "utf-8-sig")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A book in an oddly named folder, built where the default encoding is ASCII."""
    book = tmp_path_factory.mktemp("build") / "buku {é} [1]"
    solution = {"metadata": {"tags": ["solution"]}}
    write_notebook(
        book / "notebooks/first.ipynb",
        new_markdown_cell("# Première"),
        new_code_cell("import matplotlib.pyplot as plt\nfigure, axes = plt.subplots()"),
        new_code_cell("axes.plot([1, 2]);\nfigure", metadata={"mystnb": FIGURE}),
        new_code_cell(WIDGET),
        claims_cell("reproduced", "not reproduced", "reproduced"),
        new_markdown_cell("## Exercise"),
        new_markdown_cell("Multiply.", **solution),
        new_code_cell("print(6 * 7)", **solution),
        new_markdown_cell("Afterwards."),
    )
    write_notebook(
        book / "added/mine.ipynb",
        new_markdown_cell("# Mine"),
        new_code_cell("print(111 * 111)"),
        claims_cell("cannot be checked"),
    )
    add_what_lecturers_bring(book / "added")
    for folder in (".venv", "env"):
        write_notebook(book / folder / "stray.ipynb", new_code_cell("1 / 0"))
    (book / "pages").mkdir()
    (book / "pages/scorecard.md").write_text("# Scorecard\n<!-- scorecard -->\n", "utf-8")
    (book / "index.md").write_text("# Front\n<!-- scorecard-summary -->\nAfter.\n", "utf-8")
    (book / "_toc.yml").write_text(TOC, "utf-8")
    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    config["execute"]["exclude_patterns"] = ["in_r.ipynb"]
    config["bibtex_bibfiles"] = ["added/works.bib"]
    config["sphinx"]["extra_extensions"] = ["sphinx.ext.todo"]
    (book / "_config.yml").write_text(yaml.dump(config), "utf-8-sig")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "MPLBACKEND": "agg"}
    command = [sys.executable, "-m", "hostvector", "build", book]
    result = subprocess.run(command, env=os.environ | ascii_only, capture_output=True)
    assert (result.returncode, result.stderr) == (0, b"")
    assert b"[3/3]" in result.stdout
    return book


@pytest.fixture
def book(built, tmp_path):
    """A copy of the built book, to change."""
    return shutil.copytree(built, tmp_path / "book", ignore=shutil.ignore_patterns("vendor"))


def test_a_figure_keeps_its_name_its_own_number_and_its_alt_text(built):
    figure = page(built, "notebooks/first").find("figure", id="fig-a_b-1")
    assert figure.figcaption.text.strip().startswith("Figure 7. Up")
    assert figure.img["alt"] == "Rise"
    assert (built / "_build/html/notebooks" / figure.img["src"]).is_file()


@pytest.mark.parametrize("pictures", [0, 2])
def test_a_caption_stays_in_the_text_unless_it_has_exactly_one_figure(pictures):
    outputs = [new_output("display_data", {"image/png": PIXEL})] * pictures
    caption = new_markdown_cell("Two views.", metadata={"tags": ["caption"]})
    notebook = new_notebook(cells=[new_code_cell(outputs=outputs), caption])
    prepare_page(notebook)
    assert notebook.cells[1] == caption and "mystnb" not in notebook.cells[0].metadata


def test_a_stored_claim_whose_cell_is_gone_gets_no_link():
    metadata = {"text/markdown": {"hostvector_linked": "[Table 1](<#hv-count-7>)"}}
    output = new_output("display_data", {"text/markdown": "Table 1"}, metadata=metadata)
    notebook = new_notebook(cells=[new_code_cell(outputs=[output], execution_count=8)])
    prepare_page(notebook)
    assert notebook.cells[0].outputs[0].data["text/markdown"] == "Table 1"


@pytest.mark.parametrize(
    ("heading", "anchor"),
    [
        ("## The Routh–Hurwitz criterion\n\nText.", "The-Routh–Hurwitz-criterion"),
        ("### Exercise 2: the *same* $R_0$, in `hv` ", "Exercise-2:-the-same-$R_0$,-in-hv"),
        ("# [Zika](zika.ipynb) &amp; fumigation?", "Zika-&-fumigation?"),
    ],
)
def test_jupyterlabs_anchor_is_the_headings_text_with_hyphens_for_spaces(heading, anchor):
    assert jupyterlab_anchor(heading) == anchor


def test_a_solution_folds_into_one_closed_box(built):
    (box,) = page(built, "notebooks/first").select("details.hv-solution")
    assert not box.has_attr("open")
    assert "Multiply." in box.text and "42" in box.text
    assert "Afterwards." not in box.text


def test_a_widget_has_its_picture_and_a_label_stays_text(built):
    first = page(built, "notebooks/first")
    assert first.select_one(".hv-live img.hv-stand-in")["alt"] == '"Default" <case>'
    script = first.find("script", type="application/vnd.jupyter.widget-state+json").string
    view = json.loads(first.select_one(".hv-live script").string)
    assert json.loads(script)["state"][view["model_id"]]["state"]["description"] == LABEL
    assert "<" not in script


def test_only_a_page_with_widgets_loads_their_scripts(built):
    assert page(built, "notebooks/first").select("script[src*=hostvector-live]")
    assert not page(built, "added/mine").select("script[src*=hostvector-live], script[src*=embed]")


def test_mathematics_in_a_markdown_output_is_typeset_by_the_sites_own_mathjax(built):
    mine = page(built, "added/mine")
    assert mine.select_one(".cell_output .math").text == r"\(y^2\)"
    address = mine.select_one("script[src*=mathjax]")["src"].split("?")[0]
    assert (built / "_build/html/added" / address).is_file()


def test_the_scripts_come_with_their_licences(built):
    vendor = built / "_build/html/_static/vendor"
    assert "Apache" in (vendor / "mathjax/LICENSE").read_text("utf-8")
    assert "Jupyter" in (vendor / "html-manager/LICENSE").read_text("utf-8")
    assert "MIT" in (vendor / "anywidget/LICENSE").read_text("utf-8")
    assert "MIT license" in (vendor / "requirejs/require.js").read_text("utf-8")


def test_the_scorecard_gathers_the_claims_of_the_papers_part_alone(built):
    rows = page(built, "index").select("article tbody tr")
    assert [[cell.text for cell in row("td")] for row in rows] == [
        ["Première", "1", "0", "0", "0", "2"],
        ["All", "1", "0", "0", "0", "2"],
    ]
    scorecard = page(built, "pages/scorecard").article
    assert scorecard.h2.a["href"] == "../notebooks/first.html"
    assert len(scorecard.select("tbody tr")) == 3


def test_an_added_notebook_is_run_and_its_source_is_left_alone(built):
    assert "12321" in page(built, "added/mine").text
    assert "12321" not in (built / "added/mine.ipynb").read_text("utf-8")


def test_a_markdown_notebook_is_run_like_any_other(built):
    text = page(built, "added/text")
    assert "15129" in text.select_one(".cell_output").text
    assert "103041" in text.select_one("details.hv-solution").text


def test_a_cell_may_be_tagged_to_raise_an_exception(built):
    assert "ZeroDivisionError" in page(built, "added/text").select_one(".traceback").text


def test_an_excluded_notebook_is_published_with_its_stored_outputs(built):
    assert "[1] 100" in page(built, "added/in_r").select_one(".cell_output").text


def test_a_pasted_image_is_shown(built):
    assert page(built, "added/in_r").find("img", alt="Pasted")["src"].endswith(f"base64,{PIXEL}")


def test_a_bibliography_is_made(built):
    assert "Made up" in page(built, "added/in_r").select_one(".citation").text


def test_a_file_outside_the_table_of_contents_is_not_published(built):
    assert not list((built / "_build").rglob("stray.*"))


def test_a_rebuild_runs_no_notebook_drops_old_files_and_follows_a_link(book, capsys):
    runs = contents(book / "_build/executed")
    public = (book / "_build/html").rename(book / "public")
    (book / "_build/html").symlink_to(public)
    for name in ("old.html", "CNAME"):
        (public / name).touch()
    assert main(["build", str(book)]) == 0
    assert "Running" not in capsys.readouterr().out
    assert contents(book / "_build/executed") == runs
    assert (book / "_build/html").resolve() == public.resolve()
    assert {"index.html", "CNAME"} <= set(os.listdir(public))
    assert not (public / "old.html").exists()


def test_a_link_to_a_folder_of_other_work_is_refused(book, tmp_path, capsys):
    shutil.rmtree(book / "_build/html")
    (tmp_path / "home").mkdir()
    (tmp_path / "home/thesis.tex").touch()
    (book / "_build/html").symlink_to(tmp_path / "home")
    assert main(["build", str(book)]) == 1
    assert "holds thesis.tex" in capsys.readouterr().err
    assert os.listdir(tmp_path / "home") == ["thesis.tex"]


@pytest.mark.parametrize("failing", [[1], [2], [2, 3]], ids=["aside", "in", "in and back"])
def test_the_last_site_stays_if_the_new_one_cannot_be_moved_in(book, monkeypatch, capsys, failing):
    site, rename, calls = contents(book / "_build/html"), Path.rename, []

    def locked(path, target):
        calls.append(path)
        if len(calls) in failing:
            raise PermissionError("The folder is in use")
        return rename(path, target)

    monkeypatch.setattr(build, "_write_site", lambda root, folder, _: folder.mkdir())
    monkeypatch.setattr(Path, "rename", locked)
    assert main(["build", str(book)]) == 1
    last = Path(capsys.readouterr().err.split("The last site is in ")[1].removesuffix(".\n"))
    assert sorted(contents(last).values()) == sorted(site.values())
    assert (last.name == "html") == (3 not in failing)


def test_a_failing_notebook_is_named_and_the_last_site_stays(book, capsys):
    site = contents(book / "_build/html")
    cells = [new_markdown_cell("# Mine"), new_code_cell("x = 0"), new_code_cell("1 / x")]
    write_notebook(book / "added/mine.ipynb", *cells)
    assert main(["build", str(book)]) == 1
    message = capsys.readouterr().err
    assert "added/mine.ipynb failed in cell 3" in message and "1 / x" in message
    assert "ZeroDivisionError: division by zero" in message and "Traceback" not in message
    assert contents(book / "_build/html") == site


def test_a_warning_fails_the_build_and_the_last_site_stays(book, capsys):
    site = contents(book / "_build/html")
    (book / "index.md").write_text("# Front\n[Gone](absent.md)\n", "utf-8")
    solution = new_markdown_cell("Text.\n\n[Gone](lost.md)", metadata={"tags": ["solution"]})
    notebook = new_notebook(cells=[new_markdown_cell("# Mine"), solution])
    notebook.metadata.mystnb = {"execution_mode": "off"}
    nbformat.write(notebook, book / "added/mine.ipynb")
    (book / "added/text.md").write_text(f"{MARKDOWN}\n[Gone](lost.md)\n", "utf-8")
    assert main(["build", str(book)]) == 1
    message = capsys.readouterr().err
    assert "absent" in message
    assert "mine.ipynb, cell 2, line 3: WARNING" in message
    assert f"text.md:{len(MARKDOWN.splitlines()) + 2}: WARNING" in message
    assert contents(book / "_build/html") == site
    assert sorted(path.name for path in (book / "_build").iterdir()) == ["executed", "html"]


def test_jupyter_book_runs_the_notebooks_and_notices_a_change_in_their_data(book):
    cell = new_code_cell("print(open('data.txt').read())")
    write_notebook(book / "added/mine.ipynb", new_markdown_cell("# Mine"), cell)
    (book / "notebooks/first.ipynb").unlink()
    (book / "_toc.yml").write_text("format: jb-book\nroot: added/mine", "utf-8")
    command = [Path(sys.executable).with_name("jupyter-book"), "build", "-W", book]
    for data in ("aedes", "culex"):
        (book / "added/data.txt").write_text(data, "utf-8")
        subprocess.run(command, check=True, capture_output=True)
        assert data in page(book, "added/mine").text


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("_toc.yml", None, "has no _toc.yml"),
        ("_toc.yml", "format: jb-book\nroot: absent", "lists absent"),
        ("_toc.yml", "root: [", "_toc.yml cannot be read"),
        ("_toc.yml", "", "_toc.yml cannot be read"),
        ("_config.yml", "title: [", "_config.yml cannot be read"),
        ("_config.yml", "title: Plain", "must list hostvector.book.extension"),
        ("_toc.yml", TOC.encode("utf-16"), "_toc.yml is in another encoding"),
        ("_toc.yml", TOC.encode("utf-16-le"), "save as UTF-8"),
        ("_toc.yml", f"# é{TOC}".encode("cp1252"), "line 1 shows. Please save as UTF-8"),
        ("_config.yml", "title: é".encode("cp1252"), "_config.yml is in another encoding"),
        ("index.md", "# A\né".encode("cp1252"), "index.md is in another encoding, as line 2"),
        ("_config.yml", OURS + "execute: {cache: here}", "sets `execute.cache`"),
        ("_config.yml", OURS + "execute: {execute_notebooks: inline}", "`execute_notebooks: inl"),
        ("_config.yml", OURS + "execute: {time_out: 5}", "sets `time_out: 5`"),
        ("_config.yml", OURS + "execute: {timeout: long}", "sets `timeout: long`"),
        ("_config.yml", OURS + "execute: off_", "`execute` must be followed by"),
        ("_config.yml", OURS + "launch_buttons: {thebe: true}", "sets `launch_buttons.thebe`"),
        ("index.ipynb", "{}", "may be index.ipynb or index.md"),
        ("added/text.md", MARKDOWN.replace(":tags: [", ":tags: [["), "text.md is not a valid"),
        ("added/mine.ipynb", "{\n,", "double quotes: line 2"),
        ("added/mine.ipynb", "{}", "mine.ipynb is not a valid notebook"),
    ],
)
def test_a_faulty_file_is_named(book, capsys, name, text, message):
    if text is None:
        (book / name).unlink()
    else:
        (book / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    assert main(["build", str(book)]) == 1
    assert message in capsys.readouterr().err


def test_the_site_is_staged_in_a_folder_with_ordinary_rights(tmp_path, monkeypatch):
    def write_site(root, folder, _):
        folder.mkdir()
        modes.append(folder.parent.stat().st_mode)

    modes = []
    monkeypatch.setattr(build, "_check_book", lambda root: None)
    monkeypatch.setattr(build, "_write_site", write_site)
    site = build.build(tmp_path)
    assert modes == [site.stat().st_mode]
    assert list(site.parent.iterdir()) == [site]
