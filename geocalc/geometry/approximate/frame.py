"""A frame of placed points, and what it says of the points that are not yet placed."""

import cmath
import math
from collections import defaultdict
from itertools import islice

from geocalc.geometry.approximate.links import WRONG
from geocalc.geometry.approximate.loci import Arc, DistanceCircle, Locus, Ray
from geocalc.geometry.approximate.ties import Ties

MOST_SIGHTS = 7  # of one kind, that orient a bundle or place a point


class Frame:
    """Places are north + i east, in the order in which they were found."""

    def __init__(self, ties: Ties, scaled: bool = True, oriented: bool = True) -> None:
        self.ties = ties
        self.places: dict[int, complex] = {}
        self.scaled = scaled  # its lengths are true
        self.oriented = oriented  # its north is true
        self.handed = True  # it is not possibly a mirror image, so angles hold in it
        self.pinned = 0  # so many of its first points stay where they are
        self.seen: defaultdict[int, list[int]] = defaultdict(list)  # the placed targets of each bundle
        self._turns: dict[int, float] = {}

    def put(self, point: int, place: complex) -> None:
        """Gives a point its place."""
        self.places[point] = place
        for number in self.ties.sighting[point]:
            self.seen[number].append(point)
            if len(self.seen[number]) <= MOST_SIGHTS:
                self._turns.pop(number, None)

    def take_back(self) -> None:
        """The point that was put last."""
        point, _ = self.places.popitem()
        for number in self.ties.sighting[point]:
            self.seen[number].pop()
            self._turns.pop(number, None)
        for number in self.ties.standing[point]:
            self._turns.pop(number, None)

    def move(self, places: dict[int, complex]) -> None:
        """Gives these points other places."""
        self.places.update(places)
        self._turns.clear()

    def transform(self, factor: complex, shift: complex = 0j, mirrored: bool = False) -> None:
        """Each place z becomes shift + factor z, after it is mirrored if that is asked for."""
        self.move({k: shift + factor * (z.conjugate() if mirrored else z) for k, z in self.places.items()})

    def last(self, count: int) -> list[int]:
        """So many points, the latest first."""
        return list(islice(reversed(self.places), count))

    def turns(self, number: int) -> list[float]:
        """The orientation of a bundle at a placed station, by each of its first placed targets."""
        station, rays, _ = self.ties.bundles[number]
        sides = ((self.places[target] - self.places[station], target) for target in self.seen[number][:MOST_SIGHTS])
        return [cmath.phase(side) - rays[target] for side, target in sides if side]

    def orientation(self, number: int) -> float | None:
        """What turns this bundle's directions into bearings; None while nothing tells."""
        if self.oriented and self.ties.bundles[number].bearings:
            return 0.0
        if number not in self._turns:
            if not (turns := self.turns(number)):
                return None
            self._turns[number] = consensus(turns)
        return self._turns[number]

    def loci(self, point: int) -> list[Locus]:
        """The kinds take turns, so that the first few are likely to cut well."""
        self.ties.graph.tally.effort += 1
        places, lengths = self.places, self.ties.lengths[point] if self.scaled else {}
        circles: list[Locus] = [
            DistanceCircle(places[end], size) for end, size in lengths.items() if size and end in places
        ]
        kinds = [circles, *self._by_angles(point)] if self.handed else [circles]
        return [kind[k] for k in range(min(MOST_SIGHTS, max(map(len, kinds)))) for kind in kinds if k < len(kind)]

    def _by_angles(self, point: int) -> tuple[list[Locus], list[Locus]]:
        ties, places = self.ties, self.places
        rays: list[Locus] = []
        arcs: list[Locus] = []
        for number in ties.sighting[point]:
            station, directions, _ = ties.bundles[number]
            if station in places and (turn := self.orientation(number)) is not None:
                rays.append(Ray(places[station], turn + directions[point]))
        for number in ties.standing[point]:
            _, directions, bearings = ties.bundles[number]
            seen = [(places[end], directions[end]) for end in self.seen[number][:MOST_SIGHTS]]
            if bearings and self.oriented:
                rays += [Ray(place, way + math.pi) for place, way in seen]
            else:
                pairs = zip(seen, seen[1:] + seen[:1] * (len(seen) > 2))
                arcs += [Arc(a, b, to_b - to_a) for (a, to_a), (b, to_b) in pairs if a != b]
        return rays, arcs

    def plumb(self, point: int) -> complex | None:
        """The place of a point straight above or below this one."""
        lengths = self.ties.lengths[point]
        return next((self.places[end] for end, size in lengths.items() if not size and end in self.places), None)

    def around(self, point: int) -> list[int]:
        """The unplaced points on which this one's place may bear."""
        others = list(self.ties.neighbours[point])
        for number in self.ties.sighting[point]:
            station, rays, _ = self.ties.bundles[number]
            if station in self.places and point in self.seen[number][:3]:
                others += rays
        return [other for other in others if other not in self.places]

    def calibrate(self, points: list[int]) -> bool:
        """Take the scale, the sense and north from observations at these points. True if one is new."""
        ties, places, before = self.ties, self.places, (self.scaled, self.handed, self.oriented)
        if not self.scaled:
            sides = (
                (places[a] - places[b], size) for a in points for b, size in ties.lengths[a].items() if b in places
            )
            if ratios := sorted(size / abs(side) for side, size in sides if side and size):
                self.scaled = True
                self.transform(ratios[len(ratios) // 2])
        if self.handed and self.oriented:
            return before != (self.scaled, True, True)
        touched = {number for point in points for number in (*ties.standing[point], *ties.sighting[point])}
        numbers = [number for number in sorted(touched) if ties.bundles[number].station in places]
        if not self.handed:
            self._find_sense(numbers)
        if self.handed and (turns := [t for k in numbers if ties.bundles[k].bearings for t in self.turns(k)]):
            self.oriented = True
            self.transform(cmath.rect(1, -consensus(turns[: 3 * MOST_SIGHTS])))
        return before != (self.scaled, self.handed, self.oriented)

    def _find_sense(self, numbers: list[int]) -> None:
        """Between a frame of distances and its mirror image, the angles measured in it decide."""
        numbers = [number for number in numbers if len(self.seen[number]) > 1]
        if not numbers:
            return
        misfits = []
        for _ in range(2):
            offsets = (math.remainder(t - turns[0], math.tau) for turns in map(self.turns, numbers) for t in turns)
            misfits.append(sum(min(abs(offset), WRONG) for offset in offsets))
            self.transform(1, mirrored=True)
        if abs(misfits[0] - misfits[1]) > WRONG / 2:
            self.handed = True
            self.transform(1, mirrored=misfits[1] < misfits[0])


def consensus(turns: list[float]) -> float:
    """The mean of the angles that agree with the most others."""
    best: list[float] = []
    for turn in turns:
        near = [turn + offset for other in turns if abs(offset := math.remainder(other - turn, math.tau)) < WRONG / 2]
        best = near if len(near) > len(best) else best
        if 2 * len(best) > len(turns):
            break
    return sum(best) / len(best)
