"""The ellipsoid under a map grid: a sight is the geodesic between its ends."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.surfaces import Ground, Sight
from geocalc.model.crs import grid_of
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey

PROBE = 100.0  # the length over which the map's north and scale are taken
MOST_STRETCH = 0.01
MOST_SHEAR = 0.001  # between the scales in two directions
OUTSIDE, FAR_OUTSIDE = 1.0, 10.0  # degrees beyond the area for which the CRS is meant


class MapGround(Ground):
    def __init__(self, survey: Survey, places: Floats) -> None:
        """Refuses a CRS that cannot serve a net at these places."""
        self.metres = survey.units.metres
        try:
            self.grid = grid_of(survey.head)
            self.warnings = self._check(places[:, :2], survey.head.surface.crs or "")
        except GeocalcError as error:
            lines = survey.source.text.split("\n")
            line = next((k for k, text in enumerate(lines, 1) if "crs" in text.partition("#")[0].lower()), None)
            raise survey.source.error(error.message, line, error.mend, survey.head.surface.crs or "") from None
        latitude, _ = self.grid.geographic(places.mean(axis=0, keepdims=True))
        a, e2 = self.grid.geod.a / self.metres, self.grid.geod.es
        root = np.sqrt(1 - e2 * np.sin(np.radians(latitude[0])) ** 2)
        self._meridian, self._vertical = a * (1 - e2) / root**3, a / root
        self.radius = float(np.sqrt(self._meridian * self._vertical))

    def radius_along(self, bearing: Floats) -> Floats:
        """Euler's radius of the normal section."""
        radii: Floats = 1 / (np.cos(bearing) ** 2 / self._meridian + np.sin(bearing) ** 2 / self._vertical)
        return radii

    def sight(self, start: Floats, end: Floats) -> Sight:
        # Each place is unprojected once, however many sights begin or end there.
        ends = np.append(start[:, 0] + 1j * start[:, 1], end[:, 0] + 1j * end[:, 1])
        distinct, index = np.unique(np.where(np.isnan(ends), np.inf, ends), return_inverse=True)
        first, second = index.reshape(2, -1)
        places = np.column_stack([distinct.real, distinct.imag])
        latitude, longitude = self.grid.geographic(places)
        azimuth, length = self._geodesic(latitude[first], longitude[first], latitude[second], longitude[second])
        return Sight(azimuth - self.axis(places, 0)[0][first], length)

    def axis(self, places: Floats, axis: int) -> tuple[Floats, Floats]:
        """The azimuth of grid north (0) or grid east (1), and the ground length of a grid unit along it."""
        here, step = self.grid.geographic(places), PROBE * np.eye(2)[axis]
        with np.errstate(invalid="ignore"):
            (ahead, a), (behind, b) = (
                self._geodesic(*here, *self.grid.geographic(places[:, :2] + side * step)) for side in (1, -1)
            )
        return np.angle(np.exp(1j * ahead) - np.exp(1j * behind)), (a + b) / (2 * PROBE)

    def _geodesic(self, *ends: Floats) -> tuple[Floats, Floats]:
        latitude, longitude, to_latitude, to_longitude = (end.tolist() if len(end) == 1 else end for end in ends)
        azimuth, _, length = self.grid.geod.inv(longitude, latitude, to_longitude, to_latitude)
        return np.radians(np.asarray(azimuth, float)), np.asarray(length, float) / self.metres

    def geocentric(self, places: Floats, undulation: float) -> tuple[Floats, Floats]:
        """X, Y, Z of each place, and their (n, 3, 3) derivatives by its north, east and height."""
        latitude, longitude = (np.radians(angle) for angle in self.grid.geographic(places))
        with np.errstate(invalid="ignore"):
            sin, cos, turn = np.sin(latitude), np.cos(latitude), np.exp(1j * longitude)
        up = np.column_stack([cos * turn.real, cos * turn.imag, sin])
        east = np.column_stack([-turn.imag, turn.real, np.zeros(len(sin))])
        north, height, e2 = np.cross(up, east), places[:, 2] + undulation, self.grid.geod.es
        vertical = self.grid.geod.a / self.metres / np.sqrt(1 - e2 * sin**2)
        position = up * (vertical + height)[:, None]
        position[:, 2] -= e2 * vertical * sin
        columns = [
            (north * np.cos(azimuth)[:, None] + east * np.sin(azimuth)[:, None])
            * (size * (1 + height / self.radius))[:, None]
            for azimuth, size in (self.axis(places, 0), self.axis(places, 1))
        ]
        return position, np.stack([*columns, up], axis=2)

    def _check(self, places: Floats, code: str) -> list[str]:
        name = f"{code} ({self.grid.crs.name})"
        outermost = places[np.append(places.argmin(axis=0), places.argmax(axis=0))]
        latitude, longitude = self.grid.geographic(outermost)
        mend = "Check the CRS, and `axes`: x is north unless the book says `axes: en`. Leave out a zone's number."
        if not np.isfinite([latitude, longitude]).all():
            raise GeocalcError(f"the coordinates lie outside {name}", mend=mend)
        beyond, where = 0.0, f"the net lies at latitude {latitude[0]:.1f}, longitude {longitude[0]:.1f}"
        if area := self.grid.crs.area_of_use:
            width = (area.east - area.west) % 360 or 360
            sideways = np.abs((longitude - area.west - width / 2 + 180) % 360 - 180) - width / 2
            beyond = np.max([area.south - latitude, latitude - area.north, sideways * np.cos(np.radians(latitude))])
        if beyond > FAR_OUTSIDE:
            raise GeocalcError(f"{where}, far from the area of {name}", mend=mend)
        (to_north, along), (to_east, across) = self.axis(outermost, 0), self.axis(outermost, 1)
        shear = np.hypot(along / across - 1, np.cos(to_east - to_north)).max()
        if not shear <= MOST_SHEAR:
            message = f"{name} is not conformal here: its scale varies by {shear:.1%} with the direction"
            raise GeocalcError(message, mend="Adjust in a conformal grid, such as the UTM zone of the net.")
        if np.abs(along - 1).max() > MOST_STRETCH:
            message = f"{where}, where the scale of {name} is off by {np.abs(1 / along - 1).max():.1%}"
            raise GeocalcError(message, mend=f"{mend} If the place is right, adjust in its UTM zone.")
        return [f"By its coordinates {where}, outside the area of {name}. {mend}"] if beyond > OUTSIDE else []
