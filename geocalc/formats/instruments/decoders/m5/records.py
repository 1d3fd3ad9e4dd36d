"""The records of M5: a kind, a text of 27 characters, and three labelled values."""

import re
from typing import NamedTuple

from geocalc.formats.instruments.fields import Line, decimals
from geocalc.formats.instruments.job import Job
from geocalc.model.units import METRES

_LENGTHS = {"m": "m", "ft": "ft", "fti": "ft", "ftus": "us-ft", "usft": "us-ft", "in": "ft"}
_INCH = 1 / 12  # of the foot in which such a job is given
_ANGLES = {"dms": "dms", "gon": "gon", "grd": "gon", "grad": "gon", "deg": "deg", "mil": "mil"}
TEXT = 27  # characters, as are the next two
NAME = 12
CODE = 5


class M5Record:
    def __init__(self, job: Job, line: Line) -> None:
        parts = line.text.strip().split("|")
        if not re.match(r"For[ _]M5", parts[0]) and not "For M5".startswith(line.text.strip()):
            raise line.error("this line is not an M5 record", mend="Each begins with 'For M5'. Delete the line.")
        if len(parts) < 7:
            raise job.cut_off(line.at)
        self.job = job
        self.line = line
        self.kind = parts[2][:3].strip().upper()
        self.text = "|".join(parts[2:-4])[4:]
        self.values = {block[:2].strip(): block[2:].split() for block in parts[-4:-1] if block[2:].strip()}

    def has(self, *labels: str) -> bool:
        """Whether it has a value with any of these labels."""
        return not self.values.keys().isdisjoint(labels)

    def measure(self, labels: tuple[str, ...], units: dict[str, str]) -> tuple[str | None, str]:
        """The text and the unit of the first of these labels that it has."""
        words = next((self.values[label] for label in labels if label in self.values), None)
        if words is None or not words[0].strip("-.") or words[0].lower() in units:
            return None, next(iter(units.values()))
        if len(words) != 2 or words[1].lower() not in units:
            mend = f"The units here are {', '.join(units)}."
            raise self.line.error(f"'{' '.join(words)}' is not a value with its unit", words[-1], mend)
        return words[0], units[words[1].lower()]

    def length(self, *labels: str) -> float | None:
        """Under the first of these labels that it has, in metres; None if it has none."""
        text, unit, metres = self.in_metres(labels)
        self.job.length_unit = self.job.length_unit or (text and unit)
        return self.line.number(text, metres)

    def step(self, label: str) -> float:
        """One unit of the last digit of this length, in metres."""
        text, _, metres = self.in_metres((label,))
        return metres / 10.0 ** min(decimals(text or ""), 9)

    def in_metres(self, labels: tuple[str, ...]) -> tuple[str | None, str, float]:
        """A length as it is written, the unit of a book that is made from it, and the metres in its own unit."""
        text, word = self.measure(labels, {word: word for word in _LENGTHS})
        unit = self.job.foot if word in ("ft", "in") else _LENGTHS[word]
        return text, unit, METRES[unit] * (_INCH if word == "in" else 1.0)

    def angle(self, *labels: str) -> float | None:
        """Under the first of these labels that it has, in radians; None if it has none."""
        text, unit = self.measure(labels, _ANGLES)
        self.job.angle_unit = self.job.angle_unit or (text and unit)
        return self.line.angle(text, unit)


class Marking(NamedTuple):
    """Where a total station's point has its name and its code in the text, counted from 0. The user chooses that."""

    name: int
    code: int


def marking_of(points: list[M5Record]) -> Marking | None:
    """For a file without a header. None unless the code follows the name, so that the text ends in no fixed place."""
    texts = [record.text.rstrip() for record in points if len(record.text.split()) < 3]
    end = max(map(len, texts), default=0)
    code = end - CODE
    if end >= TEXT or code < NAME or not all(text[code - 1 : code].isdigit() for text in texts):
        return None
    ragged = len({len(text) for text in texts}) > 1
    return Marking(code - NAME, code) if ragged else None


def header_marking(record: M5Record) -> Marking | None:
    """The labels 21 and 22 give the columns of the code and of the name."""
    columns = ["".join(record.values.get(label, ())) for label in ("22", "21")]
    if not all(column.isdecimal() and 0 < int(column[:3]) <= TEXT for column in columns):
        return None
    return Marking(*(int(column[:3]) - 1 for column in columns))


def name_and_code(record: M5Record, marking: Marking | None) -> tuple[str, str]:
    """Without a marking the name comes last, and blanks part it from the code."""
    if marking is None:
        *marks, name = re.split(r"\s{2,}", record.text.strip())
        return name, " ".join(marks)
    name = record.text[marking.name : marking.name + NAME]
    return name.strip(), record.text[marking.code : marking.code + CODE].strip()
