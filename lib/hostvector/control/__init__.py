"""Optimal control: Pontryagin's conditions, the optimum, and cost-effectiveness."""

from .pontryagin import Adjoint, adjoint
from .search import Optimum, optimal_control

__all__ = ["Adjoint", "Optimum", "adjoint", "optimal_control"]
