"""Helmert's blocks by nested dissection.

A block is halved, and the nodes that tie the halves together become its junction. The halves are then blocks
themselves. All the blocks of one depth are halved at once.
"""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Ints, distinct
from geocalc.lsq.blocks.graph import NodeGraph

LEAF = 54  # unknowns; a block up to this size is not halved


class Dissection(NamedTuple):
    """For each node, the block in which it is eliminated. Block k has the halves 2k and 2k + 1, one deeper."""

    depth: Ints
    block: Ints


def dissect(graph: NodeGraph) -> Dissection:
    """Divides the graph into Helmert's blocks, by nested dissection."""
    count = len(graph.size)
    depth, block = np.zeros(count, np.intp), np.zeros(count, np.intp)
    # A hub would be in the first junction anyhow, and makes every node seem near to every other.
    active = np.bincount(np.append(graph.start, graph.end), minlength=count) <= 10 * np.sqrt(count)
    start, end = _among(active, graph.start, graph.end)
    orders = _orders(graph, start, end)
    while True:
        large = (np.bincount(block, graph.size * active) > LEAF) & (np.bincount(block, active) > 1)
        active &= large[block]
        if not active.any():
            return Dissection(depth, block)
        start, end = _among(active, start, end)
        orders = [order[active[order]] for order in orders]
        upper, cut = _best_halves(orders, block, start, end)
        active &= ~_junction(upper, start[cut], end[cut])
        depth += active
        block = np.where(active, 2 * block + upper, block)


def _among(wanted: Flags, start: Ints, end: Ints) -> tuple[Ints, Ints]:
    kept = wanted[start] & wanted[end]
    return (start, end) if kept.all() else (start[kept], end[kept])


def _orders(graph: NodeGraph, start: Ints, end: Ints) -> list[Ints]:
    """The orders of the nodes along which a block may be halved."""
    placed = graph.places[~np.isnan(graph.places).any(axis=1)]
    orders = [np.argsort(axis, kind="stable") for axis in graph.places.T] if len(placed) else []
    if len(placed) < len(graph.size) or 2 * len(distinct(placed @ [1.0, np.pi])) < len(placed):
        from geocalc.lsq.blocks.walks import walks

        orders += walks(len(graph.size), start, end)
    return orders


def _best_halves(orders: list[Ints], block: Ints, start: Ints, end: Ints) -> tuple[Flags, Flags]:
    """The nodes in the upper half of their block, by the order that cuts the fewest edges; and the edges cut."""
    members = np.bincount(block[orders[0]], minlength=block.max() + 1)
    middle = np.cumsum(members) - members // 2
    halves, cuts = np.zeros((len(orders), len(block)), bool), []
    for upper, order in zip(halves, orders):
        keys = np.sort(block[order] << 32 | np.arange(len(order)))
        upper[order[keys & 0xFFFFFFFF]] = np.arange(len(order)) >= middle[keys >> 32]
        cuts.append(np.bincount(block[start[upper[start] != upper[end]]], minlength=len(members)))
    upper = halves[np.argmin(cuts, axis=0)[block], np.arange(len(block))]
    return upper, upper[start] != upper[end]


def _junction(upper: Flags, start: Ints, end: Ints) -> Flags:
    """Few nodes that hold an end of every cut edge: the busier end of each, less those that can then be spared."""
    low, high = np.where(upper[start], end, start), np.where(upper[start], start, end)
    busy = np.bincount(np.append(low, high), minlength=len(upper))
    chosen = np.zeros(len(upper), bool)
    chosen[np.where(busy[high] > busy[low], high, low)] = True
    for this, other in ((high, low), (low, high)):
        chosen[this] = False
        chosen[this[~chosen[other]]] = True
    return chosen
