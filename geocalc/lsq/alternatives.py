"""A solution in which some mistakes have unknowns of their own, brought up to date without adjusting again.

An *alternative* is a way in which the rows may be wrong: one row by itself, or a *group* with up to two unknowns,
which spoils many rows in known proportions. The rows are numbered among the measured ones, and the groups after them.
With C the columns of the alternatives and R = Qvv P, the mistakes are -(C'PRC)^-1 C'Pv.
"""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints, sums
from geocalc.lsq.adjustment import Solution
from geocalc.lsq.analysis import UNTESTABLE, RowTests
from geocalc.lsq.rows import SparseRows

SMALL = 500  # unknowns, up to which every group is tested exactly
PROMISING = 4  # beyond it, so many at each step
FAINT = 0.01  # a group whose bound is below this share of the best row's gain is not worth a solve


class Stage(NamedTuple):
    v: Floats
    blunder_weight: Floats  # the diagonal of P R
    spent: Floats  # (groups, 2, 2): what the members have taken from each group's C'PRC
    members: Ints  # the alternative to which each further unknown belongs
    columns: SparseRows  # C', a row for each of them
    mistakes: Floats
    cofactors: Floats  # of the mistakes


class Gains(NamedTuple):
    """For each alternative, were it admitted next."""

    drop: Floats  # of [pvv]
    rank: Ints  # the unknowns that it can have; zero if it cannot be tested
    mistakes: Floats  # of the rows alone
    shifts: Floats  # (groups, 2): those of the groups


