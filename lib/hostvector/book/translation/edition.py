"""A book's files in another language, made from the English ones and the catalogues."""

import posixpath
import re
from collections.abc import Iterator
from copy import copy
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote

import nbformat
import yaml
from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from hostvector.book import BookError, read_text
from hostvector.book.course.bank import template_files
from hostvector.book.notebooks import is_notebook, listed_pages, read_notebook
from hostvector.book.settings import own_language, read_yaml
from hostvector.book.site.anchors import jupyterlab_anchor
from hostvector.book.translation import Lookup
from hostvector.book.translation.catalogues import FOLDER, Catalogue, languages_of
from hostvector.book.translation.code import translated_code
from hostvector.book.translation.prose import headings_of, translated_markdown
from hostvector.core.language import in_language, languages, tr, translatable

MANUAL = "book/manual/"  # it stays in English
NOTICE = translatable("This page is model-translated, and no native speaker has reviewed it yet.")
_IMPORT = re.compile(
    r"(?m)^import hostvector as hv\b(?:\\\n|.)*\n?"
    r"(?:(?:from|import) (?:\\\n|[^(#\n])*(?:\([^)]*\))?.*\n?)*"
)
_LINK_TO_SECTION = re.compile(r"\]\(([^()#\s:]*)#([^()\s]+)\)")


class Edition:
    """`files()` gives each file that differs from the English, and fills `catalogues`."""

    def __init__(self, root: Path, language: str) -> None:
        self.root, self.language = root, language
        self.catalogues: dict[str, Catalogue] = {}
        self._headings = cache(self._headings_of)

    @classmethod
    def existing(cls, root: Path, language: str) -> "Edition":
        if language not in (known := languages_of(root)):
            others = ", ".join([own_language(root), *known])
            raise BookError(f"This book has no catalogues for {language!r}. It has: {others}.")
        return cls(root, language)

    def files(self) -> dict[Path, bytes]:
        texts = {name: self._settings(name) for name in ("_config.yml", "_toc.yml")}
        for name in listed_pages(self.root):
            if name.endswith(".ipynb"):
                texts[name] = nbformat.writes(self._notebook(name)) + "\n"
            elif name.endswith(".md"):
                texts[name] = self._markdown(name, read_text(self.root / name))
        for path in template_files(self.root):
            texts[path.relative_to(self.root).as_posix()] = self.question(path, read_text(path))
        return {Path(name): text.encode() for name, text in texts.items()}

    def question(self, path: Path, source: str) -> str:
        return translated_code(source, self._catalogue(f"questions/{path.parent.name}"))

    def shortfall(self) -> str:
        """How much of what was asked for stays in English, or nothing."""
        counts = {name: len(x.faults) for name, x in self.catalogues.items() if x.faults}
        asked = sum(len(catalogue.asked) for catalogue in self.catalogues.values())
        return (
            f"In the edition {self.language!r}, {sum(counts.values())} of {asked} passages stay in "
            f"English, in {', '.join(counts)}. `hostvector translate` lists them."
        ) * bool(counts)

    def _catalogue(self, name: str) -> Catalogue:
        path = self.root / FOLDER / self.language / f"{name}.po"
        return self.catalogues.setdefault(name, Catalogue(path, self.language))

    def _lookup(self, page: str) -> Lookup:
        if page.startswith(MANUAL) or (page.endswith(".md") and is_notebook(self.root / page)):
            return str
        return self._catalogue(str(PurePosixPath(page).with_suffix("")).removeprefix("book/"))

    def _settings(self, name: str) -> str:
        lookup, settings = self._catalogue("settings"), read_yaml(self.root / name)
        for holder, key in _shown_settings(settings):
            holder[key] = lookup(holder[key])
        if name == "_config.yml":
            sphinx = settings.setdefault("sphinx", {}).setdefault("config", {})
            sphinx |= {"language": self.language, "hostvector_translated": True}
            for page, terms in (sphinx.get("hostvector_search") or {}).items():
                terms = [terms] if isinstance(terms, str) else [*map(str, terms)]
                own = [translated_markdown(term, lookup) for term in terms]
                sphinx["hostvector_search"][page] = list(dict.fromkeys([*own, *terms]))
        return yaml.safe_dump(settings, allow_unicode=True, sort_keys=False)

    def _notebook(self, name: str) -> NotebookNode:
        notebook, lookup = read_notebook(self.root / name), self._lookup(name)
        setting = f'\nhv.set_language("{self.language}")\n' * (self.language in languages())
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = self._markdown(name, cell.source)
            elif cell.cell_type == "code":
                in_sight = "hide-input" not in cell.metadata.get("tags", [])
                cell.source = translated_code(cell.source, lookup, comments=in_sight)
                if setting and (found := _IMPORT.search(cell.source)):
                    head, tail = cell.source[: found.end()].rstrip("\n"), cell.source[found.end() :]
                    cell.source, setting = f"{head}\n{setting}{tail}".rstrip("\n"), ""
            for part, key in [("figure", "caption"), ("image", "alt")]:
                if text := cell.metadata.get("mystnb", {}).get(part, {}).get(key):
                    cell.metadata.mystnb[part][key] = lookup(text)
        if notebook.nbformat_minor >= 5:
            with in_language(self.language):  # for JupyterLab: the site has its own notice
                options = {"id": "hv-translated", "metadata": {"tags": ["remove-cell"]}}
                notebook.cells.insert(1, new_markdown_cell(f"*{tr(NOTICE)}*", **options))
        return notebook

    def _markdown(self, page: str, text: str) -> str:
        """A link to a section goes to that section under its translated heading."""

        def link(found: re.Match[str]) -> str:
            target = posixpath.normpath(posixpath.join(posixpath.dirname(page), found[1]))
            anchor = self._headings(target if found[1] else page).get(unquote(found[2]).lower())
            return f"]({found[1]}#{anchor})" if anchor else found[0]

        return _LINK_TO_SECTION.sub(link, translated_markdown(text, self._lookup(page)))

    def _headings_of(self, page: str) -> dict[str, str]:
        if page not in listed_pages(self.root):
            return {}
        if page.endswith(".ipynb"):
            cells = read_notebook(self.root / page).cells
            texts = [cell.source for cell in cells if cell.cell_type == "markdown"]
        else:
            texts = [read_text(self.root / page)]
        if isinstance(lookup := self._lookup(page), Catalogue):
            lookup = copy(lookup)
            lookup.asked = {}  # or the catalogue would list these headings first
        anchors: dict[str, str] = {}
        for heading in (heading for text in texts for heading in headings_of(text)):
            if (new := translated_markdown(heading, lookup)) != heading:
                for old in (jupyterlab_anchor(heading), default_slugify(heading.lstrip("# "))):
                    anchors.setdefault(
                        old.lower(), re.sub("[()]", _percent, jupyterlab_anchor(new))
                    )
        return anchors


def _percent(character: re.Match[str]) -> str:
    return f"%{ord(character[0]):X}"


def _shown_settings(settings: Any) -> Iterator[tuple[dict[str, Any], str]]:
    """Each place in `_config.yml` or `_toc.yml` that holds words for the reader."""
    shown = ("title", "author", "caption", "extra_footer", "hostvector_scorecard_part")
    if isinstance(settings, dict):
        yield from ((settings, key) for key in shown if isinstance(settings.get(key), str))
        settings = list(settings.values())
    for inner in settings if isinstance(settings, list) else ():
        yield from _shown_settings(inner)
