"""The station adjustments."""

from typing import TYPE_CHECKING, NamedTuple

from geocalc.arrays import Floats, Ints
from geocalc.results.work import Work

if TYPE_CHECKING:
    from geocalc.results.conditions import Conditions


class SetTable(NamedTuple):
    """Sets by targets; NaN where a set lacks a target."""

    reduced: Floats  # each set turned to the first target, or to the mean so far of another
    v: Floats
    p: Floats
    means: Floats  # of each target, by weight
    full: bool  # every set has every target, all at the set's weight
    oriented: bool  # some set has no zero of its own


class Stepwise(NamedTuple):
    """The stepwise approximation (Jordan 1904, § 59)."""

    readings: Floats  # sets by targets, as the first stage has them
    shifts: Floats  # x: what the first stage turns each set by
    directions: Floats  # (stages, targets)
    pvv: Floats  # of each stage
    settled: bool


class DirectionWeights(NamedTuple):
    """Independent directions that stand in for the weight coefficients (Jordan 1904, §§ 78, 84)."""

    q: Floats  # 1 / weight of each target; not positive where no weight can stand in
    sightings: Floats  # the weights of its readings together
    angles: Ints  # (n, 2): every pair of targets, by position
    strict: Floats  # 1 / weight of each of these angles


class StationResult(NamedTuple):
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
    apriori: bool  # the scale is sigma.unit, not m0
    sets: SetTable | None
    all_combinations: bool  # each angle between its targets is measured, at one weight
    work: Work | None
    conditions: "Conditions | None" = None
    stepwise: Stepwise | None = None
    weights: DirectionWeights | None = None


class Stations(NamedTuple):
    stations: list[StationResult]
