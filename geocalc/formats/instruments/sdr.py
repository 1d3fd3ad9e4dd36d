"""Sokkia SDR33, and the older SDR2x: a record's number and source, then fields of fixed width."""

import math
import re

from geocalc.formats.instruments.fields import Ending, Line, by_bytes, from_bytes, lines_of
from geocalc.formats.instruments.job import Circle, Job, Place, Shot
from geocalc.model.units import METRES

# For each record: how many names it begins with, and how many numbers follow.
_LAYOUTS = {"02": (1, 4), "03": (0, 1), "07": (2, 2), "08": (1, 3), "09": (2, 3), "11": (2, 3)}
_ANGLES, _LENGTHS = {"1": "deg", "2": "gon", "3": "mil", "4": "deg"}, {"1": "m", "2": "ft", "3": "us-ft"}
_GIVEN = ("KI", "CO", "NM", "XD", "ED")  # sources of coordinates: keyed, or taken from another job
_UNAPPLIED = {"04": "collimation (not applied)", "05": "weather (not applied)"}


def decode(job: Job) -> None:
    reader, ending = _Reader(job), Ending(job)
    for line in lines_of(job):
        text = line.text.removeprefix("<STX>")
        if re.fullmatch(r"\s*(<ETX>)?\s*[0-9]{0,5}\s*", text) and line.at != ending.open_line:
            job.records -= 1  # the frame and its checksum
        elif re.match(r"<ETX>|\x03", job.source.line(line.at)):
            job.records -= 1
        elif len(text) < 4:
            raise job.cut_off(line.at)
        elif not re.match(r"[0-9]{2}[A-Z0-9 ]{2}", text):
            raise line.error("this line is not an SDR record", text[:4], "Each begins like 09F1. Delete the line.")
        else:
            reader.read(line._replace(text=text), ending)
    reader.finish()
    if re.match(r"\s*(\x02|<STX>)", job.source.text) and not re.search(r"\x03|<ETX>", job.source.text):
        job.warn("the transfer has its opening mark but not its closing one: the end of the job may be missing.")


