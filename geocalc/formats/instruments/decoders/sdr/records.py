"""The records of Sokkia's SDR33 and the older SDR2x: a number and a source, then fields of fixed width."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from geocalc.formats.instruments.fields import Ending, Line, by_bytes, from_bytes, lines_of
from geocalc.formats.instruments.job import Job, Place
from geocalc.model.units import METRES

# For each record: how many names it begins with, and how many numbers follow. The rest of the line is a code.
LAYOUTS = {
    "02": (1, 4),  # station; its coordinates, and the instrument's height
    "03": (0, 1),  # the target's height
    "04": (0, 2),  # vertical and horizontal collimation
    "06": (0, 1),  # scale factor
    "07": (2, 2),  # station, backsight; azimuth, reading
    "08": (1, 3),  # point; coordinates
    "09": (2, 3),  # station, target; slope distance, vertical and horizontal reading
    "11": (2, 3),  # station, target; azimuth, level distance, rise
}
_ANGLES = {"1": "deg", "2": "gon", "3": "mil", "4": "deg"}  # 4 shows degrees as bearings
_LENGTHS = {"1": "m", "2": "ft", "3": "us-ft"}
_NUMBER = re.compile(r"([-+]?[0-9]*[.,]?[0-9]*([eE][-+]?[0-9]+)?)?")
_OLD_RECORD = re.compile(r"^0[2789][A-Z0-9]{2}[0-9]{4}\S", re.MULTILINE)


class SdrRecord(NamedTuple):
    line: Line
    kind: str
    source: str  # such as KI for keyed in, or F1 for face I
    names: list[str]
    numbers: list[str]
    code: str


def lines_in_frame(job: Job, ending: Ending) -> Iterator[Line]:
    """The records that count. Deleted ones and stray lines are accounted for here."""
    for line in lines_of(job):
        text = line.text.removeprefix("<STX>")
        is_checksum = re.fullmatch(r"\s*[0-9]{0,5}\s*", text) and line.at != ending.open_line
        if is_checksum or text == "0000" or re.match(r"\s*(<ETX>|\x03)", job.source.line(line.at)):
            job.records -= 1
        elif text.startswith("DD"):
            job.skip("deleted", line.at)
        elif len(text) < 4 and line.at == ending.open_line:
            raise job.cut_off(line.at)
        elif re.match(r"[0-9]{2}[A-Z0-9 ]{2}", text):
            yield line._replace(text=text)
        else:
            job.lose("lines that are no SDR record", line.at, "Each begins like 09F1.")
    if re.match(r"\s*(\x02|<STX>)", job.source.text) and not re.search(r"\x03|<ETX>", job.source.text):
        job.warn("the transfer has its opening mark but not its closing one: the end of the job may be missing.")


@dataclass
class Dialect:
    """The columns and units that are in force, with which a record's fields become radians and metres."""

    job: Job
    name_width: int = 16
    number_width: int = 16
    angle_unit: str = "deg"
    metres: float = 1.0
    east_first: bool = False
    clockwise: bool = True
    is_nikon: bool = False  # which calls all coordinates keyed (KI), and may call raw readings corrected (MC)
    has_header: bool = False

    def header(self, line: Line) -> None:
        """Takes the version and the units from record 00."""
        self.columns(old=line.text[4:8] == "SDR2")
        self.is_nikon = line.text[9:10] == "V"  # Sokkia has a blank before the version
        found = re.search(r"[0-9]{6}$", line.text.rstrip()) or re.match(r"[0-9]{6}", line.text[40:])
        if not found:
            self.assume_units(line)
            return
        if not re.fullmatch(r"[1-4][1-3][0-9]{2}[1-3][12]", found[0]):
            mend = "A header ends in six digits such as 113111, for degrees, metres and north first."
            raise line.error("these unit flags are not known", found[0], mend)
        angle, length, _, _, order, sense = list(found[0])
        self.angle_unit = "mil" if angle == "4" and self.is_nikon else _ANGLES[angle]
        self.job.angle_unit = self.job.angle_unit or self.angle_unit
        self.lengths_in(self.job.foot if length == "2" else _LENGTHS[length])
        self.east_first = order != "1"
        self.clockwise = sense == "1"

    def columns(self, old: bool) -> None:
        """Takes the widths of SDR2x, or of SDR33."""
        self.has_header = True
        self.job.format = "Sokkia SDR2x" if old else "Sokkia SDR33"
        self.name_width = 4 if old else 16
        self.number_width = 10 if old else 16

    def assume_units(self, line: Line) -> None:
        """For a file without a header, with a warning."""
        unit = self.job.usual_unit
        self.lengths_in(unit)
        self.job.angle_unit = self.job.angle_unit or self.angle_unit
        self.job.warn(f"no header gives the units: they are taken as {unit} and degrees, with north first.", line.at)

    def unit_note(self, line: Line) -> None:
        """Takes the length unit from a note 13DU."""
        if (unit := _LENGTHS.get(line.text[4:5])) is None:
            raise line.error("this length unit is not known", line.text[:5], "13DU is followed by 1, 2 or 3.")
        self.lengths_in(unit)

    def lengths_in(self, unit: str) -> None:
        """The lengths that follow are in this unit."""
        self.metres = METRES[unit]
        if not self.job.stated and not self.job.stations:
            self.job.length_unit = unit

    def record(self, line: Line) -> SdrRecord:
        """Names and numbers touch, so only the columns part them."""
        if not self.has_header:
            self.columns(old=bool(_OLD_RECORD.search(self.job.source.text)))
            self.assume_units(line)
        kind = line.text[:2]
        names, numbers = LAYOUTS[kind]
        fields = self.fields(line, names, numbers)
        return SdrRecord(
            line,
            kind,
            source=line.text[2:4],
            names=[_unpadded(name) for name in fields[:names]],
            numbers=fields[names:-1],
            code=fields[-1],
        )

    def fields(self, line: Line, names: int, numbers: int) -> list[str]:
        """The columns count characters, or else bytes. Failing both, blanks part the fields."""
        text = line.text[4:]
        widths = [self.name_width] * names + [self.number_width] * numbers
        ways = [_cut(text, widths)]
        if not text.isascii():
            raw = by_bytes(text, self.job.encoding)
            bytewise = [from_bytes(field, self.job.encoding).strip() for field in _cut(raw, widths, strip=False)]
            fits_bytes = len(text) % 16 != 0 and len(raw) % 16 == 0
            ways = [bytewise, *ways] if fits_bytes else [*ways, bytewise]
        for fields in ways:
            if all(map(_NUMBER.fullmatch, fields[names:-1])):
                return fields
        words = text.split(maxsplit=len(widths))
        if len(words) < len(widths) or not all(map(_NUMBER.fullmatch, words[names : len(widths)])):
            return ways[0]
        self.job.warn("the fields are not in their columns, and are taken as parted by blanks.", line.at)
        return [*words[: len(widths)], "".join(words[len(widths) :]).strip()]

    def length(self, record: SdrRecord, field: int) -> float | None:
        """A field in metres; None if it is blank."""
        return record.line.number(record.numbers[field], self.metres)

    def distance(self, record: SdrRecord, field: int) -> float | None:
        """A field that is a measured distance, in metres; None if there is none."""
        return record.line.distance(record.numbers[field], self.metres)

    def angle(self, record: SdrRecord, field: int) -> float | None:
        """A field in radians; None if it is blank."""
        return record.line.angle(record.numbers[field], self.angle_unit)

    def direction(self, record: SdrRecord, field: int) -> float | None:
        """A reading of the horizontal circle, clockwise and in radians; None if it is blank."""
        reading = self.angle(record, field)
        return reading if reading is None or self.clockwise else -reading

    def place(self, record: SdrRecord) -> Place:
        """The record's north, east and height in metres, in whichever order the file has them."""
        first, second, height = record.line.place(record.numbers[:3], self.metres)
        return (second, first, height) if self.east_first else (first, second, height)


def _cut(text: str, widths: list[int], strip: bool = True) -> list[str]:
    """The fields, and the rest of the line."""
    fields = []
    for width in widths:
        fields.append(text[:width])
        text = text[width:]
    return [field.strip() if strip else field for field in (*fields, text)]


def _unpadded(name: str) -> str:
    """Point 31 may be written 0031, or 00000031."""
    return name.lstrip("0") or "0" if name.isdigit() and len(name) >= 4 else name
