"""A problem as a model for the adjustment loop, in units that suit it.

The book's unknowns may differ in size by any factor, and may be all but dependent, as the coefficients of a
polynomial in the year are. The loop therefore works on y, with z = origin + T y.
"""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, sums
from geocalc.engines.solve.system import System
from geocalc.lsq.adjustment import Layout, Linearisation, Undetermined
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.weights import Weights

FAIR = 3e4  # up to this condition number of the error equations, normal equations keep seven digits
HOPELESS = 1e11  # beyond it the error equations themselves do not keep five
MOST_WORK = 2e10  # rows x unknowns^2, up to which the condition number is computed
MOST_DENSE = 300  # and parameters; more are left to the sparse solver and its pivots
EPSILON = float(np.finfo(float).eps)


class Shape(NamedTuple):
    """The equations at one value of the parameters."""

    rows: Floats  # the factor that brings each row to unit weight; zero if it is not in use
    columns: Floats  # the change of each parameter that changes those rows by 1
    even: Floats | None  # a T that makes the columns orthonormal, unless the system is too large
    condition: float
    misfit: float  # the length of the vector of those rows
    noise: float  # and of its rounding errors

    @property
    def basis(self) -> Floats:
        """T, or its diagonal where that will do, since it keeps the equations sparse."""
        return self.columns if self.even is None or self.condition <= FAIR else self.even


def balance(design: SparseRows, p: Floats, measured: Flags, held: Flags) -> tuple[Floats, Floats]:
    """Shape.rows and Shape.columns. Parameters that stand only in conditions take their sizes from these."""
    rows = np.zeros(len(design))
    columns = np.zeros(design.width)
    rows[measured] = np.sqrt(p)
    while True:
        norms = np.sqrt(sums(design.columns, design.scaled(rows).values ** 2, design.width))
        new = (columns == 0) & (norms > 0)
        columns[new] = 1 / norms[new]
        if not new.any():
            columns[columns == 0] = 1.0
        sizes = np.sqrt(sums(design.owners, (design.values * columns[design.columns]) ** 2, len(design)))
        sized = held & (rows == 0) & (sizes > 0)
        rows[sized] = 1 / sizes[sized]
        if not new.any():
            return rows, columns


def shape_at(system: System, z: Floats, held: Flags) -> Shape:
    """Raises Undetermined where the parameters cannot be told apart; its motion is in units of Shape.columns."""
    design, misfit = system.linearise(z)
    rows, columns = balance(design, system.p, system.measured, held)
    misfit = np.nan_to_num(misfit) * rows
    terms = sums(design.owners, np.abs(design.values * z[design.columns]), len(design))
    terms[: len(system.problem.model)] += np.abs(system.problem.observations.value * system.problem.observations.small)
    noise = EPSILON * float(np.linalg.norm(np.nan_to_num(terms) * rows + np.abs(misfit)))
    even = None
    condition = 100.0
    if 0 < len(design) * len(z) ** 2 <= MOST_WORK and len(z) <= MOST_DENSE:
        matrix = np.vstack([design.scaled(rows).dense() * columns, np.zeros((max(len(z) - len(design), 0), len(z)))])
        _, sizes, turn = np.linalg.svd(np.linalg.qr(matrix, "r"))
        if (lost := sizes <= sizes[0] / HOPELESS).any():
            raise Undetermined(np.linalg.norm(turn[lost], axis=0), z)
        even = columns[:, None] * turn.T / sizes
        condition = float(sizes[0] / sizes[-1])
    return Shape(
        rows=rows, columns=columns, even=even, condition=condition, misfit=float(np.linalg.norm(misfit)), noise=noise
    )


class Scaled:
    """`basis` is T, or its diagonal. Observations are counted `gain` times as large as in the book."""

    def __init__(
        self, system: System, origin: Floats, held: Flags, shape: Shape, basis: Floats, gain: float = 1.0
    ) -> None:
        self.system = system
        self.origin = origin
        self.shape = shape
        self.basis = basis
        self.gain = gain
        self._factors = gain * np.where(held, shape.rows / np.sqrt(system.p.max(initial=1e-300)), 1.0)
        level = max(1e-8 * shape.misfit, 30 * shape.noise, 1e-100)
        if basis.ndim == 2:
            tolerance = np.full(len(origin), level)
        else:
            spread = shape.condition * shape.columns if shape.even is None else np.linalg.norm(shape.even, axis=1)
            tolerance = level * spread / basis
        safe_step = np.inf if system.linear else 1e4 * tolerance.max(initial=0.0)
        self.layout = Layout(
            measured=system.measured, held=held, weights=Weights(system.p), tolerance=tolerance, safe_step=safe_step
        )

    def parameters(self, y: Floats) -> Floats:
        """The system's own parameters, from the scaled unknowns y."""
        return self.origin + (self.basis @ y if self.basis.ndim == 2 else self.basis * y)

    def by_y(self, rows: SparseRows) -> SparseRows:
        """Derivatives by z as derivatives by y."""
        if self.basis.ndim == 2:
            return SparseRows.of_dense(rows.dense() @ self.basis)
        return SparseRows(rows.pointers, rows.columns, rows.values * self.basis[rows.columns], rows.width)

    def linearise(self, x: Floats) -> Linearisation:
        """The system's equations, in the scaled unknowns."""
        design, misfit = self.system.linearise(self.parameters(x))
        misfit[np.isnan(misfit) & ~self.system.in_use] = 0.0
        return Linearisation(self.by_y(design).scaled(self._factors), misfit * self._factors)


def decade(size: Floats, low: float, high: float) -> Floats:
    """The power of ten that brings each size to between 1 and 10; but 1 for a size that is fair as it is."""
    fair = ((low <= size) & (size <= high)) | (size == 0)
    return np.where(fair, 1.0, 10.0 ** -np.floor(np.log10(np.where(fair, 1.0, size))))
