"""Many stations at once, if each was set up once and has only runs of targets, each with one reading."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.formats.book.bulk.nodes import MAP, Nodes, require_once
from geocalc.formats.book.bulk.sections import ManyRecords
from geocalc.formats.book.bulk.sorts import FieldColumns, ReadSamples
from geocalc.formats.book.entries import LEAST_POSITIVE, Entry
from geocalc.formats.book.stations import LOOKS_LIKE_KEYWORD, is_set_keyword
from geocalc.formats.book.values import status
from geocalc.formats.columns import radians_of, require
from geocalc.model.builder import SurveyBuilder
from geocalc.model.kinds import ANGULAR, TARGET_KINDS, Kind, among
from geocalc.model.observations import DEFAULTS, Observations
from geocalc.model.survey import Setup
from geocalc.model.units import Units

HEIGHTS = ("instrument_height", "target_height")
STATUS = {"sigma": "sigma", "weight": "weight", "use": "used", "instrument": "instrument", "centring": "centred"}
OF_STATION = ("sets", *TARGET_KINDS, "instrument", "instrument_height")
OF_SET = ("directions", "sigma", "weight", "use")
OF_VALUE = ("value", *HEIGHTS, *STATUS)


class Runs(NamedTuple):
    """Of targets, in the order of the book."""

    station: Ints  # its number among the records
    kind: Ints
    nodes: Nodes


def take_stations(records: ManyRecords, builder: SurveyBuilder, _: ReadSamples) -> None:
    """As a Taker."""
    stations = records.keys or []
    require(bool(stations) and all(map(str.strip, stations)) and builder.head.clockwise and not builder.micrometer)
    fields = FieldColumns(records.nodes, OF_STATION)
    runs = _runs(fields)
    is_set = runs.kind == Kind.DIRECTION
    is_long_set = is_set & _have_directions(runs.nodes)
    of_sets = FieldColumns(runs.nodes[is_long_set], OF_SET)
    of_targets = runs.nodes.replaced(is_long_set, of_sets["directions"][1])
    require(of_targets.sizes > is_set)
    run, targets, nodes = of_targets.entries()
    station = runs.station[run]
    kinds = runs.kind[run]
    is_record = nodes.are(MAP)
    of_values = FieldColumns(nodes[is_record], OF_VALUE)
    require(of_values.has("value"))
    values = _values(nodes.replaced(is_record, of_values["value"][1]), kinds, builder.head.units)
    columns: dict[str, Any] = {}
    for stated, owner in ((fields, station), (of_sets, _numbers(is_long_set)[run]), (of_values, _numbers(is_record))):
        _state(columns, stated, owner, kinds, builder)
    names, first, name = targets.distinct()
    require_once(run, name)
    require(not LOOKS_LIKE_KEYWORD.search(" ".join(names).lower()) or not any(map(is_set_keyword, names)))
    numbers = dict(zip(names, range(len(names))))
    require(np.array([numbers.get(one, -1) for one in stations])[station] != name)

    # Each station is entered before the targets that it is the first to name.
    order = np.argsort(np.append(np.arange(len(stations)), station[first]), kind="stable")
    every_name = stations + names
    lines = np.append(records.nodes.lines, targets[first].lines)
    points = np.empty(len(order), np.intp)
    points[order] = builder.points_at_once([every_name[number] for number in order.tolist()], lines[order])
    sets = np.where(is_set, builder.set_count + _numbers(is_set), -1)
    columns |= {"value": values, "line": targets.lines, "set": sets[run], "setup": len(builder.setups) + station}
    builder.rows.extend_table(Observations.of(kinds, points[station], points[len(stations) + name], **columns))
    builder.add_sets(points[runs.station[is_set]], runs.nodes.lines[is_set])
    first_set = np.full(len(stations), -1)
    with_sets, firsts = np.unique(runs.station[is_set], return_index=True)
    first_set[with_sets] = sets[is_set][firsts]
    builder.setups += map(Setup, points.tolist(), records.nodes.lines.tolist(), first_set.tolist())


def _numbers(members: Flags) -> Ints:
    """For each member its number among them; -1 for the others."""
    return np.where(members, np.cumsum(members) - 1, -1)


def _runs(fields: FieldColumns) -> Runs:
    stations, lists = fields["sets"]
    owner, sets = lists.items()
    entries = [fields.entries("sets")[owner]]
    parts = [Runs(stations[owner], np.full(len(sets), Kind.DIRECTION), sets)]
    for key in TARGET_KINDS.keys() & fields.keys:
        stations, nodes = fields[key]
        entries.append(fields.entries(key))
        parts.append(Runs(stations, np.full(len(nodes), TARGET_KINDS[key]), nodes))
    order = np.argsort(np.concatenate(entries), kind="stable")
    of_stations, of_kinds, of_nodes = zip(*parts)
    return Runs(np.concatenate(of_stations)[order], np.concatenate(of_kinds)[order], Nodes.joined(of_nodes)[order])


def _have_directions(runs: Nodes) -> Flags:
    """Which are sets in the long form."""
    run, keys, values = runs.entries()
    is_map = values.are(MAP)
    is_named = np.array([key == "directions" for key in keys[is_map].texts()], bool)
    return np.bincount(run[is_map][is_named], minlength=len(runs)) > 0


def _values(readings: Nodes, kinds: Ints, units: Units) -> Floats:
    """Lengths; and angles in radians, if they are within the circle and in face I."""
    values = np.empty(len(kinds))
    for kind in map(Kind, np.flatnonzero(np.bincount(kinds)).tolist()):
        members = kinds == kind
        if kind.angular:
            own = radians_of(readings[members].texts(), units)
            require((own >= 0) & (own < (math.pi if kind == Kind.ZENITH else math.tau)))
        else:
            own = readings[members].numbers()
            require(own >= LEAST_POSITIVE)
        values[members] = own
    return values


def _state(columns: dict[str, Any], fields: FieldColumns, owner: Ints, kinds: Ints, builder: SurveyBuilder) -> None:
    """Enters what each row's `owner` states, if it has one. That goes before what stands there; weights multiply."""
    for key in {*HEIGHTS, *STATUS}.intersection(fields.keys):
        name = STATUS.get(key, key)
        records, nodes = fields[key]
        rows = np.flatnonzero(np.append(fields.has(key), False)[owner])
        require(np.isin(records, owner))  # else a mistake in it would pass unread
        own = nodes[np.searchsorted(records, owner[rows])]
        column = columns.setdefault(name, np.full(len(kinds), DEFAULTS[name]))
        if key in HEIGHTS:
            column[rows] = own.numbers()
            continue
        is_angular = among(kinds[rows], ANGULAR)
        for kind, some in ((Kind.DIRECTION, is_angular), (Kind.DISTANCE, ~is_angular)):
            figures = own[some].parsed(partial(_status, key, kind, builder))
            column[rows[some]] = figures * column[rows[some]] if key == "weight" else figures


def _status(key: str, kind: Kind, builder: SurveyBuilder, text: str) -> Any:
    """Its column's value, by the ordinary reader."""
    return status({key: Entry(builder.sources[0], key, text, 1)}, kind, builder)[STATUS[key]]
