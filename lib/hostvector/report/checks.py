"""The checks before submission. Each would have found a slip in one of the five papers."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from ..analysis.stability.routh_hurwitz import routh_hurwitz
from ..core.errors import ModelError
from ..core.flows import Flow, Infection
from ..core.language import tr, translatable
from ..core.schedule import pieces
from ..core.similar_names import warn_of_similar_names
from ..core.system import Array
from ..core.typesetting import latex
from ..model import Model
from .document import Literal
from .study import Study, nonzero_eigenvalues

PASSED, FAILED, NOT_DONE = translatable("passed"), translatable("failed"), translatable("not done")
# As proportions of a peak:
DIED_OUT = 1e-6
CONVERGED = 0.01
SOLVERS_AGREE = 1e-4
SMALLEST_POPULATION = 10  # a model with fewer individuals is taken to be in proportions

Outcome = tuple[bool, str]


@dataclass(frozen=True)
class Check:
    """`outcome` is "passed", "failed" or "not done". Only a check that passed is true."""

    question: str
    outcome: str
    reason: str

    @property
    def passed(self) -> bool:
        return self.outcome == PASSED

    def __bool__(self) -> bool:
        return self.passed


def checked(question: str, test: Callable[[], Outcome]) -> Check:
    try:
        passed, reason = test()
    except ModelError as refusal:
        return Check(tr(question), NOT_DONE, str(refusal))
    return Check(tr(question), PASSED if passed else FAILED, reason)


def rebuilt(
    study: Study, flows: Iterable[Flow], where: Mapping[str, str]
) -> tuple[Model, dict[str, Any]]:
    """A model of these flows, and those of the values that it uses."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about names, which have a check of their own
        model = Model(flows, study.model.infected, {**study.model.where, **where})
    return model, {name: study.values[name] for name in model.parameters}


def _infected(study: Study, state: Mapping[str, Any]) -> Any:
    if not study.model.infected:
        raise ModelError("The model has no infected compartment.")
    return sum(state[name] for name in study.model.infected)


def _longer(study: Study, factor: float) -> list[float]:
    return [study.times[0], study.times[0] + factor * np.ptp(study.times)]


def labelled(study: Study) -> Outcome:
    fields = {"meaning", "unit", "source"}
    lacking = [x for x in study.model.parameters if not fields <= study.labels.get(x, {}).keys()]
    if not lacking:
        return True, tr("Every parameter has all three.")
    names = ", ".join(f"${latex(name)}$" for name in lacking)
    return False, tr("The labels of these parameters are incomplete: {names}.", names=names)


def names_differ(study: Study) -> Outcome:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_of_similar_names(study.system)
    if caught:
        return False, Literal(" ".join(str(warning.message) for warning in caught))
    return True, tr("No name looks like a misspelling of another.")


def ends_without_transmission(study: Study) -> Outcome:
    peak = _infected(study, study.run()).max()
    if not peak:
        raise ModelError("Nobody is infected in the simulation. Put some cases in `initial`.")
    flows = study.model.flows
    flows = tuple(Flow(f.source, f.target, "0") if isinstance(f, Infection) else f for f in flows)
    model, values = rebuilt(study, flows, {})
    for factor in (1, 10, 100):
        span = _longer(study, factor)
        left = _infected(study, model.simulate(values, study.initial, span).final)
        if left <= DIED_OUT * peak:
            return True, tr("Without new infections, the infected compartments tend to zero.")
    return False, tr(
        "Without new infections, {left:.3g} are still infected at time {time:g}. Look for a "
        "compartment that was eliminated, for imported cases, or for an infection with no end.",
        left=left,
        time=span[1],
    )


