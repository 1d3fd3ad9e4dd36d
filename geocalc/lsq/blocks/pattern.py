"""The terms of the normal equations that are not zero before the elimination: about a tenth of those in the fronts.

N is formed in these alone, and Q is kept for these alone. They are the upper triangle, row by row, and hold every
pair of unknowns within a node or along an edge.
"""

from typing import Any

import numpy as np

from geocalc.arrays import Ints, NDArray, find, ranges
from geocalc.lsq.blocks.fronts import Batch, Fronts
from geocalc.lsq.blocks.graph import NodeGraph

Slots = NDArray[np.signedinteger[Any]]


class Pattern:
    def __init__(self, graph: NodeGraph, fronts: Fronts) -> None:
        self._fronts = fronts
        self._keys = _keys(graph, fronts)
        self._row_start = np.searchsorted(self._keys, np.arange(fronts.positions + 1) * fronts.positions)
        self.in_workspace = np.empty(len(self._keys), np.intp)
        for batch in fronts.batches:
            own = self.of(batch)
            self.in_workspace[own] = fronts.in_workspace(*np.divmod(self._keys[own], fronts.positions))

    def __len__(self) -> int:
        return len(self._keys)

    @property
    def diagonal(self) -> Ints:
        """Where the diagonal term of each unknown is stored."""
        return self._row_start[self._fronts.position]

    def of(self, batch: Batch) -> slice:
        """The terms in the rows of its pivots."""
        return slice(self._row_start[batch.pivots.start], self._row_start[batch.pivots.stop])

    def slots(self, first: Ints, second: Ints) -> Slots:
        """The term of each of these (terms, rows) pairs of positions; -1 where it is off the pattern."""
        low, apart = np.minimum(first, second), np.abs(first - second)
        keys = low * (self._fronts.positions + 1) + apart
        slots: Ints = self._row_start.take(low) + apart  # right within a node, which spares most of the search
        astray = self._keys.take(slots, mode="clip") != keys
        slots.T[astray.T] = find(self._keys, keys.T[astray.T])  # row by row, so that each search is like the last
        return slots.astype(np.min_scalar_type(-len(self)))


def _keys(graph: NodeGraph, fronts: Fronts) -> Ints:
    """Row x positions + column of each term, ascending."""
    at, size, step = fronts.node_position, graph.size, fronts.positions
    turned = at[graph.start] > at[graph.end]
    low, high = np.where(turned, graph.end, graph.start), np.where(turned, graph.start, graph.end)
    rows, high = ranges(at[low], size[low]), np.repeat(high, size[low])
    starts = np.append(rows * step + at[high], fronts.position * (step + 1))
    lengths, order = np.append(size[high], (at + size)[graph.node] - fronts.position), np.argsort(starts, kind="stable")
    return ranges(starts[order], lengths[order])
