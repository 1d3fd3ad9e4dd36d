"""The large solver: Helmert's blocks. `docs/performance.md` describes the method."""

import numpy as np

from geocalc.arrays import Floats, Ints, sums
from geocalc.lsq.blocks import normals
from geocalc.lsq.blocks.fronts import Fronts
from geocalc.lsq.blocks.graph import graph_of
from geocalc.lsq.blocks.reduced import Ends, pairs_by_reduction, solve
from geocalc.lsq.rows import Rows
from geocalc.lsq.solver import VANISHING, Equations

# Normal equations serve while, scaled to a unit diagonal, they stay above these two.
FIRM_PIVOT = 1e-7
FIRM_EIGENVALUE = 1e-11
SETTLED = 1e-6  # error equations that have changed by less than this share need no new elimination


class BlockFactor:
    def __init__(self, equations: Equations, earlier: "BlockFactor | None" = None) -> None:
        """An `earlier` factor of equations with the same pattern lends its plan."""
        design, weights = equations.design, equations.weights
        weighted = weights.applied(design)
        self._equations = equations
        self._fronts: Fronts = (
            earlier._fronts if earlier and earlier._has_pattern(equations) else Fronts(graph_of(equations, weighted))
        )
        self._selected: Floats | None = None
        self._roots: list[Floats] | None = None
        self._ends: list[Ends] = []
        self.singular: Ints = np.zeros(0, np.intp)
        smallest = equations.smallest_pivots(_diagonal(equations, weighted))
        self._eigenvalue = 0.0 if earlier and earlier.weak else self._eliminate(weighted, smallest / VANISHING)
        if self.weak:
            from geocalc.lsq.blocks.orthogonal import reflect

            rows = self._placed(weights.whitened(design))
            self._ends, vanished = reflect(self._fronts, rows, self._spread(smallest, -1.0))
            self.singular = np.flatnonzero(vanished[self._fronts.position])
        self.x = equations.solved_with(self)
        if self.weak:
            self.x += equations._replace(misfit=equations.misfit + design.times(self.x)).solved_with(self)

    @property
    def weak(self) -> bool:
        """Whether the normal equations would lose too many digits."""
        return not self._eigenvalue > FIRM_EIGENVALUE

    def _eliminate(self, weighted: Rows, diagonal: Floats) -> float:
        """Eliminate the normal equations, and estimate their least eigenvalue by one step of inverse iteration."""
        design, alike = self._placed(self._equations.design), not self._equations.weights.matrix
        weighted = Rows(design.pointers, design.columns, weighted.values, 0) if alike else self._placed(weighted)
        halves = normals.form(self._fronts, design, weighted, alike)
        ends = normals.eliminate(self._fronts, halves, self._spread(FIRM_PIVOT * diagonal, -1.0))
        if ends is None:
            return 0.0
        self._ends = ends
        load = np.sqrt(diagonal) * np.sin(np.arange(1.0, len(diagonal) + 1) ** 2)  # as good as random
        response = self.times(load)
        return float(response @ load / (response**2 @ diagonal))

    def _has_pattern(self, equations: Equations) -> bool:
        own, other = self._equations.design, equations.design
        same_shape = own.width == other.width and equations.weights is self._equations.weights
        return (
            same_shape and np.array_equal(own.pointers, other.pointers) and np.array_equal(own.columns, other.columns)
        )

    def serves(self, equations: Equations) -> bool:
        """Whether these equations differ so little from its own that its cofactors are theirs too."""
        if self.weak or not self._has_pattern(equations):
            return False
        own = self._equations.design
        change = sums(own.owners, (equations.design.values - own.values) ** 2, len(own))
        share = min(SETTLED**2, 1e-4 * self._eigenvalue)
        return bool((change <= share * sums(own.owners, own.values**2, len(own))).all())

    def times(self, vectors: Floats) -> Floats:
        columns = self._spread(vectors if vectors.ndim == 2 else vectors[:, None], 0.0)
        return solve(self._ends, columns)[self._fronts.position].reshape(vectors.shape)

    def pairs(self, left: Rows, right: Rows) -> Floats:
        fronts, same = self._fronts, right is left
        left = self._placed(left)
        right = left if same else self._placed(right)
        if self.weak:
            from geocalc.lsq.blocks.orthogonal import inverse_roots, pairs_in_fronts

            self._roots = self._roots or inverse_roots(fronts, self._ends)
            pairs, void = pairs_in_fronts(fronts, self._roots, left, right)
        else:
            if self._selected is None:
                self._selected = normals.selected_inverse(fronts, self._ends)
            pairs, void = normals.pairs_on_pattern(fronts, self._selected, left, right)
        if (void := void & (left.lengths > 0) & (right.lengths > 0)).any():
            left = left.where(void)
            pairs[void] = pairs_by_reduction(fronts, self._ends, left, left if same else right.where(void))
        return pairs

    def _placed(self, rows: Rows) -> Rows:
        """With positions for columns."""
        return Rows(rows.pointers, self._fronts.position[rows.columns], rows.values, self._fronts.positions)

    def _spread(self, values: Floats, padding: float) -> Floats:
        spread = np.full((self._fronts.positions, *values.shape[1:]), padding)
        spread[self._fronts.position] = values
        return spread


def _diagonal(equations: Equations, weighted: Rows) -> Floats:
    """That of the normal equations; it only sets the scale, so correlations between rows are left out."""
    design = equations.design
    if equations.weights.matrix:
        weighted = design.scaled(equations.weights.diagonal())
    return sums(design.columns, design.values * weighted.values, design.width)
