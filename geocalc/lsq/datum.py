"""Free systems: the solution and the cofactors that move the chosen unknowns least (the S-transformation)."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.solver import Cofactors, Equations
from geocalc.lsq.weights import Weights


class Datum(NamedTuple):
    motions: Floats  # G (u, defect): changes of the unknowns that change no observation
    pins: Ints  # `defect` unknowns that stop those motions, held at zero during the elimination
    rests_on: Flags | Floats  # the unknowns whose sum of squared shifts is to be least, or their weights in it
    shifts: Floats  # how far they have moved already; NaN for those that are to stay as the pins leave them
    rough: bool = False  # the equations notice the motions a little

    def projector(self) -> Floats:
        """H = E G (G' E G)^-1, (u, defect), with S = I - G H'. E picks the unknowns on which the datum rests."""
        bearing = self.motions * self.rests_on[:, None]
        return np.asarray(np.linalg.solve(self.motions.T @ bearing, bearing.T).T, float)

    def settle(self, x: Floats) -> Floats:
        """The correction x, moved into the datum: x - G H' (x + the shifts so far)."""
        return x - self.motions @ (self.projector().T @ np.nan_to_num(x + self.shifts))

    def refined(self, equations: Equations, pinned: Cofactors) -> "Datum":
        """With the motions that move the pins as before, and that the equations notice least."""
        design = equations.design
        noticed = design.transposed_times(equations.weights.times(design.times(self.motions)))
        return self._replace(motions=self.motions - pinned.times(noticed), rough=False)


def choose_pins(motions: Floats, preference: Floats) -> Ints:
    """Unknowns that stop the motions firmly: each time the one that what is left moves most."""
    left = motions * preference[:, None]
    pins = []
    for _ in range(motions.shape[1]):
        pins.append(int(np.argmax((left**2).sum(axis=1))))
        stopped = left[pins[-1]] / np.linalg.norm(left[pins[-1]])
        left = left - np.outer(left @ stopped, stopped)
    return np.array(pins, np.intp)


class DatumCofactors:
    """S Q S', from the cofactors Q of the pinned system."""

    def __init__(self, pinned: Cofactors, datum: Datum) -> None:
        self._pinned = pinned
        self._g = datum.motions
        self._h = datum.projector()
        self._qh = pinned.times(self._h)

    def times(self, vectors: Floats) -> Floats:
        """S Q S' b."""
        product = self._pinned.times(vectors - self._h @ (self._g.T @ vectors))
        return product - self._g @ (self._h.T @ product)

    def pairs(self, left: SparseRows, right: SparseRows) -> Floats:
        """As in Cofactors."""
        left_g = left.times(self._g)
        left_qh = left.times(self._qh)
        right_g, right_qh = (left_g, left_qh) if right is left else (right.times(self._g), right.times(self._qh))
        change = (left_g @ (self._h.T @ self._qh) - left_qh) * right_g - left_g * right_qh
        products: Floats = self._pinned.pairs(left, right) + change.sum(axis=1)
        return products

    def within_clusters(self, design: SparseRows, weights: Weights) -> list[Floats]:
        """As in Cofactors."""
        by_g = design.times(self._g)
        by_qh = design.times(self._qh)
        left = by_g @ (self._h.T @ self._qh) - by_qh
        return [
            pinned + left[rows] @ by_g[rows].mT - by_g[rows] @ by_qh[rows].mT
            for pinned, (rows, _, _) in zip(self._pinned.within_clusters(design, weights), weights.clusters)
        ]
