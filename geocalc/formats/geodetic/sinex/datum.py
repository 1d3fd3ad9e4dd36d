"""What a covariance matrix of positions shows of the datum of its solution. All is in metres."""

import numpy as np

from geocalc.arrays import Floats

FREE_SHIFT = 1.0  # the sigma that a free net is given in X, in Y and in Z
LOOSE = 0.05  # the sigma of a position above which a loose datum matters
LOOSE_RATIO = 10.0  # of that sigma, to the one that a position has if all the others are known
ROUNDING = 1e-10  # of the largest variance: what the file's digits leave of a zero
EXACT = 1e-6  # a sigma that no measurement has


def is_singular(covariance: Floats) -> bool:
    """Whether some coordinate follows exactly from the others, or the matrix is no covariance at all."""
    try:
        remaining = np.linalg.cholesky(covariance).diagonal() ** 2
    except np.linalg.LinAlgError:
        return True
    return bool((remaining < np.minimum(ROUNDING * covariance.diagonal(), EXACT**2)).any())


def with_free_shifts(covariance: Floats) -> Floats | None:
    """C + s^2 G G', where the three columns of G shift all stations along X, Y and Z.

    A free net of vectors has a singular C, which holds its datum points' centre exactly. The sum lets the net shift
    again, and leaves the covariance of every difference as it is. None if C is singular in any other way.
    """
    variances = np.linalg.eigvalsh(covariance)
    if np.count_nonzero(np.abs(variances) < ROUNDING * variances[-1]) != 3:
        return None
    shifts = np.tile(np.eye(3), (len(covariance) // 3, 1))
    freed: Floats = covariance + FREE_SHIFT**2 * shifts @ shifts.T
    return None if is_singular(freed) else freed


def looseness(covariance: Floats) -> float:
    """The usual sigma of a coordinate, if it comes from loose constraints and not from the measurements; else zero."""
    sigma = float(np.median(np.sqrt(covariance.diagonal())))
    if sigma < LOOSE or len(covariance) == 3:
        return 0.0
    among_the_others = float(np.median(np.abs(np.linalg.inv(covariance).diagonal()) ** -0.5))
    return sigma if sigma > LOOSE_RATIO * among_the_others else 0.0
