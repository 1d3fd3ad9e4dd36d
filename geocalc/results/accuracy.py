"""The kinds of mean error of a net."""

from typing import NamedTuple


class Estimate(NamedTuple):
    m: float  # seconds
    redundancy: float  # on which it rests

    @property
    def uncertainty(self) -> float:
        """Its own mean error (Jordan 1904, § 110)."""
        return float(self.m / (2 * self.redundancy) ** 0.5)


class Accuracy(NamedTuple):
    """None for what the book does not allow. The first four are Wittstein's (1867), and are of a direction."""

    reading: Estimate | None  # one reading of weight 1, from the stations' conditions
    station: Estimate | None  # a direction adjusted on its station, from the same
    net: Estimate | None  # such a direction, from the net's conditions alone
    total: Estimate | None  # one reading of weight 1, from all conditions
    net_reading: Estimate | None  # the same from the net's conditions alone
    ferrero: Estimate | None  # these two are of an angle
    quadrilaterals: Estimate | None
    chance: float | None  # of `net_reading` being so far above `reading`; None if it is not above
    mixed: bool  # other observations than horizontal angles have a part in the net's conditions
