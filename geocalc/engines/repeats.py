"""For `geocalc check`: what was measured more than once, against itself."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints, find, sums
from geocalc.engines.faces import face_differences
from geocalc.geometry.bundles import Bundles
from geocalc.geometry.traverses import horizontal_lengths, paired_zeniths
from geocalc.model.angles import signed
from geocalc.model.observations import Kind
from geocalc.model.survey import Survey


class Finding(NamedTuple):
    """Misclosures of one kind, with their mean errors and the rows that they stem from."""

    kind: str
    title: str
    meaning: str
    angular: bool
    points: list[list[int]]
    rows: Ints
    w: Floats
    sigma: Floats
    lines: Ints | None = None  # where they are not those of the rows
    length: Floats | None = None


def _sights(survey: Survey, rows: Ints) -> list[list[int]]:
    table = survey.observations.take(rows)
    ends = zip(table.start.tolist(), table.back.tolist(), table.end.tolist())
    return [[start, end] if back < 0 else [back, start, end] for start, back, end in ends]


def faces(survey: Survey, sigma: Floats) -> Iterator[Finding]:
    """The part of I - II that a set-up's sights share is the instrument's, and cancels in the mean."""
    found, table = face_differences(survey), survey.observations
    if found is None:
        return
    vertical = table.kind[found.rows] == Kind.ZENITH
    for members, kind, what in ((~vertical, "faces", "directions"), (vertical, "zenith-faces", "zenith angles")):
        rows, difference = found.rows[members], (found.first - found.second)[members]
        _, setup, counts = np.unique(table.setup[rows], return_inverse=True, return_counts=True)
        ordered, firsts = difference[np.lexsort((difference, setup))], np.cumsum(counts) - counts
        usual = (ordered[firsts + (counts - 1) // 2] + ordered[firsts + counts // 2]) / 2
        usual = np.where(counts > 2, usual, np.median(difference) if len(rows) > 2 else 0.0)
        meaning = "w = face I - face II, less the median of the set-up"
        w, spread = difference - usual[setup], 2 * sigma[rows] * np.sqrt(1 + 1 / counts[setup])
        yield Finding(kind, f"Faces of {what}", meaning, True, _sights(survey, rows), rows, w, spread)


def spread(survey: Survey, bundles: Bundles, directions: Floats, sigma: Floats) -> Finding:
    """Each reading against its station's mean, where the station has more than it needs."""
    table = survey.observations
    repeated = np.isin(bundles.bundle[bundles.ahead], bundles.bundle[bundles.ahead[bundles.closing]])
    members = np.flatnonzero(repeated & ~table.held[bundles.rows])
    rows, ahead = bundles.rows[members], bundles.ahead[members]
    w = signed(table.value[rows] - directions[ahead] + directions[bundles.behind[members]])
    worst = np.lexsort((-np.abs(w / sigma[rows]), ahead))
    worst = worst[np.unique(ahead[worst], return_index=True)[1]]
    meaning = "w = the reading of each target that lies farthest from its station's mean, less that mean"
    rows = rows[worst]
    return Finding("sets", "Spread of the sets", meaning, True, _sights(survey, rows), rows, w[worst], sigma[rows])


def forward_and_back(survey: Survey, sigma: Floats) -> Iterator[Finding]:
    """Of observations that are reduced to the plane."""
    table = survey.observations
    rows, length, variance = horizontal_lengths(survey, sigma)
    meaning = "w = the horizontal length forward - back"
    yield Finding("distances", "Distances both ways", meaning, False, *_both_ways(survey, rows, length, variance, -1))
    slopes = np.flatnonzero(table.used & (table.kind == Kind.SLOPE))
    zeniths = paired_zeniths(survey, slopes)
    slopes, zeniths = slopes[zeniths >= 0], zeniths[zeniths >= 0]
    s, z = table.value[slopes], table.value[zeniths]
    rise = s * np.cos(z) + table.instrument_height[slopes] - table.target_height[slopes]
    variance = (np.cos(z) * sigma[slopes]) ** 2 + (s * np.sin(z) * sigma[zeniths]) ** 2
    meaning = "w = the rise forward + back, from zenith angle and slope distance"
    yield Finding("heights", "Heights both ways", meaning, False, *_both_ways(survey, zeniths, rise, variance, 1))


def _both_ways(
    survey: Survey, rows: Ints, values: Floats, variances: Floats, sign: int
) -> tuple[list[list[int]], Ints, Floats, Floats]:
    """The mean of each way, for the lines that have both."""
    table, points = survey.observations, len(survey.points.names)
    keys = table.start[rows] * points + table.end[rows]
    keys, first, way, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    mean, variance = sums(way, values, len(keys)) / counts, sums(way, variances, len(keys)) / counts**2
    back = find(keys, keys % points * points + keys // points)
    forward = np.flatnonzero((back >= 0) & (first < first[back]))
    rows, back = rows[first[forward]], back[forward]
    return _sights(survey, rows), rows, mean[forward] + sign * mean[back], np.sqrt(variance[forward] + variance[back])
