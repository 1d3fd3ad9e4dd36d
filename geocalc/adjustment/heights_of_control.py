"""Control from GNSS as observed levelled heights, for a levelling that is adjusted by itself."""

import numpy as np

from geocalc.correlated import MatrixStack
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
    covariances = survey.covariances.turned(MatrixStack(rows, axes))

    undulations = NetGeoid(survey).at(survey.points.given)[table.start, 0]
    levelled = (kind == Kind.H) & ~np.isnan(undulations)
    kind[levelled] = Kind.Z
    value[levelled] -= undulations[levelled]
    return survey._replace(covariances=covariances).with_observations(kind=kind, value=value, sigma=sigma)
