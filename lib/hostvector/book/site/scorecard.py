"""Gather the claims of the executed notebooks into the tables of the scorecard."""

import re
from dataclasses import dataclass

from docutils import nodes
from nbformat import NotebookNode

from hostvector.book.notebooks import split_at_solutions
from hostvector.book.site.anchors import anchor_elements, claim_linker
from hostvector.core.language import tr
from hostvector.display.tables import render_table
from hostvector.teaching.claims import HEADINGS, MARKS, ORDER, claims_table, findings_list, linked


@dataclass(frozen=True)
class Chapter:
    """A chapter's linked title in Markdown, and the rows of its claims."""

    link: str
    rows: list[dict[str, str]]
    anchors: str = ""  # of its earlier titles, as HTML


def chapters_with_claims(notebooks: dict[str, NotebookNode]) -> list[Chapter]:
    """Those notebooks, given by address, that show claims outside their solutions."""
    chapters = []
    for address, notebook in notebooks.items():
        link = claim_linker(notebook, address)
        rows = [
            row | {"where": link(linked(row)["where"], row["where"])}
            for is_solution, cells in split_at_solutions(notebook)
            if not is_solution
            for cell in cells
            for output in cell.get("outputs", [])
            for row in output.get("metadata", {})
            .get("text/markdown", {})
            .get("hostvector_claims", [])
        ]
        if rows:
            prose = "\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")
            title = re.search(r"^# +(.+)", prose, re.MULTILINE)
            title_link = f"[{title[1] if title else address}](<{address}>)"
            chapters.append(Chapter(title_link, rows, anchor_elements(notebook.cells[0])))
    return chapters


def findings(chapters: list[Chapter]) -> str:
    """The findings that each chapter marks as mattering, under its title.

    What stands comes first: here a list of differences would be all that is seen of a paper.
    """
    sections = []
    for chapter in chapters:
        stands = [row for row in chapter.rows if row["verdict"] == "reproduced"]
        differs = [row for row in chapter.rows if row["verdict"] != "reproduced"]
        if found := f"{findings_list(stands)}\n{findings_list(differs)}".strip():
            sections.append(f"### {chapter.link}\n\n{chapter.anchors}\n\n{found}")
    return "\n\n".join(sections)


def all_tables(chapters: list[Chapter]) -> str:
    """The place for the filters, and every chapter's claims under its title."""
    tables = (f"## {chapter.link}\n\n{claims_table(chapter.rows)}" for chapter in chapters)
    return "\n\n".join(['<form class="hv-filters"></form>', *tables])


def summary_table(chapters: list[Chapter]) -> str:
    """How many claims of each chapter have each verdict."""
    total = Chapter(f"**{tr('All')}**", [row for chapter in chapters for row in chapter.rows])
    headings = [tr("Chapter"), *(f"{MARKS[v]} {tr(v).capitalize()}" for v in ORDER)]
    lines = []
    for chapter in [*chapters, total]:
        verdicts = [row["verdict"] for row in chapter.rows]
        lines.append([chapter.link.replace("|", r"\|"), *(str(verdicts.count(v)) for v in ORDER)])
    return render_table(headings, lines, right=len(ORDER))


def mark_tables(page: nodes.document) -> None:
    """Give these tables classes for the style sheet. Their marks tell them in any language."""
    verdicts = {f"{MARKS[verdict]}\N{NO-BREAK SPACE}": verdict for verdict in ORDER}
    for table in page.findall(nodes.table):
        head, *rows = table.findall(nodes.row)
        found = [verdicts.get(row[-1].astext()[:2]) for row in rows]
        if [cell.astext()[:1] for cell in head[1:]] == [MARKS[verdict] for verdict in ORDER]:
            table["classes"].append("hv-counts")
        elif len(head) == len(HEADINGS) and found and all(found):
            table["classes"].append("hv-claims")
            for (*_, cell), verdict in zip(rows, found, strict=True):
                cell["classes"] += ["hv-verdict", nodes.make_id(f"hv {verdict}")]


MARKERS = {
    "scorecard-findings": findings,
    "scorecard-summary": summary_table,
    "scorecard": all_tables,
}
