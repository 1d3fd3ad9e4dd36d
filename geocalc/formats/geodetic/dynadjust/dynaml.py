"""Decodes DynaML, DynAdjust's stations and measurements in XML."""

from geocalc.formats.geodetic.dynadjust.entering import survey_from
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
from geocalc.formats.geodetic.dynadjust.values import DnaValue, coordinates_of, key_of
from geocalc.formats.markup import Node, scan
from geocalc.formats.surroundings import Surroundings
from geocalc.model.errors import Source
from geocalc.model.survey import Survey
from geocalc.model.words import counted

_STATIONS = ("First", "Second", "Third")
_SCALARS = ("Vscale", "Pscale", "Lscale", "Hscale")
_TRIANGLE = ("SigmaXX", "SigmaXY", "SigmaYY", "SigmaXZ", "SigmaYZ", "SigmaZZ")
_BLOCK = ("m11", "m12", "m13", "m21", "m22", "m23", "m31", "m32", "m33")
_IDLE = ("Source", "Epoch", "EpochOfObservation")  # where they are not asked for, they change no figure


def read_dynaml(source: Source, surroundings: Surroundings) -> Survey:
    """A file of stations, of measurements, or of both. Raises GeocalcError."""
    return survey_from(source, surroundings, decode_dynaml)


def decode_dynaml(source: Source) -> DnaFile:
    """Each record is decoded as it closes, so that a large file never stands in memory as a tree."""
    file = DnaFile(source, "DynaML")
    stack: list[Node] = []

    def start(tag: str, attributes: dict[str, str], line: int) -> None:
        node = Node(tag.rpartition(":")[2], attributes, line)
        if not stack:
            file.line = line
            file.frame = node.get("referenceframe")
            file.epoch = node.get("epoch")
        elif len(stack) > 1:
            stack[-1].children.append(node)
        stack.append(node)

    def end(_: str) -> None:
        node = stack.pop()
        if len(stack) == 1:
            _decode_record(file, node)

    scan(source, start, lambda piece, _: stack[-1].pieces.append(piece), end)
    return file


class DnaElement:
    """An element whose children are taken one by one, so that those which are left can be named."""

    def __init__(self, file: DnaFile, node: Node) -> None:
        self.file = file
        self.tag = node.tag
        self.line = node.line
        self._left: dict[str, list[Node]] = {}
        for child in node.children:
            self._left.setdefault(child.tag, []).append(child)

    def all(self, tag: str, count: int | None = None) -> list[Node]:
        """The children of this name, of which there must be `count`."""
        found = self._left.pop(tag, [])
        if count is not None and len(found) != count:
            message = f"this <{self.tag}> has {counted(len(found), 'element')} <{tag}>, and should have {count:,}"
            raise self.file.source.error(message, self.line, "Check that none is missing or doubled, and any <Total>.")
        return found

    def __getitem__(self, tag: str) -> DnaValue:
        """The text of the one child of this name; empty if there is none."""
        found = self._left.pop(tag, None) or [Node(tag, {}, self.line)]
        if len(found) > 1:
            raise self.file.source.error(f"this <{self.tag}> has <{tag}> twice", found[1].line, "Remove one.", tag)
        return self.value_of(found[0])

    def value_of(self, child: Node) -> DnaValue:
        """Of a child that holds only text."""
        source = self.file.source
        if child.children:
            message = f"<{child.tag}> holds the element <{child.children[0].tag}>"
            raise source.error(message, child.line, "Check the closing tags.")
        return DnaValue(source, child.line, child.content, f"<{child.tag}>", "that element")

    def finish(self) -> None:
        """Warns of the children that hold something and have not been taken."""
        for tag, children in self._left.items():
            if tag not in _IDLE and any(child.children or child.content for child in children):
                self.file.warn(f"<{tag}> has no meaning in this <{self.tag}>, and is not read.", children[0].line)


def _decode_record(file: DnaFile, node: Node) -> None:
    element = DnaElement(file, node)
    if node.tag == "DnaStation":
        file.stations.append(_station(element))
    elif node.tag == "DnaMeasurement":
        file.measurements.append(_measurement(element))
    else:
        mend = "Only <DnaStation> and <DnaMeasurement> stand here. Check its spelling, and the closing tags."
        raise file.source.error(f"<{node.tag}> is no record of DynaML", node.line, mend, node.tag)
    element.finish()


