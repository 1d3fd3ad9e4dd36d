"""Which surface a book's `surface` stands for, and at what height it lies."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.surfaces.base import CartesianGround, Ground, Plane
from geocalc.geometry.surfaces.sphere import LocalSphere, TransverseSphere
from geocalc.model.head import Surface
from geocalc.model.kinds import ON_EARTH
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, UP

FARTHEST = 0.15  # of the radius: so far from the central meridian, Gauss's map is stretched by over 1%


def ground_of(survey: Survey, places: Floats, mean_height: float | None = None, local_heights: bool = False) -> Ground:
    """The book's surface, for a net whose points lie about at these places.

    `mean_height` is that of the points that are determined in space. `local_heights` count from one of the points.
    """
    ground = _surface(survey, places)
    ground.reference_height, ground.terrain = _heights(survey.head.surface, mean_height, local_heights)
    ground.local_zero = (survey.head.surface.height or 0.0) if local_heights else 0.0
    return ground


def _surface(survey: Survey, places: Floats) -> Ground:
    surface = survey.head.surface
    if not len(places):
        return Plane(surface.scale)
    if surface.crs and _is_spatial(survey, places):
        from geocalc.geometry.surfaces.spatial import SpatialGround

        return SpatialGround(survey, places)
    if surface.crs:
        from geocalc.geometry.surfaces.grid import MapGround

        return MapGround(survey, places)
    if surface.radius is None:
        return Plane(surface.scale)
    if surface.cartesian:
        return CartesianGround(surface.radius, surface.scale)
    if surface.projection:
        _require_near_meridian(survey, places, surface.radius)
        return TransverseSphere(surface.radius, conformal=surface.projection == "gauss")
    north, east = places[:, :2].mean(axis=0)
    return LocalSphere(surface.radius, complex(north, east), surface.scale)


def _is_spatial(survey: Survey, places: Floats) -> bool:
    """A net that has no heights, on a map grid, is adjusted with geodesics."""
    if survey.head.surface.is_ellipsoid or survey.has_geoid or survey.observations.are(*ON_EARTH).any():
        return True
    return not np.isnan(places[:, UP:]).all()


def _heights(surface: Surface, mean_height: float | None, local_heights: bool) -> tuple[float, float]:
    """The reference height and the terrain of a Ground."""
    stated = surface.height or 0.0
    if surface.is_grid and local_heights:  # they count from the stated height
        return -surface.undulation - stated, 0.0
    if surface.is_grid:
        return -surface.undulation, stated
    if mean_height is not None and (surface.height is None or local_heights):
        return mean_height, mean_height  # local coordinates lie at the height of the net
    return stated, stated


def _require_near_meridian(survey: Survey, places: Floats, radius: float) -> None:
    aside = np.abs(places[:, EAST]).max()
    if aside > FARTHEST * radius:
        farthest = int(np.argmax(np.nan_to_num(np.abs(survey.points.given[:, EAST]))))
        raise survey.error_at_point(
            farthest,
            f"the net lies {aside:,.0f} {survey.units.length} from the central meridian, too far for this projection",
            "y counts from that meridian: take off the zone's number and false easting, or name the grid with `crs`.",
        )
