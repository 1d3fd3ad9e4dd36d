"""Where a bundle lies, by its sights to points that are placed. Places are north + i east, in metres."""

import cmath
import math
from itertools import combinations
from typing import NamedTuple

from geocalc.formats.instruments.assembly.datum.bundles import UNKNOWN, SetupBundle
from geocalc.formats.instruments.assembly.datum.given import APART, APART_PER_METRE
from geocalc.model.angles import signed

ASIDE_PER_METRE = 3e-4
MOST_TRIED = 6  # of the common points, from which the others are judged


class Pose(NamedTuple):
    """NaN where the targets that give it have UNKNOWN places."""

    here: complex
    orientation: float
    targets: set[str]


def orientations(bundle: SetupBundle, here: complex, places: dict[str, complex]) -> dict[str, float]:
    """What each placed target makes it, with the station `here`: azimuth less reading."""
    known = [target for target in bundle.directions if target in places and places[target] != here]
    return {target: cmath.phase(places[target] - here) - bundle.directions[target] for target in known}


def oriented(bundle: SetupBundle, places: dict[str, complex], aside: float = APART) -> Pose | None:
    """On a placed station, with the orientation on which most placed targets agree, to so many metres `aside`."""
    here = places[bundle.name]
    turns = orientations(bundle, here, places)

    def agreeing(turn: float) -> set[str]:
        found = set()
        for target, other in turns.items():
            length = abs(places[target] - here)
            along = bundle.lengths.get(target, length) - length
            across = signed(other - turn) * length
            if not (abs(along) > APART + APART_PER_METRE * length or abs(across) > aside + ASIDE_PER_METRE * length):
                found.add(target)
        return found

    if not turns:
        return None
    best = max(list(turns.values())[:MOST_TRIED], key=lambda turn: (not math.isnan(turn), len(agreeing(turn))))
    return Pose(here, best, agreeing(best) or {next(iter(turns))})


def resected(bundle: SetupBundle, places: dict[str, complex]) -> Pose | None:
    """A free station, by the directions and distances to at least two placed targets, and half of all it has."""
    rays = {name: ray for name, ray in bundle.points.items() if name in places and name != bundle.name}
    if len(rays) > 1 and any(cmath.isnan(places[name]) for name in rays):
        return Pose(UNKNOWN, math.nan, set(rays))
    fitting: list[str] = []
    for pair in combinations(list(rays)[:MOST_TRIED], 2):
        here, turn = _rigid_fit([(rays[name], places[name]) for name in pair])
        gaps = {name: abs(here + ray * turn - places[name]) for name, ray in rays.items()}
        near = [name for name, gap in gaps.items() if gap <= APART + APART_PER_METRE * abs(rays[name])]
        fitting = max(fitting, near, key=len)
    if len(fitting) < 2 or 2 * len(fitting) < len(rays):
        return None
    here, turn = _rigid_fit([(rays[name], places[name]) for name in fitting])
    return Pose(here, cmath.phase(turn), set(fitting))


def _rigid_fit(pairs: list[tuple[complex, complex]]) -> tuple[complex, complex]:
    """The shift, and the turn as a number of size 1, that bring the first of each pair nearest to the second."""
    old_centre = sum(old for old, _ in pairs) / len(pairs)
    new_centre = sum(new for _, new in pairs) / len(pairs)
    turn = sum((old - old_centre).conjugate() * (new - new_centre) for old, new in pairs)
    turn = turn / abs(turn) if turn else 1 + 0j
    return new_centre - old_centre * turn, turn
