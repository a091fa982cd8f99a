"""Run notebooks with papermill, and keep each run until something it depends on changes."""

import hashlib
import os
import re
import site
import sys
import textwrap
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from fnmatch import fnmatch
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat
import papermill
import zmq
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from hostvector.book import BookError
from hostvector.book.notebooks import read_notebook, read_source

LIBRARY = Path(__file__).resolve().parents[1]
AT_A_TIME = 2
KERNEL_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "PYTHONUTF8": "1",
    # A backend inherited from the shell would leave the pages without their figures.
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
}
# Any other file in a book's folder may be a module or data that a notebook reads.
NEVER_INPUTS = (".*", "__pycache__", "*.ipynb", "*.md", "*.log")
PROJECT_FILES = (
    *("_build", "_static", "_config.yml", "_toc.yml", "tests", "benchmarks", "dist", "Makefile"),
    *("node_modules", "LICENSE", "pyproject.toml", "constraints.txt", "environment.yml"),
)


def executed_path(root: Path, name: str) -> Path:
    """Where the run of a notebook is kept."""
    return root / "_build" / "executed" / name


def run_notebooks(root: Path, names: list[str]) -> None:
    """Bring the runs of these notebooks up to date, or raise with every failure."""
    shared = _shared_fingerprint(root)
    keys = {name: hashlib.sha256(shared + (root / name).read_bytes()).hexdigest() for name in names}
    stale = [name for name in names if _kept_key(root, name) != keys[name]]
    if not stale:
        return
    print(f"Running {len(stale)} of {len(names)} notebooks", flush=True)
    # On a new machine this builds the font cache, which a notebook would report on its page.
    import_module("matplotlib.font_manager")
    failures = []
    with ThreadPoolExecutor(AT_A_TIME) as pool:
        runs = {pool.submit(_run, root, name, keys[name]): name for name in stale}
        try:
            for count, run in enumerate(as_completed(runs), 1):
                try:
                    outcome = f"{run.result():.0f} s"
                except BookError as error:
                    failures.append(str(error))
                    outcome = "failed"
                print(f"  [{count}/{len(stale)}] {runs[run]}: {outcome}", flush=True)
        finally:
            # Ctrl-C does not reach the kernels, and the pool would wait for them.
            pool.shutdown(wait=False, cancel_futures=True)
            _Kernel.kill_all()
    if failures:
        raise BookError("\n\n".join(failures))


class _Kernel(AsyncKernelManager):
    """A kernel on this interpreter, whatever kernels are registered."""

    started: list["_Kernel"] = []

    @property
    def kernel_spec(self) -> KernelSpec:
        quiet = ["--log-level=CRITICAL"]  # or it may report its own shutdown as an error
        return KernelSpec(**get_kernel_dict(extra_arguments=quiet), env=KERNEL_ENVIRONMENT)

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        if zmq.has("curve"):
            self.transport_encryption = "auto"  # or each kernel warns of its plain connection
        await super().start_kernel(**options)
        self.started.append(self)

    @classmethod
    def kill_all(cls) -> None:
        while cls.started:
            if process := getattr(cls.started.pop().provisioner, "process", None):
                process.kill()


def _run(root: Path, name: str, key: str) -> float:
    """Run one notebook in its own folder, keep the result, and return the seconds it took."""
    start = time.monotonic()
    source = read_source(root / name)
    source.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    source.metadata.kernelspec.language = "python"
    begun = [0]

    def failure(index: int, cause: str) -> BookError:
        code = textwrap.indent(source.cells[index].source, "    ")
        cause = re.sub(r"\x1b\[[0-9;]*m", "", cause)  # terminal colours
        return BookError(f"{name} failed in cell {index + 1}:\n\n{code}\n\n{cause}")

    try:
        notebook = papermill.execute_notebook(
            source,
            None,
            progress_bar=False,
            kernel_manager_class=_Kernel,
            # papermill's own `cwd` would move this whole process, and the other run with it.
            resources={"metadata": {"path": str((root / name).parent)}},
            on_cell_execute=lambda cell, cell_index: begun.append(cell_index),
        )
    except papermill.PapermillExecutionError as error:
        raise failure(error.cell_index, f"{error.ename}: {error.evalue}") from error
    except DeadKernelError as error:
        raise failure(begun[-1], "The kernel died: it crashed or ran out of memory.") from error
    except RuntimeError as error:
        raise BookError(f"{name} could not be run: {error}") from error
    if notebook.metadata.papermill.get("exception"):  # papermill lets sys.exit(0) pass
        raise failure(begun[-1], "SystemExit: the cells below it were not run.")
    notebook.metadata.papermill.input_path = name
    notebook.metadata.hostvector_key = key
    target = executed_path(root, name)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_suffix(f".{os.getpid()}.tmp")
    draft.write_text(nbformat.writes(notebook), encoding="utf-8")
    draft.replace(target)
    return time.monotonic() - start


def _kept_key(root: Path, name: str) -> str | None:
    try:
        return read_notebook(executed_path(root, name)).metadata.get("hostvector_key")
    except (FileNotFoundError, BookError):
        return None


def _shared_fingerprint(root: Path) -> bytes:
    """A hash of what every run depends on: the packages, the library and the book's own files."""
    folders = [*site.getsitepackages(), site.getusersitepackages()]
    packages = sorted(info.name for folder in folders for info in Path(folder).glob("*.*-info"))
    digest = hashlib.sha256(repr((sys.version, packages)).encode())
    for top, skip in (
        (LIBRARY, {LIBRARY / "book", LIBRARY / "cli.py"}),
        (root, {LIBRARY, *(root / name for name in PROJECT_FILES)}),
    ):
        for path in _inputs(top, skip):
            with path.open("rb") as file:
                digest.update(os.fsencode(path.relative_to(top)))
                digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.digest()


def _inputs(folder: Path, seen: set[Path]) -> Iterator[Path]:
    seen.add(folder.resolve())  # a link may lead back to a folder above it
    for path in sorted(folder.iterdir()):
        if path.resolve() in seen or any(fnmatch(path.name, name) for name in NEVER_INPUTS):
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not any((path / x).exists() for x in ("pyvenv.cfg", "conda-meta")):
            yield from _inputs(path, seen)
