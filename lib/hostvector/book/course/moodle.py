"""Write questions as Moodle XML: a category for each question, which holds its variants."""

import base64
import html
import re
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from hostvector.book.course.bank import Variant
from hostvector.book.course.questions import Choice, Number
from hostvector.book.course.sheet import Drawn, opening, prompt, with_displays_apart
from hostvector.core.language import tr
from hostvector.report.document import plain

FIGURE = "figure.png"
STORED_DIGITS = 6  # Moodle shows the stored answer in its review


def moodle_xml(questions: Sequence[Drawn], seed: int) -> bytes:
    quiz = Element("quiz")
    for each in questions:
        # The seed keeps the variants of an exam apart from those of a homework.
        path = f"top/hostvector {seed}/{each.template.name}"
        _text(SubElement(quiz, "question", type="category"), "category", path)
        for index, variant in enumerate(each.variants):
            name = f"{html.escape(each.template.title, quote=False)} ({index + 1})"
            quiz.append(_question(name, variant, each.figures[index]))
    indent(quiz)
    return bytes(tostring(quiz, encoding="UTF-8", xml_declaration=True))


def _question(name: str, variant: Variant, png: bytes | None) -> Element:
    question, first = variant.question, variant.question.parts[0]
    single = "numerical" if isinstance(first, Number) else "multichoice"
    element = Element("question", type="cloze" if len(question.parts) > 1 else single)
    _text(element, "name", name)
    body = _text(element, "questiontext", "".join(_body(variant)), format="html")
    if png:
        file = SubElement(body, "file", name=FIGURE, path="/", encoding="base64")
        file.text = base64.b64encode(png).decode()
    _text(element, "generalfeedback", _html(with_displays_apart(question.solution)), format="html")
    if len(question.parts) > 1:
        return element
    SubElement(element, "defaultgrade").text = "1"
    if isinstance(first, Choice):
        settings = {"single": "true", "shuffleanswers": "true", "answernumbering": "abc"}
        for tag, value in settings.items():
            SubElement(element, tag).text = value
    for percent, text, margin, feedback in _answers(first, variant.orders[0]):
        form = "plain_text" if margin else "html"
        answer = _text(element, "answer", text, fraction=str(percent), format=form)
        _text(answer, "feedback", feedback, format="html")
        if margin:
            SubElement(answer, "tolerance").text = margin
    return element


def _body(variant: Variant) -> Iterator[str]:
    question = variant.question
    yield _outside_gaps(_html(opening(question)))
    if question.figure:
        alt = _outside_gaps(html.escape(plain(question.alt)))
        yield f'<p><img src="@@PLUGINFILE@@/{FIGURE}" alt="{alt}" class="img-fluid"></p>'
    for index, part in enumerate(question.parts):
        yield _outside_gaps(_html(prompt(question, index)))
        if len(question.parts) > 1:
            yield f"<div>{_gap(part, variant.orders[index])}</div><br>"
    if any(isinstance(part, Number) for part in question.parts):
        advice = tr("Type only a number, such as 0.357, -2, 12500 or 1.5e-4: no unit or fraction.")
        yield f"<p><small>{html.escape(advice)}</small></p>"


def _answers(part: Number | Choice, order: Sequence[str]) -> Iterator[tuple[int, str, str, str]]:
    """The percentage, text, margin (of a number) and feedback of each answer that Moodle knows."""
    if isinstance(part, Choice):
        for option in order:
            percent = 100 if option == part.right else 0
            yield percent, _inline(option), "", _inline(part.wrong.get(option, ""))
        return
    form = ".15g" if part.digits is None else f".{max(STORED_DIGITS, part.digits + 2)}g"
    for feedback, value in [("", part.answer), *part.slips.items()]:
        percent = 100 if value == part.answer else 0
        yield percent, f"{value:{form}}", f"{part.margin(value):{form}}", _inline(feedback)


def _gap(part: Number | Choice, order: Sequence[str]) -> str:
    """A part in the grammar of a cloze question. A drop-down list could not show mathematics."""
    answers = [
        ("=" if percent else "%0%")
        + (f"{text}:{margin}" if margin else _inside_gap(text))
        + (f"#{_inside_gap(feedback)}" if feedback else "")
        for percent, text, margin, feedback in _answers(part, order)
    ]
    kind = "NUMERICAL" if isinstance(part, Number) else "MULTICHOICE_V"
    return f"{{1:{kind}:{'~'.join(answers)}}}"


def _inside_gap(markup: str) -> str:
    r"""Moodle decodes entities once, and then \} and \#. It has no escape for ~ or a final \."""
    markup = re.sub(r"\\\Z", "&#92;", markup.replace("&", "&amp;").replace("~", "&#126;"))
    return markup.replace("}", r"\}").replace("#", r"\#")


def _outside_gaps(markup: str) -> str:
    """No text can pass for a gap, or for the {#1} that Moodle puts in its place."""
    return re.sub(r"\{(?=\d*:|#)", "&#123;", markup)


def _text(parent: Element, tag: str, text: str, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    SubElement(element, "text").text = text
    return element


def _maths(latex: str, options: dict[str, Any]) -> str:
    """The plugin does not escape what a renderer returns."""
    latex = html.escape(" ".join(latex.split()), quote=False)
    return rf"\[{latex}\]" if options["display_mode"] else rf"\({latex}\)"


_READER = MarkdownIt("commonmark", {"html": False}).enable("table")
_READER.use(dollarmath_plugin, renderer=_maths, allow_labels=False, double_inline=True)


def _html(text: str) -> str:
    markup = _READER.render(text).replace("<table>", '<table class="table table-sm w-auto">')
    return _without_wrappers(markup)


def _inline(text: str) -> str:
    return _without_wrappers(_READER.renderInline(text))


def _without_wrappers(markup: str) -> str:
    """The plugin's <span> around each formula would be a third of the file."""
    return re.sub(r'<span class="math inline">(.*?)</span>', r"\1", markup)
