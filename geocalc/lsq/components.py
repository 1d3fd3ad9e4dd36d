"""Helmert's estimation of a variance for each group of observations."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints, sums
from geocalc.lsq.adjustment import Solution, Undetermined
from geocalc.lsq.analysis import row_cofactors

MOST_ROUNDS = 40
CLOSE = 1e-4  # how nearly each group's [pvv] / unit^2 must equal its redundancy
NUDGE = 1e-3  # of the log of a variance, over which the redundancies are differentiated
FLAWLESS = 1e-12  # a group whose [pvv] is below this share of its redundancy has no errors to go by
LEAST_FACTOR = 0.01  # where Helmert's equations ask for less, the plain ratio q / r is safer
LEAST_REDUNDANCY = 0.5  # a group with less has nothing to say about its variance


class Components(NamedTuple):
    """NaN for a group that cannot be estimated, and keeps its weights."""

    variances: Floats  # over the given ones
    uncertainty: Floats  # the mean error of each, as a share of it
    redundancy: Floats


def variance_components(solve: Callable[[Floats], Solution], groups: Ints, unit: float) -> Components:
    """`solve` adjusts with each group's variances multiplied so; `groups` numbers the measured rows.

    Helmert's equations are S t = q, with q the groups' [pvv] / unit^2. S holds traces of products of the whole
    inverse, which a large net never forms. But S = diag(r) - dr / dlog(variance), and the redundancies r are cheap.
    """
    count = int(groups.max()) + 1

    def shares(variances: Floats) -> tuple[Floats, Floats]:
        """q and r."""
        solution = solve(variances)
        measured = solution.layout.measured
        v = solution.v[solution.layout.measured]
        squares = v * solution.layout.weights.times(v) / unit**2
        return sums(groups, squares, count), sums(groups, row_cofactors(solution).redundancy[measured], count)

    variances = np.ones(count)
    free = np.ones(count, bool)
    for _ in range(MOST_ROUNDS):
        try:
            q, r = shares(variances)
        except Undetermined:  # a flawless group has come to weigh so much that the others' pivots seem to vanish
            heaviest = np.argmin(np.where(free, variances, np.inf))
            free[heaviest] = False
            variances[heaviest] = 1.0
            continue
        # A group whose variance runs to zero loses its redundancy on the way, and is given up.
        if (lost := free & ((r < LEAST_REDUNDANCY) | (q < FLAWLESS * r))).any():
            free &= ~lost
            if (variances[lost] != 1).any():
                variances[lost] = 1.0
                continue
        slopes = np.zeros((count, count))
        for k in range(count - 1):
            nudged = variances * np.exp(NUDGE * (np.arange(count) == k))
            _, r_nudged = shares(nudged)
            slopes[:, k] = (r_nudged - r) / NUDGE
        slopes[:, -1] = -slopes.sum(axis=1)  # scaling every variance alike changes no redundancy
        s = np.diag(r) - slopes
        inverse = np.linalg.pinv(s[np.ix_(free, free)], rcond=1e-6)
        if np.abs(q[free] / r[free] - 1).max(initial=0.0) < CLOSE:
            uncertainty = np.full(count, np.nan)
            uncertainty[free] = np.sqrt(2 * np.abs(inverse.diagonal()))
            return Components(np.where(free, variances, np.nan), uncertainty, r)
        helmert = 1 + inverse @ (q - r)[free]
        variances[free] *= helmert if (helmert > LEAST_FACTOR).all() else q[free] / r[free]
    return Components(np.full(count, np.nan), np.full(count, np.nan), r)
