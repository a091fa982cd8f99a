"""The library's one error, and the wording that its messages share."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from unicodedata import normalize


class ModelError(ValueError):
    """A model, or a value given to one, cannot be used. The message names the cause."""


def nearest(name: object, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a slip for."""

    def plain(text: object) -> str:
        return normalize("NFKC", str(text)).lower().replace("_", "")

    by_plain_name = {plain(candidate): candidate for candidate in known}
    matches = get_close_matches(plain(name), by_plain_name, n=1, cutoff=0.6)
    return by_plain_name[matches[0]] if matches else None


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them all."""
    known = list(known)
    if match := nearest(name, known):
        return f"Did you mean {match!r}?"
    return f"It has {quoted(known)}." if known else "It has none."


def check_compartment(name: str, known: Collection[str]) -> None:
    if name not in known:
        raise ModelError(f"The model has no compartment {name!r}. {suggestion(name, known)}")


def quoted(names: Iterable[object]) -> str:
    return ", ".join(repr(name) for name in names)
