"""The kinds of observation, and what the program needs to know of each.

Code asks a kind for a trait, or whether it is in one of the groups below. It never asks for its number.
"""

from enum import IntEnum, auto
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from geocalc.arrays import Flags, Ints


class Kind(IntEnum):
    """What was measured. Their order is only that in which a report lists them."""

    DIRECTION = 0
    ANGLE = auto()
    AZIMUTH = auto()  # from grid north; on the ellipsoid it is astronomic
    TRUE_AZIMUTH = auto()  # about the ellipsoid's normal
    ASTRONOMIC_AZIMUTH = auto()  # about the plumb line
    ZENITH = auto()
    LEAN = auto()  # of a plumb sight, to the east. No file has it: geometry/plumb.py adds it beside the zenith angle
    DISTANCE = auto()
    BASELINE = auto()
    ELLIPSOID_ARC = auto()
    ELLIPSOID_CHORD = auto()
    SEA_LEVEL_ARC = auto()
    SLOPE = auto()
    LEVELLING = auto()
    DX = auto()  # DX .. Z are in the book's own axes, so that their covariances stay as given
    DY = auto()
    DZ = auto()
    X = auto()
    Y = auto()
    Z = auto()
    H = auto()  # above the ellipsoid
    LATITUDE = auto()
    LONGITUDE = auto()
    ASTRONOMIC_LATITUDE = auto()
    ASTRONOMIC_LONGITUDE = auto()
    PX = auto()  # PX .. PZ are the components of a geocentric position
    PY = auto()
    PZ = auto()
    GX = auto()  # GX .. GZ are the components of a vector in geocentric axes
    GY = auto()
    GZ = auto()
    INSTRUMENT_HEIGHT = auto()  # of a set-up, where it has a sigma

    @property
    def traits(self) -> "Traits":
        """Its row of TRAITS."""
        return TRAITS[self]

    @property
    def key(self) -> str:
        """Its name in the JSON."""
        return TRAITS[self].key

    @property
    def noun(self) -> str:
        """Its name in a sentence."""
        return TRAITS[self].noun

    @property
    def angular(self) -> bool:
        """Whether its value is in radians and its v in seconds, and not in the length unit and mm."""
        return TRAITS[self].family.angular


class Family(NamedTuple):
    """What a kind measures, if small reductions are left aside.

    Approximate coordinates, checks and conditions treat the kinds of one family alike.
    """

    name: str
    angular: bool
    plan: bool  # it depends on north and east
    height: bool  # it depends on the height
    sigma: Literal["direction", "angle", "azimuth", "zenith", "distance", "levelling", "vector", "coordinate", "height"]


_DIRECTION = Family("direction", angular=True, plan=True, height=False, sigma="direction")
_ANGLE = Family("angle", angular=True, plan=True, height=False, sigma="angle")
_AZIMUTH = Family("azimuth", angular=True, plan=True, height=False, sigma="azimuth")
_ZENITH = Family("zenith", angular=True, plan=True, height=True, sigma="zenith")
_LEAN = Family("lean", angular=True, plan=True, height=True, sigma="zenith")
_LEVEL_LENGTH = Family("level length", angular=False, plan=True, height=False, sigma="distance")
_SLOPE_LENGTH = Family("slope length", angular=False, plan=True, height=True, sigma="distance")
_LEVELLING = Family("levelling", angular=False, plan=False, height=True, sigma="levelling")
_PLAN_VECTOR = Family("vector", angular=False, plan=True, height=False, sigma="vector")
_HEIGHT_VECTOR = Family("vector", angular=False, plan=False, height=True, sigma="vector")
_PLAN_COORDINATE = Family("coordinate", angular=False, plan=True, height=False, sigma="coordinate")
_HEIGHT_COORDINATE = Family("coordinate", angular=False, plan=False, height=True, sigma="coordinate")
_GEOCENTRIC = Family("geocentric", angular=False, plan=True, height=True, sigma="vector")
_POSITION = Family("position", angular=False, plan=True, height=True, sigma="coordinate")
_GEOGRAPHIC = Family("geographic", angular=True, plan=True, height=False, sigma="coordinate")
_ELLIPSOIDAL_HEIGHT = Family("ellipsoidal height", angular=False, plan=False, height=True, sigma="coordinate")
_TAPED_HEIGHT = Family("taped height", angular=False, plan=False, height=True, sigma="height")


