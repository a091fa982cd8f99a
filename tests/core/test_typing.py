"""What people type: other spellings, other functions, and habits from other notations."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from hostvector import Flow, Infection, Model, ModelError

MICRO, MU = "\N{MICRO SIGN}", "\N{GREEK SMALL LETTER MU}"
a, X = sp.symbols("a X")


def supply(rate):
    return Model([Flow(None, "X", rate)], [])


def test_names_that_python_folds_are_matched():
    flows = [Infection("Sₕ", "Iₕ", "βₕ*Sₕ*Iₕ/Nₕ"), Flow("Iₕ", "Sₕ", f"{MICRO}*Iₕ")]
    listed = Model(flows, ["Iₕ"], {"Nh": "Sₕ + Iₕ"})
    equations = {"Sh": f"{MU}*Iₕ - βₕ*Sₕ*Iₕ/Nₕ", "Ih": f"βₕ*Sₕ*Iₕ/Nₕ - {MICRO}*Iₕ"}
    copied = Model.from_equations(equations, {"Iₕ": "βₕ*Sₕ*Iₕ/Nₕ"}, ["Iₕ"], {"Nh": "Sₕ + Iₕ"})
    values, start = eval(f"dict(βₕ=3, {MICRO}=2), dict(Sₕ=8, Iₕ=1)")
    for model in (listed, copied):
        assert model.r0(values, start) == pytest.approx(1.5)
        assert model.r0({"βₕ": 3, MICRO: 2}, start) == pytest.approx(1.5)
        run = model.sweep(values | {"βh": [3] * 9}, start, [0, 99, 100])
        assert (run["Iₕ"][0, -1], run["Nₕ"][0, -1]) == pytest.approx((3, 9))
        assert run.incidence("Iₕ", "Sₕ")[0, -1] == pytest.approx(6)


def test_two_letters_that_python_folds_stay_two():
    model = supply("ϕ - φ")
    assert model.simulate({"ϕ": 3, "φ": 1}, {}, [0, 1]).final["X"] == pytest.approx(2)
    with pytest.raises(ModelError, match="rename one"):
        model.simulate({"φ": 1}, {}, [0, 1])


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("a*ln(1 + t)", 4 * math.log(4) - 3),
        ("a*abs(t - 1)", 2.5),
        ("a*tanh(t)", math.log(math.cosh(3))),
        ("abs(a - X)", 1 - math.exp(-3)),
        ("a*tanh(1 - X/a)", 1 - math.asinh(math.sinh(1) * math.exp(-3))),
    ],
)
def test_ln_abs_and_tanh(rate, expected):
    model, many = supply(rate), np.linspace(1, 2, 40)
    assert model.simulate({"a": 1}, {}, [0, 3]).final["X"] == pytest.approx(expected)
    if "X/a" not in rate:
        assert model.sweep({"a": many}, {}, [0, 3]).final["X"] == pytest.approx(many * expected)


def test_abs_and_tanh_have_derivatives_and_are_typeset():
    model = supply("abs(X - a) + tanh(X)")
    assert model.jacobian[0].subs({X: 1.0, a: 2}) == pytest.approx(math.cosh(1) ** -2 - 1)
    assert r"\left|" in model._repr_latex_()


def test_a_parameter_may_have_the_name_of_a_later_function():
    model = supply("ln*ln(abs) + tanh")
    assert model.parameters == ("abs", "ln", "tanh")
    run = model.simulate({"ln": 2, "abs": math.e, "tanh": 3}, {}, [0, 1])
    assert run.final["X"] == pytest.approx(5)


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        (20, 20),
        (1e-7, 1e-7),
        (np.float64(0.3), 0.3),
        (np.int64(3), 3),
        (Fraction(1, 3), 1 / 3),
        (sp.pi * sp.Abs(-a) + sp.E, 2 * math.pi + math.e),
        (0.1 * sp.Max(sp.Symbol("a", positive=True), 1) * sp.Symbol("t"), 0.1),
    ],
)
def test_a_number_or_an_expression_is_a_rate(rate, expected):
    model = supply(rate)
    run = model.simulate(dict.fromkeys(model.parameters, 2), {}, [0, 1])
    assert set(model.parameters) <= {"a"}
    assert run.final["X"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rate", "hint"),
    [
        ("b*S(t)*I(t)", r"write 'S' without '\(t\)'"),
        (sp.Function("S")(sp.Symbol("t")), r"write 'S' without '\(t\)'"),
        ("cos(t)*b(1 - X)", "Write '[*]' for a product"),
        ("b*I(t - tau)", "for a delay, add a compartment"),
        ("a(T)*X", "define 'a' in `where`"),
        ("np.exp(-t)", "write 'exp' without 'np.'"),
        ("np.maximum(X, 0)", r"write max\(a, b\)"),
        ("cos(2*math.pi*t)", "3.14159"),
        ("Exp(X)", "'exp' in small letters"),
        (r"\frac{\beta S I}{N}", "LaTeX"),
        ("\beta*S", "LaTeX"),
        ("beta_{h}*S", "LaTeX"),
        ("0,5*X", "write 0.5 for 0,5"),
        ("exp(-0,5*t)", "write 0.5 for 0,5"),
        ("max(0,1)*a b", "operator is missing"),
        ("[1-u]*X", "round brackets"),
        ("u*(t>30)*X", r"Schedule\(\{0: 0, 30: 1\}\)"),
        ("u if late else 0", "Schedule"),
        ("dX/dt = a", "right-hand side alone"),
        ("|X|", r"abs\(x\)"),
        ("cos(2*pi*t)", "give it the value math.pi"),
        ("e^(-t)", r"write exp\(x\)"),
        (float("nan"), "finite and real"),
        (sp.I * a, "finite and real"),
        (sp.Symbol("a+b"), "cannot name"),
        (True, "A rate is text"),
    ],
)
def test_a_habit_from_elsewhere_gets_a_hint(rate, hint):
    with pytest.raises(ModelError, match=hint):
        supply(rate).simulate({}, {}, [0, 1])
