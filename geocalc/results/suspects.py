"""The likely mistakes."""

from typing import NamedTuple


class Suspect(NamedTuple):
    row: int  # of the observation; -1 for a fixed point
    point: int  # the fixed point; -1 for an observation
    estimate: float  # observed - true, in radians or the length unit; for a point, how far it is out
    m: float  # the mean error of an observation's estimate
    test: float
    m0_without: float | None  # without it and the suspects before it
    shift: tuple[float, float, float] | None = None  # of a point: found - given, in north, east, height
    cause: str | None = None
    remark: str = ""  # the cause, in a sentence
    inseparable: tuple["Suspect", ...] = ()  # others that would explain the same corrections


class Suspects(NamedTuple):
    found: list[Suspect]  # likeliest first; empty for a sound net
    set_aside: bool = False  # the result is that of the rest
    m0_with: float | None = None  # of the whole book; None if that could not be adjusted
    more: bool = False  # the search was cut short
