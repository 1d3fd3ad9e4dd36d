"""The adjusted points."""

from typing import NamedTuple

from geocalc.arrays import Flags, Floats


class Coordinates(NamedTuple):
    """One row for each of the survey's points, in north, east, height; NaN where there is no such coordinate."""

    places: Floats
    m: Floats
    ellipses: Floats  # the mean error ellipse: a, b, and the bearing of a, below a half circle
    adjusted: Flags  # (points, 3): neither fixed nor merely given
