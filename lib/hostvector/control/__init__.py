"""The best course of some parameters through time: Pontryagin's conditions, and the optimum."""

from .pontryagin import Adjoint, adjoint
from .search import Optimum, optimal_control

__all__ = ["Adjoint", "Optimum", "adjoint", "optimal_control"]
