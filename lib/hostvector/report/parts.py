"""The parts of a report, and what happens when one of them does not apply."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ..core.errors import ModelError
from ..core.language import tr
from .document import Block, Figure, Literal, markdown, plain
from .study import Study

Blocks = Iterator[Block]
Passage = Callable[[Study], Blocks]


@dataclass(frozen=True)
class Part:
    """A stretch of a report. As the last line of a cell, it shows itself."""

    blocks: tuple[Block, ...]
    decimal: str

    def _ipython_display_(self) -> None:
        from IPython.display import Image, Markdown, display

        text: list[Block] = []
        for block in self.blocks:
            if isinstance(block, Figure):
                display(Markdown(markdown(text, decimal=self.decimal)))
                display(Image(block.png, format="png", alt=plain(block.caption)))
                text = [block.caption]
            else:
                text.append(block)
        display(Markdown(markdown(text, decimal=self.decimal)))

    def __repr__(self) -> str:
        return markdown(self.blocks, lambda _: "", self.decimal)


def attempted(subject: str, passage: Passage, study: Study, omitted: dict[str, str]) -> Blocks:
    """The blocks of a passage, and its warnings. If it is refused, the reason follows instead."""
    blocks: list[Block] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            for block in passage(study):
                blocks.append(block)
        except ModelError as refusal:
            omitted[subject] = str(refusal)
            opening = tr("**Not done: {subject}.**", subject=subject)
            blocks.append(f"{opening} {Literal(refusal)}")
    yield from blocks
    for message in dict.fromkeys(str(w.message) for w in caught if w.category is UserWarning):
        if message not in study.warned:
            study.warned.add(message)
            yield warning(message)


def warning(message: Any) -> str:
    return f"{tr('**Warning.**')} {Literal(message)}"
