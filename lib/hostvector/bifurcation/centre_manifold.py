"""The coefficients a and b of Castillo-Chavez and Song, at the point where R0 = 1.

On the centre manifold the number infected, s, follows s' = a s²/2 + b s (p - p₀). The right null
vector w has infected entries that add up to 1, and the left one has v·w = 1.
"""

import numpy as np
import sympy as sp

from ..core.derivatives import derivatives
from ..core.system import Array
from .continuation import Branch, Sample
from .problem import Problem, slopes_at

CANCELLED = 1e-9  # a sum this small beside its terms is zero


def coefficients(branch: Branch, sample: Sample) -> tuple[float, float] | None:
    """None unless the infected have one zero eigenvalue, and only negative ones besides."""
    problem, infected = branch.problem, branch.problem.system.infected_indices
    block = sample.jacobian[infected][:, infected]
    new = slopes_at(
        problem.system.transmission_function, sample.state, problem.parameters(sample.q)
    )
    rates = np.linalg.eigvals(block)
    zero = CANCELLED * np.abs([*rates, *new.diagonal()]).max()
    if branch.endemic or (rates.real > -zero).sum() != 1:
        return None
    w = _right_vector(problem, sample.jacobian, _leading_vector(block))
    v = _leading_vector(block.T)
    second = _second_derivatives(problem, sample)
    terms = np.einsum("k,i,kij->kij", v / (v @ w[infected]), w, second)

    a_terms = terms[..., :-1] * w
    a = a_terms.sum() if abs(a_terms.sum()) > CANCELLED * np.abs(a_terms).sum() else 0.0
    # The disease-free equilibrium may move with the parameter, and b includes that movement.
    movement = np.zeros(len(w))
    movement[branch.present] = sample.state[branch.present] * sample.tangent[:-1]
    movement /= sample.tangent[-1] * problem.value_slope(sample.q)
    return float(a), float((terms @ np.append(movement, 1)).sum())


def _leading_vector(matrix: Array) -> Array:
    rates, vectors = np.linalg.eig(matrix)
    vector = vectors[:, rates.real.argmax()].real
    return vector / vector.sum()


def _right_vector(problem: Problem, jacobian: Array, infected_part: Array) -> Array:
    """The null vector with this infected part that keeps each conserved total."""
    infected, size = problem.system.infected_indices, len(jacobian)
    others = [i for i in problem.living if i not in infected]
    rows = np.vstack([jacobian[others], problem.laws @ np.eye(size)[problem.living]])
    largest = np.abs(rows[:, others]).max(axis=1, initial=0, keepdims=True)
    rows /= np.where(largest > 0, largest, np.inf)
    w = np.zeros(size)
    w[infected] = infected_part
    w[others] = np.linalg.lstsq(rows[:, others], -rows @ w)[0]
    return w


def _second_derivatives(problem: Problem, sample: Sample) -> Array:
    """Of each infected equation: by a compartment, and then by a compartment or the parameter."""
    system = problem.system
    rows = system.jacobian[system.infected_indices, :]
    rows = rows.replace(sp.sign, lambda x: 2 * sp.Heaviside(x) - 1)
    slopes = derivatives(list(rows), [*system.states, system.constants[problem.index]])
    function = system.compile_matrix(slopes.replace(sp.DiracDelta, lambda *_: sp.S.Zero))
    return slopes_at(function, sample.state, problem.parameters(sample.q)).reshape(*rows.shape, -1)
