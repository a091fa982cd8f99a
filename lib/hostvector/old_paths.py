"""Keep the module paths of earlier releases working, for programs and for pickles."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

# An old module, and the modules that now hold what it held.
MOVED = {
    # Commit 19d9245
    "claims": ["teaching.claims"],
    "comparing": ["core.agreement"],
    "diagram": ["display.diagram"],
    "disease_free": ["analysis.disease_free.state"],
    "display": ["display.tables", "display.maths"],
    "equilibria": ["analysis.stability.equilibria"],
    "errors": ["core.errors"],
    "exercises": ["teaching.exercises"],
    "flows": ["core.flows"],
    "formulas": ["analysis.r0.formula"],
    "injection": ["teaching.scenarios"],
    "inputs": ["core.inputs"],
    "palette": ["display.colours"],
    "parsing": ["core.parsing"],
    "printing": ["core.typesetting"],
    "reproduction": ["analysis.r0.reproduction", "analysis.r0.threshold", "sensitivity"],
    "roots": ["analysis.stability.equilibrium_search"],
    "routh": ["analysis.stability.routh_hurwitz"],
    "schedule": ["core.schedule"],
    "simulation": ["ode.simulation", "ode.run"],
    "solver": ["ode.solver"],
    "sweep": ["ode.sweep", "ode.run"],
    "system": ["core.system"],
    "terms": ["core.summands", "core.from_equations.pairing"],
    "totals": ["analysis.conservation"],
    # Commit 3eadf2b
    "analysis.disease_free": ["analysis.disease_free.state"],
    "analysis.equilibria": ["analysis.stability.equilibria"],
    "analysis.equilibrium_search": ["analysis.stability.equilibrium_search"],
    "analysis.extinction": ["stochastic.extinction"],
    "analysis.next_generation": ["analysis.r0.next_generation"],
    "analysis.periodic": ["periodic"],
    "analysis.periodic.cycle": ["periodic.cycle"],
    "analysis.periodic.period": ["periodic.period"],
    "analysis.periodic.threshold": ["periodic.floquet"],
    "analysis.r0_formula": ["analysis.r0.formula"],
    "analysis.reproduction": ["analysis.r0.reproduction", "sensitivity"],
    "analysis.roles": ["analysis.disease_free.roles"],
    "analysis.routh_hurwitz": ["analysis.stability.routh_hurwitz"],
    "analysis.settling": ["analysis.disease_free.convergence"],
    "analysis.start": ["analysis.disease_free.initial_condition"],
    "analysis.symbolic_point": ["analysis.disease_free.symbolic"],
    "analysis.threshold": ["analysis.r0.threshold"],
    "analysis.uninfected": ["analysis.disease_free.uninfected"],
    "book.answers": ["book.site.answers"],
    "book.authoring": ["book.site.authoring"],
    "book.build": ["book.site.build"],
    "book.course": ["book.course.copies"],
    "book.execute": ["book.run.execute"],
    "book.fingerprints": ["book.run.fingerprints"],
    "book.folds": ["book.site.folds"],
    "book.kernels": ["book.run.kernels"],
    "book.launch": ["book.site.launch"],
    "book.markers": ["book.site.markers"],
    "book.pages": ["book.site.pages"],
    "book.scorecard": ["book.site.scorecard"],
    "book.scripts": ["book.site.scripts"],
    "book.watch": ["book.run.watch"],
    "book.wheel": ["book.site.wheel"],
    "core.balances": ["core.from_equations.balances"],
    "core.new_infections": ["core.from_equations.new_infections"],
    "core.pairing": ["core.from_equations.pairing"],
    "fitting.cases": ["data.cases"],
    "fitting.diagnosis": ["fitting.diagnostics"],
    "fitting.figures": ["data.figures"],
    "fitting.plain_text": ["data.plain_text"],
    "fitting.posing": ["fitting.problem"],
    "fitting.reading": ["data.reading"],
    "fitting.reading.cells": ["data.reading.cells"],
    "fitting.reading.counts": ["data.reading.counts"],
    "fitting.reading.files": ["data.reading.files"],
    "fitting.reading.intervals": ["data.reading.intervals"],
    "fitting.reading.rows": ["data.reading.rows"],
    "fitting.reading.table": ["data.reading.table"],
    "fitting.reading.times": ["data.reading.times"],
    "showing": [],
    "showing.colours": ["display.colours"],
    "showing.diagram": ["display.diagram"],
    "showing.diagram.drawing": ["display.diagram.drawing"],
    "showing.diagram.layout": ["display.diagram.layout"],
    "showing.diagram.sheet": ["display.diagram.grid"],
    "showing.equations": ["display.maths"],
    "showing.tables": ["display.tables"],
    "solving": [],
    "solving.chance": ["stochastic.sampling"],
    "solving.chance.ceiling": ["stochastic.rate_bounds"],
    "solving.chance.effort": ["stochastic.cost_estimate"],
    "solving.chance.events": ["stochastic.events"],
    "solving.chance.exact": ["stochastic.gillespie"],
    "solving.chance.individuals": ["stochastic.individuals"],
    "solving.chance.leaps": ["stochastic.tau_leaping"],
    "solving.chance.runs": ["stochastic.sampling"],
    "solving.control": ["control"],
    "solving.control.pontryagin": ["control.pontryagin"],
    "solving.control.problem": ["control.problem"],
    "solving.control.search": ["control.search"],
    "solving.control.stepping": ["control.runge_kutta"],
    "solving.incidence": ["ode.incidence"],
    "solving.progress": ["ode.progress"],
    "solving.run": ["ode.run"],
    "solving.simulation": ["ode.simulation", "ode.run"],
    "solving.solver": ["ode.solver"],
    "solving.sweep": ["ode.sweep", "ode.run"],
    "solving.sweep.pace": ["ode.sweep.stiffness"],
    "solving.sweep.recurrence": ["ode.sweep.taylor_coefficients"],
    "solving.sweep.series": ["ode.sweep.taylor_series"],
    "solving.sweep.sharing": ["ode.sweep.chunks", "ode.run"],
    "solving.sweep.steps": ["ode.sweep.taylor_stepper"],
    "solving.workers": ["ode.workers"],
}


class _Importer(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != __package__ or old not in MOVED:
            return None
        if Path(__file__).parent.joinpath(*old.split("."), "__init__.py").exists():
            return None  # a package has the name now, and answers through `released_names`
        return ModuleSpec(name, self, is_package=any(key.startswith(f"{old}.") for key in MOVED))

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = released_names(module.__name__)
        vars(module).update(_names_of(module.__name__))
        if module.__name__ == f"{__package__}.sweep":  # it took a model first, as the method does
            vars(module)["sweep"] = import_module(".model", __package__).Model.sweep


def _names_of(module: str) -> dict[str, Any]:
    homes = [import_module(f".{new}", __package__) for new in MOVED.get(_short(module), [])]
    return {k: v for home in homes for k, v in vars(home).items() if not k.startswith("__")}


def _short(module: str) -> str:
    return module.partition(".")[2]


def released_names(module: str) -> Callable[[str], Any]:
    """A module's `__getattr__`, which finds what it held in an earlier release."""

    def find(name: str) -> Any:
        if _short(f"{module}.{name}") in MOVED:
            return import_module(f"{module}.{name}")
        if not name.startswith("__") and name in (names := _names_of(module)):
            return names[name]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


def install() -> None:
    # First in line, or the folder that an upgraded checkout leaves behind would pass for a package.
    sys.meta_path.insert(0, _Importer())


def load(old: str) -> Any:
    return import_module(f".{old}", __package__)
