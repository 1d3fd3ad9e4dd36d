"""The observations of a survey, as columns."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints, NDArray
from geocalc.model.kinds import ANGULAR, COMPONENTS, IN_HEIGHT, IN_PLAN, PLACES, Kind, Kinds, among
from geocalc.model.words import counted


class Observations(NamedTuple):
    """One row for each observation, in the book's order. Points are indices into Survey.points.

    A column that was given as one figure for all rows takes no memory, and cannot be written to.
    """

    kind: Ints
    start: Ints  # the station; `from` of a line; the vertex of an angle; the point of a coordinate
    end: Ints  # the target; `to`; the point again for a coordinate
    back: Ints  # the `from` of an angle, else -1
    value: Floats  # radians, clockwise and in face I; or the length unit. NaN if not yet measured
    sigma: Floats  # its own or its set's, in the small units; NaN where the book's head decides
    weight: Floats  # a factor on the weight
    held: Flags
    used: Flags
    set: Ints  # a direction's row in Survey.sets, else -1
    setup: Ints  # the row in Survey.setups, or -1
    instrument_height: Floats
    target_height: Floats
    km: Floats  # the length of a levelled section, or NaN
    line: Ints
    file: Ints  # the index into Survey.sources
    instrument: Ints  # its number among Head.instruments, or -1 for the sigmas of the head itself
    centred: Flags  # the errors of centring are added to its sigma
    setups: Ints  # of the level along a levelled section, or 0 where they are not counted
    refraction: Floats  # the coefficient of a zenith angle; NaN where the book's surface decides

    @classmethod
    def of(cls, kind: Any, start: Any, end: Any, **columns: Any) -> "Observations":
        """A table from the columns given; the rest take their defaults. A scalar fills its column."""
        given = DEFAULTS | columns | {"kind": kind, "start": start, "end": end}
        return cls._make(_column(given[name], type(default), len(start)) for name, default in DEFAULTS.items())

    @classmethod
    def joined(cls, tables: Sequence["Observations"]) -> "Observations":
        """One below the other."""
        return tables[0] if len(tables) == 1 else cls._make(map(_joined, zip(*tables)))

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.kind)

    def take(self, rows: Ints | Flags) -> "Observations":
        """A table of these rows."""
        numbers = np.flatnonzero(rows) if np.asarray(rows).dtype == bool else rows
        return Observations._make(
            _constant(column[:1].copy(), len(numbers)) if _is_constant(column) else column[numbers] for column in self
        )

    def part(self, rows: slice) -> "Observations":
        """A view of rows that follow each other."""
        return Observations._make(column[rows] for column in self)

    def are(self, *kinds: Kind) -> Flags:
        """The rows of these kinds."""
        return among(self.kind, kinds)

    def triples(self, *families: Kinds) -> Ints:
        """(n, 3): the rows of each vector or position that has all three kinds of one of these families."""
        first = np.flatnonzero(self.are(*(family[0] for family in families))[:-2])
        rows = first[:, None] + np.arange(3)
        is_whole = np.any([(self.kind[rows] == family).all(axis=1) for family in families], axis=0)
        whole: Ints = rows[is_whole & (self.start[rows] == self.start[first, None]).all(axis=1)]
        return whole

    def by_point(self, kinds: Kinds, points: int) -> Floats:
        """(points, kinds): a value in use of each kind; NaN where the point has none."""
        values = np.full((points, len(kinds)), np.nan)
        for column, kind in enumerate(kinds):
            some = self.used & (self.kind == kind)
            values[self.start[some], column] = self.value[some]
        return values

    def kinds(self) -> list[Kind]:
        """Those that occur."""
        return [Kind(kind) for kind in np.flatnonzero(np.bincount(self.kind)).tolist()]

    def tally(self, members: Flags, adjective: str = "") -> list[str]:
        """These rows in words: '12 directions', '6 vector components'."""
        counts: Counter[str] = Counter()
        for kind, count in zip(Kind, np.bincount(self.kind[members]).tolist()):
            if kind in PLACES:
                counts["coordinate" if adjective else "observed coordinate"] += count
            elif kind in COMPONENTS:
                counts["vector component"] += count
            else:
                counts[kind.noun] += count
        return [counted(count, adjective + noun) for noun, count in counts.items() if count]

    @property
    def angular(self) -> Flags:
        """The rows whose value is in radians, and not in the length unit."""
        return self.are(*ANGULAR)

    @property
    def in_plan(self) -> Flags:
        """The rows that depend on north and east."""
        return self.are(*IN_PLAN)

    @property
    def in_height(self) -> Flags:
        """The rows that depend on heights."""
        return self.are(*IN_HEIGHT)

    @property
    def measured(self) -> Flags:
        """The rows that get a correction and are counted."""
        return self.used & ~self.held


DEFAULTS: dict[str, Any] = {
    "kind": 0,
    "start": 0,
    "end": 0,
    "back": -1,
    "value": np.nan,
    "sigma": np.nan,
    "weight": 1.0,
    "held": False,
    "used": True,
    "set": -1,
    "setup": -1,
    "instrument_height": 0.0,
    "target_height": 0.0,
    "km": np.nan,
    "line": 0,
    "file": 0,
    "instrument": np.int16(-1),
    "centred": True,
    "setups": np.int32(0),
    "refraction": np.nan,
}


def _column(given: Any, kind: type, size: int) -> NDArray[Any]:
    column: NDArray[Any] = np.array(given, kind)
    if column.shape == (size,):
        return column
    return np.full(size, column) if kind is bool else _constant(column.reshape(1), size)


def _constant(figure: NDArray[Any], size: int) -> NDArray[Any]:
    """As np.broadcast_to, in a fifth of the time."""
    column: NDArray[Any] = np.ndarray((size,), figure.dtype, figure, strides=(0,))
    column.flags.writeable = False
    return column


def _is_constant(column: NDArray[Any]) -> bool:
    return column.strides == (0,) and len(column) > 0


def _joined(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    filled = [part for part in parts if len(part)]
    if all(map(_is_constant, filled)) and len({part[:1].tobytes() for part in filled}) == 1:
        return _constant(filled[0][:1].copy(), sum(map(len, filled)))
    return np.concatenate(parts)
