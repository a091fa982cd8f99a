"""The unknowns of the search: each control's place in a range, on a scale that suits the model."""

import numpy as np

from ..core.system import Array
from .runge_kutta import Steps

NEAR, NEARER = 1e-9, 1e-11  # shares of the range, at which the slopes show their power law
ORDERS = 0.05, 8.0  # the powers that are looked for
ROUNDING = 1e-12  # of an end: the distance within which a slope has lost its digits
SMALLEST = 1e-30  # of the range: the same, for an end that is 0


class Box:
    """Maps shares in [0, 1] to controls. Each control has a row.

    Where the model goes as u^k near an end, the share goes as u^k too. Otherwise the slope at that
    end would be infinite or zero, as for sqrt(u) or u^2, and the search would stop there.
    """

    def __init__(self, steps: Steps, low: Array, high: Array) -> None:
        self.low, self.high, self.width = low[:, None], high[:, None], (high - low)[:, None]
        self.a, self.b = 1 / _order(steps, low, high), 1 / _order(steps, high, low)
        margins = np.maximum(ROUNDING * np.abs([self.low, self.high]), SMALLEST * self.width)
        self.first = np.where(self.a == 1, 0.0, self.shares(self.low + margins[0]))
        self.last = np.where(self.b == 1, 1.0, self.shares(self.high - margins[1]))
        self.last = np.where(self.b == 1, 1.0, np.minimum(self.last, 1 - ROUNDING))

    def controls(self, shares: Array) -> Array:
        with np.errstate(divide="ignore"):  # 1 - (1 - s^a)^b, exact for a tiny s
            fraction = -np.expm1(self.b * np.log1p(-(shares**self.a)))
        inside = np.clip(self.low + fraction * self.width, self.low, self.high)
        return np.where(shares == 1, self.high, inside)

    def shares(self, controls: Array) -> Array:
        fraction = np.clip((controls - self.low) / self.width, 0, 1)
        with np.errstate(divide="ignore"):
            return (-np.expm1(np.log1p(-fraction) / self.b)) ** (1 / self.a)

    def cost_and_gradient(self, steps: Steps, shares: Array) -> tuple[float, Array]:
        s, a, b = np.clip(shares, self.first, self.last), self.a, self.b
        cost, gradient = steps.cost_and_gradient(self.controls(s))
        return cost, gradient * self.width * a * b * s ** (a - 1) * (1 - s**a) ** (b - 1)


def _order(steps: Steps, end: Array, other: Array) -> Array:
    """For each control, the lowest power of its distance from `end` in the rates and the cost."""
    orders = np.ones((len(end), 1))
    for k, alone in enumerate(np.eye(len(end), dtype=bool)):
        near, nearer = (
            steps.control_slopes(end + np.where(alone, share, 0.5) * (other - end))[:, k]
            for share in (NEAR, NEARER)
        )
        with np.errstate(all="ignore"):
            powers = 1 + np.log(near / nearer) / np.log(NEAR / NEARER)
        lowest = round(powers[np.isfinite(powers)].min(initial=np.inf), 3)
        orders[k] = lowest if ORDERS[0] <= lowest <= ORDERS[1] else 1.0
    return orders
