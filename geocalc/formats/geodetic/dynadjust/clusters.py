"""Enters DynAdjust's vectors and positions, with their covariances and variance scalars."""

import math
from collections.abc import Callable

import numpy as np

from geocalc.arrays import Floats
from geocalc.formats.geodetic.dynadjust.records import GEOGRAPHIC_TYPES, DnaCluster, DnaMember, DnaVectors
from geocalc.formats.geodetic.survey import GeodeticSurvey
from geocalc.model.angles import signed
from geocalc.model.earth import HIGHEST
from geocalc.model.ellipsoid import horizons
from geocalc.model.epochs import Realisation
from geocalc.model.kinds import Kind

Horizon = Callable[[str, int], Floats]  # from a station's name, and the line that needs it, to its north, east and up


def enter_cluster(survey: GeodeticSurvey, cluster: DnaCluster, realisation: Realisation, horizon: Horizon) -> None:
    """Three rows for each member, and one covariance matrix for them all."""
    survey.require_room(3 * len(cluster.members), cluster.line)
    rows = []
    for member in cluster.members:
        own = _enter_member(survey, cluster, member, realisation)
        if member.key:
            survey.builder.externs.update(dict.fromkeys(own, member.key))
        rows += own
    survey.correlate(rows, _scaled(survey, cluster, horizon), cluster.line)


def enter_vectors(survey: GeodeticSurvey, vectors: DnaVectors, frames: list[Realisation], horizon: Horizon) -> None:
    """The same for many single vectors, with a frame for each sample. At any doubt nothing is entered."""
    whole, north, east, up = np.array([sample.scalars for sample in vectors.samples])[vectors.sort].T
    matrices = whole[:, None, None] * vectors.triangles[:, [[0, 1, 3], [1, 2, 4], [3, 4, 5]]]
    is_even = (north == east) & (east == up)
    matrices[is_even] *= north[is_even, None, None]
    if len(uneven := np.flatnonzero(~is_even)):
        r = np.array([horizon(vectors.stations[0][at], int(vectors.lines[at])) for at in uneven.tolist()])
        s = r.mT @ (np.sqrt([north, east, up]).T[uneven, :, None] * r)
        scaled = s @ matrices[uneven] @ s.mT
        matrices[uneven] = (scaled + scaled.mT) / 2
    used = np.array([sample.used for sample in vectors.samples])[vectors.sort]
    realisations = [frames[sort] for sort in vectors.sort.tolist()]
    first = survey.vectors(vectors.stations, vectors.lines, vectors.components, matrices, realisations, used)
    if any(vectors.keys):
        keys = (key for key in vectors.keys for _ in range(3))
        survey.builder.externs |= {row: key for row, key in enumerate(keys, first) if key}


def _enter_member(survey: GeodeticSurvey, cluster: DnaCluster, member: DnaMember, frame: Realisation) -> list[int]:
    name = member.stations[0]
    if cluster.type != "Y":
        return survey.vector(name, member.stations[1], member.line, member.components, frame, cluster.used)
    if cluster.coordinates == "XYZ":
        return survey.position(name, member.line, member.components, frame, cluster.used)
    latitude, longitude, height = member.components
    if abs(latitude) > 90 or abs(longitude) > 360 or abs(height) > HIGHEST:
        raise survey.nowhere(name, member.line)
    values = {
        Kind.LATITUDE: math.radians(latitude),
        Kind.LONGITUDE: signed(math.radians(longitude)),
        Kind.H if cluster.coordinates == "LLh" else Kind.Z: height,
    }
    return [survey.coordinate(kind, name, member.line, value, frame, cluster.used) for kind, value in values.items()]


def _covariance(members: list[DnaMember]) -> Floats:
    """The whole matrix, as the file gives it."""
    matrix = np.empty((3 * len(members), 3 * len(members)))
    for number, member in enumerate(members):
        own = slice(3 * number, 3 * number + 3)
        xx, xy, yy, xz, yz, zz = member.triangle
        matrix[own, own] = [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]
        if member.blocks:
            beside = np.hstack(list(np.reshape(member.blocks, (-1, 3, 3))))
            matrix[own, own.stop :] = beside
            matrix[own.stop :, own] = beside.T
    return matrix


def _scaled(survey: GeodeticSurvey, cluster: DnaCluster, horizon: Horizon) -> Floats:
    """The covariance C becomes V S C S'. For each member S = R' diag(sqrt P, sqrt L, sqrt H) R, with R its horizon."""
    whole, north, east, up = cluster.scalars
    matrix = whole * _covariance(cluster.members)
    if north == east == up:
        return north * matrix
    roots = np.diag(np.sqrt([north, east, up]))
    for number, member in enumerate(cluster.members):
        r = _horizon_of(survey, cluster, member, horizon)
        s = r.T @ roots @ r
        own = slice(3 * number, 3 * number + 3)
        matrix[own, :] = s @ matrix[own, :]
        matrix[:, own] = matrix[:, own] @ s.T
    return (matrix + matrix.T) / 2


def _horizon_of(survey: GeodeticSurvey, cluster: DnaCluster, member: DnaMember, horizon: Horizon) -> Floats:
    """(3, 3): the rows are north, east and up in the member's own axes. A vector's are those of its first station."""
    if cluster.coordinates in GEOGRAPHIC_TYPES:
        return np.eye(3)
    if cluster.type != "Y":
        return horizon(member.stations[0], member.line)
    latitude, longitude, _ = survey.chart.ellipsoid.geodetic(np.array([member.components]))
    found: Floats = horizons(latitude, longitude)[0]
    return found
