"""Fill the markers of a Markdown page, such as `<!-- scorecard -->`, from the notebooks' runs."""

import functools
import posixpath
import re
from pathlib import Path

from sphinx.util import logging

from hostvector.book.notebooks import listed_notebooks, read_notebook
from hostvector.book.run.execute import executed_path
from hostvector.book.site.pages import first_explorer

MARKER = re.compile(
    r"^<!-- (?:(?P<table>scorecard(?:-summary|-findings)?)|explorer: (?P<notebook>.+?)) -->[ \t]*$",
    re.MULTILINE,
)


def fill_markers(text: str, root: Path, docname: str, part: str) -> str:
    """`part` is the caption in `_toc.yml` of the chapters whose claims are gathered."""
    if not MARKER.search(text):
        return text
    from hostvector.book.site import scorecard

    here = posixpath.dirname(f"/{docname}")
    warn = functools.partial(logging.getLogger(__name__).warning, location=docname)

    @functools.cache
    def chapters() -> list[scorecard.Chapter]:
        found = scorecard.chapters_with_claims(
            {
                posixpath.relpath(f"/{name}", here): read_notebook(executed_path(root, name))
                for name in listed_notebooks(root, part)
            }
        )
        if not found:
            warn("No notebook shows claims; hostvector_scorecard_part in _config.yml is %r.", part)
        return found

    def explorer(address: str, number: int) -> str:
        name = posixpath.normpath(posixpath.join(here, address)).lstrip("/")
        if name not in listed_notebooks(root):
            warn("The marker for an explorer names %s, which _toc.yml does not list.", name)
        elif shown := first_explorer(read_notebook(executed_path(root, name)), number):
            return shown
        else:
            warn("The marker for an explorer names %s, which shows none.", name)
        return ""

    def filled(marker: re.Match[str]) -> str:
        if marker["table"]:
            return f"\n{scorecard.MARKERS[marker['table']](chapters())}\n"
        number = sum(bool(m["notebook"]) for m in MARKER.finditer(text, 0, marker.end()))
        return f"\n{explorer(marker['notebook'], number)}\n"

    return MARKER.sub(filled, text)
