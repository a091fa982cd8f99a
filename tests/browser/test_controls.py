"""What each control of an explorer does, on a small book of awkward explorers."""

import math
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect
from visits import PHONE, assert_works, curves_of, faulty_formulas, r0_of

from explorers import ROOT

LABEL = r"<b>x</b></script><!-- $\frac$ &amp;"
BAD_FORMULAS = [r"\frac{1}", r"\nonsense", "x + " * 60 + "y"]
TEXT = "# Explorers\n\n$R_0$" + "".join(f"\n\n$${tex}$$" for tex in ["x^2", *BAD_FORMULAS])
CELLS = [
    f"""
import hostvector as hv
LABEL = {LABEL!r}
flows = [hv.Infection("S", "I", "beta*S*I/(S + I)"), hv.Flow("I", "S", "gamma*I")]
hv.explore(
    hv.Model(flows, ["I"]), dict(beta=0.3, gamma=0.1), dict(S=999, I=1), [0, 50],
    sliders=[hv.Slider("beta", "Contact rate", 0, 1, unit="per day")],
    presets=dict(Odd=dict(beta=0.123456789, gamma=0.2)),
)""",
    """
hv.explore(
    hv.Model(flows, ["I"]), dict(beta=0.3, gamma=0.1), dict(S=999, I=1), [0, 50],
    sliders=[hv.Slider("beta", LABEL, 0, 1, unit=LABEL)], presets={LABEL: {}},
    panels={LABEL: ["I"]}, time_unit=LABEL, reference=LABEL,
)""",
    """
hv.explore(
    hv.Model([hv.Flow(None, "X", "k*X^2 + X*sin(w*t)")], []), dict(k=0, w=1), dict(X=1), [0, 10],
    presets=dict(Explosive=dict(k=1), Endless=dict(w=1e8)), sliders=[],
)""",
]


@pytest.fixture(scope="module")
def address(browser, serve, tmp_path_factory):
    root = tmp_path_factory.mktemp("awkward")
    shutil.copy(ROOT / "_config.yml", root)
    (root / "_toc.yml").write_text("format: jb-book\nroot: page\n", encoding="utf-8")
    cells = [new_markdown_cell(TEXT), *map(new_code_cell, CELLS)]
    nbformat.write(new_notebook(cells=cells), root / "page.ipynb")
    subprocess.run([sys.executable, "-m", "hostvector", "build", root], check=True)
    return serve(root / "_build" / "html")


@pytest.fixture(scope="module")
def reader(visit, address):
    with visit(address, "page.html") as reader:
        yield reader.settle()


@pytest.fixture
def sis(reader):
    press(reader.explorers[0], "Reset")
    yield reader.explorers[0]
    assert reader.errors == []


def press(explorer, name):
    explorer.get_by_role("button", name=name, exact=True).click()


def test_a_slider_tells_its_name_value_and_unit(sis):
    handle = sis.get_by_role("slider", name="Contact rate β")
    handle.press("ArrowRight")
    expect(handle).to_have_attribute("aria-valuetext", "0.31 per day")
    assert r0_of(sis) == pytest.approx(3.1, rel=1e-12)


def test_the_words_follow_r0_across_the_threshold(sis):
    expect(sis.get_by_role("status")).to_contain_text("3.000 Above 1")
    for _ in range(21):  # from 0.3 to 0.1, by way of the preset's value
        sis.get_by_role("slider").press("ArrowLeft")
    expect(sis.get_by_role("status")).to_contain_text("At the threshold")
    sis.get_by_role("slider").press("ArrowLeft")
    expect(sis.get_by_role("status")).to_contain_text("0.9000 Below 1: a few cases cannot start")


