"""The work of one linearisation, for a student to follow."""

from typing import NamedTuple

from geocalc.arrays import Floats
from geocalc.lsq.gauss import LARGEST_TABLE, GaussTable

__all__ = ["LARGEST_TABLE", "TOO_LARGE", "GaussTable", "Unknown", "Work"]

TOO_LARGE = f"This system is too large to print: Gauss's table ends at {LARGEST_TABLE} unknowns or conditions."


class Unknown(NamedTuple):
    name: str
    unit: str
    start: str  # its approximate value, as printed
    correction: float


class Work(NamedTuple):
    title: str  # of the station, where each has its own work
    unknowns: list[Unknown]  # those of the table, a, b, ...
    labels: list[tuple[str, ...]]  # of the error equations
    label_headings: tuple[str, ...]
    p: Floats
    equations: Floats  # a, b, ..., l
    reduced: Floats  # a, b, ..., l, s: with the orientations taken out
    orientations: int
    remarks: list[str]  # on unknowns that held values or the datum take out
    table: GaussTable
    pvv: float  # from the final corrections
    correlated: bool = False
