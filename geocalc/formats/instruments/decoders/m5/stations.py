"""The records of a total station in M5: its programs, stationings, shots and points."""

import math
import re
from collections import defaultdict

from geocalc.formats.instruments.decoders.m5.records import M5Record, Marking, header_marking, name_and_code
from geocalc.formats.instruments.fields import place_of
from geocalc.formats.instruments.job import Circle, Job, Offset, Origin, Place, Shot, Station

_STATIONING = re.compile(r"STAT|RESEC|S[ -]FRE[EI]|OR\. ?COOR")
_IN_HEIGHT = re.compile(r"\b(EL|H)[-. ]+STAT")
_OWN_AXES = re.compile(r"STA\+OFF|PT-LINE|VERT\. ?PL")  # programs whose coordinates count from a line of their own
_DERIVED = re.compile(r"[A-Z][-=][A-Z]")  # such as A-B: between two points, and not from the station
_PARTS = ("A", "B", "!", "%")  # what a point is to a program, in the place of its code. ! is one that was keyed
_SAME_PLACE = 0.002  # metres
# How far the prism stood in front of the point, behind it, to its left and to its right, as seen from the instrument
ECCENTRIC = {"Tv": Offset(along=1), "Th": Offset(along=-1), "Tl": Offset(across=1), "Tr": Offset(across=-1)}


