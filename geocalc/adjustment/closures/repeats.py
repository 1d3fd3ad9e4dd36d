"""For `geocalc check`: what was measured more than once, against itself."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocalc.adjustment.parts.faces import face_differences
from geocalc.arrays import Floats, Ints, find, medians, sums
from geocalc.geometry.figures.bundles import Bundles, StationModel
from geocalc.geometry.figures.traverses import horizontal_lengths, rises
from geocalc.geometry.weighting import weights_of
from geocalc.lsq.adjustment import adjust
from geocalc.lsq.analysis import UNTESTABLE, row_cofactors
from geocalc.model.earth import EARTH
from geocalc.model.kinds import LENGTHS, SLOPES, SPATIAL, ZENITHS, among
from geocalc.model.sigmas import Priors
from geocalc.model.survey import Survey


class _Gaps(NamedTuple):
    """One misclosure for each of some rows."""

    rows: Ints
    w: Floats
    sigma: Floats
    angular: bool


class Misclosures(NamedTuple):
    """Misclosures of one kind, with their mean errors and the rows that they stem from."""

    kind: str
    title: str
    meaning: str
    angular: bool
    points: list[list[int]]
    rows: Ints
    w: Floats
    sigma: Floats
    firsts: Ints | None = None  # the first row of each, where `rows` has not one for each
    length: Floats | None = None


def _sights(survey: Survey, rows: Ints) -> list[list[int]]:
    table = survey.observations.take(rows)
    ends = zip(table.start.tolist(), table.back.tolist(), table.end.tolist())
    return [[start, end] if back < 0 else [back, start, end] for start, back, end in ends]


def _of_sights(survey: Survey, kind: str, title: str, meaning: str, gaps: _Gaps) -> Misclosures:
    return Misclosures(
        kind=kind,
        title=title,
        meaning=meaning,
        angular=gaps.angular,
        points=_sights(survey, gaps.rows),
        rows=gaps.rows,
        w=gaps.w,
        sigma=gaps.sigma,
    )


def faces(survey: Survey, sigma: Floats) -> Iterator[Misclosures]:
    """The part of I - II that a set-up's sights share is the instrument's, and cancels in the mean."""
    found = face_differences(survey)
    table = survey.observations
    if found is None:
        return
    vertical = among(table.kind[found.rows], ZENITHS)
    for members, kind, what in ((~vertical, "faces", "directions"), (vertical, "zenith-faces", "zenith angles")):
        rows = found.rows[members]
        difference = (found.first - found.second)[members]
        _, setup, counts = np.unique(table.setup[rows], return_inverse=True, return_counts=True)
        usual = (medians(setup, difference, len(counts)) + medians(setup, difference, len(counts), upper=True)) / 2
        usual = np.where(counts > 2, usual, np.median(difference) if len(rows) > 2 else 0.0)
        meaning = "w = face I - face II, less the median of the set-up"
        w = difference - usual[setup]
        spread = 2 * sigma[rows] * np.sqrt(1 + 1 / counts[setup])
        yield Misclosures(
            kind=kind,
            title=f"Faces of {what}",
            meaning=meaning,
            angular=True,
            points=_sights(survey, rows),
            rows=rows,
            w=w,
            sigma=spread,
        )


def spread(survey: Survey, bundles: Bundles, prior: Priors) -> Iterator[Misclosures]:
    """Each reading against its station's adjustment, where the station has more than it needs."""
    table = survey.observations
    members = np.flatnonzero(np.isin(bundles.bundle[bundles.ahead], bundles.bundle[bundles.ahead[bundles.closing]]))
    if not len(members):
        return
    rows = bundles.rows[members]
    solution = adjust(StationModel(survey, bundles, members, weights_of(survey, prior.sigma, rows[~table.held[rows]])))
    share = row_cofactors(solution).redundancy
    checked = share > UNTESTABLE
    rows = rows[checked]
    w = -solution.v[checked] / survey.units.rho
    sigma = prior.sigma[rows] * np.sqrt(share[checked]) / survey.units.rho
    meaning = "w = the reading of each target that lies farthest from its station's mean, less that mean"
    gaps = _farthest(bundles.ahead[members][checked], rows, w, sigma, angular=True)
    yield _of_sights(survey, "sets", "Spread of the sets", meaning, gaps)


