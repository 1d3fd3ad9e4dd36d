"""The values of a problem or a series: plain numbers, or angles in dms."""

import math
import re
from typing import NamedTuple

import numpy as np

from geocalc.formats.book.entries import Entry
from geocalc.model.problem import Measurements
from geocalc.model.units import Units

_LOOKS_ANGULAR = re.compile(r"\W?[0-9]{1,3} *(?:[°º˚]|[.,][0-9]* *°|[-: d] *[0-9]{1,2} *[-:'′m ] *[0-9])")
_WITH_UNIT = re.compile(r"[0-9.,]+ *(?:[a-zA-Zµ]+|[\"'″”]+)(?: .*)?")


class Measurement(NamedTuple):
    """One row of Measurements."""

    name: str
    value: float
    angular: bool
    sigma: float
    weight: float
    held: bool
    used: bool
    line: int


def quantity(entry: Entry, units: Units) -> tuple[float, bool]:
    """A number, or an angle in degrees; and whether it is an angle."""
    if not _LOOKS_ANGULAR.match(entry.text().strip()):
        return entry.number(), False
    if units.angle == "gon":
        raise entry.error(f"{entry.node} is in degrees, but the book's angles are in gon", "Write a plain number.")
    return math.degrees(entry.angle(Units())), True


def measurement(entry: Entry, fields: dict[str, Entry], units: Units) -> Measurement:
    """One value of a problem or a series, with its weight and its status."""
    value, angular = quantity(fields["value"], units) if "value" in fields else (math.nan, _is_planned_angle(fields))
    sigma = math.nan
    held = "fixed" in fields and fields["fixed"].flag()
    if "sigma" in fields:
        sigma = fields["sigma"].angle_sigma(Units()) if angular else _plain_sigma(fields["sigma"])
        if held:
            raise fields["sigma"].error("a value that is fixed has no sigma", "Remove one of the two.")
    name = fields["name"].text().strip() if "name" in fields else ""
    weight = fields["weight"].positive() if "weight" in fields else 1.0
    used = "use" not in fields or fields["use"].flag()
    return Measurement(
        name=name, value=value, angular=angular, sigma=sigma, weight=weight, held=held, used=used, line=entry.line
    )


def _is_planned_angle(fields: dict[str, Entry]) -> bool:
    """With no value to show it, the mark of seconds on its sigma does."""
    return "sigma" in fields and fields["sigma"].text().strip().endswith(('"', "''", "″", "”"))


def _plain_sigma(entry: Entry) -> float:
    if _WITH_UNIT.fullmatch(entry.text().strip()):
        mend = "Give it as a plain number in the unit of the value: 0.002 for 2 mm, if the value is in metres."
        raise entry.error(f"sigma: {entry.node} has a unit, but its value is a plain number", mend)
    return entry.positive()


def as_columns(rows: list[Measurement]) -> Measurements:
    """From one record for each value to one array for each field."""
    names, *columns = zip(*rows) if rows else [()] * len(Measurement._fields)
    kinds = (float, bool, float, float, bool, bool, np.intp)
    return Measurements._make([list(names), *(np.array(column, kind) for column, kind in zip(columns, kinds))])


def sigma_warnings(rows: Measurements, unit: float) -> list[str]:
    """A warning, where some values have a sigma and others none."""
    stated = ~np.isnan(rows.sigma[rows.measured])
    if stated.all() or not stated.any():
        return []
    line = rows.line[rows.measured][~stated][0]
    return [f"Some values have a sigma and some have none (first on line {line}): these are given a sigma of {unit:g}."]