class TotalStation:
    def __init__(self, job: Job, marking: Marking | None) -> None:
        self.job = job
        self.marking = marking
        self.instrument_height = self.target_height = 0.0
        self.program = ""  # the latest text that named one
        self.stationing: Station | None = None  # its backsights come before its name
        self.stationed: Circle | None = None  # the circle of the latest stationing in plan, until a shot follows it
        self.eccentric: M5Record | None = None  # it waits for its shot
        self.results: defaultdict[str, list[Place]] = defaultdict(list)  # as stored with the shots
        self.scaled: list[int] = []  # the lines that give a scale other than 1

    def read(self, record: M5Record) -> None:
        """Takes in the next record."""
        job = self.job
        at = record.line.at
        text = record.text.upper()
        self.heights(record)
        self.marking = header_marking(record) or self.marking
        if not record.kind.startswith("PI") and not record.values and text.strip():
            self.program = text.strip()
        if record.has("Ts", *ECCENTRIC):
            self.eccentric = record
        elif record.kind.startswith("PI"):
            self.point(record)
        elif _STATIONING.search(text):
            self.stationing = job.set_up(None, at)
            self.stationed = None if _IN_HEIGHT.search(text) else self.stationing.circles[0]
        elif record.has("Hz") and job.stations and not self.stationing:  # the circle was set to this reading
            self.new_circle(None)
        elif not record.has("ih", "th", "Om"):
            job.skip("texts and settings", at)
        if (turn := record.angle("Om")) is not None and job.stations:
            self.orient(turn)
        if record.has("m") and abs((record.line.number(record.values["m"][0]) or 1.0) - 1) > 1e-7:
            self.scaled.append(at)

    def finish(self) -> None:
        """Warns of what only the whole file shows."""
        for at in self.scaled if self.job.measured else ():
            self.job.warn("the instrument's scale is not 1, and its distances are taken as it stored them.", at)

    def heights(self, record: M5Record) -> None:
        """The instrument's is often keyed only after the stationing, whose shots then had the last station's."""
        instrument = record.length("ih")
        target = record.length("th")
        self.target_height = self.target_height if target is None else target
        if instrument is not None:
            self.instrument_height = instrument
            if self.stationed:
                self.stationed.shots = [shot._replace(instrument_height=instrument) for shot in self.stationed.shots]

    def new_circle(self, orientation: float | None) -> None:
        """Begins another setting of the circle at the set-up in hand."""
        self.job.stations[-1].circles.append(Circle(orientation=orientation))

    def orient(self, turn: float) -> None:
        """The backsights were read before the circle was oriented, and all else after it."""
        circle = self.stationed
        if circle is None or circle.orientation is not None:
            self.new_circle(0.0)
            return
        circle.orientation = 0.0
        for number, shot in enumerate(circle.shots):
            if shot.direction is not None:
                circle.shots[number] = shot._replace(direction=shot.direction + turn)

    def point(self, record: M5Record) -> None:
        """A record that names a point."""
        job = self.job
        at = record.line.at
        name, mark = name_and_code(record, self.marking)
        in_program = self.program not in ("", "POLAR", "INPUT")
        code = "" if self.stationing or (in_program and mark in _PARTS) else mark
        place = self.place(record)
        if in_program and _DERIVED.fullmatch(name or mark):
            job.skip("results of the instrument's programs", at)
        elif record.has("Hz", "SD", "D", "HD", "V1", "V2", "V3", "V4"):
            self.shoot(self.centred(self.shot(record, name, place))._replace(code=code))
        elif _OWN_AXES.search(self.program):
            job.lose("coordinates that count from a line or a plane of their own", at)
        elif all(map(math.isnan, place)) and not (self.stationing and "S" in mark.split()):
            job.skip("texts and settings", at)
        elif self.is_result(name, at):
            shots = job.stations[-1].circles[-1].shots
            shots[-1] = shots[-1]._replace(stored=place)
            self.results[name].append(place)
        elif "S" in mark.split() and (self.stationing or self.is_station(record, place)):
            self.station(name, at, place)
        elif record.has("h") and not math.isnan(place[0]):
            self.shoot(self.from_differences(record, name, place)._replace(code=code))
        elif any(math.dist(result[:2], place[:2]) <= _SAME_PLACE for result in self.results.get(name, ())):
            job.skip("points that the job has already", at)
        else:
            job.state(name, at, place, code=code)

    def is_result(self, name: str, at: int) -> bool:
        """Coordinates follow their shot at once; in setting out, after the differences."""
        shots = self.job.stations[-1].circles[-1].shots if self.job.stations and not self.stationing else []
        if not shots or shots[-1].target != name or not math.isnan(shots[-1].stored[0]):
            return False
        return at - shots[-1].line == 1 or (at - shots[-1].line == 2 and "|d" in self.job.source.line(at - 1))

    def shoot(self, shot: Shot) -> None:
        """Adds a shot to the set-up in hand."""
        if self.stationed and not self.stationing:
            if self.stationed.orientation is None:  # the file does not say by how much the circle was turned
                self.new_circle(None)
            self.stationed = None
        self.job.shoot(shot)

    def is_station(self, record: M5Record, place: Place) -> bool:
        """Outside a stationing that is known by its name, S may as well be the code of a point."""
        if math.isnan(place[0]):
            return bool(self.job.stations)
        following = "".join(self.job.source.line(record.line.at + ahead) for ahead in (1, 2))
        return "|Om" in following or "POLAR" not in self.program

    def station(self, name: str, at: int, place: Place) -> None:
        """A record that says where the instrument stands."""
        job = self.job
        station = self.stationing or job.set_up(None, at)
        place = job.whole(place, at)
        if math.isnan(place[0]) and len(job.stations) > 1 and (not self.stationing or not self.stationed):
            before = job.stations[-2]  # only its height is new
            name = before.name or name
            place = (*before.place[:2], place[2])
            station.circles[0].orientation = before.circles[-1].orientation
        elif not self.stationing:
            self.stationed = station.circles[0]
        station.name = name or None
        station.place = place
        self.stationing = None
        job.state(name, at, place, Origin.STATION)

    def from_differences(self, record: M5Record, name: str, place: Place) -> Shot:
        """Coordinates that come with a height difference, and not with a height, count from the station."""
        north, east, _ = place
        rise = (record.length("h") or 0.0) - self.instrument_height + self.target_height
        shot = Shot(
            line=record.line.at,
            target=name,
            direction=math.atan2(east, north),
            horizontal=math.hypot(north, east),
            rise=rise,
        )
        return shot._replace(instrument_height=self.instrument_height, target_height=self.target_height)

    def centred(self, shot: Shot) -> Shot:
        """With the eccentricity that was keyed before it. Ts lies along the sight itself."""
        record = self.eccentric
        self.eccentric = None
        if record is None:
            return shot
        sizes = {label: record.length(label) or 0.0 for label in ECCENTRIC}
        along = sum(ECCENTRIC[label].along * size for label, size in sizes.items())
        across = sum(ECCENTRIC[label].across * size for label, size in sizes.items())
        slope = shot.slope and shot.slope + (record.length("Ts") or 0.0)
        return shot._replace(slope=slope, offset=Offset(along, across))

    def place(self, record: M5Record) -> Place:
        """The record's north, east and height in metres; NaN where absent."""
        east = record.length("Y", "y", "e", *(["E"] if record.has("N") else []))
        return place_of(record.length("X", "x", "N", "n"), east, record.length("Z", "z"))

    def shot(self, record: M5Record, name: str, place: Place) -> Shot:
        """The record's readings, with the heights that are in force."""
        zenith = record.angle("V1")
        elevation = record.angle("V2", "V3")
        rise = record.length("h")
        if elevation is not None:
            zenith = math.pi / 2 - elevation
        elif (percent := record.line.number(record.measure(("V4",), {"%": "%"})[0])) is not None:
            zenith = math.atan2(100, percent)
        lengths = record.length("SD", "D"), record.length("HD", *(["E"] if not record.has("N") else []))
        slope, horizontal = (max(length or 0.0, 0.0) or None for length in lengths)
        if rise is None and zenith is None and self.job.stations:  # the height itself stands for its difference
            above = place[2] - self.job.stations[-1].place[2]
            rise = None if math.isnan(above) else above
        rise = None if rise is None else rise - self.instrument_height + self.target_height
        return Shot(
            line=record.line.at,
            target=name,
            direction=record.angle("Hz"),
            zenith=zenith,
            slope=slope,
            horizontal=horizontal,
            rise=rise,
            instrument_height=self.instrument_height,
            target_height=self.target_height,
            stored=place,
        )
