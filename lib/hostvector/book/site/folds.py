"""Fold each solution, and each run of cells tagged `evidence`, under a bar of its own."""

import html
import re

from markdown_it import MarkdownIt
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from hostvector.book.site.anchors import anchored
from hostvector.core.language import tr, translatable

TITLES = {"solution": translatable("Solution"), "evidence": translatable("The evidence")}


def kind_of(cell: NotebookNode) -> str | None:
    """The tag that puts a cell in a fold, if it has one."""
    return next((tag for tag in TITLES if tag in cell.metadata.get("tags", [])), None)


def runs(cells: list[NotebookNode]) -> list[tuple[str | None, list[NotebookNode]]]:
    """The cells in runs of one kind. Evidence that opens with a heading starts a new run."""
    found: list[tuple[str | None, list[NotebookNode]]] = []
    for cell in cells:
        kind = kind_of(cell)
        if not found or found[-1][0] != kind or (kind == "evidence" and _opens_with_heading(cell)):
            found.append((kind, []))
        found[-1][1].append(cell)
    return found


def folded(kind: str, cells: list[NotebookNode]) -> list[NotebookNode]:
    """The cells inside a <details>, whose title is the heading that opens a run of evidence."""
    title = tr(TITLES[kind])
    for cell in cells:
        if cell.cell_type != "markdown":
            continue
        lines = cell.source.split("\n")
        is_titled = kind == "evidence" and _opens_with_heading(cell)
        for i, (start, end, text) in reversed(list(enumerate(_headings(cell.source)))):
            # In a container a heading keeps its anchor, and starts no section to outlast the fold.
            heading = f"~~~~{{container}} hv-heading\n### {text}\n~~~~"
            if is_titled and i == 0:
                title, heading = heading, ""
            lines[start:end] = [heading]
        cell.source = "\n".join(lines)
    name = html.escape(f"{kind}-{cells[0].id}")
    opening = f'<details class="hv-fold hv-{kind}" id="{name}"><summary>\n\n{title}\n\n</summary>'
    inside = [each for cell in cells for each in anchored(cell)]
    return [new_markdown_cell(opening), *inside, new_markdown_cell("</details>")]


def _opens_with_heading(cell: NotebookNode) -> bool:
    return cell.cell_type == "markdown" and bool(re.match(r"\s*#{1,6} +\S", cell.source))


def _headings(text: str) -> list[tuple[int, int, str]]:
    """The first line, the line after and the text of each heading; a comment in code is none."""
    tokens = MarkdownIt().disable("lheading").parse(text)  # "=" on a line may be in a formula
    return [
        (token.map[0], token.map[1], tokens[i + 1].content)
        for i, token in enumerate(tokens)
        if token.type == "heading_open" and token.level == 0 and token.map
    ]
