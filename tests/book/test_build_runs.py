"""Which notebooks are run again, on which interpreter, and what a failure says."""

import json
import os
import re
import signal
import sys
import threading

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from hostvector.book import BookError
from hostvector.book.run import execute, fingerprints, kernels
from hostvector.book.run.execute import executed_path, run_notebooks


def write(path, code, **metadata):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=[new_code_cell(code)], metadata=metadata), path)


def run(root, name="a.ipynb"):
    execute.run_notebooks(root, [name])
    return nbformat.read(root / "_build/executed" / name, 4).cells[0].outputs[0].text.strip()


@pytest.fixture
def started(monkeypatch):
    """The first cell of each notebook that is run, with the settings; no kernel really starts."""
    calls = []

    def engine(notebook, *args, **options):
        calls.append((notebook.cells[0].source, options))
        return notebook

    monkeypatch.setattr(kernels.NBClientEngine, "execute_notebook", engine)
    return calls


def test_a_notebook_runs_on_this_interpreter_whatever_is_registered(tmp_path, monkeypatch):
    for kernel in ("python3", "other"):
        spec = tmp_path / "jupyter/kernels" / kernel / "kernel.json"
        spec.parent.mkdir(parents=True)
        spec.write_text(json.dumps({"argv": ["absent"], "display_name": "x"}), "utf-8")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    kernelspec = {"name": "other", "display_name": "x"}
    write(tmp_path / "a.ipynb", "import sys; print(sys.executable)", kernelspec=kernelspec)
    assert run(tmp_path) == sys.executable


@pytest.mark.parametrize(
    ("changed", "again"),
    [
        ("library/model.py", True),
        ("library/explorer/solver.js", True),
        ("packages/numpy-9.dist-info/METADATA", True),
        ("book/notebooks/helper.py", True),
        ("book/data/cases.csv", True),
        ("book/notebooks/other.ipynb", False),
        ("book/README.md", False),
        ("book/tests/test_a.py", False),
        ("book/notebooks/__pycache__/helper.pyc", False),
        ("book/env/pyvenv.cfg", False),
    ],
)
def test_a_run_is_kept_until_something_it_may_read_changes(
    tmp_path, monkeypatch, started, changed, again
):
    monkeypatch.setattr(fingerprints, "LIBRARY", tmp_path / "library")
    monkeypatch.setattr(fingerprints.site, "getsitepackages", lambda: [tmp_path / "packages"])
    (tmp_path / "library").mkdir()
    write(tmp_path / "book/notebooks/a.ipynb", "1")
    execute.run_notebooks(tmp_path / "book", ["notebooks/a.ipynb"])
    (tmp_path / changed).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / changed).write_text("new", "utf-8")
    execute.run_notebooks(tmp_path / "book", ["notebooks/a.ipynb"])
    assert len(started) == 1 + again


def test_every_failure_is_reported_and_the_good_runs_are_kept(tmp_path):
    write(tmp_path / "dies.ipynb", "import os; os._exit(1)")
    write(tmp_path / "exits.ipynb", "import sys; sys.exit(0)")
    write(tmp_path / "typo.ipynb", "1 +")
    write(tmp_path / "good.ipynb", "1")
    with pytest.raises(BookError) as error:
        execute.run_notebooks(tmp_path, [path.name for path in tmp_path.iterdir()])
    error.match(r"dies.ipynb failed in cell 1:\s+.*\s+The kernel died")
    error.match(r"exits.ipynb failed in cell 1:\s+.*\s+SystemExit")
    error.match(r"typo.ipynb failed in cell 1:\s+.*\s+SyntaxError")
    assert [path.name for path in tmp_path.glob("_build/executed/*.ipynb")] == ["good.ipynb"]


@pytest.mark.parametrize(
    ("metadata", "language"),
    [
        ({"kernelspec": {"name": "ir", "display_name": "R", "language": "R"}}, "R"),
        ({"kernelspec": {"name": "ir", "display_name": "R"}}, "R"),
        ({"kernelspec": {"name": "julia-1.11", "display_name": "Julia 1.11"}}, "Julia 1.11"),
        ({"language_info": {"name": "octave"}}, "octave"),
    ],
)
def test_another_language_is_refused_before_anything_runs(tmp_path, started, metadata, language):
    write(tmp_path / "a.ipynb", "1")
    write(tmp_path / "power.ipynb", "10^2", **metadata)
    with pytest.raises(BookError, match=f"power.ipynb is written for {language}, .*exclude_patt"):
        execute.run_notebooks(tmp_path, ["a.ipynb", "power.ipynb"])
    assert started == []


@pytest.mark.parametrize(
    ("config", "metadata", "runs"),
    [
        ("execute: {execute_notebooks: off}", {}, 1),
        ("execute: {execute_notebooks: cache}", {}, 1),
        ("execute: {execute_notebooks: force}", {}, 2),
        ("execute: {execute_notebooks: auto}", {}, 0),
        ("execute: {exclude_patterns: ['slow/*']}", {}, 0),
        ("execute: {exclude_patterns: ['other*']}", {}, 1),
        ("sphinx: {config: {nb_execution_excludepatterns: [a.ipynb]}}", {}, 0),
        ("title: Any", {"mystnb": {"execution_mode": "off"}}, 0),
    ],
)
def test_the_settings_say_how_often_two_builds_run_a_notebook(
    tmp_path, started, config, metadata, runs
):
    (tmp_path / "_config.yml").write_text(config, "utf-8")
    (tmp_path / "slow").mkdir()
    cell = new_code_cell("1", outputs=[new_output("stream", text="stored")])
    nbformat.write(new_notebook(cells=[cell], metadata=metadata), tmp_path / "slow/a.ipynb")
    for _ in range(2):
        execute.run_notebooks(tmp_path, ["slow/a.ipynb"])
    assert len(started) == runs
    assert ("stored" in (tmp_path / "_build/executed/slow/a.ipynb").read_text()) == (runs == 0)


