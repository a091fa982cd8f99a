"""The cycle in which a periodic model settles, from its start with the infection removed."""

from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from ....core.errors import ModelError, quoted
from ....core.system import Array
from ....ode.solver import UNDEFINED, raising
from ...disease_free.convergence import EXTINCT
from ...disease_free.initial_condition import Start
from ...disease_free.roles import roles_of
from ...disease_free.state import DiseaseFree, TotalNeeded
from ...disease_free.uninfected import Mask, uninfected
from .period import Mesh, Period

NEUTRAL = 1e-9  # a total that changes by less than this share in a period is conserved
ROUNDS = 80


class Cycle:
    """`start` is its state at time 0, to which the state `origin` leads.

    `fading` has each population at risk that dies out on the way, with the rate at which it does.
    """

    def __init__(self, period: Period, given: Array) -> None:
        self.period, self.system = period, period.system
        self.equations = uninfected(self.system)
        self.fading: list[tuple[list[int], float]] = []
        self.steady = not any(rhs.has(*period.varying) for rhs in self.equations.rhs.values())
        if self.steady:
            self.start = DiseaseFree(self.system, period.pieces[0][2], given).state
            return
        self.mesh, reading = Mesh(period, 1), Start(self.system, given[:, None])
        self.origin, self.filled_in = reading.state[:, 0], reading.filled_in
        rivals = [(self._settled(other[:, 0]), advice) for other, advice in reading.doubts]
        self.start = self._settled(self.origin)
        for other, advice in rivals:
            if (np.abs(other - self.start) > 1e-6 * self.peaks).any():
                raise ModelError(f"The disease-free cycle depends {advice}.")

    def on(self, mesh: Mesh) -> Array:
        """The states at the times of a mesh, a column for each."""
        if self.steady:
            return np.tile(self.start[:, None], len(mesh.times))
        return self._follow(self.start, mesh)[0]

    def _follow(self, start: Array, mesh: Mesh) -> tuple[Array, Array]:
        """The states on the mesh, and that at the end of the period."""
        present, state = self.present, [0.0] * len(start)

        def change(x: Array, t: float, p: list[float]) -> list[float]:
            for i, value in zip(present, x.tolist(), strict=True):
                state[i] = max(value, 0.0)
            rates = self.system.rhs_at(t, state, p)
            return [rates[i] for i in present]

        x, parts = start[present], []
        options = {"rtol": 1e-11, "atol": 1e-15 * self.peaks[present] + 1e-30, "mxstep": 100_000}
        longest = self.period.length / 1000 if self.system.uses_time else 0.0
        for (begin, end, p), times in zip(self.period.pieces, mesh.by_piece, strict=True):
            try:
                with raising():
                    path = odeint(
                        change, x, np.r_[begin, times, end], (p,), hmax=longest, **options
                    )
            except (ODEintWarning, *UNDEFINED):
                raise self._unsettled() from None
            parts.append(path[1:-1])
            x = path[-1]
        states = np.zeros((len(start), len(mesh.times) + 1))
        states[present] = np.vstack([*parts, x]).T
        if not np.isfinite(states).all() or (states.min(axis=1) < -1e-9 * states.max()).any():
            raise self._unsettled()
        return states[:, :-1].clip(0), states[:, -1].clip(0)

    def _reached(self, filled: Mask) -> list[int]:
        """These compartments, and all that fill from them or from outside at some time."""
        while True:
            probe = self.equations.probe(filled, len(self.mesh.times))
            times: Any = self.mesh.times
            more = filled | self.equations.change(probe, self.mesh.p, times).any(axis=(1, 2))
            if (more == filled).all():
                return np.flatnonzero(filled).tolist()
            filled = more

    def _multipliers(self, states: Array) -> Array:
        """How the state after one period answers to the start, each compartment in units of its peak."""
        columns = zip(
            self.mesh.times.tolist(), states.T.tolist(), self.mesh.p.T.tolist(), strict=True
        )
        try:
            slopes = np.array([self.system.jacobian_at(*column) for column in columns])
        except UNDEFINED:
            raise self._unsettled() from None
        matrix, log = self.mesh.monodromy(slopes[:, self.present][:, :, self.present])
        peaks = self.peaks[self.present]
        return matrix * np.exp(min(log, 200)) * peaks / peaks[:, None]

    def _settled(self, start: Array) -> Array:
        """Follow the model, and then stride over ever more periods, by the implicit Euler method.

        People take centuries to settle. Newton's method alone would get there at once, but might
        find another cycle than the one to which the start leads.
        """
        state, self.present = start.copy(), self._reached(start > 0)
        self.peaks = np.where(start > 0, start, 1e-6 * start.max() or 1e-6)
        self.fading, stride = [], 1e12 if self.equations.linear else 0.1
        for _ in range(ROUNDS):
            if not self.present:
                return 0 * state
            states, after = self._follow(state, self.mesh)
            before, self.peaks = self.peaks, np.maximum(states.max(axis=1), after)
            if gone := [i for i in self.present if self.peaks[i] < EXTINCT]:
                self._let_go(gone, start, state)
                continue
            present, peaks = self.present, self.peaks[self.present]
            M, gap = self._multipliers(states), (after - state)[present] / peaks
            left, sizes, _ = np.linalg.svd(np.eye(len(M)) - M)
            totals, multipliers = left[:, sizes < NEUTRAL].T, np.linalg.eigvals(M)

            rest = _stride(M, gap, totals, 1e12)
            accurate = (before[present] < 100 * peaks).all()  # the solver's tolerance was apt
            if accurate and np.abs(gap).max() < 1e-9 and np.abs(rest).max() < 1e-8:
                if np.abs(multipliers).max() > 1 + 1e-6:
                    break
                self._require_totals(totals)
                after[present] += peaks * rest
                return after.clip(0)
            # A stride that is long beside the growth would lead back to a cycle that repels.
            growth = multipliers.real.max() - 1
            move = peaks * _stride(M, gap, totals, min(stride, 0.5 / max(growth, 1e-30)))
            fall = (-move / (after[present] + 1e-9 * peaks)).max()
            deepest = 1.0 if self.equations.linear else 0.9
            after[present] += move * (deepest / fall if fall > deepest else 1.0)
            state, stride = after.clip(0), min(5 * stride, 1e12)
        raise self._unsettled()

    def _let_go(self, gone: list[int], start: Array, state: Array) -> None:
        roles = roles_of(self.system)
        self.present = [i for i in self.present if i not in gone]
        for members in roles.populations:
            given = start[members].any() and not self.filled_in[members].any()
            at_risk = not {*members}.isdisjoint(roles.at_risk)
            if given and at_risk and {*members} & {*gone} and {*members}.isdisjoint(self.present):
                self.fading.append((members, self._decline(members)))
        state[gone] = 0.0

    def _decline(self, members: list[int]) -> float:
        """The rate at which a population that is almost gone shrinks."""
        state = np.zeros(len(self.peaks))
        state[members] = EXTINCT
        state = np.maximum(state, self.peaks).tolist()
        columns = zip(self.mesh.times.tolist(), self.mesh.p.T.tolist(), strict=True)
        slopes = np.array([self.system.jacobian_at(t, state, p) for t, p in columns])
        healthy = [i for i in members if i in self.equations.healthy]
        return -self.mesh.growth(slopes[:, healthy][:, :, healthy]) / self.period.length

    def _require_totals(self, totals: Array) -> None:
        closed = np.compress((np.abs(totals) > 1e-6).any(axis=0), self.present)
        if missing := [self.system.compartments[i] for i in closed if self.filled_in[i]]:
            raise TotalNeeded(missing)

    def _unsettled(self) -> ModelError:
        names = quoted(self.system.compartments[i] for i in self.present)
        return ModelError(
            f"There is no disease-free cycle at these values: without infection, {names} do not "
            f"come to repeat with the period {self.period.length:g}. Look for births and deaths "
            "that do not balance, a compartment that would turn negative, and a division by zero."
        )


def _stride(M: Array, gap: Array, totals: Array, periods: float) -> Array:
    """The further change in so many periods after one that made `gap`, with the totals kept."""
    matrix = np.vstack([np.eye(len(M)) * (1 + 1 / periods) - M, totals])
    return M @ np.linalg.lstsq(matrix, np.r_[gap, np.zeros(len(totals))])[0]
