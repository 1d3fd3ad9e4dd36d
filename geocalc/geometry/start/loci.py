"""The lines and circles on which a point must lie, and where they meet. Places are north + i east."""

import cmath
import math
from itertools import combinations
from typing import NamedTuple

from geocalc.model.angles import signed

MOST_LOCI = 8
WRONG = 0.05  # a misfit beyond this, in radians, counts no more: one bad observation must not decide
GLANCING = 1e-7  # the sine of a cut that is no cut


class Ray(NamedTuple):
    origin: complex
    bearing: float

    def misfit(self, place: complex) -> float:
        return signed(cmath.phase(place - self.origin) - self.bearing)


class Circle(NamedTuple):
    centre: complex
    radius: float

    def misfit(self, place: complex) -> float:
        return abs(place - self.centre) / self.radius - 1


class Arc(NamedTuple):
    """The places from which `second` is seen `angle` clockwise of `first`."""

    first: complex
    second: complex
    angle: float

    def misfit(self, place: complex) -> float:
        return signed(cmath.phase(self.second - place) - cmath.phase(self.first - place) - self.angle)

    def carrier(self) -> Ray | Circle:
        if abs(math.sin(self.angle)) < 1e-6:
            return Ray(self.first, cmath.phase(self.second - self.first))
        centre = (self.first + self.second) / 2 + 0.5j * (self.second - self.first) / math.tan(self.angle)
        return Circle(centre, abs(self.first - centre))


Locus = Ray | Circle | Arc


def meetings(one: Locus, other: Locus) -> tuple[list[complex], float]:
    """Where two loci meet, and the sine of the angle at which they cut."""
    a, b = (locus.carrier() if isinstance(locus, Arc) else locus for locus in (one, other))
    if isinstance(a, Ray):
        places, cut = _two_lines(a, b) if isinstance(b, Ray) else _line_and_circle(a, b)
    else:
        places, cut = _line_and_circle(b, a) if isinstance(b, Ray) else _two_circles(a, b)
    ends = [end for locus in (one, other) if isinstance(locus, Arc) for end in locus[:2]]
    clear = 1e-6 * abs(ends[0] - ends[1]) if ends else 0.0
    possible = [place for place in places if all(abs(place - end) > clear for end in ends)]
    return [place for place in possible if abs(one.misfit(place)) + abs(other.misfit(place)) < WRONG], cut


def _two_lines(a: Ray, b: Ray) -> tuple[list[complex], float]:
    cut = math.sin(b.bearing - a.bearing)
    if abs(cut) < GLANCING:
        return [], 0.0
    along = ((a.origin - b.origin) * cmath.rect(1, -b.bearing)).imag / cut
    return [a.origin + cmath.rect(along, a.bearing)], abs(cut)


def _line_and_circle(line: Ray, circle: Circle) -> tuple[list[complex], float]:
    unit = cmath.rect(1, line.bearing)
    centre = (circle.centre - line.origin) / unit
    half_chord = math.sqrt(max(circle.radius**2 - centre.imag**2, 0.0))
    return [line.origin + unit * (centre.real + side * half_chord) for side in (1, -1)], half_chord / circle.radius


def _two_circles(a: Circle, b: Circle) -> tuple[list[complex], float]:
    apart = abs(b.centre - a.centre)
    if apart <= GLANCING * a.radius:
        return [], 0.0
    along = (apart**2 + (a.radius - b.radius) * (a.radius + b.radius)) / (2 * apart)
    aside = math.sqrt(max(a.radius**2 - along**2, 0.0))
    unit = (b.centre - a.centre) / apart
    return [a.centre + unit * complex(along, side * aside) for side in (1, -1)], aside * apart / a.radius / b.radius


def solutions(loci: list[Locus]) -> list[complex]:
    """The place that fits best; with its twin if that fits as well; or nothing."""

    def misfit(place: complex) -> float:
        return sum(min(abs(locus.misfit(place)), WRONG) for locus in loci)

    best, least = list[complex](), math.inf
    for one, other in combinations(loci[:MOST_LOCI], 2):
        places, cut = meetings(one, other)
        places.sort(key=misfit)
        if places and (badness := misfit(places[0]) + 1e-5 / max(cut, GLANCING)) < least:
            best, least = places, badness
    if len(best) == 2 and (best[0] == best[1] or misfit(best[1]) > 3 * misfit(best[0]) + 1e-4):
        return best[:1]
    return best
