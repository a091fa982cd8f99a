"""One problem, posed in two ways, gives one fit."""

from functools import cache

import numpy as np
import pytest

from hostvector import Cases, Flow, Infection, Model

N, WEEKS = 500_000, 7.0 * np.arange(26)
SIR = Model([Infection("S", "I", "b*S*I"), Flow("I", "R", "g*I")], ["I"])
EQUATIONS = Model.from_equations(
    {"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"}, {"I": "b*S*I"}, ["I"]
)


@cache
def outbreak(seed):
    rng = np.random.default_rng(seed)
    b = rng.uniform(6e-7, 8e-7) if seed else 6.4e-7
    means = -0.1 * np.diff(SIR.simulate({"b": b, "g": 0.2}, {"S": N, "I": 10}, WEEKS)["S"])
    return rng.negative_binomial(20, 20 / (20 + means))


@cache
def posed(seed, model=SIR, b=(1e-9, 1e-4), first=(0.1, 1000), day=1.0, person=1.0):
    """The fit's numbers in days and people. `day` and `person` are in the model's units."""
    units = {"b": 1 / day / person, "I": person, "reporting": 1 / person, "R0": 1, "dispersion": 1}
    free = {"b": np.multiply(b, units["b"]), "I": np.multiply(first, person)}
    given = Cases(outbreak(seed), WEEKS * day), ("S", "I"), {"g": 0.2 / day}, {"S": N * person}
    fit = model.fit(*given, free, (0.01 / person, 1 / person), seed=seed)
    numbers = [np.r_[fit.estimates[name], fit.interval(name)] / u for name, u in units.items()]
    return np.array(numbers), fit.warnings


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "change",
    [
        {"b": (0, 1)},
        {"b": (1e-12, 1), "first": (0, 1e5)},
        {"day": 1 / 365},
        {"person": 1 / N},
        {"model": EQUATIONS},
    ],
    ids=["from zero", "wider", "years", "proportions", "equations"],
)
def test_an_outbreak_posed_in_another_way(seed, change):
    numbers, warnings = posed(seed, **change)
    assert numbers == pytest.approx(posed(seed)[0], rel=3e-3)
    assert warnings == posed(seed)[1] == []


@pytest.mark.parametrize("ends", [(0, 1), (-1, 1), (-1e4, 1e-3)])
def test_a_tiny_value_in_a_wide_range_of_either_sign(ends):
    model = Model([Flow(None, "X", "100*(1 + tanh(1e6*r))")], [])
    given = Cases([121, 140, 133, 126], range(5)), (None, "X"), {}, {}
    narrow, wide = (model.fit(*given, {"r": r}, noise="poisson") for r in [(1e-8, 1e-6), ends])
    assert wide.interval("r") == pytest.approx(narrow.interval("r"), rel=1e-3)


@pytest.mark.parametrize(("day", "person"), [(1 / 365, 1), (1, 1e-5), (24, 1e3)])
def test_an_endemic_fit_in_other_units(day, person):
    flows = [Flow(None, "S", "m*N"), Infection("S", "I", "b*S*I"), Flow("I", "R", "g*I")]
    model = Model(flows + [Flow(name, None, f"m*{name}") for name in "SIR"], ["I"])
    cases = Cases([905, 880, 921, 894], 365 * day * np.arange(5))
    values = {"m": 1e-3 / 36.5 / day, "g": 0.2 / day, "N": 1e5 * person}
    free = {"b": (0, 1 / day / person)}
    fit = model.fit(cases, ("S", "I"), values, {}, free, 1 / person, "poisson", endemic=True)
    assert fit.estimates["R0"] == pytest.approx(10, rel=2e-3)  # 900 of 1000 births: 1 - 1/R0
