"""The passages that describe a model: its compartments, flows, equations and parameters."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from ..core.language import tr
from ..core.schedule import Schedule
from ..core.typesetting import latex
from ..display.maths import system_equations
from . import figures
from .checks import rebuilt
from .document import Figure, Formula, Literal, Table
from .parts import Blocks
from .study import Study

MOST_TERMS = 5  # of a sum in a table


def compartments(study: Study) -> Blocks:
    infected = study.model.infected
    rows = {x: [x in infected, study.initial.get(x, 0)] for x in study.model.compartments}
    yield tr(
        "The model has {count} compartments. Individuals enter and leave them only by the flows "
        "in the diagram, and each compartment is assumed to be well mixed.",
        count=len(rows),
    )
    caption = tr("The compartments and the initial condition.")
    yield _labelled(study, caption, [tr("Infected"), tr("Initial value")], rows)


def diagram(study: Study) -> Blocks:
    png = figures.picture(study.model.diagram, study.decimal)
    yield Figure(tr("The compartment diagram. Each arrow is a flow, labelled with its rate."), png)


def equations(study: Study) -> Blocks:
    yield tr(
        "The rate of change of each compartment is its inflow minus its outflow. "
        "The time $t$ is in {unit}.",
        unit=Literal(study.time_unit),
    )
    yield Formula(system_equations(study.system).text)
    if named := [name for name in study.model.where if name in study.labels]:
        caption = tr("The quantities that the equations define.")
        yield _labelled(study, caption, [], {name: [] for name in named})


def parameters(study: Study) -> Blocks:
    def value(given: Any) -> Any:
        return tr("changes with time") if isinstance(given, Schedule) else given

    if rows := {name: [value(given)] for name, given in study.values.items()}:
        yield _labelled(study, tr("The parameters."), [tr("Value")], rows)
    for name, schedule in study.schedules.items():
        caption = tr("The value of ${name}$ from each time on.", name=latex(name))
        steps = list(zip(schedule.times, schedule.values, strict=True))
        yield Table(caption, [tr("Time"), tr("Value")], steps)
        if schedule.period:
            yield tr("These values repeat with the period {period:g}.", period=schedule.period)


def _labelled(
    study: Study, caption: str, header: Sequence[str], rows: dict[str, list[Any]]
) -> Table:
    """A table with a row for each name, and a column for each field that some label has."""
    titles = {"meaning": tr("Meaning"), "unit": tr("Unit"), "source": tr("Source")}
    fields = [field for field in titles if any(field in study.labels.get(x, {}) for x in rows)]
    before = fields[:1] if "meaning" in fields else []
    after = fields[len(before) :]

    def texts(name: str, chosen: Sequence[str]) -> list[Literal]:
        return [Literal(study.labels.get(name, {}).get(field, "")) for field in chosen]

    return Table(
        caption,
        [tr("Symbol"), *map(titles.get, before), *header, *map(titles.get, after)],
        [[sp.Symbol(x), *texts(x, before), *cells, *texts(x, after)] for x, cells in rows.items()],
        digits=7,
    )


def residence_times(study: Study) -> Blocks:
    run, flows = study.run(), study.model.flows
    outflows = {
        f"out_of_{name}": "+".join(["0", *(f"({f.rate})" for f in flows if f.source == name)])
        for name in run
    }
    model, values = rebuilt(study, flows, outflows)
    flowing = model.simulate(values, study.initial, study.times)
    rows = []
    for name, curve in run.items():
        leaving = np.trapezoid(np.nan_to_num(flowing[f"out_of_{name}"]), study.times)
        stay = np.trapezoid(curve, study.times) / leaving if leaving > 0 else tr("nobody leaves")
        rows.append([sp.Symbol(name), stay])
    yield tr(
        "The mean residence time in a compartment is its size divided by its outflow, averaged "
        "over the simulation. No program can judge these times. Compare them with the biology, "
        "because a rate in the wrong unit of time shows here."
    )
    caption = tr("Mean residence times, in {unit}.", unit=Literal(study.time_unit))
    yield Table(caption, [tr("Compartment"), tr("Mean residence time")], rows, digits=3)


def totals(study: Study) -> Blocks:
    run, system, rows = study.run(), study.system, []
    for population in system.populations:
        names = [system.compartments[i] for i in population]
        total = np.sum([run[name] for name in names], axis=0)
        terms = [latex(name) for name in names]
        terms = terms if len(terms) <= MOST_TERMS else [terms[0], r"\dots", terms[-1]]
        rows.append([f"${' + '.join(terms)}$", total[0], total.min(), total.max(), total[-1]])
    yield tr("If the text calls a population constant, its total must not change.")
    header = [tr("Population"), tr("At first"), tr("Lowest"), tr("Highest"), tr("At last")]
    yield Table(tr("The total of each population during the simulation."), header, rows, digits=7)
