"""The `coordinates` section: observed places, with their covariances."""

import math

from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.places import (
    AxisKeys,
    axis_keys,
    figures_of,
    is_geocentric,
    observed_axis,
    read_degrees,
    read_place,
    require_crs,
    require_on_earth,
)
from geocalc.formats.book.values import add_components
from geocalc.model.builder import SurveyBuilder
from geocalc.model.kinds import COORDINATES, GEOGRAPHIC, POSITIONS, Kind


def read_coordinates(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    """Each gives one observation for each coordinate."""
    axes = axis_keys(builder.head.axes)
    for entry in section.items():
        with faults:
            fields = entry.record(keys.COORDINATES)
            name = fields["point"].text()
            point = builder.point(name, entry.line)
            angles = {kind: fields[kind.key] for kind in GEOGRAPHIC if kind.key in fields}
            if is_geocentric(fields, builder.head):
                _read_position(name, point, entry, fields, builder, axes)
            elif angles and angles.keys() != {Kind.LATITUDE, Kind.LONGITUDE}:
                _read_angles(point, entry, fields, builder, angles)
            else:
                _read_observed_place(name, point, entry, fields, builder, axes)


def _read_observed_place(
    name: str, point: int, entry: Entry, fields: dict[str, Entry], builder: SurveyBuilder, axes: AxisKeys
) -> None:
    """Its mean errors are lengths, even where it is given by latitude and longitude."""
    place = read_place(name, entry, fields, builder.head, axes)
    given = [observed_axis(entry, place, axis, builder.head) for axis in range(3) if not math.isnan(place.xyz[axis])]
    if not given:
        raise entry.error(f"no coordinate of {name} is given here", "Add x and y, or z, or all three.")
    values = {one.kind: one.value for one in given}
    add_components(entry, fields, builder, (point, point), values, per_mm=[one.per_mm for one in given])
    if "use" not in fields or fields["use"].flag():
        for axis, kind in enumerate(COORDINATES):
            if kind in values and "frame" not in fields:
                builder.approximate(point, axis, values[kind])


def _read_position(
    name: str, point: int, entry: Entry, fields: dict[str, Entry], builder: SurveyBuilder, axes: AxisKeys
) -> None:
    xyz = figures_of(name, fields, axes)
    values = {kind: value for kind, value in zip(POSITIONS, xyz) if not math.isnan(value)}
    if not values:
        raise entry.error(f"no coordinate of {name} is given here", "Add x, y and z.")
    require_on_earth(name, entry, xyz, builder.head)
    add_components(entry, fields, builder, (point, point), values)


def _read_angles(
    point: int, entry: Entry, fields: dict[str, Entry], builder: SurveyBuilder, angles: dict[Kind, Entry]
) -> None:
    """An astronomic place, or a latitude or a longitude alone. Their mean errors are seconds."""
    for key in sorted(fields.keys() & axis_keys(builder.head.axes).keys()):
        mend = "Give it in an entry of its own, or give both `latitude` and `longitude`."
        raise fields[key].error(f"{key} is a length, and cannot share the sigma of an angle", mend)
    require_crs(next(iter(angles.values())), builder.head)
    values = {kind: math.radians(read_degrees(field, builder.head)) for kind, field in angles.items()}
    add_components(entry, fields, builder, (point, point), values, weighed_as=Kind.LATITUDE)
