"""Find the messages of a Markdown text, which are its paragraphs, and replace them."""

import re
from collections.abc import Iterator

from hostvector.book.translation import Lookup

MATHS = re.compile(r"(?<!\\)\$\$.+?\$\$|(?<!\\)\$[^$]+?\$", re.DOTALL)
WORDS_IN_MATHS = re.compile(r"\\text(?:rm|it|bf)?\{([^{}]*)\}")
CODE = re.compile(r"`[^`]+`")
_FENCE = re.compile(r"\s*(`{3,}|~{3,})")
_HTML = re.compile(r"<!--.*?-->|</?[a-z]+\b[^>]*>", re.DOTALL)
_HEADING = re.compile(r"#{1,6} +\S")
_WRAPPED = re.compile(r"(?<=\S)\n *(?![-*+] |\d+\. |[|>#])(?=\S)")


def words_of(text: str) -> str:
    """What a translator would change in a text: not its code, markup or formulas."""
    text = MATHS.sub(lambda maths: f" {' '.join(WORDS_IN_MATHS.findall(maths[0]))} ", text)
    return _HTML.sub(" ", CODE.sub(" ", text))


def translated_markdown(text: str, lookup: Lookup) -> str:
    def replaced(block: str, is_code: bool) -> str:
        if is_code or not re.search(r"[A-Za-z]{2}", words_of(block)):
            return block
        # A paragraph that is wrapped anew is still the same message.
        message = block.strip() if "$$" in block else _WRAPPED.sub(" ", block.strip())
        new = lookup(message)
        return block if new == message else block.replace(block.strip(), new, 1)

    return "".join(replaced(*block) for block in _blocks(text))


def headings_of(text: str) -> list[str]:
    return [x.strip() for x, is_code in _blocks(text) if not is_code and _HEADING.match(x)]


def _blocks(text: str) -> Iterator[tuple[str, bool]]:
    """Each heading, paragraph, list, table and stretch of code, and whether it is code."""
    block, fence = "", ""
    for line in text.splitlines(keepends=True):
        mark = _FENCE.match(line)
        if fence:
            yield line, True
            fence = "" if mark and mark[1].startswith(fence) else fence
        elif (
            mark
            or _HEADING.match(line)
            or not _HTML.sub("", line).strip()
            and block.count("$$") % 2 == 0
        ):
            yield block, False
            yield line, bool(mark)
            block, fence = "", mark[1] if mark else ""
        else:
            block += line
    yield block, False
