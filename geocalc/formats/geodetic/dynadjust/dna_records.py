"""The records of a DNA file, each from its one line or several."""

import re
from collections.abc import Iterator

from geocalc.formats.geodetic.dynadjust.columns import DnaLine
from geocalc.formats.geodetic.dynadjust.records import (
    CLUSTERS,
    KINDS,
    POSITION_TYPES,
    STATION_TYPES,
    STATIONS_NAMED,
    DnaCluster,
    DnaFile,
    DnaMeasurement,
    DnaMember,
    DnaSet,
    DnaStation,
)
from geocalc.formats.geodetic.dynadjust.values import coordinates_of, degrees_of, key_of
from geocalc.model.kinds import GEOGRAPHIC, SPATIAL

_STATIONS = ("first", "second", "third")
_ANGLE = ("degrees", "minutes", "seconds")
_KEYS = ("key", "cluster key")
_AFTER_VALUE = ("sigma", "instrument height", "target height", "day", *_KEYS)
_SCALARS = ("V", "P", "L", "H")
_OF_CLUSTER = ("count", *_SCALARS, "frame", "epoch")
_TERMS = ("term 1", "term 2", "term 3")
_COPY_AGAIN = "Copy or export it again."


class DnaDecoder:
    def __init__(self, file: DnaFile, lines: Iterator[DnaLine], unended: int) -> None:
        """`lines` gives those not yet read, without comments. `unended` numbers what follows the last line end."""
        self.file = file
        self._lines = lines
        self._unended = unended

    def station(self, line: DnaLine) -> DnaStation:
        """From its one line."""
        self._require_whole(line, "zone" if line.words("coordinates").upper() == "UTM" else "z")
        name = line["name"].name()
        constraints = line["constraints"].constraints()
        type = line["coordinates"].choice(STATION_TYPES)
        coordinates = coordinates_of(type, line["x"], line["y"], line["z"])
        line.require_only("name", "constraints", "coordinates", "x", "y", "z", "zone", "description")
        return DnaStation(
            name, line.number, constraints, type, coordinates, line.words("zone"), line.words("description")
        )

    def measurement(self, line: DnaLine) -> DnaMeasurement | DnaSet | DnaCluster:
        """That which begins on this line."""
        if not line.words("type") or (line.words("type") == "D" and not line.words("first") and line.words("target")):
            mend = "Check the count of the set or the cluster above it, or give it its type and its station."
            raise line.error("this line belongs to no measurement", mend)
        type = line["type"].choice(STATIONS_NAMED)
        if type in CLUSTERS:
            return self._cluster(line, type)
        if type == "D":
            return self._set(line)
        names = _STATIONS[: STATIONS_NAMED[type]]
        self._require_whole(line, "target height" if KINDS[type] in SPATIAL else "sigma")
        return _single(line, type, tuple(line[name].name() for name in names), names)

    def _set(self, head: DnaLine) -> DnaSet:
        """The first line has the first direction, and counts the further ones."""
        self._require_whole(head, "sigma")
        station = head["first"].name()
        first = _single(head, "D", (station, head["second"].name()), ("first", "second", "count"))
        directions = [first]
        for _ in range(head["count"].count(0)):
            line = self._next(head, "set", "sigma")
            if line.words("type").upper() not in ("D", "") or line.words("second"):
                message = f"the set of line {head.number} has fewer further directions than its count"
                raise line.error(message, f"Mend its count of {head.words('count')}, or add the directions.")
            if line.words("first") not in ("", station):
                raise line["first"].error(f"nothing, or the set's station {station},")
            direction = _single(line, "D", (station, line["target"].name()), ("first", "target"))
            directions.append(direction._replace(used=direction.used and first.used))
        return DnaSet(directions)

    def _cluster(self, first: DnaLine, type: str) -> DnaCluster:
        """The first head speaks for all members."""
        self._require_whole(first, "epoch")
        count = 1 if type == "G" else first["count"].count(1)
        if type == "G" and first.words("count") not in ("", "1"):
            raise first["count"].error("nothing, or make this a cluster X with its count")
        coordinates = first["position"].choice(POSITION_TYPES) if type == "Y" and first.words("position") else "XYZ"
        scalars = [first[name].scalar() for name in _SCALARS]
        used = not first["ignore"].is_ignored()
        members = []
        for number in range(count):
            head = self._later_head(first, type) if number else first
            members.append(self._member(first, head, type, coordinates, later=count - 1 - number))
        frame, epoch = first.words("frame"), first.words("epoch")
        return DnaCluster(type, first.number, coordinates, members, scalars, frame, epoch, used)

    def _later_head(self, first: DnaLine, type: str) -> DnaLine:
        head = self._next(first, "cluster", "epoch")
        if head.words("type").upper() != type:
            message = f"the cluster of line {first.number} should have its next member here"
            raise head.error(message, f"Check its count of {first.words('count')}, and its lines of covariances.")
        for field in (*_OF_CLUSTER, "position") if type == "Y" else _OF_CLUSTER:
            if head.words(field) not in ("", first.words(field)):
                raise head[field].error(f"nothing, since line {first.number} holds for the whole cluster,")
        if head["ignore"].is_ignored() and not first["ignore"].is_ignored():
            self.file.warn("this member is used: only a * on its first line ignores a cluster.", head.number)
        return head

    def _member(self, first: DnaLine, head: DnaLine, type: str, coordinates: str, later: int) -> DnaMember:
        """A head, three lines of components with the lower triangle, and three lines for each later member."""
        stations = tuple(head[name].name() for name in _STATIONS[: STATIONS_NAMED[type]])
        head.require_only("type", "ignore", "first", "second", *_OF_CLUSTER, "head key", "head cluster key")
        rows = [self._figures(first, "component", *_TERMS[:size]) for size in (1, 2, 3)]
        components = coordinates_of(coordinates, *(row["component"] for row in rows))
        triangle = [row[term].number() for size, row in enumerate(rows, 1) for term in _TERMS[:size]]
        blocks = []
        for _ in range(3 * later):
            row = self._figures(first, *_TERMS)
            blocks += [row[term].number() for term in _TERMS]
        key = rows[0].words("key") or head.words("head key")
        cluster_key = rows[0].words("cluster key") or first.words("head cluster key")
        return DnaMember(head.number, stations, components, triangle, blocks, key_of(key, cluster_key))

    def _figures(self, first: DnaLine, *fields: str) -> DnaLine:
        """The next line, which has these fields."""
        noun = "vector" if first.words("type").upper() == "G" else "cluster"
        line = self._next(first, noun, fields[-1])
        if line.words("type"):
            message = f"the {noun} of line {first.number} lacks a line of figures here"
            raise line.error(message, "Each member has three lines, and three more for each later member.")
        line.require_only(*fields, *_KEYS)
        return line

    def _next(self, head: DnaLine, noun: str, last_field: str) -> DnaLine:
        """A further line of the record that begins with this head."""
        line = next(self._lines, None)
        if line is None:
            raise head.error(f"the file ends within this {noun}", f"{_COPY_AGAIN} If it is whole, check the count.")
        self._require_whole(line, last_field)
        return line

    def _require_whole(self, line: DnaLine, last_field: str) -> None:
        """A line without a line end must fill the columns of its last figure or key, or digits may have been lost."""
        if line.number != self._unended:
            return
        keys = [] if last_field in ("z", "zone") else [key for key in _KEYS if line.words(key)]
        if not all(map(line.fills, [last_field, *keys])):
            mend = f"{_COPY_AGAIN} If the line is whole, add a line end after it."
            raise line.error("the file seems to be cut off in this line", mend)
        self.file.warn("this line has no line end, so the file may be cut off.", line.number)


