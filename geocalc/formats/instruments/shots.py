"""From a total station's shots to sets of directions, and to one distance and zenith angle for each target."""

import math

from geocalc.formats.instruments.job import Circle, Job, Shot
from geocalc.model.angles import positive, signed

ANGLES_APART = math.radians(3 / 60)  # more than collimation explains
ACROSS = 0.01  # metres by which a hand-held prism may stand aside
LENGTHS_APART = 0.05
OTHER_POINT = 0.5
EARTH, REFRACTION = 6_381_000.0, 0.13

Round = dict[str, list[Shot]]  # one set: the readings of each target, in face I


def in_face_one(shot: Shot) -> Shot:
    """With its angles as face I would read them. A level distance and a rise become a slope and a zenith angle."""
    zenith, slope, reverse = shot.zenith, shot.slope, shot.reverse
    if zenith is not None:
        zenith, reverse = abs(signed(zenith)), signed(zenith) < 0
    elif shot.rise is not None and shot.horizontal is not None:
        zenith, slope = math.atan2(shot.horizontal, shot.rise), math.hypot(shot.horizontal, shot.rise)
    elif shot.rise is not None and slope is not None and abs(shot.rise) < slope:
        zenith = math.acos(shot.rise / slope)
    direction = None if shot.direction is None else positive(shot.direction + math.pi * reverse)
    return shot._replace(direction=direction, zenith=zenith, slope=slope, reverse=reverse)


def level_length(shot: Shot) -> float | None:
    """At the mean height of its two ends."""
    if shot.slope is None or shot.zenith is None:
        return shot.horizontal
    return shot.slope * math.sin(shot.zenith - (1 - REFRACTION) * shot.slope * math.sin(shot.zenith) / (2 * EARTH))


def height_difference(shot: Shot) -> float | None:
    """From mark to mark, without curvature."""
    if shot.zenith is None or (shot.slope is None and (shot.horizontal is None or math.sin(shot.zenith) < 1e-6)):
        return None
    slope = shot.slope or (shot.horizontal or 0.0) / math.sin(shot.zenith)
    return slope * math.cos(shot.zenith) + shot.instrument_height - shot.target_height


def _angles_agree(gap: float, shot: Shot) -> bool:
    return abs(signed(gap)) <= ANGLES_APART + ACROSS / max(shot.slope or shot.horizontal or math.inf, 1.0)


def is_other_point(shot: Shot, earlier: Shot, same_circle: bool) -> bool:
    """Whether a name has been used again, at one station, for a point that lies elsewhere."""
    if math.dist(shot.stored[:2], earlier.stored[:2]) > OTHER_POINT and level_length(shot) and level_length(earlier):
        return True
    first, second = level_length(earlier), level_length(shot)
    if first is None or second is None or abs(first - second) <= LENGTHS_APART:
        return False
    turn = (shot.direction or 0.0) - (earlier.direction or 0.0)
    return abs(first - second) > OTHER_POINT or (same_circle and not _angles_agree(turn, shot))


def rounds(job: Job, circle: Circle) -> list[Round]:
    """A set ends when a target comes back after both its faces were read, or at another reading."""
    found: list[Round] = [{}]
    for shot in circle.shots:
        if shot.direction is None:
            continue
        earlier = found[-1].get(shot.target, [])
        shot = _beside(shot, earlier)
        reversed_ = sum(reading.reverse for reading in earlier) if len(earlier) < 100 else 0
        direct = len(earlier) - reversed_
        complete = direct > 0 and reversed_ >= (direct if shot.reverse else 1)
        turned = bool(earlier) and not _same_direction(shot, earlier[0])
        if turned and not complete:
            text = "a target comes back at another reading, so the circle is taken as reset and a new set begins."
            job.warn(text, shot.line)
        if turned or (complete and len(found[-1]) > 1):
            found.append({})
        found[-1].setdefault(shot.target, []).append(shot)
    if len(found) > 1 and len(found[-1]) == 1:  # a closing check is no set of its own
        ((target, readings),) = found[-1].items()
        if target in found[-2] and _same_direction(readings[0], found[-2][target][0]):
            found[-2][target] += found.pop()[target]
    backsight = circle.backsight
    if backsight and found[0] and not any(backsight.target in round_ for round_ in found):
        found[0] = {backsight.target: [backsight]} | found[0]
    return [round_ for round_ in found if round_]


def _same_direction(shot: Shot, other: Shot) -> bool:
    return _angles_agree((shot.direction or 0.0) - (other.direction or 0.0), shot)


def _beside(shot: Shot, earlier: list[Shot]) -> Shot:
    """Some files do not say the face, and some have already taken the half circle off face II."""
    if not earlier or shot.direction is None or (shot.zenith is not None and shot.reverse == earlier[0].reverse):
        return shot
    flipped = shot._replace(direction=positive(shot.direction + math.pi), reverse=not earlier[0].reverse)
    return flipped if _same_direction(flipped, earlier[0]) else shot


def sights(job: Job, shots: list[Shot]) -> list[list[list[Shot]]]:
    """The shots that may be averaged, in layers in each of which a target occurs once.

    A target comes again in a further layer if it had another height there, or readings that lie far off.
    """
    groups: dict[str, list[list[Shot]]] = {}
    for shot in shots:
        if (shot.zenith, shot.slope, shot.horizontal) == (None, None, None):
            continue
        known = groups.setdefault(shot.target, [])
        alike = [group for group in known[-8:] if _same_heights(shot, group[0])]
        group = next((group for group in alike if _same_sight(shot, group[0]) and _same_sight(shot, group[-1])), None)
        if group is not None:
            group.append(shot)
            continue
        if alike:
            job.warn("a distance or zenith angle lies far from the earlier ones, and is kept apart.", shot.line)
        known.append([shot])
    layers: list[list[list[Shot]]] = []
    for known in groups.values():
        for number, group in enumerate(known):
            if number == len(layers):
                layers.append([])
            layers[number].append(group)
    return layers


def _same_heights(shot: Shot, other: Shot) -> bool:
    return (shot.instrument_height, shot.target_height) == (other.instrument_height, other.target_height)


def _same_sight(shot: Shot, other: Shot) -> bool:
    if shot.zenith is not None and other.zenith is not None and not _angles_agree(shot.zenith - other.zenith, shot):
        return False
    lengths = ((shot.slope, other.slope), (shot.horizontal, other.horizontal))
    return all(abs(first - second) <= LENGTHS_APART for first, second in lengths if first and second)
