"""The `include` section: raw files and control lists that are read into the book."""

from geocalc.formats.book.entries import Entry, Faults
from geocalc.model.builder import SurveyBuilder


def read_includes(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    raise section.error("includes are not supported yet")
