"""What each control of an explorer does, on a page of awkward explorers."""

import math
import re

import pytest
from playwright.sync_api import expect
from small_book import BAD_FORMULAS, LABEL
from visits import PHONE, assert_works, curves_of, enter, faulty_formulas, press, r0_of


@pytest.fixture(scope="module")
def reader(visit, small):
    with visit(small, "page.html", permissions=["clipboard-read", "clipboard-write"]) as reader:
        yield reader.settle()


@pytest.fixture
def sis(reader):
    press(reader.explorers[0], "Reset")
    yield reader.explorers[0]
    assert reader.errors == []


def shown(explorer):
    """The number beside the one slider, and where its handle stands."""
    handle = explorer.get_by_role("slider")
    return explorer.locator(".hv-field").input_value(), float(handle.get_attribute("aria-valuenow"))


def test_a_slider_tells_its_name_value_and_unit(sis):
    handle = sis.get_by_role("slider", name="Contact rate β")
    handle.press("ArrowRight")
    expect(handle).to_have_attribute("aria-valuetext", "0.31 per day")
    assert r0_of(sis) == pytest.approx(3.1, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "beta", "stop"),
    [
        ("0.5", 0.5, 51),
        ("0,5", 0.5, 51),
        ("3,9e-2", 0.039, 4),
        (" .537 ", 0.537, 55),
        ("3.01e-1", 0.301, 31),
        ("1", 1, 101),
        ("0", 0, 0),
    ],
)
def test_a_typed_value_is_used_exactly_until_reset(sis, text, beta, stop):
    default = curves_of(sis)
    enter(sis.get_by_role("textbox", name="Contact rate β"), text)
    assert r0_of(sis) == pytest.approx(beta / 0.1, rel=1e-12) and curves_of(sis) != default
    assert shown(sis) == (f"{beta:g}", stop)  # the preset's value is one more stop
    press(sis, "Reset")
    assert (shown(sis), r0_of(sis), curves_of(sis)) == (("0.3", 31), pytest.approx(3), default)


def test_the_keyboard_and_a_drag_overrule_a_typed_value(sis):
    handle = sis.get_by_role("slider")
    enter(sis.locator(".hv-field"), "0.537")
    handle.press("ArrowRight")
    handle.press("ArrowLeft")
    assert (shown(sis)[0], r0_of(sis)) == ("0.54", pytest.approx(5.4))
    enter(sis.locator(".hv-field"), "0.537")
    track = sis.locator(".noUi-target")
    handle.drag_to(track, target_position={"x": 0.8 * track.bounding_box()["width"], "y": 9})
    assert r0_of(sis) == pytest.approx(10 * float(shown(sis)[0])) == pytest.approx(8, abs=0.15)


def test_leaving_the_box_enters_its_number_and_escape_drops_it(sis):
    field = sis.locator(".hv-field")
    field.fill("0.7")
    expect(field).to_have_css("border-top-style", "dashed")
    field.press("Escape")
    assert (shown(sis)[0], r0_of(sis)) == ("0.3", pytest.approx(3))
    field.fill("0.7")
    field.press("Tab")
    assert (shown(sis)[0], r0_of(sis)) == ("0.7", pytest.approx(7))


@pytest.mark.parametrize("text", ["1.5", "-0.1", "", "0,5,1", "0x1", "0.5 a", "1e999", "<b>1</b>"])
def test_a_value_that_cannot_be_taken_is_visibly_refused(sis, text):
    enter(sis.locator(".hv-field"), text)
    refusal = sis.locator(".hv-refusal")
    expect(refusal).to_be_visible()
    assert "was not used. Give a number from 0 to 1" in refusal.inner_text()
    assert text in refusal.inner_text()
    assert (shown(sis), r0_of(sis)) == (("0.3", 31), pytest.approx(3))
    press(sis, "Reset")
    expect(refusal).to_have_count(0)


def test_a_copied_link_opens_the_same_state_in_that_explorer_alone(reader, sis, visit, small):
    press(sis, "Odd")
    enter(sis.locator(".hv-field"), "0.537")
    press(sis, "Log scale")
    sis.locator(".hv-key").first.click()
    press(sis, "Copy link")
    expect(sis.locator(".hv-notice")).to_contain_text("is copied")
    link = reader.page.evaluate("navigator.clipboard.readText()")
    with visit(small, link.removeprefix(small)) as student:
        first, second, *_ = student.settle().explorers
        assert r0_of(first) == pytest.approx(0.537 / 0.2, rel=1e-12)
        assert (shown(first), curves_of(first)) == (shown(sis), curves_of(sis))
        assert r0_of(second) == pytest.approx(3)
        expect(first.get_by_role("slider")).to_be_in_viewport()
        assert first.locator(".hv-notice").inner_text() == "" and student.errors == []


