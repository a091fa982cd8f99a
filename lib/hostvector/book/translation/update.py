"""`hostvector translate`: bring the catalogues up to date, and list what needs a translator."""

import textwrap
from pathlib import Path

from hostvector.book import BookError
from hostvector.book.settings import own_language
from hostvector.book.translation import catalogues
from hostvector.book.translation.catalogues import Catalogue
from hostvector.book.translation.edition import Edition
from hostvector.core.language import SOURCE_LANGUAGE


def asked_catalogues(root: Path, language: str) -> list[Catalogue]:
    """Every catalogue of a language. The library's is among them in the project's own folder."""
    edition = Edition(root, language)
    edition.files()
    found = [catalogue for catalogue in edition.catalogues.values() if catalogue.asked]
    if root.resolve() / "lib" / "hostvector" == catalogues.LIBRARY:
        found.append(catalogues.library_catalogue(language))
    return found


def update(root: Path, language: str | None) -> None:
    if not (own := own_language(root)).startswith(SOURCE_LANGUAGE):
        raise BookError(
            f"{root} is written in {own!r}, but catalogues translate from English. Edit its own "
            "files, or translate a copy that `hostvector init DIR` writes."
        )
    codes = [catalogues.checked_language(language)] if language else catalogues.languages_of(root)
    if not codes:
        raise BookError(f"{root} has no catalogues. Start some with an option like --language id.")
    for code in codes:
        found = asked_catalogues(root, code)
        for catalogue in found:
            catalogue.update()
            for message, fault in catalogue.faults.items():
                print(
                    f"{catalogue.path}: {fault}: {textwrap.shorten(message, 60, placeholder='…')}"
                )
        faults, asked = (sum(len(getattr(x, name)) for x in found) for name in ("faults", "asked"))
        print(f"{code}: {asked - faults} of {asked} passages are translated.")
