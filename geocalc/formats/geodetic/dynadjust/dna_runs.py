"""Runs of like records of a DNA file, column by column. Each function raises NotPlain or GeocalcError at any doubt.

Records are of one *sort* if they differ in their names and figures alone. The ordinary decoder reads one sample of
each sort, and so alone says what the rest of their lines means, and whether anything stands outside its columns.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from operator import itemgetter
from typing import TypeVar

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.formats.columns import numbers_of, require
from geocalc.formats.geodetic.dynadjust.columns import FILLER, DnaLine, columns_of, gaps_of, runs_over
from geocalc.formats.geodetic.dynadjust.dna_records import DnaDecoder
from geocalc.formats.geodetic.dynadjust.records import GEOGRAPHIC_TYPES, DnaCluster, DnaFile, DnaStation, DnaVectors
from geocalc.formats.geodetic.dynadjust.values import SMALLEST, key_of, unpacked

_KEYS = ("key", "cluster key")
_HEAD = ("first", "second", "head key", "head cluster key")
_TERMS = ("term 1", "term 2", "term 3")
_STATION = ("name", "x", "y", "z", "zone", "description")
T = TypeVar("T")


class DnaRun:
    """Records of one type, with the same count of lines each."""

    def __init__(self, file: DnaFile, version: str, numbers: Sequence[int], texts: list[str], lines: int) -> None:
        self._file = file
        self._version = version
        self._columns = columns_of(version)
        self._numbers = numbers
        self._texts = texts
        self._lines = lines

    def stations(self) -> list[DnaStation]:
        """One line each."""
        samples, sort = self._sorts([_STATION], lambda decoder, line: decoder.station(line))
        sorts = [samples[number] for number in sort.tolist()]
        first, second = (self._words(0, field) for field in "xy")
        for field in "xyz":
            require(not any(runs_over(field, self._columns[field][0], text) for text in self._touching(field, -1)))
        is_packed = np.array([one.type in GEOGRAPHIC_TYPES for one in samples])[sort]
        x, y = _numbers(first), _numbers(second)
        for figures, texts in ((x, first), (y, second)):
            figures[is_packed] = [unpacked(texts[at]) for at in np.flatnonzero(is_packed).tolist()]
            require(~np.isnan(figures))
        coordinates = zip(x.tolist(), y.tolist(), _numbers(self._words(0, "z")).tolist())
        constraints, types = [one.constraints for one in sorts], [one.type for one in sorts]
        zones, descriptions = self._words(0, "zone"), self._words(0, "description")
        fields = self._names("name"), self._numbers, constraints, types, coordinates, zones, descriptions
        return list(map(DnaStation, *fields))

    def vectors(self) -> DnaVectors:
        """A head, and three lines of components with the lower triangle."""
        of_lines = [_HEAD, *(("component", *_TERMS[:size], *_KEYS) for size in (1, 2, 3))]
        samples, sort = self._sorts(of_lines, lambda decoder, line: decoder.measurement(line))
        vectors = [one for one in samples if isinstance(one, DnaCluster) and one.type == "G"]
        require(len(vectors) == len(samples))
        for field in ("first", "second"):
            require(not any(runs_over(field, self._columns[field][0], text) for text in self._touching(field, +1)))
        components = [_numbers(self._cut(line, "component")) for line in (1, 2, 3)]
        terms = [_numbers(self._cut(line, term)) for line in (1, 2, 3) for term in _TERMS[:line]]
        keys = [own or head for own, head in zip(self._words(1, "key"), self._words(0, "head key"))]
        of_clusters = zip(self._words(1, "cluster key"), self._words(0, "head cluster key"))
        return DnaVectors(
            samples=vectors,
            sort=sort,
            lines=np.array(self._numbers[:: self._lines]),
            stations=(self._names("first"), self._names("second")),
            components=np.column_stack(components),
            triangles=np.column_stack(terms),
            keys=[key_of(key, own or head) for key, (own, head) in zip(keys, of_clusters)],
        )

    def _sorts(self, fields: list[tuple[str, ...]], decode: Callable[[DnaDecoder, DnaLine], T]) -> tuple[list[T], Ints]:
        """The samples, and the sort of each record. `fields` are those of each line in which records may differ."""
        rests = [
            map(itemgetter(*gaps_of(self._version, own)), self._texts[line :: self._lines])
            for line, own in enumerate(fields)
        ]
        seen: dict[object, int] = {}
        firsts = np.fromiter(map(seen.setdefault, zip(*rests), count()), np.intp)
        samples = []
        for record in seen.values():
            lines = self._lines_of(record)
            samples.append(decode(DnaDecoder(self._file, lines, unended=0), next(lines)))
        return samples, np.searchsorted(list(seen.values()), firsts)

    def _lines_of(self, record: int) -> Iterator[DnaLine]:
        for at in range(record * self._lines, (record + 1) * self._lines):
            yield DnaLine(self._file.source, self._numbers[at], self._texts[at], self._version)

    def _cut(self, line: int, field: str) -> list[str]:
        """What stands in this field of this line of each record."""
        return list(map(itemgetter(self._columns[field][0]), self._texts[line :: self._lines]))

    def _words(self, line: int, field: str) -> list[str]:
        """As `DnaLine.words`."""
        texts = self._cut(line, field)
        if FILLER in "".join(texts):
            texts = [text.replace(FILLER, "") for text in texts]
        return list(map(str.strip, texts))

    def _names(self, field: str) -> list[str]:
        names = self._words(0, field)
        require(all(names) and "".join(names).isprintable())
        return names

    def _touching(self, field: str, side: int) -> list[str]:
        """The first lines in which this field touches the one after it, or with a `side` of -1 the one before."""
        part = self._columns[field][0]
        at = part.stop if side > 0 else part.start
        return [text for text in self._texts[:: self._lines] if " " not in text[at - 1 : at + 1]]


def _numbers(texts: list[str]) -> Floats:
    """As `DnaValue.number`."""
    numbers = numbers_of(texts)
    return np.where(np.abs(numbers) > SMALLEST, numbers, 0.0)
