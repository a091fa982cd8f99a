"""Follow a model without infection from a start to the state in which it settles."""

from collections.abc import Collection
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from ...core.errors import ModelError, quoted
from ...core.system import Array, System
from ...ode.solver import raising
from ..batches import agreed, alone
from ..conservation import laws_of, pivots, within_laws
from .roles import roles_of
from .uninfected import Mask, uninfected

HORIZON = 1e10
EXTINCT = 1e-18
_ATOL = 1e-20
_STAGES, _MANY = np.geomspace(1e3, 1e6, 4), 200


class Restless(ModelError):
    """The solver gave up on the way to rest, which takes long to find out."""


class Settling:
    """One path to rest, shared by a batch of sets: `p` and `start` have a column for each.

    Only the compartments `present` are followed, so one that is empty and that nothing fills stays
    empty. A population at risk whose births and deaths are in proportion to its size, but do not
    balance, is `drifting`. Its size is held, so that its make-up can settle, unless it has a compartment
    in `let_go`.
    """

    def __init__(
        self, system: System, p: Array, start: Array, let_go: Collection[int] = ()
    ) -> None:
        self.system, self.p, self.start = system, p, start
        self.equations = equations = uninfected(system)
        self.filled = equations.reached(agreed(start > 0), p)
        self.present = np.flatnonzero(self.filled).tolist()
        self.laws = laws_of(
            lambda y: (equations.change(y, p[:, :1]), equations.turnover(y, p[:, :1])),
            len(start),
            self.present,
        )
        agreed(self.keeps_laws(p) | (np.arange(p.shape[1]) == 0))
        self.closed = np.compress(self.laws.any(axis=0), self.present).tolist()
        self.drifting = [
            members
            for population in roles_of(system).populations
            for members in [[i for i in population if self.filled[i]]]
            if {*members}.isdisjoint([*self.closed, *let_go]) and self._drifts(members)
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
        return ~(np.abs(net) > 1e-11 * gross).any(axis=(0, 1))

    def _drifts(self, members: list[int]) -> bool:
        others = [i for i in self.present if i not in members]
        at_risk = not {*members}.isdisjoint(roles_of(self.system).at_risk)
        if not at_risk or self.equations.depends[members][:, others].any():
            return False
        probe = self.equations.probe(self.filled, self.p.shape[1])
        once, twice = (self.equations.change(k * probe, self.p)[members] for k in (1, 2))
        return bool(agreed((np.abs(twice - 2 * once) <= 1e-13 * np.abs(once)).all(axis=(0, 1))))

    def growth(self, state: Array, members: list[int]) -> Array:
        """The rate at which a drifting population grows, for each set."""
        return self.equations.change(state, self.p)[members].sum(axis=0) / state[members].sum(
            axis=0
        )

    def state(self) -> Array:
        x = self.start[self.present].T
        if not self.present:
            return self._whole(x)
        if not self.equations.linear or any(len(members) > 1 for members in self.drifting):
            x = self._followed(x)  # there may be several points, and the start picks one
        x, step = self._polished(x, self.p)
        self._check(x)
        # On the very brink of extinction, each of Newton's steps only halves a population.
        return self._whole(np.where(step > 0.4 * x, 0.0, x))

    def moved(self, state: Array, p: Array) -> Array:
        """Where the point of a single set lies at several values close to its own."""
        x = np.tile(state[self.present].T, (p.shape[1], 1))
        return self._whole(self._polished(x, p)[0] if self.present else x)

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

    def _followed(self, start: Array) -> Array:
        """In a large batch, the sets that have come to rest drop out on the way."""
        x, moving = start.copy(), np.ones(len(start), dtype=bool)
        for span in _STAGES:
            if moving.sum() < _MANY:
                break
            x[moving] = self._after(span, x, moving)
            moving &= (np.abs(self._change(x, self.p)) * span > 1e-8 * np.abs(x) + _ATOL).any(
                axis=1
            )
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

        options = {"rtol": 1e-4, "atol": _ATOL, "mxstep": 20_000, "ml": size - 1, "mu": size - 1}
        try:
            with raising():
                end = odeint(change, start.ravel(), [0, span], Dfun=band, **options)[-1]
        except ODEintWarning:
            # With nothing left to do, LSODA can go back to its explicit method and fail there.
            if self._at_rest(latest, p, self._jacobian(latest, p), 1e-6).all():
                return latest
            alone(np.ones(len(states), dtype=bool))
            raise Restless(*self._unsettled().args) from None
        return end.reshape(sets, size)

    def _polished(self, x: Array, p: Array) -> tuple[Array, Array]:
        """Newton's method, and its last step. Each total that is held replaces one equation."""
        totals, rows = self.start[self.present].T @ self._held.T, pivots(self._held)
        for _ in range(8):
            matrices, residuals = self._jacobian(x, p), self._change(x, p)
            matrices[:, rows], residuals[:, rows] = self._held, x @ self._held.T - totals
            if agreed(~np.isfinite(matrices.sum(axis=(1, 2)) + residuals.sum(axis=1))):
                raise self._unsettled()
            step = _solved(matrices, residuals)
            x = x - step
            x[np.abs(x) < np.maximum(1e-14 * np.abs(x).max(axis=1, keepdims=True), EXTINCT)] = 0.0
            if ((np.abs(step) <= 1e-13 * np.abs(x)) | (x == 0)).all():
                break
        return x, step

    def _at_rest(self, x: Array, p: Array, jacobian: Array, within: float) -> Mask:
        scale = self.equations.turnover(self._whole(x), p)[self.present].T
        scale += np.einsum("sij,sj->si", np.abs(jacobian), np.abs(x) + 1e6 * _ATOL)
        still = np.isfinite(scale) & (np.abs(self._change(x, p)) <= within * scale)
        return np.asarray(still.all(axis=1))

    def _check(self, x: Array) -> None:
        if agreed((x < 0).any(axis=1)):
            name = self.system.compartments[self.present[x[0].argmin()]]
            raise ModelError(
                f"There is no disease-free equilibrium at these values: {name!r} would be negative, "
                "or grows without bound."
            )
        matrices = self._jacobian(x, self.p)
        at_rest = self._at_rest(x, self.p, matrices, 1e-9)
        rates = np.linalg.eigvals(np.nan_to_num(within_laws(matrices, self._held)))
        growth = rates.real.max(axis=1, initial=-np.inf)
        noise = 1e-11 * np.abs(matrices).max(axis=(1, 2))
        alone(np.abs(growth) <= noise)  # it may conserve a total that the others do not
        if not agreed(at_rest & (growth <= noise)):
            raise self._unsettled()

    def _unsettled(self) -> ModelError:
        names = quoted(self.system.compartments[i] for i in self.present)
        return ModelError(
            f"There is no disease-free equilibrium at these values: without infection, {names} do not "
            "settle. Look for a population that grows without bound or keeps oscillating, and "
            "for a division by zero."
        )


def _solved(matrices: Array, right: Array) -> Array:
    """Where points of rest form a continuum, the shortest step leads to the nearest."""
    sizes = np.abs(matrices).max(axis=2)
    sizes[sizes == 0] = 1.0
    matrices, right = matrices / sizes[..., None], (right / sizes)[..., None]
    flat = np.abs(np.linalg.det(matrices)) < 1e-12
    step = np.empty_like(right)
    step[~flat] = np.linalg.solve(matrices[~flat], right[~flat])
    if flat.any():
        step[flat] = np.linalg.pinv(matrices[flat], 1e-14) @ right[flat]
    return step[..., 0]
