"""The columns of a DNA file in each version, and a line that is cut by them."""

import re
from functools import cache

from geocalc.formats.geodetic.dynadjust.values import DnaValue
from geocalc.model.errors import GeocalcError, Source

VERSIONS = ("3.01", "3.00", "1.00")
FILLER = "\ue000"  # stands in a column that is the second or a later byte of a letter
_ABSENT = (1, 0)

# For each field: its name in a message, and its first and last column in each of VERSIONS, counted from 1.
_FIELDS = {
    # The first line.
    "signature": ("the signature", (1, 6), (1, 6), (1, 6)),
    "version": ("the version", (7, 12), (7, 12), (7, 12)),
    "contents": ("the kind of file", (13, 15), (13, 15), (13, 15)),
    "date": ("the file's date", (16, 29), (16, 29), (16, 29)),
    "file frame": ("the file's frame", (30, 43), (30, 43), (30, 43)),
    "file epoch": ("the file's epoch", (44, 57), (44, 57), (44, 57)),
    "records": ("the count of records", (58, 999), (58, 999), (58, 999)),
    # A station.
    "name": ("the station's name", (1, 20), (1, 20), (1, 10)),
    "constraints": ("the constraint", (21, 23), (21, 23), (11, 13)),
    "coordinates": ("the type of coordinates", (25, 27), (25, 27), (15, 17)),
    "x": ("the first coordinate", (28, 47), (28, 41), (18, 31)),
    "y": ("the second coordinate", (48, 67), (42, 55), (32, 45)),
    "z": ("the third coordinate", (68, 87), (56, 69), (46, 59)),
    "zone": ("the zone", (88, 91), (70, 73), (60, 63)),
    "description": ("the description", (92, 9999), (74, 9999), (64, 9999)),
    # A measurement.
    "type": ("the type of measurement", (1, 1), (1, 1), (1, 1)),
    "ignore": ("the mark that ignores it", (2, 2), (2, 2), (2, 2)),
    "first": ("the first station", (3, 22), (3, 22), (3, 12)),
    "second": ("the second station", (23, 42), (23, 42), (13, 22)),
    "third": ("the third station", (43, 62), (43, 62), (23, 32)),
    "target": ("the target", (43, 62), (43, 62), (23, 32)),
    "count": ("the count", (43, 62), (43, 62), (23, 32)),
    "value": ("the value", (63, 76), (63, 76), (33, 46)),
    "degrees": ("the number of degrees", (77, 80), (77, 80), (47, 50)),
    "minutes": ("the number of minutes", (81, 82), (81, 82), (51, 54)),
    "seconds": ("the number of seconds", (83, 90), (83, 90), (55, 60)),
    "sigma": ("the standard deviation", (91, 99), (91, 99), (61, 69)),
    "instrument height": ("the instrument height", (100, 106), (100, 106), (70, 76)),
    "target height": ("the target height", (107, 113), (107, 113), (77, 83)),
    "day": ("the date", (123, 142), _ABSENT, _ABSENT),
    "key": ("the database key", (143, 152), (119, 128), (84, 93)),
    "cluster key": ("the cluster's database key", (153, 162), (129, 138), (94, 103)),
    # The head of a vector or a position, and the lines below it.
    "position": ("the type of coordinates", (23, 42), (23, 42), (13, 22)),
    "V": ("the V scalar", (63, 72), (63, 69), (33, 46)),
    "P": ("the P scalar", (73, 82), (70, 76), (47, 57)),
    "L": ("the L scalar", (83, 92), (77, 83), (58, 68)),
    "H": ("the H scalar", (93, 102), (84, 90), (69, 79)),
    "frame": ("the frame", (103, 122), (91, 104), (80, 89)),
    "epoch": ("the epoch", (123, 142), (105, 118), (90, 99)),
    "head key": ("the database key", (143, 152), (119, 128), _ABSENT),
    "head cluster key": ("the cluster's database key", (153, 162), (129, 138), _ABSENT),
    "component": ("the component", (63, 82), (63, 76), (33, 46)),
    "term 1": ("the first term of the covariance", (83, 102), (77, 90), (47, 57)),
    "term 2": ("the second term of the covariance", (103, 122), (91, 104), (58, 68)),
    "term 3": ("the third term of the covariance", (123, 142), (105, 118), (69, 79)),
}
_NAMES = ("first", "second", "third", "target")
_FIGURES = ("x", "y", "z", "value", "sigma", "instrument height", "target height", "V", "P", "L", "H")
_NAME_RUNS_OVER = re.compile(r"\S  +\S{2,}$")  # in a name's columns and the next one
_FIGURE_RUNS_OVER = re.compile(r"[-0-9.][0-9]+ *")  # in a figure's columns and the one before


@cache
def columns_of(version: str) -> dict[str, tuple[slice, str, str]]:
    """By field: its part of a line, and the words that say what it is and where."""
    columns = {}
    for field, (what, *spans) in _FIELDS.items():
        first, last = spans[VERSIONS.index(version)]
        where = f"column {first}" if first == last else f"columns {first}-{last}"
        columns[field] = (slice(first - 1, last), what, where)
    return columns


@cache
def gaps_of(version: str, fields: tuple[str, ...]) -> list[slice]:
    """The parts of a line that these fields leave."""
    parts = sorted((columns_of(version)[field][0] for field in fields), key=lambda part: (part.start, part.stop))
    starts = [0, *(part.stop for part in parts)]
    stops = [*(part.start for part in parts), None]
    return [slice(start, stop) for start, stop in zip(starts, stops) if start != stop]


def runs_over(field: str, part: slice, line: str) -> bool:
    """Fields may touch. But a name's columns do not end in half a word, nor a figure's begin with a few digits."""
    if field in _NAMES:
        piece = line[part.start : part.stop + 1]
        return len(line) > part.stop and _NAME_RUNS_OVER.search(piece) is not None
    if field in _FIGURES:
        piece = line[part.start - 1 : part.stop]
        return _FIGURE_RUNS_OVER.fullmatch(piece) is not None and len(piece.rstrip()) <= part.stop - part.start
    return False


class DnaLine:
    def __init__(self, source: Source, number: int, text: str, version: str) -> None:
        self.source = source
        self.number = number
        self.text = text
        self._version = version
        self._columns = columns_of(version)

    def __getitem__(self, field: str) -> DnaValue:
        part, what, where = self._columns[field]
        text = self.words(field)
        if text and runs_over(field, part, self.text):
            raise self.error(f"{what} does not keep to its columns", f"It belongs in {where}.", text.split()[-1])
        return DnaValue(self.source, self.number, text, what, where)

    def words(self, field: str) -> str:
        """What stands in its columns, without blanks at the ends."""
        return self.text[self._columns[field][0]].replace(FILLER, "").strip()

    def require_only(self, *fields: str) -> None:
        """Raises GeocalcError for anything outside these fields: most often a figure that has slipped."""
        for gap in gaps_of(self._version, fields):
            if stray := self.text[gap].strip():
                column = self.text.index(stray, gap.start) + 1
                word = stray.split()[0][:40]
                mend = (
                    f"Move it into its columns, as DNA {self._version} has them. A comment begins with * in column 1."
                )
                raise self.error(f"'{word}' stands in column {column}, where this line has no field", mend, word)

    def fills(self, field: str) -> bool:
        """Whether the line reaches to the last column of this field."""
        end: int = self._columns[field][0].stop
        return len(self.text) >= end

    def error(self, message: str, mend: str, value: str = "") -> GeocalcError:
        """An error that quotes it."""
        return self.source.error(message, self.number, mend, value)
