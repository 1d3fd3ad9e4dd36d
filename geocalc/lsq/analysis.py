"""What follows from a solution for each of its rows."""

import math
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.lsq.adjustment import Solution
from geocalc.lsq.dense import product
from geocalc.lsq.distributions import fisher_limit, normal_limit

UNCHECKED = 1e-8  # a redundancy number below this is rounding
UNTESTABLE = 1e-6  # and below this, no test can rest on it
CAUTION = 5  # naming a suspect is graver than doubting m0, and may happen by chance so many times less often
Z_POWER = 0.8416  # the normal value that is exceeded one time in five: a detectable mistake is found in 80%


class RowCofactors(NamedTuple):
    adjusted: Floats  # the cofactor of each row's adjusted value
    redundancy: Floats  # the diagonal of Qvv P; zero for rows that are not measured
    left: Floats  # the diagonal of P Qvv P, of the measured rows alone


def row_cofactors(solution: Solution) -> RowCofactors:
    """With H = A Q A', the diagonals of H, of Qvv P = 1 - H P, and of P Qvv P = P - P H P."""
    measured, held, weights = solution.layout.measured, solution.layout.held, solution.layout.weights
    numbers = np.flatnonzero(measured)
    alone = measured.copy()
    alone[measured] = weights.alone
    adjusted = np.zeros(len(measured))
    for members in (alone, ~measured & ~held):
        if members.any():
            design = solution.design.where(members)
            adjusted[members] = np.maximum(solution.cofactors.pairs(design, design), 0.0)
    shares = _unless_rounding(1 - weights.p * adjusted[measured])
    left = weights.p * shares
    within = solution.cofactors.within_clusters(solution.design.where(measured), weights) if weights.clusters else []
    for (rows, p, own), h in zip(weights.clusters, within):
        hp = product(h, p)
        adjusted[numbers[rows[own]]] = np.maximum(np.einsum("nii->ni", h), 0.0)[own]
        shares[rows[own]] = _unless_rounding(1 - np.einsum("nii->ni", hp))[own]
        left[rows[own]] = (np.einsum("nii->ni", p) - np.einsum("nki,nki->ni", p, hp))[own]
    redundancy = np.zeros(len(measured))
    redundancy[measured] = shares
    return RowCofactors(adjusted, redundancy, left)


def _unless_rounding(redundancy: Floats) -> Floats:
    return np.where(np.abs(redundancy) < UNCHECKED, 0.0, redundancy)


def left_of(solution: Solution, change: Floats) -> Floats:
    """R y = y - A Q A' P y: the part of a change y in the measured rows that the unknowns cannot take up."""
    design = solution.design
    measured = solution.layout.measured
    weighted = np.zeros(len(measured))
    weighted[measured] = solution.layout.weights.times(change)
    taken_up = design.times(solution.cofactors.times(design.transposed_times(weighted)))
    return change - taken_up[measured]


class Criteria(NamedTuple):
    """What the corrections are held against."""

    sigma: float | None  # of unit weight, a priori; None where it is not known, and m0 must serve
    confidence: float
    floor: float = 0.0  # an m0 below this is luck or rounding, and is taken as this
    tests: int = 0  # how many are made in all, where the solution is one of several
    floors: Floats | None = None  # for each kind of row: the least m0, until the kind has one of its own

    def risk(self, tests: int) -> float:
        """Of each of n tests, such that all together raise a false alarm with the risk a = (1 - confidence) / CAUTION.

        By Sidak's rule it is 1 - (1 - a)^(1 / n).
        """
        overall = (1 - self.confidence) / CAUTION
        count = max(tests, self.tests, 1)
        return -math.expm1(math.log1p(-overall) / count)


class RowTests(NamedTuple):
    """For each row; zero where it is not measured. The rows may be correlated."""

    adjusted: Floats  # as in RowCofactors
    redundancy: Floats
    weighted_v: Floats  # P v
    blunder_weight: (
        Floats  # the diagonal of P Qvv P: the weight with which a mistake is estimated; zero if it cannot be
    )

    @property
    def testable(self) -> int:
        """The number of rows that others check."""
        return int(np.count_nonzero(self.blunder_weight))

    def values(self, sigma: float) -> Floats:
        """Baarda's w from the a priori sigma, Pope's tau from m0: (P v) / (sigma sqrt(P Qvv P)).

        They have the sign of v, and are NaN where a row is untestable.
        """
        return self.weighted_v / (sigma * self._roots())

    def detectable(self, sigma: float, limit: float) -> Floats:
        """The smallest mistake whose test value passes `limit` four times in five, in the units of v."""
        return (limit + Z_POWER) * sigma / self._roots()

    def _roots(self) -> Floats:
        return np.sqrt(np.where(self.blunder_weight > 0, self.blunder_weight, np.nan))


def row_tests(solution: Solution) -> RowTests:
    """P v, and the diagonal of P Qvv P = P - P A Q A' P. A mistake in a row is estimated as -(P v) over the latter."""
    measured = solution.layout.measured
    weights = solution.layout.weights
    adjusted, redundancy, left = row_cofactors(solution)
    weighted_v, blunder_weight = np.zeros((2, len(measured)))
    weighted_v[measured] = weights.times(solution.v[measured])
    blunder_weight[measured] = np.where(left > UNTESTABLE * weights.diagonal(), left, 0.0)
    return RowTests(adjusted, redundancy, weighted_v, blunder_weight)


class Limits(NamedTuple):
    test: float  # for w or tau
    mistake: float  # the same limit for a mistake in units of its own mean error: w again, or Student's t


def limits(criteria: Criteria, tests: int, redundancy: int) -> Limits | None:
    """The normal limit for w. For tau it is sqrt(r F / (r - 1 + F)), with Fisher's F of 1 and r - 1 degrees.

    None where nothing can be tested: tau needs a redundancy r of two.
    """
    risk = criteria.risk(tests)
    if not tests or redundancy < (1 if criteria.sigma else 2):
        return None
    if criteria.sigma:
        limit = normal_limit(risk)
        return Limits(test=limit, mistake=limit)
    f = fisher_limit(risk, 1, redundancy - 1)
    tau = math.sqrt(redundancy * f / (redundancy - 1 + f))
    return Limits(test=tau, mistake=math.sqrt(f))
