"""Maximise a log-likelihood from many points of the unit cube, by a trust-region method.

SciPy's optimisers take one point at a time. Here a round asks for the next point of every
start at once, because the sweep's solver takes little longer for a hundred sets than for one.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..core.system import Array

MAX_ROUNDS = 150
FIRST_RADIUS = 0.35
POOR_RATIO, GOOD_RATIO = 0.1, 0.6  # of the actual gain to the predicted: shrink; enlarge
WINDOW = 4  # rounds over which the progress of a start is measured
CATCH_UP = 150  # after n rounds, a start that is behind must catch up in CATCH_UP/n windows
STALLED = 0.25  # a gain per window that no longer counts, once the patience is used up
LESSER_TOLERANCE = 2e-4  # at an optimum that is not the best, as a share of the gap between them
DISTINCT = 1.0  # standard deviations between two local optima that are not the same
DAMPINGS = np.r_[0, np.geomspace(1e-7, 1, 48)]  # as shares of one that is sure to be enough
LEAST_DAMPING = 1e-3  # gives a flat direction a finite step


class QuadraticModel(NamedTuple):
    """Near each of some points: log_likelihood + gradient·step - step·curvature·step/2."""

    log_likelihood: Array
    gradient: Array
    curvature: Array

    def at(self, which: Any) -> "QuadraticModel":
        return QuadraticModel(*(part[which] for part in self))

    def failing_where_undefined(self) -> "QuadraticModel":
        value, gradient, curvature = self
        with np.errstate(all="ignore"):
            bad = ~np.isfinite(value + (gradient**2).sum(axis=1) + curvature.sum(axis=(1, 2)))
        value[bad], gradient[bad], curvature[bad] = -np.inf, 0.0, 0.0
        return self


class LocalOptima(NamedTuple):
    """Where the search from each start ended."""

    points: Array
    model: QuadraticModel

    @property
    def best(self) -> Array:
        return self.points[self.model.log_likelihood.argmax()]

    def joined(self, other: "LocalOptima") -> "LocalOptima":
        model = QuadraticModel(*map(np.concatenate, zip(self.model, other.model, strict=True)))
        return LocalOptima(np.r_[self.points, other.points], model)

    def distinct(self, margin: float) -> "LocalOptima":
        """The best optimum, then the others within `margin` of it that stand apart."""
        values, kept = self.model.log_likelihood, list[int]()
        for i in np.argsort(-values, kind="stable")[: np.sum(values >= values.max() - margin)]:
            gaps = self.points[kept] - self.points[i]
            squares = np.einsum("pu,puv,pv->p", gaps, self.model.curvature[kept], gaps)
            if (squares > DISTINCT**2).all():
                kept.append(i)
        return LocalOptima(self.points[kept], self.model.at(kept))


Objective = Callable[[Array, Any], QuadraticModel]  # of points, and the numbers of their starts


def latin_hypercube(count: int, size: int, rng: np.random.Generator) -> Array:
    """Along each axis, one point in each of `count` equal parts."""
    parts = rng.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T
    return (parts + rng.random((count, size))) / count


def neighbours(points: Array, step: float) -> tuple[Array, Array]:
    """Each point followed by a neighbour along each axis, inwards; and the signed steps."""
    steps, size = np.where(points > 0.5, -step, step), points.shape[1]
    return points[:, None] + np.eye(1 + size, size, -1) * steps[:, None], steps


def maximise(
    objective: Objective,
    starts: Array,
    tolerance: float,
    held: Any = False,
    margin: float = np.inf,
    floor: float = -np.inf,
    patience: float = np.inf,
) -> LocalOptima:
    """Iterate from each start until it has less than `tolerance` to gain.

    Coordinates marked in `held` do not move. Values below `floor` are of no interest. With a
    `margin`, all starts share one function: then nor are values that far below the best, and a
    start that is converging to an optimum that another has reached is put there. As the rounds
    near `patience`, a start that only creeps along a ridge is stopped.
    """
    iterates, held = _Iterates(objective, starts), np.broadcast_to(held, starts.shape)
    points, model = iterates.points, iterates.model
    active = np.flatnonzero(np.isfinite(model.log_likelihood))
    for _ in range(MAX_ROUNDS):
        step, gain = _steps(points[active], model.at(active), iterates.radius[active], held[active])
        wanted = max(model.log_likelihood.max() - margin, floor)
        going = (gain > tolerance) & iterates.progressing(active, wanted, patience)
        if margin < np.inf:
            going &= ~iterates.converge(active, gain, tolerance, margin)
            for optimum in iterates.optima_reached(active[going], margin):
                going[going] = ~iterates.merge_with(optimum, active[going], step[going])
        if not going.any():
            break
        active = active[going]
        iterates.try_steps(active, step[going], gain[going])
    return LocalOptima(points, model)


class _Iterates:
    """The present point of each start, with its quadratic model and its trust region."""

    def __init__(self, objective: Objective, starts: Array) -> None:
        self.objective, self.points = objective, starts.copy()
        self.model = objective(self.points, np.arange(len(starts)))
        self.radius = np.full(len(starts), FIRST_RADIUS)
        self.converged = np.zeros(len(starts), dtype=bool)
        self.history = [self.model.log_likelihood.copy()]

    def try_steps(self, active: Any, step: Array, predicted: Array) -> None:
        """Take the steps that gain, and resize each region by how well its model predicted."""
        trial = np.clip(self.points[active] + step, 0, 1)
        found = self.objective(trial, active)
        ratio = (found.log_likelihood - self.model.log_likelihood[active]) / predicted
        length = np.linalg.norm(step, axis=1)
        radii = [length / 3, np.maximum(self.radius[active], 2 * length)]
        self.radius[active] = np.select([ratio < POOR_RATIO, ratio > GOOD_RATIO], radii, length)
        for part, new in zip((self.points, *self.model), (trial, *found), strict=True):
            part[active[ratio > 0]] = new[ratio > 0]
        self.history.append(self.model.log_likelihood.copy())

    def progressing(self, active: Any, wanted: float, patience: float) -> Any:
        """Which starts gain fast enough to reach the value `wanted`, and to be worth the time."""
        if (rounds := len(self.history)) <= WINDOW:
            return True
        now = self.history[-1][active]
        progress = now - self.history[-1 - WINDOW][active]
        catching_up = now + CATCH_UP / rounds * progress >= wanted
        return (progress == 0) | catching_up & (progress > STALLED * (rounds / patience) ** 4)

    def converge(self, active: Any, gain: Array, tolerance: float, margin: float) -> Any:
        """Mark and return those with too little to gain. A lesser optimum needs fewer digits."""
        gap = self.model.log_likelihood.max() - self.model.log_likelihood[active]
        least = np.maximum(tolerance, LESSER_TOLERANCE * gap)
        self.converged[active] = (gap < margin) & (gain <= least)
        return self.converged[active]

    def optima_reached(self, going: Any, margin: float) -> list[int]:
        """The starts that have ended at the best point, or converged within `margin` of it."""
        values = self.model.log_likelihood
        reached = self.converged & (values > values.max() - margin)
        reached[values.argmax()] = values.argmax() not in going
        return sorted(np.flatnonzero(reached).tolist(), key=lambda i: -values[i])

    def merge_with(self, optimum: int, active: Any, step: Array) -> Any:
        """Merge those that lie on that start's parabola, and would step most of the way."""
        values, curvature = self.model.log_likelihood, self.model.curvature[optimum]
        offsets = self.points[active] - self.points[optimum]
        now, then = (
            np.einsum("pu,uv,pv->p", x, curvature, x) / 2 for x in (offsets, offsets + step)
        )
        merged = (np.abs(values[optimum] - values[active] - now) < now / 2) & (then < now / 10)
        for part in (self.points, *self.model):
            part[active[merged]] = part[optimum]
        return merged


