"""Locate and classify the points of a branch at which an eigenvalue crosses the imaginary axis."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from .continuation import ROUNDING, SAME, Branch, Sample

REFINEMENTS = 12
DIP = 0.7  # a test function this far below a neighbour's may have two zeros between samples
NEGLIGIBLE = 1e-6


def special_points(branch: Branch) -> Iterator[tuple[str, Sample]]:
    """Each bifurcation with its kind. Its sample is also put into the branch."""
    _refine(branch)
    clear = [sample for sample in branch.samples if not on_axis(sample)]
    found = [crossing for pair in pairwise(clear) for crossing in _crossings(branch, *pair)]
    for end, inner in (branch.samples[:2], branch.samples[:-3:-1]):
        nearest, before = (np.abs(sample.eigenvalues.real) for sample in (end, inner))
        if on_axis(end) and not end.vertical and nearest.min() < NEGLIGIBLE * before.min():
            found.append((end, end, inner, int(nearest.argmin())))
    for sample, first, second, index in found:
        if kind := _kind(branch, sample, first, second, index):
            if sample not in branch.samples:
                branch.samples.insert(_place(branch, sample, first), sample)
            yield kind, sample


def on_axis(sample: Sample) -> bool:
    """Whether the sign of some eigenvalue's real part is lost in rounding error."""
    sizes = np.abs(sample.eigenvalues)
    return bool((np.abs(sample.eigenvalues.real) <= ROUNDING * sizes.max(initial=0)).any())


def _unstable(sample: Sample) -> int:
    return int((sample.eigenvalues.real > 0).sum())


def _refine(branch: Branch) -> None:
    """Halve the steps where the determinant, or the least damping ratio, dips towards zero."""
    for _ in range(REFINEMENTS):
        samples = branch.samples
        spectra = np.array([sample.eigenvalues for sample in samples])
        damping = np.abs(spectra.real / spectra).min(axis=1, initial=1)
        tests = np.column_stack([np.log(np.abs(spectra)).sum(axis=1), np.log(damping)])
        before, here, after = tests[:-2], tests[1:-1], tests[2:]
        dips = (here < np.minimum(before, after)) & (here < np.maximum(before, after) + np.log(DIP))
        lowest = np.flatnonzero(dips.any(axis=1)) + 1
        middles = [i for i in lowest if len({*map(_unstable, samples[i - 1 : i + 2])}) == 1]
        steps = {step for i in middles for step in (i - 1, i)}
        for i in sorted(steps, reverse=True):
            if np.linalg.norm(samples[i + 1].z - samples[i].z) > SAME:
                middle = branch.between(samples[i], samples[i + 1], 0.5)
                samples[i + 1 : i + 1] = [] if middle is samples[i] else [middle]
        if not steps:
            return


def _crossings(
    branch: Branch, first: Sample, second: Sample
) -> Iterator[tuple[Sample, Sample, Sample, int]]:
    """The k-th largest real part is continuous, so it has a root if the count passes k.

    A neutral saddle changes no count, and is not taken for a Hopf point.
    """

    def real_part(fraction: float, index: int) -> float:
        sample = {0.0: first, 1.0: second}.get(fraction) or branch.between(first, second, fraction)
        return float(sample.eigenvalues[index].real)

    last = np.inf
    for index in range(*sorted(map(_unstable, (first, second)))):
        fraction = brentq(real_part, 0, 1, args=(index,), xtol=1e-12)
        if abs(fraction - last) > NEGLIGIBLE:  # a complex pair crosses as one
            yield branch.between(first, second, fraction), first, second, index
        last = fraction


def _kind(branch: Branch, sample: Sample, first: Sample, second: Sample, index: int) -> str | None:
    """None where the solutions that branch off would have a negative compartment."""
    critical = sample.eigenvalues[index]
    scale = max(abs(end.eigenvalues[index].real) for end in (first, second))
    oscillates = abs(critical.imag) > NEGLIGIBLE * scale
    # The Jacobian is block triangular, and this block decides whether the absent can invade.
    rates, modes = np.linalg.eig(sample.jacobian[branch.absent][:, branch.absent])
    invading = modes[:, np.abs(rates - critical) < NEGLIGIBLE * scale].real
    if invading.size:
        one_sign = np.abs(invading.sum(axis=0)) > (1 - NEGLIGIBLE) * np.abs(invading).sum(axis=0)
        return "transcritical" if one_sign.any() and not oscillates else None
    turns = first.tangent[-1] * second.tangent[-1] < 0
    at_corner = np.linalg.norm(second.z - first.z) < SAME
    if turns and (at_corner or not oscillates):
        return "fold"
    return "hopf" if oscillates else "branch point"


def _place(branch: Branch, sample: Sample, first: Sample) -> int:
    """Where a sample that comes after `first` belongs."""
    place, reach = branch.samples.index(first) + 1, np.linalg.norm(sample.z - first.z)
    while place < len(branch.samples) and np.linalg.norm(branch.samples[place].z - first.z) < reach:
        place += 1
    return place
