"""What a net rests on."""

from typing import NamedTuple

from geocalc.arrays import Flags


class DatumReport(NamedTuple):
    fixed: Flags  # (points, 3) here and below, of the coordinates that take part
    observed: Flags
    partly_fixed: Flags  # (points,): one plan coordinate is held
    rests_on: Flags  # the datum of a free net
    whole: Flags  # (3,): on this axis that datum is every new point
    datum_defect: list[str]  # the datum defect: north, east, height, rotation, scale, tilt
    origin: int | None  # of a local frame in plan
    towards: int | None  # the point to which its first side runs
    zero: int | None  # the point from which local heights count
    scaled: bool
    oriented: bool
    has_tied_heights: bool = False  # they follow from the control in plan
