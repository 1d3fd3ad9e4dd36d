"""Names the points that the observations do not determine, and says what each lacks."""

from collections import Counter

import numpy as np

from geocalc.arrays import Flags, Ints, distinct
from geocalc.geometry.faults import Faults, twofold
from geocalc.geometry.freedom import rigid_motions
from geocalc.geometry.graph import spanning_forest
from geocalc.geometry.involvement import involved_coordinates, touching
from geocalc.geometry.network import Network
from geocalc.geometry.start import Unplaced, approximate, known_coordinates
from geocalc.lsq.adjustment import Undetermined
from geocalc.model.errors import GeocalcError, nearest, together
from geocalc.model.observations import Kind
from geocalc.model.survey import HEIGHT, PLAN, Survey
from geocalc.model.words import counted, listed

MOST_NAMED = 10
MOST_TRIALS = 30
MOST_COMPARED = 5000  # names, in the search for a misspelling
AT_REST = 1e-6  # of the largest motion


def loose_coordinates(network: Network, undetermined: Undetermined) -> Flags:
    """(points, 3): what moves unnoticed. In a free net that is whatever moves against its largest rigid part."""
    motion = np.zeros(network.known.shape)
    motion[network.unknown] = undetermined.motion[network.leading :]
    least = AT_REST * np.abs(motion).max()
    loose = np.abs(motion) > least
    if network.freedom:
        rows = network.survey.observations.take(network.survey.observations.used)
        rigid = rigid_motions(network.state(undetermined.at), network.involved)[: motion.size].reshape(
            len(motion), 3, -1
        )
        for row in np.linspace(0, rows.size - 1, MOST_TRIALS).astype(int):
            side = np.append([rows.start[row], rows.end[row]], np.flatnonzero(network.fixed.any(axis=1)))
            share = np.linalg.lstsq(rigid[side].reshape(-1, rigid.shape[2]), motion[side].ravel())[0]
            moving = np.abs(motion - rigid @ share) > least
            if 0 < moving.any(axis=1).sum() < loose.any(axis=1).sum() and not (moving & network.fixed).any():
                loose = moving
    loose[:, :2] = loose[:, :2].any(axis=1, keepdims=True)
    found: Flags = loose & network.unknown
    return found


def lacks_observations(survey: Survey) -> bool:
    """Whether some points stay undetermined although nothing is contradicted. Then no mistake need be sought."""
    bare = survey._replace(points=survey.points._replace(given=known_coordinates(survey)))
    for book in (survey, bare):
        try:
            approximate(book, mend=False)
        except Unplaced as lost:
            return not lost.doubtful and (book is survey or not lost.twins)  # rough coordinates may choose a twin
        except GeocalcError:
            break
    return False


def explain(survey: Survey, lost: Unplaced) -> GeocalcError:
    """One error for each group of lost points that hang together: in plan, and then in height alone."""
    if survey.has_lone_stations:
        message = "the book holds no net: it has no coordinates or distances, and no point is seen from two stations"
        mend = "`geocalc station` adjusts each station by itself. For a resection, give the targets under `points`."
        return survey.source.error(message, mend=mend)
    heightless, placeable = _as_if_level(survey, lost)
    in_plan, in_height = lost.coordinates[:, 0], lost.coordinates[:, 2] & ~lost.coordinates[:, 0]
    errors: list[GeocalcError] = []
    count = 0
    for is_lost, axes in ((in_plan, [True, True, False]), (in_height, [False, False, True])):
        if not is_lost.any():
            continue
        rows = survey.observations.take(
            survey.observations.used & touching(survey.observations, np.outer(is_lost, axes))
        )
        start, end = np.tile(rows.start, 2), np.append(rows.end, np.where(rows.back < 0, rows.end, rows.back))
        inner = is_lost[start] & is_lost[end]
        part = spanning_forest(len(is_lost), start[inner], end[inner]).root
        roots, faults = distinct(part[is_lost]), Faults(survey, is_lost, lost.places) if axes[0] else None
        for root in roots[: MOST_NAMED - len(errors)].tolist():
            members, outer = np.flatnonzero(part == root), (part[start] == root) != (part[end] == root)
            hinges = distinct(np.where(part[start] == root, end, start)[outer])
            cause = _cause(survey, members, lost, faults)
            if not cause and heightless[members].any() and placeable[members].all():
                cause = _unreduced(survey, members)
            errors.append(cause or _lack(survey, members, hinges, axes[0]))
        count += len(roots)
    if count > MOST_NAMED:
        errors.append(GeocalcError(f"And {count - MOST_NAMED:,} more like these."))
    rest = survey.observations.used & ~touching(survey.observations, lost.coordinates)
    if not errors:
        return survey.source.error("the net is not determined", mend="Check the names, and add observations.")
    return together(errors + [GeocalcError("With --skip-undetermined the rest is adjusted.")] * bool(rest.any()))


