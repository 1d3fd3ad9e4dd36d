"""How large a mistake could go unnoticed in each observation, and what it would do: Baarda's reliability."""

import numpy as np

from geocalc.arrays import Flags, Floats, ranges, sums
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.lsq.analysis import Criteria, RowTests, limits
from geocalc.model.kinds import GEOGRAPHIC, ZENITHS, Kind
from geocalc.model.survey import PLAN, Survey
from geocalc.model.units import UP
from geocalc.results import AdjustmentSummary
from geocalc.results.reliability import Reliability

SAME_MARK = 0.03  # metres within which two points are taken for one mark
FEWEST_FOR_M0 = 4  # conditions: with fewer, a mistake spoils m0 so much that it can hardly stand out against it
MOST_NEAR = 50  # points that are held against each


def reliability_of(
    survey: Survey,
    tests: RowTests,
    criteria: Criteria,
    summary: AdjustmentSummary,
    sigma: Floats,
    places: Floats | None = None,
) -> Reliability:
    """Each row's test value, its smallest detectable mistake, and the effect of that on its points.

    The effect is the detectable mistake, times its share that goes into the coordinates, times its lever.
    `tests` and the a priori `sigma` cover all the survey's rows. Without `places` there is no effect to give.
    """
    rows = survey.observations
    bounds = limits(criteria, tests.testable, summary.redundancy or 0)
    scale = criteria.sigma or max(summary.m0 or 0.0, criteria.floor)
    test = detectable = effect = np.full(rows.size, np.nan)
    too_thin = not criteria.sigma and 0 < (summary.redundancy or 0) < FEWEST_FOR_M0
    if bounds and scale:
        test = tests.values(scale)
        detectable = tests.detectable(scale, bounds.mistake) / survey.small_units(rows)
        if places is not None:
            effect = detectable * _share_in_coordinates(survey, tests.redundancy, sigma) * _levers(survey, places)
    unchecked = rows.measured & (tests.blunder_weight == 0)
    return Reliability(
        statistic="w" if criteria.sigma else "tau",
        limit=bounds.test if bounds else None,
        test=test,
        detectable=detectable,
        effect=effect,
        unchecked=unchecked,
        twins=_twins(survey, unchecked, places) if places is not None and unchecked.any() else [],
        too_thin=too_thin,
    )


def _twins(survey: Survey, unchecked: Flags, places: Floats) -> list[tuple[int, int]]:
    """A mistyped target makes a new point, which nothing checks, on top of the one that was meant."""
    rows = survey.observations
    near = SAME_MARK / survey.units.metres
    lone = np.setdiff1d(rows.end[unchecked], np.append(rows.start, rows.end[rows.used & ~unchecked]))
    lone = lone[~np.isnan(places[lone, 0]) & ~survey.points.fixed[lone, PLAN]]
    along = places[:, :2] @ [np.cos(1.0), np.sin(1.0)]  # a line that no row of points is likely to cross squarely
    order = np.argsort(along)
    first = np.searchsorted(along[order], along[lone] - near)
    last = np.searchsorted(along[order], along[lone] + near)
    counts = np.minimum(last - first, MOST_NEAR)
    one = np.repeat(lone, counts)
    other = order[ranges(first, counts)]
    same = np.linalg.norm(np.nan_to_num(places[one] - places[other]), axis=1) < near
    same &= (other < one) | ~np.isin(other, lone)
    return list(zip(one[same].tolist(), other[same].tolist()))


def _share_in_coordinates(survey: Survey, redundancy: Floats, sigma: Floats) -> Floats:
    """Of a mistake: what goes neither into its v nor into the orientation of its set, 1 - r - p / [p]."""
    rows = survey.observations
    p = np.where(rows.measured & ~np.append(survey.sets.oriented, True)[rows.set], sigma**-2.0, 0.0)
    of_set = sums(rows.set + 1, p, len(survey.sets.line) + 1)[rows.set + 1]
    return np.maximum(1 - redundancy - p / np.where(of_set > 0, of_set, 1.0), 0.0)


def _levers(survey: Survey, places: Floats) -> Floats:
    """What turns an angle into a length across its sight; the longer leg, where it has two."""
    rows = survey.observations
    levers = np.where(rows.angular, plan_lengths(places.take(rows.start, 0), places.take(rows.end, 0)), 1.0)
    angles = np.flatnonzero(rows.kind == Kind.ANGLE)
    steep = np.flatnonzero(rows.are(*ZENITHS))
    behind = plan_lengths(places[rows.start[angles]], places[rows.back[angles]])
    levers[angles] = np.maximum(levers[angles], behind)
    levers[steep] = np.hypot(levers[steep], places[rows.end[steep], UP] - places[rows.start[steep], UP])
    if len(geographic := np.flatnonzero(rows.are(*GEOGRAPHIC))):
        from geocalc.model.crs import lengths_of_a_radian

        levers[geographic] = lengths_of_a_radian(survey.head, rows.kind[geographic], places[rows.start[geographic]])
    return levers
