"""A series of errors, brought to unit weight, against the normal law."""

from typing import NamedTuple

from geocalc.arrays import Floats, Ints


class Histogram(NamedTuple):
    edges: Floats  # one more than the classes; the outer classes take the tails too
    counts: Ints
    expected: Floats
    chance: float | None  # of so poor an agreement, by chi-square; None where the counts are too few


class PowerEstimate(NamedTuple):
    """The mean error, from one power of the errors."""

    power: int
    name: str
    mean_power: float | None  # [|e|^power] / n
    m: float
    uncertainty: float


class Law(NamedTuple):
    unit: str  # '"' or ""
    m: float
    estimates: list[PowerEstimate]
    average: float  # t
    median: float  # the probable error by counting
    signs: tuple[int, int, int]  # positive, negative, zero
    bias: tuple[float, float] | None  # the mean of errors that should average zero, and its mean error
    biased: bool
    histogram: Histogram
    largest_row: int
    largest: float
    largest_expected: float  # half of all normal series of this length have a larger one
    largest_limit: float  # beyond it, it is a suspect
    maximal: float | None  # Jordan's M, from the fourth powers; None where these are too large to allow one