def _cause(survey: Survey, members: Ints, lost: Unplaced, faults: Faults | None) -> GeocalcError | None:
    """Where the group has observations enough, but in a figure that does not serve."""
    points = members.tolist()
    for point in sorted(points, key=lambda point: point not in lost.twins)[:MOST_TRIALS]:
        if places := lost.twins.get(point) or (faults and faults.twins(point)):
            return twofold(survey, point, places, [other for other in points if other != point])
    for point in points[:MOST_TRIALS]:
        if fault := faults and faults.of(point):
            return survey.error_at_point(point, fault[0].format(survey.points.names[point]), fault[1])
    return None


def _as_if_level(survey: Survey, lost: Unplaced) -> tuple[Flags, Flags]:
    """The lost ends of slope distances that have no zenith angle or levelling along them, and the points that would
    have their place in plan if those distances were horizontal."""
    rows, ends = survey.observations, np.zeros(len(lost.coordinates), bool)
    lines = np.minimum(rows.start, rows.end) * len(ends) + np.maximum(rows.start, rows.end)
    bare = rows.used & rows.are(Kind.SLOPE) & touching(rows, lost.coordinates)
    bare &= ~np.isin(lines, lines[rows.used & rows.are(Kind.ZENITH, Kind.LEVELLING)])
    ends[rows.start[bare]] = ends[rows.end[bare]] = True
    ends &= lost.coordinates.all(axis=1)
    if not ends.any():
        return ends, ends
    level = survey.with_observations(kind=np.where(bare, Kind.DISTANCE, rows.kind))
    try:
        approximate(level._replace(points=level.points._replace(given=known_coordinates(level))), mend=False)
    except Unplaced as still:
        return ends, ~still.coordinates[:, 0]
    except GeocalcError:
        return ends, np.zeros_like(ends)
    return ends, np.ones_like(ends)


def _unreduced(survey: Survey, members: Ints) -> GeocalcError:
    who = listed([survey.points.names[point] for point in members])
    verb, whom = ("is", "it") if len(members) == 1 else ("are", "them")
    message = f"{who} {verb} not determined: a slope distance places {whom} only with a height, and that is lacking"
    mend = "Add zenith angles or height differences. Distances that are horizontal go under `distances`."
    return survey.error_at_point(int(members[0]), message, mend)


def _lack(survey: Survey, members: Ints, hinges: Ints, in_plan: bool) -> GeocalcError:
    names, first = survey.points.names, int(members[0])
    who = listed([names[point] for point in members])
    if len(members) > 1 and not len(hinges):
        message = f"{who} hang on nothing: no observation ties them to the rest in {'plan' if in_plan else 'height'}"
        mend = f"Measure a connection, or fix {'two' if in_plan else 'one'} of them."
    elif len(members) > 1:
        who = who if in_plan else f"the heights of {who}"
        message = f"{who} are not determined: they are tied too loosely, to {listed([names[k] for k in hinges])}"
        mend = "Add directions or distances among them, or to the rest; if there are enough, give rough coordinates."
    else:
        message = f"{who if in_plan else 'the height of ' + who} is not determined: it has only "
        message += _observations_of(survey, first, in_plan)
        mend = "It needs two rays or distances from known points, or one of each, or three directions to them. "
        mend += "A ray counts only if its set has a known target too."
    if not in_plan and (len(hinges) or len(members) == 1):
        mend = "Add a height difference or a zenith angle."
    doubt = _misspelling(survey, members, hinges) or _idle_control(survey, in_plan)
    return survey.error_at_point(first, message, _unfixed(survey, members, in_plan) + mend + doubt)


def _unfixed(survey: Survey, members: Ints, in_plan: bool) -> str:
    """For a lone point with coordinates, or a book with coordinates that fixes none."""
    points, part = survey.points, PLAN if in_plan else HEIGHT
    placed = points.listed[members] & ~np.isnan(points.given[members, 2 * part])
    if placed.any() and (len(members) == 1 or not points.fixed[:, part].any()):
        return "Coordinates count as approximate without `fixed: true`. "
    return ""


def _idle_control(survey: Survey, in_plan: bool) -> str:
    idle = survey.points.fixed[:, PLAN if in_plan else HEIGHT] & ~involved_coordinates(survey).any(axis=1)
    names = listed([survey.points.names[point] for point in np.flatnonzero(idle)])
    return f" Or is a name mistyped? Nothing observes the fixed {names}." if names else ""


def _observations_of(survey: Survey, point: int, in_plan: bool) -> str:
    rows = survey.observations
    mine = rows.used & ((rows.start == point) | (rows.end == point) | (rows.back == point))
    kinds = Counter(rows.kind[mine & (rows.in_plan if in_plan else rows.in_height)].tolist())
    return listed([counted(count, Kind(kind).noun) for kind, count in kinds.items()])


def _misspelling(survey: Survey, members: Ints, hinges: Ints) -> str:
    """Fixed points that nothing observes are the likeliest to be meant. In a large net, only near ones besides."""
    names, rows = survey.points.names, survey.observations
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
