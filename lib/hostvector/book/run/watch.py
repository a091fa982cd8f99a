"""An IPython extension for the build's kernels, which notes the book's files that are opened."""

import json
import os
import sys
from contextlib import suppress
from importlib.util import source_from_cache
from typing import Any

VARIABLE = "HOSTVECTOR_WATCH"


def load_ipython_extension(_: object) -> None:
    """Write a line for each opening: the path, whether for writing, and when it last changed."""
    root, log = json.loads(os.environ.pop(VARIABLE))
    descriptor = os.open(log, os.O_WRONLY | os.O_APPEND)

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(arguments[0], int):
            return
        with suppress(OSError, ValueError):  # the opening itself must go ahead
            path = os.path.abspath(os.fsdecode(arguments[0]))
            if path.startswith(root):
                path = source_from_cache(path) if path.endswith(".pyc") else path
                writes = bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
                line = json.dumps([path, writes, changed_at(path)])
                os.write(descriptor, f"{line}\n".encode())

    sys.addaudithook(note)


def changed_at(path: str | os.PathLike[str]) -> int | None:
    try:
        return os.stat(path).st_mtime_ns
    except OSError:
        return None
