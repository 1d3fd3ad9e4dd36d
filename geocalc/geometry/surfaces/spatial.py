"""The ellipsoid in three dimensions: a sight is the straight line to its target, in the horizon of the plumb line.

It serves a net on the ellipsoid, and one on a map grid that has heights to go by. Its derivatives are exact for any
conformal map, however far that is stretched.
"""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.geometry.surfaces.grid import MapGround
from geocalc.geometry.surfaces.horizons import Horizons, about_plumb_lines, dot, horizons_at, unit
from geocalc.geometry.surfaces.line_of_sight import Gradient
from geocalc.model.survey import Survey
from geocalc.model.units import EAST, NORTH, UP

SHORTEST_ARC = 1.0  # metres: on a shorter one, the angle between the normals has too few digits


class SpatialSight(NamedTuple):
    """It answers as a LineOfSight does."""

    local: Floats  # (n, 3): N, E and U, along the map's north and east in the instrument's horizon
    by_start: Floats  # (n, 3, 3): for each coordinate of the station, the derivatives of those
    by_end: Floats

    @property
    def differences(self) -> tuple[Floats, Floats]:
        """N and E."""
        return self.local[:, NORTH], self.local[:, EAST]

    @property
    def horizontal(self) -> Floats:
        """d = sqrt(N^2 + E^2)."""
        return np.hypot(*self.differences)

    @property
    def rise(self) -> Floats:
        """U."""
        return self.local[:, UP]

    def gradient(self, by_horizontal: Floats, by_rise: Floats) -> Gradient:
        """Of a function of d and U, from its derivatives by them."""
        north, east = self.differences
        horizontal = self.horizontal
        along = np.divide(by_horizontal, horizontal, out=np.zeros(len(north)), where=horizontal > 0)
        return self.gradient_by(north * along, east * along, by_rise)

    def gradient_by(self, by_north: Floats, by_east: Floats, by_rise: Floats) -> Gradient:
        """Of a function of N, E and U, from its derivatives by them."""
        by_local = np.column_stack([by_north, by_east, by_rise])[:, None]
        return Gradient(tuple(dot(self.by_start, by_local).T), tuple(dot(self.by_end, by_local).T))


class SpatialGround(MapGround):
    is_spatial = True

    def __init__(self, survey: Survey, places: Floats) -> None:
        super().__init__(survey, places)
        self.head = survey.head
        self.has_true_north = survey.head.surface.is_ellipsoid

    def line_of_sight(
        self, start: Floats, end: Floats, instrument_height: Floats, target_height: Floats
    ) -> SpatialSight:
        """d = (X2 + t u2) - (X1 + i u1), in the axes R of the station's plumb line: (N, E, U) = R d.

        As the station moves its axes turn by w = u x du - twist u, which acts as a change of d by d x w.
        """
        station, target = self._ends(start, end)
        instrument = start[:, UP] + self.undulations(start) + instrument_height
        signal = end[:, UP] + self.undulations(end) + target_height
        d = (target.foot - station.foot) + signal[:, None] * target.up - instrument[:, None] * station.up
        plumb = about_plumb_lines(self.head, station, start)
        up = plumb.up[:, None]
        turn = np.cross(up, plumb.tilt) - plumb.twist[:, :, None] * up
        by_start = -station.motions(instrument)
        by_start[:, :UP] += np.cross(d[:, None], turn)
        axes = plumb.map_axes
        in_axes = axes.transpose(0, 2, 1)
        return SpatialSight(dot(axes, d[:, None]), by_start @ in_axes, target.motions(signal) @ in_axes)

    def bearing(self, start: Floats, end: Floats) -> tuple[Floats, Gradient]:
        """T = atan2(E, N), from mark to mark. The heights turn it too little to be determined by it."""
        none = np.zeros(len(start))
        line = self.line_of_sight(*self._with_heights(start, end), none, none)
        north, east = line.differences
        square = np.where(plan_lengths(start, end) > 0, north**2 + east**2, np.nan)
        by_start, by_end = line.gradient_by(-east / square, north / square, none)
        return np.arctan2(east, north), Gradient(by_start[:UP], by_end[:UP])

    def convergence(self, sites: Floats) -> tuple[Floats, Floats]:
        """About the plumb line, and so with Laplace's term, eta tan B."""
        here = about_plumb_lines(self.head, horizons_at(self.head, sites), sites)
        return here.convergence, here.twist - here.true_twist

    def horizontal_length(self, start: Floats, end: Floats) -> tuple[Floats, Gradient]:
        """D = S + h c: the arc between the normals at the mean height h of the ends, where c is their angle.

        A step of either end lengthens the geodesic S by its component along it, and c by that of the normal's tilt.
        """
        station, target = self._ends(start, end)
        ends = [(np.degrees(one.latitude), np.degrees(one.longitude)) for one in (station, target)]
        ahead, back, arc = self.geodesic(ends[0], ends[1])
        height = self._mean_height(start, end)
        by_ends = []
        for one, azimuth in ((station, ahead), (target, back)):
            along = one.axes[:, NORTH] * np.cos(azimuth)[:, None] + one.axes[:, EAST] * np.sin(azimuth)[:, None]
            by_plan = -dot(one.motions(height)[:, :UP], along[:, None])
            by_ends.append(tuple(np.where(arc > 0, by_plan.T, np.nan)))
        return arc * (1 + height * self._curvature(station, target, arc)), Gradient(*by_ends)

    def height_factor(self, start: Floats, end: Floats, bearing: Floats) -> Floats:
        """1 + h c / S."""
        curvature = self._curvature(*self._ends(start, end), self.sight(start, end).length)
        return 1 + self._mean_height(start, end) * curvature

    def chord(self, start: Floats, end: Floats) -> tuple[Floats, Gradient]:
        """|F2 - F1|."""
        station, target = self._ends(start, end)
        d = target.foot - station.foot
        along = unit(d)[:, None]
        gradient = Gradient(tuple(-dot(station.by_plan, along).T), tuple(dot(target.by_plan, along).T))
        return np.sqrt(dot(d, d)), gradient

    def _curvature(self, station: Horizons, target: Horizons, arc: Floats) -> Floats:
        """c / S."""
        central = 2 * np.arcsin(np.linalg.norm(target.up - station.up, axis=1) / 2)
        curvature = np.full(len(arc), 1 / self.radius)
        np.divide(central, arc, out=curvature, where=arc * self.metres > SHORTEST_ARC)
        return curvature

    def _mean_height(self, start: Floats, end: Floats) -> Floats:
        """h."""
        start, end = self._with_heights(start, end)
        return (start[:, UP] + self.undulations(start) + end[:, UP] + self.undulations(end)) / 2

    def _with_heights(self, start: Floats, end: Floats) -> tuple[Floats, Floats]:
        """An end that has no height takes that of the other, or else that of the terrain."""
        start, end = start.copy(), end.copy()
        either = np.nan_to_num(np.fmax(start[:, UP], end[:, UP]), nan=self.terrain)
        for one in (start, end):
            one[:, UP] = np.where(np.isnan(one[:, UP]), either, one[:, UP])
        return start, end

    def _ends(self, start: Floats, end: Floats) -> tuple[Horizons, Horizons]:
        both = horizons_at(self.head, np.vstack([start[:, :UP], end[:, :UP]]))
        count = len(start)
        return Horizons._make(one[:count] for one in both), Horizons._make(one[count:] for one in both)
