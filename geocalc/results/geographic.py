"""The adjusted points on the earth."""

from typing import NamedTuple

from geocalc.arrays import Floats


class Geographic(NamedTuple):
    """One entry for each of the survey's points; NaN where it has no place in plan."""

    grid: str
    latitude: Floats  # degrees
    longitude: Floats  # from Greenwich
    convergence: Floats  # radians: the azimuth of grid north
    scale: Floats  # of the map
    h: Floats | None = None  # above the ellipsoid; None where nothing ties the heights to that
    geoid: Floats | None = None  # (points, 3): N, and xi and eta in radians; None where points have none of their own
