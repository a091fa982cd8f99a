"""From a page to a running notebook: the download, Binder and Colab."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from hostvector.book.course.solutions import has_solutions, remove_solutions
from hostvector.book.notebooks import read_source
from hostvector.book.settings import read_config
from hostvector.book.site.wheel import library_wheel, wheel_name
from hostvector.core.language import tr, translatable

COLAB_BRANCH = "colab"  # holds the site's folder _sources, as Colab opens only what GitHub has
BINDER_PYTHON = "python-3.12\n"
BINDER_FILES = (".binder", "binder", "environment.yml", "requirements.txt")
_NAME = r"[\w.-]+/[\w.-]+?"

INSTRUCTIONS = translatable(
    "**Before you start.** This notebook needs Python 3.11 or later and the book's library, "
    "hostvector. That is not on PyPI, so do not install it by name. Take the file `{wheel}` from "
    'the menu from which you downloaded this notebook, where it is called "library". Then run '
    "these commands in the folder that holds both files."
)
COMMANDS = "```\npython -m pip install {wheel}\npython -m jupyterlab\n```"
SET_UP = """\
import importlib.util
import subprocess
import sys

if importlib.util.find_spec("hostvector") is None:
    if "google.colab" not in sys.modules:
        raise ModuleNotFoundError("Install hostvector as the cell above says.")
    wheel = "{wheel}"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-warn-conflicts"]
    missing = ["anywidget", "epiweeks", "lazy-loader", "python-calamine"]
    missing += ["babel", "latex2mathml", "mdit-py-plugins"]
    subprocess.run([*pip, *missing], check=True)
    # Without dependencies, as Colab needs its own ipykernel and ipywidgets.
    subprocess.run([*pip, "--no-deps", wheel], check=True)
    importlib.invalidate_caches()"""


@dataclass(frozen=True)
class Repository:
    """Where a book is on GitHub. `folder` leads from the top of the repository to the book."""

    name: str
    branch: str
    folder: PurePosixPath

    def binder(self, notebook: str) -> str:
        path = quote(f"lab/tree/{quote(str(self.folder / notebook))}")
        return f"https://mybinder.org/v2/gh/{self.name}/{quote(self.branch, '')}?urlpath={path}"

    def colab(self, notebook: str) -> str:
        path = f"{self.name}/blob/{COLAB_BRANCH}/{quote(_as_ipynb(notebook))}"
        return f"https://colab.research.google.com/github/{path}"

    def wheel(self) -> str:
        return f"https://raw.githubusercontent.com/{self.name}/{COLAB_BRANCH}/{wheel_name()}"


def repository_of(root: Path) -> Repository | None:
    """The address that `_config.yml` gives, or else the workflow, if that is on GitHub."""
    # Not from Sphinx's settings, where Jupyter Book has put its own address as the default.
    given = read_config(root).get("repository") or {}
    server = os.environ.get("GITHUB_SERVER_URL", "https://github.com")
    address = given.get("url") or f"{server}/{os.environ.get('GITHUB_REPOSITORY', '')}"
    found = re.fullmatch(rf"https?://(?:www\.)?github\.com/({_NAME})(?:\.git)?/?", str(address))
    if not found:
        return None
    folder = PurePosixPath(str(given.get("path_to_book") or "").strip("/"))
    return Repository(found[1], str(given.get("branch") or "HEAD"), folder)


def launch_buttons(root: Path, notebook: str, edition: str = "") -> list[dict[str, Any]]:
    """The theme's buttons for one notebook. Binder's is left out where it could not start.

    The notebooks of a translated `edition` exist only in that folder of Colab's branch.
    """
    if not (repository := repository_of(root)):
        return []
    if edition:
        repository = replace(repository, branch=COLAB_BRANCH, folder=PurePosixPath())
        notebook = f"{edition}/{notebook}"
    top = root.joinpath(*[".."] * len(repository.folder.parts))
    services = [("Colab", repository.colab(notebook), "logo_colab.png")]
    if edition or any((top / name).exists() for name in BINDER_FILES):
        services.insert(0, ("Binder", repository.binder(notebook), "logo_binder.svg"))
    return [
        {"type": "link", "text": name, "tooltip": tr("Run on {service}", service=name)}
        | {"url": address, "icon": f"_static/images/{logo}"}
        for name, address, logo in services
    ]


def write_downloads(root: Path, notebooks: list[str], folder: Path) -> None:
    """Write the library, and each notebook with its set-up, into a folder of the site."""
    repository = repository_of(root)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / wheel_name()).write_bytes(library_wheel())
    (folder / "requirements.txt").write_text(f"./{wheel_name()}\n", "utf-8")  # for Binder
    (folder / "runtime.txt").write_text(BINDER_PYTHON, "utf-8")
    for name in notebooks:
        notebook = read_source(root / name)
        notebook.cells[:0] = set_up_cells(repository)
        notebook.nbformat_minor = max(notebook.nbformat_minor, 5)  # the new cells have ids
        for number, cell in enumerate(notebook.cells):
            cell.setdefault("id", f"unnamed-{number}")
        _write(notebook, folder / _as_ipynb(name))
        if has_solutions(notebook):
            remove_solutions(notebook)
            _write(notebook, folder / _without_solutions(name))


def exercise_downloads(root: Path, notebook: str) -> dict[str, tuple[str, str]]:
    """The menu's entry for a notebook without its solutions, if it has any: text, file, tooltip."""
    if not has_solutions(read_source(root / notebook)):
        return {}
    tooltip = tr("Download the notebook without its solutions")
    return {tr(".ipynb, no solutions"): (_without_solutions(notebook), tooltip)}


def _write(notebook: NotebookNode, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8")


def set_up_cells(repository: Repository | None) -> list[NotebookNode]:
    if repository:
        wheel, colab = repository.wheel(), tr("On Colab, the next cell installs the library.")
    else:
        wheel, colab = wheel_name(), tr("On Colab, upload that file. The next cell installs it.")
    paragraphs = [
        tr(INSTRUCTIONS, wheel=wheel_name()),
        COMMANDS.format(wheel=wheel_name()),
        f"{colab} {tr('Anywhere else, that cell only checks that the library is installed.')}",
    ]
    return [
        new_markdown_cell("\n\n".join(paragraphs), id="hv-install"),
        new_code_cell(SET_UP.format(wheel=wheel), id="hv-set-up"),
    ]


def binder_files() -> dict[Path, bytes]:
    """What Binder needs in the repository of a course, which has no source of the library."""
    return {
        Path(".binder/runtime.txt"): BINDER_PYTHON.encode(),
        Path(".binder/requirements.txt"): f"./.binder/{wheel_name()}\n".encode(),
        Path(".binder", wheel_name()): library_wheel(),
    }


def _as_ipynb(name: str) -> str:
    return str(PurePosixPath(name).with_suffix(".ipynb"))


def _without_solutions(name: str) -> str:
    return str(PurePosixPath(name).with_suffix(".no-solutions.ipynb"))
