"""Two epochs in one adjustment, tied together at the coordinates that are taken as stable."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, fdtri

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Floats, Ints, sums
from geocalc.engines.compare.differences import EpochDifferences
from geocalc.engines.compare.epochs import EpochPair
from geocalc.lsq.adjustment import Layout, Linearisation, Solution, adjust
from geocalc.lsq.datum import choose_pins
from geocalc.lsq.linear import LinearModel
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.weights import Weights
from geocalc.results.displacements import Congruence

# A tie weighs so many times all the observations of its point: as good as exact, yet its correction still
# tells how hard it pulls, and its cofactors lie on the pattern that a large solver has at hand.
TIE = 2000.0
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


class _JointUnknowns(NamedTuple):
    of_epoch: list[Ints]  # for each unknown of either epoch, its number among all
    tied: Ints  # (compared coordinates, 2): their unknowns in the two epochs
    leading: int  # these three as in Layout
    groups: Ints
    places: Floats


class JointModel:
    """Flags are (common points, 3)."""

    def __init__(self, pair: EpochPair, differences: EpochDifferences, options: Options) -> None:
        fits = pair.fits
        self.differences = differences
        self.compared = pair.compared
        self.confidence = options.confidence_for(fits[0].survey)
        self._pair = pair
        self._solver = options.solver
        self._choose_variance(fits, options)
        self._unknowns = unknowns = _joined(pair)
        layouts = [fit.network.layout for fit in fits]
        width = len(unknowns.groups)
        designs = [
            SparseRows(one.design.pointers, own[one.design.columns], one.design.values, width)
            for one, own in zip(pair.equations, unknowns.of_epoch)
        ]
        self._design = SparseRows.stacked(designs)
        self._misfit = np.concatenate([one.misfit for one in pair.equations])
        self._measured = np.concatenate([layout.measured for layout in layouts])
        self._held = np.concatenate([layout.held for layout in layouts])
        self._p = np.concatenate([fit.network.layout.weights.p / fit.survey.head.sigmas.unit**2 for fit in fits])
        self._correlations = [
            (rows + first, matrix)
            for layout, first in zip(layouts, (0, len(layouts[0].weights.p)))
            for rows, matrix in layout.weights.correlations
        ]
        point, _ = np.nonzero(pair.compared)
        steps = np.array([-fits[0].network.coordinate_unit, fits[1].network.coordinate_unit])
        self._ties = SparseRows.padded(unknowns.tied, np.tile(steps, (len(point), 1)), width)
        measured = self._design.where(self._measured)
        stiffness = sums(measured.columns, measured.values**2 * self._p[measured.owners], width)
        per_coordinate = (stiffness[unknowns.tied] / steps**2).sum(axis=1)
        self._tie_weights = TIE * np.maximum(sums(point, per_coordinate, len(pair.names)), 1.0)  # by point
        self._made: dict[bytes, Tying] = {}
        self.whole = self.tying(pair.compared)

    def _choose_variance(self, fits: tuple[Fit, Fit], options: Options) -> None:
        self.pvv = sum(fit.solution.pvv / fit.survey.head.sigmas.unit**2 for fit in fits)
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
            solution = self._adjusted(tied)
            gaps = np.zeros(tied.shape)
            gaps[self.compared] = solution.v[-len(self._ties) :]
            congruence = self.congruence(tied, solution.pvv - self.pvv, solution.redundancy - self.redundancy)
            self._made[key] = Tying(tied, congruence, gaps, self._cofactors_of_gaps(solution, tied))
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
        rounding = np.where(is_tied, 1e-9 / self._tie_weights, 1e-12 * sizes.max(axis=1))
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

    def _adjusted(self, tied: Flags) -> Solution:
        """The rows are those of both epochs, then the pins, then a tie for every compared coordinate."""
        pins = SparseRows.units(self._pins(tied), self._design.width)
        design = SparseRows.stacked([self._design, pins, self._ties])
        misfit = np.concatenate([self._misfit, np.zeros(len(pins)), self.differences.d[self.compared]])
        layout = Layout(
            measured=np.concatenate([self._measured, np.zeros(len(pins), bool), tied[self.compared]]),
            held=np.concatenate([self._held, np.ones(len(pins), bool), np.zeros(len(self._ties), bool)]),
            weights=Weights(np.append(self._p, self._tie_weights[np.nonzero(tied)[0]]), self._correlations),
            tolerance=np.zeros(0),
            leading=self._unknowns.leading,
            groups=self._unknowns.groups,
            places=self._unknowns.places,
        )
        return adjust(LinearModel(Linearisation(design, misfit), layout), self._solver)

    def _pins(self, tied: Flags) -> Ints:
        """The unknowns that stop the motions of one epoch, and those that the ties leave to the freer one."""
        pins = [np.zeros(0, np.intp)]
        for epoch, fit in enumerate(self._pair.fits):
            datum = self._pair.equations[epoch].datum
            if datum is None:
                continue
            own = datum.pins
            if epoch == self._pair.freer:
                coordinates = fit.network.unknowns.of_coordinates(fit.network.adjusted, others=0.0)
                own = choose_pins(datum.motions @ self.differences.unstopped(tied), coordinates)
            pins.append(self._unknowns.of_epoch[epoch][own])
        return np.concatenate(pins)

    def _cofactors_of_gaps(self, solution: Solution, tied: Flags) -> Floats:
        """A tie's correction has the cofactors Qll - Q, and a free coordinate's shift has Q. They are independent."""
        blocks = np.zeros((len(tied), 3, 3))
        row = np.full(tied.shape, -1)
        row[self.compared] = np.arange(len(self._ties))
        for i, j in zip(*np.triu_indices(3)):
            if len(both := np.flatnonzero(self.compared[:, i] & self.compared[:, j])):
                pair = solution.cofactors.pairs(self._ties.take(row[both, i]), self._ties.take(row[both, j]))
                blocks[both, i, j] = blocks[both, j, i] = pair
        of_ties = np.eye(3) / self._tie_weights[:, None, None]
        both_tied = tied[:, :, None] & tied[:, None, :]
        both_free = ~tied[:, :, None] & ~tied[:, None, :]
        cofactors: Floats = both_tied * (of_ties - blocks) + both_free * blocks
        return cofactors


def _joined(pair: EpochPair) -> _JointUnknowns:
    """The orientations of both epochs lead, and a point is one group in both, so that a large solver sees one net."""
    layouts = [fit.network.layout for fit in pair.fits]
    late = np.concatenate([np.arange(len(layout.tolerance)) >= layout.leading for layout in layouts])
    order = np.argsort(late, kind="stable")
    of_epoch = np.split(np.argsort(order), [len(layouts[0].tolerance)])
    tied = np.column_stack([own[pair.columns(epoch)[pair.compared]] for epoch, own in enumerate(of_epoch)])
    first, second = (np.asarray(layout.groups) for layout in layouts)
    groups = np.append(first, second + first.max() + 1)[order]
    groups[tied[:, 1]] = groups[tied[:, 0]]
    places = np.vstack([np.asarray(layout.places) for layout in layouts])[order]
    return _JointUnknowns(
        of_epoch=of_epoch, tied=tied, leading=int(np.count_nonzero(~late)), groups=groups, places=places
    )
