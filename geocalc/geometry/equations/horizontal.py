"""Directions, angles, azimuths and horizontal distances (Jordan 1904, §§ 87, 101).

T is the bearing of a line on the surface. The surface gives it and its derivatives. To an azimuth mark, T is itself
an unknown.
"""

from collections.abc import Callable

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.equations.parameters import MARK_BLOCK
from geocalc.geometry.equations.terms import Partial, State, Terms, by_coordinates, terms
from geocalc.geometry.surfaces.line_of_sight import Gradient
from geocalc.model.observations import Observations
from geocalc.model.units import UP


def azimuth(rows: Observations, state: State) -> Terms:
    """A = T, in radians from grid north, with no deflection. On the ellipsoid it is the astronomic azimuth."""
    if state.ground.has_true_north:
        return astronomic_azimuth(rows, state)
    return _of_bearings(rows, state, *bearings(_undeflected(state), rows.start, rows.end))


def astronomic_azimuth(rows: Observations, state: State) -> Terms:
    """A = T + the convergence, both about the plumb line."""
    bearing, gradient = bearings(state, rows.start, rows.end)
    return _of_bearings(rows, state, *_from_true_north(rows, state, bearing, gradient, np.ones(rows.size, bool)))


def true_azimuth(rows: Observations, state: State) -> Terms:
    """The same about the ellipsoid's normal: the azimuth of the normal section through the target."""
    return astronomic_azimuth(rows, _undeflected(state))


def _of_bearings(rows: Observations, state: State, value: Floats, gradient: Gradient) -> Terms:
    by_mark = _by_mark(state, rows.start, rows.end, 1.0)
    return terms(value, *by_coordinates(state, rows.start, rows.end, gradient), *by_mark)


def _undeflected(state: State) -> State:
    return state if state.on_geoid is None else state._replace(on_geoid=state.on_geoid * [1.0, 0.0, 0.0])


def _from_true_north(
    rows: Observations, state: State, bearing: Floats, gradient: Gradient, wanted: Flags
) -> tuple[Floats, Gradient]:
    """With the convergence added to the `wanted`. From a mark, which has no place, it is that at the station."""
    stations = state.marks.without_marks(rows).start
    convergence, by_plan = state.ground.convergence(state.sites(stations))
    by_plan = np.where((wanted & (stations == rows.start))[:, None], by_plan, 0.0)
    by_start = tuple(derivative + more for derivative, more in zip(gradient.by_start, by_plan.T))
    return np.where(wanted, bearing + convergence, bearing), gradient._replace(by_start=by_start)


def direction(rows: Observations, state: State) -> Terms:
    """r = T - o, in radians, where o is the orientation of the set. An oriented set counts as `azimuth` does."""
    bearing, gradient = bearings(state, rows.start, rows.end)
    if state.ground.has_true_north and (oriented := state.survey.sets.oriented[rows.set]).any():
        bearing, gradient = _from_true_north(rows, state, bearing, gradient, oriented)
    value = bearing - state.orientations[rows.set]
    by_orientation = (state.parameters.orientation(rows.set), -1.0)
    by_mark = _by_mark(state, rows.start, rows.end, 1.0)
    return terms(value, by_orientation, *by_coordinates(state, rows.start, rows.end, gradient), *by_mark)


def angle(rows: Observations, state: State) -> Terms:
    """The angle is T to the target ahead less T to the one behind, in radians."""
    ahead, of_ahead = bearings(state, rows.start, rows.end)
    behind, of_behind = bearings(state, rows.start, rows.back)
    coordinate = state.parameters.coordinate
    axes = range(len(of_ahead.by_end))
    by_station = [(coordinate(rows.start, axis), of_ahead.by_start[axis] - of_behind.by_start[axis]) for axis in axes]
    by_back = [(coordinate(rows.back, axis), -of_behind.by_end[axis]) for axis in axes]
    by_target = [(coordinate(rows.end, axis), of_ahead.by_end[axis]) for axis in axes]
    by_marks = _by_mark(state, rows.start, rows.end, 1.0) + _by_mark(state, rows.start, rows.back, -1.0)
    return terms(ahead - behind, *by_station, *by_back, *by_target, *by_marks)


def distance(rows: Observations, state: State) -> Terms:
    """D = S (1 + h / R) on a projection, and D = S on any other surface, in the length unit."""
    length, gradient = state.ground.horizontal_length(state.sites(rows.start), state.sites(rows.end))
    return terms(length, *by_coordinates(state, rows.start, rows.end, gradient))


def ellipsoid_arc(rows: Observations, state: State) -> Terms:
    """D at h = 0."""
    return _arc(rows, state, lambda sites: -state.ground.undulations(sites))


def sea_level_arc(rows: Observations, state: State) -> Terms:
    """D at h = N."""
    return _arc(rows, state, lambda sites: np.full(len(sites), -state.ground.local_zero))


def _arc(rows: Observations, state: State, z_of: Callable[[Floats], Floats]) -> Terms:
    start, end = state.sites(rows.start), state.sites(rows.end)
    start[:, UP], end[:, UP] = z_of(start), z_of(end)
    length, gradient = state.ground.horizontal_length(start, end)
    return terms(length, *by_coordinates(state, rows.start, rows.end, gradient))


def ellipsoid_chord(rows: Observations, state: State) -> Terms:
    """The straight line between the feet of the normals."""
    length, gradient = state.ground.chord(state.at(rows.start), state.at(rows.end))
    return terms(length, *by_coordinates(state, rows.start, rows.end, gradient))


def bearings(state: State, start: Ints, end: Ints) -> tuple[Floats, Gradient]:
    """T of these sights, and its derivatives by the coordinates. To a mark those are zero."""
    bearing, gradient = state.ground.bearing(state.sites(start), state.sites(end))
    if not len(state.marks.mark):
        return bearing, gradient
    to_mark = state.marks.along(start, end) >= 0
    bearing = np.where(to_mark, state.marks.bearings(state.values[MARK_BLOCK], start, end), bearing)
    by_start = tuple(np.where(to_mark, 0.0, derivative) for derivative in gradient.by_start)
    by_end = tuple(np.where(to_mark, 0.0, derivative) for derivative in gradient.by_end)
    return bearing, Gradient(by_start, by_end)


def _by_mark(state: State, start: Ints, end: Ints, sign: float) -> list[Partial]:
    """The partial by the bearing of a line to a mark; none in a net without marks."""
    if not len(state.marks.mark):
        return []
    line = state.marks.along(start, end)
    return [(np.where(line >= 0, state.parameters.of(MARK_BLOCK, line), -1), np.where(line >= 0, sign, 0.0))]
