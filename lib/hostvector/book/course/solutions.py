"""Take the solutions out of a notebook, and leave places to answer."""

import ast

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from hostvector.book.notebooks import split_at_solutions
from hostvector.book.site.answers import check_calls
from hostvector.core.language import tr, translatable

PROMPT = translatable("**Your answer.** Write here, and compute in the cell below.")
CHECK_PROMPT = translatable("Put your result in place of the `...`, and run the cell to check it.")


def has_solutions(notebook: NotebookNode) -> bool:
    return any(is_solution for is_solution, _ in split_at_solutions(notebook))


def remove_solutions(notebook: NotebookNode) -> None:
    """Replace each solution with a prompt, and a code cell that keeps the solution's checks."""
    cells: list[NotebookNode] = []
    for is_solution, run in split_at_solutions(notebook):
        if is_solution:
            checks = [c for cell in run if cell.cell_type == "code" for c in _checks(cell.source)]
            prompt = " ".join([tr(PROMPT), tr(CHECK_PROMPT)] if checks else [tr(PROMPT)])
            code = "\n".join([f"# {tr('Your answer')}", *checks])
            run = [
                new(text, id=f"answer-{len(cells) + offset}", metadata={"tags": ["answer"]})
                for offset, (new, text) in enumerate(
                    [(new_markdown_cell, prompt), (new_code_cell, code)]
                )
            ]
        cells += run
    notebook.cells = cells


def _checks(source: str) -> list[str]:
    """The `hv.check` calls of a cell, each with `...` in place of the answer."""
    source = TransformerManager().transform_cell(source)  # a cell may hold magics
    checks = []
    try:
        statements = ast.parse(source).body
    except SyntaxError:  # in a cell that is allowed to fail
        return []
    for call in check_calls(statements):
        if call.args:
            nodes = [call.func, *call.args[1:], *call.keywords]
            name, *kept = (ast.get_source_segment(source, node) or "" for node in nodes)
            checks.append(f"{name}({', '.join(['...', *kept])})")
    return checks
