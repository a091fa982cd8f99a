"""The JavaScript module of one explorer: the files in static/, and the model's own functions."""

import json
import re
from collections.abc import Mapping
from importlib.resources import files

import sympy as sp
from sympy.printing.jscode import JavascriptCodePrinter

from ..analysis.disease_free.roles import roles_of
from ..analysis.disease_free.uninfected import uninfected
from ..analysis.disease_free.zero_flows import switches
from ..analysis.r0.next_generation import TRACES
from ..core.flows import Infection
from ..core.parsing import TIME
from ..core.system import System

NUMERICS = ("matrix.js", "solver.js", "roles.js", "convergence.js", "reproduction.js")
INTERFACE = sorted(
    path.name
    for path in (files(__package__) / "static").iterdir()
    if path.name.endswith(".js") and path.name not in NUMERICS
)


def static(name: str) -> str:
    return (files(__package__) / "static" / name).read_text(encoding="utf-8")


def module(system: System) -> str:
    """One text, as a widget can import no file. The files therefore share one scope."""
    sources = "\n".join(static(name) for name in (*NUMERICS, *INTERFACE))
    sources = re.sub(r"^import [^;]*;\n", "", sources, flags=re.MULTILINE)
    return f"{sources}\nexport const equations = {_equations(system)};\n" + (
        "export default { render: (widget) => mount(equations, widget) };\n"
    )


def _equations(system: System) -> str:
    """Functions of (y, p, out). Where a rate depends on the time, that is one more compartment."""
    clock = [TIME] if system.uses_time else []
    rhs, jacobian = system.rhs + [sp.S.One] * len(clock), system.jacobian
    if clock:
        jacobian = jacobian.row_join(sp.Matrix(system.rhs).diff(TIME))
    # No name of the reader's reaches the script.
    safe = {y: sp.Symbol(f"y[{i}]") for i, y in enumerate([*system.states, *clock])}
    safe |= {p: sp.Symbol(f"p[{i}]") for i, p in enumerate(system.constants)}
    if clock:
        safe[TIME] += sp.Symbol(f"p[{len(system.constants)}]")  # the clock starts at 0
    terms = [system.summands(row) for row in system.rhs]
    size = sp.Function("size")
    functions = {
        "change": rhs,
        "turnover": [sp.Add(*map(size, row)) for row in terms],
        "jacobian": list(jacobian),
        "transmission": list(system.transmission),
        "switches": switches(system),
    }
    parts = [
        _function(name, {i: entry.xreplace(safe) for i, entry in enumerate(entries) if entry != 0})
        for name, entries in functions.items()
    ]
    return "{\n" + ",\n".join([*parts, f"structure: {json.dumps(_structure(system))}"]) + "\n}"


def _structure(system: System) -> dict[str, object]:
    """What roles.js needs to know of the model, whatever its values."""
    roles, index = roles_of(system), {name: i for i, name in enumerate(system.compartments)}

    def used(rate: sp.Expr) -> list[int]:
        return sorted(index[x.name] for x in rate.free_symbols if x.name in index)

    flows = [
        {"source": index.get(flow.source or ""), "target": index.get(flow.target or "")}
        | {"infection": isinstance(flow, Infection), "needsInfection": uninfected_rate == 0}
        | {"uses": used(rate), "usesUninfected": used(uninfected_rate)}
        for flow, rate in zip(system.flows, system.rates, strict=True)
        for uninfected_rate in [roles.without_infection(rate)]
    ]
    return {
        "flows": flows,
        "naive": roles.naive,
        "linear": uninfected(system).linear,
        "sharingATotal": [roles.sharing_a_total(i) for i in index.values()],
        "traces": TRACES,
    }


def _function(name: str, entries: Mapping[int, sp.Expr]) -> str:
    code = _Printer({"user_functions": {"size": "Math.abs"}}).doprint
    shared, results = sp.cse(list(entries.values()), sp.numbered_symbols("x"), order="none")
    lines = [f"const {symbol} = {code(value)};" for symbol, value in shared]
    lines += [f"out[{i}] = {code(value)};" for i, value in zip(entries, results, strict=True)]
    return f"{name}(y, p, out) {{\n  " + "\n  ".join([*lines, "return out;"]) + "\n}"


class _Printer(JavascriptCodePrinter):
    def _print_Heaviside(self, step: sp.Expr) -> str:
        """The derivative of min and max."""
        return f"((1 + Math.sign({self._print(step.args[0])}))/2)"
