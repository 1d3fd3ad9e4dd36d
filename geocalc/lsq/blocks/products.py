"""The products of the entries of two rows, which both the normal equations and the cofactors of rows are made of."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.lsq.rows import Rows

PIECE = 1 << 16  # products at a time, so that they stay in the processor's cache


class Products(NamedTuple):
    """Rows of one length. Row rows[k] has the terms values[:, k] * x[first[:, k]] * x[second[:, k]]."""

    rows: Ints
    first: Ints
    second: Ints
    values: Floats


def products(left: Rows, right: Rows, alike: bool) -> Iterator[Products]:
    """The terms of (F x)(G x), row by row. `alike` says that each row of G is a multiple of that of F."""
    span = int(right.lengths.max(initial=0)) + 1
    shapes = left.lengths * span + right.lengths
    order = np.argsort(shapes, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(shapes[order])) + 1) if len(order) else ():
        height, width = divmod(int(shapes[group[0]]), span)
        a, b = np.triu_indices(height) if alike else np.indices((height, width)).reshape(2, -1)
        if not len(a):
            continue
        twice = np.where(alike & (a != b), 2.0, 1.0)[:, None]
        for start in range(0, len(group), step := max(1, PIECE // len(a))):
            rows = group[start : start + step]
            one = left.pointers[rows] + np.arange(height)[:, None]
            other = right.pointers[rows] + np.arange(width)[:, None]
            values = left.values[one][a] * right.values[other][b] * twice
            yield Products(rows, left.columns[one][a], right.columns[other][b], values)
