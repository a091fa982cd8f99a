"""Bifurcation diagrams: continuation of equilibria, and the centre manifold at R0 = 1."""

from .diagram import bifurcation
from .result import Bifurcation

__all__ = ["Bifurcation", "bifurcation"]
