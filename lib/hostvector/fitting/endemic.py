"""The endemic equilibrium at which each trial of a fit starts, for many sets of values at once.

As in `equilibria`, the equations are log(gains / losses) = 0 in the logarithms of the
compartments. The method is Levenberg and Marquardt's.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from ..analysis.conservation import laws_of
from ..analysis.disease_free.roles import roles_of
from ..analysis.disease_free.state import TotalNeeded
from ..core.errors import ModelError
from ..core.inputs import Values
from ..core.parsing import TIME
from ..core.schedule import schedules_in
from ..core.system import Array, System

PREVALENCES = np.array([1.0, 1e-3])  # of the first guesses, beside the other compartments
SIZES = np.geomspace(1e-6, 1e12, 19)  # tried for a population of which `initial` says nothing
MAX_ITERATIONS = 60
LONGEST_STEP = 3.0  # in a logarithm
LEAST_DAMPING = 1e-14
TOLERANCE = 1e-11
COMPLEX_STEP = 1e-30


class EndemicStart:
    """For one model, with its rates held as they are at `time`.

    `flow` is the rate that is counted. `examples` are pairs of parameters and initial condition,
    from which the conserved totals are found.
    """

    def __init__(
        self, system: System, flow: sp.Expr, time: float, examples: Sequence[tuple[Values, Values]]
    ) -> None:
        self.system, self.time, self.living = system, time, roles_of(system).living
        parts = [system.summands(rhs.subs(TIME, time)) or [rhs] for rhs in system.rhs]
        self.terms = system.compile([term for terms in parts for term in terms], "numpy")
        self.flow = system.compile([flow], "numpy")
        self.first_terms = np.cumsum([0, *map(len, parts)])[:-1]
        self.laws, *others = (self._laws(self.columns(*example)[0]) for example in examples)
        if any(o.shape != self.laws.shape or not np.allclose(o, self.laws) for o in others):
            raise ModelError(
                "With `endemic`, the totals that the model conserves must not depend on a free "
                "parameter. Give rates that must stay equal one name."
            )
        for law in self.laws:
            if law.min() >= 0 and not (law @ self.columns(*examples[0])[1]).all():
                raise TotalNeeded([system.compartments[i] for i in np.flatnonzero(law)])

    def columns(self, values: Values, initial: Values) -> tuple[Array, Array]:
        """The parameters and the state, with a column for each set."""
        now = {**values, **{name: s(self.time) for name, s in schedules_in(values).items()}}
        rows = [now[name] for name in self.system.parameters]
        rows += [initial.get(name, 0.0) for name in self.system.compartments]
        table = np.array(np.broadcast_arrays(*rows), dtype=float).reshape(len(rows), -1)
        return table[: len(self.system.parameters)], table[len(self.system.parameters) :]

    def states(self, p: Array, given: Array) -> Array:
        """A column for each set, NaN if it has none. Of several, the one with most infected."""
        count, infected = len(PREVALENCES), self.system.infected_indices
        with np.errstate(all="ignore"):
            guesses = self._first_guess(p, given).repeat(count, axis=1)
            guesses[infected] *= np.tile(PREVALENCES, given.shape[1])
            totals = self.laws @ given.repeat(count, axis=1)
            roots = self._roots(guesses, p.repeat(count, axis=1), totals)
        roots = roots.reshape(len(given), -1, count)
        sizes = np.nan_to_num(roots[infected].sum(axis=0))
        chosen = roots[:, np.arange(len(sizes)), sizes.argmax(axis=1)]
        return np.where(sizes.any(axis=1), chosen, np.nan)

    def flow_rates(self, states: Array, p: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.broadcast_to(self.flow(self.time, states, p)[0], states.shape[1:])

    def _gains_and_losses(self, y: Any, p: Array) -> Any:
        terms = np.array(np.broadcast_arrays(y[0], *self.terms(self.time, y, p))[1:])
        terms[np.isnan(terms)] = 0  # a share of a population that is empty
        losses = np.where(terms.real < 0, -terms, 0)
        return np.add.reduceat([terms + losses, losses], self.first_terms, axis=1)

    def _laws(self, p: Array) -> Array:
        def rates(y: Array) -> tuple[Array, Array]:
            with np.errstate(all="ignore"):
                gains, losses = self._gains_and_losses(y, p)
            return gains - losses, gains + losses

        size = len(self.system.states)
        return laws_of(rates, size, self.living) @ np.eye(size)[self.living]

    def _first_guess(self, p: Array, given: Array) -> Array:
        """Each population shared evenly, but for the compartments that nothing keeps filled."""
        even = np.zeros_like(given)
        for group in roles_of(self.system).populations:
            total = given[group].sum(axis=0)
            even[group] = np.where(total > 0, total, given.max(initial=1.0)) / len(group)
        for group in roles_of(self.system).populations:
            if not given[group].any():
                even[group] = self._balanced_size(even, group, p)
        filled = given > 0
        filled[[*self.system.infected_indices, *roles_of(self.system).at_risk]] = True
        for _ in self.living:
            filled |= self._gains_and_losses(even * filled, p)[0] > 0
        for _ in self.living:
            gains, losses = self._gains_and_losses(even * filled, p)
            filled &= (gains > 0) | (losses == 0)
        return even * filled

    def _balanced_size(self, y: Array, group: list[int], p: Array) -> Array:
        """The size of its compartments at which a population stops growing, if there is one."""
        trials = y[:, None].repeat(len(SIZES), axis=1)
        trials[group] = SIZES[:, None]
        gains, losses = self._gains_and_losses(trials, p)[:, group].sum(axis=1)
        first = (gains <= losses).argmax(axis=0)
        return np.where(first > 0, SIZES[first], y[group[0]])

    def _roots(self, y: Array, p: Array, totals: Array) -> Array:
        roots, active = np.full_like(y, np.nan), np.arange(y.shape[1])
        for _ in range(MAX_ITERATIONS):
            residual, jacobian = self._linearised(y, p[:, active], totals[:, active])
            size = np.linalg.norm(residual, axis=1)
            transposed = jacobian.swapaxes(1, 2)
            damping = (size / 2 / LONGEST_STEP) ** 2 + LEAST_DAMPING
            normal = transposed @ jacobian + damping[:, None, None] * np.eye(len(y))
            y = y * np.exp(-np.linalg.solve(normal, transposed @ residual[..., None])[..., 0].T)
            roots[:, active[size <= TOLERANCE]] = y[:, size <= TOLERANCE]
            y, active = y[:, size > TOLERANCE], active[size > TOLERANCE]
            if not len(active):
                break
        return roots

    def _linearised(self, y: Array, p: Array, totals: Array) -> tuple[Array, Array]:
        """The residuals and their Jacobian by log(y), with the sets on the first axis."""
        z = y[:, None] * (1 + 1j * COMPLEX_STEP * np.eye(len(y)))[..., None]
        sums = [
            np.tensordot(np.maximum(sign * self.laws, 0), z, 1)
            + np.maximum(-sign * totals, 0)[:, None]
            for sign in (1, -1)
        ]
        sides = np.concatenate([self._gains_and_losses(z, p)[:, self.living], sums], axis=1)
        sides[:, ~sides.any(axis=0)] = 1  # an empty compartment is at rest
        gains, losses = sides
        slopes = (gains.imag / gains.real - losses.imag / losses.real) / COMPLEX_STEP
        return np.log(gains.real / losses.real)[:, 0].T, slopes.transpose(2, 0, 1)
