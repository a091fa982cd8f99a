"""Find and read the notebooks of a book."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from sphinx_external_toc.api import FileItem, GlobItem
from sphinx_external_toc.parsing import MalformedError, parse_toc_yaml
from yaml import YAMLError

from hostvector.book import BookError


def listed_notebooks(root: Path, part: str = "") -> list[str]:
    """The notebooks of `_toc.yml`, or of one part, as paths from `root`, in reading order."""
    try:
        toc = parse_toc_yaml(root / "_toc.yml")
    except (MalformedError, YAMLError, UnicodeError) as error:
        raise BookError(f"_toc.yml cannot be read: {error}") from error

    def walk(name: str) -> Iterator[Path]:
        files = [root / (name + suffix) for suffix in ("", ".ipynb", ".md", ".rst")]
        if not any(file.is_file() for file in files):
            raise BookError(f"_toc.yml lists {name}, but there is no such notebook or page.")
        yield from (file for file in files if file.suffix == ".ipynb" and file.is_file())
        for tree in toc[name].subtrees:
            if part and name == toc.root.docname and tree.caption != part:
                continue
            for item in tree.items:
                if isinstance(item, FileItem):
                    yield from walk(item)
                elif isinstance(item, GlobItem):
                    yield from sorted(root.glob(f"{item}.ipynb".replace("**.", "**/*.")))

    names = [file.relative_to(root).as_posix() for file in walk(toc.root.docname)]
    return [name for name in dict.fromkeys(names) if ".ipynb_checkpoints" not in name]


def read_notebook(path: Path) -> NotebookNode:
    """The notebook in a file."""
    try:
        return nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise BookError(f"{path} is not a valid notebook: {error}") from error


def read_source(path: Path) -> NotebookNode:
    """The notebook in a file, less whatever an earlier run left in it."""
    notebook = read_notebook(path)
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    return notebook


def split_at_solutions(notebook: NotebookNode) -> Iterator[tuple[bool, list[NotebookNode]]]:
    """The cells in runs, each with whether it is a solution."""
    runs = groupby(notebook.cells, lambda cell: "solution" in cell.metadata.get("tags", []))
    return ((is_solution, list(cells)) for is_solution, cells in runs)
