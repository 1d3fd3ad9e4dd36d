"""The end equations of every front, and solving with them."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.lsq.blocks.fronts import Batch, Fronts
from geocalc.lsq.rows import SparseRows

AT_A_TIME = 64  # right-hand sides


class Ends(NamedTuple):
    """Of a batch. With 1 for the pivots and 2 for the border, the reduced normals are N11 = R'R and N12."""

    batch: Batch
    root: Floats  # the inverse of R; zero in the row and column of an unknown that is held at zero
    quotients: Floats  # N11 \ N12


def solve(ends: list[Ends], vectors: Floats) -> Floats:
    """Q b for a (positions, k) matrix, which is overwritten."""
    k = vectors.shape[1]
    for batch, _, quotients in ends:
        handed_on = quotients.mT @ batch.of(vectors)
        np.subtract.at(vectors.reshape(-1), (batch.border[:, :, None] * k + np.arange(k)).ravel(), handed_on.ravel())
    for batch, root, quotients in reversed(ends):
        own = batch.of(vectors)
        own[:] = root @ (root.mT @ own) - quotients @ vectors[batch.border]
    return vectors


def pairs_by_reduction(fronts: Fronts, ends: list[Ends], left: SparseRows, right: SparseRows) -> Floats:
    """The diagonal of F Q G' for any rows: each is carried through the fronts that it reaches (Jordan 1904, § 29)."""
    pairs = np.zeros(len(left))
    sides = [left] if right is left else [left, right]
    order = np.argsort(left.columns[np.minimum(left.pointers[:-1], len(left.columns) - 1)])  # neighbours share fronts
    vectors = np.zeros((fronts.positions, len(sides) * min(AT_A_TIME, len(left))))
    for start in range(0, len(left), AT_A_TIME):
        chosen = order[start : start + AT_A_TIME]
        rows, count = SparseRows.stacked([side.take(chosen) for side in sides]), len(chosen)
        np.add.at(vectors, (rows.columns, rows.owners), rows.values)
        reached = np.zeros(len(fronts.first), bool)
        reached[fronts.front_at[rows.columns]] = True
        for batch, root, quotients in ends:
            live = np.flatnonzero(reached[batch.fronts])
            own = batch.of(vectors)[live]
            batch.of(vectors)[live] = 0.0
            for border, handed_on in zip(batch.border[live], quotients[live].mT @ own):
                vectors[border] -= handed_on
            reached[batch.parent[live]] = True
            reduced = root[live].mT @ own
            pairs[chosen] += (reduced[:, :, :count] * reduced[:, :, len(rows) - count : len(rows)]).sum(axis=(0, 1))
    return pairs
