"""Names the points that the observations do not determine, and says what each lacks."""

from collections import Counter

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.freedom import rigid_motions
from geocalc.geometry.graph import spanning_forest
from geocalc.geometry.involvement import touching
from geocalc.geometry.network import Network
from geocalc.geometry.start.frame import Frame
from geocalc.geometry.start.loci import Arc, Ray, solutions
from geocalc.geometry.start.ties import Ties
from geocalc.lsq.adjustment import Undetermined
from geocalc.model.errors import GeocalcError, nearest, together
from geocalc.model.observations import Kind
from geocalc.model.survey import Survey
from geocalc.model.units import to_book_axes
from geocalc.model.words import counted, listed

MOST_NAMED = 10
MOST_TRIALS = 30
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


def explain(survey: Survey, lost: Flags, places: Floats) -> GeocalcError:
    """`lost` are the (points, 3) undetermined coordinates; `places` holds those of the other points."""
    errors = []
    for axis in (0, 2):
        if lost[:, axis].any():
            errors += _explain_parts(survey, lost & (np.arange(3) // 2 == axis // 2), places, axis == 0)
    if len(errors) > MOST_NAMED:
        errors[MOST_NAMED:] = [GeocalcError(f"And {len(errors) - MOST_NAMED:,} more like these.")]
    return together([*errors, GeocalcError("With --skip-undetermined the rest is adjusted.")])


def _explain_parts(survey: Survey, lost: Flags, places: Floats, in_plan: bool) -> list[GeocalcError]:
    """One error for each group of lost points that hang together."""
    rows = survey.observations.take(survey.observations.used & touching(survey.observations, lost))
    is_lost, names = lost[:, 0] | lost[:, 2], survey.points.names
    start, end = np.tile(rows.start, 2), np.append(rows.end, np.where(rows.back < 0, rows.end, rows.back))
    inner = is_lost[start] & is_lost[end]
    part = spanning_forest(len(names), start[inner], end[inner]).root
    frame = None
    if in_plan:
        placed = np.flatnonzero(~is_lost & ~np.isnan(places[:, 0])).tolist()
        frame = Frame(Ties(survey), {point: complex(*places[point, :2]) for point in placed})
    errors: list[GeocalcError] = []
    for root in np.unique(part[is_lost]).tolist():
        if len(errors) > MOST_NAMED:
            errors.append(errors[-1])  # only counted
            continue
        members = np.flatnonzero(part == root).tolist()
        outer = (part[start] == root) != (part[end] == root)
        hinges = sorted({*start[outer].tolist(), *end[outer].tolist()} - set(members))
        special = (_special_cause(survey, point, frame) for point in members[:MOST_TRIALS]) if frame else ()
        errors.append(next(filter(None, special), None) or _lack(survey, members, hinges, in_plan))
    return errors


def _special_cause(survey: Survey, point: int, frame: Frame) -> GeocalcError | None:
    name, loci = survey.points.names[point], frame.loci(point)
    found = solutions(loci)
    if len(found) == 2:
        both = to_book_axes(np.array([[place.real, place.imag, 0] for place in found]), survey.head.axes)
        where = " and ".join(f"x {x:.3f}, y {y:.3f}" for x, y, _ in both)
        mend = f"Give rough coordinates of {name} under `points`, or measure once more to it."
        return survey.error_at_point(point, f"{name} has a twofold solution: {where}", mend)
    if len(loci) >= 2 and all(isinstance(locus, Arc) for locus in loci):
        message = f"{name} lies on the danger circle through its targets, where all places fit the directions"
        return survey.error_at_point(point, message, "Add a distance, or a target that is not on that circle.")
    rays = [locus for locus in loci if isinstance(locus, Ray)]
    if len(rays) == len(loci) and len({ray.origin for ray in rays}) >= 2:
        parallel = all(abs(np.sin(ray.bearing - rays[0].bearing)) < 1e-3 for ray in rays)
        message = f"the rays to {name} {'are parallel' if parallel else 'run apart'}, and never meet"
        return survey.error_at_point(point, message, "Check them, or add a ray from aside or a distance.")
    return None


def _lack(survey: Survey, members: list[int], hinges: list[int], in_plan: bool) -> GeocalcError:
    names, rows = survey.points.names, survey.observations
    who = listed([names[point] for point in members])
    if len(members) > 1 and not hinges:
        message = f"{who} hang on nothing: no observation ties them to the rest in {'plan' if in_plan else 'height'}"
        mend = f"Measure a connection, or fix {'two' if in_plan else 'one'} of them."
    elif len(members) > 1:
        message = f"{who} are not determined: they are tied too loosely, to {listed([names[k] for k in hinges])}"
        mend = "Add a direction or distance between them and the rest."
    else:
        mine = rows.used & ((rows.start == members[0]) | (rows.end == members[0]) | (rows.back == members[0]))
        has = listed([counted(count, Kind(kind).noun) for kind, count in Counter(rows.kind[mine].tolist()).items()])
        message = f"{who if in_plan else 'the height of ' + who} is not determined: it has only {has}"
        mend = "It needs two rays or distances from known points, or three directions to them."
    if not in_plan and hinges:
        mend = "Add a height difference or a zenith angle."
    for point in members[:MOST_NAMED]:
        if like := nearest(names[point], (name for k, name in enumerate(names) if k not in members[:MOST_NAMED])):
            mend += f" Or is {names[point]} a misspelling of {like}?"
            break
    return survey.error_at_point(members[0], message, mend)
