"""A suspect in words, for a report and for the error of a net that cannot be adjusted."""

import math

import numpy as np

from geocalc.model.kinds import GEODETIC, Kind
from geocalc.model.survey import Survey
from geocalc.model.units import Units
from geocalc.model.words import with_unit
from geocalc.results.suspects import SharedMistake, Suspect


def accusation(suspect: Suspect, survey: Survey) -> str:
    """'the direction from A to B, line 41, is about 100 gon too large'."""
    size = size_of(suspect, survey)
    if suspect.shared:
        where = line_of(suspect, survey) if suspect.shared.is_local else f"from {line_of(suspect, survey)} on"
        return f"{suspect.shared.name}, {where}, {_fault(suspect.shared, size)}"
    if suspect.row < 0:
        how = "at least" if suspect.at_least else "about"
        return f"{name_of(suspect, survey)}, {line_of(suspect, survey)}, is {how} {size} from where the net puts it"
    way = "large" if as_written(suspect, survey) > 0 else "small"
    return f"{name_of(suspect, survey)}, {line_of(suspect, survey)}, is about {size} too {way}"


def _fault(shared: SharedMistake, size: str) -> str:
    way = "large" if shared.amount > 0 else "small"
    return {
        "exchange": "are exchanged",
        "name": "is wrong",
        "north": f"is the wrong one, by about {size}",
        "slope": f"is about {size}, which the book leaves out",
        "offset": f"is about {size} out",
        "factor": f"is {size} what it should be",
        "number": f"is out by about {size} in its coefficient",
    }.get(shared.measure, f"is about {size} too {way}")


def name_of(suspect: Suspect, survey: Survey) -> str:
    """'the direction from A to B', or 'the fixed point A'."""
    rows = survey.observations
    names = survey.points.names
    if suspect.shared:
        return suspect.shared.name
    if suspect.whole_vector:
        return f"the rise of the vector from {names[rows.start[suspect.row]]} to {names[rows.end[suspect.row]]}"
    return f"the fixed point {names[suspect.point]}" if suspect.row < 0 else survey.describe(suspect.row)


def place_of(suspect: Suspect, survey: Survey) -> tuple[int, int]:
    """The file and the line."""
    if suspect.row < 0:
        return int(survey.points.file[suspect.point]), int(survey.points.line[suspect.point])
    line = suspect.shared.line if suspect.shared else int(survey.observations.line[suspect.row])
    return int(survey.observations.file[suspect.row]), line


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
    shared = suspect.shared
    if shared is None and suspect.row >= 0 and (length := _of_a_radian(survey, suspect.row)):
        return length_in_words(suspect.estimate * length, suspect.m * length, units, 3)
    if shared is None:
        measure = angle_in_words if is_angular(suspect, survey) else length_in_words
        return measure(suspect.estimate, suspect.m, units, 3 if suspect.row < 0 else 4)
    match shared.measure:
        case "exchange":
            return "exchanged"
        case "name":
            return "wrong"
        case "scale" | "slope":
            return _rounded(1e6 * shared.amount, 1e6 * shared.m, "ppm", 3)
        case "factor":
            return _rounded(1 + shared.amount, shared.m, "times", 4)
        case "number":
            return _rounded(shared.amount, shared.m, "", 2)
        case "angle" | "north":
            return angle_in_words(shared.amount, shared.m, units, 3)
    return length_in_words(shared.amount, shared.m, units, 4)


def _of_a_radian(survey: Survey, row: int) -> float:
    """The length of a radian of an observed latitude or longitude; 0 for any other row."""
    own = survey.observations.take(np.array([row]))
    if not own.are(*GEODETIC)[0]:
        return 0.0
    from geocalc.model.crs import lengths_of_a_radian

    return float(np.nan_to_num(lengths_of_a_radian(survey.head, own.kind, survey.points.given[own.start])[0]))


def length_in_words(length: float, m: float, units: Units, digits: int) -> str:
    """Without its sign; below a metre, in mm."""
    factor, unit = (1000.0, units.millimetre) if abs(length) < 1 and units.length == "m" else (1.0, units.length)
    return _rounded(length * factor, m * factor, unit, digits)


def angle_in_words(angle: float, m: float, units: Units, digits: int) -> str:
    """Without its sign; below a thousand seconds, in those."""
    if abs(angle) * units.rho < 1000:
        return _rounded(angle * units.rho, m * units.rho, units.second, digits)
    return _rounded(angle * units.per_radian, m * units.per_radian, "gon" if units.angle == "gon" else "deg", digits)


def _rounded(value: float, m: float, unit: str, digits: int) -> str:
    decimals = _decimals(abs(value), digits)
    if m > 0:
        decimals = min(decimals, _decimals(m, 1))
    figure = f"{abs(value):,.{decimals}f}"
    return with_unit(figure.rstrip("0").rstrip(".") if decimals else figure, unit)


def _decimals(size: float, digits: int) -> int:
    return max(digits - 1 - math.floor(math.log10(size)), 0) if size > 0 else 0