def repeated(survey: Survey, reduced: Floats, sigma: Floats) -> Iterator[Misclosures]:
    """Lengths and zenith angles that were measured more than once from the same end. `reduced` are their values."""
    table = survey.observations
    # A length that is the mean of several readings is replaced by them. Those of an angle are among the faces.
    readings = [(row, value) for row, value, _ in survey.readings if table.kind[row] in LENGTHS]
    read = np.array([row for row, _ in readings], np.intp)
    offsets = np.array([value for _, value in readings])
    counts = np.bincount(read, minlength=table.size)
    every = np.append(np.flatnonzero(counts == 0), read)
    values = reduced[every] + np.append(np.zeros(len(every) - len(read)), offsets - table.value[read])
    for kinds, kind, what in ((LENGTHS, "repeats", "distances"), (ZENITHS, "zenith-repeats", "zenith angles")):
        members = (table.measured & table.are(*kinds))[every]
        rows = every[members]
        own = table.take(every[members])
        heights = (own.target_height - own.instrument_height).round(6) * own.are(*SPATIAL)
        sights = np.column_stack([own.kind, own.start, own.end, heights + 0.0])
        _, sight, sizes = np.unique(sights, axis=0, return_inverse=True, return_counts=True)
        sight = sight.ravel()
        p = 1 / (sigma[rows] ** 2 * np.maximum(counts[rows], 1))
        weight = sums(sight, p, len(sizes))[sight]
        w = values[members] - sums(sight, p * values[members], len(sizes))[sight] / weight
        some = sizes[sight] > 1
        gaps = _farthest(
            sight[some], rows[some], w[some], np.sqrt((1 / p - 1 / weight)[some]), angular=kinds == ZENITHS
        )
        meaning = "w = the measurement of each sight that lies farthest from its mean, less that mean"
        yield _of_sights(survey, kind, f"Repeated {what}", meaning, gaps)


def _farthest(groups: Ints, rows: Ints, w: Floats, sigma: Floats, angular: bool) -> _Gaps:
    """Of each group the worst; of two that are equally bad, the later."""
    order = np.lexsort((-rows, -np.abs(w / sigma).round(6), groups))
    worst = order[np.unique(groups[order], return_index=True)[1]]
    return _Gaps(rows[worst], w[worst], sigma[worst], angular)


def forward_and_back(survey: Survey, sigma: Floats) -> Iterator[Misclosures]:
    """Of observations that are reduced to the plane."""
    lengths = _both_ways(survey, *horizontal_lengths(survey, sigma), -1)
    yield _of_sights(survey, "distances", "Distances both ways", "w = the horizontal length forward - back", lengths)
    rows, rise, variance = rises(survey, sigma)
    meaning = "w = the rise forward + back, from zenith angle and slope distance"
    gaps = _both_ways(survey, rows, rise, variance, 1)
    # On the earth the two rises fall short by (1 - k) s^2 / R together.
    table = survey.observations
    surface = survey.head.surface
    longest = table.value[table.used & table.are(*SLOPES)].max(initial=0.0)
    curvature = (1 - surface.refraction) * longest**2 * survey.units.metres / EARTH
    if not surface.is_curved and (curvature > gaps.sigma).any():
        meaning += "; the earth's curvature tells on sights so long, and is allowed for if the book gives a `surface`"
    yield _of_sights(survey, "heights", "Heights both ways", meaning, gaps)


def _both_ways(survey: Survey, rows: Ints, values: Floats, variances: Floats, sign: int) -> _Gaps:
    """The mean of each way, for the lines that have both."""
    table = survey.observations
    points = len(survey.points.names)
    keys = table.start[rows] * points + table.end[rows]
    keys, first, way, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    mean = sums(way, values, len(keys)) / counts
    variance = sums(way, variances, len(keys)) / counts**2
    back = find(keys, keys % points * points + keys // points)
    forward = np.flatnonzero((back >= 0) & (first < first[back]))
    rows = rows[first[forward]]
    back = back[forward]
    return _Gaps(rows, mean[forward] + sign * mean[back], np.sqrt(variance[forward] + variance[back]), angular=False)
