"""The passages on equilibria, R0, stability and sensitivity: each derivation, then its numbers."""

import warnings
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import sympy as sp

from .. import symbolic
from ..analysis.stability.equilibria import Equilibrium
from ..core.errors import ModelError
from ..core.language import tr, translatable
from ..core.typesetting import latex
from . import figures
from .document import Figure, Formula, Table
from .parts import Blocks
from .study import Study

STABILITY = {
    "stable": translatable("locally asymptotically stable"),
    "unstable": translatable("unstable"),
    "marginal": translatable("not decided by the eigenvalues"),
}
NEGLIGIBLE_INDEX = 1e-9
FEWEST = 2  # individuals: a smaller population is a proportion


def _steps(study: Study, derivation: symbolic.Derivation) -> Blocks:
    """The steps of a derivation, less the definitions that the report has given already."""
    for step in derivation.steps:
        if kept := step.without({x for x, y in step.equations if (x, y) in study.defined}):
            yield kept.text
            if kept.latex:
                yield Formula(kept.latex)
    redefined = derivation.where.keys()
    study.defined = {(x, y) for x, y in study.defined if x not in redefined} | {
        *derivation.where.items()
    }


def region(study: Study) -> Blocks:
    yield from _steps(study, study.model.invariant_region())


def disease_free_formula(study: Study) -> Blocks:
    yield from _steps(study, study.model.disease_free_formula(study.initial))


def disease_free(study: Study) -> Blocks:
    state = study.model.disease_free(study.values, study.initial)
    rows = [[sp.Symbol(name), study.initial.get(name, 0), size] for name, size in state.items()]
    header = [tr("Compartment"), tr("Initial value"), tr("Disease-free equilibrium")]
    yield Table(tr("The disease-free equilibrium at the given parameters."), header, rows, 6)


def r0_formula(study: Study) -> Blocks:
    study.require_constant_rates()
    yield from _steps(study, study.model.r0_derivation(study.initial))


def r0(study: Study) -> Blocks:
    value = study.r0()
    if study.period is not None:
        yield tr(
            "The rates repeat with the period {period:g}, so $R_0$ is the spectral radius of the "
            "next-generation operator over one period.",
            period=study.period,
        )
    yield tr(
        "At the given parameters $R_0 = {r0:.6g}$, and $R_0^2 = {square:.6g}$. Some authors call "
        "the square the basic reproduction number. Both have their threshold at 1.",
        r0=value,
        square=value**2,
    )


def extinction(study: Study) -> Blocks:
    model = study.model
    free = model.disease_free(study.values, study.initial)
    if study.r0() < 1:
        yield tr("Since $R_0 < 1$, the outbreak from a few cases dies out with probability 1.")
        return
    if _in_proportions(study, free):
        raise ModelError("It needs numbers of individuals, and these populations are proportions.")
    starts = {tr("one in ${name}$", name=latex(name)): {name: 1.0} for name in model.infected}
    given = {x: float(study.initial.get(x, 0)) for x in model.infected}
    if all(size.is_integer() for size in given.values()):
        starts[tr("as in the initial condition")] = given
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the text below says that this is an approximation
        rows = [
            [title, model.extinction(study.values, _among(study, free, cases))]
            for title, cases in starts.items()
        ]
    yield tr(
        "Even if $R_0 > 1$, a few cases may fail to start an outbreak. The probability of this "
        "comes from a branching process, which assumes that few individuals are infected."
    )
    header = [tr("Infected at first"), tr("Probability of extinction")]
    yield Table(tr("The probability that there is no large outbreak."), header, rows, digits=3)


def _in_proportions(study: Study, free: Mapping[str, float]) -> bool:
    """A population whose susceptible compartment is eliminated shows it in its initial values."""
    for population in study.system.populations:
        names = [study.model.compartments[i] for i in population]
        total, at_first = (sum(state.get(x, 0) for x in names) for state in (free, study.initial))
        if (total < FEWEST) if total else (0 < at_first < 1):
            return True
    return False


def _among(study: Study, free: Mapping[str, float], cases: Mapping[str, float]) -> dict[str, float]:
    """The cases take the place of other individuals, so that each population keeps its size."""
    state: dict[str, float] = {}
    for population in study.system.populations:
        names = [study.model.compartments[i] for i in population]
        total = sum(free[name] for name in names)
        infected = sum(cases.get(name, 0) for name in names) / total if total else 0
        state |= {name: free[name] * max(1 - infected, 1e-6) for name in names}
    return state | dict(cases)


