"""What must hold for any model, tried on seeded random ones."""

import numpy as np
import pytest
import sympy as sp

import hostvector as hv
from hostvector import Flow, Infection, Model
from hostvector.papers import west_nile


def random_model(seed, closed=False):
    """One or two hosts and a vector, with random stages, waning, contact and infected births."""
    random = np.random.default_rng(seed)
    flows, infected, values, initial = [], [], {}, {}

    def rate(low=-2.5, high=0):
        values[name := f"k{len(values)}"] = 10 ** random.uniform(low, high)
        return name

    hosts = ["a", "b"][: random.integers(1, 3)]
    where = {}
    for who in [*hosts, "v"]:
        stages = [f"E{i}_{who}" for i in range(random.integers(3))] + [f"I_{who}"]
        chain = [f"S_{who}", *stages] + ([f"R_{who}"] if who != "v" else [])
        sources = ["v"] if who != "v" else hosts
        for source in sources + ([who] if random.random() < 0.3 else []):
            force = f"{rate(-2, -0.3)}*I_{source}/N_{source}"
            flows.append(Infection(chain[0], chain[1], f"{force}*{chain[0]}"))
        flows += [Flow(x, y, f"{rate()}*{x}") for x, y in zip(chain[1:], chain[2:], strict=False)]
        if closed or (who != "v" and random.random() < 0.5):
            flows.append(Flow(chain[-1], chain[0], f"{rate()}*{chain[-1]}"))
        if not closed:
            death = rate(-4, -1)
            flows.append(Flow(None, chain[0], rate(0, 4)))
            flows += [Flow(x, None, f"{death}*{x}") for x in chain]
        infected += stages
        where[f"N_{who}"] = " + ".join(chain)
        initial |= {x: 10 ** random.uniform(0, 5) for x in chain}
    return Model(flows, infected, where), values, initial


@pytest.mark.parametrize("seed", range(20))
def test_r0_exceeds_one_exactly_when_the_disease_free_equilibrium_is_unstable(seed):
    model, values, initial = random_model(seed, closed=seed % 4 == 0)
    above = model.r0(values, initial) > 1
    free, *endemic = model.equilibria(values, initial)
    jacobian = sp.lambdify([model.compartments, list(values)], model.jacobian)
    growth = np.linalg.eigvals(jacobian(free.state.values(), values.values())).real.max()
    assert (growth > 1e-12) == above
    assert free.stability == ("unstable" if above else "stable")
    assert len(endemic) == above


@pytest.mark.parametrize("seed", range(8))
def test_closed_totals_are_conserved(seed):
    model, values, initial = random_model(seed, closed=True)
    run = model.simulate(values, initial, np.linspace(0, 2000, 50))
    for total in model.where.values():
        names = total.split(" + ")
        assert sum(run[x] for x in names) == pytest.approx(sum(initial[x] for x in names), rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_west_nile_has_the_endemic_points_of_its_quadratic(seed):
    random = np.random.default_rng(seed)
    d, recruits = random.uniform(0.2, 1), 10 ** random.uniform(4.1, 4.7)
    # With x = B_i and N_B = 1000 - 10*d*x, the birds' and mosquitoes' equations leave this.
    x = np.polynomial.Polynomial([0, 1])
    birds, bite = 1000 - 10 * d * x, 0.09 * 0.16
    quadratic = 0.09 * 0.88 * bite * recruits / 0.25 * (birds - x)
    quadratic -= (0.1 + d) * birds * (bite * x + 0.25 * birds)
    expected = [r.real for r in quadratic.roots() if r.imag == 0 and 0 < r.real < birds(r.real)]
    points = west_nile.model.equilibria(west_nile.parameters | {"d_B": d, "Pi_M": recruits})
    assert sorted(point.state["B_i"] for point in points[1:]) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(60))
def test_routh_hurwitz_counts_the_roots_that_a_polynomial_was_built_from(seed):
    random = np.random.default_rng(seed)
    roots = random.integers(-3, 2, random.integers(4)).tolist()
    for real, imaginary in random.integers([-2, 1], [2, 3], (random.integers(1, 4), 2)):
        roots += [complex(real, imaginary), complex(real, -imaginary)]
    result = hv.routh_hurwitz(np.poly(roots) * random.choice([-2, 1, 0.5]))
    parts = np.real(roots)
    assert (result.right_half_plane, result.on_axis) == (sum(parts > 0), sum(parts == 0))
    assert result.stable == all(parts < 0) == all(result.conditions)
