"""The observations as the start sees them: on the plane, and each between two points."""

from copy import copy
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, distinct, find, medians, ranges, sums
from geocalc.geometry.approximate.carrying import carry, carry_angles
from geocalc.geometry.approximate.effort import Tally
from geocalc.geometry.figures.bundles import bundles_of
from geocalc.geometry.marks import mark_lines, with_bearings_to_marks
from geocalc.graph import line_keys
from geocalc.model.angles import signed
from geocalc.model.kinds import LENGTHS, LEVEL_LENGTHS, LEVELLINGS, SLOPES, ZENITHS, Kind
from geocalc.model.observations import Observations
from geocalc.model.sigmas import priors
from geocalc.model.survey import Survey
from geocalc.model.units import axes_matrix

RAY, LENGTH, SLOPE, ZENITH, RISE = range(5)
FROM_NORTH = 0  # the bundle of all rays that are bearings
WRONG = 0.05  # a misfit beyond this, in radians or as a share of the length, counts no more than this
PLUMB = 1e-5  # the sine of a zenith angle that is straight up or down
NOMINAL_SIDE = 1000.0  # of a net that has no scale
UNREDUCED = 3e-4  # what a sphere, a map grid or an eccentric station typically adds to a misfit on the plane


class Links(NamedTuple):
    kind: Ints
    start: Ints
    end: Ints
    value: Floats
    bundle: Ints  # rays of one bundle share an orientation; -1 for other kinds
    lift: Floats  # the target's height less the instrument's

    def take(self, rows: Ints | Flags) -> "Links":
        """These rows."""
        return Links._make(column[rows] for column in self)

    def of(self, kind: int) -> "Links":
        """Those of one kind."""
        return self.take(self.kind == kind)

    def among(self) -> tuple[Ints, "Links"]:
        """The points that they touch, and the same links with those points counted from 0."""
        points, local = np.unique(np.append(self.start, self.end), return_inverse=True)
        return points, self._replace(start=local[: len(self.start)], end=local[len(self.start) :])

    def misfits(self, gap: Floats, side: float) -> tuple[Floats, Floats]:
        """Computed less observed, and its derivatives by `gap`, which is end less start: (..., links, 3).

        Lengths count as shares of themselves and rises as shares of `side`, so that all compare with radians.
        """
        north, east = gap[..., 0], gap[..., 1]
        up = np.where(self.kind >= SLOPE, gap[..., 2] + self.lift, 0.0)
        level = np.maximum(np.hypot(north, east), 1e-12 * side)
        slope, size = np.hypot(level, up), np.maximum(self.value, 1e-2 * side)
        ray, zenith, rise = (self.kind == kind for kind in (RAY, ZENITH, RISE))
        angle = np.arctan2(np.where(ray, east, level), np.where(ray, north, up)) - self.value
        misfit = np.where(ray | zenith, angle, np.where(rise, (up - self.value) / side, (slope - self.value) / size))
        outward = np.where(zenith, up / level / slope**2, ~(ray | rise) / slope / size)
        sideways = ray / level**2
        upward = np.where(zenith, -level / slope**2, np.where(rise, 1 / side, up / slope / size))
        by_north, by_east = north * outward - east * sideways, east * outward + north * sideways
        return misfit, np.stack([by_north, by_east, upward], axis=-1)


