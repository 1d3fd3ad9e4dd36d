"""A simulated national GNSS net, as a book on a map grid, a book on the ellipsoid, or DynAdjust's files.

The land is 500 by 800 km. Seven stations in ten crowd into cities of unlike size. Up to 400 are reference stations,
which are tied to each other, and four of those are fixed. Every other station has vectors to its three nearest
neighbours and to the nearest reference station, half of them to the next one too, and a few to one anywhere in the
land. That makes about 3.4 vectors a station, each with a full covariance.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal

import numpy as np
import pyproj
from scipy.spatial import KDTree

from benchmarks.nets import Place

GRID = "EPSG:7855"
GEOGRAPHIC = "EPSG:7843"
LOW = np.array([5_800_000, 250_000])
HIGH = np.array([6_600_000, 750_000])
CITIES = 40
FIXED = 4
FAR = 0.03  # the share of the stations that have a vector across the land
Form = Literal["grid", "ellipsoid", "dna"]


class GnssNet:
    def __init__(self, count: int, form: Form = "grid", seed: int = 1) -> None:
        rng = np.random.default_rng(seed)
        hubs = min(max(count // 50, 10), 400)
        self.form = form
        self.names = [f"{'R' if index < hubs else 'P'}{index}" for index in range(count)]
        self.places = _places(count, hubs, rng)
        self.start, self.end = _pairs(self.places, hubs, rng)
        self.vectors, self.covariances = _vectors(self.places, self.start, self.end, rng)
        self.given = self.places + rng.normal(0, 0.05, self.places.shape)
        self.given[:FIXED] = self.places[:FIXED]

    @property
    def truth(self) -> dict[str, Place]:
        """North, east and height; off the grid, latitude, longitude and height."""
        places = self.places if self.form == "grid" else _geographic(self.places)
        return dict(zip(self.names, map(tuple, places.tolist())))

    def write(self, book: Path) -> None:
        if self.form != "dna":
            _write(book, self.book())
            return
        _write(book.with_suffix(".whole"), self.book())
        _write(book.with_suffix(".stn"), self.stations())
        _write(book.with_suffix(".msr"), self.measurements())
        _write(book, [f"surface: {{crs: {GEOGRAPHIC}}}", f"include: [{book.stem}.stn, {book.stem}.msr]"])

    def book(self) -> Iterator[str]:
        on_grid = self.form == "grid"
        yield f"surface: {{crs: {GRID if on_grid else GEOGRAPHIC}}}\npoints:"
        words = "x: {:.4f}, y: {:.4f}, z: {:.4f}" if on_grid else "latitude: {:.10f}, longitude: {:.10f}, h: {:.4f}"
        for index, place in enumerate((self.given if on_grid else _geographic(self.given)).tolist()):
            yield f"  {self.names[index]}: {{{words.format(*place)}{', fixed: true' * (index < FIXED)}}}"
        yield "vectors:"
        for start, end, vector, covariance in self._observed():
            components = "dx: {:.4f}, dy: {:.4f}, dz: {:.4f}".format(*vector)
            yield f"  - {{from: {start}, to: {end}, geocentric: true, {components}, covariance: {covariance}}}"

    def stations(self) -> Iterator[str]:
        yield _dna_head("STN", len(self.names))
        for index, (latitude, longitude, height) in enumerate(_geographic(self.given).tolist()):
            held = "CCC" if index < FIXED else "FFF"
            yield f"{self.names[index]:<20}{held} LLh{_packed(latitude):>20}{_packed(longitude):>20}{height:20.4f}"

    def measurements(self) -> Iterator[str]:
        yield _dna_head("MSR", len(self.start))
        for start, end, vector, covariance in self._observed():
            yield f"G {start:<20}{end:<40}{'      1.00' * 4}{'GDA2020':>20}{'01.01.2020':>20}"
            for k, (component, row) in enumerate(zip(vector, covariance)):
                yield f"{component:82.4f}" + "".join(f"{term / 1e6:20.13e}" for term in row[: k + 1])

    def _observed(self) -> Iterator[tuple[str, str, list[float], list[list[float]]]]:
        for start, end, vector, covariance in zip(self.start, self.end, self.vectors, self.covariances):
            yield self.names[start], self.names[end], vector.tolist(), covariance.tolist()


def _places(count: int, hubs: int, rng: np.random.Generator) -> np.ndarray:
    """The reference stations come first, and fewer of them stand in cities."""
    shares = 1 / np.arange(1, CITIES + 1)
    city = rng.choice(CITIES, count, p=shares / shares.sum())
    centres = rng.uniform(LOW + 50_000, HIGH - 50_000, (CITIES, 2))
    urban = centres[city] + 15_000 * np.sqrt(shares[city, None]) * rng.normal(size=(count, 2))
    in_city = rng.random(count) < np.where(np.arange(count) < hubs, 0.3, 0.7)
    plan = np.where(in_city[:, None], urban, rng.uniform(LOW, HIGH, (count, 2)))
    return np.column_stack([plan, 400 + 300 * np.sin(plan / 70_000).prod(axis=1) + rng.normal(0, 5, count)]).round(4)


def _pairs(places: np.ndarray, hubs: int, rng: np.random.Generator) -> np.ndarray:
    plan = places[:, :2]
    everyone = np.arange(len(plan))
    others = everyone[hubs:]
    _, to_hubs = KDTree(plan[:hubs]).query(plan, 7)
    _, neighbours = KDTree(plan).query(plan, 4)
    twice, afar = (others[rng.random(len(others)) < share] for share in (0.5, FAR))
    ties = [(everyone[:hubs], to) for to in to_hubs[:hubs, 1:].T]
    ties += [(everyone, to) for to in neighbours[:, 1:].T]
    ties += [(others, to_hubs[others, 0]), (twice, to_hubs[twice, 1]), (afar, rng.integers(hubs, size=len(afar)))]
    return np.unique(np.sort(np.hstack(ties), axis=0), axis=1)


def _vectors(
    places: np.ndarray, start: np.ndarray, end: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """In metres, and their covariances in mm^2: 4 mm and 0.1 ppm in plan, and 2.5 times that in height."""
    latitude, longitude, height = _geographic(places).T
    xyz = np.column_stack(pyproj.Transformer.from_crs(GEOGRAPHIC, "EPSG:7842").transform(latitude, longitude, height))
    exact = xyz[end] - xyz[start]
    up = xyz[end] + xyz[start]
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    sigma = np.hypot(4, 1e-4 * np.linalg.norm(exact, axis=1)) * rng.uniform(0.7, 1.5, len(exact))
    covariances = (sigma[:, None, None] ** 2 * (np.eye(3) + (2.5**2 - 1) * up[:, :, None] * up[:, None, :])).round(2)
    errors = (np.linalg.cholesky(covariances) @ rng.normal(size=(len(exact), 3, 1)))[..., 0]
    return exact + errors / 1000, covariances


def _geographic(places: np.ndarray) -> np.ndarray:
    longitude, latitude = pyproj.Proj(GRID)(places[:, 1], places[:, 0], inverse=True)
    return np.column_stack([latitude, longitude, places[:, 2]])


def _dna_head(contents: str, count: int) -> str:
    return f"!#=DNA 3.01 {contents}{'01.01.2026':>14}{'GDA2020':>14}{'01.01.2020':>14}{count:>10}"


def _packed(degrees: float) -> str:
    seconds, millionths = divmod(round(abs(degrees) * 3600e6), 10**6)
    return f"{'-' * (degrees < 0)}{seconds // 3600}.{seconds // 60 % 60:02}{seconds % 60:02}{millionths:06}"


def _write(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(line + "\n" for line in lines)
