"""The words of the themes' own controls, from the library's catalogue.

The themes have no catalogue for some languages, and write a few labels without gettext.
"""

import html
import re
from gettext import NullTranslations
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.locale import translators

from hostvector.book.site.pages import script_json
from hostvector.core.language import SOURCE_LANGUAGE, language, tr, translatable

# Each is the theme's own English, letter for letter.
IN_PAGES = (
    translatable("Skip to main content"),
    translatable("Back to top"),
    translatable("Search"),
    translatable("Search this book..."),
    translatable("Please activate JavaScript to enable the search functionality."),
    translatable("Color mode"),
    translatable("Light"),
    translatable("Dark"),
    translatable("System Settings"),
    translatable("Contents"),
    translatable("Link to this heading"),
    translatable("Link to this image"),
    translatable("Link to this equation"),
    translatable("previous"),
    translatable("previous page"),
    translatable("next"),
    translatable("next page"),
    translatable("Download source file"),
    translatable("Source repository"),
    translatable("Repository"),
    translatable("Version warning"),
    translatable("Main"),
    translatable("Page"),
    translatable("Toggle primary sidebar"),
    translatable("Toggle secondary sidebar"),
    translatable("Toggle hidden content"),
)
IN_SCRIPTS = (
    translatable("Searching"),
    translatable("Preparing search..."),
    translatable("Search finished, found ${resultCount} page(s) matching the search query."),
    translatable(
        "Your search did not match any documents. Please make sure that all words are spelled "
        "correctly and that you've selected enough categories."
    ),
    translatable("Hide Search Matches"),
    translatable("Copy"),
    translatable("Copy to clipboard"),
    translatable("Copied!"),
    translatable("Failed to copy"),
)
_CONTROL = re.compile(r"<(?:aside|button|input|nav|summary)\b[^<>]*>")
_LABEL = re.compile(r'(\s(?:aria-label|placeholder|title)=")([^"]*)')


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _add_words, priority=960)  # once the language has been set
    app.connect("build-finished", _label_pages)


class _OursFirst(NullTranslations):
    def gettext(self, message: str) -> str:
        ours = tr(message) if message in IN_PAGES else message
        return ours if ours != message else super().gettext(message)


def _add_words(app: Sphinx, _: Config) -> None:
    if language() == SOURCE_LANGUAGE:
        return
    for key in [("general", "sphinx"), ("general", "booktheme")]:
        ours = _OursFirst()
        if key in translators:
            ours.add_fallback(translators[key])
        translators[key] = ours
    app.translator = translators["general", "sphinx"]
    words = script_json({english: tr(english) for english in IN_SCRIPTS})
    app.add_js_file(None, body=words, type="application/json", id="hv-controls")
    app.add_js_file("hostvector-languages.js", loading_method="defer", priority=450)


def _label_pages(app: Sphinx, failure: Exception | None) -> None:
    if failure or language() == SOURCE_LANGUAGE or app.builder.name not in ("html", "dirhtml"):
        return
    builder: Any = app.builder
    for name in [*app.env.found_docs, "search", "genindex"]:
        if (page := Path(builder.get_outfilename(name))).is_file():
            text = _CONTROL.sub(lambda tag: _LABEL.sub(_label, tag[0]), page.read_text("utf-8"))
            page.write_text(text, "utf-8")


def _label(found: re.Match[str]) -> str:
    return found[1] + html.escape(tr(found[2])) if found[2] in IN_PAGES else found[0]
