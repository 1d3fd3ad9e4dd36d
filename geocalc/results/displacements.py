"""Two epochs of a net, compared."""

from typing import NamedTuple

from geocalc.arrays import Flags, Floats


class Congruence(NamedTuple):
    """Do these points have one shape in both epochs?"""

    points: int
    statistic: float  # F, with `dof` degrees of freedom in its numerator
    limit: float
    dof: int

    @property
    def passed(self) -> bool:
        """Whether the points have kept their shape."""
        return self.statistic <= self.limit


class Epoch(NamedTuple):
    source: str
    observations: int
    redundancy: int
    m0: float | None
    suspects: int  # likely mistakes, which would pass for movements


class Displacements(NamedTuple):
    """One row for each point that both epochs determine."""

    names: list[str]
    places: Floats  # (n, 3) north, east, height in the first epoch
    shifts: Floats  # second - first, in the datum of the stable points; NaN where there is no such coordinate
    m: Floats
    ellipses: Floats  # of the shift in plan, at the confidence level: a, b, bearing
    statistic: Floats  # F: the point's shift against the stable points; NaN where nothing tests it
    limit: Floats
    moved: Flags
    confidence: float
    on_fixed: bool  # the epochs are joined by given points, and not by the stable ones
    apriori: bool  # the tests and mean errors rest on the books' sigmas, not on m0
    epochs: tuple[Epoch, Epoch]
    whole: Congruence | None  # of all the points
    stable: Congruence | None  # of those that did not move
    scaled: bool  # False if nothing says how large the net is
    oriented: bool  # False if nothing says where north is

    @property
    def failed(self) -> bool:
        """Whether anything moved, or an epoch has a suspect."""
        changed = self.whole is not None and not self.whole.passed
        return changed or bool(self.moved.any()) or any(epoch.suspects for epoch in self.epochs)
