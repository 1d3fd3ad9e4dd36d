"""A small net in Victoria, measured without error, and written as DynAdjust's files in either syntax."""

import math
from typing import NamedTuple

import numpy as np
import pyproj

TRUE = {  # latitude, longitude and height; there is no geoid
    "A": (-37.80, 144.96, 40.0),
    "B 2": (-37.79, 144.97, 95.0),
    "C": (-37.81, 144.98, 12.0),
    "D": (-37.82, 144.95, 63.0),
}
GEOD = pyproj.Geod(ellps="GRS80")
_CARTESIAN = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80")
ANGLES = "ABKDVZ"
PLACE_ANGLES = "PQIJ"


def position(name, above=0.0):
    latitude, longitude, height = TRUE[name]
    return np.array(_CARTESIAN.transform(longitude, latitude, height + above))


def horizon(name):
    """The rows are north, east and up, from PROJ's topocentric conversion."""
    latitude, longitude, _ = TRUE[name]
    local = pyproj.Transformer.from_pipeline(f"+proj=topocentric +ellps=GRS80 +lat_0={latitude} +lon_0={longitude}")
    east, north, up = np.array(local.transform(*(1e6 * np.eye(3)))) - np.array(local.transform(0, 0, 0))[:, None]
    return np.array([north, east, up]) / 1e6


def sight(start, end, heights=(0.0, 0.0)):
    """The azimuth and the zenith angle in degrees, and the slope distance."""
    north, east, up = horizon(start) @ (position(end, heights[1]) - position(start, heights[0]))
    level = math.hypot(north, east)
    return math.degrees(math.atan2(east, north)) % 360, math.degrees(math.atan2(level, up)), math.hypot(level, up)


class Pillar(NamedTuple):
    name: str
    letters: str
    type: str
    figures: tuple
    zone: str = ""
    description: str = ""


class Single(NamedTuple):
    type: str
    stations: tuple
    value: float
    sigma: float
    heights: tuple = ()
    ignored: bool = False
    key: str = ""


class Round(NamedTuple):
    directions: list


class Session(NamedTuple):
    type: str
    members: list  # the stations of each, and its three figures
    covariance: np.ndarray
    coordinates: str = "XYZ"
    scalars: tuple = (1, 1, 1, 1)
    frame: str = ""
    epoch: str = ""
    ignored: bool = False


def mark(name, letters="FFF", type="LLh", zone="55", off=0.0):
    """`off` is the error of its approximate place, in degrees."""
    latitude, longitude, height = TRUE[name]
    figures = (latitude + off, longitude - off, height)
    if type == "XYZ":
        figures = tuple(position(name))
    if type == "UTM":
        figures = (*pyproj.Proj("EPSG:7855")(figures[1], figures[0]), height)
    return Pillar(name, letters, type, figures, zone * (type == "UTM"), f"Pillar {name}")


def single(type, *stations, **more):
    """With its true value."""
    first, last = stations[0], stations[-1]
    heights = (1.652, 2.108) if type in "SVZ" else ()
    if len(stations) == 1:
        value = TRUE[first][0 if type in "PI" else 1 if type in "QJ" else 2]
    elif type == "A":
        value = (sight(first, last)[0] - sight(first, stations[1])[0]) % 360
    else:
        azimuth, zenith, slope = sight(first, last, heights or (0.0, 0.0))
        arc = GEOD.inv(TRUE[first][1], TRUE[first][0], TRUE[last][1], TRUE[last][0])[2]
        chord = math.dist(position(first, -TRUE[first][2]), position(last, -TRUE[last][2]))
        value = {"B": azimuth, "K": azimuth, "D": (azimuth - 100) % 360, "V": zenith, "Z": 90 - zenith, "S": slope}
        value = (value | {"C": chord, "E": arc, "M": arc, "L": TRUE[last][2] - TRUE[first][2]})[type]
    return Single(type, stations, value, 2.5 if type in ANGLES + PLACE_ANGLES else 0.004, heights, **more)


def covariance(size, seed=0):
    """Positive definite, in square metres, with no two terms alike."""
    root = np.random.default_rng(seed).normal(size=(size, size + 2))
    return np.round(root @ root.T, 3) * 1e-6


def vectors(*pairs, **more):
    members = [(pair, position(pair[1]) - position(pair[0])) for pair in pairs]
    return Session("G" if len(pairs) == 1 else "X", members, covariance(3 * len(pairs)), **more)


