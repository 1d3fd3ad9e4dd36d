"""A book's map grid, through pyproj: between north and east, and latitude and longitude in degrees."""

import warnings
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
from pyproj.crs.coordinate_system import Ellipsoidal2DCS

from geocalc.arrays import Floats
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Head
from geocalc.model.units import COMPASS, METRES

SOUTH_ORIENTATED = "Transverse Mercator (South Orientated)"  # westing and southing, whatever axes the CRS names


class Grid:
    """A projected CRS, with its axes in our order whatever order it defines."""

    def __init__(self, code: str, length_unit: str) -> None:
        self._with_shift = _horizontal(code)  # it keeps the shift to WGS 84 that the CRS may state
        self.crs = _projected(self._with_shift, code)
        self.geod: Any = self.crs.get_geod()
        first = self.crs.axis_info[0]
        if abs(first.unit_conversion_factor / METRES[length_unit] - 1) > 1e-9:
            unit = next(
                (name for name, size in METRES.items() if abs(first.unit_conversion_factor / size - 1) < 1e-9), ""
            )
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
        meridian = self.crs.prime_meridian
        self.meridian = np.degrees(meridian.longitude * float(meridian.unit_conversion_factor)) if meridian else 0.0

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
        latitude, longitude = pyproj.Transformer.from_crs(self._with_shift, "EPSG:4326").transform(*self._own(places))
        return np.asarray(latitude, float), np.asarray(longitude, float)

    def _own(self, places: Floats) -> Any:
        """Lists where there is one point: pyproj would take an array of one for a scalar."""
        own = self._axes @ places[:, :2].T
        return own.tolist() if len(places) == 1 else own


def _horizontal(code: str) -> pyproj.CRS:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # of +init=, whose order of axes does not matter here
            crs = pyproj.CRS.from_user_input(code)
    except (pyproj.exceptions.CRSError, ValueError, TypeError):
        raise GeocalcError(f"'{code}' is not a known CRS", mend="Give its code, such as EPSG:25832.") from None
    return crs.sub_crs_list[0] if crs.sub_crs_list else crs


def _projected(crs: pyproj.CRS, code: str) -> pyproj.CRS:
    """The map grid alone, with neither a shift of datum nor heights."""
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    crs = crs.sub_crs_list[0] if crs.sub_crs_list else crs
    if not crs.is_projected:
        kind = "geographic" if crs.is_geographic else "geocentric" if crs.is_geocentric else "not a map projection"
        mend = "Name a map grid, such as the UTM zone of the net. Points may still be given by latitude and longitude."
        raise GeocalcError(f"{code} ({crs.name}) is {kind}, and an adjustment needs a map grid", mend=mend)
    return crs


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
def _grid(code: str, length_unit: str) -> Grid:
    return Grid(code, length_unit)


def grid_of(head: Head) -> Grid:
    """Raises GeocalcError, without a place, if the book's CRS cannot serve."""
    if not head.surface.crs:
        raise GeocalcError(
            "latitudes, longitudes and geocentric vectors need a map grid", mend="Add `surface: {crs: ...}`."
        )
    return _grid(head.surface.crs, head.units.length)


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
