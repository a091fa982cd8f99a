"""What to write instead, for text that cannot be read as a rate."""

import re

_SWITCH = (
    "a rate has no conditions. To switch at a time, write a parameter, say `on`, and give it "
    "the value Schedule({0: 0, 30: 1}). To switch on a compartment, use min, max or tanh"
)

# The first pattern that is found in the text wins. A hint may refer to its pattern's groups.
_HINTS = [
    (
        r"\\|\$|[_^]\{|[\a\b\f\v]",  # in a plain string, Python reads "\beta" as a backspace
        "this is LaTeX, and a rate is plain arithmetic. Write beta_h*S*I/(a + b), with no "
        "backslashes or braces, '*' for each product and '/' for a fraction",
    ),
    (r"\b(?:np|numpy|math|sp|sympy)\.pi\b", "write pi as the number 3.14159265359"),
    (r"\b((?:np|numpy|math|sp|sympy)\.)(?i:(m)(in|ax))", r"write \2\3(a, b), without '\1'"),
    (r"\b((?:np|numpy|math|sp|sympy)\.)(\w+)", r"write '\2' without '\1'"),
    (r"[<>≤≥]|[=!]=|\bif\b.*\belse\b|\b(?i:heaviside|piecewise|step)\s*\(", _SWITCH),
    (r"=", "give the right-hand side alone, with no '='. A name is defined in `where`"),
    (r"[\[\]{}]", "only round brackets group, as in (1 - u). For an index, write S_1"),
    (r"\|", "write abs(x) for |x|"),
    (r"√", "write sqrt(x) for a square root"),
    (r"%", "write a percentage as a fraction, 0.05 for 5%"),
    (
        r"(?<!\w)(?!(?:exp|log|ln|sqrt|sin|cos|tanh|abs)\b)([^\W\d]\w*)\s*\(\s*t\s*\)",
        r"write '\1' without '(t)'. A compartment changes with time as it is; any other name "
        "does so if `where` defines it with t, or if its value is a Schedule",
    ),
]


def hint_for(text: str) -> str | None:
    for pattern, hint in _HINTS:
        if match := re.search(pattern, text):
            return match.expand(hint)
    return None


def comma_hint(text: str) -> str | None:
    """For a comma that separates no arguments of min or max."""
    if re.search(r"\d,\d", text):
        return "a number takes a decimal point and no comma: write 0.5 for 0,5, and 1000 for 1,000"
    return None
