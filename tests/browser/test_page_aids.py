"""Folds, answers, the phone, the scorecard, print and the way to a notebook, on a small book."""

import io

import nbformat
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader
from small_book import HINT, READING, REPOSITORY
from visits import PHONE, assert_works, cut_off, enter

PATH = "a%20folder/reading.html"


@pytest.fixture(scope="module")
def opened(visit, small):
    with visit(small, PATH) as reader:
        yield reader.settle()


@pytest.fixture
def page(opened):
    yield opened.page
    opened.page.evaluate("document.querySelectorAll('details').forEach((d) => d.open = false)")
    assert opened.errors == []


def test_evidence_folds_under_its_title_and_hidden_code_under_a_slim_bar(page):
    first, second = page.locator(".hv-evidence").all()
    assert first.inner_text().strip() == "Why it holds"
    assert second.locator("summary mjx-math").count()
    first.locator("summary").press("Enter")
    assert all(text in first.inner_text() for text in ("FIRST_PROOF", "# no heading", "PROOF_OUT"))
    expect(page.get_by_role("heading", name="Exercises", level=2).last).to_be_visible()
    assert page.locator("details.hide").first.bounding_box()["height"] <= 24


@pytest.mark.parametrize("link", ["Why", "Deep"])
def test_a_link_into_a_fold_opens_it(visit, small, link):
    with visit(small, "index.html") as reader:
        reader.page.get_by_role("link", name=link).click()
        expect(reader.page.get_by_text("# no heading")).to_be_in_viewport()
        expect(reader.page.locator(".hv-evidence[open]")).to_have_count(1)


def test_an_answer_is_checked_by_keyboard_and_the_solution_stays_folded(page):
    box = page.locator(".hv-answer").last
    field = box.get_by_label("Your answer")
    enter(field, "1")
    expect(box.get_by_role("status")).to_have_text(f"Not yet. Yours is too large. Hint: {HINT}")
    field.press_sequentially("/")
    expect(box.locator("output")).to_be_empty()
    field.press_sequentially("17\n")
    expect(box.get_by_role("status")).to_have_text("Correct. You gave 0.058824")
    assert "WORKED_SOLUTION" not in page.locator("article").inner_text()


def test_the_tab_key_passes_over_formulas_and_shows_where_it_is(page):
    page.get_by_role("button", name="Toggle primary sidebar").focus()
    stops = []
    while "Check" not in stops:
        page.keyboard.press("Tab")
        tag, text, ring = page.evaluate(
            """() => {
              const here = document.activeElement;
              const { outlineStyle, boxShadow } = getComputedStyle(here);
              const ring = outlineStyle != "none" || boxShadow != "none";
              return [here.tagName, here.textContent, ring];
            }"""
        )
        stops.append(text)
        assert ring and len(stops) < 60 and tag != "SPAN", (tag, text)
        assert tag != "MJX-CONTAINER" or text.startswith("x+x")  # which scrolls


def test_on_a_phone_a_figure_can_be_enlarged(opened, page):
    with opened.resized(PHONE):
        figure = page.locator(".hv-enlarge").first
        expect(figure.get_by_text("Enlarge")).to_be_visible()
        figure.press("Enter")
        large = page.get_by_role("dialog").get_by_alt_text("A rising line")
        assert large.bounding_box()["width"] > 2 * figure.bounding_box()["width"]
        assert large.bounding_box()["x"] == 0  # or its left part could not be reached
        page.keyboard.press("Escape")
        expect(large).to_have_count(0)
        expect(figure).to_be_focused()


def test_a_table_that_scrolls_says_so_and_no_other_does(opened, page):
    with opened.resized(PHONE):
        expect(page.locator(".hv-cue:visible + *")).to_contain_text("LAST_CELL")
        expect(page.locator(".hv-cue:visible + *")).to_have_attribute("tabindex", "0")
    expect(page.locator(".hv-cue")).to_have_count(0)


def test_the_check_for_what_is_cut_off_sees_long_code_and_a_long_formula(page):
    assert {text.split()[1][:4] for text in cut_off(page)} == {"long", "x+x+"}


def test_a_chapter_prints_whole(page):
    page.evaluate(
        """const { dataset } = document.documentElement;
        dataset.theme = "dark";
        addEventListener("beforeprint", () => (window.printedIn = dataset.theme))"""
    )
    sheets = PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
    assert page.evaluate("[printedIn, document.documentElement.dataset.theme]") == ["light", "dark"]
    texts = [sheet.extract_text() for sheet in sheets]
    for wanted in ("1234567", "LAST_CELL", "FIRST_PROOF", "PROOF_OUTPUT", "cannot be checked"):
        assert wanted in " ".join(" ".join(texts).split())
    for unwanted in ("HIDDEN_CODE", "Show the code", "WORKED_SOLUTION", "Solution", "Enlarge"):
        assert unwanted not in "".join(texts)
    drawn = [sheet.get_contents().get_data().count(b" Do\n") for sheet in sheets]
    assert [text.count("Caption") for text in texts] == drawn and sum(drawn) == 5 > max(drawn)
    assert page.locator("details[open]").count() == 0

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 900})
    too_wide = cut_off(page)
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 1280, "height": 900})
    assert too_wide == []


