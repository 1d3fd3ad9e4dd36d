"""Causes that lie in one reading: its face, its sign, its unit, its digits."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

from geocalc.adjustment.blunders.case import CLEAR, Case, Cause
from geocalc.adjustment.blunders.rereadings import unit_factors
from geocalc.model.angles import format_angle, positive
from geocalc.model.kinds import GEOCENTRIC, HORIZONTAL_ANGLES, LENGTHS, LEVELLINGS, PLACES, VECTORS, ZENITHS, Kind


def wrong_face(case: Case) -> Cause | None:
    """The other face reads a whole circle less a zenith angle, and half a circle more than a direction."""
    other = math.tau - case.value if case.kind in ZENITHS else case.value + math.pi
    if case.kind.angular and case.kind not in PLACES and case.fits(other):
        return Cause("wrong-face", "It fits as a reading in the other face.")
    return None


def wrong_sign(case: Case) -> Cause | None:
    """The negative value; or of a zenith angle, its mirror image in the horizon."""
    if case.kind in ZENITHS and case.fits(math.pi - case.value):
        return Cause("reversed-sign", "It fits with rise and fall exchanged.")
    if not case.fits(-case.value):
        return None
    if case.kind == Kind.ANGLE:
        return Cause("swapped-targets", "It fits with `from` and `to` exchanged.")
    if case.kind in (*LEVELLINGS, *VECTORS, *GEOCENTRIC):
        return Cause("reversed-sign", "It fits with the opposite sign, as if `from` and `to` were exchanged.")
    if case.kind in (*HORIZONTAL_ANGLES, *PLACES):
        return Cause("reversed-sign", "It fits with the opposite sign.")
    return None


def wrong_unit(case: Case) -> Cause | None:
    """A length in feet among metres, or the reverse."""
    if case.kind not in (*LENGTHS, *LEVELLINGS) or CLEAR**2 * case.tolerance > abs(case.value):
        return None
    for factor, remark in zip(
        unit_factors(case.survey), ("It fits as feet, not as metres.", "It fits as metres, not as feet.")
    ):
        if case.fits(case.value / factor):
            return Cause("wrong-unit", remark)
    return None


def transposed_digits(case: Case) -> Cause | None:
    """Two neighbours among the digits of the value, as the book would write it."""
    units = case.survey.units
    mirrored = case.kind in HORIZONTAL_ANGLES and not case.survey.head.clockwise
    if case.kind.angular:
        text = format_angle(positive(-case.value) if mirrored else case.value, units)
    else:
        decimals = 5 if case.kind in LEVELLINGS else 4
        text = f"{case.value:.{decimals}f}"
    for other in _transpositions(text):
        parts = [float(part) for part in other.split()]  # one number; or degrees, minutes and seconds
        value = sum(part / 60**place for place, part in enumerate(parts))
        if case.kind.angular:
            value /= units.per_radian
            if value >= math.tau or any(part >= 60 for part in parts[1:]):
                continue
        if case.fits(-value if mirrored else value):
            return Cause(
                "transposed-digits", f"Two digits may be transposed: {other.rstrip('0').rstrip('.')} would fit."
            )
    return None


def _transpositions(text: str) -> Iterator[str]:
    """A zero in front is not written, but may have been the second digit."""
    text = re.sub(r"\d", r"0\g<0>", text, count=1)
    digits = [place for place, letter in enumerate(text) if letter.isdigit()]
    for first, second in pairwise(digits):
        letters = list(text)
        letters[first] = text[second]
        letters[second] = text[first]
        yield re.sub(r"^(-?)0+(?=\d)", r"\1", "".join(letters))


def whole_units(case: Case) -> Cause | None:
    """A whole number of degrees, gon or length units, where the tolerance is a small share of one."""
    units = case.survey.units
    unit = 1 / units.per_radian if case.kind.angular else 1.0
    count = round(case.suspect.estimate / unit)
    if not count or case.tolerance * CLEAR > unit or not case.fits(case.value - count * unit):
        return None
    if case.kind.angular:
        return Cause("whole-degree", f"The whole {'gon' if units.angle == 'gon' else 'degrees'} may be misread.")
    return Cause("whole-metre", f"The whole {'metres' if units.length == 'm' else 'units'} may be misread.")
