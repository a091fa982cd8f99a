"""Derived formulas agree with the chapters, with reference values, and with the equations."""

import re
from itertools import chain
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq

from further import typed
from hostvector import Flow, Infection, Model, ModelError, symbolic
from hostvector.display.maths import A4_WIDTH, width
from hostvector.papers import dengue_double_infection, dengue_fogging, west_nile, yellow_fever, zika
from literature import CASES
from thesis_models import aquatic, deaths, fatal, hopf

SEVEN = {
    "fogging": dengue_fogging,
    "West Nile": west_nile,
    "yellow fever": yellow_fever,
    "Zika": zika,
    "double infection": dengue_double_infection,
    "fatal": fatal,
    "aquatic": aquatic,
}


def endemic_states(model, values, initial=None):
    """The equilibria that the formulas give, read as the manual says."""
    found = model.endemic_formula(initial)
    trials = [values]
    if found.unknown is not None:
        coefficients = sp.Poly(found.polynomial, found.unknown).all_coeffs()
        roots = np.roots([found.evaluate(c, values, initial) for c in coefficients])
        trials = [values | {found.unknown: x} for x in sorted(roots[roots.imag == 0].real) if x > 0]
    states = [{y: found.evaluate(x, v, initial) for y, x in found.state.items()} for v in trials]
    return [state for state in states if min(state.values()) >= 0]


def by_hand(lines, values):
    """Formulas typed as `name = text`, one a line, each of which may use those before it."""
    known = dict(values)
    for line in lines.strip().splitlines():
        name, text = line.strip().split(" = ")
        known[name] = eval(text, {}, known)
    return known


