"""Points, stations and sections that hold nothing but sound, bare values, as in a large book: many at one stroke.

A portion is taken whole or not at all. What is left goes to the ordinary readers, which find the mistakes.
"""

import math
import re
from collections.abc import Iterator
from itertools import chain
from operator import eq
from typing import Any

import numpy as np

from geocalc.formats.book.entries import Entry
from geocalc.formats.book.tree import Map, Seq
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import TARGET_KINDS, Kind
from geocalc.model.spelling import LARGEST, LONGEST, parse_angle
from geocalc.model.survey import Setup
from geocalc.model.units import Units

AT_A_TIME = 200  # records
POINT_KEYS = {"x", "y", "z", "fixed", "code"}
SECTION_KEYS = ["from", "to", "dh", "km"]
LOOKS_LIKE_KEYWORD = re.compile("dir|orie|use|sigma|weight|fixed|height")
Run = tuple[Kind, Map, int]  # targets with their values, and the line on which they begin


def portions(section: Entry) -> Iterator[Entry]:
    """A long section in pieces, so that one unusual record costs only its own piece the quick way."""
    node = section.node
    if isinstance(node, str) or len(node.values) <= AT_A_TIME:
        yield section
        return
    for start in range(0, len(node.values), AT_A_TIME):
        part = slice(start, start + AT_A_TIME)
        values = node.values[part]
        lines = node.lines[part]
        portion = Map(node.keys[part], values, lines) if isinstance(node, Map) else Seq(values, lines)
        yield Entry(section.source, section.key, portion, section.line)


def _numbers(texts: list[Any]) -> list[float] | None:
    try:
        if not (joined := "".join(texts)).isascii() or "_" in joined or max(map(len, texts)) > LONGEST:
            return None
        numbers = list(map(float, texts))
    except (TypeError, ValueError):
        return None
    return numbers if math.isfinite(sum(numbers)) else None


def plain_values(texts: list[Any], kind: Kind, units: Units) -> list[float] | None:
    """Lengths; or angles in radians, within the circle and in face I."""
    angular = kind.angular
    if angular and units.angle == "dms":
        try:
            values = [parse_angle(text, units) for text in texts] if set(map(type, texts)) == {str} else None
        except GeocalcError:
            return None
    elif (values := _numbers(texts)) and angular:
        per_radian = units.per_radian
        values = [value / per_radian for value in values]
    low, high = (0.0, math.pi if kind == Kind.ZENITH else math.tau) if angular else (1e-15, LARGEST)
    return values if values and low <= min(values) and max(values) < high else None


def take_points(section: Entry, builder: SurveyBuilder) -> bool:
    """If each has a code, or an x and a y with at most a z, `fixed: true` and a code."""
    node = section.node
    if not isinstance(node, Map) or not all(map(str.strip, node.keys)):
        return False
    records: list[dict[str, Any]] = [dict(zip(one.keys, one.values)) for one in node.values if type(one) is Map]
    if len(records) < len(node.keys) or not all(map(_is_plain_point, records)):
        return False
    texts = [record[key] for record in records for key in "xyz" if key in record]
    numbers = _numbers(texts) if texts else []
    if numbers is None or max(map(abs, numbers), default=0.0) > LARGEST:
        return False
    following = iter(numbers)
    for name, line, record in zip(node.keys, node.lines, records):
        if "code" in record:
            builder.book_codes[name] = record["code"], line
        if "x" in record:
            xyz = next(following), next(following), next(following) if "z" in record else math.nan
            fixed = "fixed" in record
            builder.list_point(name, line, xyz, (fixed, fixed and "z" in record))
    return True


def _is_plain_point(record: dict[str, Any]) -> bool:
    if "code" in record and not (type(record["code"]) is str and record["code"].strip()):
        return False
    if "x" not in record:
        return record.keys() == {"code"}
    return "y" in record and record.keys() <= POINT_KEYS and record.get("fixed", "true") == "true"


def take_sections(section: Entry, builder: SurveyBuilder) -> bool:
    """If each is a levelled height difference with its length, and nothing else."""
    node = section.node
    rows = builder.rows
    if not isinstance(node, Seq):
        return False
    records = [record for record in node.values if type(record) is Map and record.keys == SECTION_KEYS]
    if not records or len(records) < len(node.values):
        return False
    names: list[Any] = [name for record in records for name in record.values[:2]]
    numbers = _numbers([text for record in records for text in record.values[2:]])
    if not numbers or max(map(abs, numbers)) > LARGEST or min(numbers[1::2]) < 1e-15:
        return False
    if set(map(type, names)) != {str} or not all(map(str.strip, names)) or any(map(eq, names[::2], names[1::2])):
        return False
    points = builder.points(names, [line for record in records for line in record.lines[:2]])
    for row, km in enumerate(numbers[1::2], len(rows)):
        rows.amend(row, km=km)
    heads = [number for start in points[::2] for number in (1, Kind.LEVELLING, start, -1, -1, rows.file)]
    rows.extend_runs(heads, points[1::2], numbers[::2], node.lines)
    return True


def take_stations(section: Entry, builder: SurveyBuilder) -> bool:
    """If each was set up once, and has only sets and other runs of targets."""
    node = section.node
    rows = builder.rows
    if not isinstance(node, Map) or not builder.head.clockwise or builder.micrometer:
        return False
    stations = [_runs(name, record) for name, record in zip(node.keys, node.values)]
    runs = list(chain.from_iterable(stations))
    if not all(stations) or (values := _values(runs, builder.head.units)) is None:
        return False
    names = {*node.keys, *chain.from_iterable(run.keys for _, run, _ in runs)}
    if not all(map(str.strip, names)) or LOOKS_LIKE_KEYWORD.search(" ".join(names).lower()):
        return False
    heads: list[int] = []
    ends: list[int] = []
    for name, line, own in zip(node.keys, node.lines, stations):
        station = builder.point(name, line)
        setup = len(builder.setups)
        first_set = -1
        for kind, run, begins in own:
            number = builder.add_set(station, begins) if kind is Kind.DIRECTION else -1
            first_set = number if first_set < 0 else first_set
            heads += len(run.keys), kind, station, number, setup, rows.file
            ends += builder.points(run.keys, run.lines)
        builder.setups.append(Setup(station, line, first_set))
    rows.extend_runs(heads, ends, values, list(chain.from_iterable(run.lines for _, run, _ in runs)))
    return True


def _runs(name: str, record: Any) -> list[Run]:
    """Of one station; none unless that is all it has."""
    runs: list[Run] = []
    for key, field, line in zip(record.keys, record.values, record.lines) if type(record) is Map else ():
        if key == "sets" and type(field) is Seq:
            for run, begins in zip(field.values, field.lines):
                if type(run) is not Map or len(run.keys) < 2 or name in run.keys:
                    return []
                runs.append((Kind.DIRECTION, run, begins))
        elif key in TARGET_KINDS and type(field) is Map and name not in field.keys:
            runs.append((TARGET_KINDS[key], field, line))
        else:
            return []
    return runs


def _values(runs: list[Run], units: Units) -> list[float] | None:
    kinds = np.repeat([int(kind) for kind, _, _ in runs], [len(run.keys) for _, run, _ in runs])
    values = np.zeros(len(kinds))
    for kind in {kind for kind, _, _ in runs}:
        own = plain_values(list(chain.from_iterable(run.values for of, run, _ in runs if of is kind)), kind, units)
        if own is None:
            return None
        values[kinds == kind] = own
    found: list[float] = values.tolist()
    return found
