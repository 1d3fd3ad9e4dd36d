"""Tells apart the points that bear one name, as when a counter was started again."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import pairwise

from geocalc.formats.instruments.assembly.retakes import OTHER_FEATURE, marks_of
from geocalc.formats.instruments.job import Circle, Job, Origin, Shot, Station
from geocalc.formats.instruments.naming import Names, local
from geocalc.formats.instruments.shots import (
    LENGTHS_APART,
    OTHER_POINT,
    angles_agree,
    are_other_features,
    height_difference,
    in_both_faces,
    length_gap,
    level_length,
    polar,
    polar_places,
    same_direction,
)
from geocalc.model.words import listed

MOST_COMPARED = 8  # of the latest points that bear a name
KEYED_ANEW = 0.005  # metres
LOOKED_AHEAD = 20  # shots, for a second target that shows the same turn of the circle


class DuplicateNames:
    """Makes a name of its own for each further point, and remembers whose namesake it is."""

    def __init__(self, job: Job, names: Names) -> None:
        self.job = job
        self.names = names
        self.wanted = {*names.changes, *names.changes.values()}  # the user has said what these names mean
        self.lines: dict[str, int] = {}  # of each name that was made
        self.further: defaultdict[str, list[str]] = defaultdict(list)
        self.example = ""

    def new(self, name: str, line: int) -> str:
        """Makes a name for a further point that bears this one, from its line."""
        made = local(name, line)
        if made in self.lines:  # a file in XML may stand on one line
            made = f"{made}.{len(self.lines)}"
        self.lines[made] = line
        self.further[name].append(made)
        return made

    def warn(self, made: str) -> None:
        """Tells of a name that was made, unless the user has changed it or left it out."""
        if made not in self.names.changes and made not in self.names.options.omit:
            self.example = self.example or made
            text = f"a point has no name, or that of one which lies elsewhere, and gets one such as {self.example}."
            self.job.warn(f"{text} Give it its own with `names`.", self.lines[made])

    def rename(self, circle: Circle, name: str, line: int, start: int, stop: int | None = None) -> str:
        """Gives a new name to the circle's shots to this one, from `start` to `stop`."""
        made = self.new(name, line)
        for number in range(len(circle.shots))[start:stop]:
            if circle.shots[number].target == name:
                circle.shots[number] = circle.shots[number]._replace(target=made)
        return made

    def rename_all(self, circle: Circle, names: set[str]) -> None:
        """Gives a new name to each of these targets of the circle, from the line of its first shot."""
        first_lines = {shot.target: shot.line for shot in reversed(circle.shots)}
        made = {name: self.new(name, first_lines[name]) for name in sorted(names)}
        for number, shot in enumerate(circle.shots):
            if shot.target in made:
                circle.shots[number] = shot._replace(target=made[shot.target])


def tell_apart(job: Job, duplicates: DuplicateNames, others: Mapping[str, complex], control: Collection[str]) -> None:
    """`others` are the places that other files give to their points, of which `control` are given ones."""
    seen: defaultdict[str | None, dict[str, list[tuple[Circle, Shot]]]] = defaultdict(dict)
    marks = marks_of(job)
    for station, circle in job.circles:
        _at_one_station(station, circle, seen[station.name], marks, duplicates)
    _counted_again(job, marks.union(control), duplicates, others)
    if job.overwrites:
        _give_to_the_last(job, marks.union(others), duplicates)
    for made in duplicates.lines:
        duplicates.warn(made)


