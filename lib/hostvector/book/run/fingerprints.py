"""Hashes of what a run may depend on: its notebook, the installed code and the book's files."""

import hashlib
import json
import site
import sys
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

from nbformat import NotebookNode

LIBRARY = Path(__file__).resolve().parents[2]
# Any other file in a book's folder may be a module or data that a notebook reads.
NEVER_INPUTS = (".*", "__pycache__", "*.ipynb", "*.md", "*.rst", "*.bib", "*.log", "*.po")
PROJECT_FILES = (
    *("_build", "_build/html", "_static", "_config.yml", "_toc.yml", "tests", "benchmarks", "dist"),
    *(
        "book/questions",
        "Makefile",
        "node_modules",
        "LICENSE",
        "pyproject.toml",
        "constraints.txt",
        "environment.yml",
    ),
)


def of_installation() -> str:
    """A hash of the interpreter, the packages and the library."""
    folders = [*site.getsitepackages(), site.getusersitepackages()]
    packages = sorted(info.name for folder in folders for info in Path(folder).glob("*.*-info"))
    return _hash(sys.version, packages, _files(LIBRARY, [LIBRARY / "book", LIBRARY / "cli.py"]))


def of_files(root: Path) -> dict[str, str]:
    """A hash of each module and data file in a book's folder."""
    return _files(root, [LIBRARY, *(root / name for name in PROJECT_FILES)])


def of_notebook(notebook: NotebookNode, *more: object) -> str:
    """A hash of a notebook but for its cells' ids, which may be drawn anew at each reading."""
    cells = [{key: cell[key] for key in cell if key != "id"} for cell in notebook.cells]
    return _hash(notebook.metadata, cells, *more)


def _hash(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()


def _files(top: Path, skip: list[Path]) -> dict[str, str]:
    hashes = {}
    for path in _inputs(top, {path.resolve() for path in skip}):
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
        hashes[path.relative_to(top).as_posix()] = digest.hexdigest()
    return hashes


def _inputs(folder: Path, seen: set[Path]) -> Iterator[Path]:
    seen.add(folder.resolve())  # a link may lead back to a folder above it
    for path in sorted(folder.iterdir()):
        if path.resolve() in seen or any(fnmatch(path.name, name) for name in NEVER_INPUTS):
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not any((path / x).exists() for x in ("pyvenv.cfg", "conda-meta")):
            yield from _inputs(path, seen)
