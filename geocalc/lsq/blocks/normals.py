"""The fast way: Cholesky's elimination of the normal equations, front by front, and the selected inverse."""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.lsq.blocks.fronts import Fronts
from geocalc.lsq.blocks.products import products
from geocalc.lsq.blocks.reduced import Ends, inverted
from geocalc.lsq.rows import Rows


def eliminate(fronts: Fronts, design: Rows, weighted: Rows, alike: bool, smallest: Floats) -> list[Ends] | None:
    """None if a pivot is no more than `smallest`, which is negative for the padding. Columns are positions."""
    halves = np.zeros(fronts.terms)  # N is this upper triangle plus its transpose
    for _, first, second, values in products(design, weighted, alike):
        np.add.at(halves, fronts.slots(first, second).ravel(), values.ravel() / 2)
    ends = []
    for level, handed_up, above in fronts.alternating(fronts.levels):
        for batch in level:
            count, p, _ = batch.shape
            own, front, least = batch.panels(halves), batch.squares(handed_up), smallest[batch.pivots].reshape(count, p)
            normals = front[:, :p, :p] + own[:, :, :p] + own[:, :, :p].mT
            np.einsum("fii->fi", normals)[least < 0] = 1.0
            try:
                triangle = np.linalg.cholesky(normals).mT
            except np.linalg.LinAlgError:
                return None
            if not (np.einsum("fii->fi", triangle) ** 2 > least).all():
                return None
            root = inverted(triangle)
            right = root.mT @ (front[:, :p, p:] + own[:, :, p:])
            reduced = right.mT @ right
            np.subtract(front[:, p:, p:], reduced, out=reduced)
            np.add.at(above, fronts.in_parents(batch).ravel(), reduced.ravel())
            front[:] = 0.0
            own[:, :, :p], own[:, :, p:] = root, root @ right
            ends.append(Ends(batch, own[:, :, :p], own[:, :, p:]))
    return ends


def selected_inverse(fronts: Fronts, ends: list[Ends]) -> Floats:
    """Q wherever the fronts have a term, from the whole net downwards (Takahashi, Fagan and Chen 1973)."""
    inverse = np.empty(fronts.terms)
    remaining = reversed(ends)
    for level, here, above in fronts.alternating(fronts.levels[::-1]):
        for _, (batch, root, quotients) in zip(level, remaining):
            p, front = batch.shape[1], batch.squares(here)
            front[:, p:, p:] = of_border = above.take(fronts.in_parents(batch), mode="clip")
            front[:, :p, p:] = mixed = -quotients @ of_border
            front[:, p:, :p] = mixed.mT
            front[:, :p, :p] = root @ root.mT - mixed @ quotients.mT
            batch.panels(inverse)[:] = front[:, :p]
    return inverse


def pairs_on_pattern(fronts: Fronts, inverse: Floats, left: Rows, right: Rows) -> tuple[Floats, Flags]:
    """The diagonal of F Q G', and the rows for which it is void because they need a term off the pattern."""
    pairs, void = np.zeros(len(left)), np.zeros(len(left), bool)
    for rows, first, second, values in products(left, right, right is left):
        slots = fronts.slots(first, second)
        pairs[rows], void[rows] = (values * inverse[slots]).sum(axis=0), slots.min(axis=0) < 0
    return pairs, void
