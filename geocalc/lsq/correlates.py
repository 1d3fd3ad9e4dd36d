"""Linear conditions B v + w = 0, solved by correlates (Jordan 1904, §§ 39-43)."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.lsq.gauss import LARGEST_TABLE, Elimination, GaussTable
from geocalc.lsq.weights import Weights


class Correlates:
    """The correlates k solve B Q B' k + w = 0, and give v = Q B' k.

    `q` holds the cofactors Q of the observations; a held value has none. The conditions must be independent.
    """

    def __init__(self, b: Floats, w: Floats, q: Floats) -> None:
        self.b = b
        self.w = w
        self.q = q
        self.transfer = q @ b.T  # Q B'
        normal = b @ self.transfer
        self._root = np.linalg.cholesky(normal)
        self.table: GaussTable | None = None
        if len(w) <= LARGEST_TABLE:
            # s comes from the summed conditions, so that it checks the forming of the normals too.
            s = np.append(-b.sum(axis=0) @ self.transfer - w, -w.sum())
            system = np.column_stack([np.vstack([normal, w]), np.append(w, 0.0), s])
            self.table = Elimination(system, np.zeros(len(w))).table()
        self.k: Floats = self.table.x if self.table else -np.linalg.solve(normal, w).astype(float)
        self.v = self.transfer @ self.k

    def gains(self, functions: Floats) -> Floats:
        """(conditions, functions): [af/p]^2 / [aa/p], [bf/p.1]^2 / [bb/p.1], ..., which 1/P loses to each (§ 42)."""
        return np.square(self._reduced(self.transfer.T @ functions.T))

    def nearest(self, functions: Floats, wanted: Floats) -> Floats:
        """Adding conditions to a function leaves it the same function. Of all those forms, the nearest to `wanted`."""
        multiples = np.linalg.solve(self._root.T, self._reduced(self.transfer.T @ (wanted - functions).T))
        nearest: Floats = functions + multiples.T @ self.b
        return nearest

    def cofactors(self) -> Floats:
        """Of the adjusted observations: Q - Q B' N^-1 B Q."""
        reduced = self._reduced(self.transfer.T)
        return self.q - reduced.T @ reduced

    def _reduced(self, columns: Floats) -> Floats:
        return np.linalg.solve(self._root, columns).astype(float)


def cofactors_of(weights: Weights) -> Floats:
    """Q, the inverse of the weight matrix."""
    q = np.eye(len(weights.p))
    for members, correlation in weights.correlations:
        q[np.ix_(members, members)] = correlation
    root = weights.p**-0.5
    return q * root * root[:, None]
