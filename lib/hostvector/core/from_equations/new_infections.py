"""Check that what a reader calls new infection is a part of the compartment's equation."""

from collections.abc import Collection

import sympy as sp

from ..parsing import TIME, names_in, parse
from ..summands import split
from .balances import Reading, divides, is_negative, monomials


def is_part(
    new: sp.Expr, text: str, name: str, infected: Collection[str], reading: Reading
) -> bool:
    """Whether taking `new` from the equation leaves other processes, and no piece of itself."""
    rhs, own = parse(text), sp.Symbol(name)
    named = sp.Tuple(*map(sp.Symbol, names_in(text)), TIME).xreplace(reading.definitions)
    if not new.xreplace(reading.definitions).free_symbols <= named.free_symbols:
        return False
    if new != 0 and all(map(is_negative, split(new))):
        return False
    whole = reading.balance(rhs)
    terms, taken = (sp.Add(*split(reading.written_out(side))) for side in (rhs, new))
    left = sp.Add.make_args(terms - taken)
    as_printed = split(reading.written_out(rhs), reading.varies)
    for shape, coefficient in reading.balance(new).items():
        present = monomials(whole.get(shape, sp.S.Zero))
        for part, size in monomials(coefficient).items():
            term = size * part * shape
            if present.get(part, 0) / size < 1:
                # Infected births may have merged with the deaths, as in 0.02*I - 0.12*I.
                alike = any(divides(part, m) or divides(m, part) for m in present.keys() - {part})
                if shape != own or alike:
                    return False
            elif part != 1 or not (shape == own or term in as_printed):
                # Of (1 - u)*b*S*I, the piece b*S*I would leave the loss u*b*S*I.
                pieces = [piece for piece in split(term) if is_negative(piece) == is_negative(term)]
                for share in (-other / piece for other in left for piece in pieces):
                    by_states = reading.varies(share) if shape == own else False
                    if _is_share(share) and not (by_states or reading.uses(share, infected)):
                        return False
    return True


def _is_share(ratio: sp.Expr) -> bool:
    size, rest = ratio.as_coeff_Mul()
    return bool(size > 0) and sp.fraction(rest)[1] == 1
