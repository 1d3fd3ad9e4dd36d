"""A rigid part acts on the rest through its rim alone, so a few made-up links there can stand for its inside."""

import numpy as np

from geocalc.arrays import Flags, Ints
from geocalc.geometry.approximate.carrying import Numbers
from geocalc.geometry.approximate.frame import Frame
from geocalc.geometry.approximate.links import FROM_NORTH, LENGTH, RAY, RISE, LinkGraph, Links, make_links, ranks


def condensed(graph: LinkGraph, main: Frame, parts: list[Frame]) -> tuple[LinkGraph, Flags]:
    """The graph without the insides of these parts; and the points that are so left out."""
    inside, made_up = np.zeros(graph.count, bool), []
    taken = np.zeros(graph.count, bool)  # each point stands for one part at most, or is on its rim
    taken[list(main.places)] = True
    bundle = int(graph.links.bundle.max(initial=0)) + 1
    for part in parts:
        points = np.array(sorted(part.places))
        if inside[points].any():
            continue
        links = graph.links.take(graph.at(points))
        links = links.take(links.kind != RISE)
        crossing = ~(np.isin(links.start, points) & np.isin(links.end, points))
        crossing |= (links.kind == RAY) & (not part.handed)
        on_rim = taken[points] | np.isin(points, np.append(links.start[crossing], links.end[crossing]))
        if on_rim.all():
            continue
        inside[points[~on_rim]] = taken[points] = True
        if on_rim.sum() > 1:
            rim = points[on_rim]
            corners = rim[_corners(_places(part, rim))]
            made_up += _stays(part, rim, corners, bundle)
            made_up.append(_turned_outwards(part, links.of(RAY), rim, corners, inside))
            bundle += len(corners)
    kept = (graph.links.kind == RISE) | ~(inside[graph.links.start] | inside[graph.links.end])
    return graph.changed(graph.links.take(kept), *made_up), inside


def _places(part: Frame, points: Ints) -> Numbers:
    return np.array([part.places[point] for point in points.tolist()], complex)


def _corners(places: Numbers) -> list[int]:
    """Two or three of them that lie well apart."""
    first = int(np.argmax(np.abs(places - places.mean())))
    arms = places - places[first]
    second = int(np.argmax(np.abs(arms)))
    third = int(np.argmax(np.abs((arms * arms[second].conjugate()).imag)))
    return list(dict.fromkeys([first, second, third]))


def _stays(part: Frame, rim: Ints, corners: Ints, bundle: int) -> list[Links]:
    """Rays and lengths from one corner hold the rim; if the part knows only the one or the other, from three."""
    stays = []
    for number, corner in enumerate(corners[: 1 if part.handed and part.scaled else 3].tolist(), bundle):
        sides = _places(part, rim) - part.places[corner]
        ends = np.full(len(rim), corner), rim
        if part.handed:
            bearings = np.where(sides != 0, np.angle(sides), np.nan)
            stays.append(make_links(RAY, *ends, bearings, FROM_NORTH if part.oriented else number))
        if part.scaled:
            stays.append(make_links(LENGTH, *ends, np.where(rim != corner, np.abs(sides), np.nan)))
    return stays


def _turned_outwards(part: Frame, rays: Links, rim: Ints, corners: Ints, inside: Flags) -> Links:
    """A bundle on the rim keeps its orientation: one of its rays to the inside is turned on to a corner."""
    rays = rays.take(np.isin(rays.start, rim) & inside[rays.end] & np.isin(rays.end, list(part.places)))
    rays = rays.take((ranks(rays.bundle) == 0) & (rays.bundle != FROM_NORTH))
    end = np.where(rays.start == corners[0], corners[-1], corners[0])
    new, old = (_places(part, target) - _places(part, rays.start) for target in (end, rays.end))
    turn = np.where(new * old != 0, np.angle(new) - np.angle(old), np.nan)
    return make_links(RAY, rays.start, end, rays.value + turn, rays.bundle)
