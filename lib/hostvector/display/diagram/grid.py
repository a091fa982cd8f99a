"""Squared paper on which boxes, labels and lines are placed without running into each other."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...core.system import Array

Cell = tuple[int, int]  # x to the right, y upwards
Port = tuple[int, int, int]  # a cell, and the axis along which a line passes through it

# What a line pays, beside 1 for each cell of its length.
BEND, CROSSING, ALONGSIDE, CLOSE = 8.0, 14.0, 12.0, 0.4
DETOUR = 20  # cells beyond its ends within which a line is first looked for


class Crowded(Exception):
    """There is no room, and the drawing must be spread out."""


class Rect(NamedTuple):
    """A centre, half a width and half a height, in cells."""

    x: int
    y: int
    w: int
    h: int

    def cells(self, margin: int = 0) -> tuple[slice, slice]:
        x, y, w, h = self.x, self.y, self.w + margin, self.h + margin
        return slice(max(x - w, 0), x + w + 1), slice(max(y - h, 0), y + h + 1)

    def ports(self) -> dict[Port, float]:
        """Where a line may leave, a little out from the edge; the middle of a side is best."""
        x, y, w, h = self
        ports = {(x + side * (w + 2), y, 0): 0.0 for side in (-1, 1)}
        for side in (-1, 1):
            ports |= {(x + i, y + side * (h + 3), 1): 1.5 * abs(i) for i in range(2 - w, w - 1)}
        return ports

    def nearest(self, cell: Cell) -> Cell:
        x, y, w, h = self
        return min(max(cell[0], x - w), x + w), min(max(cell[1], y - h), y + h)


def steps(path: Iterable[Cell]) -> list[Port]:
    """Every cell along a path whose legs are level or upright."""
    ports = []
    for (x, y), (u, v) in pairwise(path):
        dx, dy = (u > x) - (u < x), (v > y) - (v < y)
        ports += [(x + i * dx, y + i * dy, abs(dy)) for i in range(abs(u - x) + abs(v - y) + 1)]
    return ports


class Sheet:
    def __init__(self, width: int, height: int) -> None:
        self.solid = np.zeros((width, height), dtype=bool)  # closed to lines and to labels
        self.inked = np.zeros((width, height), dtype=bool)  # closed to labels
        self.toll = np.ones((width, height, 2))
        self.solid[[0, -1]] = self.solid[:, [0, -1]] = True

    def fill(self, rect: Rect, margin: int = 0) -> None:
        self.solid[rect.cells(margin)] = True
        self.toll[rect.cells(3)] += CLOSE

    def ink(self, path: Iterable[Cell]) -> None:
        for (x, y), (u, v) in pairwise(path):
            (x, u), (y, v), axis = sorted((x, u)), sorted((y, v)), int(y != v)
            self.inked[x : u + 1, y : v + 1] = True
            self.toll[x : u + 1, y : v + 1, 1 - axis] += CROSSING
            dx, dy = 2 * axis, 2 - 2 * axis
            beside = slice(max(x - dx, 0), u + dx + 1), slice(max(y - dy, 0), v + dy + 1)
            self.toll[*beside, axis] += ALONGSIDE

    def is_free(self, rect: Rect) -> bool:
        return not (self.solid[rect.cells()].any() or self.inked[rect.cells()].any())

    def route(self, starts: Mapping[Port, float], ends: Mapping[Port, float]) -> list[Cell]:
        """The corners of the cheapest line between any two ports, each with its own price."""
        starts = {port: price for port, price in starts.items() if not self.inked[port[:2]]}
        if not starts or not ends:
            raise Crowded
        cells = np.array([port[:2] for port in [*starts, *ends]])
        # The search costs as much as the paper that it covers, so look near the ports first.
        for margin in (DETOUR, max(self.solid.shape)):
            x, y = np.maximum(cells.min(axis=0) - margin, 0).tolist()
            near = tuple(map(slice, (x, y), cells.max(axis=0) + margin + 1))
            toll = np.where(self.solid[near][..., None], np.inf, self.toll[near])
            ports = ({(u - x, v - y, a): p for (u, v, a), p in e.items()} for e in (starts, ends))
            if line := _cheapest(toll, *ports):
                return [(u + x, v + y) for u, v in line]
        raise Crowded


def _cheapest(toll: Array, starts: Mapping[Port, float], ends: Mapping[Port, float]) -> list[Cell]:
    """A node is a cell and an axis. It leads on, back, and round a bend to the other axis."""
    toll[[0, -1]] = toll[:, [0, -1]] = np.inf  # so that no line leaves the paper
    node = np.arange(toll.size, dtype=np.int32).reshape(toll.shape)
    stride = np.array([2 * toll.shape[1], 2], dtype=np.int32)
    heads = np.stack([node + stride, node - stride, node ^ 1], axis=-1).ravel()
    np.clip(heads, 0, toll.size - 1, out=heads)
    prices = toll.take(heads)
    prices[2::3] += BEND
    outside = toll.size  # one more node, which leads to every start
    first = np.array([node[port] for port in starts])
    heads, prices = np.r_[heads, first], np.r_[prices, toll.take(first) + list(starts.values())]
    bounds = np.append(np.arange(0, 3 * outside + 1, 3), len(heads)).astype(np.int32)
    graph = csr_array((prices, heads, bounds), shape=(outside + 1, outside + 1))
    cost, previous = dijkstra(graph, indices=outside, return_predecessors=True)
    price, here = min((cost[node[port]] + extra, node[port]) for port, extra in ends.items())
    if np.isinf(price):
        return []
    trail = [here]
    while previous[trail[-1]] != outside:
        trail.append(previous[trail[-1]])
    cells = [divmod(int(i) // 2, toll.shape[1]) for i in reversed(trail)]
    return [cells[0], *(a for a, b in pairwise(cells) if a == b), cells[-1]]
