"""A compartment diagram, drawn from the flows."""

from .drawing import draw

__all__ = ["draw"]
