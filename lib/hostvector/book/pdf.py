"""Print a built site as one PDF with Chromium, and link the site's pages to it."""

import html
import logging
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from pypdf import PdfReader, PdfWriter
from pypdf.generic import IndirectObject

from hostvector.book import BookError
from hostvector.book.site.printable import Printable
from hostvector.core.language import in_language, tr

NAME = "book.pdf"
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
LONGEST_PRINT = 1800  # seconds
_LINK = re.compile(r'<ul class="nav bd-sidenav hv-pdf">.*?</ul>')
_END_OF_SIDEBAR = re.compile(r'(?s)<nav class="bd-links.*?(?=</nav>)')


def chromium() -> str:
    names = [chosen] if (chosen := os.environ.get("CHROMIUM")) else BROWSERS
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    raise BookError(
        f"The PDF is printed by Chromium, and there is no program {' or '.join(names)}. "
        "Install Chromium, or set the variable CHROMIUM to the path of Chromium or Chrome."
    )


def write_pdf(site: Path) -> Path:
    """Write `site/book.pdf`, in the language of that site."""
    book = Printable(site.resolve())
    with in_language(book.language):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            _assembled(book, Path(folder)).write(Path(folder, NAME))
            shutil.move(Path(folder, NAME), site / NAME)
        for page in book.pages:
            _link(page, book.site / NAME)
    return site / NAME


def _assembled(book: Printable, folder: Path) -> PdfWriter:
    printed = _printed(book.whole(), folder / "whole.html")
    # Cloning adds objects to Chromium's file, and pypdf would report that as a fault.
    logging.getLogger("pypdf._writer").addFilter(lambda x: "trailer size" not in x.getMessage())
    pdf = PdfWriter(clone_from=printed)
    places = {
        name.lstrip("/"): printed.get_destination_page_number(place) or 0
        for name, place in printed.named_destinations.items()
    }
    # Chromium cannot refer to a page, so the numbers are printed alone and laid over the contents.
    numbers = _printed(book.page_numbers(places), folder / "numbers.html")
    for page, overlay in zip(pdf.pages, numbers.pages, strict=False):
        page.merge_page(overlay)
        page.compress_content_streams()
    parents: dict[int, IndirectObject] = {}
    for entry in book.entries:
        parent = parents.get(entry.level - 1)
        parents[entry.level] = pdf.add_outline_item(
            title=entry.text,
            page_number=places[entry.target],
            parent=parent,
            is_open=entry.level == 0,
        )
    pdf.add_metadata({"/Title": book.title})
    pdf.page_mode = "/UseOutlines"
    return pdf


def _printed(markup: str, page: Path) -> PdfReader:
    page.write_text(markup, "utf-8")
    pdf = page.with_suffix(".pdf")
    options = ["--headless", "--no-pdf-header-footer", "--disable-pdf-tagging"]
    options += ["--disable-background-networking", f"--user-data-dir={page.parent / 'profile'}"]
    # Virtual time passes only while the page is idle, so this waits for MathJax and its fonts.
    options += ["--virtual-time-budget=60000", f"--print-to-pdf={pdf}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--no-sandbox")  # Chromium has no sandbox for root
    command = [chromium(), *options, page.as_uri()]
    try:
        run = subprocess.run(command, capture_output=True, timeout=LONGEST_PRINT)
    except subprocess.TimeoutExpired:
        raise BookError(f"Chromium did not print the PDF in {LONGEST_PRINT} seconds.") from None
    if run.returncode or not pdf.is_file():
        cause = run.stderr.decode(errors="replace").strip()[-600:]
        raise BookError(f"The site is built, but Chromium could not print it. {cause}")
    reader = PdfReader(pdf)
    if not reader.metadata or reader.metadata.title != Printable.READY:
        raise BookError("The site is built, but MathJax did not typeset the formulas of the PDF.")
    return reader


def _link(page: Path, pdf: Path) -> None:
    """A later build replaces the whole site, so no link is left without its file."""
    address = Path(os.path.relpath(pdf, page.parent)).as_posix()
    words = html.escape(tr("The whole book as a PDF ({size} MB)", size=_megabytes(pdf)))
    link = f'<a class="reference" href="{address}">{words}</a>'
    item = f'<ul class="nav bd-sidenav hv-pdf"><li class="toctree-l1">{link}</li></ul>'
    markup = _LINK.sub("", page.read_text("utf-8"))
    page.write_text(_END_OF_SIDEBAR.sub(lambda nav: nav[0] + item, markup, count=1), "utf-8")


def _megabytes(file: Path) -> int:
    return max(1, round(file.stat().st_size / 1e6))