class Traits(NamedTuple):
    key: str  # in the JSON
    noun: str  # in a sentence
    family: Family
    book_key: str = ""  # under a station, where a book lists this kind by target
    axis: int | None = None  # of a component of a vector or of an observed point: 0, 1 or 2 for x, y or z
    centred: bool = True  # an error of centring acts on it, if it is an angle or a length
    on_earth: bool = False  # it needs a CRS, which says where on the earth the net lies


TRAITS: dict[int, Traits] = {
    Kind.DIRECTION: Traits("direction", "direction", _DIRECTION),
    Kind.ANGLE: Traits("angle", "angle", _ANGLE),
    Kind.AZIMUTH: Traits("azimuth", "azimuth", _AZIMUTH, book_key="azimuths"),
    Kind.TRUE_AZIMUTH: Traits("true_azimuth", "true azimuth", _AZIMUTH, book_key="true_azimuths", on_earth=True),
    Kind.ASTRONOMIC_AZIMUTH: Traits(
        "astronomic_azimuth", "astronomic azimuth", _AZIMUTH, book_key="astronomic_azimuths", on_earth=True
    ),
    Kind.DISTANCE: Traits("distance", "distance", _LEVEL_LENGTH, book_key="distances"),
    Kind.BASELINE: Traits("baseline", "baseline", _LEVEL_LENGTH, centred=False),
    Kind.ELLIPSOID_ARC: Traits(
        "ellipsoid_arc", "ellipsoid arc", _LEVEL_LENGTH, book_key="ellipsoid_arcs", on_earth=True
    ),
    Kind.ELLIPSOID_CHORD: Traits(
        "ellipsoid_chord", "ellipsoid chord", _LEVEL_LENGTH, book_key="ellipsoid_chords", on_earth=True
    ),
    Kind.SEA_LEVEL_ARC: Traits(
        "sea_level_arc", "sea-level arc", _LEVEL_LENGTH, book_key="sea_level_arcs", on_earth=True
    ),
    Kind.SLOPE: Traits("slope", "slope distance", _SLOPE_LENGTH, book_key="slopes"),
    Kind.ZENITH: Traits("zenith", "zenith angle", _ZENITH, book_key="zeniths"),
    Kind.LEAN: Traits("lean", "eastward lean", _LEAN),
    Kind.LEVELLING: Traits("levelling", "height difference", _LEVELLING),
    Kind.DX: Traits("dx", "vector dx", _PLAN_VECTOR, axis=0),
    Kind.DY: Traits("dy", "vector dy", _PLAN_VECTOR, axis=1),
    Kind.DZ: Traits("dz", "vector dz", _HEIGHT_VECTOR, axis=2),
    Kind.X: Traits("x", "coordinate x", _PLAN_COORDINATE, axis=0),
    Kind.Y: Traits("y", "coordinate y", _PLAN_COORDINATE, axis=1),
    Kind.Z: Traits("z", "coordinate z", _HEIGHT_COORDINATE, axis=2),
    Kind.H: Traits("h", "ellipsoidal height", _ELLIPSOIDAL_HEIGHT, on_earth=True),
    Kind.LATITUDE: Traits("latitude", "latitude", _GEOGRAPHIC, on_earth=True),
    Kind.LONGITUDE: Traits("longitude", "longitude", _GEOGRAPHIC, on_earth=True),
    Kind.ASTRONOMIC_LATITUDE: Traits("astronomic_latitude", "astronomic latitude", _GEOGRAPHIC, on_earth=True),
    Kind.ASTRONOMIC_LONGITUDE: Traits("astronomic_longitude", "astronomic longitude", _GEOGRAPHIC, on_earth=True),
    Kind.PX: Traits("px", "geocentric coordinate X", _POSITION, axis=0, on_earth=True),
    Kind.PY: Traits("py", "geocentric coordinate Y", _POSITION, axis=1, on_earth=True),
    Kind.PZ: Traits("pz", "geocentric coordinate Z", _POSITION, axis=2, on_earth=True),
    Kind.GX: Traits("gx", "geocentric vector dX", _GEOCENTRIC, axis=0, on_earth=True),
    Kind.GY: Traits("gy", "geocentric vector dY", _GEOCENTRIC, axis=1, on_earth=True),
    Kind.GZ: Traits("gz", "geocentric vector dZ", _GEOCENTRIC, axis=2, on_earth=True),
    Kind.INSTRUMENT_HEIGHT: Traits("instrument_height", "instrument height", _TAPED_HEIGHT),
}

