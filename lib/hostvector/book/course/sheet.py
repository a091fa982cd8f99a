"""What Moodle and paper both show of a question: its words, its instructions and its figure."""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass

from PIL import Image

from hostvector.book.course.bank import Template, Variant, blamed_on, written
from hostvector.book.course.questions import Choice, Number, Question
from hostvector.core.language import language, tr
from hostvector.report.figures import picture
from hostvector.report.web_page import web_page

# With these a figure takes about 10 kB, so that a week's variants fit in one upload.
DOTS_PER_INCH = 110
COLOURS = 32


@dataclass(frozen=True)
class Drawn:
    """A template's variants, and the PNG of each one that has a figure."""

    template: Template
    variants: list[Variant]
    figures: list[bytes | None]


def drawn(template: Template, seed: int, count: int) -> Drawn:
    variants = list(template.variants(seed, count))
    with blamed_on(template.path, template.line):
        _check_formulas(variants[0].question)
        figures = [_png(x.question.figure) if x.question.figure else None for x in variants]
    return Drawn(template, variants, figures)


def _check_formulas(question: Question) -> None:
    """Moodle would show the fault only to the student."""
    for text in question.texts():
        try:
            web_page(with_displays_apart(text), language())
        except Exception as error:  # the converter's errors have no common base
            cause = type(error).__name__
            raise ValueError(f"A formula cannot be typeset ({cause}) in: {text}") from error


def _png(draw: Callable[[], object]) -> bytes:
    image = Image.open(io.BytesIO(picture(draw, dots_per_inch=DOTS_PER_INCH))).convert("RGB")
    image, buffer = image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE), io.BytesIO()
    image.save(buffer, "png", optimize=True, dpi=(DOTS_PER_INCH, DOTS_PER_INCH))
    return buffer.getvalue()


def with_displays_apart(text: str) -> str:
    """Markdown reads $$...$$ as a displayed formula only if it is a paragraph of its own."""
    return re.sub(r"(?s)\s*((?<!\\)\$\$.+?\$\$)\s*", r"\n\n\1\n\n", text).strip()


def opening(question: Question) -> str:
    notice = f"**{tr('Needs the notebook.')}**\n\n" if question.needs_notebook else ""
    return notice + with_displays_apart(question.text)


def label(question: Question, index: int) -> str:
    """(a), (b), ... where a question has several parts."""
    return f"**({chr(ord('a') + index)})** " if len(question.parts) > 1 else ""


def prompt(question: Question, index: int) -> str:
    part = question.parts[index]
    text = with_displays_apart(label(question, index) + part.prompt)
    if isinstance(part, Choice):
        return text
    return text + ("\n\n" if text.endswith("$$") else " ") + _instruction(part)


def _instruction(part: Number) -> str:
    if part.digits is None:
        return tr("Give a whole number.")
    if part.tolerance > Number.tolerance:
        percent = written(100 * part.tolerance, 3)
        return tr("An answer within {percent}% is accepted.", percent=percent)
    return tr("Give {digits} significant digits.", digits=part.digits)
