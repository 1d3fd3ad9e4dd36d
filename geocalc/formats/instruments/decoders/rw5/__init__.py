"""RW5, the journal of Carlson's, TDS's, MicroSurvey's and Topcon's data collectors: what each record means."""

import math

from geocalc.formats.instruments.decoders.rw5.records import SIGHTS, Mode, Rw5Record, are_degrees, records_of
from geocalc.formats.instruments.decoders.rw5.setups import Rw5Setups
from geocalc.formats.instruments.job import NOWHERE, Job, Origin, Place
from geocalc.model.units import METRES

_LENGTHS = {"0": "ft", "1": "m", "2": "us-ft"}
_ANGLES = {"0": "dms", "1": "gon"}
_POINTS = ("SP", "AP", "GS", "--GS", "GR", "GK")  # stored, adjusted, and three kinds from GNSS
_WORKINGS = {"OF": "offsets", "GO": "offsets", "RD": "repetitions", "MD": "repetitions"}  # of the next point stored
_PROJECTIONS = ("PJ", "PE", "LM")


def _by_kind(kinds: dict[str, str]) -> dict[str, str]:
    return {kind: meaning for meaning, listed in kinds.items() for kind in listed.split()}


_HARMLESS = _by_kind(
    {
        "job names and attributes": "JB AT",
        "stake-out reports": "CF SD OE SL SR",
        # The collector has used these for the grid coordinates, which are read.
        "GNSS details": "G0 G1 G2 G3 G4 GT CV AH EQ RX EE GP HCAT HCBS HCDP HCRV",
        "GNSS settings": "DG DT ES ST CT RP HA VA BG HC VC LE LG LH LV",
    }
)
_UNREAD = _by_kind(
    {"levelling records": "BB BT BS", "accumulated angles": "AA", "sun shots": "SU", "remote elevations": "RE"}
)
_READINGS = "AR AL DR DL AZ BR ZE VA CE SD HD"
_FIELDS = {  # those that are read, or known to be harmless
    "MO": "AD UN SF EC EO AU",
    "OC": "OP N E EL",
    "LS": "HI HR",
    "BK": "OP BP BS BC",
    "RS": "PN CR ZE VA CE SD HD",
    **dict.fromkeys(_POINTS, "PN N E EL"),
    **dict.fromkeys(SIGHTS, f"OP FP BP HR FE {_READINGS}"),
}


def decode(job: Job) -> None:
    """Fills the job from its records, in their order."""
    job.overwrites = True
    records = list(records_of(job))
    settings = _Rw5Settings(job, records)
    points = _Rw5Points(job, settings.mode)
    setups = Rw5Setups(job, settings.mode, points.places)
    workings: list[Rw5Record] = []
    for record in records:
        _check_fields(job, record)
        if record.kind in _WORKINGS:
            workings.append(record)
            continue
        if record.kind in (*SIGHTS, *_POINTS, "OC", "BK"):
            _account_for(job, workings, have_result=record.kind not in ("OC", "BK"))
            workings = []
        if not (settings.read(record) or points.read(record) or setups.read(record)):
            _pass_over(job, record)
    _account_for(job, workings, have_result=False)
    points.finish()
    setups.finish()
    settings.finish()


def _check_fields(job: Job, record: Rw5Record) -> None:
    if record.kind in _FIELDS:
        for tag in sorted(record.tags.keys() - _FIELDS[record.kind].split()):
            job.warn(f"the field '{tag}' of {record.kind} records is not known, and is not read.", record.line.at)


def _account_for(job: Job, workings: list[Rw5Record], have_result: bool) -> None:
    """The sight or point that follows an offset or a repetition is its result: to apply it would count it twice."""
    for record in workings:
        if have_result:
            job.skip(f"{_WORKINGS[record.kind]} whose result is read", record.line.at)
        else:
            job.lose(f"{_WORKINGS[record.kind]} that no stored point follows", record.line.at)


def _pass_over(job: Job, record: Rw5Record) -> None:
    if record.kind in _HARMLESS:
        job.skip(_HARMLESS[record.kind], record.line.at)
    elif record.kind in _UNREAD:
        job.lose(f"{_UNREAD[record.kind]} ({record.kind}), which are not read", record.line.at)
    else:
        job.unknown(record.kind, record.line.at)


