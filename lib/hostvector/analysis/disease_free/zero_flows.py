"""Leave out the flows that are zero at the given values, so that equal equations give one R0.

The role of a compartment is read from the flows. A vaccination at the rate 0 must not change it.
"""

from functools import lru_cache

import numpy as np
import sympy as sp

from ...core.flows import Infection
from ...core.parsing import TIME
from ...core.system import Array, Compiled, System, signed_rates
from ..batches import evaluated, same_or_split
from .roles import roles_of
from .uninfected import uninfected


def without_zero_flows(system: System, p: Array, in_turn: bool = False) -> System:
    """A system with the same names, and the same equations at the values `p`.

    The columns of `p` are the sets of a batch, or values that one model takes `in_turn`.
    """
    states = np.zeros((len(system.states), p.shape[1]))
    zeros = evaluated(_compiled_switches(system), states, p) == 0
    zero = zeros.all(axis=1) if in_turn else same_or_split(zeros)
    return _without(system, tuple(zero.tolist())) if zero.any() else system


def switches(system: System) -> list[sp.Expr]:
    """For each flow, a function of the parameters. Where it is 0, so is the flow at every state."""
    variables = {*system.states, TIME}

    def switch(part: sp.Expr) -> sp.Expr:
        if part.free_symbols.isdisjoint(variables):
            return part**2
        if part.is_Add or part.is_Mul:
            return part.func(*map(switch, part.args))
        if isinstance(part, sp.Min) and all(sp.posify(x)[0].is_nonnegative for x in part.args):
            return sp.Mul(*map(switch, part.args))
        return sp.S.One

    return [switch(rate) for rate in system.rates]


@lru_cache(maxsize=64)
def _compiled_switches(system: System) -> Compiled:
    return system.compile(switches(system), "numpy")


@lru_cache(maxsize=64)
def _without(system: System, zero: tuple[bool, ...]) -> System:
    """A flow into a compartment that is cut off stays: it shows where the members came from."""
    active = [flow for flow, is_zero in zip(system.flows, zero, strict=True) if not is_zero]
    fed = {flow.target for flow in active if isinstance(flow, Infection)}
    while more := {flow.target for flow in active if flow.source in fed - {None}} - fed:
        fed |= more
    isolated = {*system.compartments} - {end for f in active for end in (f.source, f.target)}
    cut_off = isolated | {*system.infected} - fed
    flows = [flow for flow in system.flows if flow in active or flow.target in cut_off]
    # The parameters are listed with the factor 0, so that each keeps its place.
    rates, unused = signed_rates(flows), [(0, name) for name in system.parameters]
    written = {name: rates.get(name, []) + unused for name in system.compartments}
    reduced = System(flows, system.infected, system.where, written, ())
    return reduced if fed and _structure(reduced) != _structure(system) else system


def _structure(system: System) -> tuple[object, ...]:
    """All that the rule for the disease-free equilibrium reads from the flows."""
    roles = roles_of(system)
    groups = roles.naive, roles.at_risk, roles.populations, roles.recovered_tallies, roles.origins
    return *groups, roles.direct.tolist(), uninfected(system).depends.tolist()
