"""A stochastic model moves individuals, so its initial condition must count them."""

from typing import Any

import numpy as np

from ..core.errors import ModelError
from ..core.inputs import Values

ROUNDING = 1e-12  # relative
RESCALE = (
    "A model in proportions has no individuals, and must be rescaled: multiply each initial value "
    "and each rate by the size N of its population, and write X/N for each compartment X in the "
    "rates. So 'beta*S*I' becomes 'beta*S*I/N', births 'mu' become 'mu*N', and 'gamma*I' stays."
)


def whole(initial: Values) -> dict[str, Any]:
    """Initial values, each a number or an array, rid of the rounding error in 300/(1/30)."""
    for name, value in initial.items():
        broken = np.abs(value - np.round(value)) > ROUNDING * value
        if broken.any():
            raise ModelError(
                f"A stochastic model needs whole individuals, but {name!r} starts at "
                f"{np.extract(broken, value)[0]:.12g}. If the compartments are head counts, "
                f"round them. {RESCALE}"
            )
    return {name: np.round(value) for name, value in initial.items()}
