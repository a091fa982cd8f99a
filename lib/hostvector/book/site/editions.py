"""A Sphinx extension: the switch between a site's languages, and the notice on a translation."""

import html
import posixpath
from typing import Any

from babel import Locale
from sphinx.application import Sphinx

from hostvector.book.translation.edition import MANUAL, NOTICE
from hostvector.core.language import SOURCE_LANGUAGE, language, tr


def setup(app: Sphinx) -> None:
    app.setup_extension("hostvector.book.site.controls")
    app.add_config_value("hostvector_translated", False, "html")
    app.add_config_value("hostvector_editions", [], "html")  # the languages beside English
    app.add_config_value("hostvector_folder", "", "html")  # of this one, from the top of the site
    app.connect("html-page-context", _add_switch)


def folder_of(language: str) -> str:
    """Where an edition is, from the top of the site."""
    return "" if language == SOURCE_LANGUAGE else language


def _add_switch(app: Sphinx, page: str, _: str, context: dict[str, Any], *__: Any) -> None:
    if "body" not in context:
        return
    here, uri = app.config.hostvector_folder, app.builder.get_target_uri(page)

    def link(code: str, kind: str, text: str) -> str:
        start = posixpath.dirname(posixpath.join("/", here, uri))
        address = posixpath.relpath(posixpath.join("/", folder_of(code), uri), start)
        return (
            f'<a class="{kind}" href="{html.escape(address)}" hreflang="{code}">'
            f"{html.escape(text)}</a>"
        )

    editions = app.config.hostvector_editions
    others = [x for x in [SOURCE_LANGUAGE, *editions] if editions and folder_of(x) != here]
    links = [link(x, "hv-switch", Locale.parse(x).get_display_name() or x) for x in others]
    # Not paragraphs, or a search would show them as a page's excerpt.
    top = f'<div class="hv-languages">{" ".join(links)}</div>' if links else ""
    if app.config.hostvector_translated:
        words = [html.escape(tr(NOTICE))]
        if page.startswith(MANUAL):
            words = [html.escape(tr("The manual and Python's error messages are in English."))]
        elif here and editions:
            words.append(link(SOURCE_LANGUAGE, "hv-original", tr("Read the English original.")))
        top += f'<div class="hv-translated">{" ".join(words)}</div>'
    context["body"] = top + context["body"]
    if links and language() == SOURCE_LANGUAGE:  # every page of a translation has it
        app.add_js_file("hostvector-languages.js", loading_method="defer", priority=450)
