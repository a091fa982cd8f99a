"""Turn the text of a rate into a SymPy expression, without ever running it as Python."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Literal
from unicodedata import normalize

import sympy as sp

from .errors import ModelError
from .hints import comma_hint, hint_for

MAX_CHARACTERS = 5_000
MAX_DEPTH = 50
MAX_NODES = 20_000
MAX_EXPONENT = 1_000
LARGEST = sp.Float("1e308")

TIME = sp.Symbol("t")
FUNCTIONS = {
    "exp": sp.exp,
    "log": sp.log,
    "sqrt": sp.sqrt,
    "sin": sp.sin,
    "cos": sp.cos,
    "min": sp.Min,
    "max": sp.Max,
}
# These are functions only before a bracket, and plain names elsewhere. SymPy's own Abs has no
# usable derivative for a symbol that might be complex.
ALSO_FUNCTIONS = {"ln": sp.log, "tanh": sp.tanh, "abs": lambda x: sp.Max(x, -x)}

_PASTED = str.maketrans(
    {"−": "-", "–": "-", "·": "*", "⋅": "*", "∙": "*", "×": "*", "∗": "*", "÷": "/"}
    | {"²": "^2", "³": "^3"}
)
ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar"}  # combining marks
NAME = rf"[^\W\d][\w{''.join(ACCENTS)}]*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|{NAME}|\*\*|\S")


def check_name(name: object, role: str) -> str:
    """Return `name` if a rate could refer to it."""
    if not isinstance(name, str) or not re.fullmatch(NAME, name.translate(_PASTED)):
        raise ModelError(f"{name!r} cannot name {role}. Use letters, digits and '_', as in 'S_h'.")
    if name == "t" or name in FUNCTIONS:
        meaning = "time" if name == "t" else "a function"
        raise ModelError(f"{name!r} cannot name {role}: in a rate it means {meaning}.")
    return name


def names_in(text: str) -> list[str]:
    """The names that a rate uses, even those that cancel, in order of appearance."""
    tokens = _TOKEN.findall(text.translate(_PASTED))
    names = (token for token, after in pairwise([*tokens, ""]) if after != "(")
    return [name for name in dict.fromkeys(names) if name != "t" and re.fullmatch(NAME, name)]


def spelt_as(name: str, known: Collection[str]) -> str:
    """The one known name that Python takes for the same as `name`, or else `name` itself.

    Python folds the names in source code, so that dict(βₕ=1) has the key "βh".
    """
    if name in known or not isinstance(name, str):
        return name
    alike = [other for other in known if folded(other) == folded(name)]
    return alike[0] if len(alike) == 1 else name


def folded(name: str, form: Literal["NFC", "NFKC"] = "NFKC") -> str:
    return normalize(form, name.replace("\N{COMBINING OVERLINE}", "\N{COMBINING MACRON}"))


def respelt(text: str, spellings: Mapping[str, str]) -> str:
    """`text` with some of its names replaced."""
    if not spellings.keys() & names_in(text):
        return text
    return _TOKEN.sub(lambda token: spellings.get(token[0], token[0]), text.translate(_PASTED))


def parse(text: object, definitions: Mapping[str, sp.Expr] | None = None) -> sp.Expr:
    """Read arithmetic. Names become plain symbols, or whatever `definitions` has for them."""
    if not isinstance(text, str):
        raise ModelError(f"A rate is text, such as 'mu*S'; got {text!r:.80}.")
    used = [name for name in names_in(text) if name in definitions] if definitions else []
    return _parse(text, *((name, (definitions or {})[name]) for name in used))


def written_terms(text: str) -> list[sp.Expr]:
    """The terms of a text that `parse` accepts, before like terms are added up."""
    return _Parser(text, {}).terms()


@lru_cache(maxsize=8192)
def _parse(text: str, *definitions: tuple[str, sp.Expr]) -> sp.Expr:
    return _Parser(text, dict(definitions)).read()


class _Parser:
    """Recursive descent: a sum of products of signed powers of atoms."""

    def __init__(self, text: str, definitions: Mapping[str, sp.Expr]) -> None:
        self.text = text
        self.definitions = definitions
        self.depth = 0
        self.sizes: dict[sp.Basic, tuple[int, int]] = {}
        if len(text) > MAX_CHARACTERS:
            raise self.error(f"it is longer than the limit of {MAX_CHARACTERS} characters")
        self.tokens = _TOKEN.findall(text.translate(_PASTED))[::-1]

    def error(self, reason: str) -> ModelError:
        shown = self.text if len(self.text) <= 120 else self.text[:117] + "..."
        return ModelError(f"Cannot read {shown!r}: {reason}.")

    def unreadable(self, reason: str) -> ModelError:
        """A habit from another notation says more about the cause than the token at hand does."""
        return self.error(hint_for(self.text) or reason)

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in wanted else None

    def unexpected(self) -> ModelError:
        if not self.tokens:
            return self.error("a bracket is never closed")
        token = self.tokens[-1]
        if token == "(" or re.fullmatch(f"{NAME}|{_NUMBER}", token):
            return self.unreadable(
                f"an operator is missing before {token!r}. Write '*' for a product"
            )
        if token == ")":
            return self.error("a ')' closes no bracket")
        if token == "," and (hint := comma_hint(self.text)):
            return self.error(hint)
        return self.unreadable(f"{token!r} has no place here. Use numbers, names and + - * / ^ ( )")

    def read(self) -> sp.Expr:
        expression = self.sum()
        if self.tokens:
            raise self.unexpected()
        return self.checked(expression)

    def sum(self) -> sp.Expr:
        return sp.Add(*self.terms())

    def terms(self) -> list[sp.Expr]:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return terms

    def product(self) -> sp.Expr:
        factors = [self.signed()]
        while operator := self.take("*", "/"):
            factors.append(self.signed() if operator == "*" else self.checked(1 / self.signed()))
        return sp.Mul(*factors)

    def signed(self) -> sp.Expr:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.error(f"it is nested deeper than the limit of {MAX_DEPTH} levels")
        if sign := self.take("+", "-"):
            result = self.signed() if sign == "+" else -self.signed()
        else:
            result = self.atom()
            if self.take("^", "**"):
                result = self.checked(self.checked(result) ** self.exponent(self.signed()))
        self.depth -= 1
        return result

    def exponent(self, power: sp.Expr) -> sp.Expr:
        """SymPy works out powers of numbers exactly, which for some would take for ever."""
        for term in sp.Add.make_args(power):
            size = term if term.is_number else term.as_coeff_Mul()[0]
            if abs(size) > MAX_EXPONENT:
                raise self.error(f"an exponent is past the limit of {MAX_EXPONENT}")
        awkward = (number for number in power.atoms(sp.Rational) if number.q > 12)
        return power.xreplace({number: sp.Float(number, 17) for number in awkward})

    def atom(self) -> sp.Expr:
        if not self.tokens:
            raise self.error("it ends where a number or a name should follow")
        if self.take("("):
            return self.bracketed(self.sum)
        token = self.tokens.pop()
        if re.fullmatch(_NUMBER, token):
            if len(token) > 100 or abs(int(token.lower().partition("e")[2] or 0)) > 308:
                raise self.error("a number is past the limits of 100 digits and 1e±308")
            return sp.Rational(token)
        if not re.fullmatch(NAME, token):
            raise self.unreadable(f"{token!r} stands where a number or a name should")
        if token in FUNCTIONS:
            if not self.take("("):
                raise self.unreadable(f"{token!r} is a function, and needs brackets")
            return self.bracketed(lambda: self.call(token))
        if self.take("("):
            if token in ALSO_FUNCTIONS:
                return self.bracketed(lambda: self.call(token))
            raise self.unreadable(self.no_function(token))
        return self.definitions.get(token, sp.Symbol(token))

    def no_function(self, name: str) -> str:
        known = FUNCTIONS | ALSO_FUNCTIONS
        if name.lower() in known:
            return f"write {name.lower()!r} in small letters"
        reason = (
            f"{name!r} is none of the functions {', '.join(known)}. Write '*' for a product, or "
            f"define {name!r} in `where` and use it without brackets"
        )
        if self.tokens[-2:] == ["-", "t"]:
            reason += (
                ". A compartment cannot be read at an earlier time: for a delay, add a compartment"
            )
        return reason

    def bracketed(self, inside: Callable[[], sp.Expr]) -> sp.Expr:
        result = inside()
        if not self.take(")"):
            raise self.unexpected()
        return result

    def call(self, name: str) -> sp.Expr:
        arguments = [self.checked(self.sum())]
        while self.take(","):
            arguments.append(self.checked(self.sum()))
        if name in ("min", "max"):
            if not 2 <= len(arguments) <= 10:
                raise self.error(f"{name!r} takes from two to ten arguments")
        elif len(arguments) != 1:
            raise self.error(comma_hint(self.text) or f"{name!r} takes one argument")
        elif name == "exp" and arguments[0].has(sp.log):  # exp(n*log(x)) is a power
            arguments = [self.exponent(arguments[0])]
        return self.checked((FUNCTIONS | ALSO_FUNCTIONS)[name](*arguments))

    def checked(self, expression: sp.Expr) -> sp.Expr:
        nodes, depth = self.size(expression)
        if nodes > MAX_NODES or depth > 2 * MAX_DEPTH:
            raise self.error("written out in full, it is past the size limit")
        if expression.is_Symbol:
            return expression
        if expression.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
            raise self.error("it divides by zero, or takes the logarithm of zero")
        if expression.has(sp.I) or (expression.is_number and not expression.is_real):
            raise self.error("it is not a real number")
        numbers = expression.atoms(sp.Number) | ({expression} if expression.is_number else set())
        if any(
            abs(n.p) > 10**308 * n.q if n.is_Rational else abs(n.evalf()) > LARGEST for n in numbers
        ):
            raise self.error("a number in it is past the limit of 1e308")
        for power in expression.atoms(sp.Pow):
            self.exponent(power.exp)
        long = (n for n in numbers if n.is_Rational and max(abs(n.p), n.q).bit_length() > 200)
        return expression.xreplace({number: sp.Float(number, 17) for number in long})

    def size(self, expression: sp.Basic) -> tuple[int, int]:
        """Nodes and depth, remembered, because `where` entries can double a tree at each step."""
        if expression not in self.sizes:
            parts = [self.size(argument) for argument in expression.args]
            depth = max((part[1] for part in parts), default=0)
            self.sizes[expression] = 1 + sum(part[0] for part in parts), 1 + depth
        return self.sizes[expression]
