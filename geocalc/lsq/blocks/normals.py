"""The fast way: Cholesky's elimination of the normal equations, front by front, and the selected inverse."""

from collections.abc import Iterable
from contextlib import nullcontext
from threading import Lock

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.lsq.blocks.fronts import Fronts
from geocalc.lsq.blocks.pattern import Pattern, Slots
from geocalc.lsq.blocks.products import Products
from geocalc.lsq.blocks.reduced import Ends, in_halves
from geocalc.lsq.dense import inverted, squared
from geocalc.threads import side_by_side


def eliminate(fronts: Fronts, pattern: Pattern, normals: Floats, smallest: Floats, ends: list[Ends]) -> bool:
    """Fills the end equations. False if a pivot is no more than `smallest`."""
    workspace, last_front = np.zeros(fronts.workspace), Lock()

    def reduce(one: Ends) -> None:
        batch, root, right = one
        (count, p, _), own = batch.shape, pattern.of(batch)
        np.add.at(workspace, pattern.in_workspace[own], normals[own])
        front, least = batch.squares(workspace), smallest[batch.pivots].reshape(count, p)
        np.einsum("fii->fi", front)[:, :p][least < 0] = 1.0  # the padding
        triangle = np.asarray(np.linalg.cholesky(front[:, :p, :p].mT), float).mT  # from the upper triangle alone
        if not (np.einsum("fii->fi", triangle) ** 2 > least).all():
            raise np.linalg.LinAlgError
        root[:] = inverted(triangle)
        np.matmul(root.mT, front[:, :p, p:], out=right)
        for strip in batch.strips():
            upper = slice(strip.start, None)
            reduced = front[:, p:, p:][:, strip, upper] - right[:, :, strip].mT @ right[:, :, upper]
            with last_front if batch.depth == 1 else nullcontext():
                np.add.at(workspace, fronts.in_parents(batch, strip, batch.into[:, upper]).ravel(), reduced.ravel())
        front[:] = 0.0

    last, first, second = in_halves(ends)
    try:
        side_by_side(reduce, first, second)
        side_by_side(reduce, last)
    except np.linalg.LinAlgError:
        return False
    return True


def selected_inverse(fronts: Fronts, pattern: Pattern, ends: list[Ends]) -> Floats:
    """Q on the pattern, by Takahashi's recurrence: front by front, from the whole net downwards."""
    inverse, workspace = np.empty(len(pattern)), np.zeros(fronts.workspace)

    def invert(one: Ends) -> None:
        batch, root, right = one
        p, front, own = batch.shape[1], batch.squares(workspace), pattern.of(batch)
        quotients = -root @ right
        of_border = front[:, p:, p:]
        for strip in batch.strips():
            of_border[:, strip] = workspace.take(fronts.in_parents(batch, strip, batch.into), mode="clip")
        front[:, :p, p:] = mixed = quotients @ of_border
        front[:, p:, :p] = mixed.mT
        front[:, :p, :p] = squared(root) + mixed @ quotients.mT
        inverse[own] = workspace.take(pattern.in_workspace[own])

    last, first, second = in_halves(ends[::-1])
    side_by_side(invert, last)
    side_by_side(invert, first, second)
    return inverse


def pairs_on_pattern(products: Products, slots: Iterable[Slots], inverse: Floats, count: int) -> tuple[Floats, Flags]:
    """The diagonal of F Q G', and the rows for which it is void because they need a term off the pattern."""
    pairs, void = np.zeros(count), np.zeros(count, bool)
    for piece, where in zip(products, slots):
        pairs[piece.rows] = np.einsum("tk,tk->k", products.values(piece), inverse.take(where))
        void[piece.rows] = where.min(axis=0) < 0
    return pairs, void
