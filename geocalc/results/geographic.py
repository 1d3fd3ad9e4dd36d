"""The adjusted points as latitude and longitude."""

from typing import NamedTuple

from geocalc.arrays import Floats


class Geographic(NamedTuple):
    """One entry for each of the survey's points; NaN where it has no place in plan."""

    grid: str
    latitude: Floats  # degrees
    longitude: Floats  # from Greenwich
    convergence: Floats  # radians: the azimuth of grid north
    scale: Floats  # of the map
