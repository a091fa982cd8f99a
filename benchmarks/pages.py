"""Weigh the pages of the built site in Chromium: `python benchmarks/pages.py [SITE]`.

A weight is the sum of all files that a first visit asks for, each gzipped at level 6, until the
formulas are typeset and the explorers are ready. The window is a phone's, and is not scrolled.
The limits before figures are 700 kB, and 1700 kB for a page with an explorer.
"""

import gzip
import os
import shutil
import sys
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from playwright.sync_api import Browser, ViewportSize, sync_playwright

PHONE: ViewportSize = {"width": 390, "height": 844}
READY = "() => ![...document.querySelectorAll('.hv-live:not(.hv-ready)')].some(e => e.offsetHeight)"
TYPESET = "MathJax.startup.promise.then(() => document.fonts.ready).then(() => 0)"


@cache
def gzipped(address: str) -> int:
    file = Path(url2pathname(urlsplit(address).path))
    return len(gzip.compress(file.read_bytes(), compresslevel=6))


def weigh(browser: Browser, file: Path) -> list[str]:
    """Whether a page has an explorer, and its kB: before figures, of the first ones, and of all."""
    with browser.new_context(viewport=PHONE) as context:
        page, asked = context.new_page(), set()
        page.on("request", lambda request: asked.add(request.url))
        page.goto(file.as_uri())
        page.evaluate(TYPESET)
        page.wait_for_function(READY)
        pictures = page.locator("img[src*='_images/']").evaluate_all("all => all.map(i => i.src)")
        has_explorer = page.locator(".hv-live").count() > 0
    files, figures = {url for url in asked if url.startswith("file:")}, set(pictures)
    sizes = (sum(map(gzipped, each)) for each in (files - figures, files & figures, figures))
    return ["yes" if has_explorer else "no", *(f"{size / 1000:.0f} kB" for size in sizes)]


def main() -> None:
    site = Path(
        sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1] / "_build/html"
    ).resolve()
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        print("Chromium is not installed, so the pages are not weighed.")
        return
    print("| Page | Explorer | Before figures | Figures at first | All figures |")
    print("| --- | --- | ---: | ---: | ---: |")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for file in sorted([*site.glob("book/*.html"), *site.glob("notebooks/*.html")]):
            print(f"| {' | '.join([file.stem, *weigh(browser, file)])} |", flush=True)
    print("\n" + __doc__.split("\n\n")[1])


if __name__ == "__main__":
    main()
