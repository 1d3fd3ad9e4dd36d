"""A gross mistake can bend a start where nothing outvotes it: at the first few points, or in a traverse.

Then the net is begun elsewhere; and after that, each link in turn is left out.
"""

from collections.abc import Callable

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.approximate.effort import FOR_EACH_POINT
from geocalc.geometry.approximate.links import RAY, LinkGraph, Links
from geocalc.geometry.approximate.placing import Placed

MOST_EFFORT = 25_000  # of all the attempts, in which each link counts as one more
MOST_ATTEMPTS = 150
FIRST_SUSPECTS = 4
DETOURS = (0.5, 0.25, 0.75)
SPOILT = 4  # with more sights contradicted, the mistake may lie where the start began
ALIKE = 0.05  # two starts whose badness differs by less are equally good
OUTVOTED = 4  # so many spare sights for each that is contradicted, and the start is not bent


def badness(graph: LinkGraph, places: Floats) -> float:
    """Roughly, how many observations the places contradict."""
    misses = np.nan_to_num(graph.misses(places))
    sights = _sights(graph.links, graph.count)
    worst = np.zeros(sights.max(initial=0) + 1)
    np.maximum.at(worst, sights, np.minimum(misses / graph.gross, 1.0) ** 2)
    return float(worst.sum())


def repaired(graph: LinkGraph, placed: Placed, place: Callable[[LinkGraph, float], Placed]) -> Placed:
    """Places that contradict fewer observations, if `place` finds such by a detour, or from all the links but one."""
    if not _is_bent(graph, placed.places):
        return placed
    least, limit = badness(graph, placed.places), graph.tally.effort + MOST_EFFORT

    def attempt(links: LinkGraph, detour: float) -> bool:
        """True if there is no need to go on."""
        nonlocal placed, least
        most = graph.tally.most
        graph.tally.most = min(most, limit + FOR_EACH_POINT * graph.count)  # a single attempt must end too
        other = place(links, detour)
        graph.tally.most = most
        lost = np.isnan(other.places) & ~np.isnan(placed.places)
        if lost.any() or (bad := badness(graph, other.places)) >= least - ALIKE:
            return False
        placed, least = other, bad
        return not _is_bent(graph, placed.places)

    for detour in DETOURS if least > SPOILT else ():
        if graph.tally.effort > limit + len(graph.links.kind) or attempt(graph, detour):
            return placed
    sights, attempts = _sights(graph.links, graph.count), min(MOST_ATTEMPTS, MOST_EFFORT // len(graph.links.kind))
    for sight in _suspects(graph, placed.places, sights)[: attempts if attempts >= 10 else 0]:
        if graph.tally.effort > limit or attempt(graph.changed(graph.links.take(sights != sight)), 0.0):
            break
    return placed


def _is_bent(graph: LinkGraph, places: Floats) -> bool:
    """Not if one sight alone is contradicted; nor if they are few among the spare ones, and at each point."""
    gross = graph.misses(places) > graph.gross
    if not gross.any() or (bad := badness(graph, places)) < 1 + ALIKE:
        return False
    spare = _sights(graph.links, graph.count).max() - 3 * np.count_nonzero(graph.degree)
    against = np.bincount(np.append(graph.links.start[gross], graph.links.end[gross]), minlength=graph.count)
    return bool(OUTVOTED * bad >= spare or (2 * against > graph.degree).any())


def _sights(links: Links, count: int) -> Ints:
    """A number for each ray, and one for the other links of each side: one mistake spoils these together."""
    low, high = np.minimum(links.start, links.end), np.maximum(links.start, links.end)
    keys = np.where(links.kind == RAY, -1 - links.start * count - links.end, low * count + high)
    return np.unique(keys, return_inverse=True)[1]


def _suspects(graph: LinkGraph, places: Floats, sights: Ints) -> list[int]:
    """Outwards from the few links that miss most."""
    misses = np.nan_to_num(graph.misses(places))
    rows = np.argsort(-misses)[:FIRST_SUSPECTS]
    rows = rows[misses[rows] > graph.gross]
    found = dict.fromkeys(sights[rows].tolist())
    while len(wider := graph.at(np.append(graph.links.start[rows], graph.links.end[rows]))) > len(rows):
        rows = wider
        found.update(dict.fromkeys(sights[rows].tolist()))
        if len(found) >= MOST_ATTEMPTS:
            break
    return list(found)
