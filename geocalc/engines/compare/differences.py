"""The differences d = second - first of the coordinates, their cofactors Q = Q1 + Q2, and the change of their datum."""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.engines.compare.epochs import EpochPair
from geocalc.engines.compare.gaps import EpochGaps
from geocalc.model.units import UP

NO_MOTION = 1e-8  # a motion of the size 1 that moves some coordinates by less does not move them
SHOWN_TERMS = ((0, 0), (0, 1), (1, 1), (2, 2))  # of a point's cofactors: none between plan and height
WHOLE_BLOCK = (*SHOWN_TERMS, (0, 2), (1, 2))


class EpochDifferences:
    """In the length unit, and for a mean error of unit weight of 1. Flags are (common points, 3)."""

    def __init__(self, pair: EpochPair) -> None:
        self._pair = pair
        self.compared = pair.compared
        self.d = np.where(pair.compared, pair.places(1) - pair.places(0), 0.0)
        datum = pair.equations[pair.freer].datum
        self.motions = np.zeros((*self.d.shape, 0))  # G (points, 3, defect): what the observations leave open of d
        if datum:
            unit = pair.fits[pair.freer].network.coordinate_unit
            self.motions = datum.motions[pair.columns(pair.freer)] * unit * pair.compared[:, :, None]

    def unstopped(self, held: Flags) -> Floats:
        """(defect, k): the mixtures of the motions that move none of these coordinates."""
        return null_space(self.motions[held])

    def stopped(self, held: Flags) -> Floats:
        """(defect, k): the mixtures of the motions that these coordinates stop."""
        return null_space(self.unstopped(held).T)

    def loose(self, held: Flags) -> Flags:
        """The coordinates whose differences have no datum, if only these are held. North and east go together."""
        moved = np.abs(self.motions @ self.unstopped(held)).max(axis=2, initial=0.0) > NO_MOTION
        moved[:, :UP] = moved[:, :UP].any(axis=1, keepdims=True)
        found: Flags = moved & self.compared & ~held
        return found

    def shifts(self, reference: Flags) -> Floats:
        """S d = d - G H' d, whose squares are least over the reference coordinates."""
        motion = np.einsum("nik,ni->k", self._projector(reference), self.d)
        shifts: Floats = self.d - self.motions @ motion
        return shifts

    def cofactors(self, reference: Flags) -> Floats:
        """(points, 3, 3) of the shifts: the blocks of S Q S' = Q - G (Q H)' - (Q H) G' + G H' Q H G'."""
        g = self.motions
        h = self._projector(reference)
        qh = self._times(h)
        hqh = np.einsum("nik,nil->kl", h, qh)
        mixed = g @ qh.mT
        cofactors: Floats = self._blocks(SHOWN_TERMS) - mixed - mixed.mT + g @ hqh @ g.mT
        return cofactors

    def matrix(self, chosen: Flags) -> Floats:
        """Q of a few coordinates, in full."""
        return self._columns(chosen)[chosen]

    def apart(self) -> EpochGaps:
        """As the gaps of two epochs that nothing ties together."""
        blocks = self._blocks(WHOLE_BLOCK)
        blocks += np.triu(blocks, 1).mT
        blocks *= self.compared[:, :, None] & self.compared[:, None, :]
        return EpochGaps(
            tied=np.zeros_like(self.compared), rise=0.0, values=self.d, blocks=blocks, columns=self._columns
        )

    def _columns(self, chosen: Flags) -> Floats:
        """(points, 3, k) of Q."""
        units = np.zeros((*chosen.shape, np.count_nonzero(chosen)))
        units[chosen] = np.eye(units.shape[2])
        return self._times(units)

    def _projector(self, reference: Flags) -> Floats:
        """H = E G (G' E G)^-1, shaped as G. E picks the reference coordinates."""
        h = np.zeros(self.motions.shape)
        h[reference] = np.linalg.pinv(self.motions[reference], rtol=NO_MOTION).T
        return h

    def _times(self, vectors: Floats) -> Floats:
        """Q b, for b of the shape (points, 3, k)."""
        product = np.zeros(vectors.shape)
        for epoch, fit in enumerate(self._pair.fits if vectors.size else ()):
            columns = self._pair.columns(epoch)[self.compared]
            own = np.zeros((fit.network.unknowns.count, vectors.shape[2]))
            own[columns] = vectors[self.compared]
            factor = (fit.network.coordinate_unit / fit.survey.head.sigmas.unit) ** 2
            product[self.compared] += factor * fit.solution.cofactors.times(own)[columns]
        return product

    def _blocks(self, terms: tuple[tuple[int, int], ...]) -> Floats:
        """(points, 3, 3) of Q, with these terms alone."""
        blocks = np.zeros((len(self.d), 3, 3))
        for fit, points in zip(self._pair.fits, self._pair.common):
            rows = [fit.network.coordinate_rows(axis).take(points) for axis in range(3)]
            for i, j in terms:
                blocks[:, i, j] += fit.solution.cofactors.pairs(rows[i], rows[j]) / fit.survey.head.sigmas.unit**2
        return blocks


def null_space(matrix: Floats) -> Floats:
    """Orthonormal columns N with matrix N = 0."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, sizes, axes = np.linalg.svd(matrix, full_matrices=matrix.shape[0] < matrix.shape[1])
    return np.asarray(axes[np.count_nonzero(sizes > NO_MOTION) :].T, float)
