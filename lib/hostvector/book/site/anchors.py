"""The places on a page that a link can lead to: cells, figures, and headings by any anchor."""

import html
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote

from docutils import nodes
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from sphinx import addnodes
from sphinx.transforms import SphinxTransform

from hostvector.teaching.claims import CELL_LINK

_CELL_LINKS = re.compile(rf"(?<=\]\(<){CELL_LINK}(\d+)(?=>\))")


def jupyterlab_anchor(heading: str) -> str:
    """What JupyterLab puts after `#` for a heading: "## The *two* cases" gives "The-two-cases"."""
    tokens = MarkdownIt().use(dollarmath_plugin).parse(heading.strip())
    parts = next((token.children for token in tokens if token.children), [])
    forms = {"text": "{}", "code_inline": "{}", "math_inline": "${}$"}
    return "".join(forms.get(p.type, "").format(p.content) for p in parts).replace(" ", "-")


def anchors_of(cell: NotebookNode) -> list[str]:
    """The ids that a cell's metadata asks for."""
    names = cell.metadata.get("hostvector", {}).get("anchors", [])
    return [str(name) for name in (names if isinstance(names, list) else [names])]


def add_anchors(cell: NotebookNode, *names: str) -> None:
    names = tuple(dict.fromkeys([*anchors_of(cell), *names]))
    cell.metadata.setdefault("hostvector", NotebookNode())["anchors"] = list(names)


def anchor_elements(cell: NotebookNode) -> str:
    ids = ("-".join(html.escape(name).split()) for name in anchors_of(cell))
    return "".join(f'<div class="hv-anchor" id="{name}"></div>' for name in ids)


def anchored(cell: NotebookNode) -> list[NotebookNode]:
    """A cell, after an empty element for each of its anchors."""
    places = anchor_elements(cell)
    return [new_markdown_cell(places), cell] if places else [cell]


def claim_linker(notebook: NotebookNode, address: str = "") -> Callable[[str, str], str]:
    """A function that points the links of claims at the cells that made them, and anchors those.

    It takes a text with links and without. The second is for stored outputs whose cell is gone.
    """
    cells = {str(cell.get("execution_count")): cell for cell in notebook.cells}

    def target(count: re.Match[str]) -> str:
        cell = cells[count[1]]
        add_anchors(cell, f"computed-{cell.id}")
        return f"{address}#computed-{cell.id}"

    def link(linked: str, plain: str) -> str:
        is_whole = set(_CELL_LINKS.findall(linked)) <= cells.keys()
        return _CELL_LINKS.sub(target, linked) if is_whole else plain

    return link


class KeepFigureNames(SphinxTransform):
    """Make a figure's name its id: docutils would turn fig-west_nile-1 into fig-west-nile-1."""

    default_priority = 200

    def apply(self, **kwargs: Any) -> None:
        for figure in self.document.findall(nodes.figure):
            for name in figure["names"]:
                if re.fullmatch(r"[\w-]+", name) and (old := self.document.nameids.get(name)):
                    figure["ids"] = [name if each == old else each for each in figure["ids"]]
                    self.document.ids[name] = self.document.ids.pop(old)
                    self.document.nameids[name] = name


class AcceptAnchors(SphinxTransform):
    """Let a Markdown link name any id of a page, or a heading as JupyterLab does."""

    default_priority = 205  # before quotation marks are curled, and before MyST resolves links

    def apply(self, **kwargs: Any) -> None:
        slugs = getattr(self.document, "myst_slugs", {})
        self.env.metadata[self.env.docname]["myst_slugs"] = slugs
        for node in self.document.findall(nodes.Element):
            names = {name: name for name in node["ids"]}
            title = node[0] if isinstance(node, nodes.section) else node
            if names and isinstance(title, nodes.title | nodes.rubric):
                anchor = "".join(
                    f"${text.astext()}$" if isinstance(text.parent, nodes.math) else text.astext()
                    for text in title.findall(nodes.Text)
                ).replace(" ", "-")
                names |= dict.fromkeys([anchor, anchor.lower()], node["ids"][0])
            elif isinstance(node, nodes.raw):
                ids = map(html.unescape, re.findall(r'<\w[^<>]*\sid="([^"]+)"', node.astext()))
                names |= {name: name for name in ids}
            elif isinstance(node, addnodes.pending_xref) and node.get("reftargetid"):
                node["reftargetid"] = unquote(node["reftargetid"])
            elif node.get("id_link"):
                node["refuri"] = unquote(node["refuri"])
            for name, target in names.items():
                slugs.setdefault(name, (node.line, target, name))
