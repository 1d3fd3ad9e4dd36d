"""The forms of a levelling: staff books and double runs."""

from typing import NamedTuple

from geocalc.arrays import Floats, Ints


class StaffBook(NamedTuple):
    points: Ints
    readings: Floats  # (n, 3) back, intermediate, fore; NaN where there is none
    rise: Floats  # from the sight before; a fall is negative
    level: Floats  # reduced from the first point's height by the height of the instrument, not adjusted
    file: int
    line: int


class DoubleRuns(NamedTuple):
    rows: Ints
    forward: Floats
    back: Floats  # in the forward sense
    km: Floats
    m_single: float  # of 1 km levelled once, in mm


class Levelling(NamedTuple):
    staff_books: list[StaffBook]
    double_runs: DoubleRuns | None
    m_km: float | None  # of 1 km levelled once, in mm, from the adjustment; None unless it tells more than m0
