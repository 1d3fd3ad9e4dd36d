"""The terms of the normal equations that are not zero before the elimination: about a tenth of those in the fronts.

N is formed in these alone, and Q is kept for these alone. They are the upper triangle, row by row, and hold every
pair of unknowns within a node or along an edge. A *link* leads from a node to itself, or along an edge to a later node.
So all the rows of a node have the same links, each with a run of terms.
"""

from typing import Any

import numpy as np

from geocalc.arrays import Ints, NDArray, find, ranges
from geocalc.lsq.blocks.fronts import Batch, Fronts
from geocalc.lsq.blocks.graph import NodeGraph

Slots = NDArray[np.signedinteger[Any]]


class Pattern:
    def __init__(self, graph: NodeGraph, fronts: Fronts) -> None:
        """A node is named by its first position."""
        self._fronts = fronts
        count = fronts.positions
        self._node = np.arange(count)  # of each position
        self._node[fronts.position] = fronts.node_position[graph.node]
        size = np.bincount(self._node[fronts.position], minlength=count)
        start, end = fronts.node_position[graph.start], fronts.node_position[graph.end]
        along_edges = np.minimum(start, end) * count + np.maximum(start, end)
        self._links = np.sort(np.append(fronts.node_position * (count + 1), along_edges))
        low, high = np.divmod(self._links, count)
        first_link = np.searchsorted(low, np.arange(count + 1))
        before = np.append(0, np.cumsum(size[high]))  # the terms of the earlier links, in one row of each node
        in_node = np.arange(count) - self._node
        self._row_start = np.append(0, np.cumsum(np.diff(before[first_link])[self._node] - in_node))
        # The term of two positions lies at the base of the row, plus the shift of their link, plus the column.
        self._base = self._row_start[:-1] - in_node
        self._shift = before[:-1] - before[first_link[low]] - high

        link_counts = np.diff(first_link)[self._node]
        link = ranges(first_link[self._node], link_counts)
        row = np.repeat(np.arange(count), link_counts)
        skipped = np.maximum(row - high[link], 0)  # below the diagonal
        column = fronts.column(fronts.front_at[low], high)[link] + skipped
        self.in_workspace = ranges(fronts.in_workspace(row) + column, size[high][link] - skipped)

    def __len__(self) -> int:
        return len(self.in_workspace)

    @property
    def diagonal(self) -> Ints:
        """Where the diagonal term of each unknown is stored."""
        return self._row_start[self._fronts.position]

    def of(self, batch: Batch) -> slice:
        """The terms in the rows of its pivots."""
        return slice(self._row_start[batch.pivots.start], self._row_start[batch.pivots.stop])

    def slots(self, first: Ints, second: Ints) -> Slots:
        """The term of each of these (terms, rows) pairs of positions; -1 where it is off the pattern."""
        low, high = np.minimum(first, second), np.maximum(first, second)
        own, other = self._node.take(low), self._node.take(high)
        slots: Ints = self._base.take(low) + high - own  # right within a node
        across = (own != other).T
        keys = (own * self._fronts.positions + other).T[across]
        # Row by row, most terms lie along the same link as the one before, which spares most of the search.
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        link = np.repeat(find(self._links, keys[firsts]), np.diff(firsts, append=len(keys)))
        slots.T[across] = np.where(link < 0, -1, (slots + own).T[across] + self._shift[link])
        return slots.astype(np.min_scalar_type(-len(self)))
