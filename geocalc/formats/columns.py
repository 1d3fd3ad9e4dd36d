"""Columns of words, for the readers that take many like records at once."""

import re

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.model.spelling import LARGEST, LONGEST, parse_angle
from geocalc.model.units import Units

_DMS = re.compile(r"(?:[0-9]{1,3} [0-5]?[0-9] [0-5]?[0-9](?:\.[0-9]{1,12})?,)*")


class NotPlain(Exception):
    """Some record is unusual or wrong. They are all left to the ordinary reader, which says so if it is wrong."""


def require(holds: Flags | np.bool_ | bool) -> None:
    """Raises NotPlain unless it holds for all."""
    if not (holds is True or np.all(holds)):
        raise NotPlain


def numbers_of(texts: list[str]) -> Floats:
    """If each is a number in the keyboard's digits and signs, with a decimal point, and not too large."""
    joined = "".join(texts)
    require(joined.isascii() and "_" not in joined and max(map(len, texts), default=0) <= LONGEST)
    try:
        numbers = np.fromiter(map(float, texts), float, len(texts))
    except ValueError:
        raise NotPlain from None
    require(np.abs(numbers) < LARGEST)
    return numbers


def radians_of(texts: list[str], units: Units) -> Floats:
    """As `parse_angle` reads each, which may raise GeocalcError."""
    if units.angle != "dms":
        return numbers_of(texts) / units.per_radian
    joined = ",".join(texts) + ","
    parts = joined.replace(",", " ").split()
    if len(parts) != 3 * len(texts) or not _DMS.fullmatch(joined):
        return np.array([parse_angle(text, units) for text in texts], float)
    degrees, minutes, seconds = numbers_of(parts).reshape(-1, 3).T
    radians: Floats = np.radians(degrees + minutes / 60 + seconds / 3600)
    return radians
