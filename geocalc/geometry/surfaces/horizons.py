"""Places of a map on the ellipsoid: where each lies in space, its horizon, and how both change as it moves.

Vectors are geocentric, and lengths are in the book's unit. Of a CRS nothing is needed but its latitudes and longitudes.
"""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.geometry.surfaces.base import ETA, XI
from geocalc.model.crs import grid_of
from geocalc.model.ellipsoid import angles_of, horizons
from geocalc.model.geoid import GeoidList
from geocalc.model.head import Head
from geocalc.model.units import EAST, NORTH, UP
from geocalc.threads import shared_out

PROBE = 100.0  # metres either way, over which the map's derivatives are taken
PIECE = 1 << 12  # points at a time, so that they stay in the processor's cache


class Horizons(NamedTuple):
    """One entry for each place. Derivatives are by the map's north and east, in this order."""

    latitude: Floats  # radians
    longitude: Floats
    axes: Floats  # (n, 3, 3): the unit vectors n, e and u, to true north, to the east, and along the normal
    foot: Floats  # (n, 3): F, on the ellipsoid
    by_plan: Floats  # (n, 2, 3): the derivatives of F
    tilt: Floats  # (n, 2, 3): those of u
    twist: Floats  # (n, 2): by how much the map's north turns about u, clockwise

    @property
    def up(self) -> Floats:
        """u."""
        return self.axes[:, UP]

    def take(self, index: Ints) -> "Horizons":
        """These entries."""
        return Horizons._make(column[index] for column in self)

    def positions(self, heights: Floats) -> Floats:
        """X = F + h u."""
        positions: Floats = self.foot + heights[:, None] * self.up
        return positions

    def motions(self, heights: Floats) -> Floats:
        """(n, 3, 3): the derivatives of X by the map's north, by its east, and by the height."""
        return np.concatenate([self.by_plan + heights[:, None, None] * self.tilt, self.up[:, None]], axis=1)

    def turns(self, axis: int) -> Floats:
        """(n, 2): by how much u leans further to the north, or to the east."""
        return dot(self.tilt, self.axes[:, None, axis])

    @property
    def true_twist(self) -> Floats:
        """(n, 2): by how much true north turns about u, clockwise: -tan B for each radian of a lean to the east."""
        twist: Floats = -np.tan(self.latitude)[:, None] * self.turns(EAST)
        return twist

    @property
    def map_axes(self) -> Floats:
        """(n, 3, 3): the map's north and east, level about u; and u."""
        east = unit(np.cross(self.by_plan[:, NORTH], self.up))
        return np.stack([np.cross(self.up, east), east, self.up], axis=1)

    @property
    def convergence(self) -> Floats:
        """The azimuth of the map's north."""
        north = self.map_axes[:, NORTH]
        return np.arctan2(dot(north, self.axes[:, EAST]), dot(north, self.axes[:, NORTH]))

    def of_plumb_lines(self, xi: Floats, eta: Floats, are_fixed: bool) -> "Horizons":
        """The same about the zenith, which lies along u + xi n + eta e. Its latitude and longitude are astronomic.

        Where xi and eta `are_fixed` figures, the deflection turns with true north. A grid's changes evenly instead.
        """
        deflection = xi[:, None] * self.axes[:, NORTH] + eta[:, None] * self.axes[:, EAST]
        latitude, longitude = angles_of(self.up + deflection)
        tilt = self.tilt
        if are_fixed:
            tilt = tilt + self.true_twist[:, :, None] * np.cross(deflection, self.up)[:, None]
        return self._replace(latitude=latitude, longitude=longitude, axes=horizons(latitude, longitude), tilt=tilt)


class SpatialPoints(NamedTuple):
    """NaN for a point that has no place, and as the position of one that has no height."""

    positions: Floats  # (n, 3)
    motions: Floats  # (n, 3, 3): their derivatives by north, by east and by height; without a height, as at h = 0
    axes: Floats  # as in Horizons


def spatial_points(head: Head, places: Floats, heights: Floats) -> SpatialPoints:
    """At these ellipsoidal heights."""

    def of_piece(first: int) -> SpatialPoints:
        own = slice(first, first + PIECE)
        with np.errstate(invalid="ignore", divide="ignore"):
            here = _horizons(head, places[own, :UP])
            return SpatialPoints(here.positions(heights[own]), here.motions(np.nan_to_num(heights[own])), here.axes)

    pieces = shared_out(of_piece, range(0, max(len(places), 1), PIECE))
    return SpatialPoints._make(map(np.concatenate, zip(*pieces)))


def horizons_at(head: Head, places: Floats) -> Horizons:
    """NaN for a point that has no place. Each place is unprojected once, however often it comes."""
    plan = places[:, NORTH] + 1j * places[:, EAST]
    distinct, index = np.unique(np.where(np.isnan(plan), np.inf, plan), return_inverse=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        return _horizons(head, np.column_stack([distinct.real, distinct.imag])).take(index)


def _horizons(head: Head, places: Floats) -> Horizons:
    """The derivatives of F are central differences. From them, du = n (n dF) / M + e (e dF) / V.

    The twist is the bend of the map's two lines of coordinates, as seen from above.
    """
    grid = grid_of(head)
    probe = PROBE / head.units.metres
    latitude, longitude = np.radians(grid.geographic(places))
    axes = horizons(latitude, longitude)
    foot = grid.ellipsoid.positions(latitude, longitude, 0.0)

    def feet(sign: float) -> Floats:
        beside = (np.radians(grid.geographic(places + sign * probe * step)) for step in np.eye(2))
        return np.stack([grid.ellipsoid.positions(north, east, 0.0) for north, east in beside], axis=1)

    ahead = feet(+1)
    behind = feet(-1)
    by_plan = (ahead - behind) / (2 * probe)
    bend = (ahead + behind - 2 * foot[:, None]) / probe**2
    tilt = np.zeros(by_plan.shape)
    for axis, radius in zip((NORTH, EAST), grid.ellipsoid.radii(latitude)):
        way = axes[:, None, axis]
        tilt += way * (dot(by_plan, way) / radius[:, None])[:, :, None]
    to_the_right = np.cross(by_plan, axes[:, None, UP])
    twist = dot(bend, to_the_right) / dot(by_plan, by_plan)
    return Horizons(latitude, longitude, axes, foot, by_plan, tilt, twist)


def about_plumb_lines(head: Head, here: Horizons, sites: Floats) -> Horizons:
    """These horizons with the deflections of their sites, if those have any."""
    if sites.shape[1] <= XI or not sites[:, XI:].any():
        return here
    are_fixed = head.surface.geoid is None or isinstance(head.surface.geoid, GeoidList)
    with np.errstate(invalid="ignore"):
        return here.of_plumb_lines(sites[:, XI], sites[:, ETA], are_fixed)


def to_horizon(head: Head, places: Floats) -> Floats:
    """(n, 2, 2): the matrices that take a step on the map to one on the ground, to true north and east."""
    here = horizons_at(head, places)
    motions = here.motions(np.nan_to_num(places[:, UP]))
    matrices: Floats = here.axes[:, :UP] @ motions[:, :UP].transpose(0, 2, 1)
    return matrices


def dot(first: Floats, second: Floats) -> Floats:
    """Of the vectors along the last axis."""
    products: Floats = np.einsum("...k,...k->...", first, second)
    return products


def unit(vectors: Floats) -> Floats:
    """With the length 1."""
    units: Floats = vectors / np.sqrt(dot(vectors, vectors))[..., None]
    return units