# As each chapter has them, after its corrections: the disease-free and the endemic equilibrium.
CHAPTERS = {
    "fogging": (
        {"u": 0.3},
        "S_h = A_h/mu_h \n S_v = A_v/(mu_v + u)",
        """
        g = gamma_h + mu_h
        m = mu_v + u
        top = b**2*beta_h*beta_v*A_h*A_v - mu_h*g*m**2*N_h**2
        first = b*beta_v*A_h + g*m*N_h
        second = b*beta_h*A_v + mu_h*m*N_h
        S_h = N_h*m*first/(b*beta_v*second)
        I_h = top/(b*beta_v*g*second)
        R_h = (g - mu_h)*top/(b*beta_v*mu_h*g*second)
        S_v = N_h*g*second/(b*beta_h*first)
        I_v = top/(b*beta_h*m*first)
        """,
    ),
    "yellow fever": (
        {},
        "S_h = A_h/mu_h \n S_v = A_v/mu_v",
        """
        alpha = BP_h/N_h**2
        beta = BP_v/N_h**2
        cd = (theta_h + mu_h)*(delta_h + mu_h1)
        e = theta_v + mu_v
        Delta = alpha*beta*theta_h*theta_v*A_h*A_v*N_h**2 - mu_h*mu_v**2*cd*e
        first = beta*theta_h*N_h*A_h + mu_v*cd
        second = A_v*N_h*alpha*theta_v + e*mu_v*mu_h
        S_h = e*mu_v*first/(beta*theta_h*second)/N_h
        I_h = Delta/(beta*cd*second)/N_h
        S_v = cd*second/(alpha*theta_v*first)/N_h
        I_v = Delta/(alpha*mu_v*e*first)/N_h
        """,
    ),
    "Zika": (
        {},
        "s_h = 1 \n s_v = 1",
        """
        w = mu_v + alpha_v
        y = mu_h + alpha_h
        g = mu_h + gamma_h
        r = A*alpha_v*beta_h*epsilon
        u = epsilon*beta_v*N_h
        z = N_h + m
        i_h = mu_h*(alpha_h*u*r - mu_v**2*g*w*y*z**2)/(u*g*y*(mu_h*mu_v*w*z + r))
        k = u*i_h + mu_v*z
        s_h = mu_h*mu_v*z/(r*u*i_h/(w*k) + mu_h*mu_v*z)
        e_h = mu_h*u*r*i_h/(y*(u*r*i_h + mu_h*mu_v*z*w*k))
        s_v = mu_v*z/k
        i_v = u*alpha_v*i_h/(w*k)
        """,
    ),
    "double infection": (
        {"mu_v": 0.15},
        "S_h = mu_h/(mu_h + p) \n R_h = 1 - S_h \n S_v = 1",
        """
        q = mu_h + p
        k_v = T_ev + mu_v
        U = C_hv*T_eh*mu_h
        W = n*C_vh*T_ev
        K = (T_eh + mu_h)*(gamma_h + mu_h)*mu_v
        Delta = U*W - q*k_v*K
        S_h = k_v*(U + K)/(C_hv*T_eh*(W + q*k_v))
        E_v = mu_v*Delta/(W*k_v*(U + K))
        I_v = T_ev*Delta/(W*k_v*(U + K))
        """,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CHAPTERS)
def test_the_equilibria_are_those_of_the_chapter(name):
    paper, (changes, free, endemic) = SEVEN[name], CHAPTERS[name]
    values = paper.parameters | changes
    found, expected = paper.model.disease_free_formula(), by_hand(free, values)
    for y, size in found.state.items():
        assert found.evaluate(size, values) == pytest.approx(expected.get(y, 0), rel=1e-10)
    (state,), expected = endemic_states(paper.model, values), by_hand(endemic, values)
    assert len(shared := state.keys() & expected) >= 3
    assert {y: state[y] for y in shared} == pytest.approx({y: expected[y] for y in shared}, 1e-8)
    assert paper.model.endemic_formula().unknown is None
    assert paper.model.endemic_formula().unique


def test_west_nile_follows_from_the_infected_birds_as_in_its_chapter():
    values = west_nile.parameters | {"Pi_M": 25_000.0, "d_B": 0.02, "d_H": 0.01}
    free = west_nile.model.disease_free_formula().state
    assert [str(size) for size in free.values() if size] == ["Pi_M/mu_M", "Pi_B/mu_B", "Pi_H/mu_H"]
    (state,) = endemic_states(west_nile.model, values)
    chain_of_chapter = """
        B_u = (Pi_B - (mu_B + d_B)*B_i)/mu_B
        M_i = Pi_M*b_1*beta_1*B_i/(mu_M*(b_1*beta_1*B_i + mu_M*(B_u + B_i)))
        B_i = b_1*beta_2*M_i*B_u/(B_u + B_i)/(mu_B + d_B)
        E = b_2*beta_3*M_i*S/(S + E + I + P + R)/(alpha + mu_H)
    """
    expected = by_hand(chain_of_chapter, values | state)
    assert state["B_i"] > 100
    assert state == pytest.approx({y: expected[y] for y in state}, rel=1e-9)


def test_deaths_from_the_disease_give_a_quadratic_and_a_backward_bifurcation():
    found = fatal.model.endemic_formula()
    a2, a1, a0 = sp.Poly(found.polynomial, found.unknown).all_coeffs()
    R0 = sp.Symbol("R_0")
    assert not sp.cancel(found.where[a0] / (1 - R0**2)).has(R0)
    assert not found.unique

    def at(formula, **changes):
        return found.evaluate(formula, fatal.values | changes)

    def threshold(delta):
        return 1 / at(R0, b=1, delta=delta) ** 2

    assert threshold(0.3) == pytest.approx(0.0956667, abs=1e-7)
    assert at(a1, b=threshold(0.3)) < 0
    turning = brentq(lambda delta: at(a1, b=threshold(delta), delta=delta), 0.01, 0.3)
    assert turning == pytest.approx(0.15317, abs=2e-5)
    assert turning == pytest.approx(5 / 19 - 0.11)  # by hand, 0.019 (delta + 0.11) = 0.005
    fold = brentq(lambda b: at(a1**2 - 4 * a2 * a0, b=b), 0.08, 0.09, xtol=1e-14)
    assert (fold, at(R0, b=fold)) == pytest.approx((0.08556653, 0.9457398), rel=1e-7)
    double_root = found.state["I_h"].subs(found.unknown, -a1 / (2 * a2))
    assert at(double_root, b=fold) == pytest.approx(11.4167, abs=1e-4)


def is_stable(found, values, initial=None):
    conditions = chain(*found.conditions)
    return all(found.evaluate(condition.lhs, values, initial) > 0 for condition in conditions)


def test_the_conditions_tell_the_two_endemic_equilibria_apart():
    states = endemic_states(fatal.model, fatal.values)
    assert [state["I_h"] for state in states] == pytest.approx([4.652529, 15.717841], abs=1e-6)
    found = fatal.model.characteristic("endemic")
    assert [is_stable(found, fatal.values | state) for state in states] == [False, True]
    assert not found.proved


@pytest.mark.parametrize(
    ("b", "stable"),
    [(0.2999869, True), (0.2999870, False), (0.3973876, False), (0.3973878, True)],
)
def test_the_conditions_fail_between_the_hopf_points(b, stable):
    values = hopf.values | {"b": b}
    (state,) = endemic_states(hopf.model, values, hopf.initial)
    found = hopf.model.characteristic("endemic", hopf.initial)
    assert is_stable(found, values | state, hopf.initial) == stable


def test_r0_is_the_root_of_two_named_factors():
    found = symbolic.r0_derivation(aquatic.model._system, None)
    assert str(found.formula) == "sqrt(K_1*K_2)"
    assert found.evaluate(found.formula, aquatic.values) == pytest.approx(2.396, abs=5e-4)
    K = np.array((found.F * found.V.inv()).applyfunc(lambda x: found.evaluate(x, aquatic.values)))
    assert max(abs(np.linalg.eigvals(K.astype(float)))) == pytest.approx(2.396, abs=5e-4)


def test_the_endemic_formula_gives_the_sensitivity_indices_of_fogging():
    found = dengue_fogging.model.endemic_formula()
    size = found.in_full(found.state["I_h"])
    indices = [x * size.diff(x) / size for x in sp.symbols("u A_v b")]
    numbers = [found.evaluate(index, dengue_fogging.parameters) for index in indices]
    assert numbers == pytest.approx([-18.32567, 9.46836, 18.93652], abs=1e-5)


def test_the_sensitivity_indices_of_r0_are_those_worked_by_hand():
    indices = dengue_fogging.model.elasticity_formulas()
    u, mu_v = sp.symbols("u mu_v")
    assert set(indices) == set(dengue_fogging.model.parameters)
    assert [indices[x] for x in ("b", "A_v", "N_h", "u")] == [1, sp.S.Half, -1, -u / (mu_v + u)]


def test_the_disease_free_polynomial_has_repeated_factors_and_r0_in_its_constant_term():
    found = dengue_fogging.model.characteristic()
    x, (mu_h, mu_v, u, gamma_h) = found.variable, sp.symbols("mu_h mu_v u gamma_h")
    *linear, quadratic = found.factors
    assert sorted(map(found.in_full, linear), key=str) == [x + mu_h, x + mu_h, x + mu_v + u]
    R0 = dengue_fogging.model.r0_formula()
    constant = (gamma_h + mu_h) * (mu_v + u) * (1 - R0**2)
    assert sp.cancel(found.in_full(quadratic.subs(x, 0)) - constant) == 0
    assert found.proofs[-1] == ("R0 < 1", "always")


@pytest.mark.parametrize("case", [fatal, aquatic], ids=["fatal", "aquatic"])
def test_what_is_called_proved_holds_at_random_parameters(case):
    found, random = case.model.characteristic(), np.random.default_rng(1)
    pairs = list(zip(chain(*found.conditions), chain(*found.proofs), strict=True))
    sides = set()
    for _ in range(25):
        values = {name: 10 ** random.uniform(-2, 1) for name in case.model.parameters}
        r0 = found.evaluate(sp.Symbol("R_0"), values)  # NaN where the mosquitoes die out
        holding = {"always": True, "if positive": r0 > 0, "R0 < 1": r0 < 1}
        assert all(found.evaluate(x.lhs, values) > 0 for x, proof in pairs if holding[proof])
        assert is_stable(found, values) == (r0 < 1)
        sides.add(r0 < 1)
    assert sides == {True, False}


def test_a_share_that_may_exceed_one_is_not_taken_for_positive():
    model = CASES["two hosts, and cases without symptoms"].model
    assert not model.invariant_region().positive


@pytest.mark.parametrize(
    ("model", "bounds"),
    [
        (fatal.model, ["Lambda_h/mu_h", "Lambda_v/mu_v"]),
        (aquatic.model, ["N_h", "N_h*k", "N_h*eta_A*k/mu_m"]),
        (yellow_fever.model, ["A_h/Min(mu_h, mu_h1)", "A_v/mu_v"]),
        (CASES["Ross in proportions"].model, ["1", "1"]),
        (hopf.model, ["None"]),
    ],
)
def test_each_population_has_its_bound(model, bounds):
    region = model.invariant_region()
    assert region.positive
    assert [str(population.bound) for population in region.populations] == bounds
    assert [p.constant for p in region.populations] == [bound == "None" for bound in bounds]


def test_a_constant_harvest_is_not_positive_and_growth_has_no_bound():
    flows = [Flow(None, "S", "r*S"), Flow("S", None, "h"), Infection("S", "I", "b*S*I")]
    region = Model(flows, ["I"]).invariant_region()
    assert not region.positive
    assert [population.bound for population in region.populations] == [None]


def test_a_recruitment_that_changes_with_time_gives_no_bound():
    model = Model([Flow(None, "S", "A*exp(t)"), Flow("S", None, "mu*S")], [])
    assert model.invariant_region().populations[0].bound is None


def derivations(model):
    results = [model.disease_free_formula(), symbolic.r0_derivation(model._system, None)]
    results += [model.endemic_formula(), model.characteristic(), model.characteristic("endemic")]
    return [*results, model.invariant_region(), model.elasticity_formulas()]


@pytest.mark.slow
@pytest.mark.parametrize("name", SEVEN)
def test_every_formula_fits_the_page_and_every_abbreviation_is_defined(name):
    model = SEVEN[name].model
    for result in derivations(model):
        equations = [pair for step in result.steps for pair in step.equations]
        defined = {*model.compartments, *model.parameters, *model.where, "t", "λ"}
        defined |= {str(left) for left, _ in equations}
        for left, right in equations:  # a determinant defines the coefficients of its polynomial
            defined |= set(map(str, right.free_symbols)) if str(left).startswith("det") else set()
        assert {str(x) for _, right in equations for x in right.free_symbols} <= defined
        for step in result.steps:
            rows = re.sub(r"\\begin{(matrix|array)}.*?\\end{\1}", "", step.latex).split(r"\\")
            rows = [re.sub(r"\\(begin|end){aligned}|\[4pt]", "", row).split("&") for row in rows]
            sides = [max(width(row[i]) for row in rows) for i in (0, -1)]
            assert sum(sides) <= A4_WIDTH + 1
            assert "entries" not in step.latex, "a matrix had to be given entry by entry"


FURTHER = ["treatment that saturates", "nets, and a leaky vaccine that wanes"]
SHAPES = [
    "Ross in proportions",
    "SIRS",
    "births that cancel deaths, and vaccination",
    "logistic mosquitoes",
    "partly immune carriers",
    "bites and direct contact",
]


@pytest.mark.slow
@pytest.mark.parametrize("name", [*SHAPES, *FURTHER])
def test_the_formulas_of_other_shapes_satisfy_their_equations(name):
    if name in CASES:
        model, values, initial = CASES[name].model, CASES[name].values, CASES[name].initial
    else:
        model, values, initial, _ = typed(name)
    states = endemic_states(model, values, initial)
    assert len(states) == sum(point.endemic for point in model.equilibria(values, initial)) > 0
    for state in states:
        point = {sp.Symbol(x): value for x, value in (values | state).items()}
        for rhs in model.equations.values():
            terms = [float(term.xreplace(point)) for term in sp.Add.make_args(rhs)]
            assert abs(sum(terms)) <= 1e-9 * max(map(abs, terms))


def crowded():
    """Deaths from crowding and from the disease, as in Chitnis's model of malaria."""
    flows = [flow for flow in fatal.model.flows if not flow.rate.startswith("mu_h")]
    flows += deaths("(mu_h + kappa*N_h)", "S_h E_h I_h R_h")
    return Model(flows, fatal.model.infected, fatal.model.where)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (crowded, "No closed form"),
        (lambda: CASES["two strains"].model, "several strains"),
        (lambda: CASES["SIR without births"].model, "no isolated endemic equilibrium"),
        (lambda: typed("treatment with a capacity")[0], "not a ratio of polynomials"),
        (lambda: typed("commuters, in proportions")[0], "4 forces of infection"),
        (lambda: fatal.model.with_flows(Infection("S_h", "E_h", "m*S_h")), "imported"),
        (lambda: fatal.model.with_flows(Flow(None, "S_v", "1 + cos(t)")), "time"),
    ],
)
def test_a_model_without_a_closed_form_is_declined_with_the_reason(make, reason):
    with pytest.raises(ModelError, match=reason):
        make().endemic_formula()


