"""Enters DynAdjust's stations: their places, and what is held of each."""

import math
import re
from functools import lru_cache

import pyproj

from geocalc.formats.geodetic.dynadjust.records import DnaFile, DnaStation
from geocalc.formats.geodetic.survey import GeodeticSurvey
from geocalc.model.angles import signed
from geocalc.model.ellipsoid import Ellipsoid
from geocalc.model.epochs import Realisation
from geocalc.model.kinds import POSITIONS, Kind

EASTINGS = (-1e6, 2e6)  # in metres, with room for a net that reaches far out of its zone
NORTHINGS = (-1e6, 1.1e7)


def enter_stations(survey: GeodeticSurvey, file: DnaFile, realisation: Realisation) -> None:
    """A station may be listed again, if that says the same."""
    entered: dict[str, DnaStation] = {}
    for station in file.stations:
        first = entered.setdefault(station.name, station)
        if first is station:
            enter = _enter_geocentric if station.type == "XYZ" else _enter_geographic
            enter(survey, station, realisation)
        elif station._replace(line=first.line, description=first.description) != first:
            message = f"{station.name} is listed in line {first.line} too, with other coordinates or constraints"
            raise survey.source.error(message, station.line, "Keep one of the two, or rename one.", station.name)
        if station.description:
            survey.builder.codes.setdefault(survey.builder.index[station.name], station.description)


def _enter_geocentric(survey: GeodeticSurvey, station: DnaStation, realisation: Realisation) -> None:
    is_held = station.constraints == "CCC"
    survey.geocentric_point(station.name, station.line, station.coordinates, realisation, (is_held, is_held))
    for kind, letter, value in zip(POSITIONS, station.constraints, station.coordinates):
        if letter == "C" and not is_held:
            _hold(survey, station, kind, value, realisation)


def _enter_geographic(survey: GeodeticSurvey, station: DnaStation, realisation: Realisation) -> None:
    """The letters are in the order of the coordinates, and so in UTM the first is that of the east."""
    latitude, longitude, height = station.coordinates
    north, east, up = (letter == "C" for letter in station.constraints)
    if station.type == "UTM":
        latitude, longitude = _unprojected(survey, station)
        north, east = east, north
    elif station.zone and not re.fullmatch("[A-Za-z]?[0-9]{1,2}[A-Za-z]?|[NS]", station.zone):
        raise survey.source.error(f"'{station.zone}' is no zone", station.line, "Remove it.", station.zone)
    place = (latitude, longitude, height)
    survey.point(station.name, station.line, place, station.type == "LLh", realisation, (north and east, up))
    if north and not east:
        _hold(survey, station, Kind.LATITUDE, math.radians(latitude), realisation)
    if east and not north:
        _hold(survey, station, Kind.LONGITUDE, signed(math.radians(longitude)), realisation)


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
