"""Flows: the arrows of a compartment diagram."""

from dataclasses import dataclass
from typing import Any

from .errors import ModelError
from .parsing import check_name, parse
from .typesetting import rate_text


@dataclass(frozen=True)
class Flow:
    """Individuals move from `source` to `target`; `None` is the outside world.

    `rate` is the whole flow per unit time, as text: "gamma*I_h", not "gamma". A number or a
    SymPy expression is turned into text.
    """

    source: str | None
    target: str | None
    rate: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", rate_text(self.rate))
        for end in (self.source, self.target):
            if end is not None:
                check_name(end, "a compartment")
        if self.source == self.target:
            raise ModelError(f"The flow {self.rate!r} leads from {self.source!r} back to it.")
        parse(self.rate)


@dataclass(frozen=True)
class Infection(Flow):
    """A flow that counts as a new infection. `source` is `None` for infected births."""


@dataclass(frozen=True)
class Doubt:
    """What equations leave open about the flows into, out of and among some compartments."""

    compartments: tuple[str, ...]
    question: str

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "classes" in state:  # their name in an earlier release
            vars(self)["compartments"] = vars(self).pop("classes")
