"""What an engine gives and a report shows: plain data, in the units of the model.

A Result is a summary and a list of *parts*, in the order of the computation. A part defined in
results/NAME.py is printed, and turned into JSON, by report/forms/NAME.py.
"""

from typing import NamedTuple, TypeVar

from geocalc.model.survey import Survey

Part = TypeVar("Part")


class Summary(NamedTuple):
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


class Result(NamedTuple):
    command: str
    survey: Survey
    subject: str  # a sentence on what was adjusted
    summary: Summary | None
    parts: list[object]
    warnings: list[str]
    failed: bool = False  # a statistical test, or a tolerance, failed

    def find(self, kind: type[Part]) -> Part | None:
        return next((part for part in self.parts if isinstance(part, kind)), None)

    def part(self, kind: type[Part]) -> Part:
        return next(part for part in self.parts if isinstance(part, kind))
