"""Where a record puts its point: by x and y, by latitude and longitude, or in geocentric axes; and in which frame."""

import math
import re
from typing import NamedTuple

import numpy as np

from geocalc.formats.book.entries import Entry
from geocalc.model.earth import HIGHEST
from geocalc.model.epochs import Realisation, parse_epoch
from geocalc.model.errors import GeocalcError, together
from geocalc.model.head import ADD_CRS, Head, Surface
from geocalc.model.kinds import COORDINATES, Kind
from geocalc.model.spelling import parse_degrees
from geocalc.model.units import COMPASS, SMALL_PER_LENGTH, from_book_axes

AxisKeys = dict[str, tuple[int, float]]
AT_THE_POLE = 1e-7  # the cosine of a latitude at which a longitude says nothing: 0.6 m from the pole


class BookedPlace(NamedTuple):
    xyz: list[float]  # in the book's axes, each NaN if it is not given
    ellipsoidal: bool = False  # its height is h
    degrees: tuple[float, float] | None = None  # its latitude and longitude, if it was given by them


class ObservedAxis(NamedTuple):
    kind: Kind
    value: float
    per_mm: float = 1.0  # the small units of its kind in a thousandth of the length unit, along the book's axis


def axis_keys(axes: str) -> AxisKeys:
    """For each key that gives a coordinate: its place in x, y, z, and its sign there."""
    compass = {"north" if way in "ns" else "east": (place, sum(COMPASS[way])) for place, way in enumerate(axes)}
    return {"x": (0, 1.0), "y": (1, 1.0), "z": (2, 1.0), "height": (2, 1.0), "h": (2, 1.0)} | compass


def read_place(name: str, entry: Entry, fields: dict[str, Entry], head: Head, axes: AxisKeys) -> BookedPlace:
    """On the book's map."""
    if "h" in fields and fields["h"].key.strip() == "H":
        raise fields["h"].error(
            "H may be meant as either height", "Write z for the levelled one, or h for the ellipsoidal."
        )
    xyz = figures_of(name, fields, axes)
    if "h" in fields:
        require_crs(fields["h"], head)
    if is_geocentric(fields, head):
        return _of_geocentric(name, entry, fields, head, xyz)
    if "latitude" in fields or "longitude" in fields:
        if not ("latitude" in fields and "longitude" in fields and math.isnan(xyz[0]) and math.isnan(xyz[1])):
            raise entry.error(f"{name} needs both latitude and longitude, or both x and y", "Give one of the pairs.")
        if not head.surface.crs:
            raise fields["latitude"].error("latitude and longitude need a CRS", ADD_CRS)
        angles = read_degrees(fields["latitude"], head), read_degrees(fields["longitude"], head)
        return BookedPlace([*_on_the_map(fields["latitude"], angles, head), xyz[2]], "h" in fields, angles)
    if math.isnan(xyz[0]) != math.isnan(xyz[1]):
        raise entry.error(f"{name} has only one of its two plane coordinates", "Give both, or neither.")
    if not math.isnan(xyz[0]) and (degrees := _on_other_grid(fields, head, xyz)):
        return BookedPlace([*_on_the_map(fields["frame"], degrees, head), xyz[2]], "h" in fields, degrees)
    if not math.isnan(xyz[0]) and head.surface.is_ellipsoid:
        mend = "Give `latitude` and `longitude`; or add `geocentric: true` to X, Y and Z; or name their grid as `crs`."
        raise entry.error(f"{name} has plane coordinates, and {head.surface.crs} is no map grid", mend)
    return BookedPlace(xyz, "h" in fields)


def _on_other_grid(fields: dict[str, Entry], head: Head, xyz: list[float]) -> tuple[float, float] | None:
    """The latitude and longitude of x and y, where `frame` names a map grid for them."""
    if "frame" not in fields or not head.surface.crs:
        return None
    from geocalc.model.crs import unprojected
    from geocalc.model.crs_names import is_map_grid

    if not is_map_grid(fields["frame"].text()):
        return None
    place = from_book_axes(np.array([xyz]), head.axes)
    latitude, longitude = fields["frame"].parsed(
        lambda code: unprojected(head._replace(surface=Surface(crs=code)), place)
    )
    if not np.isfinite(latitude + longitude).all():
        raise fields["frame"].error("these coordinates lie outside that map grid", "Check them, and the book's `axes`.")
    return float(latitude[0]), float(longitude[0])


def figures_of(name: str, fields: dict[str, Entry], axes: AxisKeys) -> list[float]:
    """x, y and z as they stand, each NaN if it is not given."""
    xyz = [math.nan] * 3
    errors = []
    for key, field in fields.items():
        if key in axes:
            place, sign = axes[key]
            if not math.isnan(xyz[place]):
                mend = "Give z, the levelled height, or h." if "h" in fields else "Use x, y, z or north, east, height."
                raise field.error(f"{name} has its {'xyz'[place]} twice", mend)
            field.key = f"{key} of {name}"
            try:
                xyz[place] = sign * field.number()
            except GeocalcError as error:
                errors.append(error)
    if errors:
        raise together(errors)
    return xyz


