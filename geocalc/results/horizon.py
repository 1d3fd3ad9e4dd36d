"""The corrections of geocentric vectors and positions, as a surveyor thinks of them."""

from typing import NamedTuple

from geocalc.arrays import Floats, Ints


class HorizonCorrections(NamedTuple):
    rows: Ints  # the first of the three of each
    v: Floats  # (n, 3): to true north, to the east and up, at its start
    lengths: Floats  # NaN for a position
