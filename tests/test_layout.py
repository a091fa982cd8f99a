"""Imports run one way: between the library's three layers, and between its files."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import hostvector

LIBRARY = Path(hostvector.__file__).parent
SHARED = ["old_paths", "core", "display", "ode", "analysis", "teaching"]
SHARED += ["model", "plot", "explorer", "papers"]
METHODS = ["periodic", "sensitivity", "stochastic", "control", "data", "fitting"]
METHODS += ["symbolic", "bifurcation", "report"]
PUBLISHING = ["book", "cli", "__main__"]
ORDER = SHARED + METHODS + PUBLISHING
MOST_SHARED_LINES = 9_100


def module_of(path):
    parts = path.relative_to(LIBRARY.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


FILES = {
    module_of(path): path
    for path in sorted(LIBRARY.rglob("*.py"))
    if "sources" not in path.relative_to(LIBRARY).parts and path != LIBRARY / "__init__.py"
}


def imported(source, package):
    """The library's modules that a text imports, at any depth of its code."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package)
            inner = (f"{home}.{alias.name}" for alias in node.names)
            names |= {name if name in FILES else home for name in inner}
    return {name for name in names if name.startswith("hostvector.")}


def imports_of(module):
    path = FILES[module]
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    return imported(path.read_text("utf-8"), package)


def part_of(module):
    return module.split(".")[1]


def cycle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_an_import_is_seen_however_it_is_written():
    source = (
        "from .. import model\ndef f():\n    import hostvector.plot\nfrom ..core.flows import F"
    )
    expected = {"hostvector.model", "hostvector.plot", "hostvector.core.flows"}
    assert imported(source, "hostvector.ode") == expected


@pytest.mark.parametrize("module", FILES)
def test_a_file_imports_only_from_below_and_leaves_a_models_insides_alone(module):
    part = part_of(module)
    allowed = ORDER[: ORDER.index(part) + 1] + (METHODS if part == "model" else [])
    assert {part_of(name) for name in imports_of(module)} <= set(allowed)
    assert imports_of(module) <= set(FILES), "an old path is for users, not for the library"
    assert part == "model" or "._system" not in FILES[module].read_text("utf-8")


def test_no_files_import_each_other():
    graph = {module: imports_of(module) for module in FILES}
    assert cycle_in(graph) == []
    graph["hostvector.ode.incidence"].add("hostvector.ode.run")
    assert "hostvector.ode.run" in cycle_in(graph)


def test_the_shared_library_stays_small():
    shared = [path for module, path in FILES.items() if part_of(module) in SHARED]
    assert sum(len(path.read_text("utf-8").splitlines()) for path in shared) < MOST_SHARED_LINES


@pytest.mark.slow
def test_the_shared_library_loads_no_method():
    modules = ", ".join(module for module in FILES if part_of(module) in SHARED)
    script = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    parts = {part_of(name) for name in loaded.stdout.split() if name.startswith("hostvector.")}
    assert parts == set(SHARED)
