"""Trimble JobXML: set-ups and sights, in records that point to one another by ID."""

import math
from typing import NamedTuple

from geocalc.formats.instruments.decoders.jobxml.document import EMPTY, JobDocument, has, is_true, text
from geocalc.formats.instruments.decoders.jobxml.points import STORED_ONLY, JobPoints, code_of, is_sight
from geocalc.formats.instruments.job import Circle, Collimation, Job, Offset, Shot, Station
from geocalc.formats.instruments.shots import ANGLES_APART
from geocalc.formats.markup import Node
from geocalc.model.angles import signed

_LINKS = {"StationID": "StationRecord", "BackBearingID": "BackBearingRecord", "TargetID": "TargetRecord"}
_READ_THROUGH_LINKS = (*_LINKS.values(), "AtmosphereRecord", "InstrumentRecord")
_HARMLESS = {  # the names of records, without the "Record" that most end in
    "notes and settings": """Note Units Corrections FeatureCoding JobProperties TimeZone LinkedFiles ActiveMapFiles
        ExportedFilesList DefinitionFiles ImportDataBegin ImportDataEnd InstrumentTiltCompensatorStatus Camera Image
        MediaFile CoordinateSystem Ellipsoid Projection Datum HorizontalAdjustment VerticalAdjustment CalibrationPoint
        LocalTransformation DisplacementModels KinematicTransformations ReferenceFrameTransformations GPSEquipment
        Antenna RoverSurveyOptions BaseSurveyOptions SurveyEvent ContinuousParameters Initialisation Reference
        PostProcess NTRIPDataSource TiltSensorCalibration IMUCenteringAlignment MagnetometerCalibration StartRounds
        EndRounds EndRound LevelLoopOpen LevelLoopClose LevelTestResults TunnelSettings""",
    "lines and computations": """Line Arc Polyline Area ComputeArea SubdivideArea ComputeAzimuth ComputeAngle
        ComputeDistance ComputeVolume Inverse CogoTransformation TraverseDefinition TraverseAdjustment TraverseClosure
        StationResiduals RoundsMeanTurnedAngleResiduals TunnelCrossSection TunnelSetoutPoints""",
}
_HARMLESS_KINDS = {name: kind for kind, names in _HARMLESS.items() for name in names.split()}
_OFFSETS = ("DistanceOffset", "AngleOffset", "CircularObject", "DualPrismOffset", "RemoteObject")
NEAR = 0.01  # metres by which an offset may end beside its stored point
GRID_SCALE = 5e-4  # and further, for each metre


class JobSight(NamedTuple):
    """A point's record, with the records that it links to."""

    record: Node
    station: Node
    bearing: Node
    target: Node
    round: int

    @property
    def is_mean(self) -> bool:
        """Whether the collector computed it from other sights."""
        return has(self.record, "MTA") or text(self.record, "Method").startswith(("MatchedPair", "MeanTurnedAngle"))

    @property
    def ends(self) -> tuple[Node, str]:
        """Its station's record, and its target's name."""
        return self.station, text(self.record, "Name")


def decode(job: Job) -> None:
    """Fills the job from its records."""
    book = JobDocument(job)
    job.records = len(book.records)
    book.read_units()
    book.check_settings()
    applied = [text(record, "ApplyEarthCurvatureCorrection").lower() for record in book.all("AtmosphereRecord")]
    job.curvature = {"false": False, "true": True}.get(applied[-1]) if applied else None
    points = JobPoints(book)
    points.state()
    setups = _JobSetups(book, points)
    sights = _sights(book, points)
    uses = _uses(book, sights)
    read_singly = {sight.ends for sight in sights if not sight.is_mean}
    for sight in sights:
        use = uses.get(sight.record, "")
        if sight.station not in setups.stations:
            job.skip("deleted", sight.record.line)
        elif use == "NotUsed":
            job.skip("marked unused", sight.record.line)
        elif sight.is_mean and sight.ends in read_singly:
            job.skip("stored means", sight.record.line)
            setups.stations[sight.station].means.append(setups.shot(sight))
        else:
            setups.shoot(sight, use)


def _sights(book: JobDocument, points: JobPoints) -> list[JobSight]:
    """Goes through the records, and accounts for all that are no sights."""
    job = book.job
    sights = []
    latest: dict[str, Node] = {}
    rounds = 0
    for record in book.records:
        if record.tag == "StationRecord":
            latest.pop("BackBearingRecord", None)
        latest[record.tag] = record
        if is_true(record, "Deleted"):
            job.skip("deleted", record.line)
        elif record.tag == "StartRoundRecord":
            rounds += 1
        elif record.tag != "PointRecord":
            _pass_over(job, record)
        elif text(record, "Method") == "AzimuthOnly":
            _keyed_azimuth(book, record)
        elif not is_sight(record):
            points.account_for(record)
        else:
            station, bearing, target = (_linked(book, record, link, latest) for link in _LINKS)
            if station is None or station is EMPTY or target is None:
                job.lose("sights whose station or target record is missing", record.line, STORED_ONLY)
            else:
                sights.append(
                    JobSight(record=record, station=station, bearing=bearing or EMPTY, target=target, round=rounds)
                )
    return sights


