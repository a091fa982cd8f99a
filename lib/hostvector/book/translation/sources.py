"""Write an edition as a whole book of its own, which builds and is copied like the English one."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

from hostvector.book.translation.catalogues import FOLDER, LIBRARY
from hostvector.book.translation.edition import Edition
from hostvector.core.language import CATALOGUES

NOT_SOURCES = {"_build", "__pycache__", "node_modules"}
# `_build/html` may be a link to another folder of the book.
NOT_AT_THE_TOP = (FOLDER, "_build/html", "dist", "tests", "benchmarks")
# A change in the library's words must run the edition's notebooks again, as one in their data does.
LIBRARY_WORDS = Path("library-words.txt")


def write_sources(edition: Edition, folder: Path) -> None:
    """Only a file whose source has changed is written, so what the notebooks wrote there stays."""
    root = edition.root
    skipped = {(root / name).resolve() for name in NOT_AT_THE_TOP} | {LIBRARY.resolve()}
    files = {path.relative_to(root): path for path in _files(root, skipped)}
    if (words := CATALOGUES / edition.language / "library.po").is_file():
        files[LIBRARY_WORDS] = words
    translated = edition.files()
    folder.mkdir(parents=True, exist_ok=True)
    listing = folder / ".sources.json"
    before = json.loads(listing.read_bytes()) if listing.is_file() else {}
    names = {path.as_posix(): path for path in [*files, *translated]}
    for name in before.keys() - names.keys():
        (folder / name).unlink(missing_ok=True)
    listing.unlink(missing_ok=True)  # after an interruption, everything is written again
    hashes = {}
    for name, path in names.items():
        content = translated[path] if path in translated else files[path].read_bytes()
        hashes[name] = hashlib.sha256(content).hexdigest()
        if hashes[name] != before.get(name) or not (folder / path).is_file():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(content)
    listing.write_text(json.dumps(hashes), "utf-8")


def _files(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """The pages of a book, and the data, modules and images that they may use."""
    seen.add(folder.resolve())  # a link may lead back to a folder above it
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name in NOT_SOURCES:
            continue
        is_environment = any((path / sign).exists() for sign in ("pyvenv.cfg", "conda-meta"))
        if path.is_file():
            yield path
        elif path.is_dir() and not is_environment and path.resolve() not in seen:
            yield from _files(path, seen)
