"""Stays: distances that nobody taped, but that follow because the known points hold a net of triangles taut.

Two triangles on one side, their *hinge*, lie either open or folded on each other, and their own distances do not tell
which. But a fold shortens every way across it. If two known points could not then be as far apart as they are, the
hinge is open, and the distance between the tips of its triangles is known.
"""

from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, distinct
from geocalc.geometry.approximate.carrying import Numbers
from geocalc.geometry.approximate.links import LENGTH, Links, make_links
from geocalc.geometry.approximate.ties import Ties

SLENDER = 0.1  # a triangle whose height is less than this share of its longest side has no sure shape
MOST_TIPS = 6  # triangles on one side
ANCHOR_BEARINGS = 12  # the outermost known point is taken in so many directions
ALONG_FLANKS = np.array([0.25, 0.5, 1.0])  # from a hinge to a tip: where a way across the hinge is tried
SETTLED = 1e-6  # of a side: a reach that shrinks by less is final


class TapedTriangles(NamedTuple):
    """Each triangle of measured distances, once for each of its sides. Those on one side follow one another."""

    first: Ints  # the ends of the side
    second: Ints
    tip: Ints
    base: Floats  # the length of the side
    apex: Numbers  # the tip's place: along the side from its first end, + i times its height

    def take(self, rows: Ints | Flags) -> "TapedTriangles":
        """These rows."""
        return TapedTriangles._make(column[rows] for column in self)


class Hinges(NamedTuple):
    """The pairs of triangles on one side whose tips no distance joins."""

    near: TapedTriangles
    far: TapedTriangles


def triangles_of(ties: Ties, points: list[int]) -> TapedTriangles:
    """Those on the sides that begin at these points."""
    lengths, chosen = ties.lengths, set(points)
    found = []
    for first in points:
        for second, base in lengths[first].items():
            if base and (first < second or second not in chosen):
                tips = sorted(lengths[first].keys() & lengths[second].keys())[:MOST_TIPS]
                found += [(first, second, tip, base, lengths[first][tip], lengths[second][tip]) for tip in tips]
    table = np.array(found).reshape(-1, 6)
    corners, sides = table[:, :3].astype(np.intp), table[:, 3:]
    apex = _apex(*sides.T)
    stout = apex.imag * sides[:, 0] > SLENDER * sides.max(axis=1) ** 2
    first, second, tip = corners.T
    return TapedTriangles(first=first, second=second, tip=tip, base=sides[:, 0], apex=apex).take(stout)


def hinges_of(ties: Ties, triangles: TapedTriangles) -> Hinges:
    """Each hinge is listed from both of its tips."""
    on_side: dict[tuple[int, int], list[int]] = {}
    for number, side in enumerate(zip(triangles.first.tolist(), triangles.second.tolist())):
        on_side.setdefault(side, []).append(number)
    tips = triangles.tip.tolist()
    pairs = (pair for numbers in on_side.values() for pair in permutations(numbers, 2))
    unjoined = [(one, other) for one, other in pairs if tips[other] not in ties.lengths[tips[one]]]
    near, far = np.array(unjoined, np.intp).reshape(-1, 2).T
    return Hinges(triangles.take(near), triangles.take(far))


class Pull:
    """What the outermost known points, the anchors, do to a net of triangles."""

    def __init__(self, ties: Ties, triangles: TapedTriangles, known: Numbers) -> None:
        """`known` is north + i east, and NaN for the other points."""
        self.anchors = _outermost(known, distinct(triangles.tip))
        self._ties = ties
        self._known = known
        self._reach = {anchor: reaches(ties, triangles, anchor) for anchor in self.anchors}

    def stays(self, hinges: Hinges) -> Links:
        """One length from tip to tip across each hinge that must be open."""
        near, far = hinges
        is_open = np.zeros(len(near.tip), bool)
        for one, other in combinations(self.anchors, 2):
            is_open |= self._opens(hinges, one, other)
        opened = np.abs(near.apex - far.apex.conj())
        return make_links(LENGTH, near.tip[is_open], far.tip[is_open], opened[is_open])

    def _opens(self, hinges: Hinges, one: int, other: int) -> Flags:
        """The hinges across which some way from one anchor to the other is too short if folded, but not if open."""
        # The tapes fall short of the known distance only by a mistake, which must not pass for a pull.
        apart = min(abs(self._known[one] - self._known[other]), self._reach[one][other])
        least = apart - self._ties.tolerance * np.sqrt(apart * self._ties.graph.side)
        from_one, from_other = self._reach[one], self._reach[other]
        by_tips = from_one[hinges.near.tip] + from_other[hinges.far.tip]
        on_the_way = by_tips < apart + 2 * hinges.near.base
        entry, to_entry = _flanks(hinges.near.take(on_the_way), from_one)
        leaving, to_leaving = _flanks(hinges.far.take(on_the_way), from_other)
        around = to_entry[:, :, None] + to_leaving[:, None, :]
        folded = around + np.abs(entry[:, :, None] - leaving[:, None, :])
        opened = around + np.abs(entry[:, :, None] - leaving[:, None, :].conj())
        opens = np.zeros(len(on_the_way), bool)
        opens[on_the_way] = ((folded < least) & (opened > least)).any(axis=(1, 2))
        return opens


