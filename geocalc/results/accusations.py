"""A suspect in words, for a report and for the error of a net that cannot be adjusted."""

import math

import numpy as np

from geocalc.model.kinds import Kind
from geocalc.model.survey import Survey
from geocalc.model.words import with_unit
from geocalc.results.suspects import Suspect


def accusation(suspect: Suspect, survey: Survey) -> str:
    """'the direction from A to B, line 41, is about 100 gon too large'."""
    size = size_of(suspect, survey)
    if suspect.row < 0:
        how = "at least" if suspect.at_least else "about"
        return f"{name_of(suspect, survey)}, {line_of(suspect, survey)}, is {how} {size} from where the net puts it"
    way = "large" if as_written(suspect, survey) > 0 else "small"
    return f"{name_of(suspect, survey)}, {line_of(suspect, survey)}, is about {size} too {way}"


def name_of(suspect: Suspect, survey: Survey) -> str:
    """'the direction from A to B', or 'the fixed point A'."""
    rows = survey.observations
    names = survey.points.names
    if suspect.whole_vector:
        return f"the rise of the vector from {names[rows.start[suspect.row]]} to {names[rows.end[suspect.row]]}"
    return f"the fixed point {names[suspect.point]}" if suspect.row < 0 else survey.describe(suspect.row)


def place_of(suspect: Suspect, survey: Survey) -> tuple[int, int]:
    """The file and the line."""
    if suspect.row < 0:
        return int(survey.points.file[suspect.point]), int(survey.points.line[suspect.point])
    return int(survey.observations.file[suspect.row]), int(survey.observations.line[suspect.row])


def line_of(suspect: Suspect, survey: Survey) -> str:
    """'line 41'."""
    return survey.cite(*place_of(suspect, survey))


def is_angular(suspect: Suspect, survey: Survey) -> bool:
    """Whether its estimate is in radians."""
    return suspect.row >= 0 and Kind(survey.observations.kind[suspect.row]).angular


def as_written(suspect: Suspect, survey: Survey) -> float:
    """The estimate in the file's own sense of rotation."""
    if suspect.row < 0:
        return suspect.estimate
    rows = survey.observations.take(np.array([suspect.row]))
    return float(survey.as_written(rows, np.array([suspect.estimate]), False)[0])


def size_of(suspect: Suspect, survey: Survey) -> str:
    """To the figures that its mean error bears out, and four at most."""
    units = survey.units
    size = abs(suspect.estimate)
    if not is_angular(suspect, survey):
        factor, unit = (1000.0, units.millimetre) if size < 1 and units.length == "m" else (1.0, units.length)
    elif size * units.rho < 1000:
        factor = units.rho
        unit = units.second
    else:
        factor = units.per_radian
        unit = "gon" if units.angle == "gon" else "deg"
    decimals = _decimals(size * factor, 3 if suspect.row < 0 else 4)
    if suspect.m > 0:
        decimals = min(decimals, _decimals(suspect.m * factor, 1))
    figure = f"{size * factor:,.{decimals}f}"
    return with_unit(figure.rstrip("0").rstrip(".") if decimals else figure, unit)


def _decimals(size: float, digits: int) -> int:
    return max(digits - 1 - math.floor(math.log10(size)), 0) if size > 0 else 0
