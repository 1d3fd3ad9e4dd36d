"""The angle conditions: station, triangle, polygon, azimuth and held angle (Jordan 1904, §§ 57, 60, 61).

Every ray is a node of one graph. An observation links two nodes of its station; a ray is linked to its opposite by
half a circle, and to north if both its ends are fixed. A way through the graph is an angle, and a ring a condition.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby

from geocalc.arrays import Ints
from geocalc.geometry.conditions.links import Edge, RingGraph, backwards
from geocalc.geometry.conditions.terms import Condition, Sum, Term
from geocalc.model.angles import positive
from geocalc.model.kinds import HORIZONTAL_ANGLES, Kind
from geocalc.model.survey import Survey

Ray = tuple[int, int]  # station and target; the target -1 is the station's north, and -2 - k the zero of set k
Link = Edge[Ray, Sum]
GRID_NORTH: Ray = (-1, -1)


def observed_links(survey: Survey, rows: Ints) -> list[Link]:
    """Each horizontal angle among these rows, from the ray behind, the zero of its set or north, to its own ray."""
    table = survey.observations
    links = []
    for row in rows[table.take(rows).are(*HORIZONTAL_ANGLES)].tolist():
        station = int(table.start[row])
        behind = int(table.back[row])
        number = int(table.set[row])
        if table.kind[row] == Kind.DIRECTION and not survey.sets.oriented[number]:
            behind = -2 - number
        links.append(Edge((station, behind), (station, int(table.end[row])), Sum(((row, 1),))))
    return links


def summed(way: Iterable[Link]) -> Sum:
    """The angle that a way through the graph adds up to."""
    steps = list(way)
    rows = tuple((row, step.sign * sign) for step in steps for row, sign in step.load.rows)
    return Sum(rows, sum(step.sign * step.load.constant for step in steps))


def _touches_north(step: Link) -> bool:
    return GRID_NORTH in (step.start, step.end)


def _place_in_book(ring: list[Link]) -> tuple[int, int]:
    """Of its first observation; and whether that is taken backwards."""
    return next((step.load.rows[0][0], -step.sign) for step in ring if step.load.rows)


class Angles:
    """The angles that some observations give, directly or as sums."""

    def __init__(self, survey: Survey, rows: Ints) -> None:
        self.names = survey.points.names
        self._values = survey.observations.value.tolist()
        self._observed = observed_links(survey, rows)
        self.rays = dict.fromkeys(ray for link in self._observed for ray in (link.start, link.end) if ray[1] >= 0)
        self.lines = list(dict.fromkeys((min(ray), max(ray)) for ray in self.rays))
        self._stations = RingGraph(self._observed)
        self._between: list[Link] = [Edge(line, line[::-1], Sum((), math.pi)) for line in self.lines]
        norths = dict.fromkeys(link.start for link in self._observed if link.start[1] == -1)
        self._to_north: list[Link] = [Edge(GRID_NORTH, north, Sum()) for north in norths]
        self.whole = RingGraph([*self._observed, *self._between, *self._to_north])
        self._known: dict[tuple[Ray, Ray], Sum] = {}

    def fix(self, line: Ray, bearing: float) -> None:
        """Make the bearing between two fixed points known, whether or not it was sighted."""
        if line not in self.rays and line[::-1] not in self.rays:
            self.lines.append(line)
            self.whole.lay(Edge(line, line[::-1], Sum((), math.pi)))
        self._to_north.append(Edge(GRID_NORTH, line, Sum((), positive(bearing))))
        self.whole.lay(self._to_north[-1])

    def direct(self, first: Ray, second: Ray) -> bool:
        """Whether one station's observations give the angle between these rays."""
        return self._stations.part(first) == self._stations.part(second)

    def between(self, first: Ray, second: Ray) -> Sum:
        """Clockwise; by the station's own observations where they give it."""
        if (first, second) not in self._known:
            graph = self._stations if self.direct(first, second) else self.whole
            self._known[first, second] = summed(graph.way(first, second))
        return self._known[first, second]

    def angle(self, first: Ray, second: Ray) -> tuple[Term, ...]:
        """As one term; as none where the observations do not give it."""
        if self.whole.part(first) != self.whole.part(second):
            return ()
        return (Term(self.label((second[0], first[1]), second), 1, self.between(first, second)),)

    def label(self, first: Ray, second: Ray) -> str:
        """'A: B > C' for the angle at A from B to C, and 'A: C' for a direction."""
        behind, ahead = (self._target(ray) for ray in (first, second))
        return f"{self.names[first[0]]}: " + (ahead if first[1] < -1 else f"{behind} > {ahead}")

    def _target(self, ray: Ray) -> str:
        return self.names[ray[1]] if ray[1] >= 0 else "north"

    def station_conditions(self) -> Iterator[Condition]:
        """Each ring among the observations of one station: its angles add up to whole circles."""
        for ring in RingGraph[Ray, Sum]().rings(self._observed):
            station = ring[0].start[0]
            if 2 * sum(step.sign < 0 for step in ring) > len(ring):
                ring = backwards(ring)
            laid = [step if step.sign > 0 else step.backwards() for step in ring]
            terms = (Term(self.label(link.start, link.end), step.sign, link.load) for link, step in zip(laid, ring))
            targets = dict.fromkeys(step.start[1] for step in ring if step.start[1] >= 0)
            title = f"{self.names[station]}: {', '.join(self.names[target] for target in targets)}"
            yield Condition(kind="station", title=title, points=(station, *targets), form="angles", terms=tuple(terms))

    def triangle(self, corners: tuple[int, ...]) -> Condition | None:
        """Its angles add up to half a circle. None unless all three are measured."""
        pairs = [((corners[k], corners[k - 2]), (corners[k], corners[k - 1])) for k in range(3)]
        if not all(self.direct(*pair) for pair in pairs):
            return None
        total = sum(positive(self.between(*pair).value(self._values)) for pair in pairs)
        if total > 3 * math.pi:  # these are the outer angles, which add up to five half circles
            pairs = [pair[::-1] for pair in pairs]
        terms = tuple(Term(self.label(*pair), 1, self.between(*pair)) for pair in pairs)
        return Condition(
            kind="triangle", title=self.route(corners), points=corners, form="angles", terms=terms, should=math.pi
        )

    def closures(self) -> list[Condition]:
        """Polygons, and chains of angles from one known bearing to another; the shorter first."""
        graph = RingGraph(self._observed)
        groups = [
            sorted(map(self._closure, graph.rings(links)), key=lambda condition: len(condition.terms))
            for links in (self._between, self._to_north)
        ]
        return groups[0] + groups[1]

    def _closure(self, ring: list[Link]) -> Condition:
        """Of the two ways round, a polygon takes that with the inner angles, and a chain that of the book.

        The angles add up to half a circle for each line that is passed, but for whole circles.
        """
        first = max(range(len(ring)), key=lambda k: (ring[k].start == GRID_NORTH, not ring[k].load.rows))
        ring = ring[first:] + ring[:first]
        is_chain = ring[0].start == GRID_NORTH
        ring = min(ring, backwards(ring), key=_place_in_book if is_chain else self._sum_of_angles)
        terms = self._terms(ring)
        lines = sum(not step.load.rows and not _touches_north(step) for step in ring)
        stations = tuple(dict.fromkeys(step.start[0] for step in ring if step.load.rows))
        if ring[0].start == GRID_NORTH:
            fixed_bearings = sum(_touches_north(step) and max(step.start[1], step.end[1]) >= 0 for step in ring)
            kind = "held" if fixed_bearings == 2 and len(stations) == 1 else "azimuth"
        else:
            kind = "triangle" if len(stations) == 3 else "polygon"
        if len(stations) == 1:
            title = next(term.label for term in terms if term.angle and term.angle.rows)
        else:
            title = self.route(stations)
        return Condition(
            kind=kind, title=title, points=stations, form="angles", terms=terms, should=math.pi * (lines % 2)
        )

    def _sum_of_angles(self, ring: list[Link]) -> float:
        return sum(positive(t.angle.value(self._values)) for t in self._terms(ring) if t.angle and t.angle.rows)

    def _terms(self, ring: list[Link]) -> tuple[Term, ...]:
        """One for each station's angle, and one for each fixed bearing."""
        terms = []
        for observed, group in groupby(ring, key=lambda step: bool(step.load.rows)):
            steps = list(group)
            if observed:
                terms.append(Term(self.label(steps[0].start, steps[-1].end), 1, summed(steps)))
                continue
            for step in steps:
                if _touches_north(step) and min(line := max(step.start, step.end)) >= 0:
                    terms.append(Term(f"fixed bearing {self.route(line)}", step.sign, step.load))
        return tuple(terms)

    def route(self, points: Iterable[int]) -> str:
        """'A - B - C'."""
        return " - ".join(self.names[point] for point in points)
