"""A drawing as GeoJSON (RFC 7946): points, rays and suspects, in WGS 84 where the book has a CRS."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson

from geocalc.arrays import Floats
from geocalc.model.errors import GeocalcError
from geocalc.report.decimals import extra_decimals
from geocalc.report.detail import Detail
from geocalc.report.document import printable
from geocalc.report.drawing.scene import Drawing, drawing_of
from geocalc.report.media.csv import point_columns
from geocalc.report.media.rendering import Rendering, nothing_for
from geocalc.results import CommandResult

LOCAL = "The book has no CRS, so the GeoJSON holds its own east and north, which a map would take for degrees."


def render(medium: str, result: CommandResult, detail: Detail) -> Rendering:
    """The plan, for GIS. A result without one is refused."""
    drawing = drawing_of(result)
    if drawing is None:
        raise nothing_for(medium, result, "coordinates in plan", "For its figures, write .csv or .html.")
    on_earth = bool(drawing.head.surface.crs)
    positions = _degrees(drawing, result) if on_earth else drawing.places.round(7 + extra_decimals(result))
    features = _features(drawing, positions.tolist(), point_columns(result))
    warnings = [LOCAL] if not on_earth else []
    if drawing.unplaced:
        warnings.append(drawing.omission)
    return Rendering(_collection(printable(drawing.head.title), features), warnings)


def _degrees(drawing: Drawing, result: CommandResult) -> Floats:
    from geocalc.model.crs import to_wgs84

    latitude, longitude = to_wgs84(drawing.head, np.column_stack([drawing.places[:, ::-1], drawing.heights]))
    positions = np.column_stack([longitude, latitude]).round(10)
    if not np.isfinite(positions).all():
        message = "no .geojson file is written, since the coordinates cannot be brought to WGS 84"
        raise GeocalcError(message, source=result.survey.source.name, mend="Check the book's crs and axes.")
    return positions


def _features(drawing: Drawing, positions: list[list[float]], columns: dict[str, list[Any]]) -> Iterator[Any]:
    """The height is a property: a third coordinate would have to be above the ellipsoid."""

    def feature(kind: str, shape: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
        geometry = {"type": shape, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}}

    names = drawing.names
    position_of = dict(zip(drawing.names, positions))
    keys = ["name", *list(columns)[1:]]
    for values in zip(*columns.values()):
        if values[0] in position_of:
            yield feature("point", "Point", position_of[values[0]], dict(zip(keys, values)))
    for start, end in drawing.rays.tolist():
        lines = _lines(positions[start], positions[end], drawing)
        shape, place = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        yield feature("ray", shape, place, {"from": names[start], "to": names[end]})
    for suspect in drawing.suspects:
        lines = [line for start, end in suspect.rays for line in _lines(positions[start], positions[end], drawing)]
        shape, place = ("MultiLineString", lines) if lines else ("Point", positions[suspect.points[0]])
        yield feature("suspect", shape, place, {"name": suspect.text})


def _lines(start: list[float], end: list[float], drawing: Drawing) -> list[Any]:
    """One line; or two, where it crosses the 180th meridian (RFC 7946, 3.1.9)."""
    if not drawing.head.surface.crs or abs(end[0] - start[0]) <= 180:
        return [[start, end]]
    edge = math.copysign(180.0, start[0])
    before = abs(edge - start[0])
    after = abs(edge + end[0])
    share = before / (before + after) if before else 0.0
    latitude = round(start[1] + share * (end[1] - start[1]), 10)
    return [[start, [edge, latitude]], [[-edge, latitude], end]]


def _collection(title: str, features: Iterator[Any]) -> Iterator[bytes]:
    yield b'{"type":"FeatureCollection","name":' + orjson.dumps(title) + b',"features":['
    for number, feature in enumerate(features):
        yield b",\n"[number == 0 :] + orjson.dumps(feature)
    yield b"\n]}\n"
