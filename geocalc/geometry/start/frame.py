"""A frame of placed points, which grows point by point."""

import cmath
import statistics
from collections import deque

from geocalc.geometry.start.loci import Arc, Circle, Locus, Ray, solutions
from geocalc.geometry.start.ties import Ties
from geocalc.model.angles import signed


class Frame:
    def __init__(self, ties: Ties, places: dict[int, complex], scaled: bool = True, oriented: bool = True) -> None:
        self.ties = ties
        self.places = places
        self.scaled = scaled  # its lengths are true
        self.oriented = oriented  # its north is true
        self._orientations: dict[int, float] = {}

    def orientation(self, number: int) -> float | None:
        """Of a bundle: from azimuths, from placed targets, or from a ray that comes back."""
        station, rays, from_azimuths = self.ties.bundles[number]
        if from_azimuths is not None and self.oriented:
            return from_azimuths
        if number not in self._orientations:
            turns = []
            for target, direction in rays.items():
                if target in self.places and station in self.places:
                    turns.append(cmath.phase(self.places[target] - self.places[station]) - direction)
                elif target in self.places:
                    for back in self.ties.standing[target]:
                        seen = self.ties.bundles[back].rays.get(station)
                        if seen is not None and (turn := self.orientation(back)) is not None:
                            turns.append(turn + seen + cmath.pi - direction)
            if not turns:
                return None
            middle = turns[0] + statistics.median_low(signed(turn - turns[0]) for turn in turns)
            if station not in self.places:
                return middle
            self._orientations[number] = middle
        return self._orientations[number]

    def loci(self, point: int) -> list[Locus]:
        ties, places = self.ties, self.places
        loci: list[Locus] = []
        for number in ties.sighting[point]:
            station, rays, _ = ties.bundles[number]
            if station in places and (turn := self.orientation(number)) is not None:
                loci.append(Ray(places[station], turn + rays[point]))
        if self.scaled:
            loci += [Circle(places[end], size) for end, size in ties.distances[point].items() if end in places and size]
        for number in ties.standing[point]:
            seen = [(places[end], way) for end, way in ties.bundles[number].rays.items() if end in places]
            if (turn := self.orientation(number)) is not None:
                loci += [Ray(place, turn + way + cmath.pi) for place, way in seen]
            else:
                pairs = zip(seen, seen[1:] + seen[:1] * (len(seen) > 2))
                loci += [Arc(a, b, to_b - to_a) for (a, to_a), (b, to_b) in pairs if a != b]
        return loci

    def grow(self) -> None:
        waiting = deque(dict.fromkeys(other for point in self.places for other in self._around(point)))
        queued = set(waiting)
        while waiting:
            queued.discard(point := waiting.popleft())
            if len(found := solutions(self.loci(point))) == 1:
                self.places[point] = found[0]
                fresh = [other for other in dict.fromkeys(self._around(point)) if other not in queued]
                waiting += fresh
                queued.update(fresh)

    def _around(self, point: int) -> list[int]:
        """The unplaced points on which this one's place may bear."""
        others = list(self.ties.neighbours[point])
        for number in self.ties.sighting[point]:
            if number not in self._orientations:
                others += self.ties.bundles[number].rays
        return [other for other in others if other not in self.places]
