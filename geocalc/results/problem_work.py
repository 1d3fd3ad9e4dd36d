"""The work of a general problem, in the form that the problem has."""

from typing import NamedTuple

from geocalc.arrays import Floats, Ints
from geocalc.results.work import GaussTable, Work


class ByCorrelates(NamedTuple):
    """In the units of the table."""

    conditions: Ints  # those that are independent
    factors: Floats  # by which each is multiplied
    coefficients: Floats  # (conditions, observations)
    w: Floats
    reciprocal_weights: Floats
    table: GaussTable
    v: Floats
    pvv: float  # from v


class ProblemWork(NamedTuple):
    equations: Work | None = None
    correlates: ByCorrelates | None = None
    gain: float = 1.0  # l, w and v are counted so many times as large as in the book
    has_ll: bool = True  # ready normal equations may lack it
    absent: str = ""  # why there is no table
