"""The default standard errors: those of the project, and those of each instrument in its library."""

import math

from geocalc.formats.instruments.assembly.sigmas import in_units
from geocalc.formats.starnet.lines import DataLine
from geocalc.formats.starnet.project import Project, ProjectKeys
from geocalc.model.errors import nearest
from geocalc.model.head import CentringErrors, Sigmas
from geocalc.model.survey import MOST_INSTRUMENTS
from geocalc.model.units import SMALL_PER_LENGTH, Units

# For a job without a project: about those that STAR*NET gives a new one, in seconds and mm.
ASSUMED = Sigmas(
    direction=3.0, angle=4.0, azimuth=4.0, zenith=10.0, distance=(9.144, 0.0), levelling=2.403, assumed=True
)
ASSUMED_RISE = (15.24, 0.0)  # of a height difference by the total station: mm and ppm
ASSUMED_IN_WORDS = (
    '3" for directions, 4" for angles and bearings, 10" for zenith angles, 9.1 mm for distances, '
    "15 mm for height differences, and 2.4 mm for 1 km of levelling"
)
DIGITS = 12


class InstrumentLibrary:
    """Numbers the instruments as the lines come to use them. -1 is the project's own."""

    def __init__(self, project: Project | None, units: Units) -> None:
        self.project = project
        self.units = units
        self.used: dict[str, Sigmas] = {}  # by name, in the order of their numbers
        self.unknown: list[str] = []  # names in a job that has no project
        self.by_turns = bool(project and project.instrument.choice("level_section_type", {"Length": 0, "Turns": 1}))
        self.own = self._converted(_sigmas(project.instrument, self.by_turns) if project else ASSUMED)
        self._numbers: dict[str, int] = {"": -1}
        self._keys = {-1: project.instrument} if project else {}

    def number(self, name: str, line: DataLine) -> int:
        """Of the instrument with this name, in whatever case."""
        if name not in self._numbers:
            self._numbers[name] = self._looked_up(name, line)
        return self._numbers[name]

    def _looked_up(self, name: str, line: DataLine) -> int:
        if not self.project:
            self.unknown.append(name)
            return -1
        library = self.project.library
        known = next((other for other in (name, *library) if other in library and other.lower() == name.lower()), None)
        if known is None:
            like = nearest(name, library)
            mend = f"Did you mean {like}?" if like else "Copy it from the company's library into the project's."
            raise line.error(f"the project has no instrument {name}", mend, name)
        number = self.added(known, _sigmas(library[known], self.by_turns)._replace(levelling=None, setup=None), line)
        self._keys[number] = library[known]
        return number

    def added(self, name: str, sigmas: Sigmas, line: DataLine) -> int:
        """The number of an instrument with these sigmas, in seconds and mm. It is new if its name is."""
        if name not in self.used and len(self.used) == MOST_INSTRUMENTS:
            raise line.error(f"there are more than {MOST_INSTRUMENTS:,} instruments", "Join those that are alike.")
        has_none = CentringErrors(0.0, 0.0) if self.own.centring else None
        self.used[name] = self._converted(sigmas._replace(centring=sigmas.centring or has_none))
        return list(self.used).index(name)

    def sigmas(self, number: int) -> Sigmas:
        """In the job's small units."""
        return self.own if number < 0 else self.own.with_own(list(self.used.values())[number])

    def rise_sigma(self, number: int, length: float) -> float:
        """Of a height difference by the total station, over this length: sqrt(sigma^2 + 2 V^2), in the small unit."""
        keys = self._keys.get(number)
        constant, ppm = (1000 * keys.size("delta_elev_std_err"), keys.size("delta_elev_ppm")) if keys else ASSUMED_RISE
        sigma = constant / self.units.metres + ppm * 1e-6 * SMALL_PER_LENGTH * length
        return math.hypot(sigma, self.height_centring(number))

    def propagated_sigma(self, number: int, length: float) -> float:
        """Of a distance under `.EDM PROPAGATED`: sqrt(constant^2 + (ppm length)^2), in the small unit."""
        constant, ppm = self.sigmas(number).distance or (0.0, 0.0)
        return math.hypot(constant, ppm * 1e-6 * SMALL_PER_LENGTH * length)

    def height_centring(self, number: int) -> float:
        """What the heights of the instrument and the target add to a height difference: sqrt(2) V."""
        centring = self.sigmas(number).centring
        return math.sqrt(2) * centring.height if centring else 0.0

    def _converted(self, sigmas: Sigmas) -> Sigmas:
        return in_units(sigmas, Units(), self.units, DIGITS)


def _sigmas(keys: ProjectKeys, by_turns: bool) -> Sigmas:
    """In seconds and mm. A project keeps them in seconds and metres; that of levelling is of 1 m, or of one turn."""

    def mm(key: str) -> float:
        return 1000 * keys.size(key)

    distance = (mm("distance_std_err"), keys.size("edm_ppm"))
    centring = CentringErrors(*(mm(f"{key}_centering_error") for key in ("instrument", "target", "vertical")))
    level = mm("level_std_err") or None
    return Sigmas(
        direction=keys.size("direction_std_err") or None,
        angle=keys.size("angle_std_err") or None,
        azimuth=keys.size("azimuth_std_err") or None,
        zenith=keys.size("zenith_std_err") or None,
        distance=distance if any(distance) else None,
        levelling=level * math.sqrt(1000) if level and not by_turns else None,
        setup=level if by_turns else None,
        centring=centring if any(centring) else None,
    )
