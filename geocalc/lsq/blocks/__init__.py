"""The large solver: Helmert's blocks. `docs/performance.md` describes the method."""

from functools import partial

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, sums
from geocalc.lsq.blocks import normals
from geocalc.lsq.blocks.fronts import Fronts
from geocalc.lsq.blocks.graph import graph_of
from geocalc.lsq.blocks.pattern import Pattern
from geocalc.lsq.blocks.products import Products
from geocalc.lsq.blocks.reduced import Ends, pairs_by_reduction, solve
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.solver import VANISHING, Equations
from geocalc.lsq.weights import Weights
from geocalc.progress import phase
from geocalc.threads import shared_out

# Normal equations serve while, scaled to a unit diagonal, they stay above these two.
FIRM_PIVOT = 1e-7
FIRM_EIGENVALUE = 1e-11
LOOSE_EIGENVALUE = 1e-26  # rounding, even for reflections
SETTLED = 1e-6  # error equations that have changed by less than this share need no new elimination


class _Plan:
    """What depends on the pattern of the equations alone, and so outlasts an iteration."""

    def __init__(self, equations: Equations, weighted: SparseRows) -> None:
        self.design, self.weights = equations.design, equations.weights
        graph, products = graph_of(equations, weighted), Products(self.design, weighted, not self.weights.matrix)
        self.fronts = Fronts(graph)
        self.pattern = Pattern(graph, self.fronts)
        self.slots = shared_out(partial(self.pattern.slots, products), list(products))
        self.store = np.empty(self.fronts.terms)

    def fits(self, design: SparseRows, weights: Weights) -> bool:
        own = self.design
        same_shape = (
            own.width == design.width and weights is self.weights and np.array_equal(own.pointers, design.pointers)
        )
        return same_shape and np.array_equal(own.columns, design.columns)


class BlockFactor:
    def __init__(self, equations: Equations, earlier: "BlockFactor | None" = None) -> None:
        """An `earlier` factor of the same pattern gives up its plan and its memory, and is of no further use."""
        design, weights = equations.design, equations.weights
        weighted = weights.applied(design)
        if earlier and earlier._plan.fits(design, weights):
            self._plan: _Plan = earlier._plan
            self._plan.design = design
            del earlier._plan, earlier._ends
        else:
            phase("dividing the net into blocks")
            self._plan = _Plan(equations, weighted)
        phase("eliminating")
        self._fronts = self._plan.fronts
        self._selected: Floats | None = None
        self._roots: list[Floats] | None = None
        self._ends: list[Ends] = []
        self.singular: Ints = np.zeros(0, np.intp)
        diagonal = equations.smallest_pivots(_diagonal(equations, weighted)) / VANISHING  # each group's largest
        self._eigenvalue: float = 0.0 if earlier and earlier.weak else self._eliminate(weighted, diagonal)
        if self.weak:
            self._reflect(self._placed(weights.whitened(design)), diagonal)
        self.x = equations.solved_with(self)
        if self.weak:  # once more, for the digits that forming A'Pl has cost
            self.x += equations._replace(misfit=equations.misfit + design.times(self.x)).solved_with(self)

    @property
    def weak(self) -> bool:
        """Whether the normal equations would lose too many digits."""
        return not self._eigenvalue > FIRM_EIGENVALUE

    def _eliminate(self, weighted: SparseRows, diagonal: Floats) -> float:
        """Eliminate the normal equations. Returns their least eigenvalue, or zero if a pivot is not firm."""
        plan = self._plan
        formed = normals.form(plan.pattern, Products(plan.design, weighted, not plan.weights.matrix), plan.slots)
        smallest = self._spread(FIRM_PIVOT * diagonal, -1.0)
        ends = normals.eliminate(plan.fronts, plan.pattern, formed, smallest, plan.store)
        if ends is None:
            return 0.0
        self._ends = ends
        return self._weakest(diagonal)[0]

    def _reflect(self, rows: SparseRows, diagonal: Floats) -> None:
        from geocalc.lsq.blocks.orthogonal import reflect

        self._plan.store, smallest = np.zeros(0), VANISHING * diagonal
        while True:
            self._ends = []
            self._ends, vanished = reflect(self._fronts, rows, self._spread(smallest, -1.0))
            self.singular = np.flatnonzero(vanished[self._fronts.position])
            # Where a very large part can swing, the long lever lifts its pivot's rounding above any limit.
            eigenvalue, unknown = self._weakest(diagonal)
            if not eigenvalue < LOOSE_EIGENVALUE:
                return
            smallest[unknown] = np.inf

    def _weakest(self, diagonal: Floats) -> tuple[float, int]:
        """The least eigenvalue, by one step of inverse iteration, and the unknown that moves most with it."""
        load = np.sqrt(diagonal) * np.sin(np.arange(1.0, len(diagonal) + 1) ** 2)  # as good as random
        response = self.times(load)
        squares = response**2 * diagonal
        return float(response @ load / squares.sum()) if squares.any() else np.inf, int(squares.argmax())

    def serves(self, equations: Equations) -> bool:
        """Whether these equations differ so little from its own that its cofactors are theirs too."""
        if self.weak or not self._plan.fits(equations.design, equations.weights):
            return False
        own = self._plan.design
        starts, share = own.pointers[:-1][own.lengths > 0], min(SETTLED**2, 1e-4 * self._eigenvalue)
        return bool(
            (np.add.reduceat((equations.design.values - own.values) ** 2 - share * own.values**2, starts) <= 0).all()
        )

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

    def _pairs_of_inverse(self, left: SparseRows, right: SparseRows) -> tuple[Floats, Flags]:
        plan, products = self._plan, Products(left, right, right is left)
        if self._selected is None:
            self._selected = normals.selected_inverse(plan.fronts, plan.pattern, plan.store)
        known = right is left and not plan.weights.matrix and plan.fits(left, plan.weights)
        slots = plan.slots if known else (plan.pattern.slots(products, piece) for piece in products)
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


def _diagonal(equations: Equations, weighted: SparseRows) -> Floats:
    """That of the normal equations; it only sets the scale, so correlations between rows are left out."""
    design = equations.design
    if equations.weights.matrix:
        weighted = design.scaled(equations.weights.diagonal())
    return sums(design.columns, design.values * weighted.values, design.width)
