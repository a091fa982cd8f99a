"""Search for equilibria in which given compartments are positive and the others empty.

Newton's method solves log(gains / losses) = 0 for the logarithms of the positive compartments,
from many starts at once. In logarithms the equations are nearly linear, the size of a compartment
does not matter, and an empty compartment cannot pass for a solution.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.system import Array, System
from ..tolerances import ACCURACY, EXACT

STARTS = 120
ITERATIONS = 70
STEP = 1e-30  # a derivative from an imaginary step is free of rounding error
# The sizes below are in logarithms.
MAX_STEP = 2.5
SAME_ROOT = 1e-8
SINGULAR = 1e-10  # the least singular value of the Jacobian at a simple root
FAR_STEP = 20  # along a singular direction, to see whether the residual stays small


class Search:
    """The equations for the compartments `present`, with the constraints `laws @ y == totals`."""

    def __init__(
        self, system: System, p: Sequence[float], present: list[int], laws: Array, totals: Array
    ) -> None:
        self.system, self.p, self.present = system, p, present
        self.laws, self.totals = laws[:, present], totals
        self.cushion = np.zeros(len(present))

    def roots(self, sizes: Array) -> list[tuple[Array, bool]]:
        """States, each with whether it is a simple root. `sizes` suggests where to look."""
        if not self.present:
            return [(np.zeros(len(sizes)), True)]
        with np.errstate(all="ignore"):
            x = self._starts(sizes[self.present])
            sides = self._sides(np.exp(x))
            if ((sides[0] > 0).any(axis=0) != (sides[1] > 0).any(axis=0)).any():
                return []
            # A term that changes sign, like r*S*log(K/S), can leave one side of a ratio empty.
            lopsided = ((sides[0] == 0) != (sides[1] == 0)).any(axis=0)[: len(self.present)]
            rates = np.nan_to_num(sides.sum(axis=0)[:, : len(self.present)] / np.exp(x))
            self.cushion = lopsided * np.median(rates, axis=0)
            return [root for point in self._newton(x) if (root := self._judged(point))]

    def _starts(self, sizes: Array) -> Array:
        random = np.random.default_rng(0)
        decades = np.log10(sizes) + random.uniform(-2, 0.3, (STARTS, len(sizes)))
        infected = np.isin(self.present, self.system.infected_indices)
        decades[::2] += random.uniform(-6, 0, (STARTS // 2, 1)) * infected
        decades[::5] += random.uniform(-6, 9, (STARTS // 5, 1))
        decades[1::6] += random.uniform(-4, 2, (STARTS // 6, len(sizes)))
        return decades * np.log(10)

    def _sides(self, y: NDArray[Any]) -> NDArray[Any]:
        """The two sides of each equation. The last axis of `y` has the compartments present."""
        whole = np.zeros((len(self.system.states), *y.shape[:-1]), dtype=y.dtype)
        whole[self.present] = np.moveaxis(y, -1, 0)
        sides = np.moveaxis(self.system.gains_and_losses(whole, self.p)[:, self.present], 1, -1)
        sums = [
            y @ np.maximum(sign * self.laws, 0).T + np.maximum(-sign * self.totals, 0)
            for sign in (1, -1)
        ]
        return np.concatenate([sides + self.cushion * y, sums], axis=-1)

    def _linearised(self, x: Array) -> tuple[Array, Array]:
        """Residuals and their Jacobians, for each row of `x`."""
        gains, losses = self._sides(np.exp(x)[:, None] * (1 + 1j * STEP * np.eye(x.shape[1])))
        idle = (gains == 0) & (losses == 0)
        gains[idle] = losses[idle] = 1
        slopes = (gains.imag / gains.real - losses.imag / losses.real) / STEP
        return np.log(gains[:, 0].real / losses[:, 0].real), slopes.swapaxes(1, 2)

    def _newton(self, x: Array) -> list[Array]:
        found: list[Array] = []
        for _ in range(ITERATIONS):
            residual, jacobian = self._linearised(x)
            alive = np.isfinite(residual).all(axis=1) & np.isfinite(jacobian).all(axis=(1, 2))
            x, residual, jacobian = x[alive], residual[alive], jacobian[alive]
            if not len(x):
                break
            left, sizes, right = np.linalg.svd(jacobian, full_matrices=False)
            # Each direction is trusted on its own, so that a flat one does not hold up the rest.
            along = np.einsum("kij,ki->kj", left, residual) * sizes / (sizes**2 + EXACT**2)
            x = x - np.einsum("kj,kji->ki", np.clip(along, -MAX_STEP, MAX_STEP), right)
            done = np.abs(residual).max(axis=1) < EXACT
            for point in x[done]:
                if not any(np.abs(point - other).max() < SAME_ROOT for other in found):
                    found.append(point)
            x = x[~done]
        return found

    def _judged(self, x: Array) -> tuple[Array, bool] | None:
        residual, jacobian = self._linearised(x[None])
        if not (np.abs(residual).max() < ACCURACY and np.isfinite(jacobian).all()):
            return None
        _, sizes, right = np.linalg.svd(jacobian[0])
        simple = bool(sizes[-1] > SINGULAR)
        # At R0 = 1 the residual fades as the infected do, though there is no root to reach.
        flat = right[-1] * -np.sign(right[-1].sum())
        if (
            not simple
            and np.abs(self._linearised((x + FAR_STEP * flat)[None])[0]).max() < SAME_ROOT
        ):
            return None
        state = np.zeros(len(self.system.states))
        state[self.present] = np.exp(x)
        return state, simple
