"""Whether a total station's set-ups make one rigid figure, and what holds them if they do not."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

from geocalc.formats.instruments.job import NOWHERE, Circle, Job, Origin, Shot, Stated, Station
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
    seen = Counter(name for figure in figures for name in _sighted(figure))
    held = []
    for figure in figures:
        station, circle = min(figure.circles, key=lambda pair: pair[0].line)
        name, known = station.name or "", _sighted(figure) & placed
        if name in stations and name not in fixed:
            north, east, _ = stations[name].place
            if name not in placed and len(figure.points & placed) < 2 and len(known) < 3 and not math.isnan(north):
                fixed[name] = stations[name]._replace(place=(north, east, math.nan))
                known.add(name)
        shots = [shot for shot in circle.shots if shot.direction is not None and level_length(shot)]
        # If other figures may turn this one, only stored coordinates show that its orientation was meant.
        linked = placed - known and any(seen[point] > 1 for point in _sighted(figure) - known)
        meant = circle.orientation is not None and (not linked or any(not math.isnan(s.stored[0]) for s in shots))
        if known == {name} and shots and meant:
            shot = max(shots, key=lambda shot: level_length(shot) or 0.0)
            held.append(Held(name, shot, (shot.direction or 0.0) + (circle.orientation or 0.0)))
        placed |= figure.points if known else set()
    _give_heights(figures, fixed, stations)
    return held


def _give_heights(figures: list[Figure], fixed: dict[str, Stated], stations: dict[str, Stated]) -> None:
    """One common point joins two figures in height. A group without a height takes its first station's, or 0."""
    holding, unvisited = defaultdict(list), dict(enumerate(figures))
    for number, figure in enumerate(figures):
        for name in figure.points:
            holding[name].append(number)
    for figure in figures:
        station = min((station for station, _ in figure.circles), key=lambda station: station.line)
        name = station.name or ""
        group = [name] if name in holding else []
        for point in group:
            group += [other for n in holding.pop(point, ()) if n in unvisited for other in unvisited.pop(n).points]
        if group and all(math.isnan(fixed[point].place[2]) for point in group if point in fixed):
            stated = fixed.get(name, Stated(name, station.line, NOWHERE, Origin.STATION))
            height = stations.get(name, stated).place[2]
            fixed[name] = stated._replace(place=(*stated.place[:2], 0.0 if math.isnan(height) else height))


def _sighted(figure: Figure) -> set[str]:
    return figure.points | {shot.target for _, circle in figure.circles for shot in circle.sighted}
