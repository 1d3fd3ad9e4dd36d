"""Random nets of many shapes, each of which makes other conditions."""

import cmath
import itertools
import math

import numpy as np
import yaml

GON = 200 / math.pi


class Book:
    """A field book simulated on the plane. The true places stand in it as approximate ones, a little off."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.places, self.heights = {}, {}
        self.data = {
            "units": {"angle": "gon"},
            "sigma": {"direction": 4, "angle": 6, "azimuth": 8, "zenith": 9, "distance": 3, "levelling": 2},
            "points": {},
            "stations": {},
        }

    def add(self, places, jitter=60.0):
        for place in places:
            name = f"P{len(self.places)}"
            place = self.places[name] = place + complex(*self.rng.uniform(-jitter, jitter, 2))
            self.heights[name] = self.rng.uniform(90, 130)
            self.data["points"][name] = {"x": round(place.real, 1), "y": round(place.imag, 1)}
        return list(self.places)[-len(places) :]

    def grid(self, rows, columns):
        return np.reshape(self.add([400 * complex(i, j) for i in range(rows) for j in range(columns)]), (rows, -1))

    def circle(self, count, radius, turn=0.0):
        return self.add([cmath.rect(radius, math.tau * (k + turn) / count) for k in range(count)])

    def fix(self, *names, **how):
        for name in names:
            place = self.places[name]
            self.data["points"][name] = {"x": place.real, "y": place.imag, **(how or {"fixed": True})}

    def noisy(self, value, sigma):
        return float(value + self.rng.normal(0, sigma))

    def bearing(self, a, b):
        return cmath.phase(self.places[b] - self.places[a]) * GON

    def length(self, a, b):
        return abs(self.places[b] - self.places[a])

    def at(self, station, key, empty):
        return self.data["stations"].setdefault(str(station), {}).setdefault(key, empty)

    def set(self, station, targets):
        zero = self.rng.uniform(0, 400)
        readings = {str(t): self.noisy(self.bearing(station, t) - zero, 4e-4) % 400 for t in targets}
        self.at(station, "sets", []).append({"weight": int(self.rng.integers(1, 4)), "directions": readings})

    def angle(self, station, a, b, fixed=False):
        value = self.noisy(self.bearing(station, b) - self.bearing(station, a), 6e-4) % 400
        self.at(station, "angles", []).append({"from": str(a), "to": str(b), "value": value, "fixed": fixed})

    def azimuth(self, a, b, fixed=False):
        self.at(a, "azimuths", {})[str(b)] = {"value": self.noisy(self.bearing(a, b), 8e-4) % 400, "fixed": fixed}

    def distance(self, a, b, fixed=False):
        self.at(a, "distances", {})[str(b)] = {"value": self.noisy(self.length(a, b), 0.003), "fixed": fixed}

    def near(self, name, reach=720):
        return [other for other in self.places if other != name and self.length(name, other) < reach]

    def lines(self, reach=720):
        return [(a, b) for a, b in itertools.combinations(self.places, 2) if self.length(a, b) < reach]

    def some(self, items, count):
        return [items[k] for k in self.rng.permutation(len(items))[:count]]

    def record(self, key, a, b, **more):
        self.data.setdefault(key, []).append({"from": str(a), "to": str(b), **more})

    def text(self):
        first, second, *_, last = self.places
        self.data["derive"] = {"s": {"distance": [second, last]}, "a": {"angle": [first, second, last]}}
        return yaml.safe_dump(self.data, sort_keys=False)


def triangulation(book):
    grid = book.grid(3, 3)
    for name in book.places:
        book.set(name, book.near(name))
    return grid


def free(book):
    triangulation(book)
    return {"triangle", "side"}


def surplus_control(book):
    grid = triangulation(book)
    book.fix(grid[0, 0], grid[0, 1], grid[1, 0], grid[2, 2])
    return {"held", "side"}


def one_way(book):
    grid = book.grid(3, 3)
    for name in grid.ravel()[1:]:
        book.set(
            name, book.near(name) + book.some([other for other in book.places if book.length(name, other) > 720], 1)
        )
    book.fix(grid[1, 1], grid[2, 1])
    return {"side"}


def ring(book):
    inner, outer = book.circle(8, 900), book.circle(8, 1500, 0.5)
    for k in range(8):
        book.set(inner[k], [inner[k - 1], outer[k - 1], outer[k], inner[k - 7]])
        book.set(outer[k], [outer[k - 1], inner[k], inner[k - 7], outer[k - 7]])
    return {"triangle", "polygon", "side", "general"}


def raw_sets(book):
    book.grid(2, 3)
    for name in book.places:
        targets = book.near(name)
        book.set(name, targets)
        book.set(name, book.some(targets, 2))
        book.angle(name, *book.some(targets, 2))
    for line in book.some(book.lines(), 3):
        book.distance(*line)
        book.azimuth(*line)
    return {"station", "triangle", "base", "azimuth"}


def angles_and_held_values(book):
    grid = book.grid(2, 3)
    for name in book.places:
        around = sorted(book.near(name), key=lambda other: book.bearing(name, other))
        for a, b in zip(around, around[1:] + around[:1]):
            book.angle(name, a, b, fixed=(name, a) == (grid[0, 1], around[0]))
    book.distance(grid[0, 0], grid[1, 0], fixed=True)
    book.distance(grid[0, 2], grid[1, 2], fixed=True)
    book.azimuth(grid[0, 0], grid[0, 1], fixed=True)
    book.fix(grid[0, 0])
    return {"station", "base"}


def trilateration(book):
    book.grid(3, 3)
    for line in book.lines(800):
        book.distance(*line)
    return {"general"}


def traverse(book):
    (points,) = book.grid(1, 8)
    for before, here, after in zip(points, points[1:], points[2:]):
        book.angle(here, before, after)
    for line in itertools.pairwise(points[1:-1]):
        book.distance(*line)
    book.fix(*points[:2], *points[-2:])
    return {"azimuth", "traverse"}


def closed_traverse(book):
    points = book.circle(6, 500)
    for k, here in enumerate(points):
        book.set(here, [points[k - 1], points[k - 5]])
        book.distance(here, points[k - 1])
        book.distance(here, points[k - 5])
    return {"polygon", "distance", "traverse"}


def weighted_points(book):
    grid = triangulation(book)
    book.fix(grid[0, 0], grid[0, 2], grid[2, 1], sigma=15)
    return {"general"}


def on_the_sphere(book):
    grid = triangulation(book)
    book.data["surface"] = {"radius": 200_000, "projection": "gauss"}  # small, so that the reductions count
    for line in book.some(book.lines(), 4):
        book.distance(*line)
    book.fix(grid[0, 0], grid[2, 2])
    return {"side", "base"}


def spatial(book):
    grid = book.grid(2, 3)
    for name in book.places:
        book.data["points"][name]["z"] = round(book.heights[name], 1)
        book.set(name, book.near(name))
    for a, b in book.lines():
        rise = book.heights[b] - book.heights[a]
        book.at(a, "slopes", {})[b] = book.noisy(math.hypot(book.length(a, b), rise), 0.003)
        book.at(a, "zeniths", {})[b] = book.noisy(math.atan2(book.length(a, b), rise) * GON, 9e-4)
        book.record("levelling", a, b, dh=book.noisy(rise, 0.002), km=book.length(a, b) / 1000)
    book.fix(grid[0, 0], fixed=True, z=book.heights[grid[0, 0]])
    return {"loop", "general"}


def vectors(book):
    grid = book.grid(2, 3)
    for a, b in book.lines():
        root, span = book.rng.normal(0, 1, (3, 3)) + 3 * np.eye(3), book.places[b] - book.places[a]
        true = np.array([span.real, span.imag, book.heights[b] - book.heights[a]])
        parts = (true + root @ book.rng.normal(0, 0.001, 3)).tolist()
        book.record("vectors", a, b, **dict(zip(("dx", "dy", "dz"), parts)), covariance=(root @ root.T).tolist())
    book.fix(grid[0, 0], fixed=True, z=book.heights[grid[0, 0]])
    book.fix(grid[1, 2], sigma=5, z=book.heights[grid[1, 2]])
    book.distance(grid[0, 1], grid[1, 1])
    return {"loop", "line", "general"}


def scattered(book):
    """No figure in mind: whatever is drawn."""
    points = book.add([0j] * 7, jitter=900)
    for name in points:
        book.set(name, book.some([other for other in points if other != name], int(book.rng.integers(4, 7))))
    for line in book.some(book.lines(math.inf), int(book.rng.integers(0, 8))):
        (book.distance if book.rng.random() < 0.7 else book.azimuth)(*line)
    book.fix(*book.some(points, int(book.rng.integers(0, 5))))
    return set()


SHAPES = [
    *(free, surplus_control, one_way, ring, raw_sets, angles_and_held_values, trilateration, traverse),
    *(closed_traverse, weighted_points, on_the_sphere, spatial, vectors, scattered),
]
