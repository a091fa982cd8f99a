"""Adjust what pandoc reads and writes, so that a Word file shows well in Word and LibreOffice."""

import re
from io import BytesIO
from zipfile import ZipFile

# A4 with margins of 25 mm, in twentieths of a point.
PAGE = (
    '<w:sectPr><w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1418" w:right="1418" '
    'w:bottom="1418" w:left="1418" w:header="709" w:footer="709" w:gutter="0"/></w:sectPr>'
)
FONT = '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman"/>'


def line_by_line(markdown: str) -> str:
    """Each line of a block of equations as an equation of its own. pandoc would make the block a
    matrix, which is hard to edit, and in which LibreOffice marks every = as an error."""
    markdown = re.sub(r"\$\$\n\\begin{aligned}(.*?)\\end{aligned}\n\$\$", _lines, markdown)
    # LibreOffice reads a star as a product that lacks its factors.
    return re.sub(r"\^(\*|{\*})", r"^{\\text{*}}", markdown)


def _lines(block: re.Match[str]) -> str:
    lines, depth = [""], 0
    for piece in re.split(r"(\\begin|\\end|\\\\(?:\[\w+\])?|&)", block[1]):
        depth += (piece == r"\begin") - (piece == r"\end")
        if depth or not piece.startswith(("&", r"\\")):
            lines[-1] += piece
        elif piece != "&":
            lines.append("")
    # LibreOffice keeps a space only as text, and needs an operand before a line's first sign.
    text = "\n".join(f"$${line.strip()}$$" for line in lines)
    return text.replace(r"\quad", "\\text{\N{EM SPACE}}")


def laid_out(docx: bytes) -> bytes:
    result = BytesIO()
    edits = {"word/document.xml": _body, "word/styles.xml": _styles}
    with ZipFile(BytesIO(docx)) as old, ZipFile(result, "w") as new:
        for member in old.infolist():
            content = old.read(member)
            if edit := edits.get(member.filename):
                content = edit(content.decode()).encode()
            new.writestr(member, content)
    return result.getvalue()


def _styles(xml: str) -> str:
    xml = re.sub(r"<w:rFonts [^>]*Theme=[^>]*/>", FONT, xml)
    return re.sub(r"<w:color [^>]*themeColor=[^>]*/>", "", xml)


def _body(xml: str) -> str:
    xml = re.sub(r"<w:sectPr\s*/>|<w:sectPr>.*?</w:sectPr>", PAGE, xml, flags=re.DOTALL)
    # In pandoc's order of these two, LibreOffice closes every bracket with ")".
    xml = re.sub(r"(<m:endChr [^>]*>)(<m:sepChr [^>]*>)", r"\2\1", xml)
    # A table stays on one page, and a sentence stays with the formula that follows it.
    xml = re.sub(r"<w:tr>.*?</w:tr>(</w:tbl>)?", _row, xml, flags=re.DOTALL)
    paragraphs = re.split(r"(?=<w:p>)", xml)
    for i, following in enumerate(paragraphs[1:]):
        if "<m:oMathPara>" in following and "<m:oMathPara>" not in paragraphs[i]:
            paragraphs[i] = _kept_with_next(paragraphs[i])
    return "".join(paragraphs)


def _row(row: re.Match[str]) -> str:
    is_last = bool(row[1])
    return row[0] if is_last else _kept_with_next(row[0])


def _kept_with_next(xml: str) -> str:
    return re.sub(r"<w:pStyle [^>]*>(?!<w:keepNext)", r"\g<0><w:keepNext/>", xml)
