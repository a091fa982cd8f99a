"""The wheel, and the files that must keep in step with pyproject.toml."""

import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import hostvector

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_the_two_version_numbers_agree():
    assert hostvector.__version__ == PROJECT["version"]


def test_the_conda_environment_is_in_step():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))
    python, _, pip = environment["dependencies"]
    assert python.startswith("python" + PROJECT["requires-python"])
    assert pip["pip"] == ["--constraint constraints.txt", *PROJECT["dependencies"], "--editable ."]


def test_every_dependency_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pairs = [line.split("==") for line in lines if not line.startswith("#")]
    pins = {canonicalize_name(name): version for name, version in pairs}
    extras = [text for extra in PROJECT["optional-dependencies"].values() for text in extra]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement


def test_the_wheel_carries_the_library_and_the_book_and_no_litter(tmp_path):
    project = tmp_path / "project"
    litter = shutil.ignore_patterns("__pycache__", ".ipynb_checkpoints")
    for name in ("lib", "book", "notebooks"):
        shutil.copytree(ROOT / name, project / name, ignore=litter)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, project)
    names = [p.relative_to(project).as_posix() for p in project.rglob("*") if p.is_file()]
    expected = {
        name.removeprefix("lib/") if name.startswith("lib/") else f"hostvector/book/sources/{name}"
        for name in names
    }
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, project)
    (project / "notebooks/.ipynb_checkpoints").mkdir()
    (project / "notebooks/.ipynb_checkpoints/zika-checkpoint.ipynb").touch()

    # This makes an sdist first, and the wheel from that.
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", project], check=True)
    with zipfile.ZipFile(next(project.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_the_workflow_follows_githubs_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "github-workflows"]
    subprocess.run([*command, ROOT / ".github/workflows/book.yml"], check=True)
