"""The order of a report: its sections, and the passages of each."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from ..core.language import tr
from . import analysis, applications, description, dynamics
from .parts import Passage

# Each is listed if the text names this author.
WORKS = {
    "Castillo-Chavez": (
        "Castillo-Chavez, C. and Song, B. (2004). Dynamical models of tuberculosis and their "
        "applications. *Mathematical Biosciences and Engineering* 1(2):361–404."
    ),
    "Watmough": (
        "van den Driessche, P. and Watmough, J. (2002). Reproduction numbers and sub-threshold "
        "endemic equilibria for compartmental models of disease transmission. *Mathematical "
        "Biosciences* 180:29–48."
    ),
}


class Section(NamedTuple):
    """`passages` maps a subject, which is named if it cannot be done, to what writes it."""

    title: str
    passages: Mapping[str, Passage]


def outline(bifurcation: Any, fit: Any, strategies: Any) -> dict[str, Section]:
    sections = {
        "model": Section(
            tr("The model"),
            {
                tr("the compartments"): description.compartments,
                tr("the diagram"): description.diagram,
                tr("the equations"): description.equations,
                tr("the parameters"): description.parameters,
            },
        ),
        "region": Section(
            tr("Positivity and boundedness"), {tr("the invariant region"): analysis.region}
        ),
        "disease-free": Section(
            tr("The disease-free equilibrium"),
            {
                tr("the formula for the disease-free equilibrium"): analysis.disease_free_formula,
                tr("the disease-free equilibrium"): analysis.disease_free,
            },
        ),
        "R0": Section(
            tr("The basic reproduction number"),
            {
                tr("the formula for $R_0$"): analysis.r0_formula,
                "$R_0$": analysis.r0,
                tr("the probability of extinction"): analysis.extinction,
            },
        ),
        "disease-free stability": Section(
            tr("Stability of the disease-free equilibrium"),
            {
                tr("the disease-free characteristic polynomial"): (
                    analysis.disease_free_characteristic
                ),
                tr("the disease-free eigenvalues"): analysis.disease_free_stability,
            },
        ),
        "endemic": Section(
            tr("The endemic equilibrium"),
            {
                tr("the formula for the endemic equilibrium"): analysis.endemic_formula,
                tr("the endemic equilibrium"): analysis.endemic,
            },
        ),
        "endemic stability": Section(
            tr("Stability of the endemic equilibrium"),
            {
                tr("the endemic characteristic polynomial"): analysis.endemic_characteristic,
                tr("the endemic eigenvalues"): analysis.endemic_stability,
            },
        ),
        "sensitivity": Section(
            tr("Sensitivity analysis"),
            {
                tr("the formulas for the sensitivity indices"): analysis.sensitivity_formulas,
                tr("the sensitivity indices"): analysis.sensitivity,
            },
        ),
        "bifurcation": Section(
            tr("Bifurcation analysis"),
            {tr("the bifurcation diagram"): partial(dynamics.bifurcation, bifurcation)},
        ),
        "simulations": Section(
            tr("Simulations"),
            {
                tr("the simulation"): dynamics.simulation,
                tr("the simulations on both sides of $R_0 = 1$"): dynamics.both_sides,
            },
        ),
    }
    if fit is not None:
        passage = partial(applications.fit, fit)
        sections["fit"] = Section(tr("Parameter estimation"), {tr("the fit"): passage})
    if strategies is not None:
        passage = partial(applications.strategies, strategies)
        sections["strategies"] = Section(tr("Cost-effectiveness"), {tr("the strategies"): passage})
    return sections
