"""The keys of each record of a field book, and what they mean."""

from typing import NamedTuple


class Record(NamedTuple):
    name: str  # as a message calls it
    keys: dict[str, str]
    required: tuple[str, ...] = ()


BOOK = Record(
    "a field book",
    {
        "geocalc": "The format version: 1.",
        "title": "Free text.",
        "units": "The units of angles and lengths.",
        "axes": "Where +x and +y point: ne, en, sw, ...",
        "surface": "plane, a sphere, a projection of the sphere, or a map grid.",
        "sigma": "A priori mean errors.",
        "points": "Given coordinates, by name.",
        "stations": "What was measured at each station, by name.",
        "baselines": "Lengths that are held exactly, unless they have a sigma.",
        "vectors": "GNSS baselines.",
        "levelling": "Height differences, double runs and staff books.",
        "problem": "A general problem, for `geocalc solve`.",
        "series": "Repeated measurements, for `geocalc errors`.",
        "include": "Instrument files and control lists to read into this book.",
        "derive": "Quantities whose adjusted value and mean error are wanted, by name.",
    },
)
UNITS = Record("units", {"angle": "dms, deg or gon.", "length": "m, ft, us-ft, toise, ..."})
SURFACE = Record(
    "surface",
    {
        "radius": "Of the sphere, in the book's length unit.",
        "projection": "gauss or soldner; y counts from the central meridian.",
        "crs": "A map grid, such as EPSG:25832.",
        "height": "Of the ground, for points that have no height.",
        "refraction": "The coefficient of refraction of zenith angles.",
        "undulation": "Of the geoid above the ellipsoid.",
    },
)
SIGMA = Record(
    "sigma",
    {
        "direction": "In seconds, or with a unit.",
        "angle": "In seconds, or with a unit.",
        "azimuth": "In seconds, or with a unit.",
        "zenith": "In seconds, or with a unit.",
        "distance": "Such as 2 mm + 2 ppm.",
        "levelling": "Of 1 km, in mm.",
        "centring": "Of an instrument or target over its mark, in mm.",
        "unit": "The mean error of unit weight.",
    },
)
_AXES = dict.fromkeys(("x", "y", "z", "north", "east", "height"), "A coordinate.")
POINT = Record(
    "a point",
    _AXES
    | {
        "fixed": "true, xy or z.",
        "datum": "true, xy or z: a free net rests on this point.",
        "sigma": "The coordinates are observations with this mean error.",
    },
)
POINT_SIGMA = Record("a point's sigma", _AXES)
STATION = Record(
    "a station",
    {
        "sets": "Sets of directions, each with its own orientation.",
        "angles": "Clockwise from `from` to `to`.",
        "azimuths": "From grid north, by target.",
        "distances": "Horizontal distances, by target.",
        "slopes": "Slope distances, by target.",
        "zeniths": "Zenith angles, by target.",
        "instrument_height": "Above the mark.",
        "eccentric": "From the instrument to the centre.",
    },
)
ECCENTRIC = Record(
    "eccentric", {"distance": "To the centre.", "direction": "Of the centre."}, ("distance", "direction")
)
_WEIGHT = {"sigma": "Its own mean error.", "weight": "A factor on its weight."}
_STATUS = _WEIGHT | {"fixed": "true holds it exactly.", "use": "false leaves it out, and reports its misfit."}
_ENDS = {"from": "A point's name.", "to": "A point's name."}
SET = Record(
    "a set",
    {"directions": "Readings, by target.", "oriented": "true if they are bearings.", "use": _STATUS["use"]} | _WEIGHT,
    ("directions",),
)
VALUE = Record(
    "a value",
    {
        "value": "One reading, or a list of readings in either face.",
        "target_height": "Above the mark.",
        "instrument_height": "Where it differs from the station's.",
        "eccentric": "From the signal to the centre, counted from the ray to the station.",
    }
    | _STATUS,
)
ANGLE = Record("an angle", _ENDS | {"value": "The angle."} | _STATUS, ("from", "to"))
BASELINE = Record("a baseline", _ENDS | {"length": "Its horizontal length."} | _STATUS, ("from", "to"))
VECTOR = Record(
    "a vector",
    _ENDS
    | dict.fromkeys(("dx", "dy", "dz"), "`to` minus `from`, in the book's axes.")
    | {"covariance": "Its matrix, in mm^2."}
    | _STATUS,
    ("from", "to"),
)
_KM = {"km": "The length levelled; the weight is 1/km."}
SECTION = Record(
    "a levelled section",
    _ENDS
    | {"dh": "The height of `to` minus that of `from`.", "forward": "dh as run forward.", "back": "-dh as run back."}
    | _KM
    | _STATUS,
    ("from", "to"),
)
STAFF_BOOK = Record("a staff book", {"readings": "Its lines.", "use": _STATUS["use"]} | _KM | _WEIGHT, ("readings",))
STAFF_READING = Record(
    "a staff reading",
    {"point": "Where the staff stood.", "bs": "Backsight.", "is": "Intermediate sight.", "fs": "Foresight."},
    ("point",),
)
DERIVED = Record(
    "a derived quantity",
    {"distance": "[from, to]", "angle": "[at, from, to]", "azimuth": "[from, to]", "dh": "[from, to]"},
)
