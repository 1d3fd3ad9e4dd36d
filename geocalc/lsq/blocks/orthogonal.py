"""The careful way, for weak and singular systems: the error equations are reduced by reflections.

Normal equations square the condition. That of a traverse grows with the fourth power of its length, so that after
some thousands of legs their rounding hides both its true pivots and its redundancy numbers. Here neither N nor Q is
ever formed, only their square roots.
"""

from collections import defaultdict

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, sums
from geocalc.lsq.blocks.fronts import Batch, Fronts
from geocalc.lsq.blocks.reduced import Ends
from geocalc.lsq.dense import inverted
from geocalc.lsq.rows import SparseRows

SHORT = 100  # unknowns; the true pivots of a chain longer than this may fall with the cube of its length
ROUNDING = 1e-8  # but a pivot this far below the usual limit is rounding in any system
PIECE = 1 << 20  # terms at a time


def reflect(fronts: Fronts, design: SparseRows, smallest: Floats) -> tuple[list[Ends], Flags]:
    """The end equations of rows of unit weight, and the positions whose pivot vanished. Columns are positions."""
    design = design.where(design.lengths > 0)
    home = _homes(fronts, design)
    design, home = design.take(by_home := np.argsort(home, kind="stable")), home[by_home]
    design = SparseRows(design.pointers, _columns(fronts, design, home), design.values, 0)
    below = np.bincount(fronts.front_at[fronts.position], minlength=len(fronts.first))  # unknowns in each block
    ends, vanished = [], np.zeros(fronts.positions, bool)
    handed_up: defaultdict[int, list[tuple[SparseRows, Ints]]] = defaultdict(list)  # to each depth
    for batch in fronts.batches:
        own = np.arange(*np.searchsorted(home, [batch.fronts.start, batch.fronts.stop]))
        parts = [(design.take(own), home[own])]
        for rows, parent in handed_up[batch.depth]:
            wanted = (parent >= batch.fronts.start) & (parent < batch.fronts.stop)
            parts += [(rows.where(wanted), parent[wanted])] if wanted.any() else []
        handed_up[batch.depth] = [part for part in handed_up[batch.depth] if (part[1] >= batch.fronts.stop).any()]
        count, p, _ = batch.shape
        least = smallest[batch.pivots].reshape(count, p)
        triangle = _triangles(batch, parts, padding=least < 0)
        allowance = np.clip((SHORT / np.maximum(below[batch.fronts], 1)) ** 3, ROUNDING, 1.0)
        held = _hold_vanishing(triangle, least * allowance[:, None])
        root = inverted(triangle[:, :p, :p]) * ~(held[:, :, None] | held[:, None, :])
        ends.append(Ends(batch, root, triangle[:, :p, p:].copy()))
        vanished[batch.pivots] = held.ravel()
        handed_up[batch.depth - 1].append(_for_parents(fronts, batch, triangle[:, p:, p:]))
        tied = (batch.border < fronts.positions - 1).any(axis=1)
        np.add.at(below, batch.parent[tied], below[batch.fronts][tied])
    return ends, vanished


def _homes(fronts: Fronts, rows: SparseRows) -> Ints:
    """The front in which the first unknown of each row is eliminated."""
    first = np.full(len(rows), fronts.positions - 1)
    np.minimum.at(first, rows.owners, rows.columns)
    return fronts.front_at.take(first)


def _columns(fronts: Fronts, rows: SparseRows, home: Ints) -> Ints:
    return fronts.column(home[rows.owners], rows.columns)