class LinkGraph:
    """All the links of a survey, and which of them meet at each point."""

    def __init__(self, survey: Survey) -> None:
        self.count = len(survey.points.names)
        self.metres = survey.units.metres  # in one length unit
        rows = survey.observations.take(survey.observations.used)
        direct = _joined(rays_of(survey), *_vectors(rows, survey), *_plain(rows, survey.head.surface.scale))
        if len(marks := mark_lines(survey).mark):  # their bundles are oriented, and they need no place
            direct = direct.take(~np.isin(direct.end, marks) | (direct.kind == RISE))
        lengths = direct.value[((direct.kind == LENGTH) | (direct.kind == SLOPE)) & (direct.value > 0)]
        self.side = middle(lengths) if len(lengths) else NOMINAL_SIDE
        reduced = _joined(direct, *_from_zeniths(direct))
        reduced = _without_plumb_rays(reduced)
        self.noise = _noise(survey)
        self.tally = Tally()  # shared with the graphs that are made from this one
        self._index(_joined(reduced, *_from_rises(reduced, self.count, self.side)))

    @property
    def gross(self) -> float:
        """A misfit that only a mistake explains."""
        return min(WRONG, max(WRONG / 10, 20 * self.noise))

    def changed(self, *links: Links) -> "LinkGraph":
        """The same points, with these links."""
        other = copy(self)
        other._index(_joined(*links))
        return other

    def without_points(self, points: list[int]) -> "LinkGraph":
        """Without the links that tie these points in plan."""
        touching = np.isin(self.links.start, points) | np.isin(self.links.end, points)
        return self.changed(self.links.take(~touching | (self.links.kind == RISE)))

    def without_rays(self) -> Flags:
        """The points at which no ray begins or ends."""
        rays = self.links.of(RAY)
        found: Flags = np.bincount(np.append(rays.start, rays.end), minlength=self.count) == 0
        return found

    def _index(self, links: Links) -> None:
        self.links = links
        ends = np.append(links.start, links.end)
        self.degree = np.bincount(ends, minlength=self.count)
        self._first = np.cumsum(self.degree) - self.degree
        self._rows = np.argsort(ends, kind="stable") % max(len(self.links.kind), 1)

    def at(self, points: Ints | list[int]) -> Ints:
        """The links that touch any of these points."""
        return distinct(self._rows[ranges(self._first[points], self.degree[points])])

    def misses(self, places: Floats) -> Floats:
        """By how much each link misses, with each bundle oriented on most of its rays. NaN where unplaced."""
        links = self.links
        gap = places[links.end] - places[links.start]
        gap[links.kind == RISE, :2] = self.side
        misfit = links.misfits(gap, self.side)[0]
        rays = np.flatnonzero((links.kind == RAY) & ~np.isnan(misfit))
        turn = orientations(links.bundle[rays], misfit[rays])
        turn[FROM_NORTH] = 0.0
        misfit[rays] = signed(misfit[rays] - turn[links.bundle[rays]])
        return np.abs(misfit)