def disease_free_characteristic(study: Study) -> Blocks:
    yield from _characteristic(study, "disease-free")


def endemic_characteristic(study: Study) -> Blocks:
    yield from _characteristic(study, "endemic")


def _characteristic(study: Study, at: str) -> Blocks:
    result = study.model.characteristic(at, study.initial)
    yield from _steps(study, result)
    unproved = [
        condition.lhs
        for conditions, proofs in zip(result.conditions, result.proofs, strict=True)
        for condition, proof in zip(conditions, proofs, strict=True)
        if proof is None
    ]
    states = [point.state for point in study.endemic()] if at == "endemic" else [{}]
    if not (unproved and states):
        return
    rows = [
        [result.determinants.get(x, x)]
        + [result.evaluate(x, study.values | state, study.initial) for state in states]
        for x in dict.fromkeys(unproved)
    ]
    titles = _titles(study.endemic()) if len(states) > 1 else [tr("Value")]
    caption = tr(
        "The Routh–Hurwitz conditions that are not proved in general, at the given parameters. "
        "Stability needs each to be positive."
    )
    yield Table(caption, [tr("Expression"), *titles], rows, digits=4)


def disease_free_stability(study: Study) -> Blocks:
    first = study.equilibria()[0]
    if first.endemic:
        raise ModelError("The model has no disease-free equilibrium at these parameters.")
    if study.is_single_outbreak():
        yield tr("The disease-free equilibria form a continuum, and one of them stands for all.")
    yield _eigenvalues(tr("Eigenvalues at the disease-free equilibrium."), [first], [tr("Value")])


def endemic_formula(study: Study) -> Blocks:
    yield from _steps(study, study.model.endemic_formula(study.initial))


def endemic(study: Study) -> Blocks:
    if not (points := study.endemic()):
        yield tr("At the given parameters there is no endemic equilibrium.")
        return
    rows = [[sp.Symbol(x), *(p.state[x] for p in points)] for x in study.model.compartments]
    caption = tr("Every endemic equilibrium at the given parameters.")
    yield Table(caption, [tr("Compartment"), *_titles(points)], rows, digits=7)


def endemic_stability(study: Study) -> Blocks:
    if points := study.endemic():
        yield _eigenvalues(tr("Eigenvalues at each endemic equilibrium."), points, _titles(points))
    else:
        yield tr("At the given parameters there is no endemic equilibrium.")


def _titles(points: Sequence[Equilibrium]) -> list[str]:
    return [tr("Equilibrium {n}", n=n) for n in range(1, len(points) + 1)]


def _eigenvalues(caption: str, points: Sequence[Equilibrium], titles: Sequence[str]) -> Table:
    count = max(len(point.eigenvalues) for point in points)
    rows: list[list[object]] = [
        [i + 1, *(complex(p.eigenvalues[i]) if i < len(p.eigenvalues) else None for p in points)]
        for i in range(count)
    ]
    rows.append([tr("Stability"), *(tr(STABILITY[point.stability]) for point in points)])
    if count < len(points[0].state):
        caption += " " + tr("The zero of each conserved total or cumulative count is left out.")
    return Table(caption, [tr("Eigenvalue"), *titles], rows, digits=4)


def sensitivity_formulas(study: Study) -> Blocks:
    study.require_constant_rates()
    yield from _steps(study, symbolic.elasticity_formulas(study.system, study.initial))


def sensitivity(study: Study) -> Blocks:
    indices = {x: y * (abs(y) > NEGLIGIBLE_INDEX) for x, y in study.elasticities().items()}

    def threshold(name: str) -> float | str:
        if (value := study.thresholds().get(name)) is None:
            return tr("none")
        return value if study.is_possible(name, value) else tr("none up to 1")

    yield tr(
        "An index of 0.5 means that 1% more of the parameter gives about 0.5% more $R_0$. "
        "The threshold is the value at which that parameter alone brings $R_0$ to 1."
    )
    rows = [[sp.Symbol(x), study.values[x], index, threshold(x)] for x, index in indices.items()]
    header = [tr("Parameter"), tr("Value"), tr("Sensitivity index"), tr("Threshold")]
    yield Table(tr("Sensitivity indices of $R_0$, and thresholds."), header, rows, digits=4)
    if np.any(list(indices.values())):
        draw = partial(figures.sensitivity, {x: index for x, index in indices.items() if index})
        caption = tr("The sensitivity indices of $R_0$ that are not zero, the largest first.")
        yield Figure(caption, figures.picture(draw, study.decimal))
