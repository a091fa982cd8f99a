"""Verdicts, and the tables and equations that show results."""

import re
import sys

import IPython
import pytest
import sympy as sp
from IPython.core.interactiveshell import InteractiveShell
from markdown_it import MarkdownIt

import hostvector as hv

a, b = sp.symbols("a b")


@pytest.mark.parametrize(
    ("printed", "computed", "agrees"),
    [
        ("0.690695", 0.690596, False),
        ("0.13033", 0.1303223, True),
        ("0.25", 0.26, True),
        ("0.250", 0.26, False),
        ("5.3e-5", 5.39e-5, True),
        ("5.3e-5", 5.41e-5, False),
        ("−0.3", 0.3, False),
        ("1", float("nan"), False),
        (["1.0", "2.0"], [1.05, 2.05], True),
        (["1.0", "2.0"], [1.05, 2.15], False),
    ],
)
def test_a_number_must_agree_to_its_last_printed_digit(printed, computed, agrees):
    verdict = hv.Claims().number("Table 1", "x", printed, computed).verdict
    assert verdict == ("reproduced" if agrees else "not reproduced")


@pytest.mark.parametrize(
    ("printed", "computed", "agrees"),
    [
        ("(a + b)^2", a**2 + 2 * a * b + b**2, True),
        ("sqrt(a^2*b)", a * sp.sqrt(b), True),
        ("0.5*a", sp.Symbol("a", positive=True) / 2, True),
        ("a*b", a + b, False),
        ("a + 1e-25*b", a, False),
        ("max(a, 1)", 1, False),
        (sp.Matrix([a, 0]), sp.Matrix([a, (a + 1) ** 2 - a**2 - 2 * a - 1]), True),
        (sp.Matrix([a, b]), sp.Matrix([[a, b]]), False),
    ],
)
def test_a_formula_must_be_the_same_function(printed, computed, agrees):
    verdict = hv.Claims().formula("(1)", "x", printed, computed).verdict
    assert verdict == ("reproduced" if agrees else "not reproduced")


def test_a_correction_counts_only_if_it_is_needed_and_works():
    claims = hv.Claims()
    claims.number("1", "x", "2.0", 2, correction=("square it", 4))
    claims.number("2", "x", "4.0", 2, correction=("square it", 4))
    claims.formula("3", "x", "a - b", "a + b", correction=("swap them", "b - a"))
    claims.statement("4", "x", False, "no", correction=("read it backwards", True))
    claims.unchecked("5", "x", "illegible")
    corrected = "reproduced after a correction"
    expected = ["reproduced", corrected, "not reproduced", corrected, "cannot be checked"]
    assert [claim.verdict for claim in claims] == expected
    assert "square it" in list(claims)[1].found
    assert "swap them" in list(claims)[2].found


@pytest.mark.parametrize(
    ("small", "large", "verdict"),
    [(2, 2, "reproduced"), (2, 3, "depends on an assumption"), (3, 3, "not reproduced")],
)
def test_a_claim_is_tried_under_each_choice_and_the_row_names_them(small, large, verdict):
    claims = hv.Claims()
    results = {"a village": small, "a city": large}
    claims.number("1", "x", "2.0", results)
    claims.formula("2", "x", "2*a", {choice: k * a for choice, k in results.items()})
    claims.statement("3", "x", {choice: k == 2 for choice, k in results.items()}, "")
    for claim in claims:
        assert claim.verdict == verdict
        holds, _, fails = claim.found.partition("Fails with")
        assert all(choice in (holds if k == 2 else fails) for choice, k in results.items())


def test_a_correction_that_works_under_only_some_choices_depends_on_them():
    after = ("read it backwards", {"a village": True, "a city": False})
    claim = hv.Claims().statement("1", "x", False, "no", correction=after)
    assert claim.verdict == "depends on an assumption"
    assert "backwards. Holds with a village. Fails with a city" in claim.found


