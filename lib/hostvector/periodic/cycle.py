"""The disease-free periodic solution to which a model converges from its initial condition."""

import numpy as np

from ..analysis.disease_free.convergence import EXTINCT
from ..analysis.disease_free.initial_condition import InitialCondition
from ..analysis.disease_free.roles import roles_of
from ..analysis.disease_free.state import DiseaseFree, TotalNeeded
from ..analysis.disease_free.uninfected import Mask, uninfected
from ..analysis.disease_free.zero_flows import without_zero_flows
from ..core.errors import ModelError, quoted
from ..core.system import Array
from ..ode.solver import UNDEFINED, integrate
from .period import Mesh, Period

RTOL, FINE_ATOL, COARSE_ATOL = 1e-11, 1e-130, 1e-15  # the last two are shares of a peak
RESOLVED = 1e4  # a size below this many absolute tolerances has lost its digits
NEUTRAL = 1e-9  # a relative change in one period that counts as none
REMAINING = 1e-8  # the relative change that all later periods may still bring
DISTINCT = 1e-6  # a relative difference that is more than numerical error
FIRST_STRIDE, LONGEST_STRIDE, ROUNDS = 0.1, 1e12, 80  # strides are counted in periods


class Cycle:
    """`start` is its state at time 0, to which the state `origin` leads.

    `fading` has each population at risk that dies out on the way, with the rate at which it does.
    """

    def __init__(self, period: Period, given: Array) -> None:
        values = np.array([p for *_, p in period.pieces]).T
        self.period, self.system = period, without_zero_flows(period.system, values, in_turn=True)
        self.equations = uninfected(self.system)
        self.fading: list[tuple[list[int], float]] = []
        self.steady = not any(rhs.has(*period.varying) for rhs in self.equations.rhs.values())
        if self.steady:
            self.start = DiseaseFree(self.system, values.mean(axis=1).tolist(), given).state
            return
        self.atol = np.full(len(given), FINE_ATOL)
        self.mesh, initial = Mesh(period, 1), InitialCondition(self.system, given[:, None])
        self.origin, self.filled_in = initial.state[:, 0], initial.filled_in
        rivals = [(self._converge(other[:, 0]), advice) for other, advice in initial.doubts]
        self.start = self._converge(self.origin)
        for other, advice in rivals:
            if (np.abs(other - self.start) > DISTINCT * self.peaks).any():
                raise ModelError(f"The disease-free cycle depends {advice}.")

    def on(self, mesh: Mesh) -> Array:
        """The states at the times of a mesh, a column for each."""
        if self.steady:
            return np.tile(self.start[:, None], len(mesh.times))
        return self._follow(self.start, mesh)[0]

    def _follow(self, start: Array, mesh: Mesh) -> tuple[Array, Array]:
        """The states on the mesh, and that at the end of the period."""
        present, state = self.present, [0.0] * len(start)

        def rhs(x: Array, t: float, begin: float, p: list[float]) -> list[float]:
            for i, value in zip(present, x.tolist()):  # noqa: B905 (the keyword is slow here)
                state[i] = 0.0 if value < 0.0 else value
            rates = self.system.rhs_at(begin + t, state, p)
            return [rates[i] for i in present]

        x, parts = start[present], []
        options = {"rtol": RTOL, "atol": (self.atol * self.peaks)[present], "mxstep": 100_000}
        longest = self.period.length / 1000 if self.system.uses_time else 0.0
        for (begin, end, p), times in zip(self.period.pieces, mesh.by_piece, strict=True):
            clock = np.r_[begin, times, end] - begin  # floating-point times are finest near 0
            if (path := integrate(rhs, x, clock, args=(begin, p), hmax=longest, **options)) is None:
                self._loosen()
                return self._follow(start, mesh)
            parts.append(path[1:-1])
            x = path[-1]
        states = np.zeros((len(start), len(mesh.times) + 1))
        states[present] = np.vstack([*parts, x]).T
        if not np.isfinite(states).all() or states.min() < -NEUTRAL * states.max():
            raise self._no_cycle()
        return states[:, :-1].clip(0), states[:, -1].clip(0)

    def _loosen(self) -> None:
        """Relative error cannot be held in a tiny compartment that a flow suddenly fills."""
        equations = self.equations.rhs.items()
        filled = [i for i, rhs in equations if rhs.subs(self.system.states[i], 0) != 0]
        if (self.atol[filled] == COARSE_ATOL).all():
            raise self._no_cycle()
        self.atol[filled] = COARSE_ATOL

    def _reached(self, filled: Mask, mesh: Mesh) -> list[int]:
        """These compartments, and all that fill from them or from outside at some time."""
        while True:
            probe, p, t = self.equations.probe(filled, len(mesh.times)), mesh.p, mesh.times
            rates = self.equations.change(probe, p, t)  # type: ignore[arg-type]
            if ((more := filled | rates.any(axis=(1, 2))) == filled).all():
                return np.flatnonzero(filled).tolist()
            filled = more

    def _jacobians(self, states: Array, among: list[int]) -> Array:
        points = zip(*(x.T.tolist() for x in (self.mesh.times, states, self.mesh.p)), strict=True)
        try:
            return np.array([self.system.jacobian_at(*x) for x in points])[:, among][:, :, among]
        except UNDEFINED:
            raise self._no_cycle() from None

    def _converge(self, start: Array) -> Array:
        """Follow the model, and then stride over ever more periods, by the implicit Euler method.

        People take centuries to converge. Newton's method alone would get there at once, but might
        find another cycle than the one to which the initial condition leads.
        """
        state, self.present = start.copy(), self._reached(start > 0, self.mesh)
        self.peaks = np.where(start > 0, start, DISTINCT * (start.max() or 1.0))
        self.fading, stride = [], LONGEST_STRIDE if self.equations.linear else FIRST_STRIDE
        for _ in range(ROUNDS):
            if not (present := self.present):
                return 0 * state
            states, after = self._follow(state, self.mesh)
            before, self.peaks = self.peaks, np.maximum(states.max(axis=1), after)
            if gone := [i for i in present if self.peaks[i] < EXTINCT]:
                self._remove(gone, start, states)
                state[gone] = 0.0
                continue
            step = self._linearised(state, states, after)
            apt_tolerance = (before < 100 * self.peaks)[present].all()
            if apt_tolerance and step.is_fixed_point(self.peaks[present]):
                self._check(step, states)
                after[present] += step.units * step.further(LONGEST_STRIDE)
                return after.clip(0)
            after[present] += step.stride(stride, deepest=1.0 if self.equations.linear else 0.9)
            state, stride = after.clip(0), min(5 * stride, LONGEST_STRIDE)
        raise self._no_cycle()

    def _linearised(self, state: Array, states: Array, after: Array) -> "_PeriodMap":
        """In units of the size at time 0: a population may regrow from a tiny share of its peak."""
        matrix, log = self.mesh.monodromy(self._jacobians(states, self.present))
        units = np.max([state, after, self.peaks * self.atol / COARSE_ATOL], axis=0)
        sizes = (x[self.present] for x in (state, after, units))
        return _PeriodMap(matrix * np.exp(min(log, 200)), *sizes)

    def _remove(self, gone: list[int], start: Array, states: Array) -> None:
        roles = roles_of(self.system)
        self.present = [i for i in self.present if i not in gone]
        for members in roles.populations:
            if {*members} & {*gone} and {*members}.isdisjoint(self.present):
                naive, rare = [i for i in members if i in self.equations.naive], states.copy()
                rare[naive] = EXTINCT
                if (growth := self.mesh.growth(self._jacobians(rare, naive))) > DISTINCT:
                    raise self._too_deep(naive)
                given = start[members].any() and not self.filled_in[members].any()
                if given and not {*members}.isdisjoint(roles.at_risk):
                    self.fading.append((members, -growth / self.period.length))

    def _check(self, step: "_PeriodMap", states: Array) -> None:
        """The cycle must attract, have its totals given, and not regrow from rounding error."""
        if np.abs(step.multipliers).max() > 1 + DISTINCT:
            raise self._no_cycle()
        closed = np.compress((np.abs(step.totals) > DISTINCT).any(axis=0), self.present)
        if missing := [self.system.compartments[i] for i in closed if self.filled_in[i]]:
            raise TotalNeeded(missing)
        lost = states < RESOLVED * (self.atol * self.peaks)[:, None]
        for members in roles_of(self.system).populations:
            own = [i for i in members if i in self.present]
            vanishes = own and lost[own].all(axis=0).any()
            if vanishes and {*own}.isdisjoint(self._reached(np.zeros(len(lost), bool), self.mesh)):
                raise self._too_deep(own)

    def _too_deep(self, members: list[int]) -> ModelError:
        return ModelError(
            f"The population of {quoted(self.system.compartments[i] for i in members)} persists, "
            "but falls too low in each period to be followed. Add a small steady recruitment."
        )

    def _no_cycle(self) -> ModelError:
        names = quoted(self.system.compartments[i] for i in self.present)
        return ModelError(
            f"There is no disease-free cycle at these values: without infection, {names} do not "
            f"come to repeat with the period {self.period.length:g}. Look for births and deaths "
            "that do not balance, a compartment that would turn negative, and a division by zero."
        )


