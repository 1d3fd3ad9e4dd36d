"""The bulk of a modern net, on whole arrays.

Rays that come back orient their bundles on one another. An oriented ray with a length is a vector, and the
vectors are summed like a levelling net. So no error piles up, however large the net or long the traverse.
"""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints, find
from geocalc.geometry.approximate.carrying import STRAY, Numbers, carry, carry_angles
from geocalc.geometry.approximate.links import FROM_NORTH, RAY, LinkGraph, Links, lengths_between
from geocalc.geometry.approximate.similarity import similarity

SMALLEST = 30  # points; fewer are better placed one by one, where each observation can be outvoted


class RigidBlock(NamedTuple):
    """A rigid part in a frame of its own, true to scale."""

    points: Ints
    places: Numbers
    oriented: bool


def build_blocks(graph: LinkGraph, known: Numbers) -> tuple[Numbers, list[RigidBlock]]:
    """The known places (north + i east, else NaN) with all that hangs on them; and the other blocks."""
    rays = graph.links.of(RAY)
    if graph.count < SMALLEST or not len(rays.kind):
        return known, []
    length = lengths_between(graph.links, rays.start, rays.end)
    if np.isnan(length).all():
        return known, []
    turn, group = _orient(rays, known, graph.count)
    rays, length = rays.take(~np.isnan(length)), length[~np.isnan(length)]
    vector = length * np.exp(1j * (rays.value + turn[rays.bundle]))
    tolerance = 2 * STRAY * np.maximum(length, graph.side)
    # A point is a node of its own in each group of bundles, since the groups are not oriented on one another.
    keys = np.tile(group[rays.bundle], 2) * graph.count + np.append(rays.start, rays.end)
    nodes, node = np.unique(keys, return_inverse=True)
    start, end = np.split(node, 2)
    local, part = carry(np.full(len(nodes), np.nan, complex), start, end, vector, tolerance)
    factor, blocks = np.full(len(nodes), np.nan, complex), []
    order, sizes = np.argsort(part, kind="stable"), np.bincount(part)
    for root, last in zip(np.flatnonzero(sizes >= SMALLEST), np.cumsum(sizes)[sizes >= SMALLEST]):
        members = order[last - sizes[root] : last]
        block = RigidBlock(nodes[members] % graph.count, local[members], nodes[root] // graph.count == FROM_NORTH)
        factor[root] = _factor(block, known)
        if np.isnan(factor[root]):
            blocks.append(block)
    vector *= factor[part[start]]
    tied = ~np.isnan(vector)
    places, part = carry(known, rays.start[tied], rays.end[tied], vector[tied], tolerance[tied])
    return np.where(part < 0, places, np.nan), blocks


def _orient(rays: Links, known: Numbers, count: int) -> tuple[Floats, Ints]:
    """The orientation of each bundle within its group, and the group. Known points orient on north."""
    keys, first = np.unique(rays.start * count + rays.end, return_index=True)
    back = find(keys, rays.end * count + rays.start)
    there = np.flatnonzero((back >= 0) & (rays.start < rays.end))
    back = first[back[there]]
    side = known[rays.end] - known[rays.start]
    given = np.flatnonzero(np.abs(side) > 0)
    return carry_angles(
        int(rays.bundle.max()) + 1,
        np.append(rays.bundle[there], np.full(len(given), FROM_NORTH)),
        np.append(rays.bundle[back], rays.bundle[given]),
        np.append(rays.value[there] + np.pi - rays.value[back], np.angle(side[given]) - rays.value[given]),
    )


def _factor(block: RigidBlock, known: Numbers) -> complex:
    """What turns the block's vectors into those of the known points' frame; NaN if they do not say."""
    common = ~np.isnan(known[block.points])
    if block.oriented and common.any():
        return 1.0
    found = similarity(block.places[common], known[block.points[common]], block.places, to_scale=True)
    return found.factor if found else np.nan
