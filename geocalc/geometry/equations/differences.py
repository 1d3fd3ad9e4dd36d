"""The linear observations: height differences, vectors and coordinates, in the book's own axes and length unit."""

from geocalc.arrays import Floats
from geocalc.geometry.equations.terms import State, Terms, by_coordinates, terms
from geocalc.geometry.surfaces.line_of_sight import Gradient
from geocalc.model.kinds import axes_of
from geocalc.model.observations import Observations
from geocalc.model.units import EAST, NORTH, UP, axes_matrix


def height_difference(rows: Observations, state: State) -> Terms:
    """dh = z of the end - z of the start."""
    rise = state.places[rows.end, UP] - state.places[rows.start, UP]
    coordinate = state.parameters.coordinate
    return terms(rise, (coordinate(rows.start, UP), -1.0), (coordinate(rows.end, UP), 1.0))


def ellipsoidal_difference(rows: Observations, state: State) -> Terms:
    """A vector's dz is the difference of h = z + N."""
    levelled = height_difference(rows, state)
    if state.on_geoid is None:
        return levelled
    return levelled._replace(value=levelled.value + state.on_geoid[rows.end, 0] - state.on_geoid[rows.start, 0])


def ellipsoidal_height(rows: Observations, state: State) -> Terms:
    """h = z + N."""
    levelled = height(rows, state)
    return levelled._replace(value=levelled.value + state.ground.undulations(state.sites(rows.start)))


def height(rows: Observations, state: State) -> Terms:
    """The point's z."""
    return terms(state.places[rows.start, UP], (state.parameters.coordinate(rows.start, UP), 1.0))


def vector(rows: Observations, state: State) -> Terms:
    """dx or dy = n dN + e dE, where (n, e) is the direction of that axis."""
    axis = _axis(rows, state)
    difference = state.places[rows.end, :2] - state.places[rows.start, :2]
    value = (axis * difference).sum(axis=1)
    gradient = Gradient.of_differences(axis[:, NORTH], axis[:, EAST])
    return terms(value, *by_coordinates(state, rows.start, rows.end, gradient))


def coordinate(rows: Observations, state: State) -> Terms:
    """x or y = n N + e E, where (n, e) is the direction of that axis."""
    axis = _axis(rows, state)
    value = (axis * state.places[rows.start, :2]).sum(axis=1)
    by_north = (state.parameters.coordinate(rows.start, NORTH), axis[:, NORTH])
    by_east = (state.parameters.coordinate(rows.start, EAST), axis[:, EAST])
    return terms(value, by_north, by_east)


def _axis(rows: Observations, state: State) -> Floats:
    """For each row the north and east of its axis, x or y."""
    return axes_matrix(state.survey.head.axes)[axes_of(rows.kind)]
