"""The weight matrix P: diagonal, except within each cluster of correlated observations."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.correlated import Covariances, MatrixStack
from geocalc.lsq.dense import definite_inverses
from geocalc.lsq.rows import SparseRows


class Weights:
    def __init__(self, p: Floats, correlations: Iterable[tuple[Ints, Floats]] = ()) -> None:
        """p is 1 / cofactor of each observation; a correlation is some rows and their correlation matrix."""
        self.p = p
        self.correlations = Covariances.of(correlations)
        self.clusters = [self._inverse(stack) for stack in self.correlations.stacks()]  # their parts of P
        self.alone = np.ones(len(p), bool)  # the rows that are in no cluster
        self.alone[self.correlations.rows] = False

    def _inverse(self, stack: MatrixStack) -> MatrixStack:
        roots = np.sqrt(self.p[stack.rows])
        matrices = definite_inverses(stack.matrices)
        matrices *= roots[:, :, None]
        matrices *= roots[:, None, :]
        return MatrixStack(stack.rows, matrices)

    def times(self, v: Floats) -> Floats:
        """P v, for a vector or a matrix."""
        weighted = np.asarray((self.p * v.T).T, float)
        for rows, matrices in self.clusters:
            weighted[rows] = matrices @ v[rows] if v.ndim == 2 else np.einsum("nik,nk->ni", matrices, v[rows])
        return weighted

    def square(self, v: Floats) -> float:
        """[pvv]."""
        return float(v @ self.times(v))

    def diagonal(self) -> Floats:
        """The diagonal of P, which exceeds p where observations are correlated."""
        diagonal = self.p.copy() if self.clusters else self.p
        for rows, matrices in self.clusters:
            diagonal[rows] = np.einsum("nii->ni", matrices)
        return diagonal

    @cached_property
    def matrix(self) -> SparseRows | None:
        """P itself; None if it is diagonal."""
        if not self.clusters:
            return None
        alone = np.flatnonzero(self.alone)
        parts = [SparseRows.units(alone, len(self.p)).scaled(self.p[alone])]
        for rows, matrices in self.clusters:
            size = rows.shape[1]
            columns = np.repeat(rows, size, axis=0).ravel()
            parts.append(SparseRows.of_lengths(np.full(rows.size, size), columns, matrices.ravel(), len(self.p)))
        order = np.concatenate([alone, *(rows.ravel() for rows, _ in self.clusters)])
        return SparseRows.stacked(parts).take(np.argsort(order, kind="stable"))
