"""Turn an executed notebook into what its page shows."""

import html
import itertools
import json
from collections.abc import Iterator
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from hostvector.book.site.anchors import add_anchors, anchored, anchors_of, claim_linker
from hostvector.book.site.answers import answer_boxes
from hostvector.book.site.folds import folded, runs
from hostvector.core.language import tr

WIDGET_STATE = "application/vnd.jupyter.widget-state+json"
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def prepare_page(notebook: NotebookNode) -> None:
    """Make the folds and the answer boxes, and embed each widget with its picture and state."""
    state = notebook.metadata.pop("widgets", {}).get(WIDGET_STATE)
    has_widgets = state and any(WIDGET_VIEW in output.get("data", {}) for output in _all(notebook))
    numbers = itertools.count(1)
    _link_claims(notebook)
    notebook.cells = _with_captions(notebook.cells)
    for cell in notebook.cells:
        _prepare_cell(cell, numbers, live=bool(state))

    cells = []
    for kind, run in runs(notebook.cells):
        if kind == "solution":
            cells += answer_boxes(run, solved=True)
        else:
            run = [each for cell in run for each in [*answer_boxes([cell], solved=False), cell]]
        cells += folded(kind, run) if kind else [each for cell in run for each in anchored(cell)]
    if has_widgets:
        cells.append(new_markdown_cell(_json_script(WIDGET_STATE, state)))
    notebook.cells = cells
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)  # the new cells have ids
    for key in ("papermill", "hostvector_key"):
        notebook.metadata.pop(key, None)


def first_explorer(notebook: NotebookNode, number: int) -> str:
    """The HTML of a notebook's first explorer, as the explorer `number` of another page."""
    state = notebook.metadata.get("widgets", {}).get(WIDGET_STATE)
    for output in _all(notebook):
        if state and {WIDGET_VIEW, "image/png"} <= output.get("data", {}).keys():
            return _explorer(output, number) + _json_script(WIDGET_STATE, state)
    return ""


def _link_claims(notebook: NotebookNode) -> None:
    link = claim_linker(notebook)
    for output in _all(notebook):
        if text := output.get("metadata", {}).get("text/markdown", {}).get("hostvector_linked"):
            output.data["text/markdown"] = link(text, output.data["text/markdown"])


def _with_captions(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Make each cell tagged `caption` the caption of the figure above it, if there is one."""
    kept: list[NotebookNode] = []
    for above, cell in itertools.pairwise([NotebookNode(), *cells]):
        is_caption = cell.cell_type == "markdown" and "caption" in cell.metadata.get("tags", [])
        if is_caption and cell.source.strip() and _shows_one_figure(above):
            add_anchors(above, *anchors_of(cell))
            settings = above.metadata.setdefault("mystnb", NotebookNode())
            settings.setdefault("figure", NotebookNode())["caption"] = cell.source
        else:
            kept.append(cell)
    return kept


def _shows_one_figure(cell: NotebookNode) -> bool:
    """Whether a cell displays one figure only. MyST-NB repeats a caption under each display."""
    shown = [output.data for output in cell.get("outputs", []) if "data" in output]
    return len(shown) == 1 and any(kind.startswith("image/") for kind in shown[0])


def _prepare_cell(cell: NotebookNode, numbers: Iterator[int], live: bool) -> None:
    def default(name: str, value: Any) -> Any:
        return cell.metadata.setdefault("mystnb", NotebookNode()).setdefault(name, value)

    cell.metadata.pop("papermill", None)
    if "hide-input" in (tags := cell.metadata.get("tags", [])) and "hide-output" not in tags:
        default("code_prompt_show", tr("Show the code"))
        default("code_prompt_hide", tr("Hide the code"))
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        if not live:  # a notebook that was saved without the state of its widgets
            data.pop(WIDGET_VIEW, None)
        if WIDGET_VIEW in data and "image/png" in data:
            output.data = {"text/html": _explorer(output, next(numbers))}
        elif WIDGET_VIEW in data:
            output.data = {"text/html": _json_script(WIDGET_VIEW, data[WIDGET_VIEW])}
        elif alt := _alt(output):
            default("image", NotebookNode()).setdefault("alt", alt)


def _all(notebook: NotebookNode) -> Iterator[NotebookNode]:
    return (output for cell in notebook.cells for output in cell.get("outputs", []))


def _alt(output: NotebookNode) -> str:
    return output.get("metadata", {}).get("image/png", {}).get("alt", "")


def _explorer(output: NotebookNode, number: int) -> str:
    source = html.escape("data:image/png;base64," + "".join(output.data["image/png"].split()))
    note = html.escape(tr("This is a picture. The sliders need JavaScript."))
    return (
        f'<div class="hv-live" id="hv-explorer-{number}" data-number="{number}">'
        f'<noscript><p class="hv-loading">{note}</p>'
        f'</noscript><img class="hv-stand-in" alt="{html.escape(_alt(output))}" src="{source}">'
        f"{_json_script(WIDGET_VIEW, output.data[WIDGET_VIEW])}</div>"
    )


def script_json(value: Any) -> str:
    # myst-nb escapes only the exact text </script>; </SCRIPT > or <!-- in a label gets past it.
    return json.dumps(value).replace("<", r"\u003c")


def _json_script(kind: str, value: Any) -> str:
    return f'<script type="{kind}">{script_json(value)}</script>'
