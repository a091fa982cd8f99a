"""The answer boxes, on a page that holds nothing else."""

import re
from importlib.resources import files

import pytest
from nbformat.v4 import new_code_cell, new_output
from playwright.sync_api import expect
from visits import enter

import hostvector as hv
from hostvector.book.site.answers import answer_boxes

SCRIPT = files("hostvector.book.site") / "static" / "hostvector-answers.js"
NUMBERS = [
    *("0.059", "0.0592", "0.06", "5.9%", "5.9 %", "0.059%", "0.59%", "5.9", "0,059", "5,9e-2"),
    *("[0.059]", "-0.059", "0.941", "0.059^2", "sqrt(0.059)", "1/0.059", "0.00059", "0", "1e-12"),
    *("9,000", "9 000", "9.000", "9e3", "9*10**3", "3²", "2^3^2", "-3^2", "9,0", "max(9,000)"),
    *("1,234.5", "1.234,5", "1 234,5", "1.234.567", "12,34,5", "min(9, 10)", "abs(-9)", "18÷2"),
    *("−2·pi/sqrt(2)", "-2*π/2^0,5", "e^(-2.83)", "-ln(0.9427)", "exp(log(9))", "tanh(0)"),
    *("9 days", "x", "[1, 2]", "1/0", "1/(1/0)", "sqrt(-1)", "(9", "9)", "3(3)", "sin", "0x9", "%"),
    *("1,586", "2.429", "12.345", "590%", "59/1000", "constructor", "<b>1</b>", "1.5e-7", "2e9"),
    *("90", "900", "0.09"),
]
FORMULAS = [
    *("a/(mu + u)", "1/(mu/a + u/a)", "a*(u + mu)^-1", "a/mu", "a/(m + u)", "0,5*a/(mu + u)"),
    *("a/mu + u", "a/(mu u)", "-a/(mu + u)", "(mu + u)/a", "a²/(mu + u)²", "1 - a/(mu + u)"),
    *("sqrt(a - u) + sqrt(u - a)", "(a - u)^0.5 + (u - a)^(1/2)", "sqrt(a*u)"),
    *("e*a", "exp(1)*a", "1 - e^(-a)", "1 - exp(-a)", "ln(a)/βh", "log(a)/βₕ", "3", "a(u)", "a%"),
]
CASES = [
    *((answer, NUMBERS) for answer in (0.059, 9000, -4.44288, 0, 1234.5, 9, 1234567, 1.5e-7)),
    *((answer, FORMULAS) for answer in ("sqrt(a - u) + sqrt(u - a)", "e*a")),
    ("a/(mu + u)", [*FORMULAS, "x*a/(mu + u)/x"]),
    *((answer, FORMULAS) for answer in ("1 - exp(-a)", "log(a)/βₕ")),
]
# As a release wrote it, for b*sqrt(A_v/mu).
RELEASED = "eJyLVnKML1NIUsgtVdJRUDLQszA3NTSxNFYw0DMzNDO2MDUBChum6hqYxgIA1AAJXQ"
KEYS = [*(hv.seal(answer) for answer, _ in CASES), RELEASED, RELEASED]
JUDGE = """(form, texts) => texts.map((text) => {
  form.elements[0].value = text;
  form.requestSubmit();
  return form.querySelector("output").value;
})"""


@pytest.fixture(scope="module")
def address(serve, tmp_path_factory):
    folder = tmp_path_factory.mktemp("answers")
    (boxes,) = answer_boxes([new_code_cell(f"hv.check(..., {key!r})") for key in KEYS], False)
    page = f'<meta charset="utf-8">{boxes.source}<script>{SCRIPT.read_text("utf-8")}</script>'
    (folder / "page.html").write_text(page, encoding="utf-8")
    return serve(folder)


def test_the_box_judges_an_answer_as_check_does(visit, address, capsys):
    differences = []
    with visit(address, "page.html") as reader:
        boxes = reader.page.locator(".hv-answer").all()
        for box, key, (answer, texts) in zip(boxes, KEYS, CASES, strict=False):
            remarks = box.evaluate(JUDGE, texts)
            assert any(remark.startswith("Correct") for remark in remarks)
            for typed, remark in zip(texts, remarks, strict=True):
                hv.check(typed, key)
                # Python adds its parser's reason, and rewrites a formula that it repeats.
                expected = re.sub(" Cannot read .*", "", capsys.readouterr().out.strip())
                if isinstance(answer, str):
                    expected = re.sub("(?<=You gave ).*", typed, expected)
                if remark != expected:
                    differences.append((answer, typed, remark, expected))
        assert differences == [] and reader.errors == []


def test_an_answer_to_a_released_key_survives_a_reload_in_its_own_box(visit, address):
    with visit(address, "page.html", locale="id") as reader:
        *_, twin, box = reader.page.locator(".hv-answer").all()
        enter(box.locator("input"), "b*(A_v/mu)^0,5")
        twin.locator("input").fill("b*")
        reader.page.reload()
        expect(box.locator("input")).to_have_value("b*(A_v/mu)^0,5")
        expect(box.locator("output")).to_contain_text("Correct.")
        expect(twin.locator("input")).to_have_value("b*")
        expect(twin.locator("output")).to_be_empty()


def test_a_box_works_where_the_browser_stores_nothing(visit, address):
    with visit(address, None, locale="id") as reader:
        refuse = "Object.defineProperty(window, 'localStorage', { get() { throw Error(); } })"
        reader.page.add_init_script(refuse)
        reader.page.goto(address + "page.html")
        enter(reader.page.locator("input").first, "0,059")
        expect(reader.page.locator("output").first).to_have_text("Correct. You gave 0.059")
        assert reader.errors == []


def test_a_solution_states_its_result_and_praises_nobody(capsys):
    hv.check(0.059, KEYS[0])
    said = new_output("stream", text=f"Before\n{capsys.readouterr().out}After\n")
    answer_boxes([new_code_cell(f"hv.check(x, {KEYS[0]!r})", outputs=[said])], solved=True)
    assert said.text == "Before\nResult: 0.059\nAfter\n"
