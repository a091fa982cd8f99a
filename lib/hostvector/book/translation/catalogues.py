"""Read a book's gettext catalogues, and bring them up to date with its English."""

import ast
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.messages import Catalog
from babel.messages.pofile import PoFileError, read_po, write_po

from hostvector.book import BookError, read_text
from hostvector.book.translation.agreement import disagreement
from hostvector.core.language import CATALOGUES, SOURCE_LANGUAGE

FOLDER = Path("book", "locale")
LIBRARY = CATALOGUES.parent
HEADER = """\
# A catalogue of hostvector, under the MIT licence. `hostvector translate` brings it up to date.
# Where a word is a key in the code and not a label, its translation repeats it.
msgid ""
msgstr ""
"Language: {language}\\n"
"MIME-Version: 1.0\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Content-Transfer-Encoding: 8bit\\n"

"""


@dataclass
class Catalogue:
    """A lookup that falls back to English, and notes what it was asked and what it lacked."""

    path: Path
    language: str
    asked: dict[str, str] = field(default_factory=dict)  # each message, and its fault if any

    @cached_property
    def entries(self) -> Catalog:
        if not self.path.is_file():
            return Catalog(self.language)
        try:
            return read_po(io.StringIO(read_text(self.path)), abort_invalid=True)
        except (PoFileError, ValueError, UnknownLocaleError) as error:
            raise BookError(f"{self.path} is not a valid catalogue: {error}") from error

    def __call__(self, message: str) -> str:
        entry = self.entries.get(message)
        if entry is None or not entry.string:
            self.asked[message] = "missing"
        elif entry.fuzzy:
            self.asked[message] = "stale"
        else:
            self.asked[message] = disagreement(message, str(entry.string))
        return message if entry is None or self.asked[message] else str(entry.string)

    @property
    def faults(self) -> dict[str, str]:
        return {message: fault for message, fault in self.asked.items() if fault}

    @property
    def unused(self) -> list[str]:
        return [str(entry.id) for entry in self.entries if entry.id and entry.id not in self.asked]

    def update(self) -> None:
        """Write the messages that were asked for. A changed one keeps its old text, as fuzzy."""
        template = Catalog()
        for message in self.asked:
            template.add(message)
        self.entries.update(template)
        for entry in self.entries:
            entry.flags &= {"fuzzy"}  # Babel takes any % or brace for a format
        written = io.BytesIO()
        write_po(written, self.entries, width=100, omit_header=True, include_previous=True)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        draft = self.path.with_suffix(".part")
        draft.write_bytes(HEADER.format(language=self.language).encode() + written.getvalue())
        draft.replace(self.path)
        for message in list(self.asked):
            self(message)


def languages_of(root: Path) -> list[str]:
    """The languages for which a book has catalogues."""
    return sorted(x.name for x in (root / FOLDER).glob("[a-z]*") if any(x.rglob("*.po")))


def checked_language(code: str) -> str:
    try:
        if code != SOURCE_LANGUAGE and re.fullmatch(r"[a-z]{2,3}(_[A-Za-z]+)?", code):
            return str(Locale.parse(code))
    except (UnknownLocaleError, ValueError):
        pass
    raise BookError(f"{code!r} is not the code of a language to translate into, such as id or pt.")


def library_catalogue(language: str) -> Catalogue:
    """The catalogue of the library's own words, asked for each of them."""
    catalogue = Catalogue(CATALOGUES / language / "library.po", language)
    for message in _marked(sorted(LIBRARY.rglob("*.py"))):
        catalogue(message)
    return catalogue


def _marked(files: Iterable[Path]) -> Iterator[str]:
    for file in files:
        calls = [x for x in ast.walk(ast.parse(read_text(file))) if isinstance(x, ast.Call)]
        for call in sorted(calls, key=lambda call: call.lineno):
            match call:
                case ast.Call(ast.Name("tr" | "translatable" | "term"), [ast.Constant(str(text))]):
                    yield text
