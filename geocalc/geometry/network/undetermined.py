"""Names the points that the observations do not determine, and says what each lacks."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, distinct
from geocalc.geometry.approximate import Unplaced, approximate, known_coordinates
from geocalc.geometry.approximate.effort import free_of_charge
from geocalc.geometry.equations.parameters import COORDINATE_BLOCK
from geocalc.geometry.involvement import involved_coordinates, touching
from geocalc.geometry.network.blocks import MOTIONS
from geocalc.geometry.network.defect import extent_of
from geocalc.geometry.network.model import Network
from geocalc.geometry.network.weak_figures import WeakFigures, twofold
from geocalc.geometry.plumb import is_plumb
from geocalc.graph import connected_parts, line_keys
from geocalc.lsq.adjustment import Undetermined
from geocalc.model.errors import GeocalcError, nearest, together
from geocalc.model.kinds import LEVELLINGS, SLOPES, ZENITHS, Kind
from geocalc.model.survey import HEIGHT, PLAN, Survey
from geocalc.model.units import NORTH, UP
from geocalc.model.words import counted, listed

MOST_NAMED = 10  # groups of points, in one error
MOST_TRIALS = 30  # sides, or points of a group, that are looked at
MOST_COMPARED = 5000  # names, in the search for a misspelling
AT_REST = 1e-6  # of the largest motion: a coordinate that moves less does not move


def loose_coordinates(network: Network, undetermined: Undetermined) -> Flags:
    """(points, 3): what moves unnoticed. In a free net that is whatever moves against its largest rigid part."""
    motion = network.unknowns.coordinates_of(undetermined.motion)
    least = AT_REST * np.abs(motion).max()
    loose = np.abs(motion) > least
    if network.datum_defect:
        for relative in _against_each_side(network, motion, network.state(undetermined.at).places):
            moving = np.abs(relative) > least
            fewer = 0 < moving.any(axis=1).sum() < loose.any(axis=1).sum()
            if fewer and not (moving & network.fixed).any():
                loose = moving
    loose[:, :2] = loose[:, :2].any(axis=1, keepdims=True)
    found: Flags = loose & network.adjusted
    return found


def _against_each_side(network: Network, motion: Floats, places: Floats) -> Iterator[Floats]:
    """For some of the net's sides: the motion, less the rigid one that fits that side and the fixed points."""
    table = network.survey.observations
    rows = table.take(table.used)
    rigid = network.unknowns.blocks[COORDINATE_BLOCK].motions(extent_of(places, network.involved))
    rigid = rigid.reshape(len(motion), 3, len(MOTIONS))
    fixed = np.flatnonzero(network.fixed.any(axis=1))
    for row in np.linspace(0, rows.size - 1, MOST_TRIALS).astype(int):
        side = np.append([rows.start[row], rows.end[row]], fixed)
        shares = np.linalg.lstsq(rigid[side].reshape(-1, len(MOTIONS)), motion[side].ravel())[0]
        yield motion - rigid @ shares


def lacks_observations(survey: Survey) -> bool:
    """Whether some points stay undetermined although nothing is contradicted. Then no mistake need be sought."""
    for book in (survey, _without_rough_coordinates(survey)):
        try:
            with free_of_charge():
                approximate(book, repair=False)
        except Unplaced as lost:
            return not lost.doubtful and (book is survey or not lost.twins)  # rough coordinates may choose a twin
        except GeocalcError:
            break
    return False


def _without_rough_coordinates(survey: Survey) -> Survey:
    return survey.with_points(given=known_coordinates(survey))