def test_disagreements_come_first_and_findings_are_only_those_marked():
    claims = hv.Claims()
    claims.statement("§1", "x", True, "", finding="It stands.")
    claims.statement("§2", "x", {"this": True, "that": False}, "")
    claims.statement("§3", "x", False, "", finding="It <falls>.")
    text, metadata = claims._repr_markdown_()
    assert re.findall(r"§\d", text) == ["§3", "§2", "§1"]
    assert [row["where"] for row in metadata["hostvector_claims"]] == ["§1", "§2", "§3"]
    assert claims.findings().text.splitlines() == [
        "- **✗ Not reproduced** (§3). It &lt;falls&gt;.",
        "- **✓ Reproduced** (§1). It stands.",
    ]


def test_a_printed_formula_stands_beside_the_corrected_one():
    claims = hv.Claims()
    assert claims.formula("1", "x", "a + b", "b + a").formulas == ""
    claims.formula("2", "x", "a - b", "a + b", correction=("change the sign", "a + b"))
    assert r"a - b & \displaystyle a + b" in claims._repr_markdown_()[0]
    entries = claims.formula("3", "x", sp.diag(a, 0), sp.diag(a, b)).formulas
    assert re.findall(r"row \d, column \d", entries) == ["row 2, column 2"]


def test_running_a_cell_again_replaces_its_claim():
    claims = hv.Claims()
    claims.statement("1", "first", True, "yes")
    claims.latest()
    for holds in (True, False):
        claims.statement("2", "second", holds, "perhaps")
    assert [claim.verdict for claim in claims] == ["reproduced", "not reproduced"]
    assert "first" not in claims.latest().text


@pytest.mark.parametrize(
    "slip",
    [
        lambda claims: claims.number("1", "x", 0.25, 0.25),
        lambda claims: claims.number("1", "x", "0,25", 0.25),
        lambda claims: claims.number("1", "x", ["1", "2"], 1),
        lambda claims: claims.statement("1", "x", "reproduced", ""),
        lambda claims: claims.statement("1", "x", a > 0, ""),
        lambda claims: claims.statement("1", "x", {"the only choice": True}, ""),
        lambda claims: claims.statement("1", "x", {"this": True, "that": 0.5}, ""),
        lambda claims: hv.table(["one"], [[1, 2]]),
    ],
)
def test_a_slip_is_refused(slip):
    with pytest.raises(hv.ModelError):
        slip(hv.Claims())


@pytest.mark.parametrize(
    "text", ["<b>x</b>", "a | b", "[x](y)", "*x*\n# y", "$<script>$", "`</td>`", "$|a|$ `|`"]
)
def test_text_in_a_table_stays_text(text):
    html = (
        MarkdownIt("commonmark").enable("table").render(hv.table(["A", "B"], [[text, "end"]]).text)
    )
    assert not any(tag in html for tag in ["<b>", "<a ", "<em>", "<h1>", "<script>"])
    assert html.count("</td>") == 2
    assert ">end</td>" in html


def test_numbers_in_a_table_are_written_for_reading():
    row = [18250000.0, -0.000012345678, 1 / 3, 7, a / b, -1 + 2j]
    last_line = hv.table("ABCDEF", [row], digits=3).text.splitlines()[-1]
    assert (
        last_line == "| 18\u202f250\u202f000 "
        r"| $-1.23 \times 10^{-5}$ | 0.333 | 7 | $\frac{a}{b}$ | −1 + 2 i |"
    )


def test_a_long_sum_is_broken_into_lines():
    assert "\\\\" not in hv.equations({"S_h*": a - b}).text
    assert r"S_{h}^{*} &= a - b" in hv.equations({"S_h*": a - b}).text
    assert hv.equations({"y": sp.expand((a + b) ** 30)}).text.count("\\\\") >= 3


def test_a_claim_knows_its_cell_and_only_the_metadata_has_the_link(monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell replaces it
    shell, claims = InteractiveShell(), hv.Claims()
    monkeypatch.setattr(IPython, "get_ipython", lambda: shell)
    shell.push({"claims": claims})
    shell.run_cell("pass", store_history=True)
    made = shell.run_cell("claims.unchecked('§1', 'x', 'y', finding='z');", store_history=True)
    for text, metadata in (claims._repr_markdown_(), claims.findings()._repr_markdown_()):
        assert f"[§1](<#hv-count-{made.execution_count}>)" in metadata["hostvector_linked"]
        assert "§1" in text and "hv-count" not in text
