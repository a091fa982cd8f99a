"""Profile likelihoods: the best that the other values can do when one quantity is held.

All profiles grow together, in waves. The first wave goes where a parabola would put the ends of
the intervals, and later ones go further out, or close in on an end that has been passed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..core.system import Array
from .likelihood import Likelihood
from .search import LocalOptima, QuadraticModel, maximise, neighbours

Z = 1.959963984540054  # the normal distribution holds 95% within so many standard deviations
DROP = Z**2 / 2  # of the log-likelihood, at the ends of an interval
FIRST_WAVE = Z * np.array([0.35, 0.7, 1.0, 1.3])
NEAR_ENOUGH = 0.01  # to Z, for a straight line to give the end
BETTER = 1e-3  # a gain in log-likelihood that counts as a better optimum
# With few counts, a profile on a ridge is followed for about so many rounds a wave. It is then
# rough, and the two numbers after take the place of NEAR_ENOUGH and BETTER.
PATIENCE, ROUGHLY_NEAR, MUCH_BETTER = 7, 0.15, 0.25
VALLEY = 0.25  # the least root_deviance, in log-likelihood, of one that parts two optima
TOLERANCE = 1e-4
MAX_WAVES = 16
DIFFERENCE_STEP = 1e-5
ROUNDING = 1e-12  # a smaller relative change of a derived quantity is no change
NARROWEST_BRACKET = 1e-4  # around an end, as a share of its distance from the optimum
SHORTEST_SECANT = 0.01  # that gives a direction, as a share of the move to be made
OVERSHOOT, MOST_GROWTH = 1.1, 3  # of the distance from the optimum, in a wave that seeks the end
RANGE_CURVATURE = 16  # what the ranges are worth: it gives a flat direction a finite deviation
SHORTFALL = 0.3  # of the move asked of a derived quantity, beyond which a bound has stopped it
PENALTY = 300.0  # the penalty for a derived quantity that makes none of the move asked of it

Derived = Callable[[Array], Array]  # for each of some points; NaN where it is undefined


class ProfilePoint(NamedTuple):
    """A point of a profile, at which the quantity has the value `at`."""

    at: float
    log_likelihood: float
    point: Array


class _Attempt(NamedTuple):
    branch: "ProfileBranch"
    target: float
    start: Array
    move: float  # how far the target is from the nearest sample


@dataclass
class ProfileBranch:
    """Half of a profile. The quantity is the place on an axis, or a function of the point."""

    quantity: int | Derived
    sign: int
    optimum: ProfilePoint
    tangent: Array  # how the point moves with the quantity, at the optimum
    deviation: float  # the quantity's standard deviation, if the profile were a parabola
    samples: list[ProfilePoint] = field(default_factory=list)  # outwards from the optimum
    at_bound: bool = False  # the ranges let the quantity go no further
    rough: bool = False  # some of its points were stopped on a ridge

    def add(self, sample: ProfilePoint) -> None:
        rivals = [old for old in self.samples if old.at == sample.at]
        self.samples = [old for old in self.samples if old.at != sample.at]
        if self.sign * (sample.at - self.optimum.at) > 0:
            self.samples.append(max([sample, *rivals], key=lambda m: m.log_likelihood))
            self.samples.sort(key=lambda m: self.sign * m.at)

    def root_deviance(self, sample: ProfilePoint) -> float:
        """In standard deviations. Against this, a profile is nearly a straight line."""
        return float(np.sqrt(2 * max(self.optimum.log_likelihood - sample.log_likelihood, 0)))

    def split(self) -> tuple[list[ProfilePoint], list[ProfilePoint]]:
        """The samples up to the last one that is in the interval, and those beyond."""
        samples = [self.optimum, *self.samples]
        last = max(i for i, sample in enumerate(samples) if self.root_deviance(sample) <= Z)
        return samples[: last + 1], samples[last + 1 :]

    def end(self) -> ProfilePoint:
        """The end of the interval, as far as the samples tell."""
        inside, outside = self.split()
        if not outside:
            return inside[-1]
        near, far = self.root_deviance(inside[-1]), self.root_deviance(outside[0])
        return _along(inside[-1], outside[0], (Z - near) / (far - near))

    def rivals(self) -> list[ProfilePoint]:
        """The samples in the interval that lie beyond a valley."""
        inside = self.split()[0]
        lowest = np.minimum.accumulate([sample.log_likelihood for sample in inside])
        return [
            sample
            for sample, low in zip(inside, lowest, strict=True)
            if sample.log_likelihood > low + VALLEY
        ]

    @property
    def is_open(self) -> bool:
        """Whether something else than the likelihood ends the interval."""
        outside = self.split()[1]
        return bool(self.deviation and (not outside or outside[0].log_likelihood == -np.inf))

    def first_attempts(self, others: list["ProfileBranch"]) -> list[_Attempt]:
        """Outwards from the optimum, and from the furthest other one that lies beyond those."""
        if not self.deviation:
            return []
        attempts = self._outwards([self.optimum], self.deviation * FIRST_WAVE)
        reach = self.deviation * FIRST_WAVE[-1]
        beyond = [b for b in others if self.sign * (b.optimum.at - self.optimum.at) > reach]
        for other in beyond:
            self.add(other.optimum)
        if beyond:
            furthest = max(beyond, key=lambda other: self.sign * other.optimum.at)
            attempts += [attempt._replace(branch=self) for attempt in furthest.first_attempts([])]
        return attempts

    def attempts(self, wave: int) -> list[_Attempt]:
        inside, outside = self.split()
        inner = inside[-1]
        if not self.deviation:
            return []
        if not outside:
            reach = abs(inner.at - self.optimum.at) or self.deviation
            further = min(OVERSHOOT * Z / max(self.root_deviance(inner), 0.1) - 1, MOST_GROWTH)
            return [] if self.at_bound else self._outwards(inside, reach * further * FIRST_WAVE / Z)
        outer = outside[0]
        near, far, gap = (
            self.root_deviance(inner),
            self.root_deviance(outer),
            abs(outer.at - inner.at),
        )
        enough, narrowest = (ROUGHLY_NEAR,) * 2 if self.rough else (NEAR_ENOUGH, NARROWEST_BRACKET)
        if min(Z - near, far - Z) < enough or gap < narrowest * abs(outer.at - self.optimum.at):
            return []
        shares = [(Z - near) / (far - near)] if far < np.inf else []
        if wave == 1 and far < 2 * Z:
            guess = _along(inner, outer, shares[0])
            return [_Attempt(self, guess.at, guess.point, gap)]
        # The outer sample may be a poor local optimum, so approach it again from the inside.
        return self._outwards(inside, gap * np.array([*shares, 0.25, 0.5, 0.75]), outer.at)

    def _outwards(self, inside: list[ProfilePoint], moves: Array, *more: float) -> list[_Attempt]:
        inner, tangent = inside[-1], self.tangent
        behind = [
            sample for sample in inside if abs(inner.at - sample.at) > SHORTEST_SECANT * moves.max()
        ]
        if behind:
            tangent = (inner.point - behind[-1].point) / (inner.at - behind[-1].at)
        targets = np.r_[inner.at + self.sign * moves, more]
        if isinstance(self.quantity, int):
            targets = targets.clip(0, 1)
        return [
            _Attempt(self, target, inner.point + tangent * move, abs(move))
            for target in np.unique(targets).tolist()
            if (move := target - inner.at)
        ]


def _along(first: ProfilePoint, second: ProfilePoint, share: float) -> ProfilePoint:
    point = first.point + share * (second.point - first.point)
    return ProfilePoint(first.at + share * (second.at - first.at), first.log_likelihood, point)


Pair = tuple[ProfileBranch, ProfileBranch]  # the lower and the upper half of a profile


def is_rough(pairs: Sequence[Pair]) -> bool:
    return any(branch.rough for pair in pairs for branch in pair)


def better_point(pairs: Sequence[Pair]) -> Array | None:
    """Where a profile rose highest above what had been taken for the optimum, if one did."""
    gain = MUCH_BETTER if is_rough(pairs) else BETTER
    above = [
        sample
        for branch in chain(*pairs)
        for sample in branch.samples
        if sample.log_likelihood > branch.optimum.log_likelihood + gain
    ]
    return max(above, key=lambda sample: sample.log_likelihood).point if above else None


def profiles(likelihood: Likelihood, optima: LocalOptima, derived: Derived | None) -> list[Pair]:
    """The two halves of the profile of each axis, and then of `derived`.

    The first of the `optima` is the best. The halves are left unfinished as soon as there is
    a `better_point`.
    """
    quantities: list[int | Derived] = [*range(optima.points.shape[1]), *filter(None, [derived])]
    halves = [_branches(quantity, sign, optima) for quantity in quantities for sign in (-1, 1)]
    branches = [half[0] for half in halves]
    pairs = list(zip(branches[::2], branches[1::2], strict=True))
    attempts = [attempt for branch, *others in halves for attempt in branch.first_attempts(others)]
    for wave in range(1, MAX_WAVES + 1):
        if attempts:
            _evaluate(attempts, likelihood, derived, float(optima.model.log_likelihood[0]))
        if wave == 1:  # another optimum that is high enough belongs to every interval
            for branch, *others in halves:
                for other in others:
                    if branch.sign * (other.optimum.at - branch.end().at) > 0:
                        branch.add(other.optimum)
        if not attempts or better_point(pairs) is not None:
            break
        attempts = [attempt for branch in branches for attempt in branch.attempts(wave)]
    return pairs


def _branches(quantity: int | Derived, sign: int, optima: LocalOptima) -> list[ProfileBranch]:
    """A half of the quantity's profile from each of the optima, as yet with no samples."""
    branches, size = [], optima.points.shape[1]
    for i, (at, slope) in enumerate(zip(*_with_slopes(quantity, optima.points), strict=True)):
        covariance = np.linalg.inv(optima.model.curvature[i] + RANGE_CURVATURE * np.eye(size))
        variance = float(np.nan_to_num(slope @ covariance @ slope))
        optimum = ProfilePoint(at, float(optima.model.log_likelihood[i]), optima.points[i])
        tangent = covariance @ slope / (variance or 1)
        branches.append(ProfileBranch(quantity, sign, optimum, tangent, variance**0.5))
    return branches


