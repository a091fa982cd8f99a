"""Work on many sets of values at once, as long as they all take the same path through the code.

Arrays have the sets on their last axis. Where the sets would part ways, the batch is split.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import ModelError
from ..core.system import Array, Compiled

MOST_NUMBERS = 4_000_000  # in the matrices of one batch


class Split(Exception):
    """The sets in the mask need other treatment than the rest."""

    def __init__(self, mask: NDArray[np.bool_]) -> None:
        self.mask = mask


def same_or_split(answers: Any) -> Any:
    """The answer that every set gives. If they differ, `in_batches` splits them and restarts."""
    same = (answers == answers[..., :1]).reshape(-1, answers.shape[-1]).all(axis=0)
    if not same.all():
        raise Split(same)
    return answers[..., 0]


def isolate(doubtful: NDArray[np.bool_]) -> None:
    """Split the batch until each doubtful set is alone."""
    if same_or_split(doubtful) and len(doubtful) > 1:
        raise Split(np.arange(len(doubtful)) < len(doubtful) // 2)


def in_batches(
    work: Callable[[Array, Array], Array], p: Array, y: Array, name: Callable[[int], str]
) -> Array:
    """`work(p, y)` for all the sets. An error opens with the `name` of the set that fails."""
    count = p.shape[-1]
    waiting = np.array_split(np.arange(count), -(-count * len(y) ** 2 // MOST_NUMBERS))
    done = []
    while waiting:
        waiting.sort(key=lambda sets: -sets[0])
        sets = waiting.pop()
        try:
            done.append((sets, work(p[:, sets], y[:, sets])))
        except Split as split:
            waiting += [sets[split.mask], sets[~split.mask]]
        except ModelError as error:
            raise ModelError(f"{name(sets[0])} fails. {error}") from None
    places, results = (np.concatenate(part, axis=-1) for part in zip(*done, strict=True))
    return results[..., np.argsort(places)]


def evaluated(function: Compiled, y: Array, p: Array, t: Any = 0.0) -> Array:
    """The entries of a function compiled for NumPy, as the rows of one array."""
    with np.errstate(all="ignore"):
        entries: Sequence[Any] = function(t, y, p)
    result = np.empty((len(entries), *y.shape[1:]))
    for i, entry in enumerate(entries):
        result[i] = entry
    return result
