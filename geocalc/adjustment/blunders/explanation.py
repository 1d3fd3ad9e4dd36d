"""Some blunders, and the adjustment without them."""

from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.groups import BlunderGroups
from geocalc.adjustment.blunders.hypotheses import HYPOTHESES, Slip
from geocalc.adjustment.blunders.omissions import Omission
from geocalc.adjustment.blunders.rereadings import Rereading
from geocalc.adjustment.blunders.screening import has_gross_residuals
from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Floats
from geocalc.geometry.equations.parameters import BIAS_BLOCK
from geocalc.lsq.snooping import Blunder
from geocalc.model.kinds import ZENITHS, Kind
from geocalc.model.survey import Survey

FEW_RIVALS = 2  # as in a small set, or a distance and its return; more, and a whole figure is in doubt
AMPLE = 3  # so many times more redundancy than blunders, and no other start would give a simpler explanation
CLOSURES = 3  # of a traverse: so many wrong blunders can stand in for one mistake
CLOSURES_IN_SPACE = 6  # with its height, and the two readings of a sight that is measured both ways
GROSS_TEST = 100  # a test value from which a linear estimate may be far out


class Explanation(NamedTuple):
    survey: Survey  # with nothing set aside, but as it is reread
    blunders: list[Blunder]
    groups: BlunderGroups
    rest: Fit
    rereading: Rereading | None = None

    @property
    def rank(self) -> int:
        """The unknowns that the blunders take."""
        return sum(blunder.rank for blunder in self.blunders)

    @property
    def slips(self) -> int:
        """How often someone must have erred: the fewer, the simpler is the explanation.

        Gross mistakes along one sight count once, since a wrong name makes them all.
        """
        table = self.survey.observations
        slips: set[tuple[int, ...]] = set()
        for blunder in self.blunders:
            row = blunder.row
            is_gross = row >= 0 and blunder.test > GROSS_TEST and table.kind[row] != Kind.ANGLE
            slips.add((table.setup[row], table.start[row], table.end[row]) if is_gross else blunder.key)
        return len(slips) + (self.rereading is not None)

    @property
    def is_convincing(self) -> bool:
        """Whether other starts can be spared. In a thin net, a few wrong blunders close it as well as the right one."""
        if has_gross_residuals(self.rest):
            return False
        if self.rank < 2:
            return True
        redundancy = self.rest.solution.redundancy
        ambiguous = sum(one.rank for one in self.blunders if len(one.rivals) > FEW_RIVALS and one.test > GROSS_TEST)
        amply_checked = ambiguous < 2 and AMPLE * self.rank <= redundancy
        closures = CLOSURES_IN_SPACE if self.survey.observations.are(*ZENITHS).any() else CLOSURES
        too_many_for_one = closures < self.rank <= redundancy and ambiguous < CLOSURES
        return amply_checked or too_many_for_one

    def omission(self, blunders: list[Blunder]) -> Omission:
        """What must be left out, or set free, to be rid of these."""
        return omission_of(blunders, self.groups)


def omission_of(blunders: list[Blunder], groups: BlunderGroups) -> Omission:
    """What must be left out, or set free, to be rid of these."""
    rows = set()
    points = set()
    slips = set()
    for blunder in blunders:
        if blunder.row >= 0:
            rows.add(blunder.row)
        elif slip := groups.slip_of(blunder.group):
            slips.add(slip)
        elif (first := groups.vector_of(blunder.group)) is not None:
            rows.update(range(first, first + 3))
        else:
            points.add(groups.point_of(blunder.group))
    return Omission(frozenset(rows), frozenset(points), frozenset(slips))


def amounts_of(rest: Fit, omission: Omission) -> dict[Slip, Floats]:
    """Of the slips that this fit has set free. Their biases are its last ones, in the order of the slips."""
    values = rest.state.values[BIAS_BLOCK]
    first = len(values) - len(rest.survey.biases)
    amounts = {}
    for slip in sorted(omission.slips):
        count = len(HYPOTHESES[slip.hypothesis].effects)
        amounts[slip] = np.array(values[first : first + count])
        first += count
    return amounts
