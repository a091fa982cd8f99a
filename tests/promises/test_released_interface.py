"""A program written against an earlier release keeps working.

Each interface.txt lists what a release offered, with the arguments of each call. Version 1 is
commit 19d9245, and version 2 is commit 3eadf2b.
"""

import inspect
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

import hostvector as hv

LISTS = Path(__file__).parent.glob("version_*/interface.txt")
RELEASED = sorted({line for path in LISTS for line in path.read_text("utf-8").splitlines()})


@pytest.mark.parametrize("line", RELEASED)
def test_a_released_name_is_there_and_takes_its_arguments(line):
    path, _, arguments = line.partition("(")
    found = pkgutil.resolve_name(path)
    if not arguments:
        return
    then = inspect.signature(eval(f"lambda {arguments[:-1]}: None")).parameters
    now = inspect.signature(found).parameters
    for place, (name, old) in enumerate(then.items()):
        assert (now[name].kind, now[name].default) == (old.kind, old.default), name
        if old.kind <= old.POSITIONAL_OR_KEYWORD:
            assert list(now).index(name) == place, name
    added = [new for name, new in now.items() if name not in then]
    assert [new.name for new in added if new.default is new.empty] == []


def test_an_old_path_gives_the_very_same_objects():
    from hostvector.flows import Flow
    from hostvector.sweep import sweep

    assert Flow is hv.Flow
    assert hv.errors.ModelError is hv.ModelError
    decay = hv.Model([Flow("X", None, "k*X")], [])
    assert sweep(decay, {"k": [0, 1]}, {"X": 1}, [0, 1]).final["X"] == pytest.approx(
        [1, 0.36787944]
    )


def test_a_module_that_never_was_is_not_found():
    with pytest.raises(ModuleNotFoundError):
        import hostvector.never  # noqa: F401


@pytest.mark.parametrize(
    ("words", "shown"),
    [("--version", hv.__version__), ("build --help", "DIR"), ("init --help", "--student")],
)
def test_the_released_commands_answer(words, shown):
    command = [sys.executable, "-m", "hostvector", *words.split()]
    assert shown in subprocess.run(command, capture_output=True, text=True, check=True).stdout