def test_a_downloaded_notebook_says_what_to_install_and_the_menu_has_it(page):
    def download(name):
        page.get_by_role("button", name="Download this page").press("Enter")
        link = page.locator(".dropdown-download-buttons").get_by_role("link", name=name, exact=True)
        expect(link).to_be_visible()
        answer = page.request.get(link.evaluate("a => a.href"))
        page.keyboard.press("Escape")
        assert answer.ok
        return answer

    first, second, *rest = nbformat.reads(download(".ipynb").text(), 4).cells
    wheel = download("library").url.rpartition("/")[2]
    assert f"pip install {wheel}" in first.source
    assert f"https://raw.githubusercontent.com/{REPOSITORY}/colab/{wheel}" in second.source
    assert rest == READING
    assert "WORKED_SOLUTION" not in download(".ipynb, no solutions").text()


def test_binder_and_colab_open_this_notebook_in_the_workflows_repository(page):
    page.get_by_role("button", name="Run this notebook").press("Enter")
    expect(page.get_by_role("link", name="Binder")).to_have_attribute(
        "href",
        f"https://mybinder.org/v2/gh/{REPOSITORY}/HEAD?urlpath=lab/tree/a%2520folder/reading.ipynb",
    )
    expect(page.get_by_role("link", name="Colab")).to_have_attribute(
        "href",
        f"https://colab.research.google.com/github/{REPOSITORY}/blob/colab/a%20folder/reading.ipynb",
    )
    page.keyboard.press("Escape")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing_serious_in_what_a_reader_presses(visit, small, theme):
    with visit(small, PATH, color_scheme=theme) as reader:
        enter(reader.unfold().page.locator(".hv-answer input").first, "1")
        ours = ".hv-answer, .hv-enlarge, article summary, .hv-fold-link, .hv-verdict"
        assert reader.serious_faults(ours) == []


def test_the_scorecard_leads_with_findings_and_filters_by_paper_and_verdict(visit, small):
    with visit(small, "scorecard.html") as reader:
        page = reader.page
        findings = page.locator("#findings li").all_inner_texts()
        assert [text.split("). ")[1] for text in findings] == [
            "One is one.",
            "Five is five.",
            "Three is four.",
        ]

        def left():
            return page.locator(".hv-claims tbody tr:visible td:nth-child(2)").all_inner_texts()

        assert len(left()) == 7
        page.get_by_label("Verdict").select_option(index=1)
        assert left() == ["Two: 2.0", "Three: 3.0"]
        page.get_by_label("Paper").select_option("Reading")
        assert left() == ["Three: 3.0"]
        expect(page.locator(".hv-filters output")).to_have_text("1 of 7 claims")
        expect(page.locator("article h2", has_text="Explorers")).to_be_hidden()
        page.get_by_label("Verdict").select_option("All")
        verdicts = page.locator(".hv-verdict:visible").all_inner_texts()
        assert len({text[0] for text in verdicts}) == len({text[2:] for text in verdicts}) == 5
        assert reader.serious_faults(".hv-filters") == reader.errors == []


def test_the_scorecards_filters_are_on_a_phones_first_screen_and_outlast_back_and_reload(
    visit, small
):
    with visit(small, "scorecard.html", viewport=PHONE) as reader:
        page = reader.page
        rows = page.locator(".hv-claims tbody tr:visible")
        expect(page.get_by_label("Verdict")).to_be_in_viewport()
        page.get_by_label("Verdict").select_option(index=1)
        expect(rows.first).to_be_in_viewport()
        rows.first.get_by_role("link").click()
        page.wait_for_url("**/page.html#*")
        for leave_and_return in (page.go_back, page.reload):
            leave_and_return()
            expect(page.get_by_label("Verdict")).to_have_value("not-reproduced")
            expect(rows).to_have_count(2)
        page.get_by_role("button", name="Toggle secondary sidebar").click()
        page.locator("dialog[open]").get_by_role("link", name="Findings").click()
        expect(page.locator("#findings h2")).to_be_in_viewport()
        expect(rows).to_have_count(7)


def test_a_marker_shows_a_chapters_explorer_and_nothing_covers_it_on_a_phone(visit, small):
    with visit(small, "index.html", viewport=PHONE) as reader:
        (explorer,) = reader.settle().explorers
        assert_works(explorer)
        # The theme's button to the top shows once the reader scrolls up.
        reader.page.set_viewport_size({"width": 390, "height": 400})
        reader.page.evaluate("scrollTo({ top: 9999, behavior: 'instant' })")
        chart = explorer.locator(".hv-plot")
        covers = chart.evaluate(
            """async (chart) => {
              const found = new Set();
              for (const block of ["center", "end"]) {
                await new Promise(requestAnimationFrame);
                chart.scrollIntoView({ block, behavior: "instant" });
                for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
                const { left, right, top, bottom } = chart.getBoundingClientRect();
                for (let x = left + 2; x < right; x += 20) {
                  for (let y = top + 2; y < bottom - 1; y += 10) {
                    const onTop = document.elementFromPoint(x, y);
                    if (!chart.contains(onTop)) found.add(onTop.outerHTML.slice(0, 60));
                  }
                }
              }
              return [...found];
            }"""
        )
        assert covers == [] and reader.errors == []
