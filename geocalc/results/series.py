"""The mean and the mean errors of a series. Of angles, values are in degrees and all errors in seconds."""

from typing import NamedTuple

from geocalc.arrays import Floats


class Outlier(NamedTuple):
    row: int
    estimate: float  # observed - true; of a pair, first - second
    test: float
    without: "Averaged"


class Averaged(NamedTuple):
    size: int  # of the members in use
    redundancy: int
    errors: Floats  # for every member: v = mean - value, its true error, its misclosure, or first - second
    p: Floats
    divisor: float  # an error is sqrt(divisor) times as large as that of one measurement
    pvv: float  # of those errors
    pvv_again: float | None  # for a mean: from the values themselves, as [pll] - [pl]^2 / [p]
    mean: float | None
    m: float | None  # of unit weight
    m_mean: float | None  # of the mean; of the mean of a pair of weight 1
    apriori: bool  # m_mean rests on the book's sigmas
    average_error: float | None
    probable_error: float | None
    m_of_m: float | None
    outlier: Outlier | None = None
