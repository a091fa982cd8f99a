"""Fixtures that give any test the real book: its runs, its site and its installed student copy."""

import functools
import gc
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from contextlib import contextmanager
from importlib.metadata import PathDistribution, distribution
from pathlib import Path
from zipfile import Path as ZipPath

import pytest
import yaml
from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[1]
BUILT = {"executed", "site", "student_copies"}
RUN_FOR_STUDENTS = {"compartments.ipynb", "dengue_fogging.ipynb"}
DRAFT = """
import gc
from matplotlib.layout_engine import ConstrainedLayoutEngine

gc.set_threshold(100_000)
ConstrainedLayoutEngine.execute = lambda *_: None
c.InlineBackend.print_figure_kwargs = {"bbox_inches": None, "dpi": 20}
"""

gc.set_threshold(100_000)  # at its default the collector keeps walking SymPy's caches


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark what needs a book as slow, and start the longest job, the book's build, first."""
    first = {item.path for item in items if item.path.name == "test_editions.py"}
    items.sort(key=lambda item: item.path not in first)
    for item in items:
        if BUILT.intersection(item.fixturenames) or item.path.parent.name in ("book", "browser"):
            item.add_marker(pytest.mark.slow)


def _run(*command, **options):
    result = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.fixture(scope="session")
def shared(tmp_path_factory):
    """A temporary folder that all of pytest-xdist's workers see."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture
def pandoc():
    """Without the program, a test that needs it is skipped, or fails in CI."""
    if not shutil.which("pandoc"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("pandoc is not on PATH.")


@pytest.fixture(scope="session")
def draft(tmp_path_factory):
    """An environment whose kernels draw figures roughly, for runs whose pictures go unseen.

    Laying figures out takes a fifth of a chapter's time, and the book's own build tests that.
    """
    profile = tmp_path_factory.mktemp("ipython") / "profile_default"
    profile.mkdir()
    (profile / "ipython_kernel_config.py").write_text(DRAFT, "utf-8")
    inline = "module://matplotlib_inline.backend_inline"  # the kernel would choose it too late
    return os.environ | {"IPYTHONDIR": str(profile.parent), "MPLBACKEND": inline}


@contextmanager
def _alone(path):
    """Keep other workers waiting, for as long as this one holds the file."""
    with path.open("w") as lock:
        if "PYTEST_XDIST_WORKER" in os.environ:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _once(path, make):
    """Have the first worker that asks make something. The others wait, and share any failure."""
    with _alone(path.with_suffix(".lock")):
        if not path.exists():
            try:
                make()
                path.touch()
            except AssertionError as error:
                path.write_text(str(error), "utf-8")
    if failure := path.read_text("utf-8"):
        pytest.fail(failure, pytrace=False)


@pytest.fixture(scope="session")
def executed(shared):
    """A function from a notebook's name, such as "zika", to its run by papermill."""
    from hostvector.book.notebooks import read_notebook
    from hostvector.book.run.execute import executed_path, run_notebooks

    @functools.cache
    def executed(name):
        path = f"notebooks/{Path(name).stem}.ipynb"
        with _alone(shared / "book.lock"):
            run_notebooks(ROOT, [path])
        return read_notebook(executed_path(ROOT, path))

    return executed


@pytest.fixture(scope="session")
def site(shared):
    """The folder of the book's site."""
    _once(shared / "book.outcome", lambda: _run(sys.executable, "-m", "hostvector", "build", ROOT))
    return ROOT / "_build" / "html"


@pytest.fixture(scope="session")
def student_copies(shared, draft):
    """By language, a students' copy that a wheel wrote in a new environment.

    The Indonesian one is built. To save time, only the chapters in `RUN_FOR_STUDENTS` are run.
    """
    home = shared / "installed"
    copies = {"en": home / "course", "id": home / "kuliah pemodelan é"}
    outside = {"cwd": home, "env": {k: v for k, v in draft.items() if k != "PYTHONPATH"}}

    def make():
        command = _install_wheel(home, outside) / "hostvector"
        for language, folder in copies.items():
            _run(command, "init", folder, "--student", "--language", language, **outside)
        config = yaml.safe_load((copies["id"] / "_config.yml").read_bytes())
        names = (path.name for path in (ROOT / "notebooks").glob("*.ipynb"))
        config["execute"]["exclude_patterns"] = sorted(set(names) - RUN_FOR_STUDENTS)
        (copies["id"] / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")
        _run(command, "build", copies["id"], **outside)

    _once(shared / "student.outcome", make)
    return copies


@pytest.fixture(scope="session")
def student_site(student_copies):
    return student_copies["id"] / "_build" / "html"


def _install_wheel(home, outside):
    """Make an environment with the wheel and what it requires alone, and return its scripts.

    The requirements are linked from this environment, which spares downloading and compiling them.
    """
    _run(sys.executable, "-m", "build", "--no-isolation", "--outdir", home, ROOT)
    (wheel,) = home.glob("*.whl")
    venv.create(home / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": home / "env", "platbase": home / "env"})
    (info,) = (path for path in ZipPath(wheel).iterdir() if path.name.endswith(".dist-info"))
    for package in _required_by(PathDistribution(info), [""], {}).values():
        for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
            if not (link := Path(paths["purelib"], top)).exists():
                link.symlink_to(package.locate_file(top))
    pip = [sys.executable, "-m", "pip", "--python", home / "env"]
    _run(*pip, "install", "--no-index", wheel, **outside)
    return Path(paths["scripts"])


def _required_by(package, extras, found):
    for need in map(Requirement, package.requires or []):
        wanted = not need.marker or any(need.marker.evaluate({"extra": x}) for x in extras)
        if wanted and (key := (need.name, *sorted(need.extras))) not in found:
            found[key] = distribution(need.name)
            _required_by(found[key], ["", *need.extras], found)
    return found
