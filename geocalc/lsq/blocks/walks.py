"""Orders of a graph's nodes that keep neighbours together: they stand in for coordinates where there are none."""

import numpy as np

from geocalc.arrays import Ints
from geocalc.graph import connected_parts

SMALL_PART = 64  # nodes; a connected part up to this size is not worth a walk


def walks(count: int, start: Ints, end: Ints) -> list[Ints]:
    """Two walks by breadth that cross each other, which suit a mesh, and one by depth, which suits a tree."""
    part = connected_parts(count, start, end)
    is_small = np.bincount(part, minlength=count)[part] <= SMALL_PART
    small = np.flatnonzero(is_small)
    small = small[np.argsort(part[small], kind="stable")]
    if is_small.all():
        return [small]
    around = _neighbours(count, start[~is_small[start]], end[~is_small[start]])
    along: list[int] = []
    across: list[int] = []
    deep: list[int] = []
    seen = [-1] * count
    for root in np.flatnonzero(~is_small & (part == np.arange(count))).tolist():
        rings = _by_breadth(around, _by_breadth(around, root, seen, 0)[-1][-1], seen, 1)
        waist = set(rings[len(rings) // 2])
        from_waist = _by_breadth(around, min(waist), seen, 2)
        side = next(node for ring in reversed(from_waist) for node in ring if node in waist)
        along += [node for ring in rings for node in ring]
        across += [node for ring in _by_breadth(around, side, seen, 3) for node in ring]
        deep += _by_depth(around, rings[0][0], seen, 4)
    return [np.append(small, order) for order in (along, across, deep)]


def _neighbours(count: int, start: Ints, end: Ints) -> list[list[int]]:
    nodes, others = np.divmod(np.sort(np.append(start * count + end, end * count + start)), count)
    bounds, listed = np.searchsorted(nodes, np.arange(count + 1)).tolist(), others.tolist()
    return [listed[bounds[node] : bounds[node + 1]] for node in range(count)]


def _by_breadth(around: list[list[int]], root: int, seen: list[int], mark: int) -> list[list[int]]:
    """The nodes at each distance from the root."""
    rings, ring = [], [root]
    seen[root] = mark
    while ring:
        rings.append(ring)
        ring = []
        for node in rings[-1]:
            for other in around[node]:
                if seen[other] != mark:
                    seen[other] = mark
                    ring.append(other)
    return rings


def _by_depth(around: list[list[int]], root: int, seen: list[int], mark: int) -> list[int]:
    order, waiting = [], [root]
    while waiting:
        if seen[node := waiting.pop()] != mark:
            seen[node] = mark
            order.append(node)
            waiting += around[node]
    return order
