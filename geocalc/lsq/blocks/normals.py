"""The fast way: Cholesky's elimination of the normal equations, front by front, and the selected inverse."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geocalc.arrays import Flags, Floats
from geocalc.lsq.blocks.fronts import Fronts
from geocalc.lsq.blocks.products import Products
from geocalc.lsq.blocks.reduced import Ends, inverted

Slots = NDArray[np.signedinteger[Any]]


def slots_of(fronts: Fronts, products: Products) -> Iterator[Slots]:
    """For each piece, where its terms lie among the pivots' rows."""
    shortest = np.min_scalar_type(-fronts.terms)
    return (fronts.slots(*products.unknowns(piece, fronts.position)).astype(shortest) for piece in products)


def form(products: Products, slots: Iterable[Slots], halves: Floats) -> None:
    """Add up the pivots' rows of an upper triangle that makes N with its transpose."""
    for piece, where in zip(products, slots):
        np.add.at(halves, where.ravel(), products.values(piece).ravel() / 2)


def eliminate(fronts: Fronts, halves: Floats, smallest: Floats) -> list[Ends] | None:
    """The end equations, which take the place of `halves`. None if a pivot is no more than `smallest`."""
    ends, workspace = [], np.zeros(fronts.workspace)
    for batch in fronts.batches:
        count, p, _ = batch.shape
        own, front, least = batch.panels(halves), batch.squares(workspace), smallest[batch.pivots].reshape(count, p)
        normals = front[:, :p, :p] + own[:, :, :p] + own[:, :, :p].mT
        np.einsum("fii->fi", normals)[least < 0] = 1.0  # the padding
        try:
            triangle = np.asarray(np.linalg.cholesky(normals), float).mT
        except np.linalg.LinAlgError:
            return None
        if not (np.einsum("fii->fi", triangle) ** 2 > least).all():
            return None
        root = inverted(triangle)
        right = root.mT @ (front[:, :p, p:] + own[:, :, p:])
        reduced = right.mT @ right
        np.subtract(front[:, p:, p:], reduced, out=reduced)
        front[:] = 0.0
        np.add.at(workspace, fronts.in_parents(batch).ravel(), reduced.ravel())
        own[:, :, :p] = root
        ends.append(Ends(batch, own[:, :, :p], np.matmul(root, right, out=own[:, :, p:])))
    return ends


def selected_inverse(fronts: Fronts, ends: list[Ends]) -> Floats:
    """Q wherever the fronts have a term, from the whole net downwards (Takahashi, Fagan and Chen 1973)."""
    inverse, workspace = np.empty(fronts.terms), np.zeros(fronts.workspace)
    for batch, root, quotients in reversed(ends):
        p, front = batch.shape[1], batch.squares(workspace)
        front[:, p:, p:] = of_border = workspace.take(fronts.in_parents(batch), mode="clip")
        front[:, :p, p:] = mixed = -quotients @ of_border
        front[:, p:, :p] = mixed.mT
        front[:, :p, :p] = root @ root.mT - mixed @ quotients.mT
        batch.panels(inverse)[:] = front[:, :p]
    return inverse


def pairs_on_pattern(products: Products, slots: Iterable[Slots], inverse: Floats, count: int) -> tuple[Floats, Flags]:
    """The diagonal of F Q G', and the rows for which it is void because they need a term off the pattern."""
    pairs, void = np.zeros(count), np.zeros(count, bool)
    for piece, where in zip(products, slots):
        pairs[piece.rows] = np.einsum("tk,tk->k", products.values(piece), inverse.take(where))
        void[piece.rows] = where.min(axis=0) < 0
    return pairs, void
