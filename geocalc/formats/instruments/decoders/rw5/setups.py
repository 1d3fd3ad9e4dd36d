"""The set-ups, backsights and sights of an RW5 file."""

import math

from geocalc.formats.instruments.decoders.rw5.records import SIGHTS, Mode, Rw5Record
from geocalc.formats.instruments.job import NOWHERE, Circle, Job, Place, Shot, Station
from geocalc.formats.instruments.shots import ANGLES_APART
from geocalc.model.angles import signed


def _agree(first: float, second: float) -> bool:
    return abs(signed(first - second)) <= ANGLES_APART


class Rw5Setups:
    """Follows the total station through the file. `places` has each point's latest coordinates."""

    def __init__(self, job: Job, mode: Mode, places: dict[str, Place]) -> None:
        self.job = job
        self.mode = mode
        self.places = places
        self.instrument_height = 0.0
        self.target_height = 0.0
        self.back_circle = 0.0  # the circle's reading on the backsight
        self.of_azimuths = False  # the circle in hand holds azimuths, since the backsight's is not known
        self.came_from: dict[str, str] = {}  # for the foresight of a TR record, its station
        self.sighted_from: dict[str, str | None] = {}  # for each target, the first station
        self.repeated: set[str] = set()  # the targets of RF records, whose mean is still to come
        self.resection: list[Shot] = []  # sights whose station is still to be named

    def read(self, record: Rw5Record) -> bool:
        """Whether the record belongs to a set-up."""
        if record.kind == "OC":
            self.occupy(record, self.mode.place(record))
        elif record.kind == "LS":
            self.heights(record)
        elif record.kind == "BK":
            self.backsight(record)
        elif record.kind == "RS":
            self.resect(record)
        elif record.kind == "--SS":
            self.mean(record)
        elif record.kind == "SK" and (not record.text("FP") or record.text("FP") in self.places):
            self.job.skip("stake-out reports", record.line.at)  # nothing was stored, or FP names the design point
        elif record.kind in SIGHTS:
            self.sight(record)
        else:
            return False
        return True

    def heights(self, record: Rw5Record) -> None:
        """Takes the heights of instrument and rod that the record gives."""
        if (height := self.mode.length(record, "HI")) is not None:
            self.instrument_height = height
        if (height := self.mode.length(record, "HR")) is not None:
            self.target_height = height

    def occupy(self, record: Rw5Record, place: Place, is_recorded: bool = True) -> None:
        """The instrument stands on the record's point."""
        name = record.text("OP")
        before = self.job.stations[-1] if self.job.stations else None
        if math.isnan(place[0]):
            place = self.places.get(name, place)
        self.places[name] = place
        code = record.description if is_recorded else ""
        station = self.job.set_up(name or None, record.line.at, place, code=code)
        self.repeated.clear()
        if before and name and before.name == name and not self.of_azimuths and not self.resection:
            # Until a BK record says otherwise, the circle is as it was.
            station.circles = [Circle([], before.circles[-1].backsight, before.circles[-1].orientation)]
            return
        self.back_circle = 0.0
        self.of_azimuths = False
        if name in self.came_from:  # a traverse moves on by itself, and zeroes the circle on the last station
            station.circles[0].backsight = Shot(line=record.line.at, target=self.came_from.pop(name), direction=0.0)
        if self.resection:
            self.take_resection(station)

    def station(self, record: Rw5Record) -> Station:
        """The set-up of this record, which is begun if it names another point than that in hand."""
        name = record.text("OP")
        if name and (not self.job.stations or self.job.stations[-1].name != name):
            self.occupy(record, NOWHERE, is_recorded=False)
        station = self.job.standing(record.line.at)
        if self.resection and not station.shots:  # the station was recorded before its resection
            self.take_resection(station)
        self.finish()
        return station

    def resect(self, record: Rw5Record) -> None:
        """In plan alone: the heights of instrument and target may be recorded only after the station is."""
        shot = self.shot(record, record.text("PN"))
        level = shot.horizontal
        if shot.slope and shot.zenith is not None:
            level = shot.slope * abs(math.sin(shot.zenith))
        reverse = shot.zenith is not None and shot.zenith > math.pi
        direction = self.mode.direction(record, 0.0)
        self.resection.append(
            Shot(line=shot.line, target=shot.target, direction=direction, horizontal=level, reverse=reverse)
        )

    def take_resection(self, station: Station) -> None:
        """Gives the sights of the resection before it to this set-up."""
        station.circles.insert(0, Circle(self.resection))
        station.scale = self.mode.scale
        self.resection = []

    def finish(self) -> None:
        """Warns of a resection that no set-up has taken."""
        for shot in self.resection:
            self.job.lose("sights of a resection (RS) that no new station follows", shot.line)
        self.resection = []

    def backsight(self, record: Rw5Record) -> None:
        """A record that sets the circle."""
        station = self.station(record)
        name = record.text("BP")
        self.back_circle = self.mode.angle(record, "BC") or 0.0
        self.of_azimuths = False
        self.repeated.clear()
        circle = Circle()
        if name not in ("", "0"):  # 0 stands for an azimuth to no point
            circle.backsight = Shot(line=record.line.at, target=name, direction=self.back_circle)
        if (azimuth := self.back_azimuth(record, station, name)) is not None:
            circle.orientation = azimuth - self.back_circle
        station.circles.append(circle)

    def back_azimuth(self, record: Rw5Record, station: Station, name: str) -> float | None:
        """BS, unless it is empty, or a zero that only fills the field of a backsight which the job can place."""
        stated = self.mode.azimuth(record, "BS")
        north, east, _ = self.places.get(name, NOWHERE)
        computed = None
        if math.dist((north, east), station.place[:2]) > 0:
            computed = math.atan2(east - station.place[1], north - station.place[0])
        if stated is None:
            return computed
        if computed is not None and _agree(stated, computed):
            return stated
        if self.mode.angle(record, "BS") == 0 and name not in ("", "0"):
            is_placed = computed is not None or self.sighted_from.get(name, station.name) != station.name
            return computed if is_placed else stated
        if (north, east) == (0, 0):  # Nikon stores a backsight that has only an azimuth at the origin
            self.job.stated = [point for point in self.job.stated if point.name != name or any(point.place[:2])]
            del self.places[name]
        return stated

    def mean(self, record: Rw5Record) -> None:
        """A stored mean, which is only ever checked."""
        self.job.skip("stored means", record.line.at)
        if self.job.stations and self.job.stations[-1].name == record.text("OP"):
            self.job.stations[-1].means.append(self.shot(record, record.text("FP")))

    def sight(self, record: Rw5Record) -> None:
        """A record of readings to a target."""
        job = self.job
        station = self.station(record)
        target = record.text("FP") or record.text("BP")
        if record.text("ZE").startswith("-"):
            job.lose("sights with a zenith angle below zero", record.line.at, "Their fields seem to be out of place.")
            return
        if record.kind == "TR" and station.name:
            self.came_from[target] = station.name
        if record.kind in ("SS", "TR") and target in self.repeated:
            self.repeated.remove(target)
            self.mean(record)
            job.state(target, record.line.at, NOWHERE, code=record.description)
            return
        if record.kind == "RF":
            self.repeated.add(target)
        self.sighted_from.setdefault(target, station.name)
        job.give_scale(station, self.mode.scale, record.line.at)
        shot = self.shot(record, target)._replace(direction=self.direction(record, station))
        self.check_back_circle(shot, station.circles[-1])
        job.shoot(shot)

    def check_back_circle(self, shot: Shot, circle: Circle) -> None:
        """A program that counts AR from the backsight, whatever BC is, shows so in its first sight to that point."""
        backsight = circle.backsight
        if not backsight or backsight.target != shot.target or shot.direction is None:
            return
        is_direct = not shot.reverse and (shot.zenith or 0.0) < math.pi
        if not is_direct or not _agree(shot.direction, 0.0) or _agree(backsight.direction or 0.0, 0.0):
            return
        if any(earlier.target == shot.target for earlier in circle.shots):
            return
        self.job.warn("the backsight reads zero and not BC, so the set-up's angles are counted from it.", shot.line)
        if circle.orientation is not None:
            circle.orientation += backsight.direction or 0.0
        circle.backsight = backsight._replace(direction=0.0)
        self.back_circle = 0.0

    def direction(self, record: Rw5Record, station: Station) -> float | None:
        """On the circle in hand. Azimuths get a circle of their own where its orientation is not known."""
        direction = self.mode.direction(record, self.back_circle)
        if direction is not None:
            if self.of_azimuths:
                before = station.circles[-2]
                station.circles.append(Circle([], before.backsight, before.orientation))
                self.of_azimuths = False
            return direction
        azimuth = self.mode.azimuth(record, "AZ") if record.text("AZ") else self.mode.bearing(record)
        if azimuth is None:
            return None
        if station.circles[-1].orientation is None:
            station.circles.append(Circle(orientation=0.0))
            self.of_azimuths = True
        return azimuth - (station.circles[-1].orientation or 0.0)

    def shot(self, record: Rw5Record, target: str) -> Shot:
        """Without its direction."""
        zenith = self.mode.zenith(record)
        slope = self.mode.distance(record, "SD")
        if slope is None and "SD" in record.tags and zenith == math.pi / 2:  # stands for an angle that was not read
            zenith = None
        own_height = self.mode.length(record, "HR")
        return Shot(
            line=record.line.at,
            target=target,
            zenith=zenith,
            slope=slope,
            horizontal=self.mode.distance(record, "HD"),
            rise=self.mode.length(record, "CE"),
            instrument_height=self.instrument_height,
            target_height=self.target_height if own_height is None else own_height,
            reverse=record.kind in ("BR", "FR"),
            code=record.description,
        )
