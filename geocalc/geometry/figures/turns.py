"""What carries a bearing along a route: the angle at each corner, and the lines whose bearing is known.

Angles and bearings are in radians, clockwise, and reduced to the plane.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.figures.bundles import Bundles
from geocalc.geometry.marks import from_north
from geocalc.model.angles import positive, signed
from geocalc.model.survey import Survey


class Measure(NamedTuple):
    value: float
    variance: float


class BundleRay(NamedTuple):
    bundle: int
    direction: float
    variance: float


class Turns:
    """`known` are the places that bearings may be computed from, as north + i east. The caller may add to them."""

    def __init__(
        self,
        bundles: Bundles,
        directions: Floats,
        variances: Floats,
        booked: Mapping[tuple[int, int], Measure],
        known: Mapping[int, complex],
    ) -> None:
        """The bundles are those of the sets and angles alone, with the direction and the variance of each ray."""
        self.booked = booked
        self.known = known
        self.doubts: defaultdict[int, float] = defaultdict(float)  # the variances of known places that are not fixed
        rays = map(BundleRay, bundles.bundle.tolist(), directions.tolist(), variances.tolist())
        self.rays = dict(zip(zip(bundles.station.tolist(), bundles.target.tolist()), rays))
        self.targets: defaultdict[int, list[int]] = defaultdict(list)  # by bundle, as they are booked
        for (_, target), ray in self.rays.items():
            self.targets[ray.bundle].append(target)
        self._may_orient: dict[int, tuple[int, list[int]]] = {}  # by bundle, with the count of known places

    def angle(self, back: int, at: int, ahead: int) -> Measure | None:
        """From the point behind to the point ahead; None if no sets or angles join the two rays."""
        first = self.rays.get((at, back))
        second = self.rays.get((at, ahead))
        if not (first and second and first.bundle == second.bundle):
            return None
        return Measure(positive(second.direction - first.direction), first.variance + second.variance)

    def bearing(self, start: int, end: int) -> Measure | None:
        """From the known places of its ends, or else as it is booked."""
        if self.joins_known_points(start, end):
            line = self.known[end] - self.known[start]
            return Measure(positive(cmath.phase(line)), (self.doubts[start] + self.doubts[end]) / abs(line) ** 2)
        return self.booked.get((start, end))

    def joins_known_points(self, start: int, end: int) -> bool:
        """Whether the coordinates give this line a bearing."""
        return start in self.known and end in self.known and self.known[start] != self.known[end]

    def backsight(self, at: int, ahead: int, but: Collection[int] = ()) -> int | None:
        """The first target of a station that has a known bearing, and an angle to the point ahead."""
        ray = self.rays.get((at, ahead))
        targets = self._orienting(at, ray.bundle) if ray else []
        return next((one for one in targets if one != ahead and one not in but and self.bearing(at, one)), None)

    def _orienting(self, at: int, bundle: int) -> list[int]:
        """Those of its targets that may have a known bearing. They are sought anew once more places are known."""
        count, targets = self._may_orient.get(bundle, (-1, []))
        if count != len(self.known):
            targets = [one for one in self.targets[bundle] if one in self.known or (at, one) in self.booked]
            self._may_orient[bundle] = len(self.known), targets
        return targets


def booked_bearings(survey: Survey, sigma: Floats) -> dict[tuple[int, int], Measure]:
    """Of each line that has azimuths or oriented directions, in both its senses. `sigma` is 0 where one is held.

    Those from both ends go into one weighted mean, unless one is held.
    """
    table = survey.observations
    rows = np.flatnonzero(table.used & from_north(survey))
    by_line: defaultdict[tuple[int, int], list[Measure]] = defaultdict(list)
    for start, end, value, m in zip(
        *(column[rows].tolist() for column in (table.start, table.end, table.value, sigma))
    ):
        by_line[start, end].append(Measure(value, m**2))
        by_line[end, start].append(Measure(value + math.pi, m**2))
    return {line: _mean(bearings) for line, bearings in by_line.items()}


def _mean(bearings: list[Measure]) -> Measure:
    best = min(bearings, key=lambda bearing: bearing.variance)
    if not best.variance:
        return Measure(positive(best.value), 0.0)
    weight = sum(1 / one.variance for one in bearings)
    offset = sum(signed(one.value - best.value) / one.variance for one in bearings) / weight
    return Measure(positive(best.value + offset), 1 / weight)
