"""The traverses of a net, found among its measured distances, and how they close."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints, sums
from geocalc.geometry.figures.bundles import Bundles
from geocalc.geometry.figures.loops import Path, find_paths
from geocalc.geometry.marks import from_north, orienting_lines
from geocalc.model.angles import signed
from geocalc.model.kinds import LEVEL_LENGTHS, SLOPES, ZENITHS, Kind
from geocalc.model.sigmas import priors
from geocalc.model.survey import PLAN, Survey


class Legs(NamedTuple):
    """The lines that have a horizontal length, or those that have a rise; each once."""

    start: Ints
    end: Ints
    value: Floats
    variance: Floats
    row: Ints  # its first observation


class Closure(NamedTuple):
    w: float
    variance: float


class Traverse(NamedTuple):
    points: list[int]
    row: int  # its first observation
    length: float
    angular: Closure | None  # where a bearing is known at both ends, or it is a ring
    linear: Closure | None  # the gap at its end; with no orientation, that of the closing line's length


def _slopes_with_zeniths(survey: Survey) -> tuple[Ints, Ints]:
    """The rows of the slope distances in use that have a zenith angle along the same line, and those of the angles."""
    table = survey.observations
    columns = (table.start, table.end, table.instrument_height, table.target_height)
    slopes, zeniths = (np.flatnonzero(table.used & table.are(*kinds)) for kinds in (SLOPES, ZENITHS))
    known = dict(zip(zip(*(column[zeniths].tolist() for column in columns)), zeniths.tolist()))
    paired = np.array([known.get(key, -1) for key in zip(*(column[slopes].tolist() for column in columns))], np.intp)
    return slopes[paired >= 0], paired[paired >= 0]


def horizontal_lengths(survey: Survey, sigma: Floats) -> tuple[Ints, Floats, Floats]:
    """The rows that give one, its length and its variance. `sigma` is in radians and the length unit."""
    table = survey.observations
    level = np.flatnonzero(table.used & table.are(*LEVEL_LENGTHS))
    slopes, zeniths = _slopes_with_zeniths(survey)
    s = table.value[slopes]
    z = table.value[zeniths]
    variance = (np.sin(z) * sigma[slopes]) ** 2 + (s * np.cos(z) * sigma[zeniths]) ** 2
    return (
        np.append(level, slopes),
        np.append(table.value[level], s * np.sin(z)),
        np.append(sigma[level] ** 2, variance),
    )


def rises(survey: Survey, sigma: Floats) -> tuple[Ints, Floats, Floats]:
    """Likewise the zenith angles that give a height difference from mark to mark."""
    table = survey.observations
    slopes, zeniths = _slopes_with_zeniths(survey)
    zeniths, first = np.unique(zeniths, return_index=True)  # an angle counts once, however many distances share it
    slopes = slopes[first]
    s = table.value[slopes]
    z = table.value[zeniths]
    rise = s * np.cos(z) + table.instrument_height[slopes] - table.target_height[slopes]
    return zeniths, rise, (np.cos(z) * sigma[slopes]) ** 2 + (s * np.sin(z) * sigma[zeniths]) ** 2


def legs_of(survey: Survey, rows: Ints, values: Floats, variances: Floats, directed: bool = False) -> Legs:
    """The mean for each line. A `directed` value changes its sign with the way it is measured."""
    table = survey.observations
    points = len(survey.points.names)
    low, high = np.sort([table.start[rows], table.end[rows]], axis=0)
    values = np.where(directed & (table.start[rows] == high), -values, values)
    _, first, leg, counts = np.unique(low * points + high, return_index=True, return_inverse=True, return_counts=True)
    means = sums(leg, values, len(first)) / counts, sums(leg, variances, len(first)) / counts**2
    return Legs(low[first], high[first], *means, rows[first])


def _bearings_to_marks(survey: Survey) -> list[tuple[int, int, float, float]]:
    """The station, the mark and the bearing of each line that orients; and the variance of that orientation.

    That is the bearing's and that of the mean direction along the line. An angle has half its variance in each ray.
    """
    rows = survey.observations
    lines = orienting_lines(survey)
    lines = lines.take(rows.used[lines.row])
    if not len(lines.mark):
        return []
    variance = np.where(rows.held, 0.0, priors(survey).sigma / survey.units.rho) ** 2
    found = []
    for station, mark, bearing, row in zip(*(column.tolist() for column in lines)):
        turned = rows.used & ~from_north(survey) & (rows.start == station) & ((rows.end == mark) | (rows.back == mark))
        directions = variance[turned & rows.are(Kind.DIRECTION)]
        angles = variance[turned & rows.are(Kind.ANGLE)]
        pointing = directions.sum() / len(directions) ** 2 if len(directions) else angles.max(initial=0.0) / 2
        found.append((station, mark, bearing, float(variance[row] + pointing)))
    return found


class TraverseFinder:
    """All values are taken as reduced to the plane, but for the combined scale factor."""

    def __init__(self, survey: Survey, bundles: Bundles, directions: Floats, variances: Floats) -> None:
        """`directions` are those of the bundles' nodes, and `variances` those of its rays."""
        self.scale = survey.head.surface.scale
        self.fixed = survey.points.fixed[:, PLAN]
        self.places = (survey.points.given[:, 0] + 1j * survey.points.given[:, 1]).tolist()
        rays = zip(bundles.bundle.tolist(), directions.tolist(), variances.tolist())
        self.rays = dict(zip(zip(bundles.station.tolist(), bundles.target.tolist()), rays))
        self.orientations: dict[int, list[tuple[int, float, float]]] = {}  # by bundle: target, turn, variance
        for node in bundles.north[bundles.north >= 0].tolist():
            self.orientations[int(bundles.bundle[node])] = [(-1, -float(directions[node]), 0.0)]
        for station, mark, bearing, variance in _bearings_to_marks(survey):
            if ray := self.rays.get((station, mark)):
                self.orientations[ray[0]] = [(mark, bearing - ray[1], variance)]
        for (station, target), (bundle, direction, variance) in self.rays.items():
            if self.fixed[station] and self.fixed[target]:
                turn = cmath.phase(self.places[target] - self.places[station]) - direction
                self.orientations.setdefault(bundle, []).append((target, turn, variance))

    def find(self, legs: Legs) -> list[Traverse]:
        """The traverses that these legs make, with their misclosures."""
        legs = legs._replace(value=legs.value * self.scale, variance=legs.variance * self.scale**2)
        traverses = (self._run(path, legs) for path in find_paths(legs.start, legs.end, self.fixed))
        return [traverse for traverse in traverses if traverse]

    def _angle(self, back: int, at: int, ahead: int) -> Closure | None:
        first = self.rays.get((at, back))
        second = self.rays.get((at, ahead))
        return (
            Closure(second[1] - first[1], first[2] + second[2]) if first and second and first[0] == second[0] else None
        )

    def _bearing(self, at: int, ahead: int) -> Closure | None:
        ray = self.rays.get((at, ahead))
        for target, turn, variance in self.orientations.get(ray[0], []) if ray else []:
            if ray and target != ahead:
                return Closure(ray[1] + turn, ray[2] + variance)
        return None

    def _run(self, path: Path, legs: Legs) -> Traverse | None:
        if path.closed:  # begin at the corner that has no angle, if there is one
            ring = path.points[:-1]
            k = next((k for k, at in enumerate(ring) if not self._angle(ring[k - 1], at, path.points[k + 1])), 0)
            path = Path(ring[k:] + ring[: k + 1], path.edges[k:] + path.edges[:k], [])
        elif not self._bearing(*path.points[:2]) and self._bearing(path.points[-1], path.points[-2]):
            path = path.backwards()
        points = path.points
        found = [self._angle(*corner) for corner in zip(points, points[1:], points[2:])]
        angles = [angle for angle in found if angle]
        if len(angles) < len(found):
            return None
        first = None if path.closed else self._bearing(*points[:2])
        turns = [first or Closure(0.0, 0.0), *(angle._replace(w=angle.w - math.pi) for angle in angles)]
        bearings = np.cumsum([turn.w for turn in turns])
        variances = np.array([turn.variance for turn in turns])
        reached = np.append(0, np.cumsum(legs.value[path.edges] * np.exp(1j * bearings)))
        # An angle's error swings the end about that corner.
        variance = float(legs.variance[path.edges].sum() + variances @ np.abs(reached[-1] - reached[:-1]) ** 2)
        closing = 0j if path.closed else self.places[points[-1]] - self.places[points[0]]
        gap = abs(reached[-1] - closing) if first or path.closed else abs(reached[-1]) - abs(closing)
        last = self._angle(points[-2], points[0], points[1]) if path.closed else self._bearing(points[-1], points[-2])
        angular = None
        if last and (first or path.closed):
            w = bearings[-1] + math.pi + (last.w if path.closed else -last.w)
            angular = Closure(signed(float(w)), float(variances.sum()) + last.variance)
        length = float(legs.value[path.edges].sum())
        return Traverse(
            points=points,
            row=int(legs.row[path.edges].min()),
            length=length,
            angular=angular,
            linear=Closure(float(gap), variance),
        )
