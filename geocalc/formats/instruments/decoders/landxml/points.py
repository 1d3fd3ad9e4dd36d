"""The points of a LandXML file: their names, codes and coordinates, and which of them were given."""

import math
import re
from collections import defaultdict

from geocalc.formats.instruments.decoders.landxml.document import LandDocument, properties
from geocalc.formats.instruments.job import NOWHERE, Origin, Place, Station
from geocalc.formats.markup import Node

SAME_PLACE = 0.01  # metres
_CODE_LABELS = ("code", "Code", "attrib1", "terrainCoding", "infraCoding")
_GIVEN_ROLES = ("control point", "user entered point")
_NO_GRID = "Export the job in a map grid."


def name_of(point: Node) -> str:
    """That to which it refers, or its own, or else its description."""
    return plain(point.get("pntRef") or point.get("name") or point.get("desc"))


def plain(name: str) -> str:
    """Leica's exports tell the repeats of a name apart by a suffix."""
    return re.sub(r"(?<=.)@[0-9]+$", "", name)


def labelled_code(features: list[Node]) -> str:
    """The code among the properties of these features; empty if there is none."""
    labels = properties(features)
    return next((labels[label] for label in _CODE_LABELS if labels.get(label)), "")


def _is_result(point: Node) -> bool:
    return point.get("pntSurv") == "sideShot" or point.get("role") == "measured"


