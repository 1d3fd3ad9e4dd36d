"""Takes out what the surveyor did again to correct it: a false start at a station, and a shot that was repeated."""

import math
from collections import Counter
from itertools import pairwise

from geocalc.formats.instruments.job import Circle, Job, Origin, Shot
from geocalc.formats.instruments.shots import (
    LENGTHS_APART,
    OTHER_POINT,
    are_other_features,
    height_difference,
    in_both_faces,
    level_length,
    polar,
    same_direction,
)

RETAKEN = "shot again"
REPEATABLE = 0.015  # metres between two shots to a pole that stood on the same spot
REPEATABLE_PER_METRE = 1e-4
OTHER_FEATURE = 0.1  # metres, beyond which a shot with another code is another point
HEIGHT_CHANGED = 0.005  # metres


def drop_retaken(job: Job) -> None:
    """Takes the corrected shots and the false starts out of the job."""
    marks = marks_of(job)
    known = _known_points(job)
    for _, circle in job.circles:
        _drop_corrected(job, circle, marks, known)
    for (station, circle), (next_station, next_circle) in pairwise(job.circles):
        same_station = station.name == next_station.name
        if same_station and station.name:
            _drop_done_again(job, circle, next_circle, marks)
        if _is_false_start(circle, next_circle, same_station):
            _drop(job, circle, {0}, "false starts")


def _drop(job: Job, circle: Circle, numbers: set[int], reason: str) -> None:
    for number in sorted(numbers):
        job.skip(reason, circle.shots[number].line)
    circle.shots = [shot for number, shot in enumerate(circle.shots) if number not in numbers]


def _drop_done_again(job: Job, circle: Circle, following: Circle, marks: set[str]) -> None:
    """The same points, shot again from the same station after its height or its backsight was put right."""
    again = {shot.target: shot for shot in following.shots if shot.target not in marks}
    if in_both_faces(circle) - marks or circle.first_target != following.first_target:
        return
    zero, next_zero = ((one.backsight or one.shots[0]).direction for one in (circle, following))
    if zero is None or next_zero is None:
        return
    turned = set()
    raised = set()
    for number, earlier in enumerate(circle.shots):
        shot = again.get(earlier.target)
        if shot is None or shot.direction is None or earlier.target == circle.first_target:
            continue
        shot = shot._replace(direction=shot.direction - next_zero + zero)
        if _corrects_height(earlier, shot):
            raised.add(number)
        elif _lengths_agree(earlier, shot) and not same_direction(earlier, shot):
            turned.add(number)
    shared = sum(shot.target in again for shot in circle.shots)
    _drop(job, circle, raised | (turned if len(turned) > 1 and 2 * len(turned) > shared else set()), RETAKEN)


def _lengths_agree(shot: Shot, other: Shot) -> bool:
    length = level_length(shot)
    other_length = level_length(other)
    return length is not None and other_length is not None and abs(length - other_length) <= LENGTHS_APART


def marks_of(job: Job) -> set[str]:
    """The points that are more than detail: keyed ones, stations and backsights."""
    return _known_points(job) | {circle.backsight.target for _, circle in job.circles if circle.backsight}


def _known_points(job: Job) -> set[str]:
    keyed = {stated.name for stated in job.stated if stated.origin == Origin.KEYED}
    return keyed | {station.name for station in job.stations if station.name}


def _is_false_start(circle: Circle, following: Circle, same_station: bool) -> bool:
    """The backsight alone was shot, once. Then the set-up was begun again, and the backsight shot anew."""
    if len(circle.shots) != 1:
        return False
    shot = circle.shots[0]
    again = following.shots[0]
    if shot.target != circle.first_target or again.target != following.first_target or shot.reverse != again.reverse:
        return False
    same_backsight = shot.target == again.target
    if level_length(shot) is None or level_length(again) is None or not (same_backsight or circle.backsight):
        return False
    return same_station + same_backsight + _lengths_agree(shot, again) >= 2  # one of the three may have been wrong


def _drop_corrected(job: Job, circle: Circle, marks: set[str], known: set[str]) -> None:
    for_the_net = in_both_faces(circle)
    counts = Counter(shot.target for shot in circle.shots)
    latest: dict[str, int] = {}
    dropped = set()
    for number, shot in enumerate(circle.shots):
        before = latest.get(shot.target)
        latest[shot.target] = number
        if before is None or shot.target in for_the_net or not shot.target:
            continue
        earlier = circle.shots[before]
        at_once = before == number - 1
        orients = shot.target == circle.first_target
        # A later shot to a known backsight is a check, and more likely than the first to have the wrong height.
        replaces = job.overwrites and circle.backsight is not None and shot.target not in known
        if (at_once or not orients or replaces) and _corrects_height(earlier, shot):
            dropped.add(before)
        elif job.overwrites and shot.target not in marks and (at_once or not orients):
            # A name that stands on a whole run of shots was not advanced, and corrects nothing.
            reach = math.inf if at_once and counts[shot.target] == 2 else OTHER_POINT
            reach = min(reach, OTHER_FEATURE) if are_other_features(earlier, shot) else reach
            if repeatable(shot) < _apart(earlier, shot) < reach:
                dropped.add(before)
    _drop(job, circle, dropped, RETAKEN)


def repeatable(shot: Shot) -> float:
    """How far, in metres, a second shot to the same detail may fall from the first."""
    return REPEATABLE + REPEATABLE_PER_METRE * (level_length(shot) or 0.0)


def _corrects_height(earlier: Shot, shot: Shot) -> bool:
    """The prism stayed where it was, and only the height that was keyed for it, or for the instrument, changed."""
    keyed = (shot.instrument_height - shot.target_height) - (earlier.instrument_height - earlier.target_height)
    rise = height_difference(shot)
    earlier_rise = height_difference(earlier)
    place = polar(shot)
    earlier_place = polar(earlier)
    if rise is None or earlier_rise is None or place is None or earlier_place is None:
        return False
    prism_rose = rise - earlier_rise - keyed
    same_place = abs(place - earlier_place) <= LENGTHS_APART
    return same_place and abs(keyed) > HEIGHT_CHANGED and abs(prism_rose) < abs(keyed) / 4


def _apart(earlier: Shot, shot: Shot) -> float:
    """The distance between the points that two shots give; NaN if either gives none."""
    place = polar(shot)
    earlier_place = polar(earlier)
    if place is None or earlier_place is None:
        return math.nan
    rise = height_difference(shot)
    earlier_rise = height_difference(earlier)
    higher = 0.0 if rise is None or earlier_rise is None else rise - earlier_rise
    return math.hypot(abs(place - earlier_place), higher)
