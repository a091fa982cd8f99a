"""Pseudo-arclength continuation of the equilibria in which given compartments are positive.

The unknowns `z` are the logarithms of those compartments, and last the parameter's coordinate, so
no step depends on a unit. A branch on which compartments vanish runs to minus infinity in `z`,
while the parameter converges.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..analysis.conservation import within_laws
from ..core.errors import ModelError
from ..core.system import Array
from ..ode.solver import UNDEFINED
from .problem import TRACE, Problem, slopes_at

MAX_STEPS = 5000
MAX_CHANGE = 0.15  # of any unknown in one step
MIN_SAMPLES = 60  # across the span
MIN_COSINE = 0.99  # of the angle between successive tangents
MIN_STEP = 1e-10
CORNER_STEPS = 1e-8, 1e-6  # to pass a corner, and to leave it
CONVERGED = 1e-6  # the parameter's share of the tangent at which a branch has ended
FASTER = 1.2  # a slope that falls as this power of the compartments has a fold ahead
SAME = 1e-5  # the distance within which two solutions are one
NEWTON_ITERATIONS = 8
NEWTON_TOLERANCE = 1e-9
ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Sample:
    """An equilibrium on a branch. Its eigenvalues are in order of falling real part."""

    z: Array
    tangent: Array
    state: Array
    jacobian: Array
    eigenvalues: NDArray[np.complex128]

    @property
    def q(self) -> float:
        return float(self.z[-1])

    @property
    def vertical(self) -> bool:
        return bool(abs(self.tangent[-1]) < CONVERGED)


class Branch:
    """The curve of equilibria through `state`. `follow` fills `samples`, in order along it."""

    def __init__(self, problem: Problem, state: Array) -> None:
        self.problem, self.present = problem, np.flatnonzero(state).tolist()
        self.absent = [i for i in problem.living if i not in self.present]
        self.endemic = bool(state[problem.system.infected_indices].any())
        self.laws = problem.laws_among(self.present)
        self.totals = self.laws @ state[self.present]
        self.samples: list[Sample] = []

    def _linearised(self, z: Array) -> tuple[Array, Array, Array, Array]:
        """The scaled residual and its derivatives by `z`; the state and the model's Jacobian."""
        problem, present = self.problem, self.present
        y, p = np.zeros(len(problem.system.states)), problem.parameters(z[-1])
        y[present] = sizes = np.exp(z[:-1])
        gains, losses = problem.system.gains_and_losses(y, p, nan=0)
        if not np.allclose(gains[self.absent], losses[self.absent], NEWTON_TOLERANCE, 0):
            raise ArithmeticError("An empty compartment does not stay empty.")
        jacobian = slopes_at(problem.system.jacobian_at, y, p)
        net, by_state = (gains - losses)[present], jacobian[present][:, present] * sizes
        by_q = slopes_at(problem.parameter_slopes, y, p)[present] * problem.value_slope(z[-1])
        gross = (gains + losses)[present] + np.abs(by_state).sum(axis=1)
        scale = np.concatenate([gross, np.abs(self.laws) @ sizes]) + TRACE
        # These are the slopes of the rates per head, which are more nearly linear in `z`.
        matrix = np.block(
            [[by_state - np.diag(net), by_q], [self.laws * sizes, np.zeros((len(self.laws), 1))]]
        )
        residual = np.concatenate([net, self.laws @ sizes - self.totals])
        return residual / scale, matrix / scale[:, None], y, jacobian

    def corrected(self, guess: Array, normal: Array) -> Sample | None:
        """Newton's method in the plane through `guess`. The tangent is on the side of `normal`."""
        z, change = guess, np.inf
        try:
            for _ in range(NEWTON_ITERATIONS):
                residual, matrix, y, jacobian = self._linearised(z)
                error = np.abs(residual).max(initial=0)
                if error < ROUNDING or max(error, change) < NEWTON_TOLERANCE:
                    return Sample(
                        z, _tangent(matrix, normal), y, jacobian, self._spectrum(jacobian)
                    )
                if not np.isfinite(error + matrix.sum()):
                    break
                step = np.linalg.lstsq(np.vstack([matrix, normal]), np.append(residual, 0))[0]
                z, change = z - step, np.abs(step).max()
        except UNDEFINED:
            pass
        return None

    def _spectrum(self, jacobian: Array) -> NDArray[np.complex128]:
        living = self.problem.living
        reduced = within_laws(jacobian[living][:, living], self.problem.laws)
        return np.sort(np.linalg.eigvals(reduced).astype(np.complex128))[::-1]

    def between(self, first: Sample, second: Sample, fraction: float) -> Sample:
        """The equilibrium part of the way to the next sample. At a corner it is the first."""
        chord = second.z - first.z
        return self.corrected(first.z + fraction * chord, chord / np.linalg.norm(chord)) or first

    def passes(self, z: Array, samples: list[Sample]) -> bool:
        """Whether the curve through `samples` passes through `z`."""
        for first, second in pairwise(samples):
            chord, offset = second.z - first.z, z - first.z
            if offset @ offset <= 2 * chord @ chord:
                fraction = float(offset @ chord / (chord @ chord))
                if fraction >= -SAME and _same(self.between(first, second, fraction).z, z):
                    return True
        return False

    def follow(self, seed: Sample) -> None:
        onward = self._walk(seed)
        if onward[-1] is seed and len(onward) > 1:
            self.samples = onward
        else:
            back = self._walk(_reversed(seed))
            self.samples = [*map(_reversed, back[:0:-1]), *onward]

    def _walk(self, seed: Sample) -> list[Sample]:
        """Step until the span ends, compartments vanish or diverge, or the curve closes."""
        problem, samples, length = self.problem, [seed], MAX_CHANGE
        for _ in range(MAX_STEPS):
            last = samples[-1]
            end = problem.ends[int(last.tangent[-1] > 0)]
            if abs(end - last.q) < MIN_STEP or _has_converged(*samples[-2:]):
                return samples
            widest = np.ptp(problem.span) / MIN_SAMPLES / problem.value_slope(last.q)
            rate = max(np.abs(last.tangent).max() / MAX_CHANGE, abs(last.tangent[-1]) / widest)
            length = min(length, 1 / rate)
            new = self._step(last.z, last.tangent, length)
            if new is None and length < MIN_STEP:
                new, length = self._past_corner(last), CORNER_STEPS[1]
                if new is None:
                    break
            if new is None:
                length /= 2
            elif last.tangent @ (seed.z - last.z) > 0 and self.passes(seed.z, [last, new]):
                return [*samples, seed]
            else:
                samples.append(new)
                length *= 1.5
        raise ModelError(
            f"A branch of equilibria cannot be followed past {problem.name} = "
            f"{problem.value(samples[-1].q):.6g}. A rate may jump or be undefined there. "
            "Give a `span` that ends before that value, or begins after it."
        )

    def _step(self, z: Array, tangent: Array, length: float) -> Sample | None:
        low, high = self.problem.ends
        guess, normal = z + length * tangent, tangent
        if not low <= guess[-1] <= high:
            length = (np.clip(guess[-1], low, high) - z[-1]) / tangent[-1]
            guess, normal = z + length * tangent, np.eye(len(z))[-1] * np.sign(tangent[-1])
        new = self.corrected(guess, normal)
        if new is None or not low - MIN_STEP <= new.q <= high + MIN_STEP:
            return None
        # A long correction may have reached another branch, or another part of this one.
        near = np.linalg.norm(new.z - guess) <= np.arccos(MIN_COSINE) * length
        return new if near and new.tangent @ tangent > MIN_COSINE else None

    def _past_corner(self, last: Sample) -> Sample | None:
        """Where `min` or `max` switches, go on along the tangent of the other side."""
        z = last.z + CORNER_STEPS[0] * last.tangent
        try:
            tangent = _tangent(self._linearised(z)[1], last.tangent)
        except UNDEFINED:
            return None
        return self._step(z, tangent, CORNER_STEPS[1]) or self._step(z, -tangent, CORNER_STEPS[1])


def _has_converged(first: Sample, second: Sample | None = None) -> bool:
    """Near its end the parameter's slope falls with the compartments, and near a fold faster."""
    if second is None or not (first.vertical and second.vertical):
        return False
    before, after = first.tangent[-1], second.tangent[-1]
    expected = np.exp(-np.abs(second.z - first.z).max())
    return bool(abs(after) < CONVERGED**2 or expected**FASTER < after / before < 1)


def _tangent(matrix: Array, side: Array) -> Array:
    tangent = np.linalg.svd(np.vstack([matrix, 0 * side]))[2][-1]
    return tangent if tangent @ side >= 0 else -tangent


def _reversed(sample: Sample) -> Sample:
    return replace(sample, tangent=-sample.tangent)


def _same(first: Array, second: Array) -> bool:
    return bool(np.abs(first - second).max() < SAME)
