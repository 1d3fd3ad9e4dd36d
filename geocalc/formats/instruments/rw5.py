"""Carlson and TDS RW5: a record's kind, then fields parted by commas, each a two-letter tag and its value."""

import math
import re

from geocalc.formats.instruments.fields import Ending, Line, lines_of
from geocalc.formats.instruments.job import NOWHERE, Circle, Job, Place, Shot, Station
from geocalc.model.units import METRES

_SIGHTS = ("SS", "TR", "BD", "BR", "FD", "FR", "OB")
_LENGTHS, _ANGLES = {"0": "ft", "1": "m", "2": "us-ft"}, {"0": "dms", "1": "gon"}
_GNSS = ("GPS", "BP", "EP", "GS", "G0", "G1", "G2", "G3", "G4", "CV", "RX", "BL")
_UNREAD = ("RB", "RF", "RS", "RE", "RD", "MD", "OF", "SK")  # they hold measurements, in ways of their own


def decode(job: Job) -> None:
    reader, ending = _Reader(job), Ending(job)
    for line in lines_of(job):
        text = line.text.strip()
        kind, *fields = (field.strip() for field in text.partition(",--")[0].split(","))
        if kind.startswith("--") and kind not in ("--MO", "--SS"):
            job.skip("comments", line.at)
            continue
        if line.at == ending.open_line and (len(kind) < 2 or not fields or text.endswith((",", ",-"))):
            raise job.cut_off(line.at)
        if not re.fullmatch(r"(--)?[A-Z][A-Z0-9]{1,3}", kind):
            raise line.error("this line is not an RW5 record", kind, "Begin a comment with --.")
        if ",--" not in text or line.at != ending.open_line:
            ending.check(line, "sight" if kind in _SIGHTS else kind, fields)
        reader.read(line, kind, {field[:2].strip(): field[2:].strip() for field in fields})
    if not reader.has_mode:
        job.warn(f"no MO record gives the units: they are taken as {job.usual_unit} and degrees, minutes, seconds.")


