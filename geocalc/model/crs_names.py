"""What a CRS is, by its code or its definition, as PROJ's database says."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import pyproj

from geocalc.model.errors import GeocalcError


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


def heights_of(code: str) -> str:
    """The name of the heights that a compound CRS has; empty for any other."""
    return next((part.name for part in _whole(code).sub_crs_list if part.is_vertical), "")
