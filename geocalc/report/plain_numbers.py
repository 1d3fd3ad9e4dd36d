"""Numbers of any size and no known unit, as problems and series have them, printed as their mean errors warrant."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.model.angles import format_angle
from geocalc.model.units import Units
from geocalc.report.document import Column, fixed

MOST_DECIMALS = 12  # beyond them a number takes an exponent
MOST_IDLE = 3  # and so it does where more digits than these before the point would mean nothing
DIGITS = 13  # the most that are worth printing


def places(size: float, digits: int = 3) -> int:
    """The decimals that show so many digits of this size. Negative for a large one."""
    return digits - 1 - math.floor(math.log10(size)) if 0 < size < math.inf else digits - 1


def number(value: float, decimals: int, sign: bool = False) -> str:
    """With these decimals at most; with an exponent where it is very large or small. NaN is left blank."""
    if value != value:
        return ""
    decimals = min(decimals, places(abs(value), DIGITS)) if value else min(decimals, MOST_DECIMALS)
    if (-MOST_IDLE <= decimals <= MOST_DECIMALS and abs(value) < 1e13) or not value:
        return fixed(value, max(decimals, 0), sign)
    digits = decimals - places(abs(value), 1)
    return f"{value:{'+' if sign else ''}.{digits}e}" if digits >= 0 else "0"


def digits_of(value: float, digits: int = 3, sign: bool = False) -> str:
    """To so many significant digits."""
    return number(value, places(abs(value), digits), sign) if value else "0"


def value_text(value: float, decimals: int, angular: bool) -> str:
    """Of an angle, the decimals are those of its seconds."""
    if angular and abs(value) < 1e6:
        return format_angle(math.radians(value), Units(), min(max(decimals, 0), 6), wrap=False)
    return number(value, decimals)


def with_error(value: float, m: float, angular: bool) -> tuple[str, str]:
    """A value to the third digit of its mean error, but to four digits of its own if two more decimals give them."""
    if value != value:  # a plan knows the mean error alone
        return "", digits_of(m) + ('"' if angular else "")
    size = abs(value) * (3600 if angular else 1)
    if not m > 1e-12 * size:
        return (value_text(value, 4, True) if angular else f"{value:z.10g}"), "0"
    decimals = min(max(places(m), places(size, 4)), places(m) + 2) if size > m / 100 else places(m)
    return value_text(value, decimals, angular), number(m, places(m)) + ('"' if angular else "")


def aligned(heading: str, cells: Iterable[str]) -> Column:
    """Numbers with unlike decimals, set with their points under one another."""
    cells = list(cells)
    tails = [len(tail[0]) if (tail := re.search(r'[.e"].*', cell)) else 0 for cell in cells]
    longest = max(tails, default=0)
    return Column(
        heading, "", [cell and cell + " " * (longest - tail) for cell, tail in zip(cells, tails)], numeric=True
    )


def column(heading: str, values: Floats, digits: int = 3, sign: bool = False) -> Column:
    """So many digits of each."""
    return aligned(heading, (digits_of(value, digits, sign) for value in values.tolist()))


def row_places(sizes: Floats, groups: Sequence[Flags]) -> list[int]:
    """For each row, the decimals for three digits of its group's typical size; more for a row that is far finer."""
    decimals = np.full(len(sizes), 2)
    for members in groups:
        if (sound := members & (sizes > 0)).any():
            decimals[members] = places(float(np.median(sizes[sound])))
    return [
        max(usual, places(size, 2)) if size > 0 else usual for usual, size in zip(decimals.tolist(), sizes.tolist())
    ]
