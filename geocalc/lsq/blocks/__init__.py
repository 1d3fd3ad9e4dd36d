"""The large solver: Helmert's blocks. `docs/performance.md` describes the method."""

from functools import cached_property

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.lsq.blocks import normals
from geocalc.lsq.blocks.clusters import whitened
from geocalc.lsq.blocks.plan import BlockPlan
from geocalc.lsq.blocks.products import Products
from geocalc.lsq.blocks.reduced import Ends, pairs_by_reduction, solve
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.solver import VANISHING, Equations, within_by_pairs
from geocalc.lsq.weights import Weights
from geocalc.progress import phase

# Normal equations serve while, scaled to a unit diagonal, they stay above these two.
FIRM_PIVOT = 1e-7
FIRM_EIGENVALUE = 1e-11
LOOSE_EIGENVALUE = 1e-26  # rounding, even for reflections
SETTLED = 1e-6  # error equations that have changed by less than this share need no new elimination
COMPARED = 1 << 14  # rows at a time


class BlockFactor:
    def __init__(self, equations: Equations, earlier: "BlockFactor | None" = None) -> None:
        """An `earlier` factor of the same pattern gives up its plan and its memory, and is of no further use."""
        design, weights = equations.design, equations.weights
        if earlier and earlier._plan.fits(design, weights):
            self._plan: BlockPlan = earlier._plan
            del earlier._plan, earlier._ends
        else:
            phase("dividing the net into blocks")
            self._plan = BlockPlan(equations)
        phase("eliminating")
        self._fronts = self._plan.fronts
        self._roots: list[Floats] | None = None
        self._ends: list[Ends] = []
        self.singular: Ints = np.zeros(0, np.intp)
        formed = self._plan.normals(design, weights)
        diagonal = equations.smallest_pivots(formed[self._plan.pattern.diagonal]) / VANISHING  # each group's largest
        self._eigenvalue = 0.0
        if not (earlier and earlier.weak) and self._eliminate(formed, diagonal):
            load = _load(diagonal)
            self.x, response = self.times(np.column_stack([equations.right_side(), load])).T
            self._eigenvalue, _ = _weakest(diagonal, load, response)
        if self.weak:
            self._reflect(self._placed(whitened(design, weights, self._plan.clusters)), diagonal)
            self.x = equations.solved_with(self)
            # Once more, for the digits that forming A'Pl has cost.
            self.x += equations._replace(misfit=equations.misfit + design.times(self.x)).solved_with(self)

    @property
    def weak(self) -> bool:
        """Whether the normal equations would lose too many digits."""
        return not self._eigenvalue > FIRM_EIGENVALUE

    def _eliminate(self, formed: Floats, diagonal: Floats) -> bool:
        """Eliminate the normal equations. Returns whether every pivot is firm."""
        plan = self._plan
        smallest = self._spread(FIRM_PIVOT * diagonal, -1.0)
        self._ends = plan.ends
        return normals.eliminate(plan.fronts, plan.pattern, formed, smallest, plan.ends)

    def _reflect(self, rows: SparseRows, diagonal: Floats) -> None:
        from geocalc.lsq.blocks.orthogonal import reflect

        self._plan.ends, smallest = [], VANISHING * diagonal
        while True:
            self._ends = []
            self._ends, vanished = reflect(self._fronts, rows, self._spread(smallest, -1.0))
            self.singular = np.flatnonzero(vanished[self._fronts.position])
            # Where a very large part can swing, the long lever lifts its pivot's rounding above any limit.
            load = _load(diagonal)
            eigenvalue, unknown = _weakest(diagonal, load, self.times(load))
            if not eigenvalue < LOOSE_EIGENVALUE:
                return
            smallest[unknown] = np.inf

    def serves(self, equations: Equations) -> bool:
        """Whether these equations differ so little from its own that its cofactors are theirs too."""
        if self.weak or equations.weights is not self._plan.weights:
            return False
        if not equations.design.has_pattern_of(self._plan.design):
            return False
        own, share = self._plan.design, min(SETTLED**2, 1e-4 * self._eigenvalue)
        for old, new in zip(own.parts(COMPARED), equations.design.parts(COMPARED)):
            excess = old.with_values((new.values - old.values) ** 2 - share * old.values**2)
            if not (excess.row_sums() <= 0).all():
                return False
        return True

    def times(self, vectors: Floats) -> Floats:
        """Q b."""
        columns = self._spread(vectors if vectors.ndim == 2 else vectors[:, None], 0.0)
        return solve(self._ends, columns)[self._fronts.position].reshape(vectors.shape)

    def pairs(self, left: SparseRows, right: SparseRows) -> Floats:
        """As in Cofactors."""
        pairs, void = self._pairs_of_roots(left, right) if self.weak else self._pairs_of_inverse(left, right)
        if (void := void & (left.lengths > 0) & (right.lengths > 0)).any():
            first = self._placed(left.where(void))
            second = first if right is left else self._placed(right.where(void))
            pairs[void] = pairs_by_reduction(self._fronts, self._ends, first, second)
        return pairs

    def within_clusters(self, design: SparseRows, weights: Weights) -> list[Floats]:
        """As in Cofactors."""
        if self.weak or not self._plan.fits(design, weights):
            return [within_by_pairs(self, design, blocks.rows) for blocks in weights.clusters]
        return self._plan.within_clusters(design, self._selected)

    @cached_property
    def _selected(self) -> Floats:
        return normals.selected_inverse(self._fronts, self._plan.pattern, self._ends)

    def _pairs_of_inverse(self, left: SparseRows, right: SparseRows) -> tuple[Floats, Flags]:
        plan, products = self._plan, Products(left, right)
        known = right is left and left.has_pattern_of(plan.alone)
        slots = plan.slots if known else (plan.slots_of(products, piece) for piece in products)
        return normals.pairs_on_pattern(products, slots, self._selected, len(left))

    def _pairs_of_roots(self, left: SparseRows, right: SparseRows) -> tuple[Floats, Flags]:
        from geocalc.lsq.blocks.orthogonal import inverse_roots, pairs_in_fronts

        if self._roots is None:
            self._roots = inverse_roots(self._fronts, self._ends)
        first = self._placed(left)
        return pairs_in_fronts(self._fronts, self._roots, first, first if right is left else self._placed(right))

    def _placed(self, rows: SparseRows) -> SparseRows:
        """With positions for columns."""
        return SparseRows(rows.pointers, self._fronts.position[rows.columns], rows.values, self._fronts.positions)

    def _spread(self, values: Floats, padding: float) -> Floats:
        spread = np.full((self._fronts.positions, *values.shape[1:]), padding)
        spread[self._fronts.position] = values
        return spread


def _load(diagonal: Floats) -> Floats:
    """A right side that is as good as random."""
    load: Floats = np.sqrt(diagonal) * np.sin(np.arange(1.0, len(diagonal) + 1) ** 2)
    return load


def _weakest(diagonal: Floats, load: Floats, response: Floats) -> tuple[float, int]:
    """The least eigenvalue, by one step of inverse iteration, and the unknown that moves most with it."""
    squares = response**2 * diagonal
    return float(response @ load / squares.sum()) if squares.any() else np.inf, int(squares.argmax())
