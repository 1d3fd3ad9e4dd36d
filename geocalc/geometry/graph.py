"""Connected parts of a graph, and values carried along its edges, on whole arrays."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints


class Forest(NamedTuple):
    root: Ints  # the lowest node of each node's part
    value: Floats  # of each node above its root, summed along the forest
    edges: Flags  # those that belong to the forest; each of the others closes a loop


def spanning_forest(count: int, start: Ints, end: Ints, rise: Floats | None = None) -> Forest:
    """value[end] - value[start] = rise along each edge of the forest.

    In each round every part hooks on to a lower neighbour, so the rounds are few however long the paths are.
    """
    root, value = np.arange(count), np.zeros(count)
    rise = np.zeros(len(start)) if rise is None else rise
    in_forest = np.zeros(len(start), bool)
    edges = np.arange(len(start))
    while len(edges := edges[root[start[edges]] != root[end[edges]]]):
        first, second = root[start[edges]], root[end[edges]]
        high, low = np.maximum(first, second), np.minimum(first, second)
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
            value, root = value + value[root], root[root]
    return Forest(root, value, in_forest)
