"""A survey: everything that a field book, or any other input file, says."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.correlated import Covariances
from geocalc.model.angles import positive
from geocalc.model.biases import Bias
from geocalc.model.epochs import Realisation
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.head import Head
from geocalc.model.kinds import ELLIPSOIDAL, HORIZONTAL_ANGLES, LEVELLINGS, OF_ONE_POINT, ZENITHS, Kind
from geocalc.model.micrometer import Micrometer
from geocalc.model.observations import Observations
from geocalc.model.units import SMALL_PER_LENGTH, Units
from geocalc.model.words import listed

if TYPE_CHECKING:
    from geocalc.model.problem import Problem, Series

PLAN = 0  # the columns of Points.fixed and Points.datum
HEIGHT = 1
# The keys under `derive`:
OBSERVABLE = {"distance": Kind.DISTANCE, "angle": Kind.ANGLE, "azimuth": Kind.AZIMUTH, "dh": Kind.LEVELLING}
ANGLES = ("angle", "azimuth")
AREA = "area"
ELLIPSE = "ellipse"
MOST_INSTRUMENTS = 1000
MOST_SETUPS = 1_000_000  # of the level, in one section
VECTOR_FACTORS = (1e-3, 1e6)  # the least and the most on a vector's mean errors


class OnEarth(NamedTuple):
    """What a file says of a point beside its coordinates. Figures are NaN where it says nothing."""

    undulation: float = np.nan  # N, in the length unit
    xi: float = np.nan  # the deflection, in radians
    eta: float = np.nan
    ellipsoidal: bool = False  # its given height is h, which has yet to become z
    realisation: Realisation = Realisation()  # of its place in plan, which has yet to be carried into the book's frame
    of_height: Realisation = Realisation()  # the same of its height, which may come from another file


class Carried(NamedTuple):
    """Vectors, positions and points that have been carried from one frame into the book's."""

    frame: str
    operation: str
    what: list[str]  # '12 vectors'
    epochs: tuple[float, float] | None  # the first and the last, where the operation needs a date


class Points(NamedTuple):
    """Every name that occurs, in order of first appearance."""

    names: list[str]
    given: Floats  # (n, 3) north, east, height; NaN where the book has none
    fixed: Flags  # (n, 2) in PLAN and in HEIGHT
    datum: Flags  # (n, 2) likewise
    listed: Flags  # it stands under `points`
    line: Ints  # its line there, else the first line that names it
    file: Ints
    codes: Mapping[int, str] = {}  # by point: its feature code or description, for those that have one
    on_earth: Mapping[int, OnEarth] = {}  # likewise


class Sets(NamedTuple):
    """The sets of directions."""

    station: Ints
    oriented: Flags
    line: Ints


class Eccentricity(NamedTuple):
    """From the instrument, or the signal, to the centre."""

    distance: float
    direction: float


class Setup(NamedTuple):
    """One standing of the instrument."""

    station: int
    line: int
    first_set: int = -1
    eccentric: Eccentricity | None = None  # its direction is read on the circle of first_set
    micrometer: Micrometer | None = None  # for whose run its directions have been corrected


class Reading(NamedTuple):
    """One of several readings whose mean is an observation."""

    row: int
    value: float  # brought to face I, or to the forward sense
    reverse: bool  # read in face II, or levelled on the way back
    line: int = 0  # in an instrument's file, where each reading has its own


class StaffReading(NamedTuple):
    """One line of a staff book."""

    point: int
    back: float | None
    intermediate: float | None
    fore: float | None
    line: int
    row: int  # the height difference that ends here; -1 on the first line


class DerivedQuantity(NamedTuple):
    """One entry under `derive`."""

    name: str
    key: str  # one of OBSERVABLE, or AREA or ELLIPSE
    points: list[int]  # in the book's order; the first corner of an area is not repeated
    line: int
    file: int = 0

    @property
    def back(self) -> int:
        """The point from which an angle counts; -1 for any other quantity."""
        return self.points[1] if self.key == "angle" else -1


class Derived(NamedTuple):
    """Quantities whose adjusted value and mean error are wanted, in the order of the book."""

    quantities: list[DerivedQuantity]

    @property
    def names(self) -> list[str]:
        """Of all of them."""
        return [quantity.name for quantity in self.quantities]

    def are(self, *keys: str) -> Flags:
        """The quantities that stand under these keys."""
        return np.array([quantity.key in keys for quantity in self.quantities], bool)

    def take(self, wanted: Flags) -> list[DerivedQuantity]:
        """Those that are flagged."""
        return [self.quantities[number] for number in np.flatnonzero(wanted).tolist()]

    def as_observations(self, wanted: Flags) -> Observations:
        """These, which must be OBSERVABLE, as observations that nobody made."""
        chosen = self.take(wanted)
        return Observations.of(
            np.array([OBSERVABLE[one.key] for one in chosen], int),
            np.array([one.points[0] for one in chosen], int),
            np.array([one.points[-1] for one in chosen], int),
            back=np.array([one.back for one in chosen], int),
        )


