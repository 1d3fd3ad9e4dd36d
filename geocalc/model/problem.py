"""Books that are not nets: a general problem, and a series of measurements.

Their values are plain numbers. One that the book writes in dms is held in degrees, and its sigma in seconds.
"""

from typing import Literal, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.model.formula import Formula

SECONDS = 3600.0  # in a degree


class Statement(NamedTuple):
    """A model, a condition or a derived quantity."""

    formula: Formula
    line: int
    name: str = ""


class ProblemUnknowns(NamedTuple):
    names: list[str]
    start: Floats  # NaN where the book gives none
    angular: Flags
    line: Ints


class Measurements(NamedTuple):
    """One row for each, in the book's order."""

    names: list[str]  # "" where it has none
    value: Floats  # NaN if not yet measured
    angular: Flags
    sigma: Floats  # NaN where the book states none
    weight: Floats
    held: Flags
    used: Flags
    line: Ints

    @property
    def measured(self) -> Flags:
        """The rows that get a correction and are counted."""
        return self.used & ~self.held

    @property
    def small(self) -> Floats:
        """The factor from the unit of a value to that of its correction."""
        return 1 + (SECONDS - 1) * self.angular

    def p(self, unit: float) -> Floats:
        """The weights. A value with no sigma has that of unit weight."""
        p = self.weight.copy()
        stated = self.sigma > 0
        p[stated] *= (unit / self.sigma[stated]) ** 2
        return p

    def rounding(self, unit: float) -> float:
        """The mean error of unit weight that comes of rounding the values to their last decimal, at the least."""
        values = (self.value * self.small)[self.measured]
        for step in 10.0 ** -np.arange(12):
            if (
                np.abs(values / step - np.round(values / step)).max(initial=0.0) < 1e-3
                and (np.abs(values) >= step).any()
            ):
                return float(step * np.sqrt(self.p(unit)[self.measured].min() / 12))
        return 0.0

    def label(self, row: int) -> str:
        """Its name, or else its number."""
        return self.names[row] or f"no. {row + 1}"


class Normals(NamedTuple):
    """N x + u = 0."""

    matrix: Floats
    constants: Floats
    ll: float | None
    observations: int | None
    line: int


class Problem(NamedTuple):
    unknowns: ProblemUnknowns
    observations: Measurements
    models: list[Statement]
    model: Ints  # for each observation its index in `models`, or -1
    variables: dict[str, Floats]  # for each observation; NaN where it has none of this name
    conditions: list[Statement]
    derived: list[Statement]
    normals: Normals | None
    line: int


SeriesKind = Literal["values", "true_errors", "misclosures", "pairs"]


class Series(NamedTuple):
    kind: SeriesKind
    measurements: Measurements
    second: Floats | None  # of each pair
    line: int
