"""A large explorer under a finger, on a page that holds nothing else."""

import json

import pytest
from ipywidgets.embed import dependency_state, embed_data
from playwright.sync_api import expect
from visits import curves_of, enter, press

import hostvector as hv
from hostvector.book.site.scripts import install_scripts
from hostvector.papers import west_nile

SCREEN = {"width": 390, "height": 700}  # what a browser's own bars leave
PAGE = """<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<body style="margin: 300px 12px 900px; font-family: sans-serif">
<script type="application/vnd.jupyter.widget-state+json">{state}</script>
<script type="application/vnd.jupyter.widget-view+json">{view}</script>
<script src="requirejs/require.js"></script>
<script>requirejs.config({{paths: {{anywidget: "anywidget/index"}}}})</script>
<script src="html-manager/dist/embed-amd.js"></script>"""


@pytest.fixture(scope="module")
def reader(visit, serve, tmp_path_factory):
    explorer = hv.explore(
        west_nile.model,
        west_nile.parameters,
        west_nile.initial,
        [0, 100],
        sliders=[
            hv.Slider("Pi_M", "Mosquito recruitment", 1, 200_000),
            hv.Slider("d_B", "Death rate of infected birds", 1e-6, 1e-3),
            *(hv.Slider(name, "A rate", 0, 1) for name in ("mu_M", "mu_B", "mu_H")),
        ],
        presets={"More birds": {"B_i": 77}},
    )
    data = embed_data(explorer, state=dependency_state(explorer, drop_defaults=False))
    state, view = json.dumps(data["manager_state"]), json.dumps(data["view_specs"][0])
    folder = tmp_path_factory.mktemp("phone")
    install_scripts(folder)
    (folder / "page.html").write_text(PAGE.format(state=state, view=view), encoding="utf-8")
    with visit(serve(folder), "page.html", viewport=SCREEN, is_mobile=True, has_touch=True) as one:
        expect(one.page.locator(".hv-explorer[data-r0]")).to_be_visible()
        yield one


@pytest.fixture
def explorer(reader):
    press(reader.explorers[0], "Reset")
    return reader.explorers[0]


def swipe(element, across, down):
    """Move a finger from the middle of an element."""
    element.evaluate("(element) => element.scrollIntoView({block: 'center'})")
    box = element.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    send = element.page.context.new_cdp_session(element.page).send
    for k in range(6):
        finger = [{"x": x + across * k / 5, "y": y + down * k / 5}]
        kind = "touchMove" if k else "touchStart"
        send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": finger})
    element.page.wait_for_timeout(200)  # a finger that rests first does not fling the page
    send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_each_chart_shares_the_screen_with_each_slider(explorer):
    tabs = explorer.locator(".hv-tab").all()
    assert len(tabs) == 3
    for tab, slider in zip(tabs, explorer.get_by_role("slider").all()[::2], strict=True):
        tab.tap()
        slider.focus()
        explorer.evaluate("(box) => box.scrollIntoView({block: 'end'})")
        chart = explorer.locator(".hv-plot:visible")
        expect(chart).to_contain_text(tab.inner_text())
        expect(chart).to_be_in_viewport(ratio=1)
        expect(slider).to_be_in_viewport()


@pytest.mark.parametrize("part", [".noUi-target", ".noUi-handle"])
def test_a_scroll_that_starts_on_a_slider_leaves_its_value(explorer, part):
    field, curves = explorer.locator(".hv-field").first, curves_of(explorer)
    before, control = field.input_value(), explorer.locator(part).first
    swipe(control, 20, 120)
    assert control.bounding_box()["y"] > SCREEN["height"] / 2 + 30
    assert (field.input_value(), curves_of(explorer)) == (before, curves)
    swipe(control, -90, 10)
    expect(field).not_to_have_value(before)


@pytest.mark.parametrize(("typed", "refusals"), [("1234", 0), ("-1", 1)])
def test_a_typed_value_is_entered_or_refused_when_another_track_is_touched(
    explorer, typed, refusals
):
    first, second, *_ = explorer.locator(".hv-field").all()
    before, other = first.input_value(), second.input_value()
    first.fill(typed)
    explorer.locator(".noUi-target").nth(1).tap(position={"x": 20, "y": 30})
    expect(first).to_have_value(before if refusals else typed)
    if refusals:  # which has moved the track
        explorer.get_by_role("slider").nth(1).press("End")
    expect(second).not_to_have_value(other)
    expect(explorer.locator(".hv-refusal")).to_have_count(refusals)


def test_a_separator_is_read_by_the_range_or_else_refused(explorer):
    field = explorer.locator(".hv-field").first
    for typed, used in [("12 500", 12500), ("1.234,5", 1234.5), ("1,25", 1.25), ("1.125", 1.125)]:
        enter(field, typed)
        assert float(field.input_value().replace("\u202f", "")) == used
    enter(field, "1,500")
    expect(explorer.locator(".hv-refusal")).to_contain_text("may mean 1.5 or 1500")
    expect(field).to_have_value("1.125")


def test_a_small_number_is_shown_whole(explorer):
    field = explorer.locator(".hv-field").nth(1)
    for typed in (field.input_value(), "3.95e-5"):
        enter(field, typed)
        expect(field).to_have_value(typed)
        assert "e-5" in typed and field.evaluate("(box) => box.scrollWidth <= box.clientWidth")


def test_a_presets_initial_condition_stays_in_sight(explorer):
    press(explorer, "More birds")
    explorer.get_by_role("slider").first.press("ArrowLeft")
    expect(explorer.locator(".hv-unseen")).to_contain_text("Bi(0) = 77")
