"""The points of a result on the earth: their latitudes and longitudes, the geoid there, and their heights h."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.surfaces.base import Ground
from geocalc.geometry.surfaces.choice import ground_of
from geocalc.model.kinds import ELLIPSOIDAL
from geocalc.model.survey import Survey
from geocalc.model.units import NORTH, UP
from geocalc.results.geographic import Geographic


def geographic(survey: Survey, ground: Ground, places: Floats) -> Geographic | None:
    """None unless the ground has a place on the earth."""
    placed = ~np.isnan(places[:, NORTH])
    if survey.head.surface.is_ellipsoid and not ground.is_projection:  # a levelling has needed no surface
        ground = ground_of(survey, places[placed] if placed.any() else np.zeros((1, 3)))
    found = ground.on_the_globe(places[placed])
    if found is None:
        return None

    def for_every_point(figures: Floats) -> Floats:
        column = np.full(len(places), np.nan)
        column[placed] = figures
        return column

    from geocalc.geometry.surfaces.geoid import NetGeoid

    geoid = NetGeoid(survey).at(places)
    return Geographic(
        grid=found.grid,
        latitude=for_every_point(found.latitude),
        longitude=for_every_point(found.longitude),
        convergence=for_every_point(found.convergence),
        scale=for_every_point(found.scale),
        h=places[:, UP] + geoid[:, 0] if _has_ellipsoidal_heights(survey) else None,
        geoid=geoid if survey.has_geoid else None,
    )


def _has_ellipsoidal_heights(survey: Survey) -> bool:
    """Whether anything ties z to the ellipsoid."""
    surface = survey.head.surface
    is_observed = survey.observations.are(*ELLIPSOIDAL).any()
    return bool(surface.is_ellipsoid or surface.undulation or survey.has_geoid or is_observed)
