"""The covariance of adjusted coordinates, with which they can be the control of another job."""

from typing import NamedTuple

from geocalc.arrays import Flags, Floats, Ints


class InSpace(NamedTuple):
    """For each of the chosen points; NaN where it lacks a place or a height."""

    positions: Floats  # (n, 3): geocentric, in the length unit
    derivatives: Floats  # (n, 3, 3): of those, by the point's north, east and height as the matrix has them


class CoordinateCovariance(NamedTuple):
    points: Ints  # the chosen ones
    adjusted: Flags  # (n, 3): their coordinates that have a row, point by point in north, east and height
    matrix: Floats  # in the length unit squared. On the ellipsoid it is in each point's own horizon
    variance_factor: float  # (m0 / sigma.unit)^2, which is in the matrix; 1 if that is a priori
    in_space: InSpace | None  # None without a CRS
