"""SOLUTION/ESTIMATE: the parameters, and the stations whose positions are among them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from geocalc.formats.geodetic.gnss import EXPORT_AGAIN, SECONDS_IN_DAY, number_in
from geocalc.formats.geodetic.sinex.blocks import SinexBlock
from geocalc.model.epochs import YEARS, decimal_year
from geocalc.model.errors import Source

AXES = ("STAX", "STAY", "STAZ")
VELOCITIES = ("VELX", "VELY", "VELZ")
LAST_OF_CENTURY = 50  # two-digit years run from 1951 to 2050
# From the index to the constraint code. The value and its sigma follow.
_COLUMNS = ((0, 6), (7, 13), (14, 18), (19, 21), (22, 26), (27, 39), (40, 44), (45, 46))
_WORDS = 10


class SinexSite(NamedTuple):
    code: str
    point: str  # of several monuments at one site
    solution: str  # a new one begins after each jump


class SinexParameter(NamedTuple):
    """One line. Its figures stay text until they are needed."""

    line: int
    kind: str
    site: SinexSite
    time: str
    unit: str
    value: str
    sigma: str


class SinexStation(NamedTuple):
    name: str
    site: SinexSite
    line: int
    indices: list[int]  # of its X, Y and Z, as the file numbers them
    position: list[float]  # in metres, and so is the next
    sigmas: list[float]
    epoch: float | None


def read_parameters(source: Source, block: SinexBlock) -> dict[int, SinexParameter]:
    """By their indices."""
    parameters: dict[int, SinexParameter] = {}
    for line, text in block.records():
        words = text.split()
        if len(words) != _WORDS:  # a field is blank, or has a blank within
            words = [text[first:last].strip() for first, last in _COLUMNS] + text[_COLUMNS[-1][1] :].split()
        if len(words) < _WORDS - 1 or not re.fullmatch("[0-9]{1,9}", words[0]):
            raise source.error("this is not an estimate in SINEX's columns", line, f"Correct it. {EXPORT_AGAIN}")
        index, kind, code, point, solution, time, unit, _, value, *rest = words
        if int(index) in parameters:
            message = f"line {parameters[int(index)].line} has the index {index} too"
            raise source.error(message, line, "Give each estimate its own index.", index)
        site = SinexSite(code, point, solution.lstrip("0") or "0")
        parameters[int(index)] = SinexParameter(line, kind, site, time, unit, value, " ".join(rest))
    return parameters


def stations_of(source: Source, parameters: dict[int, SinexParameter], names: Mapping[str, str]) -> list[SinexStation]:
    """In the file's order. `names` stand for site codes."""
    sites: defaultdict[SinexSite, dict[str, int]] = defaultdict(dict)
    for index, parameter in parameters.items():
        if parameter.kind in AXES:
            first = sites[parameter.site].setdefault(parameter.kind, index)
            if first != index:
                message = f"line {parameters[first].line} has the {parameter.kind} of {parameter.site.code} too"
                raise source.error(message, parameter.line, "Give each position its own solution number.")
    stations: dict[str, SinexStation] = {}
    for site, name in _names(sites, names).items():
        station = _station(source, name, sites[site], parameters)
        if name in stations:
            message = f"the station on line {stations[name].line} is called {name} too"
            raise source.error(message, station.line, "Give each its own code and name.")
        stations[name] = station
    return list(stations.values())


def _names(sites: Iterable[SinexSite], names: Mapping[str, str]) -> dict[SinexSite, str]:
    """AUCK; or AUCK_B, AUCK_2 or AUCK_B_2, where the site has several point codes or solution numbers."""
    points: defaultdict[str, set[str]] = defaultdict(set)
    solutions: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    for site in sites:
        points[site.code].add(site.point)
        solutions[site.code, site.point].add(site.solution)
    found = {}
    for site in sites:
        parts = [names.get(site.code, site.code)]
        if len(points[site.code]) > 1:
            parts.append(site.point)
        if len(solutions[site.code, site.point]) > 1:
            parts.append(site.solution)
        found[site] = "_".join(parts)
    return found


def _station(source: Source, name: str, by_axis: dict[str, int], parameters: dict[int, SinexParameter]) -> SinexStation:
    first = parameters[next(iter(by_axis.values()))]
    if lacking := [axis for axis in AXES if axis not in by_axis]:
        raise source.error(f"{name} has no {lacking[0]}", first.line, "Give all of STAX, STAY and STAZ.")
    indices = [by_axis[axis] for axis in AXES]
    epoch = _epoch(source, first)
    position, sigmas = [], []
    for parameter in (parameters[index] for index in indices):
        line = parameter.line
        if parameter.unit.lower() != "m":
            raise source.error(f"the unit of a position is '{parameter.unit}'", line, "Give it in m.", parameter.unit)
        if _epoch(source, parameter) != epoch:
            message = f"the coordinates of {name} are of different epochs"
            raise source.error(message, line, "Give all three the same.", parameter.time)
        position.append(number_in(source, line, parameter.value, parameter.kind))
        sigmas.append(number_in(source, line, parameter.sigma, "the standard deviation"))
        if sigmas[-1] < 0:
            raise source.error("the standard deviation is below zero", line, "Correct it.", parameter.sigma)
    return SinexStation(name, first.site, first.line, indices, position, sigmas, epoch)


def _epoch(source: Source, parameter: SinexParameter) -> float | None:
    """From yy:ddd:sssss, in which the first of January is day 1. All zeros are no epoch."""
    if found := re.fullmatch(r"([0-9]{2}|[0-9]{4}):([0-9]{3}):([0-9]{5})", parameter.time):
        year, day, seconds = map(int, found.groups())
        if year == day == seconds == 0:
            return None
        if year < 100:
            year += 2000 if year <= LAST_OF_CENTURY else 1900
        if YEARS[0] < year < YEARS[1] - 1 and day <= 366 and seconds <= SECONDS_IN_DAY:
            return decimal_year(year, day - 1 + seconds / SECONDS_IN_DAY)
    mend = "Write the year, the day of the year and the second of the day, as in 20:183:43200."
    raise source.error(f"'{parameter.time}' is not an epoch", parameter.line, mend, parameter.time)
