"""Which of the coordinates in a total station's file may place the net. Many are dummies."""

import cmath
import math
from collections import Counter, defaultdict
from itertools import combinations
from typing import NamedTuple

from geocalc.formats.instruments.figures import Held, figures_of, holds
from geocalc.formats.instruments.job import Job, Origin, Place, Stated
from geocalc.formats.instruments.shots import height_difference, level_length
from geocalc.model.words import listed

APART, APART_PER_METRE = 0.2, 1e-3  # beyond mistakes of measurement, and the scale of any map grid
MOST_COMPARED = 20  # points at one station

Votes = dict[tuple[str, str], bool]  # for two points: whether their coordinates fit what was measured


def stated_points(job: Job) -> dict[str, Stated]:
    """For each name its last keyed coordinates, else the first that it had as a station."""
    points = {stated.name: stated for stated in reversed(job.stated) if stated.origin == Origin.STATION}
    points |= {stated.name: stated for stated in job.stated if stated.origin == Origin.KEYED}
    return dict(sorted(points.items(), key=lambda item: item[1].line))


class Datum(NamedTuple):
    """Coordinates, NaN in plan or in height where they are not to be used."""

    points: dict[str, Stated]
    fixed: bool  # if not, the net is free and rests on them
    azimuths: list[Held]
    warnings: list[str]


def datum_of(job: Job) -> Datum:
    """A net that is rigid in itself is left free. Any other needs the file's coordinates to hold it together."""
    points, votes, warnings = _sound_points(job)
    plan = {name: stated for name, stated in points.items() if not math.isnan(stated.place[0])}
    high = {name: stated for name, stated in points.items() if not math.isnan(stated.place[2])}
    keyed = {name: stated for name, stated in points.items() if stated.origin == Origin.KEYED}
    figures = figures_of(job)
    if plan and (len(figures) > 1 or not plan.keys() & keyed.keys() <= figures[0].points):
        azimuths = holds(figures, keyed, points)
        names = listed([name for name, stated in keyed.items() if not all(map(math.isnan, stated.place))])
        text = f"the sights alone make no rigid net, so the file's own coordinates are fixed for {names}"
        text += ", and its orientation is held" * bool(azimuths)
        return Datum(keyed, True, azimuths, [*warnings, f"{text}."] if names else warnings)
    in_plan, in_height = _chosen(plan, votes, 2), _chosen(high, {}, 1)
    chosen = {name: masked(stated, name in in_plan, name in in_height) for name, stated in points.items()}
    return Datum(chosen | (_turned_as_stored(job, chosen, in_plan) if len(in_plan) == 1 else {}), False, [], warnings)


def masked(stated: Stated, plan: bool, height: bool) -> Stated:
    north, east = stated.place[:2] if plan else (math.nan, math.nan)
    return stated._replace(place=(north, east, stated.place[2] if height else math.nan))


def _sound_points(job: Job) -> tuple[dict[str, Stated], Votes, list[str]]:
    """The observed points, without those coordinates that are dummies or that the measurements contradict."""
    stations = {station.name for station in job.stations}
    circles = [circle for station in job.stations for circle in station.circles]
    observed = stations | {shot.target for circle in circles for shot in circle.sighted}
    points = {name: stated for name, stated in stated_points(job).items() if name in observed}
    plan = {name: stated.place[:2] for name, stated in points.items() if not math.isnan(stated.place[0])}
    high = {name: stated.place[2] for name, stated in points.items() if not math.isnan(stated.place[2])}
    # No two stations stand in one place, and no two points at a height of exactly 0.
    shared = Counter(place for name, place in plan.items() if name in stations)
    dummies = {name for name, place in plan.items() if name in stations and shared[place] > 1}
    zeros = {name for name, height in high.items() if height == 0}
    plan_votes, height_votes = _votes(job, points)
    odd = dummies | _outvoted(plan_votes, plan.keys() - dummies, stations)
    low = odd | (zeros if len(zeros) > 1 else set())
    low |= _outvoted(height_votes, high.keys() - low, stations)
    warnings = [
        f"the file's {noun} of {listed([name for name in points if name in names])} do not fit the measurements, "
        "and are not used."
        for noun, names in (("coordinates", odd), ("heights", low - odd - zeros))
        if names
    ]
    return (
        {name: masked(stated, name not in odd, name not in low) for name, stated in points.items()},
        plan_votes,
        warnings,
    )


