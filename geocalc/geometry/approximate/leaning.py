"""The ends of a nearly plumb sight are placed one above the other, and then a hair apart in its direction."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.approximate.links import FROM_NORTH, Links, orientations, rays_of
from geocalc.geometry.plumb import is_plumb, leans, plumb_zeniths
from geocalc.model.survey import PLAN, Survey

SHORTEST = 1.0  # metres: the rise that is assumed at least


def leaning(survey: Survey, places: Floats) -> Floats:
    """The (points, 3) places, with an end of each such sight moved as it leans. Fixed points do not move."""
    rows, rays = survey.observations, rays_of(survey)
    fixed = survey.points.fixed[:, PLAN]
    zeniths = plumb_zeniths(rows, rays.start, rays.end)
    zeniths[is_plumb(rows)[zeniths]] = -1
    sights = rows.take(zeniths)
    rise = places[sights.end, 2] + sights.target_height - places[sights.start, 2] - sights.instrument_height
    length = leans(rows, zeniths) * np.maximum(np.abs(rise), SHORTEST / survey.units.metres)
    # A bundle that has no other rays is oriented on the given coordinates, and failing those on north.
    turn = _turns(rays, places)
    turn = np.where(np.isnan(turn), _turns(rays, survey.points.given), turn)
    bearing = rays.value + np.nan_to_num(turn)
    moved = places.copy()
    for ray in np.flatnonzero(zeniths >= 0).tolist():
        station, target = rays.start[ray], rays.end[ray]
        if (moved[station, :2] != moved[target, :2]).any():
            continue
        step = length[ray] * np.array([np.cos(bearing[ray]), np.sin(bearing[ray])])
        if not fixed[target]:
            moved[target, :2] += step
        elif not fixed[station]:
            moved[station, :2] -= step
    return moved


def _turns(rays: Links, places: Floats) -> Floats:
    """For each ray the orientation of its bundle, from the rays that have a length in plan; NaN if there are none."""
    north, east = (places[rays.end, :2] - places[rays.start, :2]).T
    apart = np.hypot(north, east) > 0
    bundles = rays.bundle[apart]
    turn = np.full(int(rays.bundle.max(initial=0)) + 1, np.nan)
    turn[bundles] = orientations(bundles, (np.arctan2(east, north) - rays.value)[apart])[bundles]
    turn[FROM_NORTH] = 0.0
    return turn[rays.bundle]