class Route(NamedTuple):
    """A traverse as the book names it."""

    name: str
    points: list[str]
    line: int
    file: int = 0


class SideShot(NamedTuple):
    """A sight that places its target after the adjustment, and has no part in that."""

    station: int
    back: int  # the point from which its angle counts; -1 if the angle is an azimuth
    target: int
    angle: float  # radians, clockwise
    length: float
    sloped: bool  # the length is a slope distance, and not a horizontal one
    line: int
    zenith: float | None = None  # in face I
    dh: float | None = None  # from mark to mark
    dh_sigma: float = np.nan  # in the small unit; NaN where the sigma of levelling serves
    instrument_height: float = 0.0
    target_height: float = 0.0
    instrument: int = -1  # as in Observations, and so is the next
    refraction: float = np.nan
    setup: int = -1
    file: int = 0

    @property
    def has_height(self) -> bool:
        """If not, it places its target in plan alone."""
        return self.zenith is not None or self.dh is not None


class Survey(NamedTuple):
    sources: list[Source]  # the book first, then what it includes
    head: Head
    points: Points
    observations: Observations
    sets: Sets
    setups: list[Setup]
    derived: Derived
    covariances: Covariances  # in the small units squared, of angles that run clockwise in face I; they replace sigmas
    readings: list[Reading]
    staff_books: list[list[StaffReading]]
    eccentric_targets: dict[int, Eccentricity]  # by row; the direction counts from the ray to the station
    warnings: list[str]
    problem: "Problem | None" = None
    series: "Series | None" = None
    externs: Mapping[int, str] = {}  # by row: the key of an observation in the user's own database
    past_circle: tuple[int, ...] = ()  # rows that were written as more than 360 degrees, as gon would be
    biases: tuple[Bias, ...] = ()  # that a search for mistakes supposes, beside those that the book names
    routes: tuple[Route, ...] = ()
    side_shots: tuple[SideShot, ...] = ()
    realisations: Mapping[int, Realisation] = {}  # by row: of vectors and positions that have yet to be carried
    carried: tuple[Carried, ...] = ()
    is_on_earth: bool = False  # it has been through adjustment/on_earth.py

    @property
    def source(self) -> Source:
        """The file that the user named."""
        return self.sources[0]

    @property
    def units(self) -> Units:
        """Those of its head."""
        return self.head.units

    @property
    def has_undulations(self) -> bool:
        """Whether points have their own, from a file or from the book."""
        stated = (not math.isnan(own.undulation) for own in self.points.on_earth.values())
        return bool(self.head.surface.geoid) or any(stated)

    @property
    def has_geoid(self) -> bool:
        """Whether points have undulations or deflections of their own."""
        return self.has_undulations or any(not math.isnan(own.xi) for own in self.points.on_earth.values())

    @property
    def heights(self) -> Literal["both", "ellipsoidal", "levelled"]:
        """Which heights it has. Without an undulation z is one or the other, by what was measured."""
        rows = self.observations.take(self.observations.used)
        surface = self.head.surface
        if self.has_undulations or surface.undulation:
            return "both"
        if rows.are(*LEVELLINGS).any():
            return "levelled"
        is_tied = rows.are(*ELLIPSOIDAL).any() and not rows.are(*ZENITHS).any()
        return "ellipsoidal" if is_tied or surface.is_ellipsoid else "levelled"

    @property
    def derives_or_tests(self) -> bool:
        """Whether it asks for derived quantities, or for a test of the relative precision."""
        return bool(self.derived.quantities or self.head.tolerance.relative)

    @property
    def has_lone_stations(self) -> bool:
        """Whether it holds only directions and angles, with no coordinates and no ray that meets another station's."""
        rows = self.observations.take(self.observations.used)
        if not rows.are(*HORIZONTAL_ANGLES).all() or not np.isnan(self.points.given[:, 0]).all():
            return False
        rays = np.column_stack([np.tile(rows.start, 3), np.concatenate([rows.start, rows.end, rows.back])])
        seen = np.unique(rays[rays[:, 1] >= 0], axis=0)[:, 1]
        return bool(np.bincount(seen).max(initial=0) == 1)

    @property
    def is_eccentric(self) -> bool:
        """Whether any instrument or signal stands beside its centre."""
        return bool(self.eccentric_targets) or any(setup.eccentric for setup in self.setups)

    @property
    def unobserved(self) -> Flags:
        """For each point: whether no observation names it, not even as a check."""
        rows = self.observations
        flags = np.ones(len(self.points.names) + 1, bool)  # the extra one takes back = -1
        for points in (rows.start, rows.end, rows.back):
            flags[points] = False
        return flags[:-1]

    @property
    def recorded(self) -> Flags:
        """For each point: whether it comes from an instrument's file, and not from a book or a list."""
        of_instrument = np.array([bool(source.account) and not source.is_list for source in self.sources])
        found: Flags = of_instrument[self.points.file]
        return found

    @property
    def stored(self) -> Flags:
        """For each point: whether its coordinates are those stored in an instrument's file."""
        return self.points.listed & self.recorded

    def small_units(self, rows: Observations) -> Floats:
        """For each row, the factor from radians or lengths to seconds or mm."""
        return np.where(rows.angular, self.units.rho, SMALL_PER_LENGTH)

    def as_written(self, rows: Observations, values: Floats, wrap: bool = True) -> Floats:
        """Values of these rows, or with wrap=False their corrections, in the file's sense of rotation."""
        if self.head.clockwise:
            return values
        return np.where(rows.are(*HORIZONTAL_ANGLES), positive(-values) if wrap else -values, values)

    def with_observations(self, **columns: Any) -> "Survey":
        """A copy with whole columns replaced, such as used= or weight=."""
        return self._replace(observations=self.observations._replace(**columns))

    def with_rows(self, rows: Observations) -> "Survey":
        """A copy with these observations after its own."""
        return self._replace(observations=Observations._make(map(np.append, self.observations, rows)))

    def with_points(self, **columns: Any) -> "Survey":
        """A copy with whole columns of its points replaced, such as given= or fixed=."""
        return self._replace(points=self.points._replace(**columns))

    def describe(self, row: int) -> str:
        """'the direction from A to B'."""
        rows = self.observations
        names = self.points.names
        kind = Kind(rows.kind[row])
        start = names[rows.start[row]]
        end = names[rows.end[row]]
        if kind == Kind.ANGLE:
            return f"the angle at {start} from {names[rows.back[row]]} to {end}"
        return f"the {kind.noun} of {start}" if kind in OF_ONE_POINT else f"the {kind.noun} from {start} to {end}"

    def cite(self, file: int, line: int) -> str:
        """'line 7', or of an included file 'line 7 of monday.gsi'."""
        return f"line {line} of {self.sources[file].name}" if file else f"line {line}"

    def error_at(self, row: int, message: str, mend: str = "") -> GeocalcError:
        """An error that points to an observation."""
        rows = self.observations
        target = self.points.names[rows.end[row]]
        return self.sources[int(rows.file[row])].error(message, int(rows.line[row]), mend, target)

    def error_at_derived(self, quantity: DerivedQuantity, message: str, mend: str = "") -> GeocalcError:
        """An error that points to an entry under `derive`."""
        return self.sources[quantity.file].error(message, quantity.line, mend, quantity.name)

    def listed(self, points: Iterable[int], most: int = 8) -> str:
        """'A, B and C'."""
        return listed([self.points.names[point] for point in points], most)

    def error_at_point(self, point: int, message: str, mend: str = "") -> GeocalcError:
        """An error that points to the line of a point."""
        points = self.points
        return self.sources[int(points.file[point])].error(message, int(points.line[point]), mend, points.names[point])

    def error_in_surface(self, key: str, message: str, mend: str, value: str = "") -> GeocalcError:
        """An error that points to this key of the book's `surface`."""
        lines = enumerate(self.source.text.split("\n"), 1)
        line = next((number for number, text in lines if key in text.partition("#")[0].lower()), None)
        return self.source.error(message, line, mend, value)

    def outside_geoid(self, point: int, is_placed: bool = True) -> GeocalcError:
        """The error for a point whose undulation the geoid's file has not."""
        geoid = self.head.surface.geoid
        name = self.points.names[point]
        message = f"{name} is not covered by the geoid {geoid.path if geoid else ''}"
        mend = "Check its name and its place, or give it an `undulation` of its own."
        if not is_placed:
            message = f"{name} has no place, so the geoid has no undulation for it"
        return self.error_at_point(point, message, mend)