class _Reader:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.has_mode = False
        self.angle_unit, self.metres, self.south = "dms", METRES[job.usual_unit], 0.0
        self.instrument_height = self.target_height = 0.0
        self.places: dict[str, Place] = {}
        self.zero = 0.0  # the circle's reading on the backsight
        self.of_azimuths = False  # the circle in hand holds azimuths, since the backsight's is not known

    def read(self, line: Line, kind: str, tags: dict[str, str]) -> None:
        job = self.job
        if kind in ("MO", "--MO"):
            self.mode(line, tags)
        elif kind in ("SP", "OC"):
            name = tags.get("PN" if kind == "SP" else "OP", "")
            place = self.places[name] = line.place([tags.get(tag) for tag in ("N", "E", "EL")], self.metres)
            if kind == "SP":
                job.state(name, line.at, place)
            else:
                self.occupy(name or None, line, place)
        elif kind == "LS":
            instrument, target = (line.number(tags.get(tag), self.metres) for tag in ("HI", "HR"))
            self.instrument_height = self.instrument_height if instrument is None else instrument
            self.target_height = self.target_height if target is None else target
        elif kind == "BK":
            self.backsight(line, tags)
        elif kind in _SIGHTS:
            self.sight(line, kind, tags)
        elif kind == "--SS":
            job.skip("stored means", line.at)
            if job.stations and job.stations[-1].name == tags.get("OP"):
                job.stations[-1].means.append(self.shot(line, tags))
        elif kind in _GNSS:
            job.lose("GNSS records", line.at, "Give baselines under `vectors` in a book.")
        elif kind in _UNREAD:
            job.lose(f"{kind} records, which are not read", line.at)
        else:
            job.skip("settings and other records", line.at)

    def mode(self, line: Line, tags: dict[str, str]) -> None:
        job, length, angle = self.job, tags.get("UN", ""), tags.get("AU", "0")
        if length not in _LENGTHS or angle not in _ANGLES:
            raise line.error("these units are not known", f"UN{length}", "UN is 0, 1 or 2, and AU is 0 or 1.")
        self.has_mode, self.angle_unit, self.metres = True, _ANGLES[angle], METRES[_LENGTHS[length]]
        self.south = math.pi * (tags.get("AD") == "1")
        job.angle_unit, job.length_unit = job.angle_unit or self.angle_unit, job.length_unit or _LENGTHS[length]
        if line.number(tags.get("EO")):
            job.warn("the EDM offset (EO) is not zero, and is not applied to the distances.", line.at)

    def occupy(self, name: str | None, line: Line, place: Place) -> None:
        self.job.set_up(name, line.at, place)
        self.zero, self.of_azimuths = 0.0, False

    def station(self, line: Line, tags: dict[str, str]) -> Station:
        name = tags.get("OP")
        if name and (not self.job.stations or self.job.stations[-1].name != name):
            self.occupy(name, line, self.places.get(name, NOWHERE))
        return self.job.standing(line.at)

    def backsight(self, line: Line, tags: dict[str, str]) -> None:
        station, name = self.station(line, tags), tags.get("BP", "")
        self.zero, self.of_azimuths = line.angle(tags.get("BC"), self.angle_unit) or 0.0, False
        azimuth, there = line.angle(tags.get("BS"), self.angle_unit), self.places.get(name, NOWHERE)
        if azimuth is None:
            azimuth = math.atan2(there[1] - station.place[1], there[0] - station.place[0])
        else:
            azimuth += self.south
        backsight = Shot(line.at, name, self.zero) if name not in ("", "0") else None
        station.circles.append(Circle([], backsight, None if math.isnan(azimuth) else azimuth - self.zero))

    def sight(self, line: Line, kind: str, tags: dict[str, str]) -> None:
        station = self.station(line, tags)
        if tags.get("ZE", "").startswith("-"):
            self.job.lose("sights with a zenith angle below zero", line.at, "Their fields seem to be out of place.")
            return
        direction, azimuth = self.direction(line, tags), self.azimuth(line, tags)
        if direction is not None and self.of_azimuths:
            before = station.circles[-2]
            station.circles.append(Circle([], before.backsight, before.orientation))
            self.of_azimuths = False
        elif direction is None and azimuth is not None:
            if station.circles[-1].orientation is None:
                station.circles.append(Circle(orientation=0.0))
                self.of_azimuths = True
            direction = azimuth - (station.circles[-1].orientation or 0.0)
        self.job.shoot(self.shot(line, tags)._replace(direction=direction, reverse=kind in ("BR", "FR")))

    def shot(self, line: Line, tags: dict[str, str]) -> Shot:
        zenith, elevation = (line.angle(tags.get(tag), self.angle_unit) for tag in ("ZE", "VA"))
        zenith = math.pi / 2 - elevation if zenith is None and elevation is not None else zenith
        slope, horizontal = (line.distance(tags.get(tag), self.metres) for tag in ("SD", "HD"))
        if slope is None and "SD" in tags and zenith == math.pi / 2:  # stands for an angle that was not read
            zenith = None
        rise, heights = line.number(tags.get("CE"), self.metres), (self.instrument_height, self.target_height)
        return Shot(line.at, tags.get("FP", ""), None, zenith, slope, horizontal, rise, *heights)

    def direction(self, line: Line, tags: dict[str, str]) -> float | None:
        """AR is the circle's reading; an angle left and a deflection count from the backsight."""
        ahead = self.zero + math.pi
        for tag, origin, sense in (("AR", 0.0, 1), ("AL", self.zero, -1), ("DR", ahead, 1), ("DL", ahead, -1)):
            if (angle := line.angle(tags.get(tag), self.angle_unit)) is not None:
                return origin + sense * angle
        return None

    def azimuth(self, line: Line, tags: dict[str, str]) -> float | None:
        if (azimuth := line.angle(tags.get("AZ"), self.angle_unit)) is not None:
            return azimuth + self.south
        if not (bearing := tags.get("BR")):
            return None
        quadrant = bearing[0] + bearing[-1]
        angle = line.angle(bearing[1:-1], self.angle_unit) if quadrant in ("NE", "SE", "SW", "NW") else None
        if angle is None:
            raise line.error(f"'{bearing}' is not a bearing", bearing, "Write it like N45.3020E.")
        return math.pi * (quadrant[0] == "S") + (angle if quadrant in ("NE", "SW") else -angle)