def _at_one_station(
    station: Station,
    circle: Circle,
    seen: dict[str, list[tuple[Circle, Shot]]],
    marks: set[str],
    duplicates: DuplicateNames,
) -> None:
    """`seen` has, for each name, the latest shot from this station to each point that bears it.

    A new set-up's backsight is the mark that it names, even if an earlier one went to the wrong point.
    """
    read = list(circle.shots)
    paired = in_both_faces(circle)
    for number, shot in enumerate(read):
        bearers = seen.setdefault(shot.target, [])
        for place, (earlier_circle, earlier) in _likeliest(bearers):
            if earlier_circle is circle:
                other = _is_other_point(shot, earlier) or _lies_aside(circle, read, number, earlier)
                other = other or (shot.target not in marks and shot.target not in paired and _lies_above(shot, earlier))
            else:
                other = _is_other_point(shot, earlier) or _lies_aside_by_azimuth(shot, circle, earlier, earlier_circle)
            is_backsight = earlier_circle is not circle and number == 0 and shot.target in marks
            if is_backsight or not other:
                circle.shots[number] = shot._replace(target=earlier.target)
                if level_length(shot) is not None or level_length(earlier) is None:
                    bearers[place] = (circle, circle.shots[number])
                break
        else:
            if bearers or not shot.target or shot.target == station.name:
                circle.shots[number] = shot._replace(target=duplicates.new(shot.target, shot.line))
            bearers.append((circle, circle.shots[number]))


def _likeliest(bearers: list[tuple[Circle, Shot]]) -> list[tuple[int, tuple[Circle, Shot]]]:
    """The first bearer of a name and the latest ones, with their places in the list."""
    latest = range(max(len(bearers) - MOST_COMPARED, 1), len(bearers))
    return [(place, bearers[place]) for place in (0, *latest) if bearers]


def _is_other_point(shot: Shot, earlier: Shot) -> bool:
    length = level_length(shot)
    earlier_length = level_length(earlier)
    if length is None or earlier_length is None:
        return False
    return abs(length - earlier_length) > OTHER_POINT or math.dist(shot.stored[:2], earlier.stored[:2]) > OTHER_POINT


def _lies_above(shot: Shot, earlier: Shot) -> bool:
    """Or below. A pole's height may be keyed wrongly, so it takes two shots without a pole, or with different codes."""
    rise = height_difference(shot)
    earlier_rise = height_difference(earlier)
    if rise is None or earlier_rise is None or shot.instrument_height != earlier.instrument_height:
        return False
    without_pole = shot.target_height == earlier.target_height == 0
    return abs(rise - earlier_rise) > OTHER_FEATURE and (without_pole or are_other_features(shot, earlier))


def _lies_aside(circle: Circle, read: list[Shot], number: int, earlier: Shot) -> bool:
    """At another reading of one circle a name is another point, unless the circle was turned in between.

    A turn shows in the first target, or in two targets that come back with the same difference.
    """
    shot = read[number]
    length = level_length(shot)
    earlier_length = level_length(earlier)
    if length is None or earlier_length is None or shot.direction is None or earlier.direction is None:
        return False
    turn = shot.direction - earlier.direction
    if angles_agree(turn, shot) or (shot.reverse != earlier.reverse and angles_agree(turn + math.pi, shot)):
        return False
    if abs(length - earlier_length) > LENGTHS_APART:
        return not (circle.backsight and shot.target == circle.backsight.target)
    if shot.target == circle.first_target or shot.reverse or earlier.reverse or shot.zenith is None:
        return False
    latest: dict[str, Shot] = {}
    for place, other in enumerate(read[: number + LOOKED_AHEAD]):
        before = latest.get(other.target)
        latest[other.target] = other
        if before is None or before.direction is None or other.target == shot.target:
            continue
        if place > number - LOOKED_AHEAD and same_direction(other, before._replace(direction=before.direction + turn)):
            return False
    return True


def _lies_aside_by_azimuth(shot: Shot, circle: Circle, earlier: Shot, earlier_circle: Circle) -> bool:
    """Two circles that were set to one reading on one backsight can be compared as one."""
    place = polar(shot)
    earlier_place = polar(earlier)
    if place is None or earlier_place is None or not circle.backsight or not earlier_circle.backsight:
        return False
    alike = circle.backsight.target == earlier_circle.backsight.target != shot.target
    alike = alike and same_direction(circle.backsight, earlier_circle.backsight)
    is_aside = alike and abs(place - earlier_place) > OTHER_POINT
    return is_aside and not any(other.reverse for other in circle.shots + earlier_circle.shots)


