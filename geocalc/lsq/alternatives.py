"""A solution in which some mistakes have unknowns of their own, brought up to date without adjusting again.

An *alternative* is a way in which the rows may be wrong: one row by itself, or a *group* with up to two unknowns,
which spoils many rows in known proportions. The rows are numbered among the measured ones, and the groups after them.
With C the columns of the alternatives and R = Qvv P, the mistakes are -(C'PRC)^-1 C'Pv.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, sums
from geocalc.lsq.adjustment import Solution
from geocalc.lsq.analysis import UNTESTABLE, RowTests, left_of
from geocalc.lsq.rows import SparseRows

SMALL = 500  # unknowns, up to which every group is tested exactly
PROMISING = 4  # beyond it, so many at each step
WIDE = 100  # rows, beyond which the unknowns may take up nearly all of a group, so that its bound says nothing
MOST_WIDE = 12  # such groups are tested exactly in any system
FAINT = 0.01  # a group whose bound is below this share of the best row's gain is not worth a solve


class Groups(NamedTuple):
    """Mistakes that spoil several rows at once."""

    columns: SparseRows  # C', two rows for each group: what a unit of each of its mistakes adds to the observations
    tolls: Floats  # taken from each one's score, so that a single row wins a tie
    tests: int  # as how many they count, where the risk is shared
    # Which of them can have these (groups, 2) mistakes, whose mean errors are given; None if all can have any.
    plausible: Callable[[Floats, Floats], Flags] | None = None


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
    """The rows and the groups of one solution, and the stages that admitting them leads to."""

    def __init__(self, solution: Solution, tests: RowTests, groups: Groups | None) -> None:
        measured = solution.layout.measured
        self._solution = solution
        self.weights = solution.layout.weights
        self.diagonal = self.weights.diagonal()
        self.size = int(measured.sum())
        none = SparseRows.units(np.zeros(0, np.intp), self.size)
        self._groups = groups.columns if groups else none  # C'
        self._weighted = self.weights.after(self._groups)  # C'P
        self.whole = self._own_blocks()  # C'PC, which bounds C'PRC from above
        self._blocks = self.whole.copy()  # C'PRC where it is exact, else that bound
        self._exact = np.zeros(len(self.whole), bool)
        if len(solution.x) <= SMALL:
            self._refine(np.arange(len(self.whole)))
        else:
            rows = self._groups.lengths[::2]
            widest = np.argsort(-rows, kind="stable")[:MOST_WIDE]
            self._refine(widest[rows[widest] > WIDE])
        self.first = Stage(
            v=solution.v[measured],
            blunder_weight=tests.blunder_weight[measured],
            spent=0 * self.whole,
            members=none.columns,
            columns=none,
            mistakes=np.zeros(0),
            cofactors=np.zeros((0, 0)),
        )

    def gains(self, stage: Stage) -> Gains:
        """A row's mistake is e = -(P v) / (P R), and admitting it lessens [pvv] by -e (P v)."""
        weighted_v = self.weights.times(stage.v)
        testable = stage.blunder_weight > UNTESTABLE * self.diagonal
        mistakes = -weighted_v / np.where(testable, stage.blunder_weight, np.inf)
        drop = -mistakes * weighted_v
        group_drop, rank, shifts = self._group_gains(stage, weighted_v)
        best = np.argsort(-group_drop)[:PROMISING]
        worth_a_solve = best[~self._exact[best] & (group_drop[best] > FAINT * drop.max(initial=0.0))]
        if len(worth_a_solve):
            self._refine(worth_a_solve)
            group_drop, rank, shifts = self._group_gains(stage, weighted_v)
        return Gains(np.append(drop, group_drop), np.append(testable.astype(np.intp), rank), mistakes, shifts)

    def admit(self, stage: Stage, alternative: int) -> Stage:
        """Gives a row an unknown of its own, or a group one for each axis along which it can be tested."""
        if alternative < self.size:
            return self._admit(stage, alternative, SparseRows.units(np.array([alternative]), self.size))
        group = alternative - self.size
        if not self._exact[group]:
            self._refine(np.array([group]))
        weights, axes = self._axes(stage)
        own_rows = self._groups.take(2 * group + np.arange(2))
        for axis in axes[group].T[weights[group] > 0]:
            stage = self._admit(stage, alternative, SparseRows.of_dense(axis[None, :]).product(own_rows))
        return stage

    def dismiss(self, stage: Stage, alternative: int) -> Stage:
        """Holds its mistakes at zero again. The others change by their covariance with each."""
        for unknown in np.flatnonzero(stage.members == alternative)[::-1]:
            mistake = stage.mistakes[unknown]
            cofactor = stage.cofactors[unknown, unknown]
            spread = stage.cofactors[unknown] / cofactor
            kept = np.arange(len(stage.members)) != unknown
            pattern = left_of(self._solution, stage.columns.transposed_times(spread))
            stage = self._changed(stage, pattern, -mistake, -cofactor)._replace(
                members=stage.members[kept],
                columns=stage.columns.where(kept),
                mistakes=(stage.mistakes - spread * mistake)[kept],
                cofactors=(stage.cofactors - np.outer(spread, spread) * cofactor)[np.ix_(kept, kept)],
            )
        return stage

    def _admit(self, stage: Stage, alternative: int, column: SparseRows) -> Stage:
        """One more unknown, with the column c. Its pattern t is what it leaves in the residuals.

        The members take up the share s = Qe C'PRc of it, where Qe are their cofactors, so t = R (c - C s). Its
        mistake is e = -t'Pv / t'Pt, with the cofactor 1 / t'Pt, and theirs change by -s e.
        """
        pattern = left_of(self._solution, column.dense()[0])
        shared = stage.cofactors @ stage.columns.times(self.weights.times(pattern))
        if len(shared):
            pattern = pattern - left_of(self._solution, stage.columns.transposed_times(shared))
        weight = self.weights.square(pattern)
        mistake = -float(self.weights.times(pattern) @ stage.v) / weight
        spread = np.append(-shared, 1.0)
        return self._changed(stage, pattern, mistake, 1 / weight)._replace(
            members=np.append(stage.members, alternative),
            columns=SparseRows.stacked([stage.columns, column]),
            mistakes=np.append(stage.mistakes, 0.0) + spread * mistake,
            cofactors=np.pad(stage.cofactors, (0, 1)) + np.outer(spread, spread) / weight,
        )

    def _changed(self, stage: Stage, pattern: Floats, mistake: float, cofactor: float) -> Stage:
        """With a mistake e of the pattern t and the cofactor q: v gains e t, and P R loses q P t t' P."""
        weighted = self.weights.times(pattern)
        shares = self._groups.times(weighted).reshape(-1, 2)
        return stage._replace(
            v=stage.v + mistake * pattern,
            blunder_weight=stage.blunder_weight - cofactor * weighted**2,
            spent=stage.spent + cofactor * shares[:, :, None] * shares[:, None, :],
        )

    def _group_gains(self, stage: Stage, weighted_v: Floats) -> tuple[Floats, Ints, Floats]:
        """The drop, the rank and the shifts of each group. Along a principal axis it is tested as a single row is."""
        weights, axes = self._axes(stage)
        along = np.einsum("gi,gik->gk", self._groups.times(weighted_v).reshape(-1, 2), axes)
        mistakes = -along / np.where(weights > 0, weights, np.inf)
        drop = -(mistakes * along).sum(axis=1)
        rank = (weights > 0).sum(axis=1)
        return drop, rank, np.einsum("gik,gk->gi", axes, mistakes)

    def _axes(self, stage: Stage) -> tuple[Floats, Floats]:
        """The weights of each group's mistakes along their principal axes, zero where untestable; and those axes."""
        weights, axes = principal_axes(self._blocks - stage.spent)
        least = UNTESTABLE * self.whole.trace(axis1=1, axis2=2)
        return np.where(weights > least[:, None], weights, 0.0), axes

    def _own_blocks(self) -> Floats:
        """(groups, 2, 2): C'PC, summed over the observations that each group touches."""
        left_keys = self._groups.owners // 2 * self.size + self._groups.columns
        right_keys = self._weighted.owners // 2 * self.size + self._weighted.columns
        keys, place = np.unique(np.concatenate([left_keys, right_keys]), return_inverse=True)

        def by_key(rows: SparseRows, where: Ints) -> Floats:
            return sums(2 * where + rows.owners % 2, rows.values, 2 * len(keys)).reshape(-1, 2)

        left = by_key(self._groups, place[: len(left_keys)])
        right = by_key(self._weighted, place[len(left_keys) :])
        blocks = np.zeros((len(self._groups) // 2, 2, 2))
        np.add.at(blocks, keys // max(self.size, 1), left[:, :, None] * right[:, None, :])
        return blocks

    def _refine(self, groups: Ints) -> None:
        """From C'PC to C'PRC = C'PC - C'PA Q A'PC, which costs a solve."""
        if not len(groups):
            return
        design = self._solution.design
        measured = np.flatnonzero(self._solution.layout.measured)
        own = self._weighted.take(np.column_stack([2 * groups, 2 * groups + 1]).ravel())
        over_all_rows = SparseRows(own.pointers, measured[own.columns], own.values, len(design))
        through = over_all_rows.product(design).dense()  # C'PA
        solved = self._solution.cofactors.times(through.T).T
        shape = (len(groups), 2, design.width)
        self._blocks[groups] -= through.reshape(shape) @ solved.reshape(shape).transpose(0, 2, 1)
        self._exact[groups] = True


def principal_axes(blocks: Floats) -> tuple[Floats, Floats]:
    """Of (n, 2, 2) symmetric matrices: the eigenvalues, the lesser first, and the eigenvectors as columns.

    These are the formulas of the error ellipse, which are many times quicker than LAPACK on so small a matrix.
    """
    mean = (blocks[:, 0, 0] + blocks[:, 1, 1]) / 2
    half_difference = (blocks[:, 0, 0] - blocks[:, 1, 1]) / 2
    radius = np.hypot(half_difference, blocks[:, 1, 0])
    bearing = np.arctan2(blocks[:, 1, 0], half_difference) / 2
    cosine = np.cos(bearing)
    sine = np.sin(bearing)
    axes = np.column_stack([-sine, cosine, cosine, sine]).reshape(-1, 2, 2)
    return np.column_stack([mean - radius, mean + radius]), axes
