"""One colour and one dash for each kind of compartment, in figures, diagrams and explorers."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple
from unicodedata import normalize


class Look(NamedTuple):
    colour: str
    dashes: tuple[float, ...]  # lengths on and off, in line widths; empty for a solid line


# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
KINDS = {
    "s": Look("#0072B2", (6, 2)),
    "e": Look("#E69F00", (1.5, 1.5)),
    "i": Look("#D55E00", ()),
    "r": Look("#009E73", (6, 2, 1.5, 2)),
}
OTHERS = [
    Look("#CC79A7", (3, 1.5)),
    Look("#56B4E9", (6, 1.5, 1.5, 1.5, 1.5, 1.5)),
    Look("#777777", (10, 2)),
    Look("#8C6D31", (1.5, 3.5)),
]


def looks(names: Sequence[str]) -> dict[str, Look]:
    """A look for each compartment. Its kind is read from its name, as in S_h, e_v, M_u and B_i."""
    spare, result = cycle(OTHERS), {}
    for name in names:
        stem, _, subscript = normalize("NFD", name).lower().partition("_")
        kind = stem[:1] if stem[:1] in KINDS else subscript.replace("u", "s")
        result[name] = KINDS[kind] if kind in KINDS else next(spare)
    return result
