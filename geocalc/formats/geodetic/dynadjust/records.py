"""What DynAdjust's files say, whether in columns or in XML. Lengths are in metres, and angles in decimal degrees."""

from collections.abc import Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.model.errors import Source
from geocalc.model.kinds import Kind
from geocalc.model.words import counted

KINDS = {
    "A": Kind.ANGLE,
    "B": Kind.TRUE_AZIMUTH,
    "K": Kind.ASTRONOMIC_AZIMUTH,
    "D": Kind.DIRECTION,
    "S": Kind.SLOPE,
    "C": Kind.ELLIPSOID_CHORD,
    "E": Kind.ELLIPSOID_ARC,
    "M": Kind.SEA_LEVEL_ARC,
    "V": Kind.ZENITH,
    "Z": Kind.ZENITH,  # a vertical angle, counted up from the horizon
    "L": Kind.LEVELLING,
    "H": Kind.Z,
    "R": Kind.H,
    "P": Kind.LATITUDE,
    "Q": Kind.LONGITUDE,
    "I": Kind.ASTRONOMIC_LATITUDE,
    "J": Kind.ASTRONOMIC_LONGITUDE,
}
CLUSTERS = ("G", "X", "Y")  # a vector, several vectors, and positions
STATIONS_NAMED = dict.fromkeys("BKDSCEMVZLGX", 2) | dict.fromkeys("HRPQIJY", 1) | {"A": 3}  # by type
GEOGRAPHIC_TYPES = ("LLH", "LLh")  # of coordinates: with an orthometric height, and with an ellipsoidal one
STATION_TYPES = (*GEOGRAPHIC_TYPES, "UTM", "XYZ")
POSITION_TYPES = (*GEOGRAPHIC_TYPES, "XYZ")


class DnaStation(NamedTuple):
    name: str
    line: int
    constraints: str  # a letter for each coordinate: C if it is held, F if it is free
    type: str  # one of STATION_TYPES
    coordinates: tuple[float, float, float]
    zone: str
    description: str


class DnaMeasurement(NamedTuple):
    type: str  # one of KINDS
    line: int
    stations: tuple[str, ...]
    value: float
    sigma: float  # in metres or seconds
    heights: tuple[float, float]  # of the instrument and of the target
    used: bool
    key: str  # in the user's database; may be empty


class DnaSet(NamedTuple):
    directions: list[DnaMeasurement]


class DnaMember(NamedTuple):
    """One vector or position of a cluster. Its covariances are in metres, and those of angles in radians."""

    line: int
    stations: tuple[str, ...]
    components: tuple[float, float, float]
    triangle: list[float]  # of its own covariance: xx, xy, yy, xz, yz, zz
    blocks: list[float]  # nine terms for each later member, row by row; the rows are its own components
    key: str


class DnaCluster(NamedTuple):
    type: str  # one of CLUSTERS
    line: int
    coordinates: str  # one of POSITION_TYPES
    members: list[DnaMember]
    scalars: list[float]  # V, P, L and H, which multiply variances
    frame: str
    epoch: str
    used: bool


class DnaVectors(NamedTuple):
    """Single vectors that follow each other."""

    samples: list[DnaCluster]  # each has the scalars, the frame, the epoch and the use of one sort
    sort: Ints
    lines: Ints
    stations: tuple[list[str], list[str]]
    components: Floats  # (n, 3)
    triangles: Floats  # (n, 6)
    keys: list[str]

    @classmethod
    def of(cls, vectors: list[DnaCluster]) -> "DnaVectors":
        """From clusters of one vector each."""
        lines, stations, components, triangles, _, keys = zip(*(vector.members[0] for vector in vectors))
        starts, ends = zip(*stations)
        figures = np.array(components), np.array(triangles)
        return cls(vectors, np.arange(len(vectors)), np.array(lines), (list(starts), list(ends)), *figures, list(keys))

    def singly(self) -> Iterator[DnaCluster]:
        """The reverse."""
        figures = map(tuple, self.components.tolist()), self.triangles.tolist()
        members = map(DnaMember, self.lines.tolist(), zip(*self.stations), *figures, repeat([]), self.keys)
        for sort, member in zip(self.sort.tolist(), members):
            yield self.samples[sort]._replace(line=member.line, members=[member])


class DnaFile:
    """The records of one file, in its order."""

    def __init__(self, source: Source, syntax: str) -> None:
        self.source = source
        self.syntax = syntax  # 'DNA 3.01' or 'DynaML'
        self.line = 1  # that which gives its frame and its epoch
        self.frame = ""
        self.epoch = ""
        self.stations: list[DnaStation] = []
        self.measurements: list[DnaMeasurement | DnaSet | DnaCluster | DnaVectors] = []
        self._doubts: dict[str, list[int]] = {}

    def warn(self, text: str, line: int) -> None:
        """Warnings of the same text become one."""
        self._doubts.setdefault(text, []).append(line)

    def warnings(self) -> list[str]:
        """Each with its first line, and the count of the others."""
        found = []
        for text, (first, *others) in self._doubts.items():
            more = f", and {counted(len(others), 'other')}" if others else ""
            found.append(f"Line {first}{more}: {text}")
        return found
