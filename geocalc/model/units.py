"""The units and axes of a book.

Inside the program angles are radians, clockwise; lengths are in the book's own unit; coordinates are
north, east, height. Weights and corrections are on the scale of the *small units*: seconds (cc in gon
books) and thousandths of the length unit.
"""

import math
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats

ANGLE_UNITS = ("dms", "deg", "gon")
PACKED = "dd.mmss"  # a way to type dms
BEARINGS = ("azimuth", "quadrant")
METRE_WORDS = ("meters", "metres", "meter", "metre", "m")  # in other programs' files; the first is for messages
METRES = {
    "m": 1.0,
    "km": 1000.0,
    "ft": 0.3048,
    "us-ft": 1200 / 3937,
    "yd": 0.9144,
    "link": 0.201168,
    "chain": 20.1168,
    "toise": 864 / 443.296,  # the legal metre is 443.296 lines, of which the toise has 864
    "klafter": 1.89648384,  # Vienna
    "rute": 1669.56 / 443.296,  # Prussia: 12 feet of 139.13 lines
}
SMALL_PER_LENGTH = 1000.0
NORTH = 0  # the columns of a place
EAST = 1
UP = 2
COMPASS = {"n": (1.0, 0.0), "s": (-1.0, 0.0), "e": (0.0, 1.0), "w": (0.0, -1.0)}
COMPASS_WORDS = {"n": "north", "s": "south", "e": "east", "w": "west"}
AXES = ("ne", "en", "sw", "ws", "nw", "wn", "se", "es")


class Units(NamedTuple):
    angle: str = "dms"
    length: str = "m"
    packed: bool = False  # a bare 123.4506 is typed for 123 45 06
    bearing: str = ""  # how a report gives them, as one of BEARINGS; empty if the book does not say

    @property
    def quadrants(self) -> bool:
        """Whether bearings are given as in S 68 05 35 W."""
        return self.bearing == "quadrant"

    @property
    def circle(self) -> float:
        """Degrees, or gon, in a whole circle."""
        return 400.0 if self.angle == "gon" else 360.0

    @property
    def per_radian(self) -> float:
        """Degrees, or gon, in a radian."""
        return self.circle / math.tau

    @property
    def rho(self) -> float:
        """Seconds, or cc, in a radian."""
        return self.per_radian * (10000 if self.angle == "gon" else 3600)

    @property
    def second(self) -> str:
        """The sign of the small unit of angles."""
        return "cc" if self.angle == "gon" else '"'

    @property
    def metres(self) -> float:
        """In one length unit."""
        return METRES[self.length]

    @property
    def millimetre(self) -> str:
        """The name of a thousandth of the length unit."""
        return self.fraction(0.001)

    def fraction(self, size: float) -> str:
        """The name of a decimal part of the length unit."""
        metric = {0.001: "mm", 0.01: "cm", 0.1: "dm"} if self.length == "m" else {}
        return self.length if size == 1 else metric.get(size, f"{size:g} {self.length}")


def axes_matrix(axes: str) -> Floats:
    """M with (x, y) = M (north, east). It is orthogonal, so (north, east) = M' (x, y)."""
    return np.array([COMPASS[axes[0]], COMPASS[axes[1]]])


def to_book_axes(places: Floats, axes: str) -> Floats:
    """Rows of north, east, height as rows of x, y, z. A NaN stays in its own column."""
    columns = [places[:, int(way in "ew")] * sum(COMPASS[way]) for way in axes]
    return np.column_stack([*columns, places[:, 2]])


def from_book_axes(places: Floats, axes: str) -> Floats:
    """Rows of x, y, z as rows of north, east, height."""
    turned = places.copy()
    for column, way in enumerate(axes):
        turned[:, int(way in "ew")] = places[:, column] * sum(COMPASS[way])
    return turned
