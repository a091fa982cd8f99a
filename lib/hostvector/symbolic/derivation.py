"""What every derived result has: its abbreviations, its steps and its typeset form."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from ..analysis.r0.reproduction import disease_free
from ..core.inputs import Values, by_name, number
from ..core.language import tr, translatable
from ..core.system import System
from ..core.typesetting import latex
from .algebra import Where, at_values, in_full, needed
from .layout import Equation, typeset

ABBREVIATIONS = translatable("Here,")


@dataclass(frozen=True)
class Step:
    """A sentence, and the equations or inequalities that follow it."""

    template: str
    equations: tuple[Equation, ...] = ()
    relation: str = "="
    blanks: Mapping[str, sp.Expr | str] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return tr(self.template, **{key: _inline(x) for key, x in self.blanks.items()})

    @property
    def defines(self) -> bool:
        """Whether the step only defines abbreviations."""
        return self.template == ABBREVIATIONS

    @property
    def latex(self) -> str:
        return typeset(self.equations, self.relation) if self.equations else ""

    def without(self, symbols: Collection[sp.Symbol]) -> "Step | None":
        """The step without the definitions of some abbreviations, or None if nothing is left."""
        if not self.defines:
            return self
        left = tuple(pair for pair in self.equations if pair[0] not in symbols)
        return replace(self, equations=left) if left else None


def _inline(formula: sp.Basic | str) -> str:
    if isinstance(formula, str):
        return f"${formula}$"
    parts = formula if isinstance(formula, sp.Tuple) else [formula]
    return ", ".join(f"${latex(part)}$" for part in parts)


def step(
    template: str, equations: Iterable[Equation] = (), relation: str = "=", **blanks: sp.Expr | str
) -> Step:
    pairs = tuple((sp.sympify(left), sp.sympify(right)) for left, right in equations)
    return Step(template, pairs, relation, blanks)


def with_definitions(steps: Iterable[Step], where: Where) -> tuple[Step, ...]:
    """The steps, each followed by the abbreviations that it is the first to use."""
    result, undefined = [], dict(where)
    for one in steps:
        for left, _ in one.equations if one.relation == "=" else ():
            undefined.pop(left, None)
        sides = [side for pair in one.equations for side in pair]
        new = needed(sides + [x for x in one.blanks.values() if not isinstance(x, str)], undefined)
        in_order = [pair for pair in undefined.items() if pair[0] in new]
        result += [one, step(ABBREVIATIONS, in_order)] if new else [one]
        undefined = {symbol: undefined[symbol] for symbol in undefined if symbol not in new}
    return tuple(result)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Derivation:
    """`where` maps each abbreviation to what it stands for, after those that it needs."""

    where: dict[sp.Symbol, sp.Expr]
    steps: tuple[Step, ...]
    _shown: tuple[Equation, ...]
    _model: System
    _totals: Where = field(default_factory=dict)
    _implicit: Collection[sp.Symbol] = ()  # defined by an equation that is shown

    def in_full(self, expression: sp.Basic) -> sp.Basic:
        """An expression with its abbreviations written out."""
        return in_full(sp.sympify(expression, strict=True), self.where)

    def evaluate(self, expression: sp.Expr, values: Values, initial: Values | None = None) -> float:
        """An expression as a number. `initial` gives the totals of closed populations."""
        known = by_name(values, "values", self._model.names)
        known = {name: number(value, f"The value of {name!r}") for name, value in known.items()}
        expression = sp.sympify(expression, strict=True)
        totals = {x: total for x, total in self._totals.items() if x.name not in known}
        if needed([expression], self.where | totals).keys() & totals:
            parameters = {name: known[name] for name in known if name in self._model.parameters}
            state = disease_free(self._model, parameters, initial)
            known |= dict(zip(map(str, totals), at_values(totals.values(), {}, state), strict=True))
        return at_values([expression], self.where, known)[0]

    def _lines(self) -> list[Equation]:
        shown = {*self._implicit, *(left for left, _ in self._shown)}
        used = needed([right for _, right in self._shown], self._totals)
        return [*self._shown, *((x, y) for x, y in (self.where | used).items() if x not in shown)]

    def _repr_latex_(self) -> str:
        return f"$${typeset(self._lines())}$$"

    def __repr__(self) -> str:
        return "\n".join(f"{left} = {right}" for left, right in self._lines())
