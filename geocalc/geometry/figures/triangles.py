"""The closed triangles of a net, with their measured angles (Jordan 1904, §§ 64, 110)."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints, distinct, find, ranges, sums
from geocalc.geometry.figures.bundles import Bundles, StationModel
from geocalc.geometry.plumb import for_stations
from geocalc.geometry.surfaces.base import Ground
from geocalc.geometry.weighting import weights_of
from geocalc.lsq.adjustment import adjust
from geocalc.model.angles import signed
from geocalc.model.kinds import Kind
from geocalc.model.survey import Survey


class Shapes(NamedTuple):
    """Triangles as coordinates give them. Column k is the angle at corner k, and the side opposite."""

    angles: Floats
    sides: Floats
    excess: Floats


def closed_triangles(bundles: Bundles) -> Ints:
    """(n, 3) corners, ascending, at each of which one bundle holds both of the others."""
    points = len(bundles.north)
    both_ways = (bundles.station < bundles.target) & (bundles.ray(bundles.target, bundles.station) >= 0)
    corners = triangles_of(points, bundles.station[both_ways], bundles.target[both_ways])
    if len(distinct(bundles.bundle[: bundles.rays])) == len(distinct(bundles.station)):  # one at each station
        return corners
    left, right = corner_rays(bundles, corners)
    closed: Ints = corners[(bundles.bundle[left] == bundles.bundle[right]).all(axis=1)]
    return closed


def triangles_of(points: int, first: Ints, second: Ints) -> Ints:
    """Every triangle of a graph whose edges are each given once."""
    # Each edge leads to its busier end, so that a hub's thousands of edges are never paired with each other.
    by_rank = np.argsort(np.bincount(np.append(first, second), minlength=points), kind="stable")
    rank = np.argsort(by_rank)
    edges = np.sort(np.minimum(rank[first], rank[second]) * points + np.maximum(rank[first], rank[second]))
    low, high = np.divmod(edges, max(points, 1))
    following = np.arange(1, len(edges) + 1)
    partners = np.searchsorted(low, low, "right") - following
    one = np.repeat(following - 1, partners)
    other = ranges(following, partners)
    closed = find(edges, high[one] * points + high[other]) >= 0
    one = one[closed]
    other = other[closed]
    corners = np.sort(by_rank[np.column_stack([low[one], high[one], high[other]])], axis=1)
    return corners[np.lexsort(corners.T[::-1])]


def corner_rays(bundles: Bundles, corners: Ints) -> tuple[Ints, Ints]:
    """At each corner, the ray to the next corner and the ray to the one before."""
    return bundles.ray(corners, np.roll(corners, -1, axis=1)), bundles.ray(corners, np.roll(corners, 1, axis=1))


def station_directions(survey: Survey, bundles: Bundles, sigma: Floats) -> Floats:
    """The direction of each node after the station adjustments."""
    directions = bundles.direction.copy()
    members = np.flatnonzero(np.isin(bundles.bundle[bundles.ahead], bundles.bundle[bundles.ahead[bundles.closing]]))
    if len(members):
        rows = bundles.rows[members]
        sigma = for_stations(survey, sigma)
        model = StationModel(survey, bundles, members, weights_of(survey, sigma, rows[~survey.observations.held[rows]]))
        directions[model.nodes] = model.directions(adjust(model).x)
    return directions


def measured_angles(survey: Survey, bundles: Bundles, corners: Ints, sigma: Floats) -> Floats:
    """From the next corner to the one before, signed: as measured, else as the station adjustment gives it."""
    left, right = corner_rays(bundles, corners)
    directions = station_directions(survey, bundles, sigma)
    angles = signed(directions[right] - directions[left])
    direct = np.flatnonzero(survey.observations.kind[bundles.rows] == Kind.ANGLE)
    if not len(direct):
        return angles
    behind = bundles.behind[direct]
    ahead = bundles.ahead[direct]
    rows = bundles.rows[direct]
    keys, pair = np.unique(np.minimum(behind, ahead) * bundles.rays + np.maximum(behind, ahead), return_inverse=True)
    held = survey.observations.held[rows]
    p = np.where(np.isin(pair, pair[held]), held, sigma[rows] ** -2.0)  # a held angle outweighs the rest
    gap = signed(survey.observations.value[rows] - directions[ahead] + directions[behind]) * np.sign(ahead - behind)
    mean_gap = np.append(sums(pair, p * gap, len(keys)) / sums(pair, p, len(keys)), 0.0)
    place = find(keys, np.minimum(left, right) * bundles.rays + np.maximum(left, right))
    measured: Floats = angles + mean_gap[place] * np.sign(right - left)
    return measured


def shapes(corners: Ints, places: Floats, ground: Ground) -> Shapes:
    """The angles are signed like those of measured_angles."""
    here = places.take(corners.ravel(), axis=0)
    to_next, to_last = (ground.sight(here, places.take(np.roll(corners, k, axis=1).ravel(), 0)) for k in (-1, 1))
    angles = signed(to_last.bearing - to_next.bearing).reshape(-1, 3)
    sides = np.roll(to_next.length.reshape(-1, 3), -1, axis=1)
    excess = np.abs(angles).sum(axis=1) - np.pi if np.isfinite(ground.radius) else np.zeros(len(angles))
    return Shapes(angles, sides, excess)
