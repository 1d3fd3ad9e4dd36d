"""The sphere under a local net, and under Soldner's or Gauss's coordinates. The formulas are exact, not series."""

import numpy as np

from geocalc.arrays import Floats, NDArray
from geocalc.geometry.surfaces.base import Ground, Sight
from geocalc.model.units import EAST, NORTH


class LocalSphere(Ground):
    """The stereographic map about the middle of the net: conformal, alike in every direction, and there of `scale`."""

    def __init__(self, radius: float, centre: complex, scale: float = 1.0) -> None:
        """`centre` is north + i east."""
        self.radius = radius
        self.centre = centre
        self.scale = scale

    def sight(self, start: Floats, end: Floats) -> Sight:
        """T = arg w, and S = 2 R atan |w|, where w = (b - a) / (1 + conj(a) b).

        a and b are the ends, counted from the centre in diameters. That turn of the sphere brings the start to the
        centre, where bearings are true.
        """
        a = self._in_diameters(start)
        b = self._in_diameters(end)
        with np.errstate(invalid="ignore"):  # an end that has no place gives NaN
            turned = (b - a) / (1 + a.conj() * b)
        return Sight(np.angle(turned), 2 * self.radius * np.arctan(np.abs(turned)))

    def _in_diameters(self, places: Floats) -> NDArray[np.complex128]:
        diameter = 2 * self.radius * self.scale  # on the map
        return (places[:, NORTH] + 1j * places[:, EAST] - self.centre) / diameter


class TransverseSphere(Ground):
    """Soldner's coordinates, or Gauss's conformal ones (Jordan 1904, § 65).

    The central meridian is taken as an equator, and north / R is the longitude along it.
    """

    is_projection = True

    def __init__(self, radius: float, conformal: bool) -> None:
        self.radius = radius
        self.conformal = conformal

    def sight(self, start: Floats, end: Floats) -> Sight:
        """The great circle between the latitudes p and q, which differ by l in longitude.

        sin(S / R) cos T = cos q sin l
        sin(S / R) sin T = sin(q - p) + sin p cos q (1 - cos l)
        cos(S / R) = cos(q - p) - cos p cos q (1 - cos l)
        """
        p = self._latitude(start)
        q = self._latitude(end)
        l = (end[:, NORTH] - start[:, NORTH]) / self.radius
        versine = 2 * np.sin(l / 2) ** 2  # 1 - cos l, without its loss of digits
        north = np.cos(q) * np.sin(l)
        east = np.sin(q - p) + np.sin(p) * np.cos(q) * versine
        cosine = np.cos(q - p) - np.cos(p) * np.cos(q) * versine
        return Sight(np.arctan2(east, north), self.radius * np.arctan2(np.hypot(north, east), cosine))

    def _latitude(self, places: Floats) -> Floats:
        """From the central meridian, in radians: east / R for Soldner, and atan(sinh(east / R)) for Gauss."""
        ordinate = places[:, EAST] / self.radius
        return np.arctan(np.sinh(ordinate)) if self.conformal else ordinate
