"""The conditions of the sine rule: side equations and base equations (Jordan 1904, §§ 60, 61, 69, 70)."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from geocalc.geometry.conditions.angles import Angles, Ray
from geocalc.geometry.conditions.links import Edge, RingGraph
from geocalc.geometry.conditions.terms import Condition, Pole, Sum, Term

FLAT = 0.005  # the sine of an angle too small to carry a length
LEAST_AREA = 1e-4  # of the best pole's ring: a pole with less gives an equation that says next to nothing
CROSSING = "crossing"
SCALE: Ray = (-1, -1)  # the node to which every known length is linked
Corner = tuple[int, int, int]  # an angle: at, from, to
Sine = tuple[Corner, int]  # with +1 in the numerator, -1 in the denominator


class _Way(NamedTuple):
    """A side equation of a quadrilateral: a length is carried round the ring, from spoke to spoke."""

    name: str
    ring: tuple[int, ...]
    spokes: tuple[int, ...]  # for each point of the ring, the point on its line to the pole


def line_of(first: int, second: int) -> Ray:
    """The line between two points, whichever way it is gone."""
    return min(first, second), max(first, second)


def pole_key(name: str) -> str:
    """The same for every way to write one crossing: A-C x B-D is D-B x A-C."""
    lines = name.split(" x ")
    return " x ".join(sorted("-".join(sorted(line.split("-"))) for line in lines)) if len(lines) == 2 else name


class Sides:
    """A length is carried from side to side of a triangle by the sine rule: b = a sin B / sin A."""

    def __init__(self, angles: Angles, places: Sequence[complex], poles: Sequence[str]) -> None:
        """`places` are north + i east; `poles` are the user's choices, the earlier preferred."""
        self._angles = angles
        self._places = places
        self._chosen_poles = poles
        self._names = angles.names
        # Lines belong together where the observations give the angles between them.
        self._part = {line: angles.whole.part(line) for line in angles.lines}
        self._near: defaultdict[int, set[int]] = defaultdict(set)
        for first, second in angles.lines:
            self._near[first].add(second)
            self._near[second].add(first)
        found = [(*line, third) for line in sorted(angles.lines) for third in self._beyond(line)]
        self.triangles = sorted(found, key=self.area, reverse=True)  # the largest first (§ 70)
        self._sound = [
            (a, b, c) for a, b, c in self.triangles if min(map(self._sine, ((a, b, c), (b, c, a), (c, a, b)))) > FLAT
        ]

    def _beyond(self, figure: tuple[int, ...]) -> list[int]:
        """The later points with a line to each of the figure's, all of which belong together."""
        part = self._part[figure[0], figure[1]]
        shared = set.intersection(*(self._near[point] for point in figure))
        return sorted(p for p in shared if p > figure[-1] and all(self._part[q, p] == part for q in figure))

    def area(self, ring: Sequence[int]) -> float:
        """Of the polygon through these points, by the shoelace formula."""
        places = [self._places[point] - self._places[ring[0]] for point in ring]
        return abs(sum((a.conjugate() * b).imag for a, b in pairwise(places))) / 2

    def _turn(self, corner: Corner) -> float:
        """The angle clockwise, in radians, as the places give it."""
        at, first, second = (self._places[point] for point in corner)
        return cmath.phase((second - at) * (first - at).conjugate())

    def _sine(self, corner: Corner) -> float:
        return abs(math.sin(self._turn(corner)))

    def _terms(self, sines: Iterable[Sine]) -> tuple[Term, ...]:
        """The numerator first; a sine that stands above and below cancels."""
        powers: Counter[Corner] = Counter()
        for (at, first, second), sign in sines:
            powers[(at, first, second) if self._turn((at, first, second)) > 0 else (at, second, first)] += sign
        terms = []
        for (at, first, second), power in powers.items():
            rays = (at, first), (at, second)
            for _ in range(abs(power)):
                terms.append(Term(self._angles.label(*rays), power // abs(power), self._angles.between(*rays)))
        return tuple(sorted(terms, key=lambda term: -term.sign))

    def _round(self, ring: Sequence[int], spokes: Sequence[int]) -> list[Sine]:
        """The sines that carry a spoke's length once round the pole, always in the same sense."""
        pairs = list(pairwise([*zip(ring, spokes), (ring[0], spokes[0])]))
        sense = 1 if sum(self._turn((here, there, spoke)) for (here, spoke), (there, _) in pairs) < 0 else -1
        sines: list[Sine] = []
        for (here, spoke), (there, next_spoke) in pairs:
            sines.append(((there, here, next_spoke), sense))
            sines.append(((here, there, spoke), -sense))
        return sines

    def quadrilaterals(self) -> tuple[Iterator[Condition], Iterator[Condition]]:
        """First those that each bring in a line, and so are likely to be independent; then the rest."""
        figures = [(*triangle, fourth) for triangle in self.triangles for fourth in self._beyond(triangle)]
        covered: set[tuple[int, int]] = set()
        fresh: list[tuple[int, ...]] = []
        rest: list[tuple[int, ...]] = []
        for figure in figures:
            lines = set(combinations(figure, 2))
            (rest if lines <= covered else fresh).append(figure)
            covered |= lines
        return filter(None, map(self._quadrilateral, fresh)), filter(None, map(self._quadrilateral, rest))

    def _ways(self, figure: tuple[int, ...]) -> Iterator[_Way]:
        """The seven poles of § 69: the corners, and the crossings of the three pairs of opposite lines."""
        for pole in figure:
            yield _Way(self._names[pole], tuple(point for point in figure if point != pole), (pole,) * 3)
        a, b, c, d = figure
        for ring in ((a, b, c, d), (a, c, b, d), (a, b, d, c)):
            first, second = ("-".join(self._names[point] for point in ring[k::2]) for k in (0, 1))
            yield _Way(f"{first} x {second}", ring, ring[2:] + ring[:2])

    def _quadrilateral(self, figure: tuple[int, ...]) -> Condition | None:
        """About the pole that the user chose, or else that whose ring has the largest area (§ 70)."""
        ways = sorted(self._ways(figure), key=lambda way: -self.area(way.ring))
        best = self.area(ways[0].ring)
        usable = [
            way
            for way in ways
            if self.area(way.ring) > LEAST_AREA * best
            and all(self._sine(corner) > FLAT for corner, _ in self._round(way.ring, way.spokes))
        ]
        if not usable:
            return None
        asked_for = [way for choice in self._chosen_poles for way in usable if self._answers(way, choice)]
        chosen = (asked_for or usable)[0]
        poles = tuple(Pole(way.name, 2 * len(way.ring), self.area(way.ring) / best, way == chosen) for way in ways)
        pole = chosen.name if len(chosen.ring) == 3 else "at the crossing"
        title = f"{self._angles.route(chosen.ring)}, pole {pole}"
        terms = self._terms(self._round(chosen.ring, chosen.spokes))
        return Condition(kind="side", title=title, points=figure, form="logarithms", terms=terms, poles=poles)

    def _answers(self, way: _Way, choice: str) -> bool:
        any_crossing = choice == CROSSING and CROSSING not in self._names
        return pole_key(choice) == pole_key(way.name) or (any_crossing and len(way.ring) == 4)

    def central_systems(self) -> Iterator[Condition]:
        """Rings of four or more triangles round a pole. The short sides are laid first, which leaves the diagonals."""
        rims: defaultdict[int, list[Edge[int, float]]] = defaultdict(list)
        for corners in self._sound:
            for k, pole in enumerate(corners):
                first = corners[k - 2]
                second = corners[k - 1]
                rims[pole].append(Edge(first, second, abs(self._places[first] - self._places[second])))
        for pole in sorted(rims):
            for steps in RingGraph[int, float]().rings(sorted(rims[pole], key=lambda step: step.load)):
                if len(ring := [step.start for step in steps]) > 3:
                    terms = self._terms(self._round(ring, [pole] * len(ring)))
                    title = f"{self._angles.route(ring)}, pole {self._names[pole]}"
                    yield Condition(kind="side", title=title, points=(pole, *ring), form="logarithms", terms=terms)

    def _passages(self) -> Iterator[Edge[Ray, Term | None]]:
        """From each side of a sound triangle to each other."""
        for corners in self._sound:
            for first, second in combinations(combinations(corners, 2), 2):
                yield Edge(first, second, None)

    def _carried(self, steps: Iterable[Edge[Ray, Term | None]]) -> tuple[tuple[Term, ...], tuple[int, ...]]:
        """The sines that take a length from line to line, and the points passed."""
        sines: list[Sine] = []
        points: dict[int, None] = {}
        for step in steps:
            (apex,) = set(step.start) & set(step.end)
            (first,) = set(step.start) - {apex}
            (second,) = set(step.end) - {apex}
            sines += [((first, apex, second), 1), ((second, apex, first), -1)]
            points |= dict.fromkeys((first, apex, second))
        return self._terms(sines), tuple(points)

    def chains(self) -> Iterator[Condition]:
        """Chains of triangles that return to their first side, as round a lake."""
        for ring in RingGraph[Ray, Term | None]().rings(self._passages()):
            terms, points = self._carried(ring)
            if terms:
                yield Condition(
                    kind="side",
                    title=f"the chain {self._angles.route(points)}",
                    points=points,
                    form="logarithms",
                    terms=terms,
                )

    def _known(self, lengths: Iterable[tuple[Ray, Sum]]) -> Iterator[Edge[Ray, Term | None]]:
        """From the scale to each line of known length."""
        for line, length in lengths:
            what = "length" if length.rows else "fixed length"
            label = f"{what} {self._angles.route(line)}"
            yield Edge(SCALE, line, Term(label, 1, length=length))

    def length(self, line: Ray, lengths: Iterable[tuple[Ray, Sum]]) -> tuple[Term, ...]:
        """The factors of a line's length: the nearest known one, and sines. None if no triangles lead there."""
        graph = RingGraph([*self._passages(), *self._known(lengths)])
        if graph.part(line) != graph.part(SCALE):
            return ()
        base, *steps = graph.way(SCALE, line)
        return (*filter(None, [base.load]), *self._carried(steps)[0])

    def bases(self, lengths: Iterable[tuple[Ray, Sum]]) -> Iterator[Condition]:
        """Each known length against the nearest one before it."""
        route = self._angles.route
        for ring in RingGraph(self._passages()).rings(self._known(lengths)):
            ends = [step.load._replace(sign=step.sign) for step in ring if step.load]
            first = ring[0].end
            last = ring[-1].start
            if first == last:
                yield Condition(kind="distance", title=route(first), points=first, form="lengths", terms=tuple(ends))
            else:
                sines, points = self._carried(ring[1:-1])
                yield Condition(
                    kind="base",
                    title=f"{route(first)} to {route(last)}",
                    points=points,
                    form="logarithms",
                    terms=(*ends, *sines),
                )