@pytest.mark.parametrize(
    ("config", "metadata", "seconds"),
    [
        ("title: Any", {}, None),
        ("execute: {timeout: -1}", {}, None),
        ("execute: {timeout: 1e3}", {}, 1000),
        ("execute: {timeout: 5}", {"execution": {"timeout": 70}}, 70),
        ("execute: {timeout: 5}", {"mystnb": {"execution_timeout": 80}}, 80),
    ],
)
def test_a_notebook_may_set_its_own_timeout(tmp_path, started, config, metadata, seconds):
    (tmp_path / "_config.yml").write_text(config, "utf-8")
    write(tmp_path / "a.ipynb", "1", **metadata)
    execute.run_notebooks(tmp_path, ["a.ipynb"])
    assert started[0][1]["execution_timeout"] == seconds


def test_a_cell_that_never_ends_is_named_and_then_stopped(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(execute, "PATIENCE", 0.3)
    (tmp_path / "_config.yml").write_text("execute: {timeout: 1}", "utf-8")
    write(tmp_path / "a.ipynb", "import time; time.sleep(1e6)")
    with pytest.raises(BookError, match=r"a.ipynb failed in cell 1:\s+.*\s+.*after 1 s, the `time"):
        run(tmp_path)
    assert "Still running a.ipynb, at cell 1" in capsys.readouterr().out


def test_errors_may_be_allowed_and_the_work_done_in_a_temporary_folder(tmp_path):
    config = tmp_path / "_config.yml"
    config.write_text("execute: {allow_errors: true, run_in_temp: true}", "utf-8")
    write(tmp_path / "a.ipynb", "open('litter', 'w').close(); print('before'); 1 / 0")
    assert run(tmp_path) == "before"
    assert not (tmp_path / "litter").exists()
    config.write_text("execute: {show_tb: true}", "utf-8")
    with pytest.raises(BookError, match=r"(?s)Traceback.*ZeroDivisionError"):
        run(tmp_path)


def test_what_a_notebook_writes_runs_its_readers_again_and_nothing_else(tmp_path, capsys):
    def build():
        execute.run_notebooks(tmp_path, ["reader.ipynb", "writer.ipynb", "other.ipynb"])
        return sorted(re.findall(r"\] (\w+).ipynb", capsys.readouterr().out))

    # Like a PDF, which holds the time at which it was saved, the figure is never the same twice.
    figure = "import os, pathlib; pathlib.Path('{}.pdf').write_bytes(os.urandom(9))"
    table = "pathlib.Path('.new').write_text('{}'); os.replace('.new', 'table.csv')"
    writer = f"{figure.format('one')}; {table}"
    (tmp_path / "table.csv").write_text("aedes")
    write(tmp_path / "writer.ipynb", writer.format("aedes"))
    write(tmp_path / "reader.ipynb", "name = 'table'; print(open(f'{name}.csv').read(), '.')")
    write(tmp_path / "other.ipynb", figure.format("two"))
    assert build() == ["other", "reader", "writer"]
    assert build() == []
    write(tmp_path / "writer.ipynb", writer.format("culex"))
    assert build() == ["reader", "writer"]
    assert build() == []
    assert run(tmp_path, "reader.ipynb") == "culex ."


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_just_as_a_notebook_starts_stops_the_build_and_leaves_no_kernel(
    tmp_path, monkeypatch
):
    start, stop = kernels.AsyncKernelManager.start_kernel, kernels.Kernels.stop
    stopped, processes = threading.Event(), []

    async def interrupted_start(manager, **options):
        os.kill(os.getpid(), signal.SIGINT)
        stopped.wait(60)
        await start(manager, **options)
        processes.append(manager.provisioner.process)

    monkeypatch.setattr(kernels.AsyncKernelManager, "start_kernel", interrupted_start)
    monkeypatch.setattr(kernels.Kernels, "stop", lambda self: (stop(self), stopped.set()))
    monkeypatch.setattr(execute, "AT_A_TIME", 1)
    for name in "ab":
        write(tmp_path / f"{name}.ipynb", "open('ran', 'w').close()")
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may ignore it
    try:
        with pytest.raises(KeyboardInterrupt):
            execute.run_notebooks(tmp_path, ["a.ipynb", "b.ipynb"])
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert [process.poll() for process in processes] == [-signal.SIGKILL]
    assert not (tmp_path / "ran").exists()


def test_a_kernel_does_not_report_a_socket_that_its_shutdown_closed(tmp_path):
    source = """
import logging, zmq
for code in (zmq.ENOTSOCK, zmq.EINVAL):
    error = zmq.ZMQError(code)
    record = logging.makeLogRecord({"exc_info": (type(error), error, None)})
    print(bool(logging.getLogger("tornado.general").filter(record)))
"""
    cells = [nbformat.v4.new_code_cell(source)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "a.ipynb")
    run_notebooks(tmp_path, ["a.ipynb"])
    (cell,) = nbformat.read(executed_path(tmp_path, "a.ipynb"), 4).cells
    assert "".join(output.text for output in cell.outputs).split() == ["False", "True"]
