"""Build the site with warnings as errors, and replace the last one only if that succeeds."""

import shutil
import uuid
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from jupyter_book.sphinx import build_sphinx
from sphinx.locale import translators

from hostvector.book import BookError
from hostvector.book.notebooks import listed_notebooks
from hostvector.book.settings import Execution, own_language, read_config
from hostvector.book.translation.catalogues import languages_of
from hostvector.book.translation.edition import Edition
from hostvector.book.translation.sources import write_sources
from hostvector.core.language import SOURCE_LANGUAGE, in_language

# A folder that is published may have these beside the site.
KEPT = (".git", "CNAME", ".nojekyll", ".htaccess", ".DS_Store")


def build(folder: Path, language: str | None = None) -> Path:
    """Build the book in a folder, and return the folder of its site.

    Each language that has catalogues gets a folder in it. With `language`, that edition alone is
    built, and the others stay as they were.
    """
    root = folder.resolve()
    _check_book(root)
    wanted = chosen_editions(root, language)
    site = root / "_build" / "html"
    place = _place_of(site, languages_of(root))
    place.parent.mkdir(parents=True, exist_ok=True)
    # Not a TemporaryDirectory: on Windows the site would keep its rights, for the owner alone.
    staging = place.parent / f".staging-{uuid.uuid4().hex[:8]}"
    staging.mkdir()
    try:
        _write_editions(root, wanted, place, staging / "html")
        _replace(place, staging / "html")
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return site


def chosen_editions(root: Path, language: str | None) -> list[str]:
    """The folders of the editions to build. The book in its own language has the folder ""."""
    folders = {code: code for code in languages_of(root)} | {own_language(root): ""}
    if language not in (None, *folders):
        raise BookError(f"This book has no edition {language!r}. It has: {', '.join(folders)}.")
    return sorted(folders.values()) if language is None else [folders[language]]


def _write_editions(root: Path, wanted: list[str], old: Path, new: Path) -> None:
    every = chosen_editions(root, None)
    kept = [x for x in every if x not in wanted and (old / x / ".buildinfo").is_file()]
    for name in kept:
        shutil.copytree(old / name, new / name, ignore=partial(_among, old, {*KEPT, *every}))
    # A switch needs the English beside it.
    beside = [x for x in every if x and x in wanted + kept] if "" in wanted + kept else []
    for name in wanted:
        sources = root / "_build" / "editions" / name if name else root
        if name:
            print(f"The edition {name!r}", flush=True)
            write_sources(edition := Edition(root, name), sources)
            if shortfall := edition.shortfall():
                print(shortfall, flush=True)
        settings = {"hostvector_editions": beside, "hostvector_folder": name}
        try:
            with in_language(SOURCE_LANGUAGE):  # the extension sets the book's
                _write_site(sources, new / name, settings)
        except BookError as error:
            if not name:
                raise
            raise BookError(
                f"{error}\nThis is in the edition {name!r}, whose files are in {sources}. "
                f"`--language {own_language(root)}` builds the book without it."
            ) from error


def _among(top: Path, unwanted: set[str], folder: str, names: list[str]) -> set[str]:
    return unwanted.intersection(names) if Path(folder) == top else set()


def _check_book(root: Path) -> None:
    """Find the faults that Jupyter Book would report with a traceback, or not at all."""
    for name in ("_config.yml", "_toc.yml"):
        if not (root / name).is_file():
            raise BookError(f"{root} is not a book: it has no {name}. See `hostvector init -h`.")
    if "hostvector.book.extension" not in str(read_config(root).get("sphinx")):
        raise BookError(
            "_config.yml must list hostvector.book.extension among Sphinx's extensions, "
            "as the one that `hostvector init` writes does."
        )
    Execution.of_book(root)
    listed_notebooks(root)


def _place_of(site: Path, editions: list[str]) -> Path:
    """Where the site really goes. A link is followed, unless that would destroy other work."""
    place = site.resolve()
    if site.is_symlink() and place.is_dir() and not (place / ".buildinfo").is_file():
        built = [name for name in editions if (place / name / ".buildinfo").is_file()]
        work = sorted({path.name for path in place.iterdir()}.difference(KEPT, built))
        if work:
            raise BookError(
                f"{site} is a link to {place}, which is not a built site and holds {work[0]}. "
                "A build replaces the whole folder, so link to a new or empty one."
            )
    return place


def _write_site(root: Path, folder: Path, settings: dict[str, Any]) -> None:
    translators.clear()  # or Sphinx would keep the language of the last build
    try:
        status = build_sphinx(
            root,
            folder,
            noconfig=True,
            path_config=root / "_config.yml",
            confoverrides={
                "external_toc_path": "_toc.yml",
                "latex_individualpages": False,
                "nitpicky": True,
                **settings,
            },
            quiet=True,
            warningiserror=True,
            keep_going=True,
        )
    except SystemExit as stop:  # how the extension, which runs the notebooks, reports a fault
        raise BookError(str(stop)) from stop
    except (ValueError, TypeError, AttributeError) as error:  # only its reading of settings raises
        raise BookError(f"Jupyter Book cannot use _config.yml: {error}") from error
    if isinstance(status, KeyboardInterrupt):
        raise status
    if status:
        raise BookError("The pages have the faults above, so the site was left as it was.")


def _replace(site: Path, new: Path) -> None:
    """Put the new site in place of the last, which is deleted only once that has been done."""
    if not site.exists():
        new.rename(site)
        return
    for name in KEPT:
        if (site / name).is_dir():
            shutil.copytree(site / name, new / name, symlinks=True, dirs_exist_ok=True)
        elif (site / name).is_file() and not (new / name).exists():
            shutil.copy2(site / name, new / name)
    aside = site.with_name(f"{site.name}-previous{new.parent.name}")
    try:
        site.rename(aside)
        new.rename(site)
    except BaseException as error:
        with suppress(OSError):
            aside.rename(site)
        if not isinstance(error, OSError):
            raise
        raise BookError(
            f"The new site could not be moved into place: {error}. Close any program that is "
            f"using it, and build again. The last site is in {aside if aside.exists() else site}."
        ) from error
    shutil.rmtree(aside, ignore_errors=True)
