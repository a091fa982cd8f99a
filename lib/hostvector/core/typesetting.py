"""Write SymPy expressions as LaTeX, or as text that the parser reads back."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextvars import ContextVar
from numbers import Real
from types import MappingProxyType
from typing import Any

import sympy as sp
from sympy.printing.latex import greek_letters_set
from sympy.printing.str import StrPrinter

from .errors import ModelError
from .parsing import ACCENTS, check_name

_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()  # noqa: SIM905
_GREEK = (greek_letters_set - {"omicron"}) | {*_CAPITALS, "varepsilon", "varphi", "vartheta"}
_SPELT_ACCENT = re.compile(r"(\D+?)(\d*)(tilde|hat|bar)(\d*)")  # betatilde, R0hat, Sbar1

# LaTeX that a report shows in place of some names. Nothing typeset may be cached across a change.
SYMBOLS: ContextVar[Mapping[str, str]] = ContextVar("symbols", default=MappingProxyType({}))


def latex(expression: sp.Basic | str, last: Sequence[sp.Symbol] = ()) -> str:
    """LaTeX for an expression, or for one name such as 'mu_h'.

    A product is ordered as a modeller writes it: small letters, capitals, then `last`.
    """
    if isinstance(expression, str):
        return _name(expression)
    # SymPy sorts by name and would read 'local' as a calligraphic 'lo', so it gets stand-ins.
    stand_ins: dict[sp.Basic, sp.Symbol] = {}
    names: dict[sp.Symbol, str] = {}

    def stand_in(part: sp.Basic, rank: str, text: str) -> None:
        stand_ins[part] = sp.Symbol(f"{rank} {len(stand_ins)}")
        names[stand_ins[part]] = text

    for symbol in sorted(expression.atoms(sp.Symbol), key=str):
        rank = f"{symbol.name[0].isupper():d} {symbol.name}"
        stand_in(
            symbol, f"3 {last.index(symbol):03}" if symbol in last else rank, _name(symbol.name)
        )
    if last and isinstance(expression, sp.Mul) and sp.denom(expression) == 1:
        for factor in expression.args:
            if factor.is_Add and not factor.has(*last):
                stand_in(factor, "2", rf"\left({latex(factor)}\right)")
    for part in expression.atoms(sp.Max):
        if len(part.args) == 2 and sum(part.args) == 0:  # which is how abs is read
            inside = min(part.args, key=lambda side: side.could_extract_minus_sign())
            stand_in(part, "4", rf"\left|{latex(inside)}\right|")
    return sp.latex(expression.xreplace(stand_ins), symbol_names=names)


def _name(name: str) -> str:
    name, star = (name[:-1], "^{*}") if name.endswith("*") else (name, "")
    if symbol := SYMBOLS.get().get(name):
        return f"{{{symbol}}}{star}" if "^" in symbol else symbol + star
    stem, *subscripts = [part for part in name.split("_") if part] or [r"\_"]
    accents = [part for part in subscripts if part in ACCENTS.values()]
    subscripts = [part for part in subscripts if part not in accents]
    if (spelt := _SPELT_ACCENT.fullmatch(stem)) and (len(spelt[1]) == 1 or spelt[1] in _GREEK):
        stem, accents = spelt[1] + spelt[2] + spelt[4], [spelt[3], *accents]
    if numbered := re.fullmatch(r"(\D+)(\d+)", stem):
        stem, subscripts = numbered[1], [numbered[2], *subscripts]
    subscript = "_{" + ",".join(map(_word, subscripts)) + "}" if subscripts else ""
    return _accented(_word(stem), accents) + subscript + star


def _accented(text: str, accents: Iterable[str]) -> str:
    for accent in accents:
        text = rf"\{accent}{{{text}}}"
    return text


def with_marks(text: str) -> str:
    """The LaTeX of a name, with a combining mark in place of each accent's command."""
    for mark, accent in [*ACCENTS.items()] * 2:  # twice, for an accent on an accent
        text = re.sub(rf"\\{accent}{{((?:[^{{}}]|{{[^{{}}]*}})*)}} ?", rf"\1{mark}", text)
    return text


def _word(word: str) -> str:
    decomposed = unicodedata.normalize("NFD", word)
    bare = decomposed.rstrip("".join(ACCENTS))
    if bare != decomposed and (len(bare) == 1 or bare in _GREEK):
        return _accented(_word(bare), (ACCENTS[mark] for mark in decomposed[len(bare) :]))
    if len(word) == 1:
        letter = re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(word, ""))
        spelt = letter[2].replace("LAMDA", "LAMBDA").lower() if letter else ""
        spelt = spelt.capitalize() if word.isupper() else spelt
        return "\\" + spelt if spelt in _GREEK else word
    if word in _GREEK:
        return "\\" + word
    letters = re.findall(f".[{''.join(ACCENTS)}]*", word)
    if len(letters) > 1 and ACCENTS.keys() & set(decomposed):
        word = " ".join(map(_word, letters))
    return word if re.fullmatch(r"\D?\d+", word) else rf"\mathit{{{word}}}"


class _RatePrinter(StrPrinter):
    def _print_Exp1(self, expression: sp.Expr) -> str:
        return "exp(1)"

    def _print_NumberSymbol(self, expression: sp.Expr) -> str:
        return repr(float(expression))

    _print_Pi = _print_GoldenRatio = _print_EulerGamma = _print_Float = _print_NumberSymbol

    def _print_Abs(self, expression: sp.Expr) -> str:
        return f"abs({self._print(expression.args[0])})"

    def _print_LatticeOp(self, expression: sp.Expr) -> str:
        return f"{type(expression).__name__.lower()}({self.stringify(expression.args, ', ')})"


def as_text(expression: sp.Expr) -> str:
    return _RatePrinter().doprint(expression)


def rate_text(rate: Any) -> Any:
    """A number or a SymPy expression as text. Anything else is left for the parser to judge."""
    if isinstance(rate, bool) or not isinstance(rate, sp.Expr | Real):
        return rate
    # As text, these would pass for names, and SymPy's I for the infected compartment.
    if sp.sympify(rate).has(sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise ModelError(f"A rate must be finite and real; got {rate}.")
    if not isinstance(rate, sp.Expr):
        return str(rate)
    for symbol in rate.free_symbols:
        if symbol.name != "t":
            check_name(symbol.name, "a symbol in a rate")
    return as_text(rate)
