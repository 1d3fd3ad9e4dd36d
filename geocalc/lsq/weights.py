"""The weight matrix P: diagonal, except within each cluster of correlated observations."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.correlated import Covariances, MatrixStack
from geocalc.lsq.dense import definite_inverse, reach_of
from geocalc.lsq.rows import SparseRows

LONG = 300  # rows, from which a cluster is inverted by itself, and may be cut into windows
ROUNDING = 1e-16  # of a term in the inverse of a correlation matrix, whose diagonal terms are 1 or more
WINDOW = 4  # times the reach of P to either side of its diagonal
NARROWEST = 8  # rows of that reach


class WeightBlocks(NamedTuple):
    """n square parts of P along its diagonal. Each holds the whole rows of P that are its `own`.

    A block is a cluster, and all its rows are its own. But the inverse of a long band dies away from the diagonal. It
    is cut into *windows* that overlap, so that the rows in the middle of each are whole.
    """

    rows: Ints  # (n, k)
    matrices: Floats  # (n, k, k)
    own: Flags  # (n, k)


class Weights:
    def __init__(self, p: Floats, correlations: Iterable[tuple[Ints, Floats]] = ()) -> None:
        """p is 1 / cofactor of each observation; a correlation is some rows and their correlation matrix."""
        self.p = p
        self.correlations = Covariances.of(correlations)
        self.clusters = [blocks for stack in self.correlations.stacks() for blocks in _inverses(stack)]
        for rows, matrices, _ in self.clusters:
            roots = np.sqrt(p[rows])
            matrices *= roots[:, :, None]
            matrices *= roots[:, None, :]
        self.alone = np.ones(len(p), bool)  # the rows that are in no cluster
        self.alone[self.correlations.rows] = False

    def times(self, v: Floats) -> Floats:
        """P v, for a vector or a matrix."""
        weighted = np.asarray((self.p * v.T).T, float)
        for rows, matrices, own in self.clusters:
            products = matrices @ v[rows] if v.ndim == 2 else np.einsum("nik,nk->ni", matrices, v[rows])
            weighted[rows[own]] = products[own]
        return weighted

    def after(self, left: SparseRows) -> SparseRows:
        """F P."""
        if not self.clusters:
            return left.with_values(left.values * self.p[left.columns])
        place, matrix = self._rows
        return SparseRows(left.pointers, place[left.columns], left.values, left.width).product(matrix)

    def square(self, v: Floats) -> float:
        """[pvv]."""
        return float(v @ self.times(v))

    def diagonal(self) -> Floats:
        """The diagonal of P, which exceeds p where observations are correlated."""
        diagonal = self.p.copy() if self.clusters else self.p
        for rows, matrices, _ in self.clusters:
            diagonal[rows] = np.einsum("nii->ni", matrices)
        return diagonal

    @cached_property
    def _rows(self) -> tuple[Ints, SparseRows]:
        """Where each row of P stands, and those rows."""
        count = len(self.p)
        alone = np.flatnonzero(self.alone)
        place = np.empty(count, np.intp)
        place[alone] = np.arange(len(alone))
        parts = [SparseRows.units(alone, count).scaled(self.p[alone])]
        for rows, matrices, own in self.clusters:
            size = rows.shape[1]
            place[rows[own]] = sum(map(len, parts)) + np.flatnonzero(own)
            columns = np.repeat(rows, size, axis=0).ravel()
            parts.append(SparseRows.of_lengths(np.full(rows.size, size), columns, matrices.ravel(), count))
        return place, SparseRows.stacked([part for part in parts if len(part)])


def _inverses(stack: MatrixStack) -> Iterator[WeightBlocks]:
    if stack.rows.shape[1] < LONG:
        yield WeightBlocks(
            stack.rows, np.asarray(np.linalg.inv(stack.matrices), float), np.ones(stack.rows.shape, bool)
        )
        return
    for rows, matrix in zip(*stack):
        yield _windows(rows, definite_inverse(matrix))


def _windows(rows: Ints, inverse: Floats) -> WeightBlocks:
    """A single one, unless the inverse is a narrow band but for rounding."""
    size = len(rows)
    reach = max(reach_of((inverse > ROUNDING) | (inverse < -ROUNDING)), NARROWEST)
    width = WINDOW * reach
    if 3 * width > size:
        return WeightBlocks(rows[None], inverse[None], np.ones((1, size), bool))
    step = width - 2 * reach
    first_own = np.arange(0, size, step)
    members = np.clip(first_own - reach, 0, size - width)[:, None] + np.arange(width)
    own = members // step == first_own[:, None] // step
    return WeightBlocks(rows[members], inverse[members[:, :, None], members[:, None, :]], own)
