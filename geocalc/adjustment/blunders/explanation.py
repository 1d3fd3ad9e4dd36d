"""Some blunders, and the adjustment without them."""

from typing import NamedTuple

import numpy as np

from geocalc.adjustment.blunders.groups import BlunderGroups
from geocalc.adjustment.blunders.hypotheses import HYPOTHESES, Slip
from geocalc.adjustment.blunders.omissions import Omission
from geocalc.adjustment.blunders.renaming import Renaming
from geocalc.adjustment.blunders.rereadings import Rereading
from geocalc.adjustment.blunders.screening import is_wrecked
from geocalc.adjustment.fit.fitting import Fit
from geocalc.arrays import Floats
from geocalc.geometry.equations.parameters import BIAS_BLOCK
from geocalc.lsq.snooping import Blunder
from geocalc.model.kinds import ZENITHS
from geocalc.model.survey import Survey

FEW_RIVALS = 2  # as in a small set, or a distance and its return; more, and a whole figure is in doubt
AMPLE = 3  # so many times more redundancy than blunders, and no other start would give a simpler explanation
CLOSURES = 3  # of a traverse: so many wrong blunders can stand in for one mistake
CLOSURES_IN_SPACE = 6  # with its height, and the two readings of a sight that is measured both ways
OWN_POINT = 4  # unknowns: three coordinates, and one more, so that a sight that is simply wrong wins a tie
MANY = 3  # slips
GROSS_TEST = 100  # a test value from which a linear estimate may be far out


class Explanation(NamedTuple):
    survey: Survey  # with nothing set aside, but as it is reread
    blunders: list[Blunder]
    groups: BlunderGroups
    rest: Fit
    rereading: Rereading | None = None
    booked: Survey | None = None  # before it was reread
    runner_up: "Explanation | None" = None  # of a rereading: one of the book as it stands, with as few slips

    @property
    def rank(self) -> int:
        """The unknowns that the blunders take, and the coordinates of a point that a rereading adds."""
        has_own_point = isinstance(self.rereading, Renaming) and self.rereading.meant is None
        return sum(blunder.rank for blunder in self.blunders) + (OWN_POINT if has_own_point else 0)

    @property
    def slips(self) -> int:
        """How often someone must have erred: the fewer, the simpler is the explanation.

        The mistakes along one sight count once if any is gross, as with a wrong name. So do plan and height of a point.
        """
        table = self.survey.observations

        def sight(row: int) -> tuple[int, ...]:
            return table.setup[row], table.start[row], table.end[row], table.back[row]

        gross = {sight(one.row) for one in self.blunders if one.row >= 0 and one.test > GROSS_TEST}
        slips: set[tuple[int, ...]] = set()
        for blunder in self.blunders:
            if blunder.row >= 0 and sight(blunder.row) in gross:
                slips.add(sight(blunder.row))
            elif 0 <= blunder.group < len(self.groups.points):
                slips.add((self.groups.points[blunder.group],))
            else:
                slips.add(blunder.key)
        return len(slips) + (self.rereading is not None)

    @property
    def is_convincing(self) -> bool:
        """Whether other starts can be spared. In a thin net, a few wrong blunders close it as well as the right one."""
        if is_wrecked(self.rest):
            return False
        if self.rank < 2:
            return True
        redundancy = self.rest.solution.redundancy
        ambiguous = sum(one.rank for one in self.blunders if len(one.rivals) > FEW_RIVALS and one.test > GROSS_TEST)
        amply_checked = ambiguous < 2 and AMPLE * self.rank <= redundancy
        closures = CLOSURES_IN_SPACE if self.survey.observations.are(*ZENITHS).any() else CLOSURES
        too_many_for_one = closures < self.rank <= redundancy and ambiguous < CLOSURES
        return amply_checked or too_many_for_one

    @property
    def is_crowded(self) -> bool:
        """Whether it needs so many slips for its few checks that one which was not thought of is likelier."""
        return self.slips >= MANY and AMPLE * self.rank > self.rest.solution.redundancy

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
