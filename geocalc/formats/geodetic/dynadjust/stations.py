"""Enters DynAdjust's stations: their places, and what is held of each."""

import math
import re
from functools import lru_cache

import numpy as np
import pyproj

from geocalc.arrays import Floats
from geocalc.formats.geodetic.dynadjust.records import DnaFile, DnaStation
from geocalc.formats.geodetic.survey import GeodeticSurvey
from geocalc.model.angles import signed
from geocalc.model.builder import Pair
from geocalc.model.ellipsoid import Ellipsoid
from geocalc.model.epochs import Realisation
from geocalc.model.kinds import POSITIONS, Kind

EASTINGS = (-1e6, 2e6)  # in metres, with room for a net that reaches far out of its zone
NORTHINGS = (-1e6, 1.1e7)
_ANY_ZONE = re.compile("[A-Za-z]?[0-9]{1,2}[A-Za-z]?|[NS]")


def enter_stations(survey: GeodeticSurvey, file: DnaFile, realisation: Realisation) -> None:
    """A station may be listed again, if that says the same."""
    entered: dict[str, DnaStation] = {}
    for station in file.stations:
        first = entered.setdefault(station.name, station)
        if first is not station and station._replace(line=first.line, description=first.description) != first:
            message = f"{station.name} is listed in line {first.line} too, with other coordinates or constraints"
            raise survey.source.error(message, station.line, "Keep one of the two, or rename one.", station.name)
    stations = list(entered.values())
    if not stations:
        return
    places = np.array([_coordinates(survey, station) for station in stations])
    is_geocentric = np.array([station.type == "XYZ" for station in stations])
    places[is_geocentric] = survey.geodetic(places[is_geocentric], realisation)
    lines = np.array([station.line for station in stations])
    ellipsoidal = [station.type in ("LLh", "XYZ") for station in stations]
    fixed = [_fixed(station.type, station.constraints) for station in stations]
    survey.points(list(entered), lines, places, ellipsoidal, realisation, fixed)
    for number, station in enumerate(stations):
        if station.constraints not in ("FFF", "CCC"):
            _hold_single_coordinates(survey, station, places[number], realisation)
    for station in file.stations:
        if station.description:
            survey.builder.codes.setdefault(survey.builder.index[station.name], station.description)


def _coordinates(survey: GeodeticSurvey, station: DnaStation) -> tuple[float, float, float]:
    """Its latitude, longitude and height; or its X, Y and Z."""
    if station.type == "UTM":
        return *_unprojected(survey, station), station.coordinates[2]
    if station.zone and station.type != "XYZ" and not _ANY_ZONE.fullmatch(station.zone):
        raise survey.source.error(f"'{station.zone}' is no zone", station.line, "Remove it.", station.zone)
    return station.coordinates


def _fixed(type: str, letters: str) -> Pair:
    if type == "XYZ":
        return letters == "CCC", letters == "CCC"
    return letters[:2] == "CC", letters[2] == "C"


def _hold_single_coordinates(survey: GeodeticSurvey, station: DnaStation, place: Floats, frame: Realisation) -> None:
    """The letters are in the order of the coordinates, and so in UTM the first is that of the east."""
    if station.type == "XYZ":
        for kind, letter, value in zip(POSITIONS, station.constraints, station.coordinates):
            if letter == "C":
                _hold(survey, station, kind, value, frame)
        return
    north, east = (letter == "C" for letter in station.constraints[:2])
    if station.type == "UTM":
        north, east = east, north
    if north and not east:
        _hold(survey, station, Kind.LATITUDE, math.radians(place[0]), frame)
    if east and not north:
        _hold(survey, station, Kind.LONGITUDE, signed(math.radians(place[1])), frame)


def _hold(survey: GeodeticSurvey, station: DnaStation, kind: Kind, value: float, realisation: Realisation) -> None:
    row = survey.coordinate(kind, station.name, station.line, value, realisation)
    survey.builder.rows.amend(row, held=True)


def _unprojected(survey: GeodeticSurvey, station: DnaStation) -> tuple[float, float]:
    """Latitude and longitude in degrees, on the ellipsoid of the file's frame."""
    found = re.fullmatch("([NS]?) ?([0-9]{1,2})", station.zone.upper())
    if not found or not 1 <= int(found[2]) <= 60:
        message = f"the zone of {station.name} " + (f"cannot be '{station.zone}'" if station.zone else "is missing")
        mend = "Write the hemisphere and then the number, as in S55 or N33. The letter of a latitude band is not read."
        raise survey.source.error(message, station.line, mend, station.zone)
    easting, northing, _ = station.coordinates
    if not (EASTINGS[0] < easting < EASTINGS[1] and NORTHINGS[0] < northing < NORTHINGS[1]):
        mend = "Give its easting first, and then its northing."
        raise survey.source.error(f"{station.name} lies outside its UTM zone", station.line, mend, station.name)
    projection = _utm(int(found[2]), found[1] != "N", survey.chart.ellipsoid)
    longitude, latitude = projection(easting, northing, inverse=True)
    return latitude, longitude


@lru_cache(maxsize=128)
def _utm(zone: int, is_south: bool, ellipsoid: Ellipsoid) -> pyproj.Proj:
    return pyproj.Proj(f"+proj=utm +zone={zone} +a={ellipsoid.a!r} +es={ellipsoid.e2!r}" + " +south" * is_south)
