"""A gross mistake can bend a start where nothing outvotes it, as in a traverse. Then each link in turn is left out."""

from collections.abc import Callable

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.start.links import RAY, WRONG, Links, Web

MOST_WORK = 25_000  # links, summed over the attempts
MOST_ATTEMPTS = 150
OUTVOTED = 4  # so many spare sights for each that is contradicted, and the start is not bent


def badness(web: Web, places: Floats) -> float:
    """Roughly, how many observations the places contradict."""
    misses = np.nan_to_num(web.misses(places))
    sights = _sights(web.links, web.count)
    worst = np.zeros(sights.max(initial=0) + 1)
    np.maximum.at(worst, sights, np.minimum(misses / _gross(web), 1.0) ** 2)
    return float(worst.sum())


def mended(web: Web, places: Floats, place: Callable[[Web], Floats]) -> Floats:
    """Places that contradict fewer observations, if `place` finds such from all the links but one."""
    misses = np.nan_to_num(web.misses(places))
    attempts = min(MOST_ATTEMPTS, MOST_WORK // max(len(misses), 1))
    if not (misses > _gross(web)).any() or attempts < 10:
        return places
    sights, least = _sights(web.links, web.count), badness(web, places)
    if OUTVOTED * least < sights.max() - 3 * np.count_nonzero(web.degree):
        return places
    for sight in _suspects(web, misses, sights)[:attempts]:
        if least < 1.05:
            break
        other = place(web.changed(web.links.take(sights != sight)))
        if not (np.isnan(other) & ~np.isnan(places)).any() and (bad := badness(web, other)) < least - 0.05:
            places, least = other, bad
    return places


def _gross(web: Web) -> float:
    return min(WRONG, max(WRONG / 10, 20 * web.noise))


def _sights(links: Links, count: int) -> Ints:
    """A number for each ray, and one for the other links of each side: one mistake spoils these together."""
    low, high = np.minimum(links.start, links.end), np.maximum(links.start, links.end)
    keys = np.where(links.kind == RAY, -1 - links.start * count - links.end, low * count + high)
    return np.unique(keys, return_inverse=True)[1]


def _suspects(web: Web, misses: Floats, sights: Ints) -> list[int]:
    """Outwards from the links that miss."""
    rows = np.flatnonzero(misses > _gross(web))
    found = dict.fromkeys(sights[rows[np.argsort(-misses[rows])]].tolist())
    while len(wider := web.at(np.append(web.links.start[rows], web.links.end[rows]))) > len(rows):
        rows = wider
        found.update(dict.fromkeys(sights[rows].tolist()))
        if len(found) >= MOST_ATTEMPTS:
            break
    return list(found)
