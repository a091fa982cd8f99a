"""Join the pages of a built site into one page for printing, with its table of contents."""

import html
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

from bs4 import BeautifulSoup, Tag

from hostvector.book import BookError
from hostvector.core.language import tr

TEMPLATE = Path(__file__).with_name("printable.html")
SIDEBAR = "nav.bd-links :is(.caption-text, a.internal)"
ONLY_FOR_SCREENS = "script, noscript, .headerlink, .toctree-wrapper, .hv-loading, .hv-answer"
FOLDED_CODE = "details.hide:not(:has(.cell_output))"


@dataclass(frozen=True)
class Entry:
    """A part of the book, a page, or a section. `target` is an id in the joined page."""

    level: int
    markup: str
    target: str

    @property
    def text(self) -> str:
        """Without LaTeX's signs, which a bookmark would show as they are."""
        words = html.unescape(re.sub("<.*?>", "", self.markup))
        return re.sub(r"\\\((.*?)\\\)", lambda maths: re.sub(r"[\\_{}]", "", maths[1]), words)


class Printable:
    READY = "typeset"  # the title that the page takes once its formulas are typeset

    def __init__(self, site: Path) -> None:
        self.site, self.home = site, _home(site)
        self.front = _read(self.home)
        self.language = str(self.front.select("html")[0].get("lang", ""))
        self.parts = dict(self._listed())
        self.pages = {page: _read(page).select("article.bd-article")[0] for page in self.parts}
        self.ids: dict[tuple[str, str], str] = {}
        for page, article in self.pages.items():
            _unfold(article)
            self._rename(page, article)
        for page, article in self.pages.items():
            self._relink(page, article)
        self.entries = list(self._entries())
        self.title = self.entries[0].text

    def _listed(self) -> Iterator[tuple[Path, str]]:
        """Each page in the order of the sidebar, and the title of the part that it opens."""
        yield self.home, ""
        part = ""
        for item in self.front.select(SIDEBAR):
            if item.name != "a":
                part = item.decode_contents()
            elif path := unquote(urlsplit(str(item["href"])).path):
                yield (self.home.parent / path).resolve(), part
                part = ""

    def _rename(self, page: Path, article: Tag) -> None:
        """Pages have ids in common. These also need no escape as a PDF's destinations."""
        article["id"] = ""
        for element in [article, *article.select("[id]:not(svg *)")]:
            key = page.as_uri(), str(element["id"])
            element["id"] = self.ids.setdefault(key, f"at-{len(self.ids)}")

    def _relink(self, page: Path, article: Tag) -> None:
        for image in article.select("img[src]"):
            image["src"] = urljoin(page.as_uri(), str(image["src"]))
            image["loading"] = "eager"
        for link in article.select("a[href]"):
            address, _, fragment = urljoin(page.as_uri(), str(link["href"])).partition("#")
            if start := self.ids.get((address, "")):
                link["href"] = "#" + self.ids.get((address, unquote(fragment)), start)
            elif address.startswith("file:"):  # a download, which the PDF's reader does not have
                del link["href"]

    def _entries(self) -> Iterator[Entry]:
        level = 0
        for page, article in self.pages.items():
            if self.parts[page]:
                level = 1
                yield Entry(0, self.parts[page], str(article["id"]))
            title = article.h1.decode_contents() if article.h1 else html.escape(page.stem)
            yield Entry(level, _without_links(title), str(article["id"]))
            for section in article.select("section[id]:has(> h2)"):
                heading = _without_links(section.select("h2")[0].decode_contents())
                yield Entry(level + 1, heading, str(section["id"]))

    def whole(self) -> str:
        return self._page("whole", {}, "".join(map(str, self.pages.values())))

    def page_numbers(self, places: Mapping[str, int]) -> str:
        """The contents, with only their numbers visible. `places` counts pages from 0."""
        return self._page("numbers", places, "")

    def _page(self, kind: str, places: Mapping[str, int], articles: str) -> str:
        starts = {article["id"] for article in self.pages.values()}
        rows = [
            f'<a href="#{x.target}" class="level-{x.level} {"start" * (x.target in starts)}">'
            f"<span>{x.markup}</span><b>{places[x.target] + 1 if places else ''}</b></a>"
            for x in self.entries
        ]
        blanks = {"language": self.language, "kind": kind, "head": self._head()}
        blanks |= {"title": self.entries[0].markup, "contents": tr("Contents"), "ready": self.READY}
        blanks |= {"rows": "\n".join(rows), "articles": articles}
        return re.sub(r"\{\{(\w+)\}\}", lambda name: blanks[name[1]], TEMPLATE.read_text("utf-8"))

    def _head(self) -> str:
        """The site's styles, and its MathJax with the book's settings."""
        sheets = (str(link["href"]) for link in self.front.select("link[rel=stylesheet]"))
        tags = [f'<link rel="stylesheet" href="{urljoin(self.home.as_uri(), x)}">' for x in sheets]
        tags += [str(x) for x in self.front.select("script") if "window.MathJax =" in x.text]
        mathjax = self.site / "_static/vendor/mathjax/es5/tex-chtml.js"
        return "\n".join([*tags, f'<script defer src="{mathjax.as_uri()}"></script>'])


def _home(site: Path) -> Path:
    """The first page, to which index.html may only send the reader."""
    index = site / "index.html"
    if not index.is_file():
        raise BookError(f"{site} is not a built site: it has no index.html.")
    refresh = _read(index).select_one("meta[http-equiv=refresh i]")
    return site / unquote(str(refresh["content"]).partition("url=")[2]) if refresh else index


def _read(page: Path) -> BeautifulSoup:
    return BeautifulSoup(page.read_text("utf-8"), "html.parser")


def _without_links(markup: str) -> str:
    return re.sub(r'</?a\b[^>]*>| id="[^"]*"', "", markup)


def _unfold(article: Tag) -> None:
    """Open every fold but folded code. Solutions move to the end, away from their exercises."""
    for element in article.select(f"{ONLY_FOR_SCREENS}, {FOLDED_CODE}"):
        element.extract()
    for fold in article.select("details"):
        fold["open"] = ""
    for number, fold in enumerate(article.select("details.hv-solution:has(> summary)")):
        title, heading = fold.select("summary")[0], fold.find_previous(["h1", "h2", "h3", "h4"])
        name = fold.attrs.setdefault("id", f"hv-printed-solution-{number}")
        link = Tag(name="a", attrs={"href": f"#{name}", "class": "hv-to-solution"})
        link.string = title.get_text()
        if isinstance(heading, Tag):
            title.append(
                BeautifulSoup(f" · {_without_links(heading.decode_contents())}", "html.parser")
            )
        fold.replace_with(link)
        (article.section or article).append(fold)