def middle(values: Floats) -> float:
    """The lower median."""
    return float(np.partition(values, (len(values) - 1) // 2)[(len(values) - 1) // 2])


def ranks(groups: Ints) -> Ints:
    """For each item, how many of its group come before it."""
    order = np.argsort(groups, kind="stable")
    rank = np.empty(len(groups), np.intp)
    rank[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return rank


def orientations(bundle: Ints, turns: Floats) -> Floats:
    """The median of each bundle's turns, on the circle."""
    count = int(bundle.max(initial=0)) + 1
    mean = np.arctan2(sums(bundle, np.sin(turns), count), sums(bundle, np.cos(turns), count))
    return mean + medians(bundle, signed(turns - mean[bundle]), count)


def lengths_between(links: Links, start: Ints, end: Ints) -> Floats:
    """The horizontal length of each of these sides; NaN where none is measured."""
    lengths = links.of(LENGTH)
    keys, side = np.unique(line_keys(lengths.start, lengths.end), return_inverse=True)
    return np.append(medians(side, lengths.value, len(keys)), np.nan)[find(keys, line_keys(start, end))]


def make_links(kind: int, start: Ints, end: Ints, value: Floats, bundle: Ints | int = -1) -> Links:
    """Links of one kind, without those whose value is not finite."""
    size = len(start)
    links = Links(
        kind=np.full(size, kind),
        start=start,
        end=end,
        value=value,
        bundle=np.broadcast_to(bundle, size),
        lift=np.zeros(size),
    )
    return links.take(np.isfinite(value))


def _joined(*parts: Links) -> Links:
    return Links._make(np.concatenate(columns) for columns in zip(*parts))


def rays_of(survey: Survey) -> Links:
    """One for each target of each station, from its directions, angles and azimuths."""
    survey = with_bearings_to_marks(survey)
    found = bundles_of(survey)
    angles = survey.observations.value[found.rows]
    direction = found.direction
    if (np.abs(signed(direction[found.ahead] - direction[found.behind] - angles)) > WRONG / 10).any():
        direction = carry_angles(len(direction), found.behind, found.ahead, angles)[0]  # the sets disagree
    bundle, north = found.bundle[: found.rays], found.north[found.station]
    oriented = (north >= 0) & (found.bundle[north] == bundle)
    value = direction[: found.rays] - np.where(oriented, direction[north], 0.0)
    number = np.where(oriented, FROM_NORTH, np.unique(bundle, return_inverse=True)[1] + 1)
    return make_links(RAY, found.station, found.target, value, number)


def _vectors(rows: Observations, survey: Survey) -> list[Links]:
    """Each vector as a bearing and a length."""
    count = len(survey.points.names)
    dx, dy = (rows.take(rows.kind == kind) for kind in (Kind.DX, Kind.DY))
    keys, vector = np.unique(np.append(dx.start, dy.start) * count + np.append(dx.end, dy.end), return_inverse=True)
    x, y = np.split(vector, [dx.size])
    whole = np.intersect1d(distinct(x), distinct(y), assume_unique=True)
    both = np.column_stack([medians(x, dx.value, len(keys)), medians(y, dy.value, len(keys))])[whole]
    north, east = (both @ axes_matrix(survey.head.axes)).T
    start, end = np.divmod(keys[whole], count)
    length = np.hypot(north, east)
    bearing = np.where(length > 0, np.arctan2(east, north), np.nan)
    return [make_links(RAY, start, end, bearing, FROM_NORTH), make_links(LENGTH, start, end, length)]


def _plain(rows: Observations, scale: float) -> list[Links]:
    """Lengths take the combined scale factor. What that adds to the rise of a sight is left to the adjustment."""
    parts = []
    for kind, kinds in ((LENGTH, LEVEL_LENGTHS), (SLOPE, SLOPES), (ZENITH, ZENITHS), (RISE, (*LEVELLINGS, Kind.DZ))):
        some = rows.take(rows.are(*kinds) & np.isfinite(rows.value))
        value = some.value * scale if kind in (LENGTH, SLOPE) else some.value
        links = make_links(kind, some.start, some.end, value)
        parts.append(
            links._replace(lift=some.target_height - some.instrument_height) if SLOPE <= kind < RISE else links
        )
    return parts


def _from_zeniths(links: Links) -> list[Links]:
    """A zenith angle with a slope distance gives a length and a rise; with a length, a rise."""
    sights, slopes = links.of(ZENITH), links.of(SLOPE)
    if not len(sights.kind):
        return []
    sine, cosine = np.sin(sights.value), np.cos(sights.value)
    keys, first = np.unique(line_keys(slopes.start, slopes.end), return_index=True)
    mate = np.append(first, -1)[find(keys, line_keys(sights.start, sights.end))]
    slope, lift, start = (np.append(column, np.nan)[mate] for column in (slopes.value, slopes.lift, slopes.start))
    higher = np.where(start == sights.start, lift, -lift) - sights.lift  # the prism above the mark sighted
    with np.errstate(invalid="ignore", divide="ignore"):
        along = np.sqrt(slope**2 - (higher * sine) ** 2) - higher * cosine
        length = np.where(np.abs(sine) < PLUMB, 0.0, along * np.abs(sine))
        by_length = lengths_between(links, sights.start, sights.end) / np.abs(sine)
        along = np.where(np.isnan(along) & (np.abs(sine) > PLUMB), by_length, along)
    ends = sights.start, sights.end
    return [make_links(LENGTH, *ends, length), make_links(RISE, *ends, along * cosine - sights.lift)]


def _without_plumb_rays(links: Links) -> Links:
    """A ray along a side of no length neither places a point nor orients its bundle."""
    if not ((links.kind == LENGTH) & (links.value == 0)).any():
        return links
    plumb = lengths_between(links, links.start, links.end) == 0
    return links.take(~(plumb & (links.kind == RAY)))


def _from_rises(links: Links, count: int, side: float) -> list[Links]:
    """Between points whose difference in height is known, a slope distance or a steep sight gives a length."""
    sights = links.take((links.kind == SLOPE) | (links.kind == ZENITH))
    sights = sights.take(np.isnan(lengths_between(links, sights.start, sights.end)))
    if not len(sights.kind):
        return []
    rises = links.of(RISE)
    tolerance = np.full(len(rises.kind), 1e-3 * side)
    height, part = carry(np.full(count, np.nan), rises.start, rises.end, rises.value, tolerance)
    up = height[sights.end] - height[sights.start] + sights.lift
    up[part[sights.start] != part[sights.end]] = np.nan
    with np.errstate(invalid="ignore"):
        by_zenith = np.where(np.abs(np.cos(sights.value)) > WRONG, up * np.tan(sights.value), np.nan)
        length = np.where(sights.kind == SLOPE, np.sqrt(sights.value**2 - up**2), by_zenith)
    return [make_links(LENGTH, sights.start, sights.end, np.where(length > 0, length, np.nan))]


def _noise(survey: Survey) -> float:
    """The misfit that sound observations leave."""
    rows, surface = survey.observations, survey.head.surface
    eccentric = survey.eccentric_targets or any(setup.eccentric for setup in survey.setups)
    noise = UNREDUCED if surface.is_curved or surface.scale != 1 or eccentric else 1e-5
    sigma = priors(survey).sigma / survey.small_units(rows)
    lengths = rows.measured & rows.are(*LENGTHS) & (rows.value > 0)
    for shares in (sigma[rows.measured & rows.angular], sigma[lengths] / rows.value[lengths]):
        noise = max(noise, middle(shares)) if len(shares) else noise
    return min(noise, WRONG / 20)
