"""Many runs of a model at once."""

from .chunks import solve_sets, sweep_curves

__all__ = ["solve_sets", "sweep_curves"]
