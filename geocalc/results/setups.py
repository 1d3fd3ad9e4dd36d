"""A detail survey: its set-ups, and the shots that check them."""

import math
from typing import NamedTuple

from geocalc.arrays import Flags


class SetupReport(NamedTuple):
    station: int
    file: int
    line: int
    instrument_height: float  # of its last sight; NaN if it has none in space
    backsights: list[int]  # the points on which it is oriented; or the marks to which its azimuth was keyed
    held: bool  # its readings are azimuths
    side_shots: int


class CheckShot(NamedTuple):
    """By how much a shot misses a point whose place is known otherwise: measured less known, in the length unit.

    Each is NaN where the shot does not give it.
    """

    setup: int  # its number in DetailSurvey.setups
    target: int
    row: int  # its first observation
    along: float  # level, and away from the station
    across: float  # level, and to the right
    height: float
    adjusted: bool  # it takes part in the adjustment, so that this is what remains
    exceeded: bool
    stored_as: int = -1  # the side shot that it was stored as, if it has a name of its own

    @property
    def size(self) -> float:
        """Its largest misfit."""
        return max(abs(misfit) for misfit in (self.along, self.across, self.height) if not math.isnan(misfit))


class DetailSurvey(NamedTuple):
    """A result has this part if most of its new points are side shots."""

    side_shots: Flags  # for each point: it was shot once from one station, and nothing else uses it
    net: Flags  # for each observation: it is adjusted, and others check it
    setups: list[SetupReport]
    checks: list[CheckShot]
    allowed: tuple[float, float]  # the misfit beyond which a check is marked: in the length unit, and ppm of its sight
    failed: bool
