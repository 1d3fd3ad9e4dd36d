"""The weight matrix P: diagonal, except among correlated observations."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.rows import SparseRows


class Weights:
    def __init__(self, p: Floats, correlations: Sequence[tuple[Ints, Floats]] = ()) -> None:
        """p is 1 / cofactor of each observation; a correlation is some rows and their correlation matrix."""
        self.p = p
        self.correlations = correlations
        self.matrix: SparseRows | None = _inverse(p, correlations) if correlations else None

    def times(self, v: Floats) -> Floats:
        """P v, for a vector or a matrix."""
        return self.matrix.times(v) if self.matrix else np.asarray((self.p * v.T).T, float)

    def applied(self, design: SparseRows) -> SparseRows:
        """P A."""
        return self.matrix.product(design) if self.matrix else design.scaled(self.p)

    def whitened(self, design: SparseRows) -> SparseRows:
        """Uncorrelated equations of unit weight that have the same normal equations."""
        if not self.matrix:
            return design.scaled(np.sqrt(self.p))
        roots = _blocks(self.correlations, len(self.p), lambda matrices: np.linalg.inv(np.linalg.cholesky(matrices)))
        return roots.product(design.scaled(np.sqrt(self.p)))

    def square(self, v: Floats) -> float:
        """[pvv]."""
        return float(v @ self.times(v))

    def diagonal(self) -> Floats:
        """The diagonal of P, which exceeds p where observations are correlated."""
        if not self.matrix:
            return self.p
        diagonal: Floats = self.matrix.values[self.matrix.columns == self.matrix.owners]
        return diagonal


def _inverse(p: Floats, correlations: Sequence[tuple[Ints, Floats]]) -> SparseRows:
    inverse = _blocks(correlations, len(p), lambda matrices: np.asarray(np.linalg.inv(matrices), float))
    values = inverse.values * np.sqrt(p[inverse.owners] * p[inverse.columns])
    return SparseRows(inverse.pointers, inverse.columns, values, len(p))


def _blocks(
    correlations: Sequence[tuple[Ints, Floats]], count: int, function: Callable[[Floats], Floats]
) -> SparseRows:
    """The unit matrix, with a function of each correlation matrix in the place of its rows."""
    by_size = defaultdict(list)
    for correlation in correlations:
        by_size[len(correlation[0])].append(correlation)
    alone = np.ones(count, bool)
    entries = []
    for group in by_size.values():
        rows = np.array([members for members, _ in group])
        blocks = function(np.array([matrix for _, matrix in group]))
        first, second = np.broadcast_arrays(rows[:, :, None], rows[:, None, :])
        entries.append((first.ravel(), second.ravel(), blocks.ravel()))
        alone[rows] = False
    entries.append((np.flatnonzero(alone), np.flatnonzero(alone), np.ones(np.count_nonzero(alone))))
    first, second, values = (np.concatenate(column) for column in zip(*entries))
    return SparseRows.of_entries(first, second, values, count, count)
