"""Lays a net of triangles out flat, with every hinge open. That is one solution, though it may not be the only one."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.approximate.frame import Frame
from geocalc.geometry.approximate.growth import Growth
from geocalc.geometry.approximate.local import BookCoordinates
from geocalc.geometry.approximate.loci import solutions
from geocalc.geometry.approximate.polish import polish
from geocalc.geometry.approximate.stays import TapedTriangles
from geocalc.geometry.approximate.ties import Ties


class FlatNet(NamedTuple):
    places: Floats  # (points, 3), in plan alone; NaN for a point that is neither known nor reached
    creases: Ints  # any row about which it can be folded runs through some of these points


class Unfolding(Growth):
    """Of two places it takes the one that is farther from the points already placed there."""

    def __init__(self, frame: Frame) -> None:
        super().__init__(frame)
        self.creases: list[int] = []  # the points of each such choice, and of its hinge

    def _choose(self, point: int, level: int) -> None:
        places, lengths = self.frame.places, self.frame.ties.lengths
        hinge = [end for end in lengths[point] if end in places]
        behind = [places[other] for end in hinge for other in lengths[end] if other in places]
        found = [one.place for one in solutions(self.frame.loci(point), self.frame.ties.tolerance)]
        if found and any(other in lengths[end] for end in hinge for other in hinge):
            self.creases += [point, *hinge]
            self.add([(point, max(found, key=lambda place: sum(abs(place - other) for other in behind)))])


def unfolded(ties: Ties, triangles: TapedTriangles, seed: int, given: BookCoordinates) -> FlatNet | None:
    """All that grows from the triangle `seed`, laid on the given points.

    None if it does not reach the known points, or does not fit the observations.
    """
    frame = Frame(ties, oriented=False)
    frame.handed = False
    growth = Unfolding(frame)
    corners = (int(column[seed]) for column in (triangles.first, triangles.second, triangles.tip))
    growth.add(zip(corners, (0j, complex(triangles.base[seed]), complex(triangles.apex[seed]))))
    growth.grow()
    if not frame.handed:
        frame.transform(1, mirrored=bool(given.mirrors(frame)))
        frame.handed = True
        frame.calibrate(list(frame.places))
    known = np.flatnonzero(~np.isnan(given.known[:, 0])).tolist()
    reached = sum(point in frame.places for point in known)
    if reached < min(len(known), 2):
        return None
    exact = given._replace(rough=np.full(given.rough.shape, np.nan))
    (exact if reached > 1 else given).move(frame, {})
    places = _adjusted(frame, {point: complex(*given.known[point, :2]) for point in known})
    if (ties.graph.misses(places) > ties.tolerance).any():
        return None
    return FlatNet(places, np.array([*list(frame.places)[:3], *growth.creases]))


def _adjusted(flat: Frame, known: dict[int, complex]) -> Floats:
    """With the known points in their places, and the misfits spread over the others."""
    frame = Frame(flat.ties)
    frame.pinned = len(known)
    for point, place in (known | flat.places | known).items():  # the known ones come first, and keep their places
        frame.put(point, place)
    polish(frame, len(frame.places))
    places = np.full((flat.ties.graph.count, 3), np.nan)
    places[list(frame.places), :2] = [(place.real, place.imag) for place in frame.places.values()]
    return places
