"""R0 for a model whose rates repeat, by the seasons or by a Schedule."""

from .threshold import periodic_r0

__all__ = ["periodic_r0"]
