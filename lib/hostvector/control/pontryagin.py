"""Pontryagin's conditions in symbols, grouped by flow as a thesis prints them."""

from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from ..core.derivatives import derivatives
from ..core.system import System
from ..core.typesetting import latex
from ..display.maths import aligned, broken
from .problem import control_bounds, control_names, with_cost


@dataclass(frozen=True)
class Adjoint:
    """The conditions for the least integral of a running cost, with a free final state.

    `multipliers` has each compartment's adjoint variable, which is 0 at the end (the transversality
    condition), and `equations` its rate of change. `optimality` has ∂H/∂u for each control u.
    `controls` has the u that minimises H, for those in which H is a convex quadratic.
    """

    hamiltonian: sp.Expr
    multipliers: dict[str, sp.Symbol]
    equations: dict[str, sp.Expr]
    optimality: dict[str, sp.Expr]
    controls: dict[str, sp.Expr]
    _named: dict[sp.Expr, sp.Symbol] = field(default_factory=dict, repr=False)

    def _repr_latex_(self) -> str:
        def side(expression: sp.Expr) -> str:
            return broken(expression.xreplace(self._named))

        adjoints = self.multipliers.values()
        lines = [f"H &= {side(self.hamiltonian.xreplace(dict.fromkeys(adjoints, sp.S.Zero)))}"]
        for variable in adjoints:
            change = side(self.hamiltonian.diff(variable))
            lines.append(rf"&\quad + {latex(variable)} \Bigl({change}\Bigr)")
        for name, rate in self.equations.items():
            lines.append(rf"\frac{{d{latex(self.multipliers[name])}}}{{dt}} &= {side(rate)}")
        ends = " = ".join(f"{latex(multiplier)}(T)" for multiplier in adjoints)
        lines.append(rf"0 &= {ends}" if len(self.multipliers) < 7 else r"0 &= \text{each, at } T")
        for name, slope in self.optimality.items():
            lines.append(rf"\frac{{\partial H}}{{\partial {latex(name)}}} &= {side(slope)}")
        lines += [f"{latex(name + '*')} &= {side(best)}" for name, best in self.controls.items()]
        return aligned(lines)._repr_latex_()


def adjoint(system: System, cost: Any, controls: Any) -> Adjoint:
    names, costed = control_names(system, controls), with_cost(system, cost)
    bounds = control_bounds(system, controls) if hasattr(controls, "values") else {}
    running = costed.rhs[-1]
    stems = ["lambda", "psi", "chi", "zeta", "adjoint"]
    stem = next(
        s for s in stems if all(f"{s}_{x}" not in costed.names for x in system.compartments)
    )
    multipliers = {name: sp.Symbol(f"{stem}_{name}") for name in system.compartments}

    # Each flow adds its rate, times what one individual's move along it costs.
    costate: dict[str | None, Any] = {None: 0, **multipliers}  # type: ignore[dict-item]
    weights = [sp.S.One, *(costate[flow.target] - costate[flow.source] for flow in system.flows)]
    slopes = derivatives([running, *system.rates], [*system.states, *map(sp.Symbol, names)])

    def slope(j: int, sign: int) -> sp.Expr:
        terms = zip(weights, slopes[:, j], strict=True)
        return sp.Add(*((sign * weight) * rate for weight, rate in terms))

    optimality = {name: slope(len(multipliers) + k, 1) for k, name in enumerate(names)}
    best = {}
    for name, condition in optimality.items():
        u = sp.Symbol(name)
        curvature = condition.diff(u)
        if not curvature.has(u, *multipliers.values()) and sp.posify(curvature)[0].is_positive:
            best[name] = sp.factor_terms(-condition.xreplace({u: 0})) / curvature
            if name in bounds:
                low, high = (sp.nsimplify(end, rational=True) for end in bounds[name])
                best[name] = sp.Min(high, sp.Max(low, best[name], evaluate=False), evaluate=False)
    return Adjoint(
        running + sp.Add(*(x * f for x, f in zip(multipliers.values(), system.rhs, strict=True))),
        multipliers,
        {name: slope(j, -1) for j, name in enumerate(multipliers)},
        optimality,
        best,
        {value: sp.Symbol(name) for name, value in system.definitions.items() if value.is_Add},
    )
