"""Warn of two names in one model that are probably one name, typed in two ways."""

import re
import warnings
from collections.abc import Collection
from itertools import combinations

from .parsing import folded
from .system import System
from .typesetting import latex


def warn_of_similar_names(system: System, seen: Collection[str] = ()) -> None:
    """One of the two must be a compartment: a misspelt parameter is refused, having no value."""
    groups: dict[str, list[str]] = {}
    for name in sorted(system.names):
        groups.setdefault(name[0] + _bare(name)[1:].lower(), []).append(name)
    for first, second in (pair for group in groups.values() for pair in combinations(group, 2)):
        is_new = first not in seen or second not in seen
        if is_new and {first, second} & {*system.compartments} and _is_slip(system, first, second):
            warnings.warn(
                f"The model has both {first!r} and {second!r}, and takes them for different "
                "things. If they are one, spell them alike.",
                stacklevel=4,
            )


def _bare(name: str) -> str:
    """Without the underscores, except those that keep the indices of I_1_12 apart."""
    return re.sub(r"(?<!\d)_|_(?!\d)", "", folded(name))


def _is_slip(system: System, first: str, second: str) -> bool:
    """I_m and I_M may be infected men and mosquitoes, if the flows treat them alike."""
    if any(latex(name) == f"\\{name}" for name in (first, second)):
        return False  # the recruitment Pi, beside infected pupae P_i
    if _bare(first) == _bare(second):
        return True
    used = {symbol.name for rhs in system.rhs for symbol in rhs.free_symbols}
    roles = [used, {flow.source for flow in system.flows}, {flow.target for flow in system.flows}]
    return first not in used or any((first in role) != (second in role) for role in roles)
