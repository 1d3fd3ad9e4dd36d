"""The closed triangles of a net."""

from typing import NamedTuple

from geocalc.arrays import Floats, Ints


class Triangles(NamedTuple):
    corners: Ints  # (n, 3); column k of the next three is the angle at corner k, or the side opposite
    measured: Floats
    adjusted: Floats
    sides: Floats
    excess: Floats
    w: Floats  # the sum of the measured angles - half a circle - excess
    ferrero: float | None  # the mean error of an angle, sqrt([ww] / 3n)
