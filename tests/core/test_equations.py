"""A model typed as a paper prints it gives the paper's flows, or says that they are not fixed."""

import pytest
import sympy as sp

from hostvector import Flow, Infection, Model, ModelError
from hostvector.core.parsing import parse
from hostvector.core.system import System
from hostvector.model import system_of


def pairs(text):
    return dict(map(str.strip, line.split("=")) for line in text.split(";") if line)


def typed(equations, new, infected, where=""):
    return Model.from_equations(pairs(equations), pairs(new), infected.split(), pairs(where))


SEIA = "S = -b*S*I; E = b*S*I - k*E; I = p*k*E - g*I; A = (1-p)*k*E - g*A", "E = b*S*I", "E I A"
# The equations, new infections, infected compartments and `where`; then every flow.
FIXED = {
    "two branches": (SEIA, "S>E = b*S*I; E>I = p*k*E; E>A = (1-p)*k*E; I> = g*I; A> = g*A"),
    "three branches and deaths": (
        ("I = -(g+m)*I; R = (1-p-q)*g*I; H = p*g*I - m*H; D = q*g*I", "", "I"),
        "I>R = (1-p-q)*g*I; I>H = p*g*I; I>D = q*g*I; I> = m*I; H> = m*H",
    ),
    "branches of branches": (
        ("E = -E/d; I = p*(1-h)*E/d; H = p*h*E/d; A = (1-p)*E/d", "", "E"),
        "E>I = p*(1-h)*E/d; E>H = p*h*E/d; E>A = (1-p)*E/d",
    ),
    "shares of a number": (
        ("E = -E/5; I = p*E/5; A = (1-p)*E/5", "", "E"),
        "E>I = p*E/5; E>A = (1-p)*E/5",
    ),
    "numbers that have merged": (
        ("S = 20 - 5e-4*S*I - 0.02*S; I = 5e-4*S*I - 0.12*I; R = 0.1*I", "I = 5e-4*S*I", "I"),
        ">S = 20; S> = 0.02*S; S>I = 5e-4*S*I; I>R = 0.1*I; I> = 0.02*I",
    ),
    "vaccinated at birth": (
        ("S = (1-p)*L - m*S; V = p*L - m*V", "", ""),
        ">S = (1-p)*L; >V = p*L; S> = m*S; V> = m*V",
    ),
    "births from a sum": (
        ("S = m*(S+I) - b*S*I + g*I - m*S; I = (b*S - g - m)*I", "I = b*S*I", "I"),
        ">S = m*(S+I); S>I = b*S*I; I>S = g*I; S> = m*S; I> = m*I",
    ),
    "exits gathered in where": (
        ("E = -k1*E; I = s*E - k2*I; R = g*I", "", "E I", "k1 = s + m; k2 = g + m"),
        "E>I = s*E; I>R = g*I; E> = m*E; I> = m*I",
    ),
    "a force of infection, named and not": (
        ("S = -(lam + m)*S; I = b*S*I/N - m*I", "I = lam*S", "I", "lam = b*I/N; N = S + I"),
        "S>I = lam*S; S> = m*S; I> = m*I",
    ),
    "a leaky vaccine": (
        (
            "S = -f*S - v*S; V = v*S - (1-e)*f*V; I = f*(S + (1-e)*V)",
            "I = f*(S + (1-e)*V)",
            "I",
            "f = b*I",
        ),
        "S>I = f*S; V>I = (1-e)*f*V; S>V = v*S",
    ),
    "fast and slow progression": (
        ("S = -b*S*I; L = (1-p)*b*S*I; I = p*b*S*I", "L = (1-p)*b*S*I; I = p*b*S*I", "L I"),
        "S>L = (1-p)*b*S*I; S>I = p*b*S*I",
    ),
    "a season": (
        ("S = -b*(1+e*cos(t))*S*I; I = b*(1+e*cos(t))*S*I", "I = b*(1+e*cos(t))*S*I", "I"),
        "S>I = b*(1+e*cos(t))*S*I",
    ),
    "a tally listed first": (
        ("C = k*E; E = -k*E; I = k*E - g*I", "", "E I"),
        ">C = k*E; E>I = k*E; I> = g*I",
    ),
    "larvae": (
        ("L = f*M*(1 - L/K) - (s + d)*L; M = s*L - m*M", "", ""),
        ">L = f*M*(1 - L/K); L>M = s*L; L> = d*L; M> = m*M",
    ),
    "logistic growth": (("M = r*M*(1 - M/K)", "", ""), ">M = r*M; M> = r*M^2/K"),
    "renewal": (("S = m*(H - S)", "", ""), ">S = m*H; S> = m*S"),
    "infected eggs": (
        ("X = r*N - q*r*Z - m*X; Z = q*r*Z - m*Z", "Z = q*r*Z", "Z", "N = X + Z"),
        ">X = r*N - q*r*Z; >Z = q*r*Z; X> = m*X; Z> = m*Z",
    ),
    "crowding": (
        ("S = -b*S*I; I = b*S*I - c*(S+I)*I", "I = b*S*I", "I"),
        "S>I = b*S*I; I> = c*(S+I)*I",
    ),
    "treatment with a capacity": (
        ("I = -g*I - r*I/(1+a*I) - min(c, I); R = g*I + r*I/(1+a*I); T = min(c, I)", "", "I"),
        "I>R = g*I + r*I/(1+a*I); I>T = min(c, I)",
    ),
    "two patches": (
        ("A = -m*A + n*B; B = m*A - n*B", "", ""),
        "A>B = m*A; B>A = n*B",
    ),
    "superinfection": (
        ("S = -a*S*I; I = a*I*(S + s*J); J = -s*a*I*J", "I = a*I*(S + s*J)", "I J"),
        "S>I = a*S*I; J>I = s*a*I*J",
    ),
    "Ross, multiplied out": (
        ("x = a*y - a*x*y - r*x; y = c*x*(1-y) - m*y", "x = a*y*(1-x); y = c*x*(1-y)", "x y"),
        ">x = a*y*(1-x); >y = c*x*(1-y); x> = r*x; y> = m*y",
    ),
}
OPEN = {
    "a share or a burst": ("I = -d*I; V = n*d*I - c*V", "", "I V"),
    "two rates with no tie": ("E = -k1*E; I = s*E - g*I", "", "E I"),
    "two takers": ("I = -g*I; R = g*I; C = g*I", "", "I"),
    "two givers": ("M = -k*M*F; F = -k*M*F; P = k*M*F - d*P", "", ""),
    "a part of the bitten": ("S = -b*S*I; I = h*b*S*I - g*I", "I = h*b*S*I", "I"),
    "another coefficient": ("S = -b*S*I; I = c*S*I - g*I", "I = c*S*I", "I"),
    "another form": ("S = -b*S*I/(1+I); I = b*S*I - g*I", "I = b*S*I", "I"),
}


