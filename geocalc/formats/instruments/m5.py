"""Trimble and Zeiss M5, from levels and total stations: a text and three labelled values to a line."""

import math
import re

from geocalc.formats.instruments.fields import Line, decimals, lines_of, place_of
from geocalc.formats.instruments.job import Circle, Job, Origin, Place, Shot, Staff, Station
from geocalc.model.units import METRES

_LENGTHS = {"m": "m", "ft": "ft", "fti": "ft", "ftus": "us-ft", "usft": "us-ft"}
_ANGLES = {"dms": "dms", "gon": "gon", "grd": "gon", "grad": "gon", "deg": "deg", "mil": "mil"}
_STAFFS = {"Rb": "back", "Lr": "back", "Rf": "fore", "Lv": "fore", "Rz": "intermediate", "Lz": "intermediate"}
_METHOD = re.compile(r"\ba?([BFRV]{4}|BF|RV|FB|VR)\b")  # back and fore, in English and German
_STATIONING = re.compile(r"STAT|RESEC")


def decode(job: Job) -> None:
    level, total_station = _Level(job), _TotalStation(job)
    for line in lines_of(job):
        if line.text.strip().upper() == "END" or line.text.startswith("!"):
            job.skip("texts and settings", line.at)
            continue
        record = _Record(job, line)
        if "#####" in record.text:
            job.skip("voided", line.at)
        elif record.kind.startswith("KD") or record.has("R", "L", "Sh", "Db", *_STAFFS):
            level.read(record)
        elif record.kind == "TO" and _METHOD.search(record.text[:23]):
            level.begin(record.text)
        else:
            total_station.read(record)


class _Record:
    def __init__(self, job: Job, line: Line) -> None:
        parts = line.text.strip().split("|")
        if not re.match(r"For[ _]M5", parts[0]) and not "For M5".startswith(line.text.strip()):
            raise line.error("this line is not an M5 record", mend="Each begins with 'For M5'. Delete the line.")
        if len(parts) < 7:
            raise job.cut_off(line.at)
        self.job, self.line = job, line
        self.kind, self.text = parts[2][:3].strip().upper(), "|".join(parts[2:-4])[4:]
        self.values = {block[:2].strip(): block[2:].split() for block in parts[-4:-1] if block[2:].strip()}

    def has(self, *labels: str) -> bool:
        return not self.values.keys().isdisjoint(labels)

    def measure(self, labels: tuple[str, ...], units: dict[str, str]) -> tuple[str | None, str]:
        words = next((self.values[label] for label in labels if label in self.values), None)
        if words is None or not words[0].strip("-.") or words[0].lower() in units:
            return None, next(iter(units.values()))
        if len(words) != 2 or words[1].lower() not in units:
            mend = f"The units here are {', '.join(units)}."
            raise self.line.error(f"'{' '.join(words)}' is not a value with its unit", words[-1], mend)
        return words[0], units[words[1].lower()]

    def length(self, *labels: str) -> float | None:
        text, unit = self.measure(labels, _LENGTHS)
        self.job.length_unit = self.job.length_unit or (text and unit)
        return self.line.number(text, METRES[unit])

    def step(self, label: str) -> float:
        text, unit = self.measure((label,), _LENGTHS)
        return METRES[unit] / 10.0 ** min(decimals(text or ""), 9)

    def angle(self, *labels: str) -> float | None:
        text, unit = self.measure(labels, _ANGLES)
        self.job.angle_unit = self.job.angle_unit or (text and unit)
        return self.line.angle(text, unit)


class _Level:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.readings = 2  # of each staff in a set-up, at most
        self.standing: list[Staff] = []  # the backsights and foresights of the set-up in hand

    def begin(self, text: str) -> None:
        method = _METHOD.search(text)
        self.readings, self.standing = len(method[1]) // 2 if method else 2, []
        self.job.level_lines.append([])

    def read(self, record: _Record) -> None:
        job, at, name = self.job, record.line.at, record.text[:8].strip()
        label = next((label for label in _STAFFS if record.has(label)), None)
        if label:
            self.staff(record, name, label)
        if record.has("R", "L"):
            job.skip("staff readings outside a line", at)
        elif (height := record.length("Z")) is None or record.has("Db", "Dr"):
            if not label:
                job.skip("summaries and settings", at)
        else:
            sighted = any(staff.role == "fore" for staff in self.standing)
            role = "closing" if record.has("Sh", "dz") else "height" if label or sighted else "start"
            job.staff(Staff(at, name, role, height, record.step("Z")))
            if not label:
                self.standing = []

    def staff(self, record: _Record, name: str, label: str) -> None:
        role, value = _STAFFS[label], record.length(label)
        if value is None:
            raise record.line.error("this staff reading has no value", label)
        same = [staff for staff in self.standing if staff.role == role]
        again = 0 < len(same) < self.readings and same[0].point == name
        staff = Staff(record.line.at, name, role, value, record.step(label), record.length("HD", "E"), again)
        if role != "intermediate":
            self.standing = [staff] if same and not again else [*self.standing, staff]
        self.job.staff(staff)


