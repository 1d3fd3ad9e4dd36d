"""The products of the entries of two rows, which both the normal equations and the cofactors of rows are made of."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.rows import SparseRows

PIECE = 1 << 16  # products at a time, so that they stay in the processor's cache


class Piece(NamedTuple):
    """Rows of one length. Term t of row rows[k] is the product of entries one[a[t], k] and other[b[t], k]."""

    rows: Ints
    one: Ints
    other: Ints
    a: Ints
    b: Ints


class Products:
    """The terms of (F x)(G x), row by row. Where G is F, a term and its mirror image are taken together."""

    def __init__(self, left: SparseRows, right: SparseRows) -> None:
        self._left, self._right, self._alike = left, right, right is left

    def __iter__(self) -> Iterator[Piece]:
        left, right = self._left, self._right
        span = int(right.lengths.max(initial=0)) + 1
        shapes = left.lengths * span + right.lengths
        order = np.argsort(shapes.astype(np.min_scalar_type(shapes.max(initial=0))), kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(shapes[order])) + 1) if len(order) else ():
            height, width = divmod(int(shapes[group[0]]), span)
            a, b = np.triu_indices(height) if self._alike else np.indices((height, width)).reshape(2, -1)
            if not len(a):
                continue
            for start in range(0, len(group), step := max(1, PIECE // len(a))):
                rows = group[start : start + step]
                one = left.pointers[rows] + np.arange(height)[:, None]
                yield Piece(
                    rows=rows,
                    one=one,
                    other=one if self._alike else right.pointers[rows] + np.arange(width)[:, None],
                    a=a,
                    b=b,
                )

    def unknowns(self, piece: Piece, renumbered: Ints | None = None) -> tuple[Ints, Ints]:
        """The two unknowns of each term."""
        first, second = self._left.columns[piece.one], self._right.columns[piece.other]
        if renumbered is not None:
            first, second = renumbered[first], renumbered[second]
        return first[piece.a], second[piece.b]

    def values(self, piece: Piece) -> Floats:
        """The products of this piece's pairs of entries."""
        values = self._left.values[piece.one][piece.a] * self._right.values[piece.other][piece.b]
        if self._alike:
            values *= np.where(piece.a == piece.b, 1.0, 2.0)[:, None]
        return values
