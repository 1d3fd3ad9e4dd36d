"""A book's CRS, through pyproj: between north and east on its map, and latitude and longitude in degrees."""

from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
from pyproj.crs.coordinate_system import Ellipsoidal2DCS

from geocalc.arrays import Floats, Ints
from geocalc.model.chart import AsBooked, Stereographic
from geocalc.model.crs_names import bare, geodetic_of, horizontal_of, is_geodetic, offline
from geocalc.model.ellipsoid import Ellipsoid
from geocalc.model.errors import GeocalcError
from geocalc.model.head import Head
from geocalc.model.kinds import LATITUDES, among
from geocalc.model.units import COMPASS, METRES

SOUTH_ORIENTATED = "Transverse Mercator (South Orientated)"  # westing and southing, whatever axes the CRS names


class Grid:
    """A projected CRS, with its axes in our order whatever order it defines."""

    def __init__(self, code: str, length_unit: str) -> None:
        self._with_shift = horizontal_of(code)  # it keeps the shift to WGS 84 that the CRS may state
        self.crs = bare(self._with_shift, code)
        self.name: str = self.crs.name
        self.geod = _geod(self.crs)
        self.ellipsoid = Ellipsoid(self.geod.a / METRES[length_unit], self.geod.es)
        first = self.crs.axis_info[0]
        if abs(first.unit_conversion_factor / METRES[length_unit] - 1) > 1e-9:
            unit = _unit_of(self.crs)
            mend = f"Say `units: {{length: {unit}}}`, or choose" if unit else "Choose"
            message = f"{code} counts in {first.unit_name}, but the book in {length_unit}"
            raise GeocalcError(message, mend=f"{mend} a CRS in the book's unit.")
        self._axes = np.array([COMPASS[way] for way in _axes(self.crs)])
        # Degrees, longitude first, on the grid's own datum: no datum shift enters an adjustment.
        degrees = pyproj.crs.GeographicCRS(datum=self.crs.datum, ellipsoidal_cs=Ellipsoidal2DCS())
        try:
            self._inverse = pyproj.Transformer.from_crs(self.crs, degrees)
        except pyproj.exceptions.ProjError:
            message = f"PROJ cannot compute the projection of {code} ({self.crs.name})"
            raise GeocalcError(message, mend="Name another grid, such as the UTM zone of the net.") from None
        self.meridian = _meridian(self.crs)

    def geographic(self, places: Floats) -> tuple[Floats, Floats]:
        """Latitude, and longitude from Greenwich."""
        longitude, latitude = self._inverse.transform(*self._own(places))
        return np.asarray(latitude, float), np.asarray(longitude, float) + self.meridian

    def places(self, latitude: Floats, longitude: Floats) -> Floats:
        """North and east, from degrees; NaN where the grid has no such place."""
        own = self._inverse.transform((longitude - self.meridian).tolist(), latitude.tolist(), direction="INVERSE")
        places: Floats = np.nan_to_num(np.column_stack(own), posinf=np.nan, neginf=np.nan, nan=np.nan) @ self._axes
        return places

    def wgs84(self, places: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude in WGS 84, in degrees."""
        with offline():
            to_wgs84 = pyproj.Transformer.from_crs(self._with_shift, "EPSG:4326")
            latitude, longitude = to_wgs84.transform(*self._own(places))
        return np.asarray(latitude, float), np.asarray(longitude, float)

    def _own(self, places: Floats) -> Any:
        """Lists where there is one point: pyproj would take an array of one for a scalar."""
        own = self._axes @ places[:, :2].T
        return own.tolist() if len(places) == 1 else own


class Chart:
    """A geographic CRS, with the map that stands in for a grid. It answers as a Grid does."""

    def __init__(self, code: str, length_unit: str, centre: tuple[float, float] | None) -> None:
        self.crs = geodetic_of(code)
        self.geod = _geod(self.crs)
        self.ellipsoid = Ellipsoid(self.geod.a / METRES[length_unit], self.geod.es)
        chart = Stereographic(self.ellipsoid, centre) if centre else AsBooked(self.ellipsoid)
        self.geographic = chart.geographic
        self.places = chart.places
        latitude, longitude = centre or (0.0, 0.0)
        where = f"{abs(latitude):g} {'NS'[latitude < 0]}, {abs(longitude):g} {'EW'[longitude < 0]}"
        self.name = f"a stereographic map of {self.crs.name} about {where}"
        axes = f"+a={self.geod.a:.12g} +b={self.geod.b:.13g}"
        unit = f" +to_meter={METRES[length_unit]:.15g}" * (length_unit != "m")
        self.definition = f"+proj=stere +lat_0={latitude:g} +lon_0={longitude:g} {axes}{unit}"

    def wgs84(self, places: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude in WGS 84, in degrees."""
        latitude, longitude = self.geographic(places)
        degrees = pyproj.crs.GeographicCRS(datum=self.crs.datum, ellipsoidal_cs=Ellipsoidal2DCS())
        with offline():
            to_wgs84 = pyproj.Transformer.from_crs(degrees, "EPSG:4326")
            moved = to_wgs84.transform((longitude - _meridian(self.crs)).tolist(), latitude.tolist())
        return np.asarray(moved[0], float), np.asarray(moved[1], float)


def _unit_of(crs: pyproj.CRS) -> str:
    """The length unit of a map grid, as a book names it; empty if no book can."""
    metres = crs.axis_info[0].unit_conversion_factor
    return next((name for name, size in METRES.items() if abs(metres / size - 1) < 1e-9), "")


def _geod(crs: pyproj.CRS) -> Any:
    """Its ellipsoid, in metres, with its geodesics."""
    return crs.get_geod()


def _meridian(crs: pyproj.CRS) -> float:
    """Its prime meridian, in degrees from Greenwich."""
    meridian = crs.prime_meridian
    return float(np.degrees(meridian.longitude * float(meridian.unit_conversion_factor))) if meridian else 0.0


def _axes(crs: pyproj.CRS) -> str:
    """The ways in which PROJ's two coordinates grow, such as "en". An axis called Easting may well point west."""
    if crs.coordinate_operation and crs.coordinate_operation.method_name == SOUTH_ORIENTATED:
        return "ws"
    first, second = crs.axis_info[:2]
    ways = {first.direction, second.direction}
    if ways & {"north", "south"} and ways & {"east", "west"}:
        return first.direction[0] + second.direction[0]
    # Both axes of a polar grid point along meridians, so their names decide.
    return "ne" if first.name.lower().startswith("n") else "en"


@lru_cache(maxsize=8)
def _grid(code: str, length_unit: str, centre: tuple[float, float] | None) -> Grid | Chart:
    return Chart(code, length_unit, centre) if is_geodetic(code) else Grid(code, length_unit)


def grid_of(head: Head) -> Grid | Chart:
    """Raises GeocalcError, without a place, if the book's CRS cannot serve."""
    if not head.surface.crs:
        mend = "Add `surface: {crs: ...}`, with a map grid or a geographic CRS."
        raise GeocalcError("latitudes, longitudes and geocentric vectors need a CRS", mend=mend)
    return _grid(head.surface.crs, head.units.length, head.surface.centre)


def unprojected(head: Head, places: Floats) -> tuple[Floats, Floats]:
    """Latitude and longitude of places in the head's length unit, which need not be that of its grid."""
    code = head.surface.crs or ""
    unit = head.units.length if is_geodetic(code) else _unit_of(bare(horizontal_of(code), code)) or head.units.length
    in_own_unit = head._replace(units=head.units._replace(length=unit))
    return grid_of(in_own_unit).geographic(places * head.units.metres / METRES[unit])


def grid_coordinates(head: Head, latitude: float, longitude: float) -> tuple[float, float]:
    """North and east of a point given in degrees on the grid's own datum."""
    north, east = grid_of(head).places(np.array([latitude]), np.array([longitude]))[0]
    if not np.isfinite([north, east]).all():
        message = f"latitude {latitude:g}, longitude {longitude:g} lies outside {head.surface.crs}"
        raise GeocalcError(message, mend="Check their order and signs, and the CRS.")
    return float(north), float(east)


def to_wgs84(head: Head, places: Floats) -> tuple[Floats, Floats]:
    """Latitude and longitude of rows of north and east."""
    return grid_of(head).wgs84(places)


def ground_step(head: Head, start: Floats, end: Floats) -> Floats:
    """From one place to another: the geodesic's length, as components to true north and east at the start."""
    grid = grid_of(head)
    latitude, longitude = grid.geographic(np.array([start, end]))
    azimuth, _, length = grid.geod.inv(longitude[0], latitude[0], longitude[1], latitude[1])
    length /= head.units.metres
    return np.array([length * np.cos(np.radians(azimuth)), length * np.sin(np.radians(azimuth))])


def after_steps(head: Head, places: Floats, steps: Floats) -> Floats:
    """The inverse: where these (n, 2) steps lead from these places."""
    grid = grid_of(head)
    latitude, longitude = grid.geographic(places)
    azimuth = np.degrees(np.arctan2(steps[:, 1], steps[:, 0]))
    length = np.hypot(steps[:, 0], steps[:, 1]) * head.units.metres
    east, north, _ = np.array(grid.geod.fwd(*(one.tolist() for one in (longitude, latitude, azimuth, length))))
    return grid.places(north, east)


def lengths_of_a_radian(head: Head, kinds: Ints, places: Floats) -> Floats:
    """Of observed latitudes and longitudes at these places, whose errors are better told as lengths."""
    grid = grid_of(head)
    latitude, _ = grid.geographic(places)
    return np.where(among(kinds, LATITUDES), *grid.ellipsoid.per_radian(np.radians(latitude)))