def _triangles(batch: Batch, parts: list[tuple[SparseRows, Ints]], padding: Flags) -> Floats:
    """R of each front. A part is some rows and the front of each."""
    count, p, columns = batch.shape
    rows, home = SparseRows.stacked([rows for rows, _ in parts]), np.concatenate([home for _, home in parts])
    order, heights = np.argsort(home, kind="stable"), np.bincount(home - batch.fronts.start, minlength=count)
    starts = np.cumsum(heights) - heights
    triangle = np.zeros((count, columns, columns))
    np.einsum("fii->fi", triangle)[:, :p] = padding
    while len(live := np.flatnonzero(heights > 0)):
        height = min(int(heights.max()), max(2 * columns, PIECE // (len(live) * columns)))
        front, line = np.nonzero(np.arange(height) < heights[live, None])
        taken = rows.take(order[starts[live[front]] + line])
        slots = ((front * (height + columns) + line) * columns)[taken.owners] + taken.columns
        stack = sums(slots, taken.values, len(live) * (height + columns) * columns).reshape(len(live), -1, columns)
        stack[:, height:] = triangle[live]
        triangle[live] = np.linalg.qr(stack, mode="r")
        starts, heights = starts + height, heights - height
    return triangle


def _hold_vanishing(triangle: Floats, least: Floats) -> Flags:
    """Give each unknown whose pivot vanishes the equation x = 0 in place of its column. Returns which they are."""
    held, p = np.zeros(least.shape, bool), least.shape[1]
    while (vanishing := (np.einsum("fii->fi", triangle)[:, :p] ** 2 <= least) & ~held).any():
        live = np.flatnonzero(vanishing.any(axis=1))
        first = vanishing[live].argmax(axis=1)  # the pivots after it mean nothing yet
        stack = np.pad(triangle[live], ((0, 0), (0, 1), (0, 0)))
        stack[np.arange(len(live)), :, first] = np.arange(stack.shape[1]) == stack.shape[1] - 1
        triangle[live], held[live, first] = np.linalg.qr(stack, mode="r"), True
    return held


def _for_parents(fronts: Fronts, batch: Batch, reduced: Floats) -> tuple[SparseRows, Ints]:
    """The rows that are left for the border, in the columns of the parents; and the parent of each."""
    real = batch.border < fronts.positions - 1
    present = real[:, None, :] & np.triu(np.ones(reduced.shape[1:], bool))
    columns = np.broadcast_to(batch.into[:, None, :], reduced.shape)[present]
    rows = SparseRows.of_lengths(present.sum(axis=2)[real], columns, reduced[present], 0)
    return rows, np.repeat(batch.parent, real.sum(axis=1))


def inverse_roots(fronts: Fronts, ends: list[Ends]) -> list[Floats]:
    """For each batch the matrices W whose W W' is Q in the columns of each front, from the whole net downwards."""
    roots, workspace = [], np.zeros(fronts.workspace)
    for batch, root, right in reversed(ends):
        p, front = batch.shape[1], np.zeros_like(batch.squares(workspace))
        front[:, :p, :p] = root
        if batch.border.size:
            widths = fronts.columns[batch.parent, None]
            every = np.arange(max(int(widths.max()), batch.border.shape[1]))
            of_border = (
                workspace.take(fronts.in_parents(batch, slice(None), every[None]), mode="clip")
                * (every < widths)[:, None]
            )
            front[:, p:, p:] = np.asarray(np.linalg.qr(of_border.mT, mode="r")).mT
            front[:, :p, p:] = -root @ right @ front[:, p:, p:]
        batch.squares(workspace)[:] = front
        roots.append(front)
    return roots[::-1]


def pairs_in_fronts(fronts: Fronts, roots: list[Floats], left: SparseRows, right: SparseRows) -> tuple[Floats, Flags]:
    """The diagonal of F Q G' as (F W)(G W)', and the rows for which it is void because no one front holds them."""
    home = np.minimum(_homes(fronts, left), _homes(fronts, right))
    void, sides = np.zeros(len(left), bool), []
    for side in [left] if right is left else [left, right]:
        sides.append(SparseRows(side.pointers, _columns(fronts, side, home), side.values, 0))
        void[side.owners[sides[-1].columns < 0]] = True
    order = np.flatnonzero(~void & (left.lengths > 0) & (right.lengths > 0))
    order = order[np.argsort(home[order], kind="stable")]
    bounds, pairs = np.searchsorted(home[order], np.arange(len(fronts.first) + 1)), np.zeros(len(left))
    longest = max(int(side.lengths.max(initial=1)) for side in sides)
    for batch, root in zip(fronts.batches, roots):
        in_batch = order[bounds[batch.fronts.start] : bounds[batch.fronts.stop]]
        for start in range(0, len(in_batch), step := max(1, PIECE // (longest * batch.shape[2]))):
            chosen = in_batch[start : start + step]
            spread = [_times(side.take(chosen), root, home[chosen] - batch.fronts.start) for side in sides]
            pairs[chosen] = (spread[0] * spread[-1]).sum(axis=1)
    return pairs, void


def _times(rows: SparseRows, roots: Floats, front: Ints) -> Floats:
    """Each row, of which none is empty, times the W of its front."""
    return np.add.reduceat(roots[front[rows.owners], rows.columns] * rows.values[:, None], rows.pointers[:-1])
