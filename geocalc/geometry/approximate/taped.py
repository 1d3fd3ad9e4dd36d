"""Nets of taped triangles, such as a grid of pegs, which have too many mirror choices to follow one by one.

Either the known points hold such a net taut, which gives it stays; or it is laid out flat, and its folds are named.
"""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.approximate.carrying import Numbers
from geocalc.geometry.approximate.folds import settle_folds
from geocalc.geometry.approximate.frame import Frame
from geocalc.geometry.approximate.growth import Growth
from geocalc.geometry.approximate.joining import Twins
from geocalc.geometry.approximate.links import LinkGraph, Links
from geocalc.geometry.approximate.local import BookCoordinates
from geocalc.geometry.approximate.stays import hinges_of, stays_of, triangles_of
from geocalc.geometry.approximate.ties import Ties
from geocalc.geometry.approximate.unfolding import unfolded
from geocalc.geometry.surfaces.base import plan_lengths


class Bracing(NamedTuple):
    stays: Links
    twins: Twins  # the points that can be folded over


def brace(graph: LinkGraph, taped: Flags, known: Numbers, hints: Floats) -> Bracing:
    """`taped` are the points that only distances reach. `known` is north + i east, and `hints` is (points, 3)."""
    ties = Ties(graph)
    known = _without_choices(ties, known)
    loose = taped & np.isnan(known)
    around = {other for point in np.flatnonzero(loose).tolist() for other in (point, *ties.lengths[point])}
    triangles = triangles_of(ties, sorted(around))
    hinges = hinges_of(ties, triangles)
    stays = stays_of(ties, triangles, hinges, known)
    seeds = np.flatnonzero(loose[triangles.tip])
    if not len(hinges.near) or not len(seeds):
        return Bracing(stays, {})
    given = BookCoordinates(np.column_stack([known.real, known.imag, np.full(len(known), np.nan)]), hints)
    flat = unfolded(ties, triangles, int(seeds[len(seeds) // 2]), given)
    if flat is None:
        return Bracing(stays, {})
    twins = settle_folds(graph, flat, given.known, hints, np.flatnonzero(loose & ~np.isnan(flat[:, 0])))
    chosen = plan_lengths(flat, hints) < graph.side / 2
    if chosen.any():  # the observations allow these places and the rough ones choose them, so they pull as well
        stays = stays_of(ties, triangles, hinges, np.where(chosen, flat[:, :2] @ [1, 1j], known))
    return Bracing(stays, twins)


def _without_choices(ties: Ties, known: Numbers) -> Numbers:
    """The known places, and those that follow from them with no choice between two."""
    points = np.flatnonzero(~np.isnan(known))
    frame = Frame(ties)
    frame.pinned = len(points)
    growth = Growth(frame)
    growth.add(zip(points.tolist(), known[points].tolist()))
    growth.grow(choosing=False)
    places = known.copy()
    places[list(frame.places)] = list(frame.places.values())
    return places