class _Rw5Settings:
    """Units, the scale factor, and whatever else the collector's coordinates depend on."""

    def __init__(self, job: Job, records: list[Rw5Record]) -> None:
        self.job = job
        self.mode = Mode(METRES[job.usual_unit])
        self.has_true_mode = any(record.kind == "MO" for record in records)
        self.in_degrees = are_degrees(records)
        self.projections: list[int] = []

    def read(self, record: Rw5Record) -> bool:
        """Whether the record is a setting."""
        job = self.job
        if record.kind == "--MO" and self.has_true_mode:
            job.skip("comments", record.line.at)
        elif record.kind in ("MO", "--MO"):
            self.units(record)
            self.scale_factor(record)
            job.curvature = {"0": False, "1": True}.get(record.text("EC"))
            if record.line.number(record.text("EO")):
                job.warn("the EDM offset (EO) is not zero, and is not applied to the distances.", record.line.at)
        elif record.kind == "--TS":
            self.scale_factor(record)
        elif record.kind == "CG":
            job.skip("settings", record.line.at)
            if record.text("GO") not in ("", "1") or record.text("AO") not in ("", "0", "1"):
                text = "the job's axes or azimuths (CG) do not count from north to east, but are read as if they did."
                job.warn(f"{text} Check a known point.", record.line.at)
        elif record.kind in ("CS", *_PROJECTIONS):
            job.skip("settings", record.line.at)
            if record.kind != "CS" or record.text("CO") not in ("", "0", "1"):
                self.projections.append(record.line.at)
        else:
            return False
        return True

    def units(self, record: Rw5Record) -> None:
        job = self.job
        length = record.text("UN")
        angle = record.text("AU") or "0"
        if length not in _LENGTHS or angle not in _ANGLES:
            raise record.line.error("these units are not known", f"UN{length}", "UN is 0, 1 or 2, and AU is 0 or 1.")
        if angle == "1" and self.in_degrees:  # as from Nikon's instruments
            job.warn("AU1 means gon, but the sights are in degrees, minutes and seconds and read so.", record.line.at)
            angle = "0"
        self.mode.metres = METRES[_LENGTHS[length]]
        self.mode.angle_unit = _ANGLES[angle]
        self.mode.azimuth_zero = math.pi if record.text("AD") == "1" else 0.0
        job.angle_unit = job.angle_unit or _ANGLES[angle]
        job.length_unit = job.length_unit or _LENGTHS[length]

    def scale_factor(self, record: Rw5Record) -> None:
        self.mode.scale = record.line.distance(record.text("SF"))

    def finish(self) -> None:
        job = self.job
        if job.length_unit is None:
            job.warn(f"no MO record gives the units: they are taken as {job.usual_unit} and degrees, minutes, seconds.")
        for line in self.projections if job.measured else ():
            text = "the job has a map projection, whose scale the collector may have applied to the distances."
            job.warn(f"{text} To do the same, give the book a `surface`.", line)


class _Rw5Points:
    """The points that are stored with their coordinates."""

    def __init__(self, job: Job, mode: Mode) -> None:
        self.job = job
        self.mode = mode
        self.places: dict[str, Place] = {}  # the latest of each point
        self.base: str | None = None  # the name of a GNSS base, until the rover's first position
        self.off_grid: dict[str, int] = {}  # GNSS positions that wait for their grid coordinates, and their lines
        self.has_grid = False

    def read(self, record: Rw5Record) -> bool:
        """Whether the record is about a point."""
        job = self.job
        name = record.text("PN")
        if record.kind in _POINTS:
            self.store(record, name)
        elif record.kind == "DE":
            self.design(record, name)
        elif record.kind == "DP":
            job.delete(name)
            self.places.pop(name, None)
        elif record.kind == "FC":
            job.state(name, record.line.at, NOWHERE, Origin.COMPUTED, code=record.text("FN"))
        elif record.kind == "BP":
            job.skip("GNSS details", record.line.at)
            self.base = name
        elif record.kind in ("GPS", "BL", "EP"):
            self.base = None
            self.placed(name)
            self.off_grid[name] = record.line.at
        else:
            return False
        return True

    def store(self, record: Rw5Record, name: str) -> None:
        job = self.job
        place = self.mode.place(record)
        from_gnss = record.kind in ("GS", "--GS")
        self.has_grid |= from_gnss
        if not name and record.kind == "GK":
            job.skip("stake-out reports", record.line.at)
        elif not name:
            job.lose("points without a name", record.line.at)
        elif from_gnss and name == self.base:  # its number is the receiver's, and may be another point's too
            self.base = None
            self.design(record, name)
        else:
            self.placed(name)
            self.places[name] = place
            job.state(name, record.line.at, place, code=record.description)

    def design(self, record: Rw5Record, name: str) -> None:
        """A point that is listed, unless the job has one of that name."""
        if name and name not in self.places:
            self.places[name] = self.mode.place(record)
            self.job.state(name, record.line.at, self.places[name], Origin.COMPUTED, code=record.description)
        else:
            self.job.skip("points that the job has already", record.line.at)

    def placed(self, name: str) -> None:
        if name in self.off_grid:
            self.job.skip("GNSS details", self.off_grid.pop(name))

    def finish(self) -> None:
        if self.has_grid:
            self.placed("")  # an EP record names no point
        for line in self.off_grid.values():
            advice = "Export their grid coordinates as a list, or give baselines under `vectors` in a book."
            self.job.lose("GNSS positions without grid coordinates", line, advice)
