"""Whether a total station's set-ups make one rigid figure, and what holds them if they do not."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

from geocalc.formats.instruments.job import Circle, Job, Shot, Stated, Station
from geocalc.formats.instruments.shots import level_length


class Figure(NamedTuple):
    """Points whose places relative to one another follow from directions and distances."""

    points: set[str]
    circles: list[tuple[Station, Circle]]


class Held(NamedTuple):
    """An azimuth as the instrument was oriented."""

    station: str
    shot: Shot
    azimuth: float


def figures_of(job: Job) -> list[Figure]:
    """Each circle is one. Two that share two points make a larger one."""
    lengths = {
        frozenset((station.name, shot.target))
        for station in job.stations
        for shot in station.shots
        if level_length(shot)
    }
    figures: dict[int, Figure] = {}
    holding: defaultdict[str, set[int]] = defaultdict(set)
    circles = [(station, circle) for station in job.stations for circle in station.circles if circle.shots]
    for number, (station, circle) in enumerate(circles):
        aimed = [shot.target for shot in circle.sighted if shot.direction is not None]
        new = {station.name or "", *(name for name in aimed if frozenset((station.name, name)) in lengths)}
        figures[number] = Figure(new, [(station, circle)])
        while True:
            shared = Counter(other for name in new for other in holding[name] if other != number)
            for name in new:
                holding[name].add(number)
            other = next((other for other, count in shared.items() if count > 1), None)
            if other is None:
                break
            number, gone = sorted((number, other), key=lambda key: -len(figures[key].points))
            new = figures[gone].points
            for name in new:
                holding[name].discard(gone)
            figures[number].points.update(new)
            figures[number].circles.extend(figures.pop(gone).circles)
    return sorted(figures.values(), key=lambda figure: min(station.line for station, _ in figure.circles))


def holds(figures: list[Figure], fixed: dict[str, Stated], stations: dict[str, Stated]) -> list[Held]:
    """Adds to `fixed` the stations of figures that nothing else places, and returns the azimuths that turn them.

    That is how the instrument placed them, and holds no more than they lack.
    """
    placed = {name for name, stated in fixed.items() if not math.isnan(stated.place[0])}
    levelled = {name for name, stated in fixed.items() if not math.isnan(stated.place[2])}
    seen = Counter(name for figure in figures for name in _sighted(figure))
    held = []
    for figure in figures:
        station, circle = min(figure.circles, key=lambda pair: pair[0].line)
        name, known = station.name or "", _sighted(figure) & placed
        if name in stations and name not in fixed:
            place = stations[name].place
            unplaced = name not in placed and len(figure.points & placed) < 2 and len(known) < 3
            plan = place[:2] if unplaced else (math.nan, math.nan)
            fixed[name] = stations[name]._replace(place=(*plan, math.nan if figure.points & levelled else place[2]))
            known |= {name} if not math.isnan(plan[0]) else set()
        shots = [shot for shot in circle.shots if shot.direction is not None and level_length(shot)]
        # If other figures may turn this one, only stored coordinates show that its orientation was meant.
        linked = placed - known and any(seen[point] > 1 for point in _sighted(figure) - known)
        meant = circle.orientation is not None and (not linked or any(not math.isnan(s.stored[0]) for s in shots))
        if known == {name} and shots and meant:
            shot = max(shots, key=lambda shot: level_length(shot) or 0.0)
            held.append(Held(name, shot, (shot.direction or 0.0) + (circle.orientation or 0.0)))
        placed |= figure.points if known else set()
        levelled |= figure.points
    return held


def _sighted(figure: Figure) -> set[str]:
    return figure.points | {shot.target for _, circle in figure.circles for shot in circle.sighted}