def _single(line: DnaLine, type: str, stations: tuple[str, ...], names: tuple[str, ...]) -> DnaMeasurement:
    """`names` are the fields between the mark and the value that this line may fill."""
    kind = KINDS[type]
    fields: tuple[str, ...] = ("value",)
    if not kind.angular:
        value = line["value"].number()
    elif kind in GEOGRAPHIC and not line.words("minutes"):  # DynAdjust packs these into the columns of a length
        value = line["value"].packed()
    else:
        fields = _ANGLE
        value = _angle(line)
    line.require_only("type", "ignore", *names, *fields, *_AFTER_VALUE)
    sigma = line["sigma"].sigma()
    heights = (line["instrument height"].number(blank=0.0), line["target height"].number(blank=0.0))
    used = not line["ignore"].is_ignored()
    key = key_of(line.words("key"), line.words("cluster key"))
    return DnaMeasurement(type, line.number, stations, value, sigma, heights, used, key)


def _angle(line: DnaLine) -> float:
    """In decimal degrees. Rounding may have left 60 seconds."""
    degrees = re.fullmatch("([-+]?) *([0-9]+)", line.words("degrees"))
    if not degrees:
        raise line["degrees"].error("a whole number, with the angle's sign,")
    minutes = line["minutes"].count(0)
    if minutes >= 60:
        raise line["minutes"].error("a whole number below 60")
    seconds = line["seconds"].number()
    if not 0 <= seconds <= 60:
        raise line["seconds"].error("a number from 0 to 60")
    return degrees_of(degrees[1], int(degrees[2]), minutes, seconds)