def test_a_preset_is_exact_and_the_default_stays_as_faint_curves(sis):
    default = curves_of(sis)
    press(sis, "Odd")
    assert r0_of(sis) == pytest.approx(0.123456789 / 0.2, rel=1e-12)
    assert curves_of(sis, "hv-faint") == default != curves_of(sis)
    expect(sis.get_by_role("button", pressed=True, name="Odd")).to_be_visible()
    sis.get_by_role("slider").press("ArrowRight")
    assert r0_of(sis) == pytest.approx(0.13 / 0.2, rel=1e-12)
    expect(sis.get_by_role("button", pressed=False, name="Odd")).to_be_visible()


def test_the_values_under_the_pointer_are_those_of_the_logistic_curve(sis):
    sis.locator(".hv-plot").scroll_into_view_if_needed()
    sis.locator(".hv-plot text", has_text=re.compile("^30$")).hover()
    expect(sis.locator(".hv-clock")).to_have_text("Values at time 30.")
    limit = 1000 * (1 - 1 / 3)
    infected = limit / (1 + (limit - 1) * math.exp(-0.2 * 30))
    assert sis.locator(".hv-key span").all_inner_texts()[1] == f"{infected:.4g}"
    sis.locator(".hv-plot").press("ArrowLeft")
    expect(sis.locator(".hv-clock")).to_have_text("Values at time 29.")


def test_a_class_can_be_hidden_and_the_scale_changed_until_reset(sis):
    default = curves_of(sis)
    sis.locator(".hv-key").first.click()
    assert len(curves_of(sis)) == 1
    press(sis, "Log scale")
    assert sis.locator(".hv-end").all_text_contents() == ["1", "10", "100", "1,000"]
    sis.get_by_role("slider").press("Home")
    assert not re.search("NaN|Infinity", sis.inner_html())
    press(sis, "Reset")
    assert curves_of(sis) == default


def test_the_check_of_formulas_sees_a_broken_or_a_wide_one(reader):
    assert [each["tex"].strip() for each in faulty_formulas(reader.page)] == BAD_FORMULAS


def test_labels_stay_text(reader):
    explorer = reader.explorers[1]
    assert_works(explorer)
    assert explorer.locator("b, script, mjx-container").count() == 0
    assert explorer.text_content().count(LABEL) == 6
    assert reader.errors == []


def test_without_r0_there_are_curves_and_without_curves_a_reason(reader):
    explorer = reader.explorers[2]
    expect(explorer.get_by_role("status")).to_contain_text("is not defined here")
    default = curves_of(explorer)
    assert default and explorer.get_attribute("data-r0") == ""
    press(explorer, "Explosive")
    expect(explorer.get_by_role("alert")).to_contain_text("X grows without bound near time")
    assert curves_of(explorer) == [] and "NaN" not in explorer.inner_html()
    press(explorer, "Reset")
    assert curves_of(explorer) == default


def test_a_long_solve_leaves_the_page_alive_and_gives_way_to_the_next(reader):
    was_busy = reader.explorers[2].evaluate(
        """async (box) => {
          const press = (name) => [...box.querySelectorAll("button")]
            .find((button) => button.textContent === name).click();
          press("Endless");
          await new Promise((resolve) => setTimeout(resolve));
          const busy = !!box.querySelector("[aria-busy]");
          press("Reset");
          return busy;
        }"""
    )
    assert was_busy and curves_of(reader.explorers[2])
    expect(reader.explorers[2].locator(".hv-trouble")).to_be_empty()


def test_a_finger_moves_a_slider_on_a_phone(visit, address):
    with visit(address, "page.html", viewport=PHONE, is_mobile=True, has_touch=True) as reader:
        explorer = reader.settle().explorers[0]
        track = explorer.locator(".noUi-target")
        for control in [track, *explorer.get_by_role("button").all()]:
            assert min(control.bounding_box()[side] for side in ("width", "height")) >= 40
        track.tap(position={"x": 0.8 * track.bounding_box()["width"], "y": 5})
        assert r0_of(explorer) == pytest.approx(8, abs=0.15)
        assert reader.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
