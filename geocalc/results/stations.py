"""The station adjustments."""

from typing import NamedTuple

from geocalc.arrays import Floats, Ints
from geocalc.results.work import Work


class SetTable(NamedTuple):
    """Sets by targets; NaN where a set lacks a target."""

    reduced: Floats  # each set turned so that its first target has its adjusted direction
    v: Floats
    p: Floats
    means: Floats  # of each target, by weight
    full: bool  # every set has every target, at one weight


class Station(NamedTuple):
    point: int
    rows: Ints
    targets: Ints  # the first is the zero
    directions: Floats
    m: Floats  # of the angle from the first target
    cofactors: Floats | None  # among all targets but the first, for seconds; None where they are very many
    redundancy: int
    pvv: float
    m0: float | None
    scale: float
    sets: SetTable | None
    all_combinations: bool  # each angle between its targets is measured, at one weight
    work: Work | None


class Stations(NamedTuple):
    stations: list[Station]