def explain(survey: Survey, lost: Unplaced) -> GeocalcError:
    """One error for each group of lost points that hang together: in plan, and then in height alone."""
    if survey.has_lone_stations:
        message = "the book holds no net: it has no coordinates or distances, and no point is seen from two stations"
        mend = "`geocalc station` adjusts each station by itself. For a resection, give the targets under `points`."
        return survey.source.error(message, mend=mend)
    heightless, placeable = _as_if_level(survey, lost)
    lost_in_plan = lost.coordinates[:, NORTH]
    lost_in_height = lost.coordinates[:, UP] & ~lost_in_plan
    errors: list[GeocalcError] = []
    count = 0
    for is_lost, in_plan in ((lost_in_plan, True), (lost_in_height, False)):
        if not is_lost.any():
            continue
        start, end = _lines_of(survey, is_lost, in_plan)
        inner = is_lost[start] & is_lost[end]
        part = connected_parts(len(is_lost), start[inner], end[inner])
        roots = distinct(part[is_lost])
        figures = WeakFigures(survey, is_lost, lost.places) if in_plan else None
        for root in roots[: MOST_NAMED - len(errors)].tolist():
            members = np.flatnonzero(part == root)
            leaving = (part[start] == root) != (part[end] == root)
            hinges = distinct(np.where(part[start] == root, end, start)[leaving])
            cause = _cause(survey, members, lost, figures)
            if not cause and heightless[members].any() and placeable[members].all():
                cause = _unreduced(survey, members)
            errors.append(cause or _lack(survey, members, hinges, in_plan))
        count += len(roots)
    if not errors:
        return survey.source.error("the net is not determined", mend="Check the names, and add observations.")
    if count > MOST_NAMED:
        errors.append(GeocalcError(f"And {count - MOST_NAMED:,} more like these."))
    if (survey.observations.used & ~touching(survey.observations, lost.coordinates)).any():
        errors.append(GeocalcError("With --skip-undetermined the rest is adjusted."))
    return together(errors)


def _lines_of(survey: Survey, points: Flags, in_plan: bool) -> tuple[Ints, Ints]:
    """The ends of the lines that touch these points in plan, or in height. An angle has two."""
    table = survey.observations
    coordinates = np.outer(points, [in_plan, in_plan, not in_plan])
    rows = table.take(table.used & touching(table, coordinates))
    second_ends = np.where(rows.back < 0, rows.end, rows.back)
    return np.tile(rows.start, 2), np.append(rows.end, second_ends)


def _cause(survey: Survey, members: Ints, lost: Unplaced, figures: WeakFigures | None) -> GeocalcError | None:
    """Where the group has observations enough, but in a figure that does not serve."""
    points = members.tolist()
    for point in sorted(points, key=lambda point: point not in lost.twins)[:MOST_TRIALS]:
        if places := lost.twins.get(point) or (figures and figures.twins(point)):
            return twofold(survey, point, places, [other for other in points if other != point])
    for point in points[:MOST_TRIALS]:
        if weakness := figures and figures.of(point):
            message, mend = weakness
            return survey.error_at_point(point, message.format(survey.points.names[point]), mend)
    return None


def _as_if_level(survey: Survey, lost: Unplaced) -> tuple[Flags, Flags]:
    """The lost ends of slope distances that have no zenith angle or levelling along them, and the points that would
    have their place in plan if those distances were horizontal."""
    rows = survey.observations
    ends = np.zeros(len(lost.coordinates), bool)
    lines = line_keys(rows.start, rows.end)
    bare = rows.used & rows.are(*SLOPES) & touching(rows, lost.coordinates)
    bare &= ~np.isin(lines, lines[rows.used & rows.are(*ZENITHS, *LEVELLINGS)])
    ends[rows.start[bare]] = ends[rows.end[bare]] = True
    ends &= lost.coordinates.all(axis=1)
    if not ends.any():
        return ends, ends
    level = survey.with_observations(kind=np.where(bare, Kind.DISTANCE, rows.kind))
    try:
        approximate(_without_rough_coordinates(level), repair=False)
    except Unplaced as still:
        return ends, ~still.coordinates[:, NORTH]
    except GeocalcError:
        return ends, np.zeros_like(ends)
    return ends, np.ones_like(ends)


def _unreduced(survey: Survey, members: Ints) -> GeocalcError:
    """Where the group has slope distances, and no heights by which to reduce them."""
    who = survey.listed(members)
    verb, whom = ("is", "it") if len(members) == 1 else ("are", "them")
    message = f"{who} {verb} not determined: a slope distance places {whom} only with a height, and that is lacking"
    mend = "Add zenith angles or height differences. Distances that are horizontal go under `distances`."
    return survey.error_at_point(int(members[0]), message, mend)