def _flanks(triangles: TapedTriangles, reach: Floats) -> tuple[Numbers, Floats]:
    """(triangles, places): some places on the two sides that meet at each tip, and their reach.

    At the share t of the way from an end E to the tip T, Stewart's theorem gives r^2 = (1 - t) rE^2 + t rT^2
    - t (1 - t) ET^2.
    """
    t = ALONG_FLANKS
    places, squares = [], []
    for end, foot in ((triangles.first, 0.0 * triangles.base), (triangles.second, triangles.base)):
        flank = (triangles.apex - foot)[:, None]
        places.append(foot[:, None] + t * flank)
        mean_square = (1 - t) * reach[end, None] ** 2 + t * reach[triangles.tip, None] ** 2
        squares.append(mean_square - t * (1 - t) * np.abs(flank) ** 2)
    return np.hstack(places), np.sqrt(np.maximum(np.hstack(squares), 0.0))


def reaches(ties: Ties, triangles: TapedTriangles, anchor: int) -> Floats:
    """The farthest that each point can lie from the anchor, however the net is folded; infinite if nothing bounds it.

    That is the shortest way to it: along the tapes, or straight across the triangles when they are laid open.
    """
    tapes = ties.graph.links.of(LENGTH)
    start, end = np.append(tapes.start, tapes.end), np.append(tapes.end, tapes.start)
    length = np.tile(tapes.value, 2)
    reach = np.full(ties.graph.count, np.inf)
    reach[anchor] = 0.0
    nearer = reach == 0
    while nearer.any():
        before = reach.copy()
        onward = nearer[start]
        np.minimum.at(reach, end[onward], before[start[onward]] + length[onward])
        touched = nearer[triangles.first] | nearer[triangles.second]
        touched &= np.isfinite(before[triangles.first] + before[triangles.second])
        ahead = triangles.take(touched)
        np.minimum.at(reach, ahead.tip, _across(ahead, before))
        nearer = reach < before - SETTLED * ties.graph.side
    return reach


def _across(triangles: TapedTriangles, reach: Floats) -> Floats:
    """The straight way to each tip from an anchor behind its side; infinite if that way passes beside the side."""
    anchor = _apex(triangles.base, reach[triangles.first], reach[triangles.second]).conj()
    way = triangles.apex - anchor
    crossing = anchor.real - anchor.imag * way.real / way.imag
    return np.where((anchor.imag < 0) & (crossing >= 0) & (crossing <= triangles.base), np.abs(way), np.inf)


def _apex(base: Floats, from_first: Floats, from_second: Floats) -> Numbers:
    """Where a point with these distances from the ends of a base lies: along it, + i times the height."""
    along = (base**2 + from_first**2 - from_second**2) / (2 * base)
    return np.asarray(along + 1j * np.sqrt(np.maximum(from_first**2 - along**2, 0.0)))


def _outermost(known: Numbers, points: Ints) -> list[int]:
    """Of the points that are known, the corners of their outline."""
    points = points[~np.isnan(known[points])]
    if not len(points):
        return []
    bearings = np.exp(2j * np.pi * np.arange(ANCHOR_BEARINGS) / ANCHOR_BEARINGS)
    outwards = (known[points, None] / bearings).real
    return sorted(set(points[outwards.argmax(axis=0)].tolist()))
