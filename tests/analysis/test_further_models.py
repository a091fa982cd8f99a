"""Models of many shapes, against R0 and long runs computed by SciPy from the bare equations."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import odeint

from further import FURTHER, typed
from hostvector import Infection, ModelError

NO_FORMULA = {
    "Wolbachia with imperfect transmission, 6000 released": "several disease-free equilibria",
    "sterile males": "no single closed form",
    "Zika by bite and between the sexes": "degree 3",
}


def plain_functions(model, values):
    """The right-hand side and the new infections, with the rates read by Python itself."""
    rates = [compile(f.rate.replace("^", "**"), "rate", "eval") for f in model.flows]
    where = {k: compile(v.replace("^", "**"), k, "eval") for k, v in model.where.items()}
    moves = np.array(
        [[(f.target == x) - (f.source == x) for f in model.flows] for x in model.compartments]
    )
    new = (moves > 0) * [isinstance(f, Infection) for f in model.flows]

    def flows(y):
        names = {"exp": np.exp, "sqrt": np.sqrt, **values}
        names |= zip(model.compartments, y, strict=True)
        for name, text in where.items():
            names[name] = eval(text, names)
        return np.array([eval(rate, names) for rate in rates])

    return (lambda y, t=0: moves @ flows(y)), (lambda y: new @ flows(y))


def end_of(rhs, model, start):
    start = [start.get(name, 1e-40 * name.startswith("S")) for name in model.compartments]
    return odeint(rhs, start, [0, 1e5], rtol=1e-10, atol=1e-12, mxstep=10**5)[-1]


@pytest.mark.parametrize("name", FURTHER)
@pytest.mark.slow
def test_r0_its_formula_and_the_equilibria_are_right(name):
    model, values, initial, clean = typed(name)
    rhs, new = plain_functions(model, values)
    sick = [model.compartments.index(x) for x in model.infected]
    kept = [i for i, x in enumerate(model.compartments) if x not in ("C", "Dead")]
    well = [x not in model.infected for x in model.compartments]
    free = end_of(lambda y, t: rhs(y * well) * well, model, clean) * well
    traces = free + 1e-30 * np.eye(len(free))[sick]
    F, J = (np.array([f(y)[sick] for y in traces]).T / 1e-30 for f in (new, rhs))
    r0 = np.abs(np.linalg.eigvals(F @ np.linalg.inv(F - J))).max()

    point = model.disease_free(values, initial)
    assert np.take(list(point.values()), kept) == pytest.approx(free[kept], rel=1e-6, abs=1e-6)
    assert model.r0(values, initial) == pytest.approx(r0, rel=1e-6)

    if name in NO_FORMULA:
        with pytest.raises(ModelError, match=NO_FORMULA[name]):
            model.r0_formula(initial)
    else:
        formula = model.r0_formula(initial)
        totals = {
            k: sp.sympify(v, {x: sp.Symbol(x) for x in point}) for k, v in model.where.items()
        }
        totals |= {f"{x}_total": size for x, size in point.items()}
        totals |= {"S1_total": 2000, "S_total": 1000 if "A" in point else point.get("S")}
        known = {sp.Symbol(k): v for k, v in (totals | point | values).items()}
        assert float(formula.xreplace(known).xreplace(known)) == pytest.approx(r0, rel=1e-6)

    end = end_of(rhs, model, initial)
    if end[sick].sum() > 1e-6:
        points = model.equilibria(values, initial)
        stable = [np.take(list(p.state.values()), kept) for p in points if p.stability == "stable"]
        assert any(np.allclose(state, end[kept], 1e-5, 1e-6) for state in stable)
