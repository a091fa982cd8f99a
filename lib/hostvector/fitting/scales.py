"""Give a logarithmic scale to a range that holds 0 and is far wider than the values that matter.

In b*S*I, with b in (0, 1) and a million people, all that matters happens below 1e-5. An even
scale would put no start there, and its steps for the slopes would be larger than b.
"""

from dataclasses import replace

import numpy as np

from ..core.system import Array
from .likelihood import Likelihood

SHARES = 10.0 ** -np.arange(3, 25)  # of a range. It stays even if the first makes little change
LARGE_CHANGE = 0.3  # in the cumulative cases, as a share of their total


def rescaled(likelihood: Likelihood, points: Array) -> Likelihood:
    """The likelihood with the scales that suit it near the points: itself, if they all do."""
    unknowns = list(likelihood.unknowns)
    for i, unknown in enumerate(unknowns):
        if unknown.shift is not None or unknown.high < 0:
            continue
        values = SHARES * max(unknown.low, unknown.high, key=abs)
        small = (v for v in values if not _changes_much(likelihood, points, i, v))
        if (value := next(small, values[0])) != values[0]:
            unknowns[i] = replace(unknown, shift=abs(float(value)))
    return likelihood if unknowns == likelihood.unknowns else replace(likelihood, unknowns=unknowns)


def _changes_much(likelihood: Likelihood, points: Array, axis: int, value: float) -> bool:
    """Whether, at any of the points, the cases depend much on that value being there or at 0."""
    unknown, pairs = likelihood.unknowns[axis], np.tile(points, (2, 1))
    pairs[:, axis] = np.repeat([unknown.place(value), unknown.place(0.0)], len(points))
    reported = likelihood.share(pairs)[:, None] * likelihood.flow_at(pairs)
    if likelihood.endemic:  # with no endemic equilibrium, there are no cases
        reported = np.nan_to_num(reported)
    there, at_zero = np.split(reported.cumsum(axis=1), 2)
    there = np.nan_to_num(there)  # a failure there is a change, but one at 0 shows nothing
    total = np.maximum(np.maximum(there, at_zero)[:, -1], likelihood.cases.total)
    return bool((np.abs(there - at_zero).max(axis=1) > LARGE_CHANGE * total).any())
