"""Make the written pages light: no script that they do not use, and figures only when near."""

import html
import re
from functools import partial
from pathlib import Path
from urllib.parse import unquote

from sphinx.util.images import get_image_size

# The theme writes these into every page, and has no setting against it.
ICON_SCRIPT = re.compile(r'<script defer src="[^"]*/fontawesome\.js[^"]*"></script>')
SEARCH_SCRIPTS = re.compile(
    r'<script src="[^"]*\b(searchtools|language_data|searchindex)\.js"></script>'
)
SEARCHES = re.compile(r"hostvector-search\.js\?|search_as_you_type = true;</script>")
FIGURE = re.compile(r'<img (?![^>]*\bloading=")[^>]*\bsrc="((?:\.\./)*_images/[^"]+)"[^>]*>')


def lighten(page: Path) -> None:
    text = ICON_SCRIPT.sub("", page.read_text("utf-8"))
    if not SEARCHES.search(text):
        text = SEARCH_SCRIPTS.sub("", text)
    page.write_text(FIGURE.sub(partial(_lazy, page.parent), text), "utf-8")


def _lazy(folder: Path, image: re.Match[str]) -> str:
    """An image that loads when near. One whose room cannot be reserved loads at once."""
    size = get_image_size(str(folder / unquote(html.unescape(image[1]))))
    if not size or min(size) <= 0 or re.search(r' (width|height)="| style="height', image[0]):
        return image[0]
    return f'<img loading="lazy" width="{size[0]}" height="{size[1]}"{image[0][4:]}'
