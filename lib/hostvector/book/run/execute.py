"""Decide which notebooks to run, and keep each run until something it depends on changes."""

import json
import os
import time
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path, PurePosixPath

import nbformat
from nbformat import NotebookNode

from hostvector.book import BookError
from hostvector.book.notebooks import clear_outputs, foreign_kernel, read_notebook
from hostvector.book.run import fingerprints
from hostvector.book.run.kernels import Kernels
from hostvector.book.run.watch import changed_at
from hostvector.book.settings import Execution

AT_A_TIME = 2
PATIENCE = 20  # seconds of silence, after which the running notebooks are named


def executed_path(root: Path, name: str) -> Path:
    """Where the run of a notebook is kept."""
    return root / "_build" / "executed" / (name if name.endswith(".ipynb") else f"{name}.ipynb")


def run_notebooks(root: Path, names: list[str]) -> None:
    """Bring the runs of these notebooks up to date, or raise with every failure."""
    root = root.resolve()
    settings, installed = Execution.of_book(root), fingerprints.of_installation()
    jobs = [job for name in names if (job := _job(root, name, settings, installed))]
    files = fingerprints.of_files(root)
    stale = [job for job in jobs if not job.recall(files)]
    # A notebook may write what another reads. A chain of them settles in as many rounds.
    for _ in range(len(jobs) + 1):
        if not stale:
            break
        print(f"Running {len(stale)} of {len(names)} notebooks", flush=True)
        _run_all(root, stale, files)
        before, files = files, fingerprints.of_files(root)
        changed = {name for name, _ in before.items() ^ files.items()}
        stale = [job for job in jobs if any(map(job.missed, changed))]
        for job in jobs if changed else []:
            job.record(None if job in stale or job.failure else files)
    if failures := [job.failure for job in jobs if job.failure]:
        raise BookError("\n\n".join(failures))


@dataclass(eq=False)
class _Job:
    """One notebook, and what is known of its latest run."""

    root: Path
    name: str
    source: NotebookNode
    settings: Execution
    key: str
    read: dict[str, int | None] = field(default_factory=dict)  # path: the version that it saw
    ran: bool = False
    failure: str = ""

    def recall(self, files: dict[str, str]) -> bool:
        """Take up the kept run, if there is one and it still holds."""
        path = executed_path(self.root, self.name)
        try:
            kept = json.loads(path.with_suffix(".json").read_bytes())
            self.read = kept["read"]
            holds = (kept["key"], kept["files"]) == (self.key, files)
        except (OSError, ValueError, KeyError):
            return False
        return holds and path.is_file() and self.settings.execute_notebooks != "force"

    def record(self, files: dict[str, str] | None) -> None:
        """Note the state of the book's files for which the kept run holds, if any."""
        kept = {"key": self.key, "files": files, "read": self.read}
        _write(executed_path(self.root, self.name).with_suffix(".json"), json.dumps(kept))

    def missed(self, file: str) -> bool:
        """Whether the latest run may have used another version of a file that has just changed."""
        if file in self.read:
            return self.read[file] != changed_at(self.root / file)
        # What compiled code opens is not seen, so the file's name in a cell counts as well.
        return not self.ran and any(Path(file).name in cell.source for cell in self.source.cells)

    def run(self, kernels: Kernels, files: dict[str, str]) -> str:
        """Run the notebook and keep the result. Returns how it went, for the terminal."""
        start, notebook = time.monotonic(), None
        self.ran, self.failure = True, ""
        try:
            notebook = kernels.run(self.name, self.source, self.settings)
        except BookError as error:
            self.failure = str(error)
        self.read = kernels.read[self.name]
        if notebook is None:
            return "failed"
        self.record(None)  # until the new run is whole
        _write(executed_path(self.root, self.name), nbformat.writes(notebook))
        self.record(files)
        return f"{time.monotonic() - start:.0f} s"


def _job(root: Path, name: str, settings: Execution, installed: str) -> _Job | None:
    """The job of running a notebook, unless it is to be published as it is stored."""
    source = read_notebook(root / name)
    settings = settings.of_notebook(source.metadata, name)
    mode, code = settings.execute_notebooks, [c for c in source.cells if c.cell_type == "code"]
    if (
        mode == "off"
        or (mode == "auto" and all(cell.outputs for cell in code))
        or any(map(PurePosixPath((root / name).as_posix()).match, settings.exclude_patterns))
    ):
        source.metadata.setdefault("language_info", {"name": foreign_kernel(source) or "python"})
        executed_path(root, name).with_suffix(".json").unlink(missing_ok=True)
        _write(executed_path(root, name), nbformat.writes(nbformat.v4.upgrade(source)))
        return None
    if language := foreign_kernel(source):
        raise BookError(
            f"{name} is written for {language}, and hostvector runs only Python. To publish it "
            "with its stored outputs, list it under `execute: exclude_patterns` in _config.yml."
        )
    clear_outputs(source)
    source.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    source.metadata.kernelspec.language = "python"
    key = fingerprints.of_notebook(source, installed, settings.allow_errors, settings.run_in_temp)
    return _Job(root, name, source, settings, key)


def _run_all(root: Path, jobs: list[_Job], files: dict[str, str]) -> None:
    # On a new machine this builds the font cache, which a notebook would report on its page.
    import_module("matplotlib.font_manager")
    kernels = Kernels(root)
    with ThreadPoolExecutor(AT_A_TIME) as pool:
        try:
            runs = {pool.submit(job.run, kernels, files): job.name for job in jobs}
            spoke = time.monotonic()
            while runs:
                # Short waits, since Ctrl-C does not end a long one on every system.
                done, _ = wait(runs, timeout=0.25, return_when=FIRST_COMPLETED)
                for run in done:
                    name, count = runs.pop(run), len(jobs) - len(runs)
                    print(f"  [{count}/{len(jobs)}] {name}: {run.result()}", flush=True)
                    spoke = time.monotonic()
                if time.monotonic() - spoke > PATIENCE:
                    for name, index in kernels.running.copy().items():
                        print(f"  Still running {name}, at cell {index + 1}", flush=True)
                    spoke = time.monotonic()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            kernels.stop()
            # The pool does not wait for a thread that it was starting when Ctrl-C came.
            while kernels.running:
                time.sleep(0.05)


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}.tmp")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)
