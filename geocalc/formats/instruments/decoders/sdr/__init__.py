"""Sokkia's SDR33 and SDR2x, which many other makers export too: what each record means."""

import math
import re
from collections import defaultdict

from geocalc.formats.instruments.decoders.sdr.records import LAYOUTS, Dialect, SdrRecord, lines_in_frame
from geocalc.formats.instruments.fields import MAY_BE_CUT, Ending, Line
from geocalc.formats.instruments.job import NOWHERE, Circle, Collimation, Job, Origin, Shot, Station
from geocalc.formats.instruments.shots import ANGLES_APART
from geocalc.model.angles import signed

_RAW = ("F1", "F2", "MD")  # the two faces, and a mean of several distances
_COMPUTED = ("TP", "TV", "RS", "SC", "MC", *_RAW)  # sources of coordinates that follow from sights
_HARMLESS = {
    **dict.fromkeys(map(str, range(25, 48)), "road designs"),
    **dict.fromkeys(("19", "21", "50", "57", "97"), "GNSS settings"),
}
_UNREAD = {
    **dict.fromkeys(("14", "15", "16", "17", "18", "24", "66", "96", "98", "99"), "GNSS records"),
    **dict.fromkeys(map(str, range(60, 66)), "levelling records"),
}
_SEA_LEVEL = "the collector reduced its distances to sea level. To do the same, give the book a `surface`."


def decode(job: Job) -> None:
    """Fills the job from its records, in their order."""
    job.overwrites = True  # the field book takes a point from its latest record
    ending = Ending(job)
    dialect = Dialect(job)
    settings = _SdrSettings(job, dialect)
    setups = _SdrSetups(job, dialect, settings)
    for line in lines_in_frame(job, ending):
        kind = line.text[:2]
        if kind in LAYOUTS:
            record = dialect.record(line)
            ending.check(line, kind, " ".join(record.names + record.numbers).split() or [""])
            if line.at == ending.open_line and record.code and not line.text.endswith(" "):
                job.warn(MAY_BE_CUT, line.at)
            if not settings.read(record):
                setups.read(record)
        elif kind == "12":
            setups.mark_set(line)
        else:
            settings.read_line(line)
    setups.finish()


class _SdrSettings:
    """What holds for the sights that follow."""

    def __init__(self, job: Job, dialect: Dialect) -> None:
        self.job = job
        self.dialect = dialect
        self.job_name: str | None = None
        self.instrument_type = ""
        self.from_horizon = False
        self.collimation = Collimation()
        self.scale: float | None = None
        self.target_height = 0.0

    def read(self, record: SdrRecord) -> bool:
        """Whether the record is a setting."""
        dialect = self.dialect
        if record.kind == "03":
            self.target_height = dialect.length(record, 0) or 0.0
        elif record.kind == "04":
            vertical = dialect.angle(record, 0) or 0.0
            horizontal = dialect.direction(record, 1) or 0.0
            self.collimation = Collimation(horizontal=signed(horizontal), vertical=signed(vertical))
        elif record.kind == "06":
            self.scale = record.line.distance(record.numbers[0])
        else:
            return False
        return True

    def read_line(self, line: Line) -> None:
        """A record that has no row of names and numbers."""
        job = self.job
        kind = line.text[:2]
        if kind == "00":
            self.dialect.header(line)
        elif kind == "01":
            self.instrument(line)
        elif kind == "10":
            self.begin_job(line)
        elif line.text.startswith("13DU"):
            self.dialect.unit_note(line)
        elif kind == "13":
            self.note(line)
        elif kind == "05":
            job.skip("weather", line.at)
            text = "the weather is not applied. Sokkia's distances include it, but those that Trimble exports do not."
            job.warn(text, line.at)
        elif kind in _HARMLESS:
            job.skip(_HARMLESS[kind], line.at)
        elif kind in _UNREAD:
            job.lose(f"{_UNREAD[kind]}, which are not read", line.at)
        else:
            job.unknown(kind, line.at)

    def instrument(self, line: Line) -> None:
        """Column 5 is its type, 50 how the EDM is mounted, and 51 the vertical circle's zero. Offsets follow."""
        if line.text[4:5] != self.instrument_type and self.instrument_type:
            self.collimation = Collimation()
        self.instrument_type = line.text[4:5]
        # Nikon's names may overrun their columns. Its three offsets are always zero, and show where the flags are.
        tail = re.search(r"[0-9]{2}( +0\.000){3} *$", line.text)
        flags = tail[0] if tail else line.text[49:]
        zero = flags[1:2].strip()
        self.from_horizon = zero == "2"
        if zero not in ("", "1", "2"):
            self.job.warn("the instrument's record does not say how vertical angles count: from the zenith?", line.at)
        offsets = flags[2 : 2 + 2 * self.dialect.number_width]
        if flags[:1] in ("1", "2") and re.search("[1-9]", offsets):
            self.job.warn("the EDM or the reflector is mounted off the axis, which is not allowed for.", line.at)

    def begin_job(self, line: Line) -> None:
        """Its name is followed by six switches, of which the last is for the reduction to sea level."""
        name = line.text[4:20].strip()
        self.job.skip("notes and settings", line.at)
        if self.job_name not in (None, name):
            self.job.warn("another job begins. A name that occurs in several is taken for one point.", line.at)
            self.collimation = Collimation()
            self.scale = None
        self.job_name = name
        if re.fullmatch(r"[12]{5}2", line.text[20:].strip()):
            self.job.warn(_SEA_LEVEL, line.at)

    def note(self, line: Line) -> None:
        """The readings behind an offset or a resection are notes too: their result has a record of its own."""
        self.job.skip("notes and settings", line.at)
        if curvature := re.match(r"13(?:CPC and R crn|NMC&R correction): *(N|OFF)?", line.text):
            self.job.curvature = not curvature[1]
        elif re.match(r"13CPSea level crn: *Y", line.text):
            self.job.warn(_SEA_LEVEL, line.at)
        elif re.match(r"13NMZero azimuth: *South", line.text):
            self.job.warn("the job's azimuths count from south, but are read as from north. Check a point.", line.at)
        elif re.match(r"13NMProjection correction: *ON", line.text):
            self.job.warn(_SEA_LEVEL, line.at)


