"""The linear observations: height differences, vectors and coordinates, in the book's own axes."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.equations.terms import EAST, NORTH, UP, State, Terms, between, terms
from geocalc.model.observations import Kind, Observations
from geocalc.model.units import axes_matrix


def height_difference(rows: Observations, state: State) -> Terms:
    rise = state.places[rows.end, UP] - state.places[rows.start, UP]
    return terms(rise, (3 * rows.start + UP, -1.0), (3 * rows.end + UP, 1.0))


def height(rows: Observations, state: State) -> Terms:
    return terms(state.places[rows.start, UP], (3 * rows.start + UP, 1.0))


def vector(rows: Observations, state: State) -> Terms:
    axis = _axis(rows, state)
    difference = state.places[rows.end, :2] - state.places[rows.start, :2]
    return terms((axis * difference).sum(axis=1), *between(rows.start, rows.end, axis[:, NORTH], axis[:, EAST]))


def coordinate(rows: Observations, state: State) -> Terms:
    axis = _axis(rows, state)
    value = (axis * state.places[rows.start, :2]).sum(axis=1)
    return terms(value, (3 * rows.start + NORTH, axis[:, NORTH]), (3 * rows.start + EAST, axis[:, EAST]))


def _axis(rows: Observations, state: State) -> Floats:
    """For each row the north and east of its axis, x or y."""
    return axes_matrix(state.survey.head.axes)[rows.are(Kind.DY, Kind.Y).astype(np.intp)]
