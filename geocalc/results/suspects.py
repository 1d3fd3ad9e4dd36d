"""The likely mistakes."""

from typing import Literal, NamedTuple

Measure = Literal["length", "angle", "scale", "slope", "factor", "number", "offset", "exchange", "name", "north"]


class SharedMistake(NamedTuple):
    """One slip that spoils several readings."""

    hypothesis: str
    name: str  # 'the instrument height at Q'
    measure: Measure  # of its amount
    amount: float  # booked - true, in radians or the length unit; of a scale, as a share
    m: float
    readings: int  # how many it spoils
    line: int  # in the file of the suspect's row
    is_local: bool = True  # it lies in one set-up; else the line is the first of many
    borne_out: bool = True  # by all of them


class Difference(NamedTuple):
    """What a rival would do to the result."""

    point: str  # the one that it would move most
    length: float
    matters: bool  # it would move some point by more than its mean errors allow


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
    at_least: bool = False  # of a point: the net sees its shift along one line alone
    whole_vector: bool = False  # the mistake is in the height of the geocentric vector that ends with this row
    shared: SharedMistake | None = None  # then the row is the reading that it spoils most
    difference: Difference | None = None  # of a rival; None if it was not adjusted

    @property
    def key(self) -> tuple[int, int, bool, str]:
        """Which observation, point, vector or slip it is."""
        return self.row, self.point, self.whole_vector, self.shared.hypothesis if self.shared else ""


class Suspects(NamedTuple):
    found: list[Suspect]  # likeliest first; empty for a sound net
    set_aside: bool = False  # the result is that of the rest
    m0_with: float | None = None  # of the whole book; None if that could not be adjusted
    more: bool = False  # the search was cut short
    still_fails: bool = False  # without them all, m0 would still be too large
    divided: bool = False  # half the fixed points or more are among them
    crowded: bool = False  # they are many, and the checks few
    gross: bool = False  # corrections remain that no good instrument would explain

    @property
    def ambiguous(self) -> bool:
        """Whether another explanation fits as well and gives other coordinates, or may do so."""
        differences = [rival.difference for one in self.found for rival in one.inseparable]
        contradicted = any(one.shared and not one.shared.borne_out for one in self.found)
        return self.divided or self.crowded or contradicted or any(not one or one.matters for one in differences)

    @property
    def tangled(self) -> bool:
        """Several mistakes in one thin figure, so that almost any of its observations could be those that are wrong."""
        rivals = [{rival.key for rival in one.inseparable} for one in self.found]
        many = [own for own in rivals if len(own) > 2]
        # Where no check is left to bear the suspects out, one with few rivals is no surer than the rest.
        unchecked = bool(many) and self.found[-1].m0_without is None
        doubtful = rivals if unchecked else many
        return sum(map(len, doubtful)) > len(set().union(*doubtful))
