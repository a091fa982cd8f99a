"""`Report`: a model's whole analysis, to show in a notebook or to save as a document."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.errors import ModelError, quoted
from ..core.system import Array
from ..model import Model
from ..teaching.claims import Claims
from . import writer
from .checks import Check
from .document import Block, Heading, markdown
from .parts import Part


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """As the last line of a cell it shows whole, and `report["R0"]` shows one of its `parts`.

    `omitted` maps each subject that could not be done to the reason.
    """

    model: Model
    values: dict[str, Any]
    initial: dict[str, float]
    times: Array
    checks: tuple[Check, ...]
    claims: Claims
    omitted: dict[str, str]
    _opening: tuple[Block, ...]
    _sections: dict[str, tuple[Heading, Part]]
    _language: str
    _decimal: str

    @property
    def parts(self) -> tuple[str, ...]:
        return tuple(self._sections)

    def __getitem__(self, name: str) -> Part:
        if name not in self._sections:
            raise ModelError(f"The report has no part {name!r}. It has {quoted(self.parts)}.")
        return self._sections[name][1]

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write an .md, .html, .docx or .tex file. The last two need the program pandoc.

        The figures of an .md or .tex file go into a folder beside it.
        """
        file = writer.checked_path(path)
        writer.write_all(writer.rendered(self._blocks(), file, self._language, self._decimal))
        return file

    def _blocks(self) -> tuple[Block, ...]:
        body = [b for heading, part in self._sections.values() for b in (heading, *part.blocks)]
        return (*self._opening, *body)

    def _repr_markdown_(self) -> str:
        return markdown(self._blocks(), decimal=self._decimal)

    def _ipython_display_(self) -> None:
        Part(self._blocks(), self._decimal)._ipython_display_()

    def __repr__(self) -> str:
        passed = sum(check.passed for check in self.checks)
        return f"<Report in {len(self.parts)} parts: {passed} of {len(self.checks)} checks passed>"
