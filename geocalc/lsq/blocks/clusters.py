"""The error equations of correlated rows. Those of a cluster are one small matrix A, in the unknowns that it has."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, distinct, sums
from geocalc.lsq.blocks.products import PIECE
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.weights import Weights

LARGEST_DENSE = 1 << 19  # terms of one A; a larger one is nearly all zeros, and is left to scipy


class Clusters(NamedTuple):
    """n clusters with k rows and m unknowns each."""

    stack: int  # of Weights.clusters
    members: Ints  # their numbers in it
    rows: Ints  # (n, k)
    unknowns: Ints  # (n, m), ascending
    places: Ints  # of each entry of their rows, among the n k m terms

    def pairs(self) -> tuple[Ints, Ints]:
        """The upper triangle of an m by m matrix."""
        first, second = np.triu_indices(self.unknowns.shape[1])
        return first, second

    def matrices(self, design: SparseRows) -> Floats:
        """(n, k, m): each A."""
        values = design.values[design.entries_of(self.rows.ravel())]
        shape = (*self.rows.shape, self.unknowns.shape[1])
        return sums(self.places, values, math.prod(shape)).reshape(shape)

    def weights(self, weights: Weights) -> tuple[Floats, Flags]:
        """Their blocks of P, and the rows that are their own."""
        _, matrices, own = weights.clusters[self.stack]
        wanted = slice(None) if len(self.members) == len(own) else self.members
        return matrices[wanted], own[wanted]

    def normals(self, design: SparseRows, weights: Weights) -> Floats:
        """(n, m, m): A'PA. Windows that overlap share a term of P by halves: one for its row, one for its column."""
        p, own = self.weights(weights)
        if not own.all():
            p = p * (own[:, :, None] / 2 + own[:, None, :] / 2)
        return _congruent(self.matrices(design).mT, p)

    def cofactors(self, design: SparseRows, of_unknowns: Floats) -> Floats:
        """(n, k, k): A Q A', from the (n, m, m) cofactors Q of their unknowns."""
        return _congruent(self.matrices(design), of_unknowns)


def _congruent(outer: Floats, symmetric: Floats) -> Floats:
    """F S F'."""
    if outer[0].size <= LARGEST_DENSE:
        return outer @ symmetric @ outer.mT
    from scipy.sparse import csr_array

    sparse: list[Any] = [csr_array(one) for one in outer]
    found = [f @ (f @ s).T for f, s in zip(sparse, symmetric)]
    return np.stack(found) if len(found) > 1 else np.asarray(found[0])[None]


def clusters_of(design: SparseRows, weights: Weights) -> Iterator[Clusters]:
    """Some at a time. Those that have no unknowns are left out."""
    for stack, (rows, _, _) in enumerate(weights.clusters):
        step = max(1, PIECE // (2 * rows.shape[1] ** 2))
        for start in range(0, len(rows), step):
            yield from _by_width(design, stack, rows, np.arange(start, min(start + step, len(rows))))


def _by_width(design: SparseRows, stack: int, rows: Ints, members: Ints) -> Iterator[Clusters]:
    size = rows.shape[1]
    own = design.take(rows[members].ravel())
    cluster, row = np.divmod(own.owners, size)
    keys = cluster * design.width + own.columns
    present = distinct(keys)
    widths = np.bincount(present // design.width, minlength=len(members))
    firsts = np.cumsum(widths) - widths
    column = np.searchsorted(present, keys) - firsts[cluster]
    for width in distinct(widths[widths > 0]).tolist():
        alike = widths == width
        places = ((np.cumsum(alike) - 1)[cluster] * size + row) * width + column
        unknowns = present[firsts[alike, None] + np.arange(width)] % design.width
        yield Clusters(stack, members[alike], rows[members[alike]], unknowns, places[alike[cluster]])


def whitened(design: SparseRows, weights: Weights, pieces: list[Clusters]) -> SparseRows:
    """Uncorrelated equations of unit weight that have the same normal equations: L'A, where P = L L'."""
    parts = [design.scaled(np.sqrt(weights.p)).where(weights.alone)]
    for piece in pieces:
        p, own = piece.weights(weights)
        values = (np.linalg.cholesky(p).mT @ piece.matrices(design))[own]
        parts.append(SparseRows.padded(piece.unknowns[np.nonzero(own)[0]], values, design.width))
    return SparseRows.stacked(parts)
