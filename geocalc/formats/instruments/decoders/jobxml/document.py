"""A JobXML file's records, their values and links, and the settings of the job."""

from geocalc.formats.instruments.fields import Line, place_of
from geocalc.formats.instruments.job import Job, Place
from geocalc.formats.markup import Node, parse
from geocalc.model.head import CentringErrors, Sigmas

EMPTY = Node("", {}, 0)
_LENGTHS = {"Metres": "m", "InternationalFeet": "ft", "USSurveyFeet": "us-ft"}
_ANGLES = {"Gons": "gon", "DecimalDegrees": "deg"}
_USUAL = {"GridOrientation": "IncreasingNorthEast", "SouthAzimuth": "false"}


def text(record: Node, tag: str) -> str:
    """That of the child with this tag; empty if there is none."""
    return _child(record, tag).content


def _child(record: Node, tag: str) -> Node:
    """EMPTY if there is none. Most of what is asked of a record is absent, so no element is made for that."""
    for child in record.children:
        if child.tag == tag:
            return child
    return EMPTY


def is_true(record: Node, tag: str) -> bool:
    """Whether the child with this tag says true."""
    return text(record, tag).lower() == "true"


def has(record: Node, *tags: str) -> bool:
    """Whether it has a child with any of these tags."""
    return any(child.tag in tags for child in record.children)


class JobDocument:
    """Whatever the job's screen showed, its values are metres and decimal degrees."""

    def __init__(self, job: Job) -> None:
        root = parse(job.source)
        self.job = job
        self.records = root.child("FieldBook").children
        self.reductions = root.child("Reductions").children
        self.environment = root.child("Environment")
        self.by_id = {record.get("ID"): record for record in self.records if record.get("ID")}

    def all(self, tag: str) -> list[Node]:
        """The records with this tag, in their order."""
        return [record for record in self.records if record.tag == tag]

    def number(self, record: Node, tag: str) -> float | None:
        """That of the child with this tag; None if it is empty."""
        child = _child(record, tag)
        return None if child is EMPTY else Line(self.job.source, child.line).number(child.content)

    def angle(self, record: Node, tag: str) -> float | None:
        """That of the child with this tag, in radians; None if it is empty."""
        child = _child(record, tag)
        return None if child is EMPTY else Line(self.job.source, child.line).angle(child.content, "deg")

    def place(self, grid: Node) -> Place:
        """North, east and height in metres; NaN where absent."""
        return place_of(*(self.number(grid, tag) for tag in ("North", "East", "Elevation")))

    def setting(self, exported: Node, tag: str) -> Node:
        """As it stood at the export; else the last record that set it."""
        return exported if exported.children else [EMPTY, *self.all(tag)][-1]

    def read_units(self) -> None:
        """The results are to be in the units that the surveyor saw."""
        units = self.setting(self.environment.child("DisplaySettings"), "UnitsRecord")
        shown = text(units, "DistanceUnits") or "Metres"
        self.job.length_unit = _LENGTHS.get(shown, "m")
        self.job.angle_unit = _ANGLES.get(text(units, "AngleUnits"), "dms")
        if shown not in _LENGTHS:
            self.job.warn(f"the job showed its lengths in {shown}. They are given in metres.", units.line)
        elif text(units, "HeightUnits") not in ("", shown):
            self.job.warn(f"the job showed its heights in another unit. They are given in {shown}.", units.line)

    def check_settings(self) -> None:
        """Tells of the settings that are not the usual ones."""
        corrections = self.setting(EMPTY, "CorrectionsRecord")
        projection = self.environment.child("CoordinateSystem").child("Projection")
        for tag, usual in _USUAL.items():
            setting = (projection if has(projection, tag) else corrections).child(tag)
            if setting.content not in ("", usual):
                advice = "Its figures are taken as north, east and azimuths from north: check the results."
                self.job.warn(f"the job's {tag} is {setting.content}. {advice}", setting.line)
        exported = self.environment.child("JobSettings")
        neighbourhood = (exported if exported.children else corrections).child("NeighbourhoodAdjustment")
        if is_true(neighbourhood, "Applied"):
            advice = "It is not repeated, so the results may differ from the stored coordinates."
            self.job.warn(f"the collector applied a neighbourhood adjustment. {advice}", neighbourhood.line)

    def scale(self) -> float | None:
        """Of the whole job. None on a map projection, where it differs from place to place."""
        system = self.environment.child("CoordinateSystem")
        projection = self.setting(system, "ProjectionRecord").child("Projection")
        calibration = self.setting(system.child("HorizontalAdjustment"), "HorizontalAdjustmentRecord")
        corrections = projection if has(projection, "ApplySeaLevelCorrection") else None
        at_sea_level = is_true(corrections or self.setting(EMPTY, "CorrectionsRecord"), "ApplySeaLevelCorrection")
        if at_sea_level or text(calibration, "Type") not in ("", "NoAdjustment"):
            return None
        if text(projection, "Type") not in ("", "ScaleOnly", "NoProjection"):
            return None
        return self.number(projection, "Scale") or 1.0

    def precision(self, instrument: Node) -> Sigmas | None:
        """The sigmas that an instrument's record states."""
        tags = ("HorizontalAnglePrecision", "VerticalAnglePrecision", "EDMPrecision", "EDMppm")
        direction, zenith, constant, ppm = (max(self.number(instrument, tag) or 0.0, 0.0) for tag in tags)
        if min(direction, constant) < 1e-9:
            return None
        centring = max(self.number(instrument, tag) or 0.0 for tag in ("CenteringError", "BacksightCenteringError"))
        return Sigmas(
            direction=3600 * direction,
            zenith=3600 * max(zenith, direction),
            distance=(1000 * constant, ppm),
            centring=CentringErrors(1000 * centring, 1000 * centring) if centring > 1e-9 else None,
        )
