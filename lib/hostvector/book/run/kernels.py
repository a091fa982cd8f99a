"""Run notebooks with papermill on this interpreter, and stop every kernel when asked."""

import json
import math
import os
import re
import signal
import tempfile
import textwrap
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from subprocess import Popen
from typing import Any

import papermill
import zmq
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from papermill.engines import NBClientEngine

from hostvector.book import BookError
from hostvector.book.run import quiet, watch
from hostvector.book.settings import Execution

ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "PYTHONUTF8": "1",
    # A backend inherited from the shell would leave the pages without their figures.
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
}
# Without the first two, a kernel may report its own shutdown as an error.
ARGUMENTS = ["--log-level=CRITICAL", f"--ext={quiet.__name__}", f"--ext={watch.__name__}"]


@dataclass
class Kernels:
    """The kernels of one build: the cell that each notebook is at, and the files that it read."""

    root: Path
    running: dict[str, int] = field(default_factory=dict)
    read: dict[str, dict[str, int | None]] = field(default_factory=dict)
    _processes: list[Popen[bytes]] = field(default_factory=list)
    _stopped: threading.Event = field(default_factory=threading.Event)

    def run(self, name: str, source: NotebookNode, settings: Execution) -> NotebookNode:
        """Run a notebook, in its own folder unless the settings say otherwise."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            log, folder = Path(scratch, "opened"), Path(scratch, "work")
            log.touch()
            folder.mkdir()
            if not settings.run_in_temp:
                folder = (self.root / name).parent
            self.running[name] = 0
            try:
                if self._stopped.is_set():
                    raise BookError(f"{name} was not run.")
                return self._run(name, source, settings, folder, log)
            finally:
                del self.running[name]
                self.read[name] = self._files_read(log)

    def stop(self) -> None:
        """Kill each kernel, and any that is about to start. Ctrl-C does not reach them."""
        self._stopped.set()
        for process in self._processes:
            if process.returncode is None:
                with suppress(OSError):  # it may have just ended
                    if hasattr(os, "killpg"):
                        os.killpg(process.pid, signal.SIGKILL)  # with its workers
                    else:
                        process.kill()

    def _run(
        self, name: str, source: NotebookNode, settings: Execution, folder: Path, log: Path
    ) -> NotebookNode:
        def failure(cause: str) -> BookError:
            index = self.running[name]
            code = textwrap.indent(source.cells[index].source, "    ")
            cause = re.sub(r"\x1b\[[0-9;]*m", "", cause)  # terminal colours
            return BookError(f"{name} failed in cell {index + 1}:\n\n{code}\n\n{cause}")

        try:
            # `execute_notebook` alone would raise on an error that a tag or a setting allows.
            notebook = NBClientEngine.execute_notebook(
                papermill.execute_notebook(source, None, prepare_only=True),
                "python3",
                progress_bar=False,
                execution_timeout=settings.timeout and math.ceil(settings.timeout),
                allow_errors=settings.allow_errors,
                kernel_manager_class=self._manager(log),
                # papermill's own `cwd` would move this whole process, and the other run with it.
                resources={"metadata": {"path": str(folder)}},
                on_cell_execute=lambda cell, cell_index: self.running.update({name: cell_index}),
            )
        except CellTimeoutError as error:
            raise failure(
                f"It was stopped after {settings.timeout:g} s, the `timeout` for one cell."
            ) from error
        except DeadKernelError as error:
            raise failure("The kernel died: it crashed or ran out of memory.") from error
        except RuntimeError as error:
            raise BookError(f"{name} could not be run: {error}") from error
        if notebook.metadata.papermill.get("exception"):
            outputs = notebook.cells[self.running[name]].outputs
            raise failure("\n".join(_cause(o, settings) for o in outputs if "ename" in o))
        notebook.metadata.papermill.input_path = name
        return notebook

    def _manager(self, log: Path) -> type[AsyncKernelManager]:
        processes, stopped, stop = self._processes, self._stopped, self.stop
        environment = {**os.environ, watch.VARIABLE: json.dumps([str(self.root), str(log)])}

        class Manager(AsyncKernelManager):
            """A kernel on this interpreter, whatever kernels are registered."""

            @property
            def kernel_spec(self) -> KernelSpec:
                return KernelSpec(**get_kernel_dict(extra_arguments=ARGUMENTS), env=ENVIRONMENT)

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                if zmq.has("curve"):
                    self.transport_encryption = "auto"  # or it warns of its plain connection
                await super().start_kernel(**options, env=environment)
                processes.append(self.provisioner.process)  # type: ignore[union-attr]
                if stopped.is_set():
                    stop()

        return Manager

    def _files_read(self, log: Path) -> dict[str, int | None]:
        """The files that a notebook read and did not write, with the version that it first saw."""
        lines = [json.loads(line) for line in log.read_text("ascii").split("\n")[:-1]]
        written = {path for path, writes, _ in lines if writes}
        return {
            Path(os.path.relpath(path, self.root)).as_posix(): version
            for path, _, version in reversed(lines)
            if path not in written
        }


def _cause(error: NotebookNode, settings: Execution) -> str:
    if error.ename == "SystemExit":
        return "SystemExit: the cells below it were not run."
    return "\n".join(error.traceback) if settings.show_tb else f"{error.ename}: {error.evalue}"
