"""Find a book's questions, and draw their variants from a seed."""

import math
import re
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import combinations
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import sympy as sp

from hostvector.book import BookError, read_text
from hostvector.book.course.questions import Choice, Degenerate, Draw, Number, Question
from hostvector.core.typesetting import latex

FOLDER = Path("book", "questions")
MOST_DRAWS = 500
MOST_REPEATS = 20  # of a variant that was drawn before; a question may have few
SHOWN_DIGITS = 10  # enough for any number that was drawn, and too few for rounding errors
_BLANK = re.compile(r"\[\[(\w+)(?::(\d+))?\]\]")
# What Python makes of \beta, \frac, \rho or \times in a string that is not raw.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]|\t(?=imes|heta|au|ext)")


@dataclass(frozen=True)
class Variant:
    """A question with its blanks filled. `orders` has each part's statements, shuffled."""

    question: Question
    orders: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Template:
    """A file `book/questions/CHAPTER/NAME.py`, whose docstring is its title."""

    path: Path
    title: str
    function: Callable[[Draw], Question]

    @property
    def chapter(self) -> str:
        return self.path.parent.name

    @property
    def name(self) -> str:
        return f"{self.chapter}/{self.path.stem}"

    @property
    def line(self) -> int:
        return self.function.__code__.co_firstlineno

    def variants(self, seed: int, count: int) -> Iterator[Variant]:
        """They differ if the question allows it, and the first few do not depend on `count`."""
        seen = set()
        for index in range(count):
            draw = Draw(f"{seed} {self.name} {index}")
            for _ in range(MOST_REPEATS):
                with blamed_on(self.path, self.line):
                    variant = self._variant(draw)
                if (shape := repr([variant.question.text, variant.question.parts])) not in seen:
                    break
            seen.add(shape)
            yield variant

    def _variant(self, draw: Draw) -> Variant:
        reason = "`draw.require` never holds"
        for _ in range(MOST_DRAWS):
            try:
                question = _filled(self.function(draw))
                for part in question.parts:
                    _check(part)
            except Degenerate as fault:
                reason = str(fault) or reason
                continue
            options = ([x.right, *x.wrong] if isinstance(x, Choice) else [] for x in question.parts)
            return Variant(question, tuple(tuple(draw.shuffled(each)) for each in options))
        raise ValueError(f"None of {MOST_DRAWS} draws could be used: {reason}.")


def template_files(root: Path) -> list[Path]:
    """Files and folders whose names begin with _ or . are left alone."""
    files = (root / FOLDER).rglob("*.py")
    return sorted(x for x in files if not any(p[0] in "._" for p in x.relative_to(root).parts))


def read_template(path: Path, source: str | None = None) -> Template:
    """`source` takes the place of the file's text, as a translation does."""
    namespace: dict[str, Any] = {"__name__": path.stem, "__file__": str(path)}
    source = read_text(path) if source is None else source
    with blamed_on(path, 1):
        exec(compile(source, path, "exec"), namespace)
        if not hasattr(namespace.get("question"), "__code__"):
            raise ValueError("The file must define a function `question(draw)`.")
    title = (namespace.get("__doc__") or "").strip().partition("\n")[0].rstrip(".")
    return Template(path, title or path.stem.replace("_", " "), namespace["question"])


@contextmanager
def blamed_on(path: Path, line: int) -> Iterator[None]:
    """Name the template that fails, and its last line that ran, or else `line`."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        lines += [error.lineno] if isinstance(error, SyntaxError) else []
        cause = f"{type(error).__name__}: {error}"
        raise BookError(f"{path}, line {lines[-1] if lines else line}: {cause}") from error


def _filled(question: Question) -> Question:
    if not isinstance(question, Question):
        raise TypeError(f"`question` must return a Question; got {question!r:.60}.")
    if not question.parts or not all(isinstance(x, Number | Choice) for x in question.parts):
        raise TypeError("`parts` must be a list of one or more of Number and Choice.")

    def fill(text: str) -> str:
        return filled(text, question.values)

    def part(given: Number | Choice) -> Number | Choice:
        if isinstance(given, Number):
            slips = {fill(feedback): float(value) for feedback, value in given.slips.items()}
            return replace(
                given, prompt=fill(given.prompt), answer=float(given.answer), slips=slips
            )
        wrong = {fill(statement): fill(feedback) for statement, feedback in given.wrong.items()}
        if len(wrong) < len(given.wrong):
            raise Degenerate("two statements of a choice are the same")
        return Choice(fill(given.prompt), fill(given.right), wrong)

    texts = {name: fill(getattr(question, name)) for name in ("text", "solution", "alt")}
    return replace(question, parts=[*map(part, question.parts)], **texts)  # type: ignore[arg-type]


def filled(text: str, values: Mapping[str, Any]) -> str:
    """A text without its indentation, and with a value in each blank."""
    if control := _CONTROL.search(text):
        raise ValueError(
            f"The text {text.strip()!r:.60} holds {control[0]!r}. "
            "Put r before the quotes of a text that has a backslash."
        )
    text = re.sub(r"(?m)^[ \t]+", "", text).strip()

    def value(blank: re.Match[str]) -> str:
        if blank[1] not in values:
            raise NameError(f"The text has {blank[0]}, but `values` has no {blank[1]!r}.")
        in_maths = len(re.findall(r"(?<!\\)\$\$?", text[: blank.start()])) % 2 == 1
        return written(values[blank[1]], int(blank[2] or SHOWN_DIGITS), in_maths)

    return _BLANK.sub(value, text)


def written(value: Any, digits: int, in_maths: bool = False) -> str:
    """A number without a separator of thousands, as a student must type it; or a formula."""
    if isinstance(value, Integral) and digits == SHOWN_DIGITS:
        text = str(value)
    elif isinstance(value, Real | sp.Float):
        mantissa, _, exponent = f"{float(value) + 0.0:.{digits}g}".partition("e")
        if exponent and not 0 < int(exponent) < SHOWN_DIGITS:
            power = rf"{mantissa} \times 10^{{{int(exponent)}}}"
            return power if in_maths else f"${power}$"
        text = f"{float(f'{mantissa}e{exponent}'):.0f}" if exponent else mantissa
    elif isinstance(value, sp.Basic | sp.MatrixBase):
        return latex(value) if in_maths else f"${latex(value)}$"
    else:
        return str(value)
    return text if in_maths else text.replace("-", "−")


def _check(part: Number | Choice) -> None:
    """Draw again where a part could be answered rightly by mistake."""
    if isinstance(part, Choice):
        if not part.wrong:
            raise ValueError("A Choice needs at least one wrong statement.")
        if part.right in part.wrong:
            raise Degenerate("the right statement of a choice is also among the wrong ones")
        return
    numbers = [part.answer, *part.slips.values()]
    if not all(map(math.isfinite, numbers)):
        raise Degenerate("an answer or a slip is not finite")
    if part.digits is None and not part.answer.is_integer():
        raise ValueError(f"With `digits=None` the answer must be whole; got {part.answer}.")
    if part.digits is not None and part.tolerance < 5 * 10.0**-part.digits:
        raise ValueError(f"Rounding to {part.digits} digits can miss the tolerance. Widen it.")
    if part.digits is not None and not part.answer:
        raise Degenerate("the answer is 0, which has no significant digits")
    for first, second in combinations(numbers, 2):
        # Twice the margins, so that a slip is still told from the answer after it is rounded.
        if abs(first - second) <= 2 * (part.margin(first) + part.margin(second)):
            raise Degenerate(
                f"a slip is too near the answer, or another slip: {first:g}, {second:g}"
            )
