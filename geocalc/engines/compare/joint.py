"""Two epochs in one adjustment, tied together at the coordinates that are taken as stable.

Flags are (common points, 3).
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, sums
from geocalc.correlated import CovarianceBuilder
from geocalc.engines.compare.differences import EpochDifferences
from geocalc.engines.compare.epochs import EpochPair
from geocalc.engines.compare.gaps import EpochGaps, retied
from geocalc.lsq.adjustment import Layout, Linearisation, Step, solve_step
from geocalc.lsq.datum import choose_pins
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.solver import Cofactors, Factor
from geocalc.lsq.weights import Weights

# A tie weighs so many times all the observations of its point: as good as exact, yet its correction still
# tells how hard it pulls, and its cofactors lie on the pattern that a large solver has at hand.
TIE = 2000.0
LARGE = 1000  # compared coordinates; with fewer, a new elimination for each choice of ties takes no time
MOST_AT_ONCE = 160  # changes of ties that cost about as much as a new elimination
MOST_CHANGES = 600  # and so many in all take about as much memory
UNNOTICED = 1e-9  # a motion that changes a row by less than this share of its terms changes it by rounding
AT_A_TIME = 32  # right-hand sides


class _JointUnknowns(NamedTuple):
    of_epoch: list[Ints]  # for each unknown of either epoch, its number among all
    tied: Ints  # (compared coordinates, 2): their unknowns in the two epochs
    leading: int  # these three as in Layout
    groups: Ints
    places: Floats


class JointAdjustment:
    """For one choice of ties after another, each from the work that was done for those before."""

    def __init__(self, pair: EpochPair, differences: EpochDifferences, solver: str) -> None:
        fits = pair.fits
        self._pair = pair
        self._differences = differences
        self._solver = solver
        self.pvv = sum(fit.solution.pvv / fit.survey.head.sigmas.unit**2 for fit in fits)  # of the epochs apart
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
        p = np.concatenate([fit.network.layout.weights.p / fit.survey.head.sigmas.unit**2 for fit in fits])
        correlations = CovarianceBuilder()
        for layout, first in zip(layouts, (0, len(layouts[0].weights.p))):
            own = layout.weights.correlations
            correlations.extend(own.renumbered(own.rows + first))
        point, _ = np.nonzero(pair.compared)
        steps = np.array([-fits[0].network.coordinate_unit, fits[1].network.coordinate_unit])
        self._ties = SparseRows.padded(unknowns.tied, np.tile(steps, (len(point), 1)), width)
        measured = self._design.where(self._measured)
        stiffness = sums(measured.columns, measured.values**2 * p[measured.owners], width)
        per_coordinate = (stiffness[unknowns.tied] / steps**2).sum(axis=1)
        self.tie_weights = TIE * np.maximum(sums(point, per_coordinate, len(pair.names)), 1.0)  # by point
        self._weights = Weights(np.append(p, self.tie_weights[point]), correlations.build())
        self._few = MOST_AT_ONCE if len(point) >= LARGE else 0
        self._factor: Factor | None = None  # of the last elimination
        self._latest: EpochGaps | None = None  # which rests on that

    def gaps(self, tied: Flags) -> EpochGaps:
        """Few ties are added to the epochs as they stand apart, and few changes are made in the latest gaps."""
        differences = self._differences
        if np.count_nonzero(tied) < self._few and not any(map(_notices_its_motions, self._pair.equations)):
            return retied(differences.apart(), tied, self.tie_weights, differences.motions @ differences.stopped(tied))
        if self._latest and self._is_near(self._latest, tied):
            self._latest = retied(self._latest, tied, self.tie_weights, np.zeros((*tied.shape, 0)))
        else:
            self._latest = None  # its memory is wanted
            self._latest = self._adjusted(tied)
        return self._latest

    def _is_near(self, gaps: EpochGaps, tied: Flags) -> bool:
        """Whether few ties differ, and none of those is needed to stop a motion."""
        changes = np.count_nonzero(tied != gaps.tied)
        if changes >= self._few or gaps.changes + changes > MOST_CHANGES:
            return False
        stopped = self._differences.stopped
        return stopped(tied & gaps.tied).shape == stopped(tied | gaps.tied).shape

    def _adjusted(self, tied: Flags) -> EpochGaps:
        compared = self._pair.compared
        step = self._solved(tied)
        self._factor = step.factor
        equations = step.equations
        pvv = self._weights.square(equations.misfit + equations.design.times(step.correction))
        values = np.zeros(tied.shape)
        values[compared] = self._differences.d[compared] + self._ties.times(step.correction)
        cofactors = step.cofactors()
        return EpochGaps(
            tied=tied,
            rise=pvv - self.pvv,
            values=values,
            blocks=_blocks(cofactors, self._ties, compared),
            columns=partial(_columns, cofactors, self._ties, compared),
        )

    def _solved(self, tied: Flags) -> Step:
        """The rows are those of both epochs, then the pins, then a tie for every compared coordinate.

        A tie that is let go stays as a row of zeros, so that the plan of a large elimination serves the next too.
        """
        compared = self._pair.compared
        pins = SparseRows.units(self._pins(tied), self._design.width)
        ties = self._ties.scaled(tied[compared].astype(float))
        design = SparseRows.stacked([self._design, pins, ties])
        misfit = np.concatenate([self._misfit, np.zeros(len(pins)), (self._differences.d * tied)[compared]])
        layout = Layout(
            measured=np.concatenate([self._measured, np.zeros(len(pins), bool), np.ones(len(ties), bool)]),
            held=np.concatenate([self._held, np.ones(len(pins), bool), np.zeros(len(ties), bool)]),
            weights=self._weights,
            tolerance=np.zeros(0),
            leading=self._unknowns.leading,
            groups=self._unknowns.groups,
            places=self._unknowns.places,
        )
        return solve_step(np.zeros(design.width), Linearisation(design, misfit), layout, self._solver, self._factor)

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
                own = choose_pins(datum.motions @ self._differences.unstopped(tied), coordinates)
            pins.append(self._unknowns.of_epoch[epoch][own])
        return np.concatenate(pins)


def _notices_its_motions(equations: Linearisation) -> bool:
    """Vectors on a map grid, say, tell a little about the datum, and only the joint adjustment heeds that."""
    design, _, datum = equations
    if datum is None:
        return False
    sizes = design.with_values(np.abs(design.values)).times(np.abs(datum.motions))
    return bool((np.abs(design.times(datum.motions)) > UNNOTICED * sizes.max(axis=1, keepdims=True)).any())


def _blocks(cofactors: Cofactors, ties: SparseRows, compared: Flags) -> Floats:
    """(points, 3, 3) of the cofactors of the gaps."""
    blocks = np.zeros((len(compared), 3, 3))
    row = np.full(compared.shape, -1)
    row[compared] = np.arange(len(ties))
    for i, j in zip(*np.triu_indices(3)):
        if len(both := np.flatnonzero(compared[:, i] & compared[:, j])):
            blocks[both, i, j] = blocks[both, j, i] = cofactors.pairs(ties.take(row[both, i]), ties.take(row[both, j]))
    return blocks


def _columns(cofactors: Cofactors, ties: SparseRows, compared: Flags, chosen: Flags) -> Floats:
    """(points, 3, k) of the cofactors of the gaps."""
    rows = np.flatnonzero(chosen[compared])
    columns = np.zeros((*compared.shape, len(rows)))
    for start in range(0, len(rows), AT_A_TIME):
        some = slice(start, start + AT_A_TIME)
        columns[compared, some] = ties.times(cofactors.times(ties.take(rows[some]).dense().T))
    return columns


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
