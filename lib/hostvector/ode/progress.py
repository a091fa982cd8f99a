"""A progress bar for work that has proved to be long, and only where somebody is watching."""

import sys
from typing import TextIO

from ..core.shell import running_shell

PATIENCE = 2.0  # seconds


class Progress:
    """A context that wipes its bar on the way out. Without `total`, it counts rounds."""

    def __init__(self, label: str, total: float | None = None, silent: bool = False) -> None:
        self.done, self.bar = 0.0, None
        if not silent and (stream := _watched_stream()):
            from tqdm import tqdm

            share = "{percentage:3.0f}%|{bar:20}| {elapsed}, {remaining} to go"
            self.bar = tqdm(
                desc=label,
                total=total,
                file=stream,
                leave=False,
                delay=PATIENCE,
                mininterval=PATIENCE / 10,
                miniters=0,
                smoothing=0,
                bar_format="{desc}: " + (share if total else "round {n:.0f}, {elapsed}"),
            )

    def add(self, amount: float = 1) -> None:
        self.done += amount
        self.show()

    def show(self, under_way: float = 0.0) -> None:
        """`under_way` is unfinished work, in the unit of `total`. The bar never moves back."""
        if self.bar is not None:
            reached = min(self.done + under_way, self.bar.total or float("inf"))
            self.bar.update(max(reached - self.bar.n, 0))

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self.bar is not None:
            self.bar.close()


def _watched_stream() -> TextIO | None:
    if kernel := getattr(running_shell(), "kernel", None):
        # A notebook that takes no input is being run by a program. Jupyter shows stderr in red.
        return sys.stdout if kernel.get_parent().get("content", {}).get("allow_stdin") else None
    return sys.stderr if sys.stderr and sys.stderr.isatty() else None
