"""Reads a long section: each portion at one stroke if it can, and else its records one by one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from geocalc.arrays import Ints
from geocalc.formats.book.bulk.sections import LongSection, ManyRecords
from geocalc.formats.book.bulk.sorts import ReadSamples
from geocalc.formats.book.entries import Entry, Faults, SectionReader
from geocalc.formats.book.tree import Map, Seq
from geocalc.formats.columns import NotPlain, require
from geocalc.late import loaded
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import GeocalcError

SMALL_PORTION = 40  # records; an unusual one costs so many the quick way
# Each enters all the records, or raises NotPlain or GeocalcError and has entered nothing.
Taker = Callable[[ManyRecords, SurveyBuilder, ReadSamples], None]
TAKERS = {
    "points": "geocalc.formats.book.bulk.points:take_points",
    "stations": "geocalc.formats.book.bulk.stations:take_stations",
    "baselines": "geocalc.formats.book.bulk.lines:take_baselines",
    "vectors": "geocalc.formats.book.bulk.lines:take_vectors",
    "levelling": "geocalc.formats.book.bulk.lines:take_sections",
}


class LongReader:
    def __init__(self, section: Entry, read: SectionReader, builder: SurveyBuilder, faults: Faults) -> None:
        """`read` is the section's ordinary reader."""
        assert isinstance(section.node, LongSection)
        self._section = section
        self._long = section.node
        self._take: Taker = loaded(TAKERS[section.key])
        self._read = read
        self._builder = builder
        self._faults = faults

    def read(self) -> None:
        """In the order of the book."""
        for records in self._long.records():
            if self._taken(records):
                continue
            for start in range(0, len(records.nodes), SMALL_PORTION):
                some = records.part(slice(start, start + SMALL_PORTION))
                if not self._taken(some):
                    with self._faults:
                        self._read(self._ordinary(some, self._long.checked), self._builder, self._faults)

    def _taken(self, records: ManyRecords) -> bool:
        try:
            self._take(records, self._builder, partial(self._samples, records))
        except (NotPlain, GeocalcError):
            return False
        return True

    def _ordinary(self, records: ManyRecords, checked: Callable[[Map], Map]) -> Entry:
        values = records.nodes.ordinary(checked)
        lines = records.nodes.lines.tolist()
        node = Map(records.keys, values, lines) if records.keys else Seq(values, lines)
        return Entry(self._section.source, self._section.key, node, self._section.line)

    def _samples(self, records: ManyRecords, numbers: Ints) -> tuple[SurveyBuilder, Ints]:
        """They are read into a builder of their own, and must give nothing to remark on."""
        samples = SurveyBuilder(self._section.source, self._builder.head)
        faults = Faults()
        first_rows = [0]
        for number in numbers.tolist():
            self._read(self._ordinary(records.part(slice(number, number + 1)), lambda one: one), samples, faults)
            first_rows.append(len(samples.rows))
            require(not (faults.found or samples.warnings or samples.labels or samples.readings))
        return samples, np.array(first_rows)
