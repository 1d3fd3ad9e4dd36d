"""A net with fewer than two known points is built in a frame of its own, and then laid on what the book gives."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.approximate.carrying import Numbers
from geocalc.geometry.approximate.frame import Frame
from geocalc.geometry.approximate.links import FROM_NORTH, RAY, RISE, SLOPE, LinkGraph, make_links
from geocalc.geometry.approximate.similarity import similarity

if TYPE_CHECKING:
    from geocalc.geometry.approximate.joining import Twins


class BookCoordinates(NamedTuple):
    """Both are (points, 3), and NaN where the book gives none."""

    known: Floats
    rough: Floats

    def within(self, frame: Frame) -> tuple[Numbers, Numbers, Ints]:
        """The places in the frame and in the book, of the points that have both; and those points."""
        given = np.where(np.isnan(self.known), self.rough, self.known)[:, :2] @ [1, 1j]
        points = np.array([k for k in np.flatnonzero(~np.isnan(given)).tolist() if k in frame.places], np.intp)
        return np.array([frame.places[point] for point in points.tolist()]), given[points], points

    def mirrors(self, frame: Frame) -> bool | None:
        """Whether the frame is the mirror image of the given points; None if they are too few to say."""
        here, there, _ = self.within(frame)
        if len(here) < 3:
            return None
        here, there = here - here.mean(), there - there.mean()
        return bool(abs(here @ there) > abs(here.conj() @ there))

    def move(self, frame: Frame, twins: "Twins", on_all: bool = False) -> list[int]:
        """Lays the frame on the given points, as far as the observations leave it free. Returns those points.

        It is turned by those that agree; or `on_all` alike, as the adjustment of a free net will turn it.
        """
        here, there, points = self.within(frame)
        if not len(here):
            return []
        found = similarity(here, there, here)
        factor = found.factor if found else 1.0
        if found and on_all:
            arms = here - here.mean()
            factor = complex(np.vdot(arms, there - there.mean()) / np.vdot(arms, arms)) or factor
        factor = (1.0 if frame.scaled else abs(factor)) * (1.0 if frame.oriented else factor / abs(factor))
        exact = ~np.isnan(self.known[points, 0])
        shift = (there - factor * here)[exact if exact.any() else ~exact].mean()
        frame.transform(factor, shift)
        for twin in (twin for both in twins.values() for twin in both):
            place = shift + factor * complex(*twin[:2])
            twin[:2] = place.real, place.imag
        return list(points.tolist())


def spatial_datum(graph: LinkGraph, given: BookCoordinates) -> tuple[LinkGraph, list[int], list[int]]:
    """A free net that has no figure in plan gets its datum from made-up links: north, and if need be level.

    Returns the graph with them, its origin if it has one, and the axes along which it may be mirrored at will.
    """
    links, made_up, mirrors = graph.links, [], []
    slopes = links.of(SLOPE)
    if not len(slopes.kind) or not np.isnan(given.rough[:, 0]).all():
        return graph, [], []
    origin = int(np.argmax(np.bincount(np.append(slopes.start, slopes.end))))
    mine = slopes.take((slopes.start == origin) | (slopes.end == origin))
    ends = np.array(list(dict.fromkeys((mine.start + mine.end - origin).tolist()))[:2])
    start, zeros = np.full(len(ends), origin), np.zeros(len(ends))
    if not (links.bundle == FROM_NORTH).any():
        made_up.append(make_links(RAY, start[:1], ends[:1], zeros[:1], FROM_NORTH))
    if not (links.kind == RAY).any():
        mirrors.append(1)
    if (links.kind == SLOPE).all() and np.isnan(given.known[:, 2]).all():
        made_up.append(make_links(RISE, start, ends, zeros))
        mirrors.append(2)
    return graph.changed(links, *made_up), [origin], mirrors
