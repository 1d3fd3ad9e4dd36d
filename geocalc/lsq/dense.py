"""Work on dense matrices, and on stacks of them, for which numpy has only the general way."""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.threads import side_by_side

LARGE = 1500  # rows, from which a matrix is worth the time that scipy takes to load


def inverted(triangles: Floats) -> Floats:
    """The inverses of upper triangles. By halves, since the general inverse takes eight times the work."""
    half = triangles.shape[1] // 2
    if half < 8 or triangles.size < 4096:
        return np.asarray(np.linalg.inv(triangles), float)
    if triangles.shape[:1] == (1,) and triangles.shape[1] >= LARGE:
        from scipy.linalg import lapack

        return np.asarray(lapack.dtrtri(triangles[0])[0], float)[None]
    inverse = np.zeros(triangles.shape)
    inverse[:, :half, :half] = first = inverted(triangles[:, :half, :half])
    inverse[:, half:, half:] = second = inverted(triangles[:, half:, half:])
    inverse[:, :half, half:] = -(first @ triangles[:, :half, half:]) @ second
    return inverse


def squared(triangles: Floats) -> Floats:
    """U U' of upper triangles. A large one goes by halves, since a quarter of it is zero."""
    half = triangles.shape[1] // 2
    if 2 * half < LARGE:
        return triangles @ triangles.mT
    beside = triangles[:, :half, half:]
    last = triangles[:, half:, half:]
    mixed = product(beside, last.mT)
    return np.block([[squared(triangles[:, :half, :half]) + beside @ beside.mT, mixed], [mixed.mT, squared(last)]])


def product(left: Floats, right: Floats) -> Floats:
    """Of two stacks. Two processors share a large one."""
    if left.shape[1] < LARGE:
        return left @ right
    found = np.empty((*left.shape[:2], right.shape[2]))
    half = left.shape[1] // 2
    side_by_side(lambda rows: np.matmul(left[:, rows], right, out=found[:, rows]), [slice(half)], [slice(half, None)])
    return found


def reach_of(present: Flags) -> int:
    """How far the terms of a symmetric matrix reach from its diagonal."""
    return int((np.arange(len(present)) - present.argmax(axis=1)).max())


def definite_inverse(matrix: Floats) -> Floats:
    """Of a positive definite matrix."""
    size = len(matrix)
    band = reach_of(matrix != 0)
    if size < LARGE or 50 * band > size:
        inverse: Floats = squared(inverted(np.asarray(np.linalg.cholesky(matrix), float).T[None]))[0]
        return inverse
    from scipy.linalg import solveh_banded

    diagonals = np.array([np.pad(matrix.diagonal(-k), (0, k)) for k in range(band + 1)])
    # Beside each 1 stands a trifle, so that what dies away does not underflow, which slows some processors greatly.
    units = np.full((size, size), 1e-100)
    np.fill_diagonal(units, 1.0)
    return np.asarray(solveh_banded(diagonals, units.T, lower=True, overwrite_b=True, check_finite=False), float).T
