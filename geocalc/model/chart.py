"""The map on which a net on the ellipsoid keeps its places, and is drawn. No figure of the result depends on it.

It is the stereographic map of the conformal sphere about the middle of the net (Snyder 1987, § 21), which PROJ calls
`stere`. It is conformal everywhere but at the antipode, and so serves over a pole and across the 180th meridian. It is
computed with unit vectors, since PROJ's inverse is exact only to a tenth of a millimetre near a pole.
"""

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.ellipsoid import ROUNDS, Ellipsoid, angles_of, horizons, normals


class Stereographic:
    """Latitudes and longitudes are in degrees, and places are north and east in the unit of the ellipsoid."""

    def __init__(self, ellipsoid: Ellipsoid, centre: tuple[float, float]) -> None:
        self._e = np.sqrt(ellipsoid.e2)
        latitude, longitude = np.radians([[centre[0]], [centre[1]]])
        conformal = self._conformal(latitude)
        self._horizon = horizons(conformal, longitude)[0]
        # The scale is 1 at the centre: the sphere's radius is V cos B / cos chi.
        t = self._t(np.sin(latitude))
        radius = ellipsoid.radii(latitude)[1] * (1 - np.sin(latitude) * t) / np.sqrt(1 - t**2)
        self._diameter = 2 * float(radius[0])

    def places(self, latitude: Floats, longitude: Floats) -> Floats:
        """D (n, e) / (1 + u), where (n, e, u) is the point of the unit sphere in the horizon of the centre."""
        chi = self._conformal(np.radians(latitude))
        north, east, up = self._horizon @ normals(chi, np.radians(longitude)).T
        with np.errstate(divide="ignore", invalid="ignore"):
            places: Floats = self._diameter * np.column_stack([north, east]) / (1 + up)[:, None]
        return places

    def geographic(self, places: Floats) -> tuple[Floats, Floats]:
        """The inverse: (n, e, u) is in proportion to (2 p, 2 q, 1 - p^2 - q^2), with p and q the place in diameters."""
        p, q = places[:, :2].T / self._diameter
        on_sphere = self._horizon.T @ np.array([2 * p, 2 * q, 1 - p**2 - q**2])
        chi, longitude = angles_of(on_sphere.T)
        sin_chi = sin = np.sin(chi)
        for _ in range(ROUNDS):  # sin B = (sin chi + t) / (1 + t sin chi)
            t = self._t(sin)
            sin = (sin_chi + t) / (1 + t * sin_chi)
        latitude = np.arctan2(sin_chi + t, np.cos(chi) * np.sqrt(1 - t**2))
        return np.degrees(latitude), np.degrees(longitude)

    def _conformal(self, latitude: Floats) -> Floats:
        """tan chi = (sin B - t) / (cos B sqrt(1 - t^2))."""
        t = self._t(np.sin(latitude))
        chi: Floats = np.arctan2(np.sin(latitude) - t, np.cos(latitude) * np.sqrt(1 - t**2))
        return chi

    def _t(self, sin: Floats) -> Floats:
        """t = tanh(e atanh(e sin B)), from sin B."""
        t: Floats = np.tanh(self._e * np.arctanh(self._e * sin))
        return t


class AsBooked:
    """Holds latitudes and longitudes as they were read, until all points are known and a centre can be chosen."""

    def __init__(self, ellipsoid: Ellipsoid) -> None:
        self._per_degree = np.radians(ellipsoid.a)

    def places(self, latitude: Floats, longitude: Floats) -> Floats:
        """Each is its arc on the equator. Longitudes are brought within 180 degrees."""
        longitude = np.where(np.abs(longitude - 1e-9) > 180, longitude - 360 * np.sign(longitude - 1e-9), longitude)
        places: Floats = np.column_stack([latitude, longitude]) * self._per_degree
        return places

    def geographic(self, places: Floats) -> tuple[Floats, Floats]:
        """The inverse."""
        return places[:, 0] / self._per_degree, places[:, 1] / self._per_degree