def _pass_over(job: Job, record: Node) -> None:
    if kind := _HARMLESS_KINDS.get(record.tag.removesuffix("Record")):
        job.skip(kind, record.line)
    elif record.tag not in _READ_THROUGH_LINKS:
        job.unknown(record.tag.removesuffix("Record"), record.line)


def _linked(book: JobDocument, record: Node, link: str, latest: dict[str, Node]) -> Node | None:
    """None if the link leads nowhere. Without a link, the latest record of that kind holds."""
    if not text(record, link):
        return latest.get(_LINKS[link], EMPTY)
    found = book.by_id.get(text(record, link), EMPTY)
    return found if found.tag == _LINKS[link] else None


def _keyed_azimuth(book: JobDocument, record: Node) -> None:
    """One that is not a grid azimuth counts through the orientation that the collector made of it."""
    azimuth = book.angle(record, "Azimuth")
    if azimuth is not None and text(record, "AzimuthType") in ("", "Grid"):
        book.job.azimuths[text(record, "SourcePoint"), text(record, "Name")] = azimuth


def _uses(book: JobDocument, sights: list[JobSight]) -> dict[Node, str]:
    """For the records that were switched off in a set-up or a mean: NotUsed, HorizontalOnly or VerticalOnly."""
    by_id = {}
    for residual in (residual for record in book.all("StationResiduals") for residual in record.children):
        by_id[text(residual, "ObservationID")] = text(residual, "ObservationUsedInSolutionFor")
    for record in book.all("PointRecord"):
        for residual in record.child("AverageResiduals").children:
            if text(residual, "IncludedInAverageComputation") == "false" and not is_true(record, "Deleted"):
                by_id.setdefault(text(residual, "ObservationID"), "NotUsed")
    by_id.pop("", None)
    of_means = {sight.ends: by_id.get(sight.record.get("ID"), "") for sight in sights if sight.is_mean}
    return {sight.record: by_id.get(sight.record.get("ID")) or of_means.get(sight.ends, "") for sight in sights}


