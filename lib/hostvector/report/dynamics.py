"""The passages that vary a parameter or solve the equations: bifurcations and simulations."""

from functools import partial

import sympy as sp

from ..bifurcation.result import MARKS
from ..core.errors import ModelError
from ..core.language import tr, translatable
from ..core.typesetting import latex
from ..display.tables import shown
from . import figures
from .document import Figure, Table
from .parts import Blocks
from .study import Study

DIRECTIONS = {
    "forward": translatable(
        "Since $a < 0$, the bifurcation is **forward**: near it, an endemic equilibrium exists "
        "only for $R_0 > 1$, and it is stable."
    ),
    "backward": translatable(
        "Since $a > 0$, the bifurcation is **backward**: near it, an unstable endemic equilibrium "
        "exists for $R_0 < 1$. So $R_0 < 1$ may not be enough to remove the disease."
    ),
    None: translatable("Since $a = 0$, these coefficients do not decide the direction."),
}
FARTHEST_VALUE = 10  # times the threshold: beyond that, a diagram would not show the bifurcation
R0_ABOVE, R0_BELOW = 1.5, 0.75  # roughly, in the simulation on the other side of the threshold


def bifurcation(chosen: tuple[str, tuple[float, float]] | None, study: Study) -> Blocks:
    study.require_constant_rates()
    name, span = chosen or _around_the_threshold(study)
    result = study.model.bifurcation(name, span, study.values, study.initial)
    symbol = latex(name)
    yield tr(
        "The equilibria are followed by arclength continuation, for ${name}$ from {low:.4g} to "
        "{high:.4g}. The other parameters keep their values.",
        name=symbol,
        low=span[0],
        high=span[1],
    )
    caption = tr("The bifurcation diagram in ${name}$.", name=symbol)
    yield Figure(caption, figures.picture(result.plot, study.decimal))
    if not result.points:
        yield tr("There is no bifurcation in this range.")
        return
    rows = [[tr(MARKS[point.kind][0]), point.value, point.r0] for point in result.points]
    yield Table(tr("The bifurcation points."), [tr("Kind"), sp.Symbol(name), "$R_0$"], rows, 7)
    if result.a is not None:
        coefficients = tr(
            "At $R_0 = 1$ the centre-manifold coefficients of Castillo-Chavez and Song (2004) are "
            "$a$ = {a} and $b$ = {b}. In this paragraph the two letters denote these "
            "coefficients. Only their signs matter, since their sizes depend on the scaling of "
            "the eigenvectors.",
            a=shown(result.a, 4),
            b=shown(result.b, 4),
        )
        yield f"{coefficients} {tr(DIRECTIONS[result.direction])}"


def _around_the_threshold(study: Study) -> tuple[str, tuple[float, float]]:
    name = study.main_parameter()
    threshold, value = study.thresholds()[name], study.values[name]
    ends = [0.1 * threshold, 2 * threshold]
    if 1 / FARTHEST_VALUE < value / threshold < FARTHEST_VALUE:
        ends += [0.9 * value, 1.1 * value]
    return name, (min(ends), max(ends) if study.is_possible(name, max(ends)) else 1.0)


def simulation(study: Study) -> Blocks:
    run = study.run()
    try:
        limits = [p.state for p in study.equilibria() if p.stability == "stable"]
    except ModelError:
        limits = []
    yield tr(
        "The equations are solved numerically by LSODA, which chooses between a stiff and a "
        "non-stiff method, from the time {start:g} to {end:g}.",
        start=study.times[0],
        end=study.times[-1],
    )
    caption = tr("The solution at the given parameters.")
    if limits:
        caption += " " + tr("A dotted line marks a stable equilibrium.")
    draw = partial(figures.compartments, study, run, limits)
    yield Figure(caption, figures.picture(draw, study.decimal))


def both_sides(study: Study) -> Blocks:
    name = study.main_parameter()
    runs = {}
    for value in sorted([study.values[name], _on_the_other_side(study, name)]):
        values = study.values | {name: value}
        label = (
            f"${latex(name)}$ = {value:.4g} ($R_0$ = {study.model.r0(values, study.initial):.3g})"
        )
        runs[label] = study.model.simulate(values, study.initial, study.times)
    caption = tr(
        "The infected compartments on both sides of $R_0 = 1$, from the same initial condition. "
        "Only ${name}$ differs.",
        name=latex(name),
    )
    yield Figure(caption, figures.picture(partial(figures.infected, study, runs), study.decimal))


def _on_the_other_side(study: Study, name: str) -> float:
    """A round value of the parameter that is clearly beyond its threshold."""
    threshold, is_above = study.thresholds()[name], study.r0() > 1
    away = 1 if threshold > study.values[name] else -1
    found = None
    for factor in (1.02, 1.1, 1.25, 1.5, 2, 3):
        value = float(f"{threshold * factor**away:.3g}")
        try:
            r0 = study.model.r0(study.values | {name: value}, study.initial)
        except ModelError:
            break
        if not study.is_possible(name, value) or (r0 > 1) == is_above:
            break
        found = value
        if not R0_BELOW < r0 < R0_ABOVE:
            break
    if found is None:
        raise ModelError(f"No value of {name!r} was found on the other side of R0 = 1.")
    return found
