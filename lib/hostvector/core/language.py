"""The language of what the library shows: figures, tables, explorers, checks and reports.

Such text passes through `tr` as a whole sentence with named blanks. Errors stay in English.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from .errors import ModelError

CATALOGUES = Path(__file__).parents[1] / "locale"
SOURCE_LANGUAGE = "en"

_language = SOURCE_LANGUAGE


def languages() -> list[str]:
    return [SOURCE_LANGUAGE, *sorted(path.parent.name for path in CATALOGUES.glob("*/library.po"))]


def language() -> str:
    return _language


def set_language(code: str) -> None:
    """Show figures, tables, explorers, checks and reports in a language, such as "id"."""
    global _language
    if code not in languages():
        raise ModelError(f"There is no language {code!r}. Give one of: {', '.join(languages())}.")
    _language = code


@contextmanager
def in_language(code: str) -> Iterator[None]:
    """A language for a while, or English if the library has no catalogue for it."""
    before = _language
    set_language(code if code in languages() else SOURCE_LANGUAGE)
    try:
        yield
    finally:
        set_language(before)


def tr(text: str, /, **blanks: object) -> str:
    """A text in the present language, with its named blanks filled."""
    if _language != SOURCE_LANGUAGE:
        text = translations(CATALOGUES / _language / "library.po").get(text, text)
    return text.format(**blanks) if blanks else text


def translatable(text: str) -> str:
    """Mark a constant for the catalogues. `tr` translates it when it is shown."""
    return text


def term(word: str) -> Any:
    """A word of a result, such as "stable": English when compared, and translated when shown."""
    return word if _language == SOURCE_LANGUAGE else _Term(word)


class _Term(str):
    def __str__(self) -> str:
        return tr(self[:])

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)


@cache
def translations(catalogue: Path) -> dict[str, str]:
    """The finished entries of a gettext catalogue."""
    from babel.messages.pofile import read_po

    with catalogue.open("rb") as file:
        entries = read_po(file, abort_invalid=True)
    return {str(e.id): str(e.string) for e in entries if e.id and e.string and not e.fuzzy}
