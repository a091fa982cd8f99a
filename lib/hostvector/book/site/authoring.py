"""A Sphinx extension for what authors bring: Markdown notebooks, pasted images, citations."""

import base64
import logging
import re
from itertools import count
from pathlib import Path
from urllib.parse import quote

import nbformat
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.logging import NAMESPACE, getLogger

from hostvector.book import BookError
from hostvector.book.notebooks import NOT_PAGES, is_notebook, listed_notebooks, read_notebook
from hostvector.book.run.execute import executed_path
from hostvector.book.settings import added_extensions, read_config

CELL = 10_000  # Sphinx knows only lines, so line 3 of cell 2 passes through it as line 20003


def setup(app: Sphinx) -> None:
    """Connect the extension to Sphinx."""
    try:
        for name in added_extensions(read_config(Path(app.srcdir))):
            app.setup_extension(name)
    except BookError as error:
        # Jupyter Book would bury any other exception under its own traceback.
        raise SystemExit(str(error)) from error
    app.connect("config-inited", _configure)
    app.connect("builder-inited", _register_notebooks, priority=900)  # once they have run
    app.connect("source-read", _finish_notebook, priority=900)  # once the run has replaced it
    for handler in logging.getLogger(NAMESPACE).handlers:
        handler.addFilter(_name_the_cell)


def _configure(_: Sphinx, config: Config) -> None:
    config.exclude_patterns = [*config.exclude_patterns, *NOT_PAGES]
    config.nb_execution_mode = "off"  # they have been run already


def _register_notebooks(app: Sphinx) -> None:
    """A Markdown notebook's run is JSON, so MyST-NB is told to read that one file as such."""
    root = Path(app.srcdir)
    names = listed_notebooks(root)
    app.connect("source-read", lambda *event: _refuse_unlisted(names, *event), priority=100)
    formats = app.env.mystnb_config.custom_formats  # type: ignore[attr-defined]
    for name in names:
        if name.endswith(".md"):
            formats[str(root / name)] = ("nbformat.reads", {"as_version": 4}, False)
    print("The notebooks are up to date. Building the pages", flush=True)


def _refuse_unlisted(names: list[str], app: Sphinx, docname: str, _: list[str]) -> None:
    name = _file_of(app, docname)
    if name not in names and is_notebook(Path(app.srcdir, name)):
        message = "This notebook is not in _toc.yml, so it was not run. List it, or exclude it."
        getLogger(__name__).warning(message, location=docname)


def _finish_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    path = executed_path(Path(app.srcdir), _file_of(app, docname))
    if not (source[0].startswith("{") and path.is_file()):
        return
    page, run = nbformat.reads(source[0], as_version=4), read_notebook(path)
    for cell in page.cells:
        _embed_attachments(cell)
    # The page has cells that the author never wrote, which must not shift the lines of a warning.
    lines = run.metadata.get("source_map") or count(CELL - 1, CELL)
    starts = {cell.id: line for cell, line in zip(run.cells, lines, strict=False)}
    page.metadata.source_map = [starts.get(cell.id, 0) for cell in page.cells]
    page.metadata.get("mystnb", {}).pop("execution_mode", None)
    source[0] = nbformat.writes(page)


def _embed_attachments(cell: NotebookNode) -> None:
    """JupyterLab stores a pasted image beside the cell's text, where MyST-NB does not look."""
    attachments = cell.pop("attachments", {})
    for name in sorted(attachments, key=len, reverse=True):
        for kind, data in attachments[name].items():
            if kind.startswith("image/"):
                if data.lstrip().startswith("<"):  # SVG may be stored as text
                    data = base64.b64encode(data.encode()).decode()
                address = f"data:{kind};base64,{''.join(data.split())}"
                for written in (name, quote(name)):
                    cell.source = cell.source.replace(f"attachment:{written}", address)


def _name_the_cell(record: logging.LogRecord) -> bool:
    place = re.fullmatch(r"(.*\.ipynb):(\d{5,})", str(getattr(record, "location", "")))
    if place:
        cell, line = divmod(int(place[2]), CELL)
        record.location = f"{place[1]}, cell {cell}, line {line}"
    return True


def _file_of(app: Sphinx, docname: str) -> str:
    return Path(app.env.doc2path(docname, False)).as_posix()
