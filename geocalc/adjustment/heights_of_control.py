"""Control from GNSS as observed levelled heights, for a levelling that is adjusted by itself."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.correlated import Covariance, Covariances
from geocalc.geometry.surfaces.geoid import NetGeoid
from geocalc.model.crs import grid_of
from geocalc.model.ellipsoid import horizons
from geocalc.model.kinds import POSITIONS, Kind
from geocalc.model.survey import Survey
from geocalc.model.units import SMALL_PER_LENGTH


def as_levelled(survey: Survey) -> Survey:
    """Each observed h becomes z = h - N, and each position a latitude, a longitude and such a z.

    A position's covariance C becomes F C F', where the rows of F are north, east and up.
    """
    table = survey.observations
    ellipsoid = grid_of(survey.head).ellipsoid
    rows = table.triples(POSITIONS)
    latitude, longitude, height = ellipsoid.geodetic(table.value[rows])
    axes = horizons(latitude, longitude)
    for axis, length in enumerate(ellipsoid.per_radian(latitude, height)):
        axes[:, axis] *= (survey.units.rho / SMALL_PER_LENGTH / length)[:, None]
    kind, value, sigma = table.kind.copy(), table.value.copy(), table.sigma.copy()
    kind[rows] = Kind.LATITUDE, Kind.LONGITUDE, Kind.H
    value[rows] = np.column_stack([latitude, longitude, height])
    sigma[rows] = np.sqrt(np.einsum("nik,nk->ni", axes**2, table.sigma[rows] ** 2))
    turns = dict(zip(rows[:, 0].tolist(), axes))
    covariances = Covariances.of(_turned(covariance, turns) for covariance in survey.covariances)

    undulations = NetGeoid(survey).at(survey.points.given)[table.start, 0]
    levelled = (kind == Kind.H) & ~np.isnan(undulations)
    kind[levelled] = Kind.Z
    value[levelled] -= undulations[levelled]
    return survey._replace(covariances=covariances).with_observations(kind=kind, value=value, sigma=sigma)


def _turned(covariance: Covariance, turns: dict[int, Floats]) -> Covariance:
    """`turns` are F of each position, by its first row."""
    place = {row: number for number, row in enumerate(covariance.rows.tolist())}
    f = np.eye(len(place))
    for first in turns.keys() & place.keys():
        there = [place.get(first + axis, -1) for axis in range(3)]
        if min(there) >= 0:
            f[np.ix_(there, there)] = turns[first]
    return Covariance(covariance.rows, f @ covariance.matrix @ f.T)
