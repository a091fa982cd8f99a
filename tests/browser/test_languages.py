"""The Indonesian edition in a browser, on a desktop and on a phone."""

import pytest
from playwright.sync_api import expect
from visits import DESKTOP, PHONE, assert_works, enter, faulty_formulas

CHAPTER = "notebooks/dengue_fogging.html"
pytestmark = pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])


def test_the_switch_leads_to_the_same_place_and_back(visit, home, viewport):
    with visit(home, "notebooks/mosquito.html#exercises", viewport=viewport) as reader:
        page = reader.settle().page
        for language, heading in [("id", "Latihan"), ("en", "Exercises")]:
            box = page.locator(".hv-switch").bounding_box()  # its `click` would scroll the page
            page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
            page.wait_for_url(lambda url, language=language: ("/id/" in url) == (language == "id"))
            expect(page.locator("html")).to_have_attribute("lang", language)
            expect(reader.settle().page.locator("h2", has_text=heading)).to_be_in_viewport()
        assert reader.errors == []


def test_a_search_finds_an_indonesian_term(visit, home, viewport):
    with visit(home, "id/search.html?q=bifurkasi", viewport=viewport) as reader:
        first = reader.page.locator("ul.search li a").first
        assert first.evaluate("a => a.pathname").endswith("/id/notebooks/bifurcations.html")
        expect(reader.page.locator(".search-summary")).to_contain_text("Pencarian selesai")


def test_an_explorer_and_an_answer_box_speak_indonesian(visit, home, viewport):
    with visit(home, f"id/{CHAPTER}", viewport=viewport) as reader:
        page, explorer = reader.settle().page, reader.explorers[0]
        assert_works(explorer)
        expect(explorer).to_contain_text("Atur ulang")
        box = page.locator(".hv-answer").nth(3)  # R0 with twice the fogging
        for typed, reply in [("0,7", "Belum tepat"), ("0,534", "Benar")]:
            enter(box.locator("input"), typed)
            expect(box.locator("output")).to_contain_text(reply)
        assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
        assert not [formula for formula in faulty_formulas(page) if formula["broken"]]
        assert reader.errors == []