def _lack(survey: Survey, members: Ints, hinges: Ints, in_plan: bool) -> GeocalcError:
    """Where the group has too few observations. `hinges` are the points by which it hangs on the rest."""
    first = int(members[0])
    who = survey.listed(members)
    if len(members) > 1 and not len(hinges):
        message = f"{who} hang on nothing: no observation ties them to the rest in {'plan' if in_plan else 'height'}"
        mend = f"Measure a connection, or fix {'two' if in_plan else 'one'} of them."
    elif len(members) > 1:
        who = who if in_plan else f"the heights of {who}"
        message = f"{who} are not determined: they are tied too loosely, to {survey.listed(hinges)}"
        mend = "Add directions or distances among them, or to the rest; if there are enough, give rough coordinates."
    else:
        message = f"{who if in_plan else 'the height of ' + who} is not determined: it has only "
        message += _observations_of(survey, first, in_plan)
        mend = "It needs two rays or distances from known points, or one of each, or three directions to them. "
        mend += "A ray counts only if its set has a known target too."
    if not in_plan and (len(hinges) or len(members) == 1):
        mend = "Add a height difference or a zenith angle."
        rows = survey.observations
        if (rows.used & is_plumb(rows) & ((rows.start == first) | (rows.end == first))).any():
            mend = "A plumb sight needs a slope distance or a height difference, and must point the right way."
    doubt = _misspelling(survey, members, hinges) or _idle_control(survey, in_plan)
    return survey.error_at_point(first, message, _unfixed(survey, members, in_plan) + mend + doubt)


def _unfixed(survey: Survey, members: Ints, in_plan: bool) -> str:
    """For a lone point with coordinates, or a book with coordinates that fixes none."""
    points = survey.points
    part = PLAN if in_plan else HEIGHT
    placed = points.listed[members] & ~np.isnan(points.given[members, NORTH if in_plan else UP])
    if placed.any() and (len(members) == 1 or not points.fixed[:, part].any()):
        return "Coordinates count as approximate without `fixed: true`. "
    return ""


def _idle_control(survey: Survey, in_plan: bool) -> str:
    """A hint, if there are fixed points that nothing observes."""
    idle = survey.points.fixed[:, PLAN if in_plan else HEIGHT] & ~involved_coordinates(survey).any(axis=1)
    names = survey.listed(np.flatnonzero(idle))
    return f" Or is a name mistyped? Nothing observes the fixed {names}." if names else ""


def _observations_of(survey: Survey, point: int, in_plan: bool) -> str:
    rows = survey.observations
    mine = rows.used & ((rows.start == point) | (rows.end == point) | (rows.back == point))
    kinds = Counter(rows.kind[mine & (rows.in_plan if in_plan else rows.in_height)].tolist())
    return listed([counted(count, Kind(kind).noun) for kind, count in kinds.items()])


def _misspelling(survey: Survey, members: Ints, hinges: Ints) -> str:
    """Fixed points that nothing observes are the likeliest to be meant. In a large net, only near ones besides."""
    names = survey.points.names
    rows = survey.observations
    others = np.ones(len(names), bool)
    if len(names) > MOST_COMPARED:
        near = np.isin(rows.start, hinges) | np.isin(rows.end, hinges)
        others = np.bincount(np.append(rows.start[near], rows.end[near]), minlength=len(names)) > 0
    mentions = np.bincount(np.append(rows.start, rows.end), minlength=len(names))
    others[members] = False
    for candidates in (survey.points.listed & (mentions == 0), others):
        for point in members[np.argsort(mentions[members], kind="stable")][:MOST_NAMED]:
            unseen = candidates.copy()  # a point cannot be one that it was measured to
            unseen[rows.end[rows.start == point]] = unseen[rows.start[rows.end == point]] = False
            if like := nearest(names[point], [names[k] for k in np.flatnonzero(unseen)[:MOST_COMPARED]]):
                return f" Or is {names[point]} a misspelling of {like}?"
    return ""
