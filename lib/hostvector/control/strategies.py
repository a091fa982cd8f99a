"""Cost-effectiveness: the optimal control for each subset of the controls, ranked by ICER."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, cycle
from math import nan
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import ModelError, quoted
from ..core.inputs import Values, by_name, check_parameter, number, time_array
from ..core.language import tr, translatable
from ..core.numerals import numeral
from ..core.system import System
from ..core.typesetting import latex
from ..display.tables import table
from ..ode.run import simulate
from .problem import control_bounds, total_spending, with_cost
from .search import SAME, NotConverged, Optimum, optimal_control

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

MOST_CONTROLS = 6
NO_CASES = 1e-7  # of the cases without control: a smaller difference is the solver's error

FRONTIER, DOMINATED = translatable("on the frontier"), translatable("dominated")
EXTENDED, EQUIVALENT = translatable("extendedly dominated"), translatable("equivalent")
INEFFECTIVE, FAILED = translatable("averts no cases"), translatable("did not converge")


@dataclass(frozen=True)
class Strategy:
    """`averted` and `spending` are counted from doing nothing, and `cost` is the objective."""

    controls: tuple[str, ...]
    averted: float = nan
    spending: float = nan
    cost: float = nan
    optimum: Optimum | None = None
    status: str = FAILED
    icer: float = nan

    @property
    def name(self) -> str:
        return " + ".join(self.controls)

    @property
    def acer(self) -> float:
        return self.spending / self.averted if self.averted > 0 else nan


class Strategies:
    """The strategies in order of cases averted. `strategies["u + v"]` gives one of them.

    `baseline` has the value of each control when it is left out, and `cases` the count with all so.
    """

    def __init__(self, rows: Iterable[Strategy], baseline: Values, cases: float) -> None:
        self.rows, self.baseline, self.cases = _ranked(list(rows)), dict(baseline), cases

    def __iter__(self) -> Iterator[Strategy]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Strategy:
        for row in self:
            if {*row.controls} == {part.strip() for part in str(name).split("+")}:
                return row
        raise ModelError(f"There is no strategy {name!r}. Give {quoted(x.name for x in self)}.")

    def to_frame(self) -> "DataFrame":
        import pandas as pd

        rows = [(x.name, x.averted, x.spending, x.acer, x.icer, x.status, x.cost) for x in self]
        columns = ["strategy", "averted", "spending", "ACER", "ICER", "status", "cost"]
        return pd.DataFrame(rows, columns=columns).set_index("strategy")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The cost-effectiveness plane. The slopes of its frontier are the ICERs."""
        import matplotlib.pyplot as plt

        from ..display.ticks import group_thousands

        ax = ax or plt.subplots()[1]
        frontier = [(0.0, 0.0)] + [(x.averted, x.spending) for x in self if x.status == FRONTIER]
        ax.plot(
            *np.transpose(frontier), ".-", color="0.4", label=tr("Frontier, from doing nothing")
        )
        shown = [x for x in self if x.status not in (FAILED, EQUIVALENT)]
        for x, marker in zip(shown, cycle("os^Dv<>Ph")):
            name, fill = (
                " + ".join(map(latex, x.controls)),
                "full" if x.status == FRONTIER else "none",
            )
            label = f"${name}$: {tr(x.status)}"
            ax.plot(x.averted, x.spending, marker, ms=8, mew=1.5, fillstyle=fill, label=label)
        ax.set(xlabel=tr("Cases averted"), ylabel=tr("Additional spending"))
        ax.margins(0.05)
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.5)
        return group_thousands(ax)

    def _repr_markdown_(self) -> str:
        header = [tr("Strategy"), tr("Cases averted"), tr("Additional spending")]
        numbers = np.array([(x.averted, x.spending, x.acer, x.icer) for x in self])
        cells = np.where(np.isnan(numbers), None, numbers)  # type: ignore[call-overload]
        rows = [(x.name, *row, tr(x.status)) for x, row in zip(self, cells, strict=True)]
        held = ", ".join(f"`{name}` = {numeral(value)}" for name, value in self.baseline.items())
        note = tr(
            "Doing nothing ({held}) gives {cases} cases.", held=held, cases=numeral(self.cases)
        )
        return f"{table([*header, tr('ACER'), tr('ICER'), tr('Status')], rows, 5).text}\n\n{note}"

    __repr__ = _repr_markdown_


