"""What a sweep accepts, how it shares out its work, and what it shows meanwhile."""

import multiprocessing
import pickle
import re
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

from hostvector import Flow, Model, ModelError, Schedule
from hostvector.model import system_of
from hostvector.ode import progress, workers
from hostvector.ode.sweep import chunks
from hostvector.papers import dengue_fogging as paper

DECAY = Model([Flow("X", None, "k*X + c")], [])
TIMES = np.linspace(0, 2, 5)


def decay(k, start=1, times=TIMES, c=0, **options):
    return DECAY.sweep({"k": k, "c": c}, {"X": start}, times, **options)


@pytest.mark.parametrize(
    ("k", "start"),
    [
        (2, 3),
        (np.array(2.0), np.float32(3)),
        ([2], 3),
        ([1, 2.5, Fraction(1, 3)], 3),
        (2, (1, 2, 0, 4, 5, 6)),
        (range(9), np.arange(9, dtype=np.uint8)),
    ],
)
def test_numbers_are_shared_and_sequences_are_sets(k, start):
    expected = np.reshape(start, (-1, 1)) * np.exp(-np.outer(k, TIMES).astype(float))
    runs = decay(k, start)
    assert runs["X"].shape == expected.shape
    np.testing.assert_allclose(runs["X"], expected, rtol=1e-7)


def test_one_time_gives_the_initial_condition_and_a_sweep_can_be_continued():
    k, start = np.linspace(1, 2, 50), np.linspace(3, 4, 50)
    np.testing.assert_array_equal(decay(k, start, [7])["X"], start[:, None])
    later = decay(k, decay(k, start).final["X"], [2, 3])
    np.testing.assert_allclose(later["X"][:, -1], start * np.exp(-3 * k), rtol=1e-7)
    np.testing.assert_array_equal(start, np.linspace(3, 4, 50))


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"k": [1, 2, 3], "start": [1, 2]}, "'k' has 3, 'X' has 2"),
        ({"k": []}, "'k' has 0"),
        ({"k": np.ones((3, 2))}, r"'k' must be a number or a 1-D array; got the shape \(3, 2\)"),
        ({"k": [[1, 2], [3]]}, "'k' in set 0 must be one number"),
        ({"k": {0: 1, 5: 2}}, "got a dict"),
        ({"k": [1, np.nan]}, "'k' in set 1 must be finite"),
        ({"k": [1, "2"]}, "'k' in set 1 must be one number"),
        ({"k": [1, None]}, "'k' in set 1 must be one number"),
        ({"k": "2"}, "'k' must be one number"),
        ({"k": 1, "start": [1, 2, -3]}, "'X' in set 2 must be finite and not negative"),
        ({"k": [1, 2], "start": -1}, "'X' is negative"),
        ({"k": [Schedule({0: 1})] * 2}, "all sets share one"),
        ({"k": Schedule({1: 1}), "start": [1] * 9}, "Schedule for 'k' starts at time 1"),
        ({"k": [1, 2], "times": [0, 2, 1]}, "must increase"),
        ({"k": range(10**12)}, "size limit"),
        ({"k": [1, 2], "executor": 4}, "concurrent.futures executor"),
    ],
)
def test_bad_input_is_named(slip, message):
    with pytest.raises(ModelError, match=message):
        decay(**slip)


def test_a_misspelt_name_is_named():
    with pytest.raises(ModelError, match="No value for 'k'. You gave 'K'"):
        DECAY.sweep({"K": [1, 2], "c": 0}, {"X": 1}, TIMES)
    with pytest.raises(ModelError, match="no compartment 'x'"):
        DECAY.sweep({"k": 1, "c": 0}, {"x": [1, 2]}, TIMES)


@pytest.mark.parametrize(("sets", "times"), [(30_000, 3), (40, 50_000)])
def test_memory_is_the_result_and_little_more(sets, times):
    values = paper.parameters | {"u": np.linspace(0, 1, sets)}
    tracemalloc.start()
    try:
        paper.model.sweep(values, paper.initial, np.linspace(0, 5, times))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * 5 * sets * times + 50e6


@contextmanager
def dask_executor():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client.get_executor()


EXECUTORS = {
    "threads": lambda: ThreadPoolExecutor(3),
    "processes": lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    "dask": dask_executor,
}


@pytest.mark.parametrize("kind", EXECUTORS)
@pytest.mark.slow
def test_an_executor_gives_the_same_curves_and_the_same_error(kind, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_SETS", 100)
    stiff = np.r_[np.linspace(0.03, 0.1, 280), np.geomspace(1e4, 1e5, 20)]
    values = paper.parameters | {"mu_v": stiff, "u": Schedule({0: 0, 10: 1})}
    case = values, paper.initial, np.linspace(0, 30, 16)
    alone = paper.model.sweep(*case)
    with EXECUTORS[kind]() as executor:
        with pytest.raises(
            ModelError, match=r"Set 130 \(c = 5.0\) fails. The compartment 'X' runs"
        ):
            decay(1, c=5.0 * np.isin(np.arange(300), [130, 250]), executor=executor)
        shared = paper.model.sweep(*case, executor=executor)
    np.testing.assert_array_equal(list(shared.values()), list(alone.values()))


def test_a_worker_builds_the_model_once():
    parcel = workers.Parcel(system_of(DECAY))
    first, second = (pickle.loads(pickle.dumps(parcel)).system for _ in range(2))
    assert first is second is not parcel.system


def test_only_a_long_sweep_on_a_terminal_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    decay(range(50))
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    decay(range(50))
    *lines, wiped, rest = capsys.readouterr().err.split("\r")
    shares = [int(line.split("%")[0].split()[-1]) for line in lines[1:]]
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] == 100
    assert wiped.isspace() and not rest
    monkeypatch.setattr(progress, "PATIENCE", 1e9)
    decay(range(50))
    assert capsys.readouterr() == ("", "")


@pytest.mark.slow
def test_a_notebook_run_by_a_program_keeps_no_progress_line():
    source = (
        "from hostvector import Flow, Model\n"
        "from hostvector.ode import progress\n"
        "progress.PATIENCE = 0\n"
        "len(Model([Flow('X', None, 'k*X')], []).sweep({'k': range(9)}, {'X': 1}, [0, 1])['X'])"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    NotebookClient(notebook, kernel_name="python3").execute()
    assert [output.get("data") for output in notebook.cells[0].outputs] == [{"text/plain": "9"}]


@pytest.mark.slow
def test_the_manual_runs_as_written_executors_and_all(monkeypatch):
    page = Path(__file__).parents[2] / "book" / "manual" / "sweeps.md"
    examples = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    namespace, shared_out, original = {"__name__": "__main__"}, [], chunks.gather

    def record(curves, task, parts, executor, bar):
        shared_out.append(type(executor).__name__)
        return original(curves, task, parts, executor, bar)

    monkeypatch.setattr(chunks, "gather", record)
    for example in (example for example in examples if "executor=" not in example):
        exec(example, namespace)
    assert namespace["weekly"]["I_h"].shape == (500, 366)
    assert (np.diff(namespace["recovered"][:, -1]) > 0).all()  # more mosquitoes, more cases
    with_executor = [example for example in examples if "executor=" in example]
    for example, kind in zip(with_executor, ["ProcessPoolExecutor", "ClientExecutor"], strict=True):
        if "dask" in example:
            pytest.importorskip("distributed")
        del namespace["runs"]
        exec(example, namespace)
        assert shared_out[-1] == kind
        np.testing.assert_array_equal(namespace["runs"]["I_h"].max(axis=1), namespace["peaks"])
