"""The library's manual says what the library does."""

import re
from pathlib import Path

import pytest

import hostvector as hv

MANUAL = Path(__file__).parents[1] / "book" / "manual"


def test_the_examples_run_as_written():
    page = "".join(
        (MANUAL / name).read_text("utf-8") for name in ("library.md", "analysis.md", "claims.md")
    )
    namespace = {}
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, namespace)
    assert namespace["r0"] == pytest.approx(4.5**0.5)
    assert (namespace["free"]["S_h"], namespace["free"]["S_v"]) == pytest.approx((1000, 2000))
    assert namespace["by_bites"][2] == pytest.approx(4.5**0.5)
    assert [claim.verdict for claim in namespace["claims"]] == [
        "reproduced after a correction",
        "reproduced",
        "reproduced",
        "cannot be checked",
    ]


@pytest.mark.parametrize("page", ["chance.md", "seasons.md", "control.md"])
@pytest.mark.slow
def test_the_example_runs_and_gives_the_number_beside_it(page):
    (example,) = re.findall(r"```python\n(.*?)```", (MANUAL / page).read_text("utf-8"), re.DOTALL)
    namespace = {}
    exec(example, namespace)
    ((name, stated),) = re.findall(r"^(\w+) = .*# ([\d.]+)$", example, re.MULTILINE)
    assert namespace[name] == pytest.approx(float(stated), abs=5e-4)


@pytest.mark.slow
def test_the_reports_example_finds_that_its_draft_has_the_square_of_r0():
    text, namespace = (MANUAL / "report.md").read_text("utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], namespace)
    verdicts = [claim.verdict for claim in namespace["report"].claims]
    assert verdicts[:2] == ["reproduced after a correction", "reproduced"]


def test_every_public_name_is_documented():
    text = "".join(page.read_text(encoding="utf-8") for page in MANUAL.glob("*.md"))
    names = [*hv.__all__, *hv.plot.__all__, *(n for n in dir(hv.Model) if not n.startswith("_"))]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", text)] == []