class Alternatives:
    def __init__(self, solution: Solution, tests: RowTests, groups: SparseRows | None) -> None:
        """`groups` has two rows for each group: what a unit of each of its mistakes adds to the observations."""
        measured = solution.layout.measured
        self._solution, self.weights = solution, solution.layout.weights
        self.size, self.diagonal = int(measured.sum()), self.weights.diagonal()
        none = SparseRows.units(np.zeros(0, np.intp), self.size)
        self._groups = groups or none
        self._weighted = (
            self._groups.product(self.weights.matrix)
            if self.weights.matrix
            else SparseRows(self._groups.pointers, self._groups.columns, self._entries_weighted(), self.size)
        )
        self.whole = self._own_blocks()  # C'PC, which bounds C'PRC from above
        self._blocks, self._exact = self.whole.copy(), np.zeros(len(self.whole), bool)
        if len(solution.x) <= SMALL:
            self._refine(np.arange(len(self.whole)))
        empty = np.zeros((0, 0))
        self.first = Stage(
            solution.v[measured], tests.blunder_weight[measured], 0 * self.whole, none.columns, none, np.zeros(0), empty
        )

    def _entries_weighted(self) -> Floats:
        return self._groups.values * self.weights.p[self._groups.columns]

    def _own_blocks(self) -> Floats:
        groups, weighted, count = self._groups, self._weighted, len(self._groups) // 2
        keys = [rows.owners // 2 * self.size + rows.columns for rows in (groups, weighted)]
        places, place = np.unique(np.concatenate(keys), return_inverse=True)
        left, right = (
            sums(2 * where + rows.owners % 2, rows.values, 2 * len(places)).reshape(-1, 2)
            for rows, where in zip((groups, weighted), np.split(place, [len(keys[0])]))
        )
        blocks = np.zeros((count, 2, 2))
        np.add.at(blocks, places // max(self.size, 1), left[:, :, None] * right[:, None, :])
        return blocks

    def _refine(self, groups: Ints) -> None:
        """From C'PC to C'PRC, which costs a solve."""
        if not len(groups):
            return
        design, measured = self._solution.design, np.flatnonzero(self._solution.layout.measured)
        part = self._weighted.take(np.column_stack([2 * groups, 2 * groups + 1]).ravel())
        through = SparseRows(part.pointers, measured[part.columns], part.values, len(design)).product(design).dense()
        solved = self._solution.cofactors.times(through.T).T
        shape = (len(groups), 2, design.width)
        self._blocks[groups] -= through.reshape(shape) @ solved.reshape(shape).transpose(0, 2, 1)
        self._exact[groups] = True

    def _axes(self, stage: Stage) -> tuple[Floats, Floats]:
        """The weights of each group's mistakes along their principal axes, zero where untestable; and those axes."""
        weights, axes = np.linalg.eigh(self._blocks - stage.spent)
        return np.where(weights > UNTESTABLE * self.whole.trace(axis1=1, axis2=2)[:, None], weights, 0.0), axes

    def gains(self, stage: Stage) -> Gains:
        gradient, testable = self.weights.times(stage.v), stage.blunder_weight > UNTESTABLE * self.diagonal
        mistakes = -gradient / np.where(testable, stage.blunder_weight, np.inf)
        drop = -mistakes * gradient
        group_drop, rank, shifts = self._group_gains(stage, gradient)
        best = np.argsort(-group_drop)[:PROMISING]
        if len(best := best[~self._exact[best] & (group_drop[best] > FAINT * drop.max(initial=0.0))]):
            self._refine(best)
            group_drop, rank, shifts = self._group_gains(stage, gradient)
        return Gains(np.append(drop, group_drop), np.append(testable.astype(np.intp), rank), mistakes, shifts)

    def _group_gains(self, stage: Stage, gradient: Floats) -> tuple[Floats, Ints, Floats]:
        weights, axes = self._axes(stage)
        along = np.einsum("gi,gik->gk", self._groups.times(gradient).reshape(-1, 2), axes)
        sizes = -along / np.where(weights > 0, weights, np.inf)
        return -(sizes * along).sum(axis=1), (weights > 0).sum(axis=1), np.einsum("gik,gk->gi", axes, sizes)

    def _left_of(self, mistake: Floats) -> Floats:
        """R y: the part of a change in the observations that the unknowns cannot take up."""
        solution, measured = self._solution, self._solution.layout.measured
        weighted = np.zeros(len(measured))
        weighted[measured] = self.weights.times(mistake)
        taken = solution.design.times(solution.cofactors.times(solution.design.transposed_times(weighted)))
        return mistake - taken[measured]

    def admit(self, stage: Stage, alternative: int) -> Stage:
        if alternative < self.size:
            return self._admit(stage, alternative, SparseRows.units(np.array([alternative]), self.size))
        group = alternative - self.size
        self._refine(np.array([group])[~self._exact[[group]]])
        weights, axes = self._axes(stage)
        for axis in axes[group].T[weights[group] > 0]:
            column = SparseRows.of_dense(axis[None, :]).product(self._groups.take(2 * group + np.arange(2)))
            stage = self._admit(stage, alternative, column)
        return stage

    def _admit(self, stage: Stage, alternative: int, column: SparseRows) -> Stage:
        trace = self._left_of(column.dense()[0])
        shared = stage.cofactors @ stage.columns.times(self.weights.times(trace))
        if len(shared):
            trace = trace - self._left_of(stage.columns.transposed_times(shared))
        weight = self.weights.square(trace)
        mistake = -float(self.weights.times(trace) @ stage.v) / weight
        spread = np.append(-shared, 1.0)
        return Stage(
            *self._changed(stage, trace, mistake, 1 / weight),
            np.append(stage.members, alternative),
            SparseRows.stacked([stage.columns, column]),
            np.append(stage.mistakes, 0.0) + spread * mistake,
            np.pad(stage.cofactors, (0, 1)) + np.outer(spread, spread) / weight,
        )

    def dismiss(self, stage: Stage, alternative: int) -> Stage:
        for unknown in np.flatnonzero(stage.members == alternative)[::-1]:
            cofactor, mistake = stage.cofactors[unknown, unknown], stage.mistakes[unknown]
            spread, kept = stage.cofactors[unknown] / cofactor, np.arange(len(stage.members)) != unknown
            stage = Stage(
                *self._changed(stage, self._left_of(stage.columns.transposed_times(spread)), -mistake, -cofactor),
                stage.members[kept],
                stage.columns.where(kept),
                (stage.mistakes - spread * mistake)[kept],
                (stage.cofactors - np.outer(spread, spread) * cofactor)[np.ix_(kept, kept)],
            )
        return stage

    def _changed(self, stage: Stage, trace: Floats, mistake: float, cofactor: float) -> tuple[Floats, Floats, Floats]:
        weighted = self.weights.times(trace)
        shares = self._groups.times(weighted).reshape(-1, 2)
        spent = stage.spent + cofactor * shares[:, :, None] * shares[:, None, :]
        return stage.v + mistake * trace, stage.blunder_weight - cofactor * weighted**2, spent
