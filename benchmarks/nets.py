"""Simulated field books of several shapes. Each comes with its truth: for each point its x and y, or its height."""

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

GON = 200 / math.pi
SIGMA_DIRECTION = 3e-4  # gon
SIGMA_DISTANCE = 0.002  # metres
SIGMA_KM = 0.001  # metres, of one kilometre of levelling
AHEAD = [(0, 1), (1, 1), (1, 0), (1, -1)]
Place = tuple[float, ...]


@dataclass
class Net:
    truth: dict[str, Place]
    fixed: set[str]
    rng: random.Random
    approximate: bool = True  # whether the book gives the new points, some 5 cm off
    sets: dict[str, list[dict[str, float]]] = field(default_factory=dict)
    distances: dict[str, dict[str, float]] = field(default_factory=dict)
    sections: dict[str, list[str]] = field(default_factory=dict)  # further sections of the book, with their entries

    def offset(self, start: str, end: str) -> Place:
        return tuple(b - a for a, b in zip(self.truth[start], self.truth[end]))

    def observe_set(self, station: str, targets: Iterable[str]) -> None:
        zero, readings = self.rng.uniform(0, 400), {}
        for target in targets:
            north, east = self.offset(station, target)
            readings[target] = (math.atan2(east, north) * GON - zero + self.rng.gauss(0, SIGMA_DIRECTION)) % 400
        self.sets.setdefault(station, []).append(readings)

    def observe_distances(self, station: str, targets: Iterable[str]) -> None:
        for target in targets:
            length = math.hypot(*self.offset(station, target)) + self.rng.gauss(0, SIGMA_DISTANCE)
            self.distances.setdefault(station, {})[target] = length

    def given(self) -> dict[str, Place]:
        rng = random.Random(0)
        given = {
            name: place if name in self.fixed else tuple(c + rng.gauss(0, 0.05) for c in place)
            for name, place in self.truth.items()
            if self.approximate or name in self.fixed
        }
        return given if self.fixed else _laid_on(given, self.truth)

    def book(self) -> Iterator[str]:
        yield "units: {angle: gon}\nsigma: {direction: 3, distance: 2 mm, levelling: 1}\npoints:"
        for name, place in self.given().items():
            coordinates = ", ".join(f"{key}: {c:.4f}" for key, c in zip("xy" if len(place) == 2 else "z", place))
            yield f"  {name}: {{{coordinates}{', fixed: true' * (name in self.fixed)}}}"
        if self.sets:
            yield "stations:"
        for name, sets in self.sets.items():
            yield f"  {name}:\n    sets:"
            yield from (f"      - {{{', '.join(f'{t}: {v:.5f}' for t, v in each.items())}}}" for each in sets)
            if name in self.distances:
                yield f"    distances: {{{', '.join(f'{t}: {v:.4f}' for t, v in self.distances[name].items())}}}"
        for section, entries in self.sections.items():
            yield f"{section}:"
            yield from (f"  - {{{entry}}}" for entry in entries)

    def write(self, book: Path) -> None:
        book.write_text("\n".join(self.book()) + "\n", encoding="utf-8")


def _laid_on(given: dict[str, Place], truth: dict[str, Place]) -> dict[str, Place]:
    """Shifted and turned so that a free net which rests on these points has the datum of the truth."""
    here, there = ([complex(*places[name]) for name in given] for places in (given, truth))
    start, end = sum(here) / len(here), sum(there) / len(there)
    turn = sum((a - start).conjugate() * (b - end) for a, b in zip(here, there))
    laid = (end + (a - start) * turn / abs(turn) for a in here)
    return {name: (place.real, place.imag) for name, place in zip(given, laid)}


def _cells(points: int) -> dict[tuple[int, int], str]:
    side = round(math.sqrt(points))
    return {(i, j): f"P{i * side + j}" for i in range(side) for j in range(side)}


def _place(north: float, east: float, rng: random.Random, jitter: float) -> Place:
    return tuple(round(c + rng.uniform(-jitter, jitter), 4) for c in (5_400_000 + north, 500_000 + east))


def grid(points: int, sets: int = 1, seed: int = 1) -> Net:
    """A jittered 500 m grid with its corners fixed: directions to eight neighbours, and distances to four."""
    rng, names = random.Random(seed), _cells(points)
    last = max(names)[0]
    truth = {name: _place(500 * i, 500 * j, rng, 150) for (i, j), name in names.items()}
    net = Net(truth, {names[i, j] for i in (0, last) for j in (0, last)}, rng)
    for (i, j), name in names.items():
        ahead, behind = ([names[at] for a, b in AHEAD if (at := (i + k * a, j + k * b)) in names] for k in (1, -1))
        for _ in range(sets):
            net.observe_set(name, ahead + behind)
        net.observe_distances(name, ahead)
    return net


