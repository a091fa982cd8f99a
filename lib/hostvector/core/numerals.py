"""Write a number for a reader, with no comma for thousands: in Indonesia it is the decimal mark."""

import re
from decimal import Decimal
from numbers import Integral
from typing import Any

NARROW_SPACE = "\N{NARROW NO-BREAK SPACE}"
PLAIN_EXPONENTS = range(-4, 9)  # other numbers are written with a power of ten
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def numeral(value: Any, digits: int = 7, *, maths: bool = False) -> str:
    """9500, 12 500, −0.0125 or 1.25×10⁻⁷, to `digits` significant digits.

    No digit before the point is rounded away, and an integer is exact. With `maths`, a power of
    ten is LaTeX between dollars.
    """
    whole = isinstance(value, Integral)
    number = Decimal(int(value) if whole else f"{float(value) + 0.0:.{digits}g}")
    if whole or not number.is_finite() or number.adjusted() in PLAIN_EXPONENTS:
        text = f"{float(value):.0f}" if not whole and number.adjusted() >= digits else f"{number:f}"
        return grouped(text.replace("-", "−").replace("Infinity", "∞"))
    mantissa, exponent = f"{number:e}".replace("+", "").split("e")
    if maths:
        return rf"${mantissa} \times 10^{{{exponent}}}$"
    return f"{mantissa.replace('-', '−')}×10{exponent.translate(_RAISED)}"


def grouped(text: str, space: str = NARROW_SPACE) -> str:
    """`text` with the thousands set apart in each number from 10000 up."""
    return re.sub(r"(?<![\d.])[1-9]\d{4,}", lambda n: f"{int(n[0]):_}".replace("_", space), text)
