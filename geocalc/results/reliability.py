"""How well each observation is checked by the others."""

from typing import Literal, NamedTuple

from geocalc.arrays import Flags, Floats


class Reliability(NamedTuple):
    """One entry for each row of the survey's observations; NaN where nothing checks it."""

    statistic: Literal["w", "tau"]  # from the book's sigmas, or from m0
    limit: float | None  # for that statistic
    test: Floats
    detectable: Floats  # the smallest mistake that is found four times in five, in radians or the length unit
    effect: Floats  # how far that mistake would shift the observation's points against each other
    unchecked: Flags
    twins: list[tuple[int, int]]  # a point that nothing checks, and another in the same place
    too_thin: bool = False  # for a test against m0, so that no mistake is called detectable
