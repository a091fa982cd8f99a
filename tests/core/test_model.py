"""Writing a model: rates, names, equations, and the slips that can be made in them."""

import pickle
import subprocess
import sys

import pytest
import sympy as sp

from hostvector import Flow, Infection, Model, ModelError
from literature import CASES, SIR, SIR_TOTAL, SIR_VALUES

a, b, c, X = sp.symbols("a b c X")


def read(rate, where=None):
    return Model([Flow(None, "X", rate)], [], where).equations["X"]


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("a - b - c", a - b - c),
        ("a/b/c*X", a * X / (b * c)),
        ("-a^2", -(a**2)),
        ("a^b^c", a ** (b**c)),
        ("a**-2 + .5e1", a**-2 + 5),
        ("a·b × (1 − X)²", a * b * (1 - X) ** 2),
        ("min(a, max(b, 0.1))", sp.Min(a, sp.Max(b, sp.Rational(1, 10)))),
        ("exp(-a)*sqrt(b)\n + log(c)", sp.exp(-a) * sp.sqrt(b) + sp.log(c)),
    ],
)
def test_a_rate_is_read_as_arithmetic(rate, expected):
    assert read(rate) == expected


@pytest.mark.parametrize(
    ("name", "typeset"),
    [(name, name) for name in "EISNQ"]
    + [(name, "\\" + name) for name in ["beta", "gamma", "zeta", "lambda", "pi"]]
    + [("μ_h", r"\mu_{h}"), ("local", r"\mathit{local}"), ("p0", "p_{0}"), ("None", "None")],
)
def test_every_name_is_a_plain_symbol(name, typeset):
    as_rate = Model([Flow(None, "X", name)], [])
    assert as_rate.equations["X"] == sp.Symbol(name)
    assert as_rate.simulate({name: 2}, {}, [0, 3]).final["X"] == pytest.approx(6)
    assert typeset in as_rate._repr_latex_()
    as_class = Model([Infection(None, name, f"3*{name}"), Flow(name, None, name)], [name])
    assert (as_class.r0({}), as_class.r0_formula()) == (3, 3)


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("beta S I", "operator is missing before 'S'"),
        ("2beta", "operator is missing before 'beta'"),
        ("a*(1 - X", "never closed"),
        ("a)", "closes no bracket"),
        ("a*", "ends where"),
        ("", "ends where"),
        ("os.system('x')", "'.' has no place"),
        ("S.real", "'.' has no place"),
        ("beta(1 - X)", "'beta' is none of the functions"),
        ("exp", "needs brackets"),
        ("exp(a, b)", "one argument"),
        ("a/(b - b)", "divides by zero"),
        ("sqrt(-1)", "not a real number"),
        ("(-8)^(1/3)", "not a real number"),
        (None, "A rate is text"),
        ("9^9^9^9", "limit"),
        ("((9*X)^999)^999", "limit"),
        ("exp(1e9*log(9*X))", "limit"),
        ("exp(exp(exp(9)))", "limit"),
        ("1e999999999", "limit"),
        ("(" * 200 + "a" + ")" * 200, "limit"),
        ("-" * 2000 + "a", "limit"),
        ("a+" * 5000 + "a", "limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_rate_that_is_not_arithmetic_is_refused(rate, message):
    with pytest.raises(ModelError, match=message):
        read(rate)


def test_an_awkward_power_of_a_number_is_read_promptly():
    assert float(read("12^0.123456789*0.999^365")) == pytest.approx(12**0.123456789 * 0.999**365)


def test_where_entries_use_one_another_in_any_order():
    assert read("p", {"p": "2*q", "q": "a + X"}) == 2 * (a + X)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: read("p", {"p": "q", "q": "p + 1"}), "circle: '[pq]' → '[pq]'"),
        (lambda: read("w0", {f"w{i}": f"w{i + 1}*(1 + w{i + 1})" for i in range(40)}), "limit"),
        (lambda: read("X", {"X": "a"}), "both a compartment and"),
        (lambda: Model(SIR, ["i"]), "Did you mean 'I'"),
        (lambda: Model(SIR, ["R"]), "leads to 'I', which `infected` does not list"),
        (lambda: Model(SIR, "I"), "list of compartments"),
        (lambda: Model([("S", "I", "a")], []), "is no flow"),
        (lambda: Model([], []), "at least one flow"),
        (lambda: Model([Flow(None, f"X{i}", "a") for i in range(500)], []), "size limit"),
        (lambda: Flow("S", "S", "a"), "back to it"),
        (lambda: Flow("S h", None, "a"), "cannot name a compartment"),
        (lambda: Flow("t", None, "a"), "means time"),
        (lambda: Model.from_equations({"I_h": "-I_h"}, {"Ih": "a"}, []), "Did you mean 'I_h'"),
        (lambda: Model([Flow("S_h", None, "S_H")], []).r0({}), "did you mean 'S_h'"),
    ],
)
@pytest.mark.filterwarnings("ignore:The model has both")
def test_a_slip_in_a_model_is_named(make, message):
    with pytest.raises(ModelError, match=message):
        make()


