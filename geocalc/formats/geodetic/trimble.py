"""Trimble's data exchange format: sections in brackets, with records such as `Vector=1:?:FROM:TO:dX:dY:dZ:...`."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from geocalc.formats.geodetic.gnss import EXPORT_AGAIN, last_line, middle_epoch, number_in
from geocalc.formats.geodetic.survey import GeodeticSurvey
from geocalc.formats.surroundings import Surroundings
from geocalc.model.epochs import Realisation
from geocalc.model.errors import Source
from geocalc.model.survey import Survey
from geocalc.model.units import METRE_WORDS
from geocalc.model.words import counted, listed

# What [General] must say for the figures to be read as they stand: the values that are allowed, and the mend.
_SETTINGS = {
    "GPSVectors": (("MarkToMark",), "Export the vectors from mark to mark."),
    "CoordinateUnits": (METRE_WORDS, "Set the project's units to metres, and export it again."),
    "ElevationHeightUnits": (METRE_WORDS, "Set the project's units to metres, and export it again."),
    "DistanceUnits": (METRE_WORDS, "Set the project's units to metres, and export it again."),
    "AngularUnits": (("degrees", "decimal degrees"), "Set the project's angles to degrees, and export it again."),
}
# The fields, counted from 0. Of a Station and an LLCoord:
NAME, LATITUDE, LONGITUDE, HEIGHT = 2, 3, 4, 5
KEYED_STATUS = 10
# Of a Vector. A time is two fields, the day and the clock.
START, END = 2, 3
COMPONENTS = {"dX": 4, "dY": 5, "dZ": 6}
COVARIANCES = {"XX": 7, "XY": 8, "XZ": 9, "YY": 10, "YZ": 11, "ZZ": 12}
TIMES = (19, 21)
VECTOR_STATUS = 23


class ExchangeLine(NamedTuple):
    section: str
    key: str
    text: str  # after the equals sign
    line: int


class ExchangeRecord:
    """The fields of one line. One that is absent, or has the file's sign for a missing value, is empty."""

    def __init__(self, source: Source, entry: ExchangeLine, separator: str, missing: str) -> None:
        self.source = source
        self.line = entry.line
        fields = (field.strip() for field in entry.text.split(separator))
        self._fields = ["" if field == missing else field for field in fields]

    def text(self, field: int) -> str:
        """Without blanks at its ends."""
        return self._fields[field] if field < len(self._fields) else ""

    def number(self, field: int, what: str) -> float:
        """One that must be there."""
        return number_in(self.source, self.line, self.text(field), what)

    def degrees(self, field: int, what: str, letters: str) -> float:
        """From decimal degrees and a letter, as in 36.5584S. The second of the `letters` makes it negative."""
        text = self.text(field)
        if not re.fullmatch(rf"[0-9.,]+ ?[{letters}]", text):
            mend = f"Write decimal degrees and {letters[0]} or {letters[1]}, as in 36.5584{letters[1]}."
            raise self.source.error(f"'{text}' is not a {what}", self.line, mend, text)
        degrees = number_in(self.source, self.line, text[:-1].strip(), f"the {what}")
        return degrees if text[-1] == letters[0] else -degrees

    def time(self, field: int) -> datetime | None:
        """From this field and the next, as in 16 12 2019:21 48 47.0. To the minute, which is ample for an epoch."""
        day = self.text(field)
        if not day:
            return None
        clock = self.text(field + 1).split()[:2] or ["0", "0"]
        try:
            return datetime.strptime(" ".join([day, *clock]), "%d %m %Y %H %M")
        except ValueError:
            mend = "Write the day and the clock as 31 12 2019 and 21 48 47.0. No name may hold the separator."
            raise self.source.error(f"'{day}' and the next field are not a time", self.line, mend, day) from None

    def is_enabled(self, field: int) -> bool:
        """E is enabled and D disabled."""
        status = self.text(field)
        if status not in ("", "E", "D"):
            mend = "Write E for enabled or D for disabled. No name may hold the separator."
            raise self.source.error(f"'{status}' is not the status of a record", self.line, mend, status)
        return status != "D"


def read_exchange(source: Source, surroundings: Surroundings) -> Survey:
    """Its vectors, and its points as approximate ones. Raises GeocalcError."""
    survey = GeodeticSurvey(source, "", surroundings.crs)
    entries = list(_entries(source))
    general = {entry.key.lower(): entry for entry in entries if entry.section.lower() == "general"}
    _check_settings(survey, general)
    separator = _separator(source, general)
    missing = general["missingvalue"].text.strip() if "missingvalue" in general else "?"

    records: dict[str, list[ExchangeRecord]] = {"station": [], "llcoord": [], "vector": []}
    unread: defaultdict[str, list[int]] = defaultdict(list)
    for entry in entries:
        if entry.key.lower() in records:
            records[entry.key.lower()].append(ExchangeRecord(source, entry, separator, missing))
        elif entry.section.lower() != "general":
            unread[f"{entry.key} under [{entry.section}]"].append(entry.line)
    if not records["vector"]:
        mend = "Process the baselines, and export them with the points. Export a total station's job as JobXML."
        raise source.error("the file ends here, and has no GNSS vectors", last_line(source), mend)
    _check_end(survey, records["vector"][-1])

    keyed = [record for record in records["llcoord"] if record.is_enabled(KEYED_STATUS)]
    _list_points(survey, keyed, records["station"])
    used = [_add_vector(survey, record) for record in records["vector"]]
    _warn_of_unread(survey, unread)
    disabled = f" ({used.count(False):,} disabled)" if not all(used) else ""
    return survey.build(
        f"Read as Trimble's data exchange file: {counted(len(used), 'vector')}{disabled} and "
        f"{counted(len(survey.builder.index), 'point')}, in a frame that the file does not name."
    )


