"""The first page of a copy: where to start, the chapters by title, and how to hand work in."""

import re
from pathlib import Path
from urllib.parse import quote

import nbformat
from nbformat.v4 import new_markdown_cell, new_notebook

from hostvector.book.course.server_extension import START_PAGE
from hostvector.book.notebooks import listed_notebooks, read_notebook
from hostvector.core.language import tr

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def start_files(sources: Path, student: bool) -> dict[Path, bytes]:
    """The page for JupyterLab, and a README that says how to open it."""
    links = [f"[{_title(sources / name)}]({quote(name)})" for name in listed_notebooks(sources)]
    chapters = [f"## {tr('The chapters')}", _numbered(links)]
    sections = {"start": _start(links[0], student), "chapters": chapters, "hand-in": _handing_in()}
    cells = [new_markdown_cell("\n\n".join(texts), id=name) for name, texts in sections.items()]
    page = nbformat.writes(new_notebook(cells=cells, metadata={"kernelspec": KERNEL}))
    readme = "\n\n".join([*_commands(student), *chapters])
    return {Path(START_PAGE): f"{page}\n".encode(), Path("README.md"): f"{readme}\n".encode()}


def _title(path: Path) -> str:
    text = "\n".join(c.source for c in read_notebook(path).cells if c.cell_type == "markdown")
    heading = re.search(r"(?m)^# +(.+)", text)
    return heading[1].strip() if heading else path.stem


def _numbered(items: list[str]) -> str:
    return "\n".join(f"{number}. {item}" for number, item in enumerate(items, 1))


def _start(first: str, student: bool) -> list[str]:
    return [
        f"# {tr('Start here')}",
        tr("Begin with the first chapter, {chapter}.", chapter=first),
        tr(
            "When you open a chapter, choose **Run > Run All Cells**. This draws its figures and "
            "starts its sliders. To run one cell, click it and press Shift+Enter."
        ),
        tr(
            "Under each exercise is a place for your answer. Python needs a decimal point: "
            "write `2.89`, not `2,89`."
        )
        if student
        else _for_lecturers(),
    ]


def _handing_in() -> list[str]:
    steps = [
        tr("Write your name in a new cell at the top of the notebook."),
        tr("Choose **Kernel > Restart Kernel and Run All Cells**, and wait until all have run."),
        tr("Choose **File > Save Notebook**."),
        tr("Choose **File > Save and Export Notebook As > HTML**."),
        tr(
            "If JupyterLab asks, remove the tick from **Sanitize HTML output**, and press "
            "**Ok**. With the tick, the text and the tables cannot be read."
        ),
        tr("Open the HTML file to check it. Hand in this file and the notebook (`.ipynb`)."),
    ]
    sliders = tr(
        "The HTML file has no sliders, and shows their curves at the default values. If your "
        "answer uses other values, write them in a cell. `print(explorer.values)` lists them."
    )
    return [f"## {tr('How to hand in your work')}", _numbered(steps), sliders]


def _for_lecturers() -> str:
    return tr("This copy holds the solutions. `hostvector init DIR --student` writes one without.")


def _commands(student: bool) -> list[str]:
    more = tr(
        "[Building the book]({page}) says how to add a notebook of your own.",
        page="book/manual/building.md",
    )
    return [
        f"# {tr('Your copy of the hostvector book')}",
        tr("Run this command in this folder, in a Python environment that has hostvector."),
        "```\njupyter lab\n```",
        tr("Read `{page}` first. It says where to start and how to hand in work.", page=START_PAGE),
        tr("`hostvector build` runs every notebook, and writes the site `_build/html/index.html`."),
        *([] if student else [_for_lecturers(), more]),
    ]
