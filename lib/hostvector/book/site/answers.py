"""Give each exercise a box that checks its answer, a number or a formula, on the page."""

import ast
import base64
import hashlib
import html
import json
import re
from collections.abc import Iterator

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from hostvector.core.errors import ModelError
from hostvector.core.language import tr

FORMULA_EXAMPLE = "a*b/(mu + u)^2"


def answer_boxes(cells: list[NotebookNode], solved: bool) -> list[NotebookNode]:
    """A cell of boxes, or none, for the checks in these cells.

    Outside a solution, only a check that waits for an answer, `hv.check(..., key)`, is a question.
    Inside one, the boxes take over the feedback, and the cells are left to state their results.
    """
    checks = [
        (key, hint)
        for cell in cells
        if cell.cell_type == "code"
        for is_open, key, hint in _checks(cell.source)
        if solved or is_open
    ]
    if solved:
        _state_results(cells)
    boxes = [_box(_label(i, len(checks)), key, hint) for i, (key, hint) in enumerate(checks, 1)]
    return [new_markdown_cell("".join(boxes))] if any(boxes) else []


def _state_results(cells: list[NotebookNode]) -> None:
    """A reader would take a solution's "Correct. You gave 0.8" for a reply to their own answer."""
    from hostvector.teaching.exercises import FEEDBACK

    feedback = re.escape(tr(FEEDBACK["right"])).replace(re.escape("{answer}"), "(.*)")
    for output in (output for cell in cells for output in cell.get("outputs", [])):
        if output.output_type == "stream":
            output.text = re.sub(
                f"(?m)^{feedback}$", lambda line: tr("Result: {value}", value=line[1]), output.text
            )


def _checks(source: str) -> Iterator[tuple[bool, str, str]]:
    """Whether each check of a cell is unanswered, and its key and hint if they are written out."""
    if "check" not in source:
        return
    try:
        statements = ast.parse(TransformerManager().transform_cell(source)).body
    except SyntaxError:  # in a cell that is allowed to fail
        return
    for call in check_calls(statements):
        given = dict(zip(("answer", "key", "hint"), call.args, strict=False))
        given |= {str(keyword.arg): keyword.value for keyword in call.keywords}
        plain = {name: x.value for name, x in given.items() if isinstance(x, ast.Constant)}
        if isinstance(key := plain.get("key"), str):
            yield plain.get("answer") is ..., key, str(plain.get("hint") or "")


def check_calls(statements: list[ast.stmt]) -> Iterator[ast.Call]:
    """The calls of `hv.check` that stand alone, at the top of a cell or under an `if`."""
    for statement in statements:
        match statement:
            case ast.Expr(ast.Call(ast.Attribute(ast.Name("hv" | "hostvector"), "check")) as call):
                yield call
            case ast.If(body=body):
                yield from check_calls(body)


def _label(number: int, count: int) -> str:
    if count == 1:
        return tr("Your answer")
    return tr("Answer {number} of {count}", number=number, count=count)


def box_data(key: str, hint: str = "") -> dict[str, object]:
    """All that the page's script needs to judge an answer, and the words in which it does so."""
    from hostvector.core.agreement import sample_point
    from hostvector.teaching.exercises import FEEDBACK, unseal

    names, values, tolerance = unseal(key)
    points = [sample_point(names, trial).values() for trial in range(len(values))]
    empty = tr("No answer yet. Type a formula.") if names else tr("No answer yet. Type a number.")
    return {
        "names": names,
        "points": [[float(x) for x in point] for point in points],
        "values": [[str(x.real), str(x.imag)] for x in values],  # JSON has no infinite number
        "tolerance": tolerance,
        "hint": hint,
        "words": {name: tr(text) for name, text in FEEDBACK.items()} | {"empty": empty},
    }


def _box(label: str, key: str, hint: str) -> str:
    try:
        data = box_data(key, hint)
    except ModelError:
        return ""
    words = html.escape(json.dumps(data.pop("words")))
    # Like the key, this keeps the answer out of sight but not out of reach.
    sealed = base64.b64encode(json.dumps(data).encode()).decode()
    name = hashlib.sha256(key.encode()).hexdigest()[:12]  # under which the browser stores it
    example = html.escape(tr("A formula, such as {example}", example=FORMULA_EXAMPLE))
    formula = f' data-formula placeholder="{example}"' if data["names"] else ""
    return (
        f'<form class="hv-answer" data-name="{name}" data-sealed="{sealed}" data-words="{words}" '
        f'hidden><label>{html.escape(label)} <input type="text"{formula} autocomplete="off" '
        'autocapitalize="off" autocorrect="off" spellcheck="false" maxlength="500"></label>'
        f"<button>{html.escape(tr('Check'))}</button><output></output></form>"
    )
