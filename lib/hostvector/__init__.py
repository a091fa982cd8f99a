"""Host-vector models, written once as a list of flows.

Names load on first use, so that the command line starts without SymPy, and a script that
only computes loads neither Matplotlib nor the widgets.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import papers, plot
    from .claims import Claims
    from .display import equations, table
    from .errors import ModelError
    from .exercises import check, seal
    from .explorer import Slider, explore
    from .flows import Flow, Infection
    from .injection import scenario
    from .model import Model
    from .routh import routh_hurwitz
    from .schedule import Schedule

__version__ = "0.1.0"

__all__ = [
    "Claims",
    "Flow",
    "Infection",
    "Model",
    "ModelError",
    "Schedule",
    "Slider",
    "check",
    "equations",
    "explore",
    "papers",
    "plot",
    "routh_hurwitz",
    "scenario",
    "seal",
    "table",
]

_HOMES = {
    "Claims": "claims",
    "Flow": "flows",
    "Infection": "flows",
    "Model": "model",
    "ModelError": "errors",
    "Schedule": "schedule",
    "Slider": "explorer",
    "check": "exercises",
    "equations": "display",
    "explore": "explorer",
    "routh_hurwitz": "routh",
    "scenario": "injection",
    "seal": "exercises",
    "table": "display",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    if name in __all__:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
