"""Work is counted, and never timed, so that the same book gives the same result on every machine."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from geocalc.model.survey import Survey

LEAST_ALLOWANCE = 5000  # however small the net
FOR_EACH_POINT = 25  # enough for a few starts of a net that is built point by point
LEAST_BUDGET = 25_000  # of a task, however small the net
BUDGET_STEPS = 150  # of its adjustment: the budget of a task in a large net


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


class Budget:
    """The effort that is left for a whole task: for all its starts, and all the steps of its adjustments."""

    def __init__(self, effort: float) -> None:
        self.left = effort

    @property
    def is_spent(self) -> bool:
        """Whether the task was cut short, or would be if it went on."""
        return self.left <= 0


_budgets: ContextVar[tuple[Budget, ...]] = ContextVar("budgets", default=())


@contextmanager
def within(effort: float) -> Iterator[Budget]:
    """Inside, no start is made and no adjustment goes on once this effort is spent. One task may lie within another."""
    budget = Budget(effort)
    token = _budgets.set((*_budgets.get(), budget))
    try:
        yield budget
    finally:
        _budgets.reset(token)


@contextmanager
def free_of_charge() -> Iterator[None]:
    """For work that is remembered from before the tasks in hand, or that must not be cut short."""
    token = _budgets.set(())
    try:
        yield
    finally:
        _budgets.reset(token)


def spend(effort: int) -> None:
    """Charges the tasks in hand, if there are any."""
    for budget in _budgets.get():
        budget.left -= effort


def is_out_of_effort() -> bool:
    """Whether a task in hand has spent its budget."""
    return any(budget.is_spent for budget in _budgets.get())


def effort_of_start(survey: Survey) -> int:
    """What a start costs besides its tally."""
    return 150 + survey.observations.size // 4


def effort_of_step(survey: Survey, halvings: int = 0) -> int:
    """Of an adjustment: one elimination, and a linearisation for the step and for each of its halvings."""
    elimination = 10 + len(survey.points.names) * 3 // 4
    linearisation = 10 + survey.observations.size // 25
    return elimination + (1 + halvings) * linearisation


def usual_budget(survey: Survey) -> int:
    """The effort of one task in the search for mistakes."""
    return max(LEAST_BUDGET, BUDGET_STEPS * effort_of_step(survey))
