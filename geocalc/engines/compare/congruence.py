"""Two epochs in one adjustment, tied together at the points that are taken as stable."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, fdtri

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Floats, Ints, sums
from geocalc.lsq.adjustment import Layout, Linearisation, adjust
from geocalc.lsq.linear import LinearModel
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.weights import Weights
from geocalc.results.displacements import Congruence

# A tie weighs so many times all the observations of its point: as good as exact, yet its correction still
# tells how hard it pulls, and its cofactors lie on the pattern that a large solver has at hand.
TIE = 2000.0
OVERRULE = 50  # one point overrules a congruence test that passed only at a risk so many times smaller
THIN = 20  # with less redundancy m0 is so uncertain that it would blunt the tests, and sigmas that it bears out serve
INFINITE = 1e9  # degrees of freedom of a variance that is known


class StabilityTest(NamedTuple):
    """One choice of stable points, tested."""

    congruence: Congruence | None
    statistic: Floats  # of each point's shift against the (other) stable points; NaN where they do not test it
    limit: Floats
    bar: Floats  # what a point must pass to be let go: the limit, or more if the points are congruent as a whole


class _JointUnknowns(NamedTuple):
    of_epoch: list[Ints]  # for each unknown of either epoch, its number among all
    tied: Ints  # (compared coordinates, 2): their unknowns in the two epochs
    leading: int  # these three as in Layout
    groups: Ints
    places: Floats


class JointModel:
    def __init__(self, fits: tuple[Fit, Fit], common: tuple[Ints, Ints], compared: Flags, options: Options) -> None:
        """The first of `fits` has no datum defect that the second lacks. `compared` is (common points, 3)."""
        self.options = options
        self.compared = compared
        self.confidence = options.confidence_for(fits[0].survey)
        self._choose_variance(fits)
        self._unknowns = unknowns = _joined(fits, common, compared)
        layouts = [fit.network.layout for fit in fits]
        width = len(unknowns.groups)
        equations = [fit.network.linearise(fit.solution.x) for fit in fits]
        designs = [
            SparseRows(one.design.pointers, own[one.design.columns], one.design.values, width)
            for one, own in zip(equations, unknowns.of_epoch)
        ]
        self._p = np.concatenate([fit.network.layout.weights.p / fit.survey.head.sigmas.unit**2 for fit in fits])
        self._correlations = [
            (rows + first, matrix)
            for layout, first in zip(layouts, (0, len(layouts[0].weights.p)))
            for rows, matrix in layout.weights.correlations
        ]
        self._point, axis = np.nonzero(compared)
        steps = np.array([-fits[0].network.coordinate_unit, fits[1].network.coordinate_unit])
        self._ties = SparseRows.padded(unknowns.tied, np.tile(steps, (len(axis), 1)), width)
        first, second = (one.datum.pins if one.datum else np.zeros(0, np.intp) for one in equations)
        # The second epoch is held by the ties, except along an axis that only it has.
        alone = second[np.isin(second, fits[1].network.unknowns.coordinate_columns[:, ~compared.any(axis=0)])]
        pins = SparseRows.units(np.append(unknowns.of_epoch[0][first], unknowns.of_epoch[1][alone]), width)
        before, after = (fit.state.places[points[self._point], axis] for fit, points in zip(fits, common))
        misfit = np.concatenate([*(one.misfit for one in equations), np.zeros(len(pins)), after - before])
        self._equations = Linearisation(SparseRows.stacked([*designs, pins, self._ties]), misfit)
        self._measured = np.concatenate([*(layout.measured for layout in layouts), np.zeros(len(pins), bool)])
        self._held = np.concatenate([*(layout.held for layout in layouts), np.ones(len(pins), bool)])
        measured = SparseRows.stacked(designs).where(self._measured[: len(self._measured) - len(pins)])
        stiffness = sums(measured.columns, measured.values**2 * self._p[measured.owners], width)
        per_coordinate = (stiffness[unknowns.tied] / steps**2).sum(axis=1)
        self._tie_weights = TIE * np.maximum(sums(self._point, per_coordinate, len(compared)), 1.0)[self._point]

    def _choose_variance(self, fits: tuple[Fit, Fit]) -> None:
        self.pvv = sum(fit.solution.pvv / fit.survey.head.sigmas.unit**2 for fit in fits)
        self.redundancy = sum(fit.solution.redundancy for fit in fits)
        self.stated = all(fit.network.priors.stated[fit.survey.observations.measured].all() for fit in fits)
        borne_out = self.stated and self.redundancy < THIN and self.pvv <= chdtri(self.redundancy, 1 - self.confidence)
        flawless = not self.redundancy or self.pvv < 1e-6 * self.redundancy
        self.apriori = bool(self.options.apriori or fits[0].survey.head.apriori or borne_out or flawless)
        self.variance = 1.0 if self.apriori else self.pvv / self.redundancy
        self.dof = INFINITE if self.apriori else self.redundancy

    def trial(self, stable: Flags) -> StabilityTest:
        """Raises Undetermined if the stable points are too few to hold the epochs together."""
        tied = stable[self._point]
        layout = Layout(
            measured=np.append(self._measured, tied),
            held=np.append(self._held, np.zeros(len(tied), bool)),
            weights=Weights(np.append(self._p, self._tie_weights[tied]), self._correlations),
            tolerance=np.zeros(0),
            leading=self._unknowns.leading,
            groups=self._unknowns.groups,
            places=self._unknowns.places,
        )
        solution = adjust(LinearModel(self._equations, layout), self.options.solver)
        gaps = np.zeros(self.compared.shape)
        blocks = np.zeros((len(stable), 3, 3))
        gaps[self.compared] = solution.v[len(self._measured) :]
        row = np.full(self.compared.shape, -1)
        row[self.compared] = np.arange(len(tied))
        for i, j in zip(*np.triu_indices(3)):
            if len(both := np.flatnonzero(self.compared[:, i] & self.compared[:, j])):
                pair = solution.cofactors.pairs(self._ties.take(row[both, i]), self._ties.take(row[both, j]))
                blocks[both, i, j] = blocks[both, j, i] = pair
        own = np.zeros(self.compared.shape)
        own[self.compared] = 1 / self._tie_weights
        # Of a tie, the correction has the cofactors Qll - Q; of a point that is let go, its shift has Q.
        blocks = np.where(stable[:, None, None], own[:, :, None] * np.eye(3) - blocks, blocks)
        sizes, axes = np.linalg.eigh(blocks)
        tested = sizes > np.where(stable, 1e-9 * own.max(axis=1), 1e-12 * sizes.max(axis=1))[:, None]
        squares = np.einsum("nij,ni->nj", axes, gaps) ** 2 / np.where(tested, sizes, np.inf)
        rank = np.where(tested.any(axis=1), tested.sum(axis=1), np.nan)
        risk = (1 - self.confidence) / len(stable)
        limit = fdtri(rank, self.dof, 1 - risk)
        congruence = self._congruence(int(stable.sum()), solution.pvv, solution.redundancy - self.redundancy)
        bar = fdtri(rank, self.dof, 1 - risk / OVERRULE) if congruence and congruence.passed else limit
        return StabilityTest(congruence, squares.sum(axis=1) / rank / self.variance, limit, bar)

    def _congruence(self, points: int, pvv: float, dof: int) -> Congruence | None:
        if dof < 1:
            return None
        statistic = max(pvv - self.pvv, 0.0) / dof / self.variance
        return Congruence(points, statistic, float(fdtri(dof, self.dof, self.confidence)), dof)


def _joined(fits: tuple[Fit, Fit], common: tuple[Ints, Ints], compared: Flags) -> _JointUnknowns:
    """The orientations of both epochs lead, and a point is one group in both, so that a large solver sees one net."""
    layouts = [fit.network.layout for fit in fits]
    point, axis = np.nonzero(compared)
    late = np.concatenate([np.arange(len(layout.tolerance)) >= layout.leading for layout in layouts])
    order = np.argsort(late, kind="stable")
    of_epoch = np.split(np.argsort(order), [len(layouts[0].tolerance)])
    tied = np.column_stack(
        [
            own[fit.network.unknowns.coordinate_columns[points[point], axis]]
            for own, fit, points in zip(of_epoch, fits, common)
        ]
    )
    first, second = (np.asarray(layout.groups) for layout in layouts)
    groups = np.append(first, second + first.max() + 1)[order]
    groups[tied[:, 1]] = groups[tied[:, 0]]
    places = np.vstack([np.asarray(layout.places) for layout in layouts])[order]
    return _JointUnknowns(
        of_epoch=of_epoch, tied=tied, leading=int(np.count_nonzero(~late)), groups=groups, places=places
    )