def _votes(job: Job, points: dict[str, Stated]) -> tuple[Votes, Votes]:
    """Each circle places its targets about the station, and so measures the lines between any two of them."""
    plan: Votes = {}
    height: Votes = {}
    for station in job.stations:
        for circle in station.circles:
            seen = {station.name: (0j, 0.0)} if station.name in points else {}
            for shot in circle.shots:
                length, rise = level_length(shot), height_difference(shot)
                if shot.target in points and length and shot.direction is not None and len(seen) < MOST_COMPARED:
                    seen.setdefault(
                        shot.target, (cmath.rect(length, shot.direction), math.nan if rise is None else rise)
                    )
            for a, b in combinations(sorted(name for name in seen if name), 2):
                length, first, second = abs(seen[b][0] - seen[a][0]), points[a].place, points[b].place
                gaps = math.dist(first[:2], second[:2]) - length, second[2] - first[2] - (seen[b][1] - seen[a][1])
                for votes, gap in zip((plan, height), gaps):
                    if not math.isnan(gap):
                        votes[a, b] = votes.get((a, b), False) or abs(gap) <= APART + APART_PER_METRE * length
    return plan, height


def _outvoted(votes: Votes, names: set[str], stations: set[str | None]) -> set[str]:
    """Points are set aside, the most contradicted first and stations before targets, until the rest agree."""
    others: defaultdict[str, dict[str, bool]] = defaultdict(dict)
    for (a, b), fits in votes.items():
        if a in names and b in names:
            others[a][b] = others[b][a] = fits
    against = {name: sum(1 - 2 * fits for fits in fitting.values()) for name, fitting in others.items()}
    outvoted: set[str] = set()
    for name in sorted(others, key=lambda name: (-against[name], name not in stations, name)):
        if any(not fits and other not in outvoted for other, fits in others[name].items()):
            outvoted.add(name)
    return outvoted


def _chosen(points: dict[str, Stated], votes: Votes, needed: int) -> set[str]:
    """The keyed points, if there are enough. Else the first point, and those that are shown to share its frame."""
    keyed = [name for name, stated in points.items() if stated.origin == Origin.KEYED]
    if len(keyed) >= needed:
        return set(keyed)
    first = (keyed or list(points))[:1]
    fitting = [pair for pair, fits in votes.items() if fits and pair[0] in points and pair[1] in points]
    partner = next((set(pair) for pair in fitting if first and first[0] in pair), None)
    return partner if partner and needed > 1 else set(first)


def _turned_as_stored(job: Job, trusted: dict[str, Stated], in_plan: set[str]) -> dict[str, Stated]:
    """With a single station known, its farthest target keeps the net turned as the instrument had it."""
    for station in job.stations:
        for circle in station.circles if station.name in in_plan else ():
            shots = [shot for shot in circle.shots if shot.direction is not None and level_length(shot)]
            if shots and circle.orientation is not None:
                shot = max(shots, key=lambda shot: level_length(shot) or 0.0)
                ray = cmath.rect(level_length(shot) or 0.0, (shot.direction or 0.0) + circle.orientation)
                north, east, _ = trusted[station.name or ""].place
                height = trusted[shot.target].place[2] if shot.target in trusted else math.nan
                place: Place = (round(north + ray.real, 4), round(east + ray.imag, 4), height)
                return {shot.target: Stated(shot.target, shot.line, place, Origin.STATION)}
    return {}
