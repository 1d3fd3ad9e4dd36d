"""The POINTs of a GVX file. Each is one occupation, and those of one NAME are one mark."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from geocalc.formats.geodetic.gnss import number_in
from geocalc.formats.geodetic.gvx.elements import by_id, numbers
from geocalc.formats.geodetic.gvx.systems import GvxSystem, GvxSystems
from geocalc.formats.geodetic.survey import GeodeticSurvey
from geocalc.formats.markup import Node
from geocalc.model.ellipsoid import GRS80
from geocalc.model.epochs import YEARS, Realisation
from geocalc.model.errors import Source
from geocalc.model.words import listed

APART = 10.0  # metres: more than a receiver's own position is wrong by
_RANKS = {"keyed-in": 0, "adjusted": 1, "code": 3}  # of a POINT_TYPE: the lowest gives a mark its coordinates
_MEASURED = 2  # the rank of any other


class GvxPoint(NamedTuple):
    name: str
    node: Node
    place: tuple[float, float, float] | None  # latitude and longitude in degrees, and the ellipsoidal height
    system: GvxSystem | None
    epoch: float | None

    @property
    def realisation(self) -> Realisation:
        """Its own EPOCH goes before one in the name of its frame."""
        return Realisation(epoch=self.epoch).over(self.system.realisation if self.system else Realisation())

    @property
    def rank(self) -> int:
        """How little its coordinates are trusted."""
        return _RANKS.get(self.node.child("POINT_TYPE").content.lower(), _MEASURED)


def read_points(source: Source, root: Node, systems: GvxSystems) -> dict[str, GvxPoint]:
    """By their IDs. One without a NAME is called ID@LINE, which no other file's point can be taken for."""
    points = {}
    for key, node in by_id(source, root, "POINT").items():
        name = " ".join(node.child("NAME").content.split()) or f"{key}@{node.line}"
        coordinates = node.child("COORDINATES")
        place = _place(source, coordinates)
        points[key] = GvxPoint(name, node, place, systems.named_in(coordinates), _epoch(source, coordinates))
    return points


def list_marks(survey: GeodeticSurvey, points: Iterable[GvxPoint]) -> None:
    """Each NAME once, as an approximate point."""
    marks: defaultdict[str, list[GvxPoint]] = defaultdict(list)
    for point in points:
        marks[point.name].append(point)
    scattered = []
    for name, occupations in marks.items():
        number = survey.builder.point(name, occupations[0].node.line)
        best = min((point for point in occupations if point.place), key=lambda point: point.rank, default=None)
        if best and best.place:
            survey.point(name, best.node.line, best.place, True, best.realisation)
        if code := next(filter(None, (point.node.child("CODE").content for point in occupations)), ""):
            survey.builder.codes[number] = " ".join(code.split())
        if _spread(occupations) > APART:
            scattered.append(name)
    if scattered:
        survey.builder.warnings.append(
            f"POINTs of one NAME are taken as one mark, but those of {listed(scattered)} lie more than {APART:.0f} m "
            "apart. If they are different marks, give each its own NAME."
        )
    if nameless := [name for name, (first, *_) in marks.items() if not first.node.child("NAME").content]:
        survey.builder.warnings.append(f"A POINT without a NAME is called by its ID and its line: {listed(nameless)}.")


def _place(source: Source, coordinates: Node) -> tuple[float, float, float] | None:
    geodetic = coordinates.child("GEODETIC_COORDINATES")
    geocentric = coordinates.child("GEOCENTRIC_COORDINATES")
    if geodetic.children:
        latitude, longitude, height = numbers(source, geodetic, "LATITUDE", "LONGITUDE", "ELLIPSOIDAL_HEIGHT")
        return latitude, longitude, height
    if geocentric.children:
        position = np.array([numbers(source, geocentric, "X", "Y", "Z")])
        latitude, longitude, height = (float(one[0]) for one in GRS80.geodetic(position))
        return math.degrees(latitude), math.degrees(longitude), height
    return None


def _epoch(source: Source, coordinates: Node) -> float | None:
    """A decimal year. Zero is none."""
    node = coordinates.child("EPOCH")
    epoch = number_in(source, node.line, node.content or "0", "EPOCH")
    if epoch and not YEARS[0] <= epoch <= YEARS[1]:
        raise source.error(f"the EPOCH {node.content} is not a year", node.line, "Write it as 2010.0.", node.content)
    return epoch or None


def _spread(occupations: list[GvxPoint]) -> float:
    """How far from the first the others lie at most, in metres."""
    places = [point.place for point in occupations if point.place]
    if len(places) < 2:
        return 0.0
    latitude, longitude, height = np.array(places).T
    positions = GRS80.positions(np.radians(latitude), np.radians(longitude), height)
    return float(np.linalg.norm(positions - positions[0], axis=1).max())
