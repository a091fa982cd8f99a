"""Every page of the book, and every explorer on it, as a reader's browser shows them."""

import pytest
from playwright.sync_api import expect
from sphinx_external_toc.parsing import parse_toc_yaml
from visits import PHONE, assert_works, curves_of, faulty_formulas, r0_of

from explorers import NOTEBOOKS, ROOT, arguments, model_of, saved_explorers

PAGES = [name.rsplit(".", 1)[0] for name in parse_toc_yaml(ROOT / "_toc.yml")]
CHAPTER = "notebooks/dengue_fogging.html"


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_typeset_fits_its_column_and_loads_only_what_it_needs(visit, home, name):
    with visit(home, f"{name}.html") as reader:
        page = reader.settle().page
        assert faulty_formulas(page) == []
        has_explorer = name.removeprefix("notebooks/") in NOTEBOOKS
        assert bool(reader.explorers) == has_explorer
        scripts = ("requirejs", "html-manager", "anywidget", "hostvector-live")
        assert any(part in url for url in reader.requests for part in scripts) == has_explorer

        page.set_viewport_size(PHONE)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        for explorer in reader.explorers:
            assert explorer.evaluate("box => box.scrollWidth <= box.clientWidth")
        assert reader.errors == []


@pytest.mark.parametrize("name", NOTEBOOKS, scope="class")
class TestExplorers:
    @pytest.fixture(scope="class")
    @classmethod
    def reader(cls, visit, home, name):
        with visit(home, f"notebooks/{name}.html") as reader:
            assert reader.settle().explorers
            yield reader

    def test_the_keyboard_changes_r0_and_the_curves_and_reset_returns(self, reader):
        for explorer in reader.explorers:
            before = r0_of(explorer), curves_of(explorer)
            assert_works(explorer)
            explorer.get_by_role("button", name="Reset", exact=True).press("Enter")
            assert (r0_of(explorer), curves_of(explorer)) == before
        assert reader.errors == []

    def test_each_preset_shows_the_r0_of_its_exact_values(self, reader, executed, name):
        states = saved_explorers(executed(name))
        for explorer, state in zip(reader.explorers, states, strict=True):
            spec = state["spec"]
            model = model_of(spec)
            for case in reversed(spec["cases"]):
                title = case["title"] or "Reset"
                explorer.get_by_role("button", name=title, exact=True).press("Enter")
                r0 = model.r0(*arguments(spec, case["values"]))
                assert r0_of(explorer) == pytest.approx(r0, rel=1e-9)
                shown = explorer.locator(".hv-r0 strong").inner_text().split("=")[1]
                assert "×" in shown or float(shown.replace(",", "")) == pytest.approx(r0, rel=1e-3)

    @pytest.mark.parametrize("theme", ["light", "dark"])
    def test_axe_finds_nothing_serious(self, reader, theme):
        reader.page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        assert reader.serious_faults() == []

    def test_the_picture_takes_the_explorers_place_in_print(self, reader):
        picture = reader.page.locator(".hv-stand-in").first
        expect(picture).to_be_hidden()
        reader.page.emulate_media(media="print")
        expect(picture).to_be_visible()
        expect(reader.explorers[0]).to_be_hidden()
        reader.page.emulate_media(media="screen")


def test_without_javascript_a_picture_stands_in(visit, home):
    with visit(home, CHAPTER, java_script_enabled=False) as reader:
        picture = reader.page.locator(".hv-stand-in").first
        expect(picture).to_be_visible()
        assert picture.bounding_box()["height"] > 200
        assert "R0 is" in picture.get_attribute("alt")


@pytest.mark.parametrize("path", [CHAPTER, "book/scorecard.html"])
def test_a_phone_shows_every_verdict_without_scrolling_sideways(visit, home, path):
    with visit(home, path, viewport=PHONE) as reader:
        verdicts = reader.settle().page.locator("td:last-child", has_text="reproduced")
        edges = verdicts.evaluate_all("all => all.map(td => td.getBoundingClientRect().right)")
        assert edges and max(edges) <= PHONE["width"]


def test_a_link_to_a_figure_ends_at_that_figure_once_the_page_has_loaded(visit, home):
    figure = "#fig-dengue_fogging-9"
    with visit(home, CHAPTER + figure) as reader:
        expect(reader.settle().page.locator(figure)).to_be_in_viewport(ratio=0.5)
        expect(reader.page.locator(".hv-resting")).to_have_count(0)


def test_sections_keep_their_height_while_they_rest_and_sliders_need_no_mathjax(visit, home):
    with visit(home, "index.html") as reader:
        page = reader.page
        page.route("**/tex-chtml.js*", lambda route: route.abort())  # so no section is woken
        page.goto(home + CHAPTER)
        expect(page.locator(".hv-ready")).to_have_count(1)
        assert_works(reader.explorers[0])
        resting, awake = page.locator(".hv-resting").evaluate_all(
            """(sections) => {
              const heights = () => sections.map((section) => section.offsetHeight);
              const resting = heights();
              for (const section of sections) section.classList.remove("hv-resting");
              return [resting, heights()];
            }"""
        )
        assert resting and resting == pytest.approx(awake, rel=0.02)


def test_an_explorer_works_from_a_file(visit, site):
    with visit(f"{site.as_uri()}/", CHAPTER) as reader:
        assert_works(reader.settle().explorers[0])
        assert reader.page.locator("mjx-math").count() and faulty_formulas(reader.page) == []
        assert reader.errors == []


def test_an_explorer_works_in_the_student_copy(visit, serve, student_site):
    with visit(serve(student_site), CHAPTER) as reader:
        assert_works(reader.settle().explorers[0])
        assert reader.errors == []
