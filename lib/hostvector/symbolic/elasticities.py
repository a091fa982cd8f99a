"""The sensitivity indices of R0 as formulas, by the chain rule through its abbreviations."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from ..core.errors import ModelError
from ..core.inputs import Values
from ..core.language import translatable
from ..core.system import System
from ..sensitivity import elasticities
from .algebra import TooLong, at_values, factored, powers
from .derivation import Derivation, step
from .disease_free import Basis, Sample, basis_of, close
from .notation import Notation
from .reproduction import r0_derivation, threshold_of

LONGEST_SIMPLIFIED = 40  # operations


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Elasticities(Derivation, Mapping[str, sp.Expr]):
    """Maps each parameter p to (p/R0)·∂R0/∂p."""

    _indices: dict[str, sp.Expr]

    def __getitem__(self, name: str) -> sp.Expr:
        return self._indices[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._indices)

    def __len__(self) -> int:
        return len(self._indices)


def elasticity_formulas(system: System, initial: Values | None) -> Elasticities:
    if isinstance(r0_derivation(system, initial).formula, sp.Max):
        raise ModelError(
            "R0 is the largest of several numbers, so no one formula gives a sensitivity index. "
            "`elasticities` gives the indices at your values."
        )
    return _derived(basis_of(system, initial))


@lru_cache(maxsize=64)
def _derived(basis: Basis) -> Elasticities:
    system, found = basis.system, threshold_of(basis)
    notation = found.notation.fork()
    indices = {
        p.name: _tidied(notation, _index(notation, found.symbol, p)) for p in system.constants
    }

    def agrees(sample: Sample) -> bool:
        numerical = elasticities(system, sample.parameters, sample.initial)
        ours = at_values(indices.values(), notation.where, sample.values)
        return close(ours, [numerical[name] for name in indices], scale=1)

    basis.check("the sensitivity indices", agrees)
    letter = notation.fresh("Upsilon")
    shown = [(sp.Function(letter.name)(sp.Symbol(name)), x) for name, x in indices.items()]
    text = translatable(
        "The sensitivity index {index} of {r0} to a parameter is the relative change in {r0} "
        "divided by the relative change in that parameter. The chain rule gives these indices."
    )
    fields = basis.fields(notation, shown, [step(text, shown, index=letter, r0=found.symbol)])
    # The indices are written out, so that each can be used without `where`.
    written_out = {name: notation.in_full(index) for name, index in indices.items()}
    return Elasticities(_indices=written_out, **fields)


def _index(notation: Notation, x: sp.Expr, p: sp.Symbol, name: sp.Expr | None = None) -> sp.Expr:
    """The index of a product is the sum of those of its factors. `name` stands for `x`."""
    if not notation.in_full(x).has(p):
        return sp.S.Zero
    if x.is_Symbol:
        return _index(notation, notation.where[x], p, x) if x in notation.where else sp.S.One
    if x.is_Mul or (x.is_Pow and x.exp.is_number):
        return sp.Add(*(power * _index(notation, base, p) for base, power in powers(x)))
    if x.is_Add:
        change = sp.Add(*(term * _index(notation, term, p) for term in x.args))
    else:
        change = p * notation.in_full(x).diff(p)
    with suppress(TooLong):
        change = min(change, factored(change), key=sp.count_ops)
    return change / (x if name is None else name)


def _tidied(notation: Notation, index: sp.Expr) -> sp.Expr:
    if sp.count_ops(index) <= LONGEST_SIMPLIFIED:
        with suppress(TooLong):
            index = min(index, notation.shortest(index), key=sp.count_ops)
    return sp.Add(*(notation.shortened("s", term) for term in sp.Add.make_args(index)))
