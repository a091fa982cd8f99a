"""Check the answer to an exercise without showing the solution."""

import base64
import cmath
import functools
import json
import math
import re
import zlib
from collections.abc import Callable
from typing import Any, ParamSpec

import numpy as np
import sympy as sp

from ..core.agreement import as_formula, sample_point
from ..core.errors import ModelError, quoted
from ..core.language import tr, translatable
from ..core.numerals import numeral
from ..core.parsing import parse, spelt_as

# The answer boxes of the site get these too, and choose among them by the same rules.
FEEDBACK = {
    "right": translatable("Correct. You gave {answer}"),
    "wrong": translatable("Not yet."),
    "read": translatable("Your answer was read as {answer}."),
    "hint": translatable("Hint: {hint}"),
    "number": translatable("The answer is one number, such as 0.25, 1/4 or 2.5e-1, with no unit."),
    "formula": translatable("The answer is a formula in {names}. Write * for each product."),
    "extra": translatable("The answer is a formula in {names}; yours has {extra}."),
    "missing": translatable("The answer also depends on {names}."),
    "factor": translatable("Yours differs from the answer by a constant factor."),
    "form": translatable("The symbols are right, but the form is not."),
    "large": translatable("Yours is too large."),
    "small": translatable("Yours is too small."),
    "slightly large": translatable("Yours is close, but too large."),
    "slightly small": translatable("Yours is close, but too small."),
    "sign": translatable("Check the sign."),
    "square": translatable("Yours is the square of the answer."),
    "root": translatable("Yours is the square root of the answer."),
    "reciprocal": translatable("Yours is the reciprocal of the answer. Is it a rate or a time?"),
    "percentage": translatable("Yours is 100 times too large: give a fraction, not a percentage."),
    "fraction": translatable("Yours is 100 times too small: give a percentage, not a fraction."),
    "percent sign": translatable("Yours is 100 times too small: leave out the % sign."),
    "complement": translatable("Yours is one minus the answer."),
}
_COMMA = translatable("Python needs a decimal point, and no comma: write 2.89, not 2,89.")
_SLIPS: dict[str, Callable[[complex], complex]] = {
    "sign": lambda x: -x,
    "square": lambda x: x * x,
    "root": cmath.sqrt,
    "reciprocal": lambda x: 1 / x,
    "percentage": lambda x: 100 * x,
    "fraction": lambda x: x / 100,
    "complement": lambda x: 1 - x,
}
# The largest right answer that could be the fraction, or the percentage, that a slip asks for.
_LARGEST_ANSWER = {"percentage": 1, "fraction": 100}
_CONSTANTS = {"pi": sp.pi, "π": sp.pi, "e": sp.E}
# A number whose thousands may be set apart, and what sets them apart.
_GROUPED = [
    (r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", ","),
    (r"[-+]?[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?", r"\s"),
    (r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?", r"\."),
]
_P = ParamSpec("_P")


def seal(answer: Any, tolerance: float = 0.005) -> str:
    """The key that `check` needs for a number or a formula.

    A number passes within the relative `tolerance`. A key keeps the answer out of sight but
    not out of reach, so it suits practice and not examinations.
    """
    formula = as_formula(answer)
    names = sorted(symbol.name for symbol in formula.free_symbols)
    values = [f"{x.real:.7g}{x.imag:+.7g}j".removesuffix("+0j") for x in _values(formula, names)]
    record = json.dumps([" ".join(names), " ".join(values), 1e-5 if names else tolerance])
    return base64.urlsafe_b64encode(zlib.compress(record.encode())).decode().rstrip("=")


def unseal(key: str) -> tuple[list[str], list[complex], float]:
    """The symbols of a key's answer, its values at the sample points, and its tolerance."""
    try:
        names, values, tolerance = json.loads(
            zlib.decompress(base64.urlsafe_b64decode(key + "==="))
        )
        return names.split(), [complex(x) for x in values.split()], tolerance
    except (AttributeError, TypeError, ValueError, zlib.error):
        raise ModelError("This key is damaged. Copy it again from the exercise.") from None


def _noticing_commas(function: Callable[_P, None]) -> Callable[_P, None]:
    """Python reads `check(2,89, key)` as a call with one argument too many."""

    @functools.wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> None:
        if len(args) + ("key" in kwargs) > 2 and not isinstance(args[1], str):
            print(tr(FEEDBACK["wrong"]), tr(_COMMA))
        else:
            function(*args, **kwargs)

    return wrapper


@_noticing_commas
def check(answer: Any, key: str, hint: str = "") -> None:
    """Say whether `answer` is right, and if not, what may have gone wrong.

    A formula may be a SymPy expression, or text such as "a*b/(mu + u)". A number may be text
    too: "2*pi/sqrt(2)", "5.9%", "9 000" or "0,357".
    """
    names, expected, tolerance = unseal(key)
    if answer is ... or answer is None:
        print(tr("No answer yet. Put your answer in the place of `...`."))
        return
    readings, reason = [], ""
    for reading in _readings(answer, is_number=not names):
        try:
            formula = _formula(reading, names)
            used = sorted(symbol.name for symbol in formula.free_symbols)
            readings.append((formula, _values(formula, [*names, *used])[: len(expected)]))
        except (AttributeError, TypeError, ValueError, OverflowError) as error:
            reason = str(error) if isinstance(error, ModelError) else ""
    if not readings:
        is_split = isinstance(answer, tuple) and {*map(type, answer)} == {int}  # x = 2,89
        remarks = [_expected_kind(names), tr(_COMMA) if is_split else reason]
    else:
        formula, given = min(readings, key=lambda each: _distance(each[1][0], expected[0]))
        shown = formula if formula.free_symbols else numeral(given[0].real, 5)
        if _agree(given, expected, tolerance):
            print(tr(FEEDBACK["right"], answer=shown))
            return
        read = tr(FEEDBACK["read"], answer=shown) if len(readings) > 1 else ""
        fault = _wrong_symbols(formula, names) or tr(FEEDBACK[_slip(given, expected, tolerance)])
        if isinstance(answer, str) and "%" in answer and fault == tr(FEEDBACK["fraction"]):
            fault = tr(FEEDBACK["percent sign"])
        remarks = [read, fault]
    remarks.append(hint and tr(FEEDBACK["hint"], hint=hint))
    print(tr(FEEDBACK["wrong"]), *filter(None, remarks))


def _readings(answer: Any, is_number: bool) -> list[Any]:
    """What an answer may mean: "2,429" and "2.429" are each 2429 or 2.429, by the country."""
    if isinstance(answer, np.ndarray | sp.MatrixBase) or hasattr(answer, "to_numpy"):
        answer = np.ravel(answer).tolist()
    if isinstance(answer, list | tuple | set | sp.FiniteSet) and len(answer) == 1:
        return _readings(next(iter(answer)), is_number)
    if not isinstance(answer, str):
        return [answer]
    text = answer.strip().replace("−", "-")
    if listed := re.fullmatch(r"\[([^][]*)\]", text):
        return [text.split(",")] if ", " in text else _readings(listed[1], is_number)
    number = text.removesuffix("%").strip() if is_number else text
    texts = [number if re.search("min|max", number) else re.sub(r"(?<=\d),(?=\d)", ".", number)]
    for pattern, thousands in _GROUPED:
        if re.fullmatch(pattern, number):
            texts.append(re.sub(thousands, "", number).replace(",", "."))
    if number == text:
        return texts
    # The key may hold the percentage itself; but below 1 it is likelier to hold a fraction.
    whole = [text for text in texts if re.fullmatch(r"[-+]?[1-9]\d*(\.\d*)?", text)]
    return [f"({text})/100" for text in texts] + whole


def _formula(answer: Any, names: list[str]) -> sp.Expr:
    """`names` are the symbols of the right answer, in which pi or e may be parameters."""
    if isinstance(answer, str):
        answer = parse(answer, {name: _CONSTANTS[name] for name in _CONSTANTS.keys() - names})
    formula = as_formula(answer)
    return formula.xreplace({s: sp.Symbol(spelt_as(s.name, names)) for s in formula.free_symbols})


def _values(formula: sp.Expr, names: list[str]) -> list[complex]:
    trials = range(2 if names else 1)
    return [complex(formula.xreplace(sample_point(names, trial))) for trial in trials]


def _distance(x: complex, y: complex) -> float:
    """How many times larger or smaller, on a logarithmic scale. Rounding keeps a tie a tie."""
    return round(abs(math.log(abs(x)) - math.log(abs(y))), 9) if x and y else abs(x - y)


def _agree(given: list[complex], expected: list[complex], tolerance: float) -> bool:
    pairs = zip(given, expected, strict=True)
    return all(cmath.isclose(x, y, rel_tol=tolerance, abs_tol=0 if y else 1e-9) for x, y in pairs)


def _expected_kind(names: list[str]) -> str:
    return tr(FEEDBACK["formula"], names=quoted(names)) if names else tr(FEEDBACK["number"])


def _wrong_symbols(formula: sp.Expr, names: list[str]) -> str:
    used = {symbol.name for symbol in formula.free_symbols}
    if extra := quoted(sorted(used.difference(names))):
        return tr(FEEDBACK["extra" if names else "number"], names=quoted(names), extra=extra)
    missing = quoted(name for name in names if name not in used)
    return missing and tr(FEEDBACK["missing"], names=missing)


def _slip(given: list[complex], expected: list[complex], tolerance: float) -> str:
    """The entry of FEEDBACK for wrong values. A formula has two, and a number one."""
    for name, slip in _SLIPS.items():
        if len(expected) == 1 and abs(expected[0]) > _LARGEST_ANSWER.get(name, math.inf):
            continue
        if all(given) and all(expected) and _agree(given, [*map(slip, expected)], tolerance):
            return name
    if len(expected) > 1:
        in_step = cmath.isclose(given[0] * expected[1], given[1] * expected[0], rel_tol=1e-5)
        return "factor" if in_step else "form"
    side = "large" if given[0].real > expected[0].real else "small"
    return f"slightly {side}" if cmath.isclose(given[0], expected[0], rel_tol=0.05) else side
