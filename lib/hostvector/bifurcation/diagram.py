"""Gather every branch in the span: search for equilibria at several values, and follow new ones."""

import warnings
from itertools import pairwise

import numpy as np

from ..core.errors import ModelError
from ..core.inputs import Values
from ..core.parsing import spelt_as
from ..core.system import Array, System
from .centre_manifold import coefficients
from .continuation import ROUNDING, SAME, Branch, Sample
from .detection import special_points
from .problem import Problem
from .result import Bifurcation, Curve, Point

SEARCHES = 5  # evenly spaced in the coordinate, and as many again in the parameter
INSIDE = 1e-7  # a model may change its form at the very end of the span, as at a share of 1
OFFSETS = 1e-3, -1e-3, 1e-5, -1e-5  # from a transcritical point, to find the branch that leaves it
MEETS = 1e-4  # how near a branch ends to its transcritical point
MEETS_STATE = 0.02  # the same for its state, which converges more slowly


def bifurcation(
    system: System, name: str, span: tuple[float, float], values: Values, initial: Values | None
) -> Bifurcation:
    if system.uses_time:
        raise ModelError("A rate depends on the time 't', so the model has no equilibria.")
    with np.errstate(all="ignore"):
        diagram = _Diagram(Problem(system, spelt_as(name, system.names), span, values, initial))
        diagram.complete()
        return diagram.result()


class _Diagram:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.branches: list[Branch] = []
        self.points: list[tuple[str, Branch, Sample]] = []
        self.searched: list[float] = []

    def complete(self) -> None:
        """Search across the span, between every two bifurcations, and beside any that is open."""
        problem, (low, high) = self.problem, self.problem.ends
        evenly = np.linspace(problem.value(low), problem.value(high), SEARCHES)
        own = [problem.own_value] if evenly[0] < problem.own_value < evenly[-1] else []
        for q in [*map(problem.coordinate, [*own, *evenly]), *np.linspace(low, high, SEARCHES)]:
            self._search(q)
        known = -1
        while known < len(self.branches):
            known = len(self.branches)
            for left, right in pairwise(sorted([low, high, *(s.q for *_, s in self.points)])):
                if right - left > SAME and not any(left < q < right for q in self.searched):
                    self._search((left + right) / 2)
            for offset in OFFSETS:
                for sample in self._open_points():
                    self._search(sample.q + offset)
        if not self.branches:
            raise ModelError(f"The model has no equilibrium in this span of {problem.name!r}.")
        for value in sorted({f"{problem.value(s.q):.6g}" for s in self._open_points()}):
            warnings.warn(
                f"The diagram has no branch that leaves the point at {problem.name} = "
                f"{value}. There may be a line of equilibria at that one "
                "value, as where one strain replaces another.",
                stacklevel=4,
            )

    def _search(self, q: float) -> None:
        low, high = self.problem.ends
        margin = INSIDE * min(1, high - low)
        q = min(max(q, low + margin), high - margin)
        if not any(abs(q - other) < margin for other in self.searched):
            self.searched.append(q)
            for equilibrium in self.problem.equilibria(q):
                self._add(np.array(list(equilibrium.state.values())), q)

    def _add(self, state: Array, q: float) -> None:
        present = np.flatnonzero(state).tolist()
        z = np.append(np.log(state[present]), q)
        if any(old.present == present and old.passes(z, old.samples) for old in self.branches):
            return
        branch = Branch(self.problem, state)
        seed = branch.corrected(z, np.eye(len(z))[-1])
        if seed is None:
            raise ModelError(
                f"An equilibrium at {self.problem.name} = {self.problem.value(q):.6g} cannot be "
                "followed, because the rates have no derivative there."
            )
        if seed.vertical:  # at a bifurcation itself; the searches on its two sides find the branch
            return
        branch.follow(seed)
        sizes = np.abs([sample.eigenvalues for sample in branch.samples])
        singular = (sizes <= ROUNDING * sizes.max(axis=1, initial=0, keepdims=True)).any(axis=1)
        if singular.all() and not self.branches:
            raise ModelError(
                "The equilibria are not isolated: an eigenvalue is zero at every value, as in SIR "
                "without births. A bifurcation diagram needs births or loss of immunity, and a "
                "population whose size is fixed or regulated."
            )
        self.branches.append(branch)
        self.points += [(kind, branch, sample) for kind, sample in special_points(branch)]

    def _junction(self, branch: Branch, end: Sample) -> Sample | None:
        """The transcritical point at which a branch ends, as some of its compartments vanish."""
        for kind, other, sample in self.points if end.vertical else ():
            shared = other.present
            if (
                kind == "transcritical"
                and {*shared} < {*branch.present}
                and abs(sample.q - end.q) < MEETS
                and np.allclose(end.state[shared], sample.state[shared], MEETS_STATE, 0)
            ):
                return sample
        return None

    def _open_points(self) -> list[Sample]:
        """The transcritical points inside the span that no branch has reached yet."""
        low, high = self.problem.ends
        reached = [self._junction(b, b.samples[i]) for b in self.branches for i in (0, -1)]
        return [
            sample
            for kind, _, sample in self.points
            if kind == "transcritical" and low + SAME < sample.q < high - SAME
            if sample not in reached
        ]

    def _curve(self, branch: Branch) -> Curve:
        samples = branch.samples
        stable = [bool((sample.eigenvalues.real < 0).all()) for sample in samples]
        for _, owner, sample in self.points:
            if owner is branch:
                stable[samples.index(sample)] = False
        before, after = (self._junction(branch, samples[i]) for i in (0, -1))
        samples = [sample for sample in (before, *samples, after) if sample]
        stable = [False] * bool(before) + stable + [False] * bool(after)
        values = np.array([self.problem.value(sample.q) for sample in samples])
        states = np.array([sample.state for sample in samples])
        curves = dict(zip(self.problem.system.compartments, states.T, strict=True))
        return Curve(values, self.problem.r0(values), curves, np.array(stable), branch.endemic)

    def _point(self, kind: str, branch: Branch, sample: Sample) -> Point:
        value = self.problem.value(sample.q)
        (r0,) = self.problem.r0(np.array([value])).tolist()
        state = dict(zip(self.problem.system.compartments, sample.state.tolist(), strict=True))
        at_threshold = kind == "transcritical" and abs(r0 - 1) < SAME
        a, b = (at_threshold and coefficients(branch, sample)) or (None, None)
        return Point(kind, value, state, r0, a, b)

    def result(self) -> Bifurcation:
        problem = self.problem
        branches = sorted(self.branches, key=lambda branch: (branch.endemic, -len(branch.present)))
        points = sorted((self._point(*found) for found in self.points), key=lambda x: x.value)
        thresholds = [point for point in points if point.a is not None]
        nearest = min(thresholds, key=lambda x: abs(x.value - problem.own_value), default=None)
        curves = [self._curve(branch) for branch in branches]
        return Bifurcation(
            problem.name, problem.span, points, curves, nearest, problem.system.infected
        )
