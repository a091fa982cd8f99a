"""Write an editable copy of the book, with its solutions or with places to answer."""

import ast
from pathlib import Path

import nbformat
from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from hostvector.book import BookError
from hostvector.book.notebooks import listed_notebooks, read_source, split_at_solutions
from hostvector.book.site.answers import check_calls
from hostvector.book.site.launch import binder_files

CONTENTS = ("_config.yml", "_toc.yml", "book", "notebooks")
NOT_WORK = {".venv", ".git", ".DS_Store"}
README = """\
# Your copy of the hostvector book

Run these commands in this folder, in a Python environment where hostvector is installed.

| Command | What it does |
| --- | --- |
| `jupyter lab` | Opens the notebooks. Start with `{first}`. |
| `hostvector build` | Runs them and builds the site. Open `_build/html/index.html`. |

{exercises} The chapters, in order:

{chapters}

[Building the book](book/manual/building.md) says how to add a notebook of your own.
"""
FOR_LECTURERS = "This copy holds the solutions. `hostvector init DIR --student` writes one without."
FOR_STUDENTS = "Under each exercise is a place for your answer."
PROMPT = "**Your answer.** Write here, and compute in the cell below."
CHECK_PROMPT = " Put your result in place of the `...` and run the cell to have it checked."


def write_course(folder: Path, student: bool = False) -> None:
    """Write the book into a new or empty folder."""
    if folder.exists():
        if not folder.is_dir():
            raise BookError(f"{folder} is a file. Name a new or empty folder.")
        if work := sorted({path.name for path in folder.iterdir()} - NOT_WORK):
            raise BookError(
                f"{folder} is not empty: it holds {work[0]}. Nothing was written. "
                "Name a new or empty folder."
            )
    sources = _sources()
    names = listed_notebooks(sources)
    readme = README.format(
        first=names[0],
        exercises=FOR_STUDENTS if student else FOR_LECTURERS,
        chapters="\n".join(f"1. [{Path(name).stem}]({name})" for name in names),
    )
    files = {Path("README.md"): readme.encode()} | binder_files()
    for top in CONTENTS:
        for path in [sources / top, *(sources / top).rglob("*")]:
            name = path.relative_to(sources)
            if path.is_dir() or any(part.startswith((".", "__pycache__")) for part in name.parts):
                continue
            if path.suffix == ".ipynb":
                notebook = read_source(path)
                if student:
                    remove_solutions(notebook)
                files[name] = (nbformat.writes(notebook) + "\n").encode()
            else:
                files[name] = path.read_bytes()
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def remove_solutions(notebook: NotebookNode) -> None:
    """Replace each solution with a prompt, and a code cell that keeps the solution's checks."""
    cells: list[NotebookNode] = []
    for is_solution, run in split_at_solutions(notebook):
        if is_solution:
            checks = [c for cell in run if cell.cell_type == "code" for c in _checks(cell.source)]
            prompt = PROMPT + (CHECK_PROMPT if checks else "")
            code = "\n".join(["# Your answer", *checks])
            run = [
                new(text, id=f"answer-{len(cells) + offset}", metadata={"tags": ["answer"]})
                for offset, (new, text) in enumerate(
                    [(new_markdown_cell, prompt), (new_code_cell, code)]
                )
            ]
        cells += run
    notebook.cells = cells


def _checks(source: str) -> list[str]:
    """The `hv.check` calls of a cell, each with `...` in place of the answer."""
    source = TransformerManager().transform_cell(source)  # a cell may hold magics
    checks = []
    for call in check_calls(ast.parse(source).body):
        if call.args:
            nodes = [call.func, *call.args[1:], *call.keywords]
            name, *kept = (ast.get_source_segment(source, node) or "" for node in nodes)
            checks.append(f"{name}({', '.join(['...', *kept])})")
    return checks


def _sources() -> Path:
    """The book inside the wheel, or the checkout in an editable install."""
    here = Path(__file__).resolve().parent
    return here.with_name("sources") if here.with_name("sources").is_dir() else here.parents[3]
