"""Which of the coordinates in a total station's file can be believed. Many are dummies."""

import math
from collections import Counter, defaultdict
from itertools import combinations
from typing import NamedTuple

from geocalc.formats.instruments.job import NOWHERE, Job, Origin, Place, Stated, Station
from geocalc.formats.instruments.shots import (
    LENGTHS_APART,
    height_difference,
    in_both_faces,
    length_gap,
    level_length,
    polar,
    polar_places,
)
from geocalc.model.words import listed

APART = 0.2  # metres, beyond mistakes of measurement
APART_PER_METRE = 1e-3  # beyond the scale of any map grid
MOST_COMPARED = 20  # points at one station

Votes = dict[tuple[str, str], bool]  # for two points: whether their coordinates fit what was measured


class FileCoordinates(NamedTuple):
    """Coordinates are NaN in plan or in height where they are not to be used."""

    keyed: dict[str, Stated]  # the observed points whose coordinates do not come from this job's sights
    recorded: dict[Station, Place]  # where each set-up's record puts it
    doubtful: set[str]  # the stations whose records give one place, as dummies do
    warnings: list[str]


def stated_points(job: Job) -> dict[str, Stated]:
    """For each name its last keyed coordinates, else its last as a station, else the last that were computed."""
    points: dict[str, Stated] = {}
    for stated in sorted(job.stated, key=lambda stated: -stated.origin):
        before = points.get(stated.name)
        if before and math.isnan(stated.place[0]):  # a height that is keyed later leaves the place as it was
            stated = stated._replace(place=(*before.place[:2], stated.place[2]))
        elif before and math.isnan(stated.place[2]) and math.dist(before.place[:2], stated.place[:2]) <= LENGTHS_APART:
            stated = stated._replace(place=(*stated.place[:2], before.place[2]))
        points[stated.name] = stated
    return dict(sorted(points.items(), key=lambda item: item[1].line))


def masked(place: Place, plan: bool, height: bool) -> Place:
    """The place, with NaN in plan or in height where that is not wanted."""
    north, east, _ = place if plan else NOWHERE
    return north, east, place[2] if height else math.nan


def is_detail(job: Job) -> bool:
    """Whether its side shots outnumber the new points that were measured for a net."""
    stations = {station.name for station in job.stations}
    given = {stated.name for stated in job.stated if stated.origin == Origin.KEYED}
    placed = {shot.target for station in job.stations for shot in station.shots if polar(shot) is not None}
    paired = {name for _, circle in job.circles for name in in_both_faces(circle)}
    from_one = Counter(
        (station.name, name) for station, circle in job.circles for name in polar_places(station, circle)
    )
    in_rounds = {name for (_, name), count in from_one.items() if count > (1 if name in paired else 2)}
    of_a_net = ((in_rounds | _tie_points(job)) & placed - stations | paired & stations) - given
    return len(placed - given - stations - of_a_net) > len(of_a_net)


def _tie_points(job: Job) -> set[str]:
    """The targets of several stations, as far as their distance from another common point shows them to be one."""
    latest: dict[str, tuple[Station, dict[str, complex]]] = {}
    found = set()
    for station, circle in job.circles:
        places = polar_places(station, circle)
        anchors: dict[int, list[str]] = {}
        for name in places.keys() & latest.keys():
            other, there = latest[name]
            if id(there) not in anchors:
                anchors[id(there)] = [common for common in places if common in there][:MOST_COMPARED]
            gaps = (length_gap(places, there, name, anchor) for anchor in anchors[id(there)] if anchor != name)
            if other.name != station.name and any(gap <= LENGTHS_APART for gap in gaps):
                found.add(name)
        latest |= dict.fromkeys(places, (station, places))
    return found