class LandPoints:
    """The CgPoints and the GNSS positions, by their full names."""

    def __init__(self, document: LandDocument, surveys: list[Node]) -> None:
        self.document = document
        self.job = document.job
        self.listed: dict[str, Node] = {}
        self.renamed: set[str] = set()
        self.codes: dict[str, str] = {}
        self.given: set[str] = set()  # plain names
        self.marked: set[str] = set()  # the full names of those that the file calls control
        self.oriented_on: set[str] = set()  # first seen as backsights
        self.sighted: defaultdict[str, set[int]] = defaultdict(set)  # by full name: the lines of its set-ups
        for group in document.root.below("CgPoints"):
            self._list_group(group)
        for point in document.hexagon.below("Point"):
            self._add_code(point.get("uniqueID"), point.child("PointCode").get("code"))
            if point.get("class") == "control":
                self.marked.add(point.get("uniqueID"))
        for monument in document.root.below("Monument"):
            self._add_code(monument.get("pntRef"), monument.get("desc") or monument.get("type"))
        for survey in surveys:
            for position in (*survey.below("GPSSetup"), *survey.below("GPSPosition"), *survey.below("GPSVector")):
                self._list_position(position)
        self.given |= {plain(name) for name in self.marked - self.renamed}

    def _list_group(self, group: Node) -> None:
        features = defaultdict(list)  # by name. Those without one are of the whole group
        for feature in group.children:
            if feature.tag == "Feature":
                features[feature.get("name")].append(feature)
        for point in group.children:
            is_member = point.get("pntRef") and not point.content and point.get("name") in ("", point.get("pntRef"))
            if point.tag != "CgPoint" or is_member:
                continue
            self.job.records += 1
            name = self._list(point.get("name") or point.get("oID"), point)
            labelled = labelled_code(features.get(point.get("featureRef"), []))
            self._add_code(name, point.get("code") or point.get("desc") or labelled or group.get("code"))
            if point.get("pntSurv") in ("control", "monument") or point.get("role") in _GIVEN_ROLES:
                self.marked.add(name)

    def _list(self, name: str, point: Node) -> str:
        """Returns its name, which is a new one if it has none, or that of a point which lies elsewhere."""
        earlier = self.listed.get(name)
        if earlier and earlier.content and not math.dist(self.place(earlier)[:2], self.place(point)[:2]) > SAME_PLACE:
            self.job.skip("further records of a point", point.line)
            return name
        if not name or (earlier and earlier.content):
            self.job.warn("a point has no name, or that of another, and gets one such as 12@LINE.", point.line)
            name = f"{name}@{point.line}"
            if name in self.listed:
                name = f"{name}.{len(self.listed)}"
            self.renamed.add(name)
        self.listed[name] = point
        return name

    def _list_position(self, position: Node) -> None:
        point = position.child("TargetPoint")
        name = point.get("pntRef") or point.get("name") or position.get("pntRef") or position.get("stationName")
        if name and point.content:
            self.listed.setdefault(name, point)
            self._add_code(name, point.get("code") or point.get("desc"))
        self.given.add(plain(name))
        self.job.records += 1
        if name in self.listed or plain(name) in self.listed or position.tag == "GPSSetup":
            self.job.skip("GNSS records, of which only the points count", position.line)
        elif position.tag == "GPSVector":
            self.job.lose("GNSS vectors", position.line, "Give baselines under `vectors` in a book.")
        else:
            self.job.lose("GNSS points without grid coordinates", position.line, _NO_GRID)

    def _add_code(self, name: str, code: str) -> None:
        if code:
            self.codes.setdefault(name, code)

    def place(self, point: Node) -> Place:
        """An element's own coordinates, else those of the point that it names."""
        name = point.get("pntRef") or point.get("name")
        listed = self.listed.get(name) or self.listed.get(plain(name), point)
        return self.document.place(point if point.content else listed)

    def code(self, point: Node) -> str:
        """Its own, or else that of the point which it refers to."""
        name = point.get("pntRef") or point.get("name")
        described = point.get("desc") if name else ""  # else the description is its name
        return point.get("code") or self.codes.get(name) or self.codes.get(plain(name)) or described

    def sight(self, point: Node, station: Station, as_backsight: bool) -> None:
        """Note a sight. A point was given if it is first seen as a backsight, or from a station that has no place."""
        name = point.get("pntRef") or point.get("name") or point.get("desc")
        is_first = name not in self.sighted and plain(name) not in self.sighted
        is_result = _is_result(self.listed.get(name, point))
        if is_first and name in self.listed and math.isnan(station.place[0]) and not is_result:
            self.oriented_on.add(plain(name))
        if is_first and as_backsight:
            self.oriented_on.add(plain(name))
        self.sighted[name].add(station.line)
        self.sighted[plain(name)].add(station.line)
        if as_backsight and point.content and name not in self.listed and plain(name) not in self.listed:
            self.listed[name] = point
            self.job.records += 1

    def settle_results(self, stations: set[str | None]) -> None:
        """An export that leaves out most of the points that were shot lists no results, but only given points."""
        shot = {name for name in self.sighted if name == plain(name)} - stations - self.oriented_on
        listed = shot & {plain(name) for name in self.listed}
        if 2 * len(listed) <= len(shot):
            results = {name for name, point in self.listed.items() if _is_result(point)}
            self.oriented_on |= listed - results

    def origin(self, name: str, stations: set[str | None]) -> Origin:
        """Where the coordinates of this point come from."""
        if name in self.given:
            return Origin.KEYED
        if name in stations:
            return Origin.STATION
        return Origin.COMPUTED if name in self.sighted and name not in self.oriented_on else Origin.KEYED

    def stored(self, point: Node, stations: set[str | None]) -> Place:
        """What the collector made of a sight: not the target's given coordinates, nor a mean of several set-ups."""
        name = point.get("pntRef") or point.get("name")
        listed = self.listed.get(name) or self.listed.get(plain(name))
        computed = self.origin(plain(name), stations) == Origin.COMPUTED
        if point.content and (listed is None or computed or listed.content.split() != point.content.split()):
            return self.document.place(point)
        return self.place(point) if computed and len(self.sighted[name]) == 1 else NOWHERE

    def state(self, stations: set[str | None]) -> None:
        """Of the records of one name, control holds; then the one without a suffix, which is Leica's mean."""
        stated = set()
        for full in sorted(self.listed, key=lambda full: (full not in self.marked, full != plain(full))):
            name = full if full in self.renamed else plain(full)
            point = self.listed[full]
            place = self.place(point)
            if name in stated:
                self.job.skip("further records of a point", point.line)
            elif not all(map(math.isnan, place)):
                stated.add(name)
                code = self.codes.get(full) or self.codes.get(name, "")
                self.job.state(name, point.line, place, self.origin(name, stations), code)
            elif name not in self.sighted and name not in stations:
                self.job.lose("points without grid coordinates", point.line, _NO_GRID if point.get("latitude") else "")
