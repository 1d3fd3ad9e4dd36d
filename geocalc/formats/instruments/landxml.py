"""LandXML 1.0 to 1.2: the raw observations under Survey, and the points under CgPoints."""

import math
import re

from geocalc.formats.instruments.fields import Line
from geocalc.formats.instruments.job import NOWHERE, Circle, Job, Origin, Place, Shot, Station
from geocalc.formats.markup import Node, parse
from geocalc.model.units import METRES

_LENGTHS = {  # the unit of the book, and the size of the file's
    "meter": ("m", 1.0),
    "millimeter": ("m", 0.001),
    "centimeter": ("m", 0.01),
    "kilometer": ("m", 1000.0),
    "foot": ("ft", METRES["ft"]),
    "inch": ("ft", METRES["ft"] / 12),
    "ussurveyfoot": ("us-ft", METRES["us-ft"]),
}
_ANGLES = {"radians": "rad", "grads": "gon", "decimal degrees": "deg", "decimal dd.mm.ss": "dms"}
_GIVEN = ("control", "monument")


def decode(job: Job) -> None:
    root = parse(job.source)
    reader = _Reader(job, root)
    for survey in root.below("Survey"):
        for setup in survey.below("InstrumentSetup"):
            reader.set_up(setup)
        reader.walk(survey, "")
    reader.points()


class _Reader:
    def __init__(self, job: Job, root: Node) -> None:
        self.job = job
        units = next(iter(root.child("Units").children), root)
        job.length_unit, self.metres = _LENGTHS[self.unit(units, "linearUnit", "", *_LENGTHS)]
        job.angle_unit = self.angle_unit = _ANGLES[self.unit(units, "angularUnit", "radians", *_ANGLES)]
        self.azimuth_unit = _ANGLES[self.unit(units, "directionUnit", "radians", *_ANGLES)]
        self.listed = {point.get("name"): point for point in root.below("CgPoint") if point.get("name")}
        self.setups: dict[str, tuple[Station, float]] = {}
        self.azimuths: dict[str, Circle] = {}  # by set-up: the sights that have no reading of the circle
        self.backsights: set[str] = set()
        self.computed: set[str] = set()

    def unit(self, units: Node, key: str, default: str, *known: str) -> str:
        word = units.get(key).lower() or default
        if word not in known:
            message = f"{key} cannot be '{word}'" if word else f"the file's Units lack their {key}"
            raise self.job.source.error(message, units.line, f"It is one of: {', '.join(known)}.", units.get(key))
        return word

    def set_up(self, setup: Node) -> None:
        self.job.records += 1
        point = setup.child("InstrumentPoint")
        name = _plain(setup.get("stationName")) or _name(point)
        height = self.line(setup).number(setup.get("instrumentHeight"), self.metres) or 0.0
        place = self.place(point if point.content or point.get("pntRef") else self.listed.get(name, point))
        self.setups[setup.get("id")] = self.job.set_up(name or None, setup.line, place), height

    def walk(self, parent: Node, setup: str) -> None:
        """The set-up's id may stand on a sight, on its group, on the group's backsight, or around them all."""
        for node in parent.children:
            if node.tag == "InstrumentSetup":
                self.walk(node, node.get("id"))
            elif node.tag == "ObservationGroup":
                self.walk(node, node.get("setupID") or node.child("Backsight").get("setupID") or setup)
            elif node.tag in ("Backsight", "RawObservation", "ReducedObservation", "GPSVector", "GPSPosition"):
                self.job.records += 1
                self.record(node, node.get("setupID") or setup)

    def record(self, node: Node, setup: str) -> None:
        job = self.job
        if node.tag == "ReducedObservation":
            job.skip("reduced sights", node.line)
        elif node.tag.startswith("GPS"):
            job.lose("GNSS records", node.line, "Give baselines under `vectors` in a book.")
        elif node.get("status") == "deleted":
            job.skip("deleted", node.line)
        else:
            setup = next(iter(self.setups)) if not setup and len(self.setups) == 1 else setup
            if setup not in self.setups:
                message = f"no InstrumentSetup has the id '{setup}'" if setup else "this sight names no set-up"
                raise job.source.error(message, node.line, "Give it the setupID of its InstrumentSetup.", setup)
            station, height = self.setups[setup]
            if node.tag == "Backsight":
                self.backsight(node, station)
            elif node.get("horizAngle") or not node.get("azimuth"):
                job.shoot(self.shot(node, height), station)
            else:
                if setup not in self.azimuths:
                    self.azimuths[setup] = Circle(orientation=0.0)
                    station.circles.insert(0, self.azimuths[setup])
                azimuth = self.line(node).angle(node.get("azimuth"), self.azimuth_unit)
                self.azimuths[setup].shots.append(self.shot(node, height)._replace(direction=azimuth))

    def backsight(self, node: Node, station: Station) -> None:
        line, point = self.line(node), node.child("BacksightPoint")
        reading, there = line.angle(node.get("circle"), self.angle_unit), self.place(point)
        azimuth = math.atan2(there[1] - station.place[1], there[0] - station.place[0])
        if math.isnan(azimuth) and (stated := line.angle(node.get("azimuth"), self.azimuth_unit)) is not None:
            azimuth = stated
        backsight = Shot(node.line, _name(point), reading) if _name(point) and reading is not None else None
        orientation = None if reading is None or math.isnan(azimuth) else azimuth - reading
        station.circles.append(Circle([], backsight, orientation))
        self.backsights.add(point.get("pntRef"))
        self.job.state(_name(point), node.line, there if point.content else NOWHERE, Origin.STATION)

    def shot(self, node: Node, instrument_height: float) -> Shot:
        line, target = self.line(node), node.child("TargetPoint")
        direction, zenith = (line.angle(node.get(key), self.angle_unit) for key in ("horizAngle", "zenithAngle"))
        slope, horizontal = (line.distance(node.get(key), self.metres) for key in ("slopeDistance", "horizDistance"))
        heights = instrument_height, line.number(node.get("targetHeight"), self.metres) or 0.0
        listed = self.listed.get(target.get("pntRef"))
        computed = bool(target.content) or (listed is not None and listed.get("pntSurv") == "sideShot")
        self.computed.add(target.get("pntRef") if computed else "")
        stored, reverse = self.place(target) if computed else NOWHERE, node.get("directFace") in ("false", "0")
        return Shot(node.line, _name(target), direction, zenith, slope, horizontal, None, *heights, reverse, stored)

    def points(self) -> None:
        job = self.job
        job.records += len(self.listed)
        measured = any(station.shots for station in job.stations)
        for name, point in self.listed.items():
            if not measured or point.get("pntSurv") in _GIVEN or point.get("role") == "control point":
                job.state(_plain(name), point.line, self.place(point))
            elif name in self.backsights:
                job.state(_plain(name), point.line, self.place(point), Origin.STATION)
            elif name not in self.computed:
                job.skip("computed points", point.line)

    def place(self, point: Node) -> Place:
        point = point if point.content else self.listed.get(point.get("pntRef"), point)
        words = point.content.split()
        if len(words) not in (0, 2, 3):
            raise self.line(point).error("a point has north and east, and may have a height", point.content)
        return self.line(point).place([*words, None, None, None][:3], self.metres)

    def line(self, node: Node) -> Line:
        return Line(self.job.source, node.line)


def _name(point: Node) -> str:
    return _plain(point.get("pntRef") or point.get("name") or point.get("desc"))


def _plain(name: str) -> str:
    """Leica's exports tell the repeats of a name apart by a suffix."""
    return re.sub(r"(?<=.)@[0-9]+$", "", name)
