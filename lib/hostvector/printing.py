"""Write SymPy expressions as LaTeX, or as text that the parser reads back."""

import re
import unicodedata

import sympy as sp
from sympy.printing.latex import greek_letters_set
from sympy.printing.str import StrPrinter

_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()  # noqa: SIM905
_GREEK = (greek_letters_set - {"omicron"}) | {*_CAPITALS, "varepsilon", "varphi", "vartheta"}


def latex(expression: sp.Basic | str) -> str:
    """LaTeX for an expression, or for one name such as 'mu_h'."""
    if isinstance(expression, str):
        return _name(expression)
    # SymPy's own rule would read the name 'local' as a calligraphic 'lo'.
    names = {symbol: _name(symbol.name) for symbol in expression.atoms(sp.Symbol)}
    return sp.latex(expression, symbol_names=names)


def _name(name: str) -> str:
    name, star = (name[:-1], "^{*}") if name.endswith("*") else (name, "")
    stem, *subscripts = [part for part in name.split("_") if part] or [r"\_"]
    if numbered := re.fullmatch(r"(\D+)(\d+)", stem):
        stem, subscripts = numbered[1], [numbered[2], *subscripts]
    subscript = "_{" + ",".join(map(_word, subscripts)) + "}" if subscripts else ""
    return _word(stem) + subscript + star


def _word(word: str) -> str:
    if len(word) == 1:
        letter = re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(word, ""))
        spelt = letter[2].replace("LAMDA", "LAMBDA").lower() if letter else ""
        spelt = spelt.capitalize() if word.isupper() else spelt
        return "\\" + spelt if spelt in _GREEK else word
    if word in _GREEK:
        return "\\" + word
    return word if word.isdigit() else rf"\mathit{{{word}}}"


class _RatePrinter(StrPrinter):
    def _print_Exp1(self, expression: sp.Expr) -> str:
        return "exp(1)"

    def _print_LatticeOp(self, expression: sp.Expr) -> str:
        return f"{type(expression).__name__.lower()}({self.stringify(expression.args, ', ')})"


def as_text(expression: sp.Expr) -> str:
    return _RatePrinter().doprint(expression)
