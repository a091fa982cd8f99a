"""The equilibrium equations, made linear by naming the forces of infection, and their solution."""

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from ..analysis.disease_free.roles import roles_of
from ..analysis.r0.formula import vanishes, with_stand_ins
from ..core.errors import ModelError, quoted
from ..core.flows import Infection
from .algebra import common_factor, factored, powers, require_sparse
from .disease_free import Basis, named_size
from .notation import Notation
from .populations import Group, independent_groups, subscripts

MOST_FORCES = 5
USE_NUMBERS = "`equilibria` gives the equilibria as numbers."

Formulas = dict[sp.Symbol, sp.Expr]


def no_closed_form(reason: str) -> ModelError:
    return ModelError(
        f"No closed form was found for the endemic equilibrium: {reason}. {USE_NUMBERS}"
    )


def no_equilibrium() -> ModelError:
    return ModelError(
        "For general parameters the model has no isolated endemic equilibrium. That is so where "
        "nothing replaces the susceptible, or the dead."
    )


class Linearised:
    """`equations` are linear in the compartments, once the `forces` are taken as known.

    `totals` has the size of each group that does not depend on infection. `zero` holds the
    tallies, and the populations that are absent. `infections` are the forces of infection: the
    other `forces` are rates per head that depend on the state, as a saturating treatment does.
    """

    def __init__(self, basis: Basis, notation: Notation) -> None:
        self.basis, self.notation, self.system = basis, notation, basis.system
        self.zero = dict.fromkeys(self._empty(), sp.S.Zero)
        groups = [g for g in independent_groups(self.system) if not self.zero.keys() >= {*g}]
        self.totals = {group: self._size(group) for group in groups}
        self.known = self.zero | {g[0]: size for g, size in self.totals.items() if len(g) == 1}
        self.forces: Formulas = {}
        self.infections: list[sp.Symbol] = []
        rhs = notation.balances(self._with_forces(self._merged_rates()))
        self.equations = {y: self._balanced(y, x) for y, x in rhs.items() if y not in self.known}
        for group, size in self.totals.items():
            members = [y for y in group if y in self.equations]
            change = notation.in_full(sp.Add(*(self.equations[y] for y in members)))
            if members and vanishes(change):  # one equation repeats the others
                self.equations[members[0]] = size - sp.Add(*members)

    def _empty(self) -> list[sp.Symbol]:
        roles, present = roles_of(self.system), set(self.basis.present)
        absent = [g for g in roles.populations if {*g} & {*roles.naive} and not {*g} & present]
        return [self.system.states[i] for group in [roles.tallies, *absent] for i in group]

    def _size(self, group: Group) -> sp.Expr:
        filled = [y for y in group if self.basis.point[y] != 0]
        if len(filled) == 1:
            return self.basis.point[filled[0]]
        total = self.notation.shortest(sp.Add(*(self.basis.state[y] for y in group)))
        return named_size(self.notation, f"N_{subscripts([group[0]])[0]}_0", total)

    def _merged_rates(self) -> list[sp.Expr]:
        """The rates with the known totals put in. Infections along one arrow count as one."""
        rates = [sp.S.Zero] * len(self.system.flows)
        first: dict[object, int] = {}
        for i, (flow, rate) in enumerate(zip(self.system.flows, self.notation.rates, strict=True)):
            rate = rate.xreplace(self.known)
            for group, size in self.totals.items():
                if len(group) > 1:
                    rate = rate.subs(sp.Add(*group).xreplace(self.zero), size)
            merges = isinstance(flow, Infection) and flow.source
            place = first.setdefault((flow.source, flow.target) if merges else i, i)
            rates[place] += 0 if rate is sp.nan else rate
        return rates

    def _with_forces(self, rates: list[sp.Expr]) -> list[sp.Expr]:
        """Each rate that is not linear, as a multiple of a force times those on whom it acts."""
        states, flows = self.system.states, self.system.flows
        shared: dict[sp.Expr, list[tuple[int, sp.Expr, sp.Expr]]] = {}
        for i, rate in enumerate(rates):
            ends = {flows[i].source, flows[i].target} - {None, *map(str, self.zero)}
            if ends and not self._is_linear(rate):
                carrier = self._carrier(i, rate)
                constant, core = factored(rate / carrier).as_independent(*states, as_Add=False)
                shared.setdefault(core, []).append((i, constant, carrier))
        if len(shared) > MOST_FORCES:
            raise no_closed_form(f"{len(shared)} rates per head depend on the state")
        firsts = [flows[uses[0][0]] for uses in shared.values()]
        labels = subscripts([sp.Symbol(str(flow.source or flow.target)) for flow in firsts])
        for label, (core, uses) in zip(labels, shared.items(), strict=True):
            infects = any(isinstance(flows[i], Infection) for i, _, _ in uses)
            force = self.notation.fresh(f"{'lambda' if infects else 'rho'}_{label}")
            common = common_factor([constant for _, constant, _ in uses])
            self.forces[force] = common * core
            self.infections += [force] if infects else []
            for i, constant, carrier in uses:
                rates[i] = constant / common * force * carrier
        return rates

    def _is_linear(self, rate: sp.Expr) -> bool:
        states = rate.free_symbols & self.notation.states
        return all(self.notation.is_constant(rate.diff(y)) for y in states)

    def _carrier(self, i: int, rate: sp.Expr) -> sp.Expr:
        """Those on whom a rate acts: its source, or a factor such as 1 - x that stands for it."""
        flow = self.system.flows[i]
        if not rate.is_rational_function(*self.system.states):
            raise no_closed_form(f"the rate {flow.rate!r} is not a ratio of polynomials")
        factors = [x for x, power in powers(factored(rate)) if power > 0 and self._is_linear(x)]
        factors = [x for x in factors if not self.notation.is_constant(x)]
        cured = dict.fromkeys(map(sp.Symbol, self.system.infected), sp.S.Zero)
        factors.sort(key=lambda x: (str(x) != flow.source, x.xreplace(cured) == 0))
        if not factors:
            raise no_closed_form(f"the rate {flow.rate!r} has no factor that is linear")
        return -factors[0] if factors[0].xreplace(cured).is_negative else factors[0]

    def _balanced(self, y: sp.Symbol, rhs: sp.Expr) -> sp.Expr:
        """An inflow that is known from a total equals the outflow without infection."""
        inflow, rest = rhs.as_independent(*self.system.states, as_Add=True)
        if inflow.free_symbols.isdisjoint(self.notation.positive):
            return rhs
        return rest - factored(rest.xreplace(self.forces).xreplace(self.basis.point))

    def solution(self) -> Formulas:
        """Each compartment in terms of the forces, solved block by block."""
        unknowns, state = list(self.equations), dict(self.known)
        needs = [(y, x) for y in unknowns for x in unknowns if self.equations[y].has(x)]
        for block in strongly_connected_components((unknowns, needs)):
            equations = sp.Matrix([self.equations[y] for y in block])
            A, b = equations.jacobian(block), -equations.xreplace(dict.fromkeys(block, 0))
            require_sparse(A)
            simple, meaning = with_stand_ins(A.row_join(b.xreplace(state)))
            augmented = simple.to_DM()
            if vanishes(
                self.notation.in_full(
                    augmented.domain.to_sympy(augmented[:, :-1].charpoly()[-1]).xreplace(meaning)
                )
            ):
                raise no_closed_form(
                    f"the forces of infection do not fix {quoted(map(str, block))}"
                )
            tops, bottom = augmented[:, :-1].solve_den(augmented[:, -1:], method="charpoly")
            divisor = factored(augmented.domain.to_sympy(bottom).xreplace(meaning))
            for y, top in zip(block, tops.to_Matrix(), strict=True):
                state[y] = factored(factored(top.xreplace(meaning)) / divisor)
        if all(state[sp.Symbol(name)] == 0 for name in self.system.infected):
            raise no_equilibrium()
        return {y: state[y] for y in self.system.states}
