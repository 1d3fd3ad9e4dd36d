"""Trimble JobXML: records that point to one another by ID, always in metres and decimal degrees."""

from geocalc.formats.instruments.fields import Line, place_of
from geocalc.formats.instruments.job import NOWHERE, Circle, Job, Origin, Place, Shot, Station
from geocalc.formats.markup import Node, parse
from geocalc.model.survey import Sigmas

_EMPTY = Node("", {}, 0)
_LINKED = ("TargetRecord", "AtmosphereRecord", "InstrumentRecord")


def decode(job: Job) -> None:
    root = parse(job.source)
    reader = _Reader(job, root)
    records = root.child("FieldBook").children
    job.records, job.length_unit, job.angle_unit = len(records), "m", "dms"
    for tag, read in (("StationRecord", reader.station), ("BackBearingRecord", reader.back_bearing)):
        for record in records:
            if record.tag == tag:
                read(record)
    for record in records:
        reader.read(record)
    if not any(station.shots for station in job.stations) and not job.stated:
        for point in root.child("Reductions").children:
            job.records += 1
            job.state(point.child("Name").content, point.line, reader.place(point.child("Grid")))


class _Reader:
    def __init__(self, job: Job, root: Node) -> None:
        self.job = job
        self.records = {record.get("ID"): record for record in root.child("FieldBook").children if record.get("ID")}
        self.reduced = {point.child("Name").content: point for point in root.child("Reductions").children}
        self.stations: dict[str, Station] = {}
        self.bearings: dict[str, Circle] = {}
        self.circles: dict[tuple[str, str, int], Circle] = {}  # by station, back bearing and round
        self.round = 0

    def read(self, record: Node) -> None:
        if record.tag == "PointRecord":
            self.point(record)
        elif record.tag == "StartRoundRecord":
            self.round += 1
        elif record.tag == "UnitsRecord":
            shown = record.child("AngleUnits").content.lower()
            self.job.angle_unit = "gon" if "gon" in shown or "grad" in shown else "dms"
        elif record.tag not in ("StationRecord", "BackBearingRecord", *_LINKED):
            self.job.skip("notes and settings", record.line)

    def station(self, record: Node) -> None:
        name = record.child("StationName").content
        place = self.place(self.reduced.get(name, _EMPTY).child("Grid"))
        self.stations[record.get("ID")] = self.job.set_up(name or None, record.line, place)
        self.job.sigmas = self.job.sigmas or self.precision(self.linked(record, "InstrumentID"))

    def precision(self, instrument: Node) -> Sigmas | None:
        tags = ("HorizontalAnglePrecision", "VerticalAnglePrecision", "EDMPrecision", "EDMppm")
        direction, zenith, constant, ppm = (max(self.number(instrument, tag) or 0.0, 0.0) for tag in tags)
        if min(direction, constant) < 1e-9:
            return None
        centring = max(self.number(instrument, tag) or 0.0 for tag in ("CenteringError", "BacksightCenteringError"))
        return Sigmas(
            direction=3600 * direction,
            zenith=3600 * max(zenith, direction),
            distance=(1000 * constant, ppm),
            centring=1000 * centring if centring > 1e-9 else None,
        )

    def back_bearing(self, record: Node) -> None:
        name, reading = record.child("BackSight").content, self.angle(record, "Face1HorizontalCircle")
        backsight = Shot(record.line, name, reading) if name and reading is not None else None
        correction = self.angle(record, "OrientationCorrection")
        self.bearings[record.get("ID")] = Circle([], backsight, 0.0 if correction == 0 else None)

    def point(self, record: Node) -> None:
        job, name = self.job, record.child("Name").content
        if record.child("Deleted").content.lower() == "true":
            job.skip("deleted", record.line)
        elif record.child("Circle").tag:
            self.circle(record).shots.append(self.shot(record, record.child("Circle")))
        elif record.child("MTA").tag:
            job.skip("stored means", record.line)
            if station := self.stations.get(record.child("StationID").content):
                station.means.append(self.shot(record, record.child("MTA")))
        elif record.child("Grid").tag and record.child("Classification").content != "Averaged":
            keyed = record.child("Method").content in ("Coordinates", "")
            job.state(name, record.line, self.place(record.child("Grid")), Origin.KEYED if keyed else Origin.STATION)
        elif any(record.child(tag).tag for tag in ("ECEFDeltas", "ECEF", "WGS84")):
            job.lose("GNSS records", record.line, "Give baselines under `vectors` in a book.")
        else:
            job.skip("computed points", record.line)

    def circle(self, record: Node) -> Circle:
        station, bearing = record.child("StationID").content, record.child("BackBearingID").content
        if station not in self.stations:
            raise self.job.source.error("this point's StationID names no station", record.line, "Export the job again.")
        if (station, bearing, self.round) not in self.circles:
            setting = self.bearings.get(bearing, Circle())
            circle = self.circles[station, bearing, self.round] = Circle([], setting.backsight, setting.orientation)
            self.stations[station].circles.append(circle)
        return self.circles[station, bearing, self.round]

    def shot(self, record: Node, values: Node) -> Shot:
        """Its distance is raw: the prism constant and the atmosphere's ppm are applied here, and nowhere else."""
        station, target = self.linked(record, "StationID"), self.linked(record, "TargetID")
        atmosphere, slope = self.linked(station, "AtmosphereID"), self.number(values, "EDMDistance")
        if slope is not None and slope > 0:
            applies = atmosphere.child("ApplyPPMToRawDistances").content.lower() != "false"
            ppm = applies * (self.number(atmosphere, "PPM") or 0.0)
            slope = slope * (1 + 1e-6 * ppm) + (self.number(target, "PrismConstant") or 0.0)
        return Shot(
            record.line,
            record.child("Name").content,
            self.angle(values, "HorizontalCircle"),
            self.angle(values, "VerticalCircle"),
            slope if slope is not None and slope > 1e-6 else None,
            instrument_height=self.number(station, "TheodoliteHeight") or 0.0,
            target_height=self.number(target, "TargetHeight") or 0.0,
            reverse=values.child("Face").content == "Face2",
            stored=self.place(record.child("ComputedGrid")),
        )

    def linked(self, record: Node, tag: str) -> Node:
        link = record.child(tag)
        if link.content and link.content not in self.records:
            message = f"{tag} {link.content} names no record"
            raise self.job.source.error(message, link.line, "Export the job again.", link.content)
        return self.records.get(link.content, _EMPTY)

    def number(self, record: Node, tag: str) -> float | None:
        child = record.child(tag)
        return Line(self.job.source, child.line).number(child.content)

    def angle(self, record: Node, tag: str) -> float | None:
        child = record.child(tag)
        return Line(self.job.source, child.line).angle(child.content, "deg")

    def place(self, grid: Node) -> Place:
        return place_of(*(self.number(grid, tag) for tag in ("North", "East", "Elevation"))) if grid.tag else NOWHERE
