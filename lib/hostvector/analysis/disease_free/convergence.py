"""Follow a model without infection from an initial condition to its equilibrium."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ...core.errors import ModelError, quoted
from ...core.system import Array, System
from ...ode.solver import integrate
from ..batches import isolate, same_or_split
from ..conservation import laws_of, pivots, within_laws
from ..tolerances import ACCURACY, DISTINCT, EPSILON, EXACT, NEUTRAL, ROUNDING
from .roles import roles_of
from .uninfected import Mask, uninfected

HORIZON = 1e10
EXTINCT = 1e-18
_RTOL, _ATOL, _MAX_STEPS = 1e-4, 1e-20, 20_000  # of the solver; Newton's method refines its result
_STAGES, _LARGE_BATCH = np.geomspace(1e3, 1e6, 4), 200
_CONVERGED = 1e-8  # the relative change over one of the stages
_NEWTON_STEPS = 8
_HALVING = 0.4  # at the threshold of extinction, each of Newton's steps only halves a population


class NoConvergence(ModelError):
    """The solver did not reach an equilibrium, which takes long to find out."""


class Convergence:
    """The approach to equilibrium of a batch of sets: `p` and `start` have a column for each.

    Only the compartments `present` are followed, so one that nothing fills stays empty.
    A population at risk whose births and deaths are in proportion to its size, but do not
    balance, is `drifting`. Its size is held, so that its proportions can converge, unless it has
    a compartment in `dying_out`.
    """

    def __init__(
        self, system: System, p: Array, start: Array, dying_out: Collection[int] = ()
    ) -> None:
        self.system, self.p, self.start = system, p, start
        self.equations = equations = uninfected(system)
        self.filled = equations.reached(same_or_split(start > 0), p)
        self.present = np.flatnonzero(self.filled).tolist()
        self.laws = laws_of(
            lambda y: (equations.change(y, p[:, :1]), equations.turnover(y, p[:, :1])),
            len(start),
            self.present,
        )
        same_or_split(self.keeps_laws(p) | (np.arange(p.shape[1]) == 0))
        self.closed = np.compress(self.laws.any(axis=0), self.present).tolist()
        self.drifting = [
            members
            for population in roles_of(system).populations
            for members in [[i for i in population if self.filled[i]]]
            if {*members}.isdisjoint([*self.closed, *dying_out]) and self._drifts(members)
        ]
        self._groups = [np.isin(self.present, members) for members in self.drifting]
        self._held = np.vstack([self.laws, *self._groups])

    def keeps_laws(self, p: Array) -> Any:
        """For each set, whether the totals are conserved at these values."""
        if not len(self.laws):
            return np.ones(p.shape[1], dtype=bool)
        probe = self.equations.probe(self.filled, p.shape[1])
        net = np.tensordot(self.laws, self.equations.change(probe, p)[self.present], 1)
        gross = np.tensordot(abs(self.laws), self.equations.turnover(probe, p)[self.present], 1)
        return ~(np.abs(net) > NEUTRAL * gross).any(axis=(0, 1))

    def _drifts(self, members: list[int]) -> bool:
        others = [i for i in self.present if i not in members]
        at_risk = not {*members}.isdisjoint(roles_of(self.system).at_risk)
        if not at_risk or self.equations.depends[members][:, others].any():
            return False
        probe = self.equations.probe(self.filled, self.p.shape[1])
        once, twice = (self.equations.change(k * probe, self.p)[members] for k in (1, 2))
        return bool(
            same_or_split((np.abs(twice - 2 * once) <= EXACT * np.abs(once)).all(axis=(0, 1)))
        )

    def growth(self, state: Array, members: list[int]) -> Array:
        """The rate at which a drifting population grows, for each set."""
        change = self.equations.change(state, self.p)
        return change[members].sum(axis=0) / state[members].sum(axis=0)

    @np.errstate(all="ignore")  # a result that is not finite is refused
    def state(self) -> Array:
        x = self.start[self.present].T
        if not self.present:
            return self._whole(x)
        if not self.equations.linear or any(len(members) > 1 for members in self.drifting):
            x = self._integrated(x)  # there may be several equilibria, and the start picks one
        x, step = self._newton(x, self.p)
        self._check(x)
        return self._whole(np.where(step > _HALVING * x, 0.0, x))

    def moved(self, state: Array, p: Array) -> Array:
        """Where the equilibrium of a single set lies at several values close to its own."""
        x = np.tile(state[self.present].T, (p.shape[1], 1))
        return self._whole(self._newton(x, p)[0] if self.present else x)

    # From here on `x` has a row for each set, and a column for each compartment present.

    def _whole(self, x: Array) -> Array:
        state = np.zeros((len(self.start), len(x)))
        state[self.present] = x.T
        return state

    def _change(self, x: Array, p: Array) -> Array:
        change = self.equations.change(self._whole(x), p)[self.present].T
        for group in self._groups:
            change -= group * x * (change @ group / (x @ group))[:, None]
        return change

    def _jacobian(self, x: Array, p: Array) -> Array:
        matrices = self.equations.jacobian(self._whole(x), p, self.present)
        for group in self._groups:
            total = (x @ group)[:, None]
            rate = self.equations.change(self._whole(x), p)[self.present].T @ group[:, None] / total
            slopes = (group @ matrices - rate * group) / total
            matrices -= rate[..., None] * np.diag(group) + (group * x)[..., None] * slopes[:, None]
        return matrices

    def _integrated(self, start: Array) -> Array:
        """In a large batch, the sets that have converged drop out on the way."""
        x, moving = start.copy(), np.ones(len(start), dtype=bool)
        for span in _STAGES:
            if moving.sum() < _LARGE_BATCH:
                break
            x[moving] = self._after(span, x, moving)
            change = np.abs(self._change(x, self.p)) * span
            moving &= (change > _CONVERGED * np.abs(x) + _ATOL).any(axis=1)
        if moving.any():
            x[moving] = self._after(HORIZON, x, moving)
        return x

    def _after(self, span: float, states: Array, chosen: Mask) -> Array:
        """All the sets are solved as one system, whose Jacobian is a band."""
        start, p = states[chosen], self.p[:, chosen]
        sets, size = start.shape
        rows, columns = np.indices((size, size))

        latest = start.copy()

        def change(x: Array, _: float) -> Array:
            latest[:] = x.reshape(sets, size)
            return self._change(x.reshape(sets, size), p).ravel()

        def band(x: Array, _: float) -> Array:
            packed = np.zeros((2 * size - 1, sets, size))
            matrices = self._jacobian(x.reshape(sets, size), p)
            packed[rows - columns + size - 1, :, columns] = matrices.transpose(1, 2, 0)
            return packed.reshape(-1, sets * size)

        options = dict(rtol=_RTOL, atol=_ATOL, mxstep=_MAX_STEPS, ml=size - 1, mu=size - 1)
        if (path := integrate(change, start.ravel(), [0, span], Dfun=band, **options)) is None:
            # With nothing left to do, LSODA can go back to its explicit method and fail there.
            if self._is_equilibrium(latest, p, self._jacobian(latest, p), DISTINCT).all():
                return latest
            isolate(np.ones(len(states), dtype=bool))
            raise NoConvergence(*self._no_convergence().args)
        return path[-1].reshape(sets, size)

    def _newton(self, x: Array, p: Array) -> tuple[Array, Array]:
        """Newton's method, and its last step. Each total that is held replaces one equation."""
        totals, rows = self.start[self.present].T @ self._held.T, pivots(self._held)
        for _ in range(_NEWTON_STEPS):
            matrices, residuals = self._jacobian(x, p), self._change(x, p)
            matrices[:, rows], residuals[:, rows] = self._held, x @ self._held.T - totals
            if same_or_split(~np.isfinite(matrices.sum(axis=(1, 2)) + residuals.sum(axis=1))):
                raise self._no_convergence()
            step = _solved(matrices, residuals)
            x = x - step
            x[np.abs(x) < np.maximum(EPSILON * np.abs(x).max(axis=1)[:, None], EXTINCT)] = 0.0
            if ((np.abs(step) <= EXACT * np.abs(x)) | (x == 0)).all():
                break
        return x, step

    def _is_equilibrium(self, x: Array, p: Array, jacobian: Array, within: float) -> Mask:
        scale = self.equations.turnover(self._whole(x), p)[self.present].T
        scale += np.einsum("sij,sj->si", np.abs(jacobian), np.abs(x) + _ATOL / DISTINCT)
        still = np.isfinite(scale) & (np.abs(self._change(x, p)) <= within * scale)
        return np.asarray(still.all(axis=1))

    def _check(self, x: Array) -> None:
        if same_or_split((x < 0).any(axis=1)):
            name = self.system.compartments[self.present[x[0].argmin()]]
            raise ModelError(
                f"There is no disease-free equilibrium at these values: {name!r} would be "
                "negative, or grows without bound."
            )
        matrices = self._jacobian(x, self.p)
        stationary = self._is_equilibrium(x, self.p, matrices, ACCURACY)
        rates = np.linalg.eigvals(np.nan_to_num(within_laws(matrices, self._held)))
        growth = rates.real.max(axis=1, initial=-np.inf)
        noise = NEUTRAL * np.abs(matrices).max(axis=(1, 2))
        isolate(np.abs(growth) <= noise)  # it may conserve a total that the others do not
        if not same_or_split(stationary & (growth <= noise)):
            raise self._no_convergence()

    def _no_convergence(self) -> ModelError:
        names = quoted(self.system.compartments[i] for i in self.present)
        return ModelError(
            f"There is no disease-free equilibrium at these values: without infection, {names} "
            "do not converge. Look for a population that grows without bound or keeps "
            "oscillating, and for a division by zero."
        )


def _solved(matrices: Array, right: Array) -> Array:
    """Where equilibria form a continuum, the shortest step leads to the nearest."""
    sizes = np.abs(matrices).max(axis=2)
    sizes[sizes == 0] = 1.0
    matrices, right = matrices / sizes[..., None], (right / sizes)[..., None]
    flat = np.abs(np.linalg.det(matrices)) < ROUNDING
    step = np.empty_like(right)
    step[~flat] = np.linalg.solve(matrices[~flat], right[~flat])
    if flat.any():
        step[flat] = np.linalg.pinv(matrices[flat], EPSILON) @ right[flat]
    return step[..., 0]