def sound_points(job: Job, detail: bool) -> FileCoordinates:
    """Without the coordinates that the measurements contradict.

    In a detail survey a keyed target keeps its own, since a shot to it is a check, whose misfit is the news.
    """
    stations = {station.name or "" for station in job.stations}
    keyed = _keyed(job, stations)
    latest = {station.name or "": station.place for station in job.stations if not math.isnan(station.place[0])}
    shared = Counter(place[:2] for place in latest.values())
    doubtful = {name for name, place in latest.items() if shared[place[:2]] > 1}
    places = {name: stated.place for name, stated in keyed.items()}
    believed = {name: place for name, place in latest.items() if name not in doubtful}
    places = (places | believed) if detail else (latest | places)
    dummies = {name for name in doubtful if places.get(name, latest[name])[:2] == latest[name][:2]}
    plan_votes, height_votes = _votes(job, places)
    staying = _set_up_on(job, places) if detail else set()
    odd = _outvoted(plan_votes, places.keys() - dummies, stations, staying)
    # No two points lie at a height of exactly 0.
    heights = {station.name or "": station.place[2] for station in job.stations}
    heights |= {name: stated.place[2] for name, stated in keyed.items() if not (detail and heights.get(name))}
    zeros = {name for name, height in heights.items() if height == 0}
    zeros = zeros if len(zeros) > 1 else set()
    low = set() if detail else _outvoted(height_votes, places.keys() - odd - zeros - dummies, stations, staying)
    odd = odd & stations if detail else odd
    warnings = [
        f"the file's {noun} of {listed([name for name in places if name in names])} do not fit the measurements, "
        "and are not used."
        for noun, names in (("coordinates", odd), ("heights", low))
        if names
    ]

    def sound(name: str, place: Place) -> Place:
        if name in odd and (not detail or place[:2] == places[name][:2]):
            return NOWHERE
        return masked(place, True, name not in low and not (name in zeros and place[2] == 0))

    keyed = {name: stated._replace(place=sound(name, stated.place)) for name, stated in keyed.items()}
    return FileCoordinates(
        {name: stated for name, stated in keyed.items() if name not in dummies},
        {station: sound(station.name or "", station.place) for station in job.stations},
        doubtful,
        warnings,
    )


def _keyed(job: Job, stations: set[str]) -> dict[str, Stated]:
    """A result that the collector stored is as good as keyed, where the sights of the file cannot give it."""
    sighted_from: defaultdict[str, set[str | None]] = defaultdict(set)
    placed: set[str] = set()
    backsights: set[str] = set()
    for station, circle in job.circles:
        if circle.backsight and circle.backsight.target not in placed and circle.backsight.target not in stations:
            backsights.add(circle.backsight.target)
        for shot in circle.shots:
            sighted_from[shot.target].add(station.name)
            if level_length(shot) is not None:
                placed.add(shot.target)
    keyed = {}
    for name, stated in stated_points(job).items():
        unplaced = name not in placed and name not in stations and len(sighted_from.get(name, ())) == 1
        known = stated.origin == Origin.KEYED or unplaced or (stated.origin == Origin.STATION and name in backsights)
        if known and (name in sighted_from or name in stations):
            keyed[name] = stated
    return keyed


def _votes(job: Job, places: dict[str, Place]) -> tuple[Votes, Votes]:
    """Each circle places its targets about the station, and so measures the lines between any two of them."""
    plan: Votes = {}
    height: Votes = {}
    for station, circle in job.circles:
        seen = {station.name: (0j, 0.0)} if station.name in places else {}
        for shot in circle.shots:
            ray = polar(shot)
            rise = height_difference(shot)
            if shot.target in places and ray is not None and len(seen) < MOST_COMPARED:
                seen.setdefault(shot.target, (ray, math.nan if rise is None else rise))
        for a, b in combinations(sorted(name for name in seen if name), 2):
            length = abs(seen[b][0] - seen[a][0])
            too_long = math.dist(places[a][:2], places[b][:2]) - length
            too_high = places[b][2] - places[a][2] - (seen[b][1] - seen[a][1])
            for votes, gap in ((plan, too_long), (height, too_high)):
                if not math.isnan(gap):
                    votes[a, b] = votes.get((a, b), False) or abs(gap) <= APART + APART_PER_METRE * length
    return plan, height


def _set_up_on(job: Job, places: dict[str, Place]) -> set[str]:
    """The stations on which the collector was set up: on a backsight, or at any coordinates but 0, 0."""
    oriented = {station.name for station, circle in job.circles if circle.backsight or circle.orientation is not None}
    stations = {station.name for station in job.stations}
    return {name for name, place in places.items() if name in oriented or (name in stations and any(place[:2]))}


def _outvoted(votes: Votes, names: set[str], stations: set[str], staying: set[str]) -> set[str]:
    """Points are set aside, the most contradicted first and stations before targets, until the rest agree.

    One of those `staying` yields only to two points that agree with each other.
    """
    others: defaultdict[str, dict[str, bool]] = defaultdict(dict)
    for (a, b), fits in votes.items():
        if a in names and b in names:
            others[a][b] = others[b][a] = fits
    against = {name: sum(-1 if fits else 1 for fits in fitting.values()) for name, fitting in others.items()}
    outvoted: set[str] = set()
    for name in sorted(others, key=lambda name: (-against[name], name not in stations, name)):
        rivals = [other for other, fits in others[name].items() if not fits and other not in outvoted]
        rivals_agree = any(others[a].get(b) for a, b in combinations(rivals, 2))
        if rivals and (name not in staying or (rivals_agree and against[name] > 0)):
            outvoted.add(name)
    return outvoted
