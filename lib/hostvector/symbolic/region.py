"""Why no compartment turns negative, and a bound on the total of each population."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ..analysis.disease_free.roles import emptied
from ..core.errors import ModelError
from ..core.language import translatable
from ..core.parsing import TIME
from ..core.system import System
from .algebra import TooLong, at_values, expanded, factored, powers
from .derivation import Derivation, Step, step, with_definitions
from .disease_free import CHECKS, close
from .elimination import coefficients_in
from .layout import AT_MOST, STATE
from .notation import Notation
from .populations import Group, groups_of, growth, subscripts, total_name


@dataclass(frozen=True)
class Population:
    """`equation` is the derivative of `total`, which cannot rise while it is above `bound`.

    `bound` is None if the total is `constant`, or if no bound was found.
    """

    compartments: tuple[str, ...]
    total: sp.Symbol
    equation: sp.Expr
    bound: sp.Expr | None
    constant: bool


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InvariantRegion(Derivation):
    """`inflows` has each compartment's derivative where that compartment is 0.

    `positive` says that all are proved non-negative, so that no compartment can turn negative.
    """

    inflows: dict[str, sp.Expr]
    positive: bool
    populations: tuple[Population, ...]

    def _repr_latex_(self) -> str:
        own = [(x, y) for x, y in self.where.items() if x.name in self._model.where]
        blocks = [one.latex for one in [*self.steps, step("", own)] if one.equations]
        return r"$$\begin{gathered}" + r" \\[8pt] ".join(blocks) + r"\end{gathered}$$"


def invariant_region(system: System) -> InvariantRegion:
    notation = Notation(system)
    notation.where[TIME] = sp.Dummy() - sp.Dummy()  # no sign is assumed for the time
    inflows = {y: emptied(rhs, {y: sp.S.Zero}) for y, rhs in notation.rhs.items()}
    doubtful = [y for y, inflow in inflows.items() if notation.sign(inflow) not in (0, 1)]
    inflows = {y: notation.with_own_names(inflow) for y, inflow in inflows.items()}
    populations = _populations(notation)
    del notation.where[TIME]
    steps = [*_positivity(inflows, doubtful), *_boundedness(populations)]
    formulas = [x for p in populations for x in (p.total, p.equation, p.bound) if x is not None]
    result = InvariantRegion(
        inflows={y.name: inflow for y, inflow in inflows.items()},
        positive=not doubtful,
        populations=tuple(populations),
        where=notation.needed([*inflows.values(), *formulas]),
        steps=with_definitions(steps, notation.new_names()),
        _shown=tuple((sp.Derivative(p.total, TIME), p.equation) for p in populations),
        _model=system,
    )
    _check(system, result)
    return result


def _populations(notation: Notation) -> list[Population]:
    """Each population as a whole, or else in stages, of which an earlier may bound a later."""
    system, groups = notation.system, []
    for members in system.populations:
        whole = tuple(system.states[i] for i in members)
        stages = [group for group in groups_of(system) if group[0] in whole]
        change = _change(notation, whole)
        groups += [whole] if change == 0 or _bound(notation, whole, change, {}) else stages
    changes = {group: _change(notation, group) for group in groups}
    bounds: dict[Group, sp.Expr] = {}
    while found := {
        group: bound
        for group, change in changes.items()
        if group not in bounds
        and change != 0
        and (bound := _bound(notation, group, change, bounds))
    }:
        bounds |= found
    firsts = [group[0] for group in groups if len(group) > 1]
    labels = dict(zip(firsts, subscripts(firsts), strict=True))
    result = []
    for group, change in changes.items():
        total = _total(notation, group, "N" if len(firsts) == 1 else f"N_{labels.get(group[0])}")
        equation = notation.with_own_names(_with_total(change, group, total))
        names = tuple(map(str, group))
        result.append(Population(names, total, equation, bounds.get(group), change == 0))
    return result


def _total(notation: Notation, group: Group, name: str) -> sp.Symbol:
    if own := total_name(notation.system, group):
        return sp.Symbol(own)
    if len(group) == 1:
        return group[0]
    return notation.define(name.replace("N", "T", name in notation.system.names), sp.Add(*group))


def _change(notation: Notation, group: Group) -> sp.Expr:
    """The derivative of a group's total. The flows within the group cancel."""
    names, change = set(map(str, group)), sp.S.Zero
    for flow, rate in zip(notation.system.flows, notation.rates, strict=True):
        change += ((flow.target in names) - (flow.source in names)) * rate
    with suppress(TooLong):
        return change if factored(change) != 0 else sp.S.Zero
    return change


def _with_total(change: sp.Expr, group: Group, total: sp.Symbol) -> sp.Expr:
    """The same with the total, in place of the first compartment, wherever that is shorter."""
    if len(group) == 1:
        return change
    change = change.subs(sp.Add(*group), total)
    terms = sp.Add.make_args(change)
    linear = sp.Add(*(x for x in terms if any(x.has(y) and not (x / y).has(*group) for y in group)))
    rates = [linear.diff(y) for y in group]
    rest = [expanded(rate - rates[0]) * y for rate, y in zip(rates, group, strict=True)]
    return change - linear + sp.Mul(-1, -rates[0], total) + sp.Add(*rest)


