"""Exact conditions among the unknowns. Each is solved for one unknown, which then drops out (Jordan 1904, § 49)."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.solver import Cofactors, Equations
from geocalc.lsq.weights import Weights

DEPENDENT = 1e-9  # a condition that shrinks to this share of its size follows from the earlier ones
CONSTANT = -1  # the key of the constant term
Terms = dict[int, float]


class Substitution(NamedTuple):
    """x = T y + t, where y are the unknowns that are kept."""

    kept: Ints
    matrix: SparseRows
    constant: Floats
    solved_for: Ints  # for each condition its unknown, or -1 if the others imply it

    def reduce(self, equations: Equations) -> Equations:
        """The error equations in the kept unknowns: v = A T y + (l + A t)."""
        return Equations(
            design=equations.design.product(self.matrix),
            misfit=equations.misfit + equations.design.times(self.constant),
            weights=equations.weights,
            leading=int(np.count_nonzero(self.kept < equations.leading)),
            groups=equations.groups[self.kept],
            places=None if equations.places is None else equations.places[self.kept],
        )


def substitution(conditions: SparseRows, misclosures: Floats, leading: int) -> Substitution:
    """Solve C x + w = 0, by preference for the first `leading` unknowns."""
    solved: dict[int, Terms] = {}  # always in terms of unknowns that are still kept
    users: defaultdict[int, set[int]] = defaultdict(set)
    solved_for = np.full(len(conditions), -1)
    for row in range(len(conditions)):
        entries = slice(conditions.pointers[row], conditions.pointers[row + 1])
        terms = {CONSTANT: float(misclosures[row])}
        for column, value in zip(conditions.columns[entries].tolist(), conditions.values[entries].tolist()):
            _add(terms, value, solved.get(column, {column: 1.0}))
        size = np.abs(conditions.values[entries]).max(initial=0.0)
        candidates = [key for key, value in terms.items() if key != CONSTANT and abs(value) > DEPENDENT * size]
        if not candidates:
            continue
        pivot = max(candidates, key=lambda key: (key < leading, abs(terms[key])))
        solution = {key: -terms[key] / terms[pivot] for key in [*candidates, CONSTANT] if key != pivot}
        changed = users.pop(pivot, set())
        for user in changed:
            _add(solved[user], solved[user].pop(pivot), solution)
        for key in solution.keys() - {CONSTANT}:
            users[key] |= changed | {pivot}
        solved[pivot] = solution
        solved_for[row] = pivot
    return _as_matrix(solved, conditions.width, solved_for)


def _add(terms: Terms, factor: float, more: Terms) -> None:
    for key, value in more.items():
        terms[key] = terms.get(key, 0.0) + factor * value


def _as_matrix(solved: dict[int, Terms], width: int, solved_for: Ints) -> Substitution:
    stays = np.ones(width, bool)
    stays[list(solved)] = False
    kept = np.flatnonzero(stays)
    new_column = np.cumsum(stays) - 1
    constant = np.zeros(width)
    constant[list(solved)] = [terms[CONSTANT] for terms in solved.values()]
    entries = [(row, *term) for row, terms in solved.items() for term in terms.items() if term[0] != CONSTANT]
    rows, columns, values = np.array(entries, float).reshape(-1, 3).T
    matrix = SparseRows.of_entries(
        np.concatenate([kept, rows.astype(np.intp)]),
        new_column[np.concatenate([kept, columns.astype(np.intp)])],
        np.concatenate([np.ones(len(kept)), values]),
        width,
        len(kept),
    )
    return Substitution(kept, matrix, constant, solved_for)


class SubstitutedCofactors:
    """T Q T': the cofactors of all the unknowns, from those of the kept ones."""

    def __init__(self, inner: Cofactors, matrix: SparseRows) -> None:
        self._inner = inner
        self._matrix = matrix

    def times(self, vectors: Floats) -> Floats:
        """T Q T' b."""
        return self._matrix.times(self._inner.times(self._matrix.transposed_times(vectors)))

    def pairs(self, left: SparseRows, right: SparseRows) -> Floats:
        """As in Cofactors."""
        reduced = left.product(self._matrix)
        return self._inner.pairs(reduced, reduced if right is left else right.product(self._matrix))

    def within_clusters(self, design: SparseRows, weights: Weights) -> list[Floats]:
        """As in Cofactors."""
        return self._inner.within_clusters(design.product(self._matrix), weights)