class _TotalStation:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.instrument_height = self.target_height = 0.0
        self.stationing: Station | None = None  # its backsights come before its name

    def read(self, record: _Record) -> None:
        job, at = self.job, record.line.at
        instrument, target = record.length("ih"), record.length("th")
        self.instrument_height = self.instrument_height if instrument is None else instrument
        self.target_height = self.target_height if target is None else target
        if record.kind.startswith("PI"):
            self.point(record)
        elif _STATIONING.search(record.text.upper()):
            self.stationing = job.set_up(None, at)
        elif record.has("Hz") and job.stations and not self.stationing:  # the circle was set to this reading
            if job.stations[-1].circles[-1].shots:
                job.stations[-1].circles.append(Circle())
        elif not record.has("ih", "th", "Om"):
            job.skip("texts and settings", at)
        if (turn := record.angle("Om")) is not None and job.stations:
            self.orient(job.stations[-1], turn)
        if record.has("m") and abs((record.line.number(record.values["m"][0]) or 1.0) - 1) > 1e-7:
            job.warn("the instrument's scale is not 1, and its distances are taken as it stored them.", at)

    def orient(self, station: Station, turn: float) -> None:
        """The backsights were read before the circle was oriented, and all else after it."""
        if len(station.circles) == 2 and not station.circles[1].shots:
            station.circles[1].shots = [
                shot if shot.direction is None else shot._replace(direction=shot.direction + turn)
                for shot in station.circles[0].shots
            ]
            del station.circles[0]
        elif station.circles[-1].shots:
            station.circles.append(Circle(orientation=0.0))

    def point(self, record: _Record) -> None:
        job, at = self.job, record.line.at
        *marks, name = re.split(r"\s{2,}", record.text.strip())
        measured = record.has("Hz", "SD", "D", "HD", "V1", "V2", "V3", "V4")
        shots = job.stations[-1].circles[-1].shots if job.stations else []
        place = self.place(record)
        if measured:
            job.shoot(self.shot(record, name, place))
            job.stations[-1].circles[-1].orientation = None if self.stationing else 0.0
        elif shots and shots[-1].target == name and shots[-1].line == at - 1 and not self.stationing:
            shots[-1] = shots[-1]._replace(stored=place)
        elif "S" in marks and (self.stationing or not math.isnan(place[0])):
            station = self.stationing or job.set_up(None, at)
            station.name, station.place, self.stationing = name or None, place, None
            station.circles.append(Circle(orientation=0.0))
            job.state(name, at, place, Origin.STATION)
        elif all(map(math.isnan, place)):
            job.skip("texts and settings", at)
        else:
            job.state(name, at, place)

    def place(self, record: _Record) -> Place:
        east = record.length("Y", "y", "e", *["E"] * record.has("N"))
        return place_of(record.length("X", "x", "N", "n"), east, record.length("Z", "z"))

    def shot(self, record: _Record, name: str, place: Place) -> Shot:
        zenith, elevation, rise = record.angle("V1"), record.angle("V2", "V3"), record.length("h")
        if elevation is not None:
            zenith = math.pi / 2 - elevation
        elif (percent := record.line.number(record.measure(("V4",), {"%": "%"})[0])) is not None:
            zenith = math.atan2(100, percent)
        lengths = record.length("SD", "D"), record.length("HD", *["E"] * (not record.has("N")))
        slope, horizontal = (max(length or 0.0, 0.0) or None for length in lengths)
        rise = None if rise is None else rise - self.instrument_height + self.target_height
        heights = self.instrument_height, self.target_height
        return Shot(record.line.at, name, record.angle("Hz"), zenith, slope, horizontal, rise, *heights, False, place)