def _counted_again(job: Job, marks: set[str], duplicates: DuplicateNames, others: Mapping[str, complex]) -> None:
    """A name that two stations or two files share is another point, if its distances to others are not the same."""
    latest: dict[str, tuple[str | None, Mapping[str, complex]]] = dict.fromkeys(others, (None, others))
    for station, circle in job.circles:
        places = polar_places(station, circle)
        frames = {id(latest[name][1]): latest[name] for name in places if name in latest and name not in marks}
        elsewhere: set[str] = set()
        paired = in_both_faces(circle)
        for seen_from, there in frames.values():
            common = [name for name in places if name in there and name not in marks and latest[name][1] is there]
            anchors = [name for name in places if name in there and name in marks]
            if seen_from != station.name:
                elsewhere |= _elsewhere(common, anchors, places, there, paired)
        duplicates.rename_all(circle, elsewhere - duplicates.wanted)
        latest |= {name: (station.name, places) for name in places if name not in elsewhere}


def _elsewhere(
    common: list[str], anchors: list[str], here: Mapping[str, complex], there: Mapping[str, complex], paired: set[str]
) -> set[str]:
    """The common names that mean other points. One that was measured in both faces is rather a mistake to find."""
    gaps = [length_gap(here, there, *pair) for pair in pairwise(common)]
    kept = sum(gap <= LENGTHS_APART for gap in gaps)
    if len(common) > 3 and 4 * kept < len(gaps):
        return set(common)
    single = [name for name in common if name not in paired]
    if len(anchors) > 1 and length_gap(here, there, *anchors[:2]) <= LENGTHS_APART:
        return {name for name in single if max(length_gap(here, there, name, one) for one in anchors[:2]) > OTHER_POINT}
    return set(single) if len(common) == 3 and min(gaps) > OTHER_POINT else set()


def _give_to_the_last(job: Job, marks: set[str], duplicates: DuplicateNames) -> None:
    """In a collector that overwrites, a name belongs to the last point that was stored under it."""
    first_lines: dict[str, int] = {}
    for station in job.stations:
        for shot in station.shots:
            first_lines.setdefault(shot.target, shot.line)
    changes = {}
    for name, further in list(duplicates.further.items()):
        last = max(further, key=duplicates.lines.__getitem__)
        if name and name not in marks and name in first_lines:
            changes[name] = duplicates.new(name, first_lines[name])
            changes[last] = name
            del duplicates.lines[last]
    for _, circle in job.circles if changes else ():
        circle.shots = [shot._replace(target=changes.get(shot.target, shot.target)) for shot in circle.shots]


def tell_stored_apart(job: Job, duplicates: DuplicateNames) -> None:
    """Of two keyed places for one name the later holds. The earlier stays a point only if it is another feature."""
    latest: dict[str, int] = {}
    moves: dict[str, int] = {}  # each in words, with its line
    for number, stated in enumerate(job.stated):
        if stated.origin != Origin.KEYED:
            continue
        before = latest.get(stated.name)
        latest[stated.name] = number
        if before is None:
            continue
        earlier = job.stated[before]
        apart = math.dist(earlier.place[:2], stated.place[:2])
        shifts = [shift for shift in (apart, abs(earlier.place[2] - stated.place[2])) if shift > KEYED_ANEW]
        if apart > OTHER_POINT and earlier.code and stated.code and earlier.code != stated.code:
            made = duplicates.new(earlier.name, earlier.line)
            job.stated[before] = earlier._replace(name=made)
            job.codes[made] = earlier.code
            duplicates.warn(made)
        elif shifts:
            moves[f"{stated.name} by {math.hypot(*shifts) / job.units.metres:,.3f} {job.units.length}"] = stated.line
    text = f"a point is stored again with other coordinates, and these hold. That moves {listed(list(moves), 4)}."
    for line in moves.values():
        job.warn(text, line)