def _steps(points: Array, model: QuadraticModel, radius: Array, held: Any) -> tuple[Array, Array]:
    """The best step within the radius and the cube, and the gain that it predicts."""
    _, gradient, curvature = model
    fixed = held | ((points <= 0) & (gradient <= 0)) | ((points >= 1) & (gradient >= 0))
    step = best = np.zeros_like(points)
    predicted = np.zeros(len(points))
    for _ in range(points.shape[1]):
        # A coordinate that meets a bound stays there, and the others make up for it.
        moves, base = ~fixed, step * fixed
        slope = (gradient - np.einsum("puv,pv->pu", curvature, base)) * moves
        target = (
            base + _damped(slope, curvature * moves[:, None] * moves[..., None], radius) * moves
        )
        room = np.where(target > step, 1 - points - step, -points - step)
        shares = np.divide(room, target - step, out=np.ones_like(room), where=target != step)
        share = shares.min(axis=1, keepdims=True).clip(0, 1)
        stopped = (shares <= share) & (share < 1)
        step = np.where(stopped, (target > step) - points, step + share * (target - step))
        gain = np.einsum("pu,pu->p", step, gradient - np.einsum("puv,pv->pu", curvature, step) / 2)
        best, predicted = (
            np.where((gain > predicted)[:, None], step, best),
            np.maximum(gain, predicted),
        )
        if not stopped.any():
            break
        fixed = fixed | stopped
    return best, predicted


def _damped(gradient: Array, curvature: Array, radius: Array) -> Array:
    """Levenberg and Marquardt's step, with the least damping that keeps it within the radius."""
    eigenvalues, axes = np.linalg.eigh(curvature)
    along = np.einsum("puv,pu->pv", axes, gradient)
    enough = 1.01 * np.linalg.norm(gradient, axis=1) / radius
    dampings = np.multiply.outer(enough, DAMPINGS) + LEAST_DAMPING
    steps = along[:, None] / (np.maximum(eigenvalues, 0)[:, None] + dampings[..., None])
    first = (np.linalg.norm(steps, axis=2) <= radius[:, None]).argmax(axis=1)
    return np.einsum("puv,pv->pu", axes, steps[np.arange(len(steps)), first])
