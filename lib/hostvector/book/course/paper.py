"""Lay out an exam on paper: its numbered versions, and their key."""

from collections.abc import Iterator, Sequence

from hostvector.book.course.bank import SHOWN_DIGITS, Variant, written
from hostvector.book.course.questions import Choice, Number
from hostvector.book.course.sheet import Drawn, label, opening, prompt, with_displays_apart
from hostvector.core.language import tr
from hostvector.report.document import Block, Figure, Heading, Literal, PageBreak, embedded, plain

LINE = Literal("_" * 24)
LINE_BREAK = "  \n"
NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"


def exam(questions: Sequence[Drawn]) -> Iterator[Block]:
    """It shows no seed, from which a student could compute the key."""
    for version in range(len(questions[0].variants)):
        if version:
            yield PageBreak()
        yield Heading(tr("Version {n}", n=version + 1), 1)
        yield tr("Name: {line} Student number: {line}", line=LINE)
        marks = sum(len(each.variants[version].question.parts) for each in questions)
        yield tr("Each answer is worth one mark. Total marks: {marks}.", marks=marks)
        for number, each in enumerate(questions, 1):
            yield Heading(tr("Question {n}", n=number))
            yield from _asked(each.variants[version], each.figures[version])


def _asked(variant: Variant, png: bytes | None) -> Iterator[Block]:
    question = variant.question
    yield opening(question)
    if png:  # An image that is alone in its paragraph would get its description as a caption.
        alt = " ".join(plain(question.alt).split())
        yield f"![{alt}]({embedded(Figure(alt, png))}){NO_BREAK_SPACE}"
    for index, order in enumerate(variant.orders):
        lines = [prompt(question, index)]
        lines += [f"{NO_BREAK_SPACE * 4}{_lettered(order, option)}" for option in order]
        # As one paragraph, a part does not leave its last line alone on the next page.
        yield with_displays_apart(LINE_BREAK.join([*lines, tr("Answer: {line}", line=LINE)]))


def key(questions: Sequence[Drawn], seed: int) -> Iterator[Block]:
    for version in range(len(questions[0].variants)):
        if version:
            yield PageBreak()
        yield Heading(tr("Key to version {n}", n=version + 1), 1)
        yield tr("Seed: {seed}.", seed=seed)
        for number, each in enumerate(questions, 1):
            variant, template = each.variants[version], each.template
            yield Heading(tr("Question {n}", n=number))
            yield f"{Literal(template.title)} ({Literal(template.name)})"
            for index, part in enumerate(variant.question.parts):
                answer, *slips = _marking(part, variant.orders[index])
                yield label(variant.question, index) + answer
                if slips:
                    yield "\n".join(f"- {' '.join(slip.split())}" for slip in slips)
            yield f"**{tr('Solution.')}**"
            yield with_displays_apart(variant.question.solution)


def _marking(part: Number | Choice, order: Sequence[str]) -> Iterator[str]:
    """The right answer, and then each known mistake."""
    if isinstance(part, Choice):
        yield _lettered(order, part.right)
        return
    digits = part.digits or SHOWN_DIGITS
    answer, margin = written(part.answer, digits), part.margin(part.answer)
    low, high = (written(part.answer + side * margin, digits + 1) for side in (-1, 1))
    accepted = tr("Accept from {low} to {high}.", low=low, high=high) if margin else ""
    yield f"**{answer}**. {accepted}"
    for feedback, value in part.slips.items():
        yield tr("Wrong, {value}: {feedback}", value=written(value, digits), feedback=feedback)


def _lettered(order: Sequence[str], option: str) -> str:
    return f"**{chr(ord('A') + order.index(option))}.** {option}"
