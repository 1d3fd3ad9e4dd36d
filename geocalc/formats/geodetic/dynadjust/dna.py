"""Decodes DNA, DynAdjust's station and measurement files in fixed columns."""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import PurePath

from geocalc.formats.columns import NotPlain
from geocalc.formats.geodetic.dynadjust.columns import FILLER, VERSIONS, DnaLine
from geocalc.formats.geodetic.dynadjust.dna_records import DnaDecoder
from geocalc.formats.geodetic.dynadjust.dna_runs import DnaRun
from geocalc.formats.geodetic.dynadjust.entering import survey_from
from geocalc.formats.geodetic.dynadjust.records import DnaFile, DnaVectors
from geocalc.formats.surroundings import Surroundings
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.survey import Survey

SIGNATURE = "!#=DNA"
CONTENTS = ("STN", "MSR")
TAB_STOPS = 8
LIKE_RECORDS = {"STN": (1, ""), "MSR": (4, "G")}  # the lines of one, and how it begins
AT_A_TIME = 2000  # like records
FEW = 10  # a shorter run is read record by record


def read_dna(source: Source, surroundings: Surroundings) -> Survey:
    """A station file or a measurement file. Raises GeocalcError."""
    return survey_from(source, surroundings, decode_dna)


def decode_dna(source: Source) -> DnaFile:
    """By the first way of counting columns that fits every line. If none does, the furthest error is raised."""
    errors = []
    for text, warning in _ways_to_count(source.text.rstrip("\0\x1a")):
        try:
            file = _decode(source, text.split("\n"))
        except GeocalcError as error:
            errors.append(error)
            continue
        if warning:
            file.warn(warning, source.text.count("\n", 0, source.text.index("\t")) + 1)
        return file
    furthest = max(errors, key=lambda error: error.line or 0)
    if "\t" in furthest.quote:
        furthest.mend += " This line has tabs: replace them with blanks."
    raise furthest


def _ways_to_count(text: str) -> Iterator[tuple[str, str]]:
    """The text with one character in each column, and a warning.

    DynAdjust counts bytes, and so gives a tab one column and an accented letter two. An editor does neither.
    """
    untabbed = text.replace("\t", " ")
    yield untabbed, ""
    if not text.isascii():
        yield re.sub(r"[^\0-\x7f]", lambda letter: letter[0].ljust(len(letter[0].encode()), FILLER), untabbed), ""
    if "\t" in text:
        yield text.expandtabs(TAB_STOPS), f"tabs are taken to stop at every {TAB_STOPS}th column."


class DnaLines:
    """Those of a file that are neither blank nor comments, from the one in hand on."""

    def __init__(self, source: Source, texts: list[str]) -> None:
        self.numbers = [
            number for number, text in enumerate(texts, 1) if text and not text.isspace() and text[0] != "*"
        ]
        self.texts = [texts[number - 1] for number in self.numbers]
        self.source = source
        self.version = VERSIONS[0]
        self.at = 0
        self._ended = len(self.texts) - (self.numbers[-1:] == [len(texts)])  # those that have their line end

    def __iter__(self) -> "DnaLines":
        return self

    def __next__(self) -> DnaLine:
        if self.at == len(self.texts):
            raise StopIteration
        self.at += 1
        return DnaLine(self.source, self.numbers[self.at - 1], self.texts[self.at - 1], self.version)

    def run(self, lines: int, mark: str) -> slice:
        """As many whole records of so many lines as follow with this mark, up to AT_A_TIME."""
        heads = range(self.at, min(self.at + lines * AT_A_TIME, self._ended - lines + 1), lines)
        alike = sum(1 for _ in takewhile(lambda head: self.texts[head].startswith(mark), heads))
        return slice(self.at, self.at + lines * alike)


def _decode(source: Source, texts: list[str]) -> DnaFile:
    lines = DnaLines(source, texts)
    head = next(lines, DnaLine(source, 1, "", lines.version))
    file, lines.version, contents = _read_head(head)
    decoder = DnaDecoder(file, lines, unended=len(texts))
    while lines.at < len(lines.texts):
        run = lines.run(*LIKE_RECORDS[contents])
        if _is_taken(file, lines, run, contents):
            lines.at = run.stop
            continue
        for line in lines:
            if line.text.startswith(SIGNATURE):
                raise line.error("a second file begins here", "Save each by itself, and include both in a book.")
            if contents == "STN":
                file.stations.append(decoder.station(line))
            else:
                file.measurements.append(decoder.measurement(line))
            if lines.at >= run.stop:
                break
    if texts[-1].isspace():
        file.warn("this line has only blanks and no line end, so the file may be cut off.", len(texts))
    _compare_count(head, file)
    return file


def _is_taken(file: DnaFile, lines: DnaLines, run: slice, contents: str) -> bool:
    """Adds these like records to the file at one stroke, if they are enough and all are plain."""
    size, _ = LIKE_RECORDS[contents]
    texts = lines.texts[run]
    if len(texts) < size * FEW or any(text.startswith(SIGNATURE) for text in texts[::size]):
        return False
    alike = DnaRun(file, lines.version, lines.numbers[run], texts, size)
    try:
        if contents == "STN":
            file.stations += alike.stations()
        else:
            file.measurements.append(alike.vectors())
    except (NotPlain, GeocalcError):
        return False
    return True


def _read_head(head: DnaLine) -> tuple[DnaFile, str, str]:
    """The file as yet without records, its version, and one of CONTENTS."""
    if head.words("signature") != SIGNATURE:
        raise head.error(f"a DNA file begins with {SIGNATURE}", "Put that line first, with no blank before it.")
    version = head["version"].choice(VERSIONS)
    suffix = PurePath(head.source.name).suffix[1:].upper()
    contents = suffix if not head.words("contents") and suffix in CONTENTS else head["contents"].choice(CONTENTS)
    if not re.fullmatch(r"[-0-9./]*", head.words("date")):
        raise head["date"].error("a date as dd.mm.yyyy, or nothing,")
    file = DnaFile(head.source, f"DNA {version}")
    file.line = head.number
    file.frame = head.words("file frame")
    file.epoch = head.words("file epoch")
    return file, version, contents


def _compare_count(head: DnaLine, file: DnaFile) -> None:
    """Editing by hand seldom keeps the count true. But it is the only sign of a file that is cut between records."""
    stated = head["records"].count(0) if head.words("records") else 0
    found = len(file.stations) + sum(len(one.sort) if isinstance(one, DnaVectors) else 1 for one in file.measurements)
    if found < stated:
        file.warn(f"this line counts {stated:,} records, and the file has {found:,}. It may be cut off.", head.number)
