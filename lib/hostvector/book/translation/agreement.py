"""Hold a translation to its original: the same mathematics, numbers, code, links and blanks."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

from hostvector.book.translation.prose import CODE, MATHS, WORDS_IN_MATHS

_LINK = re.compile(r"\]\(([^()\s]*(?:\([^()]*\)[^()\s]*)*)\)|<(https?://[^>]+)>")
_BLANK = re.compile(r"\[\[\w+(?::\d+)?\]\]|\{\w*(?:![rs])?(?::[^{}]*)?\}|%(?:\(\w+\))?[sd]\b")


def _maths(text: str) -> list[str]:
    formulas = MATHS.findall(CODE.sub("", text))
    return ["".join(WORDS_IN_MATHS.sub("", formula).split()) for formula in formulas]


def _plain(text: str) -> str:
    return _LINK.sub("]", WORDS_IN_MATHS.sub("", MATHS.sub(" ", CODE.sub(" ", text))))


def _structure(text: str) -> list[str]:
    """The marks of headings and lists, the cells of each row of a table, and any HTML."""
    marks = re.findall(r"(?m)^(?:#+|[-*]|\d+\.)(?= )", text)
    rows = [f"a row of {x.count('|') - 1}" for x in _plain(text).splitlines() if x.startswith("|")]
    return marks + rows + re.findall(r"</?[a-z]+\b[^>]*>", _plain(text))


KINDS: dict[str, Callable[[str], Iterable[str]]] = {
    "mathematics": _maths,
    "numbers": lambda text: re.findall(r"\d+(?:[.,]\d+)*", _BLANK.sub(" ", _plain(text))),
    "code": CODE.findall,
    "links": lambda text: map("".join, _LINK.findall(text)),
    "blanks": lambda text: _BLANK.findall(_plain(text)),
    "structure": _structure,
}


def disagreement(original: str, translation: str) -> str:
    """What differs between the two, or nothing."""
    faults = []
    for kind, find in KINDS.items():
        first, second = Counter(find(original)), Counter(find(translation))
        if first != second:
            faults.append(f"{kind}: lacks {[*(first - second)]}, adds {[*(second - first)]}")
    return "; ".join(faults)
