"""Fixtures that give any test the real book: its runs, its site and its installed student copy."""

import functools
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def _run(*command, **options):
    result = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.fixture(scope="session")
def executed():
    """A function from a notebook's name, such as "zika", to its run by papermill."""
    from hostvector.book.execute import executed_path, run_notebooks
    from hostvector.book.notebooks import read_notebook

    @functools.cache
    def executed(name):
        path = f"notebooks/{Path(name).stem}.ipynb"
        run_notebooks(ROOT, [path])
        return read_notebook(executed_path(ROOT, path))

    return executed


@pytest.fixture(scope="session")
def site():
    """The folder of the book's site."""
    _run(sys.executable, "-m", "hostvector", "build", ROOT)
    return ROOT / "_build" / "html"


@pytest.fixture(scope="session")
def student_site(tmp_path_factory):
    """The site of a student copy, written and built by a wheel in a new environment."""
    home = tmp_path_factory.mktemp("installed")
    scripts = home / "env" / ("Scripts" if os.name == "nt" else "bin")
    course = home / "kuliah pemodelan é"
    outside = {"cwd": home, "env": {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}}
    _run(sys.executable, "-m", "build", "--no-isolation", "--outdir", home, ROOT)
    _run(sys.executable, "-m", "venv", home / "env")
    (wheel,) = home.glob("*.whl")
    pins = ROOT / "constraints.txt"
    _run(scripts / "pip", "install", "--constraint", pins, wheel, **outside)
    _run(scripts / "hostvector", "init", course, "--student", **outside)
    _run(scripts / "hostvector", "build", course, **outside)
    return course / "_build" / "html"
