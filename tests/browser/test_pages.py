"""Every page of the book, and every explorer on it, as a reader's browser shows them."""

from pathlib import Path

import pytest
from playwright.sync_api import expect
from sphinx_external_toc.parsing import parse_toc_yaml
from visits import DESKTOP, PHONE, assert_works, curves_of, cut_off, faulty_formulas, r0_of

import hostvector as hv
from explorers import NOTEBOOKS, ROOT, arguments, model_of, saved_explorers
from hostvector.book.notebooks import listed_notebooks

PAGES = [name.rsplit(".", 1)[0] for name in parse_toc_yaml(ROOT / "_toc.yml")]
FRONT, SCORECARD, CHAPTER = "book/index", "book/scorecard", "notebooks/dengue_fogging.html"
PAPERS = [name.removesuffix(".ipynb") for name in listed_notebooks(ROOT, "The papers")]
WIDE = {"width": 1440, "height": 1000}
MOST_BYTES, MOST_BYTES_WITH_EXPLORER = 700_000, 1_700_000  # gzipped, before figures
LONGER = ["notebooks/zika", "notebooks/dengue_double_infection"]
# The chapter whose explorers each page shows.
LIVE = {name: Path(name).name for name in PAGES if name.removeprefix("notebooks/") in NOTEBOOKS}
LIVE[FRONT] = Path(CHAPTER).stem


class AnyPage:
    """Typesetting a page is most of the cost, so all that is asked of it shares one visit."""

    @pytest.fixture(scope="class")
    @classmethod
    def reader(cls, visit, home, name):
        with visit(home, f"{name}.html") as reader:
            page = reader.settle().page
            reader.folded = {
                "cut off": cut_off(page),
                "height": page.evaluate("document.documentElement.scrollHeight"),
                "first": page.locator("article :is(img, .hv-explorer):visible").evaluate_all(
                    "all => all[0]?.getBoundingClientRect().toJSON()"
                ),
            }
            yield reader.unfold()

    def test_no_code_or_equation_in_sight_is_cut_off(self, reader):
        assert reader.folded["cut off"] == []

    def test_every_formula_is_typeset_and_fits_a_wide_window(self, reader):
        with reader.resized(WIDE) as page:
            assert faulty_formulas(page) == []

    def test_it_is_light(self, reader, name, site):
        limit = MOST_BYTES_WITH_EXPLORER if name in LIVE else MOST_BYTES
        assert reader.weight(site) <= limit

    def test_it_loads_only_what_it_needs(self, reader, name):
        assert bool(reader.explorers) == (name in LIVE)
        scripts = ("requirejs", "html-manager", "anywidget", "hostvector-live")
        assert any(part in url for url in reader.requests for part in scripts) == (name in LIVE)
        assert reader.errors == []

    def test_a_phone_shows_it_and_every_verdict_without_scrolling_sideways(self, reader, name):
        with reader.resized(PHONE) as page:
            assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
            for explorer in reader.explorers:
                assert explorer.evaluate("box => box.scrollWidth <= box.clientWidth")
            verdicts = page.locator(".hv-verdict:visible, .hv-counts :is(th, td)")
            edges = verdicts.evaluate_all("all => all.map(td => td.getBoundingClientRect().right)")
        assert edges or name not in [*PAPERS, SCORECARD]
        assert max(edges, default=0) <= PHONE["width"] and reader.errors == []


class AnyPageWithExplorers(AnyPage):
    def test_the_keyboard_changes_r0_and_the_curves_and_reset_returns(self, reader):
        for explorer in reader.explorers:
            before = r0_of(explorer), curves_of(explorer)
            assert_works(explorer)
            explorer.locator(".hv-tools button:text-is('Reset')").press("Enter")
            assert (r0_of(explorer), curves_of(explorer)) == before
        assert reader.errors == []

    def test_each_preset_shows_the_r0_of_its_exact_values(self, reader, executed, name):
        states = saved_explorers(executed(LIVE[name]))[: 1 if name == FRONT else None]
        for explorer, state in zip(reader.explorers, states, strict=True):
            spec = state["spec"]
            model = model_of(spec)
            for case in reversed(spec["cases"]):
                buttons = explorer.locator(".hv-buttons")
                buttons.get_by_text(case["title"] or "Reset", exact=True).press("Enter")
                try:
                    r0 = model.r0(*arguments(spec, case["values"]))
                except hv.ModelError:
                    assert r0_of(explorer) is None and name not in PAPERS
                    continue
                assert r0_of(explorer) == pytest.approx(r0, rel=1e-9)
                shown = explorer.locator(".hv-r0 strong").inner_text().split("=")[1]
                assert "×" in shown or float(shown.replace("\u202f", "")) == pytest.approx(
                    r0, rel=1e-3
                )

    def test_the_picture_takes_the_explorers_place_in_print(self, reader):
        picture = reader.page.locator(".hv-stand-in").first
        expect(picture).to_be_hidden()
        reader.page.emulate_media(media="print")
        expect(picture).to_be_visible()
        expect(reader.explorers[0]).to_be_hidden()
        reader.page.emulate_media(media="screen")

    def test_axe_finds_nothing_serious_in_either_theme(self, reader):
        for theme in ("light", "dark"):
            assert reader.serious_faults(theme=theme) == []


