"""`Model`: a list of flows, and everything that follows from it."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

import sympy as sp

from .analysis.r0 import reproduction
from .analysis.r0.formula import NextGeneration, next_generation, r0_formula
from .analysis.r0.threshold import threshold
from .analysis.stability.equilibria import Equilibrium, equilibria
from .core import building
from .core.flows import Flow
from .core.inputs import Values
from .core.system import System
from .display.maths import system_equations
from .ode.run import Run, simulate, sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .bifurcation import Bifurcation
    from .control import Adjoint, Optimum
    from .control.strategies import Strategies
    from .data.cases import Cases
    from .fitting.fit import Fit
    from .symbolic import Characteristic, DiseaseFree, Endemic, InvariantRegion, Reproduction


class Model:
    """A compartment model, written once as a list of flows. It cannot be changed.

    `infected` lists every compartment that carries the infection, incubating ones included.
    `where` names expressions that the rates, and other such expressions, may use.
    """

    __slots__ = ("_system",)
    _system: System

    def __init__(
        self, flows: Iterable[Flow], infected: Iterable[str], where: Mapping[str, str] | None = None
    ) -> None:
        object.__setattr__(self, "_system", building.from_flows(flows, infected, where))

    @classmethod
    def from_equations(
        cls,
        equations: Mapping[str, str],
        new_infections: Mapping[str, str],
        infected: Iterable[str],
        where: Mapping[str, str] | None = None,
    ) -> "Model":
        """A model copied from a paper, with each compartment's right-hand side as text.

        `new_infections` maps a compartment to the part of its equation that is new infection.
        """
        return _around(building.from_equations(equations, new_infections, infected, where))

    def with_flows(self, *flows: Flow) -> "Model":
        """A new model with more flows."""
        return _around(building.with_flows(self._system, flows))

    @property
    def flows(self) -> tuple[Flow, ...]:
        return self._system.flows

    @property
    def infected(self) -> tuple[str, ...]:
        return self._system.infected

    @property
    def where(self) -> dict[str, str]:
        return dict(self._system.where)

    @property
    def compartments(self) -> tuple[str, ...]:
        """The names of the compartments, in the order in which they first appear."""
        return self._system.compartments

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names that need a value, in alphabetical order."""
        return self._system.parameters

    @property
    def equations(self) -> dict[str, sp.Expr]:
        """Each compartment's right-hand side in plain symbols, with `where` written out."""
        return dict(zip(self.compartments, self._system.rhs, strict=True))

    @property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The Jacobian matrix, with rows and columns in the order of `compartments`."""
        return self._system.jacobian

    def disease_free(self, values: Values, initial: Values | None = None) -> dict[str, Any]:
        """The disease-free equilibrium, at which R0 is taken.

        The model converges to it from `initial`, once the infection has been removed.
        """
        return reproduction.disease_free(self._system, values, initial)

    def next_generation(self, initial: Values | None = None) -> NextGeneration:
        """The matrices (F, V) at the disease-free equilibrium, in symbols."""
        return next_generation(self._system, initial)

    def r0_formula(self, initial: Values | None = None) -> sp.Expr:
        """R0 as one expression. `initial` serves only to say which compartments are absent.

        The total of a closed population appears under its name in `where`, or else as
        `S_total`, after its first compartment.
        """
        return r0_formula(self._system, initial)

    def r0_derivation(self, initial: Values | None = None) -> "Reproduction":
        """F, V and R0 in short form, with the recurring groups named in its `where`."""
        from .symbolic import r0_derivation

        return r0_derivation(self._system, initial)

    def r0(
        self,
        values: Values,
        initial: Values | None = None,
        period: float | None = None,
        at: Values | None = None,
    ) -> Any:
        """The spectral radius of F V⁻¹ at `disease_free`. With 1-D arrays, an array.

        With `period`, it is the threshold of a model whose rates repeat. With `at`, it is
        taken at that state, in which a compartment left out is 0.
        """
        if at is not None:
            return reproduction.r0_at_state(self._system, values, initial, period, at)
        if period is None:
            return reproduction.r0_of_sets(self._system, values, initial)
        from .periodic import periodic_r0_of_sets

        return periodic_r0_of_sets(self._system, values, initial, period)

    def elasticities(
        self, values: Values, initial: Values | None = None, of: str = "R0"
    ) -> dict[str, float]:
        """(p/R0)·dR0/dp for each parameter p, the disease-free equilibrium moving with p.

        `of` may name a compartment or an entry of `where`, at the stable endemic equilibrium.
        """
        from .sensitivity import elasticities

        return elasticities(self._system, values, initial, of)

    def threshold(
        self, name: str, values: Values, initial: Values | None = None, period: float | None = None
    ) -> float:
        """The value of one parameter at which R0 = 1; of several, the nearest to its own."""
        if period is None:
            return threshold(self._system, str(name), values, initial)
        from .periodic import periodic_threshold

        return periodic_threshold(self._system, str(name), values, initial, period)

    def equilibria(self, values: Values, initial: Values | None = None) -> list[Equilibrium]:
        """Every non-negative equilibrium: `disease_free` first, then by number infected."""
        numbers = reproduction.numbers(self._system, values, initial)
        return equilibria(self._system, *numbers)

    def disease_free_formula(self, initial: Values | None = None) -> "DiseaseFree":
        """The disease-free equilibrium in symbols."""
        from .symbolic import disease_free_formula

        return disease_free_formula(self._system, initial)

    def endemic_formula(self, initial: Values | None = None) -> "Endemic":
        """The endemic equilibrium in symbols: explicit, or through the roots of a polynomial."""
        from .symbolic import endemic_formula

        return endemic_formula(self._system, initial)

    def characteristic(
        self, at: str = "disease-free", initial: Values | None = None
    ) -> "Characteristic":
        """The factored characteristic polynomial `at` the "disease-free" or "endemic" state."""
        from .symbolic import characteristic

        return characteristic(self._system, at, initial)

    def invariant_region(self) -> "InvariantRegion":
        """Why no compartment turns negative, and a bound on each population's total."""
        from .symbolic import invariant_region

        return invariant_region(self._system)

    def elasticity_formulas(self, initial: Values | None = None) -> Mapping[str, sp.Expr]:
        """The sensitivity index of R0 to each parameter, in symbols."""
        from .symbolic import elasticity_formulas

        return elasticity_formulas(self._system, initial)

    def bifurcation(
        self, name: str, span: tuple[float, float], values: Values, initial: Values | None = None
    ) -> "Bifurcation":
        """The branches of equilibria, and their bifurcations, as a parameter runs over `span`."""
        from .bifurcation import bifurcation

        return bifurcation(self._system, str(name), span, values, initial)

    def simulate(self, values: Values, initial: Values, times: Any) -> Run:
        """Solve from `initial` at `times[0]`. A compartment left out starts at 0.

        A value may be a `Schedule`.
        """
        return simulate(self._system, values, initial, times)

    def sweep(
        self, values: Values, initial: Values, times: Any, executor: Executor | None = None
    ) -> Run:
        """`simulate` for many sets at once: values may be 1-D arrays of one length.

        Each curve has the shape (sets, times).
        """
        return sweep(self._system, values, initial, times, executor)

    def sample(
        self,
        values: Values,
        initial: Values,
        times: Any,
        runs: int,
        seed: int | None = None,
        step: float | None = None,
        executor: Executor | None = None,
    ) -> Run:
        """Stochastic runs, in whole individuals: by Gillespie's method, or tau-leaping by `step`.

        Each curve has the shape (runs, times).
        """
        from .stochastic.sampling import sample

        return sample(self._system, values, initial, times, runs, seed, step, executor)

    def extinction(self, values: Values, initial: Values) -> float:
        """The probability that the infected in `initial` start no large outbreak."""
        from .stochastic.extinction import extinction

        return extinction(self._system, values, initial)

    def fit(
        self,
        cases: "Cases",
        flow: tuple[str | None, str | None],
        values: Values,
        initial: Values,
        free: Mapping[str, tuple[float, float]],
        reporting: float | tuple[float, float] = 1,
        noise: str = "negative binomial",
        start: float | None = None,
        seed: int = 0,
        executor: Executor | None = None,
        endemic: bool = False,
    ) -> "Fit":
        """Maximum likelihood on the counts of `flow`, a pair (source, target).

        `free` maps parameters, and compartments' initial values, to ranges. `initial` holds at
        the time `start`, by default the first edge of `cases`. With `endemic`, each trial starts
        at its own endemic equilibrium, and `initial` gives only the totals.
        """
        from .fitting.fit import fit

        options = reporting, noise, start, seed, executor, endemic
        return fit(self._system, cases, flow, values, initial, free, *options)

    def adjoint(self, cost: str, controls: Iterable[str]) -> "Adjoint":
        """Pontryagin's conditions for the least integral of `cost`, in symbols.

        `controls` names parameters, and may map them to their bounds.
        """
        from .control import adjoint

        return adjoint(self._system, cost, controls)

    def optimal_control(
        self,
        values: Values,
        initial: Values,
        times: Any,
        controls: Mapping[str, tuple[float, float]],
        cost: str,
    ) -> "Optimum":
        """The course of the `controls`, within their bounds, with the least integral of `cost`.

        A control is constant between successive `times`.
        """
        from .control import optimal_control

        return optimal_control(self._system, values, initial, times, controls, cost)

    def strategies(
        self,
        values: Values,
        initial: Values,
        times: Any,
        controls: Mapping[str, tuple[float, float]],
        cost: str,
        flow: tuple[str | None, str | None],
        spending: Mapping[str, str],
    ) -> "Strategies":
        """The optimal control for each subset of `controls`, ranked by cost-effectiveness.

        `flow` is the pair whose cases are averted, and `spending` has each control's running cost.
        """
        from .control.strategies import strategies

        return strategies(self._system, values, initial, times, controls, cost, flow, spending)

    def diagram(self, ax: "Axes | None" = None, dashed: bool | None = None) -> "Axes":
        """Draw the flows, one row for each population.

        `dashed` says whether to show who infects whom; by default, if the arrows are few.
        """
        from .display.diagram import draw

        return draw(self._system, ax, dashed)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, self._system.definition

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._system.definition == other._system.definition

    def __hash__(self) -> int:
        return hash((self.flows, self.infected))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Model cannot be changed. `with_flows` makes a new one.")

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self.compartments)}, with {len(self.flows)} flows>"

    def _repr_latex_(self) -> str:
        return system_equations(self._system)._repr_latex_()


def system_of(model: Model) -> System:
    """The equations behind a model, for the parts of the library that are built on `Model`."""
    return model._system


def _around(system: System) -> Model:
    model = object.__new__(Model)
    object.__setattr__(model, "_system", system)
    return model


def _restore(*definition: Any) -> Model:
    """Stored pickles name this function."""
    return _around(System(*definition))
