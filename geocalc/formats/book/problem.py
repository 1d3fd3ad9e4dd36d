"""The `problem` and `series` sections."""

from geocalc.formats.book.entries import Entry, Faults
from geocalc.model.builder import SurveyBuilder


def read_problem(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    raise section.error("general problems are not supported yet")


def read_series(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    raise section.error("series are not supported yet")