class _PeriodMap:
    """The linearised map over one period, which led from `state` to `after`, in given `units`."""

    def __init__(self, monodromy: Array, state: Array, after: Array, units: Array) -> None:
        self.M, self.gap = monodromy * units / units[:, None], (after - state) / units
        self.after, self.units, self.multipliers = after, units, np.linalg.eigvals(self.M)
        left, sizes, _ = np.linalg.svd(np.eye(len(units)) - self.M)
        self.totals = left[:, sizes < NEUTRAL].T

    def further(self, periods: float) -> Array:
        """The change in so many more periods, with the conserved totals kept."""
        matrix = np.vstack([np.eye(len(self.M)) * (1 + 1 / periods) - self.M, self.totals])
        return self.M @ np.linalg.lstsq(matrix, np.r_[self.gap, np.zeros(len(self.totals))])[0]

    def is_fixed_point(self, peaks: Array) -> bool:
        errors = np.abs([self.gap / NEUTRAL, self.further(LONGEST_STRIDE) / REMAINING])
        # The solver's error adds up with each factor e by which a compartment has fallen.
        return bool((errors < 1 + np.log(peaks / self.units).clip(0)).all())

    def stride(self, periods: float, deepest: float) -> Array:
        """A change that takes at most the share `deepest` from any compartment."""
        # A stride that is long beside the growth would lead back to a cycle that repels.
        growth = max(self.multipliers.real.max() - 1, 1 / LONGEST_STRIDE**2)
        move = self.units * self.further(min(periods, 0.5 / growth))
        fall = (-move / (self.after + NEUTRAL * self.units)).max()
        return move * deepest / max(fall, deepest)
