"""Numbers for files that are read again: every digit that was given, and none of the arithmetic's noise."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

from geocalc.model.angles import format_angle
from geocalc.model.bearings import quadrant_of
from geocalc.model.units import Units

SECOND_DECIMALS = 7  # a double holds an angle to about 1e-9 seconds
LENGTH_DECIMALS = 10
NOTHING = 1e-60  # a smaller figure is written as 0, and not with all its zeros


def figure(number: float, digits: int = 13) -> str:
    """A weight, a mean error or a covariance. It has no exponent, which YAML editors would take for text."""
    text = f"{0.0 if abs(number) < NOTHING else number:.{digits}g}"
    return f"{Decimal(text):f}" if "e" in text else text


def length_text(length: float, least: int = 0) -> str:
    """With at least so many decimals, and more where it needs them."""
    return _padded(figure(round(length, LENGTH_DECIMALS), 15), least)


def degrees_text(degrees: float) -> str:
    """A latitude or a longitude, to a hundredth of a micrometre."""
    return figure(round(degrees, 13), 16)


def angle_text(angle: float, units: Units, least: int = 0) -> str:
    """From radians to the book's unit, with at least so many decimals."""
    return _padded(format_angle(angle, units, SECOND_DECIMALS).rstrip("0").rstrip("."), least)


def bearing_text(bearing: float, units: Units, least: int = 0) -> str:
    """Likewise, by its quadrant."""
    meridian, angle, side = quadrant_of(bearing)
    return f"{meridian} {angle_text(angle, units, least)} {side}"


def usual_decimals(texts: Iterable[str], most: int) -> int:
    """How many decimals most of them have. Filling the others up restores the zeros that were typed."""
    counts = Counter(len(text.partition(".")[2].rstrip(" EW")) for text in texts)
    return max(((count, decimals) for decimals, count in counts.items() if decimals <= most), default=(0, 0))[1]


def _padded(text: str, least: int) -> str:
    whole, _, decimals = text.partition(".")
    return f"{whole}.{decimals.ljust(least, '0')}" if least else text