def _bound(
    notation: Notation, group: Group, change: sp.Expr, known: dict[Group, sp.Expr]
) -> sp.Expr | None:
    """A size above which the total is proved not to rise."""
    total = sp.Dummy()
    with suppress(TooLong):
        for earlier, bound in known.items():
            for y in earlier:
                slope = change.diff(y)
                if notation.is_constant(slope) and notation.sign(slope) == 1:
                    change = change.xreplace({y: bound})
        for bound in _candidates(notation, group, change, total):
            if notation.is_constant(bound) and TIME not in notation.needed([bound]):
                return bound
    return None


def _candidates(
    notation: Notation, group: Group, change: sp.Expr, total: sp.Symbol
) -> Iterator[sp.Expr]:
    # Recruitment, and death at constant rates: the least of the rates decides.
    rates = list(dict.fromkeys(factored(-change.diff(y)) for y in group))
    supply = factored(change.xreplace(dict.fromkeys(group, 0)))
    if all(notation.is_constant(x) and notation.sign(x) == 1 for x in [supply, *rates]):
        least = [x for x in rates if not any(notation.sign(x - y) == 1 for y in rates)]
        yield supply / sp.Min(*least)
    # Otherwise, the terms that are never positive may be left out.
    change = _with_total(change, group, total).xreplace(
        {group[0]: total} if len(group) == 1 else {}
    )
    terms = [x for x in sp.Add.make_args(change) if not (x.has(*group) and notation.sign(x) == -1)]
    upper, excess = sp.Add(*terms), sp.Dummy()
    for factor, _ in (pair for term in terms for pair in powers(term)):
        slope = factor.diff(total)
        if slope != 0 and not slope.has(total):  # a carrying capacity, or the 1 of a proportion
            capacity = factored(-factor.xreplace({total: 0}) / slope)
            beyond = upper.xreplace({total: capacity + excess})
            if notation.sign(capacity) == 1 and notation.sign(beyond) == -1:
                yield capacity
    c = coefficients_in(upper, total) if upper.is_polynomial(total) else []
    if len(c) == 3 and (notation.sign(c[0]), notation.sign(c[2])) == (1, -1):  # crowding
        yield (c[1] + sp.sqrt(c[1] ** 2 - 4 * c[2] * c[0])) / (-2 * c[2])


def _positivity(inflows: dict[sp.Symbol, sp.Expr], doubtful: list[sp.Symbol]) -> Iterator[Step]:
    text = translatable(
        "We evaluate the derivative of each compartment where that compartment is 0."
    )
    yield step(text, [(sp.Derivative(y, TIME), inflow) for y, inflow in inflows.items()])
    if doubtful:
        text = translatable(
            "For {doubtful}, this is not proved non-negative at all states and parameters. No "
            "compartment turns negative as long as these derivatives are non-negative."
        )
        yield step(text, doubtful=sp.Tuple(*doubtful) if len(doubtful) > 1 else doubtful[0])
    else:
        text = translatable(
            "None of these is negative while the other compartments are non-negative. So a "
            "solution that starts non-negative stays non-negative."
        )
        yield step(text)


def _boundedness(populations: list[Population]) -> Iterator[Step]:
    text = translatable("We add the equations of each population. The flows within it cancel.")
    yield step(text, [(sp.Derivative(p.total, TIME), p.equation) for p in populations])
    if bounds := [(p.total, p.bound) for p in populations if p.bound is not None]:
        text = translatable(
            "In the following region, no total can increase when it is at its bound. So the "
            "region is positively invariant: a solution that starts in it stays in it. The vector "
            "{state} holds the compartments."
        )
        yield step(text, bounds, AT_MOST, state=STATE)
    for population in populations:
        if population.constant:
            text = translatable("The total {total} is constant: it keeps its initial value.")
            yield step(text, total=population.total)
        elif population.bound is None:
            text = translatable("No bound on {total} was found that holds for all parameters.")
            yield step(text, total=population.total)


def _check(system: System, result: InvariantRegion) -> None:
    """Compare the equations with the model's, and try each bound from above, at random values."""
    random = np.random.default_rng(0)
    for _ in range(CHECKS):
        names = [*system.parameters, *system.compartments, TIME.name]
        values = dict(zip(names, random.uniform(0.1, 0.9, len(names)).tolist(), strict=True))
        bounded = [p for p in result.populations if p.bound is not None]
        at_bounds = dict(values)
        for p in bounded:
            scale = at_values([p.bound / p.total], result.where, values)[0]
            at_bounds |= {name: scale * values[name] for name in p.compartments}
        for p in result.populations:
            change = growth(system, tuple(map(sp.Symbol, p.compartments)))
            with suppress(ValueError):  # a rate is undefined at these values
                ours, theirs = at_values([p.equation, change], result.where, values)
                (outward,) = at_values([change], {}, at_bounds) if p in bounded else (0,)
                if not np.isnan(theirs) and (not close(ours, theirs, 1) or outward > 1e-9):
                    break
        else:
            continue
        raise ModelError("The invariant region fails its numerical check, so it is not shown.")
