"""The results of a general problem. Values are in the book's own units; of an angle, v and m are in seconds."""

from typing import NamedTuple

from geocalc.arrays import Flags, Floats


class Quantities(NamedTuple):
    names: list[str]
    value: Floats  # NaN in a plan that cannot know it
    m: Floats
    weight: Floats  # NaN where conditions leave it no error
    angular: Flags


class AdjustedValues(NamedTuple):
    """One entry for each observation."""

    v: Floats
    m: Floats
    redundancy: Floats
    test: Floats  # NaN where nothing checks it
    detectable: Floats
    statistic: str  # "w" or "tau"
    limit: float | None


class ConditionClosures(NamedTuple):
    """One entry for each condition: left side - right side."""

    w: Floats  # before the adjustment
    k: Floats  # the correlate; NaN unless the conditions were solved by correlates
    after: Floats
    angular: Flags


class Mistake(NamedTuple):
    row: int
    estimate: float  # observed - true, in the unit of v
    test: float
    m0_without: float | None
    inseparable: list[int]  # other rows that would explain the same


class Solved(NamedTuple):
    unknowns: Quantities
    cofactors: Floats | None  # the weight coefficients of the unknowns, unless they are too many
    observations: AdjustedValues | None  # None for ready normal equations
    conditions: ConditionClosures
    derived: Quantities
    slopes: Floats | None  # (derived, observations), where errors are merely propagated; per unit of sigma
    mistakes: list[Mistake]
    planned: bool = False  # nothing is measured yet