def assert_adds_up(model):
    again = Model(model.flows, [*model.infected], model.where)
    for name, rhs in model.equations.items():
        assert sp.cancel(again.equations[name] - rhs) == 0


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("given", "flows"), FIXED.values(), ids=FIXED)
def test_the_flows_are_those_of_the_paper_in_any_order(given, flows, backwards):
    equations = ";".join(given[0].split(";")[:: -1 if backwards else 1])
    model = typed(equations, *given[1:])
    found = {f"{f.source or ''}>{f.target or ''}": f.rate for f in model.flows}
    assert len(found) == len(model.flows)
    assert found.keys() == pairs(flows).keys()
    for ends, rate in pairs(flows).items():
        assert sp.expand(parse(found[ends]) - parse(rate)) == 0
    assert not system_of(model).doubts


@pytest.mark.parametrize("given", OPEN.values(), ids=OPEN)
def test_flows_that_are_not_fixed_still_add_up_but_cannot_be_counted(given):
    model = typed(*given).with_flows(Flow(None, "W", "1"))
    assert_adds_up(model)
    run = model.simulate(dict.fromkeys(model.parameters, 0.5), {}, [0, 2])
    with pytest.raises(ModelError, match="equations do not fix .* list of flows"):
        run.incidence(model.compartments[0], None)
    assert run.incidence(None, "W") == pytest.approx([2])


def test_each_branch_is_counted():
    run = typed(*SEIA).simulate({"b": 0, "k": 1, "p": 0.3, "g": 1}, {"E": 10}, [0, 50])
    assert [*run.incidence("E", "I"), *run.incidence("E", "A")] == pytest.approx([3, 7])


def test_a_stored_model_whose_flow_left_the_wrong_compartment_is_not_counted():
    flows = [Infection("S", "E", "b*S*I"), Flow("E", "A", "k*E"), Flow("A", "I", "p*k*E")]
    stored = System(flows, ["E", "I", "A"], {}, system_of(typed(*SEIA)).written)
    with pytest.raises(ModelError, match="do not fix"):
        stored.rate_between("E", "A")


@pytest.mark.parametrize(
    ("rhs", "new", "where"),
    [
        ("(1-u)*b*S*I - g*I", "b*S*I", ""),
        ("b*S*I - u*b*S*I - g*I", "b*S*I", ""),
        ("(1-u)*0.3*S*I - g*I", "0.3*S*I", ""),
        ("c*S*I - g*I", "b*S*I", "c = (1-u)*b"),
        ("b*S*I - g*I", "(1-u)*b*S*I", ""),
        ("p*b*S*I - g*I", "b*S*I", ""),
        ("b*S*I/N - g*I", "b*S*I", "N = S + I"),
        ("b*S*I - g*I", "beta*S*I", ""),
        ("b*S*I - g*I", "b*S", ""),
        ("0.3*S*I - g*I", "0.5*S*I", ""),
        ("b*S*I*(1 - S) - g*I", "b*S*I", ""),
        ("(1-u)*b*I*(1 - I) - g*I", "b*I*(1 - I)", ""),
        ("(1-u)*b*I - g*I", "b*I", ""),
        ("p*b*I - g*I", "b*I", ""),
        ("b*I - g*I", "beta*I", ""),
        ("b*S*I - g*I", "-g*I", ""),
    ],
)
def test_new_infections_that_are_no_part_of_the_equation_are_refused(rhs, new, where):
    with pytest.raises(ModelError, match="no part of its equation"):
        typed(f"S = 1 - S; I = {rhs}", f"I = {new}", "I", where)


@pytest.mark.parametrize(
    ("rhs", "new", "r0"),
    [
        ("(1-u)*b*S*I - g*I", "b*I*S - u*b*S*I", 1.5),
        ("b*S*I + 0.02*I - 0.12*I", "b*S*I + 0.02*I", 0.32 / 0.12),
        ("b*S*I + u*I - u*I - g*I", "b*S*I + u*I", 0.8 / 0.6),
        ("0.3*S*I - g*(S + I)*I", "0.3*S*I", 3),
        ("b*I*(1 - I/u) - g*I", "b*I", 3),
    ],
)
def test_new_infections_may_be_written_in_another_way(rhs, new, r0):
    model = typed(f"S = 1 - S; I = {rhs}", f"I = {new}", "I")
    values = {"u": 0.5, "b": 0.3, "g": 0.1}
    assert model.r0({name: values[name] for name in model.parameters}) == pytest.approx(r0)
    assert_adds_up(model)
