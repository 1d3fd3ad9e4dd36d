"""Leica GSI-8 and GSI-16, from total stations and levels: what each block of words says."""

import math
import re

from geocalc.formats.instruments.decoders.gsi.codes import (
    HEIGHT_CODE,
    Habit,
    code_of,
    habit_of,
    is_code_block,
    opens_station,
)
from geocalc.formats.instruments.decoders.gsi.words import Word, blocks_of
from geocalc.formats.instruments.fields import Line, place_of
from geocalc.formats.instruments.job import NOWHERE, Circle, Job, Place, Shot, Staff
from geocalc.model.units import METRES

_LENGTHS = {"0": ("m", 3), "6": ("m", 4), "8": ("m", 5), "1": ("ft", 3), "7": ("ft", 4), ".": ("m", 3)}
_ANGLES = {"2": ("gon", 5), "3": ("deg", 5), "4": ("dms", 5), "5": ("mil", 4)}
_STAFFS = {331: "back", 335: "back", 332: "fore", 336: "fore", 333: "intermediate", 334: "intermediate"}
_READ = {11, 16, 21, 22, 25, 31, 32, 33, *range(41, 50), *range(71, 80), *range(81, 89), 330, *_STAFFS}
_HARMLESS = {
    *(12, 13, 17, 18, 19),  # the instrument's number and type, the date and the time
    *(51, 52, 53, 58, 59),  # constants that are already applied, and the quality of a distance
    *(95, 531, 532, 533, 538),  # the weather and the refraction, likewise
    *(374, 390, 391, 392),  # a level's setting-out difference, and the quality of a reading
    *(505, 515, *range(560, 563), *range(571, 575), *range(590, 600)),  # its sums, clock and software
    *(912, 913, 914),  # the names of station, job and operator
}
_MOST_RESECTED = 10
_COLLIMATION_TEST = "10"


def decode(job: Job) -> None:
    """Fills the job from its blocks of words."""
    blocks = blocks_of(job)
    reader = _Reader(job, habit_of(blocks))
    for line, words in blocks:
        reader.block(line, words)
        for index in words.keys() - _READ - _HARMLESS if not words.keys() & {505, 515} else ():
            job.warn(f"word {index} is not read. Check that it holds nothing that you need.", line.at)


