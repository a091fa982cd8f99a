"""Write an edition as a whole book of its own, which builds and is copied like the English one."""

from collections.abc import Iterator
from pathlib import Path

from hostvector.book.translation.catalogues import FOLDER, LIBRARY
from hostvector.book.translation.edition import Edition
from hostvector.core.language import CATALOGUES

NOT_SOURCES = {"_build", "__pycache__", "node_modules", "dist", "tests", "benchmarks"}
# A change in the library's words must run the edition's notebooks again, as one in their data does.
LIBRARY_WORDS = Path("library-words.txt")


def write_sources(edition: Edition, folder: Path) -> None:
    """Only what has changed is written, and the runs in the folder's `_build` stay."""
    files = {path.relative_to(edition.root): path for path in _files(edition.root, set())}
    if (words := CATALOGUES / edition.language / "library.po").is_file():
        files[LIBRARY_WORDS] = words
    translated = edition.files()
    folder.mkdir(parents=True, exist_ok=True)
    listing = folder / ".sources"
    for name in listing.read_text("utf-8").splitlines() if listing.is_file() else ():
        if Path(name) not in files:
            (folder / name).unlink(missing_ok=True)
    listing.write_text("\n".join(path.as_posix() for path in files), "utf-8")
    for path, original in files.items():
        content = translated[path] if path in translated else original.read_bytes()
        if not (folder / path).is_file() or (folder / path).read_bytes() != content:
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(content)


def _files(root: Path, seen: set[Path], folder: Path | None = None) -> Iterator[Path]:
    """The pages of a book, and the data, modules and images that they may use."""
    seen.add((folder or root).resolve())  # a link may lead back to a folder above it
    for path in sorted((folder or root).iterdir()):
        if (
            path.name.startswith(".")
            or path.name in NOT_SOURCES
            or path in (root / FOLDER, LIBRARY)
        ):
            continue
        is_environment = any((path / sign).exists() for sign in ("pyvenv.cfg", "conda-meta"))
        if path.is_file():
            yield path
        elif path.is_dir() and not is_environment and path.resolve() not in seen:
            yield from _files(root, seen, path)
