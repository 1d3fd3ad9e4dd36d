"""Conditions along a way from point to point: traverses, and the loops of levellings and vectors."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.conditions.angles import GRID_NORTH, Angles, Ray
from geocalc.geometry.conditions.links import Edge, RingGraph, backwards
from geocalc.geometry.conditions.terms import Condition, Sum, Term, TermForm
from geocalc.geometry.figures.loops import find_paths
from geocalc.model.kinds import COORDINATES, LEVELLINGS, Kind, among
from geocalc.model.survey import Survey
from geocalc.model.units import to_book_axes

_ORIGIN = -1  # the node to which every fixed point is linked
_ALONG = {"x": (Kind.DX, Kind.X), "y": (Kind.DY, Kind.Y), "z": (*LEVELLINGS, Kind.DZ, Kind.Z)}


def traverses(angles: Angles, lengths: Iterable[tuple[Ray, Sum]], fixed: Mapping[int, complex]) -> Iterator[Condition]:
    """Measured legs with known angles between them close in two coordinates: on themselves, or on a fixed point."""
    legs: defaultdict[Ray, list[Edge[int, Sum]]] = defaultdict(list)
    sighted = set(angles.lines)
    for line, length in dict(reversed(list(lengths))).items():
        if length.rows and line in sighted:
            legs[angles.whole.part(line)].append(Edge(*line, length))
    for part, steps in legs.items():
        oriented = part == angles.whole.part(GRID_NORTH)
        graph = RingGraph(Edge(_ORIGIN, point, Sum()) for point in fixed if oriented)
        for ring in graph.rings(reversed(steps)):
            first = next((k for k, step in enumerate(ring) if step.start == _ORIGIN), 0)
            way = [step for step in ring[first:] + ring[:first] if step.load.rows]
            if way[0].load.rows > way[-1].load.rows:  # as the book runs
                way = backwards(way)
            points = (way[0].start, *(step.end for step in way))
            zero = GRID_NORTH if oriented else (way[0].start, way[0].end)
            terms = tuple(_legs(angles, zero, way))
            span = fixed[points[-1]] - fixed[points[0]] if points[0] != points[-1] else 0j
            forms: tuple[tuple[TermForm, str, float], ...] = (
                ("north", "along", span.real),
                ("east", "across", span.imag),
            )
            for form, local, should in forms:
                title = f"{angles.route(points)}, {form if oriented else local + ' the first leg'}"
                yield Condition(kind="traverse", title=title, points=points, form=form, terms=terms, should=should)


def _legs(angles: Angles, zero: Ray, way: list[Edge[int, Sum]]) -> Iterator[Term]:
    """Each bearing is carried on from that of the leg before."""
    bearing = Sum()
    behind = zero
    for start, end, length, _ in way:
        angle = angles.between(behind, (start, end))
        reversal = 0.0 if behind == zero else math.pi  # the ray behind runs against the leg before
        bearing = Sum(bearing.rows + angle.rows, bearing.constant + angle.constant + reversal)
        behind = (end, start)
        yield Term(angles.route((start, end)), 1, bearing, length)


def rise(survey: Survey, used: Ints, fixed: Flags, first: int, last: int) -> tuple[Term, ...]:
    """The fewest levelled sections that lead from one point to another; the way may go on from any bench mark."""
    table = survey.observations
    names = survey.points.names
    graph = RingGraph(Edge(_ORIGIN, point, Sum()) for point in np.flatnonzero(fixed).tolist())
    for row in used[among(table.kind[used], LEVELLINGS)].tolist():
        graph.lay(Edge(int(table.start[row]), int(table.end[row]), Sum(((row, 1),))))
    if graph.part(first) != graph.part(last):
        return ()
    terms = []
    for step in graph.way(first, last):
        start, end, load, _ = step if step.sign > 0 else step.backwards()
        label = f"{names[start]} - {names[end]}" if load.rows else f"fixed height of {names[end]}"
        terms.append(Term(label, step.sign, length=load))
    return tuple(terms)


def loops(survey: Survey, used: Ints, places: Floats, fixed: Flags) -> Iterator[Condition]:
    """Differences along one axis sum to zero round a loop, and to the known difference between fixed points.

    An observed coordinate is a difference from the origin, which is one more fixed point.
    """
    table = survey.observations
    names = survey.points.names
    given = np.vstack([to_book_axes(places, survey.head.axes), np.zeros(3)])
    origin = len(places)
    for axis, (letter, kinds) in enumerate(_ALONG.items()):
        rows = used[table.take(used).are(*kinds)]
        start = np.where(table.take(rows).are(*COORDINATES), origin, table.start[rows])
        is_levelling = letter == "z" and not (table.kind[rows] == Kind.DZ).any()
        suffix = "" if is_levelling else f", in {letter}"
        for found in find_paths(start, table.end[rows], np.append(fixed[:, axis], True)):
            path = found.as_measured()
            terms = []
            for ends, edge, sign in zip(pairwise(path.points), path.edges, path.signs):
                label = f"{letter} of {names[min(ends)]}" if origin in ends else " - ".join(names[k] for k in ends)
                terms.append(Term(label, 1, length=Sum(((int(rows[edge]), sign),))))
            should = 0.0 if path.closed else float(given[path.points[-1], axis] - given[path.points[0], axis])
            points = tuple(point for point in path.points if point != origin)
            kind = "loop" if points == tuple(path.points) and path.closed else "line"
            yield Condition(
                kind=kind,
                title=" - ".join(names[k] for k in points) + suffix,
                points=points,
                form="lengths",
                terms=tuple(terms),
                should=should,
            )