class _Reader:
    def __init__(self, job: Job, habit: Habit) -> None:
        self.job = job
        self.habit = habit
        self.line = Line(job.source, 0)
        self.words: dict[int, Word] = {}
        self.instrument_height = self.target_height = 0.0
        self.levelling = self.testing = self.stores_places = False
        self.station_record = ""  # until a shot follows it
        self.unplaced = 0  # the latest shots, as far back as they have no coordinates
        self.feature = ""  # the code that waits for its point
        self.feature_line = 0
        self.listed = ""  # the name in the block before this one, if that held only a point's coordinates

    def block(self, line: Line, words: dict[int, Word]) -> None:
        self.line = line
        self.words = words
        job = self.job
        name = words[11].text if 11 in words else ""
        listed = self.listed
        self.listed = ""
        sighted = words.keys() & {22, 31} or (32 in words and not words.keys() & {330, *_STAFFS})
        if is_code_block(words):
            self.code(words[41].text, listed)
        elif words.keys() & {84, 85, 86} and not sighted:
            self.station(words[16].text if 16 in words else name)
        elif sighted or 21 in words:
            self.shot(name)
        elif self.testing or 330 in words:
            job.skip("staff readings outside a line", line.at)
        elif words.keys() & _STAFFS.keys():
            self.staff(name)
        elif 11 in words and 83 in words and self.levelling and not words.keys() & {81, 82}:
            self.height(name, "height" if job.level_lines[-1] else "start")
        elif 11 in words and words.keys() & {81, 82, 83}:
            self.point(name)
        elif 16 in words:
            self.station(words[16].text)
        elif 11 in words and 88 in words and 87 not in words:
            job.warn("a point with only an instrument's height is taken as a station.", line.at)
            self.station(name)
        elif words.keys() & {87, 88}:
            self.heights()
        else:
            job.skip("summaries and settings", line.at)

    def code(self, code: str, listed: str) -> None:
        job = self.job
        words = self.words
        habit = self.habit
        if code.startswith("?"):
            self.levelling = True
            self.testing = code.lstrip("?.") == _COLLIMATION_TEST
            job.level_lines.append([])
        elif opens_station(words, habit.station_code):
            job.set_up(words[42].text, self.line.at)
            self.instrument_height = self.coded_height(43)
            self.feature = ""
        elif code == HEIGHT_CODE and habit.sets_heights and 42 in words and words[42].data.replace(".", "").isdigit():
            self.target_height = self.coded_height(42)
        elif self.levelling:
            job.skip("code blocks", self.line.at)
        elif habit.follows:
            job.warn("code blocks are taken as the feature codes of the points before them.", self.line.at)
            shots = job.stations[-1].circles[-1].shots if job.stations else []
            if listed:
                job.codes.setdefault(listed, code_of(words))
            elif shots:
                shots[-1] = shots[-1]._replace(code=f"{shots[-1].code} {code_of(words)}".strip())
        else:
            self.feature = code_of(words)
            self.feature_line = self.line.at

    def point_code(self) -> str:
        """Its own, or else that of a code block before it."""
        code = code_of(self.words)
        if self.feature and not code:
            self.job.warn("code blocks are taken as the feature codes of the points after them.", self.feature_line)
            code = self.feature
        self.feature = self.feature if self.habit.persists else ""
        return code

    def point(self, name: str) -> None:
        """Coordinates right after a shot to the same point are its result."""
        job = self.job
        place = self.place(82, 81, 83)
        shots = job.stations[-1].circles[-1].shots if job.stations else []
        last = shots[-1] if shots and shots[-1].line == self.line.at - 1 else None
        measured = 81 in self.words and self.line.text.partition(" 81")[2][2:3] != "1"  # 1 flags a keyed value
        if last and last.target == name and measured and math.isnan(last.stored[0]) and (last.slope or last.horizontal):
            shots[-1] = last._replace(stored=place, code=last.code or code_of(self.words))
            self.stores_places = True
            self.unplaced = 0
        else:
            job.state(name, self.line.at, place, code=self.point_code())
            self.listed = name

    def coded_height(self, index: int) -> float:
        """A code block has no unit: whole numbers are thousandths of the file's."""
        word = self.words.get(index)
        in_feet = not self.job.length_unit and re.search(r" 3[12]\...[17][-+]", self.job.source.text)
        unit = self.job.length_unit or (self.job.foot if in_feet else "m")
        self.job.length_unit = unit
        height = (word and self.line.number(word.decimal(3), METRES[unit])) or 0.0
        if word and "." not in word.data and not (height == 0 or 0.05 <= abs(height) <= 5):
            self.job.warn("a code block's height, taken in mm, is an unlikely one. Check it.", self.line.at)
        return height

    def station(self, name: str) -> None:
        job = self.job
        place = self.place(85, 84, 86)
        turn = self.angle(25)
        self.heights()
        if self.station_record == self.line.text[16:] != "" and job.stations[-1].name == name:
            job.skip("repeated stations", self.line.at)
            return
        resection = self.resection(turn) if turn is not None else []
        self.unplaced = 0
        self.feature = ""
        job.set_up(name or None, self.line.at, place, code_of(self.words)).circles[:] = [Circle(resection)]
        self.station_record = self.line.text[16:]

    def resection(self, turn: float) -> list[Shot]:
        """A free station's own shots stand before its record, and before its circle was turned.

        They show in having no coordinates, in a job that stores those with its other shots.
        """
        count = self.unplaced if self.stores_places and self.unplaced <= _MOST_RESECTED else 0
        before = self.job.stations[-1].circles[-1].shots if count else []
        shots = [before.pop() for _ in range(min(count, len(before)))][::-1]
        for shot in shots:
            self.job.warn("these shots are taken as those of the free station whose record follows them.", shot.line)
        return [
            shot._replace(direction=shot.direction + turn, instrument_height=self.instrument_height)
            if shot.direction is not None
            else shot
            for shot in shots
        ]

    def heights(self) -> None:
        instrument = self.length(88)
        target = self.length(87)
        self.instrument_height = self.instrument_height if instrument is None else instrument
        self.target_height = self.target_height if target is None else target

    def shot(self, name: str) -> None:
        job = self.job
        line = self.line
        if self.words.keys() & {16, 84, 85}:
            self.named_station()
        self.heights()
        slope, horizontal = (max(self.length(index) or 0.0, 0.0) or None for index in (31, 32))
        rise = self.length(33)
        rise = None if rise is None else rise - self.instrument_height + self.target_height
        stored = self.place(82, 81, 83) if slope or horizontal else NOWHERE
        shot = Shot(
            line=line.at,
            target=name,
            direction=self.angle(21),
            zenith=self.angle(22),
            slope=slope,
            horizontal=horizontal,
            rise=rise,
            stored=stored,
        )
        shot = shot._replace(instrument_height=self.instrument_height, target_height=self.target_height)
        job.shoot(shot._replace(code=self.point_code()))
        self.station_record = ""
        self.unplaced = 0 if 81 in self.words else self.unplaced + 1
        self.stores_places = self.stores_places or not math.isnan(stored[0])

    def named_station(self) -> None:
        """Some masks repeat the station in every block: its name, its coordinates, or both."""
        job = self.job
        place = self.place(85, 84, 86)
        name = self.words[16].text if 16 in self.words else None
        before = job.stations[-1] if job.stations else None
        moved = before and not math.isnan(place[0]) and before.place[:2] != place[:2]
        if not before or moved or name not in (None, before.name):
            job.set_up(name, self.line.at, place)

    def staff(self, name: str) -> None:
        self.levelling = True
        for index, role in _STAFFS.items():
            if (value := self.length(index)) is not None:
                staff = Staff(
                    line=self.line.at, point=name, role=role, value=value, step=self.step(index), length=self.length(32)
                )
                self.job.staff(staff._replace(again=index in (335, 336), code=code_of(self.words)))
            elif index in self.words:
                raise self.line.error("this staff reading has no value", self.words[index].data)
        self.height(name, "height")

    def height(self, name: str, role: str) -> None:
        if (height := self.length(83)) is not None:
            self.job.staff(Staff(line=self.line.at, point=name, role=role, value=height, step=self.step(83)))

    def place(self, *indices: int) -> Place:
        return place_of(*map(self.length, indices))

    def step(self, index: int) -> float:
        unit, places = _LENGTHS[self.words[index].unit]
        return METRES[unit] / 10.0**places

    def length(self, index: int) -> float | None:
        if (word := self.words.get(index)) is None:
            return None
        unit, places = self.unit(index, _LENGTHS, "length")
        unit = self.job.foot if unit == "ft" else unit
        self.job.length_unit = self.job.length_unit or unit
        return self.line.number(word.decimal(places), METRES[unit])

    def angle(self, index: int) -> float | None:
        if (word := self.words.get(index)) is None:
            return None
        unit, places = self.unit(index, _ANGLES, "angle")
        self.job.angle_unit = self.job.angle_unit or unit
        return self.line.angle(word.decimal(places), unit)

    def unit(self, index: int, units: dict[str, tuple[str, int]], noun: str) -> tuple[str, int]:
        word = self.words[index]
        if word.unit not in units:
            message = f"word {index} has the unit '{word.unit}', which is no unit of {noun}"
            raise self.line.error(message, "".join(word))
        return units[word.unit]
