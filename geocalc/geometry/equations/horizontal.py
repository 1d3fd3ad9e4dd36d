"""Directions, angles, azimuths and horizontal distances (Jordan 1904, §§ 87, 101).

T is the bearing of a line on the surface. The surface gives it and its derivatives. To an azimuth mark, T is itself
an unknown.
"""

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.equations.parameters import MARK_BLOCK
from geocalc.geometry.equations.terms import Partial, State, Terms, by_coordinates, terms
from geocalc.geometry.surfaces.line_of_sight import Gradient
from geocalc.model.observations import Observations


def azimuth(rows: Observations, state: State) -> Terms:
    """A = T, in radians from grid north."""
    value, gradient = bearings(state, rows.start, rows.end)
    by_mark = _by_mark(state, rows.start, rows.end, 1.0)
    return terms(value, *by_coordinates(state, rows.start, rows.end, gradient), *by_mark)


def direction(rows: Observations, state: State) -> Terms:
    """r = T - o, in radians, where o is the orientation of the set."""
    bearing, gradient = bearings(state, rows.start, rows.end)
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
    length, gradient = state.ground.horizontal_length(state.at(rows.start), state.at(rows.end))
    return terms(length, *by_coordinates(state, rows.start, rows.end, gradient))


def bearings(state: State, start: Ints, end: Ints) -> tuple[Floats, Gradient]:
    """T of these sights, and its derivatives by the coordinates. To a mark those are zero."""
    bearing, gradient = state.ground.bearing(state.at(start), state.at(end))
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
