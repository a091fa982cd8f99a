"""Turn a document's Markdown into one web page that needs no script and no other file."""

import html
import re
from typing import Any

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

STYLE = """
body { max-width: 46em; margin: auto; padding: 1em; font: 1em/1.5 Georgia, serif }
img { max-width: 100% }
math { font-family: "Latin Modern Math", "Cambria Math", "STIX Two Math", math }
.math.block, .table { overflow: auto hidden; margin: 1em 0; padding: 4px 0 }
.math.block mtd { math-style: normal; padding: 0.3ex 0.4em }
mtd[columnalign=left] { text-align: left; text-align: -webkit-left }
mtd[columnalign=right] { text-align: right; text-align: -webkit-right }
table { border-collapse: collapse; border-block: 1px solid }
th { border-bottom: 1px solid }
th, td { padding: 0.2em 0.6em; vertical-align: top }
@page { size: A4; margin: 2cm }
@media print {
  body { padding: 0; font-size: 11pt }
  hr { break-after: page; border: 0; margin: 0 }
  h1, h2, h3, p:has(+ .table), p:has(> img) { break-after: avoid }
  tr, .math.block { break-inside: avoid }
  .math.block, .table { overflow: visible }
}
"""
PAGE = """<!DOCTYPE html>
<html lang="{language}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
{body}</body>
</html>
"""


def web_page(markdown: str, language: str) -> str:
    reader = MarkdownIt("commonmark", {"html": False}).enable("table")
    body = reader.use(dollarmath_plugin, renderer=_mathml, allow_labels=False).render(markdown)
    body = body.replace("<table>", '<div class="table"><table>')
    body = body.replace("</table>", "</table></div>")
    heading = re.search(r"<h1>(.*?)</h1>", body)
    title = re.sub("<.*?>", "", heading[1]) if heading else ""
    return PAGE.format(language=language, title=title, style=STYLE, body=body)


def _mathml(latex: str, options: dict[str, Any]) -> str:
    # The converter has no `aligned`, and takes no space after a row.
    latex = latex.replace(r"\begin{aligned}", r"\begin{array}{rl}")
    latex = re.sub(r"\\bigg[lr]", "", latex)  # it would show the backslash of a large brace
    latex = re.sub(r"\\\\\[\w+\]", r"\\\\", latex.replace(r"\end{aligned}", r"\end{array}"))
    return _written(
        convert_to_element(latex, display="block" if options["display_mode"] else "inline")
    )


def _written(element: Any) -> str:
    """The converter's own writer would let the text of a formula through as HTML."""

    def text(content: str | None) -> str:
        return html.escape(html.unescape(content or ""))

    kept = {k: v for k, v in element.attrib.items() if k not in ("href", "style", "xmlns")}
    attributes = "".join(f' {name}="{text(value)}"' for name, value in kept.items())
    inside = text(element.text) + "".join(map(_written, element))
    return f"<{element.tag}{attributes}>{inside}</{element.tag}>"
