"""Check the cost and the controls of a control problem."""

from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Any

import sympy as sp

from ..core.building import with_flows
from ..core.errors import ModelError, quoted
from ..core.flows import Flow
from ..core.inputs import by_name, check_parameter, number_range
from ..core.parsing import spelt_as
from ..core.system import System


def with_cost(system: System, cost: Any) -> System:
    """The system with one more compartment, the last, which adds up the running cost."""
    if not isinstance(cost, str | sp.Expr):
        raise ModelError(f"`cost` is the running cost as text, as 'I + 50*u^2'; got {cost!r:.80}.")
    return _with_cost(system, cost)


@lru_cache(maxsize=16)
def _with_cost(system: System, cost: Any) -> System:
    name = "cost_so_far"
    while name in system.names or name in str(cost):
        name += "_"
    return with_flows(system, [Flow(None, name, cost)])


def control_names(system: System, controls: Any) -> list[str]:
    if isinstance(controls, str) or not isinstance(controls, Iterable):
        raise ModelError(f"`controls` must name parameters, as in {{{controls!r:.40}: (0, 1)}}.")
    names = [spelt_as(str(name), system.names) for name in controls]
    if not names or len({*names}) < len(names):
        raise ModelError("`controls` must name at least one parameter, and each only once.")
    for name in names:
        check_parameter(name, system.parameters)
    return names


def control_bounds(system: System, controls: Any) -> dict[str, tuple[float, float]]:
    names = control_names(system, controls)
    if not hasattr(controls, "values"):
        raise ModelError(f"`controls` must give bounds, as in {{{names[0]!r}: (0, 1)}}.")
    pairs = zip(names, controls.values(), strict=True)
    return {name: number_range(ends, repr(name), "controls") for name, ends in pairs}


def total_spending(system: System, spending: Any, controls: Collection[str]) -> str:
    """The sum of the controls' running costs, as text."""
    spending = by_name(spending, "spending", system.names)
    if {*spending} != {*controls}:
        raise ModelError(
            f"`spending` must give a running cost for each of {quoted(controls)}, and for nothing "
            f"else; got {quoted(spending) or 'none'}."
        )
    return " + ".join(f"({Flow(None, 'spent', text).rate})" for text in spending.values())
