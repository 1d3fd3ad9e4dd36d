"""Factors on the mean errors of vectors, in plan and in height. GNSS software tends to state them too small."""

from collections import defaultdict, deque
from collections.abc import Mapping

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.correlated import Covariance, Covariances, MatrixStack
from geocalc.graph import connected_parts
from geocalc.model.earth import EARTH
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import GEOCENTRIC, Kind
from geocalc.model.survey import Survey


def with_vector_factors(survey: Survey, factors: Mapping[int, tuple[float, float]]) -> Survey:
    """A covariance Q becomes F Q F. `factors` has h for the plan and v for the height, for each row of a vector.

    In the book's own axes F is diagonal. In geocentric axes F = h I + (v - h) u u', where the unit vector u points up.
    """
    rows = survey.observations
    h, v = np.ones((2, rows.size))
    h[list(factors)], v[list(factors)] = np.reshape(list(factors.values()), (-1, 2)).T
    is_tilted = rows.are(*GEOCENTRIC) & (h != v)
    diagonal = np.where(is_tilted, 1.0, np.where(rows.kind == Kind.DZ, v, h))
    sigma = rows.sigma * diagonal
    covariances = survey.covariances.scaled(diagonal[survey.covariances.rows])
    if len(first := np.flatnonzero(is_tilted & (rows.kind == Kind.GX) & ~rows.held)):
        tilted = first[:, None] + np.arange(3)
        u = _verticals(survey, first)
        f = h[first, None, None] * np.eye(3) + (v - h)[first, None, None] * u[:, :, None] * u[:, None, :]
        covariances = _whole_vectors(covariances, tilted, sigma).turned(MatrixStack(tilted, f))
        sigma[tilted] = np.nan
    return survey._replace(covariances=covariances).with_observations(sigma=sigma)


def _whole_vectors(covariances: Covariances, vectors: Ints, sigma: Floats) -> Covariances:
    """With the three rows of each of these vectors in one cluster. A row that was in none brings its sigma."""
    whole = vectors[(covariances.clusters_of(vectors) < 0).all(axis=1)]
    covariances = covariances.joined(MatrixStack(whole, sigma[whole, None] ** 2 * np.eye(3)))
    lone = vectors[covariances.clusters_of(vectors) < 0][:, None]
    covariances = covariances.joined(MatrixStack(lone, sigma[lone, None] ** 2))
    clusters = covariances.clusters_of(vectors)
    if (clusters == clusters[:, :1]).all():
        return covariances
    parts = connected_parts(len(covariances), np.repeat(clusters[:, 0], 2), clusters[:, 1:].ravel())
    joined: dict[int, Covariance] = {}
    for part, two in zip(parts.tolist(), covariances):
        if one := joined.get(part):
            between = np.zeros((len(one.rows), len(two.rows)))
            two = Covariance(np.append(one.rows, two.rows), np.block([[one.matrix, between], [between.T, two.matrix]]))
        joined[part] = two
    return Covariances.of(joined.values())


def _verticals(survey: Survey, firsts: Ints) -> Floats:
    """For these rows: u at the start of each vector. It is carried along the vectors from the given points.

    A sphere serves for that, since a degree's error in u would hardly change a weight.
    """
    from geocalc.model.crs import grid_of

    rows = survey.observations
    given = np.flatnonzero(~np.isnan(survey.points.given[:, 0]))
    if not len(given):
        mend = "Give the coordinates of one point."
        raise survey.error_at(int(firsts[0]), "a factor in plan and in height needs to know where up is", mend)
    try:
        latitude, longitude = np.radians(grid_of(survey.head).geographic(survey.points.given[given]))
    except GeocalcError:  # the adjustment refuses this grid, and says why
        latitude = longitude = np.zeros(len(given))
    latitude, longitude = np.nan_to_num([latitude, longitude], posinf=0.0, neginf=0.0)
    u = np.column_stack([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)])
    positions = dict(zip(given.tolist(), u * EARTH / survey.units.metres))
    neighbours = defaultdict(list)
    is_given = ~np.isnan(survey.points.given[:, 0])
    for row in np.flatnonzero((rows.kind == Kind.GX) & ~(is_given[rows.start] & is_given[rows.end])).tolist():
        vector = np.nan_to_num(rows.value[row : row + 3])
        neighbours[int(rows.start[row])].append((int(rows.end[row]), vector))
        neighbours[int(rows.end[row])].append((int(rows.start[row]), -vector))
    waiting = deque(positions)
    while waiting:
        point = waiting.popleft()
        for other, vector in neighbours[point]:
            if other not in positions:
                positions[other] = positions[point] + vector
                waiting.append(other)
    middle = u.mean(axis=0)  # for vectors that only other observations tie to those points
    found = np.array([positions.get(start, middle) for start in rows.start[firsts].tolist()])
    ups: Floats = found / np.linalg.norm(found, axis=1, keepdims=True)
    return ups
