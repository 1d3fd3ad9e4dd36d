"""A sight in the instrument's own horizon, and how it changes with the coordinates of its ends."""

from typing import NamedTuple, Protocol

import numpy as np

from geocalc.arrays import Floats


class Gradient(NamedTuple):
    """The derivatives of a quantity by north and east of each end of its line, and by the height if it has any."""

    by_start: tuple[Floats, ...]
    by_end: tuple[Floats, ...]

    @classmethod
    def of_differences(cls, by_north: Floats, by_east: Floats) -> "Gradient":
        """Of a function of dN and dE alone."""
        return cls(by_start=(-by_north, -by_east), by_end=(by_north, by_east))


class Sighting(Protocol):
    """What an equation asks of a sight. Lengths are in the book's unit."""

    @property
    def horizontal(self) -> Floats:
        """d, across to the target."""

    @property
    def rise(self) -> Floats:
        """u, up to the target."""

    @property
    def differences(self) -> tuple[Floats, Floats]:
        """dN and dE."""

    def gradient(self, by_horizontal: Floats, by_rise: Floats) -> Gradient:
        """Of a function of d and u, from its derivatives by them."""

    def gradient_by(self, by_north: Floats, by_east: Floats, by_rise: Floats) -> Gradient:
        """Of a function of dN, dE and u, on a sight that is nearly plumb."""


class LineOfSight(NamedTuple):
    """Lengths are in the book's unit."""

    horizontal: Floats  # d, across to the target
    rise: Floats  # u, up to the target
    arc: Floats  # S, its length on the surface
    differences: tuple[Floats, Floats]  # dN and dE
    central: Floats | float = 0.0  # c, the angle between the plumb lines of its ends, in radians
    outward: Floats | float = 1.0  # r / R: the target's distance from the earth's centre, in radii

    def gradient(self, by_horizontal: Floats, by_rise: Floats) -> Gradient:
        """Of a function of d and u, from its derivatives by them.

        A longer arc changes d by (r / R) cos c, and u by -(r / R) sin c. A higher target changes d by sin c, and u by
        cos c. A higher instrument only lessens u.
        """
        north, east = self.differences
        square = north**2 + east**2
        sin = np.sin(self.central)
        cos = np.cos(self.central)
        by_arc = self.outward * (by_horizontal * cos - by_rise * sin)
        arc_factor = np.divide(self.arc, square, out=np.zeros(len(square)), where=square > 0)  # none on a plumb sight
        along = by_arc * arc_factor
        in_plan = Gradient.of_differences(north * along, east * along)
        by_target_height = by_horizontal * sin + by_rise * cos
        return Gradient(by_start=(*in_plan.by_start, -by_rise), by_end=(*in_plan.by_end, by_target_height))

    def gradient_by(self, by_north: Floats, by_east: Floats, by_rise: Floats) -> Gradient:
        """On so short a way across, the surface makes no difference."""
        return Gradient(by_start=(-by_north, -by_east, -by_rise), by_end=(by_north, by_east, by_rise))
