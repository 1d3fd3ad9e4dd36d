"""The names of a total station's points: the user's changes, the station that a file lacks, and names used twice."""

import cmath
import math
import re
from itertools import pairwise
from pathlib import PurePath

from geocalc.formats.instruments.job import NOWHERE, Circle, Job, Origin, Place, Shot, Stated, Station, Wishes
from geocalc.formats.instruments.shots import height_difference, in_face_one, is_other_point, level_length
from geocalc.model.errors import nearest
from geocalc.model.words import listed

LOCAL = re.compile(r".*@[0-9]+(\.[0-9]+)*")  # a name that holds within its file only
SAME_PLACE, RAISED, MOVED, TALLEST = 0.01, 0.02, 0.5, 3.0  # metres

Seen = dict[str, list[Shot]]  # at one station, for each name: the first shot to each point that bears it


def local(name: str, line: int) -> str:
    """A name of its own for a point that shares one, or has none."""
    return f"{name}@{line}"


class Names:
    """Applies `names`, `omit` and `omit_lines`, and notes which of them met anything."""

    def __init__(self, wishes: Wishes) -> None:
        self.wishes = wishes
        self.changes = wishes.names or {}
        self.met: set[str] = set() if wishes.met is None else wishes.met
        self.lines_met: set[range] = set()

    def __call__(self, name: str) -> str:
        self.met.add(name)
        name = self.changes.get(name, name)
        self.met.add(name)
        return name

    def omits(self, line: int, *names: str | None) -> bool:
        spans = [span for span in self.wishes.omit_lines if line in span]
        self.lines_met.update(spans)
        return bool(spans) or any(name in self.wishes.omit for name in names)

    def warnings(self) -> list[str]:
        warnings = []
        absent = [name for name in (*self.changes, *sorted(self.wishes.omit)) if name not in self.met]
        if absent and self.wishes.met is None:
            like = nearest(absent[0], self.met)
            hint = f" Did you mean {like}?" if like else ""
            warnings.append(f"`names` or `omit` has {listed(absent)}, but no point is so called.{hint}")
        if idle := [str(span.start) for span in self.wishes.omit_lines if span not in self.lines_met]:
            warnings.append(f"`omit_lines` has {listed(idle)}, where no observation stands.")
        return warnings


def settle(job: Job, names: Names) -> None:
    """Bring every shot to face I and give it its final names. Set-ups that are left empty go."""
    job.stations = [station for station in job.stations if station.shots]
    if names.wishes.station is not None and names.wishes.met is None and all(station.name for station in job.stations):
        job.warn("`station` is not used: the file names its own. To rename one, use `names`.")
    for circle in (circle for station in job.stations for circle in station.circles):
        circle.shots = [in_face_one(shot) for shot in circle.shots]
    job.stations = [part for station in job.stations for part in _standings(station)]
    seen: dict[str, Seen] = {}
    for number, station in enumerate(job.stations):
        station.name = names(station.name or _supplied(job, station, names.wishes.station, number))
        _name_targets(job, station, names, seen.setdefault(station.name, {}))
    job.stated = [stated._replace(name=names(stated.name)) for stated in job.stated]
    job.stated = [stated for stated in job.stated if stated.name not in names.wishes.omit]
    job.stations = [station for station in job.stations if station.shots]


def _supplied(job: Job, station: Station, wished: str | None, number: int) -> str:
    """A name for a station that has none. If it stood over a known height, that gives the instrument's."""
    known = next((stated for stated in job.stated if math.dist(stated.place[:2], station.place[:2]) < SAME_PLACE), None)
    own = known.name if known else local(PurePath(job.source.name).stem.strip("<>"), station.line)
    name = wished if wished and not number else own
    if known and known.name == name and abs(above := round(station.place[2] - known.place[2], 3)) < TALLEST:
        station.place = (*station.place[:2], known.place[2])
        for circle in station.circles:
            circle.shots = [shot._replace(instrument_height=shot.instrument_height + above) for shot in circle.shots]
    if not known or known.name != name:
        job.stated.insert(0, Stated(name, station.line, station.place, Origin.STATION))
    if name != wished:
        reason = f"Their stored coordinates put it on {name}." if known else f"It is called {name}."
        job.warn(
            f"no station is recorded for the shots from here on. {reason} See `station` and `names`.", station.line
        )
    return name


def _standings(station: Station) -> list[Station]:
    """A station that the file does not record shows in the coordinates that were stored, and so does a move."""
    circle = station.circles[0]
    if station.name or len(station.circles) > 1 or circle.orientation != 0 or not math.isnan(station.place[0]):
        return [station]
    places = [_stood_at(shot) for shot in circle.shots]
    located = [number for number, place in enumerate(places) if not math.isnan(place[0])]
    starts = located[:1]
    for number, following in pairwise(located):
        if _apart(places[number], places[starts[-1]]) and not _apart(places[number], places[following]):
            starts.append(number)
    return [
        Station(None, circle.shots[begin].line, places[start], [Circle(circle.shots[begin:end], None, 0.0)])
        for start, begin, end in zip(starts, [0, *starts[1:]], [*starts[1:], None])
    ] or [station]


def _apart(first: Place, second: Place) -> bool:
    return math.dist(first[:2], second[:2]) > MOVED or abs(first[2] - second[2]) > RAISED


def _stood_at(shot: Shot) -> Place:
    length, rise, (north, east, height) = level_length(shot), height_difference(shot), shot.stored
    if not length or shot.direction is None:
        return NOWHERE
    place = complex(north, east) - cmath.rect(length, shot.direction)
    return round(place.real, 4), round(place.imag, 4), math.nan if rise is None else round(height - rise, 4)


def _name_targets(job: Job, station: Station, names: Names, seen: Seen) -> None:
    station.means = [mean._replace(target=names(mean.target)) for mean in station.means]
    for circle in station.circles:
        kept = []
        for shot in circle.shots:
            target = names(_told_apart(job, station, circle, shot, seen, names))
            if names.omits(shot.line, station.name, target, shot.target):
                job.skip("omitted", shot.line)
            elif target == station.name:
                job.lose("sights from a station to itself", shot.line, "Check `names`.")
            elif (shot.direction, shot.zenith, shot.slope, shot.horizontal) == (None, None, None, None):
                job.skip("sights without a reading", shot.line)
            else:
                kept.append(shot._replace(target=target))
        circle.shots = kept
        if backsight := circle.backsight:
            target = names(backsight.target)
            unwanted = target == station.name or names.omits(backsight.line, target, backsight.target)
            circle.backsight = None if unwanted else backsight._replace(target=target)


def _told_apart(job: Job, station: Station, circle: Circle, shot: Shot, seen: Seen, names: Names) -> str:
    """Its own name, unless that is evidently another point's. Then the name of the first shot to that place."""
    if names.omits(shot.line):
        return shot.target
    namesakes = seen.setdefault(shot.target, [])
    for earlier in namesakes[:1] + namesakes[-8:]:
        plain = earlier.target == shot.target and level_length(earlier) is None
        if plain and level_length(shot) is not None:
            namesakes[0] = shot
        if not is_other_point(shot, earlier, same_circle=earlier.line >= circle.shots[0].line):
            return earlier.target
    name = shot.target
    if namesakes or not name or name == station.name:
        name = local(name, shot.line)
        if name not in names.changes and name not in names.wishes.omit:
            job.warn(
                "a target has no name, or that of a point which lies elsewhere, and gets one such as 12@LINE. "
                "Give it its own with `names`.",
                shot.line,
            )
    namesakes.append(shot._replace(target=name))
    return name
