"""Where links and searches lead, and what a page loads on the way, on a small book."""

import re

import pytest
from playwright.sync_api import expect
from small_book import LINKS, ODD_ID
from visits import AT_REST, PHONE

PATH = "a%20folder/reading.html"
NO_ANCHORING = "* { overflow-anchor: none !important; }"
TOP = "element => element.getBoundingClientRect().top"


@pytest.mark.parametrize(("path", "count"), [("scorecard.html", 10), (PATH, 7)])
def test_each_finding_and_each_claim_leads_to_the_code_that_makes_it(visit, small, path, count):
    with visit(small, path) as reader:
        claims = reader.page.locator(".hv-claims tbody tr, article li")
        links = claims.evaluate_all(
            """all => all.map((claim) => [
              claim.querySelector("a").href,
              claim.querySelector("a").textContent,
              claim.textContent.match(/One|Two|Three|Five|Six|Seven|Eight/)[0],
            ])"""
        )
        assert len(links) == count
        for address, where, what in sorted(links):
            reader.page.goto(address.split("#")[0] + "#top")
            reader.page.locator("details").evaluate_all("all => all.forEach(d => d.open = false)")
            reader.page.goto(address)
            code = reader.page.locator(":target + .cell .cell_input")
            expect(code).to_contain_text(f'"{where}", "{what}"')
            expect(code).to_be_in_viewport()
        assert reader.errors == []


@pytest.mark.parametrize(("number", "text"), list(enumerate(LINKS.values())))
def test_a_link_may_use_jupyterlabs_anchor_or_one_from_a_cells_metadata(visit, small, number, text):
    with visit(small, "index.html") as reader:
        reader.page.get_by_role("link", name=f"Link {number}").click()
        place = reader.page.locator("article").get_by_text(text).first
        expect(place).to_be_in_viewport()
        assert reader.settle() and place.evaluate(TOP) < 300


def test_a_caption_stands_once_and_an_anchor_stays_text(visit, small):
    with visit(small, PATH) as reader:
        article = reader.page.locator("article")
        assert article.inner_text().count("Caption 5") == 1
        expect(article.locator("#old-figure + .cell #fig-5 figcaption em")).to_have_text("a cell")
        assert ODD_ID in article.locator(".hv-anchor").evaluate_all("all => all.map(a => a.id)")
        expect(article.get_by_role("link", name="Down")).to_have_attribute("href", "#exercises")


def test_a_folds_title_offers_its_link(visit, small):
    with visit(small, PATH) as reader:
        folds = reader.page.locator(".hv-fold")
        for fold in (folds.first, folds.last):
            fold.locator("..").get_by_role("link", name="Link to this part").click()
            expect(fold).to_have_attribute("open", "")
            reader.page.reload()
            expect(fold).to_have_attribute("open", "")


def test_without_scroll_anchoring_a_link_stays_at_its_place_until_the_reader_moves(visit, small):
    with visit(small, f"{PATH}#old-heading", viewport=PHONE) as reader:
        page = reader.settle().page
        page.add_style_tag(content=NO_ANCHORING)

        def top_after_the_text_above_grows():
            page.locator("#story p").first.evaluate(
                "p => p.style.height = p.offsetHeight + 700 + 'px'"
            )
            page.evaluate(AT_REST)
            return page.locator(":target").evaluate(TOP)

        assert 0 < top_after_the_text_above_grows() < 150
        page.keyboard.press("Shift")
        assert top_after_the_text_above_grows() > 700


def test_on_a_phone_the_contents_close_when_a_section_is_chosen(visit, small):
    with visit(small, PATH, viewport=PHONE) as reader:
        page = reader.settle().page
        page.get_by_role("button", name="Toggle secondary sidebar").click()
        page.locator("dialog[open]").get_by_role("link", name="Exercises").click()
        expect(page.locator("dialog[open]")).to_have_count(0)
        page.evaluate(AT_REST)
        expect(page.locator("#exercises h2")).to_be_in_viewport()


def test_a_result_of_a_search_opens_at_the_word(visit, small):
    with visit(small, "search.html?q=kingfishers") as reader:
        result = reader.page.locator("ul.search li a")
        expect(result).to_have_attribute("href", re.compile("passage="))
        result.click()
        reader.page.wait_for_url("**/reading.html*")
        expect(reader.settle().page.get_by_text("kingfisher")).to_be_in_viewport()
        assert reader.errors == []


def test_a_figure_has_its_room_before_it_loads_and_no_unused_script_loads(visit, small):
    def height(with_figures):
        with visit(small, None, viewport=PHONE) as reader:
            held = []
            if not with_figures:
                reader.page.route("**/_images/*", lambda route: held.append(route))
            reader.page.goto(small + PATH, wait_until="domcontentloaded")
            figure = reader.page.locator("figure img").first
            expect(figure).to_have_attribute("loading", "lazy")
            if with_figures:
                figure.evaluate("image => image.decode()")
                assert not re.search("fontawesome|searchindex", " ".join(reader.settle().requests))
            found = figure.bounding_box()["height"]
            for route in held:
                route.abort()
            return found

    assert 100 < height(with_figures=False) == pytest.approx(height(with_figures=True), abs=1)


def test_a_script_that_fails_to_load_is_not_sought_at_another_address(visit, small):
    with visit(small, None, viewport=PHONE) as reader:
        reader.page.route("**/anywidget/index.js*", lambda route: route.abort())
        with reader.page.expect_request(re.compile("anywidget@")):  # the second attempt
            reader.page.goto(f"{small}index.html")
        expect(reader.page.locator(".hv-loading")).to_contain_text("could not be loaded")
        assert [error for error in reader.errors if error.startswith("Asked for")] == []
