"""The plan of the elimination: a dense front for each block.

A front's columns are its *pivots*, the unknowns that are eliminated in it, and then its *border*, the unknowns of
higher junctions that they are tied to. The net is worked off district by district, so that few fronts are open at a
time. The fronts of one depth in one district are a *stage*. Those of like size in it are padded to one shape and
make a *batch*, which numpy hands to LAPACK in one call. A *position* is an unknown's place in the order of
elimination, in which the padding counts too. The two *halves* of the net meet only in the last front, so two
processors can work on them side by side.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints, distinct, find, ranges
from geocalc.lsq.blocks.dissection import Dissection, dissect
from geocalc.lsq.blocks.graph import NodeGraph

DISTRICT = 1 << 12  # unknowns
BATCH = 1 << 19  # terms in the fronts of a batch, so that they stay in the processor's cache
SLACK = 1 << 13  # terms of padding that cost less than another batch
STRIP = 1 << 17  # terms that are handed on at a time, so that they stay in a faster cache
LOWEST_STRIP = 24  # rows


class Batch(NamedTuple):
    depth: int
    half: int  # 1 or 2; 0 for the last front, and in a net of one district
    fronts: slice
    pivots: slice  # of the positions
    shape: tuple[int, int, int]  # fronts, pivots, columns
    border: Ints  # (fronts, columns - pivots) positions; the padding points to the spare last one
    parent: Ints  # the front that each hands its reduced equations to
    into: Ints  # the border as columns of the parent; the padding points to column 0
    square: int  # where its whole fronts begin in the workspace

    def of(self, vectors: Floats) -> Floats:
        """A view (fronts, pivots, k) of a (positions, k) matrix."""
        return vectors[self.pivots].reshape(*self.shape[:2], vectors.shape[1])

    def strips(self) -> list[slice]:
        """The rows of the borders, some at a time. Of a symmetric matrix, a strip needs only its later columns."""
        count, width = self.border.shape
        height = max(STRIP // max(count * width, 1), LOWEST_STRIP)
        return [slice(first, first + height) for first in range(0, width, height)]

    def squares(self, store: Floats) -> Floats:
        """The square matrix of each of its fronts, as a view into the store."""
        count, _, columns = self.shape
        return store[self.square : self.square + count * columns**2].reshape(count, columns, columns)


class Fronts:
    def __init__(self, graph: NodeGraph) -> None:
        blocks = _blocks(graph)
        order, bounds = _batches(blocks)
        number = np.argsort(order)  # the fronts are numbered in the order of their elimination
        pivots, borders, depth, half = (
            each[order] for each in (blocks.pivots, blocks.borders, blocks.depth, blocks.half)
        )
        self.pivots, self.columns = _padded(pivots, bounds), _padded(pivots, bounds) + _padded(borders, bounds)
        self.first = _starts(self.pivots)
        self.positions = int(self.pivots.sum()) + 1
        self.front_at = np.append(np.repeat(np.arange(len(order)), self.pivots), len(order) - 1)
        self.position = np.empty(len(graph.node), np.intp)
        self.position[np.lexsort((graph.node, number[blocks.home][graph.node]))] = ranges(self.first, pivots)
        self.node_position = np.full(len(graph.size), self.positions)
        np.minimum.at(self.node_position, graph.node, self.position)
        keys = number[blocks.bordered] * self.positions + self.node_position[blocks.border_node]
        self._border_keys = np.sort(ranges(keys, graph.size[blocks.border_node]))
        self._border_start = _starts(borders)
        self._parent = number[blocks.parent[order]]
        self._square = _workspace(self.columns**2, blocks.stage[order], 3 * depth + half)
        self.workspace = int((self._square + self.columns**2).max())
        self.batches = [
            self._batch(int(depth[a]), int(half[a]), slice(a, b), borders[a:b]) for a, b in pairwise(bounds)
        ]

    def _batch(self, depth: int, half: int, fronts: slice, borders: Ints) -> Batch:
        first, parent = fronts.start, self._parent[fronts]
        count, pivots, columns = len(borders), int(self.pivots[first]), int(self.columns[first])
        real = np.arange(columns - pivots) < borders[:, None]
        border, into = np.full(real.shape, self.positions - 1), np.zeros(real.shape, np.intp)
        border[real] = self._border_keys[self._border_start[first] :][: borders.sum()] % self.positions
        into[real] = self.column(np.repeat(parent, borders), border[real])
        positions = slice(int(self.first[first]), int(self.first[first]) + count * pivots)
        return Batch(
            depth=depth,
            half=half,
            fronts=fronts,
            pivots=positions,
            shape=(count, pivots, columns),
            border=border,
            parent=parent,
            into=into,
            square=int(self._square[first]),
        )

    def column(self, front: Ints, position: Ints) -> Ints:
        """The column of each position, which is not before its front; -1 where the front does not hold it."""
        column = position - self.first[front]
        beyond = np.flatnonzero(column >= self.pivots[front])
        front = front[beyond]
        place = find(self._border_keys, front * self.positions + position[beyond])
        column[beyond] = np.where(place < 0, -1, place - self._border_start[front] + self.pivots[front])
        return column

    def in_workspace(self, positions: Ints) -> Ints:
        """Where the row of each position begins while its front is open."""
        front = self.front_at[positions]
        starts: Ints = self._square[front] + (positions - self.first[front]) * self.columns[front]
        return starts

    def in_parents(self, batch: Batch, rows: slice, columns: Ints) -> Ints:
        """Where these rows of the borders lie in the workspace, in these (fronts, k) columns of the parents."""
        starts = self._square[batch.parent, None] + batch.into[:, rows] * self.columns[batch.parent, None]
        return starts[:, :, None] + columns[:, None, :]


class _Blocks(NamedTuple):
    """The blocks that have pivots or a border."""

    depth: Ints
    half: Ints
    stage: Ints  # these ascend in the order of elimination
    parent: Ints  # where there is no border, the block itself
    pivots: Ints
    borders: Ints
    home: Ints  # of each node
    bordered: Ints  # pairs of a block and a node of its border
    border_node: Ints


def _blocks(graph: NodeGraph) -> _Blocks:
    tree = dissect(graph)
    # A block is named by its place in a heap: 1 is the whole, and k has the halves 2k and 2k + 1.
    home = (1 << tree.depth) + tree.block
    bordered, border_node = _borders(graph, tree, home)
    names = distinct(np.append(home, bordered))
    home, bordered = np.searchsorted(names, home), np.searchsorted(names, bordered)
    pivots = np.bincount(home, graph.size, len(names)).astype(np.intp)
    borders = np.bincount(bordered, graph.size[border_node], len(names)).astype(np.intp)
    depth = np.frexp(names)[1].astype(np.intp) - 1
    districts = (len(graph.node) // DISTRICT).bit_length()  # the depth at which a block is a district
    last_district = (((names + 1) << districts) - 1) >> depth
    stage = 64 * last_district - depth
    half = np.where(depth > 0, (names >> np.maximum(depth - 1, 0)) - 1, 0) * (districts > 0)
    parent = np.where(borders > 0, find(names, names >> 1), np.arange(len(names)))
    return _Blocks(
        depth=depth,
        half=half,
        stage=stage,
        parent=parent,
        pivots=pivots,
        borders=borders,
        home=home,
        bordered=bordered,
        border_node=border_node,
    )


def _borders(graph: NodeGraph, tree: Dissection, home: Ints) -> tuple[Ints, Ints]:
    """Pairs of a block and a node of its border: a higher node with an edge into the block or any part of it."""
    apart = np.flatnonzero(home[graph.start] != home[graph.end])
    start, end = graph.start[apart], graph.end[apart]
    edges = distinct(np.maximum(home[start], home[end]) << 32 | np.where(home[start] < home[end], start, end))
    found = [np.zeros(0, np.intp)]
    for depth in range(int(tree.depth.max()), 0, -1):
        blocks, nodes = found[-1] >> 33, found[-1] & 0xFFFFFFFF
        own = edges[slice(*np.searchsorted(edges, [1 << depth + 32, 1 << depth + 33]))]
        found.append(distinct(np.append(own, (blocks << 32 | nodes)[tree.depth[nodes] < depth])))
    keys = np.concatenate(found)
    return keys >> 32, keys & 0xFFFFFFFF


def _batches(blocks: _Blocks) -> tuple[Ints, list[int]]:
    """The order of the fronts, and where in it each batch begins and the last ends."""
    order = np.lexsort((-blocks.borders, -np.floor(3 * np.log2(blocks.pivots + 8)), blocks.stage))
    bounds, current = [], None
    count = terms = most_pivots = widest_border = 0
    for k, (stage, p, b) in enumerate(np.column_stack([blocks.stage, blocks.pivots, blocks.borders])[order].tolist()):
        count, terms = count + 1, terms + (p + b) ** 2
        most_pivots, widest_border = max(most_pivots, p), max(widest_border, b)
        if stage != current or count * (most_pivots + widest_border) ** 2 > min(BATCH, 1.2 * terms + SLACK):
            bounds.append(k)
            current, count, terms, most_pivots, widest_border = stage, 1, (p + b) ** 2, p, b
    return order, [*bounds, len(order)]


def _workspace(sizes: Ints, stage: Ints, room: Ints) -> Ints:
    """Where each front lies while it is open. The stages of one depth and half use one room, one after another."""
    within = _starts(sizes)
    within -= within[np.searchsorted(stage, stage)]
    needed = np.zeros(room.max() + 1, np.intp)
    np.maximum.at(needed, room, within + sizes)
    return _starts(needed)[room] + within


def _padded(sizes: Ints, bounds: list[int]) -> Ints:
    return np.repeat(np.maximum.reduceat(sizes, bounds[:-1]), np.diff(bounds))


def _starts(lengths: Ints) -> Ints:
    starts: Ints = np.cumsum(lengths) - lengths
    return starts
