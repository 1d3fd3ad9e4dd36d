"""What follows from a solution for each of its rows."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.lsq.adjustment import Solution

UNCHECKED = 1e-8  # a redundancy number below this is rounding


class RowCofactors(NamedTuple):
    adjusted: Floats  # the cofactor of each row's adjusted value
    redundancy: Floats  # the diagonal of Qvv P; zero for rows that are not measured


def row_cofactors(solution: Solution) -> RowCofactors:
    layout, design = solution.layout, solution.design
    adjusted = np.where(layout.held, 0.0, np.maximum(solution.cofactors.pairs(design, design), 0.0))
    if layout.weights.matrix:
        measured = design.where(layout.measured)
        shares = solution.cofactors.pairs(measured, layout.weights.applied(measured))
    else:
        shares = layout.weights.p * adjusted[layout.measured]
    redundancy = np.zeros(len(design))
    redundancy[layout.measured] = np.where(np.abs(1 - shares) < UNCHECKED, 0.0, 1 - shares)
    return RowCofactors(adjusted, redundancy)
