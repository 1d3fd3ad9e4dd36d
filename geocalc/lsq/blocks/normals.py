"""The fast way: Cholesky's elimination of the normal equations, front by front, and the selected inverse."""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.lsq.blocks.fronts import Fronts
from geocalc.lsq.blocks.products import products
from geocalc.lsq.blocks.reduced import Ends, inverted
from geocalc.lsq.rows import Rows


def form(fronts: Fronts, design: Rows, weighted: Rows, alike: bool) -> Floats:
    """The pivots' rows of an upper triangle that makes N with its transpose. Columns are positions."""
    halves = np.zeros(fronts.terms)
    for _, first, second, values in products(design, weighted, alike):
        np.add.at(halves, fronts.slots(first, second).ravel(), values.ravel() / 2)
    return halves


def eliminate(fronts: Fronts, halves: Floats, smallest: Floats) -> list[Ends] | None:
    """The end equations, which take the place of `halves`. None if a pivot is no more than `smallest`."""
    ends, workspace = [], np.zeros(fronts.workspace)
    for batch in fronts.batches:
        count, p, _ = batch.shape
        own, front, least = batch.panels(halves), batch.squares(workspace), smallest[batch.pivots].reshape(count, p)
        normals = front[:, :p, :p] + own[:, :, :p] + own[:, :, :p].mT
        np.einsum("fii->fi", normals)[least < 0] = 1.0  # the padding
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


def pairs_on_pattern(fronts: Fronts, inverse: Floats, left: Rows, right: Rows) -> tuple[Floats, Flags]:
    """The diagonal of F Q G', and the rows for which it is void because they need a term off the pattern."""
    pairs, void = np.zeros(len(left)), np.zeros(len(left), bool)
    for rows, first, second, values in products(left, right, right is left):
        slots = fronts.slots(first, second)
        pairs[rows], void[rows] = (values * inverse[slots]).sum(axis=0), slots.min(axis=0) < 0
    return pairs, void
