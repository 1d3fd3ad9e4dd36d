"""The `stations` section: sets, angles, and what is measured to single targets."""

import re
from typing import Any

from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry, Faults, keyword
from geocalc.formats.book.head import own_refraction, read_micrometer
from geocalc.formats.book.sigmas import instrument_number
from geocalc.formats.book.tree import Map, Seq
from geocalc.formats.book.values import ends, mark, measured_value, status
from geocalc.model.angles import positive
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import GeocalcError, nearest
from geocalc.model.kinds import SPATIAL, TARGET_KINDS, Kind
from geocalc.model.micrometer import Micrometer
from geocalc.model.survey import Eccentricity, Setup

LOOKS_LIKE_KEYWORD = re.compile("dir|orie|use|sigma|weight|fixed|height")
_KEYWORDS = frozenset([*keys.SET.keys, "fixed", "target_height", "instrument_height"])
_IN_SPACE = {key for key, kind in TARGET_KINDS.items() if kind in SPATIAL}


def read_stations(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    """Each station has one set-up, or a list of them."""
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
        self.micrometer = builder.micrometer
        self.circle: Micrometer | None = None  # the same, while a set of circle readings is in hand
        self.oriented = False  # the set in hand is one of bearings

    def read(self) -> None:
        builder = self.builder
        fields = self.record.record(keys.STATION, self.faults)
        first_set = builder.set_count
        if "instrument" in fields:
            with self.faults:
                self.common["instrument"] = instrument_number(fields["instrument"], builder.head)
        if "refraction" in fields:
            with self.faults:
                self.common["refraction"] = own_refraction(fields["refraction"], builder.head)
        if "instrument_height" in fields:
            with self.faults:
                self.instrument_height(fields["instrument_height"], is_needed=bool(fields.keys() & _IN_SPACE))
        if "micrometer" in fields:
            with self.faults:
                self.micrometer = read_micrometer(fields["micrometer"], builder.head.units)
        for key, field in fields.items():
            if key in TARGET_KINDS:
                with self.faults:
                    self.targets(field, TARGET_KINDS[key], -1, {})
            elif key in ("sets", "angles"):
                for item in field.items():
                    with self.faults:
                        (self.direction_set if key == "sets" else self.angle)(item)
        if "side_shots" in fields:
            from geocalc.formats.book.side_shots import read_side_shot

            for item in fields["side_shots"].items():
                with self.faults:
                    read_side_shot(item, builder, self.station, self.setup, self.common)
        if "sets" in fields and _are_lone_targets(fields["sets"]):
            builder.warnings.append(
                f"Line {fields['sets'].line}: each set at {self.record.key} has one target, and so tells nothing. "
                "A dash begins a new set: keep only the first."
            )
        has_sets = builder.set_count > first_set
        eccentric = self.eccentricity(fields["eccentric"]) if "eccentric" in fields else None
        if eccentric and not has_sets:
            mend = "Add the set on whose circle the direction to the centre was read."
            raise fields["eccentric"].error("an eccentric station needs a set of directions", mend)
        if eccentric and "side_shots" in fields:
            mend = "Enter them as directions and distances, which are reduced to the centre."
            raise fields["side_shots"].error("an eccentric station cannot have side shots", mend)
        first_set = first_set if has_sets else -1
        builder.setups.append(
            Setup(
                station=self.station,
                line=self.record.line,
                first_set=first_set,
                eccentric=eccentric,
                micrometer=self.micrometer,
            )
        )

    def instrument_height(self, entry: Entry, is_needed: bool) -> None:
        """With a sigma it is an observation, if any sight needs it. With `use: false` the sights alone give it."""
        fields = entry.record(keys.TAPED_HEIGHT) if isinstance(entry.node, Map) else {"value": entry}
        height = self.common["instrument_height"] = fields["value"].number()
        columns = status(fields, Kind.INSTRUMENT_HEIGHT, self.builder) | self.common
        if is_needed and ("sigma" in columns or not columns.get("used", True)):
            ends = (self.station, self.station)
            self.builder.rows.add(Kind.INSTRUMENT_HEIGHT, *ends, height, entry.line, setup=self.setup, **columns)

    def eccentricity(self, entry: Entry) -> Eccentricity:
        fields = entry.record(keys.ECCENTRIC)
        head = self.builder.head
        direction = fields["direction"].angle(head.units)
        return Eccentricity(fields["distance"].positive(), direction if head.clockwise else positive(-direction))

    def direction_set(self, entry: Entry) -> None:
        self.circle = self.micrometer
        self.oriented = False
        if isinstance(entry.node, str) and entry.node and ":" not in entry.node:
            mend = "Write a set as {B: 0 0 0, C: 56 4 7}, or in a plan as a list within the list: [[B, C]]."
            raise entry.error(f"{entry.node} is not a set of directions", mend)
        if not self.is_long_form(entry):
            self.targets(entry, Kind.DIRECTION, self.builder.add_set(self.station, entry.line), {})
            return
        fields = entry.record(keys.SET)
        self.oriented = "oriented" in fields and fields["oriented"].flag()
        self.circle = None if self.oriented else self.micrometer
        number = self.builder.add_set(self.station, entry.line, self.oriented)
        self.targets(fields["directions"], Kind.DIRECTION, number, status(fields, Kind.DIRECTION, self.builder))

    def is_long_form(self, entry: Entry) -> bool:
        """Whether a set is a record with `directions`, even a misspelt one, and not a run of targets."""
        node = entry.node
        if not isinstance(node, Map) or not LOOKS_LIKE_KEYWORD.search(" ".join(node.keys).lower()):
            return False
        doubtful = [field for field in entry.entries() if is_set_keyword(field.key) and not self.is_point(field.key)]
        if any(key.lower() == "directions" and isinstance(value, Map) for key, value in zip(node.keys, node.values)):
            return True
        if any(
            field.key[:3].lower() == "dir" and not (field.node and isinstance(field.node, str)) for field in doubtful
        ):
            return True
        for field in doubtful:
            if keyword(field.key) in _KEYWORDS:
                message = f"'{field.key}' stands among the targets of a set, but is not a listed point"
                mend = "Put the targets under `directions:`, and what holds for the whole set beside that."
                raise field.source.error(message, field.line, mend, field.key)
        return False

    def is_point(self, name: str) -> bool:
        return name in self.builder.announced

    def is_note(self, entry: Entry, kind: Kind) -> bool:
        """Among targets, `note` is a note unless it is a point, or holds what can only be a measurement."""
        if entry.key.lower() != "note" or not isinstance(entry.node, str) or self.is_point(entry.key):
            return False
        try:
            entry.angle(self.builder.head.units) if kind.angular else entry.number()
        except GeocalcError:
            return True
        return False

    def angle(self, entry: Entry) -> None:
        fields = entry.record(keys.ANGLE)
        back, end = ends(fields, self.builder)
        self.refuse_itself(entry, back, end)
        columns = {"instrument": self.common["instrument"]} if "instrument" in self.common else {}
        columns |= status(fields, Kind.ANGLE, self.builder)
        value = measured_value(fields.get("value"), Kind.ANGLE, self.builder)
        columns["back"] = back
        row = self.builder.rows.add(Kind.ANGLE, self.station, end, value, entry.line, setup=self.setup, **columns)
        mark(fields, self.builder, row)

    def refuse_itself(self, entry: Entry, *targets: int) -> None:
        if self.station in targets:
            name = self.record.key
            raise entry.source.error(f"{name} sights itself", entry.line, "Check the target's name.", name)

    def targets(self, entry: Entry, kind: Kind, set: int, inherited: dict[str, Any]) -> None:
        inherited = self.common | inherited
        if isinstance(entry.node, Seq):  # a plan: targets without values
            for item in entry.items():
                if isinstance(item.node, Map):
                    raise item.error(f"'{entry.key}' is a list here", "Write target: value, without a dash before it.")
                self.target(Entry(item.source, item.text(), Map([], [], []), item.line), kind, set, inherited)
        else:
            for target in entry.entries("target: value"):
                for observation in [] if self.is_note(target, kind) else _observations(target):
                    with self.faults:
                        self.target(observation, kind, set, inherited)

    def target(self, entry: Entry, kind: Kind, set: int, inherited: dict[str, Any]) -> None:
        builder = self.builder
        end = builder.point(entry.key, entry.line)
        self.refuse_itself(entry, end)
        fields = entry.record(keys.VALUE) if isinstance(entry.node, Map) else {"value": entry}
        if isinstance(entry.node, Seq) and any(isinstance(item, Map) for item in entry.node.values):
            mend = "Write [a, b] for readings of one observation, or [{value: a}, {value: b}] for two observations."
            raise entry.error(f"the list of {entry.key} mixes numbers and records", mend)
        if "value" in fields:
            fields["value"].key = entry.key
        circle, oriented = (self.circle, self.oriented) if kind == Kind.DIRECTION else (None, False)
        value = measured_value(fields.get("value"), kind, builder, circle, oriented)
        columns = inherited | status(fields, kind, builder, value)
        if "weight" in fields:
            columns["weight"] *= inherited.get("weight", 1.0)
        columns |= {key: fields[key].number() for key in ("target_height", "instrument_height") if key in fields}
        if "refraction" in fields:
            columns["refraction"] = own_refraction(fields["refraction"], builder.head)
        row = builder.rows.add(kind, self.station, end, value, entry.line, set=set, setup=self.setup, **columns)
        mark(fields, builder, row)
        if "eccentric" in fields:
            builder.eccentric_targets[row] = self.eccentricity(fields["eccentric"])


def _observations(target: Entry) -> list[Entry]:
    """A list of records is so many observations of the target; a list of numbers is the readings of one."""
    node = target.node
    if isinstance(node, Seq) and node.values and all(isinstance(value, Map) for value in node.values):
        return target.items()
    return [target]


def _are_lone_targets(sets: Entry) -> bool:
    nodes = sets.node.values if isinstance(sets.node, Seq) else []
    lone = {node.keys[0] for node in nodes if isinstance(node, Map) and len(node.keys) == 1}
    return 1 < len(nodes) == len(lone)


def is_set_keyword(name: str) -> bool:
    """Whether a target of this name could be taken for a key of its set."""
    return keyword(name) in _KEYWORDS or (name[:3].lower() == "dir" and bool(nearest(name + " ", ["directions"])))
