"""The Sphinx extension that `_config.yml` names: it builds the pages from papermill's runs."""

import glob
import re
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config

from hostvector.book import BookError
from hostvector.book.notebooks import listed_notebooks, read_notebook
from hostvector.book.run.execute import executed_path, run_notebooks
from hostvector.book.site.anchors import AcceptAnchors, KeepFigureNames
from hostvector.book.site.launch import exercise_downloads, launch_buttons, write_downloads
from hostvector.book.site.markers import fill_markers
from hostvector.book.site.pages import WIDGET_STATE, prepare_page, script_json
from hostvector.book.site.scripts import install_scripts
from hostvector.book.site.weight import lighten
from hostvector.book.site.wheel import wheel_name
from hostvector.book.site.words import script_words
from hostvector.core.language import SOURCE_LANGUAGE, languages, set_language, tr

# The scripts that a page loads only if it holds this text.
SCRIPTS = {
    '<form class="hv-answer"': "hostvector-answers.js",
    '<form class="hv-filters"': "hostvector-scorecard.js",
}


def setup(app: Sphinx) -> None:
    """Connect the extension to Sphinx."""
    app.setup_extension("hostvector.book.site.authoring")
    app.setup_extension("hostvector.book.site.editions")
    app.add_config_value("hostvector_scorecard_part", "", "env")
    app.add_config_value("hostvector_search", {}, "env")
    app.connect("config-inited", _configure, priority=950)  # once _toc.yml has been read
    app.connect("builder-inited", _prepare)
    app.connect("env-get-outdated", _outdated)
    app.connect("source-read", _read)
    app.connect("html-page-context", _add_scripts)
    app.connect("html-page-context", _add_buttons, priority=600)  # after the theme's
    app.connect("build-finished", _add_downloads)
    app.connect("build-finished", _lighten)
    app.add_transform(KeepFigureNames)
    app.add_transform(AcceptAnchors)
    app.connect("doctree-resolved", _mark_tables)
    app.connect("doctree-resolved", _add_search_terms)
    app.add_css_file("hostvector.css", priority=900)
    app.add_css_file("hostvector-icons.css", priority=900)
    app.add_js_file("hostvector-page.js", loading_method="defer")
    # A title with mathematics shows in the sidebar of every page.
    app.set_html_assets_policy("always")


def _configure(app: Sphinx, config: Config) -> None:
    set_language(config.language if config.language in languages() else SOURCE_LANGUAGE)
    app.add_js_file(None, body=script_json(script_words()), type="application/json", id="hv-words")
    config.html_static_path = [
        *config.html_static_path,
        str(Path(__file__).parent / "site" / "static"),
    ]
    config.mathjax_path = "vendor/mathjax/es5/tex-chtml.js"
    # Or the Tab key would stop at each of a chapter's hundreds of formulas.
    settings = config.mathjax3_config = config.mathjax3_config or {}
    for key in ("options", "menuOptions", "settings"):
        settings = settings.setdefault(key, {})
    settings.setdefault("inTabOrder", False)
    if config.external_toc_exclude_missing and (toc := getattr(config, "external_site_map", None)):
        # `only_build_toc_files` alone does nothing in a folder whose name has square brackets.
        names = [*map(glob.escape, toc), *toc.globs()]
        suffixes = ["", *config.source_suffix]
        config.include_patterns = [name + suffix for name in names for suffix in suffixes]


def _prepare(app: Sphinx) -> None:
    root = Path(app.srcdir)
    try:
        names = listed_notebooks(root)
        if app.builder.format == "html":
            install_scripts(Path(app.outdir, "_static", "vendor"))
        run_notebooks(root, names)
    except BookError as error:
        # Jupyter Book would bury any other exception under its own traceback.
        raise SystemExit(str(error)) from error


def _outdated(app: Sphinx, *_: Any) -> set[str]:
    """Every page: Sphinx sees neither a new run nor a new chapter for the scorecard."""
    return app.env.found_docs


