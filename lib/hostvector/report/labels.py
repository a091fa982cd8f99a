"""Check what the reader says about each name: its symbol, meaning, unit and source."""

import re
from collections.abc import Mapping
from typing import Any

from matplotlib.mathtext import MathTextParser
from sympy.printing.latex import greek_letters_set

from ..core.errors import ModelError, quoted, suggestion
from ..core.inputs import by_name
from ..core.system import System
from ..core.typesetting import latex

FIELDS = ("symbol", "meaning", "unit", "source")
_MACROS = {"tilde", "hat", "bar", "widetilde", "widehat", "overline", "ell", "prime", "ast"}
_MACROS |= {"mathcal", "mathrm", "mathbf", "mathit", "varepsilon", "varphi", "vartheta", "varrho"}
_MACROS |= greek_letters_set | {letter.capitalize() for letter in greek_letters_set}

Labels = dict[str, dict[str, str]]


def checked_labels(system: System, labels: Any) -> Labels:
    """The labels under the model's own names, with each symbol as LaTeX."""
    checked: Labels = {}
    for name, label in by_name({} if labels is None else labels, "labels", system.names).items():
        if name not in system.names:
            hint = suggestion(name, sorted(system.names))
            raise ModelError(f"`labels` has {name!r}, which the model does not use. {hint}")
        if not isinstance(label, Mapping) or not set(label) <= set(FIELDS):
            raise ModelError(
                f"The label of {name!r} is a dict with any of {quoted(FIELDS)}; got {label!r:.80}."
            )
        checked[name] = {field: str(text) for field, text in label.items() if text is not None}
        if "symbol" in checked[name]:
            checked[name]["symbol"] = _symbol(checked[name]["symbol"], name)
    _check_distinct(system, symbols_of(checked))
    return checked


def symbols_of(labels: Labels) -> dict[str, str]:
    return {name: label["symbol"] for name, label in labels.items() if "symbol" in label}


def _symbol(text: str, name: str) -> str:
    """A name, or a few macros of LaTeX, so that a symbol can do nothing but show itself."""
    text = text.strip().removeprefix("$").removesuffix("$")
    if text.removesuffix("*").isidentifier():
        text = latex(text)
    if re.fullmatch(r"(\\[a-zA-Z]+|[A-Za-z0-9_^{}*',+\- ])+", text) and "^^" not in text:
        try:
            if set(re.findall(r"\\([a-zA-Z]+)", text)) <= _MACROS:
                MathTextParser("path").parse(f"${text}$")
                return f"{{{text}}}" if re.search(r"[\^'+\-]", text) else text
        except ValueError:
            pass
    raise ModelError(
        f"The symbol of {name!r} must be a name such as 'beta_h', or LaTeX made of letters, "
        rf"accents and indices such as r'\tilde\beta_h'; got {text!r:.80}."
    )


def _check_distinct(system: System, symbols: Mapping[str, str]) -> None:
    def shape(name: str) -> str:
        return re.sub(r"[{} ]", "", symbols.get(name) or latex(name))

    for name in symbols:
        if twins := sorted(other for other in system.names - {name} if shape(other) == shape(name)):
            raise ModelError(f"{name!r} and {twins[0]!r} would have the same symbol. Change one.")
