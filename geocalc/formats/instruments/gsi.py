"""Leica GSI-8 and GSI-16, from total stations and levels: a line is a row of fixed-width words."""

import math
import re
from typing import NamedTuple

from geocalc.formats.instruments.fields import Ending, Line, by_bytes, from_bytes, lines_of, place_of
from geocalc.formats.instruments.job import NOWHERE, Circle, Job, Place, Shot, Staff
from geocalc.model.units import METRES

_LENGTHS = {"0": ("m", 3), "6": ("m", 4), "8": ("m", 5), "1": ("ft", 3), "7": ("ft", 4), ".": ("m", 3)}
_ANGLES = {"2": ("gon", 5), "3": ("deg", 5), "4": ("dms", 5), "5": ("mil", 4)}
_STAFFS = {331: "back", 335: "back", 332: "fore", 336: "fore", 333: "intermediate", 334: "intermediate"}
_HEAD = re.compile(r"[0-9]{2}[0-9. ]{4}[-+]")
_MOST_RESECTED = 10
_STATION_CODES, _HEIGHT_CODE, _COLLIMATION_TEST = ("2", "21"), "3", "10"


class _Word(NamedTuple):
    unit: str
    sign: str
    data: str

    @property
    def text(self) -> str:
        """Without the zeros that pad it."""
        data = self.data.strip()
        return data.lstrip("0").strip() or data[:1]

    def decimal(self, places: int) -> str | None:
        """None if the word holds dashes or blanks for a value."""
        data = self.data.strip()
        if not data.lstrip("0").strip("-. ") and not data.isdigit():
            return None
        return self.sign + (data if "." in data else f"{data.zfill(places)[:-places]}.{data.zfill(places)[-places:]}")


def decode(job: Job) -> None:
    reader, ending = _Reader(job), Ending(job)
    for line in lines_of(job):
        words = _words(job, line)
        if 11 in words or 41 not in words:
            indices = [str(index) for index in words]
            ending.check(line, " ".join(indices[:2]), indices)
        reader.block(line, words)


def _words(job: Job, line: Line) -> dict[int, _Word]:
    text = line.text.strip()
    wide = text.startswith("*") or bool(re.match(r".{7}\S{16}( |$)", text))
    width, text = 24 if wide else 16, text.removeprefix("*")
    job.format = f"Leica GSI-{width - 8}"
    pieces = _cut(text, width)
    if not text.isascii() and not _are_words(pieces, width):
        pieces = _cut(by_bytes(text), width)
        if _are_words(pieces, width):
            return _indexed([from_bytes(piece) for piece in pieces])
    if len(line.text.lstrip().removeprefix("*")) >= len(pieces) * width - 1 and pieces:
        pieces[-1] = pieces[-1].ljust(width)  # text that ends in blanks
    if not _are_words(pieces, width):
        odd = next((piece for piece in pieces[:-1] if not _are_words([piece], width)), None)
        if odd is None and (not pieces or len(pieces[-1]) < width):
            raise job.cut_off(line.at)
        odd = odd or pieces[-1]
        mend = f"Each word has {width - 1} characters, and a blank after it."
        raise line.error(f"'{odd.strip()}' is not a word of {job.format}", odd, mend)
    return _indexed(pieces)


def _cut(text: str, width: int) -> list[str]:
    ended = f"{text} "
    return [ended[at : at + width] for at in range(0, len(text), width)]


def _are_words(pieces: list[str], width: int) -> bool:
    return bool(pieces) and all(len(piece) == width and piece[-1] == " " and _HEAD.match(piece) for piece in pieces)


def _indexed(pieces: list[str]) -> dict[int, _Word]:
    words = {}
    for piece in pieces:
        digits = 3 if piece[2].isdigit() and piece[:2] not in ("11", "41") else 2
        words[int(piece[:digits])] = _Word(piece[5], piece[6], piece[7:-1])
    return words