def converged(study: Study) -> Outcome:
    run, system = study.run(), study.system
    # A tally, such as the cumulative cases, is in no equation and never stops growing.
    moving = [x.name for x in system.states if any(rhs.has(x) for rhs in system.rhs)]

    def distance(state: Mapping[str, float]) -> float:
        scales = {x: max(state[x], run[x].max()) or 1 for x in moving}
        return max(abs(run.final[x] - state[x]) / scales[x] for x in moving)

    if study.is_single_outbreak():
        limit = study.model.simulate(study.values, study.initial, _longer(study, 100)).final
    else:
        nearest = min(study.equilibria(), key=lambda point: distance(point.state))
        limit = nearest.state
        if nearest.stability == "unstable" and distance(limit) < CONVERGED:
            return False, tr("The simulation ends near an unstable equilibrium, and will leave it.")
    if distance(limit) < CONVERGED:
        return True, tr("Every compartment ends within 1% of its peak from an equilibrium.")
    return False, tr(
        "One compartment ends {distance:.1%} of its peak away from the nearest equilibrium. "
        "Simulate for longer, or do not report the last values as an equilibrium.",
        distance=distance(limit),
    )


def criteria_agree(study: Study) -> Outcome:
    points = study.equilibria()
    p = [study.values[name] for name in study.model.parameters]
    for point in points:
        jacobian = study.system.jacobian_at(0, list(point.state.values()), p)
        # Tallies and conserved totals add roots at zero, which are left out.
        coefficients = np.poly(jacobian)[: nonzero_eigenvalues(point) + 1]
        is_unstable = routh_hurwitz(coefficients).right_half_plane
        if point.stability not in ("marginal", "unstable" if is_unstable else "stable"):
            return False, tr("The two tests differ at an equilibrium.")
    return True, tr("The two tests agree at every equilibrium.")


def _by_radau(study: Study, state: Array, peaks: Array) -> Array:
    """The curves at the study's times. The solver starts again at each step of a Schedule."""

    def rhs(t: float, y: Array, p: list[float]) -> Any:
        return study.system.rhs_at(t, np.maximum(y, 0).tolist(), p)

    times, curves = study.times, np.empty((len(state), len(study.times)))
    # The steps must be short enough to see a season.
    options = {"rtol": 1e-8, "atol": 1e-12 * peaks, "max_step": np.ptp(times) / 200}
    for begin, end, values in pieces(study.values, times[0], times[-1]):
        p = [values[name] for name in study.model.parameters]
        with np.errstate(all="ignore"):
            piece = solve_ivp(
                rhs, (begin, end), state, "Radau", dense_output=True, args=(p,), **options
            )
        if not piece.success:
            raise ModelError(f"The second solver stopped. {piece.message}")
        if (inside := (begin <= times) & (times <= end)).any():
            curves[:, inside] = piece.sol(times[inside])
        state = piece.y[:, -1]
    return curves


def solvers_agree(study: Study) -> Outcome:
    curves = np.array(list(study.run().values()))
    peaks = np.where(curves.any(axis=1), curves.max(axis=1), 1.0)
    other = _by_radau(study, curves[:, 0], peaks)
    difference = (np.abs(other - curves).max(axis=1) / peaks).max()
    if difference < SOLVERS_AGREE:
        return True, tr("The Radau method gives the same curves, to four digits of each peak.")
    return False, tr("The Radau method differs by {part:.2%} of a peak.", part=difference)


def whole_individuals(study: Study) -> Outcome:
    run = study.run()
    if np.max(sum(run.values())) < SMALLEST_POPULATION:
        raise ModelError("The model seems to be in proportions, not in numbers of individuals.")
    infected = _infected(study, run)
    highest_later = np.maximum.accumulate(infected[::-1])[::-1]
    trough = infected[highest_later > 2].min(initial=np.inf)
    if trough > 0.5:
        return True, tr("No wave of infection grows from a fraction of an individual.")
    return False, tr("A wave of infection grows from {trough:.2g} individuals.", trough=trough)


CHECKS: dict[str, Callable[[Study], Outcome]] = {
    translatable("Has every parameter a meaning, a unit and a source?"): labelled,
    translatable("Is each name spelt in one way?"): names_differ,
    translatable("Does the disease end when transmission does?"): ends_without_transmission,
    translatable("Does the simulation end at an equilibrium?"): converged,
    translatable("Does the Routh–Hurwitz criterion agree with the eigenvalues?"): criteria_agree,
    translatable("Does a second solver agree?"): solvers_agree,
    translatable("Does each wave start from a whole individual?"): whole_individuals,
}
