"""What a net that is not yet measured promises for each observation."""

from typing import NamedTuple

from geocalc.arrays import Floats


class Planned(NamedTuple):
    """One entry for each row of the survey's observations, in radians or the length unit."""

    sigma: Floats
    m: Floats  # of the adjusted value
    redundancy: Floats
    detectable: Floats  # the smallest mistake that will be found four times in five; NaN where none will
    effect: Floats  # how far that mistake would shift the observation's points against each other