def _evaluate(
    attempts: list[_Attempt], likelihood: Likelihood, derived: Any, optimum: float
) -> None:
    """Maximise with each quantity at its target, and add the results to the branches.

    An axis is simply held. A derived quantity is drawn to its target by a quadratic penalty. It
    stops a little short, but wherever it stops, the point is exactly on its profile.
    """
    starts = np.array([attempt.start for attempt in attempts]).clip(0, 1)
    held = np.zeros(starts.shape, dtype=bool)
    for i, (branch, target, _, _) in enumerate(attempts):
        if isinstance(branch.quantity, int):
            starts[i, branch.quantity], held[i, branch.quantity] = target, True

    is_derived = np.array([callable(attempt.branch.quantity) for attempt in attempts])
    targets, moves = np.array([(attempt.target, attempt.move) for attempt in attempts]).T
    weights = 2 * PENALTY / moves**2
    rounds, patience = np.zeros(len(attempts)), PATIENCE if likelihood.has_few_counts else np.inf

    def penalised(points: Array, numbers: Any) -> QuadraticModel:
        model, which = likelihood.model_at(points), is_derived[numbers]
        rounds[numbers] += 1
        if which.any():
            at, slope = _with_slopes(derived, points[which])
            k, miss = weights[numbers[which]], at - targets[numbers[which]]
            model.log_likelihood[which] -= k * miss**2 / 2
            model.gradient[which] -= (k * miss)[:, None] * slope
            model.curvature[which] += np.einsum("p,pu,pv->puv", k, slope, slope)
        return model.failing_where_undefined()

    floor = optimum - 2 * DROP
    points, model = maximise(penalised, starts, TOLERANCE, held, floor=floor, patience=patience)
    reached = targets.copy()
    if (which := is_derived & np.isfinite(model.log_likelihood)).any():
        reached[which] = derived(points[which])
    log_likelihoods = model.log_likelihood + weights * (reached - targets) ** 2 / 2
    for i, (branch, target, _, move) in enumerate(attempts):
        sample = ProfilePoint(reached[i], log_likelihoods[i], points[i])
        # Had the likelihood kept it so far from its target, the likelihood would be lower.
        fell_short = abs(sample.at - target) > SHORTFALL * move
        branch.at_bound |= fell_short and sample.log_likelihood > optimum - DROP
        branch.rough |= rounds[i] > patience and sample.log_likelihood > floor
        branch.add(sample)


def _with_slopes(quantity: int | Derived, points: Array) -> tuple[Array, Array]:
    count, size = points.shape
    if isinstance(quantity, int):
        return points[:, quantity], np.tile(np.eye(size)[quantity], (count, 1))
    around, steps = neighbours(points, DIFFERENCE_STEP)
    values = quantity(around.reshape(count * (1 + size), size)).reshape(count, -1)
    at, rises = values[:, :1], values[:, 1:] - values[:, :1]
    return at[:, 0], np.where(np.abs(rises) > ROUNDING * np.abs(at), rises, 0) / steps
