"""Conditions along a way from point to point: traverses, and the loops of levellings and vectors."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.conditions.angles import NORTH, Angles, Ray
from geocalc.geometry.conditions.links import Graph, Step
from geocalc.geometry.conditions.terms import Condition, Form, Sum, Term
from geocalc.geometry.loops import find_paths
from geocalc.model.observations import COORDINATES, Kind
from geocalc.model.survey import Survey
from geocalc.model.units import to_book_axes

_ORIGIN = -1
_ALONG = {"x": (Kind.DX, Kind.X), "y": (Kind.DY, Kind.Y), "z": (Kind.LEVELLING, Kind.DZ, Kind.Z)}


def traverses(angles: Angles, lengths: Iterable[tuple[Ray, Sum]], fixed: Mapping[int, complex]) -> Iterator[Condition]:
    """Measured legs with known angles between them close in two coordinates: on themselves, or on a fixed point."""
    legs: defaultdict[Ray, list[Step[int, Sum]]] = defaultdict(list)
    sighted = set(angles.lines)
    for line, length in dict(reversed(list(lengths))).items():
        if length.rows and line in sighted:
            legs[angles.whole.part(line)].append(Step(*line, length))
    for part, steps in legs.items():
        oriented = part == angles.whole.part(NORTH)
        graph = Graph(Step(_ORIGIN, point, Sum()) for point in fixed if oriented)
        for ring in graph.rings(reversed(steps)):
            first = next((k for k, step in enumerate(ring) if step.start == _ORIGIN), 0)
            way = [step for step in ring[first:] + ring[:first] if step.load.rows]
            points = (way[0].start, *(step.end for step in way))
            zero = NORTH if oriented else (way[0].start, way[0].end)
            terms = tuple(Term(angles.route(step[:2]), 1, angles.between(zero, step[:2]), step.load) for step in way)
            span = fixed[points[-1]] - fixed[points[0]] if points[0] != points[-1] else 0j
            forms: tuple[tuple[Form, str, float], ...] = (("north", "along", span.real), ("east", "across", span.imag))
            for form, local, should in forms:
                title = f"{angles.route(points)}, {form if oriented else local + ' the first leg'}"
                yield Condition("traverse", title, points, form, terms, should)


def loops(survey: Survey, used: Ints, places: Floats, fixed: Flags) -> Iterator[Condition]:
    """Differences along one axis sum to zero round a loop, and to the known difference between fixed points.

    An observed coordinate is a difference from the origin, which is one more fixed point.
    """
    table, names = survey.observations, [*survey.points.names, "origin"]
    given, origin = np.vstack([to_book_axes(places, survey.head.axes), np.zeros(3)]), len(places)
    for axis, (letter, kinds) in enumerate(_ALONG.items()):
        rows = used[table.take(used).are(*kinds)]
        start = np.where(table.take(rows).are(*COORDINATES), origin, table.start[rows])
        suffix = f", in {letter}" * bool((table.kind[rows] != Kind.LEVELLING).any())
        for path in find_paths(start, table.end[rows], np.append(fixed[:, axis], True)):
            terms = tuple(
                Term(f"{names[here]} - {names[there]}", 1, length=Sum(((int(rows[edge]), sign),)))
                for here, there, edge, sign in zip(path.points, path.points[1:], path.edges, path.signs)
            )
            title = " - ".join(names[point] for point in path.points) + suffix
            should = 0.0 if path.closed else float(given[path.points[-1], axis] - given[path.points[0], axis])
            points = tuple(point for point in path.points if point != origin)
            yield Condition("loop" if path.closed else "line", title, points, "lengths", terms, should)
