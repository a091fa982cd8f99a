"""Build the site with warnings as errors, and replace the last one only if that succeeds."""

import tempfile
from pathlib import Path

import yaml
from jupyter_book.sphinx import build_sphinx

from hostvector.book import BookError
from hostvector.book.execute import run_notebooks
from hostvector.book.notebooks import listed_notebooks
from hostvector.book.scripts import PACKAGES, fetch


def build(folder: Path) -> Path:
    """Build the book in a folder, and return the folder of its site."""
    root = folder.resolve()
    for name in ("_config.yml", "_toc.yml"):
        if not (root / name).is_file():
            raise BookError(f"{root} is not a book: it has no {name}. See `hostvector init -h`.")
    _check_config(root / "_config.yml")
    names = listed_notebooks(root)
    for package in PACKAGES:
        fetch(package)
    run_notebooks(root, names)

    print("The notebooks are up to date. Building the pages", flush=True)
    site = root / "_build" / "html"
    site.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="staging-", dir=site.parent) as staging:
        status = build_sphinx(
            root,
            Path(staging, "html"),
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
        if isinstance(status, KeyboardInterrupt):
            raise status
        if status:
            raise BookError("The pages have the faults above, so the site was left as it was.")
        if site.exists():
            site.rename(Path(staging, "previous"))
        Path(staging, "html").rename(site)
    return site


def _check_config(path: Path) -> None:
    try:
        config = yaml.safe_load(path.read_text(encoding="utf-8"))
    except (yaml.YAMLError, UnicodeError) as error:
        raise BookError(f"{path.name} cannot be read: {error}") from error
    if not isinstance(config, dict) or "hostvector.book.extension" not in str(config.get("sphinx")):
        raise BookError(
            f"{path.name} must list hostvector.book.extension among Sphinx's extensions, "
            "as the one that `hostvector init` writes does."
        )
