"""Conserved totals, and stability once their zero eigenvalues are set aside."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..core.system import Array, System
from .tolerances import ACCURACY, ROUNDING

_SCALES = np.geomspace(1e-6, 1e12, 7)
_ZERO_WEIGHT = 1e-10


def conserved(system: System, p: Sequence[float], present: Sequence[int]) -> Array:
    """Rows w for which w·y never changes while only the compartments `present` are filled.

    They are found from the equations at random states, not from the arrows, because births
    may cancel deaths, and may do so only at these values. The rows are in reduced echelon
    form, with one column for each compartment in `present`.
    """

    def rates(y: Array) -> tuple[Array, Array]:
        gains, losses = system.gains_and_losses(y, p)
        return gains - losses, gains + losses

    return laws_of(rates, len(system.states), list(present))


def laws_of(rates: Callable[[Array], tuple[Array, Array]], size: int, present: list[int]) -> Array:
    """The same, from a function that gives each equation's sum, and the sum of its terms' sizes."""
    count = len(present) + 2
    y = np.zeros((size, count * len(_SCALES)))
    y[present] = np.random.default_rng(0).uniform(0.2, 1.0, y[present].shape)
    net, gross = (part[present] for part in rates(y * np.repeat(_SCALES, count)))
    usable = np.isfinite(gross).all(axis=0)
    if not present or usable.sum() < count:
        return np.zeros((0, len(present)))
    net, gross = net[:, usable], gross[:, usable]
    by_sample = _or_one(gross.max(axis=0))
    by_compartment = _or_one((gross / by_sample).max(axis=1))
    left, sizes, _ = np.linalg.svd(net / by_sample / by_compartment[:, None], full_matrices=False)
    laws = _echelon(left[:, sizes < ROUNDING].T) / by_compartment
    laws /= laws[np.arange(len(laws)), pivots(laws)][:, None]
    return np.where(np.abs(laws - laws.round()) < ACCURACY * np.abs(laws), laws.round(), laws)


def _or_one(sizes: Array) -> Array:
    return np.where(sizes > 0, sizes, 1.0)


def pivots(laws: Array) -> NDArray[np.intp]:
    return (laws != 0).argmax(axis=1)


def _echelon(rows: Array) -> Array:
    rows, done = rows.copy(), 0
    for column in range(rows.shape[1]):
        if done == len(rows):
            break
        best = done + int(np.abs(rows[done:, column]).argmax())
        if abs(rows[best, column]) > ACCURACY:
            rows[[done, best]] = rows[[best, done]]
            pivot = rows[done] / rows[done, column]
            rows -= np.outer(rows[:, column], pivot)
            rows[done] = pivot
            done += 1
        else:
            rows[done:, column] = 0.0
    return np.where(np.abs(rows) < _ZERO_WEIGHT, 0.0, rows)


def within_laws(jacobian: Array, laws: Array) -> Array:
    """The Jacobian, or a stack of them, for disturbances that keep the totals."""
    if not len(laws):
        return jacobian
    fixed = pivots(laws)
    free = np.setdiff1d(np.arange(laws.shape[1]), fixed)
    rows = jacobian[..., free, :]
    return rows[..., free] - rows[..., fixed] @ laws[:, free]
