"""What a question's template is made of: `Question`, its parts, and the `Draw` of its numbers.

A text is Markdown with $mathematics$. `[[name]]` in it stands for that entry of the question's
`values`, and `[[name:3]]` for the same with three significant digits.
"""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

Option = TypeVar("Option")


@dataclass(frozen=True)
class Number:
    """A part whose answer is a number. `slips` maps feedback to the result of a known mistake.

    The student is asked for `digits` significant digits, or with None for a whole number, which
    must be exact. `tolerance` is relative: widen it for a number that is read from a figure.
    """

    prompt: str
    answer: float
    slips: Mapping[str, float] = field(default_factory=dict)
    digits: int | None = 3
    tolerance: float = 0.01

    def margin(self, value: float) -> float:
        """How far from the answer, or from a slip, a response may be and still count as it."""
        return 0.0 if self.digits is None else self.tolerance * abs(value)


@dataclass(frozen=True)
class Choice:
    """A part with one right statement. `wrong` maps each of the others to its feedback."""

    prompt: str
    right: str
    wrong: Mapping[str, str]


@dataclass(frozen=True)
class Question:
    """`values` is usually `locals()`. `figure` draws with Matplotlib, and `alt` describes that."""

    text: str
    parts: Sequence[Number | Choice]
    solution: str
    values: Mapping[str, Any]
    figure: Callable[[], object] | None = None
    alt: str = ""
    needs_notebook: bool = False

    def texts(self) -> Iterator[str]:
        yield from (self.text, self.solution, self.alt)
        for part in self.parts:
            if isinstance(part, Choice):
                yield from (part.prompt, part.right, *part.wrong, *part.wrong.values())
            else:
                yield from (part.prompt, *part.slips)


class Degenerate(Exception):
    """The numbers that were drawn do not suit the question."""


class Draw:
    """The source of one variant's numbers, which a template's `question(draw)` is given."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed)

    def number(self, low: float, high: float, step: float = 1) -> Any:
        """One of low, low + step, ..., high, exactly as it prints. An int if the steps are."""
        first, last, gap = (Decimal(str(x)) for x in (low, high, step))
        if not (gap > 0 and first <= last):
            raise ValueError(f"No number lies from {low} to {high} in steps of {step}.")
        value = first + gap * self._random.randint(0, int((last - first) / gap))
        return int(value) if isinstance(low, int) and isinstance(step, int) else float(value)

    def choice(self, options: Sequence[Option]) -> Option:
        return self._random.choice(options)

    def shuffled(self, options: Sequence[Option]) -> list[Option]:
        return self._random.sample(options, len(options))

    def require(self, condition: object) -> None:
        """Draw every number again unless this holds."""
        if not condition:
            raise Degenerate
