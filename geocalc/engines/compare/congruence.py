"""The tests of two epochs that are tied together: of the tied points as a whole, and of each point."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, fdtri

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Floats, Ints
from geocalc.engines.compare.differences import EpochDifferences
from geocalc.engines.compare.epochs import EpochPair
from geocalc.engines.compare.gaps import EpochGaps
from geocalc.engines.compare.joint import JointAdjustment
from geocalc.results.displacements import Congruence

OVERRULE = 50  # a part overrules a congruence test that the whole has passed only at a risk so many times smaller
TRUST = 5  # the user vouches for the marks, so their congruence is denied only at a risk so many times smaller
THIN = 20  # with less redundancy m0 is so uncertain that it would blunt the tests, and sigmas that it bears out serve
INFINITE = 1e9  # degrees of freedom of a variance that is known


class Tying(NamedTuple):
    """The joint adjustment with one choice of stable coordinates."""

    tied: Flags  # (points, 3)
    congruence: Congruence | None  # None if the ties only suffice to join the epochs
    gaps: Floats  # (points, 3): the correction of a tie, or the shift of a coordinate that is not tied
    cofactors: Floats  # (points, 3, 3) of the gaps

    @property
    def is_congruent(self) -> bool:
        """Whether nothing speaks against the tied points having kept their shape."""
        return self.congruence is None or self.congruence.passed


class PointTests(NamedTuple):
    """Each point's shift against the (other) tied points; NaN where they do not test it."""

    statistic: Floats  # F
    rank: Ints  # the number of directions in which it is tested
    limit: Floats
    strict_limit: Floats  # at the smaller risk that overrules a congruence test


class JointModel:
    """Flags are (common points, 3)."""

    def __init__(self, pair: EpochPair, differences: EpochDifferences, options: Options) -> None:
        fits = pair.fits
        self.differences = differences
        self.compared = pair.compared
        self.confidence = options.confidence_for(fits[0].survey)
        self._pair = pair
        self._joint = JointAdjustment(pair, differences, options.solver)
        self._choose_variance(fits, options)
        self._made: dict[bytes, Tying] = {}
        self.whole = self.tying(pair.compared)

    def _choose_variance(self, fits: tuple[Fit, Fit], options: Options) -> None:
        self.pvv = self._joint.pvv
        self.redundancy = sum(fit.solution.redundancy for fit in fits)
        self.stated = all(fit.network.priors.stated[fit.survey.observations.measured].all() for fit in fits)
        borne_out = self.stated and self.redundancy < THIN and self.pvv <= chdtri(self.redundancy, 1 - self.confidence)
        flawless = not self.redundancy or self.pvv < 1e-6 * self.redundancy
        self.apriori = bool(options.apriori or fits[0].survey.head.apriori or borne_out or flawless)
        self.variance = 1.0 if self.apriori else self.pvv / self.redundancy
        self.dof = INFINITE if self.apriori else self.redundancy

    def tying(self, tied: Flags) -> Tying:
        """The epochs adjusted together, with these coordinates the same in both."""
        key = tied.tobytes()
        if key not in self._made:
            gaps = self._joint.gaps(tied)
            dof = np.count_nonzero(tied) - self.differences.stopped(tied).shape[1]
            congruence = self.congruence(tied, gaps.rise, int(dof))
            self._made[key] = Tying(tied, congruence, gaps.values, self._cofactors_of(gaps))
        return self._made[key]

    def congruence(self, tied: Flags, rise: float, dof: int) -> Congruence | None:
        """The test of a rise of [pvv] through these ties, with so many degrees of freedom."""
        if dof < 1:
            return None
        statistic = max(rise, 0.0) / dof / self.variance
        limit = float(fdtri(dof, self.dof, 1 - self._risk_for(tied)))
        return Congruence(int(tied.any(axis=1).sum()), statistic, limit, dof)

    def _risk_for(self, tied: Flags) -> float:
        """Of denying that these points have kept their shape, when they have."""
        risk = 1 - self.confidence
        if (tied == self.compared).all():
            return risk
        if self.whole.is_congruent:
            return risk / OVERRULE
        return risk / TRUST if self._pair.marked[tied].all() else risk

    def point_tests(self, tying: Tying, asked: Flags) -> PointTests:
        """F = g' Q^-1 g / (rank m0^2), of the gaps g of each point's asked coordinates.

        All the points share the risk; where only marks are asked, those do.
        """
        tested = asked & ~self.differences.loose(tying.tied)
        sizes, axes = np.linalg.eigh(tying.cofactors * tested[:, :, None] * tested[:, None, :])
        is_tied = (asked & tying.tied).any(axis=1)
        rounding = np.where(is_tied, 1e-9 / self._joint.tie_weights, 1e-12 * sizes.max(axis=1))
        counts = sizes > rounding[:, None]
        squares = np.einsum("nij,ni->nj", axes, tying.gaps * tested) ** 2 / np.where(counts, sizes, np.inf)
        rank = counts.sum(axis=1)
        sharing = asked if self._pair.marked[asked].all() else self.compared
        risk = (1 - self.confidence) / max(sharing.any(axis=1).sum(), 1)
        ranks = np.array([np.nan, 1, 2, 3])
        return PointTests(
            statistic=squares.sum(axis=1) / ranks[rank] / self.variance,
            rank=rank,
            limit=fdtri(ranks, self.dof, 1 - risk)[rank],
            strict_limit=fdtri(ranks, self.dof, 1 - risk / OVERRULE)[rank],
        )

    def _cofactors_of(self, gaps: EpochGaps) -> Floats:
        """A tie's correction has the cofactors Qll - Q, and a free coordinate's shift has Q. They are independent."""
        tied = gaps.tied
        of_ties = np.eye(3) / self._joint.tie_weights[:, None, None]
        both_tied = tied[:, :, None] & tied[:, None, :]
        both_free = ~tied[:, :, None] & ~tied[:, None, :]
        cofactors: Floats = both_tied * (of_ties - gaps.blocks) + both_free * gaps.blocks
        return cofactors