class _JobSetups:
    def __init__(self, book: JobDocument, points: JobPoints) -> None:
        self.book = book
        self.job = book.job
        self.stations: dict[Node, Station] = {}
        self.circles: dict[tuple[Node, Node, int], Circle] = {}  # by station, back bearing and round
        scale = book.scale()
        for record in book.all("StationRecord"):
            if not is_true(record, "Deleted"):
                self.set_up(record, points, scale)

    def set_up(self, record: Node, points: JobPoints, scale: float | None) -> None:
        name = text(record, "StationName")
        station = self.job.set_up(name or None, record.line, points.place(name))
        if scale is not None:
            station.scale = scale * (self.book.number(record, "ScaleFactor") or 1.0)
        self.stations[record] = station
        instrument = self.book.by_id.get(text(record, "InstrumentID"), EMPTY)
        self.job.sigmas = self.job.sigmas or self.book.precision(instrument)

    def shoot(self, sight: JobSight, use: str) -> None:
        shot = self.shot(sight)
        if has(sight.record, *_OFFSETS) and not _reaches_stored(shot, self.stations[sight.station]):
            self.job.lose("offsets that do not lead to their stored points", shot.line, STORED_ONLY)
            return
        if use == "VerticalOnly":
            shot = shot._replace(direction=None, slope=None)
        elif use == "HorizontalOnly" or (self.lacks_height(sight) and math.isnan(shot.stored[2])):
            shot = _in_plan(shot)
        self.circle(sight).shots.append(shot)

    def lacks_height(self, sight: JobSight) -> bool:
        """A height that was left empty is unknown, and the collector then computes in plan alone."""
        heights = (sight.station.child("TheodoliteHeight"), sight.target.child("TargetHeight"))
        return any(height.tag and not height.content for height in heights)

    def circle(self, sight: JobSight) -> Circle:
        key = (sight.station, sight.bearing, sight.round)
        if key not in self.circles:
            name = text(sight.bearing, "BackSight")
            reading, _ = self.backsight_reading(sight.bearing)
            backsight = (
                Shot(line=sight.bearing.line, target=name, direction=reading) if name and reading is not None else None
            )
            orientation = self.book.angle(sight.bearing, "OrientationCorrection")
            self.circles[key] = Circle([], backsight, orientation)
            self.stations[sight.station].circles.append(self.circles[key])
        return self.circles[key]

    def backsight_reading(self, bearing: Node) -> tuple[float | None, Collimation]:
        """The mean of its faces, and half their difference: the collector orients each face on its own reading."""
        first = self.book.angle(bearing, "Face1HorizontalCircle")
        second = self.book.angle(bearing, "Face2HorizontalCircle")
        if second is None:
            return first, Collimation()
        if first is None:
            return (second + math.pi) % math.tau, Collimation()
        half = signed(second + math.pi - first) / 2
        if abs(half) > ANGLES_APART:
            return first, Collimation()
        return first + half, Collimation(horizontal=half)

    def shot(self, sight: JobSight) -> Shot:
        book = self.book
        record = sight.record
        readings, offset = self.readings(record)
        direction = book.angle(readings, "HorizontalCircle")
        backsight, collimation = self.backsight_reading(sight.bearing)
        if readings.tag == "MTA":  # an angle, turned from the backsight
            direction = None if direction is None or backsight is None else direction + backsight
        return Shot(
            line=record.line,
            target=text(record, "Name"),
            direction=direction,
            zenith=book.angle(readings, "VerticalCircle"),
            slope=self.corrected(book.number(readings, "EDMDistance"), sight),
            instrument_height=book.number(sight.station, "TheodoliteHeight") or 0.0,
            target_height=book.number(sight.target, "TargetHeight") or 0.0,
            reverse=text(readings, "Face") == "Face2",
            stored=book.place(record.child("ComputedGrid")),
            code=code_of(record),
            offset=offset,
            collimation=Collimation() if sight.is_mean else collimation,
        )

    def readings(self, record: Node) -> tuple[Node, Offset]:
        """Whatever the method of an offset, `Circle` holds the readings that lead to the point itself.

        Only where it is absent, or repeats the readings to the prism, is a distance offset still to be applied.
        """
        circle = record.child("MTA" if has(record, "MTA") else "Circle")
        entered = record.child("DistanceOffset")
        to_prism = entered.child("RawObservation")
        tags = ("HorizontalCircle", "VerticalCircle", "EDMDistance")
        repeats = to_prism.tag and all(text(circle, tag) == text(to_prism, tag) for tag in tags)
        if circle.tag and not repeats:
            return circle, Offset()
        if distance := self.book.number(entered, "Distance"):  # older files have one distance and its direction
            along = {"Out": distance, "In": -distance}.get(text(entered, "Direction"), 0.0)
            across = {"Right": distance, "Left": -distance}.get(text(entered, "Direction"), 0.0)
            return to_prism, Offset(along, across)
        parts = ("InOutOffset", "LeftRightOffset", "DownUpOffset")
        return to_prism, Offset(*(self.book.number(entered, tag) or 0.0 for tag in parts))

    def corrected(self, raw: float | None, sight: JobSight) -> float | None:
        """The prism constant and the atmosphere's ppm are applied here, and nowhere else."""
        if raw is None or raw <= 0:
            return None
        link = text(sight.station, "AtmosphereID")
        if link and link not in self.book.by_id:
            self.job.warn("a station's atmosphere record is missing, so no ppm is applied.", sight.station.line)
        atmosphere = self.book.by_id.get(link, EMPTY)
        ppm = self.book.number(atmosphere, "PPM") or 0.0
        if text(atmosphere, "ApplyPPMToRawDistances").lower() == "false":
            ppm = 0.0
        slope = raw * (1 + 1e-6 * ppm) + (self.book.number(sight.target, "PrismConstant") or 0.0)
        return slope if slope > 1e-6 else None


def _in_plan(shot: Shot) -> Shot:
    if shot.zenith is None:
        return shot
    sine = math.sin(shot.zenith)
    horizontal = shot.slope * abs(sine) if shot.slope and abs(sine) > 1e-6 else None
    return shot._replace(zenith=None, slope=None, horizontal=horizontal, reverse=sine < 0)


def _reaches_stored(shot: Shot, station: Station) -> bool:
    """In distance and in height. True where there is nothing to compare."""
    if shot.slope is None or shot.zenith is None:
        return True
    level = math.hypot(shot.slope * abs(math.sin(shot.zenith)) + shot.offset.along, shot.offset.across)
    rise = shot.slope * math.cos(shot.zenith) + shot.instrument_height - shot.target_height + shot.offset.up
    gap_in_plan = math.dist(shot.stored[:2], station.place[:2]) - level * (station.scale or 1.0)
    gap_in_height = shot.stored[2] - station.place[2] - rise
    return not any(abs(gap) > NEAR + GRID_SCALE * level for gap in (gap_in_plan, gap_in_height))
