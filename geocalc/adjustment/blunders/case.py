"""One suspect, as the tests of its possible causes see it."""

from typing import NamedTuple

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Floats
from geocalc.model.angles import signed
from geocalc.model.kinds import Kind
from geocalc.model.survey import Survey
from geocalc.results.suspects import Suspect

FITS = 3.5  # mean errors of the estimate, within which a cause must give it
CLEAR = 20  # a fit counts only if chance would give it about once in so many times, or less


class Cause(NamedTuple):
    key: str  # in the JSON
    remark: str  # a sentence


class Case(NamedTuple):
    """Values are in radians or the length unit."""

    survey: Survey
    suspect: Suspect
    others: dict[int, Suspect]  # by row: the suspects that lead, itself in place of the one that it rivals
    rest: Fit | None  # the net adjusted without them

    @property
    def kind(self) -> Kind:
        """Of the suspected observation."""
        return Kind(self.survey.observations.kind[self.suspect.row])

    @property
    def value(self) -> float:
        """As observed."""
        return float(self.survey.observations.value[self.suspect.row])

    @property
    def tolerance(self) -> float:
        """How near a cause must come to the value that the net asks for."""
        return FITS * self.suspect.m

    @property
    def is_clear(self) -> bool:
        """A mistake that is hardly larger than its tolerance would fit many a cause."""
        return abs(self.suspect.estimate) > CLEAR / 4 * self.tolerance

    def gap(self, difference: Floats) -> Floats:
        """The size of a difference between values of its kind."""
        return np.abs(signed(difference) if self.kind.angular else difference)

    def fits(self, value: float) -> bool:
        """Whether this is the value that the net asks for: the observed one, less the estimated mistake."""
        return bool(self.gap(np.array(value - self.value + self.suspect.estimate)) <= self.tolerance)

    def name(self, point: int) -> str:
        """Of any point."""
        return self.survey.points.names[point]