class _SdrSetups:
    """Stations, backsights, sights and coordinates."""

    def __init__(self, job: Job, dialect: Dialect, settings: _SdrSettings) -> None:
        self.job = job
        self.dialect = dialect
        self.settings = settings
        self.instrument_heights: dict[str | None, float] = {}
        self.sighted: set[str] = set()  # every target so far
        self.raw_targets: set[str] = set()  # those of the set-up in hand
        self.reduced: defaultdict[str, list[Shot]] = defaultdict(list)  # by station, since the set-up began
        self.last_target: str | None = None  # of the record before, if that was a raw sight
        self.set_start: int | None = None  # how many shots the circle had at the last set record
        self.set_count = 0
        self.bad_readings = 0.0  # how many of a rejected set are still to come

    def read(self, record: SdrRecord) -> None:
        just_sighted = self.last_target
        self.last_target = None
        if not any(record.names + record.numbers):
            self.job.skip("empty records", record.line.at)
        elif record.kind == "02":
            self.occupy(record)
        elif record.kind == "07":
            self.backsight(record)
        elif record.kind == "08":
            self.position(record, just_sighted)
        elif record.kind == "11":
            self.vector(record)
        elif record.source == "MC" and not self.dialect.is_nikon:
            self.corrected_sight(record)
        else:
            self.raw_sight(record)

    def occupy(self, record: SdrRecord) -> None:
        name = record.names[0]
        place = self.dialect.place(record)
        self.finish()
        station = self.job.set_up(name or None, record.line.at, place, code=record.code)
        self.instrument_heights[station.name] = self.dialect.length(record, 3) or 0.0
        if record.source == "KI" and not (self.dialect.is_nikon and name in self.sighted):
            self.job.state(name, record.line.at, place, code=record.code)

    def station(self, record: SdrRecord) -> Station:
        """The one that the record names. Some instruments leave that field blank."""
        name = record.names[0]
        if name and (not self.job.stations or self.job.stations[-1].name != name):
            self.finish()
            self.job.set_up(name, record.line.at)
        return self.job.standing(record.line.at)

    def position(self, record: SdrRecord, just_sighted: str | None) -> None:
        job = self.job
        name = record.names[0]
        place = self.dialect.place(record)
        is_given = record.source in ("KI", "CO", "AJ") and not self.dialect.is_nikon
        if name == just_sighted and not is_given:
            shots = job.stations[-1].circles[-1].shots
            shots[-1] = shots[-1]._replace(stored=place, code=shots[-1].code or record.code)
            if shots[-1].slope is not None:
                return
        if not name:
            job.lose("points without a name", record.line.at)
        elif job.stations and not is_given and (record.source in _COMPUTED or name in self.sighted):
            job.state(name, record.line.at, place, Origin.COMPUTED, code=record.code)
        else:
            job.state(name, record.line.at, place, code=record.code)

    def mark_set(self, line: Line) -> None:
        """After the station come the count of readings, and in SDR33 the set's number and a 2 if it is bad."""
        fields = line.text[4 + self.dialect.name_width :]
        self.set_count = int(fields[:3]) if re.fullmatch(r" *[0-9]+ *", fields[:3]) else 0
        self.set_start = len(self.job.stations[-1].circles[-1].shots) if self.job.stations else 0
        self.bad_readings = (self.set_count or math.inf) if fields[6:7] == "2" else 0

    def backsight(self, record: SdrRecord) -> None:
        station = self.station(record)
        target = record.names[1]
        azimuth = self.dialect.angle(record, 0)
        reading = self.dialect.direction(record, 1)
        circle = Circle(self.shots_before(record, station.circles[-1], reading))
        if target and reading is not None:
            circle.backsight = Shot(line=record.line.at, target=target, direction=reading)
        if azimuth is not None and reading is not None:
            circle.orientation = azimuth - reading
        elif azimuth is not None and target:
            self.job.azimuths[station.name or "", target] = azimuth
        station.circles.append(circle)
        self.set_start = None
        self.bad_readings = 0

    def shots_before(self, record: SdrRecord, circle: Circle, reading: float | None) -> list[Shot]:
        """A set or a resection is measured first and oriented afterwards. Its shots leave the circle in hand.

        They belong to the backsight record if they read the backsight as it does. In SDR2x, the set's own record
        may stand after them.
        """
        if record.source == "SC" and self.set_start is not None:
            start = self.set_start
            if start == len(circle.shots):
                start = max(start - self.set_count, 0) if self.set_count else 0
        elif circle.backsight is None and circle.orientation is None:
            start = 0
        else:
            return []
        shots = circle.shots[start:]
        back = [shot for shot in shots if shot.target == record.names[1] and shot.direction is not None]
        if not back or (reading is not None and not _reads(back[-1], reading)):
            return []
        del circle.shots[start:]
        return shots

    def raw_sight(self, record: SdrRecord) -> None:
        job = self.job
        settings = self.settings
        station = self.station(record)
        target = record.names[1]
        self.raw_targets.add(target)
        if self.bad_readings:
            self.bad_readings -= 1
            job.skip("readings of bad sets", record.line.at)
            return
        if record.source not in (*_RAW, "MC"):
            job.warn(f"the source {record.source} of a sight is not known. It is read as raw.", record.line.at)
        job.give_scale(station, settings.scale, record.line.at)
        zenith = self.dialect.angle(record, 1)
        if zenith is not None and settings.from_horizon:
            zenith = math.pi / 2 - zenith
        shot = Shot(
            line=record.line.at,
            target=target,
            direction=self.dialect.direction(record, 2),
            zenith=zenith,
            slope=self.dialect.distance(record, 0),
            instrument_height=self.instrument_heights.get(station.name, 0.0),
            target_height=settings.target_height,
            reverse=record.source == "F2",
            code=record.code,
            collimation=settings.collimation,
        )
        job.shoot(shot)
        self.sighted.add(target)
        self.last_target = target

    def corrected_sight(self, record: SdrRecord) -> None:
        """It is oriented, and leads from mark to mark."""
        shot = Shot(
            line=record.line.at,
            target=record.names[1],
            direction=self.dialect.angle(record, 2),
            zenith=self.dialect.angle(record, 1),
            slope=self.dialect.distance(record, 0),
            code=record.code,
        )
        self.reduced[self.station(record).name or ""].append(shot)

    def vector(self, record: SdrRecord) -> None:
        """An azimuth that was keyed in, or a sight that is reduced to the level and scaled."""
        job = self.job
        start, target = record.names
        azimuth = self.dialect.angle(record, 0)
        level = self.dialect.distance(record, 1)
        if record.source == "IN":
            job.skip("distances computed between points", record.line.at)
        elif record.source == "KI" and level is None and azimuth is not None:
            job.azimuths[start, target] = azimuth
            job.state(target, record.line.at, NOWHERE, Origin.COMPUTED, code=record.code)
        else:
            shot = Shot(
                line=record.line.at,
                target=target,
                direction=azimuth,
                horizontal=None if level is None else level / (self.settings.scale or 1.0),
                rise=self.dialect.length(record, 2),
                code=record.code,
            )
            self.reduced[start].append(shot)

    def finish(self) -> None:
        """Ends the set-up in hand. Reduced sights repeat the raw ones, and count only for targets that have none."""
        job = self.job
        in_hand = job.stations[-1] if job.stations else None
        for name, shots in self.reduced.items():
            station = in_hand if in_hand and name in ("", in_hand.name) else job.set_up(name or None, shots[0].line)
            oriented = Circle(backsight=_back_azimuth(station), orientation=0.0)
            for shot in shots:
                if station is in_hand and shot.target in self.raw_targets:
                    job.skip("means and reduced sights", shot.line)
                    job.state(shot.target, shot.line, NOWHERE, Origin.COMPUTED, code=shot.code)
                else:
                    oriented.shots.append(shot)
                    self.sighted.add(shot.target)
            if oriented.shots:
                station.circles.append(oriented)
                station.scale = station.scale or self.settings.scale
        self.reduced.clear()
        self.raw_targets.clear()
        self.set_start = None
        self.bad_readings = 0


def _reads(shot: Shot, reading: float) -> bool:
    """Whether the shot was taken at this reading of the circle, in either face."""
    return abs(math.remainder((shot.direction or 0.0) - reading, math.pi)) <= ANGLES_APART


def _back_azimuth(station: Station) -> Shot | None:
    """The station's last backsight, with its azimuth in the place of its reading."""
    for circle in reversed(station.circles):
        if circle.backsight and circle.orientation is not None:
            return circle.backsight._replace(direction=(circle.backsight.direction or 0.0) + circle.orientation)
    return None
