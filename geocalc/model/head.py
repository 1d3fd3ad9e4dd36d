"""The head of a survey: what holds for the whole of it, such as its units, its surface and its sigmas."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from geocalc.model.earth import REFRACTION
from geocalc.model.units import Units

if TYPE_CHECKING:
    from geocalc.model.geoid import GeoidModel

ADD_CRS = "Add `surface: {crs: ...}`, with a map grid such as EPSG:25832, or a geographic CRS such as EPSG:4979."


class Surface(NamedTuple):
    """What the coordinates lie on. With neither radius nor crs it is the plane."""

    radius: float | None = None
    projection: str | None = None  # "gauss" or "soldner"
    crs: str | None = None
    height: float | None = None  # of the ground, for points that have no height
    refraction: float = REFRACTION
    undulation: float = 0.0  # of the geoid: ellipsoidal height = the book's height + undulation
    scale: float = 1.0  # the combined factor: a length between coordinates over the level length on the ground
    cartesian: bool = False  # the coordinates are those of the plane, and the radius serves the zenith angles alone
    geoid: "GeoidModel | None" = None  # it gives each point its own undulation, and its deflection
    epoch: float | None = None  # the date of the coordinates, in a frame in which the plates move
    centre: tuple[float, float] | None = None  # in degrees: of the map that a net on the ellipsoid has been put on

    @property
    def is_grid(self) -> bool:
        """A map grid, a projection of the sphere, or the map of a net on the ellipsoid."""
        return bool(self.crs or self.projection)

    @property
    def is_ellipsoid(self) -> bool:
        """Its CRS is no map grid, so that points are given by latitude and longitude, and north is true north."""
        if not self.crs:
            return False
        from geocalc.model.crs_names import is_geodetic

        return is_geodetic(self.crs)

    @property
    def is_curved(self) -> bool:
        """A sphere or an ellipsoid, and not the plane."""
        return bool(self.radius or self.crs)

    @property
    def scales_lengths(self) -> bool:
        """A length between coordinates is not that on the ground: by a grid, or by the combined factor."""
        return self.is_grid or self.scale != 1

    @property
    def has_grid_lengths(self) -> bool:
        """Such a length is one that the user works with, and not only that of the map of a net on the ellipsoid."""
        return self.scales_lengths and not self.is_ellipsoid


class CentringErrors(NamedTuple):
    """Mean errors in thousandths of the length unit."""

    instrument: float  # beside its mark, in north and in east alike
    target: float
    height: float = 0.0  # of each of the two above its mark

    @property
    def is_one_figure(self) -> bool:
        """Whether instrument and target are alike, and the heights free of error."""
        return self.instrument == self.target > 0 and not self.height


class Sigmas(NamedTuple):
    """The a priori mean errors of a book's head or of an instrument, in the small units; None where it states none."""

    direction: float | None = None
    angle: float | None = None
    azimuth: float | None = None
    zenith: float | None = None
    distance: tuple[float, float] | None = None  # a constant, and parts per million
    levelling: float | None = None  # of 1 km
    centring: CentringErrors | None = None
    unit: float = 1.0
    assumed: bool = False  # they are a reader's guess for an instrument's file, which no test may be held against
    setup: float | None = None  # of one set-up of a level

    def with_own(self, own: "Sigmas") -> "Sigmas":
        """Those of an instrument that states some of its own, and takes the rest from these."""
        stated = {key: sigma for key, sigma in own._asdict().items() if sigma is not None}
        return self._replace(**stated)._replace(unit=self.unit, assumed=self.assumed)

    def by_key(self) -> dict[str, float | None]:
        """Those that are a single figure and weigh some kind of observation, by their keys under `sigma`."""
        return {
            "direction": self.direction,
            "angle": self.angle,
            "azimuth": self.azimuth,
            "zenith": self.zenith,
            "levelling": self.levelling,
        }


class Tolerance(NamedTuple):
    """What the job must keep to; None where the book asks for nothing."""

    relative: tuple[float, float] | None = None  # a constant in the small unit, and parts per million
    traverse: float | None = None  # the N of 1:N


class Head(NamedTuple):
    title: str = ""
    units: Units = Units()
    axes: str = "ne"
    surface: Surface = Surface()
    sigmas: Sigmas = Sigmas()
    clockwise: bool = True  # how the file counts its angles; the values in a Survey always run clockwise
    apriori: bool = False  # the file asks for mean errors from sigma.unit
    skip_undetermined: bool = False  # the file asks for the rest to be adjusted
    confidence: float | None = None
    note: str = ""  # free text about the whole job
    estimate: tuple[str, ...] = ()  # further unknowns, as keys of ESTIMABLE
    tolerance: Tolerance = Tolerance()
    instruments: Mapping[str, Sigmas] = {}  # by name: the sigmas that each states of its own

    @property
    def all_sigmas(self) -> list[Sigmas]:
        """Those of each instrument, and last its own. So Observations.instrument is an index into them."""
        return [*map(self.sigmas.with_own, self.instruments.values()), self.sigmas]

    @property
    def has_centring(self) -> bool:
        """Whether it, or any instrument, states an error of centring."""
        return any(any(sigmas.centring or ()) for sigmas in self.all_sigmas)
