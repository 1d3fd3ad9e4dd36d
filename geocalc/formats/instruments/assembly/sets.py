"""Parts the shots of each circle into sets of directions, so that afterwards a circle is one set."""

import math

from geocalc.formats.instruments.job import Circle, Job, Shot, Use
from geocalc.formats.instruments.shots import same_direction
from geocalc.model.angles import positive

MOST_READINGS = 100  # of one target in a set, beyond which its faces are no longer counted


def find_sets(job: Job) -> None:
    """Replaces each circle of the job by its sets."""
    for station in job.stations:
        station.circles = [one for circle in station.circles if circle.shots for one in _sets(job, circle)]


def _sets(job: Job, circle: Circle) -> list[Circle]:
    """A set ends when a target comes back after both its faces were read, or at another reading."""
    sets = [Circle([], circle.backsight, circle.orientation)]
    readings: dict[str, list[Shot]] = {}  # of each target in the set in hand
    for number, shot in enumerate(circle.shots):
        if shot.direction is not None:
            earlier = readings.get(shot.target, [])
            shot = _beside(shot, earlier)
            complete = _is_complete(earlier, shot)
            turned = bool(earlier) and not same_direction(shot, earlier[0])
            if turned and len(sets) == 1 and _is_failed_check(circle, number):
                sets[-1].shots.append(shot._replace(use=~Use.DIRECTION))
                continue
            if turned and not complete:
                text = "a target comes back at another reading, so the circle is taken as reset and a new set begins."
                job.warn(text, shot.line)
            if turned or (complete and len(readings) > 1):
                sets.append(Circle([], None, None if turned else sets[-1].orientation))
                readings = {}
            readings.setdefault(shot.target, []).append(shot)
        sets[-1].shots.append(shot)
    if len(sets) > 1 and len(readings) == 1 and _closes(sets[-2], next(iter(readings.values()))[0]):
        closing = sets.pop()
        sets[-1].shots += closing.shots
    backsight = circle.backsight
    if backsight and not any(shot.target == backsight.target and shot.direction is not None for shot in circle.shots):
        sets[0].shots.insert(0, backsight._replace(setting=True))
    return sets


def _is_failed_check(circle: Circle, number: int) -> bool:
    """The backsight comes back at another reading, but no new set follows: the collector kept its orientation."""
    later = circle.shots[number + 1 :]
    if circle.shots[number].target != circle.first_target or (later and not circle.backsight):
        return False
    others = {shot.target for shot in circle.shots[:number]} - {circle.first_target}
    return bool(others) and not any(shot.target in others or shot.reverse for shot in later)


def _is_complete(earlier: list[Shot], shot: Shot) -> bool:
    """Whether the earlier readings of this shot's target have both faces, so that it begins another round."""
    reverse = sum(reading.reverse for reading in earlier) if len(earlier) < MOST_READINGS else 0
    direct = len(earlier) - reverse
    return direct > 0 and reverse >= (direct if shot.reverse else 1)


def _closes(circle: Circle, shot: Shot) -> bool:
    """A closing check on one of a set's targets is no set of its own."""
    first = next((other for other in circle.shots if other.target == shot.target and other.direction is not None), None)
    return first is not None and same_direction(shot, first)


def _beside(shot: Shot, earlier: list[Shot]) -> Shot:
    """Some files do not say the face, and some have already taken the half circle off face II."""
    if not earlier or shot.direction is None or (shot.zenith is not None and shot.reverse == earlier[0].reverse):
        return shot
    flipped = shot._replace(direction=positive(shot.direction + math.pi), reverse=not earlier[0].reverse)
    return flipped if same_direction(flipped, earlier[0]) else shot
