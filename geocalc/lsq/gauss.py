"""Gauss's elimination, step by step and with a sum column (Jordan 1904, §§ 18, 25-28, 92)."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.solver import Equations, FullCofactors
from geocalc.lsq.weights import Weights

LARGEST_TABLE = 60  # unknowns; beyond it the stages are not kept


class GaussTable(NamedTuple):
    """The elimination as it was computed. Rows are a, b, ..., l; columns a, b, ..., l, s."""

    stages: list[Floats]  # [0] is the normal equations; [k] the system reduced k times, k smaller each way
    subtracted: list[Floats]  # stages[k + 1] = stages[k][1:, 1:] + subtracted[k]
    checks: list[Floats]  # the sum of each full row of each stage, s included: zero if all is well
    x: Floats
    cofactors: Floats  # the weight coefficients

    @property
    def pvv(self) -> float:
        """[ll.u]."""
        return float(self.stages[-1][0, 0])


class Elimination:
    """Solves N x + u = 0. `system` is N bordered by u and [ll], with the sum column s beside it."""

    def __init__(self, system: Floats, smallest_pivots: Floats) -> None:
        size = len(system) - 1
        self._stages = [system]
        self._subtracted: list[Floats] = []
        self._quotients = np.zeros((size, size + 1))  # the end equations, each divided by its pivot
        self._reciprocals = np.zeros(size)
        stage = system
        for k in range(size):
            if stage[0, 0] > smallest_pivots[k]:
                self._reciprocals[k] = 1 / stage[0, 0]
                self._quotients[k, k + 1 :] = stage[0, 1:-1] / stage[0, 0]
            subtracted = -self._quotients[k, k + 1 :, None] * stage[0, 1:]
            stage = stage[1:, 1:] + subtracted
            if size <= LARGEST_TABLE:
                self._stages.append(stage)
                self._subtracted.append(subtracted)
        self.singular = np.flatnonzero(self._reciprocals == 0)
        self.x = np.zeros(size)
        for k in reversed(range(size)):
            self.x[k] = -self._quotients[k, -1] - self._quotients[k, :-1] @ self.x
        self._cofactors: Floats | None = None

    @property
    def cofactors(self) -> Floats:
        """The weight coefficients, from the same end equations (§ 28)."""
        if self._cofactors is None:
            inverse = np.linalg.inv(self._quotients[:, :-1] + np.eye(len(self.x)))
            self._cofactors = (inverse * self._reciprocals) @ inverse.T
        return self._cofactors

    def table(self) -> GaussTable | None:
        """None if it is too large to have been kept."""
        if len(self.x) > LARGEST_TABLE:
            return None
        checks = [stage.sum(axis=1) for stage in self._stages]
        return GaussTable(
            stages=self._stages, subtracted=self._subtracted, checks=checks, x=self.x, cofactors=self.cofactors
        )


class GaussFactor:
    """The small solver. The leading unknowns are first taken out of the error equations (§§ 26, 92)."""

    def __init__(self, equations: Equations) -> None:
        z = equations.leading
        weights = equations.weights
        full = np.column_stack([equations.design.dense(), equations.misfit])
        weighted = weights.times(full)
        self._leading_cofactors = np.linalg.inv(full[:, :z].T @ weighted[:, :z])
        self._means = self._leading_cofactors @ (weighted[:, :z].T @ full[:, z:])
        reduced = full[:, z:] - full[:, :z] @ self._means
        # s is summed along each error equation, so that [as] checks the forming of the normals too.
        self.reduced = np.column_stack([reduced, -reduced.sum(axis=1)])
        diagonal = (full * weighted).sum(axis=0)[:-1]
        system = weights.times(reduced).T @ self.reduced
        self.elimination = Elimination(system, equations.smallest_pivots(diagonal)[z:])
        rest = self.elimination.x
        self.x = np.concatenate([-self._means @ np.append(rest, 1.0), rest])
        self.singular = self.elimination.singular + z
        self._cofactors: Floats | None = None

    @property
    def cofactors(self) -> Floats:
        """Q of all the unknowns, the leading ones included."""
        if self._cofactors is None:
            z = len(self._means)
            spread = np.vstack([-self._means[:, :-1], np.eye(len(self.x) - z)])
            self._cofactors = spread @ self.elimination.cofactors @ spread.T
            self._cofactors[:z, :z] += self._leading_cofactors
        return self._cofactors

    def serves(self, equations: Equations) -> bool:
        """Never: each table is to be the record of its own equations."""
        return False

    def times(self, vectors: Floats) -> Floats:
        """Q b."""
        return self.cofactors @ vectors

    def pairs(self, left: SparseRows, right: SparseRows) -> Floats:
        """As in Cofactors."""
        return FullCofactors(self.cofactors).pairs(left, right)

    def within_clusters(self, design: SparseRows, weights: Weights) -> list[Floats]:
        """As in Cofactors."""
        return FullCofactors(self.cofactors).within_clusters(design, weights)
