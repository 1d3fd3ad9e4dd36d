"""Inverses of stacks of dense matrices, for which numpy has only the general way."""

import numpy as np

from geocalc.arrays import Floats

LARGE = 500  # rows, from which a matrix is worth the time that scipy takes to load
NEGLIGIBLE = 1e-100  # the product of two smaller terms may underflow, which slows some processors a hundredfold


def inverted(triangles: Floats) -> Floats:
    """The inverses of upper triangles. By halves, since the general inverse takes eight times the work."""
    half = triangles.shape[1] // 2
    if half < 8 or triangles.size < 4096:
        return np.asarray(np.linalg.inv(triangles), float)
    inverse = np.zeros(triangles.shape)
    inverse[:, :half, :half] = first = inverted(triangles[:, :half, :half])
    inverse[:, half:, half:] = second = inverted(triangles[:, half:, half:])
    inverse[:, :half, half:] = -(first @ triangles[:, :half, half:]) @ second
    return inverse


def definite_inverses(correlations: Floats) -> Floats:
    """The inverses of correlation matrices. Far from the diagonal, that of a band dies away to nothing."""
    if correlations.shape[1] < LARGE:
        return np.asarray(np.linalg.inv(correlations), float)
    from scipy.linalg import cho_solve_banded, cholesky_banded, lapack

    inverses = np.empty(correlations.shape)
    for matrix, inverse in zip(correlations, inverses):
        size = len(matrix)
        band = int((np.arange(size) - (matrix != 0).argmax(axis=1)).max())
        if 8 * band < size:
            diagonals = np.array([np.pad(matrix.diagonal(-k), (0, k)) for k in range(band + 1)])
            inverse[:] = cho_solve_banded((cholesky_banded(diagonals, lower=True), True), np.eye(size).T).T
        else:
            lower, _ = lapack.dpotri(np.linalg.cholesky(matrix), lower=True)
            inverse[:] = lower + np.tril(lower, -1).T
        inverse[np.abs(inverse) < NEGLIGIBLE] = 0.0
    return inverses
