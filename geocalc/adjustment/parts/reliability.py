"""How large a mistake could go unnoticed in each observation, and what it would do: Baarda's reliability."""

import numpy as np

from geocalc.arrays import Flags, Floats, ranges, sums
from geocalc.geometry.surfaces.base import Plane
from geocalc.lsq.analysis import Criteria, RowTests, limits
from geocalc.model.kinds import ZENITHS, Kind
from geocalc.model.survey import PLAN, Survey
from geocalc.results import AdjustmentSummary
from geocalc.results.reliability import Reliability

SAME_MARK = 0.03  # metres
MOST_NEAR = 50  # points that are held against each


def reliability_of(
    survey: Survey,
    tests: RowTests,
    criteria: Criteria,
    summary: AdjustmentSummary,
    sigma: Floats,
    places: Floats | None = None,
) -> Reliability:
    """`tests` and the a priori `sigma` cover all the survey's rows. Without `places` there is no effect to give."""
    rows, bounds = survey.observations, limits(criteria, tests.testable, summary.redundancy or 0)
    scale = criteria.sigma or max(summary.m0 or 0.0, criteria.floor)
    test = detectable = effect = np.full(rows.size, np.nan)
    if bounds and scale:
        test = tests.values(scale)
        detectable = tests.detectable(scale, bounds.mistake) / survey.small_units(rows)
        if places is not None:
            effect = detectable * _share_in_coordinates(survey, tests.redundancy, sigma) * _levers(survey, places)
    unchecked = rows.measured & (tests.blunder_weight == 0)
    twins = _twins(survey, unchecked, places) if places is not None and unchecked.any() else []
    limit = bounds and bounds.test
    return Reliability("w" if criteria.sigma else "tau", limit, test, detectable, effect, unchecked, twins)


def _twins(survey: Survey, unchecked: Flags, places: Floats) -> list[tuple[int, int]]:
    """A mistyped target makes a new point, which nothing checks, on top of the one that was meant."""
    rows, near = survey.observations, SAME_MARK / survey.units.metres
    lone = np.setdiff1d(rows.end[unchecked], np.append(rows.start, rows.end[rows.used & ~unchecked]))
    lone = lone[~np.isnan(places[lone, 0]) & ~survey.points.fixed[lone, PLAN]]
    along = places[:, :2] @ [np.cos(1.0), np.sin(1.0)]  # a line that no row of points is likely to cross squarely
    order = np.argsort(along)
    first, last = (np.searchsorted(along[order], along[lone] + side * near) for side in (-1, 1))
    counts = np.minimum(last - first, MOST_NEAR)
    one, other = np.repeat(lone, counts), order[ranges(first, counts)]
    same = np.linalg.norm(np.nan_to_num(places[one] - places[other]), axis=1) < near
    same &= (other < one) | ~np.isin(other, lone)
    return list(zip(one[same].tolist(), other[same].tolist()))


def _share_in_coordinates(survey: Survey, redundancy: Floats, sigma: Floats) -> Floats:
    """Of a mistake: what goes neither into its v nor into the orientation of its set."""
    rows = survey.observations
    p = np.where(rows.measured & ~np.append(survey.sets.oriented, True)[rows.set], sigma**-2.0, 0.0)
    of_set = sums(rows.set + 1, p, len(survey.sets.line) + 1)[rows.set + 1]
    return np.maximum(1 - redundancy - p / np.where(of_set > 0, of_set, 1.0), 0.0)


def _levers(survey: Survey, places: Floats) -> Floats:
    """What turns an angle into a length across its sight; the longer leg, where it has two."""
    rows = survey.observations
    north, east = (places[rows.end, axis] - places[rows.start, axis] for axis in (0, 1))
    levers = np.where(rows.angular, np.hypot(north, east), 1.0)
    angles, steep = np.flatnonzero(rows.kind == Kind.ANGLE), np.flatnonzero(rows.are(*ZENITHS))
    behind = Plane().sight(places[rows.start[angles]], places[rows.back[angles]]).length
    levers[angles] = np.maximum(levers[angles], behind)
    levers[steep] = np.hypot(levers[steep], places[rows.end[steep], 2] - places[rows.start[steep], 2])
    return levers


def missing_check(survey: Survey, places: Floats, m: Floats, scaled: bool) -> str:
    """A measurement that would check a net without redundancy where it is weakest. `m` is (points, 3)."""
    rows, names = survey.observations.take(survey.observations.used), survey.points.names
    in_plan = bool(np.nan_to_num(m[:, :2]).any())
    errors = np.hypot(m[:, 0], m[:, 1]) if in_plan else m[:, 2]
    if np.isnan(errors).all():
        return ""
    weakest = int(np.nanargmax(np.round(errors, 7)))
    others = ~np.isnan(errors)
    others[weakest] = False
    joining = rows.take(~rows.angular if in_plan and scaled else np.ones(rows.size, bool))
    fresh = others.copy()
    fresh[joining.end[joining.start == weakest]] = fresh[joining.start[joining.end == weakest]] = False
    if not others.any():
        return ""
    candidates = np.flatnonzero(fresh if fresh.any() else others)
    if in_plan:  # the best known point, and of equals the nearest
        apart = np.hypot(*(places[candidates, :2] - places[weakest, :2]).T)
        other = candidates[np.lexsort((apart, np.round(errors[candidates], 7)))[0]]
    else:  # a free line is weakest at both its ends
        ranks = np.round(errors[candidates], 7)
        other = candidates[np.argmin(ranks) if ranks.min() == 0 else np.argmax(ranks)]
    what = "levelling" if not in_plan else "distance" if scaled else "direction"
    return f"a {'second ' * (not fresh.any())}{what} from {names[weakest]} to {names[other]}"
