"""Directions, angles, azimuths and horizontal distances (Jordan 1904, §§ 87, 101).

T is the bearing of a line on the surface. The surface gives it and its derivatives.
"""

from geocalc.geometry.equations.terms import State, Terms, by_coordinates, terms
from geocalc.model.observations import Observations


def azimuth(rows: Observations, state: State) -> Terms:
    """A = T, in radians from grid north."""
    bearing, gradient = state.ground.bearing(state.at(rows.start), state.at(rows.end))
    return terms(bearing, *by_coordinates(state, rows.start, rows.end, gradient))


def direction(rows: Observations, state: State) -> Terms:
    """r = T - o, in radians, where o is the orientation of the set."""
    bearing, gradient = state.ground.bearing(state.at(rows.start), state.at(rows.end))
    value = bearing - state.orientations[rows.set]
    by_orientation = (state.parameters.orientation(rows.set), -1.0)
    return terms(value, by_orientation, *by_coordinates(state, rows.start, rows.end, gradient))


def angle(rows: Observations, state: State) -> Terms:
    """The angle is T to the target ahead less T to the one behind, in radians."""
    station = state.at(rows.start)
    ahead, of_ahead = state.ground.bearing(station, state.at(rows.end))
    behind, of_behind = state.ground.bearing(station, state.at(rows.back))
    coordinate = state.parameters.coordinate
    axes = range(len(of_ahead.by_end))
    by_station = [(coordinate(rows.start, axis), of_ahead.by_start[axis] - of_behind.by_start[axis]) for axis in axes]
    by_back = [(coordinate(rows.back, axis), -of_behind.by_end[axis]) for axis in axes]
    by_target = [(coordinate(rows.end, axis), of_ahead.by_end[axis]) for axis in axes]
    return terms(ahead - behind, *by_station, *by_back, *by_target)


def distance(rows: Observations, state: State) -> Terms:
    """D = S (1 + h / R) on a projection, and D = S on any other surface, in the length unit."""
    length, gradient = state.ground.horizontal_length(state.at(rows.start), state.at(rows.end))
    return terms(length, *by_coordinates(state, rows.start, rows.end, gradient))
