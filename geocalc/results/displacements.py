"""Two epochs of a net, compared."""

from typing import Literal, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats

PLAN_AND_HEIGHT = {"plan": np.array([True, True, False]), "height": np.array([False, False, True])}  # their axes

MarksOutcome = Literal["agree", "untested", "moved", "undecided"]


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


class RivalBasis(NamedTuple):
    """Other points that may have stood still just as well."""

    points: Flags  # (n, 3)
    difference: float  # the most by which a displacement would change, in the length unit


class Basis(NamedTuple):
    """What the displacements rest on."""

    points: Flags  # (n, 3): the coordinates whose shifts are made least
    fixed: Flags  # for each axis: fixed points, which could not be set free
    observed: Flags  # for each axis: the coordinates that each epoch observed
    rivals: list[RivalBasis]


class Marks(NamedTuple):
    """The points that a book marks `datum` or `fixed`, tested among themselves. Flags are (n, 3)."""

    marked: Flags
    trusted: Flags  # those that are taken to have stood still
    unchecked: Flags  # those of the trusted that no other mark tests
    half_checked: Flags  # those that are tested in one direction of the plan only
    outcome: MarksOutcome  # "moved" if the marks that moved are known; "undecided" if they disagree and those are not
    congruence: Congruence | None  # of all the marks


class Displacements(NamedTuple):
    """One row for each point that both epochs determine."""

    names: list[str]
    places: Floats  # (n, 3) north, east, height in the first epoch
    shifts: Floats  # second - first, resting on the basis; NaN where there is no such coordinate
    m: Floats
    ellipses: Floats  # of the shift in plan, at the confidence level: a, b, bearing
    statistic: Floats  # F: the point's shift against the basis; NaN where nothing tests it
    limit: Floats
    moved: Flags
    local: Flags  # moved against the other stable points, and tested so, but too little to show against the basis
    confidence: float
    basis: Basis
    marks: Marks | None
    not_compared: list[str]  # the other points of either book
    apriori: bool  # the tests and mean errors rest on the books' sigmas, not on m0
    epochs: tuple[Epoch, Epoch]
    whole: Congruence | None  # of all the points
    stable: Congruence | None  # of those that did not move
    scaled: bool  # False if nothing says how large the net is
    oriented: bool  # False if nothing says where north is

    @property
    def is_ambiguous(self) -> bool:
        """Whether the observations leave it open which points stood still."""
        return bool(self.basis.rivals) or (self.marks is not None and self.marks.outcome == "undecided")

    @property
    def failed(self) -> bool:
        """Whether anything moved, the marks disagree, or an epoch has a suspect."""
        changed = self.whole is not None and not self.whole.passed
        return changed or bool(self.moved.any()) or self.is_ambiguous or any(epoch.suspects for epoch in self.epochs)