@pytest.mark.parametrize(
    "query",
    [
        "beta=7&gamma=0.5&hv-case=2&hv-log=yes&hv-shown=0",
        "beta=%3Cb%3Ex%3C/b%3E&hv-case=length&hv-shown=%3Cb&__proto__=1",
    ],
)
def test_a_link_gives_only_numbers_in_range(sis, visit, small, query):
    with visit(small, f"page.html?{query}") as student:
        explorer = student.settle().explorers[0]
        assert (r0_of(explorer), curves_of(explorer)) == (r0_of(sis), curves_of(sis))
        expect(explorer.locator(".hv-notice")).to_have_text("Part of this link was not used.")
        expect(explorer.locator(".hv-refusal")).to_have_text(
            "The link's value was not used. Give a number from 0 to 1."
        )
        assert student.errors == []


def test_without_a_clipboard_the_link_is_shown(reader):
    explorer = reader.explorers[1]
    reader.page.evaluate("void (navigator.clipboard.writeText = () => Promise.reject())")
    press(explorer, "Copy link")
    link = explorer.get_by_role("textbox", name="Copy this link")
    expect(link).to_have_value(re.compile(r"\?hv-explorer=2&beta=0.3&.*#hv-explorer-2$"))
    reader.page.evaluate("delete navigator.clipboard.writeText")


def test_an_explorer_says_that_it_is_loading_and_when_it_cannot(visit, small):
    with visit(small, None, viewport=PHONE) as reader:
        page, held = reader.page, []
        page.route("**/embed-amd.js", lambda route: held.append(route))
        with page.expect_request("**/embed-amd.js"):
            page.goto(small + "index.html", wait_until="domcontentloaded")
        expect(page.locator(".hv-loading")).to_have_text("Loading the sliders…")
        expect(page.locator(".hv-stand-in")).to_be_visible()
        held[0].abort()
        expect(page.locator(".hv-loading")).to_contain_text("could not be loaded")


def test_a_schedule_repeats_and_a_model_without_infection_shows_no_r0(reader):
    explorer = reader.explorers[3]
    # 2 a day during the first of every 7 days, from day 3 to day 28.5: three days and a half.
    assert explorer.locator(".hv-key span").inner_text() == f"{2 * 3.5:g}"
    assert explorer.locator(".hv-r0").count() == 0


def test_the_words_follow_r0_across_the_threshold(sis):
    expect(sis.get_by_role("status")).to_contain_text("3.000 Above 1")
    for _ in range(21):  # from 0.3 to 0.1, by way of the preset's value
        sis.get_by_role("slider").press("ArrowLeft")
    expect(sis.get_by_role("status")).to_contain_text("At the threshold")
    sis.get_by_role("slider").press("ArrowLeft")
    expect(sis.get_by_role("status")).to_contain_text("0.9000 Below 1: a few cases cannot start")
    sis.get_by_role("slider").press("Home")
    expect(sis.get_by_role("status")).to_contain_text("= 0 Nothing transmits")


def test_a_preset_is_exact_and_the_default_stays_as_faint_curves(sis):
    default = curves_of(sis)
    press(sis, "Odd")
    assert r0_of(sis) == pytest.approx(0.123456789 / 0.2, rel=1e-12)
    assert curves_of(sis, "hv-faint") == default != curves_of(sis)
    expect(sis.get_by_role("button", pressed=True, name="Odd")).to_be_visible()
    sis.get_by_role("slider").press("ArrowRight")
    assert r0_of(sis) == pytest.approx(0.13 / 0.2, rel=1e-12)
    expect(sis.get_by_role("button", pressed=False, name="Odd")).to_be_visible()


def test_a_presets_value_that_has_no_slider_is_listed_until_reset(sis):
    press(sis, "Odd")
    sis.get_by_role("slider").press("ArrowRight")
    expect(sis.locator(".hv-unseen")).to_have_text(re.compile("“Odd” also sets .*: γ = 0.2$"))
    press(sis, "Reset")
    expect(sis.locator(".hv-unseen")).to_be_empty()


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
    assert sis.locator(".hv-end").all_text_contents() == ["1", "10", "100", "1000"]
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
    expect(explorer.get_by_role("status")).to_contain_text("Not defined here")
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
          const panels = box.querySelector("[aria-busy] > .hv-panels");
          const busy = getComputedStyle(panels, "::after").content;
          press("Reset");
          return busy;
        }"""
    )
    assert "Computing" in was_busy and curves_of(reader.explorers[2])
    expect(reader.explorers[2].locator(".hv-trouble")).to_be_empty()


def test_a_finger_moves_a_slider_on_a_phone(visit, small):
    with visit(small, "page.html", viewport=PHONE, is_mobile=True, has_touch=True) as reader:
        explorer = reader.settle().explorers[0]
        track = explorer.locator(".noUi-target")
        for control in [track, *explorer.get_by_role("button").all()]:
            assert min(control.bounding_box()[side] for side in ("width", "height")) >= 40
        track.tap(position={"x": 0.8 * track.bounding_box()["width"], "y": 5})
        assert r0_of(explorer) == pytest.approx(8, abs=0.15)
        assert reader.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
