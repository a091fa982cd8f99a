"""Give each exercise whose answer is a number a box that checks it on the page."""

import ast
import base64
import json
from collections.abc import Iterator

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from hostvector.core.errors import ModelError


def answer_boxes(cells: list[NotebookNode], solved: bool) -> list[NotebookNode]:
    """A cell of boxes, or none, for the checks in these cells.

    Outside a solution, only a check that waits for an answer, `hv.check(..., key)`, is a question.
    """
    checks = [
        (key, hint)
        for cell in cells
        if cell.cell_type == "code"
        for is_open, key, hint in _checks(cell.source)
        if solved or is_open
    ]
    boxes = [
        _box("Your answer" if len(checks) == 1 else f"Answer {i} of {len(checks)}", key, hint)
        for i, (key, hint) in enumerate(checks, 1)
    ]
    return [new_markdown_cell("".join(boxes))] if any(boxes) else []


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


def _box(label: str, key: str, hint: str) -> str:
    from hostvector.teaching.exercises import unseal

    try:
        names, (value, *_), tolerance = unseal(key)
    except ModelError:
        return ""
    if names or value.imag:
        return f'<p class="hv-unboxed">{label} is a formula, which the notebook can check.</p>'
    # Like the key, this keeps the answer out of sight but not out of reach.
    sealed = base64.b64encode(json.dumps([repr(value.real), tolerance, hint]).encode()).decode()
    return (
        f'<form class="hv-answer" data-sealed="{sealed}" hidden><label>{label} '
        '<input type="text" autocomplete="off" autocapitalize="off" spellcheck="false" '
        'maxlength="200"></label><button>Check</button><output></output></form>'
    )
