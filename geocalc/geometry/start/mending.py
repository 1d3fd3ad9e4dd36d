"""A gross mistake can bend a start where nothing outvotes it: at the first few points, or in a traverse.

Then the net is begun elsewhere; and after that, each link in turn is left out.
"""

from collections.abc import Callable

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.start.links import RAY, Links, Web
from geocalc.geometry.start.placing import Placed

MOST_EFFORT = 25_000  # of all the attempts, in which each link counts as one more
MOST_ATTEMPTS = 150
FIRST_SUSPECTS = 4
DETOURS = (0.5, 0.25, 0.75)
SPOILT = 4  # with more sights contradicted, the mistake may lie where the start began
ALIKE = 0.05  # two starts whose badness differs by less are equally good
OUTVOTED = 4  # so many spare sights for each that is contradicted, and the start is not bent


def badness(web: Web, places: Floats) -> float:
    """Roughly, how many observations the places contradict."""
    misses = np.nan_to_num(web.misses(places))
    sights = _sights(web.links, web.count)
    worst = np.zeros(sights.max(initial=0) + 1)
    np.maximum.at(worst, sights, np.minimum(misses / web.gross, 1.0) ** 2)
    return float(worst.sum())


def mended(web: Web, placed: Placed, place: Callable[[Web, float], Placed]) -> Placed:
    """Places that contradict fewer observations, if `place` finds such by a detour, or from all the links but one."""
    if not _is_bent(web, placed.places):
        return placed
    least, limit = badness(web, placed.places), web.tally.effort + MOST_EFFORT

    def attempt(links: Web, detour: float) -> bool:
        """True if there is no need to go on."""
        nonlocal placed, least
        other = place(links, detour)
        lost = np.isnan(other.places) & ~np.isnan(placed.places)
        if lost.any() or (bad := badness(web, other.places)) >= least - ALIKE:
            return False
        placed, least = other, bad
        return not _is_bent(web, placed.places)

    for detour in DETOURS if least > SPOILT else ():
        if web.tally.effort > limit + len(web.links.kind) or attempt(web, detour):
            return placed
    sights, attempts = _sights(web.links, web.count), min(MOST_ATTEMPTS, MOST_EFFORT // len(web.links.kind))
    for sight in _suspects(web, placed.places, sights)[: attempts if attempts >= 10 else 0]:
        if web.tally.effort > limit or attempt(web.changed(web.links.take(sights != sight)), 0.0):
            break
    return placed


def _is_bent(web: Web, places: Floats) -> bool:
    """Not if one sight alone is contradicted; nor if they are few among the spare ones, and at each point."""
    gross = web.misses(places) > web.gross
    if not gross.any() or (bad := badness(web, places)) < 1 + ALIKE:
        return False
    spare = _sights(web.links, web.count).max() - 3 * np.count_nonzero(web.degree)
    against = np.bincount(np.append(web.links.start[gross], web.links.end[gross]), minlength=web.count)
    return bool(OUTVOTED * bad >= spare or (2 * against > web.degree).any())


def _sights(links: Links, count: int) -> Ints:
    """A number for each ray, and one for the other links of each side: one mistake spoils these together."""
    low, high = np.minimum(links.start, links.end), np.maximum(links.start, links.end)
    keys = np.where(links.kind == RAY, -1 - links.start * count - links.end, low * count + high)
    return np.unique(keys, return_inverse=True)[1]


def _suspects(web: Web, places: Floats, sights: Ints) -> list[int]:
    """Outwards from the few links that miss most."""
    misses = np.nan_to_num(web.misses(places))
    rows = np.argsort(-misses)[:FIRST_SUSPECTS]
    rows = rows[misses[rows] > web.gross]
    found = dict.fromkeys(sights[rows].tolist())
    while len(wider := web.at(np.append(web.links.start[rows], web.links.end[rows]))) > len(rows):
        rows = wider
        found.update(dict.fromkeys(sights[rows].tolist()))
        if len(found) >= MOST_ATTEMPTS:
            break
    return list(found)
