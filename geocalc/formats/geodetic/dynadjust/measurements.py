"""Enters DynAdjust's single measurements and sets of directions, and groups the sights into set-ups."""

import math

from geocalc.formats.geodetic.dynadjust.records import KINDS, DnaFile, DnaMeasurement, DnaSet
from geocalc.formats.geodetic.survey import GeodeticSurvey
from geocalc.model.angles import MOST_TURNS, positive, signed
from geocalc.model.earth import EARTH, HIGHEST
from geocalc.model.epochs import Realisation
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import GEOGRAPHIC, HORIZONTAL_ANGLES, LATITUDES, LENGTHS, PLACES, SPATIAL, Kind
from geocalc.model.survey import Setup
from geocalc.model.units import SMALL_PER_LENGTH

SHORTEST = 1e-6  # of a distance, in metres
_IN_A_FRAME = (Kind.LATITUDE, Kind.LONGITUDE, Kind.H)  # the plumb line and the geoid owe nothing to one


class DnaMeasurements:
    def __init__(self, survey: GeodeticSurvey, file: DnaFile, realisation: Realisation) -> None:
        self.survey = survey
        self.builder = survey.builder
        self.file = file
        self.realisation = realisation
        self._latest: dict[int, int] = {}  # by station: its set-up
        self._at_height: dict[tuple[int, float], int] = {}  # by station and instrument height: the set-up
        self._with_height: set[int] = set()  # the set-ups whose instrument height is known
        self._standing = -1  # the station of the latest sight

    def enter_set(self, directions: DnaSet) -> None:
        """A set begins a new set-up, unless the sight before it was from the same station."""
        first = directions.directions[0]
        station = self.builder.point(first.stations[0], first.line)
        if station != self._standing:
            self._latest.pop(station, None)
        setup = self._setup(station, first.line, None)
        number = self.builder.add_set(station, first.line)
        if self.builder.setups[setup].first_set < 0:
            self.builder.setups[setup] = self.builder.setups[setup]._replace(first_set=number)
        for direction in directions.directions:
            self.enter(direction, number)

    def enter(self, measurement: DnaMeasurement, set: int = -1) -> None:
        """As one row."""
        kind = KINDS[measurement.type]
        line = measurement.line
        value = self._value(measurement, kind)
        points = self._points(measurement)
        rows = self.builder.rows
        if kind in PLACES:
            realisation = self.realisation if kind in _IN_A_FRAME else Realisation()
            row = self.survey.coordinate(kind, measurement.stations[0], line, value, realisation)
        elif kind == Kind.LEVELLING:
            row = rows.add(kind, points[0], points[1], value, line)
        else:
            setup = self._setup(points[0], line, measurement.heights[0] if kind in SPATIAL else None)
            row = rows.add(kind, points[0], points[-1], value, line, set=set, setup=setup)
        rows.amend(row, sigma=measurement.sigma * (1.0 if kind.angular else SMALL_PER_LENGTH), used=measurement.used)
        if kind == Kind.ANGLE:
            rows.amend(row, back=points[1])
        if kind in SPATIAL:
            rows.amend(row, instrument_height=measurement.heights[0], target_height=measurement.heights[1])
        elif any(measurement.heights):
            self.file.warn("the heights of instrument and target count only for the types S, V and Z.", line)
        if measurement.key:
            self.builder.externs[row] = measurement.key

    def _points(self, measurement: DnaMeasurement) -> list[int]:
        names = measurement.stations
        for name in names:
            if names.count(name) > 1:
                raise self._error(measurement, f"names {name} twice", "Check the names.")
        return [self.builder.point(name, measurement.line) for name in names]

    def _value(self, measurement: DnaMeasurement, kind: Kind) -> float:
        """In metres, or in radians and in face I."""
        value = measurement.value
        if max(map(abs, measurement.heights)) > HIGHEST:
            raise self._error(measurement, "has an impossible height of instrument or target", "Give it in metres.")
        if not kind.angular:
            least, most = (SHORTEST, math.pi * EARTH) if kind in LENGTHS else (-HIGHEST, HIGHEST)
            if not least < value < most:
                raise self._error(measurement, f"cannot be {value:g} m", "Check its value.")
            return value
        angle = math.radians(value)
        if abs(angle) > MOST_TURNS * math.tau or (kind in LATITUDES and abs(value) > 90):
            raise self._error(measurement, f"cannot be {value:g} degrees", "Check its value.")
        if kind in HORIZONTAL_ANGLES:
            return positive(angle)
        if kind in GEOGRAPHIC:
            return signed(angle)
        if measurement.type == "Z":
            if abs(signed(angle)) > math.pi / 2:
                message = f"a vertical angle cannot be {value:g} degrees"
                raise self.file.source.error(message, measurement.line, "If it is a zenith angle, its type is V.")
            return math.pi / 2 - signed(angle)
        if angle < 0:
            raise self._error(measurement, "is negative", "If it counts from the horizon, its type is Z.")
        return abs(signed(angle))

    def _setup(self, station: int, line: int, height: float | None) -> int:
        """The files name no set-ups, and are often sorted by type.

        So a sight joins the station's latest set-up. If that has another instrument height, it joins one with its own.
        """
        setup = self._latest.get(station)
        if height is not None and setup in self._with_height:
            setup = self._at_height.get((station, height))
        if setup is None:
            setup = len(self.builder.setups)
            self.builder.setups.append(Setup(station, line))
        if height is not None:
            self._at_height[station, height] = setup
            self._with_height.add(setup)
        self._latest[station] = setup
        self._standing = station
        return setup

    def _error(self, measurement: DnaMeasurement, fault: str, mend: str) -> GeocalcError:
        noun = "height" if measurement.type == "H" else KINDS[measurement.type].noun
        return self.file.source.error(f"this {noun} {fault}", measurement.line, mend)
