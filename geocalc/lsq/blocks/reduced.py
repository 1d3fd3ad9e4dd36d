"""The end equations of every front, and solving with them."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.lsq.blocks.fronts import Batch, Fronts
from geocalc.lsq.rows import SparseRows
from geocalc.threads import side_by_side

AT_A_TIME = 64  # right-hand sides


class Ends(NamedTuple):
    """Of a batch. With 1 for the pivots and 2 for the border, the reduced normals are N11 = R'R and N12."""

    batch: Batch
    root: Floats  # the inverse of R; zero in the row and column of an unknown that is held at zero
    right: Floats  # R' \ N12

    @classmethod
    def room_for(cls, batch: Batch) -> "Ends":
        """Yet to be filled."""
        count, p, columns = batch.shape
        return cls(batch, np.empty((count, p, p)), np.empty((count, p, columns - p)))


def in_halves(ends: list[Ends]) -> list[list[Ends]]:
    """Those of the last front, those of the first half of the net, and those of the second."""
    return [[one for one in ends if one.batch.half == half] for half in range(3)]


def solve(ends: list[Ends], vectors: Floats) -> Floats:
    """Q b for a (positions, k) matrix, which is overwritten."""
    k = vectors.shape[1]
    last, first, second = in_halves(ends)
    of_second = np.zeros(vectors.shape if second else 0)  # what that half hands on, since the two meet in the last

    def reduce(one: Ends) -> None:
        batch, root, right = one
        handed = of_second if batch.half == 2 else vectors
        own = batch.of(vectors)
        own[:] = root.mT @ (own + batch.of(of_second) if batch.half != 1 and second else own)
        np.subtract.at(
            handed.reshape(-1), (batch.border[:, :, None] * k + np.arange(k)).ravel(), (right.mT @ own).ravel()
        )

    def substitute(one: Ends) -> None:
        batch, root, right = one
        own = batch.of(vectors)
        own[:] = root @ (own - right @ vectors[batch.border])

    side_by_side(reduce, first, second)
    side_by_side(reduce, last)
    side_by_side(substitute, last[::-1])
    side_by_side(substitute, first[::-1], second[::-1])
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
        for batch, root, beside in ends:
            live = np.flatnonzero(reached[batch.fronts])
            reduced = root[live].mT @ batch.of(vectors)[live]
            batch.of(vectors)[live] = 0.0
            for border, handed_on in zip(batch.border[live], beside[live].mT @ reduced):
                vectors[border] -= handed_on
            reached[batch.parent[live]] = True
            pairs[chosen] += (reduced[:, :, :count] * reduced[:, :, len(rows) - count : len(rows)]).sum(axis=(0, 1))
    return pairs
