"""The start of each new point of a resection or intersection, and the strength of its figure."""

from typing import NamedTuple


class StartSight(NamedTuple):
    point: int
    bearing: float  # from the new point's start
    length: float


class Figure(NamedTuple):
    point: int
    inner: int  # rays observed at the point
    outer: int  # rays observed towards it
    distances: int
    clearance: float | None  # from the danger circle, 0 .. 1, for three inner rays or more
    cut: float | None  # the best angle between two outer rays, or arcs of distances
    start: tuple[float, float]
    sights: list[StartSight]


class Figures(NamedTuple):
    figures: list[Figure]
