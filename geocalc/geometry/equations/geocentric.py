"""GNSS vectors and positions, in geocentric X, Y and Z; and latitudes and longitudes."""

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.equations.terms import Partial, State, Terms, terms
from geocalc.geometry.surfaces.base import XI
from geocalc.geometry.surfaces.horizons import SpatialPoints, about_plumb_lines, horizons_at, spatial_points
from geocalc.model.kinds import GEODETIC, LATITUDES, Kind, axes_of
from geocalc.model.observations import Observations
from geocalc.model.units import EAST, NORTH, UP


def vector(rows: Observations, state: State) -> Terms:
    """dX = X of the end - X of the start, in the length unit; dY and dZ likewise."""
    if not rows.used.any() and not state.ground.is_projection:  # as in a levelling, which needs no map
        return _nowhere(rows, state)
    start, by_start = _component(rows, rows.start, state, -1.0)
    end, by_end = _component(rows, rows.end, state, +1.0)
    return terms(start + end, *by_start, *by_end)


def position(rows: Observations, state: State) -> Terms:
    """X = F + h u, where F is the foot of the normal u, and h = z + N."""
    value, partials = _component(rows, rows.start, state, +1.0)
    return terms(value, *partials)


def geographic(rows: Observations, state: State) -> Terms:
    """The latitude B and the longitude L of the normal, in radians. The astronomic ones are those of the plumb line.

    So they are B + xi and L + eta / cos B. A lean of the normal to the north is dB, and one to the east dL cos B.
    """
    sites = state.sites(rows.start)
    sites[rows.are(*GEODETIC), XI:] = 0.0
    here = about_plumb_lines(state.survey.head, horizons_at(state.survey.head, sites), sites)
    is_latitude = rows.are(*LATITUDES)
    value = np.where(is_latitude, here.latitude, here.longitude)
    by_plan = np.where(is_latitude[:, None], here.turns(NORTH), here.turns(EAST) / np.cos(here.latitude)[:, None])
    return terms(value, *((state.parameters.coordinate(rows.start, axis), by_plan[:, axis]) for axis in (NORTH, EAST)))


def by_rotations(rows: Observations, state: State) -> Floats:
    """(rows, 3): what a vector's component gains as it turns by a radian about north, east and up: a x d.

    The axes a are those of the horizon in the middle of the survey's vectors.
    """
    table = state.survey.observations
    ends = state.at(np.union1d(*(points[table.are(Kind.GX)] for points in (table.start, table.end))))
    axes = horizons_at(state.survey.head, np.nanmean(ends[:, :UP], axis=0, keepdims=True)).axes[0]
    positions = in_space(state).positions
    d = positions[rows.end] - positions[rows.start]
    turned: Floats = np.cross(axes, d[:, None])[np.arange(rows.size), :, axes_of(rows.kind)]
    return turned


def in_space(state: State) -> SpatialPoints:
    """All its points. They are unprojected once, however many equations ask."""

    def unprojected() -> SpatialPoints:
        sites = state.sites(np.arange(len(state.places)))
        return spatial_points(state.survey.head, sites, sites[:, UP] + state.ground.undulations(sites))

    return state.in_space(unprojected) if state.in_space else unprojected()


def _component(rows: Observations, points: Ints, state: State, sign: float) -> tuple[Floats, list[Partial]]:
    """Of each of these points, the coordinate along its row's axis, with this sign."""
    every = in_space(state)
    component = axes_of(rows.kind)
    motions = sign * every.motions[points, :, component]
    coordinate = state.parameters.coordinate
    partials: list[Partial] = [(coordinate(points, axis), motions[:, axis]) for axis in (NORTH, EAST, UP)]
    return sign * every.positions[points, component], partials


def _nowhere(rows: Observations, state: State) -> Terms:
    return terms(np.full(rows.size, np.nan), (state.parameters.coordinate(rows.start, UP), 0.0))
