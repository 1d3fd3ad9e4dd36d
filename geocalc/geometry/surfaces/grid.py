"""The ellipsoid under a map grid: a sight is the geodesic between its ends."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.surfaces.base import Ground, OnTheGlobe, Sight
from geocalc.model.crs import grid_of
from geocalc.model.crs_names import OUTSIDE, beyond_area
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, NORTH

PROBE = 100.0  # the length over which the map's north and scale are taken
MOST_STRETCH = 0.01  # of the map's scale: beyond it the coordinates belong to another zone
MOST_SHEAR = 0.001  # between the scales in two directions: beyond it the plane's derivatives do not serve
FAR_OUTSIDE = 10.0  # degrees beyond the area for which the CRS is meant, from which a net is refused
GNSS_ELLIPSOID = 6378137.0  # the major semi-axis of GRS 80 and WGS 84, in metres
_CHECK_AXES = "Check the CRS, and `axes`: x is north unless the book says `axes: en`. Leave out a zone's number."
Globe = tuple[Floats, Floats]  # latitudes and longitudes, in degrees


class MapGround(Ground):
    is_projection = True

    def __init__(self, survey: Survey, places: Floats) -> None:
        """Refuses a CRS that cannot serve a net at these places. The radii are those at their middle.

        The mean radius is sqrt(M N), from those of the meridian and the prime vertical.
        """
        code = survey.head.surface.crs or ""
        self.metres = survey.units.metres
        try:
            self.grid = grid_of(survey.head)
            name = f"{code} ({self.grid.crs.name})"
            self.warnings = [] if survey.head.surface.is_ellipsoid else self._check(places[:, :2], name)
        except GeocalcError as error:
            raise survey.error_in_surface("crs", error.message, error.mend, code) from None
        if self.grid.geod.a != GNSS_ELLIPSOID:
            self.vector_warnings = [
                f"The datum of {name} is not that of GNSS, and may differ from it in scale "
                "and orientation by 20 ppm. The geocentric vectors are taken as already transformed into it."
            ]
        latitude, _ = self.grid.geographic(places.mean(axis=0, keepdims=True))
        self._meridian, self._prime_vertical = (
            float(one[0]) for one in self.grid.ellipsoid.radii(np.radians(latitude))
        )
        self.radius = float(np.sqrt(self._meridian * self._prime_vertical))

    def radius_along(self, bearing: Floats) -> Floats:
        """Euler's radius of the normal section: 1 / R = cos^2 T / M + sin^2 T / N."""
        curvature: Floats = np.cos(bearing) ** 2 / self._meridian + np.sin(bearing) ** 2 / self._prime_vertical
        return 1 / curvature

    def sight(self, start: Floats, end: Floats) -> Sight:
        """T is the azimuth of the geodesic less that of grid north, and S is its length."""
        # Each place is unprojected once, however many sights begin or end there.
        ends = np.append(start[:, NORTH] + 1j * start[:, EAST], end[:, NORTH] + 1j * end[:, EAST])
        distinct, index = np.unique(np.where(np.isnan(ends), np.inf, ends), return_inverse=True)
        first, second = index.reshape(2, -1)
        places = np.column_stack([distinct.real, distinct.imag])
        with np.errstate(invalid="ignore"):  # an end that has no place gives NaN
            latitude, longitude = self.grid.geographic(places)
            convergence, _ = self._grid_axis(places, NORTH)
        azimuth, _, length = self.geodesic((latitude[first], longitude[first]), (latitude[second], longitude[second]))
        return Sight(azimuth - convergence[first], length)

    def on_the_globe(self, places: Floats) -> OnTheGlobe:
        """The latitude and longitude of each place, and the map's convergence and scale there."""
        latitude, longitude = self.grid.geographic(places)
        convergence, length = self._grid_axis(places, NORTH)
        return OnTheGlobe(
            grid=self.grid.name, latitude=latitude, longitude=longitude, convergence=convergence, scale=1 / length
        )

    def _grid_axis(self, places: Floats, axis: int) -> tuple[Floats, Floats]:
        """The azimuth of grid north or grid east, and the length of a grid unit along it, from a probe either way."""
        here = self.grid.geographic(places)
        step = PROBE * np.eye(2)[axis]
        with np.errstate(invalid="ignore"):
            ahead, _, length_ahead = self.geodesic(here, self.grid.geographic(places[:, :2] + step))
            behind, _, length_behind = self.geodesic(here, self.grid.geographic(places[:, :2] - step))
        azimuth = np.angle(np.exp(1j * ahead) - np.exp(1j * behind))
        return azimuth, (length_ahead + length_behind) / (2 * PROBE)

    def geodesic(self, start: Globe, end: Globe) -> tuple[Floats, Floats, Floats]:
        """Its azimuths from either end to the other, in radians, and its length in the book's unit."""
        # pyproj would take an array of one for a number.
        latitude, longitude, to_latitude, to_longitude = (one.tolist() if len(one) == 1 else one for one in start + end)
        ahead, back, length = np.array(self.grid.geod.inv(longitude, latitude, to_longitude, to_latitude), float)
        return np.radians(ahead), np.radians(back), length / self.metres

    def _check(self, places: Floats, name: str) -> list[str]:
        """Refuses a grid that is not for these places, or not conformal there. Returns warnings."""
        outermost = places[np.append(places.argmin(axis=0), places.argmax(axis=0))]
        latitude, longitude = self.grid.geographic(outermost)
        if not np.isfinite([latitude, longitude]).all():
            raise GeocalcError(f"the coordinates lie outside {name}", mend=_CHECK_AXES)
        where = f"the net lies at latitude {latitude[0]:.1f}, longitude {longitude[0]:.1f}"
        beyond = beyond_area(self.grid.crs.area_of_use, latitude, longitude).max()
        if beyond > FAR_OUTSIDE:
            raise GeocalcError(f"{where}, far from the area of {name}", mend=_CHECK_AXES)
        to_north, along = self._grid_axis(outermost, NORTH)
        to_east, across = self._grid_axis(outermost, EAST)
        shear = np.hypot(along / across - 1, np.cos(to_east - to_north)).max()
        if not shear <= MOST_SHEAR:
            message = f"{name} is not conformal here: its scale varies by {shear:.1%} with the direction"
            raise GeocalcError(message, mend="Adjust in a conformal grid, such as the UTM zone of the net.")
        if np.abs(along - 1).max() > MOST_STRETCH:
            message = f"{where}, where the scale of {name} is off by {np.abs(1 / along - 1).max():.1%}"
            mend = f"{_CHECK_AXES} If the place is right, adjust in its UTM zone, or on the ellipsoid."
            raise GeocalcError(message, mend=mend)
        if beyond > OUTSIDE:
            return [f"By its coordinates {where}, outside the area of {name}. {_CHECK_AXES}"]
        return []
