"""The work of a start is counted, and never timed, so that the same book gives the same result on every machine."""

import math

LEAST_ALLOWANCE = 5000  # however small the net
FOR_EACH_POINT = 25  # enough for a few starts of a net that is built point by point


class Tally:
    """What the attempts on a graph have met with."""

    effort: int = 0  # about one for each point whose loci are cut
    most: float = math.inf  # the effort beyond which the start is given up
    hasty: bool = False  # what no construction places is given up, and not sought by trials
    clashed: bool = False  # some observations could not all be met

    @property
    def is_spent(self) -> bool:
        """Whether the effort has reached its limit."""
        return self.effort >= self.most


class Allowance:
    """The effort that a family of guesses at a mistake may spend on their starts together.

    A wrong guess leaves the observations in contradiction, and no start is as costly as one of those.
    A family may have several `shares` of the usual effort.
    """

    def __init__(self, points: int, shares: int = 1) -> None:
        self.left = shares * max(LEAST_ALLOWANCE, FOR_EACH_POINT * points)

    @property
    def is_spent(self) -> bool:
        """Whether nothing is left for a further guess."""
        return self.left <= 0
