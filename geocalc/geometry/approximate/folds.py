"""Folds: a part that only distances tie to a straight row of points fits as well on the other side of the row.

Trials can miss such a twin, since every point of the part must jump at once.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.approximate.carrying import Numbers
from geocalc.geometry.approximate.links import RAY, RISE, LinkGraph, Links
from geocalc.graph import connected_parts

if TYPE_CHECKING:
    from geocalc.geometry.approximate.joining import Twins

STRAIGHT = 5  # times the noise of a side: points nearer to a line than this lie on it
MOST_LINES = 500
MOST_TURNS = 20


def settle_folds(
    graph: LinkGraph, places: Floats, known: Floats, hints: Floats, tried: Ints, whole: bool = False
) -> "Twins":
    """Turn each fold to the side of its rough places. One that has none loses its places, and they come back as twins.

    The rows that are looked at run through the `tried` points. With `whole`, so does one through the known points,
    about which the whole net may turn.
    """
    plan, rough = places[:, :2] @ [1, 1j], hints[:, :2] @ [1, 1j]
    twins: Twins = {}
    for _ in range(MOST_TURNS):
        twins = {}
        for part, image in _folds(graph, plan, ~np.isnan(known[:, 0]), tried, whole):
            if np.isnan(rough[part]).all():
                for point, other in zip(part.tolist(), image.tolist()):
                    here, there = (np.array([z.real, z.imag, places[point, 2]]) for z in (plan[point], other))
                    twins[point] = here, there
            elif np.nansum(np.abs(image - rough[part]) - np.abs(plan[part] - rough[part])) < 0:
                plan[part] = image
                break
        else:
            break
    places[:, 0], places[:, 1] = plan.real, plan.imag
    places[list(twins), :2] = np.nan
    return twins


def _folds(graph: LinkGraph, plan: Numbers, known: Flags, tried: Ints, whole: bool) -> Iterator[tuple[Ints, Numbers]]:
    """The points of each part that can be folded over, and where that takes them."""
    links = graph.links.take(graph.links.kind != RISE)
    rays = links.of(RAY)
    held = known.copy()
    held[rays.start] = held[rays.end] = True
    if held[tried].all():
        return
    near = STRAIGHT * graph.noise * graph.side
    pins = plan[known & whole & np.isin(np.arange(graph.count), np.append(links.start, links.end))]
    sides = links.take(np.isin(links.start, tried) | np.isin(links.end, tried))
    for centre, way in _rows(plan, pins, sides, near):
        turned = (plan - centre) / way
        off = np.abs(turned.imag) > near
        beside = off | np.isnan(plan)  # a point that has no place yet may still tie the two sides together
        joins = links.take(beside[links.start] & beside[links.end])
        root = connected_parts(graph.count, joins.start, joins.end)
        roots, sizes = np.unique(root[off], return_counts=True)
        # In a free net the largest part stays: to turn them all is to mirror the net.
        is_free = len(pins) < 2 and not (beside & held).any()
        staying = roots[np.argsort(sizes)[-1:]] if is_free else root[beside & held]
        for each in np.setdiff1d(roots, staying).tolist():
            part = np.flatnonzero(off & (root == each))
            yield part, centre + way * turned[part].conj()


def _rows(plan: Numbers, pins: Numbers, sides: Links, near: float) -> Iterator[tuple[complex, complex]]:
    """A point and the unit direction of each line: through the known points, and then along the sides."""
    arms = pins - pins[:1]
    if np.abs(arms).max(initial=0.0) > near:
        longest = arms[np.argmax(np.abs(arms))]
        yield pins[0], longest / abs(longest)
    sides = sides.take(np.abs(plan[sides.end] - plan[sides.start]) > near)
    seen = set[bytes]()
    for first, second in zip(plan[sides.start[:MOST_LINES]], plan[sides.end[:MOST_LINES]]):
        length = abs(second - first)
        turned = (plan - first) / (second - first) * length
        on = np.abs(turned.imag) < near * (1 + np.abs(turned.real) / length)
        if on.tobytes() not in seen:
            seen.add(on.tobytes())
            centre = plan[on].mean()
            yield centre, np.exp(0.5j * np.angle(((plan[on] - centre) ** 2).sum()))  # the line that fits them best
