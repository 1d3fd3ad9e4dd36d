"""What a solver is given and what it gives."""

from typing import NamedTuple, Protocol

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.weights import Weights

VANISHING = 1e-11  # a pivot below this share of its diagonal counts as zero
MOST_PAIRED = 30  # rows; the cofactors within a larger cluster take less time by a solution for each row


class Equations(NamedTuple):
    """Error equations v = A x + l, with hints on their unknowns."""

    design: SparseRows
    misfit: Floats
    weights: Weights
    leading: int  # the first so many unknowns are of no interest themselves, and can be eliminated first
    groups: Ints  # unknowns of one group have one unit and belong together, as the coordinates of a point do
    places: Floats | None  # (u, 2): where each unknown lies, if it lies anywhere (else NaN)

    def smallest_pivots(self, diagonal: Floats) -> Floats:
        """For each unknown, the pivot at or below which it is undetermined.

        It is judged against the largest diagonal term of its group: a point on a single ray due north has
        a diagonal term of its own that is nothing but rounding.
        """
        largest = np.zeros(self.groups.max(initial=-1) + 1)
        np.maximum.at(largest, self.groups, diagonal)
        return VANISHING * largest[self.groups]

    def solved_with(self, cofactors: "Cofactors") -> Floats:
        """x = -Q A' P l."""
        return cofactors.times(self.right_side())

    def right_side(self) -> Floats:
        """-A' P l."""
        return -self.design.transposed_times(self.weights.times(self.misfit))


class Cofactors(Protocol):
    """Q, the inverse of the normal equations, which need never be formed whole."""

    def times(self, vectors: Floats) -> Floats:
        """Q b, for a vector or a (u, k) matrix."""

    def pairs(self, left: SparseRows, right: SparseRows) -> Floats:
        """The diagonal of F Q G': the cofactor between row i of `left` and row i of `right`."""

    def within_clusters(self, design: SparseRows, weights: Weights) -> list[Floats]:
        """For each stack of `weights.clusters`: the (n, k, k) parts of A Q A' among the rows of each cluster."""


class Factor(Cofactors, Protocol):
    """Normal equations after elimination. Unknowns whose pivot vanished are held at zero."""

    @property
    def x(self) -> Floats:
        """The solution."""

    @property
    def singular(self) -> Ints:
        """The unknowns whose pivot vanished."""

    def serves(self, equations: Equations) -> bool:
        """Whether it can stand in for the factor of these equations, cofactors and all."""


def loose_motion(equations: Equations, factor: Factor) -> Floats:
    """A change of the unknowns that changes no observation, and moves every unknown that is undetermined."""
    motion = np.zeros(equations.design.width)
    # Unrelated sizes, so that the parts of two singular unknowns cannot cancel.
    motion[factor.singular] = 1 + np.arange(1, len(factor.singular) + 1) * np.sqrt(2) % 1
    design = equations.design
    return motion - factor.times(design.transposed_times(equations.weights.times(design.times(motion))))


def within_by_pairs(cofactors: Cofactors, design: SparseRows, rows: Ints) -> Floats:
    """One stack of `within_clusters`, from any cofactors."""
    count, size = rows.shape
    found = np.empty((count, size, size))
    if size > MOST_PAIRED:
        for members, matrix in zip(rows, found):
            own = design.take(members)
            matrix[:] = own.times(cofactors.times(own.dense().T))
        return found
    for i, k in zip(*np.triu_indices(size)):
        found[:, i, k] = found[:, k, i] = cofactors.pairs(design.take(rows[:, i]), design.take(rows[:, k]))
    return found


class FullCofactors(NamedTuple):
    """Cofactors that are known as a whole matrix."""

    matrix: Floats

    def times(self, vectors: Floats) -> Floats:
        """Q b."""
        return self.matrix @ vectors

    def pairs(self, left: SparseRows, right: SparseRows) -> Floats:
        """As in Cofactors."""
        products: Floats = ((left.dense() @ self.matrix) * right.dense()).sum(axis=1)
        return products

    def within_clusters(self, design: SparseRows, weights: Weights) -> list[Floats]:
        """As in Cofactors."""
        whole = design.dense()
        return [whole[rows] @ self.matrix @ whole[rows].mT for rows, _, _ in weights.clusters]