Kinds = tuple[Kind, ...]


def _families(*names: str) -> Kinds:
    """In the order of their rows, and so components in that of their axes."""
    return tuple(Kind(kind) for kind, traits in TRAITS.items() if traits.family.name in names)


AZIMUTHS = _families("azimuth")
HORIZONTAL_ANGLES = _families("direction", "angle", "azimuth")
ZENITHS = _families("zenith")
LEVEL_LENGTHS = _families("level length")
SLOPES = _families("slope length")
LENGTHS = LEVEL_LENGTHS + SLOPES
METERED = tuple(kind for kind in LENGTHS if kind.traits.book_key)  # by a distance meter, unlike a baseline
SPATIAL = SLOPES + ZENITHS  # from the instrument's axis to the target, not from mark to mark
LEVELLINGS = _families("levelling")
VECTORS = _families("vector")
COORDINATES = _families("coordinate")  # in the book's axes
POSITIONS = _families("position")
GEOGRAPHIC = _families("geographic")
GEODETIC = (Kind.LATITUDE, Kind.LONGITUDE)  # of the normal, and so as fine as a coordinate
LATITUDES = (Kind.LATITUDE, Kind.ASTRONOMIC_LATITUDE)
PLACES = _families("coordinate", "position", "geographic", "ellipsoidal height")  # all that say where a point is
GEOCENTRIC = _families("geocentric")
ELLIPSOIDAL = (*GEOCENTRIC, *POSITIONS, Kind.H)  # they say something of h, and not of z
OF_ONE_POINT = (*PLACES, Kind.INSTRUMENT_HEIGHT)  # its start and its end are the same
COMPONENTS = VECTORS + PLACES + GEOCENTRIC
ON_EARTH = tuple(kind for kind in Kind if kind.traits.on_earth)
ANGULAR = tuple(kind for kind in Kind if kind.angular)
IN_PLAN = tuple(kind for kind in Kind if kind.traits.family.plan)
IN_HEIGHT = tuple(kind for kind in Kind if kind.traits.family.height)
TARGET_KINDS = {traits.book_key: Kind(kind) for kind, traits in TRAITS.items() if traits.book_key}


def among(kinds: Ints, group: Kinds) -> Flags:
    """For a column of kinds: which are in the group."""
    return _members(group)[kinds]


@cache
def _members(group: Kinds) -> Flags:
    return np.array([kind in group for kind in Kind])


def axes_of(kinds: Ints) -> Ints:
    """For a column of kinds: the axis of each component, and -1 for the others."""
    axes = [-1 if kind.traits.axis is None else kind.traits.axis for kind in Kind]
    return np.array(axes, np.intp)[kinds]


def by_sigma() -> dict[str, Kinds]:
    """The kinds that share a key under `sigma`, or would if they had one."""
    groups: dict[str, Kinds] = {}
    for kind in Kind:
        name = kind.traits.family.sigma
        groups[name] = (*groups.get(name, ()), kind)
    return groups