def test_a_wrong_formula_is_caught_by_the_numerical_check(monkeypatch):
    monkeypatch.setattr(symbolic.endemic._Solver, "_with_r0", lambda _, product: 2 * product)
    model = CASES["Ross"].model
    with pytest.raises(ModelError, match="does not always give the numerical result"):
        Model(model.flows, model.infected, model.where).endemic_formula()


def test_abbreviations_keep_clear_of_the_models_own_names():
    flows = [Flow(None, "S", "K_1"), Infection("S", "I", "lambda_S*S*I"), Flow("I", "R0", "k1*I")]
    model = Model([*flows, *deaths("b_0", "S I R0")], ["I"])
    for result in derivations(model):
        assert not {"K_1", "lambda_S", "k_1", "b_0", "R_0"} & set(map(str, result.where))
    (state,) = endemic_states(model, {"K_1": 2, "lambda_S": 0.5, "k1": 0.3, "b_0": 0.1})
    assert state == pytest.approx({"S": 0.8, "I": 4.8, "R0": 14.4})


def test_an_unknown_equilibrium_is_refused():
    with pytest.raises(ModelError, match="'disease-free' or 'endemic'"):
        fatal.model.characteristic("free")


def test_the_manuals_example_gives_the_number_beside_it():
    page = (Path(__file__).parents[2] / "book" / "manual" / "derivations.md").read_text("utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    names = {}
    exec(example, names)
    assert names["infected"] == pytest.approx(float(example.split("#")[-1]), abs=5e-4)
