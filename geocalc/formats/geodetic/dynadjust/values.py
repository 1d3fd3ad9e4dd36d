"""The words and figures that both of DynAdjust's syntaxes spell alike."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

from geocalc.formats.geodetic.dynadjust.records import GEOGRAPHIC_TYPES
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.spelling import LARGEST
from geocalc.model.words import listed

SMALLEST = 1e-50  # even in square radians, anything less is zero
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_PACKED = re.compile(r"([-+]?)([0-9]{1,3})(?:\.([0-9]*))?")


class DnaValue(NamedTuple):
    """The text of some columns, or of an element, without blanks at its ends."""

    source: Source
    line: int
    text: str
    what: str  # 'the standard deviation'
    where: str  # 'columns 91-99' or '<StdDev>'

    def error(self, expected: str) -> GeocalcError:
        """Says that it is missing, or is not what is expected."""
        shown = self.text if len(self.text) <= 40 else self.text[:40] + "..."
        message = f"{self.what} cannot be '{shown}'" if self.text else f"{self.what} is missing"
        return self.source.error(message, self.line, f"Give {expected} in {self.where}.", self.text)

    def name(self) -> str:
        """Of a station."""
        if not self.text or not self.text.isprintable():
            raise self.error("a name")
        return self.text

    def choice(self, choices: Collection[str]) -> str:
        """One of these words. Small letters count as capitals, unless they make another of the words."""
        word = self.text if self.text in choices or self.text.upper() in GEOGRAPHIC_TYPES else self.text.upper()
        if word not in choices:
            raise self.error(listed(sorted(choices), len(choices), "or"))
        return word

    def constraints(self) -> str:
        """Three capitals."""
        if not re.fullmatch("[CF]{3}", self.text.upper()):
            raise self.error("three letters, each C for held or F for free,")
        return self.text.upper()

    def is_ignored(self) -> bool:
        """Whether it is the mark of a measurement that is left out."""
        if self.text not in ("", "*"):
            raise self.error("* or nothing")
        return bool(self.text)

    def count(self, least: int) -> int:
        """A whole number."""
        if not re.fullmatch("[0-9]{1,9}", self.text) or int(self.text) < least:
            raise self.error(f"a whole number from {least} on")
        return int(self.text)

    def number(self, blank: float | None = None) -> float:
        """`blank` is its value if it may be left out."""
        if not self.text and blank is not None:
            return blank
        if not _NUMBER.fullmatch(self.text) or not abs(number := float(self.text)) < LARGEST:
            raise self.error("a number")
        return number if abs(number) > SMALLEST else 0.0

    def sigma(self) -> float:
        """A standard deviation, in metres or seconds."""
        sigma = self.number()
        if not 1e-9 <= sigma <= 1e6:
            raise self.error("a number above zero, in metres or seconds,")
        return sigma

    def scalar(self) -> float:
        """A factor on variances. Zero and nothing both mean 1."""
        scalar = self.number(blank=1.0) or 1.0
        if scalar < 0:
            raise self.error("a number above zero")
        return scalar

    def packed(self) -> float:
        """Decimal degrees from ddd.mmssss."""
        if math.isnan(degrees := unpacked(self.text)):
            raise self.error("degrees, minutes and seconds as ddd.mmssss")
        return degrees


def unpacked(text: str) -> float:
    """NaN if it is no ddd.mmssss. The digits are split as text, so that 89.59 is 89 59 00 exactly."""
    if found := _PACKED.fullmatch(text):
        digits = (found[3] or "").ljust(4, "0")
        minutes = int(digits[:2])
        seconds = float(f"{digits[2:4]}.{digits[4:]}")
        if minutes < 60 and seconds <= 60:
            return degrees_of(found[1], int(found[2]), minutes, seconds)
    return math.nan


def degrees_of(sign: str, degrees: int, minutes: int, seconds: float) -> float:
    """The sign is that of the whole angle, even where its degrees are 0."""
    size = degrees + minutes / 60 + seconds / 3600
    return -size if sign == "-" else size


def coordinates_of(type: str, first: DnaValue, second: DnaValue, third: DnaValue) -> tuple[float, float, float]:
    """A latitude and a longitude are packed. All else is metres."""
    if type in GEOGRAPHIC_TYPES:
        return first.packed(), second.packed(), third.number()
    return first.number(), second.number(), third.number()


def key_of(measurement: str, cluster: str) -> str:
    """The database keys as one: '1201', or with that of its cluster '1201/77'."""
    return f"{measurement}/{cluster}" if cluster else measurement
