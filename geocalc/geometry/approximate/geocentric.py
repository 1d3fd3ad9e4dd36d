"""What is observed on the earth, as rough figures on the map: for finding approximate coordinates."""

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.surfaces.geoid import NetGeoid
from geocalc.graph import spanning_forest
from geocalc.model.crs import grid_of
from geocalc.model.kinds import COORDINATES, GEOCENTRIC, GEOGRAPHIC, POSITIONS, Kind
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, NORTH, UP, axes_matrix, to_book_axes


def observed_places(survey: Survey, astronomic: bool = False) -> Floats:
    """(points, 3): north, east and h, as observed coordinates of any kind give them; else NaN.

    An `astronomic` place serves where there is no other, though it may be hundreds of metres away.
    """
    grid = grid_of(survey.head)
    rows = survey.observations
    count = len(survey.points.names)
    geodetic, of_plumb_line = np.split(rows.by_point(GEOGRAPHIC, count), 2, axis=1)
    angles = np.where(np.isnan(geodetic) & astronomic, of_plumb_line, geodetic)
    heights = rows.by_point((Kind.H,), count)[:, 0]
    positions = rows.by_point(POSITIONS, count)
    whole = ~np.isnan(positions).any(axis=1)
    angles[whole, NORTH], angles[whole, EAST], heights[whole] = grid.ellipsoid.geodetic(positions[whole])
    places = np.column_stack([np.full(angles.shape, np.nan), heights])
    places[:, :UP] = rows.by_point(COORDINATES[:UP], count) @ axes_matrix(survey.head.axes)
    placed = ~np.isnan(angles).any(axis=1)
    places[placed, :UP] = grid.places(*np.degrees(angles[placed].T))
    return places


def levelled_places(survey: Survey) -> Floats:
    """The observed places with z in the stead of h. Where N is not yet known, the mean of the others serves."""
    places = observed_places(survey)
    undulations = NetGeoid(survey).at(np.where(np.isnan(places), survey.points.given, places))[:, 0]
    known = undulations[~np.isnan(undulations)]
    places[:, UP] -= np.nan_to_num(undulations, nan=known.mean() if len(known) else 0.0)
    return places


def vector_rows(survey: Survey) -> Ints:
    """(vectors, 3): the rows of each geocentric vector."""
    return np.column_stack([np.flatnonzero(survey.observations.kind == kind) for kind in GEOCENTRIC])


def carried_positions(survey: Survey, places: Floats) -> Floats:
    """(points, 3): geocentric, from these places and on along the vectors in use; NaN where those do not lead.

    The heights of the places are ellipsoidal. One that has none is taken at 0.
    """
    grid = grid_of(survey.head)
    table = survey.observations
    known = np.flatnonzero(~np.isnan(places[:, NORTH]))
    with np.errstate(invalid="ignore"):
        latitude, longitude = np.radians(grid.geographic(places[known]))
        anchors = grid.ellipsoid.positions(latitude, longitude, np.nan_to_num(places[known, UP]))
    rows = vector_rows(survey)
    rows = rows[table.used[rows].all(axis=1) & np.isfinite(table.value[rows]).all(axis=1)]
    # Node 0 is the earth's centre, from which the known points hang.
    edges = np.append(np.zeros_like(known), table.start[rows[:, 0]] + 1), np.append(known, table.end[rows[:, 0]]) + 1
    positions = np.empty(places.shape)
    for axis in range(3):
        forest = spanning_forest(len(places) + 1, *edges, np.append(anchors[:, axis], table.value[rows[:, axis]]))
        positions[:, axis] = np.where(forest.root[1:] == 0, forest.value[1:], np.nan)
    return positions


def as_grid_vectors(survey: Survey, places: Floats) -> Survey:
    """Each vector becomes the difference of its ends on the map, with its start where these rough places lead."""
    table = survey.observations
    if np.isnan(places[:, NORTH]).all():
        mend = "Give one point's coordinates, to some metres; or include the job's file of stations beside this one."
        raise survey.source.error("nothing says where on the earth the geocentric vectors lie", mend=mend)
    grid = grid_of(survey.head)
    geoid = NetGeoid(survey)
    ellipsoidal = places.copy()
    ellipsoidal[:, UP] += np.nan_to_num(geoid.at(places)[:, 0])
    positions = carried_positions(survey, ellipsoidal)
    positions[np.isnan(positions[:, 0])] = positions[np.argmax(~np.isnan(places[:, NORTH]))]
    rows = vector_rows(survey)
    start, end = table.start[rows[:, 0]], table.end[rows[:, 0]]

    def on_the_map(points: Ints, at: Floats) -> Floats:
        latitude, longitude, height = grid.ellipsoid.geodetic(at)
        plan = grid.places(np.degrees(latitude), np.degrees(longitude))
        return np.column_stack([plan, height - np.nan_to_num(geoid.at(plan, points)[:, 0])])

    with np.errstate(invalid="ignore"):
        ends = on_the_map(end, positions[start] + np.nan_to_num(table.value[rows]))
        differences = ends - on_the_map(start, positions[start])
    kind, value = table.kind.copy(), table.value.copy()
    kind[rows], value[rows] = (Kind.DX, Kind.DY, Kind.DZ), to_book_axes(differences, survey.head.axes)
    return survey.with_observations(kind=kind, value=value)
