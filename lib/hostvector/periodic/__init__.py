"""R0 for a model whose rates repeat, by the seasons or by a Schedule."""

from .floquet import periodic_r0
from .reproduction import periodic_r0_of_sets, periodic_threshold

__all__ = ["periodic_r0", "periodic_r0_of_sets", "periodic_threshold"]
