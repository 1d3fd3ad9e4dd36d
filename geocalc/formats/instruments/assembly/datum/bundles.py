"""Each set of directions as a bundle of rays about its station, which can be laid on the plan as a whole."""

import cmath
import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from geocalc.formats.instruments.job import Circle, Job, Shot, Station, Use
from geocalc.formats.instruments.shots import level_length, mean_direction

UNKNOWN = complex(math.nan, math.nan)  # the place of a point that only the adjustment can find


@dataclass(eq=False)
class SetupBundle:
    """Places are north + i east, in metres."""

    station: Station
    circle: Circle
    directions: dict[str, float]  # by target: the mean reading
    lengths: dict[str, float]  # by target: the level distance, at the scale of the coordinates
    here: complex = UNKNOWN
    orientation: float = math.nan
    ties: set[str] = field(default_factory=set)  # the targets by which it was placed or oriented
    resected: bool = False  # they placed it

    @property
    def name(self) -> str:
        """That of its station."""
        return self.station.name or ""

    @property
    def points(self) -> dict[str, complex]:
        """Its station, and the targets that it places, with the circle's zero as north."""
        rays = {target: cmath.rect(length, self.directions[target]) for target, length in self.lengths.items()}
        return {self.name: 0j} | rays


def bundles_of(job: Job, scale: float) -> list[SetupBundle]:
    """A line that was measured once has that length in every set, and from both its ends."""
    lengths: dict[frozenset[str | None], float] = {}
    for station in job.stations:
        for shot in station.shots:
            if (length := level_length(shot)) is not None:
                lengths.setdefault(frozenset((station.name, shot.target)), scale * length)
    bundles = []
    for station, circle in job.circles:
        directions = _directions(circle)
        lines = {target: frozenset((station.name, target)) for target in directions}
        measured = {target: lengths[line] for target, line in lines.items() if line in lengths}
        for shot in reversed(circle.shots):
            if shot.target in directions and (length := level_length(shot)) is not None:
                measured[shot.target] = scale * length
        if directions:
            bundles.append(SetupBundle(station, circle, directions, measured))
    return bundles


def _directions(circle: Circle) -> dict[str, float]:
    readings: defaultdict[str, list[Shot]] = defaultdict(list)
    for shot in circle.shots:
        if shot.direction is not None and Use.DIRECTION in shot.use:
            readings[shot.target].append(shot)
    return {target: mean_direction(shots) for target, shots in readings.items()}


def points_of(bundles: list[SetupBundle]) -> set[str]:
    """Their stations, and the targets that they place."""
    return {name for bundle in bundles for name in (bundle.name, *bundle.lengths)}


def shared_points(bundles: list[SetupBundle]) -> set[str]:
    """Those that belong to several stations."""
    stations = defaultdict(set)
    for bundle in bundles:
        for name in points_of([bundle]):
            stations[name].add(bundle.name)
    return {name for name, own in stations.items() if len(own) > 1}


def figures_of(bundles: list[SetupBundle]) -> list[list[SetupBundle]]:
    """The rigid figures: each bundle is one, and two that share two points make a larger one. In the file's order."""
    members: dict[int, list[int]] = {}
    points: dict[int, set[str]] = {}
    holding: defaultdict[str, set[int]] = defaultdict(set)
    for number, bundle in enumerate(bundles):
        figure = number
        new = points_of([bundle])
        members[figure] = [number]
        points[figure] = new
        while True:
            shared = Counter(other for name in new for other in holding[name] if other != figure)
            for name in new:
                holding[name].add(figure)
            other = next((other for other, count in shared.items() if count > 1), None)
            if other is None:
                break
            figure, gone = sorted((figure, other), key=lambda key: -len(points[key]))
            new = points.pop(gone)
            for name in new:
                holding[name].discard(gone)
            points[figure] |= new
            members[figure] += members.pop(gone)
    return [[bundles[number] for number in figure] for figure in sorted(map(sorted, members.values()))]
