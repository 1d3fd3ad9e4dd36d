"""The passes over a net: on the known points alone; then, if need be, without one bad link, or on the rough points."""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.approximate.links import FROM_NORTH, RAY, LinkGraph
from geocalc.geometry.approximate.memory import fingerprint, remembered
from geocalc.geometry.approximate.placing import Placed, Placing
from geocalc.geometry.approximate.repair import ALIKE, badness, repaired
from geocalc.geometry.surfaces.base import plan_lengths


def place(graph: LinkGraph, known: Floats, hints: Floats, wanted: Flags, repair: bool) -> Placed:
    """All are (points, 3). `known` are the coordinates to build on, and `hints` the rough ones."""
    key = fingerprint(graph, known, hints, wanted)

    def anew(links: LinkGraph, detour: float = 0.0) -> Placed:
        return _better_image(links, known, hints, wanted, detour)

    placed = remembered((key, "first"), graph, lambda: anew(graph))
    if (np.isnan(placed.places) & ~np.isnan(hints)).any():
        return remembered((key, "rough"), graph, lambda: _on_rough_points(graph, placed, known, hints, wanted))
    if repair:
        return remembered((key, "repaired"), graph, lambda: repaired(graph, placed, anew))
    return placed


def _on_rough_points(graph: LinkGraph, placed: Placed, known: Floats, hints: Floats, wanted: Flags) -> Placed:
    """Builds on the rough coordinates of what is not yet `placed`, if that places more."""
    found = placed.places.copy()
    found[:, :2] = known[:, :2] if placed.local else found[:, :2]
    rough = _better_image(graph, np.where(np.isnan(found), hints, found), np.full(hints.shape, np.nan), wanted)
    return rough if _lost(rough, wanted) < _lost(placed, wanted) else placed


def _better_image(graph: LinkGraph, known: Floats, hints: Floats, wanted: Flags, detour: float = 0.0) -> Placed:
    placed = Placing(graph, known, hints, wanted).run(detour=detour)
    if not placed.reversible or not (graph.links.kind == RAY).any():
        return placed
    image = Placing(graph, known, hints, wanted).run(mirrored=True, detour=detour)
    one, other = (badness(graph, each.places) + _lost(each, wanted) for each in (placed, image))
    if abs(one - other) <= ALIKE:  # then the rough coordinates choose
        one, other = (float(np.nansum(np.abs(each.places - hints))) / graph.side for each in (placed, image))
    if abs(one - other) > ALIKE:
        return (image if other < one else placed)._replace(reversible=False)
    if np.isnan(known[:, 0]).all() or not (graph.links.bundle == FROM_NORTH).any():
        return placed
    # A known point and a bearing leave no freedom, so the two images are two solutions.
    apart = np.flatnonzero(plan_lengths(image.places, placed.places) > ALIKE * graph.side / 10).tolist()
    twins = {point: (placed.places[point].copy(), image.places[point]) for point in apart}
    placed.places[apart, :2] = np.nan
    return placed._replace(twins=placed.twins | twins)


def _lost(placed: Placed, wanted: Flags) -> int:
    return int((wanted & np.isnan(placed.places)).sum())