def positions(*names, coordinates="XYZ", **more):
    members = [((name,), position(name) if coordinates == "XYZ" else TRUE[name]) for name in names]
    units = np.tile([1, 1, 1] if coordinates == "XYZ" else [1e-7, 1e-7, 1], len(names))
    return Session("Y", members, covariance(3 * len(names)) * np.outer(units, units), coordinates, **more)


def every_station():
    return [
        mark("A", "CCC"),
        mark("B 2", type="LLH", off=1e-5),
        mark("C", type="UTM", off=-1e-5),
        mark("D", type="XYZ"),
    ]


def every_measurement():
    return [
        single("A", "A", "B 2", "C"),
        *(single(type, "A", "B 2") for type in "BKSCEMVZL"),
        *(single(type, "C", "D") for type in "SVZ"),
        Round([single("D", "C", target) for target in ("A", "B 2", "D", "A")]),
        *(single(type, "C") for type in "HRPQIJ"),
        vectors(("A", "D")),
        vectors(("A", "B 2"), ("A", "C"), ("D", "C")),
        positions("B 2", "D"),
        positions("C", "D", coordinates="LLH"),
        positions("B 2", coordinates="LLh"),
    ]


def _sexagesimal(degrees, decimals):
    seconds, fraction = divmod(round(abs(degrees) * 3600 * 10**decimals), 10**decimals)
    whole = f"{'-' if degrees < 0 else ''}{seconds // 3600}"
    return whole, f"{seconds // 60 % 60:02}", f"{seconds % 60:02}", f"{fraction:0{decimals}}"


def packed(degrees):
    return "{}.{}{}{}".format(*_sexagesimal(degrees, 5))


def _figures(type, figures):
    return [packed(x) if type[0] == "L" and k < 2 else f"{x:.5f}" for k, x in enumerate(figures)]


# By version, the widths of: a name, a coordinate, a component, a term, the scalars with the frame and the epoch, and
# the minutes and the seconds.
WIDTHS = {
    "3.01": (20, 20, 20, 20, (10, 10, 10, 10, 20, 20), (2, 8)),
    "3.00": (20, 14, 14, 14, (7, 7, 7, 7, 14, 14), (2, 8)),
    "1.00": (10, 14, 14, 11, (14, 11, 11, 11, 10, 10), (4, 6)),
}


def dna(records, version="3.01", frame="GDA2020", epoch="01.01.2020"):
    contents = "STN" if isinstance(records[0], Pillar) else "MSR"
    lines = [f"!#=DNA {version} {contents}{'24.12.2026':>14}{frame:>14}{epoch:>14}{len(records):>10}", "* A comment"]
    for record in records:
        lines += dna_lines(record, version)
    return "".join(line.rstrip() + "\n" for line in lines)


def dna_lines(record, version="3.01"):
    name, coordinate, component, term, of_head, (minutes, seconds) = WIDTHS[version]

    def head(type, ignored, *names):
        return type + " *"[ignored] + "".join(f"{one:<{name}}" for one in (*names, "", "", "")[:3])

    def line(one, *names):
        value = f"{packed(one.value) if one.type in PLACE_ANGLES else f'{one.value:.5f}':>14}{'':14}"
        if one.type in ANGLES:
            d, m, s, fraction = _sexagesimal(one.value, seconds - 3)
            value = f"{'':14}{d:>4}{m:>{minutes}}{s}.{fraction}"
        heights = "".join(f"{height:7.3f}" for height in one.heights)
        text = f"{head(one.type, one.ignored, *names)}{value}{one.sigma:9.4f}{heights}"
        return text.ljust({"3.01": 142, "3.00": 118, "1.00": 83}[version]) + f"{one.key:>10}"

    def terms(row):
        return "".join(f"{one:{term}.{term - 7}e}" for one in row)

    if isinstance(record, Pillar):
        figures = "".join(f"{text:>{coordinate}}" for text in _figures(record.type, record.figures))
        return [f"{record.name:<{name}}{record.letters} {record.type}{figures}{record.zone:>3} {record.description}"]
    if isinstance(record, Single):
        return [line(record, *record.stations)]
    if isinstance(record, Round):
        first, *further = record.directions
        return [line(first, *first.stations, len(further)), *(line(one, "", "", one.stations[1]) for one in further)]
    lines = []
    for number, (stations, figures) in enumerate(record.members):
        if number:
            lines.append(head(record.type, record.ignored, *stations))
        else:
            names = (*stations, record.coordinates)[:2]
            words = zip((*record.scalars, record.frame, record.epoch), of_head)
            count = "" if record.type == "G" else len(record.members)
            lines.append(head(record.type, record.ignored, *names, count) + "".join(f"{a:>{b}}" for a, b in words))
        rows = record.covariance[3 * number : 3 * number + 3, 3 * number :]
        for k, text in enumerate(_figures(record.coordinates, figures)):
            lines.append(text.rjust(2 + 3 * name + component) + terms(rows[k, : k + 1]))
        for first in range(3, rows.shape[1], 3):
            lines += [" " * (2 + 3 * name + component) + terms(row[first : first + 3]) for row in rows]
    return lines


