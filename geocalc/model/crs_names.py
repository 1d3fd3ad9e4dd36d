"""What a CRS is, by its code or its definition, as PROJ's database says."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj

from geocalc.arrays import Floats
from geocalc.model.errors import GeocalcError

OUTSIDE = 1.0  # degrees beyond the area for which a CRS or an operation is meant, from which a net gets a warning


@contextmanager
def offline() -> Iterator[None]:
    """PROJ fetches no grid meanwhile, whatever the user's settings allow."""
    network: Any = pyproj.network
    was_enabled = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        yield
    finally:
        network.set_network_enabled(was_enabled)


@lru_cache(maxsize=32)
def _whole(code: str) -> pyproj.CRS:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # of +init=, whose order of axes does not matter here
            crs = pyproj.CRS.from_user_input(code)
    except (pyproj.exceptions.CRSError, ValueError, TypeError):
        raise GeocalcError(f"'{code}' is not a known CRS", mend="Give its code, such as EPSG:25832.") from None
    return crs


def horizontal_of(code: str) -> pyproj.CRS:
    """Without the heights of a compound CRS. Raises GeocalcError, without a place."""
    crs = _whole(code)
    return crs.sub_crs_list[0] if crs.sub_crs_list else crs


def bare(crs: pyproj.CRS, code: str) -> pyproj.CRS:
    """With neither a shift of datum nor heights."""
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    crs = crs.sub_crs_list[0] if crs.sub_crs_list else crs
    if not (crs.is_projected or crs.is_geographic or crs.is_geocentric) or (crs.is_geographic and crs.is_derived):
        mend = "Name a map grid, such as the UTM zone of the net; or a geographic CRS, such as EPSG:4979."
        raise GeocalcError(f"{code} ({crs.name}) is neither a map projection nor geographic", mend=mend)
    return crs


def geodetic_of(code: str) -> pyproj.CRS:
    """The geographic or geocentric CRS that this one is, or is a map of. Raises GeocalcError, without a place."""
    crs = bare(horizontal_of(code), code)
    return crs.geodetic_crs or crs


@lru_cache(maxsize=32)
def is_geodetic(code: str) -> bool:
    """Whether it is a geographic or a geocentric CRS. One that is unknown is refused where it is needed."""
    try:
        return not bare(horizontal_of(code), code).is_projected
    except GeocalcError:
        return False


def is_same_map(code: str, other: str) -> bool:
    """Whether two CRSs are one in plan, however they are spelt."""
    return bare(horizontal_of(code), code).equals(bare(horizontal_of(other), other), ignore_axis_order=True)


def is_same_projection(code: str, other: str) -> bool:
    """Whether two map grids differ at most in their datum, so that their axes and bearings are alike."""
    if not (is_map_grid(code) and is_map_grid(other)):
        return False
    first, second = (bare(horizontal_of(one), one) for one in (code, other))
    ways = [[axis.direction for axis in crs.axis_info] for crs in (first, second)]
    is_alike = first.coordinate_operation == second.coordinate_operation and sorted(ways[0]) == sorted(ways[1])
    return is_alike and _major_axis(first) == _major_axis(second)


def _major_axis(crs: pyproj.CRS) -> float | None:
    return crs.ellipsoid.semi_major_metre if crs.ellipsoid else None


def heights_of(code: str) -> tuple[str, float]:
    """The name of the heights that a compound CRS has, and the metres in their unit; of any other, no name."""
    vertical = next((part for part in _whole(code).sub_crs_list if part.is_vertical), None)
    return (vertical.name, vertical.axis_info[0].unit_conversion_factor) if vertical else ("", 1.0)


def is_map_grid(name: str) -> bool:
    """Whether a frame is named by a projected CRS."""
    try:
        return is_code(name) and not is_geodetic(name) and bool(geodetic_of(name))
    except GeocalcError:
        return False


def is_code(name: str) -> bool:
    """Whether it is the code or the definition of a CRS, and not the name of a frame."""
    return bool(re.search(r"[:=\[]|^[0-9]+$", name))


def beyond_area(area: Any, latitude: Floats, longitude: Floats) -> Floats:
    """By how many degrees of arc each place lies outside the area that a CRS or an operation is meant for, if any."""
    if not area:
        return np.zeros(len(latitude))
    width = (area.east - area.west) % 360 or 360
    from_middle = (longitude - area.west - width / 2 + 180) % 360 - 180
    sideways = (np.abs(from_middle) - width / 2) * np.cos(np.radians(latitude))
    beyond: Floats = np.max([area.south - latitude, latitude - area.north, sideways], axis=0)
    return beyond
