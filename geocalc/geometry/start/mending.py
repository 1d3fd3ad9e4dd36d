"""A gross mistake can bend a start where nothing outvotes it, as in a traverse. Then each link in turn is left out."""

from collections.abc import Callable

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.geometry.start.links import RAY, Links, Web
from geocalc.geometry.start.placing import Placed

MOST_EFFORT = 25_000  # of all the attempts, in which each link counts as one more
MOST_ATTEMPTS = 150
FIRST_SUSPECTS = 4
ALIKE = 0.05  # two starts whose badness differs by less are equally good
OUTVOTED = 4  # so many spare sights for each that is contradicted, and the start is not bent


def badness(web: Web, places: Floats) -> float:
    """Roughly, how many observations the places contradict."""
    misses = np.nan_to_num(web.misses(places))
    sights = _sights(web.links, web.count)
    worst = np.zeros(sights.max(initial=0) + 1)
    np.maximum.at(worst, sights, np.minimum(misses / web.gross, 1.0) ** 2)
    return float(worst.sum())


def mended(web: Web, placed: Placed, place: Callable[[Web], Placed]) -> Placed:
    """Places that contradict fewer observations, if `place` finds such from all the links but one."""
    misses = np.nan_to_num(web.misses(placed.places))
    attempts = min(MOST_ATTEMPTS, MOST_EFFORT // max(len(misses), 1))
    if not (misses > web.gross).any() or attempts < 10:
        return placed
    sights, least = _sights(web.links, web.count), badness(web, placed.places)
    if _is_outvoted(web, misses > web.gross, least, int(sights.max())):
        return placed
    limit = web.tally.effort + MOST_EFFORT
    for sight in _suspects(web, misses, sights)[:attempts]:
        if least < 1 + ALIKE or web.tally.effort > limit:
            break
        other = place(web.changed(web.links.take(sights != sight)))
        lost = np.isnan(other.places) & ~np.isnan(placed.places)
        if not lost.any() and (bad := badness(web, other.places)) < least - ALIKE:
            placed, least = other, bad
    return placed


def _is_outvoted(web: Web, gross: Flags, bad: float, sights: int) -> bool:
    """The contradicted sights are few among the spare ones, and at each point."""
    against = np.bincount(np.append(web.links.start[gross], web.links.end[gross]), minlength=web.count)
    return bool(OUTVOTED * bad < sights - 3 * np.count_nonzero(web.degree) and (2 * against <= web.degree).all())


def _sights(links: Links, count: int) -> Ints:
    """A number for each ray, and one for the other links of each side: one mistake spoils these together."""
    low, high = np.minimum(links.start, links.end), np.maximum(links.start, links.end)
    keys = np.where(links.kind == RAY, -1 - links.start * count - links.end, low * count + high)
    return np.unique(keys, return_inverse=True)[1]


def _suspects(web: Web, misses: Floats, sights: Ints) -> list[int]:
    """Outwards from the few links that miss most."""
    rows = np.argsort(-misses)[:FIRST_SUSPECTS]
    rows = rows[misses[rows] > web.gross]
    found = dict.fromkeys(sights[rows].tolist())
    while len(wider := web.at(np.append(web.links.start[rows], web.links.end[rows]))) > len(rows):
        rows = wider
        found.update(dict.fromkeys(sights[rows].tolist()))
        if len(found) >= MOST_ATTEMPTS:
            break
    return list(found)