class _Reader:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.line = Line(job.source, 0)
        self.words: dict[int, _Word] = {}
        self.instrument_height = self.target_height = 0.0
        self.levelling = self.testing = self.stores_places = False
        self.station_record = ""  # until a shot follows it
        self.unplaced = 0  # the latest shots, as far back as they have no coordinates

    def block(self, line: Line, words: dict[int, _Word]) -> None:
        self.line, self.words = line, words
        job, name = self.job, words[11].text if 11 in words else ""
        sighted = words.keys() & {22, 31} or (32 in words and not words.keys() & {330, *_STAFFS})
        if 41 in words and 11 not in words:  # beside a point's name it is only that point's code
            self.code(words[41].text)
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
            job.state(name, line.at, self.place(82, 81, 83))
        elif 11 in words and 88 in words and 87 not in words:
            job.warn("a point with only an instrument's height is taken as a station.", line.at)
            self.station(name)
        elif words.keys() & {87, 88}:
            self.heights()
        else:
            job.skip("summaries and settings", line.at)

    def code(self, code: str) -> None:
        job, words = self.job, self.words
        if code.startswith("?"):
            self.levelling, self.testing = True, code.lstrip("?.") == _COLLIMATION_TEST
            job.level_lines.append([])
        elif code in _STATION_CODES and 42 in words:
            job.set_up(words[42].text, self.line.at)
            self.instrument_height = self.coded_height(43)
        elif code == _HEIGHT_CODE and 42 in words:
            self.target_height = self.coded_height(42)
        else:
            job.skip("code blocks", self.line.at)

    def coded_height(self, index: int) -> float:
        """A code block has no unit: whole numbers are thousandths of the file's."""
        word = self.words.get(index)
        unit = self.job.length_unit or ("ft" if re.search(r" 3[12]\...[17][-+]", self.job.source.text) else "m")
        self.job.length_unit = unit
        height = (word and self.line.number(word.decimal(3), METRES[unit])) or 0.0
        if word and "." not in word.data and not (height == 0 or 0.05 <= abs(height) <= 5):
            self.job.warn("a code block's height, taken in mm, is an unlikely one. Check it.", self.line.at)
        return height

    def station(self, name: str) -> None:
        job, place, turn = self.job, self.place(85, 84, 86), self.angle(25)
        self.heights()
        if self.station_record == self.line.text[16:] != "" and job.stations[-1].name == name:
            job.skip("repeated stations", self.line.at)
            return
        resection = self.resection(turn) if turn is not None else []
        self.unplaced = 0
        job.set_up(name or None, self.line.at, place).circles[:] = [Circle(resection, None, 0.0)]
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
        instrument, target = self.length(88), self.length(87)
        self.instrument_height = self.instrument_height if instrument is None else instrument
        self.target_height = self.target_height if target is None else target

    def shot(self, name: str) -> None:
        job, line = self.job, self.line
        if self.words.keys() & {84, 85}:  # some masks repeat the station in every block
            place, station = self.place(85, 84, 86), self.words[16].text if 16 in self.words else None
            if not job.stations or job.stations[-1].place[:2] != place[:2]:
                job.set_up(station, line.at, place).circles[-1].orientation = 0.0
        self.heights()
        slope, horizontal = (max(self.length(index) or 0.0, 0.0) or None for index in (31, 32))
        rise = self.length(33)
        rise = None if rise is None else rise - self.instrument_height + self.target_height
        heights, stored = (self.instrument_height, self.target_height), self.place(82, 81, 83)
        stored = stored if slope or horizontal else NOWHERE
        job.shoot(Shot(line.at, name, self.angle(21), self.angle(22), slope, horizontal, rise, *heights, False, stored))
        self.station_record, self.unplaced = "", 0 if 81 in self.words else self.unplaced + 1
        if not math.isnan(stored[0]):
            self.stores_places = True
            job.stations[-1].circles[-1].orientation = 0.0

    def staff(self, name: str) -> None:
        self.levelling = True
        for index, role in _STAFFS.items():
            if (value := self.length(index)) is not None:
                again = index in (335, 336)
                self.job.staff(Staff(self.line.at, name, role, value, self.step(index), self.length(32), again))
            elif index in self.words:
                raise self.line.error("this staff reading has no value", self.words[index].data)
        self.height(name, "height")

    def height(self, name: str, role: str) -> None:
        if (height := self.length(83)) is not None:
            self.job.staff(Staff(self.line.at, name, role, height, self.step(83)))

    def place(self, *indices: int) -> Place:
        return place_of(*map(self.length, indices))

    def step(self, index: int) -> float:
        unit, places = _LENGTHS[self.words[index].unit]
        return METRES[unit] / 10.0**places

    def length(self, index: int) -> float | None:
        if (word := self.words.get(index)) is None:
            return None
        unit, places = self.unit(index, _LENGTHS, "length")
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
