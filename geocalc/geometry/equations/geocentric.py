"""GNSS vectors and positions, in geocentric X, Y and Z; and latitudes and longitudes."""

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.equations.terms import Partial, State, Terms, terms
from geocalc.geometry.surfaces.base import XI
from geocalc.geometry.surfaces.horizons import about_plumb_lines, horizons_at
from geocalc.model.kinds import GEODETIC, LATITUDES, Kind, axes_of
from geocalc.model.observations import Observations
from geocalc.model.units import EAST, NORTH, UP


def vector(rows: Observations, state: State) -> Terms:
    """dX = X of the end - X of the start, in the length unit; dY and dZ likewise."""
    if not rows.used.any() and not state.ground.is_projection:  # as in a levelling, which needs no map
        return _nowhere(rows, state)
    positions, motions = in_space(state, np.append(rows.start, rows.end))
    start, by_start = _component(rows, rows.start, state, positions[: rows.size], -motions[: rows.size])
    end, by_end = _component(rows, rows.end, state, positions[rows.size :], motions[rows.size :])
    return terms(end - start, *by_start, *by_end)


def position(rows: Observations, state: State) -> Terms:
    """X = F + h u, where F is the foot of the normal u, and h = z + N."""
    value, partials = _component(rows, rows.start, state, *in_space(state, rows.start))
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
    d = in_space(state, rows.end)[0] - in_space(state, rows.start)[0]
    turned: Floats = np.cross(axes, d[:, None])[np.arange(rows.size), :, axes_of(rows.kind)]
    return turned


def in_space(state: State, points: Ints) -> tuple[Floats, Floats]:
    """The (n, 3) positions of these points; and (n, 3, 3) their derivatives by north, by east and by height."""
    distinct, index = np.unique(points, return_inverse=True)
    sites = state.sites(distinct)
    here = horizons_at(state.survey.head, sites)
    heights = sites[:, UP] + state.ground.undulations(sites)
    return here.positions(heights)[index], here.motions(heights)[index]


def _component(
    rows: Observations, points: Ints, state: State, positions: Floats, motions: Floats
) -> tuple[Floats, list[Partial]]:
    """Of each of these points, the coordinate along its row's axis."""
    own = np.arange(rows.size)
    component = axes_of(rows.kind)
    coordinate = state.parameters.coordinate
    partials: list[Partial] = [(coordinate(points, axis), motions[own, axis, component]) for axis in (NORTH, EAST, UP)]
    return positions[own, component], partials


def _nowhere(rows: Observations, state: State) -> Terms:
    return terms(np.full(rows.size, np.nan), (state.parameters.coordinate(rows.start, UP), 0.0))
