"""Covariance matrices as files give them: the upper band, row by row."""

from collections.abc import Iterator, Sequence

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.errors import GeocalcError

MOST_CORRELATED = 4000  # observations in one matrix that does not fall into blocks
MOST_TERMS = 50_000_000  # in all blocks together: a narrow band in a short file fills a large square
HELD_VARIANCE = 1e-12  # square metres
SINGULAR = 1e-10  # of the largest variance
# What may be amiss with positions that are handed on as control.
CAUTIONS = {
    "FREE": "the positions are those of a free net, and hold another job to its arbitrary datum.",
    "LEVELLED": "levelled heights stand for ellipsoidal ones, for lack of a geoid. Beside one they are wrong.",
}


def band_lengths(size: int, band: int) -> list[int]:
    """How many terms each row has, from the diagonal on."""
    return [min(band + 1, size - row) for row in range(size)]


def blocks_of_band(terms: Sequence[float], size: int, band: int) -> Iterator[tuple[int, Floats]]:
    """The independent blocks along the diagonal, each with its first row. Each is positive definite."""
    rows = np.split(np.array(terms), np.cumsum(band_lengths(size, band))[:-1])
    first = reach = 0
    for number, row in enumerate(rows):
        reach = max(reach, number + int(np.flatnonzero(row).max(initial=0)))
        if reach == number:
            yield first, _whole(rows[first : number + 1])
            first = number + 1


def _whole(rows: list[Floats]) -> Floats:
    size = len(rows)
    if size > MOST_CORRELATED:
        raise GeocalcError(
            f"this covariance matrix ties {size:,} observations together",
            mend=f"Split it into sessions of at most {MOST_CORRELATED:,}.",
        )
    matrix = np.zeros((size, size))
    for number, row in enumerate(rows):
        matrix[number, number : number + len(row)] = matrix[number : number + len(row), number] = row[: size - number]
    check_definite(matrix)
    return matrix


def check_definite(matrix: Floats) -> None:
    """Raises GeocalcError unless the matrix, or each of a stack, is positive definite by more than rounding."""
    try:
        pivots = np.einsum("...ii->...i", np.linalg.cholesky(matrix)) ** 2
        sound = pivots > np.maximum(1e-13 * np.einsum("...ii->...i", matrix), 1e-30)
    except np.linalg.LinAlgError:
        sound = np.array(False)
    if not sound.all():
        mend = "Check its terms: each variance is above zero, and no correlation can reach 1."
        raise GeocalcError("this covariance matrix is not positive definite", mend=mend)


def made_definite(matrix: Floats) -> Floats:
    """A covariance in square metres. One in which something is held exactly gains (0.001 mm)^2 on its diagonal."""
    if not len(matrix):
        return matrix
    least = max(HELD_VARIANCE, SINGULAR * matrix.diagonal().max())
    is_singular = np.linalg.eigvalsh(matrix)[0] < SINGULAR * matrix.diagonal().max()
    return matrix + least * np.eye(len(matrix)) if is_singular or not matrix.any() else matrix


def band_of(matrix: Floats) -> tuple[int, list[list[float]]]:
    """The narrowest band that holds the matrix, and its rows from the diagonal on."""
    rows, columns = np.nonzero(matrix)
    band = int((columns - rows).max(initial=0))
    return band, [matrix[row, row : row + band + 1].tolist() for row in range(len(matrix))]