def _notebook_of(app: Sphinx, docname: str) -> str | None:
    """The path of the notebook behind a page, if there is one."""
    name = Path(app.env.doc2path(docname, False)).as_posix()
    return name if name in listed_notebooks(Path(app.srcdir)) else None


def _read(app: Sphinx, docname: str, source: list[str]) -> None:
    root = Path(app.srcdir)
    if name := _notebook_of(app, docname):
        notebook = read_notebook(executed_path(root, name))
        prepare_page(notebook)
        source[0] = nbformat.writes(notebook)
    else:
        source[0] = fill_markers(source[0], root, docname, app.config.hostvector_scorecard_part)


def _add_scripts(app: Sphinx, page: str, _: str, context: dict[str, Any], *__: Any) -> None:
    body = context.get("body", "")
    if f'<script type="{WIDGET_STATE}">' in body:
        # Ahead of MathJax, whose start it arranges.
        app.add_js_file("hostvector-live.js", priority=400, loading_method="defer")
    for sign, script in SCRIPTS.items():
        if sign in body:
            app.add_js_file(script, loading_method="defer")
    if page == "search":
        app.add_js_file("hostvector-search.js", loading_method="defer")


def _add_buttons(app: Sphinx, page: str, _: str, context: dict[str, Any], *__: Any) -> None:
    if "header_buttons" not in context or not (name := _notebook_of(app, page)):
        return
    groups = {group.get("label"): group for group in context["header_buttons"]}
    if downloads := groups.get("download-buttons"):
        files = {tr("library"): (wheel_name(), tr("Download the library that the notebook needs"))}
        files = exercise_downloads(Path(app.srcdir), name) | files
        if not name.endswith(".ipynb") and not context.get("ipynb_source"):
            files = {".ipynb": (f"{page}.ipynb", tr("Download notebook file"))} | files
        downloads["buttons"][1:1] = [
            {"type": "link", "text": text, "tooltip": tooltip, "icon": "fas fa-file"}
            | {"url": context["pathto"](f"_sources/{file}", 1)}
            for text, (file, tooltip) in files.items()
        ]
    # A book that sets Jupyter Book's `launch_buttons` keeps those.
    buttons = launch_buttons(Path(app.srcdir), name, app.config.hostvector_folder)
    if "launch-buttons" not in groups and buttons:
        group = {"type": "group", "tooltip": tr("Run this notebook"), "icon": "fas fa-rocket"}
        context["header_buttons"].insert(0, group | {"buttons": buttons, "label": "launch-buttons"})


def _add_downloads(app: Sphinx, failure: Exception | None) -> None:
    if not failure and app.builder.format == "html" and app.config.html_copy_source:
        root = Path(app.srcdir)
        write_downloads(root, listed_notebooks(root), Path(app.outdir, "_sources"))


def _lighten(app: Sphinx, failure: Exception | None) -> None:
    if not failure and app.builder.name in ("html", "dirhtml"):
        for name in [*app.env.found_docs, "search", "genindex"]:
            if (page := Path(app.builder.get_outfilename(name))).is_file():  # type: ignore[attr-defined]
                lighten(page)


def _mark_tables(_: Sphinx, page: nodes.document, __: str) -> None:
    from hostvector.book.site.scorecard import mark_tables

    mark_tables(page)


def _add_search_terms(app: Sphinx, page: nodes.document, docname: str) -> None:
    """Let "R0" find $R_0$, and a term of `hostvector_search` find its page first."""
    formulas = page.findall(lambda node: isinstance(node, nodes.math | nodes.math_block))
    symbols = re.findall(r"([A-Za-z]+)_\{?(\w+)", " ".join(node.astext() for node in formulas))
    terms = app.config.hostvector_search.get(docname, [])
    terms = [terms] if isinstance(terms, str) else terms
    forms = {str(term).lower().replace("-", hyphen) for term in terms for hyphen in "- "}
    entries = [("single", form, "", "main", None) for form in sorted(forms)]
    if app.builder.format == "html":
        page += addnodes.index("", " ".join(sorted({*map("".join, symbols)})), entries=entries)
