"""The fast way: Cholesky's elimination of the normal equations, front by front, and the selected inverse."""

from collections.abc import Iterable

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.lsq.blocks.fronts import Fronts
from geocalc.lsq.blocks.pattern import Pattern, Slots
from geocalc.lsq.blocks.products import Products
from geocalc.lsq.blocks.reduced import Ends, inverted


def form(pattern: Pattern, products: Products, slots: Iterable[Slots]) -> Floats:
    """N = A'PA on the pattern."""
    both = np.zeros(len(pattern))  # each term and its mirror image together
    for piece, where in zip(products, slots):
        np.add.at(both, where.ravel(), products.values(piece).ravel())
    both[pattern.diagonal] *= 2
    both /= 2
    return both


def eliminate(fronts: Fronts, pattern: Pattern, normals: Floats, smallest: Floats, store: Floats) -> list[Ends] | None:
    """The end equations, which are kept in `store`. None if a pivot is no more than `smallest`."""
    ends, workspace = [], np.zeros(fronts.workspace)
    for batch in fronts.batches:
        (count, p, _), own = batch.shape, pattern.of(batch)
        np.add.at(workspace, pattern.in_workspace[own], normals[own])
        front, least = batch.squares(workspace), smallest[batch.pivots].reshape(count, p)
        np.einsum("fii->fi", front)[:, :p][least < 0] = 1.0  # the padding
        try:
            triangle = np.asarray(np.linalg.cholesky(front[:, :p, :p].mT), float).mT  # from the upper triangle alone
        except np.linalg.LinAlgError:
            return None
        if not (np.einsum("fii->fi", triangle) ** 2 > least).all():
            return None
        root, quotients = batch.panels(store)
        root[:] = inverted(triangle)
        right = root.mT @ front[:, :p, p:]
        ends.append(Ends(batch, root, np.matmul(root, right, out=quotients)))
        reduced = right.mT @ right  # numpy sees the symmetry, and does half the work
        np.subtract(front[:, p:, p:], reduced, out=reduced)
        front[:] = 0.0
        np.add.at(workspace, fronts.in_parents(batch).ravel(), reduced.ravel())
    return ends


def selected_inverse(fronts: Fronts, pattern: Pattern, ends: list[Ends]) -> Floats:
    """Q on the pattern, by Takahashi's recurrence: front by front, from the whole net downwards."""
    inverse, workspace = np.empty(len(pattern)), np.zeros(fronts.workspace)
    for batch, root, quotients in reversed(ends):
        p, front, own = batch.shape[1], batch.squares(workspace), pattern.of(batch)
        front[:, p:, p:] = of_border = workspace.take(fronts.in_parents(batch), mode="clip")
        front[:, :p, p:] = mixed = -quotients @ of_border
        front[:, p:, :p] = mixed.mT
        front[:, :p, :p] = root @ root.mT - mixed @ quotients.mT
        inverse[own] = workspace.take(pattern.in_workspace[own])
    return inverse


def pairs_on_pattern(products: Products, slots: Iterable[Slots], inverse: Floats, count: int) -> tuple[Floats, Flags]:
    """The diagonal of F Q G', and the rows for which it is void because they need a term off the pattern."""
    pairs, void = np.zeros(count), np.zeros(count, bool)
    for piece, where in zip(products, slots):
        pairs[piece.rows] = np.einsum("tk,tk->k", products.values(piece), inverse.take(where))
        void[piece.rows] = where.min(axis=0) < 0
    return pairs, void