def test_equations_and_jacobian_follow_from_the_flows():
    model = Model(SIR, ["I"])
    S, I, N, beta, gamma = sp.symbols("S I N beta gamma")
    assert (model.compartments, model.parameters) == (("S", "I", "R"), ("N", "beta", "gamma"))
    assert model.equations["I"] == beta * S * I / N - gamma * I
    assert model.jacobian[1, :].tolist() == [[beta * I / N, beta * S / N - gamma, 0]]


def test_a_model_cannot_be_changed_but_can_be_extended_and_pickled():
    model = Model(SIR, ["I"], SIR_TOTAL)
    with pytest.raises(AttributeError):
        model.infected = ()
    model.equations.clear()
    waning = model.with_flows(Flow("R", "S", "a*R"))
    assert waning.equations["R"] - model.equations["R"] == -a * sp.Symbol("R")
    assert pickle.loads(pickle.dumps(waning)) == waning != model


def test_equations_give_the_same_model_as_flows():
    equations = {"S": "-beta*S*I/N", "I": "(beta*S/N - gamma)*I", "R": "gamma*I"}
    twin = Model.from_equations(equations, {"I": "beta*S*I/N"}, ["I"], SIR_TOTAL)
    model, start = Model(SIR, ["I"], SIR_TOTAL), {"S": 999, "I": 1}
    assert [(type(f), f.source, f.target) for f in twin.flows] == [
        (Infection, "S", "I"),
        (Flow, "I", "R"),
    ]
    for more, values in [((), SIR_VALUES), ([Flow("R", "S", "w*R")], SIR_VALUES | {"w": 0.01})]:
        one, other = twin.with_flows(*more), model.with_flows(*more)
        assert one.r0(values, start) == pytest.approx(3)
        expected = other.equilibria(values, start)[-1].state
        assert one.equilibria(values, start)[-1].state == pytest.approx(expected)
        expected = other.simulate(values, start, [0, 50]).final
        assert one.simulate(values, start, [0, 50]).final == pytest.approx(expected)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_flows_recovered_from_equations_add_up_to_them(case):
    new = {f.target: f.rate for f in case.model.flows if isinstance(f, Infection)}
    twin = Model.from_equations(case.model.equations, new, case.model.infected, case.model.where)
    again = Model(twin.flows, twin.infected, twin.where)
    for name, rhs in case.model.equations.items():
        assert sp.cancel(again.equations[name] - rhs) == 0


def test_the_library_loads_neither_sphinx_nor_the_widgets():
    code = "import sys, hostvector as hv; hv.papers.zika; hv.Claims; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "sympy" in loaded
    assert not {"sphinx", "ipywidgets", "anywidget", "matplotlib"} & set(loaded)


def test_an_infection_from_an_eliminated_compartment_has_no_source():
    model = CASES["Ross in proportions"].model
    assert [(f.source, f.target) for f in model.flows] == [
        (None, "x"),
        (None, "y"),
        ("x", None),
        ("y", None),
    ]


def test_a_loss_that_is_only_partly_infection_is_not_taken_for_a_birth():
    equations = {"S": "Lambda - beta*S*I", "I": "theta*beta*S*I - mu*I"}
    model = Model.from_equations(equations, {"I": "theta*beta*S*I"}, ["I"])
    assert [flow.rate for flow in model.flows if flow.source is None] == ["Lambda"]