def _ranked(rows: list[Strategy]) -> tuple[Strategy, ...]:
    """Drop the dominated, then the extendedly dominated, and give the rest their ICERs."""
    failed = [row for row in rows if np.isnan(row.averted)]
    rows = [row for row in rows if not np.isnan(row.averted)]
    rows.sort(key=lambda row: (row.averted, -row.spending, len(row.controls)))
    points = [(row.averted, row.spending) for row in rows]
    frontier = [(0.0, 0.0)]

    def icer(before: tuple[float, float], after: tuple[float, float]) -> float:
        return (after[1] - before[1]) / (after[0] - before[0])

    for k, point in enumerate(points):
        if point in [(0, 0), *points[:k]]:
            status = EQUIVALENT
        elif any(x >= point[0] and y <= point[1] for x, y in {(0, 0), *points} - {point}):
            status = DOMINATED
        elif point[0] <= 0:
            status = INEFFECTIVE
        else:
            status = EXTENDED  # unless it is still on the frontier at the end
            while len(frontier) > 1 and icer(*frontier[-2:]) > icer(frontier[-1], point):
                frontier.pop()
            frontier.append(point)
        rows[k] = replace(rows[k], status=status, icer=nan)
    for before, point in zip(frontier, frontier[1:], strict=False):
        k = points.index(point)
        rows[k] = replace(rows[k], status=FRONTIER, icer=icer(before, point))
    return (*rows, *failed)


def strategies(
    system: System,
    values: Values,
    initial: Values,
    times: Any,
    controls: Any,
    cost: Any,
    flow: Any,
    spending: Any,
) -> Strategies:
    """A control left out of a subset is held at its value in `values`, or else its lower bound."""
    study = _Study(system, values, initial, times, controls, cost, flow, spending)
    rows: list[Strategy] = []
    for size in range(1, len(study.bounds) + 1):
        for names in combinations(study.bounds, size):
            rows.append(study.strategy(names, rows))
    return Strategies(rows, study.baseline, study.cases)


class _Study:
    """The checked input, and the cases and spending of doing nothing."""

    def __init__(self, system: System, values: Values, initial: Values, *problem: Any) -> None:
        times, controls, self.cost, self.flow, spending = problem
        self.system, self.initial, self.times = system, initial, time_array(times)
        self.bounds = control_bounds(system, controls)
        if len(self.bounds) > MOST_CONTROLS:
            raise ModelError(f"The subsets of over {MOST_CONTROLS} controls are too many to solve.")
        if not isinstance(self.flow, tuple | list) or len(self.flow) != 2:
            raise ModelError(f"`flow` is a pair (source, target); got {self.flow!r:.80}.")
        self.costed = with_cost(system, self.cost)
        self.paid = with_cost(system, total_spending(system, spending, self.bounds))
        known = {*self.costed.parameters, *self.paid.parameters}
        self.values = by_name(values, "values", self.costed.names | self.paid.names)
        for name in self.values:
            check_parameter(name, sorted(known))
        self.baseline = {name: self._held(name, *ends) for name, ends in self.bounds.items()}
        self.values |= self.baseline
        self.cases, self.spent = self._totals({})

    def _held(self, name: str, low: float, high: float) -> float:
        value = number(self.values.get(name, low), f"The value of {name!r} when it is left out")
        if not low <= value <= high:
            raise ModelError(
                f"When it is left out, {name!r} is held at its value {value:g}, which is outside "
                f"its bounds ({low:g}, {high:g}). Widen the bounds, or change the value."
            )
        return value

    def _values_for(self, system: System) -> dict[str, Any]:
        return {name: x for name, x in self.values.items() if name in system.parameters}

    def _totals(self, controls: Values) -> tuple[float, float]:
        values = self._values_for(self.paid) | dict(controls)
        total = self.paid.compartments[-1]
        try:
            run = simulate(self.paid, values, self.initial, np.unique(self.times[[0, -1]]))
        except ModelError as error:
            if repr(total) not in str(error):
                raise
            raise ModelError("`spending` must not be negative or infinite.") from None
        return float(run.incidence(*self.flow).sum()), run.final[total]

    def strategy(self, names: tuple[str, ...], solved: list[Strategy]) -> Strategy:
        """The search also starts from the best smaller strategy, and so cannot end above it."""
        smaller = [x for x in solved if x.optimum and {*x.controls} < {*names}]
        best = min(smaller, key=lambda x: x.cost, default=None)
        known = best.optimum.controls if best and best.optimum else {}
        ones = np.ones(len(self.times) - 1)
        guess = [ones * (known[u].values if u in known else self.baseline[u]) for u in names]
        problem = self.initial, self.times, {u: self.bounds[u] for u in names}, self.cost
        try:
            found = optimal_control(
                self.system, self._values_for(self.costed), *problem, [np.array(guess)]
            )
        except NotConverged:
            return Strategy(names)
        if best and found.cost >= best.cost - SAME * abs(best.cost):
            return replace(best, controls=names)  # an ICER between the two would be noise
        cases, spent = self._totals(found.controls)
        averted = self.cases - cases if abs(self.cases - cases) > NO_CASES * self.cases else 0.0
        return Strategy(names, averted, spent - self.spent, found.cost, found)
