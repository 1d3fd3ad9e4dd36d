"""Factors on the mean errors of vectors, in plan and in height. GNSS software tends to state them too small."""

from collections import defaultdict, deque
from collections.abc import Mapping

import numpy as np

from geocalc.arrays import Floats
from geocalc.correlated import Covariance, Covariances
from geocalc.model.earth import EARTH
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import GEOCENTRIC, Kind
from geocalc.model.survey import Survey


def with_vector_factors(survey: Survey, factors: Mapping[int, tuple[float, float]]) -> Survey:
    """A covariance Q becomes F Q F. `factors` has h for the plan and v for the height, for each row of a vector.

    In the book's own axes F is diagonal. In geocentric axes F = h I + (v - h) u u', where the unit vector u points up.
    """
    rows = survey.observations
    diagonal = np.ones(rows.size)
    tilted = []  # the first rows of the vectors whose F is not diagonal
    for row, (h, v) in factors.items():
        if rows.kind[row] not in GEOCENTRIC or h == v:
            diagonal[row] = v if rows.kind[row] == Kind.DZ else h
        elif rows.kind[row] == Kind.GX and not rows.held[row]:
            tilted.append(row)
    covariances = list(survey.covariances)
    sigma = rows.sigma * diagonal
    for row in (first + axis for first in tilted for axis in range(3)):
        if not np.isnan(sigma[row]):
            covariances.append(Covariance(np.array([row]), np.array([[sigma[row] ** 2]])))
            sigma[row] = np.nan
    covariances = _whole_vectors(covariances, tilted)
    ups = _verticals(survey, tilted) if tilted else {}
    for number, (members, matrix) in enumerate(covariances):
        f = np.diag(diagonal[members])
        place = {row: k for k, row in enumerate(members.tolist())}
        for first in ups.keys() & place.keys():
            h, v = factors[first]
            there = [place[first + axis] for axis in range(3)]
            f[np.ix_(there, there)] = h * np.eye(3) + (v - h) * np.outer(ups[first], ups[first])
        covariances[number] = Covariance(members, f @ matrix @ f)
    return survey._replace(covariances=Covariances.of(covariances)).with_observations(sigma=sigma)


def _whole_vectors(covariances: list[Covariance], firsts: list[int]) -> list[Covariance]:
    """With the blocks joined that hold the components of one of these vectors."""
    block_of = {row: number for number, block in enumerate(covariances) for row in block.rows.tolist()}
    blocks = dict(enumerate(covariances))
    for first in firsts:
        kept = block_of[first]
        for other in {block_of[first + 1], block_of[first + 2]} - {kept}:
            one, two = blocks[kept], blocks.pop(other)
            between = np.zeros((len(one.rows), len(two.rows)))
            matrix = np.block([[one.matrix, between], [between.T, two.matrix]])
            blocks[kept] = Covariance(np.append(one.rows, two.rows), matrix)
            block_of |= dict.fromkeys(two.rows.tolist(), kept)
    return list(blocks.values())


def _verticals(survey: Survey, firsts: list[int]) -> dict[int, Floats]:
    """By these rows: u at the start of each vector. It is carried along the vectors from the given points.

    A sphere serves for that, since a degree's error in u would hardly change a weight.
    """
    from geocalc.model.crs import grid_of

    rows = survey.observations
    given = np.flatnonzero(~np.isnan(survey.points.given[:, 0]))
    if not len(given):
        mend = "Give the coordinates of one point."
        raise survey.error_at(firsts[0], "a factor in plan and in height needs to know where up is", mend)
    try:
        latitude, longitude = np.radians(grid_of(survey.head).geographic(survey.points.given[given]))
    except GeocalcError:  # the adjustment refuses this grid, and says why
        latitude = longitude = np.zeros(len(given))
    latitude, longitude = np.nan_to_num([latitude, longitude], posinf=0.0, neginf=0.0)
    u = np.column_stack([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)])
    positions = dict(zip(given.tolist(), u * EARTH / survey.units.metres))
    neighbours = defaultdict(list)
    for row in np.flatnonzero(rows.kind == Kind.GX).tolist():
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
    found = {first: positions.get(int(rows.start[first]), middle) for first in firsts}
    return {first: position / np.linalg.norm(position) for first, position in found.items()}