def is_geocentric(fields: dict[str, Entry], head: Head) -> bool:
    """Whether x, y and z are X, Y and Z. Then no other key may give a coordinate."""
    if "geocentric" not in fields or not fields["geocentric"].flag():
        return False
    require_crs(fields["geocentric"], head)
    for key in sorted(fields.keys() & {"north", "east", "height", "h", "latitude", "longitude"}):
        raise fields[key].error(f"a geocentric position has no {key}", "Give x, y and z.")
    return True


def require_crs(entry: Entry, head: Head) -> None:
    """For a key that means nothing without one."""
    if not head.surface.crs:
        raise entry.error(f"`{entry.key.partition(' ')[0]}` needs a CRS", ADD_CRS)


def require_on_earth(name: str, entry: Entry, position: list[float], head: Head) -> None:
    """Of X, Y and Z."""
    from geocalc.model.ellipsoid import GRS80

    distance = math.hypot(*position) * head.units.metres
    if abs(distance - GRS80.a) > HIGHEST:
        message = f"{name} lies {distance / 1000:,.0f} km from the earth's centre, and so not on the earth"
        raise entry.error(message, "Check its X, Y and Z, and the book's length unit.")


def _of_geocentric(name: str, entry: Entry, fields: dict[str, Entry], head: Head, xyz: list[float]) -> BookedPlace:
    from geocalc.model.frames import frame_named

    if any(map(math.isnan, xyz)):
        raise entry.error(f"the geocentric position of {name} needs x, y and z", "Give all three.")
    require_on_earth(name, entry, xyz, head)
    frame = read_realisation(fields).frame or head.surface.crs or ""
    ellipsoid = fields["geocentric"].parsed(lambda _: frame_named(frame)).ellipsoid
    latitude, longitude, height = ellipsoid.geodetic(np.array([xyz]) * head.units.metres)
    degrees = math.degrees(latitude[0]), math.degrees(longitude[0])
    plan = _on_the_map(fields["geocentric"], degrees, head)
    return BookedPlace([*plan, float(height[0]) / head.units.metres], True, degrees)


def read_degrees(entry: Entry, head: Head) -> float:
    """A latitude or a longitude, as its key says."""
    if head.units.packed and re.fullmatch(r"[-+NSEWnsew ]*[0-9]+[.,][0-9]+[NSEWnsew ]*", entry.text()):
        mend = "Write degrees, minutes and seconds apart, as in 52 22 14.5 N; or mark decimal degrees: 52.3707°."
        raise entry.error(f"the {entry.key} {entry.node} may be dd.mmss or decimal degrees", mend)
    letters, limit = ("NS", 90) if entry.key.lower().endswith("latitude") else ("EW", 360)
    return entry.parsed(lambda text: parse_degrees(text, letters, limit))


def _on_the_map(entry: Entry, degrees: tuple[float, float], head: Head) -> list[float]:
    """x and y."""
    from geocalc.model.crs import grid_coordinates

    north, east = entry.parsed(lambda _: grid_coordinates(head, *degrees))
    return [sum(COMPASS[way]) * (north if way in "ns" else east) for way in head.axes]


def observed_axis(entry: Entry, place: BookedPlace, axis: int, head: Head) -> ObservedAxis:
    """One coordinate of this place, as an observation. On the ellipsoid, x and y are a latitude and a longitude."""
    if axis == 2:
        return ObservedAxis(Kind.H if place.ellipsoidal else Kind.Z, place.xyz[2])
    if not place.degrees or not head.surface.is_ellipsoid:
        return ObservedAxis(COORDINATES[axis], place.xyz[axis])
    from geocalc.model.crs import grid_of

    latitude, longitude = map(math.radians, place.degrees)
    if math.cos(latitude) < AT_THE_POLE:
        mend = "Fix it whole, or give its position under `coordinates` with `geocentric: true`."
        raise entry.error("at the pole there is no north or east", mend)
    way = head.axes[axis]
    lengths = grid_of(head).ellipsoid.per_radian(np.array([latitude]), np.nan_to_num(place.xyz[2]))
    per_mm = sum(COMPASS[way]) * head.units.rho / (SMALL_PER_LENGTH * float(lengths[way in "ew"][0]))
    return (
        ObservedAxis(Kind.LATITUDE, latitude, per_mm)
        if way in "ns"
        else ObservedAxis(Kind.LONGITUDE, longitude, per_mm)
    )


def read_realisation(fields: dict[str, Entry]) -> Realisation:
    """`frame` and `epoch`. Of a map grid only the frame is left, since its x and y are unprojected as they are read."""
    frame = ""
    if "frame" in fields:
        from geocalc.model.frames import without_map

        frame = fields["frame"].parsed(without_map)
    return Realisation(frame, fields["epoch"].parsed(parse_epoch) if "epoch" in fields else None)
