"""What ties each point to its neighbours in plan, for the constructions that go point by point."""

from collections import Counter, defaultdict
from typing import NamedTuple

from geocalc.geometry.approximate.links import FROM_NORTH, LENGTH, RAY, LinkGraph, Links, lengths_between


class Bundle(NamedTuple):
    station: int
    rays: dict[int, float]
    bearings: bool  # its rays count from north


class Ties:
    def __init__(self, graph: LinkGraph) -> None:
        self.graph = graph
        self.tolerance = max(2e-3, 10 * graph.noise)  # a misfit that errors in the points placed so far may explain
        self.futile = 0  # the effort that looking ahead has wasted of late
        self.bundles: list[Bundle] = []
        self.standing: defaultdict[int, list[int]] = defaultdict(list)  # the bundles at a point
        self.sighting: defaultdict[int, list[int]] = defaultdict(list)  # the bundles that see it
        self.lengths: defaultdict[int, dict[int, float]] = defaultdict(dict)
        self.neighbours: defaultdict[int, dict[int, None]] = defaultdict(dict)
        self.stays = Counter[int]()  # how many end at each point
        self._add_lengths(graph.links.of(LENGTH))
        self._add_rays()

    def add_stays(self, stays: Links) -> None:
        """Lengths that are not measured, but follow from those that are."""
        self._add_lengths(stays)
        self.stays.update([*stays.start.tolist(), *stays.end.tolist()])

    def _add_lengths(self, sides: Links) -> None:
        lengths = lengths_between(sides, sides.start, sides.end)
        for start, end, length in zip(sides.start.tolist(), sides.end.tolist(), lengths.tolist()):
            self.lengths[start][end] = self.lengths[end][start] = length
            self.neighbours[start][end] = self.neighbours[end][start] = None

    def _add_rays(self) -> None:
        rays = self.graph.links.of(RAY)
        numbers: dict[tuple[int, int], int] = {}
        for station, target, value, bundle in zip(*(c.tolist() for c in rays[1:5])):
            number = numbers.setdefault((station, bundle), len(numbers))
            if number == len(self.bundles):
                self.bundles.append(Bundle(station, {}, bundle == FROM_NORTH))
                self.standing[station].append(number)
            if target not in self.bundles[number].rays:
                self.bundles[number].rays[target] = value
                self.sighting[target].append(number)
                self.neighbours[station][target] = self.neighbours[target][station] = None
