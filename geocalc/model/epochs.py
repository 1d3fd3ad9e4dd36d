"""The frame and the date of a vector, a position or a point. Dates are decimal years."""

import datetime
import re
from typing import NamedTuple

from geocalc.model.errors import GeocalcError

YEARS = (1800.0, 2200.0)


class Realisation(NamedTuple):
    frame: str = ""  # a name such as ITRF2014, or a CRS; empty for the book's own
    epoch: float | None = None

    def over(self, other: "Realisation") -> "Realisation":
        """This one, with what it lacks from the other."""
        return Realisation(self.frame or other.frame, self.epoch or other.epoch)


def decimal_year(year: int, day: float) -> float:
    """`day` counts from 0, at the beginning of the year."""
    return year + day / (datetime.date(year + 1, 1, 1) - datetime.date(year, 1, 1)).days


def year_and_day(epoch: float) -> tuple[int, float]:
    """The inverse."""
    year = int(epoch)
    return year, (epoch - year) * (datetime.date(year + 1, 1, 1) - datetime.date(year, 1, 1)).days


def parse_epoch(text: str) -> float:
    """From 2020.5, 2020-07-01 or 01.07.2020. Raises GeocalcError, without a place."""
    text = text.strip()
    epoch = 0.0
    try:
        if re.fullmatch(r"[0-9]{4}(?:\.[0-9]{0,15})?", text):
            epoch = float(text)
        elif found := re.fullmatch(r"([0-9]{1,2})\.([0-9]{1,2})\.([0-9]{4})", text):
            epoch = _of_date(datetime.date(int(found[3]), int(found[2]), int(found[1])))
        elif found := re.fullmatch(r"([0-9]{4})-([0-9]{1,2})-([0-9]{1,2})", text):
            epoch = _of_date(datetime.date(int(found[1]), int(found[2]), int(found[3])))
    except ValueError:
        epoch = 0.0
    if not YEARS[0] <= epoch <= YEARS[1]:
        raise GeocalcError(f"'{text}' is not a date", mend="Write a year such as 2020.5, or a day such as 2020-07-01.")
    return epoch


def _of_date(date: datetime.date) -> float:
    return decimal_year(date.year, date.timetuple().tm_yday - 1)
