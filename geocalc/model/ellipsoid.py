"""The ellipsoid: between latitude B, longitude L and height h, and geocentric X, Y, Z. Angles are radians."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats

ROUNDS = 7  # each gains the factor e^2 in the latitude, so that rounding alone is left


class Ellipsoid(NamedTuple):
    a: float  # the major semi-axis, in the unit of all lengths here
    e2: float  # the square of the first eccentricity

    def radii(self, latitude: Floats) -> tuple[Floats, Floats]:
        """With W = sqrt(1 - e^2 sin^2 B), the meridian has M = a (1 - e^2) / W^3, and the prime vertical V = a / W."""
        w = np.sqrt(1 - self.e2 * np.sin(latitude) ** 2)
        return self.a * (1 - self.e2) / w**3, self.a / w

    def positions(self, latitude: Floats, longitude: Floats, height: Floats | float) -> Floats:
        """(n, 3): X = (V + h) cos B cos L, Y = (V + h) cos B sin L, Z = (V + h) sin B - e^2 V sin B."""
        _, prime_vertical = self.radii(latitude)
        positions: Floats = normals(latitude, longitude) * (prime_vertical + height)[:, None]
        positions[:, 2] -= self.e2 * prime_vertical * np.sin(latitude)
        return positions

    def geodetic(self, positions: Floats) -> tuple[Floats, Floats, Floats]:
        """B, L and h. With p the distance from the axis, tan B = (Z + e^2 V sin B) / p is solved in rounds."""
        x, y, z = positions.T
        p = np.hypot(x, y)
        latitude = np.arctan2(z, p * (1 - self.e2))
        for _ in range(ROUNDS):
            _, prime_vertical = self.radii(latitude)
            latitude = np.arctan2(z + self.e2 * prime_vertical * np.sin(latitude), p)
        _, prime_vertical = self.radii(latitude)
        height = p * np.cos(latitude) + z * np.sin(latitude) - self.a**2 / prime_vertical
        return latitude, np.arctan2(y, x), height

    def per_radian(self, latitude: Floats, height: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The lengths of a radian of latitude and of longitude: M + h, and (V + h) cos B."""
        meridian, prime_vertical = self.radii(latitude)
        return meridian + height, (prime_vertical + height) * np.cos(latitude)


GRS80 = Ellipsoid(6378137.0, 0.00669438002290)  # in metres


def normals(latitude: Floats, longitude: Floats) -> Floats:
    """(n, 3): the unit vectors u = (cos B cos L, cos B sin L, sin B)."""
    cos = np.cos(latitude)
    return np.column_stack([cos * np.cos(longitude), cos * np.sin(longitude), np.sin(latitude)])


def angles_of(zeniths: Floats) -> tuple[Floats, Floats]:
    """The inverse: B and L of (n, 3) directions, which may have any length."""
    x, y, z = zeniths.T
    return np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)


def horizons(latitude: Floats, longitude: Floats) -> Floats:
    """(n, 3, 3): the rows are the unit vectors north, east and up. So R d is a geocentric d in the horizon."""
    up = normals(latitude, longitude)
    east = np.column_stack([-np.sin(longitude), np.cos(longitude), np.zeros(len(up))])
    return np.stack([np.cross(up, east), east, up], axis=1)
