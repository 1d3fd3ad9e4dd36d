"""Nets of taped triangles, such as a grid of pegs, which have too many mirror choices to follow one by one.

Either the known points hold such a net taut, which gives it stays; or it is laid out flat, and its folds are named.
"""

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.approximate.carrying import Numbers
from geocalc.geometry.approximate.folds import settle_folds
from geocalc.geometry.approximate.frame import Frame
from geocalc.geometry.approximate.growth import Growth
from geocalc.geometry.approximate.joining import Twins
from geocalc.geometry.approximate.local import BookCoordinates
from geocalc.geometry.approximate.stays import Pull, hinges_of, triangles_of
from geocalc.geometry.approximate.ties import Ties
from geocalc.geometry.approximate.unfolding import unfolded
from geocalc.geometry.surfaces.base import plan_lengths


def brace(ties: Ties, taped: Flags, known: Numbers, hints: Floats) -> Twins:
    """Adds the stays to the `ties`; or returns the points that can be folded over, if there are such.

    `taped` are the points that only distances reach. `known` is north + i east, and `hints` is (points, 3).
    """
    known = _without_choices(ties, known)
    loose = taped & np.isnan(known)
    triangles = triangles_of(ties, _with_neighbours(ties, loose))
    hinges = hinges_of(ties, triangles)
    seeds = np.flatnonzero(loose[triangles.tip])
    if not len(hinges.near.tip) or not len(seeds):
        return {}
    given = BookCoordinates(np.column_stack([known.real, known.imag, np.full(len(known), np.nan)]), hints)
    clashed = ties.graph.tally.clashed
    flat = unfolded(ties, triangles, int(seeds[len(seeds) // 2]), given)
    ties.graph.tally.clashed = clashed  # that a net does not lie flat is no sign of a mistake
    if flat is not None:
        if twins := settle_folds(ties.graph, flat.places, given.known, hints, flat.creases, whole=True):
            return twins
        # Places that the observations allow, and that the rough ones choose, pull like known ones.
        chosen = plan_lengths(flat.places, hints) < ties.graph.side / 2
        known = np.where(chosen, flat.places[:, :2] @ [1, 1j], known)
    pull = Pull(ties, triangles, known)
    ties.add_stays(pull.stays(hinges))
    # A corner has few triangles. Those that the stays make there tie it to the rest.
    corners = np.isin(np.arange(len(known)), pull.anchors)
    ties.add_stays(pull.stays(hinges_of(ties, triangles_of(ties, _with_neighbours(ties, corners)))))
    return {}


def _with_neighbours(ties: Ties, points: Flags) -> list[int]:
    return sorted({other for point in np.flatnonzero(points).tolist() for other in (point, *ties.lengths[point])})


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
