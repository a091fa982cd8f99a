"""Build the site with warnings as errors, and replace the last one only if that succeeds."""

import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from jupyter_book.sphinx import build_sphinx

from hostvector.book import BookError
from hostvector.book.notebooks import listed_notebooks
from hostvector.book.settings import Execution, read_config

# A folder that is published may have these beside the site.
KEPT = (".git", "CNAME", ".nojekyll", ".htaccess", ".DS_Store")


def build(folder: Path) -> Path:
    """Build the book in a folder, and return the folder of its site."""
    root = folder.resolve()
    _check_book(root)
    site = root / "_build" / "html"
    place = _place_of(site)
    place.parent.mkdir(parents=True, exist_ok=True)
    # Not a TemporaryDirectory: on Windows the site would keep its rights, for the owner alone.
    staging = place.parent / f".staging-{uuid.uuid4().hex[:8]}"
    staging.mkdir()
    try:
        _write_site(root, staging / "html")
        _replace(place, staging / "html")
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return site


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


def _place_of(site: Path) -> Path:
    """Where the site really goes. A link is followed, unless that would destroy other work."""
    place = site.resolve()
    if site.is_symlink() and place.is_dir() and not (place / ".buildinfo").is_file():
        work = sorted({path.name for path in place.iterdir()}.difference(KEPT))
        if work:
            raise BookError(
                f"{site} is a link to {place}, which is not a built site and holds {work[0]}. "
                "A build replaces the whole folder, so link to a new or empty one."
            )
    return place


def _write_site(root: Path, folder: Path) -> None:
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