@pytest.mark.parametrize("name", [name for name in PAGES if name not in LIVE], scope="class")
class TestPage(AnyPage):
    pass


@pytest.mark.parametrize("name", [name for name in LIVE if name not in PAPERS], scope="class")
class TestPageWithExplorers(AnyPageWithExplorers):
    pass


@pytest.mark.parametrize("name", PAPERS, scope="class")
class TestPaper(AnyPageWithExplorers):
    def test_its_figure_or_its_sliders_show_within_a_screen_and_a_half(self, reader):
        first = reader.folded["first"]
        assert first["top"] + min(first["height"], 300) <= 1.5 * DESKTOP["height"]

    def test_folded_it_is_short(self, reader, name):
        assert reader.folded["height"] / DESKTOP["height"] <= (28 if name in LONGER else 22)


@pytest.mark.parametrize("query", ["R0", "R_0"])
def test_a_search_for_r0_finds_its_chapter_first_with_readable_excerpts(visit, home, query):
    with visit(home, f"search.html?q={query}") as reader:
        results = reader.page.locator("ul.search li")
        expect(reader.page.locator(".search-summary")).to_contain_text("Search finished")
        expect(results.locator("p.context")).to_have_count(results.count())
        assert results.first.locator("a").evaluate("a => a.pathname").endswith("_number.html")
        assert results.count() > len(PAPERS)
        excerpts = reader.settle().page.locator("p.context").all_inner_texts()
        assert all(excerpts) and [text for text in excerpts if "\\" in text] == []
        assert results.first.locator("mjx-math").count() and reader.errors == []


@pytest.mark.parametrize(
    ("query", "chapter"),
    [
        ("Bifurcation", "bifurcations"),
        ("next generation matrix", "reproduction_number"),
        ("next-generation matrix", "reproduction_number"),
        ("stochastic", "chance"),
        ("optimal control", "best_campaign"),
    ],
)
def test_a_search_for_a_standard_term_finds_its_chapter_first(visit, home, query, chapter):
    with visit(home, f"search.html?q={query}") as reader:
        first = reader.page.locator("ul.search li a").first
        assert first.evaluate("a => a.pathname").endswith(f"/{chapter}.html")


def test_the_words_of_a_search_are_marked_without_breaking_sliders_or_formulas(visit, home):
    # In a context of its own, where no earlier search has left its words.
    with visit(home, f"{CHAPTER}?highlight=control+beta+fogging", viewport=DESKTOP) as reader:
        expect(reader.settle().page.locator("article h1 .highlighted")).to_have_text("fogging")
        assert_works(reader.explorers[0])
        assert not [formula for formula in faulty_formulas(reader.page) if formula["broken"]]
        assert reader.errors == []


def test_without_javascript_a_picture_stands_in(visit, home):
    with visit(home, CHAPTER, java_script_enabled=False) as reader:
        picture = reader.page.locator(".hv-stand-in").first
        expect(picture).to_be_visible()
        assert picture.bounding_box()["height"] > 200
        assert "R0 is" in picture.get_attribute("alt")
        expect(reader.page.locator(".hv-loading").first).to_be_visible()
        assert reader.page.locator(".hv-answer:visible").count() == 0


def test_sections_keep_their_height_while_they_rest_and_sliders_need_no_mathjax(visit, home):
    with visit(home, None) as reader:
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


def test_from_a_file_a_link_ends_at_its_figure_and_the_explorer_works(visit, site):
    figure = "#fig-dengue_fogging-9"
    with visit(f"{site.as_uri()}/", CHAPTER + figure, viewport=WIDE) as reader:
        expect(reader.settle().page.locator(figure)).to_be_in_viewport(ratio=0.5)
        expect(reader.page.locator(".hv-resting")).to_have_count(0)
        assert_works(reader.explorers[0])
        assert reader.page.locator("mjx-math").count() and faulty_formulas(reader.page) == []
        assert reader.errors == []


def test_an_explorer_works_in_the_student_copy(visit, serve, student_site):
    with visit(serve(student_site), CHAPTER) as reader:
        assert_works(reader.settle().explorers[0])
        assert reader.errors == []