def bare(points: int) -> Net:
    """The grid with no approximate coordinates."""
    net = grid(points)
    net.approximate = False
    return net


def free(points: int) -> Net:
    """The grid with no fixed point."""
    net = grid(points)
    net.fixed = set()
    return net


def mistaken(points: int) -> Net:
    """The grid with one direction in its middle misread by 50 gon."""
    net = grid(points)
    side = round(math.sqrt(points))
    (readings,) = net.sets[_cells(points)[side // 2, side // 2]]
    target = next(iter(readings))
    readings[target] = (readings[target] + 50) % 400
    return net


def held(points: int) -> Net:
    """The grid with a held length from every third point."""
    net = grid(points)
    pairs = [(name, next(iter(targets))) for name, targets in list(net.distances.items())[::3]]
    net.sections["baselines"] = [f"from: {a}, to: {b}, length: {math.hypot(*net.offset(a, b)):.6f}" for a, b in pairs]
    return net


def tied(points: int) -> Net:
    """The grid with correlated vectors at random among every fiftieth point, three from each."""
    net = grid(points)
    chosen, entries = net.rng.sample(list(net.truth), points // 50 + 2), []
    for _ in range(3 * len(chosen)):
        start, end = net.rng.sample(chosen, 2)
        first, second = (net.rng.gauss(0, 0.001) for _ in range(2))
        north, east = net.offset(start, end)
        offset = f"dx: {north + 5 * first:.5f}, dy: {east + 3 * first + 4 * second:.5f}"
        entries.append(f"from: {start}, to: {end}, {offset}, covariance: [[25, 15], [15, 25]]")
    net.sections["vectors"] = entries
    return net


def traverse(points: int) -> Net:
    """One winding line of 200 m legs, with two fixed points at each end."""
    rng = random.Random(1)
    names = [f"T{k}" for k in range(points)]
    truth = {name: _place(200 * k, 3000 * math.sin(k / 50), rng, 40) for k, name in enumerate(names)}
    net = Net(truth, {*names[:2], *names[-2:]}, rng, approximate=False)
    for k in range(1, points - 1):
        net.observe_set(names[k], [names[k - 1], names[k + 1]])
        net.observe_distances(names[k], [names[k + 1]])
    return net


def hubs(points: int) -> Net:
    """Two fixed stations, each of which sights every point."""
    rng = random.Random(1)
    targets = {f"P{k}": _place(800, 0, rng, 600) for k in range(points)}
    net = Net({"A": _place(0, -400, rng, 0), "B": _place(0, 400, rng, 0)} | targets, {"A", "B"}, rng, approximate=False)
    for station, other in ("AB", "BA"):
        net.observe_set(station, [other, *targets])
        net.observe_distances(station, targets)
    return net


def levelling(points: int) -> Net:
    """A mesh of levelled lines, in no order and with no plane coordinates."""
    rng, names = random.Random(1), _cells(points)
    net = Net({name: (round(rng.uniform(100, 200), 4),) for name in names.values()}, {"P0"}, rng, approximate=False)
    lines = [(name, names[at]) for (i, j), name in names.items() for at in ((i + 1, j), (i, j + 1)) if at in names]
    rng.shuffle(lines)
    entries = net.sections["levelling"] = []
    for start, end in lines:
        km = round(rng.uniform(0.5, 3), 2)
        rise = net.offset(start, end)[0] + rng.gauss(0, SIGMA_KM * math.sqrt(km))
        entries.append(f"from: {start}, to: {end}, dh: {rise:.5f}, km: {km}")
    return net


def banded(sections: int, correlation: float) -> Net:
    """A line that is levelled there and back. Its sections have 1 mm, and each is correlated with the next."""
    rng = random.Random(1)
    names = [f"P{k}" for k in range(sections // 2 + 1)]
    net = Net({name: (round(rng.uniform(100, 110), 4),) for name in names}, {"P0"}, rng, approximate=False)
    route = [*names, *names[-2::-1], *names[1 : 1 + sections % 2]]
    # Each error is a e[k] + b e[k + 1], with a^2 + b^2 = 1 and a b the correlation.
    turn = math.asin(2 * correlation) / 2
    noise = [rng.gauss(0, 0.001) for _ in route]
    errors = [math.cos(turn) * own + math.sin(turn) * shared for own, shared in pairwise(noise)]
    net.sections["levelling"] = [
        f"from: {start}, to: {end}, dh: {net.offset(start, end)[0] + error:.9f}, label: s{number}"
        for number, ((start, end), error) in enumerate(zip(pairwise(route), errors))
    ]
    labels = ", ".join(f"s{number}" for number in range(sections))
    matrix = [[1, correlation]] * (sections - 1) + [[1]]
    net.sections["covariances"] = [f"of: [{labels}], band: 1, matrix: {matrix}"]
    return net
