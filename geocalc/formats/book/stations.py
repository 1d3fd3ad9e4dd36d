"""The `stations` section: sets, angles, and what is measured to single targets."""

import math
from typing import Any

from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.tree import Map, Seq
from geocalc.formats.book.values import ends, measured_value, status
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import GeocalcError, nearest
from geocalc.model.observations import Kind
from geocalc.model.spelling import LARGEST, parse_angle
from geocalc.model.survey import Eccentricity, Setup

TARGET_KINDS = {"azimuths": Kind.AZIMUTH, "distances": Kind.DISTANCE, "slopes": Kind.SLOPE, "zeniths": Kind.ZENITH}
_KEYWORDS = frozenset(keys.SET.keys)


def read_stations(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    for station in section.named("A: {sets: [...]}"):
        for record in station.items() if isinstance(station.node, Seq) else [station]:
            with faults:
                _SetupReader(record, builder, faults).read()


class _SetupReader:
    def __init__(self, record: Entry, builder: SurveyBuilder, faults: Faults) -> None:
        self.record = record
        self.builder = builder
        self.faults = faults
        self.station = builder.point(record.key, record.line)
        self.setup = len(builder.setups)
        self.common: dict[str, Any] = {}  # columns that all its observations share

    def read(self) -> None:
        builder, fields = self.builder, self.record.record(keys.STATION)
        first_set = builder.set_count
        if "instrument_height" in fields:
            self.common["instrument_height"] = fields["instrument_height"].number()
        for key, field in fields.items():
            if key in TARGET_KINDS:
                with self.faults:
                    self.targets(field, TARGET_KINDS[key], -1, {})
            elif key in ("sets", "angles"):
                for item in field.items():
                    with self.faults:
                        (self.direction_set if key == "sets" else self.angle)(item)
        has_sets = builder.set_count > first_set
        eccentric = self.eccentricity(fields["eccentric"]) if "eccentric" in fields else None
        if eccentric and not has_sets:
            mend = "Add the set on whose circle the direction to the centre was read."
            raise fields["eccentric"].error("an eccentric station needs a set of directions", mend)
        builder.setups.append(Setup(self.station, self.record.line, first_set if has_sets else -1, eccentric))

    def eccentricity(self, entry: Entry) -> Eccentricity:
        fields = entry.record(keys.ECCENTRIC)
        return Eccentricity(fields["distance"].positive(), fields["direction"].angle(self.builder.head.units))

    def direction_set(self, entry: Entry) -> None:
        if not _is_long_form(entry):
            self.targets(entry, Kind.DIRECTION, self.builder.add_set(self.station, entry.line), {})
            return
        fields = entry.record(keys.SET)
        number = self.builder.add_set(self.station, entry.line, "oriented" in fields and fields["oriented"].flag())
        self.targets(fields["directions"], Kind.DIRECTION, number, status(fields, Kind.DIRECTION, self.builder))

    def angle(self, entry: Entry) -> None:
        fields = entry.record(keys.ANGLE)
        back, end = ends(fields, self.builder)
        self.refuse_itself(entry, back, end)
        columns = status(fields, Kind.ANGLE, self.builder)
        value = measured_value(fields.get("value"), Kind.ANGLE, self.builder)
        self.builder.rows.add(Kind.ANGLE, self.station, end, value, entry.line, -1, self.setup, back=back, **columns)

    def refuse_itself(self, entry: Entry, *targets: int) -> None:
        if self.station in targets:
            name = self.record.key
            raise entry.source.error(f"{name} sights itself", entry.line, "Check the target's name.", name)

    def targets(self, entry: Entry, kind: Kind, set: int, inherited: dict[str, Any]) -> None:
        inherited = self.common | inherited
        if isinstance(entry.node, Seq):  # a plan: targets without values
            for item in entry.items():
                self.target(Entry(item.source, item.text(), Map([], [], []), item.line), kind, set, inherited)
        elif inherited or not self.plain_targets(entry, kind, set):
            for target in entry.entries("target: value"):
                if target.key.lower() != "note" or target.key in self.builder.index:
                    with self.faults:
                        self.target(target, kind, set, inherited)

    def plain_targets(self, entry: Entry, kind: Kind, set: int) -> bool:
        """Take a run of sound bare values at one stroke. Anything else is left to `target`."""
        node, builder = entry.node, self.builder
        if not isinstance(node, Map) or not node.keys or self.record.key in node.keys or "note" in node.keys:
            return False
        texts: list[Any] = node.values
        units, angular = builder.head.units, kind <= Kind.ZENITH
        try:
            if "_" in "".join(texts):
                return False
            if angular and units.angle == "dms":
                values = [parse_angle(text, units) for text in texts]
            else:
                per_unit = units.per_radian if angular else 1.0
                values = [float(text) / per_unit for text in texts]
        except (TypeError, ValueError, GeocalcError):
            return False
        low, high = (0.0, math.pi if kind == Kind.ZENITH else math.tau) if angular else (1e-15, LARGEST)
        if not (math.isfinite(sum(values)) and low <= min(values) and max(values) < high):
            return False
        targets = list(map(builder.point, node.keys, node.lines))
        builder.rows.extend(kind, self.station, targets, values, node.lines, set, self.setup)
        return True

    def target(self, entry: Entry, kind: Kind, set: int, inherited: dict[str, Any]) -> None:
        builder = self.builder
        end = builder.point(entry.key, entry.line)
        self.refuse_itself(entry, end)
        fields = entry.record(keys.VALUE) if isinstance(entry.node, Map) else {"value": entry}
        if "value" in fields:
            fields["value"].key = entry.key
        value = measured_value(fields.get("value"), kind, builder)
        columns = inherited | status(fields, kind, builder, value)
        if "weight" in fields:
            columns["weight"] *= inherited.get("weight", 1.0)
        columns |= {key: fields[key].number() for key in ("target_height", "instrument_height") if key in fields}
        row = builder.rows.add(kind, self.station, end, value, entry.line, set, self.setup, **columns)
        if "eccentric" in fields:
            builder.eccentric_targets[row] = self.eccentricity(fields["eccentric"])


def _is_long_form(entry: Entry) -> bool:
    """Whether a set is a record with `directions`, even a misspelt or forgotten one, and not a run of targets."""
    node = entry.node
    if not isinstance(node, Map):
        return False
    if not _KEYWORDS.isdisjoint(node.keys):
        return True
    records = (key for key, value in zip(node.keys, node.values) if not isinstance(value, str))
    return any(key[:3].lower() == "dir" and nearest(key + " ", ["directions"]) for key in records)
