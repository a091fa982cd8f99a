"""Checking an answer."""

import numpy as np
import pytest
import sympy as sp

import hostvector as hv


@pytest.mark.parametrize(
    ("right", "given", "said"),
    [
        (3.2468, 3.25, "Correct. You gave 3.25\n"),
        (3.2468, np.array([3.2468]), "Correct"),
        (0, 0.0, "Correct"),
        (1e-170, 0, "too small"),
        (3.2468, 3.3, "close, but too large"),
        (3.2468, 3.2468**2, "the square of"),
        (3.2468, 1 / 3.2468, "reciprocal"),
        (3.2468, -3.2468, "sign"),
        (3.2468, [1, 2], "one number"),
        (3.2468, float("nan"), "Not yet"),
        (3.2468, ..., "No answer yet"),
        (4.44288, "2*pi/sqrt(2)", "Correct. You gave 4.4429"),
        (0.740818, "e^(-0.3)", "Correct"),
        (0.356675, "-ln(0.7)", "Correct"),
        (0.356675, "0,357", "Correct"),
        (0.356675, "−ln(0,7)", "Correct"),
        (0.059, "5.9%", "Correct"),
        (5.9, "5,9 %", "Correct"),
        (9000, "9,000", "Correct"),
        (9000, "9 000", "Correct"),
        (2.121, "2,121", "Correct"),
        (1234.5, "1.234,5", "Correct"),
        (1234567, "1.234.567", "Correct"),
        (0.162, [0.162], "Correct"),
        (0.162, "[0.162]", "Correct"),
        (0.162, sp.solve(sp.Symbol("u") - 0.162), "Correct"),
        (5, "max(0,5)", "Correct"),
        (357, "0,357", "too small"),
        (9000, "9.000", "Correct. You gave 9000"),
        (2429, "2.429", "Correct. You gave 2429"),
        (2429, 2.429, "Not yet. Yours is too small."),
        (2429, "2.000", "read as 2000. Yours is too small."),
        (2.89, "1,586", "read as 1.586. Yours is too small."),
        (1200, "1,586", "read as 1586. Yours is too large."),
        (123456, "123456", "You gave 123\u202f456"),
        (3.46, (3, 46), "Python needs a decimal point"),
        ("a/2", "0,5*a", "Correct"),
        (900, "9,00", "Not yet"),
        (0.059, "0.059%", "leave out the % sign"),
        (0.059, "59%", "too large"),
        (0.059, "5.9", "100 times too large"),
        (0.99, 99, "give a fraction"),
        (2.89, 289, "Not yet. Yours is too large."),
        (59, 0.59, "give a percentage"),
        (11500, 115, "Not yet. Yours is too small."),
        ("100*a/b", "a/b", "give a percentage"),
        (1.2, "[1, 2]", "one number"),
        (0.162, [0.162, 5], "one number"),
        (0.162, [], "one number"),
        (0.162, "%", "Not yet"),
        (0.162, "e^e^e^e^e", "Not yet"),
        (2 * sp.pi / sp.Symbol("w"), "2*pi/w", "Correct"),
        ("1 - exp(-a)", "1 - e^(-a)", "Correct"),
        ("e*a", "exp(1)*a", "also depends on 'e'"),
        ("log(a)/βₕ", "ln(a)/βh", "Correct"),
        ("a/(mu + u)", "1/(mu/a + u/a)", "Correct"),
        ("a/(mu + u)", sp.Symbol("a", positive=True) / sum(sp.symbols("u mu")), "Correct"),
        ("a/(mu + u)", "a/mu", "also depends on 'u'"),
        ("a/(mu + u)", "a/(m + u)", "yours has 'm'"),
        ("a/(mu + u)", "2*a/(mu + u)", "constant factor"),
        ("a/(mu + u)", "a/mu + u", "the form is not"),
        ("a/(mu + u)", "a/(mu u)", "operator is missing"),
    ],
)
def test_the_message_helps_and_keeps_the_answer_back(capsys, right, given, said):
    key = hv.seal(right)
    hv.check(given, key)
    message = capsys.readouterr().out
    assert said in message
    assert "Correct" in said or str(right) not in message + key


def test_the_hint_comes_only_with_a_wrong_answer(capsys):
    for answer in (..., 10.9, 12):
        hv.check(answer, hv.seal(10, tolerance=0.1), hint="Count again.")
    lines = capsys.readouterr().out.splitlines()
    assert ["Count again." in line for line in lines] == [False, False, True]


@pytest.mark.parametrize("parts", [(4, 1), (2, 89), (1, 234, 567), (-0, 5 * sp.Symbol("a"))])
def test_a_decimal_comma_in_the_call_is_explained(capsys, parts):
    key = hv.seal(4.1)
    hv.check(*parts, key)
    hv.check(*parts, key, hint="Count again.")
    hv.check(*parts, key=key)
    assert capsys.readouterr().out.count("Not yet. Python needs a decimal point") == 3


def test_a_damaged_key_is_named():
    with pytest.raises(hv.ModelError, match="key is damaged"):
        hv.check(1, hv.seal(1)[:-5])
