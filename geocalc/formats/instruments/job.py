"""What an instrument's file says, decoded but not yet arranged. Angles are radians and lengths metres."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from enum import Flag, IntEnum, auto
from typing import NamedTuple

from geocalc.model.earth import EARTH
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.head import Sigmas
from geocalc.model.units import Units

Place = tuple[float, float, float]  # north, east, height; NaN where absent
NOWHERE: Place = (math.nan, math.nan, math.nan)


class Offset(NamedTuple):
    """From the prism to the point that was meant, as seen from the instrument."""

    along: float = 0.0  # level, and away from the instrument
    across: float = 0.0  # level, and to the right
    up: float = 0.0


class Collimation(NamedTuple):
    """Added to the readings in face I, and subtracted in face II."""

    horizontal: float = 0.0
    vertical: float = 0.0


class Use(Flag):
    """Which parts of a shot enter the adjustment. The others are only held against its result."""

    NOTHING = 0
    DIRECTION = auto()
    LENGTH = auto()
    HEIGHT = auto()
    ALL = DIRECTION | LENGTH | HEIGHT


class Shot(NamedTuple):
    """One pointing of a total station, as it was read. Prism constant and ppm are in its distances."""

    line: int
    target: str
    direction: float | None = None  # clockwise
    zenith: float | None = None
    slope: float | None = None
    horizontal: float | None = None
    rise: float | None = None  # from the instrument's axis to the prism
    instrument_height: float = 0.0
    target_height: float = 0.0
    reverse: bool = False  # in face II. A zenith reading overrules it
    stored: Place = NOWHERE  # the coordinates that the instrument made of it
    code: str = ""  # the target's feature code or description
    offset: Offset = Offset()  # not yet applied
    collimation: Collimation = Collimation()  # not yet applied
    setting: bool = False  # no measurement, but the reading to which the circle was set on the backsight
    use: Use = Use.ALL

    @property
    def has_reading(self) -> bool:
        """Whether it has any angle or distance."""
        return (self.direction, self.zenith, self.slope, self.horizontal) != (None, None, None, None)


@dataclass(eq=False)
class Circle:
    """The shots that were taken with one setting of the horizontal circle."""

    shots: list[Shot] = field(default_factory=list)
    backsight: Shot | None = None  # the setting itself, which counts if no shot to that point was stored
    orientation: float | None = None  # azimuth minus reading, in the instrument's own coordinates, if the file says
    held: float | None = None  # the orientation, if the adjustment is not to find it

    @property
    def first_target(self) -> str:
        """The recorded backsight, or else the first point that was shot."""
        return (self.backsight or self.shots[0]).target


@dataclass(eq=False)
class Station:
    """One set-up of the instrument."""

    name: str | None  # None if the file does not say
    line: int
    place: Place = NOWHERE  # where the instrument believed it stood
    circles: list[Circle] = field(default_factory=lambda: [Circle()])
    means: list[Shot] = field(default_factory=list)  # stored by the instrument; only ever checked
    scale: float | None = None  # by which the collector multiplied level distances, if the file says

    @property
    def shots(self) -> list[Shot]:
        """Those of all its circles."""
        return [shot for circle in self.circles for shot in circle.shots]


class Origin(IntEnum):
    """Where stated coordinates come from, the most trusted first."""

    KEYED = 0  # given to the job: typed in, copied from another, or measured by GNSS
    STATION = 1  # where a set-up's record says that the instrument stood
    COMPUTED = 2  # a result that the collector stored, which counts only where no sight places the point


class Stated(NamedTuple):
    name: str
    line: int
    place: Place
    origin: Origin
    code: str = ""


class Staff(NamedTuple):
    """One reading of a levelling staff, or one height that the level stored."""

    line: int
    point: str
    role: str  # back, fore, intermediate; start, height (after a sight) or closing (the nominal height)
    value: float
    step: float  # one unit of its last digit
    length: float | None = None
    again: bool = False  # the second reading of this staff in its set-up
    code: str = ""


class Job:
    """Every decoder fills one of these."""

    def __init__(self, source: Source, format: str, length_unit: str, guessed_encoding: list[str]) -> None:
        self.source = source
        self.format = format
        self.guessed_encoding = guessed_encoding  # a warning, which matters only if a name has accents
        self.encoding = "utf-8"  # for an instrument that counts its columns in bytes
        self.angle_unit: str | None = None  # the first that the file uses
        self.length_unit: str | None = None
        self.usual_unit = length_unit  # for a file that names none
        self.sigmas: Sigmas | None = None  # in seconds of arc and mm
        self.stations: list[Station] = []
        self.stated: list[Stated] = []  # of several keyed places for one name, the last holds
        self.codes: dict[str, str] = {}  # of the points that have one outside any shot
        self.azimuths: dict[tuple[str, str], float] = {}  # keyed, from a station to a backsight
        self.overwrites = False  # a point that is stored again under its name replaces the earlier one
        self.curvature: bool | None = None  # whether the collector allowed for it and for refraction, if the file says
        self.level_lines: list[list[Staff]] = []
        self.sketch: dict[str, complex] = {}  # north + i east of the points that its sights place, once it is assembled
        self.records = 0
        self.skipped: defaultdict[str, list[int]] = defaultdict(list)
        self.checks = [0, 0]  # stored values that were recomputed, and those of them that differ
        self.warnings: dict[str, list[int]] = {}

    @property
    def measured(self) -> bool:
        """If not, it is a list of points."""
        return any(self.level_lines) or any(station.shots for station in self.stations)

    @property
    def units(self) -> Units:
        """Of a book that is made from it."""
        return Units(
            self.angle_unit if self.angle_unit in ("deg", "gon") else "dms", self.length_unit or self.usual_unit
        )

    @property
    def radius(self) -> float:
        """Of the earth, as a round number in the length unit."""
        return round(EARTH / self.units.metres, -3)

    @property
    def circles(self) -> list[tuple[Station, Circle]]:
        """Those on which something was shot, each with its set-up."""
        return [(station, circle) for station in self.stations for circle in station.circles if circle.shots]

    @property
    def foot(self) -> str:
        """The unit of a file that says feet, and not which: the book's, if that is the US foot."""
        return "us-ft" if self.usual_unit == "us-ft" else "ft"

    def set_up(self, name: str | None, line: int, place: Place = NOWHERE, code: str = "") -> Station:
        """Begins a set-up, and states its station's coordinates and code."""
        place = self.whole(place, line)
        self.stations.append(Station(name, line, place))
        if name is not None:
            self.state(name, line, place, Origin.STATION, code)
        return self.stations[-1]

    def standing(self, line: int) -> Station:
        """The set-up in hand; a nameless one if the file has had none."""
        return self.stations[-1] if self.stations else self.set_up(None, line)

    def shoot(self, shot: Shot, station: Station | None = None) -> None:
        """Adds a shot to the last circle of this set-up, or of that in hand."""
        (station or self.standing(shot.line)).circles[-1].shots.append(shot)

    def give_scale(self, station: Station, scale: float | None, line: int) -> None:
        """Before each shot: a set-up has the factor that is in force at its first."""
        if not any(circle.shots for circle in station.circles):
            station.scale = scale
        elif (station.scale or 1.0) != (scale or 1.0):
            self.warn("the scale factor has changed within a set-up, which keeps its first.", line)

    def state(self, name: str, line: int, place: Place, origin: Origin = Origin.KEYED, code: str = "") -> None:
        """A point's coordinates and code, either of which may be absent. A keyed code replaces an earlier one."""
        if name and code and (origin == Origin.KEYED or name not in self.codes):
            self.codes[name] = code
        place = self.whole(place, line)
        if name and not all(map(math.isnan, place)):
            self.stated.append(Stated(name=name, line=line, place=place, origin=origin, code=code))

    def whole(self, place: Place, line: int) -> Place:
        """With both coordinates in plan, or neither."""
        if math.isnan(place[0]) == math.isnan(place[1]):
            return place
        self.warn("a point has only one of its two coordinates in plan, and that is not used.", line)
        return math.nan, math.nan, place[2]

    def delete(self, name: str) -> None:
        """The point's sights, coordinates and code so far no longer count, and its name is free again."""
        for circle in (circle for station in self.stations for circle in station.circles):
            for shot in circle.shots:
                if shot.target == name:
                    self.skip("deleted", shot.line)
            circle.shots = [shot for shot in circle.shots if shot.target != name]
        for stated in self.stated:
            if stated.name == name and stated.origin != Origin.STATION:
                self.skip("deleted", stated.line)
        self.stated = [stated for stated in self.stated if stated.name != name]
        self.codes.pop(name, None)

    def staff(self, reading: Staff) -> None:
        """Adds a reading to the level line in hand."""
        if not self.level_lines:
            self.level_lines.append([])
        self.level_lines[-1].append(reading)

    def skip(self, kind: str, line: int) -> None:
        """A record that holds no observation, or none that counts."""
        self.skipped[kind].append(line)

    def lose(self, kind: str, line: int, advice: str = "") -> None:
        """A record that may hold an observation, and cannot be used."""
        self.skip(kind, line)
        self.warn(f"skipped: {kind}. {advice}".strip(), line)

    def unknown(self, kind: str, line: int) -> None:
        """A record that is not on its decoder's list of harmless ones. `kind` is its own name, such as 'XY'."""
        self.lose(f"{kind} records, which are not read", line, "Check that they hold nothing that you need.")

    def warn(self, text: str, line: int = 0) -> None:
        """Warnings of the same text become one, with their lines."""
        self.warnings.setdefault(text, []).extend([line] if line else [])

    def check(self, agrees: bool, line: int, warning: str) -> None:
        """Counts a stored value that was recomputed, and warns if it differs."""
        self.checks[0] += 1
        if not agrees:
            self.checks[1] += 1
            self.warn(warning, line)

    def cut_off(self, line: int, mend: str = "") -> GeocalcError:
        """The error for a record that ends too early."""
        mend = f"Copy the file from the instrument again, or delete the line. {mend}".strip()
        return self.source.error("this record is cut off", line, mend)
