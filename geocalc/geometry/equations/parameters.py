"""Numbers the parameters: the values on which an observation equation may depend, known or unknown."""

from collections.abc import Mapping

import numpy as np

from geocalc.arrays import Flags, Floats, Ints

COORDINATE_BLOCK = "coordinates"  # (points, 3): north, east and height; NaN where neither given nor computed
ORIENTATION_BLOCK = "orientations"  # for each set: bearing = direction + orientation; zero for an oriented one
MARK_BLOCK = "marks"  # the bearing of each line to an azimuth mark
BIAS_BLOCK = "biases"  # the amount of each


class Parameters:
    """They come in named blocks. The coordinates are the first, point by point; -1 stands for no parameter."""

    def __init__(self, blocks: Mapping[str, Floats]) -> None:
        self._spans: dict[str, slice] = {}
        self.count = 0
        for name in sorted(blocks, key=lambda name: name != COORDINATE_BLOCK):
            self._spans[name] = slice(self.count, self.count + blocks[name].size)
            self.count += blocks[name].size

    def span(self, block: str) -> slice:
        """The numbers of all that are in this block."""
        return self._spans[block]

    def of(self, block: str, members: Ints) -> Ints:
        """The numbers of these members of a block."""
        numbers: Ints = self._spans[block].start + members
        return numbers

    def coordinate(self, points: Ints, axis: int) -> Ints:
        """The numbers of one coordinate of these points."""
        return 3 * points + axis

    def orientation(self, sets: Ints) -> Ints:
        """The numbers of the orientations of these sets."""
        return self.of(ORIENTATION_BLOCK, sets)

    def are_coordinates(self, numbers: Ints) -> Flags:
        """Which of these parameters are coordinates."""
        found: Flags = (numbers >= 0) & (numbers < self._spans[COORDINATE_BLOCK].stop)
        return found

    def point_and_axis(self, numbers: Ints) -> tuple[Ints, Ints]:
        """Of parameters that are coordinates."""
        return np.divmod(numbers, 3)
