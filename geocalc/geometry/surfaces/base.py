"""What every surface answers, and the plane.

Places are (n, 2) or (n, 3) arrays of north, east and height, in the book's length unit. Angles are radians.
In a net that has a geoid, a *site* is a place with three more columns: the undulation N, and the deflection xi and eta.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.geometry.surfaces.line_of_sight import Gradient, LineOfSight, Sighting
from geocalc.model.units import EAST, NORTH, UP

UNDULATION = 3  # the further columns of a site
XI = 4
ETA = 5


class Sight(NamedTuple):
    """On the surface: the bearing T from grid north, and the length S."""

    bearing: Floats
    length: Floats


class OnTheGlobe(NamedTuple):
    grid: str  # its name
    latitude: Floats  # degrees
    longitude: Floats
    convergence: Floats  # radians: the azimuth of grid north
    scale: Floats  # of the map


class Ground:
    """A surface needs only `sight` of its own. The rest follows from that and from its radius.

    The values are exact on the surface. The derivatives in plan are those of the plane: the reductions change too
    slowly with the coordinates to matter, and so a free net keeps the plane's exact datum defect.
    """

    radius = np.inf  # of curvature
    scale = 1.0  # the book's combined scale factor; a projection has none
    is_projection = False  # lengths are reduced from their height to the surface
    is_spatial = False  # sights are exact in three dimensions, and so are their derivatives
    has_true_north = False  # a book's `azimuths` count from it, and not from the map's north
    local_zero = 0.0  # the levelled height from which z counts, where heights are local
    reference_height = 0.0  # the book's z at which the surface lies, so that its lengths are true
    terrain = 0.0  # the z of a line that has none at either end
    warnings: Sequence[str] = ()
    vector_warnings: Sequence[str] = ()  # for a book that has geocentric vectors

    @property
    def undulation(self) -> float:
        """What is added to the book's z to give the height above the surface.

        On a projection it is the geoid's undulation, plus the stated height where heights are local. A local sphere
        lies at the height of the net, so there it is the negative of that height.
        """
        return -self.reference_height

    def undulations(self, sites: Floats) -> Floats:
        """The same for each of these sites, which may have its own."""
        if sites.shape[1] > UNDULATION:
            return sites[:, UNDULATION] + self.local_zero
        return np.full(len(sites), self.undulation)

    def radius_along(self, bearing: Floats) -> Floats | float:
        """Of curvature under sights of these bearings."""
        return self.radius

    def bending(self, refraction: Floats) -> Floats:
        """k / (2 R): by how much a zenith angle reads too small, for each unit of its level length."""
        return refraction / (2 * self.radius)

    def sight(self, start: Floats, end: Floats) -> Sight:
        """The line on the surface between the feet of these places."""
        raise NotImplementedError

    def bearing(self, start: Floats, end: Floats) -> tuple[Floats, Gradient]:
        """T, and the direction coefficients a = -dE / s^2 and b = dN / s^2 (Jordan 1904, § 87)."""
        north, east = plan_differences(start, end)
        square = north**2 + east**2
        gradient = Gradient.of_differences(-east / square, north / square)
        return self.sight(start, end).bearing, gradient

    def horizontal_length(self, start: Floats, end: Floats) -> tuple[Floats, Gradient]:
        """D = S times the height factor, and its derivatives D dN / s^2 and D dE / s^2 (Jordan 1904, § 101)."""
        north, east = plan_differences(start, end)
        sight = self.sight(start, end)
        length = sight.length * self.height_factor(start, end, sight.bearing)
        factor = length / (north**2 + east**2)
        return length, Gradient.of_differences(north * factor, east * factor)

    def chord(self, start: Floats, end: Floats) -> tuple[Floats, Gradient]:
        """The straight line between the feet of these places, and its derivatives. On the plane it is D."""
        return self.horizontal_length(start, end)

    def convergence(self, sites: Floats) -> tuple[Floats, Floats]:
        """The azimuth of the map's north; and (n, 2) its derivatives by north and east. On the plane there is none."""
        return np.zeros(len(sites)), np.zeros((len(sites), 2))

    def height_factor(self, start: Floats, end: Floats, bearing: Floats) -> Floats | float:
        """1 + h / R: a length on the ground over the same on the surface, with h the mean height of its ends."""
        if not self.is_projection:
            return 1.0
        # With one end's height alone, that is the better guess for the line.
        lower = np.fmin(start[:, UP], end[:, UP])
        higher = np.fmax(start[:, UP], end[:, UP])
        height: Floats = np.nan_to_num((lower + higher) / 2, nan=self.terrain)
        return 1 + (height - self.reference_height) / self.radius_along(bearing)

    def line_of_sight(self, start: Floats, end: Floats, instrument_height: Floats, target_height: Floats) -> Sighting:
        """From the instrument's axis to the target, in the instrument's horizon.

        The plumb lines of the ends meet at the angle c = S / R. The target lies r = R + h from the earth's centre, and
        so r sin c across from the instrument, and 2 r sin^2(c / 2) lower than the heights alone would say.
        """
        bearing, arc = self.sight(start, end)
        target = end[:, UP] + target_height
        rise = target - start[:, UP] - instrument_height
        differences = plan_differences(start, end)
        if not np.isfinite(self.radius):
            return LineOfSight(horizontal=arc, rise=rise, arc=arc, differences=differences)
        radius = self.radius_along(bearing)
        central = arc / radius
        from_centre = radius + target - self.reference_height
        drop = 2 * from_centre * np.sin(central / 2) ** 2
        return LineOfSight(
            horizontal=from_centre * np.sin(central),
            rise=rise - drop,
            arc=arc,
            differences=differences,
            central=central,
            outward=from_centre / radius,
        )

    def on_the_globe(self, places: Floats) -> OnTheGlobe | None:
        """None if nothing says where on the earth the surface lies."""
        return None


class Plane(Ground):
    """Lengths between the coordinates are `scale` times those on the ground."""

    def __init__(self, scale: float = 1.0) -> None:
        self.scale = scale

    def sight(self, start: Floats, end: Floats) -> Sight:
        """t = atan2(dE, dN), and s = sqrt(dN^2 + dE^2) / scale."""
        north, east = plan_differences(start, end)
        return Sight(np.arctan2(east, north), np.sqrt(north**2 + east**2) / self.scale)


class CartesianGround(Plane):
    """The plane, with zenith angles that allow for the earth's curvature. No length is reduced for its height."""

    def __init__(self, earth: float, scale: float = 1.0) -> None:
        """`earth` is the radius."""
        self.earth = earth
        self.scale = scale

    def bending(self, refraction: Floats) -> Floats:
        """(k - 1) / (2 R), since the plumb line leans by d / (2 R) against that in the middle of the sight."""
        return (refraction - 1) / (2 * self.earth)


def plan_differences(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """dN and dE: the end less the start."""
    return end[:, NORTH] - start[:, NORTH], end[:, EAST] - start[:, EAST]


def plan_lengths(start: Floats, end: Floats) -> Floats:
    """s = sqrt(dN^2 + dE^2), between the coordinates as they stand."""
    north, east = plan_differences(start, end)
    return np.sqrt(north**2 + east**2)