def dynaml(records, frame="GDA2020", epoch="01.01.2020"):
    root = f'<DnaXmlFormat type="Combined File" referenceframe="{frame}" epoch="{epoch}">'
    return "\n".join(['<?xml version="1.0"?>', root, *map(_element, records), "</DnaXmlFormat>\n"])


def _tags(**texts):
    return "".join(f"<{tag}>{text}</{tag}>\n" for tag, text in texts.items())


def _value(one):
    value = packed(one.value) if one.type in ANGLES + PLACE_ANGLES else f"{one.value:.5f}"
    heights = dict(zip(("InstHeight", "TargHeight"), one.heights))
    return _tags(Ignore="*" * one.ignored, Value=value, StdDev=one.sigma, MeasurementID=one.key, **heights)


def _stations(names):
    return _tags(**dict(zip(("First", "Second", "Third"), names)))


def _element(record):
    if isinstance(record, Pillar):
        figures = dict(zip(("XAxis", "YAxis", "Height"), _figures(record.type, record.figures)))
        place = _tags(Name=record.name, **figures, HemisphereZone=record.zone)
        parts = {"Constraints": record.letters, "Type": record.type, "StationCoord": place}
        return _tags(DnaStation=_tags(Name=record.name, **parts, Description=record.description))
    if isinstance(record, Single):
        return _tags(DnaMeasurement=_tags(Type=record.type, Epoch="") + _stations(record.stations) + _value(record))
    if isinstance(record, Round):
        first, *further = record.directions
        text = _tags(Type="D", Total=len(further)) + _stations(first.stations) + _value(first)
        text += "".join(_tags(Directions=_tags(Target=one.stations[1]) + _value(one)) for one in further)
        return _tags(DnaMeasurement=text)
    text = _tags(Type=record.type, Ignore="*" * record.ignored, ReferenceFrame=record.frame, Epoch=record.epoch)
    text += _tags(**{f"{letter}scale": scalar for letter, scalar in zip("VPLH", record.scalars)})
    text += _tags(Total=len(record.members)) * (record.type != "G")
    text += _tags(Coords=record.coordinates) * (record.type == "Y")
    own, between = ("Clusterpoint", "PointCovariance") if record.type == "Y" else ("GPSBaseline", "GPSCovariance")
    for number, (stations, figures) in enumerate(record.members):
        rows = record.covariance[3 * number : 3 * number + 3, 3 * number :]
        member = _tags(**dict(zip("XYZ", _figures(record.coordinates, figures))))
        member += _tags(**{f"Sigma{'XYZ'[i]}{'XYZ'[k]}": rows[i, k] for i in range(3) for k in range(i, 3)})
        for first in range(3, rows.shape[1], 3):
            block = {f"m{i + 1}{k + 1}": rows[i, first + k] for i in range(3) for k in range(3)}
            member += _tags(**{between: _tags(**block)})
        text += _stations(stations) + _tags(**{own: member})
    return _tags(DnaMeasurement=text)


def job(folder, stations, measurements, write=dna):
    """The path of a book that includes the two files."""
    names = ("jobstn.xml", "jobmsr.xml") if write is dynaml else ("job.stn", "job.msr")
    for name, records in zip(names, (stations, measurements)):
        (folder / name).write_text(write(records))
    path = folder / "job.yaml"
    path.write_text(f"surface: {{crs: EPSG:7843, refraction: 0}}\ninclude: [{', '.join(names)}]\n")
    return path
