"""LandXML 1.0 to 2.0: the set-ups and sights under Survey."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from geocalc.formats.instruments.decoders.landxml.document import LandDocument
from geocalc.formats.instruments.decoders.landxml.points import LandPoints, labelled_code, name_of, plain
from geocalc.formats.instruments.job import Circle, Job, Offset, Origin, Shot, Station
from geocalc.formats.markup import Node

_READ_ELSEWHERE = """Units Survey CgPoints Monuments HexagonLandXML Equipment TargetSetup InstrumentPoint TargetPoint
    GPSSetup GPSPosition GPSVector"""
_NOTES = """Project Application CoordinateSystem FeatureDictionary Feature FieldNote Amendment SurveyHeader
    SurveyMonument PointResults MaterialTable TextureImageTable"""
_DESIGN = "Alignments Surfaces Parcels PlanFeatures PipeNetworks Roadways GradeModel"
_GROUPS = ("InstrumentSetup", "ObservationGroup", "ControlChecks")
_REDUCED = ("ReducedObservation", "ReducedArcObservation")
_STAFF_READINGS = ("rod", "upperStadia", "lowerStadia")
_NOT_APPLIED = {  # by element: the attributes that are harmless only while they are zero
    "InstrumentDetails": ("horizCollimation", "vertCollimation", "edmVertOffset"),
    "Corrections": ("prismEccentricity",),
}


class LandSight(NamedTuple):
    """A sight or a backsight, with what it inherits from the elements around it."""

    node: Node
    setup: str = ""
    target_setup: str = ""
    set: str = ""
    deleted: bool = False

    def within(self, node: Node) -> "LandSight":
        """The set-up's id may stand on a sight, on its group, on the group's backsight, or around them all."""
        own_id = node.get("id") if node.tag == "InstrumentSetup" else ""
        return LandSight(
            node,
            setup=own_id or node.get("setupID") or node.child("Backsight").get("setupID") or self.setup,
            target_setup=node.get("targetSetupID") or self.target_setup,
            set=node.get("setID") or self.set,
            deleted=self.deleted or node.get("status") == "deleted",
        )


@dataclass
class LandSetup:
    node: Node
    station: Station
    circle: Circle  # the one in hand
    sets: dict[str, Circle] = field(default_factory=dict)  # since the last backsight, by their setID
    azimuths: Circle = field(default_factory=lambda: Circle(orientation=0.0))  # the sights without a circle reading
    unoriented: list[tuple[Circle, Circle]] = field(default_factory=list)  # each further set, and the circle before


def decode(job: Job) -> None:
    """Fills the job from its points and surveys."""
    document = LandDocument(job)
    surveys = _surveys(document.root)
    for child in document.root.children:
        _pass_over(job, child)
    if not document.by_leica:  # whose instruments apply these themselves
        _check_equipment(document)
    points = LandPoints(document, surveys)
    readers = [_SurveyReader(document, points, survey) for survey in surveys]
    stations = {station.name for station in job.stations}
    for reader in readers:
        reader.note_sights()
    points.settle_results(stations)
    for reader in readers:
        reader.read(stations)
    points.state(stations)


def _surveys(root: Node) -> list[Node]:
    """As one, since a sight may name a set-up of another. But they stay apart if each counts its set-ups afresh."""
    surveys = [child for child in root.children if child.tag == "Survey"]
    ids = [setup.get("id") for survey in surveys for setup in survey.below("InstrumentSetup")]
    if len(set(ids)) < len(ids):
        return surveys
    whole = Node("Survey", {}, root.line)
    whole.children = [child for survey in surveys for child in survey.children]
    return [whole]


def _pass_over(job: Job, node: Node) -> None:
    if node.tag in _READ_ELSEWHERE.split():
        return
    job.records += 1
    if node.tag in _NOTES.split():
        job.skip("notes and settings", node.line)
    elif node.tag in _DESIGN.split():
        job.skip(node.tag, node.line)
    else:
        job.unknown(node.tag, node.line)


def _check_equipment(document: LandDocument) -> None:
    for tag, keys in _NOT_APPLIED.items():
        for node in document.root.below(tag):
            for key in keys:
                if document.line(node).number(node.get(key)):
                    document.job.warn(f"{key} is not applied: the readings are taken as corrected.", node.line)


class _SurveyReader:
    def __init__(self, document: LandDocument, points: LandPoints, survey: Node) -> None:
        self.document = document
        self.job = document.job
        self.points = points
        self.setups: dict[str, LandSetup] = {}
        self.deleted: set[str] = set()
        self.targets = {node.get("id"): node for node in survey.below("TargetSetup")}
        self.records: list[LandSight] = []
        for node in survey.below("InstrumentSetup"):
            self.set_up(node)
        self.walk(LandSight(survey))
        self.records = self.without_derived()

    def set_up(self, node: Node) -> None:
        self.job.records += 1
        if node.get("status") == "deleted":
            self.deleted.add(node.get("id"))
            self.job.skip("deleted", node.line)
            return
        point = node.child("InstrumentPoint")
        if not point.content and not point.get("pntRef"):
            point = Node("InstrumentPoint", {"name": node.get("stationName")} | point.attributes, node.line)
        is_listed = point.get("pntRef") in self.points.listed
        name = name_of(point) if is_listed else plain(node.get("stationName")) or name_of(point)
        station = self.job.set_up(name or None, node.line, self.points.place(point), self.points.code(point))
        self.setups[node.get("id")] = LandSetup(node, station, station.circles[0])

    def walk(self, parent: LandSight) -> None:
        """Gathers the records that count."""
        for node in parent.node.children:
            if node.tag in _GROUPS:
                self.walk(parent.within(node))
            elif node.tag in ("Backsight", "RawObservation", *_REDUCED):
                self.job.records += 1
                self.gather(parent.within(node))
            else:
                _pass_over(self.job, node)

    def gather(self, record: LandSight) -> None:
        node = record.node
        if not record.setup and len(self.setups) == 1 and not self.deleted:
            record = record._replace(setup=next(iter(self.setups)))
        if record.deleted or record.setup in self.deleted:
            self.job.skip("deleted", node.line)
        elif node.get("unused") in ("true", "1"):
            self.job.skip("marked unused", node.line)
        elif not node.attributes and not node.children:
            self.job.skip("empty records", node.line)
        elif record.setup not in self.setups:
            self.job.lose("sights without a set-up", node.line, "Give them the setupID of their InstrumentSetup.")
        elif any(node.get(key) for key in _STAFF_READINGS) and not node.get("slopeDistance"):
            self.job.lose("staff readings", node.line, "Give them under `levelling` in a book.")
        else:
            self.records.append(record)

    def without_derived(self) -> list[LandSight]:
        """Reduced sights count only where raw ones are absent, and only if a point would else have no coordinates."""
        raw = {self.ends(record) for record in self.records if record.node.tag == "RawObservation"}
        alone = [record for record in self.records if record.node.tag in _REDUCED and self.ends(record) not in raw]
        placed = {setup.station.name for setup in self.setups.values() if not math.isnan(setup.station.place[0])}
        targets = [self.target(record) for record in alone]
        needed = any(name_of(point) not in placed and math.isnan(self.points.place(point)[0]) for point in targets)
        kept = []
        for record in self.records:
            if record.node.tag not in _REDUCED:
                kept.append(record)
            elif self.ends(record) in raw:
                self.job.skip("reduced sights", record.node.line)
            elif not needed:
                advice = "Their points are listed with the file's own coordinates."
                self.job.lose("reduced sights, which are results and no readings", record.node.line, advice)
            elif record.node.tag == "ReducedArcObservation":
                self.job.lose("arcs", record.node.line)
            else:
                kept.append(record)
        return kept

    def ends(self, record: LandSight) -> tuple[str | None, str]:
        return self.setups[record.setup].station.name, name_of(self.target(record))

    def target(self, record: LandSight) -> Node:
        """The point's element in the sight, else in its target's set-up, which may be an instrument's."""
        for parent in (record.node, self.targets.get(record.target_setup, record.node)):
            for point in (parent.child("TargetPoint"), parent.child("BacksightPoint")):
                if name_of(point) or point.content:
                    return point
        other = self.setups.get(record.target_setup)
        return Node("TargetPoint", {"name": other.station.name or ""} if other else {}, record.node.line)

    def note_sights(self) -> None:
        for record in self.records:
            as_backsight = record.node.tag == "Backsight" or record.node.get("purpose") in ("backsight", "resection")
            self.points.sight(self.target(record), self.setups[record.setup].station, as_backsight)

    def read(self, stations: set[str | None]) -> None:
        for record in self.records:
            if record.node.tag == "Backsight":
                self.backsight(record)
            else:
                self.shoot(record, stations)
        for setup in self.setups.values():
            self.join_lone_sets(setup)
            self.orient(setup)
            if setup.azimuths.shots:
                setup.station.circles.append(setup.azimuths)

    def backsight(self, record: LandSight) -> None:
        node = record.node
        point = self.target(record)
        setup = self.setups[record.setup]
        station = setup.station
        if self.document.by_leica:  # one orientation holds for a set-up, however many backsights went into it
            return
        reading = self.document.angle(node, "circle")
        stated = self.document.azimuth(node, "azimuth")
        north, east, _ = self.points.place(point)
        computed = math.atan2(east - station.place[1], north - station.place[0])
        azimuth = stated if math.isnan(computed) else computed
        setup.circle = Circle()
        setup.sets = {}
        station.circles.append(setup.circle)
        if reading is not None and name_of(point):
            setup.circle.backsight = Shot(line=node.line, target=name_of(point), direction=reading)
        if reading is not None and azimuth is not None:
            setup.circle.orientation = azimuth - reading
        elif stated is not None and station.name:
            self.job.azimuths[station.name, name_of(point)] = stated

    def shoot(self, record: LandSight, stations: set[str | None]) -> None:
        node = record.node
        setup = self.setups[record.setup]
        shot = self.shot(record, stations)
        if shot.target not in self.points.listed:
            self.job.state(shot.target, shot.line, shot.stored, Origin.COMPUTED)
        if shot.direction is None and node.get("azimuth"):
            setup.azimuths.shots.append(shot._replace(direction=self.document.azimuth(node, "azimuth")))
            return
        circle = self.circle(setup, record.set)
        circle.shots.append(shot)
        in_face_one = not shot.reverse and math.sin(shot.zenith or 0.0) >= 0
        if node.get("purpose") == "backsight" and not circle.backsight and shot.direction is not None and in_face_one:
            circle.backsight = Shot(line=shot.line, target=shot.target, direction=shot.direction)

    def circle(self, setup: LandSetup, set_id: str) -> Circle:
        """Sets with different ids need not share their orientation."""
        if set_id and set_id not in setup.sets:
            if setup.circle.shots and not self.document.by_leica:
                setup.station.circles.append(Circle())
                setup.unoriented.append((setup.station.circles[-1], setup.circle))
                setup.circle = setup.station.circles[-1]
            setup.sets[set_id] = setup.circle
        setup.circle = setup.sets.get(set_id, setup.circle)
        return setup.circle

    def join_lone_sets(self, setup: LandSetup) -> None:
        """A set that has no target in common with another, and no given one, can only go on from the set before."""
        circles: Counter[str] = Counter()  # for each target, the number of circles that have it
        for circle in setup.station.circles:
            circles.update({shot.target for shot in (circle.backsight, *circle.shots) if shot})
        for circle, before in reversed(setup.unoriented):
            if not any(circles[shot.target] > 1 or shot.target in self.points.given for shot in circle.shots):
                text = "a set has no backsight of its own, and is taken to share the circle of the set before."
                self.job.warn(text, circle.shots[0].line)
                before.shots += circle.shots
                circle.shots = []

    def orient(self, setup: LandSetup) -> None:
        """By the set-up's own record, where neither a backsight nor stored coordinates say more."""
        circle = next((circle for circle in setup.station.circles if circle.shots), None)
        if not circle or circle.orientation is not None or any(not math.isnan(s.stored[0]) for s in circle.shots):
            return
        azimuth = self.document.azimuth(setup.node, "orientationAzimuth")
        if self.document.by_leica:  # its readings are oriented already
            circle.orientation = 0.0
        elif azimuth is not None:
            circle.orientation = azimuth - (self.document.azimuth(setup.node, "circleAzimuth") or 0.0)

    def shot(self, record: LandSight, stations: set[str | None]) -> Shot:
        document = self.document
        node = record.node
        point = self.target(record)
        zenith = document.angle(node, "zenithAngle")
        slope = document.distance(node, "slopeDistance")
        offsets = node.child("OffsetVals")
        return Shot(
            line=node.line,
            target=name_of(point),
            direction=document.angle(node, "horizAngle"),
            zenith=zenith,
            slope=slope and slope * (1 + 1e-6 * document.ppm(node, record.setup)),
            horizontal=document.distance(node, "horizDistance"),
            rise=document.length(node, "vertDistance") if zenith is None else None,
            instrument_height=document.length(self.setups[record.setup].node, "instrumentHeight") or 0.0,
            target_height=self.target_height(record),
            reverse=node.get("directFace") in ("false", "0"),
            stored=self.points.stored(point, stations),
            code=self.points.code(point) or labelled_code(node.children),
            offset=Offset(
                along=document.length(offsets, "offsetInOut") or 0.0,
                across=document.length(offsets, "offsetLeftRight") or 0.0,
                up=document.length(offsets, "offsetUpDown") or 0.0,
            ),
        )

    def target_height(self, record: LandSight) -> float:
        if record.node.get("targetHeight") or not record.target_setup:
            return self.document.length(record.node, "targetHeight") or 0.0
        if record.target_setup in self.targets:
            return self.document.length(self.targets[record.target_setup], "targetHeight") or 0.0
        if record.target_setup in self.setups:
            return self.document.length(self.setups[record.target_setup].node, "instrumentHeight") or 0.0
        self.job.warn("a targetSetupID names no set-up, so the target's height is taken as 0.", record.node.line)
        return 0.0
