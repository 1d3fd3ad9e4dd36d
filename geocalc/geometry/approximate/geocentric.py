"""Geocentric vectors as rough differences of grid coordinates, for finding approximate ones."""

import numpy as np

from geocalc.geometry.equations.geocentric import in_space
from geocalc.geometry.surfaces.choice import ground_of
from geocalc.graph import spanning_forest
from geocalc.model.kinds import Kind
from geocalc.model.survey import Survey
from geocalc.model.units import to_book_axes

ROUNDS = 6


def as_grid_vectors(survey: Survey) -> Survey:
    """Each vector is turned into the map at its own place, and the places are carried along the vectors."""
    table, given = survey.observations, survey.points.given
    known = np.flatnonzero(~np.isnan(given[:, 0]))
    if not len(known):
        mend = "Give one point's coordinates, roughly at least."
        raise survey.source.error("nothing says where on the map the geocentric vectors lie", mend=mend)
    ground = ground_of(survey, given[known])
    rows = np.column_stack([np.flatnonzero(table.kind == kind) for kind in (Kind.GX, Kind.GY, Kind.GZ)])
    start, end, measured = table.start[rows[:, 0]], table.end[rows[:, 0]], np.nan_to_num(table.value[rows])
    anchors = np.nan_to_num(given[known])
    places = np.tile(anchors.mean(axis=0), (len(given), 1))
    differences = np.zeros(rows.shape)
    for _ in range(ROUNDS):
        first = places[start]
        origin = in_space(survey, ground, first).position
        position, derivatives = in_space(survey, ground, first + differences)
        differences = differences + np.linalg.solve(derivatives, (measured + origin - position)[:, :, None])[:, :, 0]
        for axis in range(3):  # node 0 is the datum, from which the given points hang
            edges = np.append(np.zeros_like(known), start + 1), np.append(known, end) + 1
            forest = spanning_forest(len(given) + 1, *edges, np.append(anchors[:, axis], differences[:, axis]))
            places[:, axis] = np.where(forest.root[1:] == 0, forest.value[1:], places[:, axis])
    kind, value = table.kind.copy(), table.value.copy()
    kind[rows], value[rows] = (Kind.DX, Kind.DY, Kind.DZ), to_book_axes(differences, survey.head.axes)
    return survey.with_observations(kind=kind, value=value)