def _station(element: DnaElement) -> DnaStation:
    name = element["Name"].name()
    constraints = element["Constraints"].constraints()
    type = element["Type"].choice(STATION_TYPES)
    place = DnaElement(element.file, *element.all("StationCoord", 1))
    if place["Name"].text not in ("", name):
        element.file.warn("<StationCoord> has another name than its station, which keeps its own.", place.line)
    coordinates = coordinates_of(type, place["XAxis"], place["YAxis"], place["Height"])
    zone = place["HemisphereZone"].text
    place.finish()
    description = element["Description"].text.replace("\n", " ").replace("\t", " ")
    return DnaStation(name, element.line, constraints, type, coordinates, zone, description)


def _measurement(element: DnaElement) -> DnaMeasurement | DnaSet | DnaCluster:
    type = element["Type"].choice(STATIONS_NAMED)
    cluster_key = element["ClusterID"].text
    if type in CLUSTERS:
        return _cluster(element, type, cluster_key)
    stations = tuple(element[tag].name() for tag in _STATIONS[: STATIONS_NAMED[type]])
    first = _single(element, type, stations, cluster_key)
    return _set(element, first, cluster_key) if type == "D" else first


def _single(element: DnaElement, type: str, stations: tuple[str, ...], cluster_key: str) -> DnaMeasurement:
    value = element["Value"].packed() if KINDS[type].angular else element["Value"].number()
    sigma = element["StdDev"].sigma()
    heights = (element["InstHeight"].number(blank=0.0), element["TargHeight"].number(blank=0.0))
    used = not element["Ignore"].is_ignored()
    key = key_of(element["MeasurementID"].text, cluster_key)
    return DnaMeasurement(type, element.line, stations, value, sigma, heights, used, key)


def _set(element: DnaElement, first: DnaMeasurement, cluster_key: str) -> DnaSet:
    """<Total> counts the directions after the first."""
    directions = [first]
    for node in element.all("Directions", element["Total"].count(0)):
        further = DnaElement(element.file, node)
        direction = _single(further, "D", (first.stations[0], further["Target"].name()), cluster_key)
        directions.append(direction._replace(used=direction.used and first.used))
        further.finish()
    return DnaSet(directions)


def _cluster(element: DnaElement, type: str, cluster_key: str) -> DnaCluster:
    """The members' stations stand beside them, in the same order."""
    total = element["Total"]
    count = 1 if type == "G" and not total.text else total.count(1)
    stated = element["Coords"] if type == "Y" else None
    coordinates = stated.choice(POSITION_TYPES) if stated and stated.text else "XYZ"
    nodes = element.all("Clusterpoint" if type == "Y" else "GPSBaseline", count)
    names = [element.all(tag, count) for tag in _STATIONS[: STATIONS_NAMED[type]]]
    shared_key = element["MeasurementID"].text
    members = []
    for number, (node, *ends) in enumerate(zip(nodes, *names)):
        member = DnaElement(element.file, node)
        stations = tuple(element.value_of(end).name() for end in ends)
        components = coordinates_of(coordinates, member["X"], member["Y"], member["Z"])
        triangle = [member[tag].number() for tag in _TRIANGLE]
        blocks = _blocks(member, "PointCovariance" if type == "Y" else "GPSCovariance", later=count - 1 - number)
        key = key_of(member["MeasurementID"].text or shared_key, cluster_key)
        members.append(DnaMember(ends[0].line, stations, components, triangle, blocks, key))
        member.finish()
    scalars = [element[tag].scalar() for tag in _SCALARS]
    frame, epoch = element["ReferenceFrame"].text, element["Epoch"].text
    used = not element["Ignore"].is_ignored()
    return DnaCluster(type, element.line, coordinates, members, scalars, frame, epoch, used)


def _blocks(member: DnaElement, tag: str, later: int) -> list[float]:
    terms = []
    for node in member.all(tag, later):
        block = DnaElement(member.file, node)
        terms += [block[term].number() for term in _BLOCK]
        block.finish()
    return terms
