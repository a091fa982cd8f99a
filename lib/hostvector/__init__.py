"""Host-vector models, written once as a list of flows.

The names are listed in __init__.pyi, and load on first use. So the command line starts without
SymPy, and a script that only computes loads neither Matplotlib nor the widgets.
"""

import sys
from types import ModuleType

import lazy_loader

from . import old_paths

__version__ = "0.2.0"

_export, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
old_paths.install()


def __getattr__(name: str) -> object:
    return old_paths.load(name) if name in old_paths.MOVED else _export(name)


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        # `hv.report` is a function. An import would put the folder of that name in its place.
        if not (name == "report" and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
