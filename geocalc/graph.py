"""Connected parts of a graph, and values carried along its edges, on whole arrays or link by link."""

from collections.abc import Hashable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from geocalc.arrays import Flags, Floats, Ints

Vertex = TypeVar("Vertex", bound=Hashable)


class Forest(NamedTuple):
    root: Ints  # the lowest node of each node's part
    value: Floats  # of each node above its root, summed along the forest
    edges: Flags  # those that belong to the forest; each of the others closes a loop


def spanning_forest(count: int, start: Ints, end: Ints, rise: Floats | None = None) -> Forest:
    """value[end] - value[start] = rise along each edge of the forest.

    In each round every part hooks on to a lower neighbour, so the rounds are few however long the paths are.
    """
    root = np.arange(count)
    value = np.zeros(count)
    rise = np.zeros(len(start)) if rise is None else rise
    in_forest = np.zeros(len(start), bool)
    edges = np.arange(len(start))
    while len(edges := edges[root[start[edges]] != root[end[edges]]]):
        first = root[start[edges]]
        second = root[end[edges]]
        high = np.maximum(first, second)
        low = np.minimum(first, second)
        lowest = np.full(count, count)
        np.minimum.at(lowest, high, low)
        chosen = np.full(count, len(start))
        np.minimum.at(chosen, high[low == lowest[high]], edges[low == lowest[high]])
        hooked = np.flatnonzero(lowest < count)
        edge = chosen[hooked]
        in_forest[edge] = True
        gap = value[start[edge]] + rise[edge] - value[end[edge]]  # the end's root above the start's root
        value[hooked] = np.where(root[end[edge]] == hooked, gap, -gap)
        root[hooked] = lowest[hooked]
        while (root[root] != root).any():
            value = value + value[root]
            root = root[root]
    return Forest(root, value, in_forest)


def line_keys(start: Ints, end: Ints) -> Ints:
    """One number for each line between two nodes, the same from either end."""
    keys: Ints = np.minimum(start, end).astype(np.int64) * 2**31 + np.maximum(start, end)
    return keys


def connected_parts(count: int, start: Ints, end: Ints) -> Ints:
    """For each of `count` nodes, the lowest node of its part."""
    return spanning_forest(count, start, end).root


class DisjointSets(Generic[Vertex]):
    """The parts of a graph that is laid link by link, where each link must be judged before the next is known."""

    def __init__(self) -> None:
        self._above: dict[Vertex, Vertex] = {}

    def part(self, node: Vertex) -> Vertex:
        """One node that stands for all that hang together with this."""
        while (above := self._above.get(node, node)) != node:
            self._above[node] = self._above.get(above, above)
            node = above
        return node

    def join(self, first: Vertex, second: Vertex) -> None:
        """The part of the second becomes one with that of the first."""
        self._above[self.part(second)] = self.part(first)
