"""What an engine gives and a report shows: plain data, in the units of the model.

A CommandResult is a summary and a list of *parts*, in the order of the computation. A part defined in
results/NAME.py is printed, and turned into JSON, by report/forms/NAME.py.
"""

from typing import TYPE_CHECKING, NamedTuple, TypeVar

from geocalc.model.survey import Survey

if TYPE_CHECKING:
    from geocalc.results.parts import Part

P = TypeVar("P", bound="Part")


class AdjustmentSummary(NamedTuple):
    observations: int | None  # measured ones: neither held nor left out
    unknowns: int
    defect: int
    redundancy: int | None
    pvv: float | None
    m0: float | None
    scale: float  # the mean error of unit weight on which the other mean errors rest
    apriori: bool  # that is sigma.unit, not m0
    held: int = 0
    iterations: int = 1
    m0_unit: str = ""  # where m0 has one
    m0_meaning: str = "unit weight"  # what m0 is the mean error of


class CommandResult(NamedTuple):
    command: str
    survey: Survey
    subject: str  # a sentence on what was adjusted
    summary: AdjustmentSummary | None
    parts: "list[Part]"
    warnings: list[str]
    failed: bool = False  # a statistical test, or a tolerance, failed

    def find(self, kind: type[P]) -> P | None:
        """The part of this kind, if the result has one."""
        return next((part for part in self.parts if isinstance(part, kind)), None)

    def part(self, kind: type[P]) -> P:
        """The part of this kind, which the result must have."""
        return next(part for part in self.parts if isinstance(part, kind))
