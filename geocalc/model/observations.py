"""The observations of a survey, as columns."""

from collections import Counter
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.model.words import counted


class Kind(IntEnum):
    """What was measured. DX .. Z are in the book's own axes, so that their covariances stay as given.

    GX .. GZ are the components of a vector in geocentric axes.
    """

    DIRECTION = 0
    ANGLE = 1
    AZIMUTH = 2
    ZENITH = 3
    DISTANCE = 4
    BASELINE = 5
    SLOPE = 6
    LEVELLING = 7
    DX = 8
    DY = 9
    DZ = 10
    X = 11
    Y = 12
    Z = 13
    GX = 14
    GY = 15
    GZ = 16

    @property
    def key(self) -> str:
        """Its name in the JSON."""
        return self.name.lower()

    @property
    def noun(self) -> str:
        """Its name in a sentence."""
        return _NOUNS.get(self, self.key)


_NOUNS = {
    Kind.ZENITH: "zenith angle",
    Kind.SLOPE: "slope distance",
    Kind.LEVELLING: "height difference",
    **{kind: f"vector {kind.key}" for kind in (Kind.DX, Kind.DY, Kind.DZ)},
    **{kind: f"coordinate {kind.key}" for kind in (Kind.X, Kind.Y, Kind.Z)},
    **{kind: f"geocentric vector d{kind.name[1]}" for kind in (Kind.GX, Kind.GY, Kind.GZ)},
}
HORIZONTAL_ANGLES = (Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH)
COORDINATES = (Kind.X, Kind.Y, Kind.Z)
VECTORS = (Kind.DX, Kind.DY, Kind.DZ)
GEOCENTRIC = (Kind.GX, Kind.GY, Kind.GZ)
HEIGHTS_ALONE = (Kind.LEVELLING, Kind.DZ, Kind.Z)
SPATIAL = (Kind.SLOPE, Kind.ZENITH)


class Observations(NamedTuple):
    """One row for each observation, in the book's order. Points are indices into Survey.points."""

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

    @classmethod
    def of(cls, kind: Any, start: Any, end: Any, **columns: Any) -> "Observations":
        """A table from the columns given; the rest take their defaults. A scalar fills its column."""
        given = DEFAULTS | columns | {"kind": kind, "start": start, "end": end}
        shape = (len(start),)
        filled: dict[str, Any] = {
            name: np.broadcast_to(np.asarray(given[name], type(default)), shape).copy()
            for name, default in DEFAULTS.items()
        }
        return cls(**filled)

    @property
    def size(self) -> int:
        return len(self.kind)

    def take(self, rows: Ints | Flags) -> "Observations":
        return Observations._make(column[rows] for column in self)

    def are(self, *kinds: Kind) -> Flags:
        wanted = np.zeros(len(Kind), bool)
        wanted[list(kinds)] = True
        return wanted[self.kind]

    def kinds(self) -> list[Kind]:
        return [Kind(kind) for kind in np.flatnonzero(np.bincount(self.kind)).tolist()]

    def tally(self, members: Flags, adjective: str = "") -> list[str]:
        """These rows in words: '12 directions', '6 vector components'."""
        counts: Counter[str] = Counter()
        for kind, count in enumerate(np.bincount(self.kind[members]).tolist()):
            parted = "observed coordinate" if kind in COORDINATES else "vector component"
            counts[Kind(kind).noun if kind < Kind.DX else parted] += count
        return [counted(count, adjective + noun) for noun, count in counts.items() if count]

    @property
    def angular(self) -> Flags:
        return self.kind <= Kind.ZENITH.value

    @property
    def in_plan(self) -> Flags:
        return ~self.are(*HEIGHTS_ALONE)

    @property
    def in_height(self) -> Flags:
        return self.are(*HEIGHTS_ALONE, *SPATIAL, *GEOCENTRIC)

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
}
