"""The PRCC and Sobol code of the chapter on sensitivity analysis, against known indices."""

from pathlib import Path

import nbformat
import numpy as np
import pytest
from scipy import stats

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "side_by_side.ipynb"


@pytest.fixture(scope="module")
def chapter():
    """What the notebook's cells tagged `sensitivity` define."""
    namespace = {"np": np}
    for cell in nbformat.read(NOTEBOOK, 4).cells:
        if "sensitivity" in cell.metadata.get("tags", []):
            exec(cell.source, namespace)
    return namespace


def ishigami(x):
    x1, x2, x3 = np.pi * (2 * x - 1)
    return np.sin(x1) * (1 + 0.1 * x3**4) + 7 * np.sin(x2) ** 2


ISHIGAMI = np.array([[0.3139, 0.4424, 0], [0.5576, 0.4424, 0.2437]])
WEIGHTS = np.array([2, -1, 0.5, 0])


def normal_sum():
    """A weighted sum of standard normal inputs, with fresh standard normal noise at each call."""
    noise = np.random.default_rng(0)
    return lambda x: WEIGHTS @ stats.norm.ppf(x) + noise.normal(size=x.shape[1])


def normal_sum_prcc():
    rho = 6 / np.pi * np.arcsin(WEIGHTS / np.sqrt(WEIGHTS @ WEIGHTS + 1) / 2)
    return rho / np.sqrt(1 - rho @ rho + rho**2)


def test_sobol_indices_of_ishigamis_function(chapter):
    indices, _ = chapter["sobol"](ishigami, 3, 2048, seed=0)
    np.testing.assert_allclose(indices, ISHIGAMI, atol=0.01)


def test_sobol_indices_of_a_product_with_a_large_mean(chapter):
    a = np.array([0, 1, 4.5, 99])
    parts = 1 / (3 * (1 + a) ** 2)
    whole = np.prod(1 + parts)
    exact = np.array([parts, parts * whole / (1 + parts)]) / (whole - 1)

    def product(x):
        return 1e6 + np.prod((np.abs(4 * x.T - 2) + a) / (1 + a), axis=1)

    indices, _ = chapter["sobol"](product, 4, 1024, seed=0)
    np.testing.assert_allclose(indices, exact, atol=0.01)


def test_prcc_of_a_noisy_sum_of_normal_inputs(chapter):
    coefficients, _ = chapter["prcc"](normal_sum(), 4, 4096, seed=1)
    np.testing.assert_allclose(coefficients, normal_sum_prcc(), atol=0.015)


def test_prcc_is_the_correlation_of_the_residuals_of_ranks(chapter):
    seen = []

    def outcome(x):
        seen.extend([*x, np.exp(9 * x[0]) / (0.1 + x[1]) + 50 * np.sin(9 * x[2])])
        return seen[-1]

    coefficients, _ = chapter["prcc"](outcome, 3, 16, seed=0)
    ranks = stats.rankdata(seen, axis=1).T
    for i, coefficient in enumerate(coefficients):
        others = np.c_[np.ones(len(ranks)), np.delete(ranks, [i, 3], axis=1)]
        pair = ranks[:, [i, 3]]
        residuals = pair - others @ np.linalg.lstsq(others, pair)[0]
        assert coefficient == pytest.approx(np.corrcoef(residuals.T)[0, 1], abs=1e-10)


@pytest.mark.parametrize("method", ["prcc", "sobol"])
def test_intervals_contain_the_true_value_about_as_often_as_stated(chapter, method):
    f, d, exact = {
        "prcc": (normal_sum(), 4, normal_sum_prcc()),
        "sobol": (ishigami, 3, ISHIGAMI),
    }[method]
    results = [chapter[method](f, d, 128, seed=seed) for seed in range(1, 61)]
    errors = np.array([np.abs(value - exact) / margin for value, margin in results])
    assert np.mean(errors < 1) > 0.9
    assert np.mean(errors < 1 / 3) < 0.75, "the intervals are needlessly wide"


@pytest.mark.parametrize("method", ["prcc", "sobol"])
def test_the_seed_decides_the_result(chapter, method):
    first, again, other = (chapter[method](ishigami, 3, 16, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
