"""The lines and circles on which a point must lie, and where they meet. Places are north + i east."""

import cmath
import math
from itertools import combinations
from typing import NamedTuple

from geocalc.geometry.approximate.links import WRONG

MOST_LOCI = 7  # that are cut with one another; all of them judge the places found
GLANCING = 1e-7  # the sine of a cut that is no cut
FIRM = 0.25  # and of one that leaves no doubt


class Ray(NamedTuple):
    origin: complex
    bearing: float

    def misfit(self, place: complex) -> float:
        """The bearing of the place less that of the ray, in radians."""
        return math.remainder(cmath.phase(place - self.origin) - self.bearing, math.tau)

    def gradient(self, place: complex) -> complex:
        """Of the misfit, as north + i east."""
        return 1j / (place - self.origin).conjugate()


class DistanceCircle(NamedTuple):
    centre: complex
    radius: float

    def misfit(self, place: complex) -> float:
        """By what share of the radius the place lies outside."""
        return abs(place - self.centre) / self.radius - 1

    def gradient(self, place: complex) -> complex:
        """Of the misfit, as north + i east."""
        return (place - self.centre) / abs(place - self.centre) / self.radius


class Arc(NamedTuple):
    """The places from which `second` is seen `angle` clockwise of `first`."""

    first: complex
    second: complex
    angle: float

    def misfit(self, place: complex) -> float:
        """The angle that is seen from the place less the observed one, in radians."""
        seen = cmath.phase(self.second - place) - cmath.phase(self.first - place)
        return math.remainder(seen - self.angle, math.tau)

    def gradient(self, place: complex) -> complex:
        """Of the misfit, as north + i east."""
        return 1j / (place - self.second).conjugate() - 1j / (place - self.first).conjugate()

    def carrier(self) -> Ray | DistanceCircle:
        """The circle of which it is a part; a line where the angle is straight."""
        if abs(math.sin(self.angle)) < 1e-6:
            return Ray(self.first, cmath.phase(self.second - self.first))
        centre = (self.first + self.second) / 2 + 0.5j * (self.second - self.first) / math.tan(self.angle)
        return DistanceCircle(centre, abs(self.first - centre))


Locus = Ray | DistanceCircle | Arc


def meetings(one: Locus, other: Locus) -> tuple[list[complex], float]:
    """Where two loci meet, and the sine of the angle at which they cut."""
    a, b = (locus.carrier() if isinstance(locus, Arc) else locus for locus in (one, other))
    if isinstance(a, Ray):
        places, cut = _two_lines(a, b) if isinstance(b, Ray) else _line_and_circle(a, b)
    else:
        places, cut = _line_and_circle(b, a) if isinstance(b, Ray) else _two_circles(a, b)
    ends = [end for locus in (one, other) if isinstance(locus, Arc) for end in locus[:2]]
    ends += [locus.origin for locus in (one, other) if isinstance(locus, Ray)]
    clear = 1e-5 * abs(ends[0] - ends[1]) if len(ends) > 1 else 0.0
    possible = [place for place in places if all(abs(place - end) > clear for end in ends)]
    return [place for place in possible if abs(one.misfit(place)) + abs(other.misfit(place)) < WRONG], cut


def _two_lines(a: Ray, b: Ray) -> tuple[list[complex], float]:
    cut = math.sin(b.bearing - a.bearing)
    if abs(cut) < GLANCING:
        return [], 0.0
    along = ((a.origin - b.origin) * cmath.rect(1, -b.bearing)).imag / cut
    return [a.origin + cmath.rect(along, a.bearing)], abs(cut)


def _line_and_circle(line: Ray, circle: DistanceCircle) -> tuple[list[complex], float]:
    unit = cmath.rect(1, line.bearing)
    centre = (circle.centre - line.origin) / unit
    half_chord = math.sqrt(max(circle.radius**2 - centre.imag**2, 0.0))
    return [line.origin + unit * (centre.real + side * half_chord) for side in (1, -1)], half_chord / circle.radius


def _two_circles(a: DistanceCircle, b: DistanceCircle) -> tuple[list[complex], float]:
    apart = abs(b.centre - a.centre)
    if apart <= GLANCING * a.radius:
        return [], 0.0
    along = (apart**2 + (a.radius - b.radius) * (a.radius + b.radius)) / (2 * apart)
    aside = math.sqrt(max(a.radius**2 - along**2, 0.0))
    unit = (b.centre - a.centre) / apart
    return [a.centre + unit * complex(along, side * aside) for side in (1, -1)], aside * apart / a.radius / b.radius


class Candidate(NamedTuple):
    misfit: float  # summed over the loci, each counted up to WRONG: one bad observation must not decide
    place: complex
    cut: float


def margin(misfit: float, tolerance: float) -> float:
    """The misfit up to which another place is as good as one with this misfit."""
    return misfit + min(3 * misfit + tolerance, max(WRONG / 2, tolerance))


def solutions(loci: list[Locus], tolerance: float) -> list[Candidate]:
    """The place that fits best, and after it the distinct places that fit as well."""
    found: list[list[Candidate]] = []
    for one, other in combinations(loci[:MOST_LOCI], 2):
        places, cut = meetings(one, other)
        twins = [Candidate(_misfit(loci, place), place, cut) for place in dict.fromkeys(places)]
        if twins:
            found.append(twins if twins[0].misfit <= twins[-1].misfit else twins[::-1])
            if cut > FIRM and found[-1][0].misfit < tolerance:  # any rival must lie on these two loci as well
                found = found[-1:]
                break
    if not found:
        return []
    found.sort(key=lambda twins: twins[0].misfit + 1e-4 / max(twins[0].cut, GLANCING))
    most = margin(found[0][0].misfit, tolerance)
    kept = [twin for twin in found[0] if twin.misfit <= most]
    near = WRONG * min(abs(kept[0].place - locus[0]) for locus in loci)
    for rival in (twin for twins in found[1:] for twin in twins):
        if rival.misfit <= most and all(abs(rival.place - other.place) > near for other in kept):
            kept.append(rival)
    return kept


def _misfit(loci: list[Locus], place: complex) -> float:
    return sum([min(abs(locus.misfit(place)), WRONG) for locus in loci])


def refined(loci: list[Locus], place: complex) -> tuple[complex, list[float]]:
    """One step of least squares on the loci that fit; and by how much each of those missed."""
    misses, size, skew, pull = [], 0.0, 0j, 0j
    for locus in loci:
        if abs(miss := locus.misfit(place)) < WRONG / 2 and place != locus[0] and place != locus[1]:
            gradient = locus.gradient(place)
            size, skew, pull = size + abs(gradient) ** 2, skew + gradient**2, pull + gradient * miss
            misses.append(abs(miss))
    determinant = size**2 - abs(skew) ** 2
    if determinant > 1e-3 * size**2:
        place -= 2 * (size * pull - skew * pull.conjugate()) / determinant
    return place, misses