class _Reader:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.name_width = self.number_width = 16
        self.angle_unit, self.metres, self.east_first, self.sense = "deg", 1.0, False, 1.0
        self.from_horizon = False
        self.instrument_heights: dict[str, float] = {}
        self.target_height = 0.0
        self.reduced: list[Shot] = []  # at the station in hand

    def read(self, line: Line, ending: Ending) -> None:
        record = line.text[:2]
        if record in _LAYOUTS:
            names, numbers = self.fields(line, *_LAYOUTS[record])
            ending.check(line, record, re.findall(r"\S+", " ".join(names + numbers)))
            if record != "03" and not names[0]:
                raise line.error("this record has no point's name")
            self.data(line, record, names, numbers)
        elif record == "00":
            self.header(line)
        elif record == "01":
            self.from_horizon = bool(re.match(r".{50}2(?![0-9]+(?: |$))", line.text))
        elif record == "12" and self.job.stations:
            self.job.stations[-1].circles.append(Circle())
        else:
            self.job.skip(_UNAPPLIED.get(record, "notes and settings"), line.at)

    def header(self, line: Line) -> None:
        job, flags = self.job, line.text.rstrip()[-6:]
        if not re.fullmatch(r"[1-4][1-3][0-9]{2}[12][12]", flags):
            mend = "It ends in six digits, such as 113111, which give the units. Export the job again."
            raise line.error("this header lacks its unit flags", flags, mend)
        old = line.text[4:8] == "SDR2"
        job.format = "Sokkia SDR2x" if old else "Sokkia SDR33"
        self.name_width, self.number_width = (4, 10) if old else (16, 16)
        self.angle_unit, self.metres = _ANGLES[flags[0]], METRES[_LENGTHS[flags[1]]]
        if flags[0] == "4" and line.text[9] == "V":  # Nikon's header, whose 4 means mil. Sokkia's means bearings
            self.angle_unit = "mil"
        self.east_first, self.sense = flags[4] == "2", 1.0 if flags[5] == "1" else -1.0
        job.angle_unit, job.length_unit = job.angle_unit or self.angle_unit, job.length_unit or _LENGTHS[flags[1]]

    def fields(self, line: Line, names: int, numbers: int) -> tuple[list[str], list[str]]:
        """Names and numbers touch, so only the columns part them."""
        text = line.text[4:]
        bytewise = not text.isascii() and len(text) % 16 != 0 and len(text.encode()) % 16 == 0
        text, fields = by_bytes(text) if bytewise else text, []
        for width in [self.name_width] * names + [self.number_width] * numbers:
            fields.append((from_bytes(text[:width]) if bytewise else text[:width]).strip())
            text = text[width:]
        padded = [name.lstrip("0") or name[:1] if name.isdigit() and len(name) >= 4 else name for name in fields]
        return padded[:names], fields[names:]

    def data(self, line: Line, record: str, names: list[str], numbers: list[str]) -> None:
        job = self.job
        if record == "03":
            self.target_height = line.number(numbers[0], self.metres) or 0.0
        elif record == "08":
            self.position(line, names[0], self.place(line, numbers))
        elif record == "11" and line.text[2:4] == "KI":
            job.skip("keyed azimuths", line.at)
        elif record == "02":
            self.finish()
            job.set_up(names[0], line.at, self.place(line, numbers))
            self.instrument_heights[names[0]] = line.number(numbers[3], self.metres) or 0.0
        else:
            if not job.stations or job.stations[-1].name != names[0]:
                self.finish()
                job.set_up(names[0], line.at)
            (self.backsight if record == "07" else self.sight)(line, names, numbers)

    def position(self, line: Line, name: str, place: Place) -> None:
        job, origin = self.job, line.text[2:4]
        shots = job.stations[-1].circles[-1].shots if job.stations else []
        if shots and shots[-1].target == name and origin != "KI":
            shots[-1] = shots[-1]._replace(stored=place)
        elif origin in _GIVEN or not job.stations:
            job.state(name, line.at, place)
        else:
            job.lose("coordinates that were computed from sights which the file lacks", line.at)

    def backsight(self, line: Line, names: list[str], numbers: list[str]) -> None:
        azimuth, reading = line.angle(numbers[0], self.angle_unit), self.direction(line, numbers[1])
        backsight = Shot(line.at, names[1], reading) if names[1] and reading is not None else None
        orientation = None if azimuth is None or reading is None else azimuth - reading
        circles = self.job.stations[-1].circles
        # A resection, or a set, is measured first and oriented afterwards, on the same circle.
        if circles[-1].backsight or not any(shot.target == names[1] for shot in circles[-1].shots):
            circles.append(Circle())
        circles[-1].backsight, circles[-1].orientation = backsight, orientation

    def sight(self, line: Line, names: list[str], numbers: list[str]) -> None:
        shot = Shot(line.at, names[1], reverse=line.text[2:4] == "F2")
        if line.text.startswith("11"):
            horizontal, rise = line.distance(numbers[1], self.metres), line.number(numbers[2], self.metres)
            azimuth = line.angle(numbers[0], self.angle_unit)
            self.reduced.append(shot._replace(direction=azimuth, horizontal=horizontal, rise=rise))
            return
        slope, zenith = line.distance(numbers[0], self.metres), line.angle(numbers[1], self.angle_unit)
        if line.text[2:4] == "MC":  # corrected to the marks, and oriented
            azimuth = line.angle(numbers[2], self.angle_unit)
            self.reduced.append(shot._replace(direction=azimuth, zenith=zenith, slope=slope))
            return
        zenith = math.pi / 2 - zenith if zenith is not None and self.from_horizon else zenith
        shot = shot._replace(direction=self.direction(line, numbers[2]), zenith=zenith, slope=slope)
        height = self.instrument_heights.get(names[0], 0.0)
        self.job.shoot(shot._replace(instrument_height=height, target_height=self.target_height))

    def finish(self) -> None:
        """Reduced sights repeat the raw ones. They count only for targets that have no raw sight."""
        if not self.reduced:
            return
        station = self.job.stations[-1]
        raw, oriented = {shot.target for shot in station.shots}, Circle(orientation=0.0)
        for shot in self.reduced:
            if shot.target in raw:
                self.job.skip("means and reduced sights", shot.line)
            else:
                oriented.shots.append(shot)
        for circle in station.circles:
            if circle.backsight and circle.orientation is not None:
                azimuth = (circle.backsight.direction or 0.0) + circle.orientation
                oriented.backsight = circle.backsight._replace(direction=azimuth)
        station.circles.append(oriented)
        self.reduced = []

    def direction(self, line: Line, text: str) -> float | None:
        reading = line.angle(text, self.angle_unit)
        return None if reading is None else self.sense * reading

    def place(self, line: Line, numbers: list[str]) -> Place:
        first, second, height = line.place(numbers[:3], self.metres)
        return (second, first, height) if self.east_first else (first, second, height)
