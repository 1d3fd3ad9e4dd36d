"""The differences between the two faces."""

from typing import NamedTuple

from geocalc.arrays import Floats, Ints


class Faces(NamedTuple):
    """For each observation that was read in both faces."""

    rows: Ints
    first: Floats  # the mean of face I
    second: Floats  # the mean of face II, brought to face I
