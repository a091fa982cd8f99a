"""A Jupyter Server extension: `jupyter lab` in a copy of the book opens its start page."""

from pathlib import Path
from typing import Any

# A notebook, because JupyterLab opens a Markdown file as its source.
START_PAGE = "START_HERE.ipynb"


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    """A file or an address that the user asked for comes first."""
    is_plain = server.default_url == f"{server.base_url}lab" and not server.file_to_run
    if is_plain and Path(server.root_dir, START_PAGE).is_file():
        server.default_url += f"/tree/{START_PAGE}"