def _entries(source: Source) -> Iterator[ExchangeLine]:
    """The format has no last record, but a line without its end shows a cut."""
    lines = source.text.rstrip("\0\x1a").split("\n")
    section = ""
    for number, line in enumerate(lines, 1):
        text = line.strip("\0\x02 ")
        key, equals, rest = text.partition("=")
        if heading := re.fullmatch(r"\[([^\]]*)\]", text.strip()):
            section = heading[1].strip()
        elif not text.strip():
            continue
        elif number == len(lines):
            mend = f"{EXPORT_AGAIN} If the line is whole, end it with a line break."
            raise source.error("the file is cut off here", number, mend)
        elif equals:
            yield ExchangeLine(section, key.strip(), rest, number)
        else:
            mend = "Join it to the line that it belongs to, or remove it."
            raise source.error("this is neither a [section] nor a record with an equals sign", number, mend)


def _check_settings(survey: GeodeticSurvey, general: dict[str, ExchangeLine]) -> None:
    assumed = []
    for key, (allowed, mend) in _SETTINGS.items():
        entry = general.get(key.lower())
        if entry is None:
            assumed.append(f"{key}={allowed[0]}")
        elif (stated := entry.text.strip()).lower() not in map(str.lower, allowed):
            raise survey.source.error(f"{key} is '{stated}', and only {allowed[0]} is read", entry.line, mend, stated)
    if assumed:
        survey.builder.warnings.append(f"[General] does not say so, but it is taken that {listed(assumed)}.")


def _separator(source: Source, general: dict[str, ExchangeLine]) -> str:
    entry = general.get("separator")
    if entry is None:
        return ":"
    if len(entry.text) != 1 or entry.text.isalnum() or entry.text in ".+-":
        mend = "Export the file with a colon, a semicolon, a comma or a tab between the fields."
        raise source.error(f"'{entry.text}' cannot part the fields of a record", entry.line, mend, entry.text)
    return entry.text


def _check_end(survey: GeodeticSurvey, last_vector: ExchangeRecord) -> None:
    line = last_line(survey.source)
    if last_vector.line != line:
        return
    if not last_vector.text(VECTOR_STATUS):
        raise survey.source.error("the file is cut off here, before the status of this vector", line, EXPORT_AGAIN)
    survey.builder.warnings.append(
        f"The file ends with the vector on line {line}, where Trimble writes further sections. "
        "Check that it has not been cut short."
    )


def _list_points(survey: GeodeticSurvey, keyed: list[ExchangeRecord], stations: list[ExchangeRecord]) -> None:
    """Keyed-in coordinates go before a station's, in plan and in height separately."""
    by_name: dict[str, list[ExchangeRecord]] = {record.text(NAME): [] for record in stations + keyed}
    for record in keyed + stations:
        by_name[record.text(NAME)].append(record)
    unplaced, mixed, twice = [], [], []
    keyed_lines = {record.line for record in keyed}
    for name, records in by_name.items():
        plans = [(record.line, plan) for record in records if (plan := _plan(record))]
        heights = [(record.line, record.number(HEIGHT, "the height")) for record in records if record.text(HEIGHT)]
        if not plans:
            unplaced.append(name or f"line {records[0].line}")
            continue
        line, plan = plans[0]
        height_line, height = heights[0] if heights else (line, math.nan)
        survey.point(name, line, (*plan, height), True, Realisation())
        if (line in keyed_lines) != (height_line in keyed_lines):
            mixed.append(name)
        if any(len({figure for at, figure in part if at in keyed_lines}) > 1 for part in (plans, heights)):
            twice.append(name)
    for names, warning in (
        (unplaced, "The file has no latitude and longitude for {}, so no coordinates of theirs are read."),
        (mixed, "Only a part of the coordinates of {} is keyed in. The rest is that under [Stations]."),
        (twice, "Different coordinates are keyed in for {}. The first are taken."),
    ):
        if names:
            survey.builder.warnings.append(warning.format(listed(names)))


def _plan(record: ExchangeRecord) -> tuple[float, float] | None:
    """Latitude and longitude in degrees, if the record has either."""
    if not (record.text(LATITUDE) or record.text(LONGITUDE)):
        return None
    return record.degrees(LATITUDE, "latitude", "NS"), record.degrees(LONGITUDE, "longitude", "EW")


def _add_vector(survey: GeodeticSurvey, record: ExchangeRecord) -> bool:
    """Whether it is enabled. Its components are in metres and its covariances in m^2."""
    components = [record.number(field, f"the component {name}") for name, field in COMPONENTS.items()]
    xx, xy, xz, yy, yz, zz = (record.number(field, f"the covariance {name}") for name, field in COVARIANCES.items())
    times = [time for field in TIMES if (time := record.time(field))]
    realisation = Realisation(epoch=middle_epoch(survey.source, record.line, times))
    used = record.is_enabled(VECTOR_STATUS)
    rows = survey.vector(record.text(START), record.text(END), record.line, components, realisation, used)
    survey.correlate(rows, np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]), record.line)
    return used


def _warn_of_unread(survey: GeodeticSurvey, unread: dict[str, list[int]]) -> None:
    for what, lines in unread.items():
        survey.builder.warnings.append(f"Not read: {counted(len(lines), 'record')} {what}, from line {lines[0]}.")
